//! From a path to a scene: the file is a model or a script, and a script may name models.

use std::path::Path;
use std::sync::Arc;

use crate::error::guarded;
use crate::load::{self, Folder, Progress};
use crate::{Result, Scene, input, script};

impl Scene {
    /// Reads an OBJ, STL, PLY, glTF, GLB, 3MF, OFF or XYZ file or a scene script, with the
    /// materials and textures that it names. The format is found from the content. A model may be
    /// packed with gzip or lie in a ZIP archive, where a path such as `parts.zip/bolt.stl` picks one.
    ///
    /// See [`warnings`](Self::warnings) for what was missing or guessed.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_showing(path.as_ref(), &Progress::default())
    }

    pub(crate) fn load_showing(path: &Path, progress: &Progress) -> Result<Self> {
        let archive = load::archive_around(path);
        let file = archive.unwrap_or(path);
        progress.note(file.to_owned());
        let bytes = input::read(file)?;
        match archive {
            Some(archive) => checked(path, || load::model_within(path, archive, progress, bytes)),
            None => Self::of_bytes(path, bytes, progress),
        }
    }

    /// Reads `bytes` as the file at `path`, beside which its companions are looked for.
    pub(crate) fn of_bytes(path: &Path, bytes: Vec<u8>, progress: &Progress) -> Result<Self> {
        let folder = Folder::of(path, progress);
        checked(path, || match script::is_script(path, &load::unpacked_head(&bytes)) {
            true => script::read(path, folder, load::unpacked(bytes)?),
            false => load::model(path, folder, bytes),
        })
    }
}

fn checked(path: &Path, read: impl FnOnce() -> Result<Scene>) -> Result<Scene> {
    let scene = guarded(|| read().and_then(|scene| scene.check_size().map(|()| scene)));
    let mut scene = scene.map_err(|error| error.in_file(path))?;
    if scene.contents.file.as_os_str().is_empty() {
        Arc::make_mut(&mut scene.contents).file = path.to_owned();
    }
    Ok(scene)
}
