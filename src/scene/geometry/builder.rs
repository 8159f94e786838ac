//! From arrays of positions and indices to a checked, complete [`Mesh`].

use std::mem::take;
use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3, Vec4};
use rayon::prelude::*;
use samepix_stages::gaussians::Gaussians;
use samepix_stages::geometry::{Attributes, Geometry, Renumber, Vertices};

use super::bounds::Spread;
use super::sorted::{Descent, Recipe};
use super::vertex::{flush, stored_uv};
use super::{normals, overlap, tangents};
use crate::error::bail;
use crate::limits::{MAX_COORDINATE, is_in_range};
use crate::scene::{
    Bounds, Mesh, MeshData, Placement, Positions, Smoothing, Topology, check_primitives,
    check_splats,
};
use crate::{Result, memory};

/// The parts of a [`Mesh`], before [`build`](Self::build) checks them.
///
/// ```
/// let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]];
/// let mesh = samepix::Mesh::triangles(corners, [[0, 1, 2]])
///     .colors([[255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255]])
///     .build()?;
/// # Ok::<(), samepix::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct MeshBuilder {
    pub(crate) topology: Topology,
    pub(crate) positions: Positions,
    pub(crate) indices: Vec<u32>,
    pub(crate) normals: Vec<Vec3>,
    pub(crate) uvs: Vec<Vec2>,
    pub(crate) second_uvs: Vec<Vec2>,
    pub(crate) tangents: Vec<Vec4>,
    /// Whether those came from [`tangents::generate`], and not from a file.
    pub(crate) has_made_tangents: bool,
    pub(crate) colors: Vec<[u8; 4]>,
    /// Only points keep these.
    pub(crate) gaussians: Option<Gaussians>,
    /// Whether normals that face against their triangle's winding stay as they are.
    pub(crate) keeps_normals: bool,
    pub(crate) smoothing: Smoothing,
    /// See [`MeshData::diagonals`].
    pub(crate) diagonals: Vec<u8>,
    /// Found from the positions unless it is given.
    pub(crate) placement: Option<Placement>,
}

fn collect<T>(values: impl IntoIterator<Item: Into<T>>) -> Vec<T> {
    values.into_iter().map(Into::into).collect()
}

/// About how much more memory a mesh takes on its way from a builder to a picture: for its normals,
/// its hierarchy and its packs.
pub(crate) fn bytes_to_finish(topology: Topology, vertices: usize, primitives: usize) -> u64 {
    let (each_vertex, each_primitive) =
        if topology == Topology::Points { (0, 4) } else { (12, 20) };
    each_vertex * vertices as u64 + each_primitive * primitives as u64
}

fn alone((mut mesh, recipe): (MeshData, Option<Recipe>)) -> Mesh {
    mesh.descent = recipe.and_then(|it| Descent::of(vec![it]).next());
    mesh.into()
}

impl Mesh {
    /// Starts a mesh of triangles, whose fronts are anticlockwise.
    pub fn triangles(
        positions: impl IntoIterator<Item: Into<DVec3>>,
        triangles: impl IntoIterator<Item = [u32; 3]>,
    ) -> MeshBuilder {
        let indices = triangles.into_iter().flatten().collect();
        MeshBuilder::new(Topology::Triangles, collect(positions), indices)
    }

    /// Starts a mesh of line segments.
    pub fn lines(
        positions: impl IntoIterator<Item: Into<DVec3>>,
        segments: impl IntoIterator<Item = [u32; 2]>,
    ) -> MeshBuilder {
        let indices = segments.into_iter().flatten().collect();
        MeshBuilder::new(Topology::Lines, collect(positions), indices)
    }

    /// Starts a point cloud.
    pub fn points(positions: impl IntoIterator<Item: Into<DVec3>>) -> MeshBuilder {
        let positions: Vec<DVec3> = collect(positions);
        let indices = (0..positions.len() as u32).collect();
        MeshBuilder::new(Topology::Points, positions, indices)
    }
}

impl MeshBuilder {
    pub(crate) fn new(topology: Topology, positions: Vec<DVec3>, indices: Vec<u32>) -> Self {
        Self {
            topology,
            positions: positions.into(),
            indices,
            normals: Vec::new(),
            uvs: Vec::new(),
            second_uvs: Vec::new(),
            tangents: Vec::new(),
            has_made_tangents: false,
            colors: Vec::new(),
            gaussians: None,
            keeps_normals: false,
            smoothing: Smoothing::ByAngle,
            diagonals: Vec::new(),
            placement: None,
        }
    }

    /// Gives each vertex a normal. Without them, triangles are smoothed across every edge that
    /// bends by less than 40 degrees, and lines and points are unlit.
    pub fn normals(mut self, normals: impl IntoIterator<Item: Into<Vec3>>) -> Self {
        self.normals = collect(normals);
        self
    }

    /// Gives each vertex texture coordinates.
    pub fn uvs(mut self, uvs: impl IntoIterator<Item: Into<Vec2>>) -> Self {
        self.uvs = collect(uvs);
        self
    }

    /// Gives each vertex a second pair; see [`Texture::uses_second_uvs`](crate::Texture).
    pub fn second_uvs(mut self, uvs: impl IntoIterator<Item: Into<Vec2>>) -> Self {
        self.second_uvs = collect(uvs);
        self
    }

    /// Gives each vertex a tangent, as glTF does: the bitangent is the normal crossed with it,
    /// times its fourth number. Without them, a material that needs tangents gets MikkTSpace's.
    pub fn tangents(mut self, tangents: impl IntoIterator<Item: Into<Vec4>>) -> Self {
        self.tangents = collect(tangents);
        self
    }

    /// Gives each vertex an sRGB colour and an alpha.
    pub fn colors(mut self, colors: impl IntoIterator<Item = [u8; 4]>) -> Self {
        self.colors = collect(colors);
        self
    }

    /// Fails on an index out of range, a position that is not a number, arrays of unequal
    /// length, or too little memory.
    pub fn build(self) -> Result<Mesh> {
        self.check_memory()?;
        self.complete().map(alone)
    }

    /// For a mesh whose only possible fault is a position that is not finite.
    pub(crate) fn build_or_empty(self) -> Mesh {
        self.complete().map_or_else(|_| Mesh::empty(), alone)
    }

    /// Builds one mesh for each distinct value in `parts`, in ascending order. That has a value for
    /// each primitive, or is empty if all are 0. Normals are smooth across the borders between them.
    pub(crate) fn build_parts(self, parts: &[u32]) -> Result<Vec<(u32, Mesh)>> {
        self.check_memory()?;
        let (whole, recipe) = self.complete()?;
        let first = parts.first().copied().unwrap_or(0);
        if whole.primitives() == 0 {
            return Ok(Vec::new());
        }
        if parts.iter().all(|&part| part == first) {
            return Ok(vec![(first, alone((whole, recipe)))]);
        }
        let mut recipes: Vec<Recipe> = Vec::new();
        let mut order: Vec<u32> = (0..parts.len() as u32).collect();
        order.sort_by_key(|&primitive| parts[primitive as usize]);
        let (mut renumber, all) = (Renumber::new(whole.vertices.len()), whole.all_indices());
        let runs = order.chunk_by(|&a, &b| parts[a as usize] == parts[b as usize]);
        let meshes = runs.map(|run| {
            let corners = whole.topology.corners();
            let indices = run.iter().flat_map(|&it| &all[it as usize * corners..][..corners]);
            let mut indices: Vec<u32> = indices.copied().collect();
            let vertices = Arc::new(whole.vertices.picked(&renumber.gather(&mut indices)));
            let mut part = MeshData::new(
                Geometry::new(whole.topology, vertices, indices, whole.has),
                whole.placement,
            );
            part.diagonals =
                run.iter().filter_map(|&it| whole.diagonals.get(it as usize)).copied().collect();
            part.given_bounds = whole.given_bounds;
            recipes.extend(recipe.iter().map(|Recipe { smoothing, is_given, .. }| {
                let of_triangles =
                    run.iter().filter_map(|it| is_given.as_chunks::<3>().0.get(*it as usize));
                let (geometry, is_given) =
                    (part.geometry.clone(), of_triangles.flatten().copied().collect());
                Recipe { geometry, smoothing: smoothing.of(run), is_given }
            }));
            (parts[run[0] as usize], part)
        });
        let mut meshes: Vec<(u32, MeshData)> = meshes.collect();
        meshes.iter_mut().zip(Descent::of(recipes)).for_each(|(it, own)| it.1.descent = Some(own));
        Ok(meshes.into_iter().map(|(part, mesh)| (part, mesh.into())).collect())
    }

    /// Also returns how its normals were made, if any was.
    fn complete(mut self) -> Result<(MeshData, Option<Recipe>)> {
        let used = self.check()?;
        let (count, is_all_used) = (used.len(), !used.contains(&false));
        let given_bounds = Bounds::of_each(count, |it| used[it].then(|| self.positions.at(it)));
        self.check_overlap(given_bounds)?;
        let fitted = || {
            let (mut in_use, mut all) = ((0..count).filter(|it| used[*it]), 0..count);
            let next = |skipped: usize| {
                if is_all_used { all.nth(skipped) } else { in_use.nth(skipped) }
                    .map(|it| self.positions.at(it))
            };
            let spread = Spread::by_steps(next, used.iter().filter(|it| **it).count());
            given_bounds.map_or(Placement::IDENTITY, |it| Placement::within(it, spread))
        };
        let placement = self.placement.unwrap_or_else(fitted);
        drop(used);
        let has = Attributes {
            normals: self.topology == Topology::Triangles
                || self.normals.iter().any(|it| *it != Vec3::ZERO),
            uvs: !self.uvs.is_empty(),
            colors: !self.colors.is_empty(),
        };
        let mut vertices = self.take_vertices(placement);
        // Vertices are about to be dropped and split. Meanwhile each carries its original index in
        // place of its colour, so that its tangent and second coordinates can be found afterwards.
        let has_more = !self.second_uvs.is_empty() || !self.tangents.is_empty();
        let colors = has_more.then(|| {
            std::mem::replace(
                &mut vertices.colors,
                (0..count as u32).map(u32::to_le_bytes).collect(),
            )
        });
        let is_in_order = || self.indices.iter().copied().eq(0..count as u32);
        if vertices.gaussians.is_some() && !is_in_order() {
            let in_order = (0..self.indices.len() as u32).collect();
            vertices = vertices.picked(&std::mem::replace(&mut self.indices, in_order));
        } else if !is_all_used {
            vertices = vertices.picked(&Renumber::new(count).gather(&mut self.indices));
        }
        let (given, has_normal) = (&vertices.normals, |it: &[f32; 3]| *it != [0.0; 3]);
        let lacks_normals = given.len() < vertices.len() || !given.iter().all(has_normal);
        let makes_normals = self.topology == Topology::Triangles && lacks_normals;
        let mut is_given: Vec<bool> = Vec::new();
        if makes_normals && given.iter().any(has_normal) {
            is_given.extend(self.indices.iter().map(|it| has_normal(&given[*it as usize])));
        }
        if self.topology == Topology::Triangles {
            normals::complete(
                &mut vertices,
                &mut self.indices,
                &self.smoothing,
                self.keeps_normals,
            );
        }
        let firsts = || vertices.colors.iter().map(|it| u32::from_le_bytes(*it) as usize);
        let second_uvs = (!self.second_uvs.is_empty())
            .then(|| firsts().map(|it| stored_uv(self.second_uvs[it])).collect());
        let tangents = (!self.tangents.is_empty())
            .then(|| firsts().map(|it| tangents::pack(self.tangents[it])).collect());
        if let Some(colors) = colors {
            vertices.colors = firsts().filter_map(|it| colors.get(it)).copied().collect();
        }
        let geometry = Geometry::new(self.topology, Arc::new(vertices), self.indices, has);
        let mut mesh = MeshData::new(Geometry { second_uvs, tangents, ..geometry }, placement);
        (mesh.diagonals, mesh.given_bounds) = (self.diagonals, given_bounds);
        mesh.has_made_tangents = self.has_made_tangents;
        let (geometry, smoothing) = (mesh.geometry.clone(), self.smoothing.compact());
        Ok((mesh, makes_normals.then_some(Recipe { geometry, smoothing, is_given })))
    }

    fn primitives(&self) -> usize {
        self.indices.len() / self.topology.corners()
    }

    fn check_memory(&self) -> Result<()> {
        memory::ensure(bytes_to_finish(self.topology, self.positions.len(), self.primitives()))
    }

    /// Asked before its normals are made, which would take long too.
    fn check_overlap(&self, bounds: Option<Bounds>) -> Result<()> {
        let (corners, diagonal) =
            (self.topology.corners(), bounds.map_or(0.0, |it| it.size().length()));
        let place = |index: u32| self.positions.at(index as usize);
        overlap::check(overlap::estimate(&self.indices, corners, place, diagonal))
    }

    /// Checks the arrays, and returns which vertices are in use.
    pub(in crate::scene) fn check(&self) -> Result<Vec<bool>> {
        let count = self.positions.len();
        let arrays = [
            ("normals", self.normals.len()),
            ("texture coordinates", self.uvs.len()),
            ("second texture coordinates", self.second_uvs.len()),
            ("tangents", self.tangents.len()),
            ("colours", self.colors.len()),
            ("splats", self.gaussians.as_ref().map_or(0, Gaussians::count)),
        ];
        if let Some((name, length)) = arrays.iter().find(|(_, it)| ![0, count].contains(it)) {
            bail!("a mesh has {count} positions but {length} {name}");
        }
        check_primitives(self.primitives() as u64)?;
        if self.gaussians.is_some() {
            check_splats(self.primitives() as u64)?;
        }
        if count > u32::MAX as usize {
            bail!(Limit, "a mesh has {count} vertices, and the limit is {}", u32::MAX);
        }
        let mut used = vec![false; count];
        for &index in &self.indices {
            match used.get_mut(index as usize) {
                Some(used) => *used = true,
                None => {
                    bail!("vertex index {index} is out of range: the mesh has {count} vertices")
                }
            }
        }
        if let Some(index) = (0..count).find(|&it| used[it] && !is_in_range(self.positions.at(it)))
        {
            let DVec3 { x, y, z } = self.positions.at(index);
            bail!(
                "vertex {index} is at {x:e},{y:e},{z:e}, but coordinates must be numbers within {MAX_COORDINATE:e} of zero"
            );
        }
        Ok(used)
    }

    /// Each stream stays in the memory that it has.
    fn take_vertices(&mut self, placement: Placement) -> Vertices {
        let unit = |it: &mut Vec3| *it = it.as_dvec3().normalize_or_zero().as_vec3().map(flush);
        self.normals.par_iter_mut().with_min_len(4096).for_each(unit);
        let mut gaussians = self.gaussians.take().filter(|_| self.topology == Topology::Points);
        gaussians.iter_mut().for_each(|it| it.scale_by(|_| placement.scale().recip()));
        Vertices {
            gaussians,
            positions: take(&mut self.positions).into_stored(placement),
            normals: take(&mut self.normals).into_iter().map(Into::into).collect(),
            uvs: take(&mut self.uvs).into_iter().map(stored_uv).collect(),
            colors: take(&mut self.colors),
        }
    }
}
