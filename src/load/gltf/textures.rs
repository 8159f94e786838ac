//! A glTF document's images, each decoded when it is first wanted, and the textures made of them.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::OnceLock;

use glam::{Affine2, Vec2};
use rayon::prelude::*;
use samepix_stages::once::get_or_make;

use super::data::{Bytes, Data, Identity, find, identity, resolve};
use super::json;
use super::schema::{self, entry};
use crate::error::bail;
use crate::image::decode_texture;
use crate::load::recipe::Recipe;
use crate::load::textures::decode_all;
use crate::load::{Folder, Source};
use crate::{Error, Gamma, Mipmaps, Result, Texture, Wrap};

/// An image's files, and its texels as plain numbers and as colours.
struct Image {
    /// Each with what messages call it.
    files: Vec<(String, Result<Bytes>)>,
    recipe: Recipe,
    decoded: [OnceLock<Result<Texture>>; 2],
}

impl Image {
    fn new(files: Vec<(String, Result<Bytes>)>, recipe: Recipe) -> Self {
        Self { files, recipe, decoded: Default::default() }
    }
}

pub(in crate::load) struct Images {
    /// The images that some texture names, by their indices.
    images: BTreeMap<usize, Image>,
    /// Each texture's image index. Images with the same source all map to the first of them.
    sources: Vec<Option<usize>>,
}

/// A texture's image. The core `source` wins, since those of extensions are lossy copies of it.
pub(super) fn source_of(texture: &schema::Texture) -> Option<usize> {
    let named = |name: &&str| json::index(&texture.extensions[name]["source"]);
    texture.source.or_else(|| ["EXT_texture_webp", "KHR_texture_basisu"].iter().find_map(named))
}

impl Images {
    /// Reads the image files now, so that a picture does not depend on when it is first drawn.
    pub fn new(data: &Data, folder: Folder) -> Self {
        let mut firsts: BTreeMap<(Option<Identity>, Option<usize>), usize> = BTreeMap::new();
        let described = &data.document.images;
        let first_alike = |texture: &schema::Texture| {
            let index = source_of(texture)?;
            let Some(image) = described.get(index) else { return Some(index) };
            let key = (image.uri.as_ref().map(|uri| identity(folder, uri)), image.buffer_view);
            Some(*firsts.entry(key).or_insert(index))
        };
        let sources: Vec<Option<usize>> = data.document.textures.iter().map(first_alike).collect();
        let uris = described.iter().filter_map(|it| it.uri.as_deref());
        uris.filter(|it| !it.starts_with("data:")).for_each(|it| folder.protect(it));
        let read = |index: usize| {
            let image = entry(described, index, "image")?;
            match (&image.uri, image.buffer_view) {
                (Some(uri), _) => {
                    let converted = |cause: Error| {
                        let name = percent_encoding::percent_decode_str(uri).decode_utf8_lossy();
                        let is_missing = !uri.starts_with("data:") && find(folder, uri).is_none();
                        folder.read(
                            &is_missing
                                .then(|| folder.find_converted(&name))
                                .flatten()
                                .ok_or(cause)?,
                        )
                    };
                    resolve(folder, uri).or_else(converted).map(Bytes::from)
                }
                (None, Some(view)) => data.shared_view(view),
                (None, None) => bail!("it has no data"),
            }
        };
        let named: BTreeSet<usize> = sources.iter().flatten().copied().collect();
        let images = named
            .into_par_iter()
            .map(|it| (it, Image::new(vec![(format!("image {it}"), read(it))], Recipe::Plain)));
        Self { images: images.collect(), sources }
    }

    /// For a draft, whose `textures` name these `images` by their places.
    pub fn of_draft(
        textures: &[schema::Texture],
        images: impl Iterator<Item = (Vec<(String, Result<Bytes>)>, Recipe)>,
    ) -> Self {
        Self {
            images: images.map(|(files, recipe)| Image::new(files, recipe)).enumerate().collect(),
            sources: textures.iter().map(|it| it.source).collect(),
        }
    }

    fn decoded(&self, index: usize, is_color: bool) -> &Result<Texture> {
        let (image, gamma) =
            (&self.images[&index], if is_color { Gamma::Srgb } else { Gamma::None });
        let decode = |(name, bytes): &(String, Result<Bytes>)| {
            let bytes = bytes.as_ref().map_err(Error::clone);
            bytes.and_then(|it| decode_texture(it, gamma)).map_err(|error| error.within(name))
        };
        get_or_make(&image.decoded[usize::from(is_color)], || {
            let made = image.recipe.apply(image.files.iter().map(decode).collect::<Result<_>>()?);
            Texture::encoded(&made, gamma).map_err(|error| error.within(&image.files[0].0))
        })
    }

    /// Decodes in parallel the images of `textures`, and warns of those that fail. Each item is a
    /// texture's index and whether it holds colours.
    pub fn prepare(
        &self,
        source: &mut Source,
        textures: impl Iterator<Item = (usize, bool)>,
    ) -> Result<()> {
        let wanted: BTreeSet<(usize, bool)> = textures
            .filter_map(|(texture, is_color)| Some(((*self.sources.get(texture)?)?, is_color)))
            .collect();
        let wanted: Vec<(usize, bool)> = wanted.into_iter().collect();
        let faults = decode_all(
            &wanted,
            |it| self.images[&it.0].files.iter().filter_map(|it| it.1.as_deref().ok()).collect(),
            |it| self.decoded(it.0, it.1).clone().err(),
        )?;
        faults.into_iter().flatten().for_each(|it| source.warn(it));
        Ok(())
    }

    /// A texture with its sampler's wrap modes and magnification filter. `None` if it has no
    /// readable image.
    pub fn texture(&self, data: &Data, index: usize, is_color: bool) -> Result<Option<Texture>> {
        let described = entry(&data.document.textures, index, "texture")?;
        let mut texture =
            self.sources[index].and_then(|it| self.decoded(it, is_color).clone().ok());
        if let (Some(texture), Some(sampler)) = (&mut texture, described.sampler) {
            let sampler = entry(&data.document.samplers, sampler, "sampler")?;
            texture.wrap = [sampler.wrap_s, sampler.wrap_t].map(|mode| match mode {
                Some(33071) => Wrap::Clamp,
                Some(33648) => Wrap::Mirror,
                _ => Wrap::Repeat,
            });
            texture.smooth = sampler.mag_filter != Some(9728);
        }
        Ok(texture)
    }
}

/// Gives the texture at `index` its sampler's minification filter.
pub(super) fn set_min_filter(texture: &mut Texture, data: &Data, index: usize) {
    let sampler = data.document.textures[index].sampler.map(|it| &data.document.samplers[it]);
    let (is_smooth, mipmaps) = match sampler.and_then(|it| json::index(&it.min_filter)) {
        Some(9728) => (false, Mipmaps::None),
        Some(9729) => (true, Mipmaps::None),
        Some(9984) => (false, Mipmaps::Nearest),
        Some(9985) => (true, Mipmaps::Nearest),
        Some(9986) => (false, Mipmaps::Blended),
        _ => (true, Mipmaps::Blended),
    };
    (texture.smooth_when_shrunk, texture.mipmaps) = (Some(is_smooth), mipmaps);
}

/// The matrix of KHR_texture_transform. As v points down, an anticlockwise turn is a negative
/// angle.
pub(super) fn transform(scale: [f32; 2], rotation: f32, offset: [f32; 2]) -> Affine2 {
    Affine2::from_scale_angle_translation(Vec2::from(scale), -rotation, offset.into())
}
