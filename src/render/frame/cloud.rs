//! Sizes the points of a cloud, in the world, so that they close its gaps from any distance.

use super::{Shot, bounded};
use crate::Effect;
use crate::scene::Topology;
use samepix_stages::constants::{GUARD, PIXEL, TINY};
use samepix_stages::params::FrameParams;

/// The `point_growth` that makes every point as wide as `half_point` says.
pub(super) const NO_GROWTH: [f32; 3] = [0.0, 0.0, GUARD];

/// A point's width as a multiple of the spacing. Randomly scattered points then leave 2% of a
/// surface uncovered.
const OVERLAP: f64 = 2.0;
/// The limits of a point's width. `NARROWEST` is in pixels. `WIDEST` is a fraction of the picture's
/// height, and comes to at most 64 pixels.
const NARROWEST: f64 = 1.5;
const WIDEST: f64 = 1.0 / 16.0;

/// All points are sized by the spacing of the cloud that has the most points.
pub(super) fn size_points(params: &mut FrameParams, shot: Shot) {
    let Shot { view, lens, objects, .. } = shot;
    let is_fitted = view.fill_gaps == Effect::On && view.point_size.is_none();
    if !is_fitted && view.eye_dome != Effect::On {
        return;
    }
    let clouds =
        objects.iter().filter(|it| it.mesh.0.topology == Topology::Points && !view.splats_of(it));
    let largest = clouds.max_by_key(|it| it.mesh.0.primitives());
    let Some(spacing) = largest.and_then(|it| Some(it.mesh.0.spacing()? * it.scale())) else {
        return;
    };
    let width = OVERLAP * spacing / lens.unit;
    params.dome_radius = bounded(width);
    if !is_fitted {
        return;
    }
    // A point is square in pixels, and must close the gaps both ways.
    let scale = params.scale[0].max(params.scale[1]);
    let [scale, w_scale, w_offset, depth_scale, depth_offset] =
        [scale, params.w_scale, params.w_offset, params.depth_scale, params.depth_offset]
            .map(f64::from);
    let half = width / 2.0 * scale;
    // In perspective, one over w is a linear function of depth.
    let [slope, base] = if w_scale == 0.0 {
        [0.0, half]
    } else {
        [1.0, depth_scale].map(|it| it * half / depth_offset)
    };
    let widest = (f64::from(view.size[1]) * WIDEST).clamp(NARROWEST, 64.0);
    let [least, most] = [NARROWEST, widest].map(|it| it * f64::from(PIXEL) / 2.0);
    let nearest_w = (lens.depths[1] * w_scale + w_offset).max(TINY.into());
    params.half_point = (half / nearest_w).clamp(least, most).round() as f32;
    params.point_growth = [slope, base, least].map(bounded);
}
