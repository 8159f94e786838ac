//! The meshes and texels that stay on the adapter, uploaded once, for both backends.
//!
//! Meshes share pages, so that one dispatch can draw many of them, and a mesh too large for one
//! binding is cut into chunks. Every texture lies in one pool, since a shader can bind only a few.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use foldhash::HashSet;
use wgpu::BufferUsages;

use super::Adapter;
use super::bindings::{Scratch, buffer};
use crate::error::bail;
use crate::render::cache::Cache;
use crate::render::constants::{BLEND, CUTOUT, shared};
use crate::render::params::{DrawParams, has, shader_struct};
use crate::scene::{MeshData, Pyramid, Renumber, Vertex};
use crate::{Frame, Result};

shared! {
    /// The texel pool's layers have 2^11 texels a side.
    POOL_BITS: u32 = 11;
}

const POOL_SIDE: usize = 1 << POOL_BITS;

/// As many primitives as one dispatch has threads for: 65,535 workgroups of 64.
const BATCH_SIZE: usize = 65_535 * 64;

shader_struct! {
    /// A vertex with each part on a 16-byte boundary, where a shader can load it in one go.
    struct PaddedVertex {
        position: [f32; 3],
        color: u32,
        normal: [f32; 3],
        padding_0: u32,
        uv: [f32; 2],
        padding_1: [u32; 2],
    }
}

shader_struct! {
    /// One draw of one chunk. It fills a whole uniform block, so `native` can bind it as one.
    struct Part {
        /// Its `first_primitive` is the chunk's.
        draw: DrawParams,
        primitives: u32,
        /// The number of its first primitive within the batch.
        first_work: u32,
        first_index: u32,
        first_vertex: u32,
        first_texel: u32,
        padding: [u32; 11],
    }
}

#[derive(Clone, PartialEq)]
pub(super) struct Page {
    pub vertices: wgpu::Buffer,
    pub indices: wgpu::Buffer,
}

/// Some consecutive primitives of a mesh, and where they lie in a page.
#[derive(Clone)]
struct Chunk {
    page: Page,
    primitives: Range<u32>,
    first_index: u32,
    first_vertex: u32,
}

/// Parts that one dispatch can draw: all in one page, and alike in the bits of `KIND`.
pub(super) struct Batch {
    pub page: Page,
    pub kind: u32,
    pub parts: Range<u32>,
    /// The number of primitives.
    pub work: u32,
}

/// A cut-out makes the rasterizer slow, so it has batches of its own. `BLEND` is the higher bit.
const KIND: u32 = BLEND | CUTOUT;

impl Batch {
    pub fn is_translucent(&self) -> bool {
        has(self.kind, BLEND)
    }
}

/// A frame's draws as parts and batches. There is always an opaque batch, and those come first.
#[derive(Default)]
pub(super) struct Plan {
    pub parts: Vec<Part>,
    pub batches: Vec<Batch>,
}

pub(super) struct Store {
    adapter: Adapter,
    /// The most bytes in one buffer that a shader binds.
    pub binding_size: usize,
    chunks: Cache<MeshData, Vec<Chunk>>,
    empty_page: Page,
    first_texels: Cache<Pyramid, u32>,
    texel_pool: wgpu::TextureView,
    pub lights: Scratch,
    pub parts: Scratch,
}

/// A chunk on its way to a page.
struct Cargo<'a> {
    mesh: &'a Arc<MeshData>,
    primitives: Range<u32>,
    vertices: Cow<'a, [Vertex]>,
    indices: Cow<'a, [u32]>,
}

impl Store {
    pub fn new(adapter: &Adapter) -> Self {
        let device = &adapter.device;
        let limits = device.limits();
        Self {
            adapter: adapter.clone(),
            binding_size: limits.max_storage_buffer_binding_size.min(limits.max_buffer_size)
                as usize,
            chunks: Cache::new(),
            empty_page: new_page(device, 0, 0),
            first_texels: Cache::new(),
            texel_pool: new_pool(device, 1).1,
            lights: Scratch::new(device, "lights", BufferUsages::UNIFORM),
            parts: Scratch::new(device, "parts", BufferUsages::STORAGE | BufferUsages::UNIFORM),
        }
    }

    /// Bindings 2 to 5 of shaders/store.wgsl.
    pub fn resources<'a>(&'a self, page: &'a Page) -> [wgpu::BindingResource<'a>; 4] {
        let texels = wgpu::BindingResource::TextureView(&self.texel_pool);
        [
            self.parts.whole(),
            page.vertices.as_entire_binding(),
            page.indices.as_entire_binding(),
            texels,
        ]
    }

    /// Uploads what is new in `frame`, its lights, and the list of its parts.
    pub fn prepare(&mut self, frame: &Frame) -> Result<Plan> {
        self.upload_meshes(frame);
        self.upload_textures(frame)?;
        let plan = self.plan(frame);
        let most = self.binding_size / size_of::<Part>();
        if plan.parts.len() > most {
            bail!("the frame has {} draws, and this adapter's limit is {most}", plan.parts.len());
        }
        self.lights.fill(&self.adapter, &frame.params.lights);
        self.parts.fill(&self.adapter, &plan.parts);
        Ok(plan)
    }

    fn upload_meshes(&mut self, frame: &Frame) {
        self.chunks.forget_dropped();
        let mut seen: HashSet<*const MeshData> = HashSet::default();
        let meshes = frame.draws.iter().map(|draw| &draw.mesh.0);
        let new: Vec<&Arc<MeshData>> = meshes
            .filter(|it| self.chunks.get(it).is_none() && seen.insert(Arc::as_ptr(it)))
            .collect();
        let (mut load, mut sizes): (Vec<Cargo>, [usize; 2]) = Default::default();
        let room = self.binding_size;
        for cargo in new.into_iter().flat_map(|mesh| cut_into_chunks(mesh, room)) {
            let more =
                [cargo.vertices.len() * size_of::<PaddedVertex>(), size_of_val(&*cargo.indices)];
            if sizes[0] + more[0] > room || sizes[1] + more[1] > room {
                self.fill_page(std::mem::take(&mut load), std::mem::take(&mut sizes));
            }
            sizes = [sizes[0] + more[0], sizes[1] + more[1]];
            load.push(cargo);
        }
        if !load.is_empty() {
            self.fill_page(load, sizes);
        }
    }

    fn fill_page(&mut self, load: Vec<Cargo>, [vertex_bytes, index_bytes]: [usize; 2]) {
        let Adapter { device, queue, .. } = &self.adapter;
        let page = new_page(device, vertex_bytes, index_bytes);
        let (mut first_vertex, mut first_index) = (0, 0);
        for Cargo { mesh, primitives, vertices, indices } in load {
            let vertex_offset = u64::from(first_vertex) * size_of::<PaddedVertex>() as u64;
            let padded = vertices.iter().map(|&Vertex { position, normal, uv, color }| {
                PaddedVertex { position, color, normal, uv, ..Zeroable::zeroed() }
            });
            queue.write_buffer(
                &page.vertices,
                vertex_offset,
                bytemuck::cast_slice(&padded.collect::<Vec<PaddedVertex>>()),
            );
            queue.write_buffer(
                &page.indices,
                u64::from(first_index) * 4,
                bytemuck::cast_slice(&indices),
            );
            let chunk = Chunk { page: page.clone(), primitives, first_index, first_vertex };
            self.chunks.get_or_insert_with(mesh, Vec::new).push(chunk);
            first_vertex += vertices.len() as u32;
            first_index += indices.len() as u32;
        }
        // Frees the staging copy before the next page makes its own.
        queue.submit([]);
        drop(device.poll(wgpu::PollType::Poll));
    }

    /// Makes the pool anew when the frame has a texture that is not in it.
    fn upload_textures(&mut self, frame: &Frame) -> Result<()> {
        let textures = || frame.draws.iter().filter_map(|draw| draw.texture.as_ref());
        if textures().all(|it| self.first_texels.get(it).is_some()) {
            return Ok(());
        }
        let mut first_texels: Cache<Pyramid, u32> = Cache::new();
        let (mut placed, mut rows): (Vec<(usize, &Pyramid)>, usize) = Default::default();
        for pyramid in textures() {
            first_texels.get_or_insert_with(pyramid, || {
                let first_row = rows;
                placed.push((first_row, pyramid));
                rows += pyramid.words.len().div_ceil(POOL_SIDE);
                (first_row * POOL_SIDE) as u32
            });
        }
        let Adapter { device, queue, .. } = &self.adapter;
        let most = device.limits().max_texture_array_layers as usize * POOL_SIDE;
        if rows > most {
            bail!(
                "the textures have {} texels with their mipmaps, and this adapter's limit is {}",
                rows * POOL_SIDE,
                most * POOL_SIDE
            );
        }
        let (pool, view) = new_pool(device, rows);
        for (first_row, pyramid) in placed {
            write_rows(queue, &pool, first_row, &pyramid.words);
        }
        (self.first_texels, self.texel_pool) = (first_texels, view);
        Ok(())
    }

    fn plan(&self, frame: &Frame) -> Plan {
        let mut pages: Vec<&Page> = Vec::new();
        let mut keyed: Vec<((u32, usize), Part)> = Vec::with_capacity(frame.draws.len());
        for draw in &frame.draws {
            let first_texel = draw.texture.as_ref().and_then(|it| self.first_texels.get(it));
            for chunk in self.chunks.get(&draw.mesh.0).into_iter().flatten() {
                let page = pages.iter().position(|it| **it == chunk.page).unwrap_or_else(|| {
                    pages.push(&chunk.page);
                    pages.len() - 1
                });
                let first_primitive = draw.params.first_primitive + chunk.primitives.start;
                let part = Part {
                    draw: DrawParams { first_primitive, ..draw.params },
                    primitives: chunk.primitives.len() as u32,
                    first_index: chunk.first_index,
                    first_vertex: chunk.first_vertex,
                    first_texel: first_texel.copied().unwrap_or(0),
                    ..Part::zeroed()
                };
                keyed.push(((draw.params.flags & KIND, page), part));
            }
        }
        // Stable, since the shaders search each batch by primitive number.
        keyed.sort_by_key(|(key, _)| *key);
        let mut plan = Plan::default();
        if keyed.first().is_none_or(|((kind, _), _)| has(*kind, BLEND)) {
            plan.batches.push(Batch {
                page: self.empty_page.clone(),
                kind: 0,
                parts: 0..0,
                work: 0,
            });
        }
        for ((kind, page), part) in keyed {
            plan.add(pages[page], kind, part);
        }
        plan
    }
}

impl Plan {
    pub fn parts_of(&self, batch: &Batch) -> &[Part] {
        &self.parts[batch.parts.start as usize..batch.parts.end as usize]
    }

    fn add(&mut self, page: &Page, kind: u32, part: Part) {
        let index = self.parts.len() as u32;
        let takes_it = |batch: &&mut Batch| {
            let has_room = (batch.work + part.primitives) as usize <= BATCH_SIZE;
            batch.page == *page && batch.kind == kind && has_room
        };
        let batch = match self.batches.last_mut().filter(takes_it) {
            Some(batch) => batch,
            None => self.batches.push_mut(Batch {
                page: page.clone(),
                kind,
                parts: index..index,
                work: 0,
            }),
        };
        self.parts.push(Part { first_work: batch.work, ..part });
        batch.parts.end += 1;
        batch.work += part.primitives;
    }
}

/// The whole mesh if it fits a binding of `room` bytes and a batch, or else pieces that do.
fn cut_into_chunks(mesh: &Arc<MeshData>, room: usize) -> impl Iterator<Item = Cargo<'_>> {
    let (count, corners) = (mesh.primitives(), mesh.topology.corners());
    let fits = count <= BATCH_SIZE
        && (mesh.vertices.len() * size_of::<PaddedVertex>()).max(size_of_val(&mesh.indices[..]))
            <= room;
    let length =
        if fits { count } else { (room / (corners * size_of::<PaddedVertex>())).min(BATCH_SIZE) };
    let mut renumber = (!fits).then(|| Renumber::new(mesh.vertices.len()));
    (0..count).step_by(length).map(move |first| {
        let end = count.min(first + length);
        let mut indices = Cow::from(&mesh.indices[first * corners..end * corners]);
        let vertices = match &mut renumber {
            Some(renumber) => renumber.gather(&mesh.vertices, indices.to_mut()).into(),
            None => Cow::from(&mesh.vertices[..]),
        };
        Cargo { mesh, primitives: first as u32..end as u32, vertices, indices }
    })
}

fn new_page(device: &wgpu::Device, vertex_bytes: usize, index_bytes: usize) -> Page {
    Page {
        vertices: buffer(
            device,
            "vertices",
            BufferUsages::VERTEX | BufferUsages::STORAGE,
            vertex_bytes as u64,
        ),
        indices: buffer(
            device,
            "indices",
            BufferUsages::INDEX | BufferUsages::STORAGE,
            index_bytes as u64,
        ),
    }
}

fn new_pool(device: &wgpu::Device, rows: usize) -> (wgpu::Texture, wgpu::TextureView) {
    // wgpu's OpenGL backend takes one layer for a plain texture, and a multiple of six for cubes.
    let layers = rows.div_ceil(POOL_SIDE).max(2) as u32;
    let size = wgpu::Extent3d {
        width: POOL_SIDE as u32,
        height: rows.min(POOL_SIDE) as u32,
        depth_or_array_layers: layers + u32::from(layers.is_multiple_of(6)),
    };
    let pool = device.create_texture(&wgpu::TextureDescriptor {
        label: Some("texel pool"),
        size,
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::R32Uint,
        usage: wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_DST,
        view_formats: &[],
    });
    let view = pool.create_view(&Default::default());
    (pool, view)
}

/// Writes `words` from the start of a row of the pool on, counting rows through all its layers.
fn write_rows(queue: &wgpu::Queue, pool: &wgpu::Texture, mut row: usize, mut words: &[u32]) {
    while !words.is_empty() {
        let (layer, y) = (row / POOL_SIDE, row % POOL_SIDE);
        let width = words.len().min(POOL_SIDE);
        let height = (words.len() / width).min(POOL_SIDE - y);
        let (now, later) = words.split_at(width * height);
        queue.write_texture(
            wgpu::TexelCopyTextureInfo {
                origin: wgpu::Origin3d { x: 0, y: y as u32, z: layer as u32 },
                ..pool.as_image_copy()
            },
            bytemuck::cast_slice(now),
            wgpu::TexelCopyBufferLayout {
                offset: 0,
                bytes_per_row: Some(4 * width as u32),
                rows_per_image: None,
            },
            wgpu::Extent3d { width: width as u32, height: height as u32, depth_or_array_layers: 1 },
        );
        (row, words) = (row + height, later);
    }
}
