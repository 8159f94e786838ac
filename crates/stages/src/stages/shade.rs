//! From a surface to its colour: first the light that leaves it, and then tone mapping.

use super::lanes::{Lanes, Rgba, V3, apart};
use super::lighting::{Shadowing, illuminate, unshadowed};
use super::occlusion::{eye_dome, openness_at};
use super::physical::{illuminate_physical, layers_at, physical_sum};
use super::shadow::shadows_at;
use super::strict::{lerp, reciprocal};
use super::surface::{ShadowPoint, Surface};
use super::tables::Tables;
use crate::constants::*;
use crate::features::*;
use crate::params::{FrameParams, MaterialParams};

#[inline(always)]
pub fn shadowing_at<F: Lanes>(
    frame: &FrameParams,
    material: &MaterialParams,
    tables: &Tables,
    surface: &Surface<F>,
) -> Shadowing<F> {
    // A copy is lent, so that the rest of the surface can stay in registers.
    let shadow_point @ ShadowPoint { position, normal, .. } = surface.shadow_point;
    let mut shadowing = unshadowed(position.x);
    if uses(material.flags, SHADOWED) {
        shadowing.lights = shadows_at(frame, tables, &shadow_point);
    }
    if uses(material.flags, OCCLUDED) {
        shadowing.ambient = openness_at(frame, tables, position, normal);
    }
    if uses(material.flags, EYE_DOME) {
        shadowing.ambient = eye_dome(frame, tables, position);
    }
    shadowing
}

/// With flat or Gouraud shading, the lights are already summed, so none can be shadowed alone. This
/// lights the point with and without shadows, and returns the ratios by which to dim the two
/// `LitParts`, body and gloss.
#[inline(always)]
pub fn shadow_ratios<F: Lanes>(
    frame: &FrameParams,
    material: &MaterialParams,
    surface: &Surface<F>,
    shadowing: &Shadowing<F>,
) -> [V3<F>; 2] {
    let Surface { position, normal, specular, .. } = *surface;
    apart!(position.x, {
        let mut sums = [[V3::constant(position.x, [1.0; 3]); 2]; 2];
        for shadowing in [shadowing, &unshadowed(position.x)] {
            let lit = illuminate(frame, material, position, normal, specular, shadowing);
            let (body, gloss) = (lit.ambient + lit.diffuse, lit.specular + material.emission);
            sums = [sums[1], [body + [BYTE_STEP; 3], gloss + [BYTE_STEP; 3]]];
        }
        let [left, whole] = sums;
        [left[0] * reciprocals(whole[0]), left[1] * reciprocals(whole[1])]
    })
}

#[inline(always)]
fn reciprocals<F: Lanes>(v: V3<F>) -> V3<F> {
    V3::new(reciprocal(v.x), reciprocal(v.y), reciprocal(v.z))
}

#[inline(always)]
pub fn phong_sum<F: Lanes>(
    frame: &FrameParams,
    material: &MaterialParams,
    surface: &Surface<F>,
    shadowing: &Shadowing<F>,
) -> V3<F> {
    let Surface { position, normal, tint, specular, emission, .. } = *surface;
    let lit = illuminate(frame, material, position, normal, specular, shadowing);
    (lit.ambient + lit.diffuse) * tint + (lit.specular + emission)
}

/// The light that leaves a surface towards the eye. It has no upper bound.
///
/// A debug view reuses the material's colours: diffuse multiplies the normal, specular multiplies
/// z, and emission is an offset.
#[inline(always)]
pub fn radiance<F: Lanes>(
    frame: &FrameParams,
    material: &MaterialParams,
    tables: &Tables,
    surface: &Surface<F>,
    shadowing: &Shadowing<F>,
) -> V3<F> {
    let Surface { position, normal, tint, specular, emission, .. } = *surface;
    if uses(material.flags, UNLIT) {
        (tint * material.diffuse).scaled(shadowing.ambient) + emission
    } else if uses(material.flags, VERTEX_LIT) {
        if !uses(material.flags, SHADOWED | OCCLUDED) {
            return tint + emission;
        }
        let [body, gloss] = shadow_ratios(frame, material, surface, shadowing);
        tint * body + emission * gloss
    } else if uses(material.flags, DEBUG_VIEW) {
        normal * material.diffuse + (specular.scaled(position.z) + emission)
    } else if uses(material.flags, PHYSICAL) {
        let layers = layers_at(material, tables, surface);
        let lit = illuminate_physical(frame, material, tables, surface, &layers, shadowing);
        physical_sum(surface, &layers, &lit)
    } else {
        phong_sum(frame, material, surface, shadowing)
    }
}

/// Khronos PBR Neutral. It subtracts the 4% that a dielectric reflects, changes colours up to 0.76
/// no further, and brings brighter ones towards white without changing their hue.
#[inline(always)]
fn neutral<F: Lanes>(light: V3<F>) -> V3<F> {
    let light = light.at_least(0.0).at_most(MAGNIFY);
    let least = light.x.min(light.y).min(light.z).at_most(0.08);
    let light = light - V3::splat(least - least * least * 6.25);
    // Below the knee this makes `compressed` equal to `peak`, so that nothing changes.
    let peak = light.largest().at_least(0.76);
    let compressed = (reciprocal(peak - 0.52) * 0.0576).complement();
    let whiteness = reciprocal((peak - compressed) * 0.15 + 1.0).complement();
    lerp(light.scaled(compressed * reciprocal(peak)), V3::splat(compressed), whiteness)
}

/// Brings light into the range of a display. As in OpenGL, that comes before blending.
#[inline(always)]
pub fn tone_map<F: Lanes>(material: &MaterialParams, mut light: V3<F>) -> V3<F> {
    if uses(material.flags, EXPOSED) {
        light = light * [material.exposure; 3];
    }
    if uses(material.flags, NEUTRAL) {
        light = neutral(light);
    }
    light.at_most(if uses(material.flags, BACKDROP) { MAX_LIGHT } else { 1.0 })
}

#[inline(always)]
pub fn shade<F: Lanes>(
    frame: &FrameParams,
    material: &MaterialParams,
    tables: &Tables,
    surface: &Surface<F>,
) -> Rgba<F> {
    let shadowing = shadowing_at(frame, material, tables, surface);
    let rgb = tone_map(material, radiance(frame, material, tables, surface, &shadowing));
    Rgba { rgb, alpha: surface.alpha }
}
