//! A physical material's parameters at one point, after its texture maps have been applied.

use super::lanes::{Lanes, Rgba, V3, apart};
use super::strict::{cross3, dot3, normalized};
use crate::constants::*;
use crate::features::*;
use crate::params::MaterialParams;

/// The names are those of `MaterialParams`. The three directions are in the tangent frame until
/// [`orient`] brings them into eye space.
#[derive(Clone, Copy)]
pub struct Finish<F> {
    /// What multiplies the material's highlights and its emission.
    pub specular_tint: V3<F>,
    pub emission_tint: V3<F>,
    pub normal: V3<F>,
    pub coat_normal: V3<F>,
    /// The direction in which highlights are stretched.
    pub stretch: V3<F>,
    pub sheen: V3<F>,
    pub metallic: F,
    pub roughness: F,
    /// The fraction of the environment's light that arrives, from the occlusion map.
    pub openness: F,
    pub specular_weight: F,
    pub coat: F,
    pub coat_roughness: F,
    pub sheen_roughness: F,
    pub anisotropy: F,
    pub iridescence: F,
    pub film_thickness: F,
    pub transmission: F,
    pub thickness: F,
}

/// The finish of a material with no maps.
#[inline(always)]
pub fn plain_finish<F: Lanes>(material: &MaterialParams, like: F) -> Finish<F> {
    let (one, up) = (like.constant(1.0), V3::constant(like, [0.0, 0.0, 1.0]));
    let [cosine, sine] = material.anisotropy_turn;
    Finish {
        specular_tint: V3::splat(one),
        emission_tint: V3::splat(one),
        normal: up,
        coat_normal: up,
        stretch: V3::constant(like, [cosine, sine, 0.0]),
        sheen: V3::constant(like, material.sheen),
        metallic: like.constant(material.metallic),
        roughness: like.constant(material.roughness),
        openness: one,
        specular_weight: like.constant(material.specular_weight),
        coat: like.constant(material.coat),
        coat_roughness: like.constant(material.coat_roughness),
        sheen_roughness: like.constant(material.sheen_roughness),
        anisotropy: like.constant(material.anisotropy),
        iridescence: like.constant(material.iridescence),
        film_thickness: like.constant(material.film_thickness[1]),
        transmission: like.constant(material.transmission),
        thickness: like.constant(material.thickness),
    }
}

/// Each role takes the channels that glTF gives it.
#[inline(always)]
pub fn apply_map<F: Lanes>(
    material: &MaterialParams,
    role: u32,
    Rgba { rgb, alpha }: Rgba<F>,
    finish: &mut Finish<F>,
) {
    let signed = rgb * [2.0; 3] - [1.0; 3];
    match role {
        EMISSION_ROLE => finish.emission_tint = rgb,
        SPECULAR_ROLE => finish.specular_tint = rgb,
        NORMAL_ROLE => {
            finish.normal = signed * [material.normal_scale, material.normal_scale, 1.0];
        }
        METAL_ROUGH_ROLE => {
            finish.roughness = finish.roughness * rgb.y;
            finish.metallic = finish.metallic * rgb.z;
        }
        METAL_ROLE => finish.metallic = finish.metallic * rgb.x,
        ROUGH_ROLE => finish.roughness = finish.roughness * rgb.x,
        SPECULAR_GLOSS_ROLE => {
            finish.specular_tint = rgb;
            finish.roughness = (finish.roughness.complement() * alpha).complement();
        }
        OCCLUSION_ROLE => finish.openness = (rgb.x - 1.0) * material.occlusion_strength + 1.0,
        SPECULAR_WEIGHT_ROLE => finish.specular_weight = finish.specular_weight * alpha,
        COAT_ROLE => finish.coat = finish.coat * rgb.x,
        COAT_ROUGH_ROLE => finish.coat_roughness = finish.coat_roughness * rgb.y,
        COAT_NORMAL_ROLE => {
            let scale = material.coat_normal_scale;
            finish.coat_normal = signed * [scale, scale, 1.0];
        }
        SHEEN_ROLE => finish.sheen = finish.sheen * rgb,
        SHEEN_ROUGH_ROLE => finish.sheen_roughness = finish.sheen_roughness * alpha,
        ANISOTROPY_ROLE => {
            let [cosine, sine] = material.anisotropy_turn;
            finish.stretch.x = signed.x * cosine - signed.y * sine;
            finish.stretch.y = signed.x * sine + signed.y * cosine;
            finish.anisotropy = finish.anisotropy * rgb.z;
        }
        IRIDESCENCE_ROLE => finish.iridescence = finish.iridescence * rgb.x,
        FILM_ROLE => {
            let [least, most] = material.film_thickness;
            finish.film_thickness = rgb.y.complement() * least + rgb.y * most;
        }
        TRANSMISSION_ROLE => finish.transmission = finish.transmission * rgb.x,
        THICKNESS_ROLE => finish.thickness = finish.thickness * rgb.y,
        _ => {}
    }
}

/// The tangent, the bitangent and the normal, each of unit length.
type Basis<F> = [V3<F>; 3];

#[inline(always)]
fn from_basis<F: Lanes>(basis: &Basis<F>, v: V3<F>) -> V3<F> {
    normalized((basis[0].scaled(v.x) + basis[1].scaled(v.y)) + basis[2].scaled(v.z))
}

/// `normal` is of unit length, and `tangent` of any. Both are reversed on a back face, and so is
/// `handedness`, which keeps a dent on the front a bump on the back.
#[inline(always)]
pub fn orient<F: Lanes>(
    material: &MaterialParams,
    normal: V3<F>,
    tangent: V3<F>,
    handedness: F,
    finish: &mut Finish<F>,
) {
    apart!(handedness, {
        let tangent = normalized(tangent - normal.scaled(dot3(normal, tangent)));
        let basis = [tangent, cross3(normal, tangent).scaled(handedness), normal];
        finish.normal = from_basis(&basis, finish.normal);
        if uses(material.flags, CLEARCOAT) {
            finish.coat_normal = from_basis(&basis, finish.coat_normal);
        }
        if uses(material.flags, ANISOTROPY) {
            finish.stretch = from_basis(&basis, finish.stretch);
        }
    })
}
