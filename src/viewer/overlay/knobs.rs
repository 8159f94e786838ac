//! The panel's sliders for a model's morph targets, or a script's knobs.

use egui::Ui;

use super::widgets::number;
use crate::scene::motion::KnobState;
use crate::viewer::session::Session;

pub(super) fn show(ui: &mut Ui, session: &mut Session) {
    let mut held = session.view.knobs.clone().unwrap_or_default();
    ui.horizontal(|ui| {
        if ui.add_enabled(!held.is_empty(), egui::Button::new("Reset all")).clicked() {
            held.clear();
        }
        ui.weak("A moved slider stays put.");
    });
    for KnobState { name, value, range } in session.knobs() {
        let before = held.iter().find(|it| it.0 == name).map(|it| it.1);
        let mut slot = before;
        number(ui, &name, &mut slot, value, range);
        if slot != before {
            held.retain(|it| it.0 != name);
            held.extend(slot.map(|value| (name, value)));
        }
    }
    session.view.knobs = Some(held).filter(|it| !it.is_empty());
}
