//! Finds the files that a model names, though it was saved on another machine.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use super::Progress;
use super::archive::Archive;
use super::sniff::refuse_stand_ins;
use super::text::{self, folded};
use crate::{Result, image, input};

/// Where textures are kept, beside a model or beside its folder.
const USUAL_FOLDERS: [&str; 5] = ["textures", "images", "maps", "texture", "tex"];

/// What a texture may have been converted to, the likeliest first.
const IMAGE_ENDINGS: [&str; 8] = ["png", "jpg", "jpeg", "tga", "bmp", "tif", "tiff", "webp"];

/// Where a model's companions are looked for. It notes each one, so that they can be watched.
#[derive(Clone, Copy)]
pub(crate) struct Folder<'a> {
    pub(super) path: &'a Path,
    pub progress: &'a Progress,
    /// What the folder lies in. A model in an archive reaches nothing outside it.
    pub(super) archive: Option<&'a Archive>,
}

impl<'a> Folder<'a> {
    pub fn of(file: &'a Path, progress: &'a Progress) -> Self {
        Self { path: file.parent().unwrap_or(Path::new("")), progress, archive: None }
    }

    /// The same folder, in `archive` if there is one and else on the disk.
    pub fn within(self, archive: Option<&'a Archive>) -> Self {
        Self { archive, ..self }
    }

    pub fn archive(self) -> Option<Archive> {
        self.archive.cloned()
    }

    /// The folder that the process runs in, unless this one is in an archive.
    pub fn current(self) -> Self {
        if self.archive.is_some() { self } else { Self { path: Path::new(""), ..self } }
    }

    /// The file that `name` means, if there is one.
    ///
    /// It may have backslashes, percent signs, another letter case, normal form or code page, or
    /// leading folders that only its author had. A URL is never followed; its last parts are looked
    /// for like any other name's.
    pub fn find(self, name: &str) -> Option<PathBuf> {
        let (name, found) = (name.trim().trim_matches('"'), self.locate(name));
        if let Some(archive) = self.archive {
            return archive.canonical(&found.or_else(|| archive.ask_for(self.path, name))?);
        }
        let expected = || self.path.join(text::parts_of_path(name).join("/"));
        self.progress.note(found.clone().unwrap_or_else(expected));
        found
    }

    /// The image that a missing one has been converted to: `wall.png` or `wall.bmp.png` for `wall.bmp`.
    pub fn find_converted(self, name: &str) -> Option<PathBuf> {
        let name = name.trim().trim_matches('"');
        let stem = name.rsplit_once('.').map(|it| it.0).filter(|_| !name.ends_with(['/', '\\']));
        let names = stem
            .into_iter()
            .chain([name])
            .flat_map(|it| IMAGE_ENDINGS.map(|ending| format!("{it}.{ending}")));
        // `render wall.obj -o wall.png` must not become the model's texture.
        let is_ours = |it: &Path| self.archive.is_none() && image::is_stamped(it);
        let name_found =
            names.into_iter().find(|it| self.locate(it).is_some_and(|it| !is_ours(&it)))?;
        self.find(&name_found).inspect(|it| self.progress.note_guess(name, it))
    }

    /// As [`find`](Self::find), or else as [`find_converted`](Self::find_converted).
    pub fn find_image(self, name: &str) -> Option<PathBuf> {
        self.find(name).or_else(|| self.find_converted(name))
    }

    /// The file right beside `model` whose name has `suffix` in place of the model's ending.
    pub fn beside(self, model: &Path, suffix: &str) -> Option<PathBuf> {
        let bare = if model.extension().is_some_and(|it| it.eq_ignore_ascii_case("gz")) {
            model.with_extension("")
        } else {
            model.into()
        };
        let name = text::decode_words(bare.file_stem()?.as_encoded_bytes()) + suffix;
        self.descend(&[&name]).filter(|it| self.is_file(it)).and_then(|_| self.find(&name))
    }

    /// Keeps a command from writing over a file that the model names, and that may never be read.
    pub fn protect(self, name: &str) {
        if input::is_command()
            && self.archive.is_none()
            && let Some(file) = self.locate(name)
        {
            input::protect(&file);
        }
    }

    fn locate(self, name: &str) -> Option<PathBuf> {
        let name = name.trim().trim_matches('"');
        let mut spellings: Vec<String> = vec![name.into()];
        if name.contains('%') {
            spellings.push(text::percent_decoded(name));
        }
        spellings.extend(text::other_readings(&spellings[spellings.len() - 1]));
        // Were it first cut inside a character, the rest might name another file.
        spellings.splice(..0, text::uncut_reading(name));
        let found = spellings.iter().find_map(|it| self.search(it));
        found.or_else(|| spellings.iter().find_map(|it| self.search_further(it)))
    }

    /// The bytes of a file that [`find`](Self::find) has found.
    pub fn read(self, path: &Path) -> Result<Vec<u8>> {
        let bytes = self.archive.map_or_else(|| input::read(path), |it| it.read(path))?;
        refuse_stand_ins(&bytes).map_err(|error| error.in_file(path))?;
        Ok(bytes)
    }

    /// The same for every path that leads to one file.
    pub fn canonical(self, path: &Path) -> Option<PathBuf> {
        self.archive.map_or_else(|| path.canonicalize().ok(), |it| it.canonical(path))
    }

    fn search(self, name: &str) -> Option<PathBuf> {
        // On Windows, so much as looking at \\host\share would reach out to that host.
        let is_remote = name.bytes().take(2).filter(|byte| b"/\\".contains(byte)).count() == 2;
        let as_written = (!is_remote).then(|| self.path.join(name));
        let parts = text::parts_of_path(name);
        let endings = (0..parts.len()).filter_map(|skipped| self.descend(&parts[skipped..]));
        let usual = USUAL_FOLDERS.iter().filter_map(|it| self.descend(&[it, parts.last()?]));
        as_written.into_iter().chain(endings).chain(usual).find(|it| self.is_file(it))
    }

    /// One folder over, and then anywhere in an archive.
    fn search_further(self, name: &str) -> Option<PathBuf> {
        let parts = text::parts_of_path(name);
        let last = *parts.last()?;
        let mut usual = USUAL_FOLDERS.iter().filter_map(|it| self.descend(&["..", it, last]));
        usual.find(|it| self.is_file(it)).or_else(|| self.archive?.file_like(&parts, self.path))
    }

    fn descend(self, parts: &[&str]) -> Option<PathBuf> {
        parts.iter().try_fold(self.path.to_owned(), |folder, part| {
            let exact = folder.join(part);
            if self.archive.map_or_else(|| exact.exists(), |it| it.exists(&exact)) {
                return Some(exact);
            }
            self.name_in(&folder, &folded(part)).map(|it| folder.join(it))
        })
    }

    /// Only a plain file will do: reading a pipe or a device might never end.
    fn is_file(self, path: &Path) -> bool {
        self.archive.map_or_else(|| path.is_file(), |it| it.is_file(path))
    }

    fn name_in(self, folder: &Path, wanted: &str) -> Option<OsString> {
        match self.archive {
            Some(archive) => archive.name_in(folder, wanted),
            None => self.progress.directories.name_in(folder, wanted),
        }
    }
}
