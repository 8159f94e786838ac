//! Helpers that shorten wgpu's descriptions of buffers and bind groups.

use wgpu::{BindingResource, BindingType, BufferBindingType, BufferUsages, ShaderStages};

use crate::Adapter;
use crate::error::bail;
use crate::{Error, Result};

/// The stride between uniform blocks that a dynamic offset picks from, on any adapter.
pub const UNIFORM_STRIDE: usize = 256;

/// Fails if a table with a uniform block for each draw would not fit in a binding of this size.
pub(crate) fn check_draws(draws: usize, binding_size: usize) -> Result<()> {
    let most = binding_size / UNIFORM_STRIDE;
    if draws > most {
        bail!(Limit, "the frame has {draws} draws, and this adapter's limit is {most}");
    }
    Ok(())
}

#[derive(Clone, Copy)]
pub enum Slot {
    Uniform,
    /// One of many blocks, picked by a dynamic offset.
    UniformBlock,
    Readable,
    /// One of many read-only storage blocks, picked by a dynamic offset.
    ReadableBlock,
    Writable,
    Texels,
}

/// Each slot comes with the number of its binding.
pub fn layout(
    device: &wgpu::Device,
    visibility: ShaderStages,
    slots: impl IntoIterator<Item = (u32, Slot)>,
) -> wgpu::BindGroupLayout {
    let buffer = |ty: BufferBindingType, has_dynamic_offset: bool| BindingType::Buffer {
        ty,
        has_dynamic_offset,
        min_binding_size: None,
    };
    let entries = slots.into_iter().map(|(binding, slot)| {
        let ty = match slot {
            Slot::Uniform => buffer(BufferBindingType::Uniform, false),
            Slot::UniformBlock => buffer(BufferBindingType::Uniform, true),
            Slot::Readable => buffer(BufferBindingType::Storage { read_only: true }, false),
            Slot::ReadableBlock => buffer(BufferBindingType::Storage { read_only: true }, true),
            Slot::Writable => buffer(BufferBindingType::Storage { read_only: false }, false),
            Slot::Texels => BindingType::Texture {
                sample_type: wgpu::TextureSampleType::Uint,
                view_dimension: wgpu::TextureViewDimension::D2Array,
                multisampled: false,
            },
        };
        wgpu::BindGroupLayoutEntry { binding, visibility, ty, count: None }
    });
    let entries: Vec<wgpu::BindGroupLayoutEntry> = entries.collect();
    device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor {
        label: None,
        entries: &entries,
    })
}

pub fn pipeline_layout(
    device: &wgpu::Device,
    groups: &[&wgpu::BindGroupLayout],
) -> wgpu::PipelineLayout {
    let groups: Vec<Option<&wgpu::BindGroupLayout>> = groups.iter().copied().map(Some).collect();
    device.create_pipeline_layout(&wgpu::PipelineLayoutDescriptor {
        label: None,
        bind_group_layouts: &groups,
        immediate_size: 0,
    })
}

pub fn bind<'a>(
    device: &wgpu::Device,
    layout: &wgpu::BindGroupLayout,
    resources: impl IntoIterator<Item = (u32, BindingResource<'a>)>,
) -> wgpu::BindGroup {
    let entries =
        resources.into_iter().map(|(binding, resource)| wgpu::BindGroupEntry { binding, resource });
    let entries: Vec<wgpu::BindGroupEntry> = entries.collect();
    device.create_bind_group(&wgpu::BindGroupDescriptor { label: None, layout, entries: &entries })
}

pub fn buffer(device: &wgpu::Device, label: &str, usage: BufferUsages, size: u64) -> wgpu::Buffer {
    let usage = usage | BufferUsages::COPY_DST;
    // No binding may be empty, or shorter than one element of its array.
    let size = size.max(4 * UNIFORM_STRIDE as u64);
    device.create_buffer(&wgpu::BufferDescriptor {
        label: Some(label),
        size,
        usage,
        mapped_at_creation: false,
    })
}

/// Resolves once a buffer can be read, or is known never to be. That failure shows when its range is asked for.
pub(crate) type Mapping = futures_channel::oneshot::Receiver<()>;

pub(crate) fn map(buffer: &wgpu::Buffer) -> Mapping {
    let (sender, mapping) = futures_channel::oneshot::channel();
    buffer.map_async(wgpu::MapMode::Read, .., |_| _ = sender.send(()));
    mapping
}

/// Submits `encoder`, waits for it, and hands the first `size` bytes of `source` to `take`.
pub async fn read(
    adapter: &Adapter,
    source: &wgpu::Buffer,
    size: u64,
    mut encoder: wgpu::CommandEncoder,
    take: impl FnOnce(&[u8]),
) -> Result<()> {
    let staging = buffer(&adapter.device, "read-back", BufferUsages::MAP_READ, size);
    encoder.copy_buffer_to_buffer(source, 0, &staging, 0, size);
    adapter.queue.submit([encoder.finish()]);
    let mapping = map(&staging);
    adapter.finish()?;
    _ = mapping.await;
    adapter.status()?;
    take(&staging.get_mapped_range(..size).map_err(|it| Error::Backend(it.to_string()))?);
    Ok(())
}

/// A buffer that is kept between frames, and replaced when it is too small.
pub struct Scratch {
    label: &'static str,
    pub buffer: wgpu::Buffer,
}

impl Scratch {
    pub fn new(device: &wgpu::Device, label: &'static str, usage: BufferUsages) -> Self {
        Self { label, buffer: buffer(device, label, usage, 0) }
    }

    pub fn has_room(&self, size: u64) -> bool {
        self.buffer.size() >= size
    }

    /// Makes room for `size` bytes. A new buffer is all zeros.
    pub fn reserve(&mut self, device: &wgpu::Device, size: u64) {
        if !self.has_room(size) {
            self.buffer = buffer(device, self.label, self.buffer.usage(), size);
        }
    }

    /// Sets the contents, from the next submission on.
    pub fn fill<T: bytemuck::Pod>(&mut self, adapter: &Adapter, values: &[T]) {
        self.reserve(&adapter.device, size_of_val(values) as u64);
        adapter.queue.write_buffer(&self.buffer, 0, bytemuck::cast_slice(values));
    }

    pub fn whole(&self) -> BindingResource<'_> {
        self.buffer.as_entire_binding()
    }

    /// For a [`Slot::UniformBlock`] that holds a `T`.
    pub fn block<T>(&self) -> BindingResource<'_> {
        let size = wgpu::BufferSize::new(size_of::<T>() as u64);
        BindingResource::Buffer(wgpu::BufferBinding { buffer: &self.buffer, offset: 0, size })
    }
}
