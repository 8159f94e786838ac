//! Blurs a panorama by the GGX lobe of each roughness, with the eye along the normal (Karis, 2013).
//!
//! Random samples would leave speckles around a sun. So each texel sums over the whole quadtree, in
//! cells that are small near its own direction and larger away from it, as in Lightcuts (Walter and
//! others, 2005). The weights are summed too, so an even light stays exactly as bright.

use std::f32::consts::TAU;

use glam::Vec3;
use rayon::prelude::*;

use super::panorama::{Level, Panorama};
use crate::render::constants::{LAST_ENVIRONMENT_LEVEL, SIZES_START};
use crate::render::stages::tables::pack_light;

/// Texels along each level's side. The outer ones lie on the square's edges, where it folds.
const SIDES: [usize; LAST_ENVIRONMENT_LEVEL as usize + 1] = [513, 129, 65, 65, 33, 33, 33, 33, 33];

/// A cell is opened while it is wider than this share of its distance from the lobe's middle.
const COARSEST: f32 = 0.45;

/// The inverse of `unfold` in src/render/stages/tables.rs.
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

/// The table that `tables::environment_light` reads.
pub(super) fn filter(panorama: &Panorama) -> Vec<u32> {
    let mut words: Vec<u32> = vec![0; SIZES_START as usize + SIDES.len()];
    for (level, side) in SIDES.into_iter().enumerate() {
        (words[level], words[SIZES_START as usize + level]) = (words.len() as u32, side as u32);
        words.par_extend((0..side * side).into_par_iter().map(|index| {
            let light = match (level, direction_at(index, side)) {
                (0, direction) => panorama.light_from(direction),
                (_, normal) => blurred(panorama, normal, level as f32 / LAST_ENVIRONMENT_LEVEL),
            };
            pack_light::<f32>(light.to_array().into()).cast_unsigned()
        }));
    }
    words
}
