//! How far apart the points of a cloud lie.

use glam::Vec3;
use rayon::prelude::*;
use samepix_stages::hash::mix64;
use samepix_stages::once::get_or_make;

use crate::scene::{MeshData, Topology};

/// A cloud with fewer points than this is taken as separate markers, and not as a surface.
const FEWEST: usize = 256;
/// The spacing is estimated at `PROBES` points, from the `NEIGHBOURS` nearest to each.
const PROBES: usize = 96;
const NEIGHBOURS: usize = 12;
/// A larger cloud is thinned to about this many first.
const MOST: usize = 1 << 17;

impl MeshData {
    /// For a point cloud, the side of the square of surface that each point covers, in stored
    /// units. It is the upper quartile, so a quarter of the points are more widely spaced.
    pub fn spacing(&self) -> Option<f64> {
        if self.topology != Topology::Points || self.primitives() < FEWEST {
            return None;
        }
        *get_or_make(&self.spacing, || {
            // Points are chosen by a hash, since every nth point of a scanner's rows would make
            // stripes.
            let every = self.primitives().div_ceil(MOST) as u64;
            let kept = (0..self.primitives())
                .into_par_iter()
                .filter(|it| mix64(*it as u64).is_multiple_of(every));
            let points: Vec<Vec3> =
                kept.map(|it| self.vertices.position(self.corners(it)[0])).collect();
            let probes = (0..PROBES).into_par_iter().filter_map(|probe| {
                let centre = points[(mix64(!(probe as u64)) % points.len() as u64) as usize];
                area_around(centre, &points)
            });
            let mut areas: Vec<f64> = probes.collect();
            areas.sort_by(f64::total_cmp);
            areas.get(areas.len() * 3 / 4).map(|it| (it / every as f64).sqrt())
        })
    }
}

/// The area for each point in the disc that holds the nearest neighbours of `centre`.
fn area_around(centre: Vec3, points: &[Vec3]) -> Option<f64> {
    let mut nearest = [(f32::INFINITY, centre); NEIGHBOURS];
    for &point in points {
        let square = point.distance_squared(centre);
        // Duplicate points are skipped, since they close no gap.
        if square < nearest[NEIGHBOURS - 1].0 && square > 0.0 && !nearest.contains(&(square, point))
        {
            nearest[NEIGHBOURS - 1] = (square, point);
            nearest.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
    }
    let square = f64::from(nearest[NEIGHBOURS - 1].0);
    square.is_finite().then(|| std::f64::consts::PI * square / NEIGHBOURS as f64)
}
