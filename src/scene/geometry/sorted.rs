//! A mesh with its triangles in an order that follows from their corners alone.
//!
//! Order settles ties in depth, and the rounding of sums. Made normals and tangents are such sums,
//! so they are made again.

use std::hash::Hash;
use std::sync::{Arc, OnceLock};

use rayon::prelude::*;
use samepix_stages::geometry::{Geometry, Vertices};
use samepix_stages::once::get_or_make;

use super::normals::{self, Smoothing};
use super::weld::{compact_indices, weld};
use crate::scene::{Mesh, MeshData, Topology, Vertex};

/// What it takes to make the normals of one mesh again.
pub(super) struct Recipe {
    pub geometry: Arc<Geometry>,
    pub smoothing: Smoothing,
    /// Whether each corner's normal was given. Empty if none was.
    pub is_given: Vec<bool>,
}

/// Meshes whose normals were made together, and so are smooth across the borders between them.
pub(super) struct Family {
    members: Vec<Recipe>,
    /// For each corner of each member.
    sorted_normals: OnceLock<Vec<Vec<[f32; 3]>>>,
}

/// Where the made normals of a mesh came from.
#[derive(Clone)]
pub(crate) struct Descent {
    family: Arc<Family>,
    member: usize,
    /// The member's number for each of the mesh's triangles, if it has only some of them.
    triangles: Option<Arc<[u32]>>,
}

impl Descent {
    /// One for each of `members`.
    pub(super) fn of(members: Vec<Recipe>) -> impl Iterator<Item = Self> {
        let family = Arc::new(Family { members, sorted_normals: OnceLock::new() });
        (0..family.members.len()).map(move |member| Self {
            family: family.clone(),
            member,
            triangles: None,
        })
    }

    pub(super) fn keeping(&self, kept: impl Iterator<Item = usize>) -> Self {
        Self { triangles: Some(kept.map(|it| self.triangle(it) as u32).collect()), ..self.clone() }
    }

    fn triangle(&self, own: usize) -> usize {
        self.triangles.as_ref().map_or(own, |it| it[own] as usize)
    }
}

/// Sorted triangles over sorted vertices.
struct Sorted {
    /// For each distinct vertex, and for each corner, an old corner that it stands for.
    vertices: Vec<u32>,
    corners: Vec<u32>,
    indices: Vec<u32>,
}

/// `key` tells the vertex at a corner from others, and `kind` the triangle that a corner is part of.
fn sort<K: Hash + Ord>(
    corners: usize,
    key: impl Fn(usize) -> K + Sync,
    kind: impl Fn([usize; 3]) -> u32 + Sync,
) -> Sorted {
    let mut ranks = weld(corners, &key);
    let mut distinct: Vec<(u32, usize)> =
        compact_indices(&mut ranks).into_iter().zip(0..).collect();
    distinct.par_sort_unstable_by_key(|it| key(it.0 as usize));
    let mut rank_of: Vec<u32> = vec![0; distinct.len()];
    (0..).zip(&distinct).for_each(|(rank, it)| rank_of[it.1] = rank);
    ranks.iter_mut().for_each(|it| *it = rank_of[*it as usize]);

    let least_turn = |triangle: usize| {
        let turn = |first: usize| {
            let own = [0, 1, 2].map(|it| 3 * triangle + (first + it) % 3);
            (own.map(|it| ranks[it]), kind(own), own.map(|it| it as u32))
        };
        turn(0).min(turn(1)).min(turn(2))
    };
    let mut triangles: Vec<([u32; 3], u32, [u32; 3])> =
        (0..corners / 3).into_par_iter().map(least_turn).collect();
    triangles.par_sort_unstable();
    Sorted {
        vertices: distinct.into_iter().map(|it| it.0).collect(),
        corners: triangles.iter().flat_map(|it| it.2).collect(),
        indices: triangles.iter().flat_map(|it| it.0).collect(),
    }
}

fn bits_of(vertex: Vertex) -> [u32; 9] {
    bytemuck::cast(vertex)
}

impl Family {
    fn make_sorted_normals(&self) -> Vec<Vec<[f32; 3]>> {
        let (mut all, mut indices, mut groups): (Vec<Vertex>, Vec<u32>, Vec<u32>) =
            Default::default();
        for Recipe { geometry, smoothing, is_given } in &self.members {
            let first = all.len();
            all.extend(geometry.vertices.iter().map(|it| Vertex { normal: [0.0; 3], ..it }));
            for (&index, _) in geometry.indices.iter().zip(is_given).filter(|it| *it.1) {
                all[first + index as usize] = geometry.vertices.at(index as usize);
            }
            indices.extend(geometry.indices.iter().map(|it| it + first as u32));
            groups.extend((0..geometry.primitives()).map(|it| smoothing.group(it)));
        }
        let vertex_at = |corner: usize| all[indices[corner] as usize];
        let mut sorted = sort(indices.len(), |it| bits_of(vertex_at(it)), |it| groups[it[0] / 3]);
        let mut vertices: Vertices =
            sorted.vertices.iter().map(|it| vertex_at(*it as usize)).collect();
        let groups = sorted.corners.iter().step_by(3).map(|it| groups[*it as usize / 3]);
        normals::complete(
            &mut vertices,
            &mut sorted.indices,
            &Smoothing::Groups(groups.collect()),
            true,
        );

        let mut made: Vec<[f32; 3]> = vec![[0.0; 3]; indices.len()];
        for (&corner, &index) in sorted.corners.iter().zip(&sorted.indices) {
            made[corner as usize] = vertices.normals[index as usize];
        }
        let mut made = made.into_iter();
        self.members
            .iter()
            .map(|it| made.by_ref().take(it.geometry.indices.len()).collect())
            .collect()
    }
}

impl Mesh {
    /// The same for every order of its triangles, and whichever corner each starts with.
    pub(crate) fn sorted(&self) -> &Self {
        match self.0.topology {
            Topology::Triangles => get_or_make(&self.0.sorted, || sorted(&self.0).into()),
            _ => self,
        }
    }
}

fn sorted(mesh: &MeshData) -> MeshData {
    let remade = mesh.descent.as_ref().map(|it| {
        let family = &it.family;
        (it, &get_or_make(&family.sorted_normals, || family.make_sorted_normals())[it.member])
    });
    let index_at = |corner: usize| mesh.indices[corner] as usize;
    let vertex_at = |corner: usize| {
        let own = mesh.vertices.at(index_at(corner));
        let normal =
            remade.map(|(descent, all)| all[3 * descent.triangle(corner / 3) + corner % 3]);
        Vertex { normal: normal.unwrap_or(own.normal), ..own }
    };
    let tangents = mesh.tangents.as_ref().filter(|_| !mesh.has_made_tangents);
    let key = |corner: usize| {
        let ([.., s, t], index) = (mesh.uvs(index_at(corner)), index_at(corner));
        (bits_of(vertex_at(corner)), [s, t].map(f32::to_bits), tangents.map(|it| it[index]))
    };
    let diagonals_of = |corners: [usize; 3]| -> u32 {
        let old = mesh.diagonals.get(corners[0] / 3).map_or(0, |it| u32::from(*it));
        (0..3).map(|side| (old >> (corners[side] % 3) & 1) << side).sum()
    };
    let Sorted { vertices, corners, indices } = sort(mesh.indices.len(), key, diagonals_of);

    let firsts = || vertices.iter().map(|it| *it as usize);
    let geometry = Geometry {
        second_uvs: mesh
            .second_uvs
            .as_ref()
            .map(|all| firsts().map(|it| all[index_at(it)]).collect()),
        tangents: tangents.map(|all| firsts().map(|it| all[index_at(it)]).collect()),
        ..Geometry::new(
            mesh.topology,
            Arc::new(firsts().map(vertex_at).collect()),
            indices,
            mesh.has,
        )
    };
    let mut sorted = MeshData::new(geometry, mesh.placement);
    let triangles = corners.as_chunks::<3>().0.iter().map(|it| it.map(|it| it as usize));
    sorted.sources = Some(triangles.clone().map(|it| mesh.source_of(it[0])).collect());
    sorted.diagonals = triangles.map(|it| diagonals_of(it) as u8).collect();
    sorted
}
