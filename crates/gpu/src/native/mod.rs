//! The `native` backend: the classic pipeline, with the adapter's own rasterizer.

mod pages;
mod pipelines;

use glam::{Vec3, Vec4};
use samepix_stages::constants::PIXEL;
use samepix_stages::features::*;
use samepix_stages::frame::FrameData;
use samepix_stages::outputs::Pass;
use samepix_stages::params::MaterialParams;
use samepix_stages::shader_struct;
use samepix_stages::wgsl::Layout;
use wgpu::{BufferUsages as Usage, TextureFormat, TextureUsages};

use crate::bindings::{self, Scratch, Slot, UNIFORM_STRIDE};
use crate::error::bail;
use crate::materials::Materials;
use crate::shader::source::Source;
use crate::shader::variants::Variant;
use crate::submission::{Recorder, Ring};
use crate::tiles::{self, Tile};
use crate::{Adapter, Destination, Result, Submission, pool};
use pages::{ChunkDraw, PaddedVertex, Page, Pages};
use pipelines::{Pipelines, Route, State, Surface, route_of};

shader_struct! {
    /// Where a tile lies in the picture.
    struct Viewport {
        corner: [i32; 2],
        /// From subpixels about the eye's axis, y up, to the tile's clip space.
        scale: [f32; 2],
        offset: [f32; 2],
    }
}

// A draw and a material are each bound as one uniform block of many.
const _: () = assert!(size_of::<ChunkDraw>() == UNIFORM_STRIDE);
const _: () = assert!(size_of::<MaterialParams>() == UNIFORM_STRIDE);

/// The structs that only this backend's shaders read.
pub fn layouts() -> Vec<Layout> {
    vec![Viewport::layout(), PaddedVertex::layout(), ChunkDraw::layout()]
}

pub fn source() -> Source {
    let stages = Source::inexact_stages().and_text("constants", pool::wgsl());
    stages.and_structs(&layouts()).and(samepix_shaders::NATIVE)
}

/// Draws with the adapter's own rasterizer, depth test and blending.
pub struct Engine {
    ring: Ring,
    adapter: Adapter,
    pages: Pages,
    materials: Materials,
    layout: wgpu::BindGroupLayout,
    pipelines: Pipelines,
    targets: Option<Targets>,
    frame: Scratch,
    draws: Scratch,
    viewport: Scratch,
    sorted: Scratch,
    pixels: Scratch,
}

struct Targets {
    surface: Surface,
    color: wgpu::Texture,
    multisampled: Option<wgpu::TextureView>,
    depth: wgpu::TextureView,
}

impl Targets {
    fn new(device: &wgpu::Device, surface: Surface, [width, height]: [u32; 2]) -> Self {
        let texture = |format: TextureFormat, sample_count: u32, usage: TextureUsages| {
            device.create_texture(&wgpu::TextureDescriptor {
                label: Some("native target"),
                size: wgpu::Extent3d { width, height, depth_or_array_layers: 1 },
                mip_level_count: 1,
                sample_count,
                dimension: wgpu::TextureDimension::D2,
                format,
                usage: usage | TextureUsages::RENDER_ATTACHMENT,
                view_formats: &[],
            })
        };
        let view = |format: TextureFormat| {
            texture(format, surface.samples, TextureUsages::empty())
                .create_view(&Default::default())
        };
        Self {
            surface,
            color: texture(surface.format, 1, TextureUsages::COPY_SRC),
            multisampled: (surface.samples > 1).then(|| view(surface.format)),
            depth: view(TextureFormat::Depth32Float),
        }
    }

    fn begin<'a>(
        &self,
        encoder: &'a mut wgpu::CommandEncoder,
        background: [f32; 4],
    ) -> wgpu::RenderPass<'a> {
        let color = self.color.create_view(&Default::default());
        let [r, g, b, a] = background.map(f64::from);
        encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: self.multisampled.as_ref().unwrap_or(&color),
                depth_slice: None,
                resolve_target: self.multisampled.as_ref().map(|_| &color),
                ops: wgpu::Operations {
                    load: wgpu::LoadOp::Clear(wgpu::Color { r, g, b, a }),
                    store: wgpu::StoreOp::Store,
                },
            })],
            depth_stencil_attachment: Some(wgpu::RenderPassDepthStencilAttachment {
                view: &self.depth,
                depth_ops: Some(wgpu::Operations {
                    load: wgpu::LoadOp::Clear(0.0),
                    store: wgpu::StoreOp::Store,
                }),
                stencil_ops: None,
            }),
            ..Default::default()
        })
    }
}

impl Engine {
    /// Fails on an adapter whose vertex shaders cannot read storage buffers.
    pub fn new(adapter: &Adapter) -> Result<Self> {
        let needed = wgpu::DownlevelFlags::VERTEX_STORAGE | wgpu::DownlevelFlags::BASE_VERTEX;
        if !adapter.handle.get_downlevel_capabilities().flags.contains(needed) {
            bail!(Backend, "{} cannot read storage buffers in a vertex shader", adapter.name());
        }
        let device = &adapter.device;
        let slots = [
            &[Slot::Uniform, Slot::UniformBlock, Slot::UniformBlock, Slot::Uniform, Slot::Uniform]
                [..],
            &[Slot::Readable; 4],
            &[Slot::Texels, Slot::Readable],
        ];
        let layout = bindings::layout(
            device,
            wgpu::ShaderStages::VERTEX_FRAGMENT,
            (0..).zip(slots.concat()),
        );
        let module = source().module()?;
        Ok(Self {
            ring: Ring::default(),
            adapter: adapter.clone(),
            pages: Pages::new(adapter),
            materials: Materials::new(adapter),
            pipelines: Pipelines::new(module, bindings::pipeline_layout(device, &[&layout])),
            layout,
            targets: None,
            frame: Scratch::new(device, "frame", Usage::UNIFORM),
            draws: Scratch::new(device, "draws", Usage::STORAGE | Usage::UNIFORM),
            viewport: Scratch::new(device, "viewport", Usage::UNIFORM),
            sorted: Scratch::new(device, "sorted primitives", Usage::VERTEX),
            pixels: Scratch::new(device, "pixels", Usage::STORAGE | Usage::COPY_SRC),
        })
    }

    pub fn adapter(&self) -> &Adapter {
        &self.adapter
    }

    fn bind(&self, page: &Page) -> wgpu::BindGroup {
        let resources = [
            self.frame.whole(),
            self.draws.block::<ChunkDraw>(),
            self.materials.table.block::<MaterialParams>(),
            self.materials.lights.whole(),
            self.viewport.whole(),
            self.draws.whole(),
            self.materials.table.whole(),
            page.vertices.as_entire_binding(),
            page.indices.as_entire_binding(),
            wgpu::BindingResource::TextureView(&self.materials.texels.view),
            self.materials.maps.whole(),
        ];
        bindings::bind(&self.adapter.device, &self.layout, (0..).zip(resources))
    }

    /// Draws what is opaque in order, and then the `translucent` primitives.
    fn record(
        &mut self,
        pass: &mut wgpu::RenderPass,
        frame: &FrameData,
        (pages, draws): (&[Page], &[ChunkDraw]),
        translucent: &[[u32; 2]],
        surface: Surface,
    ) {
        let groups: Vec<wgpu::BindGroup> = pages.iter().map(|page| self.bind(page)).collect();
        let device = &self.adapter.device;
        let polygon_offset = |variant: Variant| {
            let is_thin = variant.may_have(Word::Draw, LINES | POINTS);
            if is_thin { 0 } else { frame.params.line_reach as u32 }
        };
        let (mut blended, mut bound) = (Variant::EMPTY, None);
        for (index, &ChunkDraw { draw, first_index, first_vertex, page, .. }) in (0..).zip(draws) {
            let variant = Variant::of(frame, frame.draw_of(draw.first_primitive));
            if has(draw.flags, BLEND) {
                blended = blended.union(variant);
                continue;
            }
            if bound.replace(page) != Some(page) {
                let Page { vertices, indices } = &pages[page as usize];
                pass.set_vertex_buffer(0, vertices.slice(..));
                pass.set_index_buffer(indices.slice(..), wgpu::IndexFormat::Uint32);
            }
            let route = route_of(draw.flags, frame.materials[draw.material as usize].params.flags);
            let state = State { route, surface, polygon_offset: polygon_offset(variant) };
            pass.set_pipeline(self.pipelines.get(
                device,
                state,
                variant.with_lights(frame.params.light_count),
            ));
            let offsets = [index, draw.material].map(|it| it * UNIFORM_STRIDE as u32);
            pass.set_bind_group(0, &groups[page as usize], &offsets);
            let indices = first_index..first_index + 3 * draw.primitives;
            match route {
                Route::Pulled => pass.draw(0..6 * draw.primitives, index..index + 1),
                _ => pass.draw_indexed(indices, first_vertex as i32, 0..1),
            }
        }
        if translucent.is_empty() {
            return;
        }
        let state =
            State { route: Route::Sorted, surface, polygon_offset: polygon_offset(blended) };
        pass.set_pipeline(self.pipelines.get(device, state, blended));
        pass.set_vertex_buffer(0, self.sorted.buffer.slice(..));
        let page_of = |[draw, _]: &[u32; 2]| draws[*draw as usize].page as usize;
        let mut first = 0;
        for run in translucent.chunk_by(|a, b| page_of(a) == page_of(b)) {
            pass.set_bind_group(0, &groups[page_of(&run[0])], &[0, 0]);
            pass.draw(0..6, first..first + run.len() as u32);
            first += run.len() as u32;
        }
    }

    /// The pixels have premultiplied alpha, as blending leaves them.
    pub fn submit(&mut self, frame: &FrameData, destination: Destination) -> Result<Submission> {
        let frame = &without_prepasses(frame);
        let (pages, draws) = self.pages.prepare(frame);
        crate::bindings::check_draws(draws.len(), self.adapter.binding_size())?;
        self.materials.upload(&self.adapter, &[frame])?;
        self.materials.lights.fill(&self.adapter, &frame.params.lights);
        self.draws.fill(&self.adapter, &draws);
        self.frame.fill(&self.adapter, &[self.materials.params_of(frame)]);
        let translucent = back_to_front(frame, &draws);
        self.sorted.fill(&self.adapter, &translucent);
        let format = if uses(frame.params.flags, SRGB) {
            TextureFormat::Rgba8UnormSrgb
        } else {
            TextureFormat::Rgba8Unorm
        };
        let surface = Surface { format, samples: frame.samples.len() as u32 };
        let device = self.adapter.device.clone();
        let mut recorder = Recorder::new(
            &self.adapter,
            &self.ring,
            &[Pass::color(frame)],
            destination,
            &mut Default::default(),
        );
        for tile in tiles::cut(frame, self.adapter.binding_size() / 4) {
            let fits = |it: &Targets| {
                it.surface == surface && [it.color.width(), it.color.height()] == tile.size
            };
            let targets = self
                .targets
                .take()
                .filter(fits)
                .unwrap_or_else(|| Targets::new(&device, surface, tile.size));
            self.viewport.fill(&self.adapter, &[viewport(frame, tile)]);
            self.record(
                &mut targets.begin(recorder.encoder(), frame.params.background),
                frame,
                (&pages, &draws),
                &translucent,
                surface,
            );
            let color = &self.targets.insert(targets).color;
            if !matches!(destination, Destination::Nowhere) {
                self.pixels.reserve(&device, 4 * tile.length());
                let pixels = tile.in_buffer(&self.pixels.buffer);
                recorder.encoder().copy_texture_to_buffer(
                    color.as_image_copy(),
                    pixels,
                    color.size(),
                );
                recorder.deliver_pixels(tile, &self.pixels.buffer)?;
            }
            // The next tile writes another viewport.
            recorder.submit();
        }
        recorder.finish()
    }
}

/// `frame` with no splats, and nothing that reads the table of a prepass.
fn without_prepasses(frame: &FrameData) -> FrameData {
    let mut plain = FrameData { prepasses: Vec::new(), splats: None, ..frame.clone() };
    if !frame.prepasses.is_empty() {
        plain.params.flags &= !FLOOR;
        plain.change_materials(|it| it.params.flags &= !DARKENED);
    }
    plain
}

/// Every translucent primitive, farthest centroid first, as an index into `draws` and the
/// primitive's index within that chunk.
fn back_to_front(frame: &FrameData, draws: &[ChunkDraw]) -> Vec<[u32; 2]> {
    let mut keyed: Vec<(f32, [u32; 2])> = Vec::new();
    for (index, part) in (0..).zip(draws).filter(|(_, it)| has(it.draw.flags, BLEND)) {
        let draw = frame.draw_of(part.draw.first_primitive);
        let (mesh, first) = (&draw.mesh, part.draw.first_primitive - draw.params.first_primitive);
        keyed.extend((0..part.draw.primitives).map(|primitive| {
            let corners = mesh.corners((first + primitive) as usize);
            let sum: Vec3 = corners.iter().map(|&it| mesh.vertices.position(it)).sum();
            (Vec4::from(part.draw.model_view[2]).dot(sum.extend(3.0)), [index, primitive])
        }));
    }
    keyed.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)));
    keyed.into_iter().map(|(_, primitive)| primitive).collect()
}

fn viewport(frame: &FrameData, tile: Tile) -> Viewport {
    let off_centre = |axis: usize| {
        let centre = f64::from(frame.params.centre[axis]) / f64::from(PIXEL);
        (2.0 * centre - f64::from(2 * tile.corner[axis] + tile.size[axis]))
            / f64::from(tile.size[axis])
    };
    Viewport {
        corner: tile.corner.map(u32::cast_signed),
        scale: tile.size.map(|side| 2.0 / (side as f32 * PIXEL as f32)),
        offset: [off_centre(0) as f32, -off_centre(1) as f32],
    }
}
