//! Whether a mesh is a solid, whose back faces can never show from outside.

use std::borrow::Cow;

use glam::DVec3;
use rayon::prelude::*;
use samepix_stages::geometry::Vertices;

use super::buckets::Buckets;
use super::topology::{Adjacency, Sets, is_collapsed, next_corner, previous_corner};
use super::weld::weld_vertices;

/// Whether no shell of some closed triangles is inside out.
///
/// A shell is a set of triangles joined by edges that have exactly two triangles. Each is tested by
/// itself, so a large shell's volume cannot hide a small inverted one that only touches it, at a
/// point, along an edge or over a face.
pub(super) fn face_outwards(vertices: &Vertices, indices: &[u32]) -> bool {
    let points: Cow<[u32]> = match weld_vertices(vertices) {
        point_of if point_of.iter().copied().eq(0..vertices.len() as u32) => indices.into(),
        point_of => indices.iter().map(|&it| point_of[it as usize]).collect(),
    };
    let triangles: &[[u32; 3]] = points.as_chunks().0;
    // Few meshes are pinched (non-manifold) anywhere, and the others' shells are much quicker to
    // find.
    let (is_pinched, verdict) = rayon::join(
        || is_pinched(&points, vertices.len()),
        || face_outwards_by_points(vertices, triangles),
    );
    verdict && (!is_pinched || face_outwards_by_edges(vertices, &points))
}

/// Whether the triangles around some point are anything but one ring.
fn is_pinched(points: &[u32], count: usize) -> bool {
    /// With more triangles than this around a point, walking the ring is slower than the general
    /// test.
    const MOST: usize = 64;
    let around = Buckets::new(count, points.iter().copied());
    let is_ring = |ends: &mut Vec<[u32; 2]>, point: usize| {
        let corners = around.get(point).iter().map(|&it| it as usize);
        ends.clear();
        ends.extend(corners.map(|it| [points[next_corner(it)], points[previous_corner(it)]]));
        let steps = std::iter::successors(Some(0), |&at| {
            ends.iter().position(|it| it[0] == ends[at][1]).filter(|it| *it > 0)
        });
        ends.is_empty() || (ends.len() <= MOST && steps.take(MOST + 1).count() == ends.len())
    };
    !(0..count).into_par_iter().with_min_len(4096).map_init(Vec::new, is_ring).all(|it| it)
}

fn face_outwards_by_points(vertices: &Vertices, triangles: &[[u32; 3]]) -> bool {
    let mut sets = Sets::new(vertices.len());
    for &[a, b, c] in triangles {
        sets.join(a, b);
        sets.join(a, c);
    }
    let mut volumes: Vec<f64> = vec![0.0; vertices.len()];
    for triangle in triangles {
        let [a, b, c] = triangle.map(|point| vertices.point(point));
        volumes[sets.root(triangle[0]) as usize] += a.dot(b.cross(c));
    }
    volumes.iter().all(|&volume| volume >= 0.0)
}

fn face_outwards_by_edges(vertices: &Vertices, points: &[u32]) -> bool {
    let triangles = points.as_chunks::<3>().0;
    // Triangles with no area count too, unless two of their corners are one point.
    let twins = Adjacency::new(triangles, vertices.len(), |it| !is_collapsed(triangles[it])).twins;
    let mut sets = Sets::new(triangles.len());
    for (corner, &twin) in (0..).zip(&twins).filter(|(corner, twin)| *twin < corner) {
        sets.join(corner / 3, twin / 3);
    }
    let (numbers, count) = sets.into_numbers();
    let mut shells: Vec<Shell> = vec![Shell::default(); count];
    for ((triangle, twins), number) in triangles.iter().zip(twins.as_chunks::<3>().0).zip(numbers) {
        let (shell, corners) =
            (&mut shells[number as usize], triangle.map(|it| vertices.point(it)));
        let [a, b, c] = corners;
        let normal = (b - a).cross(c - a);
        shell.volume += a.dot(normal);
        shell.normal += normal;
        shell.area += normal.abs().element_sum();
        for side in (0..3).filter(|it| twins[*it] == Adjacency::NO_TWIN) {
            shell.rim += corners[side];
            shell.rim_points += 1.0;
        }
    }
    shells.iter().all(Shell::faces_outwards)
}

/// Sums over a shell's triangles, each some constant times what its name says.
#[derive(Clone, Default)]
struct Shell {
    volume: f64,
    normal: DVec3,
    area: f64,
    /// The sum and the count of the points on its rim: the edges where it meets several other
    /// shells.
    rim: DVec3,
    rim_points: f64,
}

impl Shell {
    /// A shell that has a rim is closed by a cone from the rim's centre.
    fn faces_outwards(&self) -> bool {
        // The tolerance is for a flat shell, whose volume is only rounding error.
        self.volume - self.normal.dot(self.rim / self.rim_points.max(1.0)) >= -1e-6 * self.area
    }
}
