//! The renderers that the viewer can draw with, each made when it is first wanted.

use crate::error::bail;
use crate::render::gpu::TileRenderer;
use crate::setting::choice;
use crate::{Adapter, CpuRenderer, GpuRenderer, NativeRenderer, Renderer, Result, Simd};

choice! {
    /// A backend. `Scalar` gives a machine with no adapter something to compare `Cpu` with.
    pub(super) enum Engine {
        Cpu = "cpu",
        Gpu = "gpu",
        Native = "native",
        Scalar = "scalar",
    }
}

impl Engine {
    pub fn needs_adapter(self) -> bool {
        matches!(self, Self::Gpu | Self::Native)
    }
}

pub(super) struct Engines {
    pub cpu: CpuRenderer,
    scalar: CpuRenderer,
    adapter: Option<Adapter>,
    gpu: Option<GpuRenderer>,
    native: Option<NativeRenderer>,
}

impl Engines {
    pub fn new(cpu: CpuRenderer) -> Result<Self> {
        let scalar = CpuRenderer::new().simd(Simd::Scalar)?;
        Ok(Self { cpu, scalar, adapter: None, gpu: None, native: None })
    }

    pub fn attach(&mut self, adapter: Adapter) {
        self.adapter = Some(adapter);
    }

    pub fn gpu(&self) -> Option<&GpuRenderer> {
        self.gpu.as_ref()
    }

    /// Adopts `gpu`. From now on `native` uses the same device.
    pub fn adopt(&mut self, gpu: GpuRenderer) {
        (self.adapter, self.native) = (Some(gpu.adapter().clone()), None);
        self.gpu = Some(gpu);
    }

    pub fn detach(&mut self) {
        (self.gpu, self.native, self.adapter) = (None, None, None);
    }

    pub fn renderer(&mut self, engine: Engine) -> Result<&mut dyn Renderer> {
        Ok(match engine {
            Engine::Cpu => &mut self.cpu,
            Engine::Scalar => &mut self.scalar,
            Engine::Gpu | Engine::Native => self.on_adapter(engine)?,
        })
    }

    /// The `native` renderer if `engine` names it, and otherwise the `gpu` one.
    pub fn on_adapter(&mut self, engine: Engine) -> Result<&mut dyn TileRenderer> {
        let Some(adapter) = &self.adapter else {
            bail!("the {engine} backend needs a graphics adapter")
        };
        Ok(if engine == Engine::Native {
            made_once(&mut self.native, || NativeRenderer::new(adapter))?
        } else {
            made_once(&mut self.gpu, || GpuRenderer::new(adapter))?
        })
    }
}

pub(super) fn made_once<T, E>(
    slot: &mut Option<T>,
    make: impl FnOnce() -> std::result::Result<T, E>,
) -> std::result::Result<&mut T, E> {
    let made = slot.take().map_or_else(make, Ok)?;
    Ok(slot.insert(made))
}
