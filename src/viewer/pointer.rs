//! Makes gestures of what a mouse, a trackpad, fingers and keys do. A window and a page each translate
//! their own events into these.

use std::time::Duration;

use egui::{Modifiers, PointerButton};
use glam::DVec2;

use super::bindings::{self, Key};
use super::state::State;

/// A press that moves no more pixels than this is a click.
const CLICK_REACH: f64 = 4.0;
const TAP_REACH: f64 = 16.0;
const DOUBLE_CLICK: Duration = Duration::from_millis(400);
/// One notch of the wheel divides the distance by this.
const ZOOM_STEP: f64 = 1.12;
/// While walking, it multiplies the speed by this.
const SPEED_STEP: f64 = 1.25;
/// This many pixels of a trackpad's scroll, or of a right drag, count as one notch of the wheel.
pub(super) const NOTCH: f64 = 32.0;

/// Places and lengths are in physical pixels.
pub(super) enum Event {
    /// `command` stands for Ctrl, and on macOS for Command too.
    Modifiers(Modifiers),
    Moved(DVec2),
    Left,
    Unfocused,
    Pressed(PointerButton),
    Released,
    Scrolled(DVec2),
    /// By the logarithm of how much larger things become.
    Pinched(f64),
    /// Anticlockwise, in degrees.
    #[cfg_attr(not(feature = "viewer"), expect(dead_code, reason = "only macOS has it"))]
    Twisted(f64),
    #[cfg_attr(not(feature = "viewer"), expect(dead_code, reason = "only macOS has it"))]
    DoubleTapped,
    /// Where the fingers on the screen now are, the earliest first.
    #[cfg_attr(
        not(any(test, feature = "_page")),
        expect(dead_code, reason = "only a page sends it")
    )]
    Touched(Vec<DVec2>),
}

#[derive(Default)]
pub(super) struct Pointer {
    pub modifiers: Modifiers,
    place: DVec2,
    press: Option<Press>,
    last_click: Option<(Duration, DVec2)>,
    fingers: Vec<DVec2>,
}

struct Press {
    button: PointerButton,
    start: DVec2,
    /// How far it may move and stay a click.
    reach: f64,
    /// Nothing moves until the press becomes a drag, so that a shaky click does not shift the
    /// picture.
    is_drag: bool,
}

impl Pointer {
    /// `is_covered` tells whether a place belongs to the overlay.
    pub fn handle(&mut self, event: Event, state: &mut State, is_covered: impl Fn(DVec2) -> bool) {
        match event {
            Event::Modifiers(modifiers) => {
                self.modifiers = modifiers;
                state.session.walk.iter_mut().for_each(|it| it.hurries = modifiers.shift);
            }
            Event::Moved(place) => {
                self.move_to(place, state);
                state.hover = Some(place).filter(|it| !is_covered(*it));
            }
            Event::Left => state.hover = None,
            Event::Unfocused => {
                (self.press, self.fingers) = Default::default();
                state.session.walk.iter_mut().for_each(|it| it.halt());
            }
            Event::Released => self.release(state),
            Event::Touched(fingers) => self.touch(fingers, state, is_covered),
            _ if is_covered(self.place) => {}
            Event::Pressed(button) => self.press(button, CLICK_REACH),
            Event::Scrolled(pixels) => {
                if state.session.walk.is_some() {
                    state.session.change_speed(SPEED_STEP.powf(pixels.y / NOTCH));
                } else if self.modifiers.shift {
                    state.session.pan(pixels);
                } else if pixels.x.abs() > pixels.y.abs() {
                    state.session.orbit(pixels.with_y(0.0));
                } else {
                    state.zoom(self.place, ZOOM_STEP.powf(-pixels.y / NOTCH));
                }
            }
            Event::Pinched(growth) => state.zoom(self.place, (-growth).exp()),
            Event::Twisted(degrees) => state.session.turn(-degrees),
            Event::DoubleTapped => state.go_to(self.place),
        }
    }

    /// Returns whether the key has done anything.
    pub fn take_key(&self, key: &Key, is_typing: bool, state: &mut State) -> bool {
        // The search takes the keys with the next frame, and its first letters may come before that.
        let is_typing = is_typing || state.selection.wants_search;
        let is_plain = !key.is_down || !(is_typing || self.modifiers.command);
        let step = bindings::direction_of(key).filter(|_| state.session.walk.is_some() && is_plain);
        if let Some(direction) = step {
            state.session.hold(direction, key.is_down);
            return true;
        }
        let action = bindings::action_of(key, self.modifiers).filter(|_| !is_typing);
        action.inspect(|it| state.act(*it)).is_some()
    }

    fn press(&mut self, button: PointerButton, reach: f64) {
        self.press = Some(Press { button, start: self.place, reach, is_drag: false });
    }

    /// One finger is the left button. Two pan, and zoom about their middle.
    fn touch(
        &mut self,
        fingers: Vec<DVec2>,
        state: &mut State,
        is_covered: impl Fn(DVec2) -> bool,
    ) {
        let before = std::mem::replace(&mut self.fingers, fingers.clone());
        match (&before[..], &fingers[..]) {
            ([], &[place]) if !is_covered(place) => {
                self.place = place;
                self.press(PointerButton::Primary, TAP_REACH);
            }
            ([_], &[place]) => self.move_to(place, state),
            ([_], []) => self.release(state),
            (&[a, b], &[c, d]) if !is_covered(a) && a != b && c != d => {
                state.session.pan(c.midpoint(d) - a.midpoint(b));
                state.zoom(c.midpoint(d), a.distance(b) / c.distance(d));
            }
            _ => self.press = None,
        }
    }

    fn move_to(&mut self, place: DVec2, state: &mut State) {
        let last = std::mem::replace(&mut self.place, place);
        let Some(press) = &mut self.press else { return };
        let motion = place - if press.is_drag { last } else { press.start };
        press.is_drag |= motion.length() > press.reach;
        match press.button {
            _ if !press.is_drag => {}
            PointerButton::Primary | PointerButton::Secondary if state.session.walk.is_some() => {
                state.session.look_around(motion)
            }
            PointerButton::Primary if self.modifiers.command => {
                // The picture turns about its centre as the pointer does.
                let arm = place - state.session.extent() / 2.0;
                let (from, to) = (arm - motion, arm);
                state.session.roll(from.perp_dot(to).atan2(from.dot(to)).to_degrees());
            }
            PointerButton::Primary if !self.modifiers.shift => state.session.orbit(motion),
            PointerButton::Primary | PointerButton::Middle => state.session.pan(motion),
            PointerButton::Secondary => state.zoom(press.start, ZOOM_STEP.powf(motion.y / NOTCH)),
            _ => {}
        }
    }

    fn release(&mut self, state: &mut State) {
        let Some(Press { button: PointerButton::Primary, start, reach, is_drag: false }) =
            self.press.take()
        else {
            return;
        };
        let now = state.now();
        let is_first_half = |(time, place): &(Duration, DVec2)| {
            now - *time < DOUBLE_CLICK && place.distance(start) <= reach
        };
        if self.last_click.take().as_ref().is_some_and(is_first_half) {
            state.go_to(start);
        } else {
            self.last_click = Some((now, start));
            state.click(start, self.modifiers.command);
        }
    }
}
