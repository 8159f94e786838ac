//! How much of a light the shadow maps let through (Williams, 1978), by a percentage-closer filter
//! over 6x6 texels (Reeves, Salesin and Cook, 1987).
//!
//! Each texel is compared with the receiver's tangent plane (Isidoro, 2006), so a slope needs
//! little bias. The texel then votes. On or below the plane, it votes for light. Inside a cone that
//! opens from the receiver towards the light, it votes for shadow. Between the two it abstains, so
//! that the far side of a crease does not darken the receiver.
//!
//! Blurring would leak light under a low roof and at the foot of a thin wall. So an occluder close
//! above the very middle of the filter overrules the vote, which also hardens a shadow at its
//! contact. This applies only to flat faces: on a curved surface the triangles stray from the
//! tangent plane, and would shadow themselves.

use super::lanes::{Lanes, V3, apart};
use super::strict::{bell, dot3, reciprocal};
use super::surface::ShadowPoint;
use super::tables::Tables;
use super::transform::matrix_times;
use crate::constants::*;
use crate::limits::MAX_SHADOWS;
use crate::params::{FrameParams, ShadowView};

/// A point of a surface as one map sees it. Heights are in texels, towards the light.
struct Receiver<F> {
    /// In texels, whose centres are at whole numbers.
    place: [F; 2],
    depth: F,
    /// The height that a unit of depth stands for.
    gain: F,
    /// How far the tangent plane rises with each texel across and down.
    slope: [F; 2],
    bias: F,
    flatness: F,
    /// From 0 at the map's rim to 1 well inside.
    inside: F,
}

/// Near the terminator the point is lifted off its triangle, or a coarse mesh's facets would shadow
/// each other in steps.
#[inline(always)]
fn receiver_in<F: Lanes>(view: &ShadowView, shadow_point: &ShadowPoint<F>) -> Receiver<F> {
    let (rows, zero) = (&view.rows, shadow_point.lift.constant(0.0));
    let normal = matrix_times(rows, shadow_point.normal);
    let flat = matrix_times(rows, shadow_point.position) * [view.zoom; 3]
        + [rows[0][3], rows[1][3], rows[2][3]];
    let flat = flat.at_least(-1024.0).at_most(1024.0);
    let lean = reciprocal((flat.z * view.w_scale + view.w_offset).at_least(TINY)) * view.w_scale;
    let facing = normal.z + (normal.x * flat.x + normal.y * flat.y) * lean;
    let height = (shadow_point.lift * view.zoom).at_most(1.0) * (-facing * 4.0 + 2.0).saturated();
    let seen = flat + normal.scaled(height);

    let w = (seen.z * view.w_scale + view.w_offset).at_least(TINY);
    let inverse_w = reciprocal(w);
    let (x, y) = (seen.x * inverse_w * view.scale, seen.y * inverse_w * view.scale);
    let middle = view.side * 0.5 - 0.5;
    let room = -x.abs().max(y.abs()) + (middle - PENUMBRA);
    let inside = w.if_below(zero.constant(2.0 * TINY), zero, (room * view.fade).saturated());
    // Where the light grazes the surface, the plane is taken as less steep than it is.
    let steepness = reciprocal(facing.at_least(0.125));
    let last = middle * 2.0 - PENUMBRA;
    Receiver {
        place: [
            (x + middle).at_least(PENUMBRA).at_most(last),
            (-y + middle).at_least(PENUMBRA).at_most(last),
        ],
        // Glass far behind all that casts shadows must still be in front of the empty texels.
        depth: ((seen.z * view.depth_scale + view.depth_offset) * inverse_w)
            .at_least(view.w_offset * 0.25),
        gain: w * view.depth_gain,
        slope: [-normal.x * steepness, normal.y * steepness],
        bias: steepness * SHADOW_BIAS,
        flatness: shadow_point.flatness,
        inside,
    }
}

#[inline(always)]
fn blocked_share<F: Lanes>(view: &ShadowView, tables: &Tables, receiver: &Receiver<F>) -> F {
    let Receiver { place: [x, y], depth, gain, slope, bias, flatness, .. } = *receiver;
    let (left, top) = (x.floor() - (PENUMBRA - 1.0), y.floor() - (PENUMBRA - 1.0));
    let corner = (top * view.side + left).to_integer() + view.first_texel.cast_signed();
    let (zero, is_flat) = (x.constant(0.0), flatness.any_positive());
    // The votes for light and for shadow, and the weight of contact occluders near the centre.
    let mut votes = V3::splat(zero);
    for half in 0..2 {
        let across = V3::splat((left - x) + half as f32 * 3.0) + [0.0, 1.0, 2.0];
        let (plane, aside) = (across.scaled(slope[0]), across.abs());
        let [mut lit, mut blocked, mut close] = [V3::splat(zero); 3];
        let (mut index, mut down) = (corner + half * 3, top - y);
        for row in 0..6 {
            let [a, b, c] = F::fetch_three(&tables.shadows, index);
            let depths = V3::new(F::with_bits(a), F::with_bits(b), F::with_bits(c));
            let rise = ((depths - V3::splat(depth)).scaled(gain) - plane)
                - V3::splat(down * slope[1] + bias);
            let (weight, distance) =
                (bell(V3::splat(down * THIRD)).x, aside + V3::splat(down.abs()));
            (index, down) = (index + view.side as i32, down + 1.0);
            // In the open no texel is above the plane, and what follows would come to just this.
            if !rise.largest().any_positive() {
                lit = lit + V3::splat(weight);
                continue;
            }
            lit = lit + (V3::constant(x, [1.0; 3]) - rise).saturated().scaled(weight);
            blocked = blocked + (rise - distance * [SHADOW_CONE; 3]).saturated().scaled(weight);
            if row > 0 && row < 5 && is_flat {
                let is_low = V3::constant(x, [2.0; 3]) - rise * [CONTACT_FADE; 3];
                let is_close = (rise + (rise - distance)).min(is_low).saturated();
                close = close + is_close.scaled((weight * weight) * (weight * weight));
            }
        }
        let weights = bell(across * [THIRD; 3]);
        let narrow = (weights * weights) * (weights * weights);
        votes = votes + V3::new(dot3(lit, weights), dot3(blocked, weights), dot3(close, narrow));
    }
    let share = votes.y * reciprocal((votes.x + votes.y).at_least(0.25));
    share + share.complement() * ((votes.z * CONTACT_GAIN).at_most(1.0) * flatness)
}

/// The share of each of the first lights that reaches a point.
#[inline(always)]
pub fn shadows_at<F: Lanes>(
    frame: &FrameParams,
    tables: &Tables,
    shadow_point: &ShadowPoint<F>,
) -> [F; MAX_SHADOWS] {
    apart!(shadow_point.lift, {
        let one = shadow_point.lift.constant(1.0);
        // `undecided` is the weight that a light's finer maps have left for its next map.
        let (mut shares, mut light, mut undecided) = ([one; MAX_SHADOWS], 0, one);
        for view in &tables.shadow_views[..frame.shadow_views as usize] {
            if view.light != light {
                (light, undecided) = (view.light, one);
            }
            let receiver = receiver_in(view, shadow_point);
            let weight = undecided * receiver.inside;
            if weight.any_positive() {
                let share = &mut shares[light as usize];
                *share = (*share - weight * view.darkness * blocked_share(view, tables, &receiver))
                    .at_least(0.0);
                undecided = undecided - weight;
            }
        }
        shares
    })
}
