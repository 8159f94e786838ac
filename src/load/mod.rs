//! Reads model files into scenes.
//!
//! A quirk with only one reading is mended in silence. Where something is missing or guessed the
//! file opens with a warning. A file that cannot be used is an error: a silent misread is worst.

mod archive;
#[cfg(feature = "cli")]
pub(crate) mod cameras;
#[cfg(any(feature = "las", feature = "e57", feature = "pcd"))]
mod cloud;
#[cfg(feature = "collada")]
mod collada;
mod colors;
mod companion;
mod degrees;
mod directories;
#[cfg_attr(
    not(all(feature = "fbx", feature = "usd", feature = "collada", feature = "3ds")),
    allow(dead_code, unused_imports, reason = "each format needs only some of it")
)]
mod draft;
mod ears;
#[cfg(feature = "fbx")]
mod fbx;
mod flaws;
mod foreign;
mod formats;
mod gltf;
mod labels;
mod listing;
mod obj;
mod off;
mod ply;
mod polygon;
mod progress;
mod recipe;
mod sniff;
mod soup;
mod splats;
#[cfg(any(feature = "step", feature = "_page"))]
mod step;
mod stl;
mod stream;
pub(crate) mod supplier;
pub(crate) mod text;
mod textures;
#[cfg(feature = "3ds")]
mod three_ds;
mod three_mf;
#[cfg(feature = "usd")]
mod usd;
mod xyz;

use std::path::Path;
use std::sync::Arc;

use crate::error::bail;
use crate::scene::edition::{Contents, Edition};
use crate::{Error, Result, Scene, input, memory};
use archive::Allowance;
pub(crate) use archive::Archive;
#[cfg(feature = "cli")]
pub(crate) use archive::models_in_archive;
pub(crate) use archive::{unpacked, unpacked_head};
pub(crate) use companion::Folder;
use directories::Directories;
#[cfg(feature = "cli")]
pub(crate) use directories::list_folders_once;
#[cfg(feature = "_interactive")]
pub(crate) use formats::built_formats;
use formats::{Format, Reader};
pub(crate) use formats::{Formats, extension_of};
#[cfg(feature = "_page")]
pub(crate) use listing::models_dropped;
#[cfg(feature = "viewer")]
pub(crate) use listing::models_in;
#[cfg(feature = "cli")]
pub(crate) use listing::{has_model_extension, models_among, needs_another_build};
#[cfg(feature = "cli")]
pub(crate) use progress::Meshings;
pub(crate) use progress::Progress;
pub(crate) use sniff::{head_of_plain_text, refuse_stand_ins};
use stream::Stream;
use three_mf::Package;

const MOST_WARNINGS: usize = 100;

/// The file being read, and what there is to say about it.
struct Source<'a> {
    path: &'a Path,
    warnings: Vec<String>,
    progress: &'a Progress,
    /// What the file lies in.
    archive: Option<&'a Archive>,
    /// How many vertices it lists.
    vertices: Option<usize>,
}

impl<'a> Source<'a> {
    fn new(path: &'a Path, progress: &'a Progress, archive: Option<&'a Archive>) -> Self {
        Self { path, warnings: Vec::new(), progress, archive, vertices: None }
    }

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
        let (path, first) = (self.path.to_owned(), self.progress.for_edition());
        let contents = Arc::new(Contents { file: path.clone(), ..contents });
        Scene { contents, ..scene }.with_editions(move |edition| {
            let progress = first.for_edition();
            let mut source = Source::new(&path, &progress, None);
            let scene = make(&mut source, edition)?;
            Ok(Scene { warnings: source.warnings, ..scene })
        })
    }

    fn folder(&self) -> Folder<'a> {
        Folder { archive: self.archive, ..Folder::of(self.path, self.progress) }
    }

    /// How much may be unpacked of so many `packed` bytes. All that is in an archive shares one.
    fn allowance(&self, packed: usize) -> Allowance {
        self.archive.map_or_else(|| Allowance::of(packed), |it| it.allowance.clone())
    }

    fn read(self, bytes: Vec<u8>) -> Result<Scene> {
        self.read_by(|source| source.read_any(bytes))
    }

    fn read_by(mut self, read: impl FnOnce(&mut Self) -> Result<Scene>) -> Result<Scene> {
        let scene = self.progress.heed_cancel().and_then(|()| read(&mut self));
        let mut scene = scene.map_err(|error| error.in_file(self.path))?;
        let guesses = self.progress.take_guesses().into_iter().map(Error::new);
        guesses.chain(degrees::warning(&scene)).for_each(|it| self.warn(it));
        scene.warnings.append(&mut self.warnings);
        let contents = Arc::make_mut(&mut scene.contents);
        contents.vertices = contents.vertices.or(self.vertices);
        Ok(scene)
    }

    fn read_any(&mut self, mut bytes: Vec<u8>) -> Result<Scene> {
        let allowance = self.allowance(bytes.len());
        let is_bare = stl::has_binary_length(&bytes, bytes.len())
            || splats::plain::is_named(self.path, &bytes);
        if bytes.starts_with(archive::GZIP_MARK) && !is_bare {
            bytes = archive::gunzip(&bytes, &allowance)?;
        }
        let format = sniff::format_of(self.path, &bytes)?;
        if ["OBJ", "XYZ", "glTF"].contains(&format.name) || format.feature.is_some() {
            // These need at least their own size again before they can let go of the file.
            memory::ensure(bytes.len() as u64)?;
        }
        match format.reader()? {
            Reader::Zip => self.read_zip(bytes, allowance),
            Reader::Whole(read) => read(self, bytes),
            Reader::Streamed(read) => read(self, bytes.into()),
        }
    }

    fn read_zip(&mut self, bytes: Vec<u8>, allowance: Allowance) -> Result<Scene> {
        let mut archive = Archive::open(self.path, bytes, allowance)?;
        let folder = Folder { path: self.path, progress: self.progress, archive: Some(&archive) };
        if let Some(start) = Package(folder).start(&archive) {
            return three_mf::read(self, Package(folder), start);
        }
        if let Some(root) = archive.usd_root() {
            return self.read_member(&archive, root);
        }
        if self.archive.is_some_and(|it| it.is_zip) && extension_of(self.path) != "zae" {
            bail!("this is an archive within an archive, and no 3MF model");
        }
        if archive.models(Formats::Basic).is_empty() {
            let has_others = !archive.models(Formats::All).is_empty();
            archive.open_inner_archives().or_else(|it| has_others.then_some(()).ok_or(it))?;
        }
        let mut models = archive.models(Formats::All);
        models.sort_by_key(|it| Format::named(it).is_some_and(|it| it.reader.is_none()));
        let [first, others @ ..] = &models[..] else {
            return Err(foreign::among(self.path, archive.files()));
        };
        if let [second, ..] = others {
            self.warn(Error::new(format!(
                "it holds {} models, and this is {}; open another by a path such as {}",
                models.len(),
                first.display(),
                self.path.join(second).display()
            )));
        }
        self.read_member(&archive, first)
    }

    fn read_member(&self, archive: &Archive, name: &Path) -> Result<Scene> {
        let path = self.path.join(name);
        Source::new(&path, self.progress, Some(archive)).read(archive.read(&path)?)
    }
}

/// Reads the `bytes` of the file at `path`, which lies in `folder` or below it.
pub(crate) fn model(path: &Path, folder: Folder, bytes: Vec<u8>) -> Result<Scene> {
    Source::new(path, folder.progress, folder.archive).read(bytes)
}

/// Reads a cloud, or a binary PLY or STL file, a window at a time. `None` for any other, which is to
/// be read whole.
pub(crate) fn streamed(path: &Path, progress: &Progress) -> Option<impl FnOnce() -> Result<Scene>> {
    let is_streamed = |it: &&Format| {
        ["PLY", "STL"].contains(&it.name) || matches!(it.reader, Some(Reader::Streamed(_)))
    };
    Format::named(path).filter(is_streamed)?;
    let mut stream = Stream::open(path)?;
    let (length, head) = (stream.length, stream.peek(stream::WINDOW).ok()?);
    let read = match sniff::format_of(path, head) {
        _ if stl::has_binary_length(head, length) => stl::read_binary,
        Ok(format) if format.name == "PLY" && ply::is_binary(head) => ply::read_binary,
        Ok(&Format { reader: Some(Reader::Streamed(read)), .. }) => read,
        _ => return None,
    };
    Some(move || Source::new(path, progress, None).read_by(|source| read(source, stream)))
}

/// The archive that `path` leads into, as `parts.zip/bolt.stl` does.
pub(crate) fn archive_around(path: &Path) -> Option<&Path> {
    archive_among(path, None)
}

/// Likewise among `files`, if there are any, in place of the disk.
pub(crate) fn archive_among<'a>(path: &'a Path, files: Option<&Archive>) -> Option<&'a Path> {
    let is_file = |it: &Path| files.map_or_else(|| it.is_file(), |files| files.is_file(it));
    path.ancestors().skip(1).find(|it| listing::is_archive(it) && is_file(it))
}

/// Reads the model at `path` from the archive `around` it, which lies among `files` or else on the disk.
pub(crate) fn model_within(
    path: &Path,
    around: &Path,
    files: Option<&Archive>,
    progress: &Progress,
) -> Result<Scene> {
    let archive = match files {
        None => progress.directories.archive(around, path, || input::read(around))?,
        // Its path would mean another file to a later load.
        Some(files) => Directories::unshared().archive(around, path, || files.read(around))?,
    };
    Source::new(path, progress, Some(&archive)).read(archive.read(path)?)
}
