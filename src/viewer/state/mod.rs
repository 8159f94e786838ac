//! All that the viewer knows, and which frame it shows. It needs no window.

mod actions;
mod pointing;

use std::fmt::Display;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use foldhash::HashSet;
use glam::DVec2;

use super::bindings::{Action, Tool, key_of};
use super::dialog::Dialog;
use super::engines::{Engine, Engines};
use super::files::Files;
use super::finisher::Finisher;
use super::pace::Pace;
use super::picture::{Comparison, DrawRequest, Picture};
use super::readings::Ruler;
use super::session::{Change, Session};
use super::{Options, TwoVersions, Wake};
use crate::console::{complain, warn};
use crate::render::Draft;
use crate::setting::Setting;
use crate::{Error, Renderer, Result, Scene};

/// Limits an animation's frame rate where there is no vertical sync.
const SHORTEST_FRAME: Duration = Duration::from_millis(12);
/// A file that loads within this is in the window's first frame, and sets its size.
const PATIENCE_AT_START: Duration = Duration::from_millis(400);

pub(super) struct Notice {
    pub text: String,
    pub is_trouble: bool,
    pub until: Instant,
}

pub(super) struct State {
    pub session: Session,
    pub files: Files,
    /// The file that the scene came from, or `None` for the built-in one.
    pub file: Option<PathBuf>,
    /// Without a file, the name of a scene that a program has made.
    given_name: Option<String>,
    /// The other files in that scene.
    pub added: Vec<PathBuf>,
    dialog: Option<Dialog>,
    has_shown_a_scene: bool,
    /// How the model differs from its earlier version, while both are shown.
    pub changes: Vec<String>,
    /// Why the wanted file could not be shown. It stays until a load succeeds.
    pub load_error: Option<Error>,
    pub notice: Option<Notice>,
    pub engines: Engines,
    pub order: DrawRequest,
    /// Whether `cpu` stands in, since `gpu` is wanted and is not yet ready.
    pub awaits_gpu: bool,
    pub picture: Picture,
    /// `None` where every frame is to be exact.
    pace: Option<Pace>,
    pub finisher: Finisher,
    tools: HashSet<Tool>,
    pub ruler: Ruler,
    /// Where the pointer is on the picture, in pixels.
    pub hover: Option<DVec2>,
    advanced_at: Option<Instant>,
    /// Text on its way to the clipboard.
    pub copied: Option<String>,
    pub has_quit: bool,
}

impl State {
    pub fn new(options: Options, wake: Wake) -> Result<Self> {
        let session = Session::new(options.view, options.has_overlay)?;
        let mut state = Self {
            finisher: Finisher::new(wake.clone()),
            files: Files::new(options.watches, session.warmer(), wake)?,
            session,
            pace: options.has_overlay.then(Pace::default),
            file: None,
            given_name: None,
            added: Vec::new(),
            dialog: None,
            has_shown_a_scene: options.files.is_empty(),
            changes: Vec::new(),
            load_error: None,
            notice: None,
            engines: Engines::new(options.cpu)?,
            order: DrawRequest {
                engine: Engine::Cpu,
                comparison: Comparison::Off,
                other: Engine::Gpu,
                split: 0.5,
                keeps_pixels: false,
                draft: None,
            },
            awaits_gpu: false,
            picture: Picture::default(),
            tools: HashSet::default(),
            ruler: Ruler::default(),
            hover: None,
            advanced_at: None,
            copied: None,
            has_quit: false,
        };
        if let Some(TwoVersions { file, scenes: [old, new], changes }) = options.versions {
            state.session.show_first(new, Some(old))?;
            (state.file, state.changes) = (Some(file), changes);
            state.order.comparison = Comparison::Split;
        } else if let Some((name, scene)) = options.scene {
            state.session.show_first(scene, None)?;
            state.given_name = Some(name);
        } else if options.files.is_empty() {
            state.session.show_first(Scene::builtin(), None)?;
        }
        state.session.keeps_camera = options.keeps_camera;
        match options.is_one_scene {
            true => state.files.add(options.files),
            false => state.files.open(options.files),
        }
        state.receive(PATIENCE_AT_START)?;
        Ok(state)
    }

    pub fn name(&self) -> String {
        let file = self.file.as_ref().or(self.files.wanted.as_ref());
        let name = file
            .and_then(|it| it.file_name())
            .map_or(self.given_name.as_deref().unwrap_or("still life").into(), |it| {
                it.to_string_lossy()
            });
        if self.added.is_empty() {
            name.into()
        } else {
            format!("{name} and {} more", self.added.len())
        }
    }

    pub fn title(&self) -> String {
        let terms = self.session.view.resolved().terms.print();
        let name = self.name().replace(char::is_control, "?");
        format!("{name} - samepix - {} - {terms}", self.picture.renderer)
    }

    pub fn tell(&mut self, text: impl Display) {
        let until = Instant::now() + Duration::from_secs(2);
        self.notice = Some(Notice { text: text.to_string(), is_trouble: false, until });
    }

    /// Tells of trouble in the window and on standard error.
    pub fn warn(&mut self, trouble: impl Display) {
        warn(&trouble);
        let until = Instant::now() + Duration::from_secs(8);
        self.notice = Some(Notice { text: trouble.to_string(), is_trouble: true, until });
    }

    pub fn has(&self, tool: Tool) -> bool {
        self.tools.contains(&tool)
    }

    pub fn open(&mut self, dropped: Vec<PathBuf>) {
        match crate::load::models_among(dropped) {
            Ok(files) => self.files.open(files),
            Err(error) => self.warn(error),
        }
    }

    /// Takes in a file that has loaded. Returns whether the window must be drawn again, and fails
    /// only if the one file that the viewer was opened for cannot be shown.
    pub fn poll(&mut self) -> Result<bool> {
        let was_loading = self.files.loading.is_some();
        let has_answer = self.poll_dialog();
        if let Err(error) = self.finish() {
            self.finisher.least = u32::MAX;
            self.warn(error);
        }
        Ok(self.receive(Duration::ZERO)?
            || has_answer
            || self.files.loading.is_some() != was_loading)
    }

    /// Has a large model's exact frame drawn, once its draft is shown and the camera has stopped.
    fn finish(&mut self) -> Result<()> {
        self.finisher.poll()?;
        let is_still = self.next_frame().is_none() && !self.is_stale();
        if is_still && self.request().draft.is_some() {
            let settled = &self.session.settled;
            self.finisher.start(settled.revision, &settled.frame, &self.engines.cpu)?;
        }
        Ok(())
    }

    /// Whether the exact frame would keep the window waiting. An adapter draws while the window goes on.
    fn is_large(&self) -> bool {
        self.pace.is_some()
            && self.engine() == Engine::Cpu
            && self.finisher.takes(&self.session.settled.frame)
    }

    fn engine(&self) -> Engine {
        let is_waiting = self.awaits_gpu && self.order.engine == Engine::Gpu;
        if is_waiting { Engine::Cpu } else { self.order.engine }
    }

    /// Returns whether the file dialog has closed.
    fn poll_dialog(&mut self) -> bool {
        let Some(answer) = self.dialog.as_ref().and_then(Dialog::poll) else { return false };
        let adds = self.dialog.take().is_some_and(|it| it.adds);
        match answer {
            Ok(files) if files.is_empty() => {}
            Ok(files) if adds => self.files.add(files),
            Ok(files) => self.open(files),
            Err(error) => self.warn(error),
        }
        true
    }

    fn receive(&mut self, patience: Duration) -> Result<bool> {
        let Some((path, scene)) = self.files.poll(patience) else { return Ok(false) };
        let size_of_scene = |it: &Session| it.scene.bounds().map_or(0.0, |it| it.size().length());
        let size = size_of_scene(&self.session);
        let (is_again, had_two_versions) = (
            self.file.as_ref() == Some(&path) && self.added == self.files.added,
            self.has_two_versions(),
        );
        let is_named =
            !self.has_shown_a_scene && self.files.place.is_none_or(|(place, _)| place == 0);
        self.load_error = scene
            .and_then(|scene| match (is_named, is_again) {
                (true, _) => self.session.show_first(scene, None),
                (_, true) => self.session.show_again(scene),
                _ => self.session.show_another(scene),
            })
            .err()
            .map(|error| error.in_file(&path));
        if let Some(error) = &self.load_error {
            // An added file that fails is dropped, or every later reload would fail too.
            if self.file.as_ref() == Some(&path) {
                self.files.added.clone_from(&self.added);
            }
            let can_recover =
                self.has_shown_a_scene || self.files.is_watching() || self.files.place.is_some();
            return if can_recover {
                Ok(true).inspect(|_| complain(error))
            } else {
                Err(error.clone())
            };
        }
        (self.file, self.has_shown_a_scene, self.ruler, self.notice) =
            (Some(path), true, Ruler::default(), None);
        self.added.clone_from(&self.files.added);
        if had_two_versions {
            (self.order.comparison, self.changes) = (Comparison::Off, Vec::new());
        }
        if is_again {
            let growth = size_of_scene(&self.session) / size;
            let reframe = key_of(Action::Change(Change::FitVisible));
            let hint = format!("Reloaded, at another size; {reframe} frames it");
            self.tell(if (0.5..=2.0).contains(&growth) { "Reloaded" } else { &hint });
        } else if self.session.timing().is_some() && !self.session.is_playing {
            self.tell(format!(
                "Animated: {} plays it",
                key_of(Action::Change(Change::PlayOrPause))
            ));
        }
        let warnings = [self.session.scene.warnings(), self.session.settled.frame.warnings()];
        warnings.concat().into_iter().for_each(|warning| self.warn(warning));
        Ok(true)
    }

    /// When an animation or the turntable wants its next frame, or a draft is to be replaced.
    pub fn next_frame(&self) -> Option<Instant> {
        self.next_moment().or(self.pace.as_ref().and_then(Pace::end))
    }

    fn next_moment(&self) -> Option<Instant> {
        let is_moving = self.session.is_playing || self.session.is_turning;
        is_moving.then(|| self.advanced_at.map_or_else(Instant::now, |it| it + SHORTEST_FRAME))
    }

    pub fn advance(&mut self, now: Instant) {
        self.session.advance(self.advanced_at.map_or(0.0, |last| (now - last).as_secs_f64()));
        self.advanced_at = self.next_moment().and(Some(now));
        let has_moved = std::mem::take(&mut self.session.has_moved);
        let time = if self.is_large() { Duration::MAX } else { self.picture.time };
        if let Some(pace) = &mut self.pace {
            // While an adapter is still drawing a draft, the time is that of the frame before.
            let is_known = !self.picture.is_pending() || pace.draft().is_none();
            pace.update(now, has_moved, is_known.then_some(time));
        }
    }

    pub fn is_stale(&self) -> bool {
        !self.session.is_settled()
            || self.picture.drawn != Some((self.session.settled.revision, self.request()))
    }

    pub fn settle(&mut self) {
        let known = self.session.settled.frame.warnings().to_vec();
        self.session.settle().unwrap_or_else(|error| self.warn(error));
        self.finisher.keep_only(self.session.settled.revision);
        if let Some(draft) = self.request().draft {
            self.session.prepare(draft).unwrap_or_else(|error| self.warn(error));
        }
        self.files.warmer = self.session.warmer();
        let new = self.session.settled.frame.warnings().iter().filter(|it| !known.contains(it));
        new.cloned().collect::<Vec<String>>().into_iter().for_each(|it| self.warn(it));
    }

    /// `target` takes a picture that can stay on its adapter.
    pub fn draw(&mut self, target: Option<&wgpu::Texture>) -> Result<()> {
        self.settle();
        let (settled, request) = (&self.session.settled, self.request());
        let is_plain = (request.engine, request.comparison, request.draft)
            == (Engine::Cpu, Comparison::Off, None);
        if let Some(finished) = self.finisher.finished(settled.revision).filter(|_| is_plain) {
            self.picture.adopt((settled.revision, request), finished.image.clone(), finished.time);
            self.picture.renderer = self.engines.cpu.describe();
            return Ok(());
        }
        self.picture.draw(settled, request, &mut self.engines, target)
    }

    /// The request to draw now. Comparing backends is off while `cpu` stands in for `gpu`, and
    /// drafts are off during a comparison or an inspection.
    pub fn request(&self) -> DrawRequest {
        let is_examined = self.order.comparison != Comparison::Off || self.order.keeps_pixels;
        let draft = match self.is_large() {
            true => self
                .finisher
                .finished(self.session.settled.revision)
                .is_none()
                .then_some(Draft::Coarse),
            false => self.pace.as_ref().and_then(Pace::draft),
        };
        let (order, engine) =
            (DrawRequest { draft: draft.filter(|_| !is_examined), ..self.order }, self.engine());
        if self.has_two_versions() {
            return DrawRequest { engine, other: engine, ..order };
        }
        let comparison = if self.awaits_gpu { Comparison::Off } else { order.comparison };
        DrawRequest { engine, comparison, ..order }
    }

    /// If so, a comparison is between the two versions, and not between two backends.
    pub fn has_two_versions(&self) -> bool {
        self.session.settled.older.is_some()
    }

    /// The backends that the picture is to be drawn with, once they are ready.
    pub fn wanted_engines(&self) -> impl Iterator<Item = Engine> + use<> {
        self.order.engines().take(if self.has_two_versions() { 1 } else { 2 })
    }

    /// Carries on with `cpu`, which cannot fail.
    pub fn lose_adapter(&mut self, cause: Error) {
        self.engines.detach();
        self.picture.forget();
        self.awaits_gpu = false;
        let order = &mut self.order;
        if order.engine.needs_adapter() {
            order.engine = Engine::Cpu;
        }
        if order.other.needs_adapter() || order.other == order.engine {
            order.other = if order.engine == Engine::Cpu { Engine::Scalar } else { Engine::Cpu };
        }
        let engines: Vec<String> = self.wanted_engines().map(|it| it.to_string()).collect();
        self.warn(format!("{cause}; carrying on with {}", engines.join(" and ")));
    }
}
