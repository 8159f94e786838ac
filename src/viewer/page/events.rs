//! A page's events, as the overlay and the pointer take them.

use egui::{Modifiers, MouseWheelUnit, PointerButton, Pos2};
use glam::DVec2;
use serde::Deserialize;

use crate::viewer::bindings::Key;
use crate::viewer::pointer::{self, NOTCH};

/// How far a browser scrolls for a notch of the wheel.
const PIXELS_A_NOTCH: f64 = 100.0;

/// As web/src/protocol.ts has them. Places and lengths are in CSS pixels.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase", rename_all_fields = "camelCase", tag = "kind")]
pub(super) enum Event {
    Modifiers { alt: bool, shift: bool, command: bool },
    Move { place: [f64; 2] },
    Button { place: [f64; 2], button: u8, is_down: bool },
    Leave,
    Wheel { delta: [f64; 2] },
    Touch { fingers: Vec<[f64; 2]>, is_cancelled: bool },
    Key(Key),
    Text { text: String },
    Blur,
}

/// What the events so far have left.
#[derive(Default)]
pub(super) struct Translator {
    modifiers: Modifiers,
    /// Where the one finger is that the overlay takes for a mouse.
    finger: Option<Pos2>,
}

fn point([x, y]: [f64; 2]) -> Pos2 {
    Pos2::new(x as f32, y as f32)
}

fn button_of(number: u8) -> PointerButton {
    use PointerButton::*;
    [Primary, Middle, Secondary].get(usize::from(number)).copied().unwrap_or(Extra1)
}

impl Translator {
    pub fn for_overlay(&mut self, event: &Event) -> Vec<egui::Event> {
        use egui::Event::{PointerGone, PointerMoved};
        let modifiers = self.modifiers;
        let press = |pos: Pos2, button: u8, pressed: bool| egui::Event::PointerButton {
            pos,
            button: button_of(button),
            pressed,
            modifiers,
        };
        match *event {
            Event::Modifiers { alt, shift, command } => {
                self.modifiers = Modifiers { alt, shift, command, ctrl: command, mac_cmd: false };
                vec![egui::Event::ModifiersChanged(self.modifiers)]
            }
            Event::Move { place } => vec![PointerMoved(point(place))],
            Event::Button { place, button, is_down } => vec![press(point(place), button, is_down)],
            Event::Leave | Event::Blur => vec![PointerGone],
            Event::Wheel { delta } => vec![egui::Event::MouseWheel {
                unit: MouseWheelUnit::Point,
                delta: -point(delta).to_vec2(),
                phase: egui::TouchPhase::Move,
                source: egui::MouseWheelSource::Unknown,
                modifiers: Modifiers::NONE,
            }],
            Event::Touch { ref fingers, is_cancelled } => {
                let now = fingers.first().copied().map(point);
                // By this egui knows of a touch screen, on which a drag scrolls.
                let touch = |phase: egui::TouchPhase, pos: Pos2| egui::Event::Touch {
                    device_id: egui::TouchDeviceId(0),
                    id: egui::TouchId(0),
                    phase,
                    pos,
                    force: None,
                };
                match (std::mem::replace(&mut self.finger, now), now) {
                    (None, Some(now)) => vec![
                        touch(egui::TouchPhase::Start, now),
                        PointerMoved(now),
                        press(now, 0, true),
                    ],
                    (Some(_), Some(now)) => {
                        vec![touch(egui::TouchPhase::Move, now), PointerMoved(now)]
                    }
                    (Some(last), None) => {
                        let end = if is_cancelled { Pos2::new(-1e4, -1e4) } else { last };
                        vec![touch(egui::TouchPhase::End, last), press(end, 0, false), PointerGone]
                    }
                    (None, None) => Vec::new(),
                }
            }
            Event::Key(Key { ref value, is_down: pressed, repeats: repeat, .. }) => {
                let event = |key: egui::Key| egui::Event::Key {
                    key,
                    physical_key: None,
                    pressed,
                    repeat,
                    modifiers,
                };
                let clipboard = match &**value {
                    "c" => Some(egui::Event::Copy),
                    "x" => Some(egui::Event::Cut),
                    _ => None,
                };
                let clipboard = clipboard.filter(|_| pressed && modifiers.command);
                clipboard.or(egui::Key::from_name(value).map(event)).into_iter().collect()
            }
            Event::Text { ref text } => vec![egui::Event::Text(text.clone())],
        }
    }

    /// `scale` is the number of physical pixels to one of CSS.
    pub fn for_pointer(&self, event: &Event, scale: f64) -> Vec<pointer::Event> {
        use pointer::Event::*;
        let in_pixels = |place: &[f64; 2]| DVec2::from(*place) * scale;
        match event {
            Event::Modifiers { .. } => vec![Modifiers(self.modifiers)],
            Event::Move { place } => vec![Moved(in_pixels(place))],
            Event::Button { place, button, is_down: true } => {
                vec![Moved(in_pixels(place)), Pressed(button_of(*button))]
            }
            Event::Button { .. } => vec![Released],
            Event::Leave => vec![Left],
            // A browser reports a trackpad's pinch as the wheel with Ctrl.
            Event::Wheel { delta } if self.modifiers.command => {
                vec![Pinched(-delta[1].clamp(-25.0, 25.0) / 100.0)]
            }
            Event::Wheel { delta } => vec![Scrolled(-DVec2::from(*delta) * NOTCH / PIXELS_A_NOTCH)],
            Event::Touch { is_cancelled: true, .. } | Event::Blur => vec![Unfocused],
            Event::Touch { fingers, .. } => vec![Touched(fingers.iter().map(in_pixels).collect())],
            Event::Key(_) | Event::Text { .. } => Vec::new(),
        }
    }
}
