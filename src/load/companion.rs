//! Finds the files that a model names, though it was saved on another machine.

use std::path::{Path, PathBuf};

use super::Progress;
use super::sniff::refuse_stand_ins;
use crate::{Image, Result};

/// The bytes of a file that a model names.
pub(super) fn read(path: &Path) -> Result<Vec<u8>> {
    let bytes = crate::input::read(path)?;
    refuse_stand_ins(&bytes).map_err(|error| error.in_file(path))?;
    Ok(bytes)
}

pub(super) fn image(path: &Path) -> Result<Image> {
    crate::image::decode(&read(path)?).map_err(|error| error.in_file(path))
}

/// Where a model's companions are looked for. It notes each one, so that they can be watched.
#[derive(Clone, Copy)]
pub(crate) struct Folder<'a> {
    pub(super) path: &'a Path,
    pub(super) progress: &'a Progress,
}

impl<'a> Folder<'a> {
    pub fn of(file: &'a Path, progress: &'a Progress) -> Self {
        Self { path: file.parent().unwrap_or(Path::new("")), progress }
    }

    pub fn find(self, name: &str) -> Option<PathBuf> {
        let name = name.trim().trim_matches('"');
        let parts: Vec<&str> =
            name.split(['/', '\\']).filter(|part| !["", "."].contains(part)).collect();
        let found = search(self.path, name, &parts);
        self.progress.note(found.clone().unwrap_or_else(|| self.path.join(parts.join("/"))));
        found
    }
}

/// The file that `name` means from `folder`, if there is one.
///
/// `name` may have backslashes, the wrong letter case, or leading folders that only its author
/// had. A URL is never fetched; its last parts are looked for like any other name's.
fn search(folder: &Path, name: &str, parts: &[&str]) -> Option<PathBuf> {
    // On Windows, so much as looking at \\host\share would reach out to that host.
    let is_remote = name.bytes().take(2).filter(|byte| b"/\\".contains(byte)).count() == 2;
    let as_written = (!is_remote).then(|| folder.join(name));
    let endings = (0..parts.len()).filter_map(|skipped| descend(folder, &parts[skipped..]));
    let in_usual_folders = ["textures", "images", "maps"]
        .into_iter()
        .filter_map(|usual| descend(folder, &[usual, parts.last()?]));
    // Only a plain file will do: reading a pipe or a device might never end.
    as_written.into_iter().chain(endings).chain(in_usual_folders).find(|path| path.is_file())
}

fn descend(folder: &Path, parts: &[&str]) -> Option<PathBuf> {
    parts.iter().try_fold(folder.to_owned(), |folder, part| {
        let exact = folder.join(part);
        if exact.exists() {
            return Some(exact);
        }
        let wanted = part.to_lowercase();
        let entries =
            std::fs::read_dir(folder.join(".")).ok()?.flatten().map(|entry| entry.file_name());
        // The least, so that the choice does not depend on the order of the listing.
        entries
            .filter(|name| name.to_string_lossy().to_lowercase() == wanted)
            .min()
            .map(|name| folder.join(name))
    })
}
