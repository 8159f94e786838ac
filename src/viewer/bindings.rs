//! The one table of keys and gestures. It makes the bindings, the help and the manual's table.

use egui::Modifiers;
use glam::DVec3;

use super::session::Change;
use crate::Preset;

/// Whether the viewer runs in a browser.
pub(super) const IN_PAGE: bool = cfg!(target_family = "wasm");

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Action {
    Change(Change),
    Toggle(Tool),
    NextBackend,
    NextComparison,
    Walk,
    HideSelection,
    IsolateSelection,
    FitSelection,
    Search,
    Ask(Errand),
    /// Closes a message, the help or a tool, or else quits.
    Escape,
    Quit,
}

/// What needs files, and so is left to the host.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Errand {
    StepFiles(isize),
    Reload,
    /// With `true`, the chosen files join the scene.
    OpenDialog(bool),
    OpenRecent(usize),
    CancelLoading,
    Screenshot,
    CopyCommand,
    AppendCase,
    SaveCamera,
    Share,
    Doctor,
}

impl Errand {
    /// A page has no folder to write to, and a desktop has the command `doctor`.
    pub fn is_offered(self) -> bool {
        match self {
            Self::OpenDialog(true) | Self::AppendCase | Self::SaveCamera | Self::Share => !IN_PAGE,
            Self::Doctor => IN_PAGE,
            _ => true,
        }
    }
}

impl Action {
    pub fn is_offered(self) -> bool {
        if let Self::Ask(errand) = self {
            errand.is_offered()
        } else {
            !IN_PAGE || self != Self::Quit
        }
    }
}

/// A key that goes down or up, by the names of the web's standard, which are winit's too.
#[derive(serde::Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Key {
    /// What it stands for, such as `a` or `ArrowLeft`.
    pub value: String,
    /// Where it lies, such as `KeyA`.
    pub code: String,
    pub is_down: bool,
    pub repeats: bool,
}

/// A part of the overlay that is on or off.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Tool {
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
    /// A gesture, or keys that are held.
    Pointer(&'static str),
    Keys(&'static [(&'static str, Action)]),
}

impl Input {
    pub fn names(&self) -> Vec<&'static str> {
        match self {
            Self::Pointer(name) => vec![name],
            Self::Keys(keys) => keys.iter().filter(is_offered).map(|it| it.0).collect(),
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
    use Errand::*;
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
            (keys!["J" => Do(KeepViewpoint)], "Keep this viewpoint"),
            (keys!["PageUp" => Do(StepViewpoints(-1)), "PageDown" => Do(StepViewpoints(1))], "Previous, next viewpoint"),
        ]),
        ("Walk", &[
            (keys!["Tab" => Walk], "Walk or orbit"),
            (Pointer("W A S D, Q E"), "While walking: move, sink, rise"),
            (Pointer("Drag, scroll, Shift"), "Look around, set the speed, hurry"),
            (Pointer("Double-click"), "Walk there"),
        ]),
        ("Select", &[
            (Pointer("Click, Ctrl click"), "Select a part, add one"),
            (keys!["Ctrl+F" => Search], "Search the tree"),
            (keys!["0" => FitSelection], "Fit the selection"),
            (keys!["Delete" => HideSelection, "/" => IsolateSelection], "Hide it, show it alone"),
            (keys!["Home" => Do(ShowAll)], "Show every part"),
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
            (keys!["M" => Toggle(Tool::Ruler)], "Measure"),
            (keys!["O" => Toggle(Tool::Box)], "Bounding box"),
            (keys!["I" => Toggle(Tool::Inspector)], "Pixel inspector"),
            (keys!["B" => NextBackend], "Next backend"),
            (keys!["V" => NextComparison], "Compare backends or versions"),
        ]),
        ("Files", &[
            (keys!["Ctrl+O" => Ask(OpenDialog(false))], "Open files"),
            (keys!["Ctrl+Shift+O" => Ask(OpenDialog(true))], "Add files to the scene"),
            (keys!["Left" => Ask(StepFiles(-1)), "Right" => Ask(StepFiles(1))], "Previous, next file"),
            (keys!["Z" => Do(KeepCamera)], "Keep the camera between files"),
            (keys!["R" => Ask(Reload)], "Read the file again"),
            (keys!["Space" => Do(PlayOrPause)], "Play or pause"),
            (keys!["," => Do(StepFrames(-1)), "." => Do(StepFrames(1))], "One frame back, on"),
            (keys!["F12" => Ask(Screenshot)], "Save the picture"),
            (keys!["Ctrl+C" => Ask(CopyCommand)], "Copy its render command"),
            (keys!["Ctrl+Shift+C" => Ask(AppendCase)], "Add it to samepix.toml"),
            (keys!["Ctrl+K" => Ask(SaveCamera)], "Save the picture and its camera"),
            (keys!["Esc" => Escape], "Close a message or tool, or quit"),
            (keys!["Ctrl+Q" => Quit], "Quit"),
        ]),
    ]
};

/// F12 opens a browser's own tools.
fn is_offered((name, action): &&(&str, Action)) -> bool {
    action.is_offered() && !(IN_PAGE && *name == "F12")
}

pub(super) fn all_keys() -> impl Iterator<Item = &'static (&'static str, Action)> {
    let keys = BINDINGS.iter().flat_map(|(_, rows)| *rows).flat_map(|(input, _)| match input {
        Input::Keys(keys) => *keys,
        Input::Pointer(_) => &[],
    });
    keys.filter(is_offered)
}

pub(super) fn action_named(name: &str) -> Option<Action> {
    all_keys().find(|it| it.0 == name).map(|it| it.1)
}

pub(super) fn key_of(action: Action) -> &'static str {
    all_keys().find(|it| it.1 == action).map_or("", |it| it.0)
}

/// Where a key leads while walking: right, up and backward. These go by their places, so that they lie
/// together on any keyboard.
pub(super) fn direction_of(key: &Key) -> Option<DVec3> {
    Some(match &*key.code {
        "KeyW" => DVec3::NEG_Z,
        "KeyA" => DVec3::NEG_X,
        "KeyS" => DVec3::Z,
        "KeyD" => DVec3::X,
        "KeyQ" => DVec3::NEG_Y,
        "KeyE" => DVec3::Y,
        _ => return None,
    })
}

pub(super) fn action_of(event: &Key, modifiers: Modifiers) -> Option<Action> {
    let key: String = match (&*event.value, &*event.code) {
        ("Escape", _) => "Esc".into(),
        // The key that a Mac calls Delete.
        ("Backspace", _) => "Delete".into(),
        (" ", _) => "Space".into(),
        (letter, _) if letter.len() == 1 => letter.to_uppercase(),
        (name, _) if name.is_ascii() && !["Dead", "Unidentified"].contains(&name) => {
            name.replace("Arrow", "")
        }
        // On a keyboard layout that is not Latin, keys are named by their physical positions.
        (_, "Comma") => ",".into(),
        (_, "Period") => ".".into(),
        (_, code) => code.replace("Key", "").replace("Digit", ""),
    };
    // Shift alone does not count, since some layouts need it for digits.
    let chord = match (modifiers.command, modifiers.shift) {
        (true, true) => "Ctrl+Shift+",
        (true, false) => "Ctrl+",
        (false, _) => "",
    };
    let may_repeat = |it: &Action| {
        use Change::{Roll, StepFrames, StepViewpoints};
        matches!(
            it,
            Action::Ask(Errand::StepFiles(_))
                | Action::Change(StepFrames(_) | Roll(_) | StepViewpoints(_))
        )
    };
    let action = action_named(&format!("{chord}{key}"))?;
    Some(action).filter(|it| event.is_down && !modifiers.alt && (!event.repeats || may_repeat(it)))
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
