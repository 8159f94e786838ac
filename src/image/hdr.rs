//! Images of light with no upper bound: Radiance and OpenEXR files.

use std::io::Cursor;

use exr::prelude::{Compression, MetaData, ReadChannels, ReadLayers, Vec2};
use glam::{Vec3, Vec4};
use rayon::prelude::*;

use super::checks::{check_promise, damaged};
use super::decode;
use super::radiance::Header;
use crate::color::linear_from_srgb;
use crate::error::{bail, guarded};
use crate::limits::MAX_DECODED_BYTES;
use crate::{Error, Result};

/// The largest value kept: far above the sun in any panorama, and far from overflowing a sum.
const BRIGHTEST: f32 = 1e9;

pub(super) const RADIANCE_MARK: &[u8] = b"#?";
pub(super) const OPEN_EXR_MARK: &[u8] = &[0x76, 0x2f, 0x31, 0x01];

/// Linear light, row by row from the top. No value is negative.
#[derive(Clone)]
pub(crate) struct LightImage {
    pub size: [usize; 2],
    pub pixels: Vec<Vec3>,
}

impl LightImage {
    /// An image that is neither Radiance nor OpenEXR is taken as sRGB, with white as 1.
    pub fn decode(bytes: &[u8]) -> Result<Self> {
        let image = guarded(|| match bytes {
            _ if bytes.starts_with(RADIANCE_MARK) => radiance(bytes),
            _ if bytes.starts_with(OPEN_EXR_MARK) => {
                open_exr(bytes, Vec4::truncate).map(|(size, pixels)| Self { size, pixels })
            }
            _ => ordinary(bytes).map_err(|cause| cause.within("not Radiance or OpenEXR")),
        });
        image.map(Self::bounded)
    }

    pub fn bounded(mut self) -> Self {
        // The comparison also turns NaN into zero.
        let usable = |it: f32| if it > 0.0 { it.min(BRIGHTEST) } else { 0.0 };
        self.pixels.par_iter_mut().for_each(|it| *it = it.map(usable));
        self
    }

    pub fn from_fn(
        [width, height]: [usize; 2],
        light: impl Fn(usize, usize) -> Vec3 + Sync,
    ) -> Self {
        let mut pixels = vec![Vec3::ZERO; width * height];
        pixels.par_chunks_mut(width).enumerate().for_each(|(y, row)| {
            row.iter_mut().enumerate().for_each(|(x, pixel)| *pixel = light(x, y));
        });
        Self { size: [width, height], pixels }
    }

    pub fn pixel(&self, x: usize, y: usize) -> Vec3 {
        self.pixels[y * self.size[0] + x]
    }

    /// Each new pixel is the mean of the area that it covers, so not even a tiny sun is lost.
    pub fn resized(&self, size: [usize; 2]) -> Self {
        let [columns, rows] = [0, 1].map(|axis| overlaps(self.size[axis], size[axis]));
        Self::from_fn(size, |x, y| {
            let row_sum = |row: usize| -> Vec3 {
                columns[x].iter().map(|&(column, share)| self.pixel(column, row) * share).sum()
            };
            rows[y].iter().map(|&(row, share)| row_sum(row) * share).sum()
        })
    }
}

/// For each of `new` cells along a side, the `old` cells that it overlaps, each with the fraction
/// of the new cell that it covers.
fn overlaps(old: usize, new: usize) -> Vec<Vec<(usize, f32)>> {
    let of_cell = |cell: usize| {
        let (start, end) = (cell * old, (cell + 1) * old);
        let share = |it: usize| (end.min((it + 1) * new) - start.max(it * new)) as f32 / old as f32;
        (start / new..end.div_ceil(new)).map(|it| (it, share(it))).collect()
    };
    (0..new).map(of_cell).collect()
}

fn checked([width, height]: [usize; 2], bytes: &[u8]) -> Result<[usize; 2]> {
    let side = |it: usize| u32::try_from(it).unwrap_or(u32::MAX);
    // Deflate compresses by at most 1032 to 1.
    check_promise(side(width), side(height), bytes, 1032)?;
    if (width * height * size_of::<Vec3>()) as u64 > MAX_DECODED_BYTES {
        bail!(
            Limit,
            "an image decodes to at most {MAX_DECODED_BYTES} bytes, and this is {width}x{height}"
        );
    }
    Ok([width, height])
}

pub(super) fn radiance(bytes: &[u8]) -> Result<LightImage> {
    let header = Header::parse(bytes)?;
    Ok(LightImage { size: checked(header.size(), bytes)?, pixels: header.pixels()? })
}

/// Its size, and what `convert` makes of each pixel's colour and alpha.
pub(super) fn open_exr<T: Clone + Default>(
    bytes: &[u8],
    convert: impl Fn(Vec4) -> T + 'static,
) -> Result<([usize; 2], Vec<T>)> {
    for header in MetaData::read_from_buffered(bytes, false).map_err(damaged)?.headers {
        checked([header.layer_size.0, header.layer_size.1], bytes)?;
        // The DWA decoder uses the platform's powers and cosines, which vary between machines.
        if matches!(header.compression, Compression::DWAA(_) | Compression::DWAB(_)) {
            bail!(
                "DWA compression does not decode to the same bits everywhere; save it with ZIP or PIZ"
            );
        }
    }
    let blank = |Vec2(width, height): Vec2<usize>, _: &_| {
        ([width, height], vec![T::default(); width * height])
    };
    let set = move |(size, pixels): &mut ([usize; 2], Vec<T>),
                    Vec2(x, y): Vec2<usize>,
                    rgba: (f32, f32, f32, f32)| {
        pixels[y * size[0] + x] = convert(rgba.into());
    };
    let reader = exr::prelude::read().no_deep_data().largest_resolution_level();
    let reader = reader.rgba_channels(blank, set).first_valid_layer().all_attributes();
    match reader.from_buffered(Cursor::new(bytes)) {
        Ok(image) => Ok(image.layer_data.channel_data.pixels),
        Err(exr::error::Error::NotSupported(what)) => {
            Err(Error::new(format!("this kind of OpenEXR is not supported: {what}")))
        }
        Err(cause) => Err(damaged(cause)),
    }
}

fn ordinary(bytes: &[u8]) -> Result<LightImage> {
    let image = decode(bytes)?;
    let size = checked([image.width() as usize, image.height() as usize], bytes)?;
    let light: [f32; 256] = std::array::from_fn(|it| linear_from_srgb(it as f64 / 255.0) as f32);
    let pixels =
        image.pixels().iter().map(|&[r, g, b, _]| [r, g, b].map(|it| light[usize::from(it)]));
    Ok(LightImage { size, pixels: pixels.map(Vec3::from).collect() })
}
