//! Finds the faces whose insides other faces meet.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::predicates::{Plane, intersect};
use super::tree::{Below, LEAF, Tree};
use crate::scene::Bounds;
use crate::scene::geometry::surface::{Corners, Surface, area_vector};

/// Whether each of two triangles reaches more than `noise` to both sides of the other's plane.
fn pass_through(first: Corners, second: Corners, noise: f64) -> bool {
    [(first, second), (second, first)].into_iter().all(|(plane, other)| {
        let normal = area_vector(plane).normalize_or_zero();
        let heights = glam::DVec3::from(other.map(|it| (it - plane[0]).dot(normal)));
        heights.min_element() < -noise && heights.max_element() > noise
    })
}

/// The faces of `tree` that intersect another, in order. Two bodies may touch, so between those it
/// counts only if they pass through each other.
pub(super) fn intersecting(
    surface: &Surface,
    tree: &Tree,
    body_of: impl Fn(usize) -> u32 + Sync,
) -> Vec<u32> {
    let marks: Vec<AtomicBool> = surface.faces.iter().map(|_| false.into()).collect();
    tree.for_each_pair(&|[a, b]| {
        let (Below::Faces(own), Below::Faces(others)) = (tree.below(a), tree.below(b)) else {
            return;
        };
        let (own_box, other_box) = (tree.nodes[a].bounds, tree.nodes[b].bounds);
        let (mut near, mut count): ([(usize, Bounds); LEAF], usize) = ([(0, own_box); LEAF], 0);
        for &other in others {
            near[count] = (other as usize, surface.bounds_of(other as usize));
            count += usize::from(near[count].1.touches(own_box));
        }
        for (index, &face) in own.iter().enumerate().filter(|_| count > 0) {
            let (face, bounds) = (face as usize, surface.bounds_of(face as usize));
            if !bounds.touches(other_box) {
                continue;
            }
            let plane = Plane::of(surface.corners(face));
            for &(other, _) in
                near[..if a == b { index } else { count }].iter().filter(|it| it.1.touches(bounds))
            {
                let second = surface.corners(other);
                let counts = || {
                    body_of(face) == body_of(other)
                        || pass_through(surface.corners(face), second, surface.noise)
                };
                if intersect(&plane, second) && counts() {
                    marks[face].store(true, Relaxed);
                    marks[other].store(true, Relaxed);
                }
            }
        }
    });
    (0..).zip(marks).filter_map(|(face, mark)| mark.into_inner().then_some(face)).collect()
}
