//! A scene's primitives as one list in the world's coordinates, which is what gets measured.

use glam::DVec3;
use rayon::prelude::*;
use samepix_stages::hash::mix64;

use super::topology::imbalance;
use super::weld::weld;
use crate::scene::{Bounds, Object, Topology};

/// A line repeats its last corner, and a point its only one.
pub(in crate::scene) type Corners = [DVec3; 3];

/// Twice a triangle's area, along its normal.
#[inline]
pub(in crate::scene) fn area_vector([a, b, c]: Corners) -> DVec3 {
    (b - a).cross(c - a)
}

#[inline]
pub(in crate::scene) fn centroid([a, b, c]: Corners) -> DVec3 {
    a + ((b - a) + (c - a)) / 3.0
}

pub(in crate::scene) struct Surface {
    pub points: Vec<DVec3>,
    /// Anticlockwise from the front, also where a part is mirrored.
    pub faces: Vec<[u32; 3]>,
    /// Where each part's points and faces end.
    ends: Vec<[usize; 2]>,
    /// More than the rounding of stored positions can have moved any point.
    pub noise: f64,
}

impl Surface {
    /// With the points of all `objects`, and the primitives of those whose kind `is_taken`.
    pub fn new(objects: &[Object], is_taken: impl Fn(Topology) -> bool) -> Self {
        let mut surface =
            Self { points: Vec::new(), faces: Vec::new(), ends: Vec::new(), noise: 0.0 };
        for object in objects {
            let (mesh, first) = (&object.mesh.0, surface.points.len() as u32);
            let is_mirrored = object.transform.determinant() < 0.0;
            // Adding zero turns -0 into 0, so that they weld.
            surface.points.extend(object.world_positions().map(|it| it + 0.0));
            let count = if is_taken(mesh.topology) { mesh.primitives() } else { 0 };
            surface.faces.extend((0..count).map(|primitive| {
                let [a, b, c] = mesh.corners(primitive).map(|it| first + it);
                if is_mirrored { [a, c, b] } else { [a, b, c] }
            }));
            surface.ends.push([surface.points.len(), surface.faces.len()]);
            let noise = if count > 0 { object.scale() / f64::from(1 << 22) } else { 0.0 };
            surface.noise = surface.noise.max(noise);
        }
        surface
    }

    pub fn of_triangles(objects: &[Object]) -> Self {
        Self::new(objects, |it| it == Topology::Triangles)
    }

    /// Has the faces share the points that lie in one place, within each group of parts. Returns how
    /// many points are then distinct.
    pub fn weld(&mut self, group_of: impl Fn(usize) -> u32) -> usize {
        let mut groups: Vec<u32> = Vec::with_capacity(self.points.len());
        (0..).zip(&self.ends).for_each(|(part, [end, _])| groups.resize(*end, group_of(part)));
        let first =
            weld(groups.len(), |it| (self.points[it].to_array().map(f64::to_bits), groups[it]));
        self.faces
            .par_iter_mut()
            .with_min_len(4096)
            .for_each(|it| *it = it.map(|it| first[it as usize]));
        (0..).zip(&first).filter(|(point, first)| point == *first).count()
    }

    #[inline(always)]
    pub fn corners(&self, face: usize) -> Corners {
        let [a, b, c] = self.faces[face];
        [self.points[a as usize], self.points[b as usize], self.points[c as usize]]
    }

    #[inline(always)]
    pub fn bounds_of(&self, face: usize) -> Bounds {
        let [a, b, c] = self.corners(face);
        Bounds { min: a.min(b).min(c), max: a.max(b).max(c) }
    }

    pub fn area_of(&self, face: usize) -> f64 {
        area_vector(self.corners(face)).length() / 2.0
    }

    pub fn bounds(&self) -> Option<Bounds> {
        Bounds::of_each(3 * self.faces.len(), |it| {
            Some(self.points[self.faces[it / 3][it % 3] as usize])
        })
    }

    pub fn first_face_of(&self, part: usize) -> usize {
        part.checked_sub(1).map_or(0, |before| self.ends[before][1])
    }

    pub fn part_of(&self, face: usize) -> usize {
        self.ends.partition_point(|it| it[1] <= face)
    }

    /// The area, and the volume if the faces are closed and wound alike. Sums about a `centre` that is
    /// near keep their digits.
    pub fn area_and_volume(&self, centre: DVec3) -> (f64, Option<f64>) {
        let hash =
            |point: &DVec3| point.to_array().iter().fold(1, |hash, it| mix64(hash ^ it.to_bits()));
        let hashes: Vec<u64> = self.points.par_iter().with_min_len(4096).map(hash).collect();
        let (mut area, mut volume, mut sum) = (0.0, 0.0, 0_u64);
        for (face, points) in self.faces.iter().enumerate() {
            let corners @ [a, b, c] = self.corners(face).map(|it| it - centre);
            area += area_vector(corners).length() / 2.0;
            volume += a.dot(b.cross(c)) / 6.0;
            sum = sum.wrapping_add(imbalance(points.map(|it| hashes[it as usize])));
        }
        (area, (sum == 0).then_some(volume.abs()))
    }
}
