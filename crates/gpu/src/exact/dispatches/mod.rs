//! The sequence of dispatches that draws one tile.
//!
//! First the visibility pass, for what is opaque. Then band by band: the translucent primitives in
//! front of that, and the shading. A band has as many rows as the buffers have room for, were every
//! sample to show as many surfaces as it can.

mod splats;

use bytemuck::Zeroable;
use samepix_stages::features::*;

use super::kernel::Kernel;
use super::plan::{Group, Plan};
use super::step::*;
use crate::shader::source::Atomics;
use crate::tiles::Tile;

/// How many workgroups a dispatch has.
#[derive(Clone, Copy)]
pub(crate) enum Size {
    Known([u32; 2]),
    /// As many as `launch` has written at this index.
    Launched(u32),
}

/// A thread for each texel of a table.
fn texels_of(size: [u32; 2]) -> Size {
    Size::Known(size.map(|it| it.div_ceil(8)))
}

pub(crate) struct Dispatch {
    pub kernel: Kernel,
    pub size: Size,
    /// Without what is known only once the frame is uploaded.
    pub step: Step,
    /// The draw whose part and material the step is to carry.
    pub draw: usize,
    /// The table that a filter reads, in place of the frame's own.
    pub source: Option<u32>,
    /// A high estimate of its work, in thousands of instructions.
    pub cost: u64,
}

impl Dispatch {
    pub fn single(kernel: Kernel, step: Step) -> Self {
        Self { kernel, size: Size::Known([1, 1]), step, draw: 0, source: None, cost: 0 }
    }
}

/// The cost of a primitive, with its share of the filling.
const PRIMITIVE_COST: u64 = 16;
/// The cost of a texel in a filter. Occlusion has the most.
const FILTER_COST: u64 = 8;

/// How much is drawn at once.
#[derive(Clone, Copy)]
pub struct Limits {
    /// The most bytes in one buffer that a shader binds.
    pub binding_size: usize,
    /// Primitives that are culled by one dispatch, which bounds the queues.
    pub slice: u32,
    /// A batch of fewer primitives is quicker to draw than to cull cluster by cluster. Hidden clusters
    /// are looked for in a frame that has this many primitives for every 2^19 samples.
    pub clustered_from: u32,
    /// Splats that are blended by one dispatch.
    pub round: u32,
    /// A system resets a GPU that spends about two seconds on one submission, so a long frame is
    /// split into submissions of at most this cost.
    pub cost_a_submission: u64,
}

impl Limits {
    /// An integrated GPU that does 200 billion instructions a second takes two thirds of a second.
    pub const fn new(binding_size: usize) -> Self {
        Self {
            binding_size,
            slice: 1 << 20,
            clustered_from: 1 << 18,
            round: 32 * ROUND_WORDS,
            cost_a_submission: 1 << 27,
        }
    }

    /// A slice of clusters is as long as one row of workgroups, so that a launch has none to spare.
    fn slice_of(self, is_clustered: bool) -> u32 {
        if is_clustered { (2 * self.slice).next_multiple_of(GROUP_SIZE) } else { self.slice }
    }
}

/// The bytes that some dispatches need in each buffer.
#[derive(Clone, Copy, Default)]
pub(crate) struct Room {
    pub queues: u64,
    pub launches: u64,
    pub visibility: u64,
    pub farthest: u64,
    pub seen: u64,
    pub layers: u64,
    pub points: u64,
    pub records: u64,
    pub pixels: u64,
    pub arrays: u64,
    pub sorted: u64,
    pub digit_counts: u64,
    pub ellipses: u64,
    pub strips: u64,
    pub hazes: u64,
}

pub(crate) fn grow(room: &mut u64, bytes: u64) {
    *room = bytes.max(*room);
}

pub(crate) struct TileDispatches<'a> {
    plan: &'a Plan<'a>,
    atomics: Atomics,
    limits: Limits,
    /// The fields that all of the tile's steps start from.
    base: Step,
    room: &'a mut Room,
    pub list: Vec<Dispatch>,
}

impl<'a> TileDispatches<'a> {
    /// The tile's pixels or depths go to their buffer from `first_word` on.
    pub fn new(
        plan: &'a Plan,
        tile: Tile,
        first_word: u32,
        (atomics, limits): (Atomics, Limits),
        room: &'a mut Room,
    ) -> Self {
        let corner = tile.corner.map(u32::cast_signed);
        let slices =
            [0, 1, 2, 3].map(|it| plan.work[it].min(limits.slice_of(plan.is_clustered[it])));
        let base = Step {
            tile_corner: corner,
            tile_size: tile.size.map(u32::cast_signed),
            corner,
            size: tile.size.map(u32::cast_signed),
            stride: tile.stride().cast_signed(),
            flags: plan.step_flags(),
            parts: plan.all.draws,
            splat_parts: plan.frame.splats.as_ref().map_or(0, |it| it.draws.len() as u32),
            queue_length: slices.into_iter().fold(tile.length() as u32 / RUN, u32::max),
            first_word,
            ..Step::zeroed()
        };
        let entries = CLUSTERS_QUEUE * base.queue_length + base.queue_length.div_ceil(GROUP_SIZE);
        grow(&mut room.queues, ENTRIES_START + 4 * u64::from(entries));
        grow(
            &mut room.visibility,
            FRAGMENT_BYTES * tile.length() * plan.frame.samples.len() as u64,
        );
        Self { plan, atomics, limits, base, room, list: Vec::new() }
    }

    /// The visibility pass. With 32-bit atomics, leaving out the ids halves the work.
    pub fn find_opaque(&mut self, finds_ids: bool) {
        self.rasterize([0, 1], self.base, finds_ids);
    }

    /// The translucent layers of the whole tile at once.
    pub fn find_layers(&mut self) {
        self.rasterize_layers(self.base);
    }

    /// All that follows the visibility pass.
    pub fn shade(&mut self, has_color: bool, has_arrays: bool) {
        if has_arrays {
            self.blend_splats(Step { flags: self.base.flags | MEASURES, ..self.base });
            // A frame with arrays has no layers, so one list of runs serves the whole tile.
            self.classify(self.base);
            let queue = if has(self.base.flags, ALL_POINTS) { POINTS_QUEUE } else { RUNS_QUEUE };
            let step = Step { flags: self.base.flags | bits_if(!has_color, ERASES), ..self.base };
            let cost = 2 * self.samples_in(step);
            self.add(self.plan.arrays_kernel(), step, Size::Launched(queue)).cost = cost;
            self.measure_splats();
        }
        if !has_color {
            return;
        }
        let (Step { corner: [left, top], size: [width, height], .. }, rows) =
            (self.base, self.band_rows());
        for first in (0..height).step_by(rows as usize) {
            let size = [width, rows.min(height - first)];
            let band = Step { corner: [left, top + first], size, ..self.base };
            self.rasterize_layers(band);
            if self.plan.frame.splats.is_some() {
                self.shade_with_splats(band);
                continue;
            }
            if !has_arrays || rows < height {
                self.classify(band);
            }
            self.shade_band(band);
        }
    }

    /// Makes each of a backdrop's `levels` from the one before it.
    pub fn halve(&mut self, levels: &[[u32; 2]]) {
        for (level, pair) in (1..).zip(levels.windows(2)) {
            let step = Step { level, size: pair[0].map(u32::cast_signed), ..self.base };
            self.add(Kernel::Halve, step, texels_of(pair[1])).cost =
                u64::from(pair[1][0] * pair[1][1]);
        }
    }

    /// Moves the depths that the visibility pass has left to their table.
    pub fn keep_depths(&mut self) {
        self.add(Kernel::KeepDepths, self.base, texels_of(self.base.size.map(i32::cast_unsigned)));
    }

    /// Runs a filter over the whole table of the frame's depths, from one place to another.
    pub fn filter(&mut self, which_filter: u32, [source, first_word]: [u32; 2]) {
        let frame = self.plan.frame;
        let step =
            Step { which_filter, first_word, size: frame.size.map(u32::cast_signed), ..self.base };
        let dispatch = self.add(Kernel::RunFilter, step, texels_of(frame.size));
        (dispatch.source, dispatch.cost) = (Some(source), FILTER_COST * frame.pixels() as u64);
    }

    fn samples_in(&self, step: Step) -> u64 {
        step.stride as u64 * step.size[1] as u64 * self.plan.frame.samples.len() as u64
    }

    /// The most surfaces that a sample may show.
    fn depth(&self) -> u64 {
        1 + u64::from(bits_if(self.plan.has_layers(), MAX_LAYERS))
            + u64::from(self.plan.may_have_backstops)
    }

    fn has_points(&self) -> bool {
        has(self.base.flags, HAS_LAYERS | ALL_POINTS)
    }

    /// A high estimate of the surfaces that are lit in a band. Few samples show all the layers that
    /// they may, and few pixels have a different primitive at each sample.
    fn lit_in(&self, band: Step) -> u64 {
        (self.samples_in(band) * self.depth().div_ceil(2)) >> u32::from(has(band.flags, PER_PIXEL))
    }

    /// The cost of one surface in a kernel that lights it, or that prepares for that.
    fn cost_of(&self, kernel: Kernel) -> u64 {
        let params = &self.plan.frame.params;
        let lights = u64::from(params.light_count);
        match kernel {
            Kernel::FindShadows => 1 + u64::from(params.shadow_views).min(2 * lights),
            Kernel::LightLayers => 1 + 2 * lights,
            Kernel::LightPhysical | Kernel::LightVertices | Kernel::LightVertexLit => 2 + lights,
            Kernel::FindSurfaces => 1 + self.plan.most_maps,
            Kernel::FindLayers | Kernel::LightIndirectly => 3,
            _ => 1 + self.plan.most_maps.min(1) + lights / 4,
        }
    }

    /// Keeps a band within its buffers, and each of its dispatches within one submission.
    fn band_rows(&self) -> i32 {
        let row = Step { size: [0, 1], ..self.base };
        let bytes = match self.plan.frame.splats {
            Some(_) => self.haze_bytes(row),
            None => {
                u64::from(self.has_points()) * POINT_BYTES * self.depth() * self.samples_in(row)
            }
        };
        let kernels =
            self.plan.runs().map(Kernel::ShadeRuns).into_iter().chain(self.plan.point_kernels());
        let cost = kernels.map(|it| self.cost_of(it)).max().unwrap_or(0) * self.lit_in(row);
        let fitting = (self.limits.binding_size as u64 / bytes.max(1))
            .min(self.limits.cost_a_submission / cost.max(1));
        fitting.clamp(1, self.base.size[1] as u64) as i32
    }

    fn rasterize_layers(&mut self, band: Step) {
        let slots = bits_if(self.plan.has_layers(), LAYER_SLOTS);
        let bytes = FRAGMENT_BYTES * u64::from(slots) * self.samples_in(band);
        grow(&mut self.room.layers, bytes);
        self.rasterize([2, 3], band, true);
    }

    fn rasterize(&mut self, batches: [usize; 2], band: Step, finds_ids: bool) {
        let has_second_run = self.atomics == Atomics::Narrow && finds_ids;
        for run in [0].into_iter().chain(has_second_run.then_some(FINDS_IDS)) {
            for batch in batches {
                if (batch, run) == (0, 0) && self.plan.finds_hidden {
                    self.rasterize_in_rounds(band);
                } else {
                    let flags = band.flags | run | bits_if(self.plan.finds_hidden, SKIPS_HIDDEN);
                    self.rasterize_batch(batch, Step { flags, ..band });
                }
            }
        }
    }

    /// Draws the first batch. On the way it finds the depths by which all later clusters are culled.
    fn rasterize_in_rounds(&mut self, step: Step) {
        let [across, down] = step.size.map(|it| it.cast_unsigned().div_ceil(1 << COARSE_BITS));
        grow(&mut self.room.farthest, 4 * u64::from(across * down * (GROUP_SIZE + 1)));
        self.rasterize_batch(0, Step { flags: step.flags | FIRST_ROUND, ..step });
        self.add(Kernel::FindFarthest, step, Size::Known([across, down]));
        if self.plan.is_clustered[0] {
            grow(&mut self.room.seen, 4 * u64::from(self.plan.work[0] / GROUP_SIZE));
            self.rasterize_batch(
                0,
                Step { flags: step.flags | SECOND_ROUND | SKIPS_HIDDEN, ..step },
            );
        }
    }

    fn rasterize_batch(&mut self, batch: usize, step: Step) {
        let (group, is_clustered) = (self.plan.batches[batch], self.plan.is_clustered[batch]);
        let (total, slice) = (self.plan.work[batch], self.limits.slice_of(is_clustered));
        let (flags, batch) = (step.flags | bits_if(is_clustered, CLUSTERED), batch as u32);
        for first_work in (0..total).step_by(slice as usize) {
            let (work, size_classes) = (slice.min(total - first_work), SIZE_CLASSES);
            self.rasterize_slice(
                group,
                Step { flags, batch, first_work, work, size_classes, ..step },
            );
        }
    }

    fn rasterize_slice(&mut self, group: Group, step: Step) {
        let (draws, first) = (self.plan.rasterizer_for(group), self.list.len());
        let mut threads = Size::Known([step.work.div_ceil(GROUP_SIZE), 1]);
        if has(step.flags, CLUSTERED) {
            let clusters = Size::Known([step.work.div_ceil(GROUP_SIZE * GROUP_SIZE), 1]);
            self.add(Kernel::CullClusters, step, clusters);
            self.launch(step);
            threads = Size::Launched(CLUSTERS_QUEUE);
        }
        self.add(Kernel::Cull(draws), step, threads).cost = PRIMITIVE_COST * u64::from(step.work);
        self.launch(step);
        self.add(Kernel::Fill(draws), step, Size::Launched(TEAMS_LAUNCH));
        if group.variant.may_have(Word::Draw, MAY_CLIP) {
            self.add(Kernel::CullClipped, step, Size::Launched(CLIPPED_QUEUE));
            self.launch(step);
            self.add(Kernel::FillClipped(draws), step, Size::Launched(TEAMS_LAUNCH));
        }
        self.list[first..].iter_mut().for_each(|it| it.draw = group.last_draw);
    }

    fn classify(&mut self, band: Step) {
        let [width, height] = band.size.map(i32::cast_unsigned);
        let runs = Size::Known([width.div_ceil(2 * RUN), height.div_ceil(GROUP_SIZE / 2)]);
        self.add(Kernel::Classify, band, runs);
        self.launch(Step { size_classes: POINTS_QUEUE + 1, ..band });
    }

    fn shade_band(&mut self, band: Step) {
        if let Some(runs) = self.plan.runs().filter(|_| self.plan.opaque.draws > 0) {
            let kernel = Kernel::ShadeRuns(runs);
            let (draw, cost) = (
                self.plan.opaque.last_draw,
                self.cost_of(kernel) * self.lit_in(band) / self.depth().div_ceil(2),
            );
            let dispatch = self.add(kernel, band, Size::Launched(RUNS_QUEUE));
            (dispatch.draw, dispatch.cost) = (draw, cost);
        }
        if self.has_points() {
            self.add(Kernel::ListPoints, band, Size::Launched(TEAMS_LAUNCH));
            self.light_points(band);
            self.add(Kernel::Compose, band, Size::Launched(TEAMS_LAUNCH));
        }
    }

    /// The host cannot know how many points there are. So it launches chunks for as many as there
    /// may be, and those that are not needed have no workgroups.
    fn light_points(&mut self, band: Step) {
        let (kernels, most) = (self.plan.point_kernels(), self.depth() * self.samples_in(band));
        let rows = match kernels[..] {
            [] | [Kernel::ShadePoints] => 0,
            [.., Kernel::LightLayers] => LAYERED_ROWS,
            _ => BASE_ROWS,
        };
        let record = ROW_BYTES * u64::from(rows);
        let chunks = most.div_ceil(self.limits.binding_size as u64 / record.max(1));
        let length = most.div_ceil(chunks);
        grow(&mut self.room.points, POINT_BYTES * most);
        grow(&mut self.room.records, record * length);
        grow(&mut self.room.launches, LAUNCH_BYTES * (u64::from(CHUNKS_LAUNCH) + chunks));

        let band = Step { chunk_length: length as u32, chunks: chunks as u32, ..band };
        self.launch(band);
        // The likely points fill the first chunks.
        let mut likely = self.lit_in(band);
        for chunk in 0..band.chunks {
            for &kernel in &kernels {
                let ([needs_any, needs_none], first_point) =
                    (kernel.needs(), chunk * band.chunk_length);
                let (step, cost) =
                    (Step { needs_any, needs_none, first_point, ..band }, self.cost_of(kernel));
                self.add(kernel, step, Size::Launched(CHUNKS_LAUNCH + chunk)).cost =
                    cost * likely.min(length);
            }
            likely = likely.saturating_sub(length);
        }
    }

    fn launch(&mut self, step: Step) {
        self.list.push(Dispatch::single(Kernel::Launch, step));
    }

    fn add(&mut self, kernel: Kernel, step: Step, size: Size) -> &mut Dispatch {
        self.list.push_mut(Dispatch { size, ..Dispatch::single(kernel, step) })
    }
}
