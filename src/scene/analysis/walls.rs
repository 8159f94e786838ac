//! How thick a solid is: the distance along the inward normal to where the material ends.

use glam::DVec3;
use rayon::prelude::*;

use super::health::Health;
use super::rays::Ray;
use super::samples::{Sample, evenly};

/// Beside the middle of every face, so that a large face is probed all over.
const SAMPLES: usize = 1 << 16;

/// Two faces that are more than 40 degrees from parallel make an edge, and not a wall. Any sharp edge
/// is as thin as one likes near its tip.
const COS_WALL: f64 = 0.766;

/// The thinnest place that was found on a face.
#[derive(Clone, Copy)]
pub(super) struct Wall {
    pub thickness: f64,
    pub sample: Sample,
}

impl Health {
    /// The thickness under a point of a face, and whether the far side is parallel enough for a wall.
    /// `None` for a face of a shell that has no inside.
    pub fn thickness_at(&self, face: usize, point: DVec3) -> Option<(f64, bool)> {
        self.shells.of(face).filter(|it| it.has_inside())?;
        let inwards = Some(-self.outwards(face)).filter(|it| *it != DVec3::ZERO)?;
        let (ray, noise, mut nearest) =
            (Ray::new(point, inwards), self.surface.noise, (f64::INFINITY, 0.0));
        self.tree.search(
            |it| ray.entry(it, noise),
            |faces| {
                for other in faces.iter().map(|it| *it as usize) {
                    // At the very start lies the face itself, and that of any solid which touches it.
                    let distance = ray.distance_to(self.surface.corners(other));
                    let Some(distance) = distance.filter(|it| noise < *it && *it < nearest.0)
                    else {
                        continue;
                    };
                    let cosine = self.outwards(other).dot(inwards);
                    nearest = if cosine > 0.0 { (distance, cosine) } else { nearest };
                }
                nearest.0
            },
        );
        nearest.0.is_finite().then_some((nearest.0, nearest.1 > COS_WALL))
    }

    /// For each face that is on a wall, in order.
    pub(super) fn walls(&self) -> Vec<Wall> {
        let scattered = evenly(&self.surface, SAMPLES);
        let of_face = |face: usize| {
            let own = scattered[scattered.partition_point(|it| it.face < face)..].iter();
            let samples =
                own.take_while(|it| it.face == face).copied().chain([Sample::middle_of(face)]);
            let walls = samples.filter_map(|sample| {
                let (thickness, _) =
                    self.thickness_at(face, sample.point(&self.surface)).filter(|it| it.1)?;
                Some(Wall { thickness, sample })
            });
            walls.min_by(|a, b| a.thickness.total_cmp(&b.thickness))
        };
        (0..self.surface.faces.len()).into_par_iter().filter_map(of_face).collect()
    }

    /// The thickness that half of the surface stays within, if it has any.
    pub fn usual_thickness(&self) -> Option<f64> {
        let measure = |it: Sample| Some(self.thickness_at(it.face, it.point(&self.surface))?.0);
        let mut all: Vec<f64> =
            evenly(&self.surface, 1 << 12).into_par_iter().filter_map(measure).collect();
        all.sort_by(f64::total_cmp);
        all.get(all.len() / 2).copied()
    }
}
