//! The ruler's bar, and its lines in the picture.

use egui::{Align2, Button, Color32, CursorIcon, Label, RichText, Ui, vec2};
use glam::DVec3;

use super::pen::{AXES, Pen};
use super::widgets::chips;
use crate::viewer::state::readings::Digits;
use crate::viewer::state::ruler::{Circle, Gauge, Reading};
use crate::viewer::state::{Request, State};

const RULER: Color32 = Color32::from_rgb(255, 208, 64);
const EARLIER: Color32 = Color32::from_rgb(205, 190, 140);

pub(super) fn bar(ui: &mut Ui, state: &mut State) {
    let (digits, ruler) = (state.digits(), &mut state.ruler);
    let gauges =
        [(Gauge::Distance, "Distance"), (Gauge::Angle, "Angle"), (Gauge::Diameter, "Diameter")];
    if let Some(gauge) = chips(ui, &ruler.gauge, &gauges) {
        ruler.start_anew(gauge);
    }
    let reading = ruler.reading(None);
    ui.separator();
    if ui.add_enabled(reading.is_some(), Button::new("Copy")).clicked() {
        state.requests.extend(reading.map(|it| Request::Copy(it.line(digits))));
    }
    if ui
        .add_enabled(
            reading.is_some() || ruler.points.len() + ruler.earlier.len() > 0,
            Button::new("Clear"),
        )
        .clicked()
    {
        ruler.clear();
    }
    ui.end_row();
    let Some(reading) = reading else { return drop(ui.weak(ruler.hint())) };
    ui.add(Label::new(RichText::new(reading.value(digits)).strong().size(15.0)).extend());
    match reading {
        Reading::Distance([from, to]) => {
            for (axis, side) in ["x", "y", "z"].into_iter().zip((to - from).abs().to_array()) {
                ui.add(Label::new(format!("  Δ{axis} {}", digits.length(side))).extend());
            }
            ui.weak(format!("  from {}  to {}", digits.point(from), digits.point(to)));
        }
        Reading::Angle([_, corner, _]) => _ = ui.weak(format!("at {}", digits.point(corner))),
        Reading::Diameter(circle) => _ = ui.weak(format!("around {}", digits.point(circle.centre))),
    }
}

fn draw(pen: &Pen, reading: Reading, digits: Digits, color: Color32) {
    let (points, label) = match &reading {
        Reading::Distance(ends) => (&ends[..], ends[0].midpoint(ends[1])),
        Reading::Angle(points) => (&points[..], points[1]),
        Reading::Diameter(found) => (&[][..], circle(pen, *found, color)),
    };
    points.windows(2).for_each(|it| pen.line([it[0], it[1]], color));
    points.iter().for_each(|it| pen.dot(*it, color));
    if let Some(place) = pen.place(label) {
        pen.tag(place - vec2(0.0, 10.0), Align2::CENTER_BOTTOM, reading.value(digits), color);
    }
}

/// Until the last click it measures to the pointer.
pub(super) fn marks(pen: &Pen, state: &mut State) {
    let (digits, seeks_rim) =
        (state.digits(), state.ruler.gauge == Gauge::Diameter && state.ruler.is_ready_to_start());
    let rim = state.hover.filter(|_| seeks_rim).and_then(|place| state.circle_near(place));
    let pointed = state.hover.filter(|_| rim.is_none()).and_then(|place| state.snap(place));
    if state.hover.is_some() {
        pen.context().set_cursor_icon(CursorIcon::Crosshair);
    }
    rim.iter().for_each(|it| _ = circle(pen, *it, Color32::WHITE));
    let (ruler, point) = (&state.ruler, pointed.map(|it| it.point));
    ruler.earlier.iter().for_each(|it| draw(pen, *it, digits, EARLIER));
    let reading = ruler.reading(point);
    if let Some(Reading::Distance([from, to])) = reading {
        // The way there along each axis in turn, unless the line is one of those.
        let stops = [from, from.with_x(to.x), to.with_z(from.z), to];
        for axis in (0..3).filter(|_| (to - from).abs().max_element() < 0.999 * from.distance(to)) {
            pen.line([stops[axis], stops[axis + 1]], AXES[axis].1.gamma_multiply(0.8));
        }
    }
    if let (None, Gauge::Angle, &[from], Some(to)) =
        (reading, ruler.gauge, &ruler.points[..], point)
    {
        pen.line([from, to], RULER);
    }
    if let Some(snap) = pointed {
        pen.dot(snap.point, Color32::WHITE);
        let place = pen.place(snap.point).map(|it| it + vec2(12.0, 12.0));
        place
            .into_iter()
            .for_each(|it| pen.tag(it, Align2::LEFT_TOP, snap.kind.into(), Color32::LIGHT_GRAY));
    }
    ruler.points.iter().for_each(|it| pen.dot(*it, RULER));
    reading.into_iter().for_each(|it| draw(pen, it, digits, RULER));
}

/// Returns its point that is highest in the picture.
fn circle(pen: &Pen, Circle { centre, radius, normal }: Circle, color: Color32) -> DVec3 {
    let up = pen
        .camera
        .axes()
        .y_axis
        .reject_from_normalized(normal)
        .normalize_or(normal.any_orthonormal_vector());
    let turned = |step: u32| {
        centre + up.rotate_axis(normal, f64::from(step) * std::f64::consts::TAU / 64.0) * radius
    };
    (0..64).for_each(|it| pen.line([turned(it), turned(it + 1)], color));
    pen.dot(centre, color);
    turned(0)
}
