//! What is remembered from one run to the next: the window's size, its theme and the recent files.
//!
//! None of it is a view flag. A file that is missing or damaged counts as empty.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::viewer::state::Theme;
use crate::{Result, output};

const MOST_RECENT: usize = 8;
/// A size outside this is not one that somebody works in.
const SIDES: std::ops::RangeInclusive<u32> = 200..=8192;

#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Remembered {
    /// In logical pixels.
    size: Option<[u32; 2]>,
    theme: Option<String>,
    /// The latest first.
    recent: Vec<PathBuf>,
}

impl Remembered {
    fn read(file: Option<&Path>) -> Self {
        let bytes = file.and_then(|it| std::fs::read(it).ok());
        bytes.and_then(|it| serde_json::from_slice(&it).ok()).unwrap_or_default()
    }
}

/// The default remembers nothing.
#[derive(Default)]
pub(crate) struct Preferences {
    file: Option<PathBuf>,
    at_start: Remembered,
    /// The files that this window has opened, the latest first.
    opened: Vec<PathBuf>,
}

impl Preferences {
    /// From the system's folder for settings, or the one that `SAMEPIX_CONFIG` names.
    pub fn of_user() -> Self {
        crate::folders::settings().map(|it| Self::in_folder(&it)).unwrap_or_default()
    }

    pub fn in_folder(folder: &Path) -> Self {
        let file = Some(folder.join("window.json"));
        let at_start = Remembered::read(file.as_deref());
        Self { file, at_start, opened: Vec::new() }
    }

    pub fn size(&self) -> Option<[u32; 2]> {
        self.at_start.size.filter(|it| it.iter().all(|side| SIDES.contains(side)))
    }

    pub(super) fn theme(&self) -> Theme {
        self.at_start.theme.as_ref().and_then(|it| it.parse().ok()).unwrap_or(Theme::System)
    }

    pub(super) fn recent(&self) -> impl Iterator<Item = &PathBuf> {
        let earlier = self.at_start.recent.iter().filter(|it| !self.opened.contains(it));
        self.opened.iter().chain(earlier).take(MOST_RECENT)
    }

    pub(super) fn note_opened(&mut self, file: &Path) {
        let is_lasting =
            |it: &PathBuf| !crate::input::is_standard_stream(file) && it.to_str().is_some();
        let Some(file) = std::path::absolute(file).ok().filter(is_lasting) else { return };
        self.opened.retain(|it| *it != file);
        self.opened.insert(0, file);
        self.opened.truncate(MOST_RECENT);
    }

    /// Writes what this window has changed over what the file now has, which another may have changed.
    pub(in crate::viewer) fn save(&self, size: Option<[u32; 2]>, theme: Theme) -> Result<()> {
        let Some(file) = &self.file else { return Ok(()) };
        let before = Remembered::read(Some(file));
        let others = before.recent.iter().filter(|it| !self.opened.contains(it));
        let after = Remembered {
            size: size.or(before.size),
            theme: if theme == self.theme() {
                before.theme.clone()
            } else {
                Some(theme.to_string())
            },
            recent: self.opened.iter().chain(others).take(MOST_RECENT).cloned().collect(),
        };
        if after == before {
            return Ok(());
        }
        output::create_folder_for(file)?;
        output::write_atomically(
            file,
            &serde_json::to_vec_pretty(&after).map_err(crate::Error::new)?,
        )
    }
}
