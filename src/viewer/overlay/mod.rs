//! All that is drawn over the picture, in egui. It floats, so it never moves or changes the
//! picture.

mod help;
mod inspector;
mod lights;
mod look;
mod marks;
mod panel;
mod parts;
mod status;
mod textures;
mod versions;
mod widgets;

use std::sync::Arc;
use std::time::Duration;

use egui::{Context, Order, TextureId, Theme, Vec2, ViewportId};
use glam::DVec2;

use super::bindings::Tool;
use super::state::State;
pub(super) use textures::{Texture, Textures};

pub(super) struct Overlay {
    pub context: Context,
    pub textures: Textures,
    unwanted: Vec<TextureId>,
    /// Input that waits for the next frame.
    held: Vec<egui::Event>,
}

/// One frame of the overlay.
pub(super) struct Shapes {
    pub primitives: Vec<egui::ClippedPrimitive>,
    pub pixels_per_point: f32,
    /// How long until the overlay needs to be drawn again, if there is no input.
    pub lasts: Duration,
}

impl Overlay {
    pub fn new() -> Self {
        let context = Context::default();
        // For file and part names in writing systems that egui's own fonts lack.
        context.add_font_provider(Arc::new(egui_system_font_provider::SystemFontProvider::new()));
        context.options_mut(|options| options.fallback_theme = Theme::Dark);
        for theme in [Theme::Dark, Theme::Light] {
            context.style_mut_of(theme, |style| widgets::set_style(style, theme));
        }
        Self { context, textures: Textures::default(), unwanted: Vec::new(), held: Vec::new() }
    }

    pub fn run(
        &mut self,
        mut input: egui::RawInput,
        state: &mut State,
    ) -> (Shapes, egui::PlatformOutput) {
        // Each frame gets at most one press or release. Otherwise egui loses a quick tap on a
        // slider, and all but the last of the clicks that come while a slow picture is drawn.
        self.held.append(&mut input.events);
        let button =
            self.held.iter().position(|it| matches!(it, egui::Event::PointerButton { .. }));
        input.events = self.held.drain(..button.map_or(self.held.len(), |it| it + 1)).collect();
        let output = self.context.run_ui(input, |ui| {
            if !self.held.is_empty() {
                ui.ctx().request_repaint();
            }
            show(ui.ctx(), state);
        });
        self.textures.retain(|id, _| !self.unwanted.contains(id));
        self.unwanted = textures::update(&mut self.textures, output.textures_delta);
        let shapes = Shapes {
            primitives: self.context.tessellate(output.shapes, output.pixels_per_point),
            pixels_per_point: output.pixels_per_point,
            lasts: output
                .viewport_output
                .get(&ViewportId::ROOT)
                .map_or(Duration::MAX, |it| it.repaint_delay),
        };
        (shapes, output.platform_output)
    }

    /// Whether the pointer belongs to the overlay at `place`, in pixels.
    pub fn covers(&self, place: DVec2) -> bool {
        let point = place.as_vec2() / self.context.pixels_per_point();
        self.context
            .layer_id_at(point.to_array().into())
            .is_some_and(|it| it.order != Order::Background)
    }

    /// Whether the overlay has the keyboard: a number is being typed, or a pop-up is open.
    pub fn takes_keys(&self) -> bool {
        self.context.text_edit_focused() || egui::Popup::is_any_open(&self.context)
    }
}

pub(super) fn show(context: &Context, state: &mut State) {
    // The area that the panel and the status line leave free.
    let mut free = context.content_rect();
    free.max.y -= status::HEIGHT;
    if state.has(Tool::Panel) {
        panel::show(context, state, free);
        free.max.x -= widgets::PANEL_WIDTH;
    }
    let shares =
        (free.size() / context.content_rect().size()).clamp(Vec2::splat(0.2), Vec2::splat(1.0));
    state.session.free_area = DVec2::new(shares.x.into(), shares.y.into());
    marks::show(context, state, free);
    if state.has_two_versions() {
        versions::show(context, state, free);
    }
    status::show(context, state, free);
    if state.has(Tool::Inspector) {
        inspector::show(context, state, free);
    }
    if state.has(Tool::Help) {
        help::show(context);
    }
}
