//! Fills triangles into a tile's visibility buffer, a block of 4x4 samples at a time.
//!
//! One test over a grid of 4x4 blocks first finds those that a triangle can touch, so a sliver
//! costs little more than the blocks along it.

use fearless_simd::mask32x16;
use fearless_simd::prelude::*;

use super::facets::Facets;
use super::geometry::{Span, Window};
use super::layer::{BLOCK, BLOCKS, BLOCKS_ACROSS, Layer};
use super::shading::rays;
use super::wide::{COLUMNS, Floats, Ints, ROWS, SetBits};
use crate::render::constants::*;
use crate::render::frame::Draw;
use crate::render::stages::coverage::{DepthPlane, depth_at};
use crate::render::stages::lanes::Lanes;
use crate::render::stages::surface::alpha_at;

/// A further test that a sample must pass before it is written.
pub(super) trait Gate<S: Simd> {
    fn admits(
        &mut self,
        block: usize,
        depth: Floats<S>,
        id: i32,
        wanted: mask32x16<S>,
    ) -> mask32x16<S>;
}

/// Admits everything.
pub(super) struct Open;

impl<S: Simd> Gate<S> for Open {
    #[inline(always)]
    fn admits(&mut self, _: usize, _: Floats<S>, _: i32, wanted: mask32x16<S>) -> mask32x16<S> {
        wanted
    }
}

/// Admits what lies behind the last translucent layer and not behind the opaque one (Everitt,
/// "Interactive Order-Independent Transparency", 2001).
#[derive(Clone, Copy)]
pub(super) struct Peel<'a> {
    pub opaque: &'a Layer,
    pub previous: Option<&'a Layer>,
}

impl<S: Simd> Gate<S> for Peel<'_> {
    #[inline(always)]
    fn admits(
        &mut self,
        block: usize,
        depth: Floats<S>,
        id: i32,
        wanted: mask32x16<S>,
    ) -> mask32x16<S> {
        let wanted = wanted & depth.simd_ge(self.opaque.blocks[block].depth);
        let Some(previous) = self.previous else { return wanted };
        let previous = &previous.blocks[block];
        let is_later = Ints::load_array(depth.simd, previous.id).simd_lt(id);
        wanted & (depth.simd_lt(previous.depth) | (depth.simd_eq(previous.depth) & is_later))
    }
}

/// Admits the solid parts of a cut-out.
pub(super) struct Cutout<'a, S: Simd> {
    pub window: &'a Window<'a>,
    pub draw: &'a Draw,
    pub peel: Option<Peel<'a>>,
    pub facets: &'a mut Facets<S, Floats<S>>,
}

impl<S: Simd> Gate<S> for Cutout<'_, S> {
    #[inline(always)]
    fn admits(
        &mut self,
        block: usize,
        depth: Floats<S>,
        id: i32,
        mut wanted: mask32x16<S>,
    ) -> mask32x16<S> {
        if let Some(peel) = &mut self.peel {
            wanted = peel.admits(block, depth, id, wanted);
        }
        if !wanted.any_true() {
            return wanted;
        }
        let (window, draw) = (self.window, self.draw);
        let facet = self.facets.of(window.frame, draw, [Ints::splat(depth.simd, id); 2]);
        let alpha = alpha_at(
            window.frame,
            &draw.params,
            draw.texels(),
            facet,
            rays(depth.simd, window, block),
        );
        wanted & alpha.simd_ge(draw.params.cutoff)
    }
}

/// One edge function of a span over the samples of a block, and over the blocks of a grid.
struct EdgeSteps<S: Simd> {
    samples: Ints<S>,
    /// What the block's best corner adds to its first sample.
    best: i32,
}

#[inline(always)]
fn edge_steps<S: Simd>(simd: S, span: &Span, edge: usize) -> EdgeSteps<S> {
    let (across, down) = (span.across[edge], span.down[edge]);
    EdgeSteps {
        samples: Ints::load_array(simd, COLUMNS) * across + Ints::load_array(simd, ROWS) * down,
        best: (across.max(0) + down.max(0)) * (BLOCK as i32 - 1),
    }
}

/// The edge function at the first sample of each block of the grid at block `x`,`y`.
#[inline(always)]
fn at_blocks<S: Simd>(span: &Span, edge: usize, steps: &EdgeSteps<S>, [x, y]: [i32; 2]) -> Ints<S> {
    let across = span.across[edge].wrapping_mul(x - span.first[0]);
    let down = span.down[edge].wrapping_mul(y - span.first[1]);
    ((steps.samples + across.wrapping_add(down)) << BLOCK.ilog2()) + span.values[edge]
}

#[inline(always)]
pub(super) fn fill<S: Simd>(
    simd: S,
    window: &Window,
    spans: &[Span],
    layer: &mut Layer,
    gate: &mut impl Gate<S>,
) {
    let (columns, rows) = (Ints::load_array(simd, COLUMNS), Ints::load_array(simd, ROWS));
    let subpixels: [Floats<S>; 2] = [
        ((columns + window.corner[0]) << SUBPIXEL_BITS).to_float(),
        ((rows + window.corner[1]) << SUBPIXEL_BITS).to_float(),
    ];
    let mut written = mask32x16::splat(simd, false);
    for span in spans {
        let steps =
            [edge_steps(simd, span, 0), edge_steps(simd, span, 1), edge_steps(simd, span, 2)];
        let plane = in_every_lane(subpixels[0], &span.plane);
        let [mut x, mut y] = span.first;
        while y <= span.last[1] {
            let starts = [
                at_blocks(span, 0, &steps[0], [x, y]),
                at_blocks(span, 1, &steps[1], [x, y]),
                at_blocks(span, 2, &steps[2], [x, y]),
            ];
            let (block_x, block_y) = (columns + x, rows + y);
            let in_reach = (starts[0] + steps[0].best)
                | (starts[1] + steps[1].best)
                | (starts[2] + steps[2].best);
            let in_box = (-block_x + span.last[0]) | (-block_y + span.last[1]);
            for lane in SetBits((in_reach | in_box).simd_ge(0).to_bitmask()) {
                let [x, y] = [x as usize + lane % BLOCK, y as usize + lane / BLOCK];
                let index = (y * BLOCKS_ACROSS + x) % BLOCKS;
                let values = (steps[0].samples + starts[0][lane])
                    | (steps[1].samples + starts[1][lane])
                    | (steps[2].samples + starts[2][lane]);
                let depth = depth_at(
                    &plane,
                    [
                        subpixels[0] + BLOCK_STARTS[x % BLOCKS_ACROSS],
                        subpixels[1] + BLOCK_STARTS[y % BLOCKS_ACROSS],
                    ],
                );
                let block = &mut layer.blocks[index];
                let (old_depth, old_id) =
                    (Floats::load_array(simd, block.depth), Ints::load_array(simd, block.id));
                let is_nearer =
                    depth.simd_gt(old_depth) | (depth.simd_eq(old_depth) & old_id.simd_gt(span.id));
                let wins = gate.admits(index, depth, span.id, values.simd_ge(0) & is_nearer);
                block.depth = wins.select(depth, old_depth).to_array();
                block.id = wins.select(Ints::splat(simd, span.id), old_id).to_array();
                written |= wins;
            }
            x += BLOCK as i32;
            if x > span.last[0] {
                (x, y) = (span.first[0], y + BLOCK as i32);
            }
        }
    }
    layer.is_empty &= !written.any_true();
}

/// Where each column or row of blocks starts, in subpixels.
const BLOCK_STARTS: [f32; BLOCKS_ACROSS] = {
    let mut starts = [0.0; BLOCKS_ACROSS];
    let mut block = 0;
    while block < BLOCKS_ACROSS {
        starts[block] = (block * BLOCK * PIXEL as usize) as f32;
        block += 1;
    }
    starts
};

#[inline(always)]
fn in_every_lane<F: Lanes>(like: F, plane: &DepthPlane<f32>) -> DepthPlane<F> {
    DepthPlane {
        origin: [like.constant(plane.origin[0]), like.constant(plane.origin[1])],
        base: like.constant(plane.base),
        slope: [like.constant(plane.slope[0]), like.constant(plane.slope[1])],
        range: [like.constant(plane.range[0]), like.constant(plane.range[1])],
    }
}
