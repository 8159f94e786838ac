//! The bytes of the image files that samepix writes.

use std::borrow::Cow;
use std::io::{Cursor, Write};
use std::path::Path;

use image::codecs::jpeg::JpegEncoder;
use image::{ExtendedColorType, ImageFormat};

use super::{Image, VERSION_KEYWORD, netpbm};
use crate::error::bail;
use crate::{Dither, Error, Gamma, PICTURE_VERSION, Palette, Result, input};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Png,
    Gif,
    /// With its magic number: P1 to P3 are text, and P4 to P6 the same in binary.
    Netpbm(u8),
    Jpeg,
    Other(ImageFormat),
}

const JPEG_QUALITY: u8 = 92;

impl Format {
    /// The format that a file name asks for. Standard output takes a PNG.
    pub fn of(path: &Path) -> Result<Self> {
        let named = Self::named(&path.extension().unwrap_or_default().to_string_lossy());
        named.or(input::is_standard_stream(path).then_some(Self::Png)).ok_or_else(|| {
            Error::new(
                "the name must end in .png, .gif, .ppm, .pgm, .pbm, .jpg, .bmp, .tga or .tif",
            )
            .in_file(path)
        })
    }

    pub fn named(extension: &str) -> Option<Self> {
        Some(match extension.to_lowercase().as_str() {
            "png" => Self::Png,
            "gif" => Self::Gif,
            "pbm" => Self::Netpbm(4),
            "pgm" => Self::Netpbm(5),
            "ppm" | "pnm" => Self::Netpbm(6),
            "jpg" | "jpeg" => Self::Jpeg,
            "bmp" => Self::Other(ImageFormat::Bmp),
            "tga" => Self::Other(ImageFormat::Tga),
            "tif" | "tiff" => Self::Other(ImageFormat::Tiff),
            _ => return None,
        })
    }

    pub fn encode(self, image: &Image) -> Result<Vec<u8>> {
        let (width, height) = (image.width(), image.height());
        let mut out: Cursor<Vec<u8>> = Cursor::default();
        match self {
            Self::Png => return png(image).map_err(Error::new),
            Self::Gif => gif(&mut out, [width, height], 1, [Ok(image.clone())].into_iter())?,
            Self::Jpeg | Self::Netpbm(_) if !image.is_opaque() => {
                let name = match self {
                    Self::Netpbm(magic) => ["PPM", "PBM", "PGM"][usize::from(magic % 3)],
                    _ => "JPEG",
                };
                bail!("{name} cannot hold transparency; write a .png instead")
            }
            Self::Netpbm(magic) => return Ok(netpbm::encode(magic, image)),
            Self::Jpeg => JpegEncoder::new_with_quality(&mut out, JPEG_QUALITY)
                .encode(&without_alpha(image), width, height, ExtendedColorType::Rgb8)
                .map_err(Error::new)?,
            Self::Other(format) => {
                let (color, data): (ExtendedColorType, Cow<[u8]>) = if image.is_opaque() {
                    (ExtendedColorType::Rgb8, without_alpha(image).into())
                } else {
                    (ExtendedColorType::Rgba8, image.pixels().as_flattened().into())
                };
                image::write_buffer_with_format(&mut out, &data, width, height, color, format)
                    .map_err(Error::new)?
            }
        }
        Ok(out.into_inner())
    }
}

fn without_alpha(image: &Image) -> Vec<u8> {
    let pixels: Vec<[u8; 3]> = image.pixels().iter().map(|&[r, g, b, _]| [r, g, b]).collect();
    pixels.into_flattened()
}

fn png(image: &Image) -> std::result::Result<Vec<u8>, png::EncodingError> {
    let (color, data): (png::ColorType, Cow<[u8]>) = if image.is_opaque() {
        (png::ColorType::Rgb, without_alpha(image).into())
    } else {
        (png::ColorType::Rgba, image.pixels().as_flattened().into())
    };
    png_of([image.width(), image.height()], (color, png::BitDepth::Eight), &data, None)
}

/// A PNG of 16-bit grey, with a `note` as a keyword and its text.
#[cfg(feature = "cli")]
pub(crate) fn deep_grey_png(size: [u32; 2], levels: &[u16], note: (&str, &str)) -> Result<Vec<u8>> {
    let data: Vec<u8> = levels.iter().flat_map(|it| it.to_be_bytes()).collect();
    png_of(size, (png::ColorType::Grayscale, png::BitDepth::Sixteen), &data, Some(note))
        .map_err(Error::new)
}

fn png_of(
    [width, height]: [u32; 2],
    (color, depth): (png::ColorType, png::BitDepth),
    data: &[u8],
    note: Option<(&str, &str)>,
) -> std::result::Result<Vec<u8>, png::EncodingError> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width, height);
    encoder.set_color(color);
    encoder.set_depth(depth);
    encoder.set_compression(png::Compression::Fast);
    for (keyword, text) in
        [(VERSION_KEYWORD, &*PICTURE_VERSION.to_string())].into_iter().chain(note)
    {
        encoder.add_text_chunk(keyword.into(), text.into())?;
    }
    let mut writer = encoder.write_header()?;
    writer.write_image_data(data)?;
    writer.finish()?;
    Ok(bytes)
}

/// The colours that suit an image and fit in a GIF, where transparency takes one of the 256.
pub(crate) fn gif_palette(image: &Image) -> Result<Palette> {
    Palette::fitted(image, 255 + usize::from(image.is_opaque()))
}

/// A frame keeps its exact colours if they fit. Its alpha becomes on or off.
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
        let mut image = image?;
        let snap = |pixel: &mut [u8; 4]| {
            *pixel = if pixel[3] < 128 { [0; 4] } else { [pixel[0], pixel[1], pixel[2], 255] }
        };
        image.pixels_mut().iter_mut().for_each(snap);
        let mut image = image.dithered(Dither::None, &gif_palette(&image)?, Gamma::None);
        image.pixels_mut().iter_mut().for_each(snap);
        let pixels = image.pixels_mut();
        let mut frame = gif::Frame::from_rgba_speed(width, height, pixels.as_flattened_mut(), 10);
        (frame.delay, frame.dispose) =
            ((hundredths(index + 1) - hundredths(index)) as u16, gif::DisposalMethod::Background);
        encoder.write_frame(&frame).map_err(Error::new)?;
    }
    encoder.into_inner().map(drop).map_err(Error::new)
}
