//! An equirectangular image of light, and a quadtree over it whose cells stand for distant lamps.
//!
//! Its top row is +y, and across it u = atan2(z, x) / 2π + 1/2.

use std::f32::consts::{PI, TAU};

use glam::{DMat3, DVec3, Vec3};

use crate::image::LightImage;

/// The largest size at which the unblurred image, which a mirror reflects, is kept.
const SHARPEST: [usize; 2] = [1024, 512];
/// The quadtree has this many leaves across, and this many levels.
pub(super) const LEAVES: usize = 256;
const DEPTH: usize = 5;

/// A patch of the sphere.
#[derive(Clone, Copy, Default)]
pub(super) struct Cell {
    /// The cell's radiance times its solid angle, and the mean direction of that light.
    pub flux: Vec3,
    pub brightest: Vec3,
    /// Its solid angle, and its middle.
    pub area: f32,
    pub middle: Vec3,
}

impl Cell {
    fn union(cells: [Self; 4]) -> Self {
        let middle = cells.iter().map(|it| it.middle * it.area).sum::<Vec3>().normalize();
        let brightest: Vec3 = cells.iter().map(|it| it.brightest * it.flux.element_sum()).sum();
        Self {
            flux: cells.iter().map(|it| it.flux).sum(),
            brightest: brightest.normalize_or(middle),
            area: cells.iter().map(|it| it.area).sum(),
            middle,
        }
    }
}

/// The cells of one depth, row by row. The grid is half as high as it is wide.
pub(super) struct Level {
    pub width: usize,
    pub cells: Vec<Cell>,
}

pub(super) struct Panorama {
    image: LightImage,
    /// The leaves first.
    pub levels: Vec<Level>,
}

/// Gives the direction through the middle of each pixel of an image of this size.
pub(super) fn directions(size: [usize; 2]) -> impl Fn(usize, usize) -> Vec3 + Sync {
    let sines = |count: usize, first: f32, span: f32| -> Vec<(f32, f32)> {
        (0..count)
            .map(|it| libm::sincosf(first + (it as f32 + 0.5) / count as f32 * span))
            .collect()
    };
    let (columns, rows) = (sines(size[0], -PI, TAU), sines(size[1], 0.0, PI));
    move |x: usize, y: usize| {
        Vec3::new(rows[y].0 * columns[x].1, rows[y].1, rows[y].0 * columns[x].0)
    }
}

impl Panorama {
    pub fn new(mut image: LightImage) -> Self {
        let kept = [0, 1].map(|axis| image.size[axis].min(SHARPEST[axis]));
        if kept != image.size {
            image = image.resized(kept);
        }
        let size = [LEAVES, LEAVES / 2];
        let (leaves, direction) = (image.resized(size), directions(size));
        let height_at = |y: usize| libm::cos(y as f64 / size[1] as f64 * std::f64::consts::PI);
        let mut cells: Vec<Cell> = Vec::with_capacity(leaves.pixels.len());
        for y in 0..size[1] {
            let area = (height_at(y) - height_at(y + 1)) as f32 * TAU / LEAVES as f32;
            cells.extend((0..LEAVES).map(|x| {
                let middle = direction(x, y);
                Cell { flux: leaves.pixel(x, y) * area, brightest: middle, area, middle }
            }));
        }
        let halved = |Level { width, cells }: &Level| {
            let parent = |index: usize| {
                let first = index / (width / 2) * 2 * width + index % (width / 2) * 2;
                Cell::union([0, 1, *width, width + 1].map(|it| cells[first + it]))
            };
            Some(Level { width: width / 2, cells: (0..cells.len() / 4).map(parent).collect() })
        };
        let levels = std::iter::successors(Some(Level { width: LEAVES, cells }), halved);
        Self { image, levels: levels.take(DEPTH).collect() }
    }

    /// The light from a direction of unit length, filtered bilinearly.
    pub fn light_from(&self, direction: Vec3) -> Vec3 {
        let [width, height] = self.image.size;
        // A whole turn is added, so that the place is never left of the first pixel.
        let x = (libm::atan2f(direction.z, direction.x) / TAU + 1.5) * width as f32 - 0.5;
        let y = (libm::acosf(direction.y.clamp(-1.0, 1.0)) / PI * height as f32 - 0.5).max(0.0);
        let (left, top) = (x as usize, y as usize);
        let [upper, lower] = [top, top + 1].map(|row| {
            let pixel = |column: usize| self.image.pixel(column % width, row.min(height - 1));
            pixel(left).lerp(pixel(left + 1), x - left as f32)
        });
        upper.lerp(lower, y - top as f32)
    }

    /// For each channel, the integrals of its light times the direction, and times the direction's
    /// outer product with itself.
    pub fn moments(&self) -> [(DVec3, DMat3); 3] {
        let mut moments = [(DVec3::ZERO, DMat3::ZERO); 3];
        for cell in &self.levels[2].cells {
            let way = cell.brightest.as_dvec3();
            let square = DMat3::from_cols(way * way.x, way * way.y, way * way.z);
            for ((first, second), flux) in moments.iter_mut().zip(cell.flux.as_dvec3().to_array()) {
                (*first, *second) = (*first + way * flux, *second + square * flux);
            }
        }
        moments
    }
}
