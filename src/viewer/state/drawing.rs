//! Which frame is drawn now, by which backend, and when the next one is due.

use std::time::Duration;

use super::State;
use super::engines::{Engine, Preparation};
use super::picture::{Comparison, DrawRequest};
use crate::render::Draft;
use crate::viewer::bindings::IN_PAGE;
use crate::{Error, Frame, GpuRenderer, Renderer, Result};

/// Limits an animation's frame rate where there is no vertical sync.
const SHORTEST_FRAME: Duration = Duration::from_millis(12);
/// From this many primitives on, two cores take over a tenth of a second for an exact frame, and so does a page.
pub(super) const LARGE: u32 = if IN_PAGE { 300_000 } else { 2_000_000 };
/// A splat takes about as long as so many primitives.
const SPLAT_WEIGHT: u32 = 2;

impl State {
    pub(super) fn is_large(&self) -> bool {
        let frame = &self.session.settled.frame.data;
        frame.primitives() + SPLAT_WEIGHT * frame.splats.as_ref().map_or(0, |it| it.count())
            >= self.large
    }

    /// Whether the exact frame would keep the window waiting. An adapter draws while the window goes on.
    fn is_left_to_host(&self) -> bool {
        self.has_overlay && self.engine() == Engine::Cpu && self.is_large()
    }

    /// A large model's exact frame and its revision, once its draft is shown and the camera has stopped.
    pub fn frame_to_finish(&self) -> Option<(u64, &Frame)> {
        let (settled, is_still) =
            (&self.session.settled, self.next_frame().is_none() && !self.is_stale());
        (is_still && self.request().draft.is_some()).then_some((settled.revision, &settled.frame))
    }

    fn engine(&self) -> Engine {
        let is_waiting = self.awaits_gpu && self.order.engine == Engine::Gpu;
        if is_waiting { Engine::Cpu } else { self.order.engine }
    }

    /// Has `cpu` stand in while `gpu` is wanted and not ready, and returns what the host is to begin for it,
    /// unless it `is_preparing` already.
    pub fn next_preparation(
        &mut self,
        is_preparing: bool,
    ) -> Option<Preparation<impl AsyncFnOnce() -> Result<Option<GpuRenderer>> + Send + use<>>> {
        let is_wanted = self.wanted_engines().any(|it| it == Engine::Gpu);
        let frame = self.session.settled.frame_as(self.request().draft);
        let next = match self.engines.gpu() {
            _ if is_preparing || !is_wanted => None,
            Some(gpu) => gpu.preparation(frame).map(Preparation::Compile),
            None => Some(Preparation::Start),
        };
        self.awaits_gpu = is_wanted && is_preparing || next.is_some();
        next
    }

    /// Selects a backend. If it was the one being compared with, the two swap.
    pub fn draw_with(&mut self, engine: Engine) {
        if self.order.other == engine {
            self.order.other = self.order.engine;
        }
        self.order.engine = engine;
    }

    /// When whatever moves by itself wants its next frame, or a draft is to be replaced.
    pub fn next_frame(&self) -> Option<Duration> {
        self.next_moment().or(self.pace.end())
    }

    fn next_moment(&self) -> Option<Duration> {
        self.session
            .is_moving()
            .then(|| self.advanced_at.map_or(Duration::ZERO, |it| it + SHORTEST_FRAME))
    }

    pub fn advance(&mut self) {
        let now = self.now();
        self.session.advance(self.advanced_at.map_or(0.0, |last| (now - last).as_secs_f64()));
        self.advanced_at = self.next_moment().and(Some(now));
        // With no overlay, every frame is exact.
        let has_moved = std::mem::take(&mut self.session.has_moved) && self.has_overlay;
        let time = if self.is_left_to_host() { Duration::MAX } else { self.picture.time };
        // While an adapter is still drawing a draft, the time is that of the frame before.
        let is_known = !self.picture.is_pending() || self.pace.draft().is_none();
        self.pace.update(now, has_moved, is_known.then_some(time));
    }

    pub fn is_stale(&self) -> bool {
        !self.session.is_settled()
            || self.picture.drawn != Some((self.session.settled.revision, self.request()))
    }

    pub fn settle(&mut self) {
        let known = self.session.settled.frame.warnings().to_vec();
        self.session.settle().unwrap_or_else(|error| self.warn(error));
        self.finished.take_if(|it| it.revision != self.session.settled.revision);
        if let Some(draft) = self.request().draft {
            self.session.prepare(draft).unwrap_or_else(|error| self.warn(error));
        }
        let new = self.session.settled.frame.warnings().iter().filter(|it| !known.contains(it));
        new.cloned().collect::<Vec<String>>().into_iter().for_each(|it| self.warn(it));
    }

    /// `target` takes a picture that can stay on its adapter.
    #[cfg(feature = "viewer")]
    pub fn draw(&mut self, target: Option<&wgpu::Texture>) -> Result<()> {
        pollster::block_on(self.draw_awaiting(target))
    }

    pub async fn draw_awaiting(&mut self, target: Option<&wgpu::Texture>) -> Result<()> {
        self.settle();
        let (settled, request) = (&self.session.settled, self.request());
        let is_plain = (request.engine, request.comparison, request.draft)
            == (Engine::Cpu, Comparison::Off, None);
        if let Some(finished) = self.finished.as_ref().filter(|_| is_plain) {
            self.picture.adopt((settled.revision, request), finished.image.clone(), finished.time);
            self.picture.renderer = self.engines.cpu.describe();
            return Ok(());
        }
        self.picture.draw(settled, request, &mut self.engines, target, &self.clock).await
    }

    /// The request to draw now. Comparing backends is off while `cpu` stands in for `gpu`, and
    /// drafts are off during a comparison or an inspection.
    pub fn request(&self) -> DrawRequest {
        let is_examined = self.order.comparison != Comparison::Off || self.order.keeps_pixels;
        let is_finished =
            self.finished.as_ref().is_some_and(|it| it.revision == self.session.settled.revision);
        let draft = match self.is_left_to_host() {
            true => (!is_finished).then_some(Draft::Coarse),
            // In a window, an adapter draws straight into a texture of one size.
            false
                if !IN_PAGE
                    && self.engine().needs_adapter()
                    && self.pace.draft() == Some(Draft::Halved) =>
            {
                Some(Draft::Coarse)
            }
            false => self.pace.draft(),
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
