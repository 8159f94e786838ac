//! Makes the one image that a material samples from those that its file names.

use glam::Vec3;

use crate::Image;
use crate::color::{byte_from_unit, linear_from_srgb};

#[derive(Clone, Copy, Debug)]
pub(super) enum Recipe {
    Plain,
    /// Normals or heights. Exporters put both in one slot, so only the image tells.
    Bumps,
    /// Red, green, blue and alpha, at the size of the largest image. One with no source is full.
    Mix([Option<Channel>; 4]),
}

/// A channel of one of the images, times `scale`, plus `bias`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Channel {
    pub image: usize,
    /// From 0 for red to 3 for alpha, or [`Channel::COVER`].
    pub index: usize,
    /// Whether the sRGB curve is undone first.
    pub is_srgb: bool,
    pub scale: f64,
    pub bias: f64,
}

impl Channel {
    /// An image's alpha, or its brightness if it is opaque.
    pub const COVER: usize = 4;

    pub const fn of(image: usize, index: usize) -> Option<Self> {
        Some(Self { image, index, is_srgb: false, scale: 1.0, bias: 0.0 })
    }
}

impl Recipe {
    pub const COLORS_AND_ALPHAS: Self = Self::Mix([
        Channel::of(0, 0),
        Channel::of(0, 1),
        Channel::of(0, 2),
        Channel::of(1, Channel::COVER),
    ]);

    /// There must be an image, and all that it names.
    pub fn apply(self, mut images: Vec<Image>) -> Image {
        match self {
            Self::Mix(channels) => mix(&images, channels),
            Self::Bumps if !holds_normals(&images[0]) => normals_from_heights(&images[0]),
            Self::Plain | Self::Bumps => images.swap_remove(0),
        }
    }
}

fn mix(images: &[Image], channels: [Option<Channel>; 4]) -> Image {
    let largest = |side: fn(&Image) -> u32| images.iter().map(side).max().unwrap_or(1);
    let (width, height) = (largest(Image::width), largest(Image::height));
    let sources = channels.map(|channel| {
        let Channel { image, index, is_srgb, scale, bias } = channel?;
        let image = &images[image];
        let index = if index == Channel::COVER && image.is_opaque() { 1 } else { index.min(3) };
        let decoded = |it: f64| if is_srgb { linear_from_srgb(it) } else { it };
        let levels: [u8; 256] =
            std::array::from_fn(|it| byte_from_unit(decoded(it as f64 / 255.0) * scale + bias));
        Some((image, index, levels))
    });
    Image::from_fn(width, height, |x, y| {
        sources.each_ref().map(|source| {
            source.as_ref().map_or(255, |(image, index, levels)| {
                let texel = image.pixel(x * image.width() / width, y * image.height() / height);
                levels[usize::from(texel[*index])]
            })
        })
    })
}

/// Whether an image is a normal map. Such normals mostly point along z, so the image is bluish.
fn holds_normals(image: &Image) -> bool {
    let lead = |[r, g, b, _]: &[u8; 4]| i64::from(*b) - i64::from(*r.max(g));
    image.pixels().iter().map(lead).sum::<i64>() > 16 * image.pixels().len() as i64
}

/// The height of white in a bump map, as a fraction of the image's side. No format defines it.
const BUMP_HEIGHT: f32 = 0.01;

fn normals_from_heights(image: &Image) -> Image {
    let (width, height) = (image.width(), image.height());
    let height_at =
        |x: u32, y: u32| f32::from(image.pixel(x % width, y % height)[1]) / 255.0 * BUMP_HEIGHT;
    Image::from_fn(width, height, |x, y| {
        let rightwards = (height_at(x + 1, y) - height_at(x + width - 1, y)) * width as f32;
        let upwards = (height_at(x, y + height - 1) - height_at(x, y + 1)) * height as f32;
        let normal = Vec3::new(-rightwards, -upwards, 2.0).normalize() * 0.5 + 0.5;
        normal.extend(1.0).to_array().map(|it| byte_from_unit(it.into()))
    })
}
