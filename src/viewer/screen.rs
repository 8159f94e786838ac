//! Which backend draws, and how its pixels reach the window.

use std::num::NonZeroU32;
use std::sync::Arc;

use winit::event_loop::OwnedDisplayHandle;
use winit::window::Window;

use super::present::Presenter;
use crate::cli::RendererFlags;
use crate::error::warn;
use crate::{Backend, CpuRenderer, Error, Frame, GpuRenderer, NativeRenderer, Renderer, Result};

type SoftSurface = softbuffer::Surface<Arc<Window>, Arc<Window>>;

enum Active {
    Cpu,
    Gpu(Box<GpuRenderer>),
    Native(Box<NativeRenderer>),
}

pub(super) struct Screen {
    active: Active,
    cpu: CpuRenderer,
    /// Once made it shows the CPU's frames too, since not every system lets a window go back.
    presenter: Option<Presenter>,
    soft_surface: Option<SoftSurface>,
    title: String,
    display: OwnedDisplayHandle,
    pub window: Arc<Window>,
}

impl Screen {
    pub fn new(
        window: Arc<Window>,
        display: OwnedDisplayHandle,
        flags: RendererFlags,
    ) -> Result<Self> {
        let mut screen = Self {
            active: Active::Cpu,
            cpu: flags.cpu()?,
            presenter: None,
            soft_surface: None,
            title: String::new(),
            display,
            window,
        };
        match flags.backend.unwrap_or(Backend::Auto) {
            Backend::Auto => {
                let has_hardware = screen.presenter().is_ok_and(|it| it.adapter.is_hardware());
                if !has_hardware || screen.switch_to(Backend::Gpu).map_err(warn).is_err() {
                    screen.presenter = None;
                }
            }
            backend => screen.switch_to(backend)?,
        }
        Ok(screen)
    }

    fn presenter(&mut self) -> Result<&mut Presenter> {
        self.soft_surface = None;
        let presenter = self
            .presenter
            .take()
            .map_or_else(|| Presenter::new(self.window.clone(), self.display.clone()), Ok)?;
        Ok(self.presenter.insert(presenter))
    }

    fn switch_to(&mut self, backend: Backend) -> Result<()> {
        self.active = match backend {
            Backend::Gpu => Active::Gpu(Box::new(GpuRenderer::new(&self.presenter()?.adapter)?)),
            Backend::Native => {
                Active::Native(Box::new(NativeRenderer::new(&self.presenter()?.adapter)?))
            }
            Backend::Cpu | Backend::Auto => Active::Cpu,
        };
        Ok(())
    }

    pub fn next_backend(&mut self) -> Result<()> {
        match self.active {
            Active::Cpu => self.switch_to(Backend::Gpu),
            Active::Gpu(_) => {
                self.switch_to(Backend::Native).inspect_err(|_| self.active = Active::Cpu)
            }
            Active::Native(_) => self.switch_to(Backend::Cpu),
        }
    }

    pub fn renderer(&mut self) -> &mut dyn Renderer {
        match &mut self.active {
            Active::Cpu => &mut self.cpu,
            Active::Gpu(renderer) => &mut **renderer,
            Active::Native(renderer) => &mut **renderer,
        }
    }

    pub fn set_title(&mut self, title: String) {
        if title != self.title {
            self.window.set_title(&title);
            self.title = title;
        }
    }

    /// Draws `frame` into the window. If the adapter fails, the CPU takes over.
    pub fn show(&mut self, frame: &Frame) -> Result<()> {
        if let Some(presenter) = &mut self.presenter {
            let shown = match &mut self.active {
                Active::Cpu => presenter.show_image(self.cpu.paint(frame)),
                Active::Gpu(renderer) => presenter.show_tiles(&mut **renderer, frame),
                Active::Native(renderer) => presenter.show_tiles(&mut **renderer, frame),
            };
            let Err(cause) = shown else { return Ok(()) };
            warn(format!("{cause}; carrying on with cpu"));
            (self.active, self.presenter) = (Active::Cpu, None);
        }
        self.show_without_adapter(frame)
            .map_err(|cause| Error::new(format!("cannot draw in the window: {cause}")))
    }

    fn show_without_adapter(
        &mut self,
        frame: &Frame,
    ) -> std::result::Result<(), softbuffer::SoftBufferError> {
        let surface = match &mut self.soft_surface {
            Some(surface) => surface,
            none => none.insert(SoftSurface::new(
                &softbuffer::Context::new(self.window.clone())?,
                self.window.clone(),
            )?),
        };
        let [width, height] =
            frame.size().map(|side| NonZeroU32::new(side).unwrap_or(NonZeroU32::MIN));
        surface.resize(width, height)?;
        let mut buffer = surface.buffer_mut()?;
        for (word, &[r, g, b, _]) in buffer.iter_mut().zip(self.cpu.paint(frame).pixels()) {
            *word = u32::from_be_bytes([0, r, g, b]);
        }
        self.window.pre_present_notify();
        buffer.present()
    }
}
