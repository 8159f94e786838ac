//! Adds up the samples and layers of a strip's pixels, and writes their bytes.

use fearless_simd::prelude::*;

use crate::layer::TileContext;
use crate::raster::Job;
use crate::splats::Hazes;
use crate::strip::{QUAD, QUADS, Strip};
use samepix_stages::features::{FLOOR, bits_if, uses};
use samepix_stages::floor::{add_background, darkness_at};
use samepix_stages::frame::FrameData;
use samepix_stages::haze::{Mixture, add_haze, add_through, resolve_mixture};
use samepix_stages::lanes::Rgba;
use samepix_stages::limits::LAYER_SLOTS;
use samepix_stages::resolve::{add_behind, resolve};
use samepix_stages::wide::{COLUMNS, Floats, Ints, LANES, ROWS, SetBits};

/// Room for the colours of a quad's samples in every layer.
pub(crate) type Colors<S> = [[Rgba<Floats<S>>; 4]; 1 + LAYER_SLOTS];

/// The colours of a quad's samples in one layer.
#[inline(always)]
fn read<S: Simd>(
    frame: &FrameData,
    strip: &Strip<S>,
    quad: usize,
    colors: &mut [Rgba<Floats<S>>; 4],
) {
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

/// The order of the sum affects its rounding, so it is fixed: sample by sample, each from front to
/// back.
#[inline(always)]
fn sum_of<S: Simd>(
    frame: &FrameData,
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

/// A bit for each quad in a tile's `row` that the floor's shadow may reach.
pub(crate) fn quads_over_floor(tile: &TileContext, row: usize) -> u32 {
    if !uses(tile.frame.flags, FLOOR) {
        return 0;
    }
    let [left, top, right, bottom] = tile.frame.floor_box;
    let in_quads = |pixel: f32, axis: usize| (pixel - tile.corner[axis] as f32) / QUAD as f32;
    let before = |quads: f32| ((1_u64 << quads.clamp(0.0, QUADS as f32) as u32) - 1) as u32;
    let is_within = in_quads(top, 1) < (row + 1) as f32 && in_quads(bottom, 1) > row as f32;
    bits_if(is_within, before(in_quads(right, 0).ceil()) & !before(in_quads(left, 0)))
}

#[inline(always)]
fn darkness_of<S: Simd>(
    simd: S,
    frame: &FrameData,
    tile: &TileContext,
    [quad, row]: [usize; 2],
) -> Floats<S> {
    let x = Ints::load_array(simd, COLUMNS) + (tile.corner[0] + (quad * QUAD) as i32);
    let y = Ints::load_array(simd, ROWS) + (tile.corner[1] + (row * QUAD) as i32);
    darkness_at(&frame.params, &frame.tables, [x, y])
}

/// `strips` are the opaque layer's and then the translucent ones'. At the picture's edge, `rows`
/// may be fewer or shorter than a strip's rows.
#[inline(always)]
pub(crate) fn write_pixels<S: Simd>(
    job: &Job,
    tile: &TileContext,
    row: usize,
    strips: &[Strip<S>],
    colors: &mut Colors<S>,
    rows: &mut [&mut [[u8; 4]]],
) {
    let (frame, simd) = (job.frame, strips[0].simd);
    // Only the nearest translucent layer needs checking, since the others lie behind it.
    let translucent = strips.get(1).map_or(0, |it| it.drawn);
    let mut quads = [Ints::splat(simd, i32::from_le_bytes(job.background)); QUADS];
    let drawn = strips[0].drawn | translucent;
    for quad in SetBits::<QUADS>((drawn | quads_over_floor(tile, row)).into()) {
        let mut darkness = Floats::splat(simd, 0.0);
        if uses(frame.params.flags, FLOOR) {
            darkness = darkness_of(simd, frame, tile, [quad, row]);
            if drawn >> quad & 1 == 0 && !darkness.simd_gt(0.0).any_true() {
                continue;
            }
        }
        let layers = if translucent >> quad & 1 == 1 { strips } else { &strips[..1] };
        let mut sum = match (layers, frame.samples) {
            _ if drawn >> quad & 1 == 0 => strips[0].empty(),
            // One opaque surface is its own sum.
            ([opaque], [_]) => opaque.get(quad * LANES),
            _ => sum_of(frame, layers, quad, colors),
        };
        if uses(frame.params.flags, FLOOR) {
            sum = add_background(&frame.params, darkness, sum);
        }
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

/// Writes those quads again that splats have reached.
#[inline(always)]
pub(crate) fn write_splats<S: Simd>(
    job: &Job,
    tile: &TileContext,
    row: usize,
    strips: &[Strip<S>],
    hazes: &Hazes<S>,
    colors: &mut Colors<S>,
    rows: &mut [&mut [[u8; 4]]],
) {
    let (frame, simd, samples) = (job.frame, strips[0].simd, job.frame.samples.len());
    let (zero, one) = (Floats::splat(simd, 0.0), Floats::splat(simd, 1.0));
    for quad in SetBits::<QUADS>(hazes.touched[row].into()) {
        for (strip, colors) in strips.iter().zip(&mut *colors) {
            read(frame, strip, quad, colors);
        }
        let (place, nothing) = ([quad, row], Rgba::constant(zero, [0.0; 4]));
        let mut mixture = Mixture { surfaces: nothing, splats: nothing };
        for sample in 0..samples {
            let mut transmittance = one;
            for (layer, colors) in
                colors[..strips.len()].iter().enumerate().skip(1).chain([(0, &colors[0])])
            {
                let haze = hazes.before(place, layer * samples + sample);
                add_through(&mut mixture, &mut transmittance, colors[sample], haze);
            }
            add_haze(&mut mixture, transmittance, hazes.whole(place));
        }
        let darkness = if uses(frame.params.flags, FLOOR) {
            darkness_of(simd, frame, tile, place)
        } else {
            zero
        };
        let pixels = resolve_mixture(&frame.params, darkness, mixture);
        for (y, row) in rows.iter_mut().enumerate().take(QUAD) {
            row[quad * QUAD..]
                .iter_mut()
                .zip(row_of(&pixels, y))
                .for_each(|(slot, pixel)| *slot = pixel);
        }
    }
}

#[inline(always)]
fn row_of<S: Simd>(quad: &Ints<S>, y: usize) -> [[u8; 4]; QUAD] {
    bytemuck::cast(quad.as_slice().as_chunks::<QUAD>().0[y])
}
