//! The renderers that the viewer can draw with, each made when it is first wanted.

use samepix_gpu::{Destination, Submission};
use samepix_stages::outputs::Pass;

use crate::error::bail;
use crate::setting::{Choice, choice};
use crate::viewer::bindings::IN_PAGE;
use crate::{
    Adapter, CpuRenderer, Frame, GpuRenderer, Image, NativeRenderer, Renderer, Result, Simd,
};

choice! {
    /// A backend. `Scalar` gives a machine with no adapter something to compare `Cpu` with.
    pub(crate) enum Engine {
        Cpu = "cpu",
        Gpu = "gpu",
        Native = "native",
        Scalar = "scalar",
    }
}

impl Engine {
    /// A page leaves out `native`, which would only be sent along to be compared with.
    pub fn offered() -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(|it| !IN_PAGE || *it != Self::Native)
    }

    pub fn needs_adapter(self) -> bool {
        matches!(self, Self::Gpu | Self::Native)
    }
}

/// What `gpu` needs before it can draw a frame with no pause.
pub(crate) enum Preparation<Task> {
    Start,
    Compile(Task),
}

pub(crate) struct Engines {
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

    #[cfg(feature = "viewer")]
    pub fn attach(&mut self, adapter: Adapter) {
        self.adapter = Some(adapter);
    }

    pub fn gpu(&self) -> Option<&GpuRenderer> {
        self.gpu.as_ref()
    }

    /// Adopts `gpu`. From now on `native` uses the same device.
    pub fn adopt(&mut self, gpu: GpuRenderer) {
        (self.adapter, self.native) = (Some(Adapter(gpu.adapter().clone())), None);
        self.gpu = Some(gpu);
    }

    pub fn detach(&mut self) {
        (self.gpu, self.native, self.adapter) = (None, None, None);
    }

    pub fn renderer(&mut self, engine: Engine) -> Result<&mut dyn Renderer> {
        Ok(match engine {
            Engine::Cpu => &mut self.cpu,
            Engine::Scalar => &mut self.scalar,
            Engine::Gpu => self.started_gpu()?,
            Engine::Native => self.started_native()?,
        })
    }

    pub async fn render(&mut self, engine: Engine, frame: &Frame) -> Result<Image> {
        match engine {
            Engine::Gpu => self.started_gpu()?.picture(frame).await,
            _ => self.renderer(engine)?.render(frame),
        }
    }

    /// Starts to draw `frame` into `target`, with `native` if `engine` names it and otherwise `gpu`.
    pub async fn send(
        &mut self,
        engine: Engine,
        frame: &Frame,
        target: &wgpu::Texture,
    ) -> Result<Submission> {
        let destination = Destination::Texture(target);
        if engine == Engine::Native {
            return Ok(self.started_native()?.0.submit(&frame.data, destination)?);
        }
        self.started_gpu()?.send(&[Pass::color(&frame.data)], destination).await
    }

    fn started_gpu(&mut self) -> Result<&mut GpuRenderer> {
        made_once(&mut self.gpu, || GpuRenderer::new(needed(&self.adapter, Engine::Gpu)?))
    }

    fn started_native(&mut self) -> Result<&mut NativeRenderer> {
        made_once(&mut self.native, || NativeRenderer::new(needed(&self.adapter, Engine::Native)?))
    }
}

fn needed(adapter: &Option<Adapter>, engine: Engine) -> Result<&Adapter> {
    let Some(adapter) = adapter else { bail!("the {engine} backend needs a graphics adapter") };
    Ok(adapter)
}

pub(crate) fn made_once<T, E>(
    slot: &mut Option<T>,
    make: impl FnOnce() -> std::result::Result<T, E>,
) -> std::result::Result<&mut T, E> {
    let made = slot.take().map_or_else(make, Ok)?;
    Ok(slot.insert(made))
}
