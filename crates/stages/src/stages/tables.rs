//! The tables that physical lighting reads: the filtered environment, the albedos of the lobes,
//! and the backdrop that shows through glass. src/render/environment/ and the renderers make them.
//!
//! A texel of light is one word, as in OpenGL's RGB9_E5: nine bits for each channel, red lowest,
//! and an exponent of five that they share.

use std::sync::Arc;

use super::lanes::{Lanes, V3, apart};
use super::strict::{lerp, logarithm, reciprocal};
use super::transform::{matrix_times, w_of};
use crate::constants::*;
use crate::params::{FrameParams, ShadowView};

pub type Table = Arc<Vec<u32>>;

/// Each table is empty unless a material reads it. The shaders find them by addresses in the frame.
#[derive(Clone, Default)]
pub struct Tables {
    pub environment: Table,
    pub albedos: Table,
    pub backdrop: Table,
    pub shadow_views: Arc<[ShadowView]>,
    /// A renderer draws these three in the frame's prepasses.
    pub shadows: Table,
    pub nearest: Table,
    pub floor: Table,
}

#[inline(always)]
pub fn pack_light<F: Lanes>(light: V3<F>) -> F::Int {
    let light = light.at_least(0.0).at_most(MAX_LIGHT);
    // Half of the ninth bit is added first, in case the largest channel rounds up to a power of
    // two.
    let exponent = (light.largest().at_least(MIN_LIGHT).bits() + 0x4000) >> 23;
    let steps = light.scaled(F::with_bits((-exponent + 262) << 23)) + [0.5; 3];
    let channels =
        steps.x.to_integer() + (steps.y.to_integer() << 9) + (steps.z.to_integer() << 18);
    channels + ((exponent - 111) << 27)
}

#[inline(always)]
pub fn unpack_light<F: Lanes>(word: F::Int) -> V3<F> {
    let steps = V3::new(
        F::from_integer(word & 0x1ff),
        F::from_integer((word >> 9) & 0x1ff),
        F::from_integer((word >> 18) & 0x1ff),
    );
    steps.scaled(F::with_bits((((word >> 27) & 0x1f) + 103) << 23))
}

/// Bilinear, in a level of `size` texels whose centres are at whole numbers. Coordinates are
/// clamped to the edges.
#[inline(always)]
fn filter_light<F: Lanes>(words: &[u32], start: F::Int, size: [F; 2], place: [F; 2]) -> V3<F> {
    apart!(size[0], {
        let last = [size[0] - 1.0, size[1] - 1.0];
        let (x, y) = (place[0].at_least(0.0).min(last[0]), place[1].at_least(0.0).min(last[1]));
        let (left, top) = (x.floor(), y.floor());
        let columns = [left.to_integer(), (left + 1.0).min(last[0]).to_integer()];
        let upper = start + top.to_integer() * size[0].to_integer();
        let lower = start + (top + 1.0).min(last[1]).to_integer() * size[0].to_integer();
        let upper = lerp(
            unpack_light(F::fetch(words, upper + columns[0])),
            unpack_light(F::fetch(words, upper + columns[1])),
            x - left,
        );
        let lower = lerp(
            unpack_light(F::fetch(words, lower + columns[0])),
            unpack_light(F::fetch(words, lower + columns[1])),
            x - left,
        );
        lerp(upper, lower, y - top)
    })
}

/// Where a direction lies in a square from 0 to 1: the upper half of an octahedron in its middle,
/// and the lower half folded out into its corners (Engelhardt and Dachsbacher, 2008).
#[inline(always)]
fn unfold<F: Lanes>(direction: V3<F>) -> [F; 2] {
    let V3 { x, y, z } = direction;
    let scale = reciprocal(((x.abs() + y.abs()) + z.abs()).at_least(TINY));
    let (u, v, zero) = (x * scale, z * scale, x.constant(-TINY));
    let (across, down) = (v.abs().complement(), u.abs().complement());
    [
        y.if_below(zero, u.if_below(zero, -across, across), u) * 0.5 + 0.5,
        y.if_below(zero, v.if_below(zero, -down, down), v) * 0.5 + 0.5,
    ]
}

/// The light around `direction`, blurred as a surface of this roughness would blur it.
#[inline(always)]
pub fn environment_light<F: Lanes>(
    frame: &FrameParams,
    tables: &Tables,
    direction: V3<F>,
    roughness: F,
) -> V3<F> {
    apart!(roughness, {
        let [u, v] = unfold(matrix_times(&frame.to_environment, direction));
        let wanted = roughness.saturated() * LAST_ENVIRONMENT_LEVEL;
        let (words, mut level) = (&tables.environment[..], wanted.floor());
        let (share, mut light) = (wanted - level, V3::constant(u, [0.0; 3]));
        for turn in 0..1 + u32::from(share.any_positive()) {
            let start = F::fetch(words, level.to_integer());
            let side = F::from_integer(F::fetch(words, level.to_integer() + SIZES_START));
            let found = filter_light(words, start, [side; 2], [u * (side - 1.0), v * (side - 1.0)]);
            light = if turn == 0 { found } else { lerp(light, found, share) };
            level = (level + 1.0).at_most(LAST_ENVIRONMENT_LEVEL);
        }
        light
    })
}

/// What the backdrop shows at `point`, blurred over `blur` of the frame's units of blur.
#[inline(always)]
pub fn backdrop_light<F: Lanes>(
    frame: &FrameParams,
    tables: &Tables,
    point: V3<F>,
    blur: F,
) -> V3<F> {
    apart!(blur, {
        let (words, sizes) = (&tables.backdrop[..], &tables.backdrop[SIZES_START as usize..]);
        let (width, height, last_level) = (sizes[0] as f32, sizes[1] as f32, sizes[2] as f32);
        let inverse_w = reciprocal(w_of(frame, point.z).at_least(TINY));
        let x = point.x * (inverse_w * frame.backdrop_scale[0]) + frame.backdrop_centre[0];
        let y = -(point.y * (inverse_w * frame.backdrop_scale[1])) + frame.backdrop_centre[1];
        let wanted = logarithm((blur * frame.blur_unit + 1.0).at_least(1.0)).at_most(last_level);
        let mut level = wanted.floor();
        let (share, mut light) = (wanted - level, V3::constant(x, [0.0; 3]));
        for turn in 0..1 + u32::from(share.any_positive()) {
            let shrink = F::with_bits((-level.to_integer() + 127) << 23);
            // Rounded up, so that a level covers all of the one before it.
            let size = [-(-shrink * width).floor(), -(-shrink * height).floor()];
            let start = F::fetch(words, level.to_integer());
            let found = filter_light(words, start, size, [x * shrink - 0.5, y * shrink - 0.5]);
            light = if turn == 0 { found } else { lerp(light, found, share) };
            level = (level + 1.0).at_most(last_level);
        }
        light
    })
}

/// A tent filter over four texels in a line, which gives one texel of the backdrop's next level. A
/// box filter would make the blur blocky.
#[inline(always)]
pub fn tent<F: Lanes>([a, b, c, d]: [V3<F>; 4]) -> V3<F> {
    (a + d) * [0.125; 3] + (b + c) * [0.375; 3]
}

#[inline(always)]
fn unpack_halves<F: Lanes>(word: F::Int) -> V3<F> {
    let (low, high) = (F::from_integer(word & 0xffff), F::from_integer((word >> 16) & 0xffff));
    V3::new(low * HALF_WORD_STEP, high * HALF_WORD_STEP, low.constant(0.0))
}

/// Looks up an albedo in the table at `start`. For GGX, x and y are the split sum's factors for the
/// reflectance at normal incidence and at a grazing angle. For a sheen, x is the albedo.
#[inline(always)]
pub fn albedo_at<F: Lanes>(tables: &Tables, start: i32, cosine: F, roughness: F) -> V3<F> {
    apart!(cosine, {
        let (words, steps) = (&tables.albedos[..], ALBEDO_STEPS as f32);
        let (x, y) = (cosine.saturated() * steps, roughness.saturated() * steps);
        let (left, top) = (x.floor().at_most(steps - 1.0), y.floor().at_most(steps - 1.0));
        let upper = (top * (steps + 1.0) + left).to_integer() + start;
        let lower = upper + (ALBEDO_STEPS + 1);
        let upper = lerp(
            unpack_halves(F::fetch(words, upper)),
            unpack_halves(F::fetch(words, upper + 1)),
            x - left,
        );
        let lower = lerp(
            unpack_halves(F::fetch(words, lower)),
            unpack_halves(F::fetch(words, lower + 1)),
            x - left,
        );
        lerp(upper, lower, y - top)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packed_light_keeps_nine_bits_of_its_largest_channel() {
        for bits in (MIN_LIGHT.to_bits()..MAX_LIGHT.to_bits()).step_by(4099) {
            let most = f32::from_bits(bits);
            let light = V3::new(most * 0.3, most, 0.0);
            let back: V3<f32> = unpack_light(pack_light(light));
            let error = (back.x - light.x).abs().max((back.y - light.y).abs());
            assert!(error <= most / 511.0 && back.z == 0.0, "{light:?} became {back:?}");
        }
        let beyond: V3<f32> = unpack_light(pack_light(V3::new(1e30, -1.0, 0.0)));
        assert_eq!(beyond, V3::new(MAX_LIGHT, 0.0, 0.0));
    }
}
