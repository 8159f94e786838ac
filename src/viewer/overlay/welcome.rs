//! What the window says while it has no file.

use egui::{Button, Context, Label, Rect, RichText, vec2};

use super::widgets::{action_button, dock};
use crate::viewer::bindings::{Action, Errand};
use crate::viewer::state::State;

pub(super) const HEIGHT: f32 = 96.0;

pub(super) fn show(context: &Context, state: &mut State, rect: Rect) {
    dock(context, "welcome", rect, vec2(12.0, 7.0), |ui| {
        ui.add(
            Label::new(RichText::new("Drop a model or a folder here").size(17.0).strong())
                .truncate(),
        );
        let formats =
            format!("{} and MDL scripts, also zipped", crate::load::built_formats().join(", "));
        ui.scope(|ui| {
            ui.style_mut().wrap_mode = Some(if rect.width() < 420.0 {
                egui::TextWrapMode::Truncate
            } else {
                egui::TextWrapMode::Wrap
            });
            ui.weak(formats);
        });
        ui.horizontal(|ui| {
            action_button(
                ui,
                state,
                "Open a model…",
                "Open a model",
                Action::Ask(Errand::OpenDialog(false)),
            );
            for (number, [name, folder]) in state.document.recent.clone().into_iter().enumerate() {
                if ui.available_width() > 90.0
                    && ui.add(Button::new(name).truncate()).on_hover_text(folder).clicked()
                {
                    state.act(Action::Ask(Errand::OpenRecent(number)));
                }
            }
        });
    });
}
