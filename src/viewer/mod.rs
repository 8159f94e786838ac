//! The window: winit's events go to a [`Session`], and its frames to a [`Screen`].
//!
//! A frame is drawn only when something has changed, so an idle viewer uses no processor time.

mod keys;
mod present;
mod screen;
mod session;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use glam::DVec2;
use winit::application::ApplicationHandler;
use winit::dpi::{LogicalSize, PhysicalSize, Size};
use winit::event::{ElementState, MouseButton, MouseScrollDelta, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow, EventLoop};
use winit::keyboard::ModifiersState;
use winit::window::{Window, WindowId};

use crate::cli::{RendererFlags, load, say, stem};
use crate::error::warn;
use crate::{Error, Result, View};
use keys::Action;
use screen::Screen;
use session::{Drag, Session};

/// Paces an animation where nothing waits for the screen.
const SHORTEST_FRAME: Duration = Duration::from_millis(12);

/// Connects to the display, or says why there is none.
pub(crate) fn connect() -> std::result::Result<EventLoop<()>, &'static str> {
    EventLoop::new().map_err(|_| "there is no display")
}

/// Shows the first of `files`, or the built-in scene, until the window is closed.
pub(crate) fn run(
    display: EventLoop<()>,
    files: Vec<PathBuf>,
    view: View,
    flags: RendererFlags,
) -> Result<()> {
    let session = Session::new(load(files.first().map(PathBuf::as_path))?, view)?;
    let mut viewer = Viewer {
        files,
        shown: 0,
        flags,
        session,
        screen: None,
        pointer: DVec2::ZERO,
        drag: None,
        modifiers: Default::default(),
        played_at: None,
        outcome: Ok(()),
    };
    display.run_app(&mut viewer).map_err(Error::new)?;
    viewer.outcome
}

struct Viewer {
    files: Vec<PathBuf>,
    shown: usize,
    flags: RendererFlags,
    session: Session,
    screen: Option<Screen>,
    /// In physical pixels.
    pointer: DVec2,
    drag: Option<Drag>,
    modifiers: ModifiersState,
    /// When the last frame of a playing animation was drawn.
    played_at: Option<Instant>,
    outcome: Result<()>,
}

impl Viewer {
    fn file(&self) -> Option<&Path> {
        self.files.get(self.shown).map(PathBuf::as_path)
    }

    fn open_window(&mut self, events: &ActiveEventLoop) -> Result<()> {
        let [width, height] = self.session.size();
        // `--size` counts physical pixels, as `render` does; the default grows with the screen's.
        let size: Size = if self.session.has_given_size() {
            PhysicalSize::new(width, height).into()
        } else {
            LogicalSize::new(width, height).into()
        };
        let attributes = Window::default_attributes().with_title("samepix").with_inner_size(size);
        let window = Arc::new(events.create_window(attributes).map_err(Error::new)?);
        self.session.resize(window.inner_size().into());
        self.screen = Some(Screen::new(window, events.owned_display_handle(), self.flags)?);
        Ok(())
    }

    fn handle(&mut self, events: &ActiveEventLoop, event: WindowEvent) -> Result<()> {
        let before = self.session.view();
        match event {
            WindowEvent::CloseRequested => events.exit(),
            WindowEvent::RedrawRequested => return self.redraw(),
            WindowEvent::Resized(size) => self.session.resize(size.into()),
            WindowEvent::ModifiersChanged(modifiers) => self.modifiers = modifiers.state(),
            WindowEvent::KeyboardInput { event, is_synthetic: false, .. }
                if event.state.is_pressed() && !event.repeat =>
            {
                if let Some(action) = keys::action_of(&event, self.modifiers) {
                    self.act(events, action).unwrap_or_else(warn);
                }
            }
            WindowEvent::MouseInput { state: ElementState::Released, .. } => self.drag = None,
            WindowEvent::MouseInput { button, .. } => {
                self.drag = match button {
                    MouseButton::Left if !self.modifiers.shift_key() => Some(Drag::Orbit),
                    MouseButton::Left | MouseButton::Middle => Some(Drag::Pan),
                    MouseButton::Right => Some(Drag::Zoom),
                    _ => None,
                };
            }
            WindowEvent::CursorMoved { position, .. } => {
                let from = std::mem::replace(&mut self.pointer, DVec2::new(position.x, position.y));
                if let Some(drag) = self.drag {
                    self.session.drag(drag, self.pointer - from);
                }
            }
            WindowEvent::MouseWheel { delta: MouseScrollDelta::LineDelta(_, notches), .. } => {
                self.session.scroll(notches.into())
            }
            WindowEvent::MouseWheel { delta: MouseScrollDelta::PixelDelta(pixels), .. } => {
                self.session.scroll(pixels.y / 40.0)
            }
            _ => {}
        }
        if self.session.view() != before {
            self.request_redraw();
        }
        Ok(())
    }

    fn request_redraw(&self) {
        if let Some(screen) = &self.screen {
            screen.window.request_redraw();
        }
    }

    fn act(&mut self, events: &ActiveEventLoop, action: Action) -> Result<()> {
        let Some(screen) = &mut self.screen else { return Ok(()) };
        match action {
            Action::Change(change) => self.session.change(change),
            Action::Quit => events.exit(),
            Action::NextBackend => screen.next_backend()?,
            Action::Screenshot => {
                let image = screen.renderer().render(&self.session.frame()?)?;
                let names = (1..).map(|number: u32| {
                    PathBuf::from(format!("{}-{number}.png", stem(self.file())))
                });
                let name = names.into_iter().find(|name| !name.exists()).unwrap_or_default();
                image.save(&name)?;
                say(format!("Wrote {}", name.display()))?;
            }
            Action::StepFiles(step) if self.files.len() > 1 => {
                self.shown =
                    (self.shown as isize + step).rem_euclid(self.files.len() as isize) as usize;
                self.session.show(load(self.file())?)?;
            }
            Action::StepFiles(_) => {}
        }
        self.request_redraw();
        Ok(())
    }

    fn redraw(&mut self) -> Result<()> {
        let name = self
            .file()
            .and_then(Path::file_name)
            .map_or("still life".into(), |it| it.to_string_lossy().into_owned());
        let Some(screen) = &mut self.screen else { return Ok(()) };
        let now = Instant::now();
        self.session.advance(self.played_at.map_or(0.0, |last| (now - last).as_secs_f64()));
        self.played_at = self.session.is_playing().then_some(now);
        screen.show(&self.session.frame_for_window()?)?;
        let title = format!(
            "{name} - samepix - {} - {}",
            screen.renderer().describe(),
            self.session.describe()
        );
        screen.set_title(title);
        Ok(())
    }

    fn stop_on_error(&mut self, events: &ActiveEventLoop, outcome: Result<()>) {
        if outcome.is_err() {
            self.outcome = outcome;
            events.exit();
        }
    }
}

impl ApplicationHandler for Viewer {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if self.screen.is_none() {
            let outcome = self.open_window(events);
            self.stop_on_error(events, outcome);
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, _: WindowId, event: WindowEvent) {
        let outcome = self.handle(events, event);
        self.stop_on_error(events, outcome);
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        events.set_control_flow(ControlFlow::Wait);
        match self.played_at.map(|last| last + SHORTEST_FRAME) {
            Some(due) if due > Instant::now() => {
                events.set_control_flow(ControlFlow::WaitUntil(due))
            }
            Some(_) => self.request_redraw(),
            None => {}
        }
    }

    // A surface must go before the connection to the display does.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.screen = None;
    }
}
