//! The keys and gestures, from the table that binds them.

use egui::{Align2, Context, Grid, Label, Order, RichText, ScrollArea, Ui, vec2};

use super::widgets::{area, card, show_floating};
use crate::viewer::bindings::{Action, BINDINGS, Group, Input, Tool, key_of};

/// A window narrower than this has room for one column.
const TWO_COLUMNS: f32 = 720.0;

/// Returns whether it was closed.
pub(super) fn show(context: &Context) -> bool {
    let mut is_closed = false;
    let room = context.content_rect().size() - vec2(40.0, 40.0);
    let groups_a_column =
        if room.x < TWO_COLUMNS { BINDINGS.len() } else { BINDINGS.len().div_ceil(2) };
    let help = area("help").order(Order::Foreground).anchor(Align2::CENTER_CENTER, vec2(0.0, 0.0));
    show_floating(context, help, |ui| {
        card(ui).inner_margin(14).show(ui, |ui| {
            ui.set_max_size(room);
            // It covers the toolbar's button, and a phone has no keys.
            is_closed = groups_a_column == BINDINGS.len() && ui.button("Close").clicked();
            let height = room.y - ui.min_rect().height();
            ScrollArea::both()
                .max_width(room.x)
                .max_height(height)
                .min_scrolled_height(height)
                .show(ui, |ui| {
                    ui.horizontal_top(|ui| {
                        ui.spacing_mut().item_spacing.x = 28.0;
                        ui.spacing_mut().interact_size.y = 16.0;
                        BINDINGS.chunks(groups_a_column).for_each(|groups| column(ui, groups));
                    });
                    ui.add_space(8.0);
                    ui.weak(format!(
                        "{} or {} closes this.",
                        key_of(Action::Toggle(Tool::Help)),
                        key_of(Action::Escape)
                    ));
                });
        });
    });
    is_closed
}

fn column(ui: &mut Ui, groups: &[Group]) {
    // Close enough for a window of 800x600 to show it all.
    Grid::new(groups[0].0).spacing(vec2(14.0, 0.0)).show(ui, |ui| {
        for (index, (heading, rows)) in groups.iter().enumerate() {
            if index > 0 {
                ui.end_row();
            }
            ui.label(RichText::new(*heading).size(16.0).strong());
            ui.end_row();
            for (input, help) in rows.iter().filter(|it| !it.0.names().is_empty()) {
                ui.horizontal(|ui| {
                    ui.spacing_mut().item_spacing.x = 4.0;
                    for name in input.names() {
                        let text = match input {
                            Input::Keys(_) => RichText::new(format!(" {name} ")).code().strong(),
                            Input::Pointer(_) => RichText::new(name).weak(),
                        };
                        ui.add(Label::new(text).extend());
                    }
                });
                ui.add(Label::new(*help).extend());
                ui.end_row();
            }
        }
    });
}
