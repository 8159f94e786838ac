//! Fills triangles into a tile's visibility buffer, a block of sixteen samples at a time.
//!
//! One test over a square of 4x4 blocks first finds those that a triangle can touch, so a sliver
//! costs little more than the blocks along it.

use fearless_simd::mask32x16;
use fearless_simd::prelude::*;

use crate::facets::FacetCache;
use crate::layer::{Block, Layer, STRIDE, SampleGrid, TileContext};
use crate::setup::TriangleSetup;
use samepix_stages::constants::PIXEL;
use samepix_stages::coverage::{DepthPlane, depth_at};
use samepix_stages::frame::Draw;
use samepix_stages::frame::FrameData;
use samepix_stages::surface::alpha_at;
use samepix_stages::transform::ray_through;
use samepix_stages::wide::{COLUMNS, Floats, Ints, LANES, ROWS, SetBits};

/// A further test that a sample must pass before it is written.
pub(crate) trait SampleTest<S: Simd> {
    /// Whether the test is short enough to be inlined in several places.
    const IS_CHEAP: bool = true;

    fn admits(
        &mut self,
        block: [usize; 2],
        depth: Floats<S>,
        id: i32,
        wanted: mask32x16<S>,
    ) -> mask32x16<S>;
}

/// Admits everything.
pub(crate) struct Open;

impl<S: Simd> SampleTest<S> for Open {
    #[inline(always)]
    fn admits(
        &mut self,
        _: [usize; 2],
        _: Floats<S>,
        _: i32,
        wanted: mask32x16<S>,
    ) -> mask32x16<S> {
        wanted
    }
}

/// Admits what lies behind the last translucent layer and not behind the opaque one (Everitt,
/// "Interactive Order-Independent Transparency", 2001).
#[derive(Clone, Copy)]
pub(crate) struct Peel<'a> {
    pub opaque: &'a Layer,
    pub previous: Option<&'a Layer>,
    /// The rasterizer leaves out what has a lower alpha.
    pub least_alpha: f32,
}

impl<S: Simd> SampleTest<S> for Peel<'_> {
    #[inline(always)]
    fn admits(
        &mut self,
        block: [usize; 2],
        depth: Floats<S>,
        id: i32,
        wanted: mask32x16<S>,
    ) -> mask32x16<S> {
        let wanted = wanted & depth.simd_ge(self.opaque.block(block).depth);
        let Some(previous) = self.previous else { return wanted };
        let previous = previous.block(block);
        let is_later = Ints::load_array(depth.simd, previous.id).simd_lt(id);
        wanted & (depth.simd_lt(previous.depth) | (depth.simd_eq(previous.depth) & is_later))
    }
}

/// Admits the solid parts of a cut-out.
pub(crate) struct Cutout<'a, S: Simd> {
    pub frame: &'a FrameData,
    pub tile: &'a TileContext<'a>,
    pub draw: &'a Draw,
    pub cutoff: f32,
    pub peel: Option<Peel<'a>>,
    pub facets: &'a mut FacetCache<S>,
}

impl<S: Simd> SampleTest<S> for Cutout<'_, S> {
    const IS_CHEAP: bool = false;

    #[inline(always)]
    fn admits(
        &mut self,
        block: [usize; 2],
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
        let (simd, tile, material) = (depth.simd, self.tile, self.frame.material_of(self.draw));
        let facet = self.facets.of(self.frame, self.draw, Ints::splat(simd, id));
        let samples = [tile.samples(simd, 0, block[0]), tile.samples(simd, 1, block[1])];
        let ray = ray_through(tile.frame, samples);
        let alpha = alpha_at(tile.frame, &material.params, &material.maps, facet, ray);
        wanted & alpha.simd_ge(self.cutoff)
    }
}

/// How much each edge function changes from a first sample to each of the given columns and rows,
/// which are in units of the sample grid.
#[inline(always)]
fn gains<S: Simd>(triangle: &TriangleSetup, [columns, rows]: [Ints<S>; 2]) -> [Ints<S>; 3] {
    let TriangleSetup { across, down, .. } = triangle;
    [
        columns * across[0] + rows * down[0],
        columns * across[1] + rows * down[1],
        columns * across[2] + rows * down[2],
    ]
}

/// The edge functions at the start of a block.
#[inline(always)]
fn values_at(triangle: &TriangleSetup, [x, y]: [i32; 2], block_bits: u32) -> [i32; 3] {
    let (x, y) = ((x - triangle.first[0]) << block_bits, (y - triangle.first[1]) << block_bits);
    let mut values = triangle.values;
    for (edge, value) in values.iter_mut().enumerate() {
        let gain =
            triangle.across[edge].wrapping_mul(x).wrapping_add(triangle.down[edge].wrapping_mul(y));
        *value = value.wrapping_add(gain);
    }
    values
}

/// What stays the same for all the blocks of one triangle.
struct Brush<'a, S: Simd> {
    id: i32,
    /// The change in each edge function from a block's start to its samples.
    gains: [Ints<S>; 3],
    plane: DepthPlane<Floats<S>>,
    /// The samples of the tile's first block, and where the others start.
    subpixels: [Floats<S>; 2],
    block_starts: &'a [f32; STRIDE],
}

impl<S: Simd> Brush<'_, S> {
    /// `starts` are the edge functions at the block's start. Returns the mask of the samples
    /// written.
    #[inline(always)]
    fn fill_block(
        &self,
        [x, y]: [i32; 2],
        starts: [i32; 3],
        layer: &mut Layer,
        test: &mut impl SampleTest<S>,
    ) -> mask32x16<S> {
        let Self { id, gains, plane, subpixels, block_starts } = self;
        let place = [x as usize % STRIDE, y as usize % STRIDE];
        let values = (gains[0] + starts[0]) | (gains[1] + starts[1]) | (gains[2] + starts[2]);
        let samples =
            [subpixels[0] + block_starts[place[0]], subpixels[1] + block_starts[place[1]]];
        write(place, layer.block_mut(place), depth_at(plane, samples), *id, values.simd_ge(0), test)
    }
}

/// Writes the `covered` samples of a block that win and pass the test, and returns their mask.
#[inline(always)]
pub(crate) fn write<S: Simd>(
    place: [usize; 2],
    block: &mut Block,
    depth: Floats<S>,
    id: i32,
    covered: mask32x16<S>,
    test: &mut impl SampleTest<S>,
) -> mask32x16<S> {
    let simd = depth.simd;
    let (old_depth, old_id) =
        (Floats::load_array(simd, block.depth), Ints::load_array(simd, block.id));
    let is_nearer = depth.simd_gt(old_depth) | (depth.simd_eq(old_depth) & old_id.simd_gt(id));
    let wins = test.admits(place, depth, id, covered & is_nearer);
    // A plain `select` would become a masked store, which is very slow on some AMD processors.
    block.depth = wins.select(depth, Floats::splat(simd, 0.0)).max(old_depth).to_array();
    block.id = (old_id - wins.select(old_id - id, Ints::splat(simd, 0))).to_array();
    wins
}

#[inline(always)]
pub(crate) fn fill<S: Simd, T: SampleTest<S>>(
    simd: S,
    tile: &TileContext,
    triangles: &[TriangleSetup],
    layer: &mut Layer,
    test: &mut T,
) {
    let (columns, rows) = (Ints::load_array(simd, COLUMNS), Ints::load_array(simd, ROWS));
    let SampleGrid { lanes, block_bits: bits, samples, .. } = *tile.grid;
    let lanes = [Ints::load_array(simd, lanes[0]), Ints::load_array(simd, lanes[1])];
    let subpixels = [tile.samples(simd, 0, 0).to_float(), tile.samples(simd, 1, 0).to_float()];
    let block_starts = &BLOCK_STARTS[usize::from(samples > 1)];
    let mut written = mask32x16::splat(simd, false);
    for triangle in triangles {
        let TriangleSetup { first, last, across, down, id, .. } = *triangle;
        let plane = in_every_lane(simd, &triangle.plane);
        let brush = Brush { id, gains: gains(triangle, lanes), plane, subpixels, block_starts };
        // Filling one or two blocks is quicker than testing them first.
        if T::IS_CHEAP && last[0] - first[0] + last[1] - first[1] <= 1 {
            written |= brush.fill_block(first, triangle.values, layer, test);
            if first != last {
                written |= brush.fill_block(last, values_at(triangle, last, bits), layer, test);
            }
            continue;
        }
        let to_blocks = gains(triangle, [columns << bits, rows << bits]);
        let mut to_best_corner = [0; 3];
        for (edge, gain) in to_best_corner.iter_mut().enumerate() {
            *gain = (across[edge].max(0) + down[edge].max(0)) * ((1 << bits) - 1);
        }
        let [mut x, mut y] = first;
        while y <= last[1] {
            let [a, b, c] = values_at(triangle, [x, y], bits);
            let [a, b, c] = [to_blocks[0] + a, to_blocks[1] + b, to_blocks[2] + c];
            let in_reach =
                (a + to_best_corner[0]) | (b + to_best_corner[1]) | (c + to_best_corner[2]);
            let in_box = (-columns + (last[0] - x)) | (-rows + (last[1] - y));
            for lane in SetBits::<LANES>((in_reach | in_box).simd_ge(0).to_bitmask()) {
                let place = [x + lane as i32 % 4, y + lane as i32 / 4];
                written |= brush.fill_block(place, [a[lane], b[lane], c[lane]], layer, test);
            }
            x += 4;
            if x > last[0] {
                (x, y) = (first[0], y + 4);
            }
        }
    }
    layer.is_empty &= !written.any_true();
}

/// Where each column or row of blocks starts, in subpixels: with one sample, and with four.
const BLOCK_STARTS: [[f32; STRIDE]; 2] = {
    let mut starts = [[0.0; STRIDE]; 2];
    let mut block = 0;
    while block < STRIDE {
        let pixels = (block as i32 * PIXEL) as f32;
        (starts[0][block], starts[1][block]) = (4.0 * pixels, 2.0 * pixels);
        block += 1;
    }
    starts
};

#[inline(always)]
fn in_every_lane<S: Simd>(simd: S, plane: &DepthPlane<f32>) -> DepthPlane<Floats<S>> {
    let DepthPlane { origin, base, slope, range } = *plane;
    DepthPlane {
        origin: [Floats::splat(simd, origin[0]), Floats::splat(simd, origin[1])],
        base: Floats::splat(simd, base),
        slope: [Floats::splat(simd, slope[0]), Floats::splat(simd, slope[1])],
        range: [Floats::splat(simd, range[0]), Floats::splat(simd, range[1])],
    }
}
