//! Puts models on a disk into a parcel, each with all the files that it reads.

use std::path::{Component, Path, PathBuf};

use super::parcel::{Assembly, Parcel};
use crate::error::bail;
use crate::load::{self, Folder, Progress};
use crate::output::name_of;
use crate::{Environment, Error, Frame, Look, Materials, Result, Scene, View, input};

/// A parcel, and the view that goes with it.
pub(crate) struct Gathered {
    pub parcel: Parcel,
    pub view: View,
    /// Those of the models.
    pub warnings: Vec<String>,
    /// A warning for each file that is carried from outside its model's folder.
    pub outsiders: Vec<String>,
}

/// Whether `path` is what git gives for a file that is added or deleted.
pub(crate) fn is_nothing(path: &Path) -> bool {
    ["/dev/null", "nul"].iter().any(|it| path.as_os_str().eq_ignore_ascii_case(it))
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
        let (progress, archive) =
            (Progress::with_meshings(&self.parcel.meshings), load::archive_around(file));
        // Once, since it may be a pipe.
        let bytes = input::read(archive.unwrap_or(file))?;
        let (scene, home) = match archive {
            Some(_) => (Scene::load_showing(file, &progress)?, file),
            None => (Scene::read_in(Folder::of(home, &progress), home, bytes.clone())?, home),
        };
        self.warnings.extend_from_slice(scene.warnings());
        // A variant may read files of its own. One that fails will say so in the page too.
        let whole = View::new().materials(Materials::Physical).size([64, 64]);
        for variant in 0..scene.contents.variants.len() {
            drop(scene.for_view(&whole.clone().variant(variant.to_string())));
        }
        let expected = scene.render(&whole)?;

        let (model, main) = (plain(home)?, plain(archive.unwrap_or(home))?);
        let folder = main.parent().and_then(|it| it.canonicalize().ok());
        let mut files: Vec<(PathBuf, Vec<u8>)> = vec![(main.clone(), bytes)];
        for companion in progress.files().into_iter().filter(|it| it.is_file()) {
            let place = plain(&companion)?;
            if files.iter().all(|it| it.0 != place) {
                // A model from elsewhere could name any file of this machine, also through a link.
                let real = companion.canonicalize().unwrap_or(place.clone());
                if !folder.as_ref().is_some_and(|it| real.starts_with(it)) {
                    self.outsiders.push(format!(
                        "the page holds {}, which lies outside the model's folder",
                        real.display()
                    ));
                }
                files.push((place, input::read(&companion)?));
            }
        }
        // The page tells no more of this machine's folders than it must.
        let top = main.ancestors().skip(1).find(|top| files.iter().all(|it| it.0.starts_with(top)));
        let name = |path: &Path| {
            let below = top.and_then(|it| path.strip_prefix(it).ok()).unwrap_or(path);
            let parts = below.components().filter(|it| matches!(it, Component::Normal(_)));
            Vec::from_iter(
                parts.map(|it| load::text::decode_words(it.as_os_str().as_encoded_bytes())),
            )
            .join("/")
        };
        let files = files.into_iter().map(|(path, bytes)| (name(&path), bytes)).collect();
        let (piece, carried) = self.parcel.add_model(name(&model), files)?;
        if carried.render(&whole)? != expected {
            bail!(
                "{} would look different in a page; put it in one folder with its files",
                file.display()
            );
        }
        Ok((piece, scene))
    }
}

/// `path` from the root and with no `..`. Links are not followed, so its name stays.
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
