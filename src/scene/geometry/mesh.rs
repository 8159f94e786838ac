//! Meshes, and what is worked out about each when it is first needed.

use std::fmt;
use std::sync::{Arc, Mutex, OnceLock};

use glam::{Affine2, DVec3};

use super::creases::Creases;
use super::machined::Measures;
use super::tangents::{Chart, Tangent};
use super::vertex::{Placement, Vertex, flush, stored_uv};
use super::{shells, topology};
use crate::once::get_or_make;
use crate::scene::Bounds;

/// Triangles, lines or points, with their vertices. It never changes, and cloning shares it.
///
/// Make one with [`Mesh::triangles`], [`Mesh::lines`], [`Mesh::points`] or
/// [`shapes`](crate::shapes).
#[derive(Clone)]
pub struct Mesh(pub(crate) Arc<MeshData>);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Topology {
    Points = 1,
    Lines = 2,
    Triangles = 3,
}

impl Topology {
    /// Indices in one primitive.
    pub fn corners(self) -> usize {
        self as usize
    }
}

/// Which of a [`Vertex`]'s optional parts mean something.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Attributes {
    pub normals: bool,
    pub uvs: bool,
    pub colors: bool,
}

pub(crate) struct MeshData {
    pub topology: Topology,
    pub vertices: Arc<Vec<Vertex>>,
    /// A second pair of texture coordinates for each vertex, which few meshes have.
    pub second_uvs: Option<Arc<[[f32; 2]]>>,
    /// A tangent for each vertex, which few meshes have.
    pub tangents: Option<Arc<[Tangent]>>,
    pub indices: Vec<u32>,
    pub has: Attributes,
    pub placement: Placement,
    /// Around the stored positions; `None` for an empty mesh.
    pub stored_bounds: Option<Bounds>,
    /// For each triangle, bit `i` is set where the edge from corner `i` only divides a polygon.
    /// Empty where there are no such edges.
    pub diagonals: Vec<u8>,
    is_solid: OnceLock<bool>,
    edges: OnceLock<Mesh>,
    edge_faces: OnceLock<Vec<[u32; 2]>>,
    points: OnceLock<Mesh>,
    solid: OnceLock<Option<Mesh>>,
    pub(in crate::scene) creases: OnceLock<Creases>,
    pub(in crate::scene) measures: OnceLock<Measures>,
    pub(in crate::scene) spacing: OnceLock<Option<f64>>,
    pub(in crate::scene) with_tangents: Mutex<Vec<(Chart, Mesh)>>,
}

impl MeshData {
    /// `vertices` must all be in use, and `indices` in range.
    pub fn new(
        topology: Topology,
        vertices: Arc<Vec<Vertex>>,
        indices: Vec<u32>,
        has: Attributes,
        placement: Placement,
    ) -> Self {
        Self {
            topology,
            stored_bounds: Bounds::around(vertices.iter().map(Vertex::point)),
            vertices,
            second_uvs: None,
            tangents: None,
            indices,
            has,
            placement,
            diagonals: Vec::new(),
            is_solid: OnceLock::new(),
            edges: OnceLock::new(),
            edge_faces: OnceLock::new(),
            points: OnceLock::new(),
            solid: OnceLock::new(),
            creases: OnceLock::new(),
            measures: OnceLock::new(),
            spacing: OnceLock::new(),
            with_tangents: Mutex::default(),
        }
    }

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

    /// Whether the triangles are closed shells that face outwards, so no back face shows outside.
    pub fn is_solid(&self) -> bool {
        *get_or_make(&self.is_solid, || {
            self.topology == Topology::Triangles && shells::is_solid(&self.vertices, &self.indices)
        })
    }

    fn with_vertices(&self, change: impl Fn(Vertex) -> Vertex) -> Self {
        let vertices = Arc::new(self.vertices.iter().copied().map(change).collect());
        let mesh =
            Self::new(self.topology, vertices, self.indices.clone(), self.has, self.placement);
        let (second_uvs, tangents) = (self.second_uvs.clone(), self.tangents.clone());
        Self { diagonals: self.diagonals.clone(), second_uvs, tangents, ..mesh }
    }

    pub(in crate::scene) fn with_indices(&self, topology: Topology, indices: Vec<u32>) -> Mesh {
        let mesh = Self::new(topology, self.vertices.clone(), indices, self.has, self.placement);
        Self { second_uvs: self.second_uvs.clone(), ..mesh }.into()
    }
}

impl From<MeshData> for Mesh {
    fn from(data: MeshData) -> Self {
        Self(Arc::new(data))
    }
}

impl Mesh {
    pub(crate) fn empty() -> Self {
        let placement = Placement::IDENTITY;
        let has = Attributes { normals: true, ..Attributes::default() };
        MeshData::new(Topology::Triangles, Arc::default(), Vec::new(), has, placement).into()
    }

    /// The wireframe: each edge of each polygon, once. A mesh of lines or points returns itself.
    pub(crate) fn edges(&self) -> &Mesh {
        let data = &*self.0;
        if data.topology != Topology::Triangles {
            return self;
        }
        get_or_make(&data.edges, || data.with_indices(Topology::Lines, topology::edges(data)))
    }

    /// The part of the wireframe that lies beside the triangles for which `is_kept` holds.
    pub(crate) fn edges_of(&self, is_kept: &[bool]) -> Mesh {
        let (data, all) = (&*self.0, self.edges().0.indices.as_chunks::<2>().0);
        let faces = get_or_make(&data.edge_faces, || topology::edge_faces(data));
        let edges = faces.chunk_by(|a, b| a[0] == b[0]).zip(all);
        let kept = edges.filter(|(faces, _)| faces.iter().any(|it| is_kept[it[1] as usize]));
        data.with_indices(Topology::Lines, kept.flat_map(|(_, ends)| *ends).collect())
    }

    /// This mesh with `transform` applied to its texture coordinates.
    pub(crate) fn with_uvs_moved(self, transform: Affine2) -> Self {
        if transform == Affine2::IDENTITY {
            return self;
        }
        let moved = |it: Vertex| stored_uv(transform.transform_point2(it.uv.into()));
        let mesh = self.0.with_vertices(|it| Vertex { uv: moved(it), ..it });
        MeshData { tangents: None, ..mesh }.into()
    }

    /// This mesh with every vertex opaque.
    pub(crate) fn without_alpha(&self) -> &Mesh {
        const FULL: u32 = 0xff00_0000;
        let data = &*self.0;
        let make = || data.with_vertices(|it| Vertex { color: it.color | FULL, ..it }).into();
        let has_alpha = || data.has.colors && data.vertices.iter().any(|it| it.color < FULL);
        get_or_make(&data.solid, || has_alpha().then(make)).as_ref().unwrap_or(self)
    }

    /// The primitives whose stored positions all pass `is_kept`, with a new `Placement` around
    /// them.
    pub(in crate::scene) fn keeping(&self, is_kept: impl Fn(DVec3) -> bool) -> Self {
        let (data, corners) = (&*self.0, self.0.topology.corners());
        let point = |index: &u32| data.vertices[*index as usize].point();
        let primitives = data.indices.chunks(corners).enumerate();
        let kept: Vec<(usize, &[u32])> =
            primitives.filter(|(_, own)| own.iter().map(point).all(&is_kept)).collect();
        if kept.len() == data.primitives() {
            return self.clone();
        }
        let indices: Vec<u32> = kept.iter().flat_map(|(_, own)| *own).copied().collect();
        let to_own = data.placement.matrix();
        let positions = indices.iter().map(|it| to_own.transform_point3(point(it)));
        let Some(placement) = Placement::around(positions) else { return Self::empty() };
        // A vertex that is left out is moved onto a kept one, so that no index changes.
        let spare = point(&indices[0]);
        let moved = data.with_vertices(|it| {
            let own = to_own.transform_point3(if is_kept(it.point()) { it.point() } else { spare });
            Vertex { position: placement.store(own).to_array().map(flush), ..it }
        });
        let diagonals = kept.iter().filter_map(|it| data.diagonals.get(it.0)).copied().collect();
        MeshData { indices, diagonals, placement, ..moved }.into()
    }

    /// A point at each distinct position.
    pub(crate) fn corners_as_points(&self) -> &Mesh {
        let data = &*self.0;
        if data.topology == Topology::Points {
            return self;
        }
        get_or_make(&data.points, || {
            let first = topology::weld_vertices(&data.vertices);
            let distinct = (0..).zip(first).filter(|(vertex, first)| vertex == first);
            data.with_indices(Topology::Points, distinct.map(|(vertex, _)| vertex).collect())
        })
    }
}

impl fmt::Debug for Mesh {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Mesh({} {:?})", self.0.primitives(), self.0.topology)
    }
}
