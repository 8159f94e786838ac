//! Brings a view's lights, a file's own and the environment into the eye's axes and units.

use std::f64::consts::PI;

use bytemuck::Zeroable;
use glam::{DMat3, DMat4, DVec3};

use super::shadows::Source;
use super::{Lens, bounded, linear_rgb};
use crate::limits::MAX_SHADOWS;
use crate::render::environment::EnvironmentMap;
use crate::scene::fixtures::Lamp;
use crate::scene::{Camera, Settings};
use crate::{Environment, Gamma, Light, LightKind};
use samepix_stages::constants::*;
use samepix_stages::features::*;
use samepix_stages::params::{FrameParams, LightParams};

/// The ambient light of a view that sets none and has no environment: enough to read a face that no
/// lamp reaches.
pub(crate) const DEFAULT_AMBIENT: [f32; 3] = [0.12, 0.13, 0.15];

/// A light farther than this many eye units is moved in to it. In f32 its direction does not
/// change.
const FARTHEST_LIGHT: f64 = two_to_the(28) as f64;

/// The brightest that a file's directional light can be: three million lux.
const BRIGHTEST_LAMP: f64 = two_to_the(20) as f64;

/// `lamps` are the file's lights, which replace the default ones. Returns how many lights were over
/// the limit, and the sources of those that may cast shadows.
pub(super) fn set_lights(
    params: &mut FrameParams,
    view: &Settings,
    lamps: &[(Lamp, DMat4)],
    gamma: Gamma,
    lens: &Lens,
) -> (usize, Vec<Source>) {
    let environment = &view.environment;
    let usual = if *environment == Environment::None { DEFAULT_AMBIENT } else { [0.0; 3] };
    params.ambient = view.ambient.map_or(usual, |color| linear_rgb(color, gamma));
    let (lights, mut sources): (Vec<LightParams>, Vec<Source>) = if view.lights.is_none()
        && !lamps.is_empty()
    {
        // Directional lights first and then the brightest, in case there are too many.
        let rank = |lamp: &Lamp| (lamp.is_directional, lamp.intensity.max_element());
        let mut lit: Vec<&(Lamp, DMat4)> = lamps.iter().filter(|it| rank(&it.0).1 > 0.0).collect();
        lit.sort_by(|a, b| {
            rank(&b.0).0.cmp(&rank(&a.0).0).then(rank(&b.0).1.total_cmp(&rank(&a.0).1))
        });
        let both = |(lamp, place): &(Lamp, DMat4)| {
            (lamp_params(lamp, *place, lens), lamp_source(lamp, *place))
        };
        lit.into_iter().map(both).unzip()
    } else {
        let lights = view.lights.clone().unwrap_or_else(|| Light::defaults(environment, gamma));
        lights.iter().map(|it| (light_params(it, gamma, lens), light_source(it, lens))).unzip()
    };
    sources.truncate(MAX_SHADOWS);
    if let (None, [], &[Source::Sun(towards), ..]) = (&view.lights, lamps, &sources[..]) {
        sources = vec![Source::Key(towards)];
    }
    params.light_count = lights.len().min(params.lights.len()) as u32;
    for (slot, light) in params.lights.iter_mut().zip(&lights) {
        *slot = *light;
        params.flags |= light.flags;
    }
    (lights.len() - params.light_count as usize, sources)
}

/// From the camera's axes to the environment's.
pub(super) fn to_environment(view: &Settings, camera: &Camera) -> DMat3 {
    let mut axes = camera.up.front_view();
    if view.environment == Environment::Studio {
        let right = camera.level_axes().x_axis;
        axes = DMat3::from_cols(right, axes.y_axis, right.cross(axes.y_axis));
    }
    let turn = DMat3::from_rotation_y(view.environment_turn.to_radians());
    (axes * turn).transpose() * camera.axes()
}

pub(super) fn set_environment(
    params: &mut FrameParams,
    view: &Settings,
    environment_map: &EnvironmentMap,
    camera: &Camera,
) {
    let to_environment = to_environment(view, camera);
    let padded = |it: DVec3| it.extend(0.0).to_array().map(bounded);
    params.to_environment = [0, 1, 2].map(|row| padded(to_environment.row(row)));
    params.irradiance = environment_map.irradiance(to_environment).map(padded);
    params.flags |= ENVIRONMENT;
}

/// A light of 1 is π lux. A positional light's strength is put in its attenuation, which can hold a
/// wider range of values than its colour.
fn lamp_params(lamp: &Lamp, place: DMat4, lens: &Lens) -> LightParams {
    let to_eye = lens.world_to_eye * place;
    let backward = to_eye.z_axis.truncate().normalize_or_zero().to_array().map(bounded);
    let strength = lamp.intensity.max_element() / PI;
    let scale = if lamp.is_directional { strength.min(BRIGHTEST_LAMP) } else { 1.0 };
    let color = (lamp.intensity / lamp.intensity.max_element() * scale).to_array().map(bounded);
    let sun = LightParams {
        place: backward,
        diffuse: color,
        specular: color,
        flags: SPECULAR,
        ..LightParams::zeroed()
    };
    if lamp.is_directional {
        return sun;
    }
    let [cone_scale, cone_offset] = lamp.cone.map_or([0.0, 1.0], |angles| {
        let [inner, outer] = angles.map(libm::cos);
        let scale = (inner - outer).max(0.001).recip();
        [scale, -outer * scale].map(bounded)
    });
    let unit_squared = lens.unit * lens.unit;
    LightParams {
        place: to_eye.w_axis.truncate().clamp_length_max(FARTHEST_LIGHT).to_array().map(bounded),
        flags: SPECULAR | POSITIONAL | ATTENUATED | WINDOWED,
        spot_axis: backward,
        attenuation: [0.0, 0.0, bounded(unit_squared / strength).max(TINY)],
        inverse_range_squared: lamp.range.map_or(0.0, |it| bounded(unit_squared / (it * it))),
        cone_scale,
        cone_offset,
        ..sun
    }
}

fn lamp_source(lamp: &Lamp, place: DMat4) -> Source {
    let backward = place.z_axis.truncate().normalize_or(DVec3::Z);
    if lamp.is_directional {
        return Source::Sun(backward);
    }
    let cone = lamp.cone.map(|[_, outer]| (-backward, outer));
    Source::Lamp { position: place.w_axis.truncate(), cone }
}

fn light_source(light: &Light, lens: &Lens) -> Source {
    let from_camera =
        lens.world_to_eye.inverse() * DMat4::from_scale(DVec3::splat(lens.unit.recip()));
    let to_world = if light.follows_camera { from_camera } else { DMat4::IDENTITY };
    let direction =
        |along: DVec3| to_world.transform_vector3(along / along.abs().max_element()).normalize();
    let (position, cone) = match light.kind {
        LightKind::Directional { towards } => return Source::Sun(direction(towards)),
        LightKind::Point { position } => (position, None),
        LightKind::Spot { position, aim, cutoff, .. } => {
            (position, Some((direction(aim - position), cutoff.to_radians())))
        }
    };
    Source::Lamp { position: to_world.transform_point3(position), cone }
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
