//! From a [`Frame`] to an [`Image`], by any of three backends.

mod cache;
mod constants;
mod cpu;
mod frame;
#[cfg(feature = "gpu")]
pub(crate) mod gpu;
mod params;
mod stages;

#[cfg(feature = "viewer")]
pub(crate) use cpu::Probe;
pub use cpu::{CpuRenderer, Simd};
pub use frame::Frame;
#[cfg(feature = "viewer")]
pub(crate) use frame::SKY;
#[cfg(feature = "gpu")]
pub use gpu::{Adapter, Arithmetic, GpuRenderer, NativeRenderer};

use crate::setting::choice;
use crate::{Image, Result, Scene, View};

impl Scene {
    /// Draws one picture on the CPU. For many, keep a [`Renderer`], which remembers each mesh.
    pub fn render(&self, view: &View) -> Result<Image> {
        CpuRenderer::new().render(&Frame::new(self, view)?)
    }
}

/// Something that draws frames.
pub trait Renderer: Send {
    /// The backend and what it runs on, for people to read.
    fn describe(&self) -> String;

    /// Draws `frame` and returns its pixels.
    fn render(&mut self, frame: &Frame) -> Result<Image>;

    /// Draws `frame` whole and waits for it, without fetching the pixels. This is what to time.
    fn draw(&mut self, frame: &Frame) -> Result<()>;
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
        match self {
            Self::Cpu => Ok(Box::new(CpuRenderer::new())),
            Self::Auto => Ok(hardware_renderer().unwrap_or_else(|| Box::new(CpuRenderer::new()))),
            #[cfg(feature = "gpu")]
            Self::Gpu => Ok(Box::new(GpuRenderer::new(&Adapter::find()?)?)),
            #[cfg(feature = "gpu")]
            Self::Native => Ok(Box::new(NativeRenderer::new(&Adapter::find()?)?)),
            #[cfg(not(feature = "gpu"))]
            Self::Gpu | Self::Native => {
                crate::error::bail!("the {self} backend needs samepix's `gpu` feature")
            }
        }
    }
}

/// An exact renderer on a real GPU, if there is one. A software adapter is slower than `cpu`.
pub(crate) fn hardware_renderer() -> Option<Box<dyn Renderer>> {
    #[cfg(feature = "gpu")]
    if let Ok(adapter) = Adapter::find()
        && adapter.is_hardware()
        && let Ok(renderer) = GpuRenderer::new(&adapter)
    {
        return Some(Box::new(renderer));
    }
    None
}
