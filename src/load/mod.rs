//! Reads model files into scenes.
//!
//! A quirk with only one reading is mended in silence. Where something is missing or guessed the
//! file opens with a warning. A file that cannot be used is an error: a silent misread is worst.

mod companion;
mod obj;
mod polygon;
mod text;

use std::path::Path;

use crate::error::bail;
use crate::{Error, Result, Scene};

/// The file being read, and what there is to say about it.
struct Source<'a> {
    path: &'a Path,
    warnings: Vec<String>,
}

impl Source<'_> {
    fn warn(&mut self, warning: Error) {
        let warning = warning.in_file(self.path).to_string();
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }

    fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }
}

impl Scene {
    /// Reads a model file, with the materials and textures that it names.
    ///
    /// See [`warnings`](Self::warnings) for what was missing or guessed.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let bytes = std::fs::read(path).map_err(|error| Error::io("read", path, &error))?;
        let mut source = Source { path, warnings: Vec::new() };
        let scene = parse(&mut source, bytes).map_err(|error| error.in_file(path))?;
        Ok(Self { warnings: source.warnings, ..scene })
    }
}

fn parse(source: &mut Source, bytes: Vec<u8>) -> Result<Scene> {
    if bytes.is_empty() {
        bail!("the file is empty");
    }
    obj::read(source, text::decode(bytes)?)
}
