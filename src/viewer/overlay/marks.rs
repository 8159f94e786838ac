//! What is drawn in step with the picture: the axes, the bounding box, the selection and the split.

use egui::{Align2, Color32, Context, FontId, Pos2, Rect, Stroke, pos2, vec2};
use glam::DVec3;

use super::pen::{AXES, Pen, edges_of, handle};
use super::{health, measuring, section};
use crate::Bounds;
use crate::scene::grid;
use crate::viewer::bindings::Tool;
use crate::viewer::state::picture::Comparison;
use crate::viewer::state::readings::{Digits, grouped};
use crate::viewer::state::{State, Tab};

const SELECTED: Color32 = Color32::from_rgb(255, 150, 40);
const DIFFERING: Color32 = Color32::from_rgb(255, 208, 64);

pub(super) fn show(context: &Context, state: &mut State, free: Rect) {
    let (pen, digits) = (Pen::new(context, state, free), state.digits());
    selection(&pen, state);
    health::marks(&pen, state);
    crop(&pen, state);
    section::plane(&pen, state, free);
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
        axes(&pen, free.right_bottom() - vec2(54.0, 86.0));
    }
    if state.has(Tool::Ruler) {
        measuring::marks(&pen, state);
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

/// An outline where the selected parts show. Where they are hidden, tiny or moving, their box says where they are.
fn selection(pen: &Pen, state: &mut State) {
    let scale = pen.context().pixels_per_point();
    let mut outline = egui::Mesh::default();
    for &[y, from, to] in state.outline((2.0 * scale).round() as u32) {
        let rect = Rect::from_min_max(pos2(from as f32, y as f32), pos2(to as f32, y as f32 + 1.0));
        outline.add_colored_rect(rect / scale, SELECTED);
    }
    for bounds in state.selected_bounds() {
        let radius = bounds.size().length() / 2.0;
        if (0.0..12.0).contains(&(radius / pen.length_of_point(bounds.centre()))) {
            pen.ring(bounds.centre(), radius, SELECTED);
        } else if outline.is_empty() && !state.session.playback.is_playing {
            pen.frame(bounds, SELECTED);
        }
    }
    pen.painter.add(outline);
}

/// While its sliders are in sight: the box, within that of the whole scene.
fn crop(pen: &Pen, state: &State) {
    let boxes = state.session.view.crop.zip(state.session.scene.bounds());
    if let Some((crop, whole)) = boxes.filter(|_| state.has(Tool::Panel) && state.tab == Tab::View)
    {
        pen.frame(whole, Color32::WHITE.gamma_multiply(0.25));
        for (axis, ends) in edges_of(crop) {
            pen.line(ends, AXES[axis].1);
        }
    }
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
        (text, color) = (format!("{text}, by up to {}", difference.largest()), DIFFERING);
    }
    pen.tag(free.center_bottom() - vec2(0.0, 10.0), Align2::CENTER_BOTTOM, text, color);
    if order.comparison != Comparison::Split {
        return;
    }
    let width = context.content_rect().width();
    order.split = order.split.min((free.right() - 12.0).max(0.0) / width);
    let x = order.split * width;
    pen.painter.vline(x, free.top()..=free.bottom() - 40.0, Stroke::new(1.0, Color32::WHITE));
    pen.tag(pos2(x - 8.0, free.top() + 50.0), Align2::RIGHT_TOP, left, Color32::WHITE);
    pen.tag(pos2(x + 8.0, free.top() + 50.0), Align2::LEFT_TOP, right, Color32::WHITE);
    let moved = handle(context, "split", pos2(x, free.center().y), Color32::WHITE);
    order.split = (order.split + moved.x / width).clamp(0.0, 1.0);
}
