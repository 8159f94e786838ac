//! A mesh as every renderer reads it.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use bytemuck::{Pod, Zeroable};
use glam::{DVec3, Vec3};

use crate::gaussians::Gaussians;
use crate::hierarchy::{Hierarchy, Pack};
use crate::once::get_or_make;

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

/// The colour of a vertex that has none.
pub const WHITE: u32 = u32::MAX;

/// A stream for each part of a [`Vertex`]. Those that a mesh lacks are empty.
#[derive(Clone, Default)]
pub struct Vertices {
    pub positions: Vec<[f32; 3]>,
    pub normals: Vec<[f32; 3]>,
    pub uvs: Vec<[f32; 2]>,
    pub colors: Vec<[u8; 4]>,
    /// A cloud that has these needs no indices, and their scales are in the units of its positions.
    pub gaussians: Option<Gaussians>,
}

impl Vertices {
    #[inline]
    pub fn len(&self) -> usize {
        self.positions.len()
    }

    pub fn is_empty(&self) -> bool {
        self.positions.is_empty()
    }

    #[inline]
    pub fn at(&self, index: usize) -> Vertex {
        Vertex {
            position: self.positions[index],
            normal: self.normals.get(index).copied().unwrap_or_default(),
            uv: self.uvs.get(index).copied().unwrap_or_default(),
            color: self.colors.get(index).map_or(WHITE, |it| u32::from_le_bytes(*it)),
        }
    }

    #[inline]
    pub fn position(&self, index: u32) -> Vec3 {
        self.positions[index as usize].into()
    }

    #[inline]
    pub fn point(&self, index: u32) -> DVec3 {
        self.position(index).as_dvec3()
    }

    pub fn points(&self) -> impl Iterator<Item = DVec3> + Clone {
        self.positions.iter().map(|it| Vec3::from(*it).as_dvec3())
    }

    pub fn iter(&self) -> impl Iterator<Item = Vertex> {
        (0..self.len()).map(|it| self.at(it))
    }

    /// The vertices at these indices, in that order.
    pub fn picked(&self, indices: &[u32]) -> Self {
        Self {
            positions: picked(&self.positions, indices),
            normals: picked(&self.normals, indices),
            uvs: picked(&self.uvs, indices),
            colors: picked(&self.colors, indices),
            gaussians: self.gaussians.as_ref().map(|it| it.picked(indices)),
        }
    }

    /// Adds a copy of a vertex, and returns the copy's index.
    pub fn repeat(&mut self, index: u32) -> u32 {
        fn repeat<T: Copy>(stream: &mut Vec<T>, index: u32) {
            stream.extend(stream.get(index as usize).copied());
        }
        repeat(&mut self.positions, index);
        repeat(&mut self.normals, index);
        repeat(&mut self.uvs, index);
        repeat(&mut self.colors, index);
        self.len() as u32 - 1
    }
}

/// With every stream.
impl FromIterator<Vertex> for Vertices {
    fn from_iter<T: IntoIterator<Item = Vertex>>(vertices: T) -> Self {
        let parts =
            vertices.into_iter().map(|it| (it.position, it.normal, it.uv, it.color.to_le_bytes()));
        let (positions, normals, uvs, colors) = parts.collect();
        Self { positions, normals, uvs, colors, gaussians: None }
    }
}

/// The values at these indices, unless the stream is empty.
pub fn picked<T: Copy>(stream: &[T], indices: &[u32]) -> Vec<T> {
    let indices = if stream.is_empty() { &[] } else { indices };
    indices.iter().map(|&it| stream[it as usize]).collect()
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

/// What follows from a mesh's positions and indices. A clone starts anew, since it is made to be changed.
#[derive(Default)]
pub struct Derived {
    hierarchy: OnceLock<Hierarchy>,
    packs: OnceLock<Vec<Pack>>,
    thinned: OnceLock<Arc<Geometry>>,
}

impl Clone for Derived {
    fn clone(&self) -> Self {
        Self::default()
    }
}

#[derive(Clone)]
pub struct Geometry {
    pub topology: Topology,
    pub vertices: Arc<Vertices>,
    /// A second pair of texture coordinates for each vertex, which few meshes have.
    pub second_uvs: Option<Arc<[[f32; 2]]>>,
    /// A tangent for each vertex, which few meshes have.
    pub tangents: Option<Arc<[Tangent]>>,
    /// Empty in a cloud that has a point at each vertex, in order.
    pub indices: Vec<u32>,
    pub has: Attributes,
    pub derived: Derived,
}

impl Geometry {
    /// With no tangents and no second coordinates.
    pub fn new(
        topology: Topology,
        vertices: Arc<Vertices>,
        mut indices: Vec<u32>,
        has: Attributes,
    ) -> Self {
        if topology == Topology::Points && indices.iter().copied().eq(0..vertices.len() as u32) {
            indices = Vec::new();
        }
        let derived = Derived::default();
        Self { topology, vertices, second_uvs: None, tangents: None, indices, has, derived }
    }

    #[inline]
    pub fn needs_no_indices(&self) -> bool {
        self.indices.is_empty() && self.topology == Topology::Points
    }

    #[inline]
    pub fn primitives(&self) -> usize {
        match self.needs_no_indices() {
            true => self.vertices.len(),
            false => self.indices.len() / self.topology.corners(),
        }
    }

    /// Its indices, written out if it needs none.
    pub fn all_indices(&self) -> Cow<'_, [u32]> {
        match self.needs_no_indices() {
            true => (0..self.vertices.len() as u32).collect(),
            false => Cow::Borrowed(&self.indices),
        }
    }

    /// It is made when it is first wanted, on rayon's current pool.
    pub fn hierarchy(&self) -> &Hierarchy {
        get_or_make(&self.derived.hierarchy, || Hierarchy::new(self))
    }

    /// Likewise, one for each cluster of the hierarchy. A cloud has none.
    pub fn packs(&self) -> &[Pack] {
        get_or_make::<Vec<Pack>>(&self.derived.packs, || Pack::all_of(self))
    }

    /// For drafts, a cloud of fewer and larger splats, unless it has few. It too is made once, so `wanted` must not change.
    pub fn thinned(&self, wanted: usize) -> Option<&Arc<Self>> {
        let gaussians = self.vertices.gaussians.as_ref().filter(|it| it.count() > 2 * wanted)?;
        Some(get_or_make(&self.derived.thinned, || {
            let (kept, gaussians) = gaussians.thinned(wanted);
            let positions = picked(&self.vertices.positions, &kept);
            let vertices =
                Vertices { positions, gaussians: Some(gaussians), ..Vertices::default() };
            Arc::new(Self::new(
                self.topology,
                Arc::new(vertices),
                Vec::new(),
                Attributes::default(),
            ))
        }))
    }

    /// The vertex indices of a primitive. A line or a point repeats its last one.
    #[inline(always)]
    pub fn corners(&self, primitive: usize) -> [u32; 3] {
        if self.indices.is_empty() {
            return [primitive as u32; 3];
        }
        match self.topology {
            Topology::Triangles => self.indices.as_chunks().0[primitive],
            Topology::Lines => {
                let [from, to] = self.indices.as_chunks().0[primitive];
                [from, to, to]
            }
            Topology::Points => [self.indices[primitive]; 3],
        }
    }

    /// Both sets of a vertex's texture coordinates. Without a second set, the first stands for it.
    #[inline(always)]
    pub fn uvs(&self, vertex: usize) -> [f32; 4] {
        let [u, v] = self.vertices.uvs.get(vertex).copied().unwrap_or_default();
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
    pub fn gather(&mut self, indices: &mut [u32]) -> Vec<u32> {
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
        old_indices
    }
}
