//! The materials of an inventory, and their textures.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::{Digest, Items, MOST_ITEMS, Properties, part_name, properties};
use crate::scene::{MipChain, Object, Role, name_of_role};
use crate::setting::{Setting, tidy};
use crate::{Alpha, Color, Material, Physical, Texture};

/// Each map of a material, with what it is for.
type Maps = Vec<(&'static str, Properties)>;

/// The materials, and then the textures. Copies of one material count once.
pub(super) fn list(objects: &[Object], is_linear: bool) -> (Items, Items) {
    let (mut materials, mut textures) = (Items::new(), Items::new());
    let mut seen: HashSet<*const Material> = HashSet::default();
    let mut listed: HashSet<(&str, Properties, Maps)> = HashSet::default();
    let mut texels: HashMap<*const MipChain, Digest> = HashMap::default();
    let mut describe_map = |(role, texture): (Role, &Texture)| {
        let of_texels = || Digest::of(texture.mips.full_level().iter().copied());
        let digest = texels.entry(Arc::as_ptr(&texture.mips)).or_insert_with(of_texels);
        (name_of_role(role), describe(texture, *digest))
    };
    for (number, Object { material, .. }) in objects.iter().enumerate() {
        if !seen.insert(Arc::as_ptr(material)) || materials.len() >= MOST_ITEMS {
            continue;
        }
        let own = coefficients(material, if is_linear { linear_color } else { srgb_color });
        let maps: Maps = material.maps().map(&mut describe_map).collect();
        if !listed.insert((&material.name, own.clone(), maps.clone())) {
            continue;
        }
        let mut name = if material.name.is_empty() { "unnamed" } else { &material.name }.to_owned();
        for mark in [format!(" on {}", part_name(objects, number)), format!(" [{number}]")] {
            name.extend(materials.contains_key(&name).then_some(mark));
        }
        textures.extend(maps.into_iter().map(|(role, map)| (format!("{role} map of {name}"), map)));
        materials.insert(name, own);
    }
    (materials, textures)
}

fn describe(texture: &Texture, texels: Digest) -> Properties {
    let Texture { wrap: [across, down], smooth, smooth_when_shrunk, mipmaps, .. } = *texture;
    let filters = [smooth, smooth_when_shrunk.unwrap_or(smooth)].map(u8::from);
    let sampler = Digest::of([across as u8, down as u8, mipmaps as u8, filters[0], filters[1]]);
    let placing = Digest::of_f32(texture.transform.to_cols_array());
    properties([
        ("size", texture.mips.size.print()),
        ("texels", texels.to_string()),
        ("wrapping or filtering", sampler.to_string()),
        ("transform or coordinates", placing.then(texture.uses_second_uvs.into()).to_string()),
    ])
}

fn number(value: f32) -> String {
    tidy(value.into(), f64::from(value.abs()) * 100.0).to_string()
}

/// Writes a colour as its file does.
type Spelling = fn(Color) -> String;

fn srgb_color(color: Color) -> String {
    color.channels().map(|it| tidy(it.into(), 1000.0)).print()
}

fn linear_color(color: Color) -> String {
    color.to_linear().map(|it| tidy(it.into(), 100.0)).print()
}

/// A material's colour and main coefficients, and any others that differ from their defaults.
fn coefficients(material: &Material, color: Spelling) -> Properties {
    let plain = Material::default();
    let mut all = properties([("colour", color(material.diffuse))]);
    let mut add_unusual = |own: &[(&str, String)], usual: &[(&str, String)]| {
        let unusual = own.iter().zip(usual).filter(|(own, usual)| own != usual);
        all.extend(unusual.map(|((name, value), _)| (name.to_string(), value.clone())));
    };
    add_unusual(&of_any(material, color), &of_any(&plain, color));
    let Some(physical) = &material.physical else {
        let ambient = (material.ambient != material.diffuse).then(|| color(material.ambient));
        all.extend(ambient.map(|it| ("ambient".into(), it)));
        let highlight =
            [("specular", color(material.specular)), ("shininess", number(material.shininess))];
        all.extend(properties(highlight));
        return all;
    };
    add_unusual(&of_physical(physical, color), &of_physical(&Physical::new(0.0, 0.0), color));
    let surface =
        [("metallic", number(physical.metallic)), ("roughness", number(physical.roughness))];
    all.extend(properties(surface));
    all
}

fn of_any(material: &Material, color: Spelling) -> [(&'static str, String); 7] {
    let alpha = match material.alpha {
        Alpha::Opaque => "opaque".into(),
        Alpha::Cutout(threshold) => format!("cut out below {}", number(threshold)),
        Alpha::Blend => "blended".into(),
    };
    [
        ("emission", color(material.emission)),
        ("emission strength", number(material.emission_strength)),
        ("opacity", number(material.opacity)),
        ("alpha", alpha),
        ("unlit", material.unlit.to_string()),
        ("one-sided", material.one_sided.to_string()),
        ("normal scale", number(material.normal_scale)),
    ]
}

fn of_physical(it: &Physical, color: Spelling) -> [(&'static str, String); 18] {
    [
        ("occlusion strength", number(it.occlusion_strength)),
        ("ior", number(it.ior)),
        ("specular", number(it.specular)),
        ("specular colour", color(it.specular_color)),
        ("clearcoat", number(it.clearcoat)),
        ("clearcoat roughness", number(it.clearcoat_roughness)),
        ("clearcoat normal scale", number(it.clearcoat_normal_scale)),
        ("sheen", color(it.sheen)),
        ("sheen roughness", number(it.sheen_roughness)),
        ("anisotropy", number(it.anisotropy)),
        ("anisotropy rotation", number(it.anisotropy_rotation)),
        ("iridescence", number(it.iridescence)),
        ("iridescence ior", number(it.iridescence_ior)),
        ("iridescence thickness", it.iridescence_thickness.map(number).join(" to ")),
        ("transmission", number(it.transmission)),
        ("thickness", number(it.thickness)),
        ("attenuation colour", color(it.attenuation_color)),
        ("attenuation distance", number(it.attenuation_distance)),
    ]
}
