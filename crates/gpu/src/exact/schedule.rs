//! Everything that an adapter is to do for a frame, in order: its prepasses, its backdrop, its picture
//! and its arrays. Nothing between them needs the host, so they share one compute pass.

use std::sync::Arc;

use bytemuck::Zeroable;
use samepix_stages::frame::{Backdrop, FrameData, Prepass, Product};
use samepix_stages::outputs::Pass;

use super::dispatches::{Dispatch, Limits, Room, TileDispatches, grow};
use super::kernel::Kernel;
use super::meshes::Loaded;
use super::pipelines::Way;
use super::plan::Plan;
use super::step::{FRAGMENT_BYTES, Step};
use crate::bindings::UNIFORM_STRIDE;
use crate::submission::ARRAY_BYTES;
use crate::tiles::{self, Tile};

/// A prepass, and where its table starts in the buffer of tables.
pub(crate) type Placed = (Arc<Prepass>, u32);

/// A dispatch, with what it is a part of.
pub(crate) struct Entry {
    pub dispatch: Dispatch,
    /// The index of its frame in its load.
    pub frame: usize,
    /// The number of its tile in the schedule.
    pub tile: u32,
    pub draws_backdrop: bool,
}

/// What follows a compute pass.
#[derive(Clone, Copy)]
pub(crate) enum Then {
    Submit,
    /// A tile is done. It has arrays if they come with their eye unit.
    Deliver {
        tile: Tile,
        has_color: bool,
        eye_unit: Option<f64>,
    },
}

/// Frames whose draws and materials are on the adapter at once, and the compute passes that draw
/// them. Only scenes of some hundred thousand parts need several loads.
#[derive(Default)]
pub(crate) struct Load<'a> {
    pub frames: Vec<Loaded<'a>>,
    pub entries: Vec<Entry>,
    /// Each pass's end in `entries`, and what follows it.
    pub passes: Vec<(usize, Then)>,
}

pub struct Schedule<'a> {
    way: Way,
    limits: Limits,
    pub(crate) passes: Vec<Pass<'a>>,
    pub(crate) loads: Vec<Load<'a>>,
    pub(crate) room: Room,
    pub(crate) tables: Vec<Placed>,
    pub(crate) table_bytes: u64,
    pub(crate) tiles: u32,
    /// The cost of what has not been submitted.
    cost: u64,
    /// What the next tile is known by from one frame to the next. Two tiles that get the same bit
    /// only give each other poor hints of what will be seen.
    view_bit: u32,
}

impl<'a> Schedule<'a> {
    fn empty(way: Way, limits: Limits) -> Self {
        let (passes, loads, room, tables) = Default::default();
        Self {
            way,
            limits,
            passes,
            loads,
            room,
            tables,
            table_bytes: 0,
            tiles: 0,
            cost: 0,
            view_bit: 1,
        }
    }

    /// Draws `passes` on an adapter that has no tables yet.
    pub fn new(passes: &[Pass<'a>], way: Way, limits: Limits) -> Self {
        Self::reusing(passes, way, limits, |_| &[])
    }

    /// `kept` gives the tables that the adapter has, if their buffer has so many bytes.
    pub(crate) fn reusing<'b>(
        passes: &[Pass<'a>],
        way: Way,
        limits: Limits,
        kept: impl Fn(u64) -> &'b [Placed],
    ) -> Self {
        let mut schedule = Self { passes: passes.to_vec(), ..Self::empty(way, limits) };
        for &pass in passes {
            if pass.has_color {
                schedule.add_prepasses(pass.frame, &kept);
                pass.frame.backdrop.iter().for_each(|it| schedule.add_backdrop(it));
            }
            schedule.add_pass(pass);
        }
        schedule
    }

    /// Leaves one tile's opaque fragments in their buffer, and with ids its translucent ones too.
    pub(crate) fn of_visibility(
        frame: &'a FrameData,
        tile: Tile,
        has_ids: bool,
        way: Way,
        limits: Limits,
    ) -> Self {
        let mut schedule = Self::empty(way, limits);
        let plan = schedule.load(frame);
        schedule.add_tile(&plan, tile, 0, false, |it| {
            it.find_opaque(has_ids);
            if has_ids {
                it.find_layers();
            }
        });
        schedule.end_pass(Then::Submit);
        schedule
    }

    /// The kernel of each dispatch.
    pub fn kernels(&self) -> impl Iterator<Item = Kernel> {
        self.loads.iter().flat_map(|it| &it.entries).map(|it| it.dispatch.kernel)
    }

    /// How many times the adapter is handed work, unless a picture of many tiles has to be read back.
    pub fn submissions(&self) -> usize {
        let ends = self.loads.iter().flat_map(|it| &it.passes);
        1 + ends.filter(|(_, then)| matches!(then, Then::Submit)).count()
    }

    /// Those that stay the same while the camera moves come first, and so keep their places.
    fn add_prepasses<'b>(&mut self, frame: &'a FrameData, kept: impl Fn(u64) -> &'b [Placed]) {
        let mut prepasses: Vec<&'a Arc<Prepass>> = frame.prepasses.iter().collect();
        prepasses.sort_by_key(|it| matches!(it.product, Product::Nearest));
        let spare = prepasses.iter().map(|it| it.length() as u32).sum::<u32>();
        let filtered = prepasses.iter().filter(|it| !it.filters.is_empty());
        self.table_bytes =
            4 * (u64::from(spare) + filtered.map(|it| it.length() as u64).max().unwrap_or(0));
        let (kept, mut start) = (kept(self.table_bytes), 0);
        for prepass in prepasses {
            if !kept.iter().any(|(known, place)| *place == start && known.repeats(prepass)) {
                self.add_prepass(prepass, [start, spare]);
            }
            self.tables.push((prepass.clone(), start));
            start += prepass.length() as u32;
        }
    }

    /// Filters go back and forth between the table's own place and a spare one, and end at its own.
    fn add_prepass(&mut self, prepass: &'a Prepass, mut places: [u32; 2]) {
        self.view_bit = match prepass.product {
            Product::Shadows => 1 << 8,
            Product::Nearest => 1 << 28,
            Product::Floor => 1 << 31,
        };
        places.rotate_left(prepass.filters.len() % 2);
        for (start, frame) in prepass.parts() {
            let (plan, tiles) = (self.load(frame), self.cut(frame, false));
            for &tile in &tiles {
                self.add_tile(&plan, tile, places[0] + start as u32, false, |it| {
                    it.find_opaque(false);
                    it.keep_depths();
                });
            }
            for &filter in prepass.filters {
                self.add_tile(&plan, tiles[0], 0, false, |it| it.filter(filter, places));
                places.reverse();
            }
        }
    }

    fn add_backdrop(&mut self, backdrop: &'a Backdrop) {
        let (plan, tiles) = (self.load(&backdrop.frame), self.cut(&backdrop.frame, false));
        self.add_sort(&plan, tiles[0]);
        self.view_bit = 1 << 4;
        for &tile in &tiles {
            // The backdrop's rows need no padding, and each tile spans whole rows.
            let first_word = Backdrop::ROW_STEP + tile.corner[1] * tile.size[0];
            self.add_tile(&plan, tile, first_word, true, |it| {
                it.find_opaque(true);
                it.shade(true, false);
            });
        }
        self.add_tile(&plan, tiles[0], 0, false, |it| it.halve(&backdrop.levels));
    }

    fn add_pass(&mut self, Pass { frame, has_color, has_arrays }: Pass<'a>) {
        let (plan, tiles) = (self.load(frame), self.cut(frame, has_arrays));
        self.add_sort(&plan, tiles[0]);
        self.view_bit = if has_color { 1 } else { 1 << 24 };
        for tile in tiles {
            grow(&mut self.room.pixels, 4 * tile.length());
            grow(&mut self.room.arrays, u64::from(has_arrays) * ARRAY_BYTES * tile.length());
            self.add_tile(&plan, tile, 0, false, |it| {
                it.find_opaque(true);
                it.shade(has_color, has_arrays);
            });
            let eye_unit = has_arrays.then(|| frame.eye_unit());
            self.end_pass(Then::Deliver { tile, has_color, eye_unit });
        }
    }

    fn add_sort(&mut self, plan: &Plan, first: Tile) {
        if plan.frame.splats.is_some() {
            self.add_tile(plan, first, 0, false, |it| it.sort_splats());
        }
    }

    fn cut(&self, frame: &FrameData, has_arrays: bool) -> Vec<Tile> {
        let bytes =
            if has_arrays { ARRAY_BYTES } else { FRAGMENT_BYTES * frame.samples.len() as u64 };
        tiles::cut(frame, self.limits.binding_size / bytes as usize)
    }

    /// Adds `frame` to the last load, or to a new one if that has no room.
    fn load(&mut self, frame: &'a FrameData) -> Plan<'a> {
        let rows = |it: &FrameData| it.all_draws().count().max(it.materials.len());
        let taken =
            self.loads.last().map(|it| it.frames.iter().map(|it| rows(it.0)).sum::<usize>());
        if taken.is_none_or(|it| it + rows(frame) > self.limits.binding_size / UNIFORM_STRIDE) {
            self.end_pass(Then::Submit);
            self.loads.push(Load::default());
        }
        let plan = Plan::new(frame, self.way.arithmetic, self.limits.clustered_from);
        self.loads.last_mut().into_iter().for_each(|it| it.frames.push((frame, plan.is_clustered)));
        plan
    }

    /// Adds what `fill` lists for a tile of the frame that was loaded last.
    fn add_tile(
        &mut self,
        plan: &Plan,
        tile: Tile,
        first_word: u32,
        draws_backdrop: bool,
        fill: impl FnOnce(&mut TileDispatches),
    ) {
        let how = (self.way.atomics, self.limits);
        let mut dispatches = TileDispatches::new(plan, tile, first_word, how, &mut self.room);
        fill(&mut dispatches);
        let view_bit = self.view_bit;
        (self.tiles, self.view_bit) = (self.tiles + 1, view_bit.rotate_left(1));
        for mut dispatch in dispatches.list {
            dispatch.step.view_bit = view_bit;
            if self.cost + dispatch.cost > self.limits.cost_a_submission {
                self.end_pass(Then::Submit);
            }
            self.cost += dispatch.cost;
            self.push(dispatch, draws_backdrop);
        }
    }

    fn push(&mut self, dispatch: Dispatch, draws_backdrop: bool) {
        let Some(load) = self.loads.last_mut() else { return };
        let (frame, tile) = (load.frames.len() - 1, self.tiles);
        load.entries.push(Entry { dispatch, frame, tile, draws_backdrop });
    }

    fn end_pass(&mut self, then: Then) {
        if matches!(then, Then::Submit) {
            self.cost = 0;
        }
        let is_open = |it: &Load| it.passes.last().map_or(0, |it| it.0) < it.entries.len();
        if self.loads.last().is_some_and(is_open) {
            self.push(Dispatch::single(Kernel::SignOff, Step::zeroed()), false);
        }
        self.loads.last_mut().into_iter().for_each(|it| it.passes.push((it.entries.len(), then)));
    }
}
