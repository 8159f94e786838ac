//! Maps glTF's physically based materials onto the Phong model.
//!
//! The base colour becomes the ambient and diffuse colour. Roughness sets how tight and how strong
//! the highlight is, and metalness tints it. With no surroundings to mirror, a true metal would be
//! black between its highlights, so it keeps most of its colour.

use std::collections::{BTreeMap, BTreeSet};

use glam::{Affine2, Vec2, Vec3};
use rayon::prelude::*;

use super::data::{Data, Identity, identity, resolve};
use super::schema::{self, TextureInfo, entry};
use crate::error::bail;
use crate::load::Source;
use crate::load::text::shortened;
use crate::{Alpha, Color, Material, Result, Texture, Wrap};

/// A material, and the texture coordinates that it samples with.
pub(super) struct Look {
    pub material: Material,
    pub uv_set: usize,
    pub uv_transform: Affine2,
}

/// The look of each material, in order.
pub(super) fn looks(source: &mut Source, data: &Data) -> Result<Vec<Look>> {
    let document = data.document;
    let shown = document.materials.iter().filter_map(shown_texture);
    let textures = shown
        .map(|info| entry(&document.textures, info.index, "texture"))
        .collect::<Result<Vec<&schema::Texture>>>()?;
    // Images that have the same data are decoded once, as the first of them.
    let mut firsts: BTreeMap<(Option<Identity>, Option<usize>), usize> = BTreeMap::new();
    let first_alike = document.images.iter().enumerate();
    let first_alike: Vec<usize> = first_alike
        .map(|(index, it)| {
            *firsts
                .entry((it.uri.as_ref().map(|uri| identity(data.folder, uri)), it.buffer_view))
                .or_insert(index)
        })
        .collect();
    let image_of = |texture: &schema::Texture| {
        texture.source.map(|it| first_alike.get(it).copied().unwrap_or(it))
    };
    let wanted: BTreeSet<usize> = textures.into_iter().filter_map(image_of).collect();
    let decode = |index: usize| {
        (index, decode(data, index).map_err(|error| error.within(format!("image {index}"))))
    };
    let images: BTreeMap<usize, Result<Texture>> = wanted.into_par_iter().map(decode).collect();
    images.values().filter_map(|image| image.clone().err()).for_each(|cause| source.warn(cause));

    let look = |material: &schema::Material| {
        let Some(info) = shown_texture(material) else {
            return Ok(Look::plain(convert(material, None)));
        };
        let described = &document.textures[info.index];
        let mut texture = image_of(described).and_then(|index| images[&index].clone().ok());
        if let (Some(texture), Some(sampler)) = (&mut texture, described.sampler) {
            let sampler = entry(&document.samplers, sampler, "sampler")?;
            texture.wrap = [sampler.wrap_s, sampler.wrap_t].map(|mode| match mode {
                Some(33071) => Wrap::Clamp,
                Some(33648) => Wrap::Mirror,
                _ => Wrap::Repeat,
            });
            texture.smooth = sampler.mag_filter != Some(9728);
        }
        let moved = &info.extensions.transform;
        // With v downwards, the specification's anticlockwise turn is a negative angle.
        let uv_transform = Affine2::from_scale_angle_translation(
            moved.scale.map_or(Vec2::ONE, Vec2::from),
            -moved.rotation,
            moved.offset.into(),
        );
        Ok(Look {
            material: convert(material, texture),
            uv_set: moved.tex_coord.unwrap_or(info.tex_coord),
            uv_transform,
        })
    };
    document.materials.iter().map(look).collect()
}

impl Look {
    pub fn plain(material: Material) -> Self {
        Self { material, uv_set: 0, uv_transform: Affine2::IDENTITY }
    }
}

fn decode(data: &Data, index: usize) -> Result<Texture> {
    let image = entry(&data.document.images, index, "image")?;
    Texture::new(&match (&image.uri, image.buffer_view) {
        (Some(uri), _) => crate::image::decode(&resolve(data.folder, uri)?)?,
        (None, Some(view)) => crate::image::decode(data.view(view)?)?,
        (None, None) => bail!("it has no data"),
    })
}

fn base_color(material: &schema::Material) -> [f32; 4] {
    let glossy = material.extensions.glossy.as_ref();
    glossy
        .map_or(material.pbr_metallic_roughness.base_color_factor, |it| it.diffuse_factor)
        .unwrap_or([1.0; 4])
}

/// Whether it is black but for an emissive texture, as scans with their light baked in often are.
fn only_glows(material: &schema::Material) -> bool {
    material.emissive_texture.is_some() && base_color(material)[..3] == [0.0; 3]
}

/// The one texture that is drawn.
fn shown_texture(material: &schema::Material) -> Option<&TextureInfo> {
    match &material.extensions.glossy {
        _ if only_glows(material) => material.emissive_texture.as_ref(),
        Some(glossy) => glossy.diffuse_texture.as_ref(),
        None => material.pbr_metallic_roughness.base_color_texture.as_ref(),
    }
}

/// Metalness and roughness, from 0 to 1.
fn finish(material: &schema::Material) -> [f32; 2] {
    let pbr = &material.pbr_metallic_roughness;
    let [metalness, roughness] =
        [pbr.metallic_factor, pbr.roughness_factor].map(|it| it.unwrap_or(1.0));
    let finish = match &material.extensions.glossy {
        Some(glossy) => [0.0, 1.0 - 0.7 * glossy.glossiness_factor.unwrap_or(1.0)],
        // The factors multiply a map that is not drawn; these stand in for a typical one.
        None if pbr.metallic_roughness_texture.is_some() => [metalness * 0.25, roughness * 0.6],
        None => [metalness, roughness],
    };
    finish.map(|it| it.clamp(0.0, 1.0))
}

fn convert(material: &schema::Material, texture: Option<Texture>) -> Material {
    let [r, g, b, opacity] = base_color(material);
    let [metalness, roughness] = finish(material);
    let emission = Vec3::from(material.emissive_factor)
        * material.extensions.emissive.emissive_strength.unwrap_or(1.0);
    let unlit = material.extensions.unlit.is_some() || only_glows(material);
    let base = if only_glows(material) { emission } else { Vec3::new(r, g, b) };
    let diffuse = if unlit { base } else { base * (1.0 - 0.2 * metalness * (1.0 - roughness)) };
    let specular = Vec3::splat(0.45).lerp(base, metalness) * (1.0 - roughness) * (1.0 - roughness);
    // Blinn's exponent for a microfacet roughness is 2 / r⁴ - 2, and Phong's about a quarter of it.
    let fourth_power = (roughness * roughness) * (roughness * roughness);
    let transmission = material.extensions.transmission.transmission_factor.clamp(0.0, 1.0);
    Material {
        name: shortened(&material.name).into(),
        specular: Color::from_linear(specular.into()),
        shininess: (0.5 / fourth_power.max(1e-6) - 0.5).clamp(4.0, 400.0),
        // Without its texture, the factor would make the whole surface glow.
        emission: if material.emissive_texture.is_some() || unlit {
            Color::BLACK
        } else {
            Color::from_linear(emission.into())
        },
        texture,
        opacity: opacity * (1.0 - 0.7 * transmission),
        alpha: match material.alpha_mode.as_deref() {
            Some("MASK") => Alpha::Cutout(material.alpha_cutoff.unwrap_or(0.5)),
            Some("BLEND") => Alpha::Blend,
            _ if transmission > 0.0 => Alpha::Blend,
            _ => Alpha::Opaque,
        },
        unlit,
        one_sided: !material.double_sided,
        ..Material::new(Color::from_linear(diffuse.into()))
    }
}
