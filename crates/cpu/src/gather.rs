//! Gathers what is to be lit in one row of a layer's quads, in the order that a [`Strip`] keeps.

use std::ops::Range;

use fearless_simd::prelude::*;

use crate::layer::{Layer, STRIDE, TileContext};
use crate::palette::{Patch, Patches};
use crate::strip::{PACKED, QUAD, QUADS, QuadRecords, Strip, new_samples};
use samepix_stages::constants::{NO_ID, PIXEL};
use samepix_stages::frame::CENTRE;
use samepix_stages::frame::FrameData;
use samepix_stages::transform::ray_through;
use samepix_stages::wide::{COLUMNS, Floats, Ints, LANES, ROWS, transposed, with_simd};

pub(crate) struct Gatherer<S: Simd> {
    simd: S,
    pub patches: Patches<S>,
    /// The x and y of rays. The first `STRIDE` entries are for each column and row of blocks, or of
    /// quads when shading by the pixel. The rest are for the strip's packed samples.
    rays: Vec<[Floats<S>; 2]>,
    /// Samples waiting to be packed into a vector of sixteen: their ids and their rays' x and y.
    unpacked: [[i32; 2 * LANES]; 3],
}

/// The places of the blocks of a quad that has four samples a pixel.
#[inline(always)]
fn blocks_of(quad: usize, row: usize) -> [[usize; 2]; 4] {
    let (x, y) = (2 * quad, 2 * row);
    [[x, y], [x + 1, y], [x, y + 1], [x + 1, y + 1]]
}

/// The ids in a quad's four blocks, or `None` if they are all empty.
#[inline(always)]
fn ids_of<S: Simd>(simd: S, layer: &Layer, quad: usize, row: usize) -> Option<[&[i32; LANES]; 4]> {
    let [a, b, c, d] = blocks_of(quad, row);
    let ids = [&layer.block(a).id, &layer.block(b).id, &layer.block(c).id, &layer.block(d).id];
    let least = Ints::load_array(simd, *ids[0]).min(*ids[1]).min(*ids[2]).min(*ids[3]);
    least.simd_ne(NO_ID).any_true().then_some(ids)
}

impl<S: Simd> Gatherer<S> {
    pub fn new(simd: S) -> Self {
        let rays = vec![[Floats::splat(simd, 0.0); 2]; STRIDE];
        Self { simd, patches: Patches::new(), rays, unpacked: [[0; _]; 3] }
    }

    #[inline(always)]
    pub fn start_tile(&mut self, frame: &FrameData, tile: &TileContext) {
        let simd = self.simd;
        self.patches.forget();
        for (index, rays) in self.rays[..STRIDE].iter_mut().enumerate() {
            let mut samples = [tile.samples(simd, 0, index), tile.samples(simd, 1, index)];
            if frame.shades_pixels {
                for (axis, pixels) in [COLUMNS, ROWS].into_iter().enumerate() {
                    let first = tile.corner[axis] + (index * QUAD) as i32;
                    samples[axis] = (Ints::load_array(simd, pixels) + first) * PIXEL + CENTRE[axis];
                }
            }
            *rays = ray_through(tile.frame, samples);
        }
    }

    #[inline(always)]
    pub fn ray_of(&self, patch: &Patch) -> [Floats<S>; 2] {
        [self.rays[patch.rays[0]][0], self.rays[patch.rays[1]][1]]
    }

    pub fn gather(&mut self, frame: &FrameData, layer: &Layer, row: usize, strip: &mut Strip<S>) {
        self.rays.truncate(STRIDE);
        self.patches.clear();
        strip.drawn = 0;
        // A quad has one block a side, or two.
        let (simd, bits) = (self.simd, usize::from(frame.samples.len() > 1));
        let touched = layer.touched[row << bits] | layer.touched[(row << bits) + bits];
        let Some(last) = touched.checked_ilog2() else { return };
        let quads =
            touched.trailing_zeros() as usize >> bits..((last as usize >> bits) + 1).min(QUADS);
        if bits == 0 {
            with_simd!(simd, self.gather_pixels(frame, layer, row, quads, strip));
        } else if frame.shades_pixels {
            with_simd!(simd, self.gather_new_samples(frame, layer, row, quads, strip));
        } else {
            with_simd!(simd, self.gather_samples(frame, layer, row, quads, strip));
        }
    }

    #[inline(always)]
    fn gather_pixels(
        &mut self,
        frame: &FrameData,
        layer: &Layer,
        row: usize,
        quads: Range<usize>,
        strip: &mut Strip<S>,
    ) {
        for quad in quads {
            let ids = Ints::load_array_ref(self.simd, &layer.block([quad, row]).id);
            if ids.simd_ne(NO_ID).any_true() {
                strip.drawn |= 1 << quad;
                self.patches.add(frame, ids, [quad, row], quad * LANES, strip);
            }
        }
    }

    #[inline(always)]
    fn gather_samples(
        &mut self,
        frame: &FrameData,
        layer: &Layer,
        row: usize,
        quads: Range<usize>,
        strip: &mut Strip<S>,
    ) {
        for quad in quads {
            let Some(ids) = ids_of(self.simd, layer, quad, row) else { continue };
            strip.drawn |= 1 << quad;
            for (index, block) in blocks_of(quad, row).into_iter().enumerate() {
                let ids = Ints::load_array_ref(self.simd, ids[index]);
                self.patches.add(frame, ids, block, (4 * quad + index) * LANES, strip);
            }
        }
    }

    /// Gathers each pixel's first sample, and any other whose id differs from all earlier ones
    /// there.
    #[inline(always)]
    fn gather_new_samples(
        &mut self,
        frame: &FrameData,
        layer: &Layer,
        row: usize,
        quads: Range<usize>,
        strip: &mut Strip<S>,
    ) {
        let mut place = PACKED;
        for quad in quads {
            let Some(blocks) = ids_of(self.simd, layer, quad, row) else { continue };
            let [a, b, c, d] = transposed(self.simd, QuadRecords(blocks));
            let ids: [Ints<S>; 4] = [a.bitcast(), b.bitcast(), c.bitcast(), d.bitcast()];
            strip.drawn |= 1 << quad;
            (strip.ids[quad], strip.first_packed[quad]) = (ids, place);
            self.patches.add(frame, ids[0], [quad, row], quad * LANES, strip);
            for sample in 1..4 {
                let (is_new, start) = (new_samples(&ids, sample), place % LANES);
                let count = is_new.to_bitmask().count_ones() as usize;
                if count == 0 {
                    continue;
                }
                let [x, y]: [Ints<S>; 2] =
                    [self.rays[quad][0].bitcast(), self.rays[row][1].bitcast()];
                ids[sample].compress(is_new).store_slice(&mut self.unpacked[0][start..][..LANES]);
                x.compress(is_new).store_slice(&mut self.unpacked[1][start..][..LANES]);
                y.compress(is_new).store_slice(&mut self.unpacked[2][start..][..LANES]);
                if start + count >= LANES {
                    self.pack(frame, place - start, strip);
                }
                place += count;
            }
        }
        if let count @ 1.. = place % LANES {
            self.unpacked[0][count..].fill(NO_ID);
            self.pack(frame, place - count, strip);
        }
    }

    /// Adds the first sixteen of the samples in `unpacked`.
    #[inline(always)]
    fn pack(&mut self, frame: &FrameData, place: usize, strip: &mut Strip<S>) {
        let mut taken = [Ints::splat(self.simd, 0); 3];
        for (taken, numbers) in taken.iter_mut().zip(&mut self.unpacked) {
            *taken = Ints::from_slice(self.simd, &numbers[..LANES]);
            numbers.copy_within(LANES.., 0);
        }
        self.rays.push([taken[1].bitcast(), taken[2].bitcast()]);
        self.patches.add(frame, taken[0], [self.rays.len() - 1; 2], place, strip);
    }
}
