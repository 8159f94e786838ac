//! The sequence of dispatches that draws one tile on the `gpu` backend.
//!
//! For each sample: rasterize the opaque primitives; peel the translucent ones in front of them
//! layer by layer, shading each; then shade the opaque layer behind those.

use std::ops::Range;

use bytemuck::{Pod, Zeroable};

use super::source::Program;
use super::store::{Batch, Part, Plan};
use super::tiles::Tile;
use super::variants::Features;
use crate::Frame;
use crate::limits::MAX_LAYERS;
use crate::render::constants::*;
use crate::render::params::{FrameParams, bits_if, has, shader_struct};

shared! {
    /// Every workgroup has 2^6 threads.
    GROUP_BITS: u32 = 6;
    GROUP_SIZE: u32 = 1 << GROUP_BITS;
    /// Threads along the side of a square workgroup.
    GROUP_SIDE: u32 = GROUP_SIZE.isqrt();

    // Primitives are queued by size, and the larger they are the more threads share each.

    SMALL_QUEUE: u32 = 0;
    MEDIUM_QUEUE: u32 = 1;
    LARGE_QUEUE: u32 = 2;
    CLIPPED_QUEUE: u32 = 3;
    QUEUES: u32 = 4;
    /// Shading takes runs of this many samples, a thread for each.
    RUN: u32 = 8;
    RUN_QUEUE: u32 = SMALL_QUEUE;

    // The bits of `Step::role`.

    /// With 32-bit atomics, the rasterizer's second run, when the depths are known.
    FINDS_IDS: u32 = 1 << 0;
    /// Its sample is the pixel's first.
    FIRST_SAMPLE: u32 = 1 << 1;
    /// Its layer is the sample's nearest.
    FIRST_LAYER: u32 = 1 << 2;
    /// Its batch is the layer's first.
    FIRST_BATCH: u32 = 1 << 3;
    /// It finishes the pixel.
    LAST_STEP: u32 = 1 << 4;

    // These bits of the role lie above a draw's flags, and like those they specialise a pipeline.

    /// Another batch has drawn into the layer before it.
    LATER_BATCH: u32 = 1 << 29;
    /// Its batch has more than one part.
    MANY_PARTS: u32 = 1 << 30;
    /// A pixel takes more than one shading step.
    KEEPS_TOTALS: u32 = 1 << 31;
}

const FRAME_WORDS: usize = std::mem::offset_of!(FrameParams, lights) / 4;

shader_struct! {
    /// What one dispatch is to do.
    struct Step {
        /// See `Frame::centre`.
        centre: [i32; 2],
        /// The tile's first pixel, its size and its stride.
        corner: [u32; 2],
        size: [u32; 2],
        stride: u32,
        role: u32,
        /// The batch's parts, and how many primitives they have.
        first_part: u32,
        parts: u32,
        work: u32,
        /// The sample at which this layer starts in the visibility buffer. The opaque one is at zero.
        layer: u32,
        previous_layer: u32,
        queue: u32,
        queue_length: u32,
        padding_0: u32,
        /// For each queue, the power of two that gives the threads in a team.
        team_bits: [u32; QUEUES as usize],
        part: Part,
        /// `FrameParams` without its lights.
        frame: [u32; FRAME_WORDS],
        padding: [u32; 16],
    }
}

/// How many bits an atomic of the visibility buffer has. See shaders/visibility/.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Atomics {
    /// 32, which every adapter has.
    Narrow,
    /// 64.
    Wide,
}

impl Atomics {
    pub const WIDE_FEATURES: wgpu::Features =
        wgpu::Features::SHADER_INT64.union(wgpu::Features::SHADER_INT64_ATOMIC_ALL_OPS);
}

impl std::fmt::Display for Atomics {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(if *self == Self::Wide { "64-bit" } else { "32-bit" })
    }
}

/// An entry point of the shaders.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kernel {
    Sort,
    Launch,
    FillAlone,
    FillInTeams,
    FillClipped,
    FindRuns,
    ShadeRuns,
}

impl Kernel {
    pub fn name(self) -> &'static str {
        match self {
            Self::Sort => "sort",
            Self::Launch => "launch",
            Self::FillAlone => "fill_alone",
            Self::FillInTeams => "fill_in_teams",
            Self::FillClipped => "fill_clipped",
            Self::FindRuns => "find_runs",
            Self::ShadeRuns => "shade_runs",
        }
    }

    pub fn program(self, atomics: Atomics) -> Program {
        match self {
            Self::FindRuns | Self::ShadeRuns => Program::Shade,
            _ => Program::Raster(atomics),
        }
    }

    /// The costly flag bits that it looks at, for a batch of this kind.
    pub fn relevant(self, kind: u32) -> u32 {
        let shapes = LINES | POINTS | MANY_PARTS;
        match self {
            Self::Sort => shapes | MAY_CLIP | SECTIONED,
            Self::Launch => 0,
            Self::FindRuns => SRGB | KEEPS_TOTALS,
            Self::ShadeRuns => !(CUTOUT | MAY_CLIP | SECTIONED | LATER_BATCH),
            _ => {
                shapes
                    | BLEND
                    | LATER_BATCH
                    | bits_if(self == Self::FillClipped, SECTIONED)
                    | bits_if(has(kind, CUTOUT), CUTOUT | COLORED | TEXTURED)
            }
        }
    }
}

/// How many workgroups a dispatch has.
#[derive(Clone, Copy)]
pub(super) enum Size {
    Known([u32; 2]),
    /// As many as this queue needs.
    OfQueue(u32),
    /// Those of `Script::gated[_]`, or none if the last translucent layer was empty.
    Gated(usize),
}

pub(super) enum Command {
    /// Empties the visibility buffer's layer that starts at this sample.
    ClearLayer(u32),
    ClearQueues,
    /// Makes the queues' launches available to the dispatches after it.
    Launch,
    /// Notes whether the layer just shaded was empty.
    Gate,
    Dispatch {
        kernel: Kernel,
        features: Features,
        batch: usize,
        step: usize,
        size: Size,
    },
}

pub(super) struct Script<'a> {
    plan: &'a Plan,
    atomics: Atomics,
    /// For each batch.
    features: Vec<Features>,
    pub steps: Vec<Step>,
    pub commands: Vec<Command>,
    /// The workgroups that sort the largest translucent batch, and those that find its runs.
    pub gated: [[u32; 2]; 2],
    pub queue_length: u32,
}

pub(super) fn keeps_totals(frame: &Frame) -> bool {
    frame.uses(BLEND) || frame.samples.len() > 1
}

impl<'a> Script<'a> {
    pub fn new(frame: &Frame, plan: &'a Plan, tile: Tile, atomics: Atomics) -> Self {
        let first_translucent = plan.batches.partition_point(|it| !it.is_translucent());
        let (opaque, translucent) = (0..first_translucent, first_translucent..plan.batches.len());
        let most_work = |batches: &[Batch]| batches.iter().map(|it| it.work).max().unwrap_or(0);
        let features = plan.batches.iter().map(|batch| {
            let flags = plan.parts_of(batch).iter().map(|part| part.draw.flags);
            Features::of(flags.chain(batch.parts.is_empty().then_some(frame.params.flags)))
                .with(frame.params.flags & SRGB)
        });
        let mut script = Self {
            plan,
            atomics,
            features: features.collect(),
            steps: Vec::new(),
            commands: Vec::new(),
            gated: [
                [most_work(&plan.batches[translucent.clone()]).div_ceil(GROUP_SIZE), 1],
                [tile.size[0].div_ceil(RUN), tile.size[1]].map(|it| it.div_ceil(GROUP_SIDE)),
            ],
            queue_length: most_work(&plan.batches).max(tile.length() as u32 / RUN),
        };
        let layers = if translucent.is_empty() { 0 } else { MAX_LAYERS as u32 };
        // Each thread repeats the set-up, so it should get several columns, yet not very many.
        let large_team_bits = tile.size[0].ilog2().clamp(5, 10) - 2;
        let layer_length = tile.length() as u32;
        let totals = bits_if(keeps_totals(frame), KEEPS_TOTALS);
        for (sample, &offset) in frame.samples.iter().enumerate() {
            let base = Step {
                centre: frame.centre(offset),
                corner: tile.corner,
                size: tile.size,
                stride: tile.stride(),
                role: totals | bits_if(sample == 0, FIRST_SAMPLE),
                queue_length: script.queue_length,
                frame: bytemuck::pod_read_unaligned(
                    &bytemuck::bytes_of(&frame.params)[..4 * FRAME_WORDS],
                ),
                team_bits: [0, 3, large_team_bits, large_team_bits],
                ..Step::zeroed()
            };
            script.rasterize(opaque.clone(), base, false);
            for layer in 0..layers {
                let peeled = Step {
                    role: base.role | bits_if(layer == 0, FIRST_LAYER),
                    layer: (1 + layer % 2) * layer_length,
                    previous_layer: (2 - layer % 2) * layer_length,
                    ..base
                };
                script.rasterize(translucent.clone(), peeled, layer > 0);
                script.shade(translucent.clone(), peeled, layer > 0);
                script.commands.push(Command::Gate);
            }
            let is_last = sample + 1 == frame.samples.len();
            let role = base.role | bits_if(layers == 0, FIRST_LAYER) | bits_if(is_last, LAST_STEP);
            script.shade(opaque.clone(), Step { role, ..base }, false);
        }
        script
    }

    fn rasterize(&mut self, batches: Range<usize>, base: Step, is_gated: bool) {
        self.commands.push(Command::ClearLayer(base.layer));
        for batch in batches.clone().filter(|&it| self.plan.batches[it].work > 0) {
            let base =
                Step { role: base.role | bits_if(batch != batches.start, LATER_BATCH), ..base };
            let threads = Size::Known([self.plan.batches[batch].work.div_ceil(GROUP_SIZE), 1]);
            self.fill_queues(
                Kernel::Sort,
                batch,
                base,
                if is_gated { Size::Gated(0) } else { threads },
            );
            let queues =
                if self.features[batch].may_have(MAY_CLIP) { QUEUES } else { CLIPPED_QUEUE };
            let roles: &[u32] = if self.atomics == Atomics::Wide { &[0] } else { &[0, FINDS_IDS] };
            for (role, queue) in roles.iter().flat_map(|role| (0..queues).map(move |it| (role, it)))
            {
                let kernel = match queue {
                    SMALL_QUEUE => Kernel::FillAlone,
                    CLIPPED_QUEUE => Kernel::FillClipped,
                    _ => Kernel::FillInTeams,
                };
                let step = Step { role: base.role | role, queue, ..base };
                self.dispatch(kernel, batch, step, Size::OfQueue(queue));
            }
        }
    }

    fn shade(&mut self, batches: Range<usize>, base: Step, is_gated: bool) {
        let size = if is_gated { Size::Gated(1) } else { Size::Known(self.gated[1]) };
        self.fill_queues(Kernel::FindRuns, batches.start, base, size);
        for batch in batches.clone() {
            let role = base.role | bits_if(batch == batches.start, FIRST_BATCH);
            self.dispatch(
                Kernel::ShadeRuns,
                batch,
                Step { role, queue: RUN_QUEUE, ..base },
                Size::OfQueue(RUN_QUEUE),
            );
        }
    }

    fn fill_queues(&mut self, kernel: Kernel, batch: usize, step: Step, size: Size) {
        self.commands.push(Command::ClearQueues);
        self.dispatch(kernel, batch, step, size);
        self.dispatch(Kernel::Launch, batch, step, Size::Known([1, 1]));
        self.commands.push(Command::Launch);
    }

    fn dispatch(&mut self, kernel: Kernel, batch: usize, base: Step, size: Size) {
        let Batch { parts, work, .. } = &self.plan.batches[batch];
        let role = base.role | bits_if(parts.len() > 1, MANY_PARTS);
        let part = self
            .plan
            .parts_of(&self.plan.batches[batch])
            .first()
            .copied()
            .unwrap_or(Part::zeroed());
        let features = self.features[batch].with(role & (LATER_BATCH | MANY_PARTS | KEEPS_TOTALS));
        self.commands.push(Command::Dispatch {
            kernel,
            features,
            batch,
            step: self.steps.len(),
            size,
        });
        self.steps.push(Step {
            role,
            first_part: parts.start,
            parts: parts.len() as u32,
            work: *work,
            part,
            ..base
        });
    }
}
