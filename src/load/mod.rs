//! Reads model files into scenes.
//!
//! A quirk with only one reading is mended in silence. Where something is missing or guessed the
//! file opens with a warning. A file that cannot be used is an error: a silent misread is worst.

mod companion;
mod gltf;
mod obj;
mod ply;
mod polygon;
mod progress;
mod sniff;
mod stl;
pub(crate) mod text;

use std::path::Path;

use crate::{Error, Result, Scene};
pub(crate) use progress::Progress;
use sniff::Format;
pub(crate) use sniff::refuse_stand_ins;

/// Whether a file is named like a model.
#[cfg(feature = "cli")]
pub(crate) fn has_model_extension(path: &Path) -> bool {
    let extension = path.extension().unwrap_or_default();
    ["obj", "stl", "ply", "gltf", "glb"].iter().any(|it| extension.eq_ignore_ascii_case(it))
}

/// The file being read, and what there is to say about it.
struct Source<'a> {
    path: &'a Path,
    warnings: Vec<String>,
    progress: &'a Progress,
}

impl<'a> Source<'a> {
    fn warn(&mut self, warning: Error) {
        let warning = warning.in_file(self.path).to_string();
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    fn folder(&self) -> &'a Path {
        self.path.parent().unwrap_or(Path::new(""))
    }
}

impl Scene {
    /// Reads an OBJ, STL, PLY, glTF or GLB file, with the materials and textures that it names.
    /// The format is found from the content.
    ///
    /// See [`warnings`](Self::warnings) for what was missing or guessed.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        Self::load_showing(path.as_ref(), &Progress::default())
    }

    pub(crate) fn load_showing(path: &Path, progress: &Progress) -> Result<Self> {
        let bytes = std::fs::read(path).map_err(|error| Error::io("read", path, &error))?;
        let mut source = Source { path, warnings: Vec::new(), progress };
        let scene = parse(&mut source, bytes).map_err(|error| error.in_file(path))?;
        Ok(Self { warnings: source.warnings, ..scene })
    }
}

fn parse(source: &mut Source, bytes: Vec<u8>) -> Result<Scene> {
    match sniff::format_of(source.path, &bytes)? {
        Format::Obj => obj::read(source, text::decode(bytes)?),
        Format::TextStl => stl::read_text(source, &text::decode(bytes)?),
        Format::BinaryStl => stl::read_binary(source, bytes),
        Format::Ply => ply::read(source, bytes),
        Format::Gltf => gltf::read(source, &text::decode(bytes)?, None),
        Format::Glb => gltf::read_binary(source, &bytes),
    }
}
