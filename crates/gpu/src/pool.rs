//! An array of any length on the adapter, kept in the rows and layers of a texture.
//!
//! A shader can bind only a few buffers, of 128 MiB each, but one texture can hold a whole scene.
//! So any thread can reach any triangle or texel.

use std::ops::Range;
use std::sync::{Arc, Weak};

use wgpu::TextureFormat;

use crate::Adapter;
use crate::Result;
use crate::adapter::CAN_BLOCK;
use crate::error::bail;
use samepix_stages::shared;

shared! {
    /// A pool's rows have 2^11 texels.
    POOL_BITS: u32 = 11;
    /// The base-2 logarithm of the rows in a layer, for texel pools and mesh pools. A layer holds
    /// 16 MiB in either kind, which bounds the unused space.
    TEXEL_ROW_BITS: u32 = 11;
    MESH_ROW_BITS: u32 = 9;
}

const WIDTH: usize = 1 << POOL_BITS;

/// The most that is copied at once on the way to the adapter.
const STAGED_BYTES: usize = 4 << 20;

/// The address of some texels. Their rows are free again once every clone is dropped.
pub type Lease = Arc<u32>;

pub(crate) struct Pool {
    /// What it holds, for labels and errors.
    name: &'static str,
    texture: wgpu::Texture,
    pub view: wgpu::TextureView,
    rows: usize,
    /// The rows that are leased, in ascending order.
    taken: Vec<(Range<usize>, Weak<u32>)>,
}

impl Pool {
    pub fn new(adapter: &Adapter, name: &'static str, format: TextureFormat) -> Self {
        Self::with_rows(adapter, name, format, 1)
    }

    fn with_rows(
        adapter: &Adapter,
        name: &'static str,
        format: TextureFormat,
        rows: usize,
    ) -> Self {
        // Mesa's software drivers compile a kernel again for each mix of textures whose sides are
        // and are not powers of two.
        let height = rows.next_power_of_two().min(layer_rows(format));
        let layers = rows.div_ceil(layer_rows(format));
        // wgpu's OpenGL backend treats one layer as a plain 2D texture, and a multiple of six as
        // cube maps.
        let has_spare = adapter.is_opengl() && (layers == 1 || layers.is_multiple_of(6));
        let texture = adapter.device.create_texture(&wgpu::TextureDescriptor {
            label: Some(name),
            size: extent([WIDTH, height, layers + usize::from(has_spare)]),
            mip_level_count: 1,
            sample_count: 1,
            dimension: wgpu::TextureDimension::D2,
            format,
            usage: wgpu::TextureUsages::TEXTURE_BINDING
                | wgpu::TextureUsages::COPY_DST
                | wgpu::TextureUsages::COPY_SRC,
            view_formats: &[],
        });
        let dimension = Some(wgpu::TextureViewDimension::D2Array);
        let view =
            texture.create_view(&wgpu::TextureViewDescriptor { dimension, ..Default::default() });
        Self { name, texture, view, rows: height * layers, taken: Vec::new() }
    }

    /// Finds room for arrays of these lengths, and grows at most once for them all.
    pub fn reserve(&mut self, adapter: &Adapter, lengths: &[usize]) -> Result<Vec<Lease>> {
        self.taken.retain(|(_, lease)| lease.strong_count() > 0);
        let kept = self.end();
        let leases: Vec<Lease> = lengths.iter().map(|it| self.take(it.div_ceil(WIDTH))).collect();
        // An address has 32 bits.
        let layers = adapter.device.limits().max_texture_array_layers as usize;
        let most = (self.layer_rows() * layers).min(1 << (u32::BITS - POOL_BITS));
        let needed = self.end().max(1);
        if needed > most {
            let (name, needed, most) = (self.name, needed * WIDTH, most * WIDTH);
            bail!(Limit, "the scene has {needed} {name}, and this adapter's limit is {most}");
        }
        if needed > self.rows || (kept == 0 && needed * 4 < self.rows) {
            // A pool that has grown once may grow again, and gets room to spare.
            let rows =
                if kept == 0 { needed } else { needed.max((2 * kept).min(self.layer_rows())) };
            let scope = adapter.device.push_error_scope(wgpu::ErrorFilter::OutOfMemory);
            let new = Self::with_rows(adapter, self.name, self.texture.format(), rows);
            // Where that answer cannot be waited for, the first use of the texture fails.
            let refusal = scope.pop();
            if CAN_BLOCK && pollster::block_on(refusal).is_some() {
                let (name, needed) = (self.name, needed * WIDTH);
                bail!(
                    Limit,
                    "the scene has {needed} {name}, and this adapter has no memory for them"
                );
            }
            self.move_to(adapter, new, kept);
        }
        Ok(leases)
    }

    fn layer_rows(&self) -> usize {
        layer_rows(self.texture.format())
    }

    fn end(&self) -> usize {
        self.taken.last().map_or(0, |(rows, _)| rows.end)
    }

    /// Leases the first gap that has enough rows.
    fn take(&mut self, rows: usize) -> Lease {
        let end_before = |index: usize| index.checked_sub(1).map_or(0, |it| self.taken[it].0.end);
        let fits = |index: &usize| self.taken[*index].0.start - end_before(*index) >= rows;
        let index = (0..self.taken.len()).find(fits).unwrap_or(self.taken.len());
        let first = end_before(index);
        let lease = Arc::new((first * WIDTH) as u32);
        self.taken.insert(index, (first..first + rows, Arc::downgrade(&lease)));
        lease
    }

    /// Replaces the texture with that of `new`. The first `rows` are copied on the adapter, so
    /// nothing is uploaded again.
    fn move_to(&mut self, adapter: &Adapter, new: Self, rows: usize) {
        let mut encoder = adapter.device.create_command_encoder(&Default::default());
        for first in (0..rows).step_by(self.layer_rows()) {
            let size = extent([WIDTH, (rows - first).min(self.layer_rows()), 1]);
            encoder.copy_texture_to_texture(self.row(first), new.row(first), size);
        }
        adapter.queue.submit([encoder.finish()]);
        *self = Self { taken: std::mem::take(&mut self.taken), ..new };
    }

    fn row(&self, row: usize) -> wgpu::TexelCopyTextureInfo<'_> {
        let (y, z) = ((row % self.layer_rows()) as u32, (row / self.layer_rows()) as u32);
        let origin = wgpu::Origin3d { x: 0, y, z };
        wgpu::TexelCopyTextureInfo { origin, ..self.texture.as_image_copy() }
    }

    /// Fills a lease, a part at a time, so that a large array is never in memory twice over.
    pub fn write<T: bytemuck::Pod>(
        &self,
        adapter: &Adapter,
        lease: &Lease,
        mut texels: impl Iterator<Item = T>,
    ) -> Result<()> {
        let (mut row, mut staged) = (**lease as usize / WIDTH, Vec::new());
        loop {
            let rows_left = self.layer_rows() - row % self.layer_rows();
            let most = (STAGED_BYTES / size_of::<T>()).min(rows_left * WIDTH);
            staged.clear();
            staged.extend(texels.by_ref().take(most));
            let (rows, is_last) = (staged.len().div_ceil(WIDTH), staged.len() < most);
            staged.resize(rows * WIDTH, T::zeroed());
            let bytes_per_row = Some((WIDTH * size_of::<T>()) as u32);
            let layout = wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() };
            if rows > 0 {
                let bytes = bytemuck::cast_slice(&staged);
                adapter.queue.write_texture(self.row(row), bytes, layout, extent([WIDTH, rows, 1]));
            }
            if is_last {
                return adapter.status();
            }
            adapter.queue.submit([]);
            adapter.finish()?;
            row += rows;
        }
    }
}

fn layer_rows(format: TextureFormat) -> usize {
    1 << if format == TextureFormat::R32Uint { TEXEL_ROW_BITS } else { MESH_ROW_BITS }
}

fn extent(size: [usize; 3]) -> wgpu::Extent3d {
    let [width, height, depth_or_array_layers] = size.map(|it| it as u32);
    wgpu::Extent3d { width, height, depth_or_array_layers }
}
