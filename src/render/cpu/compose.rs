//! Adds up the samples and layers of a strip's pixels, and writes their bytes.

use fearless_simd::prelude::*;

use super::raster::Job;
use super::strip::{QUAD, QUADS, Strip};
use super::wide::{Floats, Ints, LANES, SetBits};
use crate::Frame;
use crate::limits::MAX_LAYERS;
use crate::render::stages::lanes::Rgba;
use crate::render::stages::resolve::{add_behind, resolve};

/// Room for the colours of a quad's samples in every layer.
pub(super) type Colors<S> = [[Rgba<Floats<S>>; 4]; 1 + MAX_LAYERS];

/// The colours of a quad's samples in one layer.
#[inline(always)]
fn read<S: Simd>(frame: &Frame, strip: &Strip<S>, quad: usize, colors: &mut [Rgba<Floats<S>>; 4]) {
    if strip.drawn >> quad & 1 == 0 {
        *colors = [strip.empty(); 4];
    } else if frame.samples.len() == 1 {
        colors[0] = strip.get(quad * LANES);
    } else if frame.shades_pixels {
        strip.lit_by_pixel(quad, colors);
    } else {
        strip.lit_by_sample(quad, colors);
    }
}

/// The order of the sum is part of the picture: sample by sample, each from front to back.
#[inline(always)]
fn sum_of<S: Simd>(
    frame: &Frame,
    strips: &[Strip<S>],
    quad: usize,
    colors: &mut Colors<S>,
) -> Rgba<Floats<S>> {
    for (strip, colors) in strips.iter().zip(&mut *colors) {
        read(frame, strip, quad, colors);
    }
    let one = Floats::splat(strips[0].simd, 1.0);
    let mut sum = Rgba::constant(one, [0.0; 4]);
    for sample in 0..frame.samples.len() {
        let mut transmittance = one;
        for layer in &colors[1..strips.len()] {
            add_behind(&mut sum, &mut transmittance, layer[sample]);
        }
        add_behind(&mut sum, &mut transmittance, colors[0][sample]);
    }
    sum
}

/// `strips` are the opaque layer's and then the translucent ones'. `rows` may be shorter and
/// fewer than a strip's, at the picture's edge.
#[inline(always)]
pub(super) fn write_pixels<S: Simd>(
    job: &Job,
    strips: &[Strip<S>],
    colors: &mut Colors<S>,
    rows: &mut [&mut [[u8; 4]]],
) {
    let (frame, simd) = (job.frame, strips[0].simd);
    // Only the nearest translucent layer need be asked, since the others lie behind it.
    let translucent = strips.get(1).map_or(0, |it| it.drawn);
    let mut quads = [Ints::splat(simd, i32::from_le_bytes(job.background)); QUADS];
    for quad in SetBits::<QUADS>((strips[0].drawn | translucent).into()) {
        let layers = if translucent >> quad & 1 == 1 { strips } else { &strips[..1] };
        let sum = match (layers, frame.samples) {
            // One opaque surface is its own sum.
            ([opaque], [_]) => opaque.get(quad * LANES),
            _ => sum_of(frame, layers, quad, colors),
        };
        quads[quad] = resolve(&frame.params, sum);
    }
    for (y, row) in rows.iter_mut().enumerate().take(QUAD) {
        let (whole, rest) = row.as_chunks_mut::<QUAD>();
        let part = row_of(&quads[whole.len() % QUADS], y);
        rest.iter_mut().zip(part).for_each(|(slot, pixel)| *slot = pixel);
        for (slot, quad) in whole.iter_mut().zip(&quads) {
            *slot = row_of(quad, y);
        }
    }
}

#[inline(always)]
fn row_of<S: Simd>(quad: &Ints<S>, y: usize) -> [[u8; 4]; QUAD] {
    bytemuck::cast(quad.as_slice().as_chunks::<QUAD>().0[y])
}
