//! How triangles join: shared points and edges.
//!
//! Vertices at one position are one point, whatever their normals or texture coordinates.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use glam::{DVec3, Vec3};
use rayon::prelude::*;
use samepix_stages::geometry::Vertices;
use samepix_stages::hash::mix64;

use super::buckets::Buckets;
use super::weld::{compact_indices, weld_vertices};
use crate::scene::MeshData;

/// Twice a triangle's area, along its normal.
#[inline(always)]
pub(super) fn area_vector([a, b, c]: [Vec3; 3]) -> DVec3 {
    (b.as_dvec3() - a.as_dvec3()).cross(c.as_dvec3() - a.as_dvec3())
}

pub(in crate::scene) fn next_corner(corner: usize) -> usize {
    if corner % 3 == 2 { corner - 2 } else { corner + 1 }
}

pub(in crate::scene) fn previous_corner(corner: usize) -> usize {
    next_corner(next_corner(corner))
}

/// How many points have their edges found by one parallel task.
const TASK: usize = 1 << 13;

/// The one walk over a mesh's edges. A side of a triangle is known by the corner at which it starts,
/// and `add` is given all the sides along one edge, in order, for which `is_kept` holds. `point_at`
/// tells which of so many `points` lies at each of so many `corners`.
///
/// Each batch of edges is folded into a `T`. The batches and their order do not depend on the threads.
pub(in crate::scene) fn fold_edges<T: Default + Send>(
    [points, corners]: [usize; 2],
    point_at: impl Fn(usize) -> u32 + Sync,
    is_kept: impl Fn(usize) -> bool + Sync,
    add: impl Fn(&mut T, &[usize]) + Sync,
) -> Vec<T> {
    let ends = |side: usize| (point_at(side), point_at(next_corner(side)));
    let by_lesser_end = Buckets::new(points, (0..corners).map(ends).map(|(a, b)| a.min(b)));
    let tasks = (0..points).into_par_iter().step_by(TASK).map(|first| {
        let (mut folded, mut around, mut sides) =
            (T::default(), Vec::<(u32, u32)>::new(), Vec::<usize>::new());
        for point in first..points.min(first + TASK) {
            around.clear();
            for &side in by_lesser_end.get(point) {
                let (a, b) = ends(side as usize);
                around.extend((a != b && is_kept(side as usize)).then_some((a.max(b), side)));
            }
            around.sort_unstable();
            for edge in around.chunk_by(|a, b| a.0 == b.0) {
                sides.clear();
                sides.extend(edge.iter().map(|it| it.1 as usize));
                add(&mut folded, &sides);
            }
        }
        folded
    });
    tasks.collect()
}

/// Pairs of vertex indices: each edge once, without the diagonals that only divide a polygon.
pub(in crate::scene) fn edges(mesh: &MeshData) -> Vec<u32> {
    let add = |ends: &mut Vec<u32>, sides: &[usize]| {
        ends.extend([sides[0], next_corner(sides[0])].map(|it| mesh.indices[it]))
    };
    fold_outer_edges(mesh, add).concat()
}

/// A pair for each triangle along each of the [`edges`]: the edge's index and the triangle's.
pub(in crate::scene) fn edge_faces(mesh: &MeshData) -> Vec<[u32; 2]> {
    let add = |pairs: &mut Vec<[u32; 2]>, sides: &[usize]| {
        pairs.extend(sides.iter().map(|side| [u32::from(*side == sides[0]), (side / 3) as u32]))
    };
    let (mut pairs, mut count) = (fold_outer_edges(mesh, add).concat(), 0);
    for [edge, _] in &mut pairs {
        count += *edge;
        *edge = count - 1;
    }
    pairs
}

fn fold_outer_edges<T: Default + Send>(
    mesh: &MeshData,
    add: impl Fn(&mut T, &[usize]) + Sync,
) -> Vec<T> {
    let point_of = weld_vertices(&mesh.vertices);
    let is_outer =
        |side: usize| mesh.diagonals.get(side / 3).is_none_or(|it| it >> (side % 3) & 1 == 0);
    let point_at = |corner: usize| point_of[mesh.indices[corner] as usize];
    fold_edges([point_of.len(), mesh.indices.len()], point_at, is_outer, add)
}

/// Which triangles are neighbours.
pub(in crate::scene) struct Adjacency {
    /// For each side, the one other side along its edge, or else `NO_TWIN`.
    pub twins: Vec<u32>,
    /// The sides that are alone along their edges.
    pub open: Vec<u32>,
    /// One side of each edge that has more than two.
    pub crowded: Vec<u32>,
}

impl Adjacency {
    pub const NO_TWIN: u32 = u32::MAX;

    /// Of the `triangles` for which `is_kept` holds, whose corners are among so many `points`.
    pub fn new(
        triangles: &[[u32; 3]],
        points: usize,
        is_kept: impl Fn(usize) -> bool + Sync,
    ) -> Self {
        let corners = triangles.as_flattened();
        let twins: Vec<AtomicU32> = corners.iter().map(|_| Self::NO_TWIN.into()).collect();
        let add = |[open, crowded]: &mut [Vec<u32>; 2], sides: &[usize]| match *sides {
            [a, b] => {
                twins[a].store(b as u32, Relaxed);
                twins[b].store(a as u32, Relaxed);
            }
            [alone] => open.push(alone as u32),
            _ => crowded.push(sides[0] as u32),
        };
        let found =
            fold_edges([points, corners.len()], |it| corners[it], |it| is_kept(it / 3), add);
        let [open, crowded] =
            [0, 1].map(|kind| found.iter().flat_map(|it| &it[kind]).copied().collect());
        Self { twins: twins.into_iter().map(AtomicU32::into_inner).collect(), open, crowded }
    }
}

/// Whether two of a triangle's corners are one point.
pub(in crate::scene) fn is_collapsed([a, b, c]: [u32; 3]) -> bool {
    a == b || b == c || c == a
}

/// Union-find, with path halving. An item's parent never comes after it.
pub(in crate::scene) struct Sets {
    parent: Vec<u32>,
}

impl Sets {
    pub fn new(items: usize) -> Self {
        Self { parent: (0..items as u32).collect() }
    }

    /// The first item of its set.
    pub fn root(&mut self, mut item: u32) -> u32 {
        while self.parent[item as usize] != item {
            let grandparent = self.parent[self.parent[item as usize] as usize];
            self.parent[item as usize] = grandparent;
            item = grandparent;
        }
        item
    }

    pub fn join(&mut self, a: u32, b: u32) {
        let (a, b) = (self.root(a), self.root(b));
        self.parent[a.max(b) as usize] = a.min(b);
    }

    /// The number of each item's set, and how many sets there are.
    pub fn into_numbers(mut self) -> (Vec<u32>, usize) {
        let count = compact_indices(&mut self.parent).len();
        (self.parent, count)
    }
}

/// What a triangle adds to a sum that is zero for a closed mesh, given a hash of each of its points.
///
/// Each edge adds a number that changes sign with the edge's direction, so no table of edges is needed.
#[inline(always)]
pub(in crate::scene) fn imbalance([a, b, c]: [u64; 3]) -> u64 {
    let edge = |from: u64, to: u64| {
        from.wrapping_mul(to.rotate_left(32)).wrapping_sub(to.wrapping_mul(from.rotate_left(32)))
    };
    edge(a, b).wrapping_add(edge(b, c)).wrapping_add(edge(c, a))
}

/// The sum of the triangles' [`imbalance`]s. It is zero if every edge is traversed as often one way as
/// the other, and by chance about once in 2^58 if not. Meshes with one placement may add theirs.
pub(super) fn imbalance_of(vertices: &Vertices, triangles: &[[u32; 3]]) -> u64 {
    #[inline(always)]
    fn hash([x, y, z]: [f32; 3]) -> u64 {
        let z = u64::from(z.to_bits()).wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        mix64((u64::from(x.to_bits()) << 32 | u64::from(y.to_bits())) ^ z)
    }
    let sums = triangles.par_chunks(4096).map(|triangles| {
        let (mut sum, positions) = (0_u64, &vertices.positions[..]);
        for &[a, b, c] in triangles {
            let points = [
                hash(positions[a as usize]),
                hash(positions[b as usize]),
                hash(positions[c as usize]),
            ];
            sum = sum.wrapping_add(imbalance(points));
        }
        sum
    });
    sums.reduce(|| 0, u64::wrapping_add)
}
