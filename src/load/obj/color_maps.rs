//! Makes one texture of a material's image of colours and its image of alphas.

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;

use super::extras::Files;
use crate::load::recipe::Recipe;
use crate::load::{Source, textures};
use crate::{Error, Gamma, Image, Result, Texture, image};

/// The paths of a material's colour image and alpha image.
pub(super) type Pair = [Option<PathBuf>; 2];

/// An image that cannot be read is left out, with a warning.
pub(super) fn textures(source: &mut Source, pairs: &[Pair]) -> Result<Vec<Option<Texture>>> {
    let paths: BTreeSet<&PathBuf> = pairs.iter().flatten().flatten().collect();
    let files: Files = paths.into_iter().map(|it| (it.clone(), source.folder().read(it))).collect();
    let distinct: Vec<&Pair> = pairs.iter().collect::<BTreeSet<&Pair>>().into_iter().collect();
    let files_of =
        |pair: &&Pair| pair.iter().flatten().flat_map(|it| files[it].as_deref().ok()).collect();
    let made = textures::decode_all(&distinct, files_of, |[colors, alphas]| {
        let mut faults: Vec<Error> = Vec::new();
        let mut read = |path: &PathBuf, gamma: Gamma| {
            let bytes = files[path].as_ref().map_err(Error::clone);
            let image = bytes.and_then(|it| image::decode_texture(it, gamma));
            image.map_err(|cause| faults.push(cause.in_file(path))).ok()
        };
        let image = combine(
            colors.as_ref().and_then(|it| read(it, Gamma::Srgb)),
            alphas.as_ref().filter(|_| alphas != colors).and_then(|it| read(it, Gamma::None)),
        );
        (image.and_then(|it| Texture::new(&it).map_err(|cause| faults.push(cause)).ok()), faults)
    })?;
    let mut known: BTreeMap<&Pair, Option<Texture>> = BTreeMap::new();
    for (pair, (texture, faults)) in distinct.into_iter().zip(made) {
        faults.into_iter().for_each(|it| source.warn(it));
        known.insert(pair, texture);
    }
    Ok(pairs.iter().map(|it| known[it].clone()).collect())
}

/// One image with the colours of the first and the alpha, or else the brightness, of the second.
fn combine(colors: Option<Image>, alphas: Option<Image>) -> Option<Image> {
    let Some(alphas) = alphas else { return colors };
    let colors = colors.unwrap_or_else(|| Image::from_fn(1, 1, |_, _| [255; 4]));
    Some(Recipe::COLORS_AND_ALPHAS.apply(vec![colors, alphas]))
}
