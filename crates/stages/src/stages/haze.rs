//! Blends a pixel's splats from the front, and puts them among the surfaces of meshes.
//!
//! A haze is the sum of all the splats before some depth, weighted by alpha. Each surface is seen through the
//! haze at its own depth. Splats blend as the numbers that they are and surfaces as light, so the two are
//! summed apart, and meet only at the end.

use super::floor::add_background;
use super::lanes::{Lanes, Rgba, V3};
use super::resolve::{encode, resolve, to_byte};
use super::strict::{exponential, reciprocal};
use super::tables::pack_light;
use super::texture::decode;
use crate::constants::*;
use crate::features::*;
use crate::params::FrameParams;

/// The alpha of an [`Ellipse`](super::splat::Ellipse) at an offset from its centre.
#[inline(always)]
pub fn splat_alpha<F: Lanes>(shape: V3<F>, peak: F, [dx, dy]: [F; 2]) -> F {
    let (u, v) = (dx * shape.x + dy * shape.y, dy * shape.z);
    let level = (peak - v * v) - u * u;
    level.if_below(
        u.constant(FAINTEST_LEVEL),
        u.constant(0.0),
        exponential(level).at_most(DENSEST_ALPHA),
    )
}

/// Adds a splat behind a haze. For the arrays, the haze has only the colour of the splat that makes it half opaque.
#[inline(always)]
pub fn add_splat<F: Lanes>(haze: Rgba<F>, color: V3<F>, alpha: F, is_measured: bool) -> Rgba<F> {
    let zero = alpha.constant(0.0);
    let mut share =
        haze.alpha.if_below(zero.constant(FULL_HAZE), alpha * haze.alpha.complement(), zero);
    let (total, median) = (haze.alpha + share, zero.constant(MEDIAN_HAZE));
    if is_measured {
        share = haze.alpha.if_below(median, total.if_below(median, zero, zero.constant(1.0)), zero);
    }
    Rgba { rgb: haze.rgb + color.scaled(share), alpha: total }
}

/// A pixel's samples so far.
#[derive(Clone, Copy, Default)]
pub struct Mixture<F> {
    pub surfaces: Rgba<F>,
    pub splats: Rgba<F>,
}

/// Adds a haze to the `share` of a sample that ends behind it.
#[inline(always)]
pub fn add_haze<F: Lanes>(mixture: &mut Mixture<F>, share: F, haze: Rgba<F>) {
    let Rgba { rgb, alpha } = mixture.splats;
    mixture.splats = Rgba { rgb: rgb + haze.rgb.scaled(share), alpha: alpha + haze.alpha * share };
}

/// As `add_behind`, for a surface that has `haze` before it.
#[inline(always)]
pub fn add_through<F: Lanes>(
    mixture: &mut Mixture<F>,
    transmittance: &mut F,
    surface: Rgba<F>,
    haze: Rgba<F>,
) {
    let share = *transmittance * surface.alpha;
    let (clear, Rgba { rgb, alpha }) = (share * haze.alpha.complement(), mixture.surfaces);
    mixture.surfaces = Rgba { rgb: rgb + surface.rgb.scaled(clear), alpha: alpha + clear };
    add_haze(mixture, share, haze);
    *transmittance = *transmittance - share;
}

/// One channel, from the means of the surfaces' light and of the splats, and the share of the splats.
#[inline(always)]
fn mixed<F: Lanes>(frame: &FrameParams, light: F, splats: F, share: F) -> F {
    let (is_srgb, is_backdrop) = (uses(frame.flags, SRGB), uses(frame.flags, BACKDROP));
    let is_light = is_srgb && frame.splat_colors == LINEAR_SPLATS;
    let behind = if is_srgb && !is_light { encode(light) } else { light.at_most(1.0) };
    let level = (behind + (splats - behind) * share).saturated();
    match (is_light, is_backdrop) {
        (true, false) => encode(level),
        (false, true) if is_srgb => decode(level),
        _ => level,
    }
}

/// The pixel's bytes, which are those of `resolve` where no splat shows. `darkness` is the floor's, if it has one.
#[inline(always)]
pub fn resolve_mixture<F: Lanes>(frame: &FrameParams, darkness: F, mixture: Mixture<F>) -> F::Int {
    let Mixture { surfaces, splats } = mixture;
    let mut sum = Rgba { rgb: surfaces.rgb, alpha: surfaces.alpha + splats.alpha };
    if uses(frame.flags, FLOOR) {
        sum = add_background(frame, darkness, sum);
    }
    let light = sum.rgb.scaled(reciprocal((sum.alpha - splats.alpha).at_least(TINY)));
    let mean = splats.rgb.scaled(reciprocal(splats.alpha.at_least(TINY)));
    let share = splats.alpha * reciprocal(sum.alpha.at_least(TINY));
    let rgb = V3::new(
        mixed(frame, light.x, mean.x, share),
        mixed(frame, light.y, mean.y, share),
        mixed(frame, light.z, mean.z, share),
    );
    let (zero, plain) = (share.constant(0.0), resolve(frame, sum));
    let mut pixel = pack_light(rgb);
    let mut shows = splats.alpha;
    if !uses(frame.flags, BACKDROP) {
        let alpha = (plain >> 24) & 0xff;
        pixel = to_byte(frame, rgb.x)
            + (to_byte(frame, rgb.y) << 8)
            + (to_byte(frame, rgb.z) << 16)
            + (alpha << 24);
        shows = shows.min(F::from_integer(alpha));
    }
    shows.if_below(zero.constant(TINY), F::with_bits(plain), F::with_bits(pixel)).bits()
}
