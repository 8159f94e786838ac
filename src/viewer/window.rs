//! The event loop: winit's events go to the overlay or to the state, and frames to the screen.

use std::sync::Arc;
use std::time::{Duration, Instant};

use egui::{Modifiers, PointerButton};
use glam::DVec2;
use winit::application::ApplicationHandler;
use winit::dpi::{LogicalSize, PhysicalSize, Size};
use winit::event::{ElementState, KeyEvent, MouseButton, MouseScrollDelta, WindowEvent};
use winit::event_loop::{ActiveEventLoop, ControlFlow};
use winit::keyboard::{self, PhysicalKey};
use winit::window::{Window, WindowId};

use super::bindings::Key;
use super::host::Host;
use super::job::Wake;
use super::overlay::{self, Overlay};
use super::pointer::{Event, NOTCH, Pointer};
use super::screen::Screen;
use super::state::State;
use crate::console::warn;
use crate::{Backend, Error, Result};

/// How often an adapter is asked whether it has finished, and how soon its time is then shown.
const ADAPTER_POLL: Duration = Duration::from_millis(2);
const TIME_SHOWN_WITHIN: Duration = Duration::from_millis(100);

pub(super) struct Application {
    pub host: Host,
    backend: Backend,
    wake: Wake,
    shown: Option<Shown>,
    pointer: Pointer,
    /// Files dropped together arrive one by one.
    dropped: Vec<std::path::PathBuf>,
    /// Whether the window's size is the user's own, and not that of a flag or a script.
    has_free_size: bool,
    pub outcome: Result<()>,
}

/// What exists only while there is a window.
struct Shown {
    screen: Screen,
    overlay: Overlay,
    input: egui_winit::State,
    window: Arc<Window>,
    title: String,
    /// A window that is minimised or covered is not drawn, even while an animation plays.
    has_area: bool,
    is_occluded: bool,
    /// When the overlay next wants to be drawn.
    overlay_due: Option<Instant>,
}

impl Application {
    pub fn new(host: Host, backend: Backend, wake: Wake) -> Self {
        let pointer = Pointer::default();
        Self {
            host,
            backend,
            wake,
            shown: None,
            pointer,
            dropped: Vec::new(),
            has_free_size: false,
            outcome: Ok(()),
        }
    }

    /// `old` is a window whose place it takes.
    fn open(&mut self, events: &ActiveEventLoop, old: Option<&Window>) -> Result<Shown> {
        let session = &mut self.host.state.session;
        if old.is_none() {
            self.has_free_size = !session.has_given_size() && session.scene.view.size.is_none();
        }
        let remembered =
            self.host.preferences.size().filter(|_| self.has_free_size && old.is_none());
        let [width, height] = remembered.unwrap_or(session.size());
        // `--size` counts physical pixels, as in `render`. The default size follows the screen's
        // scale.
        let size: Size = if session.has_given_size() || old.is_some() {
            PhysicalSize::new(width, height).into()
        } else {
            LogicalSize::new(width, height).into()
        };
        let mut attributes =
            Window::default_attributes().with_title("samepix").with_inner_size(size);
        attributes.position = old.and_then(|it| it.outer_position().ok()).map(Into::into);
        attributes.maximized = old.is_some_and(Window::is_maximized);
        // By this name a desktop finds the window's entry and its icon, under X11 too.
        #[cfg(target_os = "linux")]
        let attributes = winit::platform::wayland::WindowAttributesExtWayland::with_name(
            attributes, "samepix", "samepix",
        );
        let window = Arc::new(events.create_window(attributes).map_err(Error::new)?);
        session.resize(window.inner_size().into());
        let mut screen =
            Screen::new(window.clone(), events.owned_display_handle(), self.wake.clone());
        screen
            .start(&mut self.host.state, if old.is_some() { Backend::Cpu } else { self.backend })?;
        let overlay = Overlay::new();
        let input = egui_winit::State::new(
            overlay.context.clone(),
            egui::ViewportId::ROOT,
            &window,
            Some(window.scale_factor() as f32),
            window.theme(),
            None,
        );
        let scale = window.scale_factor() as f32;
        match old {
            None => overlay::choose_panels(&mut self.host.state, scale),
            Some(_) => overlay::make_room(&mut self.host.state, scale),
        }
        screen.draw_picture(&mut self.host.state);
        let title = self.host.state.title();
        window.set_title(&title);
        Ok(Shown {
            screen,
            overlay,
            input,
            window,
            title,
            has_area: true,
            is_occluded: false,
            overlay_due: None,
        })
    }

    /// Opens the window, in place of any that there is.
    fn show(&mut self, events: &ActiveEventLoop) {
        let old = self.shown.take().map(|it| it.window);
        match self.open(events, old.as_deref()) {
            Ok(shown) => self.shown = Some(shown),
            Err(error) => self.stop(events, error),
        }
    }

    fn stop(&mut self, events: &ActiveEventLoop, error: Error) {
        self.outcome = Err(error);
        events.exit();
    }
}

impl Shown {
    fn is_visible(&self) -> bool {
        self.has_area && !self.is_occluded
    }

    fn redraw(&mut self, state: &mut State) {
        overlay::make_room(
            state,
            self.overlay.context.zoom_factor() * self.window.scale_factor() as f32,
        );
        state.advance();
        self.screen.draw_picture(state);
        let mut shapes = None;
        if state.has_overlay {
            let (drawn, platform) =
                self.overlay.run(self.input.take_egui_input(&self.window), state);
            self.input.handle_platform_output(&self.window, platform);
            self.overlay_due = Instant::now().checked_add(drawn.lasts);
            shapes = Some(drawn);
        }
        self.screen.present(state, shapes.as_ref().map(|it| (it, &self.overlay.textures)));
        let title = state.title();
        if title != self.title {
            self.window.set_title(&title);
            self.title = title;
        }
    }
}

fn key_of(event: &KeyEvent) -> Key {
    let value = match &event.logical_key {
        keyboard::Key::Named(named) => format!("{named:?}"),
        keyboard::Key::Character(letter) => letter.to_string(),
        _ => "Unidentified".into(),
    };
    let code = match event.physical_key {
        PhysicalKey::Code(code) => format!("{code:?}"),
        PhysicalKey::Unidentified(_) => String::new(),
    };
    Key { value, code, is_down: event.state.is_pressed(), repeats: event.repeat }
}

pub(super) fn pointing_of(event: &WindowEvent) -> Option<Event> {
    Some(match *event {
        WindowEvent::ModifiersChanged(keys) => {
            let keys = keys.state();
            let command = keys.control_key() || keys.super_key();
            Event::Modifiers(Modifiers {
                alt: keys.alt_key(),
                shift: keys.shift_key(),
                command,
                ..Modifiers::NONE
            })
        }
        WindowEvent::CursorMoved { position, .. } => {
            Event::Moved(DVec2::new(position.x, position.y))
        }
        WindowEvent::CursorLeft { .. } => Event::Left,
        WindowEvent::Focused(false) => Event::Unfocused,
        WindowEvent::MouseInput { state: ElementState::Released, .. } => Event::Released,
        WindowEvent::MouseInput { button, .. } => Event::Pressed(match button {
            MouseButton::Left => PointerButton::Primary,
            MouseButton::Right => PointerButton::Secondary,
            MouseButton::Middle => PointerButton::Middle,
            _ => PointerButton::Extra1,
        }),
        WindowEvent::MouseWheel { delta, .. } => Event::Scrolled(match delta {
            MouseScrollDelta::LineDelta(x, y) => DVec2::new(x.into(), y.into()) * NOTCH,
            MouseScrollDelta::PixelDelta(pixels) => DVec2::new(pixels.x, pixels.y),
        }),
        WindowEvent::PinchGesture { delta, .. } => Event::Pinched(delta),
        WindowEvent::RotationGesture { delta, .. } => Event::Twisted(delta.into()),
        WindowEvent::DoubleTapGesture { .. } => Event::DoubleTapped,
        _ => return None,
    })
}

impl ApplicationHandler for Application {
    fn resumed(&mut self, events: &ActiveEventLoop) {
        if self.shown.is_none() {
            self.show(events);
        }
    }

    fn window_event(&mut self, events: &ActiveEventLoop, id: WindowId, event: WindowEvent) {
        let shown = self.shown.as_mut().filter(|it| it.window.id() == id);
        let (Some(shown), state) = (shown, &mut self.host.state) else { return };
        if event == WindowEvent::RedrawRequested {
            if shown.is_visible() {
                shown.redraw(state);
            }
            return;
        }
        if state.has_overlay && shown.input.on_window_event(&shown.window, &event).repaint {
            shown.window.request_redraw();
        }
        match event {
            WindowEvent::CloseRequested => events.exit(),
            // winit panics if such a window is asked for its size.
            WindowEvent::Destroyed => {
                shown.has_area = false;
                events.exit();
            }
            WindowEvent::Resized(size) => {
                shown.has_area = size.width > 0 && size.height > 0;
                state.session.resize(size.into());
                shown.window.request_redraw();
            }
            WindowEvent::Occluded(is_occluded) => {
                shown.is_occluded = is_occluded;
                shown.window.request_redraw();
            }
            WindowEvent::DroppedFile(path) => self.dropped.push(path),
            WindowEvent::KeyboardInput { event, is_synthetic: false, .. } => {
                if self.pointer.take_key(&key_of(&event), shown.overlay.takes_keys(), state) {
                    shown.window.request_redraw();
                }
                // An errand is run on the picture as it is at its own key.
                if self.host.serve() {
                    shown.window.request_redraw();
                }
            }
            event => {
                let Some(event) = pointing_of(&event) else { return };
                self.pointer.handle(event, state, |place| shown.overlay.covers(place));
            }
        }
    }

    fn about_to_wait(&mut self, events: &ActiveEventLoop) {
        if self.shown.as_ref().is_some_and(|it| it.screen.is_spent()) {
            self.show(events);
        }
        if !self.dropped.is_empty() {
            self.host.open(std::mem::take(&mut self.dropped));
        }
        let has_news = match self.host.poll() {
            Ok(has_news) => has_news,
            Err(error) => return self.stop(events, error),
        };
        let next_poll = self.host.next_poll();
        let (Some(shown), state) = (&mut self.shown, &mut self.host.state) else { return };
        if state.has_quit {
            return events.exit();
        }
        if let Err(error) = shown.screen.poll(state) {
            return self.stop(events, error);
        }
        if let Some(text) = self.host.copied.take() {
            shown.input.set_clipboard_text(text);
        }
        let now = Instant::now();
        if shown.screen.has_finished_frames(state) && state.has_overlay {
            let due = now + TIME_SHOWN_WITHIN;
            shown.overlay_due = Some(shown.overlay_due.map_or(due, |it| it.min(due)));
        }
        let picture_due = state.next_frame().map(|it| now + it.saturating_sub(state.now()));
        let next_frame = [picture_due, shown.overlay_due].into_iter().flatten().min();
        let next_frame = next_frame.filter(|_| shown.is_visible());
        let is_due = next_frame.is_some_and(|it| it <= now);
        if shown.is_visible() && (has_news || is_due || state.is_stale()) {
            shown.window.request_redraw();
        }
        let next_timing = state.picture.is_pending().then(|| now + ADAPTER_POLL);
        let next =
            [next_frame.filter(|_| !is_due), next_poll, next_timing].into_iter().flatten().min();
        events.set_control_flow(next.map_or(ControlFlow::Wait, ControlFlow::WaitUntil));
    }

    // A surface and a clipboard must go before the connection to the display does.
    fn exiting(&mut self, _: &ActiveEventLoop) {
        self.host.serve();
        let window = self.shown.as_ref().filter(|it| it.has_area).map(|it| &it.window);
        let window = window.filter(|it| {
            self.has_free_size && !it.is_maximized() && it.is_minimized() != Some(true)
        });
        let scale = window.map(|it| it.scale_factor());
        let size = scale.map(|scale| {
            self.host.state.session.size().map(|it| (f64::from(it) / scale).round() as u32)
        });
        self.host.preferences.save(size, self.host.state.theme).unwrap_or_else(warn);
        self.host.state.engines.detach();
        self.host.state.picture.forget();
        self.shown = None;
    }
}
