//! The card that says what changed between two versions of a model, and picks how they are shown.

use egui::{CollapsingHeader, Context, Label, Rect, ScrollArea, vec2};

use super::widgets::{area, card};
use crate::viewer::bindings::{Action, key_of};
use crate::viewer::picture::Comparison;
use crate::viewer::state::State;

/// The card's largest size, as fractions of the free area. It leaves the middle to the model.
const SHARES: [f32; 2] = [0.3, 0.4];

pub(super) fn show(context: &Context, state: &mut State, free: Rect) {
    let room = (free.size() * egui::Vec2::from(SHARES)).max(vec2(200.0, 40.0));
    area("versions").fixed_pos(free.left_top() + vec2(10.0, 10.0)).show(context, |ui| {
        card(ui).show(ui, |ui| {
            ui.set_max_width(room.x);
            ui.horizontal(|ui| {
                for (way, name) in [
                    (Comparison::Split, "slider"),
                    (Comparison::Difference, "difference"),
                    (Comparison::Off, "new"),
                ] {
                    ui.selectable_value(&mut state.order.comparison, way, name);
                }
                ui.weak(format!("({})", key_of(Action::NextComparison)));
            });
            if state.changes.is_empty() {
                return;
            }
            CollapsingHeader::new("What changed").default_open(true).show_unindented(ui, |ui| {
                ScrollArea::vertical().max_height(room.y).min_scrolled_height(room.y).show(
                    ui,
                    |ui| {
                        state.changes.iter().for_each(|line| _ = ui.add(Label::new(line).wrap()));
                    },
                );
            });
        });
    });
}
