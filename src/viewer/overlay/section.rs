//! The section's bar, and its plane in the picture with a handle.

use egui::{Color32, Rect, Ui};
use glam::DVec3;

use super::pen::{Pen, handle};
use super::widgets::{chips, slider};
use crate::viewer::state::State;

const PLANE: Color32 = Color32::from_rgb(120, 200, 255);

pub(super) fn bar(ui: &mut Ui, State { session, .. }: &mut State) {
    let (Some((normal, point)), Some(bounds)) = (session.section(), session.framing()) else {
        return;
    };
    if let Some(axis) =
        chips(ui, &normal.abs(), &[(DVec3::X, "x"), (DVec3::Y, "y"), (DVec3::Z, "z")])
    {
        session.view.section = Some(session.section_across(axis));
    }
    // For an axis this is the plane's coordinate, whichever side is cut.
    let along = normal * normal[normal.abs().max_position()].signum() + 0.0;
    let (middle, reach) = (along.dot(bounds.centre()), along.abs().dot(bounds.size()) / 2.0);
    let mut at = along.dot(point);
    ui.spacing_mut().slider_width = (ui.available_size_before_wrap().x - 170.0).clamp(40.0, 300.0);
    if ui
        .add(slider(&mut at, middle - reach..=middle + reach).smart_aim(false))
        .accessible_name("Place of the section")
        .changed()
    {
        session.move_section(point + along * (at - along.dot(point)));
    }
    if ui.button("Other side").clicked() {
        session.view.section.iter_mut().for_each(|it| it.normal = DVec3::ZERO - it.normal);
    }
}

/// A frame in the plane, a little larger than the scene, with a handle on the highest side that is in sight.
pub(super) fn plane(pen: &Pen, State { session, .. }: &mut State, free: Rect) {
    let (Some((normal, point)), Some(bounds)) = (session.section(), session.framing()) else {
        return;
    };
    let centre = bounds.centre() - (bounds.centre() - point).project_onto_normalized(normal);
    let first = DVec3::AXES[normal.abs().min_position()].reject_from_normalized(normal).normalize();
    let [u, v] = [first, normal.cross(first)].map(|it| it * it.abs().dot(bounds.size()) * 0.53);
    let corners = [u + v, v - u, -u - v, u - v].map(|it| centre + it);
    crate::canvas::sides(&corners).for_each(|it| pen.line(it, PLANE.gamma_multiply(0.7)));

    let grips = [u, v, -u, -v]
        .map(|it| centre + it)
        .into_iter()
        .filter_map(|it| Some((it, pen.place(it)?)));
    let grip =
        grips.filter(|it| free.shrink(12.0).contains(it.1)).min_by(|a, b| a.1.y.total_cmp(&b.1.y));
    let Some((grip, place)) = grip else { return };
    // The plane's normal as it shows there, in points for a step of one point's height.
    let step = pen.length_of_point(grip);
    let along = pen.place(grip + normal * step).map(|it| it - place).unwrap_or_default();
    // Seen face on, it comes nearer as the handle is drawn down.
    let facing = pen.camera.axes().z_axis.dot(normal).signum() as f32;
    let along = if along.length() < 0.25 { egui::vec2(0.0, facing) } else { along };
    pen.arrows(place, along.normalized() * 22.0, PLANE);
    let moved = handle(pen.context(), "section", place, PLANE);
    if moved != egui::Vec2::ZERO {
        let wanted = point + normal * step * f64::from(moved.dot(along) / along.length_sq());
        let reach = normal.abs().dot(bounds.size()) / 2.0;
        let offset = normal.dot(wanted - bounds.centre());
        session.move_section(wanted + normal * (offset.clamp(-reach, reach) - offset));
    }
}
