//! Lines that depend on the camera: the edges that culling leaves, how dark dense edges may be,
//! and the ends of a script's lines.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DMat4, DVec2, DVec3, IVec2};

use super::draw::DrawMaker;
use crate::scene::{Camera, MeshBuilder, Object, Topology};
use crate::{Cull, Material, Mesh};
use samepix_stages::constants::PIXEL;

/// A face counts as edge-on if the cosine between its normal and the view direction is below this.
const EDGE_ON: f64 = 1e-9;
/// The share of a surface's light that its faded edges take.
const DIMMING: f64 = 0.45;
/// Edges of length l and width w cover this many times w / l of a mesh of even triangles.
const COVER: f64 = 3.5;
const SAMPLED_EDGES: usize = 512;

impl DrawMaker<'_> {
    /// The edges of the faces that an explicit `--cull` leaves. With `auto` that is all of them,
    /// since a wireframe hides nothing.
    pub fn wireframe(&self, object: &Object) -> Mesh {
        let mesh = &object.mesh.0;
        let front = match (self.view.cull, mesh.topology) {
            (Cull::Back, Topology::Triangles) => 1.0,
            (Cull::Front, Topology::Triangles) => -1.0,
            _ => return object.mesh.edges().clone(),
        };
        let to_eye = self.model_view(object);
        let front = if to_eye.determinant() < 0.0 { -front } else { front };
        let seen: Vec<DVec3> =
            mesh.vertices.points().map(|it| to_eye.transform_point3(it)).collect();
        let is_kept = mesh.indices.as_chunks::<3>().0.iter().map(|triangle| {
            let [a, b, c] = triangle.map(|it| seen[it as usize]);
            let towards = if self.frame.w_scale == 0.0 { DVec3::Z } else { -a };
            let normal = (b - a).cross(c - a);
            front * normal.dot(towards) > EDGE_ON * normal.length() * towards.length()
        });
        object.mesh.edges_of(&is_kept.collect::<Vec<bool>>())
    }

    /// The brightness, from 0 to 1, to draw `edges` with if they are so dense in the picture that
    /// dark ones would blacken the surface. `None` if they are sparse enough.
    pub fn edge_brightness(&self, object: &Object, edges: &Mesh) -> Option<f32> {
        let (to_eye, mesh) = (self.model_view(object), &edges.0);
        let place =
            |index: u32| self.subpixels_of(to_eye.transform_point3(mesh.vertices.point(index)));
        // An odd step, since an even one might meet only the edges of one direction in a grid.
        let sample =
            mesh.indices.as_chunks::<2>().0.iter().step_by((mesh.primitives() / SAMPLED_EDGES) | 1);
        let shown = sample.filter_map(|&[from, to]| Some((place(from)?, place(to)?)));
        let mut lengths: Vec<f64> = shown.map(|(from, to)| from.distance(to)).collect();
        lengths.sort_by(f64::total_cmp);
        let width = 2.0 * f64::from(self.frame.half_line);
        let covered = (COVER * width / lengths.get(lengths.len() / 2)?).min(1.0);
        (covered > DIMMING).then(|| (1.0 - DIMMING / covered) as f32)
    }

    /// A point's offset from the picture's centre, in subpixels. `None` if it is behind the eye or
    /// far outside the picture.
    fn subpixels_of(&self, eye: DVec3) -> Option<DVec2> {
        let w = self.w_of(eye);
        let middle = IVec2::from(self.view.size.map(|side| side as i32 * PIXEL / 2));
        let axis = (IVec2::from(self.frame.centre) - middle).as_dvec2() * DVec2::new(1.0, -1.0);
        let place = eye.truncate() * DVec2::from(self.frame.scale.map(f64::from)) / w + axis;
        let room = (middle + 64 * PIXEL).as_dvec2();
        (w > 0.0 && place.abs().cmple(room).all()).then_some(place)
    }

    fn w_of(&self, eye: DVec3) -> f64 {
        eye.z * f64::from(self.frame.w_scale) + f64::from(self.frame.w_offset)
    }
}

/// Collects a square mark for each end of some lines. A mark is a horizontal line as long as it is
/// wide.
#[derive(Default)]
pub(super) struct EndMarks {
    /// Keyed by the bits of their colour: the material, and the marks' ends in world space.
    marks: BTreeMap<[u32; 3], (Arc<Material>, Vec<DVec3>)>,
}

impl EndMarks {
    pub fn add(&mut self, maker: DrawMaker, camera: &Camera, line: &Object) {
        let color = line.material.diffuse.channels().map(f32::to_bits);
        let (_, ends) =
            self.marks.entry(color).or_insert_with(|| (line.material.clone(), Vec::new()));
        let half =
            f64::from(maker.frame.half_line) / f64::from(maker.frame.scale[0]) * maker.lens.unit;
        let right = camera.axes().x_axis * half;
        for end in line.world_positions() {
            let eye = maker.lens.world_to_eye.transform_point3(end);
            // An end far outside the picture would reduce the precision of the others in the mesh.
            if maker.subpixels_of(eye).is_some() {
                ends.extend([-1.0, 1.0].map(|side| end + right * side * maker.w_of(eye)));
            }
        }
    }

    pub fn into_objects(self) -> impl Iterator<Item = Object> {
        self.marks.into_values().map(|(material, ends)| {
            let indices = (0..ends.len() as u32).collect();
            let mesh = MeshBuilder::new(Topology::Lines, ends, indices).build_or_empty();
            Object::new(mesh, material, DMat4::IDENTITY)
        })
    }
}
