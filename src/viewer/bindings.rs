//! The one table of keys and gestures. It makes the bindings, the help and the manual's table.

use winit::event::KeyEvent;
use winit::keyboard::{Key, KeyCode, ModifiersState, NamedKey, PhysicalKey};

use super::session::Change;
use crate::Preset;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Action {
    Change(Change),
    Toggle(Tool),
    NextBackend,
    NextComparison,
    StepFiles(isize),
    Reload,
    /// With `true`, the chosen files join the scene.
    OpenDialog(bool),
    Screenshot,
    CopyCommand,
    AppendCase,
    SaveCamera,
    /// Leaves the help or a tool, or else quits.
    Escape,
    Quit,
}

/// A part of the overlay that is on or off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Tool {
    Help,
    Panel,
    Axes,
    Box,
    Ruler,
    Inspector,
}

impl Tool {
    pub fn name(self) -> &'static str {
        match self {
            Self::Help => "Help",
            Self::Panel => "Panel",
            Self::Axes => "Axes",
            Self::Box => "Bounding box",
            Self::Ruler => "Measure",
            Self::Inspector => "Inspector",
        }
    }
}

pub(super) enum Input {
    /// A gesture, which `Pointer` carries out.
    Pointer(&'static str),
    Keys(&'static [(&'static str, Action)]),
}

impl Input {
    pub fn names(&self) -> Vec<&'static str> {
        match self {
            Self::Pointer(name) => vec![name],
            Self::Keys(keys) => keys.iter().map(|it| it.0).collect(),
        }
    }
}

/// A heading, and its inputs with what each does.
pub(super) type Group = (&'static str, &'static [(Input, &'static str)]);

macro_rules! keys {
    ($($name:literal => $action:expr),*) => { Input::Keys(&[$(($name, $action)),*]) };
}

#[rustfmt::skip]
pub(super) const BINDINGS: &[Group] = {
    use Action::{Change as Do, *};
    use super::session::Change::*;
    use Input::Pointer;
    &[
        ("Move", &[
            (Pointer("Drag"), "Orbit"),
            (Pointer("Shift or middle drag"), "Pan; so does Shift scroll"),
            (Pointer("Scroll, pinch, right drag"), "Zoom towards the pointer"),
            (Pointer("Double-click"), "Orbit about that point"),
            (Pointer("Ctrl drag"), "Roll"),
            (keys!["Q" => Do(Roll(-15)), "W" => Do(Roll(15))], "Roll the picture left, right"),
            (keys!["F" => Do(FitVisible)], "Fit the visible parts"),
            (keys!["1" => Do(LookFrom(Preset::Front)), "2" => Do(LookFrom(Preset::Back)),
                   "3" => Do(LookFrom(Preset::Right)), "4" => Do(LookFrom(Preset::Left))], "Front, back, right, left"),
            (keys!["7" => Do(LookFrom(Preset::Top)), "8" => Do(LookFrom(Preset::Bottom)),
                   "9" => Do(LookFrom(Preset::Iso))], "Top, bottom, isometric"),
            (keys!["U" => Do(NextUp)], "Next up axis"),
            (keys!["5" => Do(Projection)], "Parallel projection"),
            (keys!["Enter" => Do(ResetCamera)], "The starting camera"),
            (keys!["T" => Do(Turntable)], "Turntable"),
        ]),
        ("Look", &[
            (keys!["A" => Do(Ambient), "D" => Do(Diffuse), "S" => Do(Specular)], "Ambient, diffuse, specular"),
            (keys!["L" => Do(NextLook)], "Studio or classic"),
            (keys!["E" => Do(Edges)], "Edges"),
            (keys!["C" => Do(NextCull)], "Next culling mode"),
            (keys!["N" => Do(NextShow)], "Normals, depth, back faces"),
            (keys!["G" => Do(Grid), "X" => Toggle(Tool::Axes)], "Grid, axes"),
            (keys!["P" => Toggle(Tool::Panel), "H" => Toggle(Tool::Help)], "Side panel, help"),
        ]),
        ("Examine", &[
            (keys!["K" => Do(NextSection)], "Section across x, y, z"),
            (keys!["M" => Toggle(Tool::Ruler)], "Measure between two clicks"),
            (keys!["O" => Toggle(Tool::Box)], "Bounding box"),
            (keys!["I" => Toggle(Tool::Inspector)], "Pixel inspector"),
            (keys!["B" => NextBackend], "Next backend"),
            (keys!["V" => NextComparison], "Compare backends or versions"),
        ]),
        ("Files", &[
            (keys!["Ctrl+O" => OpenDialog(false)], "Open files"),
            (keys!["Ctrl+Shift+O" => OpenDialog(true)], "Add files to the scene"),
            (keys!["Left" => StepFiles(-1), "Right" => StepFiles(1)], "Previous, next file"),
            (keys!["Z" => Do(KeepCamera)], "Keep the camera between files"),
            (keys!["R" => Reload], "Read the file again"),
            (keys!["Space" => Do(PlayOrPause)], "Play or pause"),
            (keys!["," => Do(StepFrames(-1)), "." => Do(StepFrames(1))], "One frame back, on"),
            (keys!["F12" => Screenshot], "Save the picture"),
            (keys!["Ctrl+C" => CopyCommand], "Copy its render command"),
            (keys!["Ctrl+Shift+C" => AppendCase], "Add it to samepix.toml"),
            (keys!["Ctrl+K" => SaveCamera], "Save the picture and its camera"),
            (keys!["Esc" => Escape], "Leave the help or a tool, cancel loading, or quit"),
            (keys!["Ctrl+Q" => Quit], "Quit"),
        ]),
    ]
};

fn all_keys() -> impl Iterator<Item = &'static (&'static str, Action)> {
    BINDINGS.iter().flat_map(|(_, rows)| *rows).flat_map(|(input, _)| match input {
        Input::Keys(keys) => *keys,
        Input::Pointer(_) => &[],
    })
}

pub(super) fn action_named(name: &str) -> Option<Action> {
    all_keys().find(|it| it.0 == name).map(|it| it.1)
}

pub(super) fn key_of(action: Action) -> &'static str {
    all_keys().find(|it| it.1 == action).map_or("", |it| it.0)
}

pub(super) fn action_of(event: &KeyEvent, modifiers: ModifiersState) -> Option<Action> {
    let key: String = match (&event.logical_key, event.physical_key) {
        (Key::Named(NamedKey::Escape), _) => "Esc".into(),
        (Key::Named(named), _) => format!("{named:?}").replace("Arrow", ""),
        (Key::Character(letter), _) if letter.is_ascii() => letter.to_uppercase(),
        // On a keyboard layout that is not Latin, keys are named by their physical positions.
        (_, PhysicalKey::Code(KeyCode::Comma)) => ",".into(),
        (_, PhysicalKey::Code(KeyCode::Period)) => ".".into(),
        (_, PhysicalKey::Code(code)) => format!("{code:?}").replace("Key", "").replace("Digit", ""),
        _ => return None,
    };
    // Shift alone does not count, since some layouts need it for digits.
    let chord = match (modifiers.control_key() || modifiers.super_key(), modifiers.shift_key()) {
        (true, true) => "Ctrl+Shift+",
        (true, false) => "Ctrl+",
        (false, _) => "",
    };
    let may_repeat = |it: &Action| {
        matches!(it, Action::StepFiles(_) | Action::Change(Change::StepFrames(_) | Change::Roll(_)))
    };
    let action = action_named(&format!("{chord}{key}"))?;
    Some(action).filter(|it| {
        event.state.is_pressed() && !modifiers.alt_key() && (!event.repeat || may_repeat(it))
    })
}

#[test]
fn the_manual_has_the_table_and_no_key_is_bound_twice() {
    let rows = BINDINGS.iter().flat_map(|(_, rows)| *rows).map(|(input, help)| match input {
        Input::Pointer(name) => format!("| {name} | {help} |\n"),
        Input::Keys(_) => format!("| `{}` | {help} |\n", input.names().join("` `")),
    });
    let table = format!("| Input | Action |\n| --- | --- |\n{}\n", rows.collect::<String>());
    assert!(
        include_str!("../../docs/viewer.md").contains(&table),
        "docs/viewer.md should have:\n{table}"
    );
    assert!(all_keys().all(|(name, action)| action_named(name) == Some(*action)));
}
