//! The bytes of the image files that samepix writes.

use std::borrow::Cow;
use std::path::Path;

use super::Image;
use crate::{Error, PICTURE_VERSION, Result};

/// Of the one text chunk in a PNG. Nothing in the file varies between runs or machines.
pub(super) const VERSION_KEYWORD: &str = "samepix picture version";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Png,
    Ppm,
}

impl Format {
    /// The format that a file name asks for.
    pub fn of(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match extension.as_str() {
            "png" => Ok(Self::Png),
            "ppm" => Ok(Self::Ppm),
            _ => Err(Error::new("the name must end in .png or .ppm").in_file(path)),
        }
    }

    pub fn encode(self, image: &Image) -> Result<Vec<u8>> {
        match self {
            Self::Png => png(image).map_err(Error::new),
            Self::Ppm if image.is_opaque() => Ok(ppm(image)),
            Self::Ppm => Err(Error::new("PPM cannot hold transparency; write a .png instead")),
        }
    }
}

fn without_alpha(image: &Image) -> Vec<u8> {
    let pixels: Vec<[u8; 3]> = image.pixels().iter().map(|&[r, g, b, _]| [r, g, b]).collect();
    pixels.into_flattened()
}

fn ppm(image: &Image) -> Vec<u8> {
    let header = format!("P6\n{} {}\n255\n", image.width(), image.height());
    [header.as_bytes(), &without_alpha(image)].concat()
}

fn png(image: &Image) -> std::result::Result<Vec<u8>, png::EncodingError> {
    let (color, data): (png::ColorType, Cow<[u8]>) = if image.is_opaque() {
        (png::ColorType::Rgb, without_alpha(image).into())
    } else {
        (png::ColorType::Rgba, image.pixels().as_flattened().into())
    };
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, image.width(), image.height());
    encoder.set_color(color);
    encoder.set_compression(png::Compression::Fast);
    encoder.add_text_chunk(VERSION_KEYWORD.into(), PICTURE_VERSION.to_string())?;
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&data)?;
    writer.finish()?;
    Ok(bytes)
}
