//! The other scenes that a file can give: with all of its materials, with another of its scenes
//! or variants, with a cloud in other colours, or read by the course's notes.
//!
//! A loaded [`Scene`] is the classic look's. Another edition is built when a view first asks for
//! it, so a classic picture pays for no map or tangent that it does not show.

use std::fmt;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use glam::DMat4;

use super::calibration::target_distance;
use super::paint::{Legend, Mark};
use super::{Bounds, CameraFit, Course, Effect, Fit, Scene, Settings, Show, View};
use crate::error::{bail, guarded, suggestion};
use crate::{Error, Result};

/// What a file offers to choose from. A name may be empty.
#[derive(Clone, Debug, Default)]
pub(crate) struct Contents {
    pub file: PathBuf,
    pub scenes: Vec<String>,
    pub cameras: Vec<String>,
    pub variants: Vec<String>,
    /// Whether those may have other shapes, and not only other materials.
    pub variants_reshape: bool,
    /// What it has that only `--materials physical` draws, such as "normal maps".
    pub physical_only: Vec<&'static str>,
    /// Whether the file is a script, or one of several files together is.
    pub has_script: bool,
    /// Whether it is a table of points, such as XYZ or CSV.
    pub is_table: bool,
    /// Whether it has splats with y down, as trainers write them. As points they keep y up, which the released looks have.
    pub has_trainers_axes: bool,
    /// Whether its format holds nothing but splats.
    pub is_of_splats: bool,
    /// What its own colours stand for in some views, such as its points' intensities and classes.
    pub legends: Vec<(Show, Legend)>,
    /// The places that its pictures point out.
    pub marks: Vec<Mark>,
    /// Whether its materials' colours are written as linear light, and not as sRGB.
    pub has_linear_colors: bool,
    /// How many vertices the file lists, if it is a model.
    pub vertices: Option<usize>,
}

impl Contents {
    pub fn legend(&self, show: Show) -> Option<&Legend> {
        self.legends.iter().find(|it| it.0 == show).map(|it| &it.1)
    }

    /// Whether its points have the values that `show` is about.
    pub fn offers(&self, show: Show) -> bool {
        show.is_of_clouds() && self.legend(show).is_some()
    }
}

/// The default is the loaded scene itself.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Edition {
    pub is_physical: bool,
    pub scene: Option<usize>,
    pub variant: Option<usize>,
    /// Whether a script is read as the course's notes have it.
    pub follows_notes: bool,
    /// What gives a cloud's points their colours.
    pub paint: Option<Show>,
    /// Whether a mesh has its texture coordinates even if its material needs none.
    pub keeps_uvs: bool,
}

type Maker = Box<dyn Fn(Edition) -> Result<Scene> + Send + Sync>;

pub(crate) struct Editions {
    make: Maker,
    /// How many of the loaded scene's objects came from the file. The rest were added to it.
    loaded: usize,
    /// The latest first.
    recent: Mutex<Vec<(Edition, Arc<Scene>)>>,
}

/// Enough to go back and forth between two without building either again.
const EDITIONS_KEPT: usize = 2;

impl fmt::Debug for Editions {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("Editions")
    }
}

/// The index that `word` stands for among `names`. A name wins over a number.
pub(crate) fn find(kind: &str, names: &[String], word: &str) -> Result<usize> {
    let by_name = names.iter().position(|it| it == word && !word.is_empty());
    if let Some(index) = by_name.or(word.parse().ok().filter(|it| *it < names.len())) {
        return Ok(index);
    }
    if names.is_empty() {
        bail!("there is no {kind} `{word}`: the file has none");
    }
    let hint = suggestion(word, names.iter().map(String::as_str));
    bail!("there is no {kind} `{word}`: the file has {}, which `info` lists{hint}", names.len())
}

/// The word that [`find`] takes for `index`: its name, unless that would lead to another.
#[cfg(feature = "_interactive")]
pub(crate) fn word_for(names: &[String], index: usize) -> String {
    let is_its_own = find("", names, &names[index]).is_ok_and(|it| it == index);
    if is_its_own { names[index].clone() } else { index.to_string() }
}

impl Scene {
    /// This scene, with a way to make its other editions.
    pub(crate) fn with_editions(
        self,
        make: impl Fn(Edition) -> Result<Self> + Send + Sync + 'static,
    ) -> Self {
        let (make, loaded) = (Box::new(make), self.objects.len());
        Self {
            editions: Some(Arc::new(Editions { make, loaded, recent: Mutex::default() })),
            ..self
        }
    }

    pub(super) fn edition_for(&self, view: &View) -> Result<Edition> {
        let find = |kind: &str, names: &[String], word: &Option<String>| {
            word.as_ref().map(|it| find(kind, names, it)).transpose()
        };
        let settings = view.or(&self.view).resolved();
        Ok(Edition {
            is_physical: settings.is_physical(),
            follows_notes: settings.course == Course::Notes && self.contents.has_script,
            paint: Some(settings.show).filter(|it| self.contents.offers(*it)),
            keeps_uvs: settings.show == Show::Uv,
            scene: find("scene", &self.contents.scenes, &view.scene)?,
            variant: find("variant", &self.contents.variants, &view.variant)?,
        })
    }

    /// The edition that `view` asks for, arranged and fitted as it asks, unless that is this very scene.
    pub(crate) fn chosen(&self, view: &View) -> Result<Option<Arc<Self>>> {
        let (mut chosen, settings) =
            (self.edition(self.edition_for(view)?)?, view.or(&self.view).resolved());
        // A file that places its own camera is not framed, and a crop says itself what matters.
        if self.view.eye.is_none() && settings.crop.is_none() {
            let scene = chosen.as_deref().unwrap_or(self);
            let has_splats = settings.splats == Effect::On && scene.splats() > 0;
            if view
                .fit
                .or(self.view.fit)
                .map_or(settings.fit == Fit::Bulk || has_splats, |it| it == Fit::Bulk)
            {
                scene.check_size()?;
                chosen = if has_splats { scene.subject() } else { scene.bulk() }.or(chosen);
            }
        }
        view.validate()?;
        Ok(chosen.as_deref().unwrap_or(self).arranged(&settings)?.or(chosen))
    }

    pub(super) fn edition(&self, edition: Edition) -> Result<Option<Arc<Self>>> {
        let Some(editions) = self.editions.as_ref().filter(|_| edition != Edition::default())
        else {
            return Ok(None);
        };
        if let Some((_, edited)) = self.known.edited.get().as_ref().filter(|it| it.0 == edition) {
            return Ok(Some(edited.clone()));
        }
        // Nothing is locked while one is made, since that uses rayon; see `once`.
        let recent = || editions.recent.lock().unwrap_or_else(PoisonError::into_inner);
        let known = recent().iter().find(|it| it.0 == edition).map(|it| it.1.clone());
        let made = if let Some(known) = known {
            known
        } else {
            let made = guarded(|| (editions.make)(edition));
            let made = made.map_err(|error| error.in_file(&self.contents.file))?;
            let (contents, view) = (self.contents.clone(), self.view.clone());
            let made = Arc::new(Self { contents, view, unit: self.unit, editions: None, ..made });
            let mut recent = recent();
            recent.truncate(EDITIONS_KEPT - 1);
            recent.insert(0, (edition, made.clone()));
            made
        };
        let added = &self.objects[editions.loaded..];
        if added.is_empty() && self.moved.is_empty() {
            return Ok(Some(made));
        }
        let objects = [&made.objects, added].concat();
        let mut edited = Self { objects, known: Default::default(), ..(*made).clone() };
        // Another of the file's scenes has other parts.
        for (part, transform) in
            self.moved.range(..editions.loaded).filter(|_| edition.scene.is_none())
        {
            edited.place(*part, *transform);
        }
        Ok(Some(self.known.edited.get().insert((edition, Arc::new(edited))).1.clone()))
    }

    /// Moves a part in the edition that has been edited, which is quicker than editing it anew.
    pub(super) fn move_in_edition(&mut self, part: usize, transform: DMat4) {
        let mut edited = self.known.edited.get();
        edited.take_if(|(edition, it)| {
            edition.scene.is_some() || it.objects.len() != self.objects.len()
        });
        if let Some((_, scene)) = &mut *edited {
            Arc::make_mut(scene).place(part, transform);
        }
    }

    /// Resolves `view`. What it leaves unset comes from the camera that it names, then from the
    /// file, then from its look, and last from the defaults.
    pub(crate) fn settings(&self, view: &View) -> Result<Settings> {
        let mut whole = view.or(&self.view).up(self.up(view));
        if let Some(word) = &view.camera {
            let number = find("camera", &self.contents.cameras, word)?;
            let Some(&Some((optics, place))) = self.fixtures_in(view)?.cameras.get(number) else {
                bail!("camera {number} is incomplete, or no node of the file holds it");
            };
            let settings = whole.resolved();
            let middle = self.framing(&settings).map(Bounds::centre).unwrap_or_default();
            let is_contained = settings.camera_fit == CameraFit::Contain;
            let optics = if is_contained { optics.contained_in(settings.size) } else { optics };
            whole = view.or(&optics.view(place, middle, settings.up)).or(&whole);
        }
        whole.validate()?;
        let settings = whole.resolved();
        settings.intrinsics.iter().try_for_each(|it| it.check_reach(settings.size))?;
        Ok(self.with_pose_resolved(settings))
    }

    /// A pose becomes an eye, a target and a roll, so that all cameras are of one kind.
    fn with_pose_resolved(&self, settings: Settings) -> Settings {
        let Some(pose) = settings.pose else { return settings };
        let (place, bounds) = (settings.axes.convert(pose), self.framing(&settings));
        let middle = bounds.map(Bounds::centre).unwrap_or_default();
        // Orbits and the shadows' detail follow the target, which must not be at the eye.
        let least = bounds.map_or(0.0, |it| it.size().length() / 4.0);
        let View { eye, target, roll, .. } =
            View::placed_at(place, target_distance(place, middle, least), settings.up);
        let roll = roll.unwrap_or_default();
        Settings { eye, target, roll, ..settings }
    }

    /// Warnings of what the file has and `view` leaves out.
    pub(crate) fn omissions(&self, view: &View) -> Vec<String> {
        let has_points = view.splats.is_none()
            && view.or(&self.view).resolved().splats == Effect::Off
            && self.splats() > 0;
        let points = has_points.then(|| "its Gaussian splats are drawn as points of their mean colour; --splats on draws them whole".into());
        let causes = self.lack_of_materials(view).into_iter().chain(points);
        causes.map(|it: String| Error::new(it).in_file(&self.contents.file).to_string()).collect()
    }

    fn lack_of_materials(&self, view: &View) -> Option<String> {
        let (last, others) = self.contents.physical_only.split_last()?;
        let list = if others.is_empty() { "".into() } else { others.join(", ") + " and " };
        let flag = if view.look.is_none() && view.materials.is_none() {
            "--look studio"
        } else {
            "--materials physical"
        };
        let cause = format!("this picture leaves out its {list}{last}; {flag} draws all of that");
        let settings = view.resolved();
        (!settings.is_physical() && !settings.show.repaints()).then_some(cause)
    }
}
