//! glTF's BRDF in f64, written from the specifications' formulas and sharing nothing with the
//! renderer. The normal is +z and the tangent +x.

use std::f64::consts::{PI, TAU};

use samepix::glam::{DMat3, DVec3, Vec3};
use samepix::{Color, Physical};

pub fn linear(color: Color) -> DVec3 {
    Vec3::from(color.to_linear()).as_dvec3()
}

fn schlick(f0: DVec3, cosine: f64) -> DVec3 {
    f0 + (1.0 - f0) * (1.0 - cosine.abs()).powi(5)
}

/// D G / (4 N·L N·V), with an alpha for each of two axes, of which the first is turned by `angle`.
fn microfacet([along, across]: [f64; 2], angle: f64, v: DVec3, l: DVec3) -> f64 {
    if l.z <= 0.0 {
        return 0.0;
    }
    let [v, l] = [v, l].map(|it| DMat3::from_rotation_z(-angle) * it);
    let h = (v + l).normalize();
    let spread = (h.x / along).powi(2) + (h.y / across).powi(2) + h.z * h.z;
    let lambda = |w: DVec3| {
        let slope = ((along * w.x).powi(2) + (across * w.y).powi(2)) / (w.z * w.z);
        ((1.0 + slope).sqrt() - 1.0) / 2.0
    };
    1.0 / (PI * along * across * spread * spread)
        / (1.0 + lambda(v) + lambda(l))
        / (4.0 * v.z * l.z)
}

fn sheen(roughness: f64, v: DVec3, l: DVec3) -> f64 {
    let alpha = roughness * roughness;
    let mix = |rough: f64, smooth: f64| rough + (smooth - rough) * (1.0 - alpha).powi(2);
    let curve = |x: f64| {
        mix(21.5473, 25.3245) / (1.0 + mix(3.82987, 3.32435) * x.powf(mix(0.19823, 0.16801)))
            + mix(-1.9776, -1.27393) * x
            + mix(-4.32054, -4.85967)
    };
    let lambda = |x: f64| if x < 0.5 { curve(x) } else { 2.0 * curve(0.5) - curve(1.0 - x) }.exp();
    let sine = (1.0 - (v + l).normalize().z.powi(2)).max(0.0).sqrt();
    let visibility = 1.0 / ((1.0 + lambda(v.z) + lambda(l.z)) * 4.0 * v.z * l.z);
    (2.0 + 1.0 / alpha) * sine.powf(1.0 / alpha) / TAU * visibility.min(1.0)
}

/// The integral of `f` times N·L over the upper half of the sphere, in `steps` squared cells.
pub fn integrate(steps: u32, f: impl Fn(DVec3) -> DVec3) -> DVec3 {
    let middle = |index: u32| (f64::from(index) + 0.5) / f64::from(steps);
    let cells = (0..steps * steps).map(|index| {
        let ((radius, z), (y, x)) =
            ((middle(index / steps) * PI / 2.0).sin_cos(), (middle(index % steps) * TAU).sin_cos());
        f(DVec3::new(radius * x, radius * y, z)) * z * radius
    });
    cells.sum::<DVec3>() * PI * PI / f64::from(steps * steps)
}

fn film(ior: f64, thickness: f64, base: DVec3, cosine: f64) -> DVec3 {
    let contrast = |a: f64, b: f64| ((a - b) / (a + b)).powi(2);
    let inner_cosine = (1.0 - (1.0 - cosine * cosine) / (ior * ior)).sqrt();
    let r12 = schlick(DVec3::splat(contrast(ior, 1.0)), cosine);
    let base_ior =
        base.map(|it| (it + 0.0001).min(0.9999).sqrt()).map(|it| (1.0 + it) / (1.0 - it));
    let r23 = schlick(base_ior.map(|it| contrast(it, ior)), inner_cosine);
    let shift = base_ior.map(|it| if it < ior { TAU } else { PI });
    let r123 = (r12 * r23).clamp(DVec3::splat(1e-5), DVec3::splat(0.9999));
    let rs = (1.0 - r12) * (1.0 - r12) * r23 / (1.0 - r123);
    let to_rgb = DMat3::from_cols_array(&[
        3.2404542, -0.969266, 0.0556434, -1.5371385, 1.8760108, -0.2040259, -0.4985314, 0.041556,
        1.0572252,
    ]);
    let (mut sum, mut amplitude) = (r12 + rs, rs - (1.0 - r12));
    for order in [1.0, 2.0] {
        let phase = TAU * order * 2.0 * ior * thickness * inner_cosine * 1e-9;
        let wave = |height: f64, place: f64, variance: f64, shift: f64| {
            height
                * (TAU * variance).sqrt()
                * (place * phase + order * shift).cos()
                * (-phase * phase * variance).exp()
        };
        let xyz = DVec3::new(
            wave(5.4856e-13, 1.681e6, 4.3278e9, shift.x)
                + wave(9.747e-14, 2.2399e6, 4.5282e9, shift.x),
            wave(4.4201e-13, 1.7953e6, 9.3046e9, shift.y),
            wave(5.2481e-13, 2.2084e6, 6.6121e9, shift.z),
        );
        amplitude *= r123.map(f64::sqrt);
        sum += amplitude * 2.0 * (to_rgb * xyz / 1.0685e-7);
    }
    sum.clamp(DVec3::ZERO, DVec3::ONE)
}

/// A light below the surface is one behind thin glass.
pub fn brdf(base: DVec3, it: &Physical, v: DVec3, l: DVec3) -> DVec3 {
    let (in_front, ior) = (l.with_z(l.z.abs()), f64::from(it.ior));
    let cosine = (v + in_front).normalize().dot(v);
    let f0 = (linear(it.specular_color) * ((ior - 1.0) / (ior + 1.0)).powi(2)).min(DVec3::ONE);
    let weight = f64::from(it.specular);
    let filmed = |f0: DVec3, fresnel: DVec3| {
        let thickness = it.iridescence_thickness[1].into();
        fresnel.lerp(film(it.iridescence_ior.into(), thickness, f0, v.z), it.iridescence.into())
    };
    let alpha = f64::from(it.roughness).powi(2);
    let along = alpha + (1.0 - alpha) * f64::from(it.anisotropy).powi(2);
    let lobe = microfacet([along, alpha], it.anisotropy_rotation.into(), v, l);
    let through = microfacet([alpha * (2.0 * ior - 2.0).min(1.0); 2], 0.0, v, l.with_z(-l.z));
    let matte = if l.z > 0.0 { 1.0 / PI } else { 0.0 };
    let body = base * (matte + (through - matte) * f64::from(it.transmission));
    let fresnel = filmed(f0 * weight, schlick(f0, cosine) * weight);
    let dielectric = body * (1.0 - fresnel.max_element()) + fresnel * lobe;
    let mut material =
        dielectric.lerp(filmed(base, schlick(base, cosine)) * lobe, it.metallic.into());
    if it.sheen != Color::BLACK && l.z > 0.0 {
        let (color, roughness) = (linear(it.sheen), it.sheen_roughness.into());
        let albedo = |v: DVec3| integrate(48, |l| DVec3::splat(sheen(roughness, v, l))).x;
        material = color * sheen(roughness, v, l)
            + material * (1.0 - color.max_element() * albedo(v).max(albedo(l)));
    }
    let coat = microfacet([f64::from(it.clearcoat_roughness).powi(2).max(1e-3); 2], 0.0, v, l);
    material.lerp(DVec3::splat(coat), f64::from(it.clearcoat) * schlick(DVec3::splat(0.04), v.z).x)
}

/// Khronos PBR Neutral, as its specification writes it.
pub fn neutral(color: DVec3) -> DVec3 {
    let (knee, least) = (0.8 - 0.04, color.min_element());
    let color = color - if least <= 0.08 { least - least * least / 0.16 } else { 0.04 };
    let peak = color.max_element();
    if peak <= knee {
        return color;
    }
    let new_peak = 1.0 - (1.0 - knee) * (1.0 - knee) / (peak + 1.0 - 2.0 * knee);
    let kept = 1.0 / (0.15 * (peak - new_peak) + 1.0);
    color * (new_peak / peak * kept) + new_peak * (1.0 - kept)
}
