//! From a [`Frame`] to an [`Image`], by any of three backends.

mod arrays;
#[cfg(feature = "cli")]
mod batch;
mod cpu;
#[cfg(feature = "cli")]
mod draft;
mod environment;
mod frame;
#[cfg(feature = "gpu")]
pub(crate) mod gpu;
mod inspect;
mod pending;
mod prepared;
#[cfg(test)]
mod tests;

pub use arrays::Arrays;
#[cfg(feature = "cli")]
pub use batch::{Batch, BatchRenderer, outputs_for};
#[cfg(feature = "viewer")]
pub(crate) use cpu::pool_of;
pub use cpu::{CpuRenderer, Simd};
#[cfg(feature = "cli")]
pub(crate) use draft::Draft;
#[cfg(feature = "_interactive")]
pub(crate) use frame::DEFAULT_AMBIENT;
pub(crate) use frame::Memo;
pub use frame::{Frame, Outputs};
#[cfg(feature = "gpu")]
pub use gpu::{Adapter, Arithmetic, GpuRenderer, NativeRenderer};
#[cfg(feature = "_interactive")]
pub(crate) use inspect::{Explanation, Probe};
pub(crate) use inspect::{Shown, parts_shown};
pub use pending::{Pending, Rendered};
pub use prepared::Prepared;

use samepix_stages::outputs::Pass;

use crate::setting::choice;
use crate::{Error, Image, Result, Scene, View};

impl Scene {
    /// Draws one picture on the CPU. For many, keep a [`Renderer`], which reuses its work.
    pub fn render(&self, view: &View) -> Result<Image> {
        CpuRenderer::new().render(&Frame::new(self, view)?)
    }
}

/// Something that draws frames.
pub trait Renderer: Send {
    /// The backend and what it runs on, for people to read.
    fn describe(&self) -> String;

    /// What it cannot draw of `frame`, if anything. The exact backends draw it all.
    fn warning(&self, _frame: &Frame) -> Option<String> {
        None
    }

    /// Draws `frame` and returns its pixels.
    fn render(&mut self, frame: &Frame) -> Result<Image>;

    /// Draws all of `frame`'s outputs and waits for them, without fetching them. This is what to time.
    fn draw(&mut self, frame: &Frame) -> Result<()>;

    /// Starts to draw all of `frame`'s outputs. An adapter goes on while the caller makes the next
    /// frame, and the CPU has finished when this returns.
    ///
    /// Unless a renderer has its own way, the picture is [`render`](Self::render)'s and the arrays
    /// are drawn on the CPU.
    fn submit(&mut self, frame: &Frame) -> Result<Pending> {
        let image = (frame.outputs() != Outputs::Arrays).then(|| self.render(frame)).transpose()?;
        let passes = frame.passes().into_iter().filter(|it| it.has_arrays);
        let passes: Vec<Pass> = passes.map(|it| Pass { has_color: false, ..it }).collect();
        let Rendered { arrays, .. } = CpuRenderer::new().fetch(frame.size(), &passes)?;
        Ok(Pending::drawn(Rendered { image, arrays }, frame))
    }

    /// Takes back outputs that are no longer needed, whose memory the exact backends use for the
    /// next frame of that size. New memory for all the arrays can take longer than drawing them.
    fn recycle(&mut self, _spent: Rendered) {}
}

choice! {
    /// A kind of [`Renderer`].
    pub enum Backend {
        /// `Gpu` on a hardware adapter that passes the self-check, otherwise `Cpu`.
        Auto = "auto",
        /// Compute shaders through wgpu. Exact.
        Gpu = "gpu",
        /// Threads and SIMD. Exact.
        Cpu = "cpu",
        /// The adapter's own rasterizer. Its pixels vary from driver to driver.
        Native = "native",
    }
}

impl Backend {
    /// A renderer of this kind. `Gpu` and `Native` fail where there is no adapter.
    pub fn renderer(self) -> Result<Box<dyn Renderer>> {
        Ok(self.on_adapter(drop)?.unwrap_or_else(|| Box::new(CpuRenderer::new())))
    }

    /// `None` where the CPU is to draw. `report` is told why each better way was given up.
    #[cfg_attr(not(feature = "gpu"), expect(unused_variables, reason = "there is only one way"))]
    pub(crate) fn on_adapter(self, report: fn(Error)) -> Result<Option<Box<dyn Renderer>>> {
        Ok(match self {
            Self::Cpu => None,
            #[cfg(feature = "gpu")]
            Self::Auto => gpu::Preferred::on_hardware(report).map(|it| Box::new(it) as _),
            #[cfg(feature = "gpu")]
            Self::Gpu => Some(Box::new(GpuRenderer::on_any_adapter(std::sync::Arc::new(report))?)),
            #[cfg(feature = "gpu")]
            Self::Native => Some(Box::new(NativeRenderer::new(&Adapter::find()?)?)),
            #[cfg(not(feature = "gpu"))]
            Self::Auto => None,
            #[cfg(not(feature = "gpu"))]
            Self::Gpu | Self::Native => {
                crate::error::bail!(Backend, "the {self} backend needs samepix's `gpu` feature")
            }
        })
    }
}
