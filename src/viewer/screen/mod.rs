//! Gets the picture and the overlay into the window, through an adapter or without one.
//!
//! Nothing that goes wrong here ends the viewer: without its adapter it carries on with `cpu`.
//! `cpu` also draws the same bytes in place of `gpu` while that starts or compiles on another
//! thread.

mod adapter;
mod background;
mod soft;

use std::sync::Arc;

use winit::event_loop::OwnedDisplayHandle;
use winit::window::Window;

use super::job::Wake;
use super::overlay::{Shapes, Textures};
use super::state::State;
use super::state::engines::{Engine, Preparation, made_once};
use crate::console::warn;
use crate::{Adapter, Backend, GpuRenderer, Renderer, Result};
use adapter::Presenter;
use background::Background;
pub(crate) use background::is_at_work;
use soft::SoftPresenter;

pub(super) struct Screen {
    /// Once made, it shows the CPU's pictures too, since not every system lets a window return to
    /// software presentation.
    presenter: Option<Presenter>,
    soft: Option<SoftPresenter>,
    background: Option<Background>,
    /// What the command line asked for, until `gpu` has started.
    asked: Option<Backend>,
    wake: Wake,
    /// Set so that a failure to draw in the window is reported only once.
    has_warned: bool,
    has_had_swap_chain: bool,
    display: OwnedDisplayHandle,
    window: Arc<Window>,
}

impl Screen {
    pub fn new(window: Arc<Window>, display: OwnedDisplayHandle, wake: Wake) -> Self {
        Self {
            presenter: None,
            soft: None,
            background: None,
            asked: None,
            wake,
            has_warned: false,
            has_had_swap_chain: false,
            display,
            window,
        }
    }

    /// A backend that was asked for by name must work.
    pub fn start(&mut self, state: &mut State, backend: Backend) -> Result<()> {
        let engine = match backend {
            Backend::Cpu => return Ok(()),
            Backend::Native => Engine::Native,
            Backend::Gpu => Engine::Gpu,
            Backend::Auto if self.open_adapter(state).is_ok_and(|it| it.adapter.is_hardware()) => {
                Engine::Gpu
            }
            Backend::Auto => {
                state.engines.detach();
                self.presenter = None;
                return Ok(());
            }
        };
        self.open_adapter(state)?;
        if engine == Engine::Native {
            state.engines.renderer(engine)?;
        }
        state.draw_with(engine);
        self.asked = Some(backend);
        Ok(())
    }

    /// Starts on whatever `gpu` lacks for the state's frame.
    fn prepare_gpu(&mut self, state: &mut State) {
        let next = state.next_preparation(self.background.is_some());
        let Some((next, presenter)) = next.zip(self.presenter.as_ref()) else { return };
        let (adapter, wake) = (&presenter.adapter, &self.wake);
        self.background = Some(match next {
            Preparation::Compile(compile) => {
                background::start(adapter, wake, || pollster::block_on(compile()))
            }
            Preparation::Start => {
                let frame = state.session.settled.frame_as(state.request().draft).clone();
                let adapters = presenter.adapters();
                let may_be_software = self.asked != Some(Backend::Auto);
                let suits = move |it: &Adapter| may_be_software || it.is_hardware();
                background::start(adapter, wake, move || {
                    let adapters = adapters.filter(|it| it.as_ref().is_ok_and(suits));
                    let mut gpu = GpuRenderer::on_first_of(adapters, Arc::new(warn))?;
                    // Uploads the scene and compiles for it. Any failure recurs when the window
                    // draws.
                    drop(gpu.draw(&frame));
                    Ok(Some(gpu))
                })
            }
        });
    }

    /// Takes in what another thread has finished. Fails only if `--backend gpu` cannot start.
    pub fn poll(&mut self, state: &mut State) -> Result<()> {
        let Some(outcome) = self.background.as_ref().and_then(Background::outcome) else {
            return Ok(());
        };
        self.background = None;
        let adopted = outcome.and_then(|started| {
            // The window may have lost its adapter meanwhile.
            let Some(gpu) = started.filter(|_| self.presenter.is_some()) else { return Ok(()) };
            self.presenter =
                self.presenter.take().map(|it| it.move_to(gpu.adapter())).transpose()?;
            state.engines.adopt(gpu);
            Ok(())
        });
        // The window's picture may have gone with its device.
        state.picture.forget();
        match (adopted, self.asked.take()) {
            (Err(cause), Some(Backend::Gpu)) => return Err(cause),
            (Err(cause), _) => self.lose_adapter(state, cause),
            (Ok(()), _) => {}
        }
        Ok(())
    }

    /// Whether an adapter has finished a frame since this was last asked.
    pub fn has_finished_frames(&mut self, state: &mut State) -> bool {
        state.picture.poll(state.now()).unwrap_or_else(|cause| {
            self.lose_adapter(state, cause);
            false
        })
    }

    fn lose_adapter(&mut self, state: &mut State, cause: crate::Error) {
        state.lose_adapter(cause);
        self.presenter = None;
    }

    fn open_adapter(&mut self, state: &mut State) -> Result<&mut Presenter> {
        self.soft = None;
        made_once(&mut self.presenter, || {
            Presenter::new(self.window.clone(), self.display.clone())
                .inspect(|it| state.engines.attach(Adapter(it.adapter.clone())))
        })
    }

    /// Draws the state's picture, unless the cached one is up to date.
    pub fn draw_picture(&mut self, state: &mut State) {
        if state.is_stale()
            && let Err(cause) = self.try_to_draw(state)
        {
            self.lose_adapter(state, cause);
            state.draw(None).unwrap_or_else(warn);
        }
    }

    fn try_to_draw(&mut self, state: &mut State) -> Result<()> {
        if state.wanted_engines().any(Engine::needs_adapter) {
            self.open_adapter(state)?;
        }
        state.settle();
        self.prepare_gpu(state);
        match &mut self.presenter {
            Some(presenter) => presenter.draw_picture(state),
            None => state.draw(None),
        }
    }

    /// Whether the window must be replaced. Once it has had a flip-model swap chain, Windows shows
    /// nothing that GDI paints in it, and that is how a picture is shown with no adapter.
    pub fn is_spent(&self) -> bool {
        cfg!(windows) && self.has_had_swap_chain && self.presenter.is_none()
    }

    pub fn present(&mut self, state: &mut State, overlay: Option<(&Shapes, &Textures)>) {
        if self.is_spent() {
            return;
        }
        if let Some(presenter) = &mut self.presenter {
            self.has_had_swap_chain = true;
            if let Err(cause) = presenter.present(overlay) {
                // The picture is stale now, so the window will be drawn again.
                self.lose_adapter(state, cause);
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
