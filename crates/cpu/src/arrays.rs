//! Writes what shading finds out about the pixels of one strip to the arrays.

use fearless_simd::prelude::*;
use samepix_stages::arrays::{Measures, measure};
use samepix_stages::facet::Hit;
use samepix_stages::features::{LINES, POINTS, has};
use samepix_stages::frame::Draw;
use samepix_stages::lanes::V3;
use samepix_stages::outputs::{ArraySlice, distance_of};
use samepix_stages::params::DrawParams;
use samepix_stages::surface::Surface;
use samepix_stages::wide::{Floats, Ints, LANES, SetBits};

use crate::layer::Layer;
use crate::palette::Patch;
use crate::strip::QUAD;

const WHOLE_ROW: u64 = (1 << QUAD) - 1;

/// The entries of a patch's sixteen pixels.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub(crate) struct Entries {
    depths: [f32; LANES],
    normals: [[f32; 3]; LANES],
    faces: [i32; LANES],
    barycentrics: [[f32; 3]; LANES],
}

/// The rows of one strip, which have been cleared.
pub(crate) struct ArrayStrip<'a, 'b> {
    pub rows: &'a mut [ArraySlice<'b>],
    /// It is this row of the layer's quads.
    pub layer: &'a Layer,
    pub row: usize,
    pub eye_unit: f64,
}

fn first_column(patch: &Patch) -> usize {
    patch.place / LANES * QUAD
}

impl ArrayStrip<'_, '_> {
    #[inline(always)]
    pub fn measure<S: Simd>(
        &self,
        draw: &Draw,
        patch: &Patch,
        surface: &Surface<Floats<S>>,
        hit: &Hit<Floats<S>>,
        entries: &mut Entries,
    ) {
        let DrawParams { flags, first_primitive, .. } = draw.params;
        let Measures { z, normal, barycentrics } = measure(flags, surface, hit);
        let ids = &self.layer.block([patch.place / LANES, self.row]).id;
        let faces = (Ints::load_array_ref(z.simd, ids) >> 1) - first_primitive.cast_signed();
        entries.faces = if has(flags, LINES | POINTS) { [-1; LANES] } else { faces.to_array() };
        for (depth, z) in entries.depths.iter_mut().zip(z.to_array()) {
            *depth = distance_of(z, draw.part(), self.eye_unit);
        }
        (entries.normals, entries.barycentrics) = (interleaved(normal), interleaved(barycentrics));
    }

    /// Row by row, since a quad's rows in all the arrays would crowd one set of the cache.
    #[inline(always)]
    pub fn write(&mut self, draw: &Draw, patches: &[Patch], entries: &[Entries]) {
        let part = draw.part();
        for (y, row) in self.rows.iter_mut().enumerate().take(QUAD) {
            let width = row.depths.len();
            for (patch, entries) in patches.iter().zip(entries) {
                let (first, lanes) = (first_column(patch), patch.lanes >> (y * QUAD) & WHOLE_ROW);
                if lanes == WHOLE_ROW && first + QUAD <= width {
                    put::<QUAD>(row, first, part, entries, y * QUAD);
                    continue;
                }
                for x in SetBits::<QUAD>(lanes).filter(|x| first + x < width) {
                    put::<1>(row, first + x, part, entries, y * QUAD + x);
                }
            }
        }
    }
}

/// Writes `N` of the entries, from this lane on.
#[inline(always)]
fn put<const N: usize>(row: &mut ArraySlice, x: usize, part: i32, entries: &Entries, lane: usize) {
    row.depths[x..x + N].copy_from_slice(&entries.depths[lane..lane + N]);
    row.normals[x..x + N].copy_from_slice(&entries.normals[lane..lane + N]);
    row.parts[x..x + N].fill(part);
    row.faces[x..x + N].copy_from_slice(&entries.faces[lane..lane + N]);
    row.barycentrics[x..x + N].copy_from_slice(&entries.barycentrics[lane..lane + N]);
}

#[inline(always)]
fn interleaved<S: Simd>(V3 { x, y, z }: V3<Floats<S>>) -> [[f32; 3]; LANES] {
    let (x, y, z, mut triples) = (x.to_array(), y.to_array(), z.to_array(), [[0.0; 3]; LANES]);
    for lane in 0..LANES {
        triples[lane] = [x[lane], y[lane], z[lane]];
    }
    triples
}
