//! How far a point is from a surface.

use std::ops::Range;

use glam::DVec3;

use super::tree::Tree;
use crate::scene::Bounds;
use crate::scene::geometry::surface::{Corners, Surface};

fn squared_to_segment(offset: DVec3, along: DVec3) -> f64 {
    let (reach, whole) = (offset.dot(along), along.length_squared());
    let share = if reach <= 0.0 {
        0.0
    } else if reach >= whole {
        1.0
    } else {
        reach / whole
    };
    (offset - along * share).length_squared()
}

/// The square of the distance to a triangle, a line or a point. Only if it is below `enough` need it be right.
#[inline]
fn squared_to(point: DVec3, [a, b, c]: Corners, enough: f64) -> f64 {
    let sides = [(point - a, b - a), (point - b, c - b), (point - c, a - c)];
    let normal = sides[0].1.cross(sides[1].1);
    let (height, scale) = (sides[0].0.dot(normal), normal.length_squared());
    if height * height > enough * scale {
        return f64::INFINITY;
    }
    let mut nearest = f64::INFINITY;
    for (offset, along) in &sides {
        if along.cross(*offset).dot(normal) <= 0.0 {
            nearest = nearest.min(squared_to_segment(*offset, *along));
        }
    }
    if nearest.is_finite() { nearest } else { height * height / scale }
}

#[inline]
fn squared_to_box(point: DVec3, bounds: &Bounds) -> f64 {
    (bounds.min - point).max(point - bounds.max).max(DVec3::ZERO).length_squared()
}

/// Measures from one point after another, which is quickest if each is near the last.
pub(super) struct Finder<'a> {
    surface: &'a Surface,
    tree: &'a Tree,
    /// The face that was nearest last time.
    hint: usize,
    /// Some nodes around that face.
    patch: Range<usize>,
    /// By what share of itself the square of a distance may come out too large, for each leaf that is searched
    /// past the first few. From the middle of a ball every face is about as near, and all would be tried.
    haste: f64,
}

impl<'a> Finder<'a> {
    const UNHURRIED_LEAVES: f64 = 64.0;
    const PATCH_NODES: usize = 64;

    /// The surface must have a face.
    pub fn new(surface: &'a Surface, tree: &'a Tree) -> Self {
        Self { surface, tree, hint: 0, patch: 0..1, haste: 2e-4 }
    }

    pub fn exact(self) -> Self {
        Self { haste: 0.0, ..self }
    }

    /// The distance. If that is at most `trifle`, any other such number may be returned.
    pub fn distance(&mut self, point: DVec3, trifle: f64) -> f64 {
        let mut best = squared_to(point, self.surface.corners(self.hint), f64::INFINITY);
        let (trifle, mut leaves, mut found) =
            (trifle * trifle, -Self::UNHURRIED_LEAVES, self.patch.start);
        for root in [self.patch.start, 0] {
            if best <= trifle {
                break;
            }
            self.tree.search_below(
                root,
                &mut { best },
                &|it| squared_to_box(point, it),
                &mut |faces, leaf| {
                    for face in faces.iter().map(|it| *it as usize) {
                        let own = squared_to(point, self.surface.corners(face), best);
                        if own < best {
                            (best, self.hint, found) = (own, face, leaf);
                        }
                        if best <= trifle {
                            return 0.0;
                        }
                    }
                    leaves += 1.0;
                    best * (1.0 - self.haste * leaves.max(0.0))
                },
            );
        }
        if !self.patch.contains(&found) {
            self.patch = self.tree.subtree_around(found, Self::PATCH_NODES);
        }
        best.sqrt()
    }
}
