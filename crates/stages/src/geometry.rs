//! A mesh as every renderer reads it.

use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3};

/// Its position is within about one unit of zero.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
pub struct Vertex {
    pub position: [f32; 3],
    /// Of unit length, or zero on lines and points that have none.
    pub normal: [f32; 3],
    pub uv: [f32; 2],
    /// sRGB and alpha, with red in the low byte.
    pub color: u32,
}

impl Vertex {
    #[inline]
    pub fn point(&self) -> DVec3 {
        Vec3::from(self.position).as_dvec3()
    }
}

/// A direction in three signed numbers of ten bits, x lowest. The top bit is set where the
/// bitangent is opposite to the normal crossed with it.
pub type Tangent = u32;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topology {
    Points = 1,
    Lines = 2,
    Triangles = 3,
}

impl Topology {
    /// Indices in one primitive.
    #[inline]
    pub fn corners(self) -> usize {
        self as usize
    }
}

/// Which of a [`Vertex`]'s optional parts mean something.
#[derive(Clone, Copy, Debug, Default)]
pub struct Attributes {
    pub normals: bool,
    pub uvs: bool,
    pub colors: bool,
}

#[derive(Clone)]
pub struct Geometry {
    pub topology: Topology,
    pub vertices: Arc<Vec<Vertex>>,
    /// A second pair of texture coordinates for each vertex, which few meshes have.
    pub second_uvs: Option<Arc<[[f32; 2]]>>,
    /// A tangent for each vertex, which few meshes have.
    pub tangents: Option<Arc<[Tangent]>>,
    pub indices: Vec<u32>,
    pub has: Attributes,
}

impl Geometry {
    /// With no tangents and no second coordinates.
    pub fn new(
        topology: Topology,
        vertices: Arc<Vec<Vertex>>,
        indices: Vec<u32>,
        has: Attributes,
    ) -> Self {
        Self { topology, vertices, second_uvs: None, tangents: None, indices, has }
    }

    #[inline]
    pub fn primitives(&self) -> usize {
        self.indices.len() / self.topology.corners()
    }

    /// The vertex indices of a primitive. A line or a point repeats its last one.
    #[inline(always)]
    pub fn corners(&self, primitive: usize) -> [u32; 3] {
        let count = self.topology.corners();
        let first = primitive * count;
        let own = &self.indices[first..first + count];
        [own[0], own[count / 2], own[count - 1]]
    }

    /// Both sets of a vertex's texture coordinates. Without a second set, the first stands for it.
    #[inline(always)]
    pub fn uvs(&self, vertex: usize) -> [f32; 4] {
        let [u, v] = self.vertices[vertex].uv;
        let [s, t] = self.second_uvs.as_ref().map_or([u, v], |it| it[vertex]);
        [u, v, s, t]
    }

    #[inline(always)]
    pub fn tangent(&self, vertex: usize) -> Tangent {
        self.tangents.as_ref().map_or(0, |it| it[vertex])
    }
}

/// Compacts the vertices of a subset of a mesh, in time proportional to the subset's size.
pub struct Renumber {
    new_index: Vec<u32>,
}

impl Renumber {
    const UNSEEN: u32 = u32::MAX;

    pub fn new(vertices: usize) -> Self {
        Self { new_index: vec![Self::UNSEEN; vertices] }
    }

    /// Returns the vertices that `indices` use, in order of first use, and points `indices` at
    /// them.
    pub fn gather<T: Copy>(&mut self, vertices: &[T], indices: &mut [u32]) -> Vec<T> {
        let mut old_indices: Vec<u32> = Vec::new();
        for index in indices {
            let slot = &mut self.new_index[*index as usize];
            if *slot == Self::UNSEEN {
                *slot = old_indices.len() as u32;
                old_indices.push(*index);
            }
            *index = *slot;
        }
        for &old in &old_indices {
            self.new_index[old as usize] = Self::UNSEEN;
        }
        old_indices.iter().map(|&old| vertices[old as usize]).collect()
    }
}
