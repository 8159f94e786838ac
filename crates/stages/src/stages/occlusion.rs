//! What shading reads from the depth prepass's table: ambient occlusion, and eye-dome lighting.

use super::horizon::{index_near, texels_at, z_of};
use super::lanes::{Lanes, V3, apart};
use super::strict::{cosine_of_turns, dot3, exponential, normalized, reciprocal};
use super::tables::Tables;
use crate::constants::*;
use crate::params::FrameParams;

/// Where a point lies among the texels, whose centres are at whole numbers.
#[inline(always)]
fn place_among<F: Lanes>(frame: &FrameParams, position: V3<F>, texels: F) -> [F; 2] {
    let [width, height] = frame.prepass_size;
    [
        (position.x * texels + frame.prepass_centre[0]).at_least(0.0).at_most(width - 2.0),
        (-(position.y * texels) + frame.prepass_centre[1]).at_least(0.0).at_most(height - 2.0),
    ]
}

/// The fraction of the ambient light that reaches a point. It is the mean of the four texels around
/// the point, weighted by how close their z is to the point's, so no halo crosses a silhouette. If
/// no texel shows the same surface, the result is 1.
#[inline(always)]
pub fn openness_at<F: Lanes>(
    frame: &FrameParams,
    tables: &Tables,
    position: V3<F>,
    normal: V3<F>,
) -> F {
    apart!(position.x, {
        let texels = texels_at(frame, position.z);
        let [x, y] = place_among(frame, position, texels);
        let (left, top) = (x.floor(), y.floor());
        // On a steep surface, neighbouring texels differ more in z, so the tolerance is wider.
        let strictness = (texels * (normal.z.abs() * 0.25 + 0.05)).at_most(0.25 * Z_STEPS);
        let (mut index, mut down) = (index_near(frame, [left, top], 0.0), (y - top).complement());
        let (mut closed, mut total) = (x.constant(0.0), x.constant(0.0));
        for _ in 0..2 {
            let [first, second, _] = F::fetch_three(&tables.nearest, index);
            for (word, across) in [(first, (x - left).complement()), (second, x - left)] {
                let apart = (z_of::<F>(word) - position.z).abs();
                let weight = (-(apart * strictness) + 2.0).saturated() * (across * down + 0.01);
                closed = closed + weight * F::from_integer(-(word & 0xff) + 0xff);
                total = total + weight;
            }
            (index, down) = (index + frame.prepass_size[0] as i32, y - top);
        }
        (closed * BYTE_STEP * reciprocal(total.at_least(0.005))).complement().at_least(0.0)
    })
}

/// The brightness of a point that has no normal. As in eye-dome lighting (Boucheny, 2009), it comes
/// from how far a ring of neighbouring texels rises towards the eye. Here the ring's tilt is also
/// lit as a surface would be, which hides the steps from one point to the next.
#[inline(always)]
pub fn eye_dome<F: Lanes>(frame: &FrameParams, tables: &Tables, position: V3<F>) -> F {
    apart!(position.x, {
        let texels = texels_at(frame, position.z);
        let [x, y] = place_among(frame, position, texels);
        let radius = (texels * frame.dome_radius).at_least(1.5).at_most(32.0);
        let (gain, zero) = (texels * reciprocal(radius), x.constant(0.0));
        let (mut turn, mut tilt, mut hollow) =
            (zero, V3::constant(x, [0.0, 0.0, DOME_HEIGHT]), zero);
        for _ in 0..DOME_STEPS {
            let way = V3::new(cosine_of_turns(turn), cosine_of_turns(turn - 0.25), zero);
            let place = [(way.x * radius + x + 0.5).floor(), (-way.y * radius + y + 0.5).floor()];
            let z: F = z_of(F::fetch(&tables.nearest, index_near(frame, place, 0.0)));
            let step = ((z - position.z) * gain).at_most(3.0);
            // What lies far behind is seen through a gap, and says nothing of this surface.
            let least = z.constant(-2.0).if_below(z, (-step - 6.0).at_most(0.0), z.constant(-3.0));
            let rise = step.max(least);
            (tilt, hollow) = (tilt - way.scaled(rise), hollow + rise);
            turn = turn + DOME_TURN;
        }
        let normal = normalized(tilt);
        let key = dot3(normal, V3::constant(x, KEY_DIRECTION)).at_least(0.0);
        (key * 0.625 + normal.z * 0.25 + 0.1875) * exponential(hollow.at_least(0.0) * -0.09375)
    })
}
