//! What a file holds: meshes with their materials and places, and how it asks to be seen.

pub(crate) mod animation;
mod bounds;
mod builder;
pub(crate) mod builtin;
mod bulk;
mod camera;
pub(crate) mod creases;
pub mod curves;
pub(crate) mod edition;
pub(crate) mod fixtures;
pub(crate) mod grid;
pub(crate) mod ifs;
mod light;
mod look;
mod machined;
mod material;
mod mesh;
#[cfg(test)]
mod models;
pub(crate) mod motion;
mod normals;
mod physical;
mod section;
mod selection;
pub mod shapes;
mod shells;
mod spacing;
mod stack;
mod summary;
mod tangents;
mod texture;
#[cfg(feature = "cli")]
mod together;
mod topology;
pub mod transforms;
mod view;
mod view_text;

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use glam::{DMat3, DMat4, DVec3, DVec4};

use crate::Result;
use crate::error::bail;
use crate::limits::MAX_PRIMITIVES;
pub use bounds::Bounds;
pub use builder::MeshBuilder;
#[cfg(feature = "gpu")]
pub(crate) use builder::Renumber;
pub(crate) use camera::Camera;
use edition::{Contents, Edition, Editions};
use fixtures::Fixtures;
pub use ifs::{Ifs, hausdorff_distance};
pub use light::{Light, LightKind};
pub use look::{Effect, Environment, Fit, Look, Materials, Outline, Tone};
pub use material::{Alpha, Material};
pub use mesh::Mesh;
pub(crate) use mesh::{MeshData, Placement, Topology, Vertex};
pub(crate) use normals::Smoothing;
pub use physical::Physical;
pub(crate) use physical::{Role, phong_highlight};
pub use section::Section;
pub(crate) use selection::{Parts, Pick};
pub use stack::MatrixStack;
pub use summary::{AnimationSummary, Summary};
pub(crate) use tangents::Chart;
pub(crate) use texture::MipChain;
pub use texture::{Mipmaps, Texture, Wrap};
pub(crate) use topology::{number_the_distinct, weld};
pub use view::{
    Axis, Background, Course, Cull, Mode, Preset, Shade, Shading, Show, Sides, Specular, Terms,
    View, Viewer,
};

/// Meshes placed in a world, each with a material. Cloning shares the meshes and textures.
#[derive(Clone, Debug, Default)]
pub struct Scene {
    /// At rest.
    pub(crate) objects: Vec<Object>,
    pub(crate) fixtures: Fixtures,
    pub(crate) contents: Arc<Contents>,
    pub(crate) editions: Option<Arc<Editions>>,
    pub(crate) animation: Option<Arc<dyn motion::Motion>>,
    /// The script that made it, if one did.
    pub(crate) script: Option<Arc<dyn motion::Motion>>,
    /// What the file says about the view; the caller's [`View`] overrides it.
    pub(crate) view: View,
    pub(crate) warnings: Vec<String>,
    /// Whatever changes `objects` must empty this.
    pub(crate) known: Known,
}

/// What follows from a scene's objects, and is kept once it has been worked out.
#[derive(Clone, Debug, Default)]
pub(crate) struct Known {
    bounds: OnceLock<Option<Bounds>>,
    bulk: OnceLock<Option<Arc<Scene>>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Object {
    pub mesh: Mesh,
    pub material: Arc<Material>,
    /// From the mesh's own coordinates to the world's.
    pub transform: DMat4,
    /// What the file calls it.
    pub name: Option<Arc<str>>,
    /// Whether it is a line that lights the pixels of both its ends, as a script's does. Other
    /// lines leave one end out, so that a chain of them lights no pixel twice.
    pub plots_ends: bool,
}

impl Object {
    pub fn new(mesh: Mesh, material: Arc<Material>, transform: DMat4) -> Self {
        Self { mesh, material, transform, name: None, plots_ends: false }
    }

    /// Its name and its material's, or else what kind of thing it is.
    pub fn label(&self) -> String {
        match (self.name.as_deref().unwrap_or_default(), self.material.name.as_str()) {
            ("", "") => format!("{:?}", self.mesh.0.topology).to_lowercase(),
            ("", only) | (only, "") => only.into(),
            (name, material) if name == material => name.into(),
            (name, material) => format!("{name} ({material})"),
        }
    }

    /// Whether it is scaled to a single point.
    pub fn is_collapsed(&self) -> bool {
        DMat3::from_mat4(self.transform) == DMat3::ZERO
    }

    /// How much larger the world has it than its mesh's stored positions do, on average.
    pub fn scale(&self) -> f64 {
        let matrix = DMat3::from_mat4(self.stored_to_world());
        (matrix.x_axis.length() + matrix.y_axis.length() + matrix.z_axis.length()) / 3.0
    }

    /// A box around it in the world, unless it is empty.
    pub fn bounds(&self) -> Option<Bounds> {
        Some(self.mesh.0.stored_bounds?.transformed(&self.stored_to_world()))
    }

    /// From the mesh's stored positions to the world.
    pub fn stored_to_world(&self) -> DMat4 {
        self.transform * self.mesh.0.placement.matrix()
    }

    /// The renderers take only affine transforms, so a projective one makes a new mesh.
    pub fn moved(&self, matrix: DMat4) -> Self {
        if matrix.row(3) == DVec4::W || !matrix.is_finite() {
            return Self { transform: matrix * self.transform, ..self.clone() };
        }
        let old = &self.mesh.0;
        let positions = self.world_positions().map(|it| matrix.project_point3(it)).collect();
        let mut mesh = MeshBuilder::new(old.topology, positions, old.indices.clone());
        mesh.diagonals.clone_from(&old.diagonals);
        mesh.uvs = old.vertices.iter().filter(|_| old.has.uvs).map(|it| it.uv.into()).collect();
        mesh.colors = old
            .vertices
            .iter()
            .filter(|_| old.has.colors)
            .map(|it| it.color.to_le_bytes())
            .collect();
        Self { mesh: mesh.build_or_empty(), transform: DMat4::IDENTITY, ..self.clone() }
    }

    pub fn world_positions(&self) -> impl Iterator<Item = DVec3> {
        let matrix = self.stored_to_world();
        self.mesh.0.vertices.iter().map(move |it| matrix.transform_point3(it.point()))
    }
}

impl Scene {
    /// A scene with nothing in it.
    pub fn new() -> Self {
        Self::default()
    }

    /// The scene that samepix shows when it is given no file.
    pub fn builtin() -> Self {
        builtin::still_life()
    }

    /// Places a mesh. One that is placed many times by affine transforms is stored once.
    pub fn add(&mut self, mesh: &Mesh, material: &Material, transform: DMat4) -> &mut Self {
        let material = Arc::new(material.clone());
        self.objects.push(Object::new(mesh.clone(), material, DMat4::IDENTITY).moved(transform));
        self.known = Known::default();
        self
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

    /// The box around the scene at rest, unless it is empty.
    pub(crate) fn bounds(&self) -> Option<Bounds> {
        let positions = self.objects.iter().flat_map(Object::world_positions);
        *self.known.bounds.get_or_init(|| Bounds::around(positions))
    }

    /// The box that a picture through `view` is fitted to, where the scene is at rest.
    pub(crate) fn framing(&self, view: &View) -> Option<Bounds> {
        view.framing.or_else(|| self.bounds())
    }

    /// Asked before anything walks the vertices of every instance.
    pub(crate) fn check_size(&self) -> Result<()> {
        check_primitives(self.objects.iter().map(|it| it.mesh.0.primitives() as u64).sum())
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
        let motion = match (&view.knobs, &self.script, &self.animation) {
            (Some(_), None, _) => bail!("only a script has knobs"),
            (Some(_), Some(script), _) => script,
            (None, _, Some(animation)) if view.has_moment() => animation,
            _ => return Ok(Cow::Borrowed(&self.objects)),
        };
        // Meshes added to an animated scene stand still.
        let mut objects = motion.objects_at(view)?;
        objects.extend(self.objects.iter().skip(objects.len()).cloned());
        Ok(objects.into())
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

pub(crate) fn check_primitives(count: u64) -> Result<()> {
    if count > MAX_PRIMITIVES {
        bail!(
            "the scene has {count} triangles, lines and points, and the limit is {MAX_PRIMITIVES}"
        );
    }
    Ok(())
}
