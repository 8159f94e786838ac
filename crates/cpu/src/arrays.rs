//! Keeps what shading finds out about the pixels of one strip, and writes that to the arrays.

use fearless_simd::mask32x16;
use fearless_simd::prelude::*;
use samepix_stages::arrays::{Measures, measure};
use samepix_stages::facet::Hit;
use samepix_stages::features::{LINES, POINTS, has};
use samepix_stages::frame::Draw;
use samepix_stages::outputs::{ArraySlice, distance_of};
use samepix_stages::params::DrawParams;
use samepix_stages::surface::Surface;
use samepix_stages::wide::{ALL_LANES, Floats, Ints, LANES, SetBits};

use crate::layer::Layer;
use crate::palette::Patch;
use crate::strip::{QUAD, QUADS};

/// The rows of a quad's sixteen numbers.
type Rows<T> = [[T; QUAD]; QUAD];

#[derive(Clone, Copy)]
struct Quad<S: Simd> {
    /// The z, then the normal, then the barycentrics.
    floats: [Floats<S>; 7],
    parts: Ints<S>,
    /// The number in the frame of each part's first triangle, or -1 where there is none.
    first_faces: Ints<S>,
}

impl<S: Simd> Quad<S> {
    #[inline(always)]
    fn empty(simd: S) -> Self {
        let none = Ints::splat(simd, -1);
        Self { floats: [Floats::splat(simd, 0.0); 7], parts: none, first_faces: none }
    }
}

pub(crate) struct ArrayStrip<S: Simd> {
    /// Whether the frame has arrays.
    pub is_wanted: bool,
    quads: [Quad<S>; QUADS],
    /// A bit for each quad that has been set.
    drawn: u32,
}

impl<S: Simd> ArrayStrip<S> {
    pub fn new(simd: S) -> Self {
        Self { is_wanted: false, quads: [Quad::empty(simd); _], drawn: 0 }
    }

    #[inline(always)]
    pub fn set(
        &mut self,
        draw: &Draw,
        patch: &Patch,
        surface: &Surface<Floats<S>>,
        hit: &Hit<Floats<S>>,
    ) {
        let (simd, DrawParams { flags, first_primitive, .. }) =
            (hit.inverse_total.simd, draw.params);
        let Measures { z, normal: n, barycentrics: b } = measure(flags, surface, hit);
        let first_face = if has(flags, LINES | POINTS) { -1 } else { first_primitive as i32 };
        let mut quad = Quad {
            floats: [z, n.x, n.y, n.z, b.x, b.y, b.z],
            parts: Ints::splat(simd, draw.part()),
            first_faces: Ints::splat(simd, first_face),
        };
        let index = patch.place / LANES % QUADS;
        if patch.lanes != ALL_LANES {
            let old =
                if self.drawn >> index & 1 == 1 { self.quads[index] } else { Quad::empty(simd) };
            let mask = mask32x16::from_bitmask(simd, patch.lanes);
            for (new, old) in quad.floats.iter_mut().zip(old.floats) {
                *new = mask.select(*new, old);
            }
            quad.parts = mask.select(quad.parts, old.parts);
            quad.first_faces = mask.select(quad.first_faces, old.first_faces);
        }
        self.quads[index] = quad;
        self.drawn |= 1 << index;
    }

    /// Empties the strip into `rows`, which are those of the quads in `row` of `layer`.
    #[inline(always)]
    pub fn write(&mut self, layer: &Layer, row: usize, unit: f64, rows: &mut [ArraySlice]) {
        let (drawn, mut done) = (std::mem::take(&mut self.drawn), 0);
        let width = rows[0].depths.len();
        for index in SetBits::<QUADS>(drawn.into()) {
            let Quad { floats: [z, nx, ny, nz, a, b, c], parts, first_faces } = self.quads[index];
            let primitives = Ints::load_array_ref(z.simd, &layer.block([index, row]).id) >> 1;
            let faces = first_faces.simd_lt(0).select(first_faces, primitives - first_faces);
            let (z, parts, mut depths) = (z.to_array(), parts.to_array(), [0.0; LANES]);
            for lane in 0..LANES {
                depths[lane] = distance_of(z[lane], parts[lane], unit);
            }
            let depths: Rows<f32> = bytemuck::cast(depths);
            let [parts, faces]: [Rows<i32>; 2] = bytemuck::cast([parts, faces.to_array()]);
            let (normals, weights) = (interleaved([nx, ny, nz]), interleaved([a, b, c]));
            let first = index * QUAD;
            for (y, row) in rows.iter_mut().enumerate().take(QUAD) {
                if done < first {
                    row.clear(done..first.min(width));
                }
                put(row.depths, first, &depths[y]);
                put(row.normals, first, &normals[y]);
                put(row.parts, first, &parts[y]);
                put(row.faces, first, &faces[y]);
                put(row.barycentrics, first, &weights[y]);
            }
            done = width.min(first + QUAD);
        }
        for row in rows {
            row.clear(done..width);
        }
    }
}

#[inline(always)]
fn interleaved<S: Simd>([x, y, z]: [Floats<S>; 3]) -> Rows<[f32; 3]> {
    let (x, y, z, mut triples) = (x.to_array(), y.to_array(), z.to_array(), [[0.0; 3]; LANES]);
    for lane in 0..LANES {
        triples[lane] = [x[lane], y[lane], z[lane]];
    }
    bytemuck::cast(triples)
}

/// Writes as many of `values` as the row has room for, from `first` on.
#[inline(always)]
fn put<T: Copy>(row: &mut [T], first: usize, values: &[T; QUAD]) {
    let rest = row.get_mut(first..).unwrap_or_default();
    match rest.first_chunk_mut() {
        Some(whole) => *whole = *values,
        None => rest.copy_from_slice(&values[..rest.len()]),
    }
}
