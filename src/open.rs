//! From a path to a scene: the file is a model or a script, and a script may name models.

use std::path::Path;

use crate::error::guarded;
use crate::load::{self, Folder, Progress};
use crate::{Result, Scene, input, script};

impl Scene {
    /// Reads an OBJ, STL, PLY, glTF or GLB file or a scene script, with the materials and textures
    /// that it names. The format is found from the content.
    ///
    /// See [`warnings`](Self::warnings) for what was missing or guessed.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_showing(path.as_ref(), &Progress::default())
    }

    pub(crate) fn load_showing(path: &Path, progress: &Progress) -> Result<Self> {
        progress.note(path.to_owned());
        let (bytes, folder) = (input::read(path)?, Folder::of(path, progress));
        let scene = guarded(|| {
            let scene = if script::is_script(path, &bytes) {
                script::read(path, folder, bytes)?
            } else {
                load::model(path, folder, bytes)?
            };
            scene.check_size()?;
            Ok(Self { inputs: progress.files(), ..scene })
        });
        scene.map_err(|error| error.in_file(path))
    }
}
