//! Turns a frame's splats into ellipses with colours, and lists those that each tile may show.

use fearless_simd::prelude::*;
use rayon::prelude::*;
use samepix_stages::frame::{Draw, FrameData, Splats};
use samepix_stages::lanes::V3;
use samepix_stages::splat::{Ellipse, ellipse_of, splat_color, splat_measures};
use samepix_stages::transform::to_eye;
use samepix_stages::wide::{Floats, Ints, LANE_NUMBERS, LANES, SetBits, store_records, with_simd};

use crate::layer::TILE;

/// A task takes the splats whose numbers differ only in so many low bits.
const BATCH_BITS: u32 = 14;

/// A splat that the picture may show.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
pub(super) struct Placed {
    pub centre: [f32; 2],
    pub peak: f32,
    pub depth: f32,
    pub shape: [f32; 3],
    /// The first and last pixel of its box, across and then down.
    pub columns: [u16; 2],
    pub color: [f32; 3],
    pub rows: [u16; 2],
}

#[derive(Default)]
struct Batch {
    placed: Vec<Placed>,
    /// For each tile, the keys of those that touch it.
    tiles: Vec<Vec<u64>>,
}

/// It keeps its memory from frame to frame.
#[derive(Default)]
pub(crate) struct Projection {
    batches: Vec<Batch>,
    tiles_across: usize,
}

impl Projection {
    /// With `is_measured`, their colours are what the arrays need.
    pub fn fill<S: Simd>(&mut self, simd: S, frame: &FrameData, is_measured: bool) {
        let Some(splats) = &frame.splats else { return self.batches.clear() };
        let [across, down] = frame.size.map(|it| (it as usize).div_ceil(TILE));
        self.tiles_across = across;
        self.batches.resize_with(splats.count().div_ceil(1 << BATCH_BITS) as usize, Batch::default);
        self.batches.par_iter_mut().enumerate().with_max_len(1).for_each(|(number, batch)| {
            let first = (number as u32) << BATCH_BITS;
            with_simd!(simd, batch.project(simd, frame, splats, first, is_measured));
            batch.deal(first, across, down);
        });
    }

    /// The keys of the tile at this pixel, from the front.
    pub(super) fn list(&self, corner: [i32; 2], keys: &mut Vec<u64>) {
        let [x, y] = corner.map(|it| it as usize / TILE);
        keys.clear();
        self.batches
            .iter()
            .for_each(|it| keys.extend_from_slice(&it.tiles[y * self.tiles_across + x]));
        keys.sort_unstable();
    }

    #[inline(always)]
    pub(super) fn placed(&self, key: u64) -> &Placed {
        let place = key as u32 as usize;
        &self.batches[place >> BATCH_BITS].placed[place % (1 << BATCH_BITS)]
    }
}

impl Batch {
    #[inline(always)]
    fn project<S: Simd>(
        &mut self,
        simd: S,
        frame: &FrameData,
        splats: &Splats,
        first: u32,
        is_measured: bool,
    ) {
        let (mut number, end) = (first, splats.count().min(first + (1 << BATCH_BITS)));
        self.placed.clear();
        while number < end {
            let (draw, start) = splats.locate(number);
            let count = (draw.params.primitives - start).min(end - number);
            for index in (start..start + count).step_by(LANES) {
                self.add_sixteen(simd, frame, draw, [index, start + count], is_measured);
            }
            number += count;
        }
    }

    #[inline(always)]
    fn add_sixteen<S: Simd>(
        &mut self,
        simd: S,
        frame: &FrameData,
        draw: &Draw,
        [start, end]: [u32; 2],
        is_measured: bool,
    ) {
        let (positions, words) =
            (&draw.mesh.vertices.positions[start as usize..end as usize], &draw.gaussians()[..]);
        let mut stored = [[0.0; LANES]; 3];
        for (lane, position) in positions.iter().take(LANES).enumerate() {
            [stored[0][lane], stored[1][lane], stored[2][lane]] = *position;
        }
        let [x, y, z] = stored;
        let eye = to_eye(
            &draw.params,
            V3::new(
                Floats::load_array(simd, x),
                Floats::load_array(simd, y),
                Floats::load_array(simd, z),
            ),
        );
        let (numbers, last) =
            (Ints::load_array(simd, LANE_NUMBERS), (end - start - 1).cast_signed());
        let first =
            numbers.min(last) * (draw.first_word(1) - draw.first_word(0)) + draw.first_word(start);
        let Ellipse { centre, shape, peak, depth, least, most } =
            ellipse_of(&frame.params, &draw.params, words, first, eye);

        let [width, height] = frame.size;
        let (left, top): (Ints<S>, Ints<S>) =
            (least[0].max(0.0).to_int(), least[1].max(0.0).to_int());
        let (right, bottom): (Ints<S>, Ints<S>) =
            (most[0].min((width - 1) as f32).to_int(), most[1].min((height - 1) as f32).to_int());
        let shows =
            depth.simd_gt(0.0) & left.simd_le(right) & top.simd_le(bottom) & numbers.simd_le(last);
        if !shows.any_true() {
            return;
        }
        let color = match is_measured {
            true => splat_measures(draw.part(), eye),
            false => splat_color(&frame.params, &draw.params, words, first, eye),
        };
        let mut rows = [[[0.0; 4]; LANES]; 3];
        store_records([centre[0], centre[1], peak, depth], &mut rows[0]);
        store_records([shape.x, shape.y, shape.z, (left + (right << 16)).bitcast()], &mut rows[1]);
        store_records([color.x, color.y, color.z, (top + (bottom << 16)).bitcast()], &mut rows[2]);
        for lane in SetBits::<LANES>(shows.to_bitmask()) {
            self.placed.push(bytemuck::cast([rows[0][lane], rows[1][lane], rows[2][lane]]));
        }
    }

    /// A key has the depth above the place among the batches, which rises with the splat's number.
    fn deal(&mut self, first: u32, across: usize, down: usize) {
        self.tiles.resize_with(across * down, Vec::new);
        self.tiles.iter_mut().for_each(Vec::clear);
        for (place, placed) in (first..).zip(&self.placed) {
            let key = u64::from(!placed.depth.to_bits()) << 32 | u64::from(place);
            let [[left, right], [top, bottom]] =
                [placed.columns, placed.rows].map(|ends| ends.map(|it| usize::from(it) / TILE));
            for row in top..bottom + 1 {
                self.tiles[row * across..][left..right + 1].iter_mut().for_each(|it| it.push(key));
            }
        }
    }
}
