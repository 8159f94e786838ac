//! The dispatches that sort a frame's splats once, and blend them into each band in rounds.

use samepix_stages::features::*;

use super::{Size, TileDispatches, grow, texels_of};
use crate::exact::kernel::Kernel;
use crate::exact::step::*;

/// The cost of placing a splat.
const SPLAT_COST: u64 = 2;
/// So many pixels of a splat's box cost one. Most of the work may lie in a few near rounds, so this allows for four
/// times the mean.
const PIXELS_A_COST: u64 = 4;
/// As in shaders/gpu/queue.wgsl.
const GROUPS_A_ROW: u32 = 1 << 15;

impl TileDispatches<'_> {
    pub fn sort_splats(&mut self) {
        let frame = self.plan.frame;
        let Some(work) = frame.splats.as_ref().map(|it| it.count()) else { return };
        let (groups, blocks) = (work.div_ceil(GROUP_SIZE), work.div_ceil(1 << BLOCK_BITS));
        grow(&mut self.room.sorted, PAIR_BYTES * u64::from(work));
        grow(&mut self.room.digit_counts, 4 * u64::from(DIGITS * (blocks + 1)));
        let step =
            Step { work, corner: [0; 2], size: frame.size.map(u32::cast_signed), ..self.base };
        let threads = Size::Known([groups.min(GROUPS_A_ROW), groups.div_ceil(GROUPS_A_ROW)]);
        self.add(Kernel::KeySplats, step, threads).cost = SPLAT_COST * u64::from(work);
        for step in (0..4).map(|level| Step { level, ..step }) {
            self.add(Kernel::CountDigits, step, Size::Known([blocks, 1]));
            self.add(Kernel::SumDigits, step, Size::Known([DIGITS, 1]));
            self.add(Kernel::ScatterDigits, step, Size::Known([blocks, 1]));
        }
    }

    /// That is more than its points take.
    pub(super) fn haze_bytes(&self, band: Step) -> u64 {
        let levels = self.plan.all.draws.min(1) + bits_if(self.plan.has_layers(), LAYER_SLOTS);
        let pixels = band.stride as u64 * band.size[1] as u64;
        HAZE_BYTES * (pixels + u64::from(levels) * self.samples_in(band))
    }

    /// The fragments must still have their depths.
    pub(super) fn blend_splats(&mut self, band: Step) {
        let Some(splats) = &self.plan.frame.splats else { return };
        let [across, down] = band.size.map(|it| it.cast_unsigned().div_ceil(1 << CELL_BITS));
        let (count, cells) = (splats.count(), u64::from(across * down));
        let pixels =
            (splats.cover / u64::from(count)).min(cells << GROUP_BITS) + u64::from(GROUP_SIZE);
        let each = SPLAT_COST + pixels / PIXELS_A_COST + cells / 4096;
        let round = (self.limits.cost_a_submission / each)
            .max(GROUP_SIZE.into())
            .min(self.limits.round.into()) as u32;
        let haze_bytes = self.haze_bytes(band);
        grow(&mut self.room.hazes, haze_bytes);
        grow(
            &mut self.room.ellipses,
            ELLIPSE_BYTES * u64::from(round.min(count).next_multiple_of(GROUP_SIZE)),
        );
        grow(&mut self.room.strips, 4 * u64::from(ROUND_WORDS * (across + down)));
        for first_work in (0..count).step_by(round as usize) {
            let work = round.min(count - first_work);
            let step = Step { first_work, work, ..band };
            self.add(Kernel::PlaceSplats, step, Size::Known([work.div_ceil(GROUP_SIZE), 1]));
            let words = Size::Known([(across + down).div_ceil(GROUP_SIZE), work.div_ceil(32)]);
            self.add(Kernel::MarkSplats, step, words);
            self.add(Kernel::BlendSplats, step, Size::Known([across, down])).cost =
                each * u64::from(work);
        }
    }

    pub(super) fn shade_with_splats(&mut self, band: Step) {
        self.blend_splats(band);
        if self.plan.all.draws > 0 {
            self.classify(band);
            self.add(Kernel::ListPoints, band, Size::Launched(TEAMS_LAUNCH));
            self.light_points(band);
        }
        self.add(Kernel::ComposeSplats, band, texels_of(band.size.map(i32::cast_unsigned)));
    }

    pub(super) fn measure_splats(&mut self) {
        if self.plan.frame.splats.is_some() {
            self.add(
                Kernel::MeasureSplats,
                self.base,
                texels_of(self.base.size.map(i32::cast_unsigned)),
            );
        }
    }
}
