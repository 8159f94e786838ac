//! From the colours at a pixel's samples to its four bytes.
//!
//! Each sample adds its surfaces to one sum, nearest first, by the "over" of Porter and Duff
//! (1984). The sum is in linear light and weighted by alpha, so no background bleeds into an edge.

use super::lanes::{Lanes, Rgba};
use super::strict::{power, reciprocal};
use super::tables::pack_light;
use crate::constants::*;
use crate::features::*;
use crate::params::FrameParams;

/// Adds a surface behind those that the sample has seen, which let `transmittance` of it through.
#[inline(always)]
pub fn add_behind<F: Lanes>(sum: &mut Rgba<F>, transmittance: &mut F, surface: Rgba<F>) {
    let share = *transmittance * surface.alpha;
    *sum = Rgba { rgb: sum.rgb + surface.rgb.scaled(share), alpha: sum.alpha + share };
    *transmittance = *transmittance - share;
}

#[inline(always)]
pub fn encode<F: Lanes>(light: F) -> F {
    let curve = power(light, ENCODE_EXPONENT) * 1.055 - 0.055;
    light.if_below(light.constant(0.003_130_8), light * 12.92, curve)
}

#[inline(always)]
pub fn to_byte<F: Lanes>(frame: &FrameParams, level: F) -> F::Int {
    if frame.pixel_format == LAST_BITS {
        return level.at_least(TINY).bits() & 0xff;
    }
    (level.at_least(0.0).at_most(1.0) * 255.0 + 0.5).to_integer()
}

#[inline(always)]
fn color_byte<F: Lanes>(frame: &FrameParams, light: F) -> F::Int {
    to_byte(frame, if uses(frame.flags, SRGB) { encode(light) } else { light })
}

/// The pixel with straight alpha, and red in the low byte. A backdrop's is packed light.
#[inline(always)]
pub fn resolve<F: Lanes>(frame: &FrameParams, sum: Rgba<F>) -> F::Int {
    if uses(frame.flags, BACKDROP) {
        return pack_light(sum.rgb * [frame.sample_share; 3]);
    }
    let zero = sum.alpha.constant(0.0);
    let mut scale = zero.constant(frame.sample_share);
    let mut alpha = zero.constant(255.0).to_integer();
    if frame.background[3] == 0.0 {
        alpha = to_byte(frame, sum.alpha * frame.sample_share);
        // An invisible pixel is all zeros.
        scale = F::from_integer(alpha).if_below(
            zero.constant(1.0),
            zero,
            reciprocal(sum.alpha.at_least(TINY)),
        );
    }
    let rgb = sum.rgb.scaled(scale);
    let (red, green, blue) =
        (color_byte(frame, rgb.x), color_byte(frame, rgb.y), color_byte(frame, rgb.z));
    red + (green << 8) + (blue << 16) + (alpha << 24)
}
