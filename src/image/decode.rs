//! Reading image files, to the same pixels on every machine.

use std::io::Cursor;

use image::{DynamicImage, ImageError, ImageFormat, ImageReader};
use jpeg_decoder::PixelFormat;

use super::checks::{
    DEFLATED_PIXELS_A_BYTE, check_promise, check_size, check_tight_promise, damaged,
};
use super::tiff::split_palette;
use super::{Image, ktx2, netpbm};
use crate::error::{bail, guarded};
use crate::limits::MAX_DECODED_BYTES;
use crate::{Error, Result};

/// Decodes PNG, JPEG, BMP, GIF, netpbm, TIFF, TGA, WebP or KTX2, told apart by content.
pub(crate) fn decode(bytes: &[u8]) -> Result<Image> {
    guarded(|| decode_any(bytes))
}

fn decode_any(bytes: &[u8]) -> Result<Image> {
    if bytes.is_empty() {
        bail!("the file is empty");
    }
    if let [b'P', digit @ b'1'..=b'6', rest @ ..] = bytes {
        return netpbm::decode(digit - b'0', rest);
    }
    if ktx2::size_of(bytes).is_some() {
        return ktx2::decode(bytes);
    }
    match image::guess_format(bytes) {
        Ok(ImageFormat::WebP) if !cfg!(feature = "webp") => Err(Error::not_built("WebP", "webp")),
        Ok(ImageFormat::Jpeg) => jpeg(bytes),
        Ok(ImageFormat::Tiff) if let Some((gray_file, colors)) = split_palette(bytes) => {
            let mut image = other(&gray_file, ImageFormat::Tiff)?;
            image.pixels_mut().iter_mut().for_each(|it| *it = colors[usize::from(it[0])]);
            Ok(image)
        }
        Ok(format) if format.reading_enabled() && format != ImageFormat::Hdr => {
            other(bytes, format)
        }
        // TGA has no signature, and some of its headers look like an icon's.
        Ok(ImageFormat::Ico) | Err(_) => other(bytes, ImageFormat::Tga).map_err(|_| {
            Error::new("not a PNG, JPEG, BMP, GIF, netpbm, TIFF, WebP, KTX2 or whole TGA image")
        }),
        Ok(format) => bail!("{format:?} images are not supported; convert it to PNG"),
    }
}

/// The width and height in an image file's header, if they are within the limit.
pub(crate) fn size_of(bytes: &[u8]) -> Option<[u32; 2]> {
    let read = || {
        let format = image::guess_format(bytes).ok().filter(|it| *it != ImageFormat::Ico);
        if format == Some(ImageFormat::Jpeg) {
            let mut decoder = jpeg_decoder::Decoder::new(bytes);
            decoder.read_info().ok()?;
            return decoder.info().map(|it| [it.width, it.height].map(u32::from));
        }
        let reader =
            ImageReader::with_format(Cursor::new(bytes), format.unwrap_or(ImageFormat::Tga));
        reader.into_dimensions().ok().map(<[u32; 2]>::from)
    };
    let size = ktx2::size_of(bytes).or_else(|| guarded(|| Ok(read())).ok()?);
    size.filter(|&[width, height]| check_size(width, height).is_ok())
}

/// The picture version that a PNG file records, if samepix wrote it.
pub(crate) fn picture_version(bytes: &[u8]) -> Option<u32> {
    let reader = png::Decoder::new(Cursor::new(bytes)).read_info().ok()?;
    let chunks = &reader.info().uncompressed_latin1_text;
    chunks.iter().find(|it| it.keyword == super::VERSION_KEYWORD)?.text.parse().ok()
}

pub(super) fn refused(error: ImageError) -> Error {
    match error {
        ImageError::Unsupported(cause) => {
            Error::new(format!("this kind of image is not supported: {cause}"))
                .of_kind(crate::ErrorKind::Unsupported)
        }
        ImageError::Limits(_) => {
            Error::new(format!("an image decodes to at most {MAX_DECODED_BYTES} bytes"))
                .of_kind(crate::ErrorKind::Limit)
        }
        other => damaged(other),
    }
}

fn other(bytes: &[u8], format: ImageFormat) -> Result<Image> {
    let decoded = with_own_samples(bytes, format)?;
    let (width, height, rgba) =
        (decoded.width(), decoded.height(), decoded.into_rgba8().into_raw());
    let pixels = bytemuck::try_cast_vec(rgba).unwrap_or_else(|(_, it)| it.as_chunks().0.to_vec());
    Image::new(width, height, pixels)
}

pub(super) fn with_own_samples(bytes: &[u8], format: ImageFormat) -> Result<DynamicImage> {
    let reader = || ImageReader::with_format(Cursor::new(bytes), format);
    let (width, height) = reader().into_dimensions().map_err(refused)?;
    match format {
        ImageFormat::WebP => check_tight_promise(width, height, bytes)?,
        _ => check_promise(width, height, bytes, DEFLATED_PIXELS_A_BYTE)?,
    }
    let (mut reader, mut limits) = (reader(), image::Limits::default());
    limits.max_alloc = Some(MAX_DECODED_BYTES + (1 << 24));
    reader.limits(limits);
    reader.decode().map_err(refused)
}

/// The samples of a JPEG that lacks only its last mark. One that lacks some of its pixels would
/// decode too, but differently with other bits before the mark.
fn without_end_mark(bytes: &[u8]) -> Option<Vec<u8>> {
    let bytes = bytes.strip_suffix(b"\xff").unwrap_or(bytes);
    let decode = |filler: &[u8]| {
        jpeg_decoder::Decoder::new(&[bytes, filler, b"\xff\xd9"].concat()[..]).decode().ok()
    };
    decode(&[]).filter(|samples| decode(&[0xaa; 2]).as_ref() == Some(samples))
}

// The `image` crate's own JPEG decoder rounds differently with each instruction set.
fn jpeg(bytes: &[u8]) -> Result<Image> {
    let mut decoder = jpeg_decoder::Decoder::new(bytes);
    decoder.read_info().map_err(damaged)?;
    let info = decoder.info().ok_or_else(|| damaged("no header"))?;
    let (width, height) = (u32::from(info.width), u32::from(info.height));
    // Each block of 64 pixels takes a bit at least.
    check_promise(width, height, bytes, 64 * 8)?;
    let data = decoder.decode().or_else(|it| without_end_mark(bytes).ok_or_else(|| damaged(it)))?;
    // Nearly all are, and a loop of their own is much quicker.
    if info.pixel_format == PixelFormat::RGB24 {
        let pixels = data.as_chunks().0.iter().map(|&[r, g, b]| [r, g, b, 255]);
        return Image::new(width, height, pixels.collect());
    }
    let pixels = data.chunks_exact(info.pixel_format.pixel_bytes());
    let gray = |level: u8| [level, level, level, 255];
    let ink = |color: u8, key: u8| ((255 - u32::from(color)) * (255 - u32::from(key)) / 255) as u8;
    let pixels = pixels.map(|it| match info.pixel_format {
        PixelFormat::L8 => gray(it[0]),
        PixelFormat::L16 => gray((u16::from_ne_bytes([it[0], it[1]]) >> 8) as u8),
        PixelFormat::RGB24 => [it[0], it[1], it[2], 255],
        PixelFormat::CMYK32 => [ink(it[0], it[3]), ink(it[1], it[3]), ink(it[2], it[3]), 255],
    });
    Image::new(width, height, pixels.collect())
}
