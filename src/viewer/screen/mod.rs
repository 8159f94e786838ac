//! Gets the picture and the overlay into the window, through an adapter or without one.
//!
//! Nothing that goes wrong here ends the viewer: without its adapter it carries on with `cpu`.

mod adapter;
mod soft;

use std::sync::Arc;

use winit::event_loop::OwnedDisplayHandle;
use winit::window::Window;

use super::engines::{Engine, made_once};
use super::overlay::{Shapes, Textures};
use super::state::State;
use crate::error::warn;
use crate::render::gpu::TileRenderer;
use crate::{Adapter, Backend, GpuRenderer, Result};
use adapter::Presenter;
use soft::SoftPresenter;

pub(super) struct Screen {
    /// Once made it shows the CPU's pictures too, since not every system lets a window go back.
    presenter: Option<Presenter>,
    soft: Option<SoftPresenter>,
    /// So that a window that cannot be drawn in is told of once.
    has_warned: bool,
    display: OwnedDisplayHandle,
    window: Arc<Window>,
}

impl Screen {
    pub fn new(window: Arc<Window>, display: OwnedDisplayHandle) -> Self {
        Self { presenter: None, soft: None, has_warned: false, display, window }
    }

    /// A backend that was asked for by name must work.
    pub fn start(&mut self, state: &mut State, backend: Backend) -> Result<()> {
        match backend {
            Backend::Cpu => {}
            Backend::Gpu => {
                self.start_gpu(state, |_| true)?;
                state.draw_with(Engine::Gpu);
            }
            Backend::Native => {
                self.open_adapter(state)?;
                state.engines.renderer(Engine::Native)?;
                state.draw_with(Engine::Native);
            }
            Backend::Auto => {
                let has_hardware =
                    self.open_adapter(state).is_ok_and(|it| it.adapter.is_hardware());
                if has_hardware && self.start_gpu(state, Adapter::is_hardware).map_err(warn).is_ok()
                {
                    state.draw_with(Engine::Gpu);
                } else {
                    state.engines.detach();
                    self.presenter = None;
                }
            }
        }
        Ok(())
    }

    /// Starts `gpu` on the first adapter that `suits` and draws exactly, and shows the window there.
    fn start_gpu(&mut self, state: &mut State, suits: fn(&Adapter) -> bool) -> Result<()> {
        let adapters = self.open_adapter(state)?.adapters();
        let adapters = adapters.filter(|it| it.as_ref().is_ok_and(suits));
        let gpu = GpuRenderer::on_first_of(adapters, &mut warn)?;
        self.presenter = self.presenter.take().map(|it| it.move_to(gpu.adapter())).transpose()?;
        state.engines.adopt(gpu);
        Ok(())
    }

    fn open_adapter(&mut self, state: &mut State) -> Result<&mut Presenter> {
        self.soft = None;
        made_once(&mut self.presenter, || {
            Presenter::new(self.window.clone(), self.display.clone())
                .inspect(|it| state.engines.attach(it.adapter.clone()))
        })
    }

    /// Draws the state's picture, unless it is the one that is kept.
    pub fn draw_picture(&mut self, state: &mut State) {
        if state.is_stale()
            && let Err(cause) = self.try_to_draw(state)
        {
            state.lose_adapter(cause);
            self.presenter = None;
            state.draw(None).unwrap_or_else(warn);
        }
    }

    fn try_to_draw(&mut self, state: &mut State) -> Result<()> {
        if state.order.engines().any(Engine::needs_adapter) {
            self.open_adapter(state)?;
        }
        if state.order.engines().any(|it| it == Engine::Gpu) && !state.engines.has_gpu() {
            self.start_gpu(state, |_| true)?;
        }
        match &mut self.presenter {
            Some(presenter) => presenter.draw_picture(state),
            None => state.draw(None),
        }
    }

    pub fn present(&mut self, state: &mut State, overlay: Option<(&Shapes, &Textures)>) {
        if let Some(presenter) = &mut self.presenter {
            if let Err(cause) = presenter.present(overlay) {
                // The picture is stale now, so the window will be drawn again.
                state.lose_adapter(cause);
                self.presenter = None;
            }
            return;
        }
        let shown = made_once(&mut self.soft, || SoftPresenter::new(self.window.clone()))
            .and_then(|it| it.present(&state.picture.image, overlay));
        let had_warned = std::mem::replace(&mut self.has_warned, shown.is_err());
        if let Err(cause) = shown {
            self.soft = None;
            if !had_warned {
                warn(format!("cannot draw in the window: {cause}"));
                self.window.request_redraw();
            }
        }
    }
}
