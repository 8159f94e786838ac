//! The floor: nothing but a contact shadow, which lies on the background and so hides nothing.
//!
//! Its table starts as the depths of the scene seen from below. Three blurs run over the depths,
//! and a wider blur takes in objects that are higher above the floor. So the shadow is crisp where
//! an object touches the floor, and spreads and fades as the object rises.

use super::horizon::index_near;
use super::lanes::{Lanes, Rgba, V3};
use super::strict::{bell, reciprocal};
use super::tables::Tables;
use super::transform::matrix_times;
use crate::constants::*;
use crate::features::*;
use crate::params::FrameParams;

/// The weight of a texel `offset` away in each blur. The area under `bell` is 16/15.
#[inline(always)]
fn blur_weights<F: Lanes>(frame: &FrameParams, offset: F) -> V3<F> {
    let blurs = V3::constant(offset, frame.floor_blurs);
    bell(blurs.scaled(offset)) * (blurs * [0.9375; 3])
}

/// The horizontal pass: reads depths, and packs the result of each blur into ten bits.
#[inline(always)]
pub fn blur_across<F: Lanes>(frame: &FrameParams, words: &[u32], [x, y]: [F; 2]) -> F::Int {
    let (mut sum, mut offset) = (V3::constant(x, [0.0; 3]), x.constant(-frame.floor_reach));
    for _ in 0..=2 * frame.floor_reach as i32 {
        let depth = F::with_bits(F::fetch(words, index_near(frame, [x + offset, y], 0.0)));
        let is_there = x.constant(FARTHEST).if_below(depth, x.constant(1.0), x.constant(0.0));
        let nearness = V3::splat(depth - frame.floor_depth) * frame.floor_fades + [1.0; 3];
        sum = sum + nearness.saturated().scaled(is_there) * blur_weights(frame, offset);
        offset = offset + 1.0;
    }
    let steps = sum.at_most(1.0) * [1023.0; 3] + [0.5; 3];
    steps.x.to_integer() + (steps.y.to_integer() << 10) + (steps.z.to_integer() << 20)
}

/// The vertical pass: reads the words of `blur_across`, and returns the darkness in sixteen bits.
#[inline(always)]
pub fn blur_down<F: Lanes>(frame: &FrameParams, words: &[u32], [x, y]: [F; 2]) -> F::Int {
    let (mut sum, mut offset) = (V3::constant(x, [0.0; 3]), x.constant(-frame.floor_reach));
    for _ in 0..=2 * frame.floor_reach as i32 {
        let word = F::fetch(words, index_near(frame, [x, y + offset], 0.0));
        let steps = V3::new(
            F::from_integer(word & 0x3ff),
            F::from_integer((word >> 10) & 0x3ff),
            F::from_integer((word >> 20) & 0x3ff),
        );
        sum = sum + steps * blur_weights(frame, offset);
        offset = offset + 1.0;
    }
    let left = V3::constant(x, [1.0; 3]) - sum * [1.0 / 1024.0; 3] * FLOOR_STRENGTHS;
    ((left.x * left.y * left.z).complement() * 65_535.0 + 0.5).to_integer()
}

/// The darkness of the floor's shadow at the centre of a pixel, from 0 to 1.
#[inline(always)]
pub fn darkness_at<F: Lanes>(frame: &FrameParams, tables: &Tables, pixel: [F::Int; 2]) -> F {
    let (x, y) = (F::from_integer(pixel[0]) + 0.5, F::from_integer(pixel[1]) + 0.5);
    let (zero, [left, top, right, bottom]) = (x.constant(0.0), frame.floor_box);
    let in_box = (x - left).min(y - top).min(-x + right).min(-y + bottom);
    if !in_box.any_positive() {
        return zero;
    }
    let seen = matrix_times(&frame.floor_rows, V3::new(x, y, x.constant(1.0)));
    let (scale, last) = (reciprocal(seen.z.at_least(TINY)), frame.floor_side - 2.0);
    let (u, v) = (
        (seen.x * scale).at_least(0.0).at_most(last),
        (seen.y * scale).at_least(0.0).at_most(last),
    );
    let inside = u.min(v).min(-u.max(v) + last).min(in_box).min(seen.z) - TINY;
    if !inside.any_positive() {
        return zero;
    }
    let index = (v.floor() * frame.floor_side + u.floor()).to_integer();
    let mut rows = [zero; 2];
    for row in 0..2 {
        let [a, b, _] = F::fetch_three(&tables.floor, index + row * frame.floor_side as i32);
        let (a, b) = (F::from_integer(a), F::from_integer(b));
        rows = [rows[1], a + (b - a) * (u - u.floor())];
    }
    let darkness = (rows[0] + (rows[1] - rows[0]) * (v - v.floor())) * HALF_WORD_STEP;
    zero.if_below(inside, darkness * (in_box * frame.floor_ramp).at_most(1.0), zero)
}

/// The colour of a sample that no primitive covers. In a frame with a floor it is zero, since the
/// background is added afterwards, once for each pixel.
#[inline(always)]
pub fn empty_color(frame: &FrameParams) -> [f32; 4] {
    if uses(frame.flags, FLOOR) { [0.0; 4] } else { frame.background }
}

/// Puts the background behind the `sum` of a pixel's samples, with the floor's shadow on it.
#[inline(always)]
pub fn add_background<F: Lanes>(frame: &FrameParams, darkness: F, sum: Rgba<F>) -> Rgba<F> {
    let samples = if frame.sample_share < 1.0 { 4.0 } else { 1.0 };
    let uncovered = (-sum.alpha + samples).at_least(0.0);
    // A transparent picture is usually composited in sRGB, where the shadow dims linear light by
    // about the square of this factor. Squaring it makes an opaque picture match.
    let left = darkness.complement();
    let left = if uses(frame.flags, SRGB) { left * left } else { left };
    let [r, g, b, alpha] = frame.background;
    Rgba {
        rgb: sum.rgb + V3::splat(left * uncovered) * [r, g, b],
        alpha: sum.alpha + darkness.at_least(alpha) * uncovered,
    }
}
