//! The sequence of dispatches that draws one tile on the `gpu` backend.
//!
//! First the visibility pass, for what is opaque. Then band by band: the translucent primitives in
//! front of that, and the shading. A frame with nothing translucent has one band.

use bytemuck::{Pod, Zeroable};

use super::super::source::Atomics;
use super::super::tiles::{LARGEST, Tile};
use super::super::variants::Variant;
use super::pipelines::{Kernel, PipelineKey};
use super::plan::{Group, Part, Plan};
use crate::Frame;
use crate::render::constants::shared;
use crate::render::features::*;
use crate::render::params::{FrameParams, MaterialParams, shader_struct};

shared! {
    /// Every workgroup has 2^6 threads.
    GROUP_BITS: u32 = 6;
    GROUP_SIZE: u32 = 1 << GROUP_BITS;
    /// Shading takes runs of this many pixels, a thread for each.
    RUN: u32 = 8;
    /// Up to this many lights are held in registers. More would not fit in AMD's scalar registers.
    FEW_LIGHTS: u32 = 2;
    /// Each light that casts shadows has up to six maps.
    SHADOW_VIEW_SLOTS: u32 = 6 * crate::limits::MAX_SHADOWS as u32;
    MAX_LAYERS: u32 = crate::limits::MAX_LAYERS as u32;

    /// The rasterizer marks the blocks that it draws in, which have 2^4 pixels a side.
    MARK_BITS: u32 = 4;
    MARKS: u32 = (LARGEST[0] >> MARK_BITS) * LARGEST[1].div_ceil(1 << MARK_BITS);

    QUEUES: u32 = MAX_KINDS + 2;
    /// The rasterizer's first queues are for the size classes. Each has 2^3 times the threads of
    /// the one before it. The next is for what must be clipped.
    SIZE_CLASSES: u32 = 5;
    CLASS_BITS: u32 = 3;
    CLIPPED_QUEUE: u32 = SIZE_CLASSES;
    /// Shading's first queues are for runs that show one kind of material. The next is for those
    /// that show several, and the last for those with translucent layers.
    MAX_KINDS: u32 = super::plan::MAX_KINDS;
    MIXED_QUEUE: u32 = MAX_KINDS;
    LAYERED_QUEUE: u32 = MAX_KINDS + 1;
}

const FRAME_WORDS: usize = std::mem::offset_of!(FrameParams, lights) / 4;

shader_struct! {
    /// What one dispatch is to do.
    struct Step {
        /// The tile's first pixel, at which its buffers start.
        tile_corner: [u32; 2],
        /// The first pixel and the size of what the step draws: the tile, or a band of it.
        corner: [u32; 2],
        size: [u32; 2],
        /// Pixels from one row of a buffer to the next.
        stride: u32,
        flags: u32,
        /// The batch to rasterize, and the start and length of the range of its primitives to draw.
        batch: u32,
        first_work: u32,
        work: u32,
        /// The length of the table of parts.
        parts: u32,
        /// The queue to shade, and the capacity of every queue.
        queue: u32,
        queue_length: u32,
        /// How many of the queues are size classes.
        size_classes: u32,
        /// The level of the backdrop to make.
        level: u32,
        /// Where the depths start in the table of a prepass, and the filter to run over that table.
        first_word: u32,
        which_filter: u32,
        padding_before_part: [u32; 2],
        /// The step's only part and that part's material, used when `MANY_PARTS` is not set.
        part: Part,
        material: MaterialParams,
        /// `FrameParams` without its lights.
        frame: [u32; FRAME_WORDS],
        padding: [u32; 4],
    }
}

impl Step {
    /// Fills in the fields that are known only once the frame's textures and tables are uploaded.
    pub fn completed(self, part: Part, material: MaterialParams, frame: &FrameParams) -> Self {
        let frame = bytemuck::pod_read_unaligned(&bytemuck::bytes_of(frame)[..4 * FRAME_WORDS]);
        Self { part, material, frame, ..self }
    }
}

/// How many workgroups a dispatch has.
#[derive(Clone, Copy)]
pub(crate) enum Size {
    Known([u32; 2]),
    /// As many as this queue needs. `QUEUES` stands for all the size classes.
    OfQueue(u32),
}

/// A thread for each run of what a step draws.
fn runs_of(step: Step) -> Size {
    Size::Known([step.size[0].div_ceil(2 * RUN), step.size[1].div_ceil(GROUP_SIZE / 2)])
}

/// A thread for each texel of a table.
fn texels_of(size: [u32; 2]) -> Size {
    Size::Known(size.map(|it| it.div_ceil(8)))
}

pub(crate) struct Dispatch {
    pub pipeline: PipelineKey,
    pub size: Size,
    pub step: Step,
    /// The draw whose part and material the step is to carry.
    pub draw: usize,
}

/// How much is drawn at once.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    /// The most bytes in one buffer that a shader binds.
    pub binding_size: usize,
    /// Primitives that are culled by one dispatch, which bounds the queues.
    pub slice: u32,
    /// A system resets a GPU that spends about two seconds on one submission, so a long frame is
    /// split into submissions of about this many primitives.
    pub primitives_a_submission: u32,
}

pub(crate) struct DispatchList<'a> {
    frame: &'a Frame,
    plan: &'a Plan,
    atomics: Atomics,
    slice: u32,
    /// The fields that all of the tile's steps start from.
    base: Step,
    pub dispatches: Vec<Dispatch>,
}

impl<'a> DispatchList<'a> {
    pub fn new(frame: &'a Frame, plan: &'a Plan, tile: Tile, atomics: Atomics, slice: u32) -> Self {
        let base = Step {
            tile_corner: tile.corner,
            corner: tile.corner,
            size: tile.size,
            stride: tile.stride(),
            flags: bits_if(frame.samples.len() == 4, FOUR_SAMPLES)
                | bits_if(frame.shades_pixels, PER_PIXEL)
                | bits_if(plan.kinds.len() > 1, MANY_KINDS),
            parts: frame.draws.len() as u32,
            queue_length: plan.all.primitives.min(slice).max(tile.length() as u32 / RUN),
            ..Step::zeroed()
        };
        Self { frame, plan, atomics, slice, base, dispatches: Vec::new() }
    }

    pub fn queue_length(&self) -> u32 {
        self.base.queue_length
    }

    /// The visibility pass. With 32-bit atomics, leaving out the ids halves the work.
    pub fn find_opaque(mut self, finds_ids: bool) -> Self {
        self.rasterize([0, 1], self.base, finds_ids);
        self
    }

    /// All that follows the visibility pass, in bands of `rows`.
    pub fn shade(mut self, rows: u32) -> Self {
        let Step { corner: [left, top], size: [width, height], .. } = self.base;
        for first in (0..height).step_by(rows as usize) {
            let size = [width, rows.min(height - first)];
            let band = Step { corner: [left, top + first], size, ..self.base };
            self.rasterize([2, 3], band, true);
            self.shade_band(band);
        }
        self.add(Kernel::Erase, Group::EMPTY, self.base, runs_of(self.base));
        self
    }

    /// Makes each of a backdrop's `levels` from the one before it.
    pub fn halve(mut self, levels: &[[u32; 2]]) -> Self {
        for (level, pair) in (1..).zip(levels.windows(2)) {
            let step = Step { level, size: pair[0], ..self.base };
            self.add(Kernel::Halve, Group::EMPTY, step, texels_of(pair[1]));
        }
        self
    }

    /// Moves the depths that the visibility pass has left to a table, from `first_word` on.
    pub fn keep_depths(mut self, first_word: usize) -> Self {
        let step = Step { first_word: first_word as u32, ..self.base };
        self.add(Kernel::KeepDepths, Group::EMPTY, step, texels_of(step.size));
        self
    }

    /// Runs a filter over the whole table of the frame's depths.
    pub fn filter(mut self, which_filter: u32) -> Self {
        let step = Step { which_filter, size: self.frame.size, ..self.base };
        self.add(Kernel::RunFilter, Group::EMPTY, step, texels_of(step.size));
        self
    }

    fn rasterize(&mut self, batches: [u32; 2], band: Step, finds_ids: bool) {
        let has_second_run = self.atomics == Atomics::Narrow && finds_ids;
        for run in [0].into_iter().chain(has_second_run.then_some(FINDS_IDS)) {
            for batch in batches {
                let group = self.plan.batches[batch as usize];
                for first_work in (0..group.primitives).step_by(self.slice as usize) {
                    let work = self.slice.min(group.primitives - first_work);
                    let (flags, size_classes) = (band.flags | run, SIZE_CLASSES);
                    self.rasterize_slice(
                        group,
                        Step { flags, batch, first_work, work, size_classes, ..band },
                    );
                }
            }
        }
    }

    fn rasterize_slice(&mut self, group: Group, step: Step) {
        let threads = Size::Known([step.work.div_ceil(GROUP_SIZE), 1]);
        self.add(Kernel::Cull, group, step, threads);
        self.launch(step);
        self.add(Kernel::Fill, group, step, Size::OfQueue(QUEUES));
        if group.variant.may_have(Word::Draw, MAY_CLIP) {
            self.add(Kernel::CullClipped, group, step, Size::OfQueue(CLIPPED_QUEUE));
            self.launch(step);
            self.add(Kernel::FillClipped, group, step, Size::OfQueue(QUEUES));
        }
    }

    fn shade_band(&mut self, band: Step) {
        let plan = self.plan;
        self.add(Kernel::Classify, Group::EMPTY, band, runs_of(band));
        self.launch(band);
        let kinds = (0..).zip(plan.kinds.iter().copied());
        let mixed = (plan.kinds.len() > 1).then_some((MIXED_QUEUE, plan.opaque));
        for (queue, group) in kinds.chain(mixed) {
            self.add(Kernel::ShadeOpaque, group, Step { queue, ..band }, Size::OfQueue(queue));
        }
        if plan.has_layers() {
            let step = Step { queue: LAYERED_QUEUE, ..band };
            self.add(Kernel::ShadeLayers, plan.all, step, Size::OfQueue(LAYERED_QUEUE));
        }
    }

    fn launch(&mut self, step: Step) {
        self.add(Kernel::Launch, Group::EMPTY, step, Size::Known([1, 1]));
    }

    fn add(&mut self, kernel: Kernel, group: Group, step: Step, size: Size) {
        let FrameParams { flags: frame_flags, light_count, .. } = self.frame.params;
        let flags = step.flags | bits_if(group.draws > 1, MANY_PARTS);
        let variant = match group.draws {
            0 => Variant::EMPTY.with(Word::Material, frame_flags),
            _ => group.variant,
        };
        let lights = if light_count <= FEW_LIGHTS { light_count } else { 0 };
        let pipeline =
            PipelineKey::new(kernel, variant.with(Word::Step, flags).with_lights(lights));
        let step = Step { flags, ..step };
        self.dispatches.push(Dispatch { pipeline, size, step, draw: group.last_draw });
    }
}
