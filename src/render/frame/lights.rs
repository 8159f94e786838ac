//! Brings a view's lights into eye units.

use bytemuck::Zeroable;
use glam::{DMat4, DVec3};

use super::{Lens, bounded, linear_rgb};
use crate::render::constants::*;
use crate::render::features::*;
use crate::render::params::{FrameParams, LightParams};
use crate::{Gamma, Light, LightKind, View};

/// The ambient light of a view that sets none: enough to read a face that no lamp reaches.
pub(crate) const DEFAULT_AMBIENT: [f32; 3] = [0.12, 0.13, 0.15];

/// A light is moved in to this many eye units, where its direction is the same to an f32.
const FARTHEST_LIGHT: f64 = two_to_the(28) as f64;

pub(super) fn set_lights(params: &mut FrameParams, view: &View, gamma: Gamma, lens: &Lens) {
    params.ambient = view.ambient.map_or(DEFAULT_AMBIENT, |color| linear_rgb(color, gamma));
    let lights = view.lights.clone().unwrap_or_else(|| Light::studio(gamma));
    params.light_count = lights.len() as u32;
    for (slot, light) in params.lights.iter_mut().zip(&lights) {
        *slot = light_params(light, gamma, lens);
        params.flags |= slot.flags;
    }
}

fn light_params(light: &Light, gamma: Gamma, lens: &Lens) -> LightParams {
    let to_eye = if light.follows_camera {
        DMat4::from_scale(DVec3::splat(lens.unit.recip()))
    } else {
        lens.world_to_eye
    };
    let direction = |along: DVec3| {
        let along = along / along.abs().max_element() * lens.unit;
        to_eye.transform_vector3(along).normalize_or_zero().to_array().map(bounded)
    };
    let mut params = LightParams {
        ambient: linear_rgb(light.ambient, gamma),
        diffuse: linear_rgb(light.diffuse, gamma),
        specular: linear_rgb(light.specular, gamma),
        ..LightParams::zeroed()
    };
    params.flags = bits_if(params.specular != [0.0; 3], SPECULAR)
        | bits_if(params.ambient != [0.0; 3], AMBIENT);
    match light.kind {
        LightKind::Directional { towards } => params.place = direction(towards),
        LightKind::Point { position } | LightKind::Spot { position, .. } => {
            let place = to_eye.transform_point3(position).clamp_length_max(FARTHEST_LIGHT);
            let [constant, linear, quadratic] = light.attenuation;
            params.place = place.to_array().map(bounded);
            params.attenuation =
                [constant, linear * lens.unit, quadratic * lens.unit * lens.unit].map(bounded);
            params.flags |= POSITIONAL | bits_if(params.attenuation != [1.0, 0.0, 0.0], ATTENUATED);
        }
    }
    if let LightKind::Spot { position, aim, cutoff, exponent } = light.kind {
        params.spot_axis = direction(position - aim);
        params.spot_cosine = bounded(libm::cos(cutoff.to_radians())).max(TINY);
        params.spot_exponent = bounded(exponent);
        params.flags |= SPOT;
    }
    params
}
