//! The viewer in a browser. It is public only so that crates/web can call it, and any release may change it.
//!
//! It runs in a worker, with one thread. The page's script asks for each frame, hands over the events since the
//! last one, and gets the pixels with the overlay painted on.

mod errands;
mod events;
mod files;
mod letters;
mod opening;
mod stills;
mod webgpu;

use std::time::Duration;

use egui::{CursorIcon, OutputCommand, Pos2, RawInput, Rect, ViewportId};
use serde::{Deserialize, Serialize};

use super::bindings;
use super::overlay::painting::{Channels, paint};
use super::overlay::{self, Overlay, Shapes};
use super::pointer::Pointer;
use super::state::State;
use super::state::engines::Engine;
use super::state::picture::Finished;
pub use crate::image::as_png;
pub use crate::load::supplier::Supply;
pub use crate::scene::described_flags;
use crate::{CpuRenderer, Error, Image, Renderer, Result, View};
use errands::Effect;
use events::{Event, Translator};
pub use files::{Environments, Files, Flags, Model};
pub use letters::Scribe;
pub use stills::{Stills, doctor};
use webgpu::Preparer;
pub use webgpu::Spawn;

/// Work that holds up the frames waits until there has been no input for this long.
const LULL: Duration = Duration::from_millis(250);
/// Of the overlay, in one frame.
const MOST_PASSES: u32 = 3;

/// As web/src/protocol.ts has it.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Input {
    /// In physical pixels.
    size: [u32; 2],
    scale: f32,
    is_dark: bool,
    events: Vec<Event>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Output<'a> {
    size: [u32; 2],
    /// Milliseconds until the next frame is due, if one is without any input.
    wait: Option<u128>,
    is_exact: bool,
    is_typing: bool,
    /// egui's name for it.
    cursor: String,
    name: &'a str,
    renderer: &'a str,
    effects: Vec<Effect>,
}

/// One viewer.
pub struct Page {
    state: State,
    overlay: Overlay,
    pointer: Pointer,
    translator: Translator,
    webgpu: Preparer,
    stills: Stills,
    environments: Environments,
    /// The element's attributes that are flags.
    flags: Flags,
    files: Option<Files>,
    /// The number among those of the model that was last asked for.
    wanted: usize,
    model: Option<Model>,
    effects: Vec<Effect>,
    /// When the last input came, once there has been a frame.
    busy_at: Option<Duration>,
    pixels: Vec<u32>,
}

/// The names of the keys that it uses, which the browser should leave to it.
pub fn keys() -> impl Iterator<Item = &'static str> {
    bindings::all_keys().map(|it| it.0)
}

impl Page {
    /// `clock` gives the time since some moment in the past, and `supply` reads the panoramas that flags name.
    pub fn new(
        clock: fn() -> Duration,
        spawn: Spawn,
        supply: Supply,
        scribe: Scribe,
    ) -> Result<Self> {
        let mut state =
            State::new(View::new(), CpuRenderer::new(), true, std::sync::Arc::new(clock))?;
        state.draw_with(Engine::Gpu);
        let overlay = Overlay::new();
        overlay.context.add_glyph_rasterizer(letters::rasterizer_of(scribe));
        Ok(Self {
            state,
            overlay,
            pointer: Pointer::default(),
            translator: Translator::default(),
            webgpu: Preparer::new(spawn),
            stills: Stills::default(),
            environments: Environments::new(supply),
            flags: Flags::new(),
            files: None,
            wanted: 0,
            model: None,
            effects: Vec::new(),
            busy_at: None,
            pixels: Vec::new(),
        })
    }

    /// Draws the model that is open as `render` would, whatever the viewer shows.
    pub async fn render(&mut self, flags: Flags) -> Result<Image> {
        let model = self.model.as_ref().ok_or_else(|| Error::new("no model is open"))?;
        self.stills.render(model, flags, &mut self.environments).await
    }

    /// The last frame, row by row, as red, green, blue and alpha.
    pub fn pixels(&self) -> &[u8] {
        bytemuck::cast_slice(&self.pixels)
    }

    /// Takes the input as JSON, draws a frame, and returns what else there is to say of it.
    pub async fn frame(&mut self, input: &str) -> Result<String> {
        let Input { size, scale, is_dark, events } =
            serde_json::from_str(input).map_err(Error::new)?;
        self.state.session.resize(size);
        if self.busy_at.is_none() {
            overlay::choose_panels(&mut self.state, scale);
        }
        let now = self.state.now();
        self.busy_at = self.busy_at.filter(|_| events.is_empty()).or(Some(now));
        let events = events.iter().flat_map(|it| self.take(it, scale)).collect();
        self.webgpu.poll(&mut self.state);
        if self.time_to_chore() == Some(Duration::ZERO) {
            self.do_chore();
        }
        overlay::make_room(&mut self.state, scale);
        self.state.advance();
        self.draw_picture().await?;

        let image = &self.state.picture.image;
        let size = [image.width(), image.height()];
        let mut input = RawInput {
            screen_rect: Some(Rect::from_min_size(
                Pos2::ZERO,
                egui::Vec2::from(size.map(|it| it as f32)) / scale,
            )),
            system_theme: Some(if is_dark { egui::Theme::Dark } else { egui::Theme::Light }),
            events,
            ..RawInput::default()
        };
        input.viewports.entry(ViewportId::ROOT).or_default().native_pixels_per_point = Some(scale);
        let (shapes, cursor) = self.run_overlay(input);
        self.pixels.clear();
        self.pixels
            .extend(self.state.picture.image.pixels().iter().map(|it| u32::from_le_bytes(*it)));
        paint(&mut self.pixels, size[0] as usize, Channels::Rgba, &shapes, &self.overlay.textures);
        let has_news = !self.state.requests.is_empty();
        self.serve();

        let (chore, state) = (self.time_to_chore(), &self.state);
        let picture = state.next_frame().map(|it| it.saturating_sub(state.now()));
        let at_once = (has_news || state.is_stale()).then_some(Duration::ZERO);
        let overlay = Some(shapes.lasts).filter(|it| *it < Duration::MAX);
        let output = Output {
            size,
            wait: [chore, picture, at_once, overlay]
                .into_iter()
                .flatten()
                .min()
                .map(|it| it.as_millis() + 1),
            is_exact: state.picture.drawn.is_some_and(|it| it.1.draft.is_none()),
            is_typing: self.overlay.context.text_edit_focused() || state.selection.wants_search,
            cursor: format!("{cursor:?}"),
            name: &state.document.name,
            renderer: &state.picture.renderer,
            effects: std::mem::take(&mut self.effects),
        };
        serde_json::to_string(&output).map_err(Error::new)
    }

    /// A new control is measured in one pass and shown in the next. That costs far less than a frame does.
    fn run_overlay(&mut self, mut input: RawInput) -> (Shapes, CursorIcon) {
        let mut passes = 0;
        loop {
            input.time = Some(self.state.now().as_secs_f64());
            let (shapes, platform) = self.overlay.run(input.clone(), &mut self.state);
            for command in platform.commands {
                if let OutputCommand::CopyText(text) = command {
                    self.effects.push(Effect::Copy { text });
                }
            }
            (passes, input.events) = (passes + 1, Vec::new());
            if passes == MOST_PASSES || !shapes.lasts.is_zero() || self.state.is_stale() {
                return (shapes, platform.cursor_icon);
            }
        }
    }

    /// Returns what the overlay is to have of it.
    fn take(&mut self, event: &Event, scale: f32) -> Vec<egui::Event> {
        let Self { state, overlay, pointer, translator, .. } = self;
        let for_overlay = translator.for_overlay(event);
        for pointing in translator.for_pointer(event, scale.into()) {
            pointer.handle(pointing, state, |place| overlay.covers(place));
        }
        if let Event::Key(key) = event {
            pointer.take_key(key, overlay.takes_keys(), state);
        }
        // An errand is run on the picture as it is at its own key.
        self.serve();
        for_overlay
    }

    async fn draw_picture(&mut self) -> Result<()> {
        let state = &mut self.state;
        if state.is_stale() {
            state.settle();
            self.webgpu.prepare(state);
            if let Err(cause) = state.draw_awaiting(None).await {
                state.lose_adapter(cause);
                state.draw_awaiting(None).await?;
            }
        }
        Ok(())
    }

    /// How long until a large model's exact frame or a check of health may begin, if either is wanted.
    fn time_to_chore(&mut self) -> Option<Duration> {
        let (state, lull) = (&mut self.state, self.busy_at? + LULL);
        let has_chore = state.frame_to_finish().is_some() || state.open_question().is_some();
        (has_chore && !state.is_stale()).then(|| lull.saturating_sub(state.now()))
    }

    fn do_chore(&mut self) {
        let (start, state) = (self.state.now(), &mut self.state);
        if let Some((revision, frame)) = state.frame_to_finish().map(|it| (it.0, it.1.clone())) {
            match state.engines.cpu.render(&frame) {
                Ok(image) => {
                    state.finished = Some(Finished { revision, image, time: state.now() - start })
                }
                Err(error) => state.warn(error),
            }
        } else if let Some(question) = state.open_question() {
            let answer = state.session.scene.check(&question.view, &question.rules);
            state.take_answer(question, answer);
        }
    }
}
