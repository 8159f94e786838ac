//! The meshes that stay on the adapter, uploaded once, in two pools of four words to a texel.
//!
//! In the corner pool, a texel holds a primitive's three vertex indices. In the vertex pool, a mesh
//! has all its positions, each with its colour; then all its normals, each with its tangent; and
//! then, if it has any, both sets of texture coordinates.

use std::sync::Arc;

use crate::Adapter;
use crate::Result;
use crate::pool::{Lease, Pool};
use samepix_stages::cache::Cache;
use samepix_stages::frame::FrameData;
use samepix_stages::geometry::{Geometry, Vertex};

/// Where a mesh lies in the pools.
pub(crate) struct Stored {
    pub first_corners: u32,
    pub first_vertex: u32,
    /// Meshes uploaded together share these leases, so a small mesh does not take up a whole row.
    _leases: [Lease; 2],
}

pub(crate) struct Meshes {
    pub corners: Pool,
    pub vertices: Pool,
    pub stored: Cache<Geometry, Stored>,
}

fn vertex_texels(mesh: &Geometry) -> impl Iterator<Item = [u32; 4]> {
    let texel = |[x, y, z]: [f32; 3], w: u32| [x.to_bits(), y.to_bits(), z.to_bits(), w];
    let positions = mesh.vertices.iter().map(move |it: &Vertex| texel(it.position, it.color));
    let normals =
        mesh.vertices.iter().enumerate().map(move |(at, it)| texel(it.normal, mesh.tangent(at)));
    let uvs = (0..mesh.vertices.len()).map(|it| mesh.uvs(it).map(f32::to_bits));
    positions.chain(normals).chain(uvs).take(vertex_length(mesh))
}

fn vertex_length(mesh: &Geometry) -> usize {
    mesh.vertices.len() * (2 + usize::from(mesh.has.uvs))
}

fn corner_texels(mesh: &Geometry) -> impl Iterator<Item = [u32; 4]> {
    (0..mesh.primitives()).map(|it| mesh.corners(it)).map(|[a, b, c]| [a, b, c, 0])
}

impl Meshes {
    pub fn new(adapter: &Adapter) -> Self {
        let pool = |name: &'static str| Pool::new(adapter, name, wgpu::TextureFormat::Rgba32Uint);
        Self {
            corners: pool("primitives"),
            vertices: pool("vertex attributes"),
            stored: Cache::default(),
        }
    }

    pub fn upload(&mut self, adapter: &Adapter, frames: &[&FrameData]) -> Result<()> {
        self.upload_new(adapter, frames).or_else(|_| {
            // Other scenes' meshes may be what fills a pool.
            self.stored = Cache::default();
            self.upload_new(adapter, frames)
        })
    }

    fn upload_new(&mut self, adapter: &Adapter, frames: &[&FrameData]) -> Result<()> {
        let draws = frames.iter().flat_map(|it| it.draws.iter());
        let new: Vec<&Arc<Geometry>> = self.stored.missing(draws.map(|it| &it.mesh));
        if new.is_empty() {
            return Ok(());
        }
        let total = |length: fn(&Geometry) -> usize| [new.iter().map(|it| length(it)).sum()];
        let corners = self.corners.reserve(adapter, &total(Geometry::primitives))?.remove(0);
        let vertices = self.vertices.reserve(adapter, &total(vertex_length))?.remove(0);
        self.corners.write(adapter, &corners, new.iter().flat_map(|it| corner_texels(it)))?;
        self.vertices.write(adapter, &vertices, new.iter().flat_map(|it| vertex_texels(it)))?;
        let (mut first_corners, mut first_vertex) = (*corners, *vertices);
        for mesh in new {
            let _leases = [corners.clone(), vertices.clone()];
            self.stored.get_or_insert_with(mesh, || Stored {
                first_corners,
                first_vertex,
                _leases,
            });
            first_corners += mesh.primitives() as u32;
            first_vertex += vertex_length(mesh) as u32;
        }
        Ok(())
    }
}
