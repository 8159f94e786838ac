//! The `gpu` backend: compute shaders that draw the CPU's bytes.

use wgpu::BufferUsages as Usage;

use super::Adapter;
use super::bindings::{self, Scratch, Slot};
use super::source::{Program, Source};
use super::step::{Atomics, Command, Kernel, QUEUES, Script, Size, Step, keeps_totals};
use super::store::{Plan, Store};
use super::tiles::{self, Sink, Tile, TileRenderer};
use super::variants::{Features, MAX_VARIANTS, Variants};
use crate::render::constants::BLEND;
use crate::setting::choice;
use crate::{Frame, Image, Renderer, Result};

choice! {
    /// How a [`GpuRenderer`] adds and multiplies. Both ways give the same bytes.
    pub enum Arithmetic {
        /// On the adapter's floating-point units, with fences against fusing and reordering.
        Fenced = "fenced",
        /// In integers alone: several times slower, but it trusts no rounding.
        Soft = "soft",
    }
}

/// Bytes for each pixel in one layer of the visibility buffer, and in the running totals.
const LAYER_BYTES: u64 = 8;
const TOTAL_BYTES: u64 = 20;

/// A system resets a GPU that spends about two seconds on one submission, so a long frame has many.
const PRIMITIVES_A_SUBMISSION: u64 = 1 << 23;

/// Sizes and offsets in bytes, in `Queues` of shaders/queue.wgsl. The buffer of indirect arguments
/// repeats its launches, and follows them with the gated ones.
pub(super) const LAUNCH_BYTES: u64 = 16;
pub(super) const FOUND: u64 = QUEUES as u64 * LAUNCH_BYTES;
pub(super) const ENTRIES: u64 = FOUND + 4;

/// Draws on a graphics adapter, to the same bytes as [`CpuRenderer`](crate::CpuRenderer).
///
/// Meshes and textures are uploaded once, so keep one renderer for many frames.
pub struct GpuRenderer {
    adapter: Adapter,
    arithmetic: Arithmetic,
    pub(super) atomics: Atomics,
    pub(super) store: Store,
    pub(super) primitives_a_submission: u64,
    layout: wgpu::BindGroupLayout,
    raster_module: wgpu::ShaderModule,
    shade_module: wgpu::ShaderModule,
    pipelines: Variants<(Kernel, u32), wgpu::ComputePipeline>,
    steps: Scratch,
    visibility: Scratch,
    queues: Scratch,
    launches: Scratch,
    totals: Scratch,
    pixels: Scratch,
}

impl GpuRenderer {
    /// The arithmetic in use.
    pub fn arithmetic(&self) -> Arithmetic {
        self.arithmetic
    }

    /// Makes no self-check. `edit` may change the shaders, so that a test can plant a fault.
    pub(super) fn unchecked(
        adapter: &Adapter,
        atomics: Atomics,
        arithmetic: Arithmetic,
        edit: impl Fn(Source) -> Source,
    ) -> Result<Self> {
        let compile = |program: Program| {
            edit(Source::of(program, arithmetic)).compile(&adapter.device, program.name())
        };
        let device = &adapter.device;
        let slots = [
            &[Slot::Uniform, Slot::ReadableBlock],
            &[Slot::Readable; 3][..],
            &[Slot::Texels],
            &[Slot::Writable; 4],
        ];
        Ok(Self {
            adapter: adapter.clone(),
            arithmetic,
            atomics,
            store: Store::new(adapter),
            primitives_a_submission: PRIMITIVES_A_SUBMISSION,
            layout: bindings::layout(device, wgpu::ShaderStages::COMPUTE, &slots.concat()),
            raster_module: compile(Program::Raster(atomics))?,
            shade_module: compile(Program::Shade)?,
            pipelines: Variants::new(if arithmetic == Arithmetic::Soft { 0 } else { MAX_VARIANTS }),
            steps: Scratch::new(device, "steps", Usage::STORAGE),
            visibility: Scratch::new(device, "visibility", Usage::STORAGE),
            queues: Scratch::new(device, "queue", Usage::STORAGE | Usage::COPY_SRC),
            launches: Scratch::new(device, "launches", Usage::INDIRECT),
            totals: Scratch::new(device, "totals", Usage::STORAGE),
            pixels: Scratch::new(device, "pixels", Usage::STORAGE | Usage::COPY_SRC),
        })
    }

    fn pipeline(&mut self, kernel: Kernel, kind: u32, features: Features) -> wgpu::ComputePipeline {
        // Soft arithmetic is so long that a driver takes seconds over each pipeline. It makes do
        // with the one rasterizer that can draw anything, and with one variant of each kernel.
        let is_fill = matches!(kernel, Kernel::FillAlone | Kernel::FillInTeams);
        let kernel = if is_fill && self.arithmetic == Arithmetic::Soft {
            Kernel::FillClipped
        } else {
            kernel
        };
        let (device, relevant) = (&self.adapter.device, kernel.relevant(kind));
        let general = Features::GENERAL.only(relevant);
        self.pipelines.get((kernel, relevant), features.only(relevant), general, |_, features| {
            device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(kernel.name()),
                layout: Some(&bindings::pipeline_layout(device, &[&self.layout])),
                module: if kernel.program(self.atomics) == Program::Shade {
                    &self.shade_module
                } else {
                    &self.raster_module
                },
                entry_point: Some(kernel.name()),
                compilation_options: wgpu::PipelineCompilationOptions {
                    constants: &features.constants(),
                    ..Default::default()
                },
                cache: None,
            })
        })
    }

    fn record(&mut self, frame: &Frame, plan: &Plan, tile: Tile) -> wgpu::CommandEncoder {
        let script = Script::new(frame, plan, tile, self.atomics);
        let device = &self.adapter.device.clone();
        self.steps.fill(&self.adapter, &script.steps);
        self.queues.reserve(device, ENTRIES + 4 * u64::from(QUEUES / 2 * script.queue_length));
        let gated = script.gated.map(|[x, y]| [x, y, 0, 0]);
        self.launches.fill(&self.adapter, &[&[[0; 4]; QUEUES as usize][..], &gated].concat());
        let groups = plan.batches.iter().map(|batch| {
            let uniforms = [self.store.lights.whole(), self.steps.block::<Step>()];
            let written =
                [&self.visibility, &self.queues, &self.totals, &self.pixels].map(Scratch::whole);
            let resources =
                uniforms.into_iter().chain(self.store.resources(&batch.page)).chain(written);
            bindings::bind(device, &self.layout, resources)
        });
        let groups: Vec<wgpu::BindGroup> = groups.collect();

        let (queues, launches) = (self.queues.buffer.clone(), self.launches.buffer.clone());
        let gated_launch = |index: usize| FOUND + index as u64 * LAUNCH_BYTES;
        let mut encoder = device.create_command_encoder(&Default::default());
        let mut unsubmitted: u64 = 0;
        for command in script.commands {
            if unsubmitted > self.primitives_a_submission {
                let next = device.create_command_encoder(&Default::default());
                self.adapter.queue.submit([std::mem::replace(&mut encoder, next).finish()]);
                unsubmitted = 0;
            }
            match command {
                Command::ClearLayer(sample) => {
                    let [start, length] = [sample.into(), tile.length()].map(|it| LAYER_BYTES * it);
                    encoder.clear_buffer(&self.visibility.buffer, start, Some(length));
                }
                Command::ClearQueues => encoder.clear_buffer(&queues, 0, Some(ENTRIES)),
                // A buffer cannot be both written by a dispatch and the source of its size.
                Command::Launch => encoder.copy_buffer_to_buffer(&queues, 0, &launches, 0, FOUND),
                // The flag, 0 or 1, becomes the third dimension of the gated dispatches.
                Command::Gate => (0..gated.len()).for_each(|index| {
                    encoder.copy_buffer_to_buffer(
                        &queues,
                        FOUND,
                        &launches,
                        gated_launch(index) + 8,
                        4,
                    );
                }),
                Command::Dispatch { kernel, features, batch, step, size } => {
                    unsubmitted +=
                        u64::from(kernel == Kernel::Sort) * u64::from(plan.batches[batch].work);
                    let mut pass = encoder.begin_compute_pass(&Default::default());
                    pass.set_pipeline(&self.pipeline(kernel, plan.batches[batch].kind, features));
                    pass.set_bind_group(0, &groups[batch], &[(step * size_of::<Step>()) as u32]);
                    match size {
                        Size::Known([x, y]) => pass.dispatch_workgroups(x, y, 1),
                        Size::OfQueue(queue) => pass.dispatch_workgroups_indirect(
                            &launches,
                            u64::from(queue) * LAUNCH_BYTES,
                        ),
                        Size::Gated(index) => {
                            pass.dispatch_workgroups_indirect(&launches, gated_launch(index))
                        }
                    }
                }
            }
        }
        encoder
    }
}

impl TileRenderer for GpuRenderer {
    fn adapter(&self) -> &Adapter {
        &self.adapter
    }

    fn draw_tiles(&mut self, frame: &Frame, mut sink: Option<Sink>) -> Result<()> {
        let plan = self.store.prepare(frame)?;
        let layer_bytes = if frame.uses(BLEND) { 3 * LAYER_BYTES } else { LAYER_BYTES };
        let total_bytes = if keeps_totals(frame) { TOTAL_BYTES } else { 0 };
        for tile in
            tiles::cut(frame, self.store.binding_size / layer_bytes.max(total_bytes) as usize)
        {
            let device = &self.adapter.device;
            self.visibility.reserve(device, layer_bytes * tile.length());
            self.totals.reserve(device, total_bytes * tile.length());
            self.pixels.reserve(device, 4 * tile.length());
            let encoder = self.record(frame, &plan, tile);
            match &mut sink {
                Some(sink) => sink(tile, &self.pixels.buffer, encoder)?,
                None => drop(self.adapter.queue.submit([encoder.finish()])),
            }
        }
        self.adapter.status()
    }
}

impl Renderer for GpuRenderer {
    fn describe(&self) -> String {
        let soft = if self.arithmetic == Arithmetic::Soft { ", soft arithmetic" } else { "" };
        format!("gpu ({}{soft})", self.adapter.name())
    }

    fn render(&mut self, frame: &Frame) -> Result<Image> {
        self.read_back(frame)
    }

    fn draw(&mut self, frame: &Frame) -> Result<()> {
        self.draw_and_wait(frame)
    }
}
