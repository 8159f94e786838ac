//! What `samepix info` reports.

use std::sync::Arc;

use foldhash::HashSet;
use glam::DVec3;
use samepix_stages::hash::mix64;

use super::{Bounds, Object, Scene, Topology, weld};
use crate::scene::geometry::topology;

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
            .map(|it| 36 * it.mesh.0.vertices.len() + 4 * it.mesh.0.indices.len());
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
        let positions: Vec<DVec3> = objects.iter().flat_map(Object::world_positions).collect();
        // Adding zero turns -0 into 0, so that they weld.
        let point_of =
            weld(positions.len(), |it| (positions[it] + 0.0).to_array().map(f64::to_bits));
        self.vertices += (0..).zip(&point_of).filter(|(index, first)| index == *first).count();

        let mut triangles: Vec<[u32; 3]> = Vec::new();
        let mut first_vertex = 0;
        for Object { mesh, transform, .. } in objects {
            if mesh.0.topology == Topology::Triangles {
                let is_mirrored = transform.determinant() < 0.0;
                triangles.extend(mesh.0.indices.as_chunks::<3>().0.iter().map(|triangle| {
                    let [a, b, c] = triangle.map(|index| point_of[first_vertex + index as usize]);
                    if is_mirrored { [a, c, b] } else { [a, b, c] }
                }));
            }
            first_vertex += mesh.0.vertices.len();
        }

        let centre = self.bounds.map_or(DVec3::ZERO, Bounds::centre);
        let mut volume = 0.0;
        for triangle in &triangles {
            let [a, b, c] = triangle.map(|point| positions[point as usize] - centre);
            self.area += (b - a).cross(c - a).length() / 2.0;
            volume += a.dot(b.cross(c)) / 6.0;
        }
        let imbalances = triangles
            .iter()
            .map(|it| topology::imbalance(it.map(|point| mix64(!u64::from(point)))));
        let is_closed = |_: &f64| imbalances.fold(0, u64::wrapping_add) == 0;
        self.volume = self.volume.filter(is_closed).map(|it| it + volume.abs());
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
