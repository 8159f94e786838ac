//! The reflectance of a thin film over a base, whose two surfaces' reflections interfere: the model
//! of Belcour and Barla (2017), as KHR_materials_iridescence gives it.
//!
//! The film's index is at least 1, so light always enters it, and every phase shift is 0 or π.

use super::brdf::fresnel_weight;
use super::lanes::{Lanes, V3, apart};
use super::strict::{cosine_of_turns, dot3, exponential, reciprocal, root};
use crate::constants::*;

/// The terms of a film at one point that do not depend on the base under it.
pub struct Film<F> {
    ior: F,
    /// The reflectance of the film's outer surface.
    outer: F,
    /// Schlick's grazing weight for the ray inside the film.
    inner_share: F,
    /// The eye's response, in XYZ, to light that has crossed the film twice, and four times.
    responses: [V3<F>; 2],
}

#[inline(always)]
fn response<F: Lanes>(path: F) -> V3<F> {
    apart!(path, {
        let mut waves = [path; 4];
        for (index, wave) in waves.iter_mut().enumerate() {
            let damping = exponential(path * path * FILM_DAMPINGS[index]);
            *wave =
                cosine_of_turns(path * FILM_FREQUENCIES[index]) * damping * FILM_AMPLITUDES[index];
        }
        V3::new(waves[0] + waves[3], waves[1], waves[2])
    })
}

/// `thickness` is in nanometres.
#[inline(always)]
pub fn film_at<F: Lanes>(ior: F, thickness: F, cosine: F) -> Film<F> {
    let contrast = (ior - 1.0) * reciprocal(ior + 1.0);
    let f0 = contrast * contrast;
    // The index times the cosine of the refracted ray, by Snell's law.
    let slanted = root(ior * ior - (cosine * cosine).complement());
    let path = slanted * thickness * 2.0;
    Film {
        ior,
        outer: f0 + f0.complement() * fresnel_weight(cosine),
        inner_share: fresnel_weight(slanted * reciprocal(ior)),
        responses: [response(path), response(path * 2.0)],
    }
}

/// For one channel of the base: the mean reflectance, the amplitudes of the first and second
/// waves about it, and the sign that the phase shifts give the first.
#[inline(always)]
fn airy_terms<F: Lanes>(film: &Film<F>, base: F) -> [F; 4] {
    apart!(base, {
        // The base's index is (1 + r) / (1 - r), and both indices are multiplied by 1 - r to avoid
        // the division.
        let (r, one) = (root((base + 0.0001).at_most(0.9999)), base.constant(1.0));
        let (below, above) = (r + 1.0, film.ior * r.complement());
        let contrast = (below - above) * reciprocal(below + above);
        let f0 = contrast * contrast;
        let inner = f0 + f0.complement() * film.inner_share;
        let (round_trip, through) =
            ((film.outer * inner).at_least(1e-5).at_most(0.9999), film.outer.complement());
        let returned = through * through * inner * reciprocal(round_trip.complement());
        let amplitude = (returned - through) * 2.0;
        [
            film.outer + returned,
            amplitude * root(round_trip),
            amplitude * round_trip,
            below.if_below(above, one, -one),
        ]
    })
}

#[inline(always)]
fn rgb_from_xyz<F: Lanes>(xyz: V3<F>) -> V3<F> {
    V3::new(
        dot3(V3::constant(xyz.x, RGB_FROM_XYZ[0]), xyz),
        dot3(V3::constant(xyz.x, RGB_FROM_XYZ[1]), xyz),
        dot3(V3::constant(xyz.x, RGB_FROM_XYZ[2]), xyz),
    )
}

/// `base` is the reflectance of the base alone at normal incidence.
#[inline(always)]
pub fn film_reflectance<F: Lanes>(film: &Film<F>, base: V3<F>) -> V3<F> {
    let (r, g, b) = (airy_terms(film, base.x), airy_terms(film, base.y), airy_terms(film, base.z));
    let first = rgb_from_xyz(film.responses[0] * V3::new(r[3], g[3], b[3]));
    let second = rgb_from_xyz(film.responses[1]);
    let waves = first * V3::new(r[1], g[1], b[1]) + second * V3::new(r[2], g[2], b[2]);
    (V3::new(r[0], g[0], b[0]) + waves).at_least(0.0).at_most(1.0)
}
