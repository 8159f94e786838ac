//! The overlay's icons, which are strokes on a grid of 16 by 16, and the buttons that have them.

use egui::{Color32, Painter, Pos2, Response, Sense, Shape, Stroke, TextStyle, Ui, vec2};

#[derive(Clone, Copy)]
pub(super) enum Figure {
    /// Each point's x and y in turn.
    Line(&'static [f32]),
    Solid(&'static [f32]),
    /// Its centre and its radius.
    Ring(f32, f32, f32),
    Dot(f32, f32, f32),
}

use Figure::{Dot, Line, Ring, Solid};

pub(super) type Icon = &'static [Figure];

#[rustfmt::skip]
mod drawings {
    use super::*;

    pub const OPEN: Icon = &[Line(&[1.5, 13.5, 1.5, 2.5, 6.0, 2.5, 7.5, 4.5, 13.0, 4.5, 13.0, 7.0]), Line(&[1.5, 13.5, 4.0, 7.0, 15.5, 7.0, 13.0, 13.5, 1.5, 13.5])];
    pub const SAVE: Icon = &[Line(&[8.0, 1.5, 8.0, 10.5]), Line(&[4.5, 7.0, 8.0, 10.5, 11.5, 7.0]), Line(&[1.5, 10.5, 1.5, 14.5, 14.5, 14.5, 14.5, 10.5])];
    pub const SHARE: Icon = &[Line(&[10.5, 4.2, 5.0, 7.1]), Line(&[5.0, 8.9, 10.5, 11.8]), Ring(12.5, 3.2, 2.2), Ring(3.0, 8.0, 2.2), Ring(12.5, 12.8, 2.2)];
    pub const FIT: Icon = &[Line(&[1.5, 5.5, 1.5, 1.5, 5.5, 1.5]), Line(&[10.5, 1.5, 14.5, 1.5, 14.5, 5.5]), Line(&[14.5, 10.5, 14.5, 14.5, 10.5, 14.5]), Line(&[5.5, 14.5, 1.5, 14.5, 1.5, 10.5]), Dot(8.0, 8.0, 2.2)];
    pub const VIEWS: Icon = &[Line(&[8.0, 1.0, 14.0, 4.5, 14.0, 11.5, 8.0, 15.0, 2.0, 11.5, 2.0, 4.5, 8.0, 1.0]), Line(&[2.0, 4.5, 8.0, 8.0, 14.0, 4.5]), Line(&[8.0, 8.0, 8.0, 15.0])];
    pub const WALK: Icon = &[Dot(9.0, 2.2, 1.9), Line(&[8.5, 5.0, 7.5, 9.5, 10.5, 12.0, 11.0, 15.5]), Line(&[7.5, 9.5, 6.5, 12.5, 4.0, 15.5]), Line(&[4.0, 9.0, 5.0, 6.5, 8.5, 5.0, 10.5, 8.0, 13.0, 8.5])];
    pub const LOOK: Icon = &[Ring(8.0, 5.2, 3.9), Ring(5.0, 10.4, 3.9), Ring(11.0, 10.4, 3.9)];
    pub const AMBIENT: Icon = &[Dot(8.0, 8.0, 6.5)];
    pub const DIFFUSE: Icon = &[Ring(8.0, 8.0, 6.2), Solid(&[3.6, 12.4, 2.1, 9.8, 1.9, 6.8, 3.6, 3.6, 6.8, 1.9, 9.8, 2.1, 12.4, 3.6])];
    pub const SPECULAR: Icon = &[Ring(8.0, 8.0, 6.2), Dot(5.8, 5.8, 2.0)];
    pub const SECTION: Icon = &[Line(&[2.5, 2.5, 13.5, 2.5, 13.5, 13.5]), Solid(&[2.0, 3.5, 12.5, 14.0, 2.0, 14.0])];
    pub const MEASURE: Icon = &[Line(&[0.5, 4.5, 15.5, 4.5, 15.5, 11.5, 0.5, 11.5, 0.5, 4.5]), Line(&[4.5, 4.5, 4.5, 8.0]), Line(&[8.0, 4.5, 8.0, 9.0]), Line(&[11.5, 4.5, 11.5, 8.0])];
    pub const HELP: Icon = &[Line(&[4.8, 5.0, 5.6, 2.8, 8.0, 1.8, 10.4, 2.8, 11.2, 5.0, 10.2, 6.9, 8.0, 8.4, 8.0, 10.6]), Dot(8.0, 13.6, 1.2)];
    pub const PANEL: Icon = &[Line(&[1.5, 2.5, 14.5, 2.5, 14.5, 13.5, 1.5, 13.5, 1.5, 2.5]), Solid(&[9.5, 2.5, 14.5, 2.5, 14.5, 13.5, 9.5, 13.5])];
    pub const PLAY: Icon = &[Solid(&[4.0, 2.0, 14.0, 8.0, 4.0, 14.0])];
    pub const PAUSE: Icon = &[Solid(&[3.5, 2.5, 6.5, 2.5, 6.5, 13.5, 3.5, 13.5]), Solid(&[9.5, 2.5, 12.5, 2.5, 12.5, 13.5, 9.5, 13.5])];
    pub const CLOSE: Icon = &[Line(&[4.0, 4.0, 12.0, 12.0]), Line(&[12.0, 4.0, 4.0, 12.0])];
    pub const DOWN: Icon = &[Line(&[4.5, 6.5, 8.0, 10.0, 11.5, 6.5])];
    pub const RIGHT: Icon = &[Line(&[6.5, 4.5, 10.0, 8.0, 6.5, 11.5])];
    pub const EYE: Icon = &[Line(&[1.0, 8.0, 4.0, 4.8, 8.0, 3.6, 12.0, 4.8, 15.0, 8.0, 12.0, 11.2, 8.0, 12.4, 4.0, 11.2, 1.0, 8.0]), Dot(8.0, 8.0, 2.2)];
    pub const SHUT_EYE: Icon = &[Line(&[1.0, 7.0, 4.0, 9.8, 8.0, 10.8, 12.0, 9.8, 15.0, 7.0]), Line(&[4.0, 9.8, 2.8, 12.0]), Line(&[8.0, 10.8, 8.0, 13.4]), Line(&[12.0, 9.8, 13.2, 12.0])];
}

pub(super) use drawings::*;

pub(super) fn paint(painter: &Painter, icon: Icon, centre: Pos2, color: Color32) {
    let (at, stroke) =
        (|x: f32, y: f32| centre.round() + vec2(x - 8.0, y - 8.0), Stroke::new(1.3, color));
    let points = |numbers: &[f32]| numbers.chunks(2).map(|it| at(it[0], it[1])).collect();
    painter.extend(icon.iter().map(|figure| match *figure {
        Line(numbers) => Shape::line(points(numbers), stroke),
        Solid(numbers) => Shape::convex_polygon(points(numbers), color, Stroke::NONE),
        Ring(x, y, radius) => Shape::circle_stroke(at(x, y), radius, stroke),
        Dot(x, y, radius) => Shape::circle_filled(at(x, y), radius, color),
    }));
}

pub(super) struct IconButton<'a> {
    pub icon: Icon,
    /// A screen reader says it even if it is not written.
    pub name: &'a str,
    pub has_label: bool,
    pub is_on: bool,
    pub size: egui::Vec2,
}

impl<'a> IconButton<'a> {
    pub fn new(icon: Icon, name: &'a str) -> Self {
        Self { icon, name, has_label: false, is_on: false, size: vec2(20.0, 18.0) }
    }
}

impl egui::Widget for IconButton<'_> {
    fn ui(self, ui: &mut Ui) -> Response {
        let (font, color) = (TextStyle::Button.resolve(ui.style()), ui.visuals().text_color());
        let label =
            self.has_label.then(|| ui.painter().layout_no_wrap(self.name.into(), font, color));
        let size = self.size + vec2(label.as_ref().map_or(0.0, |it| it.size().x + 5.0), 0.0);
        let (rect, response) = ui.allocate_exact_size(size, Sense::click());
        let (visuals, painter) =
            (ui.style().interact_selectable(&response, self.is_on), ui.painter());
        if self.is_on || response.hovered() {
            painter.rect_filled(rect, 4, visuals.weak_bg_fill);
        }
        paint(painter, self.icon, rect.left_center() + vec2(self.size.x / 2.0, 0.0), color);
        if let Some(label) = label {
            painter.galley(
                rect.left_center() + vec2(self.size.x - 1.0, -label.size().y / 2.0),
                label,
                color,
            );
        }
        response.accessible_name(self.name)
    }
}
