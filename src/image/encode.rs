//! The bytes of the image files that samepix writes.

use std::borrow::Cow;
use std::io::Write;
use std::path::Path;

use super::Image;
use crate::{Error, PICTURE_VERSION, Result};

/// Of the one text chunk in a PNG. Nothing in the file varies between runs or machines.
pub(super) const VERSION_KEYWORD: &str = "samepix picture version";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Png,
    Ppm,
    Gif,
}

impl Format {
    /// The format that a file name asks for.
    pub fn of(path: &Path) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match extension.as_str() {
            "png" => Ok(Self::Png),
            "ppm" => Ok(Self::Ppm),
            "gif" => Ok(Self::Gif),
            _ => Err(Error::new("the name must end in .png, .ppm or .gif").in_file(path)),
        }
    }

    pub fn encode(self, image: &Image) -> Result<Vec<u8>> {
        match self {
            Self::Png => png(image).map_err(Error::new),
            Self::Gif => {
                let mut bytes: Vec<u8> = Vec::new();
                gif(&mut bytes, [image.width(), image.height()], 1, [Ok(image.clone())].into_iter())
                    .map(|()| bytes)
            }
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

/// A frame keeps its exact colours if it has at most 256. Its alpha becomes on or off.
pub(super) fn gif(
    out: &mut dyn Write,
    size: [u32; 2],
    frames_a_second: u16,
    frames: impl Iterator<Item = Result<Image>>,
) -> Result<()> {
    let [width, height] = size
        .map(u16::try_from)
        .map(|side| side.map_err(|_| Error::new("a GIF has at most 65535 pixels a side")));
    let (width, height) = (width?, height?);
    let mut encoder = gif::Encoder::new(out, width, height, &[]).map_err(Error::new)?;
    encoder.set_repeat(gif::Repeat::Infinite).map_err(Error::new)?;
    // Delays are in whole hundredths of a second, so each makes up for the rounding of the last.
    let hundredths = |index: u32| index * 100 / u32::from(frames_a_second);
    for (image, index) in frames.zip(0..) {
        let mut pixels: Vec<[u8; 4]> = image?
            .pixels()
            .iter()
            .map(|&[r, g, b, alpha]| if alpha < 128 { [0; 4] } else { [r, g, b, 255] })
            .collect();
        let mut frame = gif::Frame::from_rgba_speed(width, height, pixels.as_flattened_mut(), 10);
        (frame.delay, frame.dispose) =
            ((hundredths(index + 1) - hundredths(index)) as u16, gif::DisposalMethod::Background);
        encoder.write_frame(&frame).map_err(Error::new)?;
    }
    encoder.into_inner().map(drop).map_err(Error::new)
}
