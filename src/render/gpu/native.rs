//! The `native` backend: the classic pipeline, with the adapter's own rasterizer.

use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec4};
use wgpu::{BufferUsages as Usage, TextureFormat, TextureUsages};

use super::Adapter;
use super::bindings::{self, Scratch, Slot, UNIFORM_STRIDE};
use super::source::Source;
use super::store::{PaddedVertex, Part, Plan, Store};
use super::tiles::{self, Sink, Tile, TileRenderer};
use super::variants::{Features, MAX_VARIANTS, Variants};
use crate::color::{byte_from_unit, linear_from_srgb, srgb_from_linear};
use crate::error::bail;
use crate::render::constants::*;
use crate::render::params::{has, shader_struct};
use crate::{Frame, Image, Renderer, Result};

shader_struct! {
    /// Where a tile lies in the picture.
    struct Viewport {
        /// See `Frame::centre`.
        centre: [i32; 2],
        corner: [u32; 2],
        /// From subpixels about the picture's centre, y up, to the tile's clip space.
        scale: [f32; 2],
        offset: [f32; 2],
    }
}

/// Draws with the adapter's own rasterizer, depth test and blending.
///
/// It looks like the exact backends but differs from them, and between drivers, in some bytes.
pub struct NativeRenderer {
    adapter: Adapter,
    store: Store,
    layout: wgpu::BindGroupLayout,
    module: wgpu::ShaderModule,
    pipelines: Variants<State, wgpu::RenderPipeline>,
    targets: Option<Targets>,
    frame: Scratch,
    viewport: Scratch,
    sorted: Scratch,
    pixels: Scratch,
}

/// How a draw's vertices reach the vertex shader; see shaders/native.wgsl.
#[derive(Clone, Copy, PartialEq)]
enum Route {
    Classic { cull: Option<wgpu::Face>, is_mirrored: bool, is_lean: bool },
    Pulled,
    Sorted,
}

#[derive(Clone, Copy, PartialEq)]
struct Surface {
    format: TextureFormat,
    samples: u32,
}

/// A pipeline's fixed state.
#[derive(Clone, Copy, PartialEq)]
struct State {
    route: Route,
    surface: Surface,
    /// The polygon offset, in pixels of slope.
    step_back: f32,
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

impl NativeRenderer {
    /// Fails on an adapter whose vertex shaders cannot read storage buffers.
    pub fn new(adapter: &Adapter) -> Result<Self> {
        let needed = wgpu::DownlevelFlags::VERTEX_STORAGE | wgpu::DownlevelFlags::BASE_VERTEX;
        if !adapter.handle.get_downlevel_capabilities().flags.contains(needed) {
            bail!("{} cannot read storage buffers in a vertex shader", adapter.name());
        }
        let device = &adapter.device;
        let slots = [
            &[Slot::Uniform, Slot::UniformBlock],
            &[Slot::Readable; 3][..],
            &[Slot::Texels],
            &[Slot::Uniform; 2],
        ];
        Ok(Self {
            adapter: adapter.clone(),
            store: Store::new(adapter),
            layout: bindings::layout(device, wgpu::ShaderStages::VERTEX_FRAGMENT, &slots.concat()),
            module: Source::native().compile(device, "native")?,
            pipelines: Variants::new(MAX_VARIANTS),
            targets: None,
            frame: Scratch::new(device, "frame", Usage::UNIFORM),
            viewport: Scratch::new(device, "viewport", Usage::UNIFORM),
            sorted: Scratch::new(device, "sorted primitives", Usage::VERTEX),
            pixels: Scratch::new(device, "pixels", Usage::STORAGE | Usage::COPY_SRC),
        })
    }

    fn pipeline(&mut self, state: State, features: Features) -> wgpu::RenderPipeline {
        let (device, module) = (&self.adapter.device, &self.module);
        self.pipelines.get(state, features, Features::GENERAL, |state, features| {
            let layout = bindings::pipeline_layout(device, &[&self.layout]);
            create_pipeline(device, module, &layout, state, features)
        })
    }

    /// Draws the opaque parts in order, and then the `translucent` primitives.
    fn record(
        &mut self,
        pass: &mut wgpu::RenderPass,
        frame: &Frame,
        plan: &Plan,
        translucent: &[[u32; 2]],
        surface: Surface,
    ) {
        let device = &self.adapter.device;
        let groups = plan.batches.iter().map(|batch| {
            let uniforms = [self.frame.whole(), self.store.parts.block::<Part>()];
            bindings::bind(
                device,
                &self.layout,
                uniforms
                    .into_iter()
                    .chain(self.store.resources(&batch.page))
                    .chain([self.store.lights.whole(), self.viewport.whole()]),
            )
        });
        let groups: Vec<wgpu::BindGroup> = groups.collect();
        let step_back = |flags: u32| {
            if has(flags, LINES | POINTS) { 0.0 } else { frame.params.line_reach / PIXEL as f32 }
        };

        for (batch, group) in
            plan.batches.iter().zip(&groups).filter(|(batch, _)| !batch.is_translucent())
        {
            pass.set_vertex_buffer(0, batch.page.vertices.slice(..));
            pass.set_index_buffer(batch.page.indices.slice(..), wgpu::IndexFormat::Uint32);
            for index in batch.parts.clone() {
                let Part { draw, primitives, first_index, first_vertex, .. } =
                    plan.parts[index as usize];
                let state = State {
                    route: route_of(draw.flags),
                    surface,
                    step_back: step_back(draw.flags),
                };
                pass.set_pipeline(&self.pipeline(
                    state,
                    Features::of([draw.flags].into_iter()).with_lights(frame.params.light_count),
                ));
                pass.set_bind_group(0, group, &[index * UNIFORM_STRIDE as u32]);
                match state.route {
                    Route::Pulled => pass.draw(0..6 * primitives, index..index + 1),
                    _ => pass.draw_indexed(
                        first_index..first_index + 3 * primitives,
                        first_vertex as i32,
                        0..1,
                    ),
                }
            }
        }
        if translucent.is_empty() {
            return;
        }
        let flags =
            frame.draws.iter().map(|draw| draw.params.flags).filter(|flags| has(*flags, BLEND));
        let state = State {
            route: Route::Sorted,
            surface,
            step_back: step_back(flags.clone().fold(0, |all, it| all | it)),
        };
        pass.set_pipeline(&self.pipeline(state, Features::of(flags)));
        pass.set_vertex_buffer(0, self.sorted.buffer.slice(..));
        let batch_of =
            |[part, _]: &[u32; 2]| plan.batches.partition_point(|batch| batch.parts.end <= *part);
        let mut first = 0;
        for run in translucent.chunk_by(|a, b| batch_of(a) == batch_of(b)) {
            pass.set_bind_group(0, &groups[batch_of(&run[0])], &[0]);
            pass.draw(0..6, first..first + run.len() as u32);
            first += run.len() as u32;
        }
    }
}

fn route_of(flags: u32) -> Route {
    let faces = [(CULL_FRONT, wgpu::Face::Front), (CULL_BACK, wgpu::Face::Back)];
    let cull = faces.into_iter().find(|(bit, _)| has(flags, *bit)).map(|(_, face)| face);
    if has(flags, FLAT | LINES | POINTS) {
        Route::Pulled
    } else {
        Route::Classic {
            cull,
            is_mirrored: has(flags, MIRRORED),
            is_lean: !has(flags, GOURAUD | UNLIT | COLORED | TEXTURED | CUTOUT | SECTIONED),
        }
    }
}

fn create_pipeline(
    device: &wgpu::Device,
    module: &wgpu::ShaderModule,
    layout: &wgpu::PipelineLayout,
    state: &State,
    features: Features,
) -> wgpu::RenderPipeline {
    use wgpu::{VertexBufferLayout, VertexStepMode, vertex_attr_array};
    const VERTEX: VertexBufferLayout = VertexBufferLayout {
        array_stride: size_of::<PaddedVertex>() as u64,
        step_mode: VertexStepMode::Vertex,
        attributes: &vertex_attr_array![0 => Float32x3, 3 => Uint32, 1 => Float32x4, 2 => Float32x2],
    };
    const LEAN: VertexBufferLayout = VertexBufferLayout {
        attributes: &vertex_attr_array![0 => Float32x4, 1 => Float32x3],
        ..VERTEX
    };
    const SORTED: VertexBufferLayout = VertexBufferLayout {
        array_stride: 8,
        step_mode: VertexStepMode::Instance,
        attributes: &vertex_attr_array![0 => Uint32x2],
    };
    let mut primitive = wgpu::PrimitiveState::default();
    let (vertex, fragment, buffers): (&str, &str, &[Option<VertexBufferLayout>]) = match state.route
    {
        Route::Classic { cull, is_mirrored, is_lean } => {
            primitive.cull_mode = cull;
            primitive.front_face =
                if is_mirrored { wgpu::FrontFace::Cw } else { wgpu::FrontFace::Ccw };
            if is_lean {
                ("lean_vertex", "lean_fragment", &[Some(LEAN)])
            } else {
                ("classic_vertex", "classic_fragment", &[Some(VERTEX)])
            }
        }
        Route::Pulled => ("pulled_vertex", "pulled_fragment", &[]),
        Route::Sorted => ("sorted_vertex", "pulled_fragment", &[Some(SORTED)]),
    };
    let is_blended = state.route == Route::Sorted;
    let constants = features.constants();
    let options = wgpu::PipelineCompilationOptions { constants: &constants, ..Default::default() };
    device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
        label: Some(vertex),
        layout: Some(layout),
        vertex: wgpu::VertexState {
            module,
            entry_point: Some(vertex),
            compilation_options: options.clone(),
            buffers,
        },
        primitive,
        depth_stencil: Some(wgpu::DepthStencilState {
            format: TextureFormat::Depth32Float,
            depth_write_enabled: Some(!is_blended),
            depth_compare: Some(if is_blended {
                wgpu::CompareFunction::GreaterEqual
            } else {
                wgpu::CompareFunction::Greater
            }),
            stencil: Default::default(),
            bias: wgpu::DepthBiasState {
                constant: if state.step_back > 0.0 { -32 } else { 0 },
                slope_scale: -1.5 * state.step_back,
                clamp: 0.0,
            },
        }),
        multisample: wgpu::MultisampleState { count: state.surface.samples, ..Default::default() },
        fragment: Some(wgpu::FragmentState {
            module,
            entry_point: Some(fragment),
            compilation_options: options,
            targets: &[Some(wgpu::ColorTargetState {
                format: state.surface.format,
                blend: is_blended.then_some(wgpu::BlendState::PREMULTIPLIED_ALPHA_BLENDING),
                write_mask: wgpu::ColorWrites::ALL,
            })],
        }),
        multiview_mask: None,
        cache: None,
    })
}

/// The part and the number within it of every translucent primitive, farthest centre first.
fn back_to_front(frame: &Frame, plan: &Plan) -> Vec<[u32; 2]> {
    let mut keyed: Vec<(f32, [u32; 2])> = Vec::new();
    for index in plan
        .batches
        .iter()
        .filter(|batch| batch.is_translucent())
        .flat_map(|batch| batch.parts.clone())
    {
        let part = &plan.parts[index as usize];
        let draw = frame.draw_of(part.draw.first_primitive);
        let (mesh, first) = (&draw.mesh.0, part.draw.first_primitive - draw.params.first_primitive);
        keyed.extend((0..part.primitives).map(|primitive| {
            let corners = mesh.corners((first + primitive) as usize);
            let sum: Vec3 =
                corners.iter().map(|&it| Vec3::from(mesh.vertices[it as usize].position)).sum();
            (Vec4::from(part.draw.model_view[2]).dot(sum.extend(3.0)), [index, primitive])
        }));
    }
    keyed.sort_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(&a.1)));
    keyed.into_iter().map(|(_, primitive)| primitive).collect()
}

fn viewport(frame: &Frame, tile: Tile) -> Viewport {
    let off_centre = |axis: usize| {
        (f64::from(frame.size[axis]) - f64::from(2 * tile.corner[axis] + tile.size[axis]))
            / f64::from(tile.size[axis])
    };
    Viewport {
        centre: frame.centre([PIXEL / 2; 2]),
        corner: tile.corner,
        scale: tile.size.map(|side| 2.0 / (side as f32 * PIXEL as f32)),
        offset: [off_centre(0) as f32, -off_centre(1) as f32],
    }
}

impl TileRenderer for NativeRenderer {
    fn adapter(&self) -> &Adapter {
        &self.adapter
    }

    fn draw_tiles(&mut self, frame: &Frame, mut sink: Option<Sink>) -> Result<()> {
        let plan = self.store.prepare(frame)?;
        self.frame.fill(&self.adapter, &[frame.params]);
        let translucent = back_to_front(frame, &plan);
        self.sorted.fill(&self.adapter, &translucent);
        let format = if has(frame.params.flags, SRGB) {
            TextureFormat::Rgba8UnormSrgb
        } else {
            TextureFormat::Rgba8Unorm
        };
        let surface = Surface { format, samples: frame.samples.len() as u32 };
        let device = self.adapter.device.clone();
        for tile in tiles::cut(frame, self.store.binding_size / 4) {
            let fits = |it: &Targets| {
                it.surface == surface && [it.color.width(), it.color.height()] == tile.size
            };
            let targets = self
                .targets
                .take()
                .filter(fits)
                .unwrap_or_else(|| Targets::new(&device, surface, tile.size));
            self.viewport.fill(&self.adapter, &[viewport(frame, tile)]);
            let mut encoder = device.create_command_encoder(&Default::default());
            self.record(
                &mut targets.begin(&mut encoder, frame.params.background),
                frame,
                &plan,
                &translucent,
                surface,
            );
            let color = &self.targets.insert(targets).color;
            let Some(sink) = &mut sink else {
                self.adapter.queue.submit([encoder.finish()]);
                continue;
            };
            self.pixels.reserve(&device, 4 * tile.length());
            let layout = wgpu::TexelCopyBufferLayout {
                offset: 0,
                bytes_per_row: Some(4 * tile.stride()),
                rows_per_image: None,
            };
            let pixels = wgpu::TexelCopyBufferInfo { buffer: &self.pixels.buffer, layout };
            encoder.copy_texture_to_buffer(color.as_image_copy(), pixels, color.size());
            sink(tile, &self.pixels.buffer, encoder)?;
        }
        self.adapter.status()
    }
}

impl Renderer for NativeRenderer {
    fn describe(&self) -> String {
        format!("native ({})", self.adapter.name())
    }

    fn render(&mut self, frame: &Frame) -> Result<Image> {
        let mut image = self.read_back(frame)?;
        // Blending leaves colours multiplied by alpha, and an image holds them straight.
        let is_srgb = has(frame.params.flags, SRGB);
        for pixel in image.pixels_mut().iter_mut().filter(|pixel| (1..255).contains(&pixel[3])) {
            let alpha = f64::from(pixel[3]) / 255.0;
            for byte in &mut pixel[..3] {
                let level = f64::from(*byte) / 255.0;
                *byte = byte_from_unit(if is_srgb {
                    srgb_from_linear(linear_from_srgb(level) / alpha)
                } else {
                    level / alpha
                });
            }
        }
        Ok(image)
    }

    fn draw(&mut self, frame: &Frame) -> Result<()> {
        self.draw_and_wait(frame)
    }
}
