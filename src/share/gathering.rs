//! Puts models on a disk into a parcel, each with all the files that it reads.

use std::path::{Component, Path, PathBuf};

use super::parcel::{Assembly, Parcel};
use crate::error::bail;
use crate::input::is_nothing;
use crate::load::{self, Folder, Progress};
use crate::output::name_of;
use crate::{Environment, Error, Frame, Image, Look, Materials, Result, Scene, View, input};

/// A parcel, and the view that goes with it.
pub(crate) struct Gathered {
    pub parcel: Parcel,
    pub view: View,
    /// Those of the models.
    pub warnings: Vec<String>,
    /// A warning for each file that is carried from outside its model's folder.
    pub outsiders: Vec<String>,
}

impl Gathered {
    /// The files as one scene, or with none the built-in one.
    pub fn of_files(files: &[PathBuf], view: &View) -> Result<Self> {
        let (mut gathered, mut scenes) = (Self::new(view)?, Vec::new());
        for file in files {
            let (piece, scene) = gathered.add(file, file)?;
            gathered.parcel.show(name_of(file), piece);
            scenes.push((file.clone(), scene));
        }
        gathered.checked(&Scene::together(scenes)?, view)
    }

    /// An old version and a new one, each read as if it were `home`, if that is given.
    pub fn of_versions(
        [old, new]: &[PathBuf; 2],
        home: Option<&Path>,
        view: &View,
    ) -> Result<Self> {
        let mut gathered = Self::new(view)?;
        let mut add = |file: &Path| match is_nothing(file) {
            true => Ok((gathered.parcel.add_assembly(Assembly::default()), Scene::new())),
            false => gathered.add(file, home.unwrap_or(file)),
        };
        let ((older, _), (piece, scene)) = (add(old)?, add(new)?);
        gathered.parcel.older = Some(older);
        gathered
            .parcel
            .show(name_of(home.unwrap_or(if is_nothing(new) { old } else { new })), piece);
        gathered.checked(&scene, view)
    }

    fn new(view: &View) -> Result<Self> {
        let (mut parcel, mut view) = (Parcel::default(), view.clone());
        if let Some(Environment::File(path)) = &mut view.environment {
            parcel.environment = Some((name_of(path), input::read(path)?.into()));
            *path = name_of(path).into();
        }
        Ok(Self { parcel, view, warnings: Vec::new(), outsiders: Vec::new() })
    }

    /// A flag that does not suit the scene is refused now, and not when somebody else opens the page.
    fn checked(self, scene: &Scene, view: &View) -> Result<Self> {
        Frame::new(scene, &scene.view_in(Look::Studio2, view)).map(|_| self)
    }

    /// Reads `file` as if it were at `home`.
    fn add(&mut self, file: &Path, home: &Path) -> Result<(usize, Scene)> {
        let (piece, scene) = match load::archive_around(file) {
            // A model in an archive reaches nothing outside it.
            Some(archive) => self.carry(file, vec![(plain(archive)?, input::read(archive)?)])?,
            None => self.add_with_companions(file, home)?,
        };
        self.warnings.extend_from_slice(scene.warnings());
        Ok((piece, scene))
    }

    /// Only loading a model shows which files it needs. It is then loaded from those, as a page will.
    fn add_with_companions(&mut self, file: &Path, home: &Path) -> Result<(usize, Scene)> {
        // Once, since it may be a pipe.
        let (bytes, progress) =
            (input::read(file)?, Progress::with_meshings(&self.parcel.meshings));
        let scene = Scene::read_in(Folder::of(home, &progress), home, bytes.clone())?;
        let expected = picture_with_all_maps(&scene)?;
        let mut files: Vec<(PathBuf, Vec<u8>)> = vec![(plain(home)?, bytes)];
        for companion in progress.files().into_iter().filter(|it| it.is_file()) {
            let place = plain(&companion)?;
            if files.iter().all(|it| it.0 != place) {
                self.outsiders.extend(warning_of_outsider(&companion, &files[0].0));
                files.push((place, input::read(&companion)?));
            }
        }
        let (piece, carried) = self.carry(home, files)?;
        if picture_with_all_maps(&carried)? != expected {
            bail!(
                "{} would look different in a page; put it in one folder with its files",
                file.display()
            );
        }
        Ok((piece, scene))
    }

    /// Names the files from their lowest common folder, so that the page tells no more of this machine than it must.
    fn carry(&mut self, model: &Path, files: Vec<(PathBuf, Vec<u8>)>) -> Result<(usize, Scene)> {
        let mut folders = files[0].0.ancestors().skip(1);
        let top =
            folders.find(|top| files.iter().all(|it| it.0.starts_with(top))).map(Path::to_owned);
        let name = |path: &Path| {
            let below = top.as_ref().and_then(|it| path.strip_prefix(it).ok()).unwrap_or(path);
            let parts = below.components().filter(|it| matches!(it, Component::Normal(_)));
            let words = parts.map(|it| load::text::decode_words(it.as_os_str().as_encoded_bytes()));
            Vec::from_iter(words).join("/")
        };
        let files = files.into_iter().map(|(path, bytes)| (name(&path), bytes)).collect();
        self.parcel.add_model(name(&plain(model)?), files)
    }
}

/// Has `scene` read every file that some view of it may need.
fn picture_with_all_maps(scene: &Scene) -> Result<Image> {
    let whole = View::new().materials(Materials::Physical).size([64, 64]);
    // A variant that fails will say so in the page too.
    for variant in 0..scene.contents.variants.len() {
        drop(scene.for_view(&whole.clone().variant(variant.to_string())));
    }
    scene.render(&whole)
}

/// A model from elsewhere could name any file of this machine, also through a link.
fn warning_of_outsider(companion: &Path, model: &Path) -> Option<String> {
    let real = companion.canonicalize().unwrap_or_else(|_| companion.into());
    let folder = model.parent().and_then(|it| it.canonicalize().ok());
    (!folder.is_some_and(|it| real.starts_with(it))).then(|| {
        format!("the page holds {}, which lies outside the model's folder", real.display())
    })
}

/// `path` from the root and with no `..`. Links are not followed, so its name stays, and the disk is not asked.
fn plain(path: &Path) -> Result<PathBuf> {
    let whole = std::path::absolute(path).map_err(|error| Error::io("find", path, &error))?;
    Ok(whole.components().fold(PathBuf::new(), |mut plain, part| {
        match part {
            Component::ParentDir => _ = plain.pop(),
            part => plain.push(part),
        }
        plain
    }))
}
