//! Materials that show one channel of another, as its numbers and maps have it.
//!
//! Each is unlit. It keeps the colour map, whose alpha cuts out leaves, and shows a grey channel as its
//! emission, since that may have a map of its own.

use crate::Color;
use crate::color::byte_from_unit;
use crate::scene::{Alpha, Material, Show, Texture};

/// What is translucent shows its numbers whole, unless it is clearer than this.
const FAINTEST: f32 = 0.02;

pub(super) fn shown(material: &Material, channel: Show) -> Material {
    let alpha =
        if material.alpha == Alpha::Blend { Alpha::Cutout(FAINTEST) } else { material.alpha };
    let Material { opacity, one_sided, ignores_alpha, blends_encoded_colors, .. } = *material;
    let black = Material {
        texture: material.texture.clone().filter(|_| alpha != Alpha::Opaque),
        unlit: true,
        alpha,
        opacity,
        one_sided,
        ignores_alpha,
        blends_encoded_colors,
        ..Material::new(Color::BLACK)
    };
    match channel {
        Show::BaseColor => {
            Material { diffuse: material.diffuse, texture: material.texture.clone(), ..black }
        }
        Show::Emission => Material {
            emission: material.emission,
            emission_map: material.emission_map.clone(),
            ..black
        },
        _ => {
            let (level, emission_map) = grey_of(material, channel);
            Material { emission: Color::gray(level.clamp(0.0, 1.0)), emission_map, ..black }
        }
    }
}

/// A number, and the map that multiplies it.
fn grey_of(material: &Material, channel: Show) -> (f32, Option<Texture>) {
    let Some(physical) = &material.physical else {
        // The roughness whose highlight is most like this Phong material's.
        let roughness = (0.5 / (material.shininess.max(0.0) + 0.5)).sqrt().sqrt();
        return (
            if channel == Show::Roughness {
                roughness
            } else {
                f32::from(channel == Show::Occlusion)
            },
            None,
        );
    };
    let grey = |map: &Option<Texture>, channel: u8, ends: [f32; 2]| {
        let ends = ends.map(|it| byte_from_unit(it.into()));
        map.as_ref().map(|it| Texture { mips: it.mips.grey(channel, ends), ..it.clone() })
    };
    let either = |both: u8, own: &Option<Texture>| {
        grey(&physical.metallic_roughness_map, both, [0.0, 1.0])
            .or_else(|| grey(own, 0, [0.0, 1.0]))
    };
    match channel {
        Show::Metallic => (physical.metallic, either(2, &physical.metallic_map)),
        Show::Roughness => {
            match grey(&physical.specular_glossiness_map, 3, [1.0, physical.roughness]) {
                None => (physical.roughness, either(1, &physical.roughness_map)),
                of_gloss => (1.0, of_gloss),
            }
        }
        _ => (1.0, grey(&physical.occlusion_map, 0, [1.0 - physical.occlusion_strength, 1.0])),
    }
}
