//! What each key does.

use winit::event::KeyEvent;
use winit::keyboard::{Key, ModifiersState, NamedKey};

use super::session::Change;
use crate::Preset;

#[derive(Clone, Copy)]
pub(super) enum Action {
    Change(Change),
    NextBackend,
    StepFiles(isize),
    Screenshot,
    Quit,
}

pub(super) fn action_of(event: &KeyEvent, modifiers: ModifiersState) -> Option<Action> {
    let change = match &event.logical_key {
        Key::Named(NamedKey::Escape) => return Some(Action::Quit),
        Key::Named(NamedKey::F12) => return Some(Action::Screenshot),
        Key::Named(NamedKey::ArrowLeft) => return Some(Action::StepFiles(-1)),
        Key::Named(NamedKey::ArrowRight) => return Some(Action::StepFiles(1)),
        Key::Named(NamedKey::Space) => Change::PlayOrPause,
        Key::Named(NamedKey::Enter) => Change::ResetCamera,
        Key::Character(letter) => match (letter.to_lowercase().as_str(), modifiers.control_key()) {
            ("q", true) => return Some(Action::Quit),
            ("b", false) => return Some(Action::NextBackend),
            ("a", false) => Change::Ambient,
            ("d", false) => Change::Diffuse,
            ("s", false) => Change::Specular,
            ("c", false) => Change::Cull,
            ("e", false) => Change::Edges,
            ("1", false) => Change::LookFrom(Preset::Front),
            ("3", false) => Change::LookFrom(Preset::Right),
            ("7", false) => Change::LookFrom(Preset::Top),
            ("9", false) => Change::LookFrom(Preset::Iso),
            (",", false) => Change::StepFrames(-1),
            (".", false) => Change::StepFrames(1),
            ("5", false) => Change::Projection,
            _ => return None,
        },
        _ => return None,
    };
    Some(Action::Change(change))
}
