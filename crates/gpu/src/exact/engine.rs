//! Carries out a [`Schedule`]: uploads what it needs, and records its dispatches.

use std::collections::hash_map::Entry as MapEntry;
use std::sync::Arc;

use bytemuck::Zeroable;
use foldhash::HashMap;
use samepix_stages::constants::{FARTHEST, NO_ID};
use samepix_stages::frame::FrameData;
use samepix_stages::geometry::Geometry;
use samepix_stages::outputs::{Canvas, Pass};
use samepix_stages::params::{DrawParams, FrameParams, Outlook};
use samepix_stages::tables::Table;
use samepix_stages::visibility::Visibility;
use wgpu::BindingResource;

use super::buffers::Buffers;
use super::dispatches::{Limits, Size};
use super::kernel::Kernel;
use super::meshes::{Loaded, Meshes, is_bare};
use super::pipelines::{Fault, Pipeline, Pipelines, Way};
use super::plan::{batch_of, work_of};
use super::schedule::{Entry, Load, Placed, Schedule, Then};
use super::step::*;
use crate::error::bail;
use crate::materials::Materials;
use crate::pool::Lease;
use crate::submission::{Recorder, Ring};
use crate::{Adapter, Destination, Result, Submission, bindings, tiles};

/// A kernel's pipeline with its bindings. The flag says whether its pixels go to the backdrop.
type Bound = HashMap<(Kernel, bool), (Arc<Pipeline>, wgpu::BindGroup)>;

/// Draws frames on one device in one way. It trusts its kernels; the caller checks them.
pub struct Engine {
    adapter: Adapter,
    pub limits: Limits,
    /// Memory for the next frame that is fetched.
    pub spare: Canvas,
    pipelines: Pipelines,
    meshes: Meshes,
    materials: Materials,
    buffers: Buffers,
    ring: Ring,
    /// The last frame's tables, each of which is reused if the next frame's prepass is identical.
    tables: Vec<Placed>,
    /// How many tiles and compute passes there have been.
    tiles: u32,
    serial: u32,
}

impl Engine {
    pub fn new(adapter: &Adapter, way: Way) -> Self {
        Self::around(adapter, Pipelines::new(&adapter.device, &adapter.pipelines, way))
    }

    pub fn with_fault(self, fault: Fault) -> Self {
        Self { pipelines: self.pipelines.with_fault(fault), ..self }
    }

    /// Another engine with the same pipelines, and buffers of its own.
    pub fn sibling(&self) -> Self {
        Self::around(&self.adapter, self.pipelines.clone())
    }

    fn around(adapter: &Adapter, pipelines: Pipelines) -> Self {
        Self {
            adapter: adapter.clone(),
            limits: Limits::new(adapter.binding_size()),
            spare: Canvas::default(),
            pipelines,
            meshes: Meshes::new(adapter),
            materials: Materials::new(adapter),
            buffers: Buffers::new(&adapter.device),
            ring: Ring::default(),
            tables: Vec::new(),
            tiles: 0,
            serial: 0,
        }
    }

    pub fn adapter(&self) -> &Adapter {
        &self.adapter
    }

    pub fn way(&self) -> Way {
        self.pipelines.way
    }

    /// Whether any engine with these pipelines has been told to [`trust`](Self::trust) `kernel`.
    pub fn trusts(&self, kernel: Kernel) -> bool {
        self.pipelines.trusted().contains(&kernel)
    }

    pub fn trusts_all(&self, schedule: &Schedule) -> bool {
        let trusted = self.pipelines.trusted();
        schedule.kernels().all(|it| trusted.contains(&it))
    }

    pub fn trust(&self, kernel: Kernel) {
        self.pipelines.trusted().insert(kernel);
    }

    pub fn has_mesh(&self, mesh: &Arc<Geometry>) -> bool {
        self.meshes.vertices.of(mesh).is_some()
    }

    /// Where a texture lies on the adapter, if it is there.
    pub fn lease_of(&self, texels: &Table) -> Option<Lease> {
        self.materials.lease_of(texels)
    }

    /// It holds only until this engine has drawn something else.
    pub fn schedule<'a>(&self, passes: &[Pass<'a>]) -> Schedule<'a> {
        let kept =
            |bytes: u64| if self.buffers.tables.has_room(bytes) { &self.tables[..] } else { &[] };
        Schedule::reusing(passes, self.way(), self.limits, kept)
    }

    pub fn submit(&mut self, schedule: Schedule, destination: Destination) -> Result<Submission> {
        let (adapter, device) = (&self.adapter.clone(), &self.adapter.device.clone());
        let [count, most] =
            [schedule.room.sorted, adapter.binding_size() as u64].map(|it| it / PAIR_BYTES);
        if count > most {
            bail!(Limit, "the frame has {count} splats, and this adapter's limit is {most}");
        }
        self.buffers.reserve(device, schedule.room);
        let picture = schedule.passes.iter().find(|it| it.has_color).map(|it| it.frame);
        if let Some(picture) = picture {
            // Until the frame has been submitted, the tables are neither the old nor the new.
            self.tables.clear();
            self.buffers.tables.reserve(device, schedule.table_bytes);
            self.upload_lighting(picture);
        }
        let mut recorder =
            Recorder::new(adapter, &self.ring, &schedule.passes, destination, &mut self.spare);
        for load in &schedule.loads {
            let bound = self.upload(load, &schedule.tables)?;
            let mut first = 0;
            for &(end, then) in &load.passes {
                if first < end {
                    self.record(
                        recorder.encoder(),
                        (first..end).zip(&load.entries[first..]),
                        &bound,
                    );
                }
                first = end;
                self.follow(&mut recorder, then)?;
            }
        }
        self.tiles = self.tiles.wrapping_add(schedule.tiles);
        if picture.is_some() {
            self.tables = schedule.tables;
        }
        recorder.demand_proof(&self.buffers.proof.buffer, self.serial);
        recorder.finish()
    }

    fn follow(&self, recorder: &mut Recorder, then: Then) -> Result<()> {
        let Then::Deliver { tile, has_color, eye_unit } = then else {
            recorder.submit();
            return Ok(());
        };
        if has_color {
            recorder.deliver_pixels(tile, &self.buffers.pixels.buffer)?;
        }
        eye_unit.map_or(Ok(()), |it| recorder.deliver_arrays(tile, &self.buffers.arrays.buffer, it))
    }

    /// A backdrop is lit as its picture is, and no other frame is lit at all.
    fn upload_lighting(&mut self, picture: &FrameData) {
        self.materials.lights.fill(&self.adapter, &picture.params.lights);
        if !picture.tables.shadow_views.is_empty() {
            self.buffers.shadow_views.fill(&self.adapter, &picture.tables.shadow_views);
        }
        if let Some(backdrop) = &picture.backdrop {
            self.buffers.backdrop.reserve(&self.adapter.device, 4 * backdrop.length() as u64);
            self.buffers.backdrop.fill(&self.adapter, &backdrop.header());
        }
    }

    fn upload(&mut self, load: &Load, tables: &[Placed]) -> Result<Bound> {
        let frames: Vec<&FrameData> = load.frames.iter().map(|it| it.0).collect();
        frames.iter().try_for_each(|it| {
            bindings::check_draws(it.all_draws().count(), self.limits.binding_size)
        })?;
        self.materials.upload(&self.adapter, &frames)?;
        self.meshes.upload(&self.adapter, &load.frames)?;
        let (mut parts, mut frames, mut first_material) = (Vec::new(), Vec::new(), 0);
        for &loaded @ (frame, _) in &load.frames {
            let mut params = self.materials.params_of(frame);
            tables.iter().for_each(|(it, start)| *it.product.address(&mut params) = *start);
            frames.push((parts.len(), params));
            self.add_parts(loaded, first_material, &mut parts);
            first_material += frame.materials.len() as u32;
        }
        self.buffers.parts.fill(&self.adapter, &parts);

        let (mut steps, mut serial) = (vec![0_u8; load.entries.len() * STEP_STRIDE], self.serial);
        for (entry, bytes) in load.entries.iter().zip(steps.chunks_mut(STEP_STRIDE)) {
            let (Entry { dispatch, .. }, (first_part, params)) = (entry, &frames[entry.frame]);
            let part = parts.get(first_part + dispatch.draw).copied().unwrap_or(Part::zeroed());
            let material = self.materials.rows.get(part.draw.material as usize).copied();
            let prepass_texels = dispatch.source.unwrap_or(params.prepass_texels);
            serial = serial.wrapping_add((dispatch.kernel == Kernel::SignOff).into());
            let step = Step {
                mark: self.tiles.wrapping_add(entry.tile) << 1,
                first_part: *first_part as u32,
                serial,
                part,
                material: material.unwrap_or(Zeroable::zeroed()),
                frame: FrameWords::from(&FrameParams { prepass_texels, ..*params }),
                ..dispatch.step
            };
            bytes[..size_of::<Step>()].copy_from_slice(bytemuck::bytes_of(&step));
        }
        self.buffers.steps.fill(&self.adapter, &steps);
        let bound = self.bind(load)?;
        self.serial = serial;
        Ok(bound)
    }

    fn add_parts(&self, (frame, is_clustered): Loaded, first_material: u32, parts: &mut Vec<Part>) {
        let mut work = [0; 4];
        parts.extend(frame.draws.iter().map(|draw| {
            let (first_work, batch, mesh) = (work, batch_of(&draw.params), &draw.mesh);
            work[batch] += work_of(draw, is_clustered);
            Part {
                draw: DrawParams { material: first_material + draw.params.material, ..draw.params },
                outlook: match is_clustered[batch] {
                    true => Outlook::new(&frame.params, &draw.params),
                    false => Outlook::zeroed(),
                },
                first_work,
                first_corners: self.meshes.corners.of(mesh).unwrap_or(0),
                first_vertex: self.meshes.vertices.of(mesh).unwrap_or(0),
                vertices: if is_bare(mesh) { 0 } else { mesh.vertices.len() as u32 },
                number: draw.part(),
                first_cluster: self.meshes.clusters.of(mesh).unwrap_or(0),
                ..Part::zeroed()
            }
        }));
        parts.extend(frame.splat_draws().iter().map(|draw| Part {
            draw: draw.params,
            first_vertex: self.meshes.vertices.of(&draw.mesh).unwrap_or(0),
            number: draw.part(),
            first_gaussian: self.materials.lease_of(draw.gaussians()).map_or(0, |it| *it),
            ..Part::zeroed()
        }));
    }

    fn bind(&self, load: &Load) -> Result<Bound> {
        let mut bound = Bound::default();
        for Entry { dispatch, draws_backdrop, .. } in &load.entries {
            if let MapEntry::Vacant(slot) = bound.entry((dispatch.kernel, *draws_backdrop)) {
                let pipeline = self.pipelines.get(dispatch.kernel)?;
                // A name that is missing here leaves a gap, which wgpu reports.
                let resources = pipeline.bindings.iter().filter_map(|(number, name)| {
                    Some((*number, self.resource(name, *draws_backdrop)?))
                });
                let group = bindings::bind(&self.adapter.device, &pipeline.layout, resources);
                slot.insert((pipeline, group));
            }
        }
        Ok(bound)
    }

    fn resource(&self, name: &str, draws_backdrop: bool) -> Option<BindingResource<'_>> {
        Some(match name {
            "stored_step" => self.buffers.steps.block::<Step>(),
            "lights" => self.materials.lights.whole(),
            "materials" => self.materials.table.whole(),
            "map_table" => self.materials.maps.whole(),
            "texel_pool" => BindingResource::TextureView(&self.materials.texels.view),
            "corner_pool" => BindingResource::TextureView(&self.meshes.corner_pool.view),
            "vertex_pool" => BindingResource::TextureView(&self.meshes.vertex_pool.view),
            "pixels" if draws_backdrop => self.buffers.backdrop.whole(),
            other => self.buffers.named(other)?.whole(),
        })
    }

    /// One compute pass. Each entry comes with the index of its step.
    fn record<'a>(
        &self,
        encoder: &mut wgpu::CommandEncoder,
        entries: impl Iterator<Item = (usize, &'a Entry)>,
        bound: &Bound,
    ) {
        let mut pass = encoder.begin_compute_pass(&Default::default());
        for (index, Entry { dispatch, draws_backdrop, .. }) in entries {
            let (pipeline, group) = &bound[&(dispatch.kernel, *draws_backdrop)];
            pass.set_pipeline(&pipeline.pipeline);
            pass.set_bind_group(0, group, &[(index * STEP_STRIDE) as u32]);
            match dispatch.size {
                Size::Known([x, y]) => pass.dispatch_workgroups(x, y, 1),
                Size::Launched(index) => pass.dispatch_workgroups_indirect(
                    &self.buffers.launches.buffer,
                    u64::from(index) * LAUNCH_BYTES,
                ),
            }
        }
    }

    /// The depths of what is opaque, with nothing lit. With ids it has the translucent layers too.
    pub async fn visibility(&mut self, frame: &FrameData, has_ids: bool) -> Result<Visibility> {
        let (samples, depth) = (frame.samples.len(), LAYER_SLOTS as usize);
        let mut output = Visibility::new(frame, has_ids);
        let most = self.limits.binding_size / (FRAGMENT_BYTES as usize * samples * depth);
        for tile in tiles::cut(frame, most) {
            let schedule = Schedule::of_visibility(frame, tile, has_ids, self.way(), self.limits);
            let room = schedule.room;
            self.submit(schedule, Destination::Nowhere)?.collected().await?;
            let opaque =
                self.take_fragments(&self.buffers.visibility.buffer, room.visibility).await?;
            let layers = self.take_fragments(&self.buffers.layers.buffer, room.layers).await?;
            let width = frame.size[0] as usize;
            for (from, to) in tile.rows(width).flat_map(|(from, to)| from.zip(to)) {
                for sample in 0..samples {
                    let (slot, pixel) = (from * samples + sample, [to % width, to / width]);
                    output.set(pixel, sample, opaque[slot].0, opaque[slot].1);
                    let stack = layers.get(slot * depth..(slot + 1) * depth).unwrap_or_default();
                    // Shading drops a backstop that is one of the other layers.
                    let is_new = |at: &usize| !stack[..*at].contains(&stack[*at]);
                    for (depth, id) in (0..stack.len()).filter(is_new).map(|it| stack[it]) {
                        output.add_layer(pixel, sample, depth, id);
                    }
                }
            }
        }
        Ok(output.sorted())
    }

    /// The kernels that [`visibility`](Self::visibility) runs.
    pub fn visibility_kernels(&self, frame: &FrameData) -> Vec<Kernel> {
        let tile = tiles::cut(frame, usize::MAX)[0];
        Schedule::of_visibility(frame, tile, true, self.way(), self.limits).kernels().collect()
    }

    /// The depths and ids in the first `size` bytes of `buffer`, which is left all zeros.
    async fn take_fragments(&self, buffer: &wgpu::Buffer, size: u64) -> Result<Vec<(f32, i32)>> {
        let mut fragments = Vec::new();
        if size == 0 {
            return Ok(fragments);
        }
        let encoder = || self.adapter.device.create_command_encoder(&Default::default());
        bindings::read(&self.adapter, buffer, size, encoder(), |bytes| {
            let decode = |&[rank, depth]: &[u32; 2]| {
                (f32::from_bits(depth).max(FARTHEST), NO_ID - rank as i32)
            };
            fragments.extend(bytemuck::cast_slice(bytes).iter().map(decode));
        })
        .await?;
        let mut encoder = encoder();
        encoder.clear_buffer(buffer, 0, Some(size));
        self.adapter.queue.submit([encoder.finish()]);
        Ok(fragments)
    }
}
