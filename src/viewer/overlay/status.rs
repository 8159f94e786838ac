//! The status line: what is open, how large it is, and how sound.

use egui::{
    Align, Button, Color32, Context, Label, Layout, Popup, Rect, RichText, TextStyle, Ui, vec2,
};

use super::widgets::{action_button, dock};
use crate::scene::Unit;
use crate::setting::Choice;
use crate::viewer::bindings::Action;
use crate::viewer::session::Change;
use crate::viewer::state::readings::{grouped, primitives};
use crate::viewer::state::{State, Tab};

pub(super) const HEIGHT: f32 = 26.0;

pub(super) fn show(context: &Context, state: &mut State, rect: Rect) {
    dock(context, "status", rect, vec2(8.0, 3.0), |ui| {
        ui.spacing_mut().item_spacing.x = 14.0;
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            health(ui, state);
            if let hidden @ 1.. = state.session.settled.hidden.len() {
                let text = format!("{} hidden", grouped(hidden as u64));
                action_button(ui, state, &text, "Show every part", Action::Change(Change::ShowAll));
            }
            if state.request().draft.is_some() {
                ui.weak("draft");
            }
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| facts(ui, state));
        });
    });
}

/// Whatever does not fit is cut short.
fn facts(ui: &mut Ui, state: &mut State) {
    let place = state.document.place.map(|(index, count)| format!(" ({} of {count})", index + 1));
    let name = RichText::new(state.document.name.clone() + &place.unwrap_or_default()).strong();
    ui.scope(|ui| {
        ui.set_max_width(ui.available_width() * 0.45);
        ui.add(Label::new(name).truncate());
    });
    let Some(bounds) = state.session.shown().bounds() else { return };
    let size = state.digits().size(bounds.size());
    if state.session.scene.unit.is_some() {
        ui.add(Label::new(size).truncate());
    } else {
        let size = if state.assumed_unit.is_some() { size } else { size + " units" };
        let button = ui
            .add(Button::new(size).truncate())
            .on_hover_text("The file names no unit. Click to say which it has.");
        Popup::menu(&button).show(|ui| {
            for unit in Unit::ALL.iter().copied().map(Some).chain([None]) {
                ui.selectable_value(
                    &mut state.assumed_unit,
                    unit,
                    unit.map_or("unknown".into(), |it| it.to_string()),
                );
            }
        });
    }
    // Part of a number would mislead.
    let count = ui.painter().layout_no_wrap(
        primitives(state.session.shown().objects.iter()),
        TextStyle::Body.resolve(ui.style()),
        Color32::PLACEHOLDER,
    );
    if count.size().x <= ui.available_width() {
        ui.label(count);
    }
}

pub(super) fn color_of_verdict(ui: &Ui, is_good: bool) -> Color32 {
    match (is_good, ui.visuals().dark_mode) {
        (true, true) => Color32::from_rgb(130, 210, 130),
        (true, false) => Color32::from_rgb(20, 110, 40),
        (false, true) => Color32::from_rgb(255, 180, 80),
        (false, false) => Color32::from_rgb(160, 70, 0),
    }
}

fn health(ui: &mut Ui, state: &mut State) {
    let text = match state.verdict() {
        // What is made in metres is seldom printed, and need not be a solid.
        Some((words, false)) if state.unit() == Some(Unit::Metre) => words.into(),
        Some((words, is_good)) => RichText::new(words).color(color_of_verdict(ui, is_good)),
        None if state.open_question().is_some() => RichText::new("checking…").weak(),
        None if state.has_faces() => "Check health".into(),
        None => return,
    };
    if ui.button(text).on_hover_text("List what is wrong with the model").clicked() {
        state.turn_to(Tab::Health);
    }
}
