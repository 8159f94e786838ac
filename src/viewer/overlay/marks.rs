//! What is drawn in step with the picture: the axes, the bounding box, the ruler and the split.

use egui::{
    Align2, Color32, Context, CursorIcon, FontId, LayerId, Painter, Pos2, Rect, Sense, Stroke,
    pos2, vec2,
};
use glam::{DVec2, DVec3};

use super::widgets::{area, grouped};
use crate::Bounds;
use crate::scene::{Camera, grid};
use crate::viewer::bindings::Tool;
use crate::viewer::picture::Comparison;
use crate::viewer::readings::Digits;
use crate::viewer::state::State;

const AXES: [(&str, Color32); 3] = [
    ("X", Color32::from_rgb(240, 96, 96)),
    ("Y", Color32::from_rgb(128, 204, 84)),
    ("Z", Color32::from_rgb(92, 156, 250)),
];
const RULER: Color32 = Color32::from_rgb(255, 208, 64);
const DARK: Color32 = Color32::from_rgb(20, 22, 26);

pub(super) fn point_of(context: &Context, pixels: DVec2) -> Pos2 {
    (pixels.as_vec2() / context.pixels_per_point()).to_array().into()
}

/// Paints at places in the world, below the rest of the overlay.
pub(super) struct Pen {
    painter: Painter,
    pub camera: Camera,
    extent: DVec2,
}

impl Pen {
    pub fn new(context: &Context, state: &State) -> Self {
        let (camera, extent) = (state.session.settled.camera, state.session.extent());
        Self { painter: context.layer_painter(LayerId::background()), camera, extent }
    }

    pub fn place(&self, point: DVec3) -> Option<Pos2> {
        self.camera.place_of(point, self.extent).map(|it| point_of(self.painter.ctx(), it))
    }

    /// Draws the part of a line that is in front of the eye. A dark rim keeps it clear on any
    /// colour.
    pub fn line(&self, ends: [DVec3; 2], color: Color32) {
        let nearest = self.camera.half_height() / 100.0;
        let [a, b] = ends.map(|it| self.camera.height_at(self.camera.to_eye(it).z) - nearest);
        let cut = |end: usize, clearance: f64| {
            if clearance < 0.0 { ends[0].lerp(ends[1], a / (a - b)) } else { ends[end] }
        };
        if a.max(b) > 0.0
            && let (Some(from), Some(to)) = (self.place(cut(0, a)), self.place(cut(1, b)))
        {
            self.painter.line_segment(
                [from, to],
                Stroke::new(3.0, DARK.gamma_multiply(0.35 * f32::from(color.a()) / 255.0)),
            );
            self.painter.line_segment([from, to], Stroke::new(1.25, color));
        }
    }

    fn dot(&self, point: DVec3, color: Color32) {
        self.place(point).map(|it| self.painter.circle(it, 4.0, color, Stroke::new(1.5, DARK)));
    }

    fn tag(&self, place: Pos2, anchor: Align2, text: String, color: Color32) {
        let galley = self.painter.layout_no_wrap(text, FontId::proportional(13.5), color);
        let rect = anchor.anchor_size(place, galley.size() + vec2(12.0, 6.0));
        self.painter.rect_filled(rect, 4, DARK);
        self.painter.galley(rect.min + vec2(6.0, 3.0), galley, color);
    }
}

pub(super) fn show(context: &Context, state: &mut State, free: Rect) {
    let (pen, digits) = (Pen::new(context, state), Digits::of(state.session.shown()));
    if let Some(bounds) = state.session.shown().bounds() {
        if state.has(Tool::Box) {
            bounding_box(&pen, bounds, digits, free);
        }
        if state.session.view.grid == Some(true) {
            let text = format!(
                "grid {}",
                digits.length(grid::spacing(state.session.view.framing.unwrap_or(bounds)))
            );
            pen.tag(
                free.right_bottom() - vec2(10.0, 10.0),
                Align2::RIGHT_BOTTOM,
                text,
                Color32::LIGHT_GRAY,
            );
        }
    }
    if state.has(Tool::Axes) {
        axes(&pen, free.left_bottom() + vec2(54.0, -54.0));
    }
    if state.has(Tool::Ruler) {
        ruler(&pen, state, digits);
    }
    comparison(&pen, state, free);
}

fn axes(pen: &Pen, centre: Pos2) {
    let seen = pen.camera.axes().transpose();
    let mut farthest_first: [usize; 3] = [0, 1, 2];
    farthest_first.sort_by(|a, b| seen.col(*a).z.total_cmp(&seen.col(*b).z));
    for axis in farthest_first {
        let ((name, color), along) = (AXES[axis], seen.col(axis).as_vec3());
        let tip = centre + vec2(along.x, -along.y) * 34.0;
        pen.painter.line_segment([centre, tip], Stroke::new(2.0, color));
        pen.painter.circle_filled(tip, 9.0, color);
        pen.painter.text(tip, Align2::CENTER_CENTER, name, FontId::monospace(11.0), Color32::BLACK);
    }
}

/// The box's hidden edges are faint. For each axis one edge is labelled with its length, preferably
/// the lowest silhouette edge that is in sight.
fn bounding_box(pen: &Pen, bounds: Bounds, digits: Digits, free: Rect) {
    let mut tags: Vec<(Pos2, usize)> = Vec::new();
    for axis in 0..3 {
        let across = [(axis + 1) % 3, (axis + 2) % 3];
        let edges = [[false, false], [false, true], [true, false], [true, true]].map(|is_high| {
            let (mut start, mut faces_seen) = (bounds.min, 0);
            for (other, is_high) in across.into_iter().zip(is_high) {
                start[other] = if is_high { bounds.max[other] } else { bounds.min[other] };
                let to_eye =
                    pen.camera.eye - if pen.camera.ortho { pen.camera.target } else { start };
                faces_seen += u8::from((to_eye[other] > 0.0) == is_high);
            }
            let end = start + DVec3::AXES[axis] * bounds.size();
            pen.line(
                [start, end],
                Color32::WHITE.gamma_multiply(if faces_seen == 0 { 0.2 } else { 0.85 }),
            );
            let places = [0.5, 0.35, 0.65, 0.2, 0.8]
                .into_iter()
                .filter_map(|it| pen.place(start.lerp(end, it)));
            let place =
                places.into_iter().find(|it| free.shrink2(vec2(40.0, 14.0)).contains(*it))?;
            Some((faces_seen == 1, place))
        });
        let lowest = edges.into_iter().flatten().max_by(|a, b| {
            a.0.cmp(&b.0).then((a.1.y - a.1.x / 4.0).total_cmp(&(b.1.y - b.1.x / 4.0)))
        });
        tags.extend(lowest.map(|(_, place)| (place, axis)));
    }
    for (place, axis) in tags {
        let (name, color) = AXES[axis];
        pen.tag(
            place,
            Align2::CENTER_CENTER,
            format!("{name}  {}", digits.length(bounds.size()[axis])),
            color,
        );
    }
}

/// Until the second click it measures to the pointer.
fn ruler(pen: &Pen, state: &mut State, digits: Digits) {
    let pointed = state.hover.and_then(|place| state.point_near(place));
    if state.hover.is_some() {
        pen.painter.ctx().set_cursor_icon(CursorIcon::Crosshair);
    }
    let points: Vec<DVec3> = state.ruler.ends.iter().copied().chain(pointed).collect();
    if let Some(&[from, to]) = points.first_chunk() {
        pen.line([from, to], RULER);
        if let Some(middle) = pen.place(from.midpoint(to)) {
            pen.tag(
                middle - vec2(0.0, 8.0),
                Align2::CENTER_BOTTOM,
                digits.length(from.distance(to)),
                RULER,
            );
        }
    }
    pointed.iter().for_each(|it| pen.dot(*it, Color32::WHITE));
    state.ruler.ends.iter().for_each(|it| pen.dot(*it, RULER));
}

fn comparison(pen: &Pen, state: &mut State, free: Rect) {
    let Some(difference) = &state.picture.difference else { return };
    let [left, right] = match state.has_two_versions() {
        true => ["old", "new"].map(String::from),
        false => [state.order.engine, state.order.other].map(|it| it.to_string()),
    };
    let (order, context) = (&mut state.order, pen.painter.ctx());
    let (mut text, mut color) = (format!("{left} and {right}: "), AXES[1].1);
    text += &format!(
        "{} of {} pixels differ",
        grouped(difference.pixels()),
        grouped(difference.total())
    );
    if !difference.is_none() {
        (text, color) = (format!("{text}, by up to {}", difference.largest()), RULER);
    }
    pen.tag(free.center_bottom() - vec2(0.0, 10.0), Align2::CENTER_BOTTOM, text, color);
    if order.comparison != Comparison::Split {
        return;
    }
    let width = context.content_rect().width();
    order.split = order.split.min((free.right() - 12.0).max(0.0) / width);
    let x = order.split * width;
    pen.painter.vline(x, free.top()..=free.bottom() - 40.0, Stroke::new(1.0, Color32::WHITE));
    pen.tag(pos2(x - 8.0, 56.0), Align2::RIGHT_TOP, left, Color32::WHITE);
    pen.tag(pos2(x + 8.0, 56.0), Align2::LEFT_TOP, right, Color32::WHITE);
    let moved = handle(context, "split", pos2(x, free.center().y), Color32::WHITE);
    order.split = (order.split + moved.x / width).clamp(0.0, 1.0);
}

/// A knob to drag. Returns how far it was dragged, in points.
pub(super) fn handle(
    context: &Context,
    name: impl std::hash::Hash + std::fmt::Debug,
    centre: Pos2,
    color: Color32,
) -> egui::Vec2 {
    let size = vec2(22.0, 22.0);
    let knob = area(name).fixed_pos(centre - size / 2.0).constrain(false).show(context, |ui| {
        let (rect, response) = ui.allocate_exact_size(size, Sense::drag());
        ui.painter().circle(
            rect.center(),
            if response.hovered() { 9.0 } else { 7.5 },
            color,
            Stroke::new(2.0, DARK),
        );
        response.on_hover_cursor(CursorIcon::Grab).drag_delta()
    });
    knob.inner
}
