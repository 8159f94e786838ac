//! Cuts a mesh down to what lies in a box, by the method of Sutherland and Hodgman (1974).

use std::sync::Arc;

use glam::{DMat4, DVec3, DVec4, Vec2, Vec3, Vec4};
use rayon::prelude::*;
use samepix_stages::geometry::{Geometry, Renumber, Vertices, picked};

use super::vertex::{flush, stored_uv};
use crate::color::{linear_from_srgb, vertex_color};
use crate::scene::{Bounds, Mesh, MeshData, Object, Topology};

/// Where a new vertex lies in its primitive, as the weights of that one's corners.
type Weights = DVec3;

struct Cropper<'a> {
    mesh: &'a MeshData,
    to_world: DMat4,
    bounds: Bounds,
}

impl Cropper<'_> {
    /// How far a vertex is within each of the box's six sides.
    fn clearances(&self, vertex: u32) -> [f64; 6] {
        let point = self.to_world.transform_point3(self.mesh.vertices.point(vertex));
        let [[a, b, c], [d, e, f]] =
            [point - self.bounds.min, self.bounds.max - point].map(Into::into);
        [a, b, c, d, e, f]
    }

    /// The corners of what is left of a primitive.
    fn clipped(&self, primitive: usize) -> Vec<Weights> {
        let (count, clearances) = (
            self.mesh.topology.corners(),
            self.mesh.corners(primitive).map(|it| self.clearances(it)),
        );
        (0..6).fold(DVec3::AXES[..count].to_vec(), |polygon, side| {
            let clearance = |it: Weights| it.dot(clearances.map(|it| it[side]).into());
            let mut kept: Vec<Weights> = Vec::new();
            for (index, &here) in polygon.iter().enumerate() {
                let next = polygon[(index + 1) % polygon.len()];
                let (from, to) = (clearance(here), clearance(next));
                kept.extend((from >= 0.0).then_some(here));
                // A line has no way back from its last corner.
                if from * to < 0.0 && (count == 3 || index == 0) {
                    kept.push(here.lerp(next, from / (from - to)));
                }
            }
            kept
        })
    }
}

/// Adds a vertex between the `corners` of `mesh` to each stream that it has.
fn add_vertex(to: &mut Vertices, mesh: &MeshData, corners: [u32; 3], weights: Weights) {
    let vertices = corners.map(|it| mesh.vertices.at(it as usize));
    let mix =
        |values: [Vec4; 3]| (0..3).map(|it| values[it].as_dvec4() * weights[it]).sum::<DVec4>();
    let vector =
        |values: [[f32; 3]; 3]| mix(values.map(|it| Vec3::from(it).extend(0.0))).truncate();
    let light = |color: u32| {
        let [r, g, b, alpha] = color.to_le_bytes().map(|it| f64::from(it) / 255.0);
        DVec3::new(r, g, b).map(linear_from_srgb).extend(alpha).as_vec4()
    };
    to.positions.push(vector(vertices.map(|it| it.position)).as_vec3().to_array().map(flush));
    if !mesh.vertices.normals.is_empty() {
        let normal = vector(vertices.map(|it| it.normal)).normalize_or_zero();
        to.normals.push(normal.as_vec3().to_array().map(flush));
    }
    if !mesh.vertices.uvs.is_empty() {
        to.uvs.push(mixed_uv(vertices.map(|it| it.uv), weights));
    }
    if !mesh.vertices.colors.is_empty() {
        to.colors.push(vertex_color(mix(vertices.map(|it| light(it.color))).into()));
    }
}

fn mixed_uv(uvs: [[f32; 2]; 3], weights: Weights) -> [f32; 2] {
    stored_uv((0..3).map(|it| Vec2::from(uvs[it]) * weights[it] as f32).sum())
}

impl Object {
    /// Its mesh without what lies outside a box in the world.
    pub(in crate::scene) fn cropped(&self, bounds: Bounds) -> Mesh {
        match self.bounds() {
            Some(own) if bounds.holds(own) => return self.mesh.clone(),
            Some(own) if bounds.touches(own) => {}
            _ => return Mesh::empty(),
        }
        // A face that lies in a side of the box stays, however it was rounded.
        let (mesh, hair) = (&*self.mesh.0, self.scale() / f64::from(1 << 22));
        let bounds = Bounds { min: bounds.min - hair, max: bounds.max + hair };
        let cropper = Cropper { mesh, to_world: self.stored_to_world(), bounds };
        let outside = |vertex: u32| -> u8 {
            (0..).zip(cropper.clearances(vertex)).map(|(side, it)| u8::from(it < 0.0) << side).sum()
        };
        let outside: Vec<u8> =
            (0..mesh.vertices.len() as u32).into_par_iter().map(outside).collect();

        let count = mesh.topology.corners();
        let (mut indices, mut kept, mut crossing): (Vec<u32>, Vec<usize>, Vec<usize>) =
            Default::default();
        for primitive in 0..mesh.primitives() {
            match mesh.corners(primitive).map(|it| outside[it as usize]) {
                [0, 0, 0] => {
                    indices.extend(&mesh.corners(primitive)[..count]);
                    kept.extend((count == 3).then_some(primitive));
                }
                [a, b, c] => crossing.extend((a & b & c == 0).then_some(primitive)),
            }
        }
        let mut diagonals: Vec<u8> =
            kept.iter().map(|it| mesh.diagonals.get(*it).copied().unwrap_or(0)).collect();
        let polygons: Vec<(usize, Vec<Weights>)> = crossing
            .into_iter()
            .map(|it| (it, cropper.clipped(it)))
            .filter(|it| it.1.len() >= count)
            .collect();

        // A new vertex has the tangent of the nearest old one.
        let mut origins = Renumber::new(mesh.vertices.len()).gather(&mut indices);
        let mut vertices = mesh.vertices.picked(&origins);
        let mut second_uvs = mesh.second_uvs.as_ref().map(|it| picked(it, &origins));
        let mut pieces: Vec<[Vec3; 3]> = Vec::new();
        for (primitive, polygon) in polygons {
            let (corners, first) = (mesh.corners(primitive), vertices.len() as u32);
            for &weights in &polygon {
                origins.push(corners[weights.max_position()]);
                add_vertex(&mut vertices, mesh, corners, weights);
                if let Some((new, old)) = second_uvs.as_mut().zip(mesh.second_uvs.as_ref()) {
                    new.push(mixed_uv(corners.map(|it| old[it as usize]), weights));
                }
            }
            indices.extend((first..first + 2).filter(|_| count == 2));
            for last in (2..polygon.len()).filter(|_| count == 3) {
                let fan = [0, last - 1, last];
                indices.extend(fan.map(|it| first + it as u32));
                pieces.push(fan.map(|it| polygon[it].as_vec3()));
                diagonals.push(u8::from(last > 2) | u8::from(last + 1 < polygon.len()) << 2);
                kept.push(primitive);
            }
        }
        let geometry = Geometry {
            second_uvs: second_uvs.map(Into::into),
            tangents: mesh.tangents.as_ref().map(|it| picked(it, &origins).into()),
            ..Geometry::new(mesh.topology, Arc::new(vertices), indices, mesh.has)
        };
        let mut cropped = MeshData::new(geometry, mesh.placement);
        if mesh.topology == Topology::Triangles {
            cropped.sources = Some(kept.iter().map(|it| mesh.source_of(3 * it)).collect());
            (cropped.pieces, cropped.diagonals) = (Some(pieces.into()), diagonals);
        }
        cropped.into()
    }
}
