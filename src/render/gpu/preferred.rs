//! The `auto` backend on a machine that has a GPU.

use std::sync::Arc;

use super::{Adapter, GpuRenderer};
use crate::{CpuRenderer, Error, ErrorKind, Frame, Image, Pending, Rendered, Renderer, Result};

/// Draws on the GPU until that fails a self-check in every way, and from then on on the CPU. The CPU
/// also draws each frame that does not fit on the GPU.
pub(crate) struct Preferred {
    gpu: Option<GpuRenderer>,
    cpu: CpuRenderer,
    report: fn(Error),
    /// The primitives of a frame that did not fit. The GPU is still tried for smaller ones.
    too_many: u32,
}

impl Preferred {
    /// Starts on a real GPU, if one can draw exactly. A software adapter is slower than `cpu`.
    pub fn on_hardware(report: fn(Error)) -> Option<Self> {
        let mut adapters = Adapter::each().flatten().take_while(Adapter::is_hardware);
        let start = |it: Adapter| pollster::block_on(GpuRenderer::start(&it, Arc::new(report)));
        let gpu = adapters.find_map(|it| start(it).map_err(report).ok())?;
        Some(Self::around(gpu, report))
    }

    pub(super) fn around(gpu: GpuRenderer, report: fn(Error)) -> Self {
        Self { gpu: Some(gpu), cpu: CpuRenderer::new(), report, too_many: u32::MAX }
    }

    fn with<T>(
        &mut self,
        frame: &Frame,
        draw: impl Fn(&mut dyn Renderer) -> Result<T>,
    ) -> Result<T> {
        let primitives = frame.data.primitives();
        if let Some(gpu) = self.gpu.as_mut().filter(|_| primitives < self.too_many) {
            match draw(gpu) {
                Err(cause) if gpu.has_given_up() => {
                    (self.report)(cause);
                    self.gpu = None;
                }
                Err(cause) if cause.kind() == ErrorKind::Limit => {
                    (self.report)(Error::new(format!("{cause}; cpu draws the same picture")));
                    self.too_many = primitives;
                }
                outcome => return outcome,
            }
        }
        draw(&mut self.cpu)
    }
}

impl Renderer for Preferred {
    fn describe(&self) -> String {
        self.gpu.as_ref().map_or_else(|| self.cpu.describe(), Renderer::describe)
    }

    fn render(&mut self, frame: &Frame) -> Result<Image> {
        self.with(frame, |it| it.render(frame))
    }

    fn draw(&mut self, frame: &Frame) -> Result<()> {
        self.with(frame, |it| it.draw(frame))
    }

    fn submit(&mut self, frame: &Frame) -> Result<Pending> {
        self.with(frame, |it| it.submit(frame))
    }

    fn recycle(&mut self, spent: Rendered) {
        match &mut self.gpu {
            Some(gpu) => gpu.recycle(spent),
            None => self.cpu.recycle(spent),
        }
    }
}
