//! What `samepix info` reports.

use std::sync::Arc;

use foldhash::HashSet;
use glam::DVec3;

use super::{Bounds, Object, Scene, Topology};
use crate::scene::geometry::surface::Surface;

/// If all instances together have more vertices than this, each object is measured separately.
const MOST_WELDED: usize = 10_000_000;

/// Counts and measures of a [`Scene`] at rest, in the file's axes and its format's unit. Instances count
/// each time.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// Placed meshes.
    pub objects: usize,
    /// What each is called, in the order that [`View::hide`](crate::View::hide) counts them.
    pub parts: Vec<String>,
    /// Distinct positions.
    pub vertices: usize,
    /// Triangles, after polygons are cut up.
    pub triangles: usize,
    /// Line segments.
    pub lines: usize,
    /// Points that are drawn as such.
    pub points: usize,
    /// How many of those points are Gaussian splats.
    pub splats: usize,
    /// The box around everything that is not scaled to nothing, unless the scene is empty.
    pub bounds: Option<Bounds>,
    /// The area of the triangles.
    pub area: f64,
    /// The volume that the triangles enclose, if they are closed and consistently wound.
    pub volume: Option<f64>,
    /// The names of the materials in use, in order of first use.
    pub materials: Vec<String>,
    /// The width and height of each colour texture in use.
    pub textures: Vec<[u32; 2]>,
    /// The animations, in the order that [`View::animation`](crate::View::animation) counts them.
    pub animations: Vec<AnimationSummary>,
    /// The names of a glTF file's scenes, in the order that [`View::scene`](crate::View::scene)
    /// counts them.
    pub scenes: Vec<String>,
    /// The names of the file's cameras, in the order that they are counted.
    pub cameras: Vec<String>,
    /// The names of its variants, in the order that they are counted.
    pub variants: Vec<String>,
}

/// One animation of a [`Scene`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct AnimationSummary {
    /// What the file calls it.
    pub name: String,
    /// How long it lasts.
    pub seconds: f64,
}

#[cfg(feature = "cli")]
impl Scene {
    /// About how much memory its summary takes to make.
    pub(crate) fn bytes_to_summarize(&self) -> u64 {
        let each = self
            .objects
            .iter()
            .map(|it| 48 * it.mesh.0.vertices.len() + 4 * it.mesh.0.indices.len());
        each.max().unwrap_or(0) as u64
    }

    /// The box around a loaded scene, from positions that were not rounded for storage wherever no
    /// part is turned.
    pub(crate) fn given_bounds(&self) -> Option<Bounds> {
        let of_object = |it: &Object| {
            let is_upright = (0..3).all(|axis| {
                it.transform.col(axis).cmpne(glam::DVec4::ZERO).bitmask().count_ones() == 1
            });
            let given = it.mesh.0.given_bounds.filter(|_| is_upright);
            let placed = given.and_then(|own| {
                Bounds::around(own.corners().map(|corner| it.transform.transform_point3(corner)))
            });
            placed.or_else(|| it.exact_bounds())
        };
        self.objects
            .iter()
            .filter(|it| !it.is_collapsed())
            .filter_map(of_object)
            .reduce(Bounds::union)
    }
}

impl Summary {
    pub(super) fn of(scene: &Scene) -> Self {
        let count = |topology: Topology| -> usize {
            let meshes = scene.objects.iter().map(|object| &object.mesh.0);
            meshes.filter(|mesh| mesh.topology == topology).map(|mesh| mesh.primitives()).sum()
        };
        let shown = scene.objects.iter().filter(|it| !it.is_collapsed());
        let mut summary = Self {
            objects: scene.objects.len(),
            parts: scene.objects.iter().map(Object::label).collect(),
            triangles: count(Topology::Triangles),
            lines: count(Topology::Lines),
            points: count(Topology::Points),
            splats: scene.splats() as usize,
            bounds: Bounds::around(shown.flat_map(Object::world_positions)),
            scenes: scene.contents.scenes.clone(),
            cameras: scene.contents.cameras.clone(),
            variants: scene.contents.variants.clone(),
            ..Self::default()
        };
        summary.animations = scene.animation.as_ref().map(|it| it.summaries()).unwrap_or_default();
        // Parts may close one another's holes, but very many instances would not fit in memory
        // together.
        let vertices: usize = scene.objects.iter().map(|it| it.mesh.0.vertices.len()).sum();
        let at_once = if vertices <= MOST_WELDED { scene.objects.len().max(1) } else { 1 };
        summary.volume = (summary.triangles > 0).then_some(0.0);
        scene.objects.chunks(at_once).for_each(|objects| summary.measure(objects));
        summary.list_materials(scene);
        summary
    }

    fn measure(&mut self, objects: &[Object]) {
        let mut surface = Surface::of_triangles(objects);
        self.vertices += surface.weld(|_| 0);
        let (area, volume) =
            surface.area_and_volume(self.bounds.map_or(DVec3::ZERO, Bounds::centre));
        self.area += area;
        self.volume = self.volume.zip(volume).map(|(before, more)| before + more);
    }

    fn list_materials(&mut self, scene: &Scene) {
        let (mut names, mut textures) = (HashSet::default(), HashSet::default());
        for material in scene.objects.iter().map(|object| &object.material) {
            if !material.name.is_empty() && names.insert(&material.name) {
                self.materials.push(material.name.clone());
            }
            if let Some(texture) = &material.texture
                && textures.insert(Arc::as_ptr(&texture.mips))
            {
                self.textures.push(texture.mips.size);
            }
        }
    }
}
