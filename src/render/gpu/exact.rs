//! The `gpu` backend, which finds a way to draw exactly on this machine.
//!
//! A driver may refuse a pipeline, lose its device or round in its own way. So each kernel must pass
//! the self-check before its first use, and the next way is tried if one does not: 32-bit atomics,
//! and then soft arithmetic. At the start, the next adapter is tried after those.
//!
//! All that waits for the adapter is `async`, since a browser has no other way to wait. Elsewhere
//! those functions block and never yield, and `block_on` only unwraps them.

use std::sync::Arc;

use pollster::block_on;
use samepix_gpu::exact::{Engine, Kernel, Way};
use samepix_gpu::shader::source::{self, Atomics};
use samepix_gpu::{Destination, NONE_FOUND, Submission};
use samepix_stages::outputs::Pass;

use super::{Adapter, check};
use crate::setting::choice;
use crate::{Error, ErrorKind, Frame, Image, Pending, Rendered, Renderer, Result};

choice! {
    /// How a [`GpuRenderer`] adds and multiplies. Both ways give the same bytes.
    pub enum Arithmetic {
        /// On the adapter's floating-point units, with fences against fusing and reordering.
        Fenced = "fenced",
        /// In integers alone: several times slower, but independent of how the adapter rounds.
        Soft = "soft",
    }
}

const ANY_ARITHMETIC: &[Arithmetic] = &[Arithmetic::Fenced, Arithmetic::Soft];

/// Is told why each way was given up.
pub(crate) type Report = Arc<dyn Fn(Error) + Send + Sync>;

/// Makes the engine of a way. A test's plants faults.
pub(super) type Make = Arc<dyn Fn(&samepix_gpu::Adapter, Way) -> Engine + Send + Sync>;

/// Draws on a graphics adapter, to the same bytes as [`CpuRenderer`](crate::CpuRenderer).
///
/// Meshes and textures are uploaded once, so keep one renderer for many frames.
pub struct GpuRenderer {
    pub(super) engine: Engine,
    /// The ways that have not been tried, best last.
    others: Vec<Way>,
    /// Why no way is left, once that is so.
    defeat: Option<Error>,
    make: Make,
    report: Report,
}

impl GpuRenderer {
    /// Checks `adapter` against the CPU on a small scene. Where it fails or differs, this falls
    /// back to 32-bit atomics and then to soft arithmetic, and fails if those do too.
    ///
    /// The same is done for each kernel, when a frame first needs it.
    pub fn new(adapter: &Adapter) -> Result<Self> {
        block_on(Self::start(adapter, Arc::new(drop)))
    }

    /// Uses one kind of arithmetic, and fails if the adapter does not pass the self-check with it.
    pub fn with_arithmetic(adapter: &Adapter, arithmetic: Arithmetic) -> Result<Self> {
        block_on(Self::first_to_pass(adapter, &[arithmetic], Arc::new(Engine::new), Arc::new(drop)))
    }

    /// The arithmetic in use.
    pub fn arithmetic(&self) -> Arithmetic {
        match self.engine.way().arithmetic {
            source::Arithmetic::Fenced => Arithmetic::Fenced,
            source::Arithmetic::Soft => Arithmetic::Soft,
        }
    }

    /// The renderer may be on a new device, if a failed attempt left `adapter`'s device unusable.
    pub(crate) async fn start(adapter: &Adapter, report: Report) -> Result<Self> {
        Self::first_to_pass(adapter, ANY_ARITHMETIC, Arc::new(Engine::new), report).await
    }

    /// Starts on the first of `adapters` that can draw exactly.
    pub(crate) fn on_first_of(
        adapters: impl Iterator<Item = Result<Adapter>>,
        report: Report,
    ) -> Result<Self> {
        let mut reasons: Vec<Error> = Vec::new();
        for adapter in adapters {
            match adapter.and_then(|it| block_on(Self::start(&it, report.clone()))) {
                Ok(renderer) => {
                    reasons.into_iter().for_each(&*report);
                    return Ok(renderer);
                }
                Err(reason) => reasons.push(reason),
            }
        }
        Err(joined(&reasons))
    }

    pub(crate) fn on_any_adapter(report: Report) -> Result<Self> {
        Self::on_first_of(Adapter::each(), report)
    }

    pub(super) async fn first_to_pass(
        Adapter(adapter): &Adapter,
        kinds: &[Arithmetic],
        make: Make,
        report: Report,
    ) -> Result<Self> {
        let way = |atomics: Atomics, kind: &Arithmetic| match kind {
            Arithmetic::Fenced => Way { atomics, arithmetic: source::Arithmetic::Fenced },
            Arithmetic::Soft => Way { atomics, arithmetic: source::Arithmetic::Soft },
        };
        let first = way(adapter.atomics()[0], &kinds[0]);
        let others =
            kinds.iter().rev().map(|it| way(Atomics::Narrow, it)).filter(|it| *it != first);
        let engine = make(adapter, first);
        let mut renderer = Self { engine, others: others.collect(), defeat: None, make, report };
        renderer.check(|engine| vec![check::first_kernel(engine.way())]).await?;
        Ok(renderer)
    }

    /// Moves on until the engine can be trusted with the kernels that it is `wanted` for.
    async fn check(&mut self, wanted: impl Fn(&Engine) -> Vec<Kernel>) -> Result<()> {
        let mut reasons: Vec<Error> = Vec::new();
        while self.defeat.is_none() {
            let Err(cause) = check::cover(&self.engine, wanted(&self.engine)).await else {
                reasons.into_iter().for_each(&*self.report);
                return Ok(());
            };
            let (atomics, arithmetic) = (self.engine.way().atomics, self.arithmetic());
            reasons
                .push(cause.within(format!("with {atomics} atomics and {arithmetic} arithmetic")));
            let adapter = self.engine.adapter();
            let next = match self.others.pop() {
                Some(way) if adapter.status().is_ok() => Some((way, Ok(adapter.clone()))),
                Some(way) => Some((way, adapter.reopen().await)),
                None => None,
            };
            match next {
                Some((way, Ok(adapter))) => self.engine = (self.make)(&adapter, way),
                last => {
                    reasons.extend(last.and_then(|it| it.1.err()).map(Error::from));
                    self.defeat = Some(joined(&reasons));
                }
            }
        }
        self.defeat.clone().map_or(Ok(()), Err)
    }

    pub(super) fn has_given_up(&self) -> bool {
        self.defeat.is_some()
    }

    #[cfg(feature = "_interactive")]
    pub(crate) fn adapter(&self) -> &samepix_gpu::Adapter {
        self.engine.adapter()
    }

    /// A task that compiles and checks the kernels that `frame` lacks, or `None` if it lacks none.
    /// It may run on another thread, and returns a renderer to replace this one if it had to move on.
    #[cfg(feature = "_interactive")]
    pub(crate) fn preparation(
        &self,
        frame: &Frame,
    ) -> Option<impl AsyncFnOnce() -> Result<Option<Self>> + Send + use<>> {
        let lacks = !self.engine.trusts_all(&self.engine.schedule(&frame.passes()));
        let Self { others, defeat, make, report, .. } = self;
        lacks.then(|| {
            let (others, defeat, make, report) =
                (others.clone(), defeat.clone(), make.clone(), report.clone());
            let (mut spare, frame) = (
                Self { engine: self.engine.sibling(), others, defeat, make, report },
                frame.clone(),
            );
            async move || {
                let way = spare.engine.way();
                spare.check(|engine| engine.schedule(&frame.passes()).kernels().collect()).await?;
                Ok((spare.engine.way() != way).then_some(spare))
            }
        })
    }

    pub(crate) async fn send(
        &mut self,
        passes: &[Pass<'_>],
        destination: Destination<'_>,
    ) -> Result<Submission> {
        let mut schedule = self.engine.schedule(passes);
        if self.has_given_up() || !self.engine.trusts_all(&schedule) {
            self.defeat.clone().map_or(Ok(()), Err)?;
            // A device that an earlier frame has lost is no kernel's fault.
            self.engine.adapter().status()?;
            self.check(|engine| engine.schedule(passes).kernels().collect()).await?;
            schedule = self.engine.schedule(passes);
        }
        Ok(self.engine.submit(schedule, destination)?)
    }

    pub(crate) async fn picture(&mut self, frame: &Frame) -> Result<Image> {
        let submission = self.send(&[Pass::color(&frame.data)], Destination::Host).await?;
        Rendered::of(frame.size(), submission.collected().await?)?.into_image()
    }
}

/// One error for all the ways and adapters that have failed.
fn joined(reasons: &[Error]) -> Error {
    let texts: Vec<String> = reasons.iter().map(Error::to_string).collect();
    let text = if texts.is_empty() { NONE_FOUND.into() } else { texts.join("; ") };
    Error::new(text).of_kind(ErrorKind::Backend)
}

impl Renderer for GpuRenderer {
    fn describe(&self) -> String {
        let soft = if self.arithmetic() == Arithmetic::Soft { ", soft arithmetic" } else { "" };
        format!("gpu ({}{soft})", self.engine.adapter().name())
    }

    fn render(&mut self, frame: &Frame) -> Result<Image> {
        block_on(self.picture(frame))
    }

    fn draw(&mut self, frame: &Frame) -> Result<()> {
        Ok(block_on(self.send(&frame.passes(), Destination::Nowhere))?.collect().map(drop)?)
    }

    fn submit(&mut self, frame: &Frame) -> Result<Pending> {
        let pending =
            Pending::on_adapter(block_on(self.send(&frame.passes(), Destination::Host))?, frame);
        // Only one thread at a time may use OpenGL, and another may be the one to collect.
        if self.engine.adapter().is_opengl() {
            pending.collect().map(Pending::done)
        } else {
            Ok(pending)
        }
    }

    fn recycle(&mut self, spent: Rendered) {
        self.engine.spare = spent.into_canvas();
    }
}
