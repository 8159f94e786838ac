//! Reads model files into scenes.
//!
//! A quirk with only one reading is mended in silence. Where something is missing or guessed the
//! file opens with a warning. A file that cannot be used is an error: a silent misread is worst.

mod companion;
mod gltf;
#[cfg(feature = "cli")]
mod listing;
mod obj;
mod ply;
mod polygon;
mod progress;
mod sniff;
mod stl;
pub(crate) mod text;

use std::path::Path;

use crate::{Error, Result, Scene};
pub(crate) use companion::Folder;
#[cfg(feature = "viewer")]
pub(crate) use listing::models_in;
#[cfg(feature = "cli")]
pub(crate) use listing::{has_model_extension, models_among};
pub(crate) use progress::Progress;
use sniff::Format;
pub(crate) use sniff::refuse_stand_ins;

/// The file being read, and what there is to say about it.
struct Source<'a> {
    path: &'a Path,
    warnings: Vec<String>,
    progress: &'a Progress,
    /// Whether a script named it. Scripts that could name scripts could go round in circles.
    is_in_script: bool,
}

impl<'a> Source<'a> {
    fn warn(&mut self, warning: Error) {
        let warning = warning.in_file(self.path).to_string();
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    fn folder(&self) -> Folder<'a> {
        Folder { path: self.path.parent().unwrap_or(Path::new("")), progress: self.progress }
    }
}

impl Scene {
    /// Reads an OBJ, STL, PLY, glTF or GLB file or a scene script, with the materials and textures that it names.
    /// The format is found from the content.
    ///
    /// See [`warnings`](Self::warnings) for what was missing or guessed.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_showing(path.as_ref(), &Progress::default())
    }

    pub(crate) fn load_showing(path: &Path, progress: &Progress) -> Result<Self> {
        progress.note(path.to_owned());
        let mut scene = read(Source { path, warnings: Vec::new(), progress, is_in_script: false })?;
        scene.inputs = progress.files();
        Ok(scene)
    }
}

/// Reads the model of a script's `mesh`, whose name may lack its `.obj`.
pub(crate) fn load_named_by_script(folder: Folder, name: &str) -> Result<Scene> {
    let found = folder.find(&format!("{name}.obj")).or_else(|| folder.find(name));
    let path = found.ok_or_else(|| Error::new(format!("the mesh {name} was not found")))?;
    read(Source {
        path: &path,
        warnings: Vec::new(),
        progress: folder.progress,
        is_in_script: true,
    })
}

fn read(mut source: Source) -> Result<Scene> {
    let path = source.path;
    let bytes = std::fs::read(path).map_err(|error| Error::io("read", path, &error))?;
    let mut scene = parse(&mut source, bytes).map_err(|error| error.in_file(path))?;
    scene.warnings.append(&mut source.warnings);
    Ok(scene)
}

fn parse(source: &mut Source, bytes: Vec<u8>) -> Result<Scene> {
    match sniff::format_of(source.path, &bytes)? {
        Format::Script if source.is_in_script => {
            Err(Error::new("a mesh must be a model, and this is a script"))
        }
        Format::Script => crate::script::read(source.path, source.folder(), &text::decode(bytes)?),
        Format::Obj => obj::read(source, text::decode(bytes)?),
        Format::TextStl => stl::read_text(source, &text::decode(bytes)?),
        Format::BinaryStl => stl::read_binary(source, bytes),
        Format::Ply => ply::read(source, bytes),
        Format::Gltf => gltf::read(source, &text::decode(bytes)?, None),
        Format::Glb => gltf::read_binary(source, &bytes),
    }
}
