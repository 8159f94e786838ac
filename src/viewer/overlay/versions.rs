//! The bar that says what changed between two versions of a model, and picks how they are shown.

use egui::{CollapsingHeader, Label, ScrollArea, Ui};

use super::widgets::chips;
use crate::viewer::bindings::{Action, key_of};
use crate::viewer::state::State;
use crate::viewer::state::picture::Comparison;

/// The list of changes is at most `height` high.
pub(super) fn show(ui: &mut Ui, State { order, document, .. }: &mut State, height: f32) {
    ui.horizontal_wrapped(|ui| {
        ui.strong("Two versions");
        let ways = [
            (Comparison::Split, "slider"),
            (Comparison::Difference, "difference"),
            (Comparison::Off, "new"),
        ];
        order.comparison = chips(ui, &order.comparison, &ways).unwrap_or(order.comparison);
        ui.weak(format!("({})", key_of(Action::NextComparison)));
    });
    if document.changes.is_empty() {
        return;
    }
    CollapsingHeader::new("What changed").default_open(true).show_unindented(ui, |ui| {
        ScrollArea::vertical().max_height(height).min_scrolled_height(height).show(ui, |ui| {
            document.changes.iter().for_each(|line| _ = ui.add(Label::new(line).wrap()));
        });
    });
}
