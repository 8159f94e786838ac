//! From stored positions to eye units, and from there to the subpixel grid.

use super::lanes::{Lanes, V3};
use super::strict::{dot3, reciprocal};
use crate::constants::*;
use crate::params::{DrawParams, FrameParams};

/// A vertex on the subpixel grid, with y down. Greater depth is nearer.
#[derive(Clone, Copy)]
pub struct Projected<F: Lanes> {
    pub x: F::Int,
    pub y: F::Int,
    pub depth: F,
}

#[inline(always)]
pub fn matrix_times<F: Lanes>(rows: &[[f32; 4]; 3], v: V3<F>) -> V3<F> {
    let [a, b, c] = rows;
    V3::new(
        dot3(V3::constant(v.x, [a[0], a[1], a[2]]), v),
        dot3(V3::constant(v.x, [b[0], b[1], b[2]]), v),
        dot3(V3::constant(v.x, [c[0], c[1], c[2]]), v),
    )
}

#[inline(always)]
pub fn to_eye<F: Lanes>(draw: &DrawParams, stored: V3<F>) -> V3<F> {
    let rows = &draw.model_view;
    matrix_times(rows, stored) + [rows[0][3], rows[1][3], rows[2][3]]
}

/// Not of unit length.
#[inline(always)]
pub fn normal_to_eye<F: Lanes>(draw: &DrawParams, stored: V3<F>) -> V3<F> {
    matrix_times(&draw.normal_matrix, stored)
}

#[inline(always)]
pub fn w_of<F: Lanes>(frame: &FrameParams, eye_z: F) -> F {
    eye_z * frame.w_scale + frame.w_offset
}

/// The clamp only undoes the rounding of a clipped vertex.
#[inline(always)]
pub fn snap<F: Lanes>(subpixels: F) -> F::Int {
    (subpixels.at_least(-GUARD).at_most(GUARD) + 0.5).floor().to_integer()
}

/// `eye` must be inside the clip planes.
#[inline(always)]
pub fn project<F: Lanes>(frame: &FrameParams, eye: V3<F>) -> Projected<F> {
    let inverse_w = reciprocal(w_of(frame, eye.z).at_least(TINY));
    Projected {
        x: snap(eye.x * (inverse_w * frame.scale[0])) + frame.centre[0],
        y: -snap(eye.y * (inverse_w * frame.scale[1])) + frame.centre[1],
        depth: (eye.z * frame.depth_scale + frame.depth_offset) * inverse_w,
    }
}

/// The inverse of `project`: the eye-space x and y of a subpixel where w is 1.
#[inline(always)]
pub fn ray_through<F: Lanes>(frame: &FrameParams, subpixels: [F::Int; 2]) -> [F; 2] {
    [
        F::from_integer(subpixels[0] - frame.centre[0]) * frame.inverse_scale[0],
        F::from_integer(-subpixels[1] + frame.centre[1]) * frame.inverse_scale[1],
    ]
}
