//! The files that a page has been given, and the scenes and views that it makes of them.

use std::path::{Path, PathBuf};

use crate::golden::versions::Versions;
use crate::image::LightImage;
use crate::load::supplier::{Supplier, Supply};
use crate::load::{self, Archive, Progress};
use crate::output::name_of;
use crate::share::{Parcel, Unpacked};
use crate::{Environment, EnvironmentImage, Result, Scene, View};

/// Names and values, as [`View::set`] takes them.
pub type Flags = Vec<(String, String)>;

/// Files that were dropped together, or that lie on one server.
pub struct Files {
    archive: Archive,
    /// Those that can be opened.
    pub(super) models: Vec<PathBuf>,
}

/// A scene as it was opened.
pub struct Model {
    /// The files that it is made of.
    pub(super) names: Vec<String>,
    pub(super) scene: Scene,
    /// Its earlier version.
    pub(super) older: Option<Scene>,
}

pub(super) struct TwoVersions {
    pub scenes: [Scene; 2],
    /// It suits both.
    pub view: View,
    pub changes: Vec<String>,
}

/// The panoramas that flags have named. Each is decoded and filtered once.
pub struct Environments {
    known: Vec<(String, EnvironmentImage)>,
    /// Reads any other.
    supplier: Supplier,
}

impl Files {
    /// They have `length` bytes in all. `supply` reads each by its name, and may have more.
    pub fn new(names: &[String], length: usize, supply: Supply) -> Self {
        Self {
            archive: Archive::supplied(names, length, supply),
            models: load::models_dropped(names),
        }
    }

    /// Opens the model of this number, or the built-in scene if there is none.
    pub fn open(&self, number: usize, environments: &mut Environments) -> Result<Model> {
        let Some(path) = self.models.get(number) else {
            return Ok(Model { names: Vec::new(), scene: Scene::builtin(), older: None });
        };
        // A parcel comes from a `data:` address, and so has no ending.
        let bytes = path.extension().is_none().then(|| self.archive.read(path)).transpose()?;
        let Some(Unpacked { names, scene, older, environment }) =
            bytes.and_then(|it| Parcel::unpack(&it)).transpose()?
        else {
            let scene = Scene::load_among(&self.archive, path, &Progress::default())?;
            return Ok(Model { names: vec![name_of(path)], scene, older: None });
        };
        environment
            .into_iter()
            .try_for_each(|(name, bytes)| environments.add(name, &bytes).map(drop))?;
        Ok(Model { names, scene, older })
    }
}

impl Model {
    /// What was missing or guessed.
    pub fn warnings(&self) -> &[String] {
        self.scene.warnings()
    }

    /// `view`, made to suit both versions if there are two.
    pub(super) fn suited(&self, view: View) -> Result<View> {
        let Some(older) = &self.older else { return Ok(view) };
        Versions::new(&[older.clone(), self.scene.clone()], &view).shared(&view)
    }

    pub(super) fn versions(&self, view: &View) -> Result<Option<TwoVersions>> {
        let Some(older) = &self.older else { return Ok(None) };
        let scenes = [older.clone(), self.scene.clone()];
        let versions = Versions::new(&scenes, view);
        let (view, changes) = (versions.shared(view)?, versions.changes()?);
        Ok(Some(TwoVersions { scenes, view, changes }))
    }
}

impl Environments {
    /// `supply` reads one by the name that a flag gives.
    pub fn new(supply: Supply) -> Self {
        Self { known: Vec::new(), supplier: Supplier::new(supply) }
    }

    fn add(&mut self, name: String, bytes: &[u8]) -> Result<EnvironmentImage> {
        let image = LightImage::decode(bytes).map_err(|error| error.in_file(Path::new(&name)))?;
        self.known.insert(0, (name, EnvironmentImage(image.into())));
        Ok(self.known[0].1.clone())
    }

    fn named(&mut self, path: &Path) -> Result<EnvironmentImage> {
        let name = path.to_string_lossy();
        if let Some((_, known)) = self.known.iter().find(|it| it.0 == name) {
            return Ok(known.clone());
        }
        let bytes = self.supplier.read(&name).map_err(|error| error.in_file(path))?;
        self.add(name.into(), &bytes)
    }

    /// As in HTML, a switch needs no value, and one value may hold several lights.
    pub(super) fn view_of(&mut self, flags: &[(String, String)]) -> Result<View> {
        let mut view = View::new();
        for (name, value) in flags.iter().filter(|it| it.0 != "backend") {
            let values: Vec<&str> = match &**value {
                "" if View::is_switch(name) => vec!["true"],
                lights if name == "light" => lights.split_whitespace().collect(),
                value => vec![value],
            };
            values
                .into_iter()
                .try_for_each(|it| view.set(name, it))
                .map_err(|error| error.within(name))?;
        }
        if let Some(path) = view.environment_file().cloned() {
            view.environment = Some(Environment::Image(self.named(&path)?));
        }
        Ok(view)
    }

    /// `view` with its panorama's name in place of the pixels.
    pub(super) fn as_named(&self, view: &View) -> View {
        let is_used = |it: &&(String, EnvironmentImage)| {
            view.environment == Some(Environment::Image(it.1.clone()))
        };
        let named =
            self.known.iter().find(is_used).map(|it| Environment::File(it.0.clone().into()));
        View { environment: named.or(view.environment.clone()), ..view.clone() }
    }
}
