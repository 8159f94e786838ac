//! FBX materials: its own Lambert and Phong, and the physical ones that Blender, Maya and 3ds Max
//! put into it.

use base64::Engine;
use base64::engine::general_purpose::STANDARD_PAD_INDIFFERENT;
use foldhash::HashMap;
use glam::{DAffine2, DVec3};

use super::objects::{Object, Objects, properties, property, vector_of};
use super::tree::{Value, string_of};
use crate::Wrap;
use crate::load::Source;
use crate::load::draft::{Draft, Map, Picture, Surface};

pub(super) struct Materials<'a, 'b> {
    objects: &'b Objects<'a>,
    is_from_blender: bool,
    /// By their file names, the videos that hold an image. Of several with one name only one does.
    embedded: HashMap<&'a [u8], &'b Object<'a>>,
}

/// A property's name without its program's prefix and spelling, so that `Maya|TEX_roughness_map` and
/// `3dsMax|main|Roughness` are alike.
fn plain_name(name: &[u8]) -> String {
    let last = string_of(name.rsplit(|it| *it == b'|').next().unwrap_or(name)).to_lowercase();
    last.trim_start_matches("tex_").trim_end_matches("_map").replace('_', "")
}

fn file_names<'a>(object: &Object<'a>) -> impl Iterator<Item = &'a [u8]> + use<'a> {
    let names = ["RelativeFilename", "FileName", "Filename"].map(|it| object.record.bytes_of(it));
    names.into_iter().filter(|it| !it.is_empty())
}

fn content_of<'a>(video: &Object<'a>) -> impl Iterator<Item = &'a [u8]> + use<'a> {
    let values = video.record.child("Content").into_iter().flat_map(|it| &it.values);
    values.filter_map(Value::bytes).filter(|it| !it.is_empty())
}

/// Finds the map for the first of some plain names that has one.
type Maps<'m> = &'m mut dyn FnMut(&[&str]) -> Option<Map>;

impl<'a, 'b> Materials<'a, 'b> {
    pub fn new(objects: &'b Objects<'a>) -> Self {
        let header = objects.top.child("FBXHeaderExtension").unwrap_or(objects.top);
        let videos = objects.of_class("Video").filter(|it| content_of(it).next().is_some());
        Self {
            objects,
            is_from_blender: header.bytes_of("Creator").starts_with(b"Blender"),
            embedded: videos.flat_map(|it| file_names(it).map(move |name| (name, it))).collect(),
        }
    }

    /// `texture` is one that FBX 6 lays on polygons, and not on their `material`.
    pub fn surface(
        &self,
        (source, draft): (&mut Source, &mut Draft),
        material: Option<&'b Object<'a>>,
        texture: Option<&'b Object<'a>>,
        uv_names: &[String],
    ) -> Surface {
        let objects = self.objects;
        let links = material.into_iter().flat_map(|it| objects.links(it));
        let links = links.filter(|it| it.0.record.name.ends_with(b"Texture"));
        let mut textures: Vec<(String, &Object)> =
            links.map(|it| (plain_name(it.1), it.0)).collect();
        textures.extend(texture.map(|it| ("diffusecolor".into(), it)));
        let mut maps = |names: &[&str]| {
            let texture = names.iter().find_map(|name| textures.iter().find(|it| it.0 == *name))?.1;
            self.map((source, draft), texture, uv_names)
        };
        let mut surface = Surface::new(material.map_or("", |it| &it.name), DVec3::splat(0.8));
        let own = material
            .into_iter()
            .flat_map(|it| properties(it.record))
            .filter(|it| it.0.contains(&b'|'));
        let own: Vec<(String, DVec3)> =
            own.filter_map(|it| Some((plain_name(it.0), vector_of(it.1)?))).collect();
        match material {
            _ if own.iter().any(|it| it.0 == "basecolor") => {
                physical(&mut surface, &own, &mut maps)
            }
            Some(material) => phong(&mut surface, material, &mut maps),
            None => surface.color_map = maps(&["diffusecolor"]),
        }
        if let Some(material) = material.filter(|_| objects.version >= 7000 && self.is_from_blender)
        {
            // Blender's own numbers, as its exporter disguises them.
            let exponent = material.number("ShininessExponent").or(material.number("Shininess"));
            surface.roughness =
                exponent.map_or(surface.roughness, |it| 1.0 - it.max(0.0).sqrt() / 10.0);
            surface.metalness = material.number("ReflectionFactor").unwrap_or(0.0);
            (surface.roughness_map, surface.metalness_map) =
                (maps(&["shininessexponent"]), maps(&["reflectionfactor"]));
        }
        surface.with_usual_meanings()
    }

    fn map(
        &self,
        (source, draft): (&mut Source, &mut Draft),
        mut texture: &'b Object<'a>,
        uv_names: &[String],
    ) -> Option<Map> {
        // Layers and shader nodes lead on to the images that they are made of.
        for _ in 0..8 {
            let mut inner =
                self.objects.links(texture).filter(|it| it.0.record.name.ends_with(b"Texture"));
            let Some((first, _)) = inner.next().filter(|_| file_names(texture).next().is_none())
            else {
                break;
            };
            inner.next().inspect(|_| draft.omit("further layers of a texture"));
            texture = first;
        }
        let vector = |name: &str, default: DVec3| texture.vector(name).unwrap_or(default);
        let uv_name = texture.values("UVSet").and_then(|it| it.first()?.bytes()).map(string_of);
        let wrap =
            |name: &str| if texture.number(name) == Some(1.0) { Wrap::Clamp } else { Wrap::Repeat };
        Some(Map {
            uv_set: uv_names.iter().position(|it| Some(it) == uv_name.as_ref()).unwrap_or(0),
            transform: DAffine2::from_scale_angle_translation(
                vector("Scaling", DVec3::ONE).truncate(),
                vector("Rotation", DVec3::ZERO).z.to_radians(),
                vector("Translation", DVec3::ZERO).truncate(),
            ),
            wrap: ["WrapModeU", "WrapModeV"].map(wrap),
            ..Map::new(self.picture(source, draft, texture)?)
        })
    }

    fn picture(
        &self,
        source: &mut Source,
        draft: &mut Draft,
        texture: &'b Object<'a>,
    ) -> Option<Picture> {
        let video = self.objects.sources(texture, "Video").next();
        let names: Vec<&[u8]> =
            [Some(texture), video].into_iter().flatten().flat_map(file_names).collect();
        let holder = video.filter(|it| content_of(it).next().is_some());
        let Some(holder) =
            holder.or_else(|| names.iter().find_map(|it| self.embedded.get(it).copied()))
        else {
            let names: Vec<String> = names.into_iter().map(string_of).collect();
            if names.is_empty() {
                draft.omit("procedural textures");
            }
            return draft
                .find_picture(source, &names.iter().map(String::as_str).collect::<Vec<&str>>());
        };
        // Each string of a text is padded by itself. A damaged one fails later, as an image.
        let decoded = |it: &[u8]| match self.objects.is_text {
            true => STANDARD_PAD_INDIFFERENT.decode(it).unwrap_or_default(),
            false => it.to_vec(),
        };
        let name = names.first().map_or_else(|| holder.name.clone(), |it| string_of(it));
        draft.add_picture(source, holder.number, &name, || {
            Ok(content_of(holder).flat_map(decoded).collect())
        })
    }
}

fn phong(surface: &mut Surface, material: &Object, maps: Maps) {
    // FBX 6 has each term whole too, and older files have only that.
    let term = |name: &str| {
        let factor = material.number(&format!("{name}Factor")).unwrap_or(1.0);
        material.vector(&format!("{name}Color")).map(|it| it * factor).or(material.vector(name))
    };
    surface.color = term("Diffuse").unwrap_or(surface.color);
    surface.emission = term("Emissive").unwrap_or_default();
    let is_matt = material.record.bytes_of("ShadingModel").eq_ignore_ascii_case(b"lambert");
    let exponent = material.number("ShininessExponent").or(material.number("Shininess"));
    surface.set_highlight(
        term("Specular").filter(|_| !is_matt).unwrap_or_default(),
        exponent.unwrap_or(20.0),
    );
    let clear = material.vector("TransparentColor").map_or(1.0, |it| it.element_sum() / 3.0)
        * material.number("TransparencyFactor").unwrap_or(0.0);
    let stated =
        property(material.record, "Opacity").and_then(vector_of).or(material.vector("Alpha"));
    surface.opacity = stated.map_or(1.0 - clear, |it| it.x);
    surface.color_map = maps(&["diffusecolor", "diffuse"]);
    surface.opacity_map = maps(&["transparentcolor", "transparencyfactor"]);
    surface.emission_map = maps(&["emissivecolor", "emissivefactor"]);
    surface.bump_map = maps(&["normalmap", "bump"]);
}

/// `own` has the numbers of Stingray, Arnold, OpenPBR or 3ds Max, by their plain names.
fn physical(surface: &mut Surface, own: &[(String, DVec3)], maps: Maps) {
    const ROUGHNESS: &[&str] = &["specularroughness", "roughness", "glossiness"];
    const METALNESS: &[&str] = &["metalness", "metallic", "basemetalness"];
    const EMISSION: &[&str] = &["emitcolor", "emissive", "emissioncolor"];
    const OPACITY: &[&str] = &["opacity", "cutout", "geometryopacity", "alpha"];
    let vector = |names: &[&str]| {
        names.iter().find_map(|name| own.iter().find(|it| it.0 == *name)).map(|it| it.1)
    };
    let number = |names: &[&str], default: f64| vector(names).map_or(default, |it| it.x);
    surface.color =
        vector(&["basecolor"]).unwrap_or(DVec3::ONE) * number(&["baseweight", "base"], 1.0);
    surface.color_map = maps(&["basecolor", "color", "diffusecolor"]);
    (surface.roughness, surface.roughness_map) = (number(ROUGHNESS, 0.5), maps(ROUGHNESS));
    if number(&["roughnessinv", "useglossiness"], 0.0) == 1.0 {
        (surface.roughness, surface.roughness_map) =
            (1.0 - surface.roughness, surface.roughness_map.map(Map::inverted));
    }
    (surface.metalness, surface.metalness_map) = (number(METALNESS, 0.0), maps(METALNESS));
    let glow = number(&["emission", "emissiveintensity", "emissionweight"], 1.0)
        * (number(&["emissionluminance"], 1000.0) / 1000.0).min(1.0);
    surface.emission_map = (glow > 0.0).then(|| maps(EMISSION)).flatten();
    surface.emission =
        surface.emission_map.map_or(vector(EMISSION).unwrap_or_default(), |_| DVec3::ONE) * glow;
    let clear = number(&["transparency", "transmission", "transmissionweight"], 0.0);
    (surface.opacity, surface.opacity_map) =
        (number(OPACITY, 1.0) * (1.0 - 0.7 * clear), maps(OPACITY));
    surface.bump_map = maps(&["normal", "norm", "normalcamera", "bump", "normalmap"]);
    surface.occlusion_map = maps(&["ao", "ambientocclusion"]);
}
