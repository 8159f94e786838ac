//! Morph targets and linear blend skinning.

use std::sync::Arc;

use glam::{DMat3, DMat4, DVec3, Vec3};

use crate::error::bail;
use crate::scene::{Object, Placement};
use crate::{Bounds, Material, MeshBuilder, Result};

/// What a full weight adds to each vertex. Either array may be empty.
pub(crate) struct Morph {
    pub positions: Vec<Vec3>,
    pub normals: Vec<Vec3>,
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
    pub influences: Vec<Influences>,
}

impl Deformable {
    /// Morphs first and then skins, unless there are no `joints`.
    fn deformed(&self, weights: &[f64], joints: &[DMat4]) -> Result<MeshBuilder> {
        let mut mesh = self.builder.clone();
        for (morph, &weight) in
            self.morphs.iter().zip(weights).filter(|(_, weight)| **weight != 0.0)
        {
            mesh.positions
                .iter_mut()
                .zip(&morph.positions)
                .for_each(|(it, change)| *it += change.as_dvec3() * weight);
            mesh.normals
                .iter_mut()
                .zip(&morph.normals)
                .for_each(|(it, change)| *it += *change * weight as f32);
        }
        if joints.is_empty() {
            return Ok(mesh);
        }
        for (vertex, position) in mesh.positions.iter_mut().enumerate() {
            let Some(matrix) = self.blend(vertex, joints)? else { continue };
            *position = matrix.transform_point3(*position);
            if let Some(normal) = mesh.normals.get_mut(vertex) {
                let linear = DMat3::from_mat4(matrix);
                let turned: DVec3 = linear.inverse_or_zero().transpose() * normal.as_dvec3();
                *normal = turned.normalize_or_zero().as_vec3();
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
}

impl Shape {
    pub fn new(mut parts: Vec<Deformable>) -> Result<Self> {
        let is_rigid =
            parts.iter().all(|part| part.morphs.is_empty() && part.influences.is_empty());
        let at_rest = if is_rigid {
            build(parts.drain(..).map(|part| (part.builder, part.material)).collect())
        } else {
            build(parts.iter().map(|part| (part.builder.clone(), part.material.clone())).collect())
        }?;
        Ok(Self { at_rest, parts })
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

/// With one placement for all, so that the parts meet without cracks.
fn build(parts: Vec<(MeshBuilder, Arc<Material>)>) -> Result<Vec<Object>> {
    let positions = parts.iter().flat_map(|(builder, _)| &builder.positions).copied();
    let placement = Bounds::around(positions.filter(|it| it.is_finite())).map(Placement::around);
    let objects = parts.into_iter().map(|(builder, material)| {
        Ok(Object::new(MeshBuilder { placement, ..builder }.build()?, material, DMat4::IDENTITY))
    });
    objects.collect()
}
