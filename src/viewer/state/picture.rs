//! The picture under the overlay: one backend's, or a comparison of two backends or of two
//! versions of a model.

use std::collections::VecDeque;
use std::time::Duration;

use samepix_gpu::Submission;

use super::Clock;
use super::engines::{Engine, Engines};
use crate::image::highlight;
use crate::render::Draft;
use crate::setting::choice;
use crate::viewer::session::Settled;
use crate::{Difference, Frame, Image, Result};

choice! {
    /// How two pictures share the window.
    pub(crate) enum Comparison {
        Off = "off",
        Split = "split",
        Difference = "difference",
    }
}

/// How a frame is to be drawn.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct DrawRequest {
    pub engine: Engine,
    pub comparison: Comparison,
    pub other: Engine,
    /// The share of the width that is left of the split.
    pub split: f32,
    /// Whether the pixels must be in memory, even if an adapter draws them.
    pub keeps_pixels: bool,
    pub draft: Option<Draft>,
}

impl DrawRequest {
    pub fn engines(self) -> impl Iterator<Item = Engine> {
        [self.engine].into_iter().chain((self.comparison != Comparison::Off).then_some(self.other))
    }
}

/// The exact picture of one revision of the view, which the host has drawn.
pub(crate) struct Finished {
    pub revision: u64,
    pub image: Image,
    pub time: Duration,
}

#[derive(Default)]
pub(crate) struct Picture {
    /// The frame's revision, and how it was drawn.
    pub drawn: Option<(u64, DrawRequest)>,
    /// Empty if the pixels never left the adapter.
    pub image: Image,
    /// The two pictures being compared, kept so that moving the split renders nothing again.
    pair: [Image; 2],
    pub difference: Option<Difference>,
    /// What the first backend is, and how long it took.
    pub renderer: String,
    pub time: Duration,
    /// The frames that an adapter is still drawing, and when each was begun. The window polls them,
    /// instead of waiting.
    pending: VecDeque<(Duration, Submission)>,
}

impl Picture {
    /// `target` takes a picture that can stay on the adapter.
    pub async fn draw(
        &mut self,
        settled: &Settled,
        order: DrawRequest,
        engines: &mut Engines,
        target: Option<&wgpu::Texture>,
        clock: &Clock,
    ) -> Result<()> {
        let (revision, frame) = (settled.revision, settled.frame_as(order.draft));
        let has_pair = self
            .drawn
            .take()
            .is_some_and(|(last, it)| last == revision && it.engines().eq(order.engines()));
        if order.comparison == Comparison::Off {
            self.draw_first(
                frame,
                order.engine,
                engines,
                target.filter(|_| !order.keeps_pixels),
                clock,
            )
            .await?;
            (self.pair, self.difference) = Default::default();
            if frame.size() != settled.frame.size() {
                let [width, height] = settled.frame.size();
                self.image = Image::from_fn(width, height, |x, y| self.image.pixel(x / 2, y / 2));
            }
        } else {
            if !has_pair {
                self.draw_first(
                    settled.older.as_ref().unwrap_or(frame),
                    order.engine,
                    engines,
                    None,
                    clock,
                )
                .await?;
                self.pair =
                    [std::mem::take(&mut self.image), engines.render(order.other, frame).await?];
                self.difference = Some(Difference::between(&self.pair[0], &self.pair[1]));
            }
            let [left, right] = &self.pair;
            let split = (order.split * left.width() as f32) as u32;
            self.image = match order.comparison {
                Comparison::Difference => highlight(left, right, 0),
                _ => Image::from_fn(left.width(), left.height(), |x, y| {
                    if x < split { left } else { right }.pixel(x, y)
                }),
            };
        }
        self.drawn = Some((revision, order));
        Ok(())
    }

    /// Takes a picture that was drawn elsewhere, in so much `time`.
    pub fn adopt(&mut self, drawn: (u64, DrawRequest), image: Image, time: Duration) {
        *self = Self { drawn: Some(drawn), image, time, ..Self::default() };
    }

    async fn draw_first(
        &mut self,
        frame: &Frame,
        engine: Engine,
        engines: &mut Engines,
        target: Option<&wgpu::Texture>,
        clock: &Clock,
    ) -> Result<()> {
        self.renderer = engines.renderer(engine)?.describe();
        let start = clock();
        match target {
            _ if engine == Engine::Cpu => engines.cpu.paint(frame, &mut self.image)?,
            Some(target) if engine.needs_adapter() => {
                self.pending.push_back((start, engines.send(engine, frame, target).await?));
                self.image = Image::default();
                return Ok(());
            }
            _ => self.image = engines.render(engine, frame).await?,
        }
        self.time = clock() - start;
        self.pending.clear();
        Ok(())
    }

    pub fn is_pending(&self) -> bool {
        !self.pending.is_empty()
    }

    /// Returns whether `time` has changed, because an adapter has finished. Fails if it has left a
    /// frame unfinished.
    #[cfg(feature = "viewer")]
    pub fn poll(&mut self, now: Duration) -> Result<bool> {
        let waiting = self.pending.len();
        while let Some((start, submission)) = self.pending.pop_front_if(|it| it.1.is_ready()) {
            self.time = now - start;
            submission.collect()?;
        }
        Ok(self.pending.len() < waiting)
    }

    /// Lets go of all that is on an adapter, so the picture must be drawn again.
    pub fn forget(&mut self) {
        self.drawn = None;
        self.pending.clear();
    }

    /// The colour at `pixel`, if the pixels are in memory.
    pub fn pixel(&self, [x, y]: [u32; 2]) -> Option<[u8; 4]> {
        (x < self.image.width() && y < self.image.height()).then(|| self.image.pixel(x, y))
    }
}
