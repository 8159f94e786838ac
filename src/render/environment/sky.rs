//! Brings a panorama into a display's range, as a lit surface is, to be drawn behind a scene.

use bytemuck::Zeroable;
use rayon::prelude::*;
use samepix_stages::features::{EXPOSED, NEUTRAL, bits_if};
use samepix_stages::lanes::V3;
use samepix_stages::params::MaterialParams;
use samepix_stages::resolve::encode;
use samepix_stages::shade::tone_map;

use crate::image::LightImage;
use crate::scene::Settings;
use crate::{Image, Mipmaps, Result, Texture, Tone, Wrap};

const LARGEST: [usize; 2] = [8192, 4096];

pub(super) fn texture(image: &LightImage, view: &Settings) -> Result<Texture> {
    let size = [0, 1].map(|axis| image.size[axis].min(LARGEST[axis]));
    let smaller = (size != image.size).then(|| image.resized(size));
    let material = MaterialParams {
        exposure: libm::exp2(view.exposure) as f32,
        flags: EXPOSED | bits_if(view.tone == Tone::Neutral, NEUTRAL),
        ..Zeroable::zeroed()
    };
    let texels = smaller.as_ref().unwrap_or(image).pixels.par_iter().map(|light| {
        let V3 { x, y, z } = tone_map::<f32>(&material, light.to_array().into());
        let [r, g, b] = [x, y, z].map(|it| (encode(it.max(0.0)) * 255.0 + 0.5) as u8);
        [r, g, b, 255]
    });
    let texture = Texture::new(&Image::new(size[0] as u32, size[1] as u32, texels.collect())?)?;
    // Near a pole the rows are stretched so far that mipmaps would blur them.
    Ok(Texture { wrap: [Wrap::Repeat, Wrap::Clamp], mipmaps: Mipmaps::None, ..texture })
}
