//! A tree of boxes over a surface's faces, split along a Morton curve (Lauterbach and others, 2009).

use std::ops::Range;

use glam::DVec3;
use rayon::prelude::*;

use crate::scene::Bounds;
use crate::scene::geometry::surface::Surface;

pub(super) const LEAF: usize = 6;

/// A smaller range is not worth another thread.
const TASK: usize = 1 << 13;

#[derive(Clone, Copy)]
pub(super) struct Node {
    pub bounds: Bounds,
    /// A leaf's first face and how many it has. An inner node has 0 of them, its first child follows it,
    /// and `first` is how far on the second lies.
    first: u32,
    count: u32,
}

pub(super) struct Tree {
    /// The root is first, unless there is no face.
    pub nodes: Vec<Node>,
    /// Neighbours in this order are near in space.
    pub faces: Vec<u32>,
}

/// What a node holds.
pub(super) enum Below<'a> {
    Faces(&'a [u32]),
    Nodes([usize; 2]),
}

/// Ten bits of a number, with two zeros after each.
fn spread(bits: u32) -> u64 {
    let steps = [(16, 0x0300_00ff), (8, 0x0300_f00f), (4, 0x030c_30c3), (2, 0x0924_9249)];
    steps.iter().fold(bits.into(), |bits: u64, (shift, mask)| (bits | bits << shift) & mask)
}

/// Gives each item, whose low half is a face, its place on a curve through them all as its high half.
fn sort(surface: &Surface, items: &mut [u64]) {
    let centre = |item: u64| surface.bounds_of(item as u32 as usize).centre();
    let Some(all) = Bounds::of_each(items.len(), |it| Some(centre(items[it]))) else { return };
    let scale = 1023.0 / all.size().max_element();
    items.par_iter_mut().with_min_len(TASK).for_each(|item| {
        let [x, y, z] = ((centre(*item) - all.min) * scale).to_array().map(|it| spread(it as u32));
        *item = (x << 2 | y << 1 | z) << 32 | u64::from(*item as u32);
    });
    items.par_sort_unstable();
}

/// Adds the nodes over `items`, which are sorted and start at `first`.
fn build(surface: &Surface, items: &mut [u64], first: usize, nodes: &mut Vec<Node>) {
    let (count, own) = (items.len(), nodes.len());
    if count <= LEAF {
        let boxes = items.iter().map(|it| surface.bounds_of(*it as u32 as usize));
        let leaf = |bounds: Bounds| Node { bounds, first: first as u32, count: count as u32 };
        return nodes.extend(boxes.reduce(Bounds::union).map(leaf));
    }
    let differing = |items: &[u64]| (items[0] ^ items[count - 1]) >> 32;
    // One stray vertex can put all the rest in one cell.
    if differing(items) == 0 {
        sort(surface, items);
    }
    let middle = match differing(items).checked_ilog2() {
        Some(bit) => items.partition_point(|it| it >> (32 + bit) & 1 == 0),
        None => count / 2,
    };
    let (low, high) = items.split_at_mut(middle);
    nodes.push(Node { bounds: Bounds { min: DVec3::ZERO, max: DVec3::ZERO }, first: 0, count: 0 });
    let mut later: Vec<Node> = Vec::new();
    if count > 16 * TASK {
        rayon::join(
            || build(surface, low, first, nodes),
            || build(surface, high, first + middle, &mut later),
        );
    } else {
        build(surface, low, first, nodes);
    }
    let second = nodes.len();
    match later.is_empty() {
        true => build(surface, high, first + middle, nodes),
        false => nodes.append(&mut later),
    }
    nodes[own].bounds = nodes[own + 1].bounds.union(nodes[second].bounds);
    nodes[own].first = (second - own) as u32;
}

impl Tree {
    /// Over the faces for which `is_kept` holds.
    pub fn new(surface: &Surface, is_kept: impl Fn(usize) -> bool) -> Self {
        let kept = (0..surface.faces.len()).filter(|it| is_kept(*it));
        let (mut items, mut nodes): (Vec<u64>, Vec<Node>) =
            (kept.map(|it| it as u64).collect(), Vec::new());
        sort(surface, &mut items);
        build(surface, &mut items, 0, &mut nodes);
        Self { nodes, faces: items.into_iter().map(|it| it as u32).collect() }
    }

    #[inline]
    pub fn below(&self, node: usize) -> Below<'_> {
        match self.nodes[node] {
            Node { first, count: 0, .. } => Below::Nodes([node + 1, node + first as usize]),
            Node { first, count, .. } => {
                Below::Faces(&self.faces[first as usize..][..count as usize])
            }
        }
    }

    /// Visits leaves by how near their boxes are, as far as the tree tells. `visit` returns how near a box must be
    /// to matter from then on.
    pub fn search(&self, distance: impl Fn(&Bounds) -> f64, mut visit: impl FnMut(&[u32]) -> f64) {
        if !self.nodes.is_empty() {
            self.search_below(0, &mut { f64::INFINITY }, &distance, &mut |faces, _| visit(faces));
        }
    }

    /// Likewise below one node, for boxes within `reach`. `visit` is also told the leaf.
    pub fn search_below(
        &self,
        node: usize,
        reach: &mut f64,
        distance: &impl Fn(&Bounds) -> f64,
        visit: &mut impl FnMut(&[u32], usize) -> f64,
    ) {
        match self.below(node) {
            Below::Faces(faces) => *reach = visit(faces, node),
            Below::Nodes([a, b]) => {
                let (a, b) =
                    ((distance(&self.nodes[a].bounds), a), (distance(&self.nodes[b].bounds), b));
                let (nearer, farther) = if a.0 <= b.0 { (a, b) } else { (b, a) };
                if nearer.0 < *reach {
                    self.search_below(nearer.1, reach, distance, visit);
                }
                if farther.0 < *reach {
                    self.search_below(farther.1, reach, distance, visit);
                }
            }
        }
    }

    /// The nodes of the largest subtree around a leaf that has at most so many.
    pub fn subtree_around(&self, leaf: usize, most: usize) -> Range<usize> {
        let mut nodes = 0..self.nodes.len();
        while let (true, Below::Nodes([first, second])) =
            (nodes.len() > most, self.below(nodes.start))
        {
            nodes = if leaf < second { first..second } else { second..nodes.end };
        }
        nodes
    }

    /// Calls `visit`, on any thread, with every two leaves whose boxes touch, and with each leaf twice over.
    pub fn for_each_pair(&self, visit: &(impl Fn([usize; 2]) + Sync)) {
        if !self.nodes.is_empty() {
            self.pairs_below([0, 0], 0, visit);
        }
    }

    fn pairs_below(&self, [a, b]: [usize; 2], depth: u32, visit: &(impl Fn([usize; 2]) + Sync)) {
        /// Down to here the work is shared among threads.
        const SHARED_DEPTH: u32 = 12;
        if !self.nodes[a].bounds.touches(self.nodes[b].bounds) {
            return;
        }
        let size = |node: usize| self.nodes[node].bounds.size().element_sum();
        let pairs: &[[usize; 2]] = match (self.below(a), self.below(b)) {
            (Below::Faces(_), Below::Faces(_)) => return visit([a, b]),
            (Below::Nodes([low, high]), _) if a == b => &[[low, low], [high, high], [low, high]],
            (Below::Nodes([low, high]), Below::Faces(_)) => &[[low, b], [high, b]],
            (Below::Nodes([low, high]), _) if size(a) > size(b) => &[[low, b], [high, b]],
            (_, Below::Nodes([low, high])) => &[[a, low], [a, high]],
        };
        let descend = |pair: &[usize; 2]| self.pairs_below(*pair, depth + 1, visit);
        if depth < SHARED_DEPTH {
            pairs.par_iter().for_each(descend)
        } else {
            pairs.iter().for_each(descend)
        }
    }
}
