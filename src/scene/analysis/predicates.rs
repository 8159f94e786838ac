//! Questions about triangles whose answers no rounding can change. They stand on Shewchuk's exact
//! orientation tests (1997), which the `robust` crate has.

use glam::{DVec3, Vec3Swizzles};
use robust::{Coord, Coord3D};

use crate::scene::geometry::surface::Corners;

fn sign(value: f64) -> i8 {
    i8::from(value > 0.0) - i8::from(value < 0.0)
}

/// 1 if `point` lies in front of the triangle, -1 if behind, and 0 if in its plane.
#[inline]
fn side([a, b, c]: Corners, point: DVec3) -> i8 {
    let at = |DVec3 { x, y, z }: DVec3| Coord3D { x, y, z };
    -sign(robust::orient3d(at(a), at(b), at(c), at(point)))
}

/// 1 if three points run anticlockwise when seen along an axis, -1 if clockwise, and 0 if in a line.
#[inline]
fn turn(axis: usize, [a, b, c]: Corners) -> i8 {
    let at = |point: DVec3| Coord { x: point[(axis + 1) % 3], y: point[(axis + 2) % 3] };
    sign(robust::orient2d(at(a), at(b), at(c)))
}

/// An axis along which the triangle has an area, unless it has none.
#[inline]
fn axis_of(triangle: Corners) -> Option<usize> {
    (0..3).find(|axis| turn(*axis, triangle) != 0)
}

pub(super) fn has_area(triangle: Corners) -> bool {
    axis_of(triangle).is_some()
}

/// Whether a side of the triangle has none of `points`, which lie in its plane, on its inner side.
fn shuts_out(axis: usize, triangle @ [a, b, c]: Corners, points: &[DVec3]) -> bool {
    let inwards = turn(axis, triangle);
    let is_out = |from: DVec3, to: DVec3| {
        points.iter().all(|it| *it == from || *it == to || turn(axis, [from, to, *it]) != inwards)
    };
    is_out(a, b) || is_out(b, c) || is_out(c, a)
}

/// Whether `other`, whose corners lie on these `sides` and not on both, touches the inside of `triangle`.
#[inline]
fn touches(triangle: Corners, other: Corners, sides: [i8; 3]) -> bool {
    let (mut within, mut count, mut shared) = (other, 0, 0);
    for corner in (0..3).filter(|it| sides[*it] == 0) {
        within[count] = other[corner];
        (count, shared) = (count + 1, shared + usize::from(triangle.contains(&other[corner])));
    }
    let Some(axis) = (shared < count).then(|| axis_of(triangle)).flatten() else { return false };
    !shuts_out(axis, triangle, &within[..count])
        && match within[..count] {
            [from, to] => is_astride(triangle.map(|it| turn(axis, [from, to, it]))),
            [_, _, _] => !shuts_out(axis, other, &triangle),
            _ => true,
        }
}

#[inline]
fn is_astride(sides: [i8; 3]) -> bool {
    sides.contains(&1) && sides.contains(&-1)
}

/// A triangle that many points are tested against.
pub(super) struct Plane {
    corners: Corners,
    normal: DVec3,
    /// For each axis, a bound on the error of a height, for each unit that a point is away along it. It is that of
    /// Shewchuk's first stage, whose products these are.
    doubt: DVec3,
}

impl Plane {
    #[inline]
    pub fn of(corners @ [a, b, c]: Corners) -> Self {
        let (first, second) = ((b - a).yzx() * (c - a).zxy(), (b - a).zxy() * (c - a).yzx());
        Self {
            corners,
            normal: first - second,
            doubt: (first.abs() + second.abs()) * (4.0 * f64::EPSILON),
        }
    }

    #[inline(always)]
    fn side(&self, point: DVec3) -> i8 {
        let offset = point - self.corners[0];
        let (height, doubt) = (offset.dot(self.normal), offset.abs().dot(self.doubt));
        // With no doubt every product is zero, as in a plane across an axis. A shared corner's zero would be slowest
        // to find.
        match height.abs() > doubt {
            true => sign(height),
            false if doubt == 0.0 || self.corners[1..].contains(&point) => 0,
            false => side(self.corners, point),
        }
    }

    #[inline(always)]
    fn sides_of(&self, [a, b, c]: Corners) -> [i8; 3] {
        [self.side(a), self.side(b), self.side(c)]
    }
}

/// The triangle from the corner that is alone on its side, and that side.
fn from_lone_corner(triangle: Corners, sides: [i8; 3]) -> (Corners, i8) {
    let is_lone =
        |at: &usize| sides[*at] != 0 && sides.iter().filter(|it| **it == sides[*at]).count() == 1;
    let first = (0..3).find(is_lone).unwrap_or_default();
    ([0, 1, 2].map(|it| triangle[(first + it) % 3]), sides[first])
}

/// Whether either of two triangles, which have areas, meets the inside of the other. So neighbours that
/// only share edges or corners do not. The last step is that of Guigue and Devillers (2003).
#[inline]
pub(super) fn intersect(plane: &Plane, second: Corners) -> bool {
    let (first, of_second) = (plane.corners, plane.sides_of(second));
    if !is_astride(of_second) {
        return touches(first, second, of_second);
    }
    let of_first = Plane::of(second).sides_of(first);
    if !is_astride(of_first) {
        return touches(second, first, of_first);
    }
    let (([p, q, r], own), ([u, v, w], other)) =
        (from_lone_corner(first, of_first), from_lone_corner(second, of_second));
    let (q, r) = if other > 0 { (q, r) } else { (r, q) };
    let (v, w) = if own > 0 { (v, w) } else { (w, v) };
    side([p, q, u], v) < 0 && side([p, r, w], u) < 0
}

/// Whether a segment passes through the inside of a triangle.
pub(super) fn pierces([from, to]: [DVec3; 2], triangle @ [a, b, c]: Corners) -> bool {
    let around = side([from, a, b], to);
    around != 0
        && side([from, b, c], to) == around
        && side([from, c, a], to) == around
        && side(triangle, from) * side(triangle, to) < 0
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Clips `other` down to what lies in `triangle`, and asks whether the middle of that is inside it.
    fn meets_inside(triangle @ [a, b, c]: Corners, other: Corners) -> bool {
        let normal = (b - a).cross(c - a);
        let walls = [(a, b), (b, c), (c, a)].map(|(from, to)| (from, normal.cross(to - from)));
        let mut left = other.to_vec();
        for (point, inwards) in [(triangle[0], normal), (a, -normal)].into_iter().chain(walls) {
            let height = |it: DVec3| {
                Some((it - point).dot(inwards)).filter(|it| it.abs() > 1e-9).unwrap_or(0.0)
            };
            let edges = (0..left.len()).map(|it| (left[it], left[(it + 1) % left.len()]));
            let kept = edges.flat_map(|(from, to)| {
                let crossing = from.lerp(to, height(from) / (height(from) - height(to)));
                [(height(from) >= 0.0, from), (height(from) * height(to) < 0.0, crossing)]
            });
            left = kept.filter(|it| it.0).map(|it| it.1).collect();
        }
        let middle = left.iter().sum::<DVec3>() / left.len() as f64;
        walls.iter().all(|(point, inwards)| (middle - point).dot(*inwards) > 1e-7)
    }

    #[test]
    fn a_plane_tells_the_side_of_a_point_that_all_but_lies_in_it() {
        let (mut random, mut counts) = (fastrand::Rng::with_seed(8), [0; 3]);
        for _ in 0..20_000 {
            let corners @ [a, b, c]: Corners =
                [(); 3].map(|()| [(); 3].map(|()| random.f64() + 9.0).into());
            let point = a
                + (b - a) * f64::from(random.i8(-2..3)) / 3.0
                + (c - a) * f64::from(random.i8(0..2));
            assert_eq!(Plane::of(corners).side(point), side(corners, point));
            counts[(side(corners, point) + 1) as usize] += 1;
        }
        assert!(counts.iter().all(|it| *it > 1000), "{counts:?}");
    }

    #[test]
    fn triangles_on_a_small_grid_intersect_as_clipping_says() {
        let (mut random, mut counts) = (fastrand::Rng::with_seed(7), [0; 2]);
        for round in 0..60_000 {
            let heights = [1, 2, 4][round % 3];
            let mut point = || DVec3::from([4, 4, heights].map(|it| f64::from(random.u8(..it))));
            let [first, second]: [Corners; 2] = [[(); 3]; 2].map(|it| it.map(|()| point()));
            let is_repeat = first.iter().all(|it| second.contains(it));
            if has_area(first) && has_area(second) && !is_repeat {
                let expected = meets_inside(first, second) || meets_inside(second, first);
                assert_eq!(intersect(&Plane::of(first), second), expected, "{first:?} {second:?}");
                counts[usize::from(expected)] += 1;
            }
        }
        assert!(counts.iter().all(|it| *it > 10_000), "{counts:?}");
    }
}
