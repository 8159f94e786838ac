//! Meshes, and what is worked out about each when it is first needed.

use std::fmt;
use std::ops::Deref;
use std::sync::{Arc, Mutex, OnceLock};

use glam::{Affine2, DVec3, Vec3};
use rayon::prelude::*;
use samepix_stages::geometry::{Attributes, Geometry, Topology, Vertices};
use samepix_stages::once::get_or_make;

use super::creases::Creases;
use super::machined::Measures;
use super::sorted::Descent;
use super::tangents::Chart;
use super::vertex::{Placement, flush, stored_uv};
use super::{shells, topology, weld};
use crate::scene::Bounds;

/// Triangles, lines or points, with their vertices. It never changes, and cloning shares it.
///
/// Make one with [`Mesh::triangles`], [`Mesh::lines`], [`Mesh::points`] or
/// [`shapes`](crate::shapes).
#[derive(Clone)]
pub struct Mesh(pub(crate) Arc<MeshData>);

pub(crate) struct MeshData {
    /// What renderers read. Its fields are reached as this struct's own.
    pub geometry: Arc<Geometry>,
    pub placement: Placement,
    /// Around the stored positions; `None` for an empty mesh.
    pub stored_bounds: Option<Bounds>,
    /// Likewise around each [`STRETCH`](Self::STRETCH) of them.
    pub(in crate::scene) stretch_bounds: Vec<Bounds>,
    /// For each triangle, bit `i` is set where the edge from corner `i` only divides a polygon.
    /// Empty where there are no such edges.
    pub diagonals: Vec<u8>,
    /// If it is another mesh's triangles, sorted or thinned out: the corner there, counted through
    /// all of them, that each of its own starts with.
    pub sources: Option<Arc<[u32]>>,
    /// If a crop has cut it, its last triangles are pieces. For each corner of those, the weights of the
    /// whole triangle's corners.
    pub pieces: Option<Arc<[[Vec3; 3]]>>,
    /// `None` if all its normals were given.
    pub(super) descent: Option<Descent>,
    pub(super) has_made_tangents: bool,
    /// The box around the positions that it was built from, before they were rounded. Parts of one
    /// mesh all have that of the whole.
    pub given_bounds: Option<Bounds>,
    pub(super) sorted: OnceLock<Mesh>,
    imbalance: OnceLock<u64>,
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

impl Deref for MeshData {
    type Target = Geometry;

    fn deref(&self) -> &Geometry {
        &self.geometry
    }
}

impl MeshData {
    pub(in crate::scene) const STRETCH: usize = 1024;

    /// Its vertices must all be in use, and its indices in range.
    pub fn new(geometry: Geometry, placement: Placement) -> Self {
        let stretches = geometry.vertices.positions.par_chunks(Self::STRETCH).with_min_len(16);
        let stretch_bounds = stretches
            .filter_map(|all| Bounds::around(all.iter().map(|it| Vec3::from(*it).as_dvec3())));
        let stretch_bounds: Vec<Bounds> = stretch_bounds.collect();
        Self {
            stored_bounds: stretch_bounds.iter().copied().reduce(Bounds::union),
            stretch_bounds,
            geometry: Arc::new(geometry),
            placement,
            diagonals: Vec::new(),
            sources: None,
            pieces: None,
            descent: None,
            has_made_tangents: false,
            given_bounds: None,
            sorted: OnceLock::new(),
            imbalance: OnceLock::new(),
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

    /// Whether the triangles are closed shells that face outwards, so no back face shows outside.
    pub fn is_solid(&self) -> bool {
        *get_or_make(&self.is_solid, || {
            self.imbalance() == Some(0) && shells::face_outwards(&self.vertices, &self.indices)
        })
    }

    /// For a mesh of triangles, a number that is zero if it is closed.
    pub(in crate::scene) fn imbalance(&self) -> Option<u64> {
        let make = || topology::imbalance_of(&self.vertices, self.indices.as_chunks().0);
        (self.topology == Topology::Triangles).then(|| *get_or_make(&self.imbalance, make))
    }

    /// Which corner of the mesh that it was first made from this one is.
    pub(super) fn source_of(&self, corner: usize) -> u32 {
        let Some(first) = self.sources.as_ref().map(|it| it[corner / 3]) else {
            return corner as u32;
        };
        first - first % 3 + (first + corner as u32 % 3) % 3
    }

    fn with_vertices(&self, change: impl FnOnce(&mut Vertices)) -> Geometry {
        let mut geometry = Geometry::clone(self);
        change(Arc::make_mut(&mut geometry.vertices));
        geometry
    }

    /// A mesh of the same polygons in the same place.
    fn with_geometry(&self, geometry: Geometry) -> Mesh {
        let Self { has_made_tangents, given_bounds, .. } = *self;
        let (diagonals, descent) = (self.diagonals.clone(), self.descent.clone());
        let plain = Self::new(geometry, self.placement);
        Self { diagonals, descent, has_made_tangents, given_bounds, ..plain }.into()
    }

    pub(in crate::scene) fn with_indices(&self, topology: Topology, indices: Vec<u32>) -> Mesh {
        let geometry = Geometry::new(topology, self.vertices.clone(), indices, self.has);
        Self::new(Geometry { second_uvs: self.second_uvs.clone(), ..geometry }, self.placement)
            .into()
    }
}

impl From<MeshData> for Mesh {
    fn from(data: MeshData) -> Self {
        Self(Arc::new(data))
    }
}

impl Mesh {
    pub(crate) fn empty() -> Self {
        // One for all, so that what is kept about an empty part holds from frame to frame.
        static EMPTY: OnceLock<Mesh> = OnceLock::new();
        let has = Attributes { normals: true, ..Attributes::default() };
        let geometry = || Geometry::new(Topology::Triangles, Arc::default(), Vec::new(), has);
        get_or_make(&EMPTY, || MeshData::new(geometry(), Placement::IDENTITY).into()).clone()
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
        let shift = |uv: &mut [f32; 2]| *uv = stored_uv(transform.transform_point2((*uv).into()));
        let geometry = self.0.with_vertices(|it| it.uvs.iter_mut().for_each(shift));
        self.0.with_geometry(Geometry { tangents: None, ..geometry })
    }

    /// This mesh with a colour for each vertex in place of any that it has.
    pub(crate) fn with_colors(&self, colors: Vec<[u8; 4]>) -> Self {
        let (geometry, has) = (self.0.with_vertices(|it| it.colors = colors), self.0.has);
        self.0.with_geometry(Geometry { has: Attributes { colors: true, ..has }, ..geometry })
    }

    /// Likewise with texture coordinates, which the caller has bounded.
    pub(in crate::scene) fn with_uvs(&self, uvs: Vec<[f32; 2]>) -> Self {
        let (geometry, has) = (self.0.with_vertices(|it| it.uvs = uvs), self.0.has);
        self.0.with_geometry(Geometry { has: Attributes { uvs: true, ..has }, ..geometry })
    }

    /// This mesh with every vertex opaque.
    pub(crate) fn without_alpha(&self) -> &Mesh {
        let data = &*self.0;
        let opaque = |it: &mut Vertices| it.colors.iter_mut().for_each(|color| color[3] = u8::MAX);
        let make = || data.with_geometry(data.with_vertices(opaque));
        let has_alpha = || data.has.colors && data.vertices.colors.iter().any(|it| it[3] < u8::MAX);
        get_or_make(&data.solid, || has_alpha().then(make)).as_ref().unwrap_or(self)
    }

    /// The primitives whose stored positions all pass `is_kept`, with a new `Placement` around
    /// them.
    pub(in crate::scene) fn keeping(&self, is_kept: impl Fn(DVec3) -> bool) -> Self {
        let (data, corners) = (&*self.0, self.0.topology.corners());
        let point = |index: &u32| data.vertices.point(*index);
        let all = data.all_indices();
        let primitives = all.chunks(corners).enumerate();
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
        let moved = data.with_vertices(|vertices| {
            for (position, old) in vertices.positions.iter_mut().zip(data.vertices.points()) {
                let own = to_own.transform_point3(if is_kept(old) { old } else { spare });
                *position = placement.store(own).to_array().map(flush);
            }
        });
        if moved.vertices.gaussians.is_some() {
            let mut vertices = moved.vertices.picked(&indices);
            let growth = data.placement.scale() / placement.scale();
            vertices.gaussians.iter_mut().for_each(|it| it.scale_by(|_| growth));
            return MeshData::new(Geometry { vertices: Arc::new(vertices), ..moved }, placement)
                .into();
        }
        let diagonals = kept.iter().filter_map(|it| data.diagonals.get(it.0)).copied().collect();
        let descent = data.descent.as_ref().map(|it| it.keeping(kept.iter().map(|it| it.0)));
        let plain = MeshData::new(Geometry { indices, ..moved }, placement);
        let sources =
            (corners == 3).then(|| kept.iter().map(|it| data.source_of(3 * it.0)).collect());
        let has_made_tangents = data.has_made_tangents;
        MeshData { diagonals, sources, descent, has_made_tangents, ..plain }.into()
    }

    /// A point at each distinct position.
    pub(crate) fn corners_as_points(&self) -> &Mesh {
        let data = &*self.0;
        if data.topology == Topology::Points {
            return self;
        }
        get_or_make(&data.points, || {
            let first = weld::weld_vertices(&data.vertices);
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
