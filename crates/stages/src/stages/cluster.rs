//! Whether a cluster of primitives may show, where, and how near.
//!
//! The answers are conservative: they allow for every rounding of the stages that follow, so
//! culling changes no pixel.

use super::lanes::{Lanes, V3};
use super::strict::{dot3, reciprocal, root};
use super::transform::{snap, to_eye, w_of};
use crate::constants::*;
use crate::features::*;
use crate::params::{DrawParams, FrameParams, Outlook};

/// In stored units.
#[derive(Clone, Copy)]
pub struct ClusterBounds<F> {
    /// Of a sphere and a box around its vertices.
    pub centre: V3<F>,
    pub radius: F,
    pub half_size: V3<F>,
    /// Its triangles' unit normals are all within `spread` of `axis`, which is its cone.
    pub spread: F,
    pub axis: V3<F>,
    /// The least of its triangles' inradii, or zero.
    pub inradius: F,
}

#[derive(Clone, Copy)]
pub struct Footprint<F: Lanes> {
    /// A box of subpixels around all that it covers.
    pub least: [F::Int; 2],
    pub most: [F::Int; 2],
    /// No sample of it has a greater depth.
    pub nearest: F,
    /// Roughly its least depth.
    pub farthest: F,
    /// Negative where clipping or the culling of faces leaves nothing of it.
    pub presence: F,
    /// Positive where no vertex of it is outside a clip plane.
    pub clearance: F,
    /// Positive where it mostly shows its back.
    pub backness: F,
}

/// The least and greatest of `value / w`, given the extremes of both.
#[inline(always)]
fn over_w<F: Lanes>(low: F, high: F, inverse_w: [F; 2]) -> [F; 2] {
    [(low * inverse_w[0]).min(low * inverse_w[1]), (high * inverse_w[0]).max(high * inverse_w[1])]
}

/// Snapping can turn a thin triangle over. So this is positive only where every triangle is so far
/// turned to the culled side that its inradius in the picture is over twice what a vertex may move.
///
/// `slope` is the most that x / w or y / w may be.
#[inline(always)]
fn turned_away<F: Lanes>(
    frame: &FrameParams,
    outlook: &Outlook,
    bounds: &ClusterBounds<F>,
    sight: V3<F>,
    inverse_w: [F; 2],
    slope: F,
) -> F {
    let along = dot3(sight, bounds.axis) * if outlook.facing_gain < 0.0 { -1.0 } else { 1.0 };
    let doubt = root(dot3(sight, sight)) * bounds.spread + bounds.radius * outlook.sight[3].abs();
    let least = (along - (doubt + ROUNDING)).saturated();
    let inradius = (least * bounds.inradius) * outlook.facing_gain.abs();
    let (far, near) = (inverse_w[1].at_most(65_536.0), inverse_w[0]);
    let obliquity = slope.at_most(65_536.0) * 1.5 + 1.0;
    let [x, y, z] = outlook.row_errors;
    let scale = frame.scale[0].max(frame.scale[1]);
    let slip = (near * (x.max(y).max(z) * scale)).at_most(GUARD) * obliquity + 2.0;
    (inradius * far) * (far * far) - (slip * obliquity) * near
}

#[inline(always)]
pub fn footprint<F: Lanes>(
    frame: &FrameParams,
    draw: &DrawParams,
    outlook: &Outlook,
    bounds: &ClusterBounds<F>,
) -> Footprint<F> {
    let (centre, one) = (to_eye(draw, bounds.centre), bounds.radius.constant(1.0));
    let [a, b, c] = draw.model_view;
    let by_box = V3::new(
        dot3(V3::constant(one, [a[0], a[1], a[2]]).abs(), bounds.half_size),
        dot3(V3::constant(one, [b[0], b[1], b[2]]).abs(), bounds.half_size),
        dot3(V3::constant(one, [c[0], c[1], c[2]]).abs(), bounds.half_size),
    );
    let reach = by_box.min(V3::splat(bounds.radius) * outlook.row_lengths) + outlook.row_errors;
    let (low, high) = (centre - reach, centre + reach);

    let nearest_z = high.z.at_most(frame.near_z);
    let inverse_w = [
        reciprocal(w_of(frame, nearest_z).at_least(TINY)),
        reciprocal(w_of(frame, low.z).at_least(TINY)),
    ];
    let (x, y) = (over_w(low.x, high.x, inverse_w), over_w(low.y, high.y, inverse_w));
    let slope = x[1].max(y[1]).max(-x[0].min(y[0])).at_least(0.0);
    let mut presence = one.constant(frame.near_z) - low.z;
    let mut clearance =
        (one.constant(frame.near_z) - high.z).min(one.constant(frame.guard_slope * 0.99) - slope);
    if has(draw.flags, SECTIONED) {
        let [x, y, z, offset] = frame.section;
        let normal = V3::constant(one, [x, y, z]);
        let middle = one.constant(offset) - dot3(normal, centre);
        let span = dot3(normal.abs(), reach) + ROUNDING;
        (presence, clearance) = (presence.min(middle + span), clearance.min(middle - span));
    }
    let [sight_x, sight_y, sight_z, sight_w] = outlook.sight;
    let sight = bounds.centre * [sight_w; 3] + [sight_x, sight_y, sight_z];
    if outlook.facing_gain != 0.0 {
        let margin = turned_away(frame, outlook, bounds, sight, inverse_w, slope).min(clearance);
        presence = one.constant(0.0).if_below(margin, -one, presence);
    }

    let depth_error = nearest_z.abs() * frame.depth_scale.abs() + frame.depth_offset.abs();
    let nearest = ((nearest_z * frame.depth_scale + frame.depth_offset) + depth_error * ROUNDING)
        * inverse_w[0];
    let mut half_width = one.constant(if has(draw.flags, LINES) { frame.half_line } else { 0.0 });
    if has(draw.flags, POINTS) {
        let [growth, base, least] = frame.point_growth;
        half_width = (nearest * growth + base).at_least(least).at_most(frame.half_point);
    }
    // Two subpixels more, for the snapping of the box and of the vertices.
    let margin = half_width.to_integer() + 2;
    Footprint {
        least: [
            snap(x[0] * frame.scale[0]) - margin + frame.centre[0],
            -snap(y[1] * frame.scale[1]) - margin + frame.centre[1],
        ],
        most: [
            snap(x[1] * frame.scale[0]) + margin + frame.centre[0],
            -snap(y[0] * frame.scale[1]) + margin + frame.centre[1],
        ],
        nearest,
        farthest: (low.z * frame.depth_scale + frame.depth_offset) * inverse_w[1],
        presence,
        clearance,
        backness: dot3(sight, bounds.axis),
    }
}
