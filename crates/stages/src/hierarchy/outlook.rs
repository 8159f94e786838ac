//! Works out how the camera sees one draw's clusters.

use glam::{DMat3, DVec4, Vec4};

use crate::constants::{ROUNDING, TINY};
use crate::features::*;
use crate::params::{DrawParams, FrameParams, Outlook};

impl Outlook {
    pub fn new(frame: &FrameParams, draw: &DrawParams) -> Self {
        let rows = draw.model_view.map(|it| Vec4::from(it).as_dvec4());
        let [x, y, z] = rows;
        let w = z * f64::from(frame.w_scale) + DVec4::W * f64::from(frame.w_offset);
        // The determinant of a triangle's three (x, y, w) is its area vector dotted with `sight` at
        // any of its corners. It is negative where the triangle is clockwise.
        let [a, b, c] = [x, y, w].map(DVec4::truncate);
        let sight =
            (b.cross(c) * x.w + c.cross(a) * y.w + a.cross(b) * w.w).extend(a.dot(b.cross(c)));
        let sight = if has(draw.flags, MIRRORED) { sight } else { -sight };
        // The most that the matrix lengthens a vector, by Gershgorin's bound.
        let linear = DMat3::from_cols(a, b, c);
        let stretch = ((linear.transpose() * linear).abs() * glam::DVec3::ONE).max_element().sqrt();
        let least_scale = frame.scale[0].min(frame.scale[1]);
        let gain = (f64::from(least_scale) * sight.length() / stretch) as f32;
        let gain = if gain >= TINY { gain.min(TINY.recip()) } else { 0.0 };
        let culled = f32::from(has(draw.flags, CULL_BACK)) - f32::from(has(draw.flags, CULL_FRONT));
        Self {
            sight: sight.normalize_or_zero().as_vec4().to_array(),
            row_lengths: rows.map(|it| it.truncate().length() as f32),
            facing_gain: gain * culled,
            row_errors: rows.map(|it| it.abs().element_sum() as f32 * ROUNDING),
            padding: 0,
        }
    }
}
