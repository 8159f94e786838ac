//! The clouds of a frame that are drawn as Gaussian splats.

use super::Draw;
use crate::constants::{SPLAT_HEADER, STRIDE_WORD};
use crate::lanes::V3;
use crate::params::{DrawParams, FrameParams};
use crate::splat::{Ellipse, ellipse_of};
use crate::tables::Table;
use crate::transform::to_eye;

/// All are sorted together: by the depths of their centres, and then by their numbers.
pub struct Splats {
    /// Their primitives are numbered apart from the frame's own. None is empty, or has a material.
    pub draws: Vec<Draw>,
    /// An estimate of the pixels in all their boxes, which bounds the work.
    pub cover: u64,
}

impl Splats {
    pub fn count(&self) -> u32 {
        self.draws.last().map_or(0, |it| it.params.first_primitive + it.params.primitives)
    }

    /// With each large cloud thinned to about `wanted` splats.
    pub fn thinned(&self, wanted: usize) -> Self {
        let mut first_primitive = 0;
        let draws = self.draws.iter().map(|draw| {
            let mesh = draw
                .mesh
                .thinned(wanted)
                .filter(|it| it.primitives() > 0)
                .unwrap_or(&draw.mesh)
                .clone();
            let params =
                DrawParams { first_primitive, primitives: mesh.primitives() as u32, ..draw.params };
            first_primitive += params.primitives;
            Draw { mesh, params, origin: draw.origin }
        });
        Self { draws: draws.collect(), cover: self.cover }
    }

    /// The draw that a splat's number belongs to, and its index there.
    pub fn locate(&self, number: u32) -> (&Draw, u32) {
        let draw =
            &self.draws[self.draws.partition_point(|it| it.params.first_primitive <= number) - 1];
        (draw, number - draw.params.first_primitive)
    }
}

/// These are for the draws of [`Splats`].
impl Draw {
    #[inline]
    pub fn gaussians(&self) -> &Table {
        &self.mesh.vertices.gaussians.as_ref().expect("a draw of splats has Gaussians").words
    }

    /// Where a splat starts in that table.
    #[inline]
    pub fn first_word(&self, index: u32) -> i32 {
        SPLAT_HEADER + (index * self.gaussians()[STRIDE_WORD as usize]).cast_signed()
    }

    /// In eye units.
    pub fn centre(&self, index: u32) -> V3<f32> {
        to_eye(&self.params, self.mesh.vertices.positions[index as usize].into())
    }

    pub fn ellipse(&self, frame: &FrameParams, index: u32) -> Ellipse<f32> {
        ellipse_of(
            frame,
            &self.params,
            self.gaussians(),
            self.first_word(index),
            self.centre(index),
        )
    }
}

impl Ellipse<f32> {
    /// The first and last pixel of its box in a picture of this size, unless it has none there or is left out.
    #[inline]
    pub fn pixels(&self, size: [u32; 2]) -> Option<[[u32; 2]; 2]> {
        let first = self.least.map(|it| (it as i32).max(0));
        let last = [0, 1].map(|axis| (self.most[axis] as i32).min(size[axis] as i32 - 1));
        let shows = self.depth > 0.0 && first[0] <= last[0] && first[1] <= last[1];
        shows.then(|| [first, last].map(|it| it.map(i32::cast_unsigned)))
    }
}
