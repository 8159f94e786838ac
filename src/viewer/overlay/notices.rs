//! The messages above the picture.

use std::time::Duration;

use egui::{
    Align2, Context, ProgressBar, Rect, RichText, TextStyle, TextWrapMode, Ui, WidgetText, vec2,
};

use super::widgets::{action_button, area, card, show_floating};
use crate::viewer::bindings::{Action, Errand, key_of};
use crate::viewer::session::Change;
use crate::viewer::state::State;

/// A load that is over within this shows no progress.
const PROGRESS_PACE: Duration = Duration::from_millis(150);

pub(super) fn show(context: &Context, state: &mut State, free: Rect) {
    let now = state.now();
    state.notice.take_if(|it| it.until <= now);
    let (rest, is_empty) = (state.time_to_rest(), state.shows_nothing());
    if !rest.is_zero() {
        context.request_repaint_after(rest);
    }
    let has_buttons = is_empty || state.document.error.is_some();
    let notices =
        area("notices").pivot(Align2::CENTER_TOP).fixed_pos(free.center_top() + vec2(0.0, 8.0));
    let width = (free.width() - 40.0).clamp(40.0, 720.0);
    show_floating(context, notices.interactable(has_buttons), |ui| {
        error(ui, state, width);
        progress(ui, state, width);
        if is_empty {
            nothing_in_view(ui, state, width);
        }
        if let Some(notice) = &state.notice {
            ui.ctx().request_repaint_after(notice.until - now);
            let color = if notice.is_trouble {
                ui.visuals().warn_fg_color
            } else {
                ui.visuals().strong_text_color()
            };
            card(ui).show(ui, |ui| {
                wrapped(ui, RichText::new(&notice.text).size(14.0).color(color), width)
            });
        }
    });
}

fn wrapped(ui: &mut Ui, text: RichText, width: f32) {
    let galley =
        WidgetText::from(text).into_galley(ui, Some(TextWrapMode::Wrap), width, TextStyle::Body);
    ui.label(galley);
}

fn error(ui: &mut Ui, state: &mut State, width: f32) {
    let Some(error) = &state.document.error else { return };
    // A script's errors come with excerpts, whose marks must line up.
    let lines: Vec<String> = error.to_string().lines().take(14).map(String::from).collect();
    let color = ui.visuals().error_fg_color.lerp_to_gamma(ui.visuals().text_color(), 0.35);
    card(ui).show(ui, |ui| {
        wrapped(ui, RichText::new(lines.join("\n")).monospace().color(color), width);
        ui.horizontal(|ui| {
            if ui.button("Close").on_hover_text(key_of(Action::Escape)).clicked() {
                state.document.error = None;
            }
            action_button(
                ui,
                state,
                "Open another…",
                "Open a model",
                Action::Ask(Errand::OpenDialog(false)),
            );
        });
    });
}

fn progress(ui: &mut Ui, state: &State, width: f32) {
    let Some(loading) = &state.document.loading else { return };
    ui.ctx().request_repaint_after(PROGRESS_PACE);
    if state.now() - loading.since > PROGRESS_PACE {
        card(ui).show(ui, |ui| {
            let (verb, share) = loading.stage;
            wrapped(
                ui,
                format!("{verb} {}; {} cancels", loading.name, key_of(Action::Escape)).into(),
                width,
            );
            ui.add(ProgressBar::new(share).desired_width(width.min(240.0)).desired_height(6.0));
        });
    }
}

fn nothing_in_view(ui: &mut Ui, state: &mut State, width: f32) {
    let session = &state.session;
    let is_all_hidden = session.settled.hidden.len() == session.shown().objects.len();
    let is_cut = session.view.section.is_some() || session.view.crop.is_some();
    card(ui).show(ui, |ui| {
        wrapped(
            ui,
            if is_all_hidden {
                "Every part is hidden."
            } else {
                "Nothing of the model is in view."
            }
            .into(),
            width,
        );
        ui.horizontal(|ui| {
            if is_all_hidden {
                return action_button(
                    ui,
                    state,
                    "Show every part",
                    "Show every part",
                    Action::Change(Change::ShowAll),
                );
            }
            action_button(
                ui,
                state,
                "Fit the model",
                "Fit all that is visible",
                Action::Change(Change::FitVisible),
            );
            if is_cut && ui.button("Stop cutting").clicked() {
                (state.session.view.section, state.session.view.crop) = (None, None);
            }
        });
    });
}
