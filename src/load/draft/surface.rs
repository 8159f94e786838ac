//! What another format says of a material, and the glTF material that is nearest to it.

use std::path::PathBuf;

use foldhash::HashMap;
use glam::{DAffine2, DVec2, DVec3};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::load::Source;
use crate::load::gltf::data::Bytes;
use crate::load::gltf::schema::{self, Document};
use crate::load::gltf::textures::Images;
use crate::load::recipe::{Channel, Recipe};
use crate::load::text::shortened;
use crate::{Error, Result, Wrap};

/// An image file of a draft, by its number.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::load) struct Picture(usize);

#[derive(Clone, Copy)]
pub(in crate::load) struct Map {
    pub picture: Picture,
    /// Which channel holds a single number; see [`Channel`].
    pub channel: usize,
    /// Whether that number is stored as a colour would be.
    pub is_srgb: bool,
    /// What each channel is multiplied by, and what is then added. Colours take neither.
    pub scale: [f64; 4],
    pub bias: [f64; 4],
    pub uv_set: usize,
    /// From the mesh's coordinates to the image's, both with v up.
    pub transform: DAffine2,
    pub wrap: [Wrap; 2],
}

/// Colours are linear. A colour multiplies its map, and a number gives way to its map.
#[derive(Clone)]
pub(in crate::load) struct Surface {
    pub name: String,
    pub color: DVec3,
    pub color_map: Option<Map>,
    pub shows_vertex_colors: bool,
    pub opacity: f64,
    pub opacity_map: Option<Map>,
    /// Below this a point is clear, and otherwise opaque.
    pub cutoff: Option<f64>,
    pub metalness: f64,
    pub metalness_map: Option<Map>,
    pub roughness: f64,
    pub roughness_map: Option<Map>,
    pub emission: DVec3,
    pub emission_map: Option<Map>,
    /// Of normals or of heights.
    pub bump_map: Option<Map>,
    pub occlusion_map: Option<Map>,
    /// Its strength and its roughness.
    pub clearcoat: [f64; 2],
    pub ior: f64,
    pub is_unlit: bool,
}

impl Map {
    pub fn new(picture: Picture) -> Self {
        Self {
            picture,
            channel: Channel::COVER,
            is_srgb: false,
            scale: [1.0; 4],
            bias: [0.0; 4],
            uv_set: 0,
            transform: DAffine2::IDENTITY,
            wrap: [Wrap::Repeat; 2],
        }
    }

    /// With white for black, as for glossiness in place of roughness.
    pub fn inverted(self) -> Self {
        Self { scale: self.scale.map(|it| -it), bias: self.bias.map(|it| 1.0 - it), ..self }
    }

    fn as_channel(&self, image: usize, index: usize) -> Option<Channel> {
        let (scale, bias) = (self.scale[index.min(3)], self.bias[index.min(3)]);
        Some(Channel { image, index, is_srgb: self.is_srgb && index < 3, scale, bias })
    }
}

impl Surface {
    pub fn new(name: &str, color: DVec3) -> Self {
        Self {
            name: name.into(),
            color,
            color_map: None,
            shows_vertex_colors: false,
            opacity: 1.0,
            opacity_map: None,
            cutoff: None,
            metalness: 0.0,
            metalness_map: None,
            roughness: 0.5,
            roughness_map: None,
            emission: DVec3::ZERO,
            emission_map: None,
            bump_map: None,
            occlusion_map: None,
            clearcoat: [0.0; 2],
            ior: 1.5,
            is_unlit: false,
        }
    }

    /// The roughness whose highlight is no brighter and no tighter than this Phong one. It undoes
    /// `phong_highlight`.
    pub fn set_highlight(&mut self, specular: DVec3, exponent: f64) {
        let of_strength = 1.0 - (specular.max_element() / 0.45).clamp(0.0, 1.0).sqrt();
        let of_exponent = (2.0 * exponent.max(0.0) + 1.0).recip().sqrt().sqrt();
        self.roughness = of_strength.max(of_exponent);
    }

    /// What the older formats mean beside a map or vertex colours, and by their opacity.
    pub fn with_usual_meanings(mut self) -> Self {
        // There a map replaces its colour, which exporters leave grey or black.
        self.color = if self.color_map.is_some() { DVec3::ONE } else { self.color };
        self.shows_vertex_colors = self.color_map.is_none();
        if self.emission_map.is_some() && self.emission == DVec3::ZERO {
            self.emission = DVec3::ONE;
        }
        // Exporters disagree on which end is opaque, and nobody means a model to be invisible.
        self.opacity = if self.opacity > 0.001 { self.opacity } else { 1.0 };
        self
    }
}

/// Values without repeats, in the order of their first use.
struct Distinct<T> {
    list: Vec<T>,
    places: HashMap<String, usize>,
}

impl<T> Default for Distinct<T> {
    fn default() -> Self {
        Self { list: Vec::new(), places: HashMap::default() }
    }
}

impl<T: std::fmt::Debug> Distinct<T> {
    fn add(&mut self, value: T) -> usize {
        *self.places.entry(format!("{value:?}")).or_insert_with(|| {
            self.list.push(value);
            self.list.len() - 1
        })
    }
}

#[derive(Default)]
pub(super) struct Materials {
    pictures: Vec<(String, Result<Bytes>)>,
    by_id: HashMap<usize, Option<Picture>>,
    by_name: HashMap<Vec<String>, Option<Picture>>,
    by_path: HashMap<PathBuf, Picture>,
    images: Distinct<(Vec<Picture>, Recipe)>,
    /// Each one's image and wrap modes.
    textures: Distinct<(usize, [Wrap; 2])>,
    /// Each with whether it shows vertex colours.
    materials: Distinct<(Value, bool)>,
}

impl Materials {
    pub fn embed(
        &mut self,
        id: usize,
        name: &str,
        read: impl FnOnce() -> Option<Vec<u8>>,
    ) -> Option<Picture> {
        let picture =
            self.by_id.get(&id).copied().unwrap_or_else(|| Some(self.keep(name, read()?)));
        *self.by_id.entry(id).or_insert(picture)
    }

    fn keep(&mut self, name: &str, bytes: Vec<u8>) -> Picture {
        self.pictures.push((format!("the texture {}", shortened(name)), Ok(bytes.into())));
        Picture(self.pictures.len() - 1)
    }

    pub fn find(&mut self, source: &mut Source, names: &[&str]) -> Option<Picture> {
        let names: Vec<String> =
            names.iter().filter(|it| !it.is_empty()).map(|it| it.to_string()).collect();
        if let Some(known) = self.by_name.get(&names) {
            return *known;
        }
        let (folder, name) = (source.folder(), names.first()?);
        let found =
            names.iter().find_map(|it| folder.find(it)).or_else(|| folder.find_converted(name));
        let missing = || Error::new(format!("the texture {} was not found", shortened(name)));
        let picture = found.ok_or_else(missing).and_then(|path| {
            let real = folder.canonical(&path).unwrap_or_else(|| path.clone());
            if let Some(known) = self.by_path.get(&real) {
                return Ok(*known);
            }
            let picture = self.keep(name, folder.read(&path)?);
            self.by_path.insert(real, picture);
            Ok(picture)
        });
        let picture = picture.map_err(|cause| source.warn(cause)).ok();
        self.by_name.insert(names, picture);
        picture
    }

    pub fn shows_vertex_colors(&self, material: usize) -> bool {
        self.materials.list[material].1
    }

    /// A `textureInfo` for an image of `maps`, which is laid as the first is. Null if there are none.
    fn texture(&mut self, maps: &[Option<Map>], recipe: Recipe) -> Value {
        let Some(first) = maps.iter().flatten().next() else { return Value::Null };
        let pictures = maps.iter().flatten().map(|it| it.picture).collect();
        let index = self.textures.add((self.images.add((pictures, recipe)), first.wrap));
        let mut info = json!({ "index": index, "texCoord": first.uv_set });
        let flip = DAffine2::from_scale_angle_translation(DVec2::new(1.0, -1.0), 0.0, DVec2::Y);
        let transform = flip * first.transform * flip;
        let (scale, angle, offset) = transform.to_scale_angle_translation();
        if transform != DAffine2::IDENTITY && transform.is_finite() {
            info["extensions"]["KHR_texture_transform"] = json!({ "scale": scale.to_array(), "rotation": -angle, "offset": offset.to_array() });
        }
        info
    }

    fn color_texture(&mut self, Surface { color_map, opacity_map, .. }: &Surface) -> Value {
        let Some(alphas) = opacity_map else { return self.texture(&[*color_map], Recipe::Plain) };
        let colors = |index: usize| color_map.and(Channel::of(0, index));
        let alpha = alphas.as_channel(color_map.iter().count(), alphas.channel);
        let recipe = Recipe::Mix([colors(0), colors(1), colors(2), alpha]);
        self.texture(&[*color_map, *opacity_map], recipe)
    }

    /// A texture with a single number of each of `maps` in a channel, from `first` on.
    fn number_texture(&mut self, first: usize, maps: &[Option<Map>]) -> Value {
        let (mut channels, mut images): ([Option<Channel>; 4], usize) = Default::default();
        for (channel, map) in channels[first..].iter_mut().zip(maps) {
            *channel = map.and_then(|it| it.as_channel(images, it.channel));
            images += usize::from(map.is_some());
        }
        self.texture(maps, Recipe::Mix(channels))
    }

    fn bump_texture(&mut self, map: Option<Map>) -> Value {
        let recipe =
            match map.map(|it| Map { is_srgb: false, ..it }).filter(|it| it.scale[..3] != [1.0; 3])
            {
                Some(map) => {
                    Recipe::Mix([0, 1, 2, 3].map(|it| map.as_channel(0, it).filter(|_| it < 3)))
                }
                None => Recipe::Bumps,
            };
        self.texture(&[map], recipe)
    }

    pub fn add(&mut self, surface: &Surface) -> usize {
        let share = |it: f64| if it.is_nan() { 1.0 } else { it.clamp(0.0, 1.0) };
        let unless = |map: Option<Map>, number: f64| map.map_or(share(number), |_| 1.0);
        let opacity = unless(surface.opacity_map, surface.opacity);
        let is_blended = opacity < 1.0 || surface.opacity_map.is_some();
        let emission = surface.emission.max(DVec3::ZERO).min(DVec3::splat(1e6));
        let strength = emission.max_element().max(1.0);
        let mut material = json!({
            "name": surface.name,
            "doubleSided": true,
            "alphaMode": surface.cutoff.map_or(if is_blended { "BLEND" } else { "OPAQUE" }, |_| "MASK"),
            "alphaCutoff": surface.cutoff.map(share),
            "pbrMetallicRoughness": {
                "baseColorFactor": surface.color.map(share).extend(opacity).to_array(),
                "baseColorTexture": self.color_texture(surface),
                "metallicFactor": unless(surface.metalness_map, surface.metalness),
                "roughnessFactor": unless(surface.roughness_map, surface.roughness),
                "metallicRoughnessTexture": self.number_texture(1, &[surface.roughness_map, surface.metalness_map]),
            },
            "emissiveFactor": (emission / strength).to_array(),
            "emissiveTexture": self.texture(&[surface.emission_map], Recipe::Plain),
            "normalTexture": self.bump_texture(surface.bump_map),
            "occlusionTexture": self.number_texture(0, &[surface.occlusion_map]),
            "extensions": {
                "KHR_materials_emissive_strength": { "emissiveStrength": strength },
                "KHR_materials_unlit": surface.is_unlit.then(|| json!({})),
                "KHR_materials_ior": { "ior": surface.ior.max(1.0) },
                "KHR_materials_clearcoat": {
                    "clearcoatFactor": share(surface.clearcoat[0]),
                    "clearcoatRoughnessFactor": share(surface.clearcoat[1]),
                },
            },
        });
        remove_nulls(&mut material);
        self.materials.add((material, surface.shows_vertex_colors))
    }

    /// Puts them into `document`, and returns them as JSON too.
    pub fn finish(self, document: &mut Document) -> Result<(Value, Images)> {
        let materials: Value = self.materials.list.into_iter().map(|it| it.0).collect();
        document.materials = Vec::deserialize(&materials).map_err(Error::new)?;
        for (index, (image, wrap)) in self.textures.list.into_iter().enumerate() {
            let [wrap_s, wrap_t] = wrap.map(|it| match it {
                Wrap::Repeat => None,
                Wrap::Clamp => Some(33071),
                Wrap::Mirror => Some(33648),
            });
            document.samplers.push(schema::Sampler { wrap_s, wrap_t, ..Default::default() });
            let (source, sampler) = (Some(image), Some(index));
            document.textures.push(schema::Texture { source, sampler, ..Default::default() });
        }
        let images = self.images.list.into_iter().map(|(pictures, recipe)| {
            (pictures.iter().map(|it| self.pictures[it.0].clone()).collect(), recipe)
        });
        Ok((materials, Images::of_draft(&document.textures, images)))
    }
}

fn remove_nulls(value: &mut Value) {
    if let Value::Object(fields) = value {
        fields.retain(|_, it| !it.is_null());
        fields.values_mut().for_each(remove_nulls);
    }
}
