//! Cuts polygons into triangles: concave ones, and those with holes joined in by a slit.

use earcut::Earcut;
use glam::{DVec2, DVec3};

use super::ears;
use crate::scene::Positions;

/// Earcut's time may grow with the square of the corners, and with this many it is still under a second.
const MOST_FOR_EARCUT: usize = 30_000;

/// Collects the triangles of many polygons.
pub(super) struct Triangulator {
    pub indices: Vec<u32>,
    /// See `MeshData::diagonals`.
    pub diagonals: Vec<u8>,
    earcut: Earcut<f64>,
    flat: Vec<DVec2>,
    ears: Vec<u32>,
}

impl Triangulator {
    pub fn new() -> Self {
        Self {
            indices: Vec::new(),
            diagonals: Vec::new(),
            earcut: Earcut::new(),
            flat: Vec::new(),
            ears: Vec::new(),
        }
    }

    /// Adds a polygon of three or more `corners`, which index `positions`, keeping its winding.
    pub fn add(&mut self, positions: &Positions, corners: &[u32]) {
        if corners.len() == 3 {
            self.indices.extend_from_slice(corners);
            self.diagonals.push(0);
            return;
        }
        self.flatten(positions, corners, corners.len());
        self.ears.clear();
        // Earcut's triangles are anticlockwise, as the flattened polygon is.
        match self.is_fan() {
            true => {}
            false if corners.len() <= MOST_FOR_EARCUT => {
                self.earcut.earcut(self.flat.iter().map(DVec2::to_array), &[], &mut self.ears);
            }
            false => {
                let (left, mut last) = (ears::clip(&self.flat, &mut self.ears), Vec::<u32>::new());
                self.earcut.earcut(
                    left.iter().map(|it| self.flat[*it as usize].to_array()),
                    &[],
                    &mut last,
                );
                self.ears.extend(last.iter().map(|it| left[*it as usize]));
            }
        }
        let count = corners.len() as u32;
        if self.ears.is_empty() {
            self.ears.extend((2..count).flat_map(|last| [0, last - 1, last]));
        }
        for ear in self.ears.as_chunks::<3>().0 {
            let is_diagonal =
                |side: usize| ![1, count - 1].contains(&ear[side].abs_diff(ear[(side + 1) % 3]));
            self.diagonals.push((0..3).map(|side| u8::from(is_diagonal(side)) << side).sum());
            self.indices.extend(ear.map(|corner| corners[corner as usize]));
        }
    }

    /// As `add`, where `holes` has the place among the `corners` at which each hole's start.
    pub fn add_with_holes(&mut self, positions: &Positions, corners: &[u32], holes: &[u32]) {
        let Some(&outer) = holes.first() else { return self.add(positions, corners) };
        if corners.len() > MOST_FOR_EARCUT {
            return self.add(positions, &corners[..outer as usize]);
        }
        self.flatten(positions, corners, outer as usize);
        self.earcut.earcut(self.flat.iter().map(DVec2::to_array), holes, &mut self.ears);
        let follows = |from: u32, to: u32| {
            let ring = holes.partition_point(|it| *it <= from);
            let end = holes.get(ring).map_or(corners.len() as u32, |it| *it);
            to == if from + 1 < end {
                from + 1
            } else {
                ring.checked_sub(1).map_or(0, |it| holes[it])
            }
        };
        for ear in self.ears.as_chunks::<3>().0 {
            let sides = (0..3).map(|side| (ear[side], ear[(side + 1) % 3], side));
            self.diagonals.push(
                sides.map(|(a, b, side)| u8::from(!follows(a, b) && !follows(b, a)) << side).sum(),
            );
            self.indices.extend(ear.map(|corner| corners[corner as usize]));
        }
    }

    /// Lays the polygon on the plane of two axes, anticlockwise. Dropping an axis rounds nothing.
    /// The first so many corners are its `outline`.
    fn flatten(&mut self, positions: &Positions, corners: &[u32], outline: usize) {
        let points = corners
            .iter()
            .map(|&corner| positions.at(corner as usize) - positions.at(corners[0] as usize));
        let normal: DVec3 =
            points.clone().zip(points.clone().take(outline).skip(1)).map(|(a, b)| a.cross(b)).sum();
        let axis = normal.abs().max_position();
        let (across, up) =
            if normal[axis] < 0.0 { (axis + 2, axis + 1) } else { (axis + 1, axis + 2) };
        self.flat.clear();
        self.flat.extend(points.map(|point| DVec2::new(point[across % 3], point[up % 3])));
    }

    fn turn(&self, a: usize, b: usize, c: usize) -> f64 {
        (self.flat[b] - self.flat[a]).perp_dot(self.flat[c] - self.flat[a])
    }

    /// Whether the flattened polygon is convex, so that a fan will do.
    fn is_fan(&self) -> bool {
        let count = self.flat.len();
        let is_finite = self.flat.iter().all(|point| point.is_finite());
        let turns_left =
            (0..count).all(|at| self.turn(at, (at + 1) % count, (at + 2) % count) >= 0.0);
        !is_finite || (turns_left && (2..count).all(|last| self.turn(0, last - 1, last) >= 0.0))
    }
}
