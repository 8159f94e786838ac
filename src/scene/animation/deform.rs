//! Morph targets and linear blend skinning.

use std::ops::{AddAssign, Mul};
use std::sync::Arc;

use glam::{DMat3, DMat4, DVec3, Vec2, Vec3, Vec4};

use crate::color::vertex_color;
use crate::error::bail;
use crate::scene::geometry::tangents::{append_copies, generate};
use crate::scene::geometry::vertex::stored_uv;
use crate::scene::{Chart, Object, Placement, Topology};
use crate::{Material, MeshBuilder, Result};

/// A vector for each vertex, or only for those at `places`.
#[derive(Default)]
pub(crate) struct Shifts {
    pub places: Option<Vec<u32>>,
    pub vectors: Vec<Vec3>,
}

impl Shifts {
    fn apply<T>(&self, values: &mut [T], add: impl Fn(&mut T, Vec3)) {
        for (at, &vector) in self.vectors.iter().enumerate() {
            let place = self.places.as_ref().map_or(at, |it| it[at] as usize);
            values.get_mut(place).into_iter().for_each(|it| add(it, vector));
        }
    }
}

/// What a full weight adds to each vertex. Any array may be empty.
#[derive(Default)]
pub(crate) struct Morph {
    pub positions: Shifts,
    pub normals: Shifts,
    pub tangents: Shifts,
    pub uvs: [Vec<Vec2>; 2],
    /// In linear RGB.
    pub colors: Vec<Vec4>,
}

/// Four of the joints that move each vertex, and their weights.
pub(crate) struct Influences {
    pub joints: Vec<[u16; 4]>,
    pub weights: Vec<[f32; 4]>,
}

pub(crate) struct Deformable {
    pub builder: MeshBuilder,
    pub material: Arc<Material>,
    pub morphs: Vec<Morph>,
    /// The builder's colours before they were rounded, if a morph changes them.
    pub linear_colors: Vec<Vec4>,
    pub influences: Vec<Influences>,
}

fn add_weighted<T: Copy + AddAssign + Mul<f32, Output = T>>(
    values: &mut [T],
    changes: &[T],
    weight: f64,
) {
    values.iter_mut().zip(changes).for_each(|(it, change)| *it += *change * weight as f32);
}

impl Deformable {
    /// Makes the tangents that follow `chart` once, in the rest pose, so that skinning can
    /// rotate them. A mesh that morphs or has no normals gets new tangents for each pose, when it
    /// is drawn.
    pub fn make_tangents(&mut self, chart: Chart) -> Result<()> {
        let mesh = &mut self.builder;
        let is_fixed = self.morphs.is_empty() && !mesh.normals.is_empty();
        let is_lacking = mesh.tangents.is_empty() && !mesh.uvs.is_empty();
        if !(is_fixed && is_lacking && mesh.topology == Topology::Triangles) {
            return Ok(());
        }
        mesh.check()?;
        let origin = mesh.positions.at(0);
        let has_second = chart.is_second && !mesh.second_uvs.is_empty();
        let uvs = if has_second { &mesh.second_uvs } else { &mesh.uvs };
        let originals;
        (mesh.tangents, originals) = generate(&mut mesh.indices, uvs.len(), chart, |index| {
            let position = (mesh.positions.at(index) - origin).as_vec3();
            (position, mesh.normals[index].normalize_or_zero(), stored_uv(uvs[index]).into())
        });
        mesh.has_made_tangents = true;
        append_copies(mesh.positions.doubles(), &originals);
        append_copies(&mut mesh.normals, &originals);
        append_copies(&mut mesh.uvs, &originals);
        append_copies(&mut mesh.second_uvs, &originals);
        append_copies(&mut mesh.colors, &originals);
        for set in &mut self.influences {
            append_copies(&mut set.joints, &originals);
            append_copies(&mut set.weights, &originals);
        }
        Ok(())
    }

    /// Morphs first and then skins, unless there are no `joints`.
    fn deformed(&self, weights: &[f64], joints: &[DMat4]) -> Result<MeshBuilder> {
        let (mut mesh, mut colors) = (self.builder.clone(), self.linear_colors.clone());
        for (morph, &weight) in
            self.morphs.iter().zip(weights).filter(|(_, weight)| **weight != 0.0)
        {
            morph.positions.apply(mesh.positions.doubles(), |it, by| *it += by.as_dvec3() * weight);
            morph.normals.apply(&mut mesh.normals, |it, by| *it += by * weight as f32);
            morph
                .tangents
                .apply(&mut mesh.tangents, |it, by| *it += by.extend(0.0) * weight as f32);
            add_weighted(&mut mesh.uvs, &morph.uvs[0], weight);
            add_weighted(&mut mesh.second_uvs, &morph.uvs[1], weight);
            add_weighted(&mut colors, &morph.colors, weight);
        }
        for (bytes, color) in mesh.colors.iter_mut().zip(colors) {
            *bytes = vertex_color(color.as_dvec4().into());
        }
        if joints.is_empty() {
            return Ok(mesh);
        }
        let mut is_mirrored = vec![false; mesh.positions.len()];
        let may_mirror = joints.iter().any(|it| it.determinant() < 0.0);
        for (vertex, position) in mesh.positions.doubles().iter_mut().enumerate() {
            let Some(matrix) = self.blend(vertex, joints)? else { continue };
            is_mirrored[vertex] = may_mirror && matrix.determinant() < 0.0;
            *position = matrix.transform_point3(*position);
            if let Some(normal) = mesh.normals.get_mut(vertex) {
                let linear = DMat3::from_mat4(matrix);
                let turned: DVec3 = linear.inverse_or_zero().transpose() * normal.as_dvec3();
                *normal = turned.normalize_or_zero().as_vec3();
            }
            if let Some(tangent) = mesh.tangents.get_mut(vertex) {
                let turned = matrix.transform_vector3(tangent.truncate().as_dvec3());
                let handedness = tangent.w * matrix.determinant().signum() as f32;
                *tangent = turned.normalize_or_zero().as_vec3().extend(handedness);
            }
        }
        // A mirror turns anticlockwise into clockwise. For a rigid mesh its draw sees to that.
        let has_faces = may_mirror && mesh.topology == Topology::Triangles;
        for triangle in mesh.indices.as_chunks_mut::<3>().0.iter_mut().filter(|_| has_faces) {
            if triangle.iter().filter(|it| is_mirrored[**it as usize]).count() >= 2 {
                triangle.swap(1, 2);
            }
        }
        Ok(mesh)
    }

    /// The weighted mean of a vertex's joint matrices, if it has any weight.
    fn blend(&self, vertex: usize, joints: &[DMat4]) -> Result<Option<DMat4>> {
        let (mut sum, mut total) = (DMat4::ZERO, 0.0);
        let sets = self
            .influences
            .iter()
            .filter_map(|set| Some((set.joints.get(vertex)?, set.weights.get(vertex)?)));
        for (&joint, &weight) in sets
            .flat_map(|(joints, weights)| joints.iter().zip(weights))
            .filter(|(_, weight)| **weight > 0.0)
        {
            let Some(matrix) = joints.get(usize::from(joint)) else {
                bail!("joint index {joint} is out of range: the skin has {}", joints.len())
            };
            sum += *matrix * f64::from(weight);
            total += f64::from(weight);
        }
        Ok((total > 0.0).then(|| sum / total))
    }
}

/// The parts of one mesh of a file, each with its own material.
pub(crate) struct Shape {
    at_rest: Vec<Object>,
    /// Empty if no part can change.
    parts: Vec<Deformable>,
    /// The name of each morph target.
    pub(super) knobs: Vec<String>,
}

impl Shape {
    pub fn new(mut parts: Vec<Deformable>, knobs: Vec<String>) -> Result<Self> {
        let is_rigid =
            parts.iter().all(|part| part.morphs.is_empty() && part.influences.is_empty());
        let at_rest = if is_rigid {
            build(parts.drain(..).map(|part| (part.builder, part.material)).collect())
        } else {
            build(parts.iter().map(|part| (part.builder.clone(), part.material.clone())).collect())
        }?;
        Ok(Self { at_rest, parts, knobs })
    }

    pub(super) fn part_count(&self) -> usize {
        self.at_rest.len()
    }

    pub(super) fn has_influences(&self) -> bool {
        self.parts.iter().any(|part| !part.influences.is_empty())
    }

    pub(super) fn deformed(&self, weights: &[f64], joints: &[DMat4]) -> Result<Vec<Object>> {
        if joints.is_empty() && weights.iter().all(|weight| *weight == 0.0) {
            return Ok(self.at_rest.clone());
        }
        build(
            self.parts
                .iter()
                .map(|part| Ok((part.deformed(weights, joints)?, part.material.clone())))
                .collect::<Result<_>>()?,
        )
    }
}

/// Builds the parts with one shared `Placement`, so that they meet without cracks.
fn build(parts: Vec<(MeshBuilder, Arc<Material>)>) -> Result<Vec<Object>> {
    let positions = parts.iter().flat_map(|(builder, _)| builder.positions.iter());
    let placement = Placement::around(positions.filter(|it| it.is_finite()));
    let objects = parts.into_iter().map(|(builder, material)| {
        Ok(Object::new(MeshBuilder { placement, ..builder }.build()?, material, DMat4::IDENTITY))
    });
    objects.collect()
}
