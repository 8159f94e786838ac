//! The terms of glTF's BRDF, by appendix B of its specification and the KHR_materials extensions.
//!
//! A light of 1 is π lux, so each lobe here is π times its BRDF, and is multiplied by N·L too.
//! `n_dot_v` is at least `MIN_COSINE`, `n_dot_l` at least zero, and an alpha at least `MIN_ALPHA`.

use super::lanes::{Lanes, V3, apart};
use super::strict::{cross3, dot3, exponential, lerp, logarithm, reciprocal, root};
use crate::constants::*;

/// (1 - cos)^5: the weight of the grazing reflectance in Schlick's approximation (1994).
#[inline(always)]
pub fn fresnel_weight<F: Lanes>(cosine: F) -> F {
    let rest = cosine.abs().complement().at_least(0.0);
    let square = rest * rest;
    (square * square) * rest
}

#[inline(always)]
pub fn schlick<F: Lanes>(f0: V3<F>, grazing: F, share: F) -> V3<F> {
    lerp(f0, V3::splat(grazing), share)
}

/// 1 - (N·H)², by a cross product, since the subtraction would round away a smooth surface's
/// highlight.
#[inline(always)]
fn sine_squared<F: Lanes>(normal: V3<F>, half: V3<F>) -> F {
    let across = cross3(normal, half);
    dot3(across, across)
}

/// The GGX distribution (Walter and others, 2007) with height-correlated Smith masking (Heitz,
/// 2014).
#[inline(always)]
pub fn ggx<F: Lanes>(alpha: F, normal: V3<F>, half: V3<F>, n_dot_v: F, n_dot_l: F) -> F {
    apart!(alpha, {
        let (square, along) = (alpha * alpha, dot3(normal, half) * alpha);
        // The lower bound matters only if the normal or the half vector has zero length.
        let spread = (sine_squared(normal, half) + along * along).max(square);
        let rest = square.complement();
        let masking = n_dot_l * root(n_dot_v * n_dot_v * rest + square)
            + n_dot_v * root(n_dot_l * n_dot_l * rest + square);
        square * n_dot_l * reciprocal(spread * spread * masking * 2.0)
    })
}

/// Anisotropic GGX, with one alpha along the first axis and another along the second (Burley,
/// 2012). The directions are given in the basis of those two axes and the normal.
#[inline(always)]
pub fn anisotropic_ggx<F: Lanes>(
    alphas: [F; 2],
    to_viewer: V3<F>,
    to_light: V3<F>,
    half: V3<F>,
) -> F {
    let area = alphas[0] * alphas[1];
    let stretched = half * V3::new(alphas[1], alphas[0], area);
    let peak = area * reciprocal(dot3(stretched, stretched).max(area * area));
    let widths = V3::new(alphas[0], alphas[1], area.constant(1.0));
    let (viewer, light) = (to_viewer * widths, to_light * widths);
    let masking = to_light.z * root(dot3(viewer, viewer)) + to_viewer.z * root(dot3(light, light));
    area * (peak * peak) * to_light.z * reciprocal(masking.at_least(TINY) * 2.0)
}

/// The curve of Conty and Kulla (2017), whose five numbers depend on (1 - alpha)².
#[inline(always)]
fn sheen_curve<F: Lanes>(x: F, smoothness: F) -> F {
    let a = smoothness * 3.7772 + 21.5473;
    let b = smoothness * -0.505_52 + 3.829_87;
    let c = smoothness * -0.030_22 + 0.198_23;
    let d = smoothness * 0.703_67 - 1.9776;
    let e = smoothness * -0.539_13 - 4.320_54;
    let raised = exponential(logarithm(x.at_least(TINY)) * c);
    (a * reciprocal(b * raised + 1.0) + d * x) + e
}

/// Smith's Λ for a sheen. The curve is mirrored about a cosine of a half.
#[inline(always)]
pub fn sheen_lambda<F: Lanes>(alpha: F, cosine: F) -> F {
    apart!(alpha, {
        let (smoothness, half) = (alpha.complement() * alpha.complement(), alpha.constant(0.5));
        let near = sheen_curve(cosine.min(cosine.complement()), smoothness);
        exponential(
            cosine.if_below(half, near, sheen_curve(half, smoothness) * 2.0 - near) * LOG2_E,
        )
    })
}

/// The "Charlie" sheen lobe of Conty and Kulla. `viewer_lambda` is [`sheen_lambda`] of `n_dot_v`.
/// The visibility is clamped to 1, without which a smooth sheen would give back many times the
/// light at a grazing angle.
#[inline(always)]
pub fn charlie<F: Lanes>(
    alpha: F,
    normal: V3<F>,
    half: V3<F>,
    n_dot_v: F,
    n_dot_l: F,
    viewer_lambda: F,
) -> F {
    let exponent = reciprocal(alpha) * 0.5;
    let sine = sine_squared(normal, half).at_least(TINY).at_most(1.0);
    let distribution = (exponent + 1.0) * exponential(logarithm(sine) * exponent);
    let masking = (viewer_lambda + sheen_lambda(alpha, n_dot_l)) + 1.0;
    distribution * n_dot_l * reciprocal((masking * (n_dot_v * n_dot_l * 4.0)).at_least(1.0))
}
