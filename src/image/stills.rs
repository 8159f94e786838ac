//! All that an image file holds, for comparing two: every frame or page, with every bit.

use std::borrow::Cow;
use std::io::Cursor;

use image::codecs::{gif::GifDecoder, png::PngDecoder};
use image::{AnimationDecoder, Frames, ImageDecoder, ImageFormat, ImageReader};
use jpeg_decoder::PixelFormat;

use super::checks::damaged;
use super::decode::{decode, refused, with_own_samples};
use super::{Image, netpbm, tiff};
use crate::error::{bail, guarded};
use crate::limits::MAX_FRAMES;
use crate::{Error, Result};

/// One frame or page.
#[derive(Default)]
pub(crate) struct Still {
    pub image: Image,
    /// Its channels as shares of white, if bytes cannot hold them.
    exact: Option<Vec<[f32; 4]>>,
}

type Stills<'a> = Box<dyn Iterator<Item = Result<Still>> + 'a>;

impl Still {
    /// The first of a file.
    pub fn decode(bytes: &[u8]) -> Result<Self> {
        Ok(Self { image: decode(bytes)?, exact: guarded(|| deep_pixels(bytes))? })
    }

    /// The others of a file whose first has been decoded, one at a time.
    pub fn later(bytes: &[u8]) -> Result<impl Iterator<Item = Result<Self>>> {
        let (mut stills, mut count) = (guarded(|| later_stills(bytes))?, 0);
        let mut next = move || {
            let still = stills.next().transpose()?;
            count += 1;
            if still.is_some() && count >= MAX_FRAMES {
                bail!(Limit, "an animation has at most {MAX_FRAMES} frames");
            }
            Ok(still)
        };
        Ok(std::iter::from_fn(move || guarded(&mut next).transpose()))
    }

    pub fn is_deep(&self) -> bool {
        self.exact.is_some()
    }

    /// A pixel's channels as shares of white. What is wholly transparent has no colour.
    pub fn shares(&self, index: usize) -> [f32; 4] {
        let of_bytes = || self.image.pixels[index].map(|it| f32::from(it) / 255.0);
        let pixel = self.exact.as_ref().map_or_else(of_bytes, |it| it[index]);
        if pixel[3] == 0.0 { [0.0; 4] } else { pixel }
    }
}

fn later_stills(bytes: &[u8]) -> Result<Stills<'_>> {
    let file = Cursor::new(bytes);
    Ok(match image::guess_format(bytes) {
        Ok(ImageFormat::Gif) => after(1, GifDecoder::new(file).map_err(refused)?.into_frames()),
        Ok(ImageFormat::Png) => {
            let reader = png::Decoder::new(file.clone()).read_info().map_err(damaged)?;
            if reader.info().animation_control.is_none() {
                return Ok(Box::new(std::iter::empty()));
            }
            // The picture for programs that know no animation need not be a frame of it.
            let seen = usize::from(reader.info().frame_control.is_some());
            after(
                seen,
                PngDecoder::new(file).and_then(PngDecoder::apng).map_err(refused)?.into_frames(),
            )
        }
        #[cfg(feature = "webp")]
        Ok(ImageFormat::WebP) => {
            let decoder = image::codecs::webp::WebPDecoder::new(file).map_err(refused)?;
            if decoder.has_animation() {
                after(1, decoder.into_frames())
            } else {
                Box::new(std::iter::empty())
            }
        }
        Ok(ImageFormat::Tiff) => {
            let mut relabelled = Cow::Borrowed(bytes);
            Box::new(tiff::later_pages(bytes).map(move |start| {
                relabelled.to_mut()[4..8].copy_from_slice(&start);
                Still::decode(&relabelled)
            }))
        }
        _ => Box::new(std::iter::empty()),
    })
}

/// The frames but the first `seen`. A failure among those still counts.
fn after(seen: usize, frames: Frames<'_>) -> Stills<'_> {
    let wanted = frames.enumerate().filter(move |(index, it)| *index >= seen || it.is_err());
    Box::new(wanted.map(|(_, frame)| {
        let buffer = frame.map_err(refused)?.into_buffer();
        let image = Image::new(buffer.width(), buffer.height(), buffer.as_chunks().0.to_vec())?;
        Ok::<Still, Error>(Still { image, exact: None })
    }))
}

/// `None` if the file has only a byte for each channel.
fn deep_pixels(bytes: &[u8]) -> Result<Option<Vec<[f32; 4]>>> {
    if let [b'P', digit @ b'1'..=b'6', rest @ ..] = bytes {
        let read =
            || netpbm::read(digit - b'0', rest, |sample, white| sample as f32 / white as f32);
        return netpbm::is_deep(digit - b'0', rest).then(|| Ok(read()?.1)).transpose();
    }
    match image::guess_format(bytes) {
        Ok(format @ (ImageFormat::Png | ImageFormat::Tiff)) => {
            let decoder = ImageReader::with_format(Cursor::new(bytes), format).into_decoder();
            // A TIFF with a palette has no decoder.
            let Ok(color) = decoder.map(|it| it.color_type()) else { return Ok(None) };
            let (channels, size) = (color.channel_count(), color.bytes_per_pixel());
            let decoded = (size > channels).then(|| with_own_samples(bytes, format)).transpose()?;
            Ok(decoded
                .map(|it| shares_of(it.as_bytes(), channels.into(), (size / channels).into())))
        }
        Ok(ImageFormat::Jpeg) => {
            let mut decoder = jpeg_decoder::Decoder::new(bytes);
            decoder.read_info().map_err(damaged)?;
            let is_deep = decoder.info().is_some_and(|it| it.pixel_format == PixelFormat::L16);
            let samples = is_deep.then(|| decoder.decode().map_err(damaged)).transpose()?;
            Ok(samples.map(|it| shares_of(&it, 1, 2)))
        }
        _ => Ok(None),
    }
}

/// `samples` are grey or RGB, with or without alpha. Each has `size` bytes: 2, or 4 for a float.
fn shares_of(samples: &[u8], channels: usize, size: usize) -> Vec<[f32; 4]> {
    let pixels = samples.chunks_exact(channels * size).map(|pixel| {
        let share = |channel: usize| match pixel[channel * size..][..size] {
            [a, b, c, d] => f32::from_ne_bytes([a, b, c, d]),
            ref two => f32::from(u16::from_ne_bytes([two[0], two[1]])) / 65_535.0,
        };
        let [r, g, b] = if channels < 3 { [share(0); 3] } else { [0, 1, 2].map(share) };
        [r, g, b, if channels.is_multiple_of(2) { share(channels - 1) } else { 1.0 }]
    });
    pixels.collect()
}
