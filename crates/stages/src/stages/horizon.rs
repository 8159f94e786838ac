//! The filters that make the depth prepass's table: for each texel of a small picture, the z of the
//! nearest surface and its openness, which is how much ambient light reaches it.
//!
//! Openness is the cosine-weighted share of the sky above the horizons that the depths show, as in
//! GTAO (Jimenez and others, 2016). Each texel of a 3x3 block searches in different directions, and
//! the next filter averages the nine, so no noise is left. A last, wider filter hides the banding
//! from the search's steps.
//!
//! Lengths here are in texels, taking a texel's width at the depth where the search starts.

use super::lanes::{Lanes, V3};
use super::strict::{
    arc_cosine, cosine_of_turns, cross3, dot3, normalized, reciprocal, root, rsqrt,
};
use super::transform::w_of;
use crate::constants::*;
use crate::params::FrameParams;

/// The index of the texel at the integer `place`, clamped to at least `margin` from the edges.
#[inline(always)]
pub fn index_near<F: Lanes>(frame: &FrameParams, place: [F; 2], margin: f32) -> F::Int {
    let [width, height] = frame.prepass_size;
    let x = place[0].at_least(margin).at_most((width - 1.0) - margin);
    let y = place[1].at_least(margin).at_most((height - 1.0) - margin);
    (y * width + x).to_integer()
}

#[inline(always)]
pub fn z_of<F: Lanes>(word: F::Int) -> F {
    F::from_integer(word >> 8) * Z_STEP
}

#[inline(always)]
fn with_openness<F: Lanes>(word: F::Int, openness: F) -> F::Int {
    (word & -0x100) + (openness.saturated() * 255.0 + 0.5).to_integer()
}

/// How many texels an eye unit spans at this z.
#[inline(always)]
pub fn texels_at<F: Lanes>(frame: &FrameParams, z: F) -> F {
    reciprocal((w_of(frame, z) * frame.prepass_step).at_least(TINY))
}

/// From the rasterizer's depth to z.
#[inline(always)]
pub fn unproject<F: Lanes>(frame: &FrameParams, words: &[u32], place: [F; 2]) -> F::Int {
    let depth = F::with_bits(F::fetch(words, index_near(frame, place, 0.0)));
    let divisor = (-depth * frame.w_scale + frame.depth_scale).at_least(TINY);
    let z = (depth * frame.w_offset - frame.depth_offset) * reciprocal(divisor);
    let z = depth.constant(FARTHEST).if_below(
        depth,
        z.at_least(-1.0).at_most(1.0),
        depth.constant(-2.0),
    );
    ((z * Z_STEPS).floor().to_integer() << 8) + 0xff
}

/// The smaller of the differences in z to a texel's two neighbours, since that neighbour is more
/// likely to be on the same surface.
#[inline(always)]
fn smaller_step<F: Lanes>(before: F, here: F, after: F) -> F {
    let (back, on) = (here - before, after - here);
    back.abs().if_below(on.abs(), back, on)
}

/// The point that a texel shows, with what is needed to find offsets from it to other points.
struct Origin<F> {
    z: F,
    texels: F,
    /// Towards the eye, with a z of 1.
    backwards: V3<F>,
}

/// The offset from `origin` to the point seen `step` texels to the right and up, and `rise` nearer.
#[inline(always)]
fn offset_to<F: Lanes>(frame: &FrameParams, origin: &Origin<F>, step: [F; 2], rise: F) -> V3<F> {
    let spread = rise * (frame.w_scale * frame.prepass_step) + 1.0;
    V3::new(
        origin.backwards.x * rise + step[0] * spread,
        origin.backwards.y * rise + step[1] * spread,
        rise,
    )
}

/// Twice the cosine-weighted integral of the sky in one half plane, from the direction to the eye
/// down to the angle with this `cosine`. `along` is the normal's component in the search direction,
/// and `towards` is its component towards the eye.
#[inline(always)]
fn sky_integral<F: Lanes>(cosine: F, along: F, towards: F) -> F {
    let square = (cosine * cosine).complement();
    towards * square + along * (arc_cosine(cosine) - cosine * root(square))
}

#[inline(always)]
pub fn occlude<F: Lanes>(frame: &FrameParams, words: &[u32], place: [F; 2]) -> F::Int {
    let ([x, y], width) = (place, frame.prepass_size[0] as i32);
    let index = index_near(frame, place, 1.0);
    let [left, word, right] = F::fetch_three(words, index - 1);
    let z: F = z_of(word);
    if !(z + 2.0).any_positive() {
        return word;
    }
    let (above, below) = (F::fetch(words, index - width), F::fetch(words, index + width));
    let (zero, one, lean) = (z.constant(0.0), z.constant(1.0), frame.w_scale * frame.prepass_step);
    let backwards =
        V3::new((x - frame.prepass_centre[0]) * lean, (-y + frame.prepass_centre[1]) * lean, one);
    let origin = Origin { z, texels: texels_at(frame, z), backwards };
    let across =
        (smaller_step(z_of(left), z, z_of(right)) * origin.texels).at_least(-16.0).at_most(16.0);
    let up =
        (smaller_step(z_of(below), z, z_of(above)) * origin.texels).at_least(-16.0).at_most(16.0);
    let normal = normalized(cross3(
        offset_to(frame, &origin, [one, zero], across),
        offset_to(frame, &origin, [zero, one], up),
    ));
    let to_eye = normalized(backwards);
    let towards = dot3(normal, to_eye).at_least(MIN_COSINE);
    let radius =
        (origin.texels * frame.occlusion_radius).at_least(2.0).at_most(frame.occlusion_limit);
    let falloff = reciprocal(radius) * 2.0;
    // A rise of less than this is only a facet of a smooth surface, or rounding error in z.
    let least_sine = origin.texels * (4.0 * Z_STEP) + 0.125;

    let cell =
        (x - ((x + 0.5) * THIRD).floor() * 3.0) + (y - ((y + 0.5) * THIRD).floor() * 3.0) * 3.0;
    let (mut turn, mut jitter) = ((cell + 0.5) * NINTH * HORIZON_TURN, (cell * 4.0 + 0.5) * NINTH);
    let (mut seen, mut whole) = (zero, zero);
    for _ in 0..HORIZONS {
        let way = V3::new(cosine_of_turns(turn), cosine_of_turns(turn - 0.25), zero);
        let along = dot3(normal, normalized(way - to_eye.scaled(dot3(way, to_eye))));
        let level = -along * rsqrt(along * along + towards * towards);
        let (mut highest, mut sum, mut share) =
            (zero, zero, (jitter - jitter.floor()) * HORIZON_SHARE);
        for _ in 0..HORIZON_STEPS {
            let distance = share * share * (radius - 1.0) + 1.0;
            let step = [(way.x * distance + 0.5).floor(), (way.y * distance + 0.5).floor()];
            let found = F::fetch(words, index_near(frame, [x + step[0], y - step[1]], 0.0));
            let rise =
                ((z_of::<F>(found) - origin.z) * origin.texels).at_least(-MAGNIFY).at_most(MAGNIFY);
            let offset = offset_to(frame, &origin, step, rise);
            let square = dot3(offset, offset).at_least(TINY);
            let inverse = rsqrt(square);
            let rises = ((dot3(offset, normal) * inverse - least_sine) * 6.0).saturated();
            let is_near = (-(square * inverse) * falloff + 2.0).saturated();
            let cosine = dot3(offset, to_eye) * inverse;
            let height = (cosine - level).at_least(0.0) * (rises * is_near);
            (highest, sum) = (highest.max(height), sum + height);
            share = share + HORIZON_SHARE;
        }
        // An occluder that only one step finds is thin, and hides less sky than a wall would.
        let horizon = level + highest.min(sum * 0.5);
        seen = seen + sky_integral(horizon, along, towards);
        whole = whole + sky_integral(level, along, towards);
        (turn, jitter) = (turn + HORIZON_TURN, jitter + 0.381_966);
    }
    let openness = seen * reciprocal(whole.at_least(TINY));
    // The depth buffer lacks hidden surfaces, so too little occlusion is found. Squaring the
    // openness compensates.
    with_openness(word, z.constant(-2.0).if_below(z, openness * openness, one))
}

/// The z and the openness, from 0 to 255, of three texels of a row that lie `stride` apart.
#[inline(always)]
fn row_at<F: Lanes>(words: &[u32], middle: F::Int, stride: i32) -> [V3<F>; 2] {
    let [a, mut b, mut c] = F::fetch_three(words, middle - stride);
    if stride > 1 {
        (b, c) = (c, F::fetch_three(words, middle)[2]);
    }
    [
        V3::new(z_of(a), z_of(b), z_of(c)),
        V3::new(F::from_integer(a & 0xff), F::from_integer(b & 0xff), F::from_integer(c & 0xff)),
    ]
}

/// Averages the openness of those among 3x3 texels that lie on the middle one's surface. They are
/// `stride` apart, which is 1 or 2.
#[inline(always)]
pub fn smoothed<F: Lanes>(
    frame: &FrameParams,
    words: &[u32],
    place: [F; 2],
    stride: i32,
) -> F::Int {
    let (index, below) = (index_near(frame, place, 2.0), frame.prepass_size[0] as i32 * stride);
    let word = F::fetch_three(words, index)[0];
    let z: F = z_of(word);
    if !(z + 2.0).any_positive() {
        return word;
    }
    let rows: [[V3<F>; 2]; 3] = [
        row_at(words, index - below, stride),
        row_at(words, index, stride),
        row_at(words, index + below, stride),
    ];
    let across = smaller_step(rows[1][0].x, z, rows[1][0].z);
    let down = smaller_step(rows[0][0].y, z, rows[2][0].y);
    let texel = w_of(frame, z) * frame.prepass_step;
    let slack = (across.abs() + down.abs()).min(texel * 16.0) + texel * 3.0;
    let strictness = reciprocal(slack.at_least(Z_STEP));
    let (mut sum, mut total) = (z.constant(0.0), z.constant(0.0));
    for [depths, levels] in rows {
        let apart = (depths - V3::splat(z)).abs();
        let weights = (V3::constant(z, [2.0; 3]) - apart.scaled(strictness)).saturated();
        sum = sum + dot3(weights, levels);
        total = total + ((weights.x + weights.y) + weights.z);
    }
    let openness = sum * BYTE_STEP * reciprocal(total);
    with_openness(word, z.constant(-2.0).if_below(z, openness, z.constant(1.0)))
}
