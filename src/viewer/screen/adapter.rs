//! Shows the picture and the overlay through an adapter. A picture drawn there is never read back.

use std::sync::Arc;

use foldhash::HashMap;
use samepix_gpu::{Adapter, instance};
use wgpu::{CurrentSurfaceTexture, TextureFormat, TextureUsages};
use winit::event_loop::OwnedDisplayHandle;
use winit::window::Window;

use crate::error::bail;
use crate::viewer::overlay::{Shapes, Textures};
use crate::viewer::state::State;
use crate::viewer::state::engines::made_once;
use crate::{Error, Result};

pub(super) struct Presenter {
    pub adapter: Adapter,
    instance: wgpu::Instance,
    window: Arc<Window>,
    surface: Option<wgpu::Surface<'static>>,
    format: TextureFormat,
    /// The size that the surface is configured for.
    size: Option<[u32; 2]>,
    pipeline: wgpu::RenderPipeline,
    /// Kept, so that the overlay can change without the scene being drawn again.
    picture: Option<wgpu::Texture>,
    overlay: egui_wgpu::Renderer,
    /// The revision of each overlay texture that has been uploaded.
    uploaded: HashMap<egui::TextureId, u64>,
}

impl Presenter {
    pub fn new(window: Arc<Window>, display: OwnedDisplayHandle) -> Result<Self> {
        let instance =
            instance(wgpu::InstanceDescriptor::new_with_display_handle(Box::new(display)));
        let surface = instance.create_surface(window.clone()).ok();
        let adapter = Adapter::best(&instance, surface.as_ref())?;
        Self::on(adapter, instance, window, surface)
    }

    /// The adapters that could show the window, each with a new device, so that a failure on one
    /// does not affect the window.
    pub fn adapters(&self) -> impl Iterator<Item = Result<crate::Adapter>> + Send + use<> {
        Adapter::each(&self.instance, self.surface.as_ref()).map(|it| Ok(crate::Adapter(it?)))
    }

    /// Moves the presenter to the device of `adapter`, which a renderer uses.
    pub fn move_to(self, adapter: &Adapter) -> Result<Self> {
        let (instance, window) = (self.instance.clone(), self.window.clone());
        // A window has one surface at a time.
        drop(self);
        let surface = instance.create_surface(window.clone()).ok();
        Self::on(adapter.clone(), instance, window, surface)
    }

    fn on(
        adapter: Adapter,
        instance: wgpu::Instance,
        window: Arc<Window>,
        surface: Option<wgpu::Surface<'static>>,
    ) -> Result<Self> {
        let offered = surface.iter().flat_map(|it| it.get_capabilities(&adapter.handle).formats);
        // An 8-bit format without sRGB encoding passes bytes through unchanged.
        let is_plain = |format: &TextureFormat| {
            matches!(format, TextureFormat::Bgra8Unorm | TextureFormat::Rgba8Unorm)
        };
        let Some(format) = offered.min_by_key(|it| (!is_plain(it), !it.is_srgb())) else {
            bail!("{} cannot draw in this window", adapter.name())
        };
        let device = &adapter.device;
        let module = device.create_shader_module(wgpu::ShaderModuleDescriptor {
            label: Some("present"),
            source: wgpu::ShaderSource::Wgsl(samepix_shaders::PRESENT.into()),
        });
        let constants = [("ENCODES", f64::from(u8::from(format.is_srgb())))];
        let options =
            wgpu::PipelineCompilationOptions { constants: &constants, ..Default::default() };
        let pipeline = device.create_render_pipeline(&wgpu::RenderPipelineDescriptor {
            label: Some("present"),
            layout: None,
            vertex: wgpu::VertexState {
                module: &module,
                entry_point: None,
                compilation_options: options.clone(),
                buffers: &[],
            },
            primitive: Default::default(),
            depth_stencil: None,
            multisample: Default::default(),
            fragment: Some(wgpu::FragmentState {
                module: &module,
                entry_point: None,
                compilation_options: options,
                targets: &[Some(format.into())],
            }),
            multiview_mask: None,
            cache: None,
        });
        let overlay = egui_wgpu::Renderer::new(device, format, Default::default());
        adapter.status()?;
        Ok(Self {
            adapter,
            instance,
            window,
            surface,
            format,
            size: None,
            pipeline,
            picture: None,
            overlay,
            uploaded: HashMap::default(),
        })
    }

    pub fn draw_picture(&mut self, state: &mut State) -> Result<()> {
        let picture = self.picture_of(state.session.settled.frame.size())?;
        let queue = &self.adapter.queue;
        state.draw(Some(&picture))?;
        if let pixels @ [_, ..] = state.picture.image.pixels() {
            queue.write_texture(
                picture.as_image_copy(),
                pixels.as_flattened(),
                wgpu::TexelCopyBufferLayout {
                    bytes_per_row: Some(4 * picture.width()),
                    ..Default::default()
                },
                picture.size(),
            );
            // A covered window presents nothing, and the upload must not wait for that.
            queue.submit([]);
        }
        Ok(self.adapter.status()?)
    }

    fn picture_of(&mut self, size: [u32; 2]) -> Result<wgpu::Texture> {
        let (device, adapter) = (&self.adapter.device, &self.adapter);
        let largest = device.limits().max_texture_dimension_2d;
        if size[0].max(size[1]) > largest {
            bail!("{} fills no window of more than {largest} pixels a side", adapter.name());
        }
        self.picture.take_if(|it| it.size() != extent(size));
        let picture = made_once(&mut self.picture, || {
            let texture = device.create_texture(&wgpu::TextureDescriptor {
                label: Some("picture"),
                size: extent(size),
                mip_level_count: 1,
                sample_count: 1,
                dimension: wgpu::TextureDimension::D2,
                format: TextureFormat::Rgba8Unorm,
                usage: TextureUsages::COPY_DST | TextureUsages::TEXTURE_BINDING,
                view_formats: &[],
            });
            adapter.status().map(|()| texture)
        });
        Ok(picture?.clone())
    }

    pub fn present(&mut self, overlay: Option<(&Shapes, &Textures)>) -> Result<()> {
        self.adapter.status()?;
        let Some(picture) = self.picture.clone() else { return Ok(()) };
        let size = [picture.width(), picture.height()];
        let Some(target) = self.next_texture(size)? else { return Ok(self.adapter.status()?) };
        // egui's renderer panics if the device is lost while it is at work.
        let draw = || self.draw_window(&picture, overlay, &target.texture);
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(draw));
        self.adapter.status()?;
        outcome.map_err(|_| Error::new("the adapter could not draw the overlay"))?;
        self.window.pre_present_notify();
        self.adapter.queue.present(target);
        Ok(self.adapter.status()?)
    }

    fn draw_window(
        &mut self,
        picture: &wgpu::Texture,
        overlay: Option<(&Shapes, &Textures)>,
        target: &wgpu::Texture,
    ) {
        let Adapter { device, queue, .. } = &self.adapter;
        let mut encoder = device.create_command_encoder(&Default::default());
        let screen = |shapes: &Shapes| egui_wgpu::ScreenDescriptor {
            size_in_pixels: [picture.width(), picture.height()],
            pixels_per_point: shapes.pixels_per_point,
        };
        if let Some((shapes, textures)) = overlay {
            for (id, _) in self.uploaded.extract_if(|id, _| !textures.contains_key(id)) {
                self.overlay.free_texture(&id);
            }
            for (&id, texture) in textures {
                if self.uploaded.insert(id, texture.revision) != Some(texture.revision) {
                    self.overlay.update_texture(device, queue, id, &texture.whole());
                }
            }
            self.overlay.update_buffers(
                device,
                queue,
                &mut encoder,
                &shapes.primitives,
                &screen(shapes),
            );
        }
        let resource =
            wgpu::BindingResource::TextureView(&picture.create_view(&Default::default()));
        let group = device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout: &self.pipeline.get_bind_group_layout(0),
            entries: &[wgpu::BindGroupEntry { binding: 0, resource }],
        });
        let attachment = wgpu::RenderPassColorAttachment {
            view: &target.create_view(&Default::default()),
            depth_slice: None,
            resolve_target: None,
            ops: Default::default(),
        };
        let descriptor = wgpu::RenderPassDescriptor {
            color_attachments: &[Some(attachment)],
            ..Default::default()
        };
        let mut pass = encoder.begin_render_pass(&descriptor).forget_lifetime();
        pass.set_pipeline(&self.pipeline);
        pass.set_bind_group(0, &group, &[]);
        pass.draw(0..3, 0..1);
        if let Some((shapes, _)) = overlay {
            self.overlay.render(&mut pass, &shapes.primitives, &screen(shapes));
        }
        drop(pass);
        queue.submit([encoder.finish()]);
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
            // Under Wine the first frame of a new swap chain does not stay on the screen.
            self.window.request_redraw();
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
}

fn extent([width, height]: [u32; 2]) -> wgpu::Extent3d {
    wgpu::Extent3d { width, height, depth_or_array_layers: 1 }
}
