//! Sorts the samples that are to be lit by the primitives that they show.
//!
//! Fetching and preparing sixteen primitives costs more than lighting sixteen samples, and
//! neighbours mostly show the same few. So distinct primitives are collected into palettes of
//! sixteen, each prepared once, and a sample only names its slot.

use std::ops::Range;

use fearless_simd::mask32x16;
use fearless_simd::prelude::*;

use crate::strip::Strip;
use samepix_stages::constants::NO_ID;
use samepix_stages::frame::FrameData;
use samepix_stages::wide::{ALL_LANES, Ints, LANE_NUMBERS, LANES, with_simd};

/// Where this many lanes differ from their neighbours, too few are alike to repay the search.
const MOSTLY_DISTINCT: u32 = 12;

/// Primitives of one draw. The slots past `count` repeat one of the others.
#[derive(Clone, Copy)]
struct Palette<S: Simd> {
    ids: Ints<S>,
    count: u32,
    draw: usize,
}

/// The slot in a palette for each lane. Within a large triangle, many patches share one selection.
#[derive(Clone, Copy)]
struct Selection<S: Simd> {
    slots: Ints<S>,
    palette: usize,
}

/// Up to sixteen samples that show one draw.
#[derive(Clone, Copy)]
pub(crate) struct Patch {
    /// Where the x and the y of its rays are in `Gatherer::rays`.
    pub rays: [usize; 2],
    pub selection: usize,
    pub draw: usize,
    /// A bit for each lane that counts. The others are lit too, so that they need no mask.
    pub lanes: u64,
    /// Where its colours go in the strip.
    pub place: usize,
}

pub(crate) struct Patches<S: Simd> {
    palettes: Vec<Palette<S>>,
    selections: Vec<Selection<S>>,
    pub patches: Vec<Patch>,
    /// The ids of the last selection, if it covers all sixteen lanes.
    last_ids: Option<Ints<S>>,
    /// The most recent draw, and the range of ids that belongs to it.
    draw: usize,
    owned: Range<i32>,
}

impl<S: Simd> Patches<S> {
    pub fn new() -> Self {
        let (palettes, selections, patches) = Default::default();
        Self { palettes, selections, patches, last_ids: None, draw: 0, owned: 0..0 }
    }

    /// Forgets the palettes, since an id names a different primitive in each frame.
    pub fn forget(&mut self) {
        self.owned = 0..0;
        self.palettes.clear();
    }

    /// Starts a strip. A lone palette stays, since large triangles go on into the next strip.
    #[inline(always)]
    pub fn clear(&mut self) {
        if self.palettes.len() > 1 {
            self.palettes.clear();
        }
        self.selections.clear();
        self.patches.clear();
        self.last_ids = None;
    }

    /// The ids of a patch's palette, and the slot of each of its lanes.
    #[inline(always)]
    pub fn selection_of(&self, patch: &Patch) -> (Ints<S>, Ints<S>) {
        let Selection { slots, palette } = self.selections[patch.selection];
        (self.palettes[palette].ids, slots)
    }

    /// Adds sixteen samples, whose colours belong at `place`. Empty samples get their colour at
    /// once.
    #[inline(always)]
    pub fn add(
        &mut self,
        frame: &FrameData,
        ids: Ints<S>,
        rays: [usize; 2],
        place: usize,
        strip: &mut Strip<S>,
    ) {
        if let Some(last) = self.last_ids
            && last.simd_eq(ids).all_true()
        {
            let (selection, draw) = (self.selections.len() - 1, self.draw);
            return self.patches.push(Patch { rays, selection, draw, lanes: ALL_LANES, place });
        }
        // The arguments are copied, since borrowing them would keep them out of registers on the
        // fast path above too.
        let new = (ids, [rays[0], rays[1]], place);
        with_simd!(ids.simd, self.add_new(frame, new.0, new.1, new.2, strip));
    }

    #[inline(always)]
    fn add_new(
        &mut self,
        frame: &FrameData,
        ids: Ints<S>,
        rays: [usize; 2],
        place: usize,
        strip: &mut Strip<S>,
    ) {
        let mut pending = ids.simd_ne(NO_ID).to_bitmask();
        if pending != ALL_LANES {
            strip.set(place, strip.empty());
        }
        while pending != 0 {
            let id = ids[pending.trailing_zeros() as usize % LANES];
            if !self.owned.contains(&id) {
                self.draw = frame.index_of_draw((id >> 1) as u32);
                let draw = &frame.draws[self.draw].params;
                let first = draw.first_primitive as i32;
                self.owned = first << 1..(first + draw.primitives as i32) << 1;
            }
            let is_owned = ids.simd_ge(self.owned.start) & ids.simd_lt(self.owned.end);
            let (selection, lanes) = (self.selections.len(), is_owned.to_bitmask());
            self.select(is_owned.select(ids, Ints::splat(ids.simd, id)));
            self.patches.push(Patch { rays, selection, draw: self.draw, lanes, place });
            self.last_ids = if lanes == ALL_LANES { Some(ids) } else { None };
            pending &= !lanes;
        }
    }

    #[inline(always)]
    fn select(&mut self, ids: Ints<S>) {
        let (simd, draw) = (ids.simd, self.draw);
        let changes = ids.simd_ne(ids.rotate_elements_left::<1>()).to_bitmask();
        let mut slots = Ints::load_array(simd, LANE_NUMBERS);
        if changes.count_ones() >= MOSTLY_DISTINCT {
            self.palettes.push(Palette { ids, count: LANES as u32, draw });
        } else {
            // An empty palette has room for any sixteen.
            while !self.palettes.last_mut().is_some_and(
                #[inline(always)]
                |it| it.draw == draw && it.take(ids, &mut slots),
            ) {
                self.palettes.push(Palette { ids: Ints::splat(simd, ids[0]), count: 1, draw });
            }
        }
        self.selections.push(Selection { slots, palette: self.palettes.len() - 1 });
    }
}

impl<S: Simd> Palette<S> {
    /// Finds or makes a slot for each of `ids`. Returns whether there was room.
    #[inline(always)]
    fn take(&mut self, ids: Ints<S>, slots: &mut Ints<S>) -> bool {
        let (simd, mut pending, mut palette) = (ids.simd, ALL_LANES, *self);
        let wanted = ids.to_array();
        while pending != 0 {
            let id = Ints::splat(simd, wanted[pending.trailing_zeros() as usize % LANES]);
            let slot = (palette.ids.simd_eq(id).to_bitmask() | 1 << palette.count).trailing_zeros();
            if slot == LANES as u32 {
                return false;
            }
            palette.ids = mask32x16::from_bitmask(simd, 1 << slot).select(id, palette.ids);
            palette.count = palette.count.max(slot + 1);
            let is_same = ids.simd_eq(id);
            *slots = is_same.select(Ints::splat(simd, slot as i32), *slots);
            pending &= !is_same.to_bitmask();
        }
        *self = palette;
        true
    }
}
