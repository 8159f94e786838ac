//! How triangles join: shared points and edges.
//!
//! Vertices at one position are one point, whatever their normals or texture coordinates.

use std::hash::{BuildHasher, Hash};

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use rayon::prelude::*;

use crate::hash::mix64;
use crate::scene::{MeshData, Vertex};

/// For each of `count` items, the index of the first whose `key` is equal to its own.
///
/// Duplicates mostly lie near each other in a file, so runs of consecutive items are welded first.
/// The items that remain are partitioned by hash and welded again. Both rounds run in parallel, on
/// tables that fit in a cache.
pub(crate) fn weld<K: Hash + Eq>(count: usize, key: impl Fn(usize) -> K + Sync) -> Vec<u32> {
    const STRETCH: usize = 1 << 14;
    const SHARES: usize = 32;
    /// Part of an item's hash, and its index.
    type Item = (u32, u32);
    let hasher = RandomState::default();
    let first_like = |known: &mut HashTable<Item>, (hash, index): Item| {
        let spread =
            |item: &Item| u64::from(item.0).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(20);
        let is_equal =
            |other: &Item| other.0 == hash && key(other.1 as usize) == key(index as usize);
        known.entry(spread(&(hash, index)), is_equal, spread).or_insert((hash, index)).get().1
    };

    let mut first: Vec<u32> = vec![0; count];
    let stretches = first.par_chunks_mut(STRETCH).enumerate().map(|(stretch, first)| {
        let (mut known, mut shares) =
            (HashTable::with_capacity(first.len()), vec![Vec::new(); SHARES]);
        for (first, index) in first.iter_mut().zip((stretch * STRETCH) as u32..) {
            let hash = hasher.hash_one(key(index as usize));
            *first = first_like(&mut known, (hash as u32, index));
            if *first == index && count > STRETCH {
                shares[(hash >> 32) as usize % SHARES].push((hash as u32, index));
            }
        }
        shares
    });
    let stretches: Vec<Vec<Vec<Item>>> = stretches.collect();
    if count <= STRETCH {
        return first;
    }
    let repeats = (0..SHARES).into_par_iter().map(|share| {
        let items = stretches.iter().flat_map(|shares| &shares[share]);
        let mut known =
            HashTable::with_capacity(stretches.iter().map(|shares| shares[share].len()).sum());
        items
            .map(|&item| (item.1, first_like(&mut known, item)))
            .filter(|(index, first)| index != first)
            .collect()
    });
    for (index, earlier) in repeats.collect::<Vec<Vec<(u32, u32)>>>().into_iter().flatten() {
        first[index as usize] = earlier;
    }
    for index in 0..count {
        first[index] = first[first[index] as usize];
    }
    first
}

/// Rewrites the result of [`weld`] as each item's index among the distinct items. Returns the
/// original indices of the distinct items.
pub(crate) fn compact_indices(first: &mut [u32]) -> Vec<u32> {
    let mut distinct: Vec<u32> = Vec::new();
    for index in 0..first.len() {
        first[index] = match first[index] as usize {
            earlier if earlier < index => first[earlier],
            _ => {
                distinct.push(index as u32);
                distinct.len() as u32 - 1
            }
        };
    }
    distinct
}

pub(in crate::scene) fn weld_vertices(vertices: &[Vertex]) -> Vec<u32> {
    weld(vertices.len(), |index| vertices[index].position.map(f32::to_bits))
}

/// The indices of some items, grouped by a small key with a counting sort.
pub(in crate::scene) struct Buckets {
    ends: Vec<u32>,
    items: Vec<u32>,
}

impl Buckets {
    pub fn new(count: usize, keys: impl Iterator<Item = u32> + Clone) -> Self {
        let mut ends: Vec<u32> = vec![0; count];
        keys.clone().for_each(|key| ends[key as usize] += 1);
        let mut total = 0;
        for end in &mut ends {
            total += std::mem::replace(end, total);
        }
        let mut items: Vec<u32> = vec![0; total as usize];
        for (key, item) in keys.zip(0..) {
            items[ends[key as usize] as usize] = item;
            ends[key as usize] += 1;
        }
        Self { ends, items }
    }

    pub fn get(&self, key: usize) -> &[u32] {
        let start = key.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.items[start as usize..self.ends[key] as usize]
    }
}

pub(in crate::scene) fn next_corner(corner: usize) -> usize {
    if corner % 3 == 2 { corner - 2 } else { corner + 1 }
}

pub(in crate::scene) fn previous_corner(corner: usize) -> usize {
    next_corner(next_corner(corner))
}

/// Pairs of vertex indices: each edge once, without the diagonals that only divide a polygon.
pub(in crate::scene) fn edges(mesh: &MeshData) -> Vec<u32> {
    let mut edges: Vec<u32> = Vec::new();
    for_each_edge(mesh, |corners| {
        edges.extend([corners[0], next_corner(corners[0])].map(|it| mesh.indices[it]))
    });
    edges
}

/// A pair for each triangle along each of the [`edges`]: the edge's index and the triangle's.
pub(in crate::scene) fn edge_faces(mesh: &MeshData) -> Vec<[u32; 2]> {
    let (mut pairs, mut edge): (Vec<[u32; 2]>, u32) = (Vec::new(), 0);
    for_each_edge(mesh, |corners| {
        pairs.extend(corners.iter().map(|corner| [edge, (corner / 3) as u32]));
        edge += 1;
    });
    pairs
}

/// Calls `visit` once for each edge, with the corner at which it starts in each of its triangles.
fn for_each_edge(mesh: &MeshData, mut visit: impl FnMut(&[usize])) {
    let point_of = weld_vertices(&mesh.vertices);
    let ends = |corner: usize| {
        let [a, b] = [corner, next_corner(corner)].map(|it| point_of[mesh.indices[it] as usize]);
        (a.min(b), a.max(b))
    };
    let is_diagonal = |corner: usize| {
        mesh.diagonals.get(corner / 3).is_some_and(|it| it >> (corner % 3) & 1 == 1)
    };
    let by_first_end = Buckets::new(point_of.len(), (0..mesh.indices.len()).map(|it| ends(it).0));
    let mut corners: Vec<usize> = Vec::new();
    for bucket in (0..point_of.len()).map(|point| by_first_end.get(point)) {
        corners.clear();
        corners.extend(bucket.iter().map(|&it| it as usize));
        corners.retain(|&it| !is_diagonal(it) && ends(it).0 != ends(it).1);
        corners.sort_by_key(|&it| ends(it).1);
        corners.chunk_by(|a, b| ends(*a).1 == ends(*b).1).for_each(&mut visit);
    }
}

/// Whether every edge of `triangles` is traversed as often one way as the other.
///
/// Each edge adds a hash of its ends to one sum and takes away the hash of them reversed, which
/// needs no table of edges. An open mesh passes by chance once in 2^64.
pub(in crate::scene) fn is_closed(triangles: impl Iterator<Item = [u32; 3]>) -> bool {
    let hash = |from: u32, to: u32| mix64(u64::from(from) << 32 | u64::from(to));
    let edges = triangles.flat_map(|[a, b, c]| [(a, b), (b, c), (c, a)]);
    edges.fold(0_u64, |sum, (a, b)| sum.wrapping_add(hash(a, b)).wrapping_sub(hash(b, a))) == 0
}

#[cfg(test)]
mod tests {
    #[test]
    fn welding_finds_the_first_equal_item_however_far_away() {
        let mut random = fastrand::Rng::with_seed(4);
        for (count, kinds) in [(0, 1), (100, 10), (100_000, 50), (100_000, 60_000)] {
            let keys: Vec<usize> = (0..count).map(|_| random.usize(..kinds)).collect();
            let mut seen = vec![None; kinds];
            let expected: Vec<u32> =
                keys.iter().zip(0..).map(|(key, index)| *seen[*key].get_or_insert(index)).collect();
            assert_eq!(super::weld(count, |index| keys[index]), expected);
        }
    }
}
