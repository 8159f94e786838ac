//! Blurs a panorama by the GGX lobe of each roughness, with the eye along the normal (Karis, 2013).
//!
//! Random samples would leave speckles around a sun. So each texel sums over the whole quadtree, in
//! cells that are small near its own direction and larger away from it, as in Lightcuts (Walter and
//! others, 2005). The weights are summed too, so a uniform light stays exactly as bright.

use std::f32::consts::TAU;

use glam::Vec3;
use rayon::prelude::*;

use super::panorama::{Level, Panorama};
use samepix_stages::constants::{LAST_ENVIRONMENT_LEVEL, SIZES_START};
use samepix_stages::tables::pack_light;

/// Texels along each level's side. The outer ones lie on the square's edges, where it folds.
const SIDES: [usize; LAST_ENVIRONMENT_LEVEL as usize + 1] = [513, 129, 65, 65, 33, 33, 33, 33, 33];

/// A cell is subdivided while it is wider than this fraction of its distance from the lobe's
/// middle.
const COARSEST: f32 = 0.45;

/// The inverse of `unfold` in crates/stages/src/stages/tables.rs.
fn direction_at(index: usize, side: usize) -> Vec3 {
    let [u, v] = [index % side, index / side].map(|it| (2 * it) as f32 / (side - 1) as f32 - 1.0);
    let y = 1.0 - u.abs() - v.abs();
    let [x, z] =
        if y < 0.0 { [(1.0 - v.abs()).copysign(u), (1.0 - u.abs()).copysign(v)] } else { [u, v] };
    Vec3::new(x, y, z).normalize()
}

struct Lobe<'a> {
    levels: &'a [Level],
    normal: Vec3,
    alpha_squared: f32,
    light: Vec3,
    weights: f32,
}

impl Lobe<'_> {
    /// D(H) N·L without its constant factors, from the square of the chord between N and L.
    fn weight(&self, chord_squared: f32) -> f32 {
        let spread = chord_squared * 0.25 * (1.0 - self.alpha_squared) + self.alpha_squared;
        (1.0 - chord_squared * 0.5).max(0.0) / (spread * spread)
    }

    fn add(&mut self, depth: usize, x: usize, y: usize) {
        let Level { width, cells } = &self.levels[depth];
        let (cell, size) = (&cells[y * width + x], TAU / *width as f32);
        let chord_squared = cell.middle.distance_squared(self.normal);
        let reach = COARSEST * COARSEST * (chord_squared + self.alpha_squared);
        if depth > 0 && size * size > reach {
            for child in 0..4 {
                self.add(depth - 1, 2 * x + child % 2, 2 * y + child / 2);
            }
        } else if chord_squared < 2.0 + 2.0 * size {
            self.light += cell.flux * self.weight(cell.brightest.distance_squared(self.normal));
            self.weights += cell.area * self.weight(chord_squared);
        }
    }
}

fn blurred(panorama: &Panorama, normal: Vec3, roughness: f32) -> Vec3 {
    let (levels, alpha) = (&panorama.levels[..], roughness * roughness);
    let mut lobe =
        Lobe { levels, normal, alpha_squared: alpha * alpha, light: Vec3::ZERO, weights: 0.0 };
    let (depth, width) = (levels.len() - 1, levels[levels.len() - 1].width);
    (0..width * width / 2).for_each(|index| lobe.add(depth, index % width, index / width));
    lobe.light / lobe.weights
}

/// One level, from the light of each direction.
fn level(side: usize, light: impl Fn(Vec3) -> Vec3 + Sync) -> Vec<u32> {
    let texel = |index: usize| {
        pack_light::<f32>(light(direction_at(index, side)).to_array().into()).cast_unsigned()
    };
    (0..side * side).into_par_iter().map(texel).collect()
}

/// Every level but the first. This is most of the work.
pub(super) fn rough_levels(panorama: &Panorama) -> Vec<u32> {
    let levels = SIDES.into_iter().enumerate().skip(1).flat_map(|(index, side)| {
        level(side, |normal| blurred(panorama, normal, index as f32 / LAST_ENVIRONMENT_LEVEL))
    });
    levels.collect()
}

/// The table that `tables::environment_light` reads. `sharp` gives what a mirror shows.
pub(super) fn table(sharp: impl Fn(Vec3) -> Vec3 + Sync, rough_levels: &[u32]) -> Vec<u32> {
    let mut header: Vec<u32> = vec![0; SIZES_START as usize + SIDES.len()];
    let mut start = header.len();
    for (index, side) in SIDES.into_iter().enumerate() {
        (header[index], header[SIZES_START as usize + index]) = (start as u32, side as u32);
        start += side * side;
    }
    [&header, &level(SIDES[0], sharp), rough_levels].concat()
}
