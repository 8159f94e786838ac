//! All that is drawn over the picture, in egui. It floats, and the camera fits the scene to the room
//! that it leaves.

mod appearance;
mod details;
mod health;
mod help;
mod icons;
mod inspector;
mod knobs;
mod lights;
mod marks;
mod measuring;
mod notices;
pub(super) mod painting;
mod panel;
mod pen;
mod section;
mod settings;
mod status;
mod textures;
mod timeline;
mod toolbar;
mod tools;
mod tree;
mod versions;
mod welcome;
mod widgets;

use std::time::Duration;

use egui::{Context, Order, Pos2, Rect, TextureId, Theme, ThemePreference, Vec2, ViewportId};
use glam::DVec2;

use super::bindings::{Action, Tool};
use super::state::{self, State, Tab};
pub(super) use textures::{Texture, Textures};

/// A narrower window starts with its panel closed.
const ROOMY: f32 = 760.0;
/// An upright screen that is narrower than this, as a phone's is, has the panel below the picture.
const NARROW: f32 = 560.0;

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
        #[cfg(feature = "viewer")]
        context.add_font_provider(std::sync::Arc::new(
            egui_system_font_provider::SystemFontProvider::new(),
        ));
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
        // Tab switches to walking. In egui it would give the keys to a button.
        if !self.takes_keys() {
            self.held.retain(|it| !matches!(it, egui::Event::Key { key: egui::Key::Tab, .. }));
        }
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

/// Where each of the overlay's fixed parts is, in points. One that is absent has no area.
struct Layout {
    toolbar: Rect,
    status: Rect,
    timeline: Rect,
    panel: Rect,
    welcome: Rect,
    /// What they leave of the picture.
    free: Rect,
}

impl Layout {
    fn new(screen: Rect, state: &State) -> Self {
        let wide = |is_shown: bool, points: f32| if is_shown { points } else { 0.0 };
        let off_bottom =
            |rect: Rect, height: f32| rect.split_top_bottom_at_y(rect.bottom() - height);
        let (toolbar, rest) = screen.split_top_bottom_at_y(toolbar::HEIGHT);
        let (rest, status) = off_bottom(rest, status::HEIGHT);
        let (rest, timeline) =
            off_bottom(rest, wide(state.session.timing().is_some(), timeline::HEIGHT));
        let has_panel = state.has(Tool::Panel);
        let (rest, panel) = match screen.width() < NARROW.min(screen.height()) {
            true => off_bottom(rest, wide(has_panel, (rest.height() / 2.0).round())),
            false => rest.split_left_right_at_x(rest.right() - wide(has_panel, panel::WIDTH)),
        };
        let (free, welcome) = off_bottom(rest, wide(state.document.is_stand_in, welcome::HEIGHT));
        Self { toolbar, status, timeline, panel, welcome, free }
    }
}

fn screen_of(state: &State, pixels_per_point: f32) -> Rect {
    let size = state.session.extent().as_vec2() / pixels_per_point;
    Rect::from_min_size(Pos2::ZERO, Vec2::new(size.x, size.y))
}

/// Opens the panel if a new window has room for it, and has a comparison's split start in the model's middle.
pub(super) fn choose_panels(state: &mut State, pixels_per_point: f32) {
    if state.has_overlay && screen_of(state, pixels_per_point).width() >= ROOMY {
        state.turn_to(Tab::Model);
    }
    make_room(state, pixels_per_point);
    state.order.split = (state.session.middle_of_room() / state.session.extent()).x as f32;
}

/// Tells the session what the overlay covers. That comes before the picture, so none is drawn twice.
pub(super) fn make_room(state: &mut State, pixels_per_point: f32) {
    if state.has_overlay {
        let screen = screen_of(state, pixels_per_point);
        let mut free = Layout::new(screen, state).free;
        free.min.y += tools::height(state);
        let insets = [free.min - screen.min, screen.max - free.max]
            .map(|it| (it * pixels_per_point).round());
        state.session.set_insets(insets.map(|it| DVec2::new(it.x.into(), it.y.into())));
    }
}

pub(super) fn show(context: &Context, state: &mut State) {
    let preference = match state.theme {
        state::Theme::System => ThemePreference::System,
        state::Theme::Dark => ThemePreference::Dark,
        state::Theme::Light => ThemePreference::Light,
    };
    if context.options(|it| it.theme_preference) != preference {
        context.set_theme(preference);
        context.request_discard("the theme has changed");
    }
    state.follow_selection();
    let layout = Layout::new(context.content_rect(), state);
    toolbar::show(context, state, layout.toolbar);
    status::show(context, state, layout.status);
    if layout.timeline.is_positive() {
        timeline::show(context, state, layout.timeline);
    }
    if layout.welcome.is_positive() {
        welcome::show(context, state, layout.welcome);
    }
    let free = tools::show(context, state, layout.free);
    if layout.panel.is_positive() {
        panel::show(context, state, layout.panel, free);
    }
    state.selection.wants_search &= layout.panel.is_positive() && state.tab == Tab::Model;
    state.follow_selection();
    marks::show(context, state, free);
    notices::show(context, state, free);
    details::show_enlarged(context, state, free);
    if state.has(Tool::Inspector) {
        inspector::show(context, state, free);
    }
    if state.has(Tool::Help) && help::show(context) {
        state.act(Action::Toggle(Tool::Help));
    }
    // A control may have opened a panel, or closed one.
    if Layout::new(context.content_rect(), state).free != layout.free {
        context.request_repaint();
    }
}
