//! The panel's lights, and their handles on the picture.

use egui::{Align, Color32, Layout, Ui};
use glam::{DVec2, DVec3};

use super::pen::{Pen, handle};
use super::widgets::{color, color_button, row, slider, undo, vector};
use crate::limits::MAX_LIGHTS;
use crate::render::DEFAULT_AMBIENT;
use crate::scene::Camera;
use crate::setting::tidy;
use crate::viewer::state::State;
use crate::{Environment, Light, LightKind};

pub(super) fn show(ui: &mut Ui, state: &mut State, free: egui::Rect) {
    let (pen, session) = (Pen::new(ui.ctx(), state, free), &mut state.session);
    let now = session.effective();
    let (gamma, environment) = (now.gamma, &now.environment);
    let ambient = if *environment == Environment::None { DEFAULT_AMBIENT } else { [0.0; 3] };
    color(ui, "Ambient", &mut session.view.ambient, now.ambient.unwrap_or(gamma.encode(ambient)));

    let own = session.shown().fixtures.lamps.len();
    let before = match &now.lights {
        Some(lights) => lights.clone(),
        None if own == 0 => Light::defaults(environment, gamma),
        None => {
            ui.weak(format!("The file has {own} of its own. One that you add replaces them."));
            Vec::new()
        }
    };
    let (mut lights, scale) = (before.clone(), pen.camera.half_height());
    let mut removed: Option<usize> = None;
    for (index, light) in lights.iter_mut().enumerate() {
        ui.add_space(4.0);
        ui.push_id(index, |ui| {
            // No flag can express an empty list of lights, so the last one cannot be removed.
            if heading(ui, light, before.len() > 1) {
                removed = Some(index);
            }
            fields(ui, &mut light.kind, scale);
            handles(ui, &pen, index, light);
        });
    }
    removed.map(|index| lights.remove(index));
    ui.add_space(4.0);
    row(ui, "Add", |ui| {
        for light in new_lights(&pen.camera) {
            if ui
                .add_enabled(lights.len() < MAX_LIGHTS, egui::Button::new(kind_of(&light)))
                .clicked()
            {
                lights.push(light);
            }
        }
        if lights != before {
            session.view.lights = Some(lights);
        }
        undo(ui, &mut session.view.lights);
    });
}

fn kind_of(light: &Light) -> &'static str {
    match light.kind {
        LightKind::Directional { .. } => "Sun",
        LightKind::Point { .. } => "Point",
        LightKind::Spot { .. } => "Spot",
    }
}

/// A new light of each kind, placed to light what the camera sees, with its handle in the picture.
fn new_lights(camera: &Camera) -> [Light; 3] {
    let scale = camera.half_height();
    let rounded = |point: DVec3| point.map(|it| tidy(it, scale * 1e4));
    let towards = camera.axes() * DVec3::new(-0.45, 0.55, 1.0);
    let place = rounded(camera.target + towards * scale);
    let direction = towards.map(|it| tidy(it, 1e4));
    [
        Light::directional(direction),
        Light::point(place),
        Light::spot(place, rounded(camera.target), 25.0, 4.0),
    ]
    // A full white light on top of the others would overexpose the picture.
    .map(|light| light.color([0.6; 3]))
}

/// Returns whether the user has asked to remove the light.
fn heading(ui: &mut Ui, light: &mut Light, may_go: bool) -> bool {
    let line = ui.horizontal(|ui| {
        if let Some(color) = color_button(ui, light.diffuse) {
            // A fill light stays without highlights.
            light.specular =
                if light.specular == crate::Color::BLACK { light.specular } else { color };
            light.diffuse = color;
        }
        ui.strong(kind_of(light));
        if light.follows_camera {
            ui.weak("follows the camera");
        }
        let remove = |ui: &mut Ui| {
            ui.add_space(12.0);
            ui.add_enabled(may_go, egui::Button::new("Remove").small()).clicked()
        };
        ui.with_layout(Layout::right_to_left(Align::Center), remove).inner
    });
    line.inner
}

fn fields(ui: &mut Ui, kind: &mut LightKind, scale: f64) {
    match kind {
        LightKind::Directional { towards } => vector(ui, "Towards", towards, 1.0),
        LightKind::Point { position } => vector(ui, "At", position, scale),
        LightKind::Spot { position, aim, cutoff, exponent } => {
            vector(ui, "At", position, scale);
            vector(ui, "Aim", aim, scale);
            row(ui, "Cone", |ui| ui.add(slider(cutoff, 0.0..=90.0).suffix("°")));
            row(ui, "Falloff", |ui| ui.add(slider(exponent, 0.0..=128.0)));
        }
    }
}

fn handles(ui: &Ui, pen: &Pen, index: usize, light: &mut Light) {
    let [r, g, b] = light.diffuse.to_bytes();
    let (color, camera) = (Color32::from_rgb(r, g, b), pen.camera);
    let drag = |point: &mut DVec3, name: &str, color: Color32| {
        let Some(place) = pen.place(*point).filter(|it| pen.free.shrink(8.0).contains(*it)) else {
            return;
        };
        let moved =
            handle(ui.ctx(), (name, index), place, color) / ui.ctx().content_rect().height();
        if moved != egui::Vec2::ZERO {
            let height = camera.height_at(camera.to_eye(*point).z);
            let shift =
                camera.axes() * DVec2::new(moved.x.into(), (-moved.y).into()).extend(0.0) * height;
            *point = (*point + shift).map(|it| tidy(it, height * 10.0));
        }
    };
    match &mut light.kind {
        _ if light.follows_camera => {}
        LightKind::Directional { .. } => {}
        LightKind::Point { position } => drag(position, "light", color),
        LightKind::Spot { position, aim, .. } => {
            pen.line([*position, *aim], color);
            drag(position, "light", color);
            drag(aim, "aim", Color32::GRAY);
        }
    }
}
