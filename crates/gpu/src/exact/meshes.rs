//! The meshes that stay on the adapter, uploaded once, in two pools of four words to a texel.
//!
//! In the corner pool, a texel holds a primitive's three vertex indices. In the vertex pool, a mesh
//! has all its positions, each with its colour; then all its normals, each with its tangent; and
//! then, if it has any, both sets of texture coordinates. A bare cloud has only the positions.
//!
//! The clusters of a mesh join the corner pool once a frame needs them. Each has its members, and
//! then its bounds.

use std::sync::Arc;

use crate::Adapter;
use crate::Result;
use crate::pool::{Lease, Pool};
use samepix_stages::cache::Cache;
use samepix_stages::frame::FrameData;
use samepix_stages::geometry::Geometry;
use samepix_stages::hierarchy::size_of_cluster;

use super::plan::batch_of;
use super::step::{CLUSTER_TEXELS, MEMBER_TEXELS, SPARE};

type Texel = [u32; 4];

/// One kind of array that each mesh has in a pool, and where those lie.
#[derive(Default)]
pub(crate) struct Placements {
    /// Meshes uploaded together share a lease, so a small mesh does not take up a whole row.
    known: Cache<Geometry, (u32, Lease)>,
}

impl Placements {
    pub fn of(&self, mesh: &Arc<Geometry>) -> Option<u32> {
        self.known.get(mesh).map(|it| it.0)
    }

    fn upload<'a, I: Iterator<Item = Texel>>(
        &mut self,
        (adapter, pool): (&Adapter, &mut Pool),
        meshes: impl Iterator<Item = &'a Arc<Geometry>>,
        length: fn(&Geometry) -> usize,
        texels: fn(&'a Geometry) -> I,
    ) -> Result<()> {
        let new: Vec<&Arc<Geometry>> = self.known.missing(meshes);
        if new.is_empty() {
            return Ok(());
        }
        let lease = pool.reserve(adapter, &[new.iter().map(|it| length(it)).sum()])?.remove(0);
        pool.write(adapter, &lease, new.iter().flat_map(|it| texels(it).take(length(it))))?;
        let mut first = *lease;
        for mesh in new {
            self.known.get_or_insert_with(mesh, || (first, lease.clone()));
            first += length(mesh) as u32;
        }
        Ok(())
    }
}

pub(crate) struct Meshes {
    pub corner_pool: Pool,
    pub vertex_pool: Pool,
    pub corners: Placements,
    pub vertices: Placements,
    pub clusters: Placements,
}

/// Whether it is a cloud with nothing but positions and colours.
pub(crate) fn is_bare(mesh: &Geometry) -> bool {
    mesh.needs_no_indices() && !mesh.has.normals && !mesh.has.uvs
}

fn vertex_texels(mesh: &Geometry) -> impl Iterator<Item = Texel> {
    let texel = |[x, y, z]: [f32; 3], w: u32| [x.to_bits(), y.to_bits(), z.to_bits(), w];
    let positions = mesh.vertices.iter().map(move |it| texel(it.position, it.color));
    let normals =
        mesh.vertices.iter().enumerate().map(move |(at, it)| texel(it.normal, mesh.tangent(at)));
    let uvs = (0..mesh.vertices.len()).map(|it| mesh.uvs(it).map(f32::to_bits));
    positions.chain(normals).chain(uvs)
}

fn vertex_length(mesh: &Geometry) -> usize {
    mesh.vertices.len() * (1 + usize::from(!is_bare(mesh)) + usize::from(mesh.has.uvs))
}

fn corner_texels(mesh: &Geometry) -> impl Iterator<Item = Texel> {
    (0..mesh.primitives()).map(|it| mesh.corners(it)).map(|[a, b, c]| [a, b, c, 0])
}

fn corner_length(mesh: &Geometry) -> usize {
    if is_bare(mesh) { 0 } else { mesh.primitives() }
}

fn cluster_texels(mesh: &Geometry) -> impl Iterator<Item = Texel> {
    let hierarchy = mesh.hierarchy();
    let bounds = hierarchy
        .groups
        .iter()
        .flat_map(|group| (0..group.count as usize).map(|it| group.bounds.rows_of(it)));
    hierarchy.clusters.iter().zip(bounds).flat_map(|(members, bounds)| {
        // In the file's order, neighbouring threads read neighbouring texels.
        let (mut slots, size) = (*members, size_of_cluster(members));
        slots[..size].sort_unstable();
        slots[size..].iter_mut().for_each(|it| *it |= SPARE);
        let texels: [Texel; MEMBER_TEXELS as usize] = bytemuck::cast(slots);
        texels.into_iter().chain(bounds.map(|row| row.map(f32::to_bits)))
    })
}

fn cluster_length(mesh: &Geometry) -> usize {
    mesh.hierarchy().clusters.len() * CLUSTER_TEXELS as usize
}

/// A frame, and which of its batches are drawn cluster by cluster.
pub(crate) type Loaded<'a> = (&'a FrameData, [bool; 4]);

impl Meshes {
    pub fn new(adapter: &Adapter) -> Self {
        let pool = |name: &'static str| Pool::new(adapter, name, wgpu::TextureFormat::Rgba32Uint);
        let (corners, vertices, clusters) = Default::default();
        let (corner_pool, vertex_pool) = (pool("primitives"), pool("vertex attributes"));
        Self { corner_pool, vertex_pool, corners, vertices, clusters }
    }

    pub fn upload(&mut self, adapter: &Adapter, frames: &[Loaded]) -> Result<()> {
        self.upload_new(adapter, frames).or_else(|_| {
            // Other scenes' meshes may be what fills a pool.
            *self = Self::new(adapter);
            self.upload_new(adapter, frames).inspect_err(|_| *self = Self::new(adapter))
        })
    }

    fn upload_new(&mut self, adapter: &Adapter, frames: &[Loaded]) -> Result<()> {
        let all = || frames.iter().flat_map(|it| it.0.all_draws()).map(|it| &it.mesh);
        let clustered = frames.iter().flat_map(|(frame, is_clustered)| {
            frame.draws.iter().filter(|it| is_clustered[batch_of(&it.params)]).map(|it| &it.mesh)
        });
        // The smallest goes first, since a pool that grows is on the adapter twice over meanwhile.
        self.corners.known.forget_dropped();
        self.clusters.upload(
            (adapter, &mut self.corner_pool),
            clustered,
            cluster_length,
            cluster_texels,
        )?;
        self.corners.upload(
            (adapter, &mut self.corner_pool),
            all(),
            corner_length,
            corner_texels,
        )?;
        self.vertices.upload((adapter, &mut self.vertex_pool), all(), vertex_length, vertex_texels)
    }
}
