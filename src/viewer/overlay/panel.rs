//! The side panel and its tabs. All that it changes in the picture is a view flag.

use egui::{Button, Context, Rect, ScrollArea, Ui, vec2};

use super::widgets::dock;
use super::{appearance, health, knobs, settings, tree};
use crate::setting::Choice;
use crate::viewer::state::{State, Tab};

pub(super) const WIDTH: f32 = 320.0;

/// `free` is what is left of the picture.
pub(super) fn show(context: &Context, state: &mut State, rect: Rect, free: Rect) {
    dock(context, "panel", rect, vec2(8.0, 6.0), |ui| {
        tabs(ui, state);
        ui.separator();
        let page = ScrollArea::vertical().id_salt(state.tab).auto_shrink(false);
        match state.tab {
            Tab::Model => tree::show(ui, state),
            Tab::View => _ = page.show(ui, |ui| appearance::show(ui, state)),
            Tab::Health => _ = page.show(ui, |ui| health::show(ui, state)),
            Tab::Knobs => _ = page.show(ui, |ui| knobs::show(ui, &mut state.session)),
            Tab::Settings => _ = page.show(ui, |ui| settings::show(ui, state, free)),
        }
    });
}

fn tabs(ui: &mut Ui, state: &mut State) {
    let (scene, has_knobs) = (state.session.shown(), !state.session.knobs().is_empty());
    let is_script = scene.contents.has_script;
    let tabs: Vec<Tab> =
        Tab::ALL.iter().copied().filter(|it| has_knobs || *it != Tab::Knobs).collect();
    if !tabs.contains(&state.tab) {
        state.tab = Tab::Model;
    }
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        let size = vec2((ui.available_width() + 2.0) / tabs.len() as f32 - 2.0, 24.0);
        for tab in tabs {
            let name =
                if tab == Tab::Knobs && !is_script { "Morphs".into() } else { tab.to_string() };
            if ui
                .add_sized(
                    size,
                    Button::selectable(state.tab == tab, name).frame_when_inactive(true),
                )
                .clicked()
            {
                state.tab = tab;
            }
        }
    });
}
