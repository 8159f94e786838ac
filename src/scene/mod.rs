//! What a file holds: meshes with their materials and places, and how it asks to be seen.

mod analysis;
pub(crate) mod animation;
mod appearance;
mod arrangement;
mod bulk;
pub(crate) mod edition;
mod generated;
mod geometry;
pub(crate) mod hierarchy;
mod inward;
mod known;
mod object;
mod outermost;
pub(crate) mod paint;
mod subject;
mod summary;
#[cfg(feature = "cli")]
mod together;
mod unit;
mod view;

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use glam::{DMat3, DMat4, DVec4};

use crate::Result;
use crate::error::bail;
use crate::limits::{MAX_COORDINATE, MAX_OVERLAP, MAX_PRIMITIVES, MAX_SPLATS};
pub use analysis::{Budget, Defect, Deviation, Distances, Findings, Rules, Site, TextureUse};
pub(crate) use animation::motion;
pub use appearance::*;
use edition::{Contents, Edition, Editions};
use fixtures::Fixtures;
pub use generated::*;
pub(crate) use geometry::caps::Cap;
pub use geometry::*;
use known::Known;
pub use object::Part;
pub(crate) use object::{Object, Style};
pub use summary::{AnimationSummary, Summary};
pub(crate) use unit::Unit;
#[cfg(feature = "_interactive")]
pub use view::look::described_flags;
pub use view::*;

/// Meshes placed in a world, each with a material. Cloning shares the meshes and textures.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    /// At rest.
    pub(crate) objects: Vec<Object>,
    pub(crate) fixtures: Fixtures,
    /// Empty if its file has no nodes.
    pub(crate) hierarchy: Arc<[hierarchy::Node]>,
    /// If its format says.
    #[cfg_attr(not(feature = "cli"), allow(dead_code, reason = "only the window shows it"))]
    pub(crate) unit: Option<Unit>,
    pub(crate) contents: Arc<Contents>,
    pub(crate) editions: Option<Arc<Editions>>,
    pub(crate) animation: Option<Arc<dyn motion::Motion>>,
    /// What `--knobs` moves, if it has any. It may have them and no animation.
    pub(crate) knobs: Option<Arc<dyn motion::Motion>>,
    /// What the file says about the view; the caller's [`View`] overrides it.
    pub(crate) view: View,
    pub(crate) warnings: Vec<String>,
    /// The parts that were given a transform, which then holds in every edition and at every moment.
    pub(crate) moved: BTreeMap<usize, DMat4>,
    /// Set in the scene that [`chosen`](Self::chosen) has exploded or cropped, whose moments follow suit.
    pub(crate) arrangement: Option<Arc<arrangement::Arrangement>>,
    /// Whatever changes `objects` must bring this up to date.
    pub(crate) known: Known,
}

impl Scene {
    /// A scene with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// The scene that samepix shows when it is given no file.
    pub fn builtin() -> Self {
        generated::builtin::still_life()
    }

    /// Places a mesh. One that is placed many times by affine transforms is stored once.
    pub fn add(&mut self, mesh: &Mesh, material: &Material, transform: DMat4) -> &mut Self {
        let material = Arc::new(material.clone());
        self.objects.push(Object::new(mesh.clone(), material, DMat4::IDENTITY).moved(transform));
        self.known = Known::default();
        self
    }

    #[cfg(feature = "cli")]
    pub(crate) fn add_named(
        &mut self,
        mesh: &Mesh,
        material: &Material,
        matrix: DMat4,
        name: Option<&str>,
    ) {
        let added = self.add(mesh, material, matrix).objects.last_mut();
        added.into_iter().zip(name).for_each(|(object, name)| object.name = Some(name.into()));
    }

    /// Adds the parts of `other` with all of their materials.
    #[cfg(feature = "cli")]
    pub(crate) fn add_scene(&mut self, other: &Self, matrix: DMat4) -> Result<()> {
        for part in other.for_view(&View::new().materials(Materials::Physical))?.parts() {
            self.add_named(part.mesh(), part.material(), matrix * part.transform(), part.name());
        }
        Ok(())
    }

    /// Puts one of the [`parts`](Self::parts) somewhere else. An animation no longer moves it.
    ///
    /// Fails if there is no such part, or if the matrix is not affine.
    pub fn set_transform(&mut self, part: usize, transform: DMat4) -> Result<()> {
        if part >= self.objects.len() {
            bail!("there is no part {part}: the scene has {}, counted from 0", self.objects.len());
        }
        check_transform(part, transform)?;
        if transform.row(3) != DVec4::W {
            bail!("part {part}'s transform must be affine, with a last row of 0, 0, 0, 1");
        }
        self.place(part, transform);
        Ok(())
    }

    fn place(&mut self, part: usize, transform: DMat4) {
        let Some(object) = self.objects.get_mut(part) else { return };
        object.transform = transform;
        self.known.follow(part, object);
        self.moved.insert(part, transform);
        self.move_in_edition(part, transform);
    }

    /// The scene standing still at the moment of its animation that `view` picks.
    pub fn at(&self, view: &View) -> Result<Self> {
        let (whole, moment, frozen) = (self.clone(), view.clone(), self.edition_for(view)?);
        let still = move |edition: Edition| {
            let (scene, variant) =
                (edition.scene.or(frozen.scene), edition.variant.or(frozen.variant));
            let follows_notes = edition.follows_notes || frozen.follows_notes;
            let chosen = whole.edition(Edition { scene, variant, follows_notes, ..edition })?;
            let chosen = chosen.as_deref().unwrap_or(&whole);
            let fixtures = chosen.fixtures_in(&moment)?.into_owned();
            let still = chosen.with_objects(chosen.objects_in(&moment)?.into_owned());
            Ok(Self { fixtures, ..still })
        };
        let classic = still(Edition::default())?;
        let classic = Self { warnings: self.warnings.clone(), ..classic };
        Ok(if self.editions.is_some() { classic.with_editions(still) } else { classic })
    }

    /// A still scene of `objects`, which is looked at as this one is.
    pub(crate) fn with_objects(&self, objects: Vec<Object>) -> Self {
        Self { objects, animation: None, editions: None, known: Known::default(), ..self.clone() }
    }

    /// The scene that `view` draws, at rest: the one of the file's scenes and variants that it
    /// names, and with [physical](crate::Materials) materials if it asks for those. A loaded
    /// scene has only what the classic look draws.
    pub fn for_view(&self, view: &View) -> Result<Self> {
        let edition = self.edition(self.edition_for(view)?)?;
        Ok(edition.map_or_else(|| self.clone(), Arc::unwrap_or_clone))
    }

    /// Its placed meshes at rest, in the order that [`View::hide`] and [`Arrays`](crate::Arrays)
    /// number them.
    pub fn parts(&self) -> impl ExactSizeIterator<Item = Part<'_>> {
        self.objects.iter().map(Part)
    }

    /// The materials of its parts, in order of first use. Of those with one name, only the first.
    pub fn materials(&self) -> impl Iterator<Item = &Material> {
        let mut seen: HashSet<(&str, Option<usize>)> = HashSet::default();
        self.parts().map(Part::material).filter(move |it| {
            let address = it.name.is_empty().then(|| std::ptr::from_ref(*it).addr());
            seen.insert((&it.name, address))
        })
    }

    /// The box that a picture through `view` is fitted to, where the scene is at rest.
    pub(crate) fn framing(&self, view: &Settings) -> Option<Bounds> {
        view.framing.or_else(|| self.bounds())
    }

    /// Asked before anything walks the vertices of every instance.
    pub(crate) fn check_size(&self) -> Result<()> {
        check_primitives(self.primitives())
    }

    /// Each mesh has passed by itself, but instances may lie on each other too.
    pub(crate) fn check_overlap(&self) -> Result<()> {
        // No primitive covers the square more than once.
        if self.primitives() as f64 <= MAX_OVERLAP || self.objects.len() < 2 {
            return Ok(());
        }
        let bounds = self.objects.iter().filter_map(Object::bounds).reduce(Bounds::union);
        let diagonal = bounds.map_or(0.0, |it| it.size().length());
        let mut known: HashMap<*const MeshData, f64> = HashMap::default();
        let of_object = |object: &Object| {
            let (mesh, corners) = (&object.mesh.0, object.mesh.0.topology.corners());
            let place = |index: u32| mesh.vertices.point(index);
            let own = || overlap::estimate(&mesh.indices, corners, place, 1.0);
            // A long thin instance of a cube has the area that its two longest axes give.
            let matrix = DMat3::from_mat4(object.stored_to_world());
            let mut axes = [0, 1, 2].map(|it| matrix.col(it).length() / diagonal);
            axes.sort_by(f64::total_cmp);
            *known.entry(Arc::as_ptr(mesh)).or_insert_with(own)
                * if corners == 3 { axes[1] * axes[2] } else { axes[2] }
        };
        overlap::check(self.objects.iter().map(of_object).sum())
    }

    /// Works out now what its first frame would otherwise wait for.
    #[cfg(feature = "viewer")]
    pub(crate) fn warm_up(&self) {
        self.bounds();
        // One after another: each is parallel within, and instances would wait on one another.
        self.objects.iter().for_each(|object| _ = object.mesh.0.is_solid());
    }

    /// The objects at the moment that `view` picks.
    pub(crate) fn objects_in(&self, view: &View) -> Result<Cow<'_, [Object]>> {
        let motion = match (&view.knobs, &self.knobs, &self.animation) {
            (Some(_), None, _) => bail!("only a script or a model with morph targets has knobs"),
            (Some(_), Some(knobs), _) => knobs,
            (None, _, Some(animation)) if view.has_moment() => animation,
            _ => return Ok(Cow::Borrowed(&self.objects)),
        };
        // Meshes added to an animated scene stand still.
        let mut objects = motion.objects_at(view)?;
        let at_rest = self.arrangement.as_ref().map_or(&self.objects, |it| &it.originals);
        objects.extend(at_rest.iter().skip(objects.len()).cloned());
        self.moved.iter().for_each(|(part, transform)| objects[*part].transform = *transform);
        Ok(self.arranged_alike(objects).into())
    }

    /// The lights and cameras at the moment that `view` picks.
    pub(crate) fn fixtures_in(&self, view: &View) -> Result<Cow<'_, Fixtures>> {
        Ok(match self.animation.as_ref().filter(|_| view.has_moment()) {
            Some(animation) => Cow::Owned(animation.fixtures_at(view)?),
            None => Cow::Borrowed(&self.fixtures),
        })
    }

    /// What was missing from the file, or had to be guessed. See also [`Frame::warnings`](crate::Frame::warnings).
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Counts and measures what the scene holds.
    pub fn summary(&self) -> Summary {
        Summary::of(self)
    }
}

pub(crate) fn check_transform(part: usize, transform: DMat4) -> Result<()> {
    if !transform.to_cols_array().iter().all(|entry| entry.abs() <= MAX_COORDINATE) {
        bail!("object {part}'s transform must hold numbers within {MAX_COORDINATE:e} of zero");
    }
    Ok(())
}

pub(crate) fn check_primitives(count: u64) -> Result<()> {
    if count > MAX_PRIMITIVES {
        bail!(
            Limit,
            "the scene has {count} triangles, lines and points, and the limit is {MAX_PRIMITIVES}"
        );
    }
    Ok(())
}

pub(crate) fn check_splats(count: u64) -> Result<()> {
    if count > MAX_SPLATS {
        bail!(Limit, "there are {count} splats, and the limit is {MAX_SPLATS}");
    }
    Ok(())
}
