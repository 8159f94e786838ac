//! The panel's choice of what colours stand for, of how the model is arranged, and of its look.

use egui::{DragValue, RangeSlider, Ui};

use super::widgets::{choice, color, group, number, pick, pick_among, row, switch};
use crate::scene::Topology;
use crate::scene::edition::{find, word_for};
use crate::setting::tidy;
use crate::viewer::session::Session;
use crate::viewer::state::State;
use crate::{Background, Effect, Environment, Look, Mode, Scene, Show, View};

/// Those that suit the scene, with their names, under their headings.
pub(super) fn offered_shows(state: &State) -> Vec<(&'static str, Vec<(Show, &'static str)>)> {
    use Show::*;
    let (scene, has_faces) = (&state.session.scene, state.has_faces());
    let suits = |(show, _): &(Show, &str)| match show {
        Color | Parts | Depth | Height => true,
        Intensity | Class => scene.contents.offers(*show),
        _ => has_faces,
    };
    let all: [(&str, &[(Show, &str)]); 4] = [
        (
            "Model",
            &[
                (Color, "Own colours"),
                (Parts, "Parts"),
                (Normals, "Normals"),
                (Depth, "Depth"),
                (Backfaces, "Back faces"),
            ],
        ),
        ("Survey", &[(Height, "Height"), (Intensity, "Intensity"), (Class, "Class")]),
        (
            "Material",
            &[
                (BaseColor, "Base colour"),
                (Roughness, "Roughness"),
                (Metallic, "Metallic"),
                (Occlusion, "Occlusion map"),
                (Emission, "Emission"),
                (Uv, "UV checker"),
            ],
        ),
        ("Printing", &[(Defects, "Defects"), (Overhang, "Overhang"), (Thickness, "Thickness")]),
    ];
    let groups = all
        .map(|(heading, shows)| (heading, shows.iter().copied().filter(suits).collect::<Vec<_>>()));
    groups.into_iter().filter(|it| !it.1.is_empty()).collect()
}

pub(super) fn show(ui: &mut Ui, state: &mut State) {
    let contents = &state.session.scene.contents;
    if contents.scenes.len() > 1 || !contents.variants.is_empty() {
        group(ui, "File", true, |ui| choices_of_file(ui, &mut state.session));
    }
    group(ui, "Colour by", true, |ui| colors(ui, state));
    let (has_faces, session) = (state.has_faces(), &mut state.session);
    if session.shown().objects.iter().any(|it| it.mesh.0.topology == Topology::Points) {
        group(ui, "Points", true, |ui| points(ui, session));
    }
    group(ui, "See inside", true, |ui| arrangement(ui, session));
    group(ui, "Look and light", true, |ui| look(ui, session, has_faces));
    group(ui, "Camera", true, |ui| camera(ui, session));
}

fn colors(ui: &mut Ui, state: &mut State) {
    let (groups, session) = (offered_shows(state), &mut state.session);
    let now = session.effective();
    for (heading, shows) in groups {
        if let Some(show) = pick_among(ui, heading, now.show, &shows) {
            session.color_by(show);
        }
    }
    let meaning = match now.show {
        Show::Normals => "Red faces right, green up and blue towards you.",
        Show::Depth => "White is near, and black is far.",
        Show::Backfaces => "A face is red where its back shows.",
        Show::Roughness | Show::Metallic | Show::Occlusion => "Black is 0, and white is 1.",
        Show::BaseColor | Show::Emission => "The material's own colour, with no light.",
        Show::Uv => "Even squares mean that nothing is stretched.",
        _ => "",
    };
    if !meaning.is_empty() {
        ui.weak(meaning);
    }
    if now.show == Show::Overhang {
        number(ui, "Overhang °", &mut session.view.overhang_angle, now.overhang_angle, 0.0..=89.0);
    }
    if matches!(now.show, Show::Height | Show::Thickness) {
        range(ui, session);
    }
    if now.show.is_of_solids() || now.show.is_of_clouds() || now.show == Show::Height {
        row(ui, "", |ui| effect(ui, "Legend", &mut session.view.legend, now.legend));
    }
}

/// The values at the two ends of the legend's ramp.
fn range(ui: &mut Ui, session: &mut Session) {
    row(ui, "Range", |ui| {
        let mut is_fitted = session.view.range.is_none();
        if ui.checkbox(&mut is_fitted, "Fitted").changed() {
            let painting = session.shown().painting(&session.objects(), &session.effective());
            let fitted = painting
                .ok()
                .flatten()
                .and_then(|it| Some(it.legend.as_ref()?.ramp.as_ref()?.range));
            session.view.range = fitted
                .filter(|_| !is_fitted)
                .map(|[low, high]| [low, high].map(|it| tidy(it, (high - low) * 1e4)));
        }
        if let Some([mut low, mut high]) = session.view.range {
            let step = (high - low) / 200.0;
            for end in [&mut low, &mut high] {
                ui.add(DragValue::new(end).speed(step).update_while_editing(false));
            }
            session.view.range = Some([low, high]).filter(|_| low < high).or(session.view.range);
        }
    });
}

fn points(ui: &mut Ui, session: &mut Session) {
    let has_splats = session.shown().splats() > 0;
    let (now, view) = (session.effective(), &mut session.view);
    if has_splats {
        row(ui, "", |ui| effect(ui, "Gaussian splats", &mut view.splats, now.splats));
    }
    number(ui, "Size", &mut view.point_size, now.point_size.unwrap_or(3.0), 1.0..=16.0);
    row(ui, "", |ui| {
        effect(ui, "Eye dome", &mut view.eye_dome, now.eye_dome);
        effect(ui, "Fill gaps", &mut view.fill_gaps, now.fill_gaps);
    });
}

fn arrangement(ui: &mut Ui, session: &mut Session) {
    let before = session.view.crop;
    arrange(ui, &session.scene, &mut session.view);
    // A camera that was fitted anew to each crop would leave nothing to judge that by.
    if session.view.crop != before && session.effective().eye.is_none() {
        let camera = session.settled.camera;
        session.move_camera(|it| *it = camera);
    }
}

fn arrange(ui: &mut Ui, scene: &Scene, view: &mut View) {
    if scene.objects.len() > 1 {
        let now = view.explode.unwrap_or(0.0);
        number(ui, "Explode", &mut view.explode, now, 0.0..=3.0);
    }
    let Some(whole) = scene.bounds() else { return };
    row(ui, "", |ui| {
        let mut is_cropped = view.crop.is_some();
        if ui.checkbox(&mut is_cropped, "Crop to a box").changed() {
            // A little larger than the scene, so that it cuts nothing yet.
            let (span, margin) = (whole.size().max_element(), whole.size().max_element() / 200.0);
            let [min, max] = [whole.min - margin, whole.max + margin]
                .map(|it| it.map(|it| tidy(it, span * 1e3)));
            view.crop = is_cropped.then_some(crate::Bounds { min, max });
        }
        if !scene.fixtures.joints.is_empty() {
            let now = view.skeleton.unwrap_or(false);
            switch(ui, "Skeleton", &mut view.skeleton, now);
        }
    });
    let Some(crop) = &mut view.crop else { return };
    let span = whole.size().max_element();
    for (axis, name) in ["Crop x", "Crop y", "Crop z"].into_iter().enumerate() {
        let ([mut low, mut high], margin) = ([crop.min[axis], crop.max[axis]], span / 200.0);
        row(ui, name, |ui| {
            ui.spacing_mut().slider_width = ui.available_width() - 14.0;
            let slider = RangeSlider::new(
                &mut low,
                &mut high,
                whole.min[axis] - margin..=whole.max[axis] + margin,
            );
            let slider =
                slider.show_value(false).smart_aim(false).clamping(egui::SliderClamping::Edits);
            if ui.add(slider).accessible_name(name).changed() {
                [low, high] = [low, high].map(|it| tidy(it, span * 1e3));
            }
        });
        row(ui, "", |ui| {
            for end in [&mut low, &mut high] {
                let field = DragValue::new(end).speed(margin).update_while_editing(false);
                ui.add(field.custom_formatter(|it, _| tidy(it, span).to_string()));
            }
        });
        [crop.min[axis], crop.max[axis]] = [low.min(high), low.max(high)];
    }
}

fn look(ui: &mut Ui, session: &mut Session, has_faces: bool) {
    let (now, given) = (session.effective(), session.given_environment());
    let studio = if now.look == Look::Studio { Look::Studio } else { Look::Studio2 };
    if let Some(look) =
        pick_among(ui, "Look", now.look, &[(studio, "Studio"), (Look::Classic, "Classic")])
    {
        session.choose_look(look);
    }
    let is_wire = session.shown().objects.first().is_some_and(|it| it.style.wireframe.is_some());
    let view = &mut session.view;
    if has_faces {
        let own = if is_wire && now.shading.is_none() { Mode::Wireframe } else { Mode::Solid };
        let modes = [
            (Mode::Solid, "solid"),
            (Mode::Edges, "edges"),
            (Mode::Wireframe, "wire"),
            (Mode::Points, "points"),
        ];
        view.mode = pick_among(ui, "Draw", now.mode.unwrap_or(own), &modes).or(view.mode);
        choice(ui, "Outline", &mut view.outline, now.outline);
    }
    ui.horizontal(|ui| {
        effect(ui, "Shadows", &mut view.shadows, now.shadows);
        effect(ui, "Occlusion", &mut view.occlusion, now.occlusion);
        effect(ui, "Floor", &mut view.floor, now.floor);
        switch(ui, "Grid", &mut view.grid, now.grid);
    });
    let offered = [(Environment::None, "none"), (Environment::Studio, "room")]
        .into_iter()
        .chain(given.map(|it| (it, "file")));
    if let Some(environment) =
        pick_among(ui, "Environment", now.environment.clone(), &Vec::from_iter(offered))
    {
        view.environment = Some(environment);
    }
    if now.environment != Environment::None {
        number(ui, "Turn", &mut view.environment_turn, now.environment_turn, -180.0..=180.0);
        let mut is_behind = now.background == Background::Environment;
        if row(ui, "", |ui| ui.checkbox(&mut is_behind, "Show it behind the model")).changed() {
            view.background = is_behind.then_some(Background::Environment);
        }
    }
    number(ui, "Exposure", &mut view.exposure, now.exposure, -6.0..=6.0);
    color(ui, "Background", &mut view.background, now.background_color());
}

fn camera(ui: &mut Ui, session: &mut Session) {
    let now = session.effective();
    if let Some(up) = pick(ui, "Up", now.up) {
        session.choose_up(up);
    }
    session.change_roll(|roll| number(ui, "Roll", roll, now.roll, -180.0..=180.0));
    session.change_lens(|view, camera| {
        let fov = if now.intrinsics.is_some() { camera.fov } else { now.fov };
        number(ui, "View angle", &mut view.fov, fov, 5.0..=120.0);
        row(ui, "", |ui| switch(ui, "Parallel projection", &mut view.ortho, now.ortho));
    });
}

pub(super) fn effect(ui: &mut Ui, name: &str, slot: &mut Option<Effect>, now: Effect) {
    let mut is_on = None;
    switch(ui, name, &mut is_on, now == Effect::On);
    *slot = is_on.map(|it| if it { Effect::On } else { Effect::Off }).or(*slot);
}

fn choices_of_file(ui: &mut Ui, session: &mut Session) {
    let contents = session.scene.contents.clone();
    if contents.scenes.len() > 1
        && let Some(scene) = one_of(ui, "Scene", &contents.scenes, &session.view.scene)
    {
        // Parts are numbered within a scene.
        (session.view.scene, session.view.hide, session.view.knobs) = (scene, None, None);
    }
    if let Some(variant) = one_of(ui, "Variant", &contents.variants, &session.view.variant) {
        session.view.variant = variant;
        session.view.hide.take_if(|_| contents.variants_reshape);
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
    is_picked.then(|| Some(word_for(names, line.checked_sub(1)?)))
}
