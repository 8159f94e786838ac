//! Adds up the samples and layers of a tile's pixels, and writes their bytes.

use fearless_simd::prelude::*;

use super::layer::{BLOCK, BLOCKS, BLOCKS_ACROSS};
use super::shading::Strip;
use super::wide::Floats;
use crate::render::params::FrameParams;
use crate::render::stages::lanes::{Lanes, Rgba};
use crate::render::stages::resolve::{add_behind, resolve};

/// Which of a tile's layers is being shaded.
#[derive(Clone, Copy)]
pub(super) struct Turn {
    pub is_first_sample: bool,
    pub is_first_layer: bool,
    /// What shows where the layer is empty: the background behind the opaque layer, else nothing.
    pub elsewhere: [f32; 4],
}

#[derive(Clone, Copy)]
struct Total<S: Simd> {
    sum: Rgba<Floats<S>>,
    transmittance: Floats<S>,
}

/// The running sums of a tile.
pub(super) struct Totals<S: Simd> {
    blocks: Vec<Total<S>>,
    /// Which blocks have shown anything but the background.
    is_drawn: [bool; BLOCKS],
}

impl<S: Simd> Totals<S> {
    pub fn new(simd: S) -> Self {
        let zero = Floats::splat(simd, 0.0);
        let total = Total { sum: Rgba::constant(zero, [0.0; 4]), transmittance: zero };
        Self { blocks: vec![total; BLOCKS], is_drawn: [false; BLOCKS] }
    }

    /// Adds the first `columns` of a strip behind what its samples have seen, and leaves the new
    /// sums in the strip.
    #[inline(always)]
    pub fn add(&mut self, row: usize, columns: usize, strip: &mut Strip<S>, turn: Turn) {
        let first = row * BLOCKS_ACROSS;
        for (column, total) in self.blocks[first..first + columns].iter_mut().enumerate() {
            let (is_drawn, one) =
                (&mut self.is_drawn[first + column], total.transmittance.constant(1.0));
            if turn.is_first_layer {
                total.transmittance = one;
                if turn.is_first_sample {
                    (total.sum, *is_drawn) = (Rgba::constant(one, [0.0; 4]), false);
                }
            }
            let color = if strip.is_drawn[column] {
                strip.colors[column]
            } else {
                Rgba::constant(one, turn.elsewhere)
            };
            add_behind(&mut total.sum, &mut total.transmittance, color);
            *is_drawn |= strip.is_drawn[column];
            (strip.colors[column], strip.is_drawn[column]) = (total.sum, *is_drawn);
        }
    }
}

/// Writes the pixels of a strip of finished sums. `rows` may be shorter and fewer than the
/// strip's, at the picture's edge.
#[inline(always)]
pub(super) fn write_pixels<S: Simd>(
    frame: &FrameParams,
    strip: &Strip<S>,
    background: [u8; 4],
    rows: &mut [&mut [[u8; 4]]],
) {
    let width = rows[0].len();
    for column in 0..width.div_ceil(BLOCK) {
        let mut pixels = [[background; BLOCK]; BLOCK];
        if strip.is_drawn[column] {
            pixels = bytemuck::cast(resolve(frame, strip.colors[column]).to_array());
        }
        match rows {
            [a, b, c, d] if (column + 1) * BLOCK <= width => {
                for (row, pixels) in [a, b, c, d].into_iter().zip(pixels) {
                    row.as_chunks_mut().0[column] = pixels;
                }
            }
            _ => write_part(&pixels, column * BLOCK, rows),
        }
    }
}

#[cold]
fn write_part(pixels: &[[[u8; 4]; BLOCK]; BLOCK], left: usize, rows: &mut [&mut [[u8; 4]]]) {
    for (row, pixels) in rows.iter_mut().zip(pixels) {
        row[left..].iter_mut().zip(pixels).for_each(|(slot, pixel)| *slot = *pixel);
    }
}
