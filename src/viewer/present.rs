//! Shows pixels in the window through an adapter. Those drawn there never leave it.

use std::sync::Arc;

use wgpu::{BufferUsages, CurrentSurfaceTexture, TextureFormat};
use winit::event_loop::OwnedDisplayHandle;
use winit::window::Window;

use crate::error::bail;
use crate::render::gpu::bindings::{self, Scratch, Slot};
use crate::render::gpu::{Tile, TileRenderer, instance};
use crate::{Adapter, Error, Frame, Image, Result};

pub(super) struct Presenter {
    pub adapter: Adapter,
    instance: wgpu::Instance,
    window: Arc<Window>,
    surface: Option<wgpu::Surface<'static>>,
    format: TextureFormat,
    /// The size that the surface is configured for.
    size: Option<[u32; 2]>,
    layout: wgpu::BindGroupLayout,
    pipeline: wgpu::RenderPipeline,
    tile: Scratch,
    uploaded: Scratch,
}

impl Presenter {
    pub fn new(window: Arc<Window>, display: OwnedDisplayHandle) -> Result<Self> {
        let instance =
            instance(wgpu::InstanceDescriptor::new_with_display_handle(Box::new(display)));
        let surface = instance.create_surface(window.clone()).ok();
        let adapter = Adapter::best(&instance, surface.as_ref())?;
        let offered = surface.iter().flat_map(|it| it.get_capabilities(&adapter.handle).formats);
        // Eight plain bits pass bytes through untouched.
        let is_plain = |format: &TextureFormat| {
            matches!(format, TextureFormat::Bgra8Unorm | TextureFormat::Rgba8Unorm)
        };
        let Some(format) = offered.min_by_key(|it| (!is_plain(it), !it.is_srgb())) else {
            bail!("{} cannot draw in this window", adapter.name())
        };
        let device = &adapter.device;
        let layout = bindings::layout(
            device,
            wgpu::ShaderStages::FRAGMENT,
            &[Slot::Uniform, Slot::Readable],
        );
        let module = device.create_shader_module(wgpu::include_wgsl!("../../shaders/present.wgsl"));
        let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some("present"),
            layout: Some(&bindings::pipeline_layout(device, &[&layout])),
            vertex: wgpu::VertexState {
                module: &module,
                entry_point: None,
                compilation_options: Default::default(),
                buffers: &[],
            },
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            fragment: Some(wgpu::FragmentState {
                module: &module,
                entry_point: None,
                compilation_options: Default::default(),
                targets: &[Some(format.into())],
            }),
            multiview_mask: None,
            cache: None,
        });
        let (tile, uploaded) = (
            Scratch::new(device, "tile", BufferUsages::UNIFORM),
            Scratch::new(device, "uploaded", BufferUsages::STORAGE),
        );
        Ok(Self {
            adapter,
            instance,
            window,
            surface,
            format,
            size: None,
            layout,
            pipeline,
            tile,
            uploaded,
        })
    }

    pub fn show_tiles(&mut self, renderer: &mut dyn TileRenderer, frame: &Frame) -> Result<()> {
        self.show(frame.size(), |presenter, target| {
            let mut copy = |tile: Tile, pixels: &wgpu::Buffer, encoder: wgpu::CommandEncoder| {
                presenter.copy(encoder, pixels, tile, tile.stride(), target);
                Ok(())
            };
            renderer.draw_tiles(frame, Some(&mut copy))
        })
    }

    pub fn show_image(&mut self, image: &Image) -> Result<()> {
        let (width, height) = (image.width(), image.height());
        self.show([width, height], |presenter, target| {
            presenter.uploaded.fill(&presenter.adapter, image.pixels());
            let (encoder, pixels) = (
                presenter.adapter.device.create_command_encoder(&Default::default()),
                presenter.uploaded.buffer.clone(),
            );
            presenter.copy(
                encoder,
                &pixels,
                Tile { corner: [0, 0], size: [width, height] },
                width,
                target,
            );
            Ok(())
        })
    }

    fn show(
        &mut self,
        size: [u32; 2],
        draw: impl FnOnce(&mut Self, &wgpu::TextureView) -> Result<()>,
    ) -> Result<()> {
        if let Some(texture) = self.next_texture(size)? {
            draw(self, &texture.texture.create_view(&Default::default()))?;
            self.window.pre_present_notify();
            self.adapter.queue.present(texture);
        }
        self.adapter.status()
    }

    /// `None` if the window cannot be drawn in just now.
    fn next_texture(&mut self, size: [u32; 2]) -> Result<Option<wgpu::SurfaceTexture>> {
        let surface = match &mut self.surface {
            Some(surface) => surface,
            lost => {
                lost.insert(self.instance.create_surface(self.window.clone()).map_err(Error::new)?)
            }
        };
        if self.size.replace(size) != Some(size) {
            let Some(usual) = surface.get_default_config(&self.adapter.handle, size[0], size[1])
            else {
                bail!("{} can no longer draw in this window", self.adapter.name())
            };
            let present_mode = wgpu::PresentMode::AutoVsync;
            surface.configure(
                &self.adapter.device,
                &wgpu::SurfaceConfiguration { format: self.format, present_mode, ..usual },
            );
            self.adapter.status()?;
        }
        match surface.get_current_texture() {
            CurrentSurfaceTexture::Success(texture)
            | CurrentSurfaceTexture::Suboptimal(texture) => return Ok(Some(texture)),
            CurrentSurfaceTexture::Occluded | CurrentSurfaceTexture::Validation => return Ok(None),
            CurrentSurfaceTexture::Timeout => {}
            CurrentSurfaceTexture::Outdated => self.size = None,
            CurrentSurfaceTexture::Lost => (self.surface, self.size) = (None, None),
        }
        self.window.request_redraw();
        Ok(None)
    }

    /// Adds the copy of one tile to `encoder`, and submits it.
    fn copy(
        &mut self,
        mut encoder: wgpu::CommandEncoder,
        pixels: &wgpu::Buffer,
        tile: Tile,
        stride: u32,
        target: &wgpu::TextureView,
    ) {
        let ([x, y], [width, height]) = (tile.corner, tile.size);
        self.tile.fill(&self.adapter, &[x, y, stride, self.format.is_srgb().into()]);
        let group = bindings::bind(
            &self.adapter.device,
            &self.layout,
            [self.tile.whole(), pixels.as_entire_binding()],
        );
        let ops = wgpu::Operations { load: wgpu::LoadOp::Load, store: wgpu::StoreOp::Store };
        let mut pass = encoder.begin_render_pass(&wgpu::RenderPassDescriptor {
            color_attachments: &[Some(wgpu::RenderPassColorAttachment {
                view: target,
                depth_slice: None,
                resolve_target: None,
                ops,
            })],
            ..Default::default()
        });
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.set_scissor_rect(x, y, width, height);
        pass.draw(0..3, 0..1);
        drop(pass);
        self.adapter.queue.submit([encoder.finish()]);
    }
}
