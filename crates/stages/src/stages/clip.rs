//! From a primitive in eye units to its outline on the subpixel grid: a convex polygon.
//!
//! A triangle is clipped against the near plane, the guard band and any section plane (Sutherland
//! and Hodgman, 1974). A line or a point is clipped and then widened to a parallelogram. Only
//! coverage and depth come from the outline. Shading goes back to the whole primitive, so no other
//! attribute needs clipping.

use super::lanes::{Lanes, V3};
use super::strict::{dot3, lerp, reciprocal};
use super::transform::{Projected, project, w_of};
use crate::constants::*;
use crate::features::*;
use crate::params::FrameParams;

/// How many planes a draw is clipped to.
#[inline(always)]
pub fn planes(flags: u32) -> u32 {
    SECTION_PLANE + u32::from(has(flags, SECTIONED))
}

/// The signed distance from a clip plane, up to a scale. It is negative outside.
#[inline(always)]
pub fn clearance<F: Lanes>(frame: &FrameParams, plane: u32, eye: V3<F>) -> F {
    let guard = w_of(frame, eye.z) * frame.guard_slope;
    match plane {
        0 => eye.z.constant(frame.near_z) - eye.z,
        1 => guard + eye.x,
        2 => guard - eye.x,
        3 => guard + eye.y,
        4 => guard - eye.y,
        _ => {
            let [x, y, z, offset] = frame.section;
            eye.z.constant(offset) - dot3(V3::constant(eye.z, [x, y, z]), eye)
        }
    }
}

/// Where an edge crosses a plane. Both triangles that share the edge compute the point from the end
/// that is inside, so they get the same point and leave no crack.
fn crossing(frame: &FrameParams, plane: u32, inside: V3<f32>, outside: V3<f32>) -> V3<f32> {
    let (within, beyond) = (clearance(frame, plane, inside), clearance(frame, plane, outside));
    let t = (within * reciprocal((within - beyond).at_least(TINY_SQUARED))).at_most(1.0);
    let point = lerp(inside, outside, t);
    V3 { z: if plane == 0 { frame.near_z } else { point.z.at_most(frame.near_z) }, ..point }
}

#[derive(Clone, Copy, Default)]
struct Polygon {
    count: usize,
    corners: [V3<f32>; MAX_CORNERS as usize],
}

impl Polygon {
    /// Rounding can make a sliver cross a plane more than twice. It then loses corners.
    fn push(&mut self, corner: V3<f32>) {
        if self.count < MAX_CORNERS as usize {
            self.corners[self.count] = corner;
            self.count += 1;
        }
    }
}

fn clip_triangle(frame: &FrameParams, flags: u32, eye: [V3<f32>; 3]) -> Polygon {
    let mut polygon = Polygon { count: 3, ..Polygon::default() };
    polygon.corners[..3].copy_from_slice(&eye);
    for plane in 0..planes(flags) {
        let uncut = polygon;
        polygon.count = 0;
        for index in 0..uncut.count {
            let (here, next) = (uncut.corners[index], uncut.corners[(index + 1) % uncut.count]);
            let here_is_inside = clearance(frame, plane, here) >= 0.0;
            if here_is_inside {
                polygon.push(here);
            }
            if here_is_inside != (clearance(frame, plane, next) >= 0.0) {
                let (inside, outside) = if here_is_inside { (here, next) } else { (next, here) };
                polygon.push(crossing(frame, plane, inside, outside));
            }
        }
    }
    polygon
}

/// A point is a segment whose ends are equal.
fn clip_segment(frame: &FrameParams, flags: u32, mut a: V3<f32>, mut b: V3<f32>) -> Polygon {
    let mut segment = Polygon::default();
    for plane in 0..planes(flags) {
        match (clearance(frame, plane, a) >= 0.0, clearance(frame, plane, b) >= 0.0) {
            (true, true) => {}
            (true, false) => b = crossing(frame, plane, a, b),
            (false, true) => a = crossing(frame, plane, b, a),
            (false, false) => return segment,
        }
    }
    segment.push(a);
    segment.push(b);
    segment
}

#[inline(always)]
fn shifted<F: Lanes>(point: Projected<F>, x: F::Int, y: F::Int) -> Projected<F> {
    Projected { x: point.x + x, y: point.y + y, depth: point.depth }
}

/// A line reaches half its width to either side along its minor axis. One pixel wide, it then
/// covers the sample nearest to it in each column or row: the midpoint rule.
#[inline(always)]
pub fn widen<F: Lanes>(
    frame: &FrameParams,
    flags: u32,
    a: Projected<F>,
    b: Projected<F>,
) -> [Projected<F>; 4] {
    let zero = a.depth.constant(0.0);
    let (along, x, y) = if has(flags, POINTS) {
        let [slope, base, least] = frame.point_growth;
        let half = (a.depth * slope + base).at_least(least).at_most(frame.half_point);
        (half, zero, half)
    } else {
        let half = zero.constant(frame.half_line);
        let run = F::from_integer(b.x - a.x).abs();
        let rise = F::from_integer(b.y - a.y).abs();
        (zero, run.if_below(rise, half, zero), run.if_below(rise, zero, half))
    };
    let (along, x, y) = (along.to_integer(), x.to_integer(), y.to_integer());
    [
        shifted(a, -along - x, -y),
        shifted(b, along - x, -y),
        shifted(b, along + x, y),
        shifted(a, x - along, y),
    ]
}

/// A convex polygon on the subpixel grid, to be drawn as a fan from its first corner.
pub struct Outline {
    pub count: usize,
    pub corners: [Projected<f32>; MAX_CORNERS as usize],
}

impl Outline {
    /// No twin: the shaders loop over the corners.
    pub fn fan(&self) -> impl Iterator<Item = [Projected<f32>; 3]> {
        (2..self.count).map(|last| [self.corners[0], self.corners[last - 1], self.corners[last]])
    }
}

/// Whether the section plane removes the whole primitive. This is tested before any clipping, whose
/// rounding could bring a corner back across that plane.
fn is_cut_away(frame: &FrameParams, flags: u32, eye: [V3<f32>; 3]) -> bool {
    has(flags, SECTIONED) && eye.iter().all(|it| clearance(frame, SECTION_PLANE, *it) < 0.0)
}

#[inline]
pub fn outline(frame: &FrameParams, flags: u32, eye: [V3<f32>; 3]) -> Outline {
    let is_thin = has(flags, LINES | POINTS);
    let polygon = match is_thin {
        _ if is_cut_away(frame, flags, eye) => Polygon::default(),
        true => clip_segment(frame, flags, eye[0], eye[1]),
        false => clip_triangle(frame, flags, eye),
    };
    let unused = Projected { x: 0, y: 0, depth: 0.0 };
    let mut outline = Outline { count: polygon.count, corners: [unused; MAX_CORNERS as usize] };
    for index in 0..polygon.count {
        outline.corners[index] = project(frame, polygon.corners[index]);
    }
    if is_thin && polygon.count > 0 {
        let corners = widen(frame, flags, outline.corners[0], outline.corners[1]);
        outline.corners[..4].copy_from_slice(&corners);
        outline.count = 4;
    }
    outline
}
