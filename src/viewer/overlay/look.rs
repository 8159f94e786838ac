//! The panel's look, and its choice among a file's scenes, cameras and variants.

use egui::Ui;

use super::widgets::{choice, number, pick, row, switch};
use crate::scene::Topology;
use crate::scene::edition::find;
use crate::viewer::state::State;
use crate::{Effect, Environment};

pub(super) fn look(ui: &mut Ui, State { session, .. }: &mut State) {
    let (now, given) = (session.effective(), session.given_environment());
    if let Some(look) = pick(ui, "Look", now.look) {
        session.choose_look(look);
    }
    let has_points =
        session.shown().objects.iter().any(|it| it.mesh.0.topology == Topology::Points);
    let view = &mut session.view;
    ui.horizontal(|ui| {
        effect(ui, "Shadows", &mut view.shadows, now.shadows);
        effect(ui, "Occlusion", &mut view.occlusion, now.occlusion);
        effect(ui, "Floor", &mut view.floor, now.floor);
    });
    if has_points {
        ui.horizontal(|ui| {
            effect(ui, "Eye dome", &mut view.eye_dome, now.eye_dome);
            effect(ui, "Fill gaps", &mut view.fill_gaps, now.fill_gaps);
        });
    }
    choice(ui, "Outline", &mut view.outline, now.outline);
    choice(ui, "Materials", &mut view.materials, now.materials);
    row(ui, "Environment", |ui| {
        let offered = [("none", Environment::None), ("studio", Environment::Studio)];
        for (name, environment) in offered.into_iter().chain(given.map(|it| ("file", it))) {
            if ui.selectable_label(now.environment == environment, name).clicked() {
                view.environment = Some(environment);
            }
        }
    });
    if now.environment != Environment::None {
        let turn = now.environment_turn;
        number(ui, "Turn", &mut view.environment_turn, turn, -180.0..=180.0);
    }
    number(ui, "Exposure", &mut view.exposure, now.exposure, -6.0..=6.0);
    choice(ui, "Tone", &mut view.tone, now.tone);
    choice(ui, "Fit to", &mut view.fit, now.fit);
}

fn effect(ui: &mut Ui, name: &str, slot: &mut Option<Effect>, now: Effect) {
    let mut is_on = None;
    switch(ui, name, &mut is_on, now == Effect::On);
    *slot = is_on.map(|it| if it { Effect::On } else { Effect::Off }).or(*slot);
}

/// Whether the file offers any choice.
pub(super) fn has_contents(state: &State) -> bool {
    let contents = &state.session.scene.contents;
    contents.scenes.len() > 1 || !contents.cameras.is_empty() || !contents.variants.is_empty()
}

pub(super) fn contents(ui: &mut Ui, State { session, .. }: &mut State) {
    let contents = session.scene.contents.clone();
    if contents.scenes.len() > 1
        && let Some(scene) = one_of(ui, "Scene", &contents.scenes, &session.view.scene)
    {
        // Parts are numbered within a scene.
        (session.view.scene, session.view.hide) = (scene, None);
    }
    if let Some(camera) = one_of(ui, "Camera", &contents.cameras, &session.view.camera) {
        session.choose_camera(camera);
    }
    if let Some(variant) = one_of(ui, "Variant", &contents.variants, &session.view.variant) {
        session.view.variant = variant;
    }
}

/// A list of `names` below the default. Returns the flag's new value, if another was picked.
fn one_of(
    ui: &mut Ui,
    title: &str,
    names: &[String],
    now: &Option<String>,
) -> Option<Option<String>> {
    if names.is_empty() {
        return None;
    }
    let mut line = now.as_ref().and_then(|it| find(title, names, it).ok()).map_or(0, |it| it + 1);
    let label = |line: usize| match line.checked_sub(1) {
        Some(index) => format!("[{index}] {}", names[index]),
        None => "default".into(),
    };
    let list = egui::ComboBox::from_id_salt(title).width(200.0).truncate();
    let is_picked =
        row(ui, title, |ui| list.show_index(ui, &mut line, names.len() + 1, label)).changed();
    is_picked.then(|| {
        let index = line.checked_sub(1)?;
        let is_its_own = find(title, names, &names[index]).is_ok_and(|it| it == index);
        Some(if is_its_own { names[index].clone() } else { index.to_string() })
    })
}
