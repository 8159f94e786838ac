//! From a path to a scene: the file is a model or a script, and a script may name models.

use std::path::Path;
use std::sync::Arc;

use crate::error::guarded;
use crate::load::{self, Archive, Folder, Progress};
use crate::{Result, Scene, input, script};

impl Scene {
    /// Reads a model, a cloud or a scene script, with the materials and textures that it names.
    /// docs/formats.md lists the formats, of which some are cargo features. The format is found from the content. A model may be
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
        match archive {
            Some(archive) => checked(path, || load::model_within(path, archive, None, progress)),
            None => match load::streamed(path, progress) {
                Some(read) => checked(path, read),
                None => Self::read_in(Folder::of(path, progress), path, input::read(path)?),
            },
        }
    }

    /// Reads a model or a script from memory, and touches no file. Messages call it by `name`,
    /// whose ending also settles a format that the content leaves open.
    pub fn from_bytes(name: impl AsRef<Path>, bytes: impl Into<Vec<u8>>) -> Result<Self> {
        Self::from_bytes_with(name, bytes, [("", ""); 0])
    }

    /// Likewise, with the materials, textures, buffers or meshes that it names. Each companion is
    /// a path from the model's folder and its content, and is found as a file there would be.
    ///
    /// ```
    /// let model = "mtllib paint.mtl\nusemtl red\nv 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3";
    /// let companions = [("paint.mtl", "newmtl red\nKd 1 0 0")];
    /// let scene = samepix::Scene::from_bytes_with("flag.obj", model, companions)?;
    /// assert_eq!(scene.materials().next().unwrap().diffuse.r, 1.0);
    /// # Ok::<(), samepix::Error>(())
    /// ```
    pub fn from_bytes_with(
        name: impl AsRef<Path>,
        bytes: impl Into<Vec<u8>>,
        companions: impl IntoIterator<Item = (impl AsRef<Path>, impl Into<Vec<u8>>)>,
    ) -> Result<Self> {
        let (name, bytes, progress) = (name.as_ref(), bytes.into(), Progress::default());
        let files = companions
            .into_iter()
            .map(|(path, content)| (path.as_ref().to_string_lossy().into(), content.into()));
        let archive =
            Archive::of_files(name.parent().unwrap_or(name), bytes.len(), files.collect());
        Self::read_in(Folder::of(name, &progress).within(Some(&archive)), name, bytes)
    }

    /// Reads the file at `path` among `files`, as [`load`](Self::load) would on a disk.
    #[cfg(feature = "cli")]
    pub(crate) fn load_among(files: &Archive, path: &Path, progress: &Progress) -> Result<Self> {
        let files = files.for_another_load();
        match load::archive_among(path, Some(&files)) {
            Some(archive) => {
                checked(path, || load::model_within(path, archive, Some(&files), progress))
            }
            None => Self::read_in(
                Folder::of(path, progress).within(Some(&files)),
                path,
                files.read(path)?,
            ),
        }
    }

    /// Reads `bytes` as the file at `path`, whose companions are looked for in `folder`.
    pub(crate) fn read_in(folder: Folder, path: &Path, bytes: Vec<u8>) -> Result<Self> {
        checked(path, || match script::is_script(path, &load::unpacked_head(&bytes)) {
            true => script::read(path, folder, load::unpacked(bytes)?),
            false => load::model(path, folder, bytes),
        })
    }
}

/// The program at `path` and the scene that it leaves, unless that file is a model.
#[cfg(feature = "cli")]
pub(crate) fn program(
    path: &Path,
    course: crate::Course,
) -> Result<Option<(Arc<script::Program>, Scene)>> {
    let (bytes, progress) = (input::read(path)?, Progress::default());
    let folder = Folder::of(path, &progress);
    if !script::is_script(path, &load::unpacked_head(&bytes)) {
        // One that is neither gets the error that says why.
        return Scene::read_in(folder, path, bytes).map(|_| None);
    }
    let compile =
        || script::compile(path, folder, &load::text::decode(load::unpacked(bytes)?)?, course);
    guarded(compile).map(Some).map_err(|error| error.in_file(path))
}

fn checked(path: &Path, read: impl FnOnce() -> Result<Scene>) -> Result<Scene> {
    let check =
        |scene: Scene| scene.check_size().and_then(|()| scene.check_overlap()).map(|()| scene);
    let scene = guarded(|| read().and_then(check));
    let mut scene = scene.map_err(|error| error.in_file(path))?;
    if scene.contents.file.as_os_str().is_empty() {
        Arc::make_mut(&mut scene.contents).file = path.to_owned();
    }
    Ok(scene)
}
