//! Paints at places in the world, and puts handles there.

use egui::{
    Align2, Color32, Context, CursorIcon, FontId, LayerId, Painter, Pos2, Rect, Sense, Stroke,
    Vec2, vec2,
};
use glam::{DVec2, DVec3};

use super::widgets::area;
use crate::Bounds;
use crate::scene::Camera;
use crate::viewer::state::State;

pub(super) const AXES: [(&str, Color32); 3] = [
    ("X", Color32::from_rgb(240, 96, 96)),
    ("Y", Color32::from_rgb(128, 204, 84)),
    ("Z", Color32::from_rgb(92, 156, 250)),
];
const DARK: Color32 = Color32::from_rgb(20, 22, 26);

pub(super) fn point_of(context: &Context, pixels: DVec2) -> Pos2 {
    (pixels.as_vec2() / context.pixels_per_point()).to_array().into()
}

/// The twelve of a box, each with the axis that it runs along.
pub(super) fn edges_of(bounds: Bounds) -> impl Iterator<Item = (usize, [DVec3; 2])> {
    let along = move |axis: usize| {
        let starts = bounds.corners().filter(move |it| it[axis] == bounds.min[axis]);
        starts.map(move |it| (axis, [it, it + DVec3::AXES[axis] * bounds.size()]))
    };
    (0..3).flat_map(along)
}

/// It paints below the rest of the overlay.
pub(super) struct Pen {
    pub painter: Painter,
    /// What the rest of the overlay leaves of the picture.
    pub free: Rect,
    pub camera: Camera,
    extent: DVec2,
}

impl Pen {
    pub fn new(context: &Context, state: &State, free: Rect) -> Self {
        let (camera, extent) = (state.session.settled.camera, state.session.extent());
        Self { painter: context.layer_painter(LayerId::background()), free, camera, extent }
    }

    pub fn context(&self) -> &Context {
        self.painter.ctx()
    }

    /// How much of the world one point of the overlay spans at `place`.
    pub fn length_of_point(&self, place: DVec3) -> f64 {
        self.camera.height_at(self.camera.to_eye(place).z) / self.extent.y
            * f64::from(self.context().pixels_per_point())
    }

    pub fn frame(&self, bounds: Bounds, color: Color32) {
        edges_of(bounds).for_each(|(_, ends)| self.line(ends, color));
    }

    /// One each way from `centre`.
    pub fn arrows(&self, centre: Pos2, arm: Vec2, color: Color32) {
        for stroke in [Stroke::new(4.0, DARK), Stroke::new(2.0, color)] {
            [arm, -arm].into_iter().for_each(|it| self.painter.arrow(centre, it, stroke));
        }
    }

    /// Around a ball in the world, but never so small that it could be missed.
    pub fn ring(&self, centre: DVec3, radius: f64, color: Color32) {
        let Some(place) = self.place(centre) else { return };
        let radius = (radius / self.length_of_point(centre)).min(1e4) as f32 + 10.0;
        for stroke in [Stroke::new(4.0, DARK.gamma_multiply(0.5)), Stroke::new(2.0, color)] {
            self.painter.circle_stroke(place, radius, stroke);
        }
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

    pub fn dot(&self, point: DVec3, color: Color32) {
        self.place(point).map(|it| self.painter.circle(it, 4.0, color, Stroke::new(1.5, DARK)));
    }

    pub fn tag(&self, place: Pos2, anchor: Align2, text: String, color: Color32) {
        let galley = self.painter.layout_no_wrap(text, FontId::proportional(13.5), color);
        let rect = anchor.anchor_size(place, galley.size() + vec2(12.0, 6.0));
        let rect =
            rect.translate(Vec2::ZERO.min(self.free.max - rect.max).max(self.free.min - rect.min));
        self.painter.rect_filled(rect, 4, DARK);
        self.painter.galley(rect.min + vec2(6.0, 3.0), galley, color);
    }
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
