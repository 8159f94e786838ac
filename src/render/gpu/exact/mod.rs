//! The `gpu` backend: compute shaders that draw the CPU's bytes. ARCHITECTURE.md follows a frame.

mod backdrop;
pub(super) mod dispatches;
pub(super) mod geometry;
pub(super) mod pipelines;
pub(super) mod plan;
mod prepass;

use std::sync::Arc;

use bytemuck::Zeroable;
use wgpu::BufferUsages as Usage;

use super::Adapter;
use super::bindings::{self, Scratch};
use super::materials::Materials;
use super::pool::Lease;
use super::source::{Atomics, Source};
use super::tiles::{self, Sink, Tile, TileRenderer};
use crate::render::constants::{FARTHEST, NO_ID};
use crate::render::params::ShadowView;
use crate::render::visibility::Visibility;
use crate::setting::choice;
use crate::{Frame, Image, Renderer, Result};
use dispatches::{DispatchList, Limits, MARKS, MAX_LAYERS, QUEUES, SHADOW_VIEW_SLOTS, Size, Step};
use geometry::Geometry;
use pipelines::{Kernel, PipelineKey, Pipelines, Specialiser};
use plan::{Part, Plan};
use prepass::Prepasses;

choice! {
    /// How a [`GpuRenderer`] adds and multiplies. Both ways give the same bytes.
    pub enum Arithmetic {
        /// On the adapter's floating-point units, with fences against fusing and reordering.
        Fenced = "fenced",
        /// In integers alone: several times slower, but independent of how the adapter rounds.
        Soft = "soft",
    }
}

/// Bytes of one fragment, and of one indirect dispatch's arguments.
const FRAGMENT_BYTES: u64 = 8;
const LAUNCH_BYTES: u64 = 16;

/// Offsets in `Queues` of shaders/gpu/queue.wgsl.
pub(super) const MARKS_START: u64 = 3 * 4 * QUEUES as u64;
pub(super) const ENTRIES_START: u64 = MARKS_START + 4 * MARKS as u64;

/// Draws on a graphics adapter, to the same bytes as [`CpuRenderer`](crate::CpuRenderer).
///
/// Meshes and textures are uploaded once, so keep one renderer for many frames.
pub struct GpuRenderer {
    adapter: Adapter,
    arithmetic: Arithmetic,
    pub(super) atomics: Atomics,
    pub(super) limits: Limits,
    pipelines: Arc<Pipelines>,
    specialiser: Specialiser,
    pub(super) geometry: Geometry,
    pub(super) materials: Materials,
    parts: Scratch,
    shadow_views: Scratch,
    steps: Scratch,
    queues: Scratch,
    launches: Scratch,
    /// `visibility` and `layers` are all zeros between tiles. The shaders erase what they have
    /// drawn.
    visibility: Scratch,
    layers: Scratch,
    pixels: Scratch,
    /// Where a table is made, since a shader cannot write to the pool.
    table: Scratch,
    prepasses: Prepasses,
    /// The backdrop's place in the pool, and how many words that has room for.
    backdrop: Option<(Lease, usize)>,
}

/// A frame whose meshes, textures and tables are on the adapter.
struct Uploaded<'a> {
    frame: &'a Frame,
    plan: Plan,
    parts: Vec<Part>,
    /// Whether specialised pipelines may be compiled for this frame.
    is_specialised: bool,
}

impl GpuRenderer {
    /// The arithmetic in use.
    pub fn arithmetic(&self) -> Arithmetic {
        self.arithmetic
    }

    /// Makes a renderer without running the self-check. `edit` may change the shaders, so that a
    /// test can plant a fault.
    pub(super) fn unchecked(
        adapter: &Adapter,
        atomics: Atomics,
        arithmetic: Arithmetic,
        edit: impl Fn(Source) -> Source,
    ) -> Result<Self> {
        let device = &adapter.device;
        let pipelines = Pipelines::of(adapter, atomics, |it| edit(Source::of(it, arithmetic)))?;
        let (binding_size, slice) = (adapter.binding_size(), 1 << 20);
        let mut shadow_views = Scratch::new(device, "shadow views", Usage::UNIFORM);
        shadow_views.reserve(device, u64::from(SHADOW_VIEW_SLOTS) * size_of::<ShadowView>() as u64);
        Ok(Self {
            adapter: adapter.clone(),
            arithmetic,
            atomics,
            limits: Limits { binding_size, slice, primitives_a_submission: 1 << 23 },
            pipelines,
            specialiser: Specialiser::new(arithmetic),
            geometry: Geometry::new(adapter),
            materials: Materials::new(adapter),
            parts: Scratch::new(device, "parts", Usage::STORAGE),
            shadow_views,
            steps: Scratch::new(device, "steps", Usage::STORAGE),
            queues: Scratch::new(device, "queues", Usage::STORAGE),
            launches: Scratch::new(device, "launches", Usage::STORAGE | Usage::INDIRECT),
            visibility: Scratch::new(device, "visibility", Usage::STORAGE | Usage::COPY_SRC),
            layers: Scratch::new(device, "layers", Usage::STORAGE),
            pixels: Scratch::new(device, "pixels", Usage::STORAGE | Usage::COPY_SRC),
            table: Scratch::new(device, "table", Usage::STORAGE | Usage::COPY_SRC),
            prepasses: Prepasses::default(),
            backdrop: None,
        })
    }

    fn tiles(&self, frame: &Frame) -> Vec<Tile> {
        tiles::cut(frame, self.limits.binding_size / pixel_bytes(frame) as usize)
    }

    /// How many rows of a tile there is room for in the buffer of translucent layers.
    fn band_rows(&self, frame: &Frame, plan: &Plan, tile: Tile) -> u32 {
        let row_bytes = u64::from(tile.stride() * MAX_LAYERS) * pixel_bytes(frame);
        let room = (self.limits.binding_size as u64 / row_bytes).max(1) as u32;
        if plan.has_layers() { room.min(tile.size[1]) } else { tile.size[1] }
    }

    fn list<'a>(&self, frame: &'a Frame, plan: &'a Plan, tile: Tile) -> DispatchList<'a> {
        DispatchList::new(frame, plan, tile, self.atomics, self.limits.slice)
    }

    fn whole_list<'a>(&self, frame: &'a Frame, plan: &'a Plan, tile: Tile) -> DispatchList<'a> {
        self.list(frame, plan, tile).find_opaque(true).shade(self.band_rows(frame, plan, tile))
    }

    /// The pipeline of each dispatch of a frame's first tile. The other tiles have the same.
    fn pipeline_keys(&self, frame: &Frame, plan: &Plan) -> Vec<PipelineKey> {
        let list = self.whole_list(frame, plan, self.tiles(frame)[0]);
        let levels = frame.backdrop.as_ref().map_or(&[][..], |it| &it.levels);
        let own = list.halve(levels).dispatches.into_iter().map(|it| it.pipeline);
        let behind = frame
            .backdrop
            .iter()
            .flat_map(|it| self.pipeline_keys(&it.frame, &Plan::new(&it.frame)));
        let before = frame.prepasses.iter().flat_map(|it| self.prepass_keys(it));
        own.chain(behind).chain(before).collect()
    }

    /// The pipelines that would serve `frame` best, and have not been compiled.
    fn lacking(&self, frame: &Frame, plan: &Plan) -> Vec<PipelineKey> {
        let keys = self.pipeline_keys(frame, plan).into_iter();
        let keys = keys.map(|key| self.specialiser.choose(key, true));
        keys.filter(|it| !self.pipelines.has(*it)).collect()
    }

    /// Whether pipelines may be compiled for `frame` and its tables alone.
    fn may_specialise(&mut self, frame: &Frame, plan: &Plan) -> bool {
        self.specialiser.allows(self.lacking(frame, plan))
    }

    /// A task that compiles the pipelines that `frame` lacks, or `None` if it lacks none. The task
    /// may run on another thread.
    #[cfg(feature = "viewer")]
    pub(crate) fn preparation(&self, frame: &Frame) -> Option<impl FnOnce() + Send + use<>> {
        let (lacking, pipelines) = (self.lacking(frame, &Plan::new(frame)), self.pipelines.clone());
        (!lacking.is_empty())
            .then_some(move || lacking.into_iter().for_each(|it| drop(pipelines.get(it))))
    }

    fn upload<'a>(
        &mut self,
        frame: &'a Frame,
        plan: Plan,
        is_specialised: bool,
    ) -> Result<Uploaded<'a>> {
        self.materials.upload(&self.adapter, frame)?;
        for (product, address) in self.prepasses.addresses() {
            *product.address(&mut self.materials.frame) = address;
        }
        self.geometry.upload(&self.adapter, frame)?;
        let parts = plan.parts(frame, &self.geometry);
        self.parts.fill(&self.adapter, &parts);
        Ok(Uploaded { frame, plan, parts, is_specialised })
    }

    fn draw_uploaded(&mut self, scene: &Uploaded, mut sink: Option<Sink>) -> Result<()> {
        let frame = scene.frame;
        for tile in self.tiles(frame) {
            self.pixels.reserve(&self.adapter.device, 4 * tile.length());
            if scene.plan.has_layers() {
                let pixels = tile.stride() * self.band_rows(frame, &scene.plan, tile);
                let size = u64::from(pixels * MAX_LAYERS) * pixel_bytes(frame);
                self.layers.reserve(&self.adapter.device, size);
            }
            let encoder = self.record(scene, tile, self.whole_list(frame, &scene.plan, tile));
            match &mut sink {
                Some(sink) => sink(tile, &self.pixels.buffer, encoder)?,
                None => drop(self.adapter.queue.submit([encoder.finish()])),
            }
        }
        self.adapter.status()
    }

    /// `output` is the buffer for binding 10.
    fn bind(&self, output: &Scratch) -> wgpu::BindGroup {
        let (materials, geometry) = (&self.materials, &self.geometry);
        let read = [
            materials.lights.whole(),
            self.steps.block::<Step>(),
            self.parts.whole(),
            materials.table.whole(),
        ];
        let pools = [&materials.texels, &geometry.corners, &geometry.vertices];
        let pools = pools.map(|it| wgpu::BindingResource::TextureView(&it.view));
        let written = [&self.queues, &self.visibility, &self.layers, output].map(Scratch::whole);
        let resources = read
            .into_iter()
            .chain(pools)
            .chain(written)
            .chain([materials.maps.whole(), self.shadow_views.whole()]);
        bindings::bind(&self.adapter.device, &self.pipelines.layout, resources)
    }

    /// All the dispatches share one pass, unless there is too much work for one submission.
    fn record(&mut self, scene: &Uploaded, tile: Tile, list: DispatchList) -> wgpu::CommandEncoder {
        let (device, visibility_bytes) =
            (&self.adapter.device.clone(), pixel_bytes(scene.frame) * tile.length());
        self.visibility.reserve(device, visibility_bytes);
        self.queues.reserve(device, ENTRIES_START + 4 * u64::from(QUEUES * list.queue_length()));
        let steps = list.dispatches.iter().map(|it| {
            let part = scene.parts.get(it.draw).copied().unwrap_or(Part::zeroed());
            let material = self.materials.rows.get(part.draw.material as usize);
            it.step.completed(
                part,
                material.copied().unwrap_or(Zeroable::zeroed()),
                &self.materials.frame,
            )
        });
        self.steps.fill(&self.adapter, &steps.collect::<Vec<Step>>());
        let (for_launch, for_others) = (self.bind(&self.launches), self.bind(&self.pixels));
        let for_table = std::cell::LazyCell::new(|| self.bind(&self.table));

        let mut encoder = device.create_command_encoder(&Default::default());
        encoder.clear_buffer(&self.queues.buffer, MARKS_START, Some(ENTRIES_START - MARKS_START));
        let (mut pass, mut unsubmitted) = (encoder.begin_compute_pass(&Default::default()), 0);
        for (index, dispatch) in list.dispatches.iter().enumerate() {
            let key = dispatch.pipeline;
            if key.kernel == Kernel::Cull {
                if unsubmitted >= self.limits.primitives_a_submission {
                    drop(pass);
                    self.adapter.queue.submit([encoder.finish()]);
                    encoder = device.create_command_encoder(&Default::default());
                    (pass, unsubmitted) = (encoder.begin_compute_pass(&Default::default()), 0);
                }
                unsubmitted += dispatch.step.work;
            }
            let is_allowed = scene.is_specialised || self.pipelines.has(key);
            pass.set_pipeline(&self.pipelines.get(self.specialiser.choose(key, is_allowed)));
            let group = match key.kernel {
                Kernel::Launch => &for_launch,
                kernel if kernel.makes_table() => &*for_table,
                _ => &for_others,
            };
            pass.set_bind_group(0, group, &[(index * size_of::<Step>()) as u32]);
            match dispatch.size {
                Size::Known([x, y]) => pass.dispatch_workgroups(x, y, 1),
                Size::OfQueue(queue) => pass.dispatch_workgroups_indirect(
                    &self.launches.buffer,
                    u64::from(queue) * LAUNCH_BYTES,
                ),
            }
        }
        drop(pass);
        encoder
    }

    /// The depths, and if asked the ids, of what is opaque, with nothing lit.
    pub(crate) fn visibility(&mut self, frame: &Frame, has_ids: bool) -> Result<Visibility> {
        let (plan, samples) = (Plan::new(frame), frame.samples.len());
        let is_specialised = self.may_specialise(frame, &plan);
        let scene = self.upload(frame, plan, is_specialised)?;
        let mut output = Visibility::new(frame, has_ids);
        for tile in self.tiles(frame) {
            let list = self.list(frame, &scene.plan, tile).find_opaque(has_ids);
            let (encoder, size) =
                (self.record(&scene, tile, list), pixel_bytes(frame) * tile.length());
            bindings::read(&self.adapter, &self.visibility.buffer, size, encoder, |bytes| {
                let fragments: &[[u32; 2]] = bytemuck::cast_slice(bytes);
                let rows = fragments.chunks(tile.stride() as usize * samples);
                let [left, top] = tile.corner.map(|it| it as usize);
                for (y, row) in rows.enumerate() {
                    for (index, &[rank, depth]) in
                        row[..tile.size[0] as usize * samples].iter().enumerate()
                    {
                        let (depth, id) =
                            (f32::from_bits(depth).max(FARTHEST), NO_ID - rank as i32);
                        output.set([left + index / samples, top + y], index % samples, depth, id);
                    }
                }
            })?;
            let mut encoder = self.adapter.device.create_command_encoder(&Default::default());
            encoder.clear_buffer(&self.visibility.buffer, 0, Some(size));
            self.adapter.queue.submit([encoder.finish()]);
        }
        Ok(output)
    }
}

/// Bytes of a pixel's fragments in one layer.
fn pixel_bytes(frame: &Frame) -> u64 {
    FRAGMENT_BYTES * frame.samples.len() as u64
}

impl TileRenderer for GpuRenderer {
    fn adapter(&self) -> &Adapter {
        &self.adapter
    }

    fn draw_tiles(&mut self, frame: &Frame, sink: Option<Sink>) -> Result<()> {
        let plan = Plan::new(frame);
        let is_specialised = self.may_specialise(frame, &plan);
        self.draw_prepasses(frame, is_specialised)?;
        let backdrop = frame.backdrop.as_ref().map(|it| self.draw_backdrop(it, is_specialised));
        let (backdrop, scene) = (backdrop.transpose()?, self.upload(frame, plan, is_specialised)?);
        if let Some(address) = backdrop {
            self.materials.frame.backdrop_texels = address;
        }
        self.draw_uploaded(&scene, sink)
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
