//! The lighting sum of Phong (1975), with Blinn's highlight (1977) as an option and the lights of
//! fixed-function OpenGL. docs/lighting.md has the formulas.

use super::lanes::{Lanes, V3};
use super::strict::{dot3, inverse_length, normalized, power, reciprocal, rsqrt};
use crate::constants::*;
use crate::features::*;
use crate::limits::MAX_SHADOWS;
use crate::params::{FrameParams, LightParams, MaterialParams};

/// What reaches a point from one light.
pub struct LightSample<F> {
    pub to_light: V3<F>,
    pub strength: F,
}

#[inline(always)]
pub fn arrival<F: Lanes>(light: &LightParams, flags: u32, position: V3<F>) -> LightSample<F> {
    let place = V3::constant(position.x, light.place);
    let mut strength = position.x.constant(1.0);
    if !uses(flags, POSITIONAL) {
        return LightSample { to_light: place, strength };
    }
    let offset = place - position;
    let square = dot3(offset, offset).at_least(TINY_SQUARED);
    let inverse_distance = rsqrt(square);
    let to_light = offset.scaled(inverse_distance);
    if uses(flags, ATTENUATED) {
        let k = light.attenuation;
        let divisor = ((square * inverse_distance) * k[1] + k[0]) + square * k[2];
        strength = reciprocal(divisor.at_least(TINY));
    }
    if uses(flags, SPOT) {
        let cosine = dot3(to_light, V3::constant(strength, light.spot_axis));
        let inside = strength * power(cosine, light.spot_exponent);
        strength =
            cosine.if_below(cosine.constant(light.spot_cosine), cosine.constant(0.0), inside);
    }
    if uses(flags, WINDOWED) {
        let reach = (square * light.inverse_range_squared).at_most(1.0);
        let cosine = dot3(to_light, V3::constant(strength, light.spot_axis));
        let cone = (cosine * light.cone_scale + light.cone_offset).saturated();
        strength = strength * ((reach * reach).complement() * (cone * cone));
    }
    LightSample { to_light, strength }
}

#[inline(always)]
pub fn towards_viewer<F: Lanes>(flags: u32, position: V3<F>) -> V3<F> {
    if uses(flags, LOCAL_VIEWER) {
        return position.scaled(-inverse_length(position));
    }
    V3::constant(position.x, [0.0, 0.0, 1.0])
}

/// The environment's light on a matte surface, as a quadratic in its normal (Ramamoorthi and
/// Hanrahan, 2001). That needs no texels, so it also serves at the vertices.
#[inline(always)]
fn irradiance<F: Lanes>(frame: &FrameParams, n: V3<F>) -> V3<F> {
    let terms = [n.x, n.y, n.z, n.x * n.x, n.y * n.y, n.z * n.z, n.x * n.y, n.y * n.z, n.z * n.x];
    let mut sum = V3::constant(n.x, [0.0; 3]);
    for (term, [r, g, b, _]) in terms.into_iter().zip(frame.irradiance) {
        sum = sum + V3::splat(term) * [r, g, b];
    }
    sum.at_least(0.0)
}

/// The three terms of the sum, each with the material's coefficient.
#[derive(Clone, Copy)]
pub struct Lit<F> {
    pub ambient: V3<F>,
    pub diffuse: V3<F>,
    pub specular: V3<F>,
}

/// The fraction of light that reaches a point past occluders.
#[derive(Clone, Copy)]
pub struct Shadowing<F> {
    /// For each of the first lights, which are those that can cast shadows.
    pub lights: [F; MAX_SHADOWS],
    pub ambient: F,
}

#[inline(always)]
pub fn unshadowed<F: Lanes>(like: F) -> Shadowing<F> {
    Shadowing { lights: [like.constant(1.0); MAX_SHADOWS], ambient: like.constant(1.0) }
}

/// The `strength` of light number `index` after shadowing.
#[inline(always)]
pub fn in_shadow<F: Lanes>(flags: u32, shadowing: &Shadowing<F>, index: usize, strength: F) -> F {
    if uses(flags, SHADOWED) && index < MAX_SHADOWS {
        strength * shadowing.lights[index]
    } else {
        strength
    }
}

/// `normal` is of unit length.
#[inline(always)]
pub fn illuminate<F: Lanes>(
    frame: &FrameParams,
    material: &MaterialParams,
    position: V3<F>,
    normal: V3<F>,
    specular_color: V3<F>,
    shadowing: &Shadowing<F>,
) -> Lit<F> {
    let zero = normal.x.constant(0.0);
    let mut to_viewer = V3::constant(zero, [0.0, 0.0, 1.0]);
    if uses(material.flags, SPECULAR) {
        to_viewer = towards_viewer(material.flags, position);
    }
    let twice_n_dot_e = dot3(normal, to_viewer) * 2.0;
    let mut ambient = V3::constant(zero, frame.ambient);
    if uses(material.flags, ENVIRONMENT) {
        ambient = ambient + irradiance(frame, normal);
    }
    let mut diffuse = V3::new(zero, zero, zero);
    let mut specular = diffuse;
    for (index, light) in frame.lights[..frame.light_count as usize].iter().enumerate() {
        // A material's flags include those of all the lights. Masking by them lets a compiler that
        // knows the material's flags leave out the features that no light uses.
        let flags = material.flags & light.flags;
        let LightSample { to_light, strength } = arrival(light, flags, position);
        let n_dot_l = dot3(normal, to_light);
        if uses(flags, AMBIENT) {
            ambient = ambient + V3::constant(zero, light.ambient).scaled(strength);
        }
        let strength = in_shadow(material.flags, shadowing, index, strength);
        diffuse =
            diffuse + V3::constant(zero, light.diffuse).scaled(strength * n_dot_l.at_least(0.0));
        if uses(flags, SPECULAR) {
            let cosine = if uses(material.flags, BLINN) {
                dot3(normal, normalized(to_light + to_viewer))
            } else {
                // R·E with R = 2 (N·L) N - L.
                n_dot_l * twice_n_dot_e - dot3(to_light, to_viewer)
            };
            let excess =
                n_dot_l.if_below(zero.constant(TINY), zero, cosine - material.min_specular_cosine);
            if excess.any_positive() {
                let highlight = zero.if_below(excess, power(cosine, material.shininess), zero);
                specular =
                    specular + V3::constant(zero, light.specular).scaled(strength * highlight);
            }
        }
    }
    if uses(material.flags, OCCLUDED) {
        ambient = ambient.scaled(shadowing.ambient);
    }
    Lit {
        ambient: ambient * material.ambient,
        diffuse: diffuse * material.diffuse,
        specular: specular * specular_color,
    }
}

/// A lit colour in two parts, which together are at most 1.
#[derive(Clone, Copy)]
pub struct LitParts<F> {
    /// The ambient and diffuse light, which a texture multiplies.
    pub body: V3<F>,
    /// Highlights and emission, which are added after texturing.
    pub gloss: V3<F>,
}

#[inline(always)]
pub fn lit_parts<F: Lanes>(material: &MaterialParams, lit: &Lit<F>, tint: V3<F>) -> LitParts<F> {
    let gloss = (lit.specular + material.emission).at_most(1.0);
    let room = V3::constant(tint.x, [1.0; 3]) - gloss;
    LitParts { body: ((lit.ambient + lit.diffuse) * tint).min(room), gloss }
}
