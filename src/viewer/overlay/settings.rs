//! The panel's settings of the renderer and of the window.

use egui::{Label, Rect, Ui};

use super::appearance::effect;
use super::lights;
use super::widgets::{action_button, choice, color, group, number, pick, pick_among, row, switch};
use crate::viewer::bindings::{Action, Errand, Tool};
use crate::viewer::session::Session;
use crate::viewer::state::State;
use crate::viewer::state::engines::Engine;
use crate::{Materials, Shade, Shading, Specular};

/// `free` is what is left of the picture, where the lights have their handles.
pub(super) fn show(ui: &mut Ui, state: &mut State, free: Rect) {
    group(ui, "Window", true, |ui| {
        state.theme = pick(ui, "Theme", state.theme).unwrap_or(state.theme)
    });
    group(ui, "Shading", true, |ui| shading(ui, &mut state.session));
    group(ui, "Every material", false, |ui| material(ui, &mut state.session));
    group(ui, "Lights", false, |ui| lights::show(ui, state, free));
    group(ui, "Backend", true, |ui| backend(ui, state));
}

/// Whether any part is lit by the Phong sum, which alone has the settings of a highlight.
fn has_highlights(session: &Session) -> bool {
    let now = session.effective();
    !now.is_physical()
        || now.shading.is_some_and(|it| it != Shading::Phong)
        || session.shown().objects.iter().any(|it| it.material.physical.is_none())
}

fn shading(ui: &mut Ui, session: &mut Session) {
    let own = session.shown().objects.first().and_then(|it| it.style.shading);
    let (now, has_highlights, view) =
        (session.effective(), has_highlights(session), &mut session.view);
    let materials = [(Materials::Physical, "physical"), (Materials::Phong, "simple")];
    view.materials = pick_among(ui, "Materials", now.materials, &materials).or(view.materials);
    let places = [(Shading::Flat, "face"), (Shading::Gouraud, "vertex"), (Shading::Phong, "pixel")];
    view.shading =
        pick_among(ui, "Light each", now.shading.or(own).unwrap_or(Shading::Phong), &places)
            .or(view.shading);
    if has_highlights {
        view.specular = pick_among(
            ui,
            "Highlight",
            now.specular,
            &[(Specular::Phong, "Phong"), (Specular::Blinn, "Blinn")],
        )
        .or(view.specular);
    }
    choice(ui, "Cull", &mut view.cull, now.cull);
    choice(ui, "Gamma", &mut view.gamma, now.gamma);
    choice(ui, "Tone", &mut view.tone, now.tone);
    choice(ui, "Fit to", &mut view.fit, now.fit);
    let (mut is_smooth, mut is_by_pixel) = (None, None);
    row(ui, "Smoothing", |ui| {
        switch(ui, "Four samples", &mut is_smooth, now.aa != 1);
        switch(ui, "Lit once", &mut is_by_pixel, now.shade == Shade::Pixel);
    });
    view.aa = is_smooth.map(|it| if it { 4 } else { 1 }).or(view.aa);
    view.shade = is_by_pixel.map(|it| if it { Shade::Pixel } else { Shade::Sample }).or(view.shade);
    row(ui, "Caps", |ui| effect(ui, "Fill a solid's cut", &mut view.caps, now.caps));
}

fn material(ui: &mut Ui, session: &mut Session) {
    let own = session.shown().objects.first().map(|it| it.material.clone()).unwrap_or_default();
    let (now, has_highlights, view) =
        (session.effective(), has_highlights(session), &mut session.view);
    color(ui, "Colour", &mut view.kd, now.kd.unwrap_or(own.diffuse));
    color(ui, "Emission", &mut view.emission, now.emission.unwrap_or(own.emission));
    if has_highlights {
        color(ui, "Ambient", &mut view.ka, now.ka.or(now.kd).unwrap_or(own.ambient));
        color(ui, "Specular", &mut view.ks, now.ks.unwrap_or(own.specular));
        number(
            ui,
            "Shininess",
            &mut view.shininess,
            now.shininess.unwrap_or(own.shininess.into()),
            1.0..=1000.0,
        );
    }
    number(ui, "Opacity", &mut view.opacity, now.opacity.unwrap_or(own.opacity.into()), 0.0..=1.0);
    if session.shown().objects.len() > 1 {
        ui.weak("These are the first part's. A change holds for all.");
    }
}

fn backend(ui: &mut Ui, state: &mut State) {
    let names: Vec<String> = Engine::offered().map(|it| it.to_string()).collect();
    let engines: Vec<(Engine, &str)> =
        Engine::offered().zip(names.iter().map(String::as_str)).collect();
    if let Some(engine) = pick_among(ui, "Draw with", state.order.engine, &engines) {
        state.draw_with(engine);
    }
    if !state.has_two_versions() {
        let order = &mut state.order;
        order.comparison = pick(ui, "Compare", order.comparison).unwrap_or(order.comparison);
        order.other = pick_among(ui, "with", order.other, &engines)
            .filter(|it| *it != order.engine)
            .unwrap_or(order.other);
    }
    let frame = format!(
        "{:.1} ms on {}",
        state.picture.time.as_secs_f64() * 1000.0,
        state.picture.renderer
    );
    row(ui, "Last frame", |ui| ui.add(Label::new(frame).wrap()));
    if row(ui, "", |ui| ui.checkbox(&mut state.has(Tool::Inspector), "Pixel inspector")).changed() {
        state.act(Action::Toggle(Tool::Inspector));
    }
    if Errand::Doctor.is_offered() {
        let words =
            "Draws known pictures in every way that this browser has, and compares their bytes";
        row(ui, "", |ui| {
            action_button(ui, state, "Check this machine", words, Action::Ask(Errand::Doctor))
        });
    }
}
