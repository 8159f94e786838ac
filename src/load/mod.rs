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
use std::sync::Arc;

use crate::scene::edition::{Contents, Edition};
use crate::{Error, Result, Scene};
pub(crate) use companion::Folder;
#[cfg(feature = "viewer")]
pub(crate) use listing::models_in;
#[cfg(feature = "cli")]
pub(crate) use listing::{has_model_extension, models_among};
pub(crate) use progress::Progress;
use sniff::Format;
pub(crate) use sniff::{head_of_plain_text, refuse_stand_ins};

const MOST_WARNINGS: usize = 100;

/// The file being read, and what there is to say about it.
struct Source<'a> {
    path: &'a Path,
    warnings: Vec<String>,
    progress: &'a Progress,
}

impl<'a> Source<'a> {
    fn warn(&mut self, warning: Error) {
        let warning = warning.in_file(self.path).to_string();
        match self.warnings.len() {
            _ if self.warnings.contains(&warning) => {}
            ..MOST_WARNINGS => self.warnings.push(warning),
            MOST_WARNINGS => self
                .warnings
                .push(Error::new("there are more warnings").in_file(self.path).to_string()),
            _ => {}
        }
    }

    /// Lets `scene` make its other editions by `make`, which may warn as loading does.
    fn with_editions(
        &self,
        scene: Scene,
        contents: Contents,
        make: impl Fn(&mut Source, Edition) -> Result<Scene> + Send + Sync + 'static,
    ) -> Scene {
        let path = self.path.to_owned();
        let contents = Arc::new(Contents { file: path.clone(), ..contents });
        Scene { contents, ..scene }.with_editions(move |edition| {
            let mut source =
                Source { path: &path, warnings: Vec::new(), progress: &Progress::default() };
            let scene = make(&mut source, edition)?;
            Ok(Scene { warnings: source.warnings, ..scene })
        })
    }

    fn folder(&self) -> Folder<'a> {
        Folder::of(self.path, self.progress)
    }
}

/// Reads the `bytes` of the file at `path`, which lies in `folder` or below it.
pub(crate) fn model(path: &Path, folder: Folder, bytes: Vec<u8>) -> Result<Scene> {
    let source = &mut Source { path, warnings: Vec::new(), progress: folder.progress };
    let mut scene = match sniff::format_of(path, &bytes)? {
        Format::Obj => obj::read(source, text::decode(bytes)?),
        Format::TextStl => stl::read_text(source, &text::decode(bytes)?),
        Format::BinaryStl => stl::read_binary(source, bytes),
        Format::Ply => ply::read(source, bytes),
        Format::Gltf => gltf::read_text(source, &text::decode(bytes)?),
        Format::Glb => gltf::read_binary(source, bytes),
    }?;
    scene.warnings.append(&mut source.warnings);
    Ok(scene)
}
