//! Rounds a physical material to the numbers that the stages take, each within its range.

use glam::{DMat3, DMat4};

use super::{bounded, linear_rgb};
use crate::scene::Role;
use crate::{Color, Gamma, Physical};
use samepix_stages::constants::TINY;
use samepix_stages::features::*;
use samepix_stages::params::MaterialParams;

/// The thickest film, in nanometres. Interference colours average out well before this.
const THICKEST_FILM: f32 = 100_000.0;
/// The thickest volume, in eye units. The whole scene is within one unit of the eye.
const THICKEST_VOLUME: f32 = 4.0;

/// Clamps a value to a range. NaN counts as zero.
fn within(value: f32, least: f32, most: f32) -> f32 {
    bounded(value.into()).clamp(least, most)
}

fn share(value: f32) -> f32 {
    within(value, 0.0, 1.0)
}

pub(super) fn normal_scale(value: f32) -> f32 {
    within(value, -1024.0, 1024.0)
}

/// `transform` takes the volume's thickness into the world, where an eye unit is `unit` long.
pub(super) fn set_physical(
    params: &mut MaterialParams,
    physical: &Physical,
    gamma: Gamma,
    transform: DMat4,
    unit: f64,
) {
    let reflectance = |color: Color| linear_rgb(color, gamma).map(share);
    let inverse_ior = if physical.ior == 0.0 { 0.0 } else { share(physical.ior.max(1.0).recip()) };
    let contrast = (1.0 - inverse_ior) / (1.0 + inverse_ior);
    let rotation = f64::from(bounded(physical.anisotropy_rotation.into()));
    *params = MaterialParams {
        specular: linear_rgb(physical.specular_color, gamma)
            .map(|it| bounded((it * contrast * contrast).into())),
        metallic: share(physical.metallic),
        roughness: share(physical.roughness),
        occlusion_strength: share(physical.occlusion_strength),
        specular_weight: share(physical.specular),
        coat: share(physical.clearcoat),
        coat_roughness: share(physical.clearcoat_roughness),
        coat_normal_scale: normal_scale(physical.clearcoat_normal_scale),
        sheen: reflectance(physical.sheen),
        sheen_roughness: share(physical.sheen_roughness),
        anisotropy: share(physical.anisotropy),
        anisotropy_turn: [libm::cos(rotation), libm::sin(rotation)].map(bounded),
        iridescence: share(physical.iridescence),
        film_ior: within(physical.iridescence_ior, 1.0, 16.0),
        film_thickness: physical.iridescence_thickness.map(|it| within(it, 0.0, THICKEST_FILM)),
        transmission: share(physical.transmission),
        ..*params
    };
    params.flags |= PHYSICAL
        | bits_if(params.coat > 0.0, CLEARCOAT)
        | bits_if(params.sheen != [0.0; 3], SHEEN)
        | bits_if(params.anisotropy > 0.0, ANISOTROPY)
        | bits_if(params.iridescence > 0.0, IRIDESCENCE)
        | bits_if(params.transmission > 0.0, TRANSMISSION);
    if !uses(params.flags, TRANSMISSION) {
        return;
    }
    let linear = DMat3::from_mat4(transform);
    let scale = (linear.x_axis.length() + linear.y_axis.length() + linear.z_axis.length()) / 3.0;
    params.thickness =
        bounded(f64::from(physical.thickness) * scale / unit).clamp(0.0, THICKEST_VOLUME);
    params.absorption = reflectance(physical.attenuation_color).map(|left| {
        let halvings = -libm::log2(left.max(TINY).into());
        bounded(halvings * unit / f64::from(physical.attenuation_distance)).max(0.0)
    });
    params.inverse_ior = inverse_ior;
    params.blur_share = share(2.0 / inverse_ior - 2.0);
    params.backdrop_weight = params.exposure.recip();
}

/// Whether a map has any effect on a material with these flags.
pub(super) fn shows(role: Role, flags: u32) -> bool {
    let needs = |all: u32| flags & all == all;
    match role {
        Role::Color => true,
        // Flat and Gouraud shading have already summed the highlights and the emission.
        _ if uses(flags, VERTEX_LIT) => false,
        Role::Emission => true,
        Role::Specular => !uses(flags, UNLIT),
        Role::Normal => needs(TANGENTS),
        Role::MetalRough
        | Role::Metal
        | Role::Rough
        | Role::SpecularGloss
        | Role::Occlusion
        | Role::SpecularWeight => needs(PHYSICAL),
        Role::Coat | Role::CoatRough => needs(CLEARCOAT),
        Role::CoatNormal => needs(CLEARCOAT | TANGENTS),
        Role::Sheen | Role::SheenRough => needs(SHEEN),
        Role::Anisotropy => needs(ANISOTROPY),
        Role::Iridescence | Role::Film => needs(IRIDESCENCE),
        Role::Transmission | Role::Thickness => needs(TRANSMISSION),
    }
}
