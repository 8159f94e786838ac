//! Finds which clusters may show in a frame, where, and how near.
//!
//! The results need only be conservative, so this module does not follow the rules of exact
//! arithmetic.

use fearless_simd::prelude::*;
use glam::Vec4;

use crate::cluster::{ClusterBounds, Clusters};
use samepix_stages::constants::*;
use samepix_stages::features::*;
use samepix_stages::frame::FrameData;
use samepix_stages::lanes::V3;
use samepix_stages::params::DrawParams;
use samepix_stages::transform::{to_eye, w_of};
use samepix_stages::wide::{Floats, Ints, LANES, SetBits};

/// A cluster that may show.
#[derive(Clone, Copy)]
pub(crate) struct VisibleCluster {
    /// No sample of it has a greater depth.
    pub nearest: f32,
    /// The first and last pixel that it may touch.
    pub first: [u16; 2],
    pub last: [u16; 2],
    pub draw: u32,
    pub cluster: u32,
    pub is_translucent: bool,
    /// Whether some vertex of it may be outside a clip plane.
    pub may_clip: bool,
}

/// A safety margin, many times larger than the relative rounding error of a transform.
const ROUNDING: f32 = two_to_the(-19);

/// The least and greatest eye coordinate along one row of the ModelView matrix.
#[inline(always)]
fn extent<S: Simd>(row: [f32; 4], bounds: &ClusterBounds, centre: Floats<S>) -> [Floats<S>; 2] {
    let simd = centre.simd;
    let [x, y, z] = bounds.half_size;
    let by_box = Floats::load_array(simd, x) * row[0].abs()
        + Floats::load_array(simd, y) * row[1].abs()
        + Floats::load_array(simd, z) * row[2].abs();
    let by_sphere = Floats::load_array(simd, bounds.radius) * Vec4::from(row).truncate().length();
    let reach = by_box.min(by_sphere) + Vec4::from(row).abs().element_sum() * ROUNDING;
    [centre - reach, centre + reach]
}

/// The least and greatest of `value / w`, given the extremes of both.
#[inline(always)]
fn over_w<S: Simd>(value: [Floats<S>; 2], inverse_w: [Floats<S>; 2]) -> [Floats<S>; 2] {
    [
        (value[0] * inverse_w[0]).min(value[0] * inverse_w[1]),
        (value[1] * inverse_w[0]).max(value[1] * inverse_w[1]),
    ]
}

/// The least and greatest clearance from the section plane within a box in eye units.
#[inline(always)]
fn section_clearance<S: Simd>(plane: [f32; 4], extents: [[Floats<S>; 2]; 3]) -> [Floats<S>; 2] {
    let offset = Floats::splat(extents[0][0].simd, plane[3]);
    let (mut least, mut most) = (offset - ROUNDING, offset + ROUNDING);
    for ([low, high], slope) in extents.into_iter().zip(plane) {
        least -= (low * slope).max(high * slope);
        most -= (low * slope).min(high * slope);
    }
    [least, most]
}

/// Adds to `visible` the clusters that may show, from some of a draw's groups of sixteen clusters.
#[inline(always)]
pub(crate) fn cull<S: Simd>(
    simd: S,
    frame: &FrameData,
    draw_index: usize,
    clusters: &Clusters,
    groups: std::ops::Range<usize>,
    visible: &mut Vec<VisibleCluster>,
) {
    let draw: &DrawParams = &frame.draws[draw_index].params;
    let params = &frame.params;
    let half_width =
        if has(draw.flags, LINES | POINTS) { params.half_line.max(params.half_point) } else { 0.0 };
    let margin = half_width / PIXEL as f32 + 1.0;
    let pixels_a_unit = params.scale / PIXEL as f32;
    let [width, height] = [frame.size[0] as f32, frame.size[1] as f32];
    // The camera's axis, which in a backdrop is not in the middle.
    let [axis_x, axis_y] = params.centre.map(|it| it as f32 / PIXEL as f32);
    for group in groups {
        let bounds = &clusters.bounds[group];
        let [x, y, z] = bounds.centre;
        let stored = V3::new(
            Floats::load_array(simd, x),
            Floats::load_array(simd, y),
            Floats::load_array(simd, z),
        );
        let centre = to_eye(draw, stored);
        let x = extent(draw.model_view[0], bounds, centre.x);
        let y = extent(draw.model_view[1], bounds, centre.y);
        let [farthest_z, nearest_z] = extent(draw.model_view[2], bounds, centre.z);

        let [least_clearance, most_clearance] = if has(draw.flags, SECTIONED) {
            section_clearance(params.section, [x, y, [farthest_z, nearest_z]])
        } else {
            [Floats::splat(simd, 1.0); 2]
        };

        let visible_z = nearest_z.min(params.near_z);
        let inverse_w =
            [w_of(params, visible_z).max(TINY).recip(), w_of(params, farthest_z).max(TINY).recip()];
        let (x, y) = (over_w(x, inverse_w), over_w(y, inverse_w));
        let widest = x[1].max(y[1]).max(-x[0].min(y[0]));
        let may_clip = nearest_z.simd_ge(params.near_z)
            | widest.simd_ge(params.guard_slope * 0.99)
            | least_clearance.simd_lt(0.0);
        let depth_error = visible_z.abs() * params.depth_scale.abs() + params.depth_offset.abs();
        let nearest =
            (visible_z * params.depth_scale + params.depth_offset + depth_error * ROUNDING)
                * inverse_w[0];

        let left = x[0] * pixels_a_unit + (axis_x - margin);
        let right = x[1] * pixels_a_unit + (axis_x + margin);
        let top = y[1] * -pixels_a_unit + (axis_y - margin);
        let bottom = y[0] * -pixels_a_unit + (axis_y + margin);
        let is_seen = farthest_z.simd_le(params.near_z)
            & most_clearance.simd_ge(0.0)
            & right.simd_ge(0.0)
            & left.simd_lt(width)
            & bottom.simd_ge(0.0)
            & top.simd_lt(height);
        let first: [Ints<S>; 2] = [left.max(0.0).to_int(), top.max(0.0).to_int()];
        let last: [Ints<S>; 2] =
            [right.min(width - 1.0).to_int(), bottom.min(height - 1.0).to_int()];

        let present = (clusters.clusters.len() - group * LANES).min(LANES);
        for lane in SetBits::<LANES>(is_seen.to_bitmask() & ((1 << present) - 1)) {
            visible.push(VisibleCluster {
                nearest: nearest[lane],
                first: [first[0][lane] as u16, first[1][lane] as u16],
                last: [last[0][lane] as u16, last[1][lane] as u16],
                draw: draw_index as u32,
                cluster: (group * LANES + lane) as u32,
                is_translucent: has(draw.flags, BLEND),
                may_clip: may_clip.test(lane),
            });
        }
    }
}
