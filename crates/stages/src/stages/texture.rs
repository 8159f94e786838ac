//! Trilinear filtering by hand (Williams, 1983), since no two GPUs' samplers round alike.

use super::lanes::{Lanes, Rgba, V3, apart};
use super::strict::{lerp, logarithm, quartic};
use super::tables::Table;
use crate::constants::*;
use crate::features::*;
use crate::params::MapParams;

/// A map with its texels. The shaders find the texels by an address.
#[derive(Clone)]
pub struct Map {
    pub params: MapParams,
    /// The index at which each mipmap level starts, then the levels' texels.
    pub texels: Table,
}

#[inline(always)]
fn channel<F: Lanes>(packed: F::Int, shift: u32) -> F {
    F::from_integer((packed >> shift) & 0xff) * BYTE_STEP
}

#[inline(always)]
pub fn decode<F: Lanes>(level: F) -> F {
    level.if_below(level.constant(0.04045), level * DECODE_SLOPE, quartic(level, DECODE_TERMS))
}

/// Unpacks a texel or a vertex colour into the colour space that lighting uses.
#[inline(always)]
pub fn unpack<F: Lanes>(is_srgb: bool, packed: F::Int) -> Rgba<F> {
    let rgb: V3<F> = V3::new(channel(packed, 0), channel(packed, 8), channel(packed, 16));
    let rgb = if is_srgb { V3::new(decode(rgb.x), decode(rgb.y), decode(rgb.z)) } else { rgb };
    Rgba { rgb, alpha: channel(packed, 24) }
}

#[inline(always)]
fn blend<F: Lanes>(a: Rgba<F>, b: Rgba<F>, t: F) -> Rgba<F> {
    Rgba { rgb: lerp(a.rgb, b.rgb, t), alpha: a.alpha + (b.alpha - a.alpha) * t }
}

/// Brings a coordinate between 0 and 1. `axis` is 0 for across and 1 for down.
#[inline(always)]
fn wrap<F: Lanes>(flags: u32, axis: u32, u: F) -> F {
    if map_has(flags, REPEAT_U << axis) {
        u - u.floor()
    } else if map_has(flags, MIRROR_U << axis) {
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

/// `detail` is the mipmap level of detail, which is above zero where the texture is minified.
#[inline(always)]
fn taps<F: Lanes>(flags: u32, axis: u32, u: F, size: F, detail: F) -> Taps<F> {
    let (zero, last) = (u.constant(0.0), size - 1.0);
    let place = wrap(flags, axis, u) * size - 0.5;
    let first = place.floor();
    let (before, after) =
        if map_has(flags, REPEAT_U << axis) { (last, zero) } else { (zero, last) };
    let (blended, nearest) = (place - first, (place - first + 0.5).floor());
    let (mut share, other) =
        if map_has(flags, NEAREST) { (nearest, blended) } else { (blended, nearest) };
    if map_has(flags, MIN_FILTER_DIFFERS) {
        share = zero.if_below(detail, other, share);
    }
    Taps {
        first: first.if_below(zero, before, first).to_integer(),
        second: first.if_below(last, first + 1.0, after).to_integer(),
        share,
    }
}

#[inline(always)]
fn bilinear<F: Lanes>(map: &MapParams, texels: &[u32], uv: [F; 2], level: F, detail: F) -> Rgba<F> {
    apart!(level, {
        let level = level.to_integer();
        let shrink = F::with_bits((-level + 127) << 23);
        let width = (shrink * map.size[0]).floor().at_least(1.0);
        let height = (shrink * map.size[1]).floor().at_least(1.0);
        let across = taps(map.flags, 0, uv[0], width, detail);
        let down = taps(map.flags, 1, uv[1], height, detail);
        let start = F::fetch(texels, level);
        let (upper, lower) =
            (start + down.first * width.to_integer(), start + down.second * width.to_integer());
        // All four are read before any is unpacked, so that their cache misses overlap.
        let upper =
            [F::fetch(texels, upper + across.first), F::fetch(texels, upper + across.second)];
        let lower =
            [F::fetch(texels, lower + across.first), F::fetch(texels, lower + across.second)];
        let upper = filter_row(map.flags, upper, across.share);
        blend(upper, filter_row(map.flags, lower, across.share), down.share)
    })
}

#[inline(always)]
fn filter_row<F: Lanes>(flags: u32, [left, right]: [F::Int; 2], share: F) -> Rgba<F> {
    let is_srgb = map_has(flags, SRGB_TEXELS);
    blend(unpack(is_srgb, left), unpack(is_srgb, right), share)
}

#[inline(always)]
fn texels_squared<F: Lanes>(map: &MapParams, step: [F; 2]) -> F {
    let (across, down) = (step[0] * map.size[0], step[1] * map.size[1]);
    across * across + down * down
}

/// `steps` are how far `uv` moves from this sample to the next one across, and the next one up.
#[inline(always)]
fn trilinear<F: Lanes>(map: &MapParams, texels: &[u32], uv: [F; 2], steps: [[F; 2]; 2]) -> Rgba<F> {
    let longest = texels_squared(map, steps[0]).max(texels_squared(map, steps[1]));
    let detail = logarithm(longest.at_least(1.0)) * 0.5;
    let mut wanted = detail.at_most(map.last_level);
    if map_has(map.flags, NEAREST_LEVEL) {
        wanted = (wanted + 0.5).floor();
    }
    let level = wanted.floor();
    let share = wanted - level;
    let finer = bilinear(map, texels, uv, level, detail);
    if !share.any_positive() {
        return finer;
    }
    blend(finer, bilinear(map, texels, uv, (level + 1.0).at_most(map.last_level), detail), share)
}

/// Applies the map's transform, without its translation, to a step between texture coordinates. The
/// clamp keeps the step's square finite.
#[inline(always)]
fn turned<F: Lanes>(map: &MapParams, step: [F; 2]) -> [F; 2] {
    [
        (step[0] * map.u_row[0] + step[1] * map.u_row[1]).at_least(-MAGNIFY).at_most(MAGNIFY),
        (step[0] * map.v_row[0] + step[1] * map.v_row[1]).at_least(-MAGNIFY).at_most(MAGNIFY),
    ]
}

#[inline(always)]
pub fn sample_map<F: Lanes>(
    map: &MapParams,
    texels: &[u32],
    mut uv: [F; 2],
    mut steps: [[F; 2]; 2],
) -> Rgba<F> {
    if map_has(map.flags, TRANSFORMED) {
        let [u, v] = turned(map, uv);
        uv = [u + map.u_row[2], v + map.v_row[2]];
        steps = [turned(map, steps[0]), turned(map, steps[1])];
    }
    trilinear(map, texels, uv, steps)
}
