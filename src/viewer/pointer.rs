//! Makes gestures of the mouse's and the trackpad's events.

use std::time::Duration;

use glam::DVec2;
use winit::event::{ElementState, MouseButton, MouseScrollDelta, WindowEvent};
use winit::keyboard::ModifiersState;

use super::state::State;

/// A press that moves no more pixels than this is a click.
const CLICK_REACH: f64 = 4.0;
const DOUBLE_CLICK: Duration = Duration::from_millis(400);
/// One notch of the wheel divides the distance by this.
const ZOOM_STEP: f64 = 1.12;
/// While walking, it multiplies the speed by this.
const SPEED_STEP: f64 = 1.25;
/// This many pixels of a trackpad's scroll, or of a right drag, count as one notch of the wheel.
const NOTCH: f64 = 32.0;

#[derive(Default)]
pub(super) struct Pointer {
    pub modifiers: ModifiersState,
    /// In physical pixels.
    place: DVec2,
    press: Option<Press>,
    last_click: Option<(Duration, DVec2)>,
}

struct Press {
    button: MouseButton,
    start: DVec2,
    /// Nothing moves until the press becomes a drag, so that a shaky click does not shift the
    /// picture.
    is_drag: bool,
}

impl Pointer {
    /// `is_covered` tells whether a place belongs to the overlay.
    pub fn handle(
        &mut self,
        event: &WindowEvent,
        state: &mut State,
        is_covered: impl Fn(DVec2) -> bool,
    ) {
        match *event {
            WindowEvent::ModifiersChanged(modifiers) => {
                self.modifiers = modifiers.state();
                state
                    .session
                    .walk
                    .iter_mut()
                    .for_each(|it| it.hurries = self.modifiers.shift_key());
            }
            WindowEvent::CursorMoved { position, .. } => {
                self.move_to(DVec2::new(position.x, position.y), state);
                state.hover = Some(self.place).filter(|it| !is_covered(*it));
            }
            WindowEvent::CursorLeft { .. } => state.hover = None,
            WindowEvent::Focused(false) => {
                self.press = None;
                state.session.walk.iter_mut().for_each(|it| it.halt());
            }
            WindowEvent::MouseInput { state: ElementState::Released, .. } => self.release(state),
            _ if is_covered(self.place) => {}
            WindowEvent::MouseInput { button, .. } => {
                self.press = Some(Press { button, start: self.place, is_drag: false });
            }
            WindowEvent::MouseWheel { delta, .. } => {
                let pixels = match delta {
                    MouseScrollDelta::LineDelta(x, y) => DVec2::new(x.into(), y.into()) * NOTCH,
                    MouseScrollDelta::PixelDelta(pixels) => DVec2::new(pixels.x, pixels.y),
                };
                if state.session.walk.is_some() {
                    state.session.change_speed(SPEED_STEP.powf(pixels.y / NOTCH));
                } else if self.modifiers.shift_key() {
                    state.session.pan(pixels);
                } else if pixels.x.abs() > pixels.y.abs() {
                    state.session.orbit(pixels.with_y(0.0));
                } else {
                    state.zoom(self.place, ZOOM_STEP.powf(-pixels.y / NOTCH));
                }
            }
            WindowEvent::PinchGesture { delta, .. } => state.zoom(self.place, (-delta).exp()),
            WindowEvent::RotationGesture { delta, .. } => state.session.turn(-f64::from(delta)),
            WindowEvent::DoubleTapGesture { .. } => state.go_to(self.place),
            _ => {}
        }
    }

    /// On macOS, Command serves as Ctrl.
    pub fn has_control(&self) -> bool {
        self.modifiers.control_key() || self.modifiers.super_key()
    }

    fn move_to(&mut self, place: DVec2, state: &mut State) {
        let last = std::mem::replace(&mut self.place, place);
        let has_control = self.has_control();
        let Some(press) = &mut self.press else { return };
        let motion = place - if press.is_drag { last } else { press.start };
        press.is_drag |= motion.length() > CLICK_REACH;
        match press.button {
            _ if !press.is_drag => {}
            MouseButton::Left | MouseButton::Right if state.session.walk.is_some() => {
                state.session.look_around(motion)
            }
            MouseButton::Left if has_control => {
                // The picture turns about its centre as the pointer does.
                let arm = place - state.session.extent() / 2.0;
                let (from, to) = (arm - motion, arm);
                state.session.roll(from.perp_dot(to).atan2(from.dot(to)).to_degrees());
            }
            MouseButton::Left if !self.modifiers.shift_key() => state.session.orbit(motion),
            MouseButton::Left | MouseButton::Middle => state.session.pan(motion),
            MouseButton::Right => state.zoom(press.start, ZOOM_STEP.powf(motion.y / NOTCH)),
            _ => {}
        }
    }

    fn release(&mut self, state: &mut State) {
        let Some(Press { button: MouseButton::Left, start, is_drag: false }) = self.press.take()
        else {
            return;
        };
        let now = state.now();
        let is_first_half = |(time, place): &(Duration, DVec2)| {
            now - *time < DOUBLE_CLICK && place.distance(start) <= CLICK_REACH
        };
        if self.last_click.take().as_ref().is_some_and(is_first_half) {
            state.go_to(start);
        } else {
            self.last_click = Some((now, start));
            state.click(start, self.has_control());
        }
    }
}
