//! Trilinear filtering by hand (Williams, 1983), since no two GPUs' samplers round alike.

use super::lanes::{Lanes, Rgba, V3};
use super::strict::{lerp, logarithm, quartic};
use crate::render::constants::*;
use crate::render::params::{DrawParams, has};

#[inline(always)]
fn channel<F: Lanes>(packed: F::Int, shift: u32) -> F {
    F::from_integer((packed >> shift) & 0xff) * BYTE_STEP
}

#[inline(always)]
fn decode<F: Lanes>(level: F) -> F {
    level.if_below(level.constant(0.04045), level * DECODE_SLOPE, quartic(level, DECODE_TERMS))
}

/// A texel or a vertex colour, as lighting works with it.
#[inline(always)]
pub(crate) fn unpack<F: Lanes>(flags: u32, packed: F::Int) -> Rgba<F> {
    let rgb: V3<F> = V3::new(channel(packed, 0), channel(packed, 8), channel(packed, 16));
    let rgb =
        if has(flags, SRGB) { V3::new(decode(rgb.x), decode(rgb.y), decode(rgb.z)) } else { rgb };
    Rgba { rgb, alpha: channel(packed, 24) }
}

#[inline(always)]
fn blend<F: Lanes>(a: Rgba<F>, b: Rgba<F>, t: F) -> Rgba<F> {
    Rgba { rgb: lerp(a.rgb, b.rgb, t), alpha: a.alpha + (b.alpha - a.alpha) * t }
}

/// Brings a coordinate between 0 and 1. `axis` is 0 for across and 1 for down.
#[inline(always)]
fn wrap<F: Lanes>(flags: u32, axis: u32, u: F) -> F {
    if has(flags, WRAP_REPEAT << axis) {
        u - u.floor()
    } else if has(flags, WRAP_MIRROR << axis) {
        (u - (u * 0.5 + 0.5).floor() * 2.0).abs().at_most(1.0)
    } else {
        u.at_least(0.0).at_most(1.0)
    }
}

/// The two texels on either side of a coordinate, and the share of the second.
struct Taps<F: Lanes> {
    first: F::Int,
    second: F::Int,
    share: F,
}

#[inline(always)]
fn taps<F: Lanes>(flags: u32, axis: u32, u: F, size: F) -> Taps<F> {
    let (zero, last) = (u.constant(0.0), size - 1.0);
    let place = wrap(flags, axis, u) * size - 0.5;
    let first = place.floor();
    let (before, after) = if has(flags, WRAP_REPEAT << axis) { (last, zero) } else { (zero, last) };
    let share = place - first;
    Taps {
        first: first.if_below(zero, before, first).to_integer(),
        second: first.if_below(last, first + 1.0, after).to_integer(),
        share: if has(flags, NEAREST) { (share + 0.5).floor() } else { share },
    }
}

#[inline(always)]
fn bilinear<F: Lanes>(draw: &DrawParams, texels: &[u32], uv: [F; 2], level: F) -> Rgba<F> {
    let level = level.to_integer();
    let shrink = F::with_bits((-level + 127) << 23);
    let width = (shrink * draw.texture_size[0]).floor().at_least(1.0);
    let height = (shrink * draw.texture_size[1]).floor().at_least(1.0);
    let (across, down) = (taps(draw.flags, 0, uv[0], width), taps(draw.flags, 1, uv[1], height));
    let start = F::fetch(texels, level);
    let upper = filter_row(draw.flags, texels, start + down.first * width.to_integer(), &across);
    let lower = filter_row(draw.flags, texels, start + down.second * width.to_integer(), &across);
    blend(upper, lower, down.share)
}

#[inline(always)]
fn filter_row<F: Lanes>(flags: u32, texels: &[u32], row: F::Int, across: &Taps<F>) -> Rgba<F> {
    let left = unpack(flags, F::fetch(texels, row + across.first));
    let right = unpack(flags, F::fetch(texels, row + across.second));
    blend(left, right, across.share)
}

#[inline(always)]
fn texels_squared<F: Lanes>(draw: &DrawParams, step: [F; 2]) -> F {
    let (across, down) = (step[0] * draw.texture_size[0], step[1] * draw.texture_size[1]);
    across * across + down * down
}

/// `steps` are how far `uv` moves from this sample to the next one across, and the next one up.
#[inline(always)]
pub(crate) fn trilinear<F: Lanes>(
    draw: &DrawParams,
    texels: &[u32],
    uv: [F; 2],
    steps: [[F; 2]; 2],
) -> Rgba<F> {
    let longest = texels_squared(draw, steps[0]).max(texels_squared(draw, steps[1]));
    let detail = (logarithm(longest.at_least(1.0)) * 0.5).at_most(draw.last_level);
    let level = detail.floor();
    let share = detail - level;
    let finer = bilinear(draw, texels, uv, level);
    if !share.any_positive() {
        return finer;
    }
    blend(finer, bilinear(draw, texels, uv, (level + 1.0).at_most(draw.last_level)), share)
}
