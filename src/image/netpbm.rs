//! PBM, PGM and PPM, as text (P1 to P3) or binary (P4 to P6). The `image` crate refuses the
//! comments that the netpbm tools allow among the samples, and inverts a PBM that it writes as
//! text.

use super::Image;
use super::checks::{check_size, damaged};
use crate::color::gray_of;
use crate::{Error, Result};

/// The first sRGB level with half of white's light.
const HALF_LIGHT: u8 = 188;

struct Reader<'a>(&'a [u8]);

impl Reader<'_> {
    fn take_while(&mut self, most: usize, wanted: impl Fn(u8) -> bool) -> &[u8] {
        let length = self.0.iter().take(most).take_while(|it| wanted(**it)).count();
        self.0.split_off(..length).unwrap_or_default()
    }

    /// Skips a comment, if one starts here, and then one byte of white space.
    fn skip_separator(&mut self) -> bool {
        if self.0.starts_with(b"#") {
            self.take_while(usize::MAX, |it| !b"\r\n".contains(&it));
        }
        !self.take_while(1, |it| char::from(it).is_whitespace()).is_empty()
    }

    fn number(&mut self, most_digits: usize) -> Result<u32> {
        while self.skip_separator() {}
        let digits = self.take_while(most_digits, |it| it.is_ascii_digit());
        let number = str::from_utf8(digits).ok().and_then(|it| it.parse().ok());
        number.ok_or_else(|| {
            damaged(format!("expected a number, {} bytes before the end", self.0.len()))
        })
    }

    fn bytes(&mut self, count: usize) -> Result<&[u8]> {
        self.0.split_off(..count).ok_or_else(|| damaged("the pixels end early"))
    }
}

/// `rest` is what follows the magic number.
pub(super) fn decode(magic: u8, rest: &[u8]) -> Result<Image> {
    let byte = |sample: u32, maximum: u32| ((255 * sample + maximum / 2) / maximum) as u8;
    let ([width, height], pixels) = read(magic, rest, byte)?;
    Image::new(width, height, pixels)
}

/// Whether its samples take more than a byte.
#[cfg(feature = "cli")]
pub(super) fn is_deep(magic: u8, rest: &[u8]) -> bool {
    let mut reader = Reader(rest);
    let [_, _, maximum] = [(); 3].map(|()| reader.number(usize::MAX));
    magic % 3 != 1 && maximum.is_ok_and(|it| it > 255)
}

/// The size and the pixels. `level` is given each sample, and the value of white.
pub(super) fn read<T>(
    magic: u8,
    rest: &[u8],
    level: impl Fn(u32, u32) -> T,
) -> Result<([u32; 2], Vec<[T; 4]>)> {
    let mut reader = Reader(rest);
    let (width, height) = (reader.number(usize::MAX)?, reader.number(usize::MAX)?);
    check_size(width, height)?;
    let (is_bitmap, channels) = (magic % 3 == 1, if magic.is_multiple_of(3) { 3 } else { 1 });
    let maximum = if is_bitmap { 1 } else { reader.number(usize::MAX)? };
    if !(1..=65_535).contains(&maximum) {
        return Err(Error::new(format!(
            "the maximum value must be from 1 to 65535, not {maximum}"
        )));
    }
    reader.skip_separator();

    let count = width as usize * channels;
    let mut pixels: Vec<[T; 4]> = Vec::new();
    for row in 0..height {
        let samples: Vec<u32> = match magic {
            1..=3 => {
                let digits = if is_bitmap { 1 } else { usize::MAX };
                (0..count).map(|_| reader.number(digits)).collect::<Result<_>>()?
            }
            4 => {
                let bytes = reader.bytes(count.div_ceil(8))?;
                (0..count).map(|x| (bytes[x / 8] >> (7 - x % 8) & 1).into()).collect()
            }
            _ => {
                let size = if maximum > 255 { 2 } else { 1 };
                let value =
                    |bytes: &[u8]| bytes.iter().fold(0, |high, low| high << 8 | u32::from(*low));
                reader.bytes(count * size)?.chunks(size).map(value).collect()
            }
        };
        if let Some(sample) = samples.iter().find(|it| **it > maximum) {
            return Err(damaged(format!("row {row} has {sample}, and the maximum is {maximum}")));
        }
        // In a PBM, 1 is black.
        let colors = samples.chunks(channels).map(|it| {
            [0, channels / 2, channels - 1].map(|channel| it[channel] ^ u32::from(is_bitmap))
        });
        pixels.extend(colors.map(|[r, g, b]| [r, g, b, maximum].map(|it| level(it, maximum))));
    }
    Ok(([width, height], pixels))
}

/// Colours are reduced to grey, and greys to black or white, by their luminance.
pub(super) fn encode(magic: u8, image: &Image) -> Vec<u8> {
    let maximum = if magic % 3 == 1 { "" } else { "255\n" };
    let mut bytes =
        format!("P{magic}\n{} {}\n{maximum}", image.width(), image.height()).into_bytes();
    for row in image.pixels().chunks(image.width().max(1) as usize) {
        let colors = row.iter().map(|&[r, g, b, _]| [r, g, b]);
        let samples: Vec<u8> = match magic % 3 {
            1 => colors.map(|it| u8::from(gray_of(it) < HALF_LIGHT)).collect(),
            2 => colors.map(gray_of).collect(),
            _ => colors.flatten().collect(),
        };
        match magic {
            // A line of text holds at most 70 characters.
            1..=3 => bytes.extend(samples.chunks(15).flat_map(|line| {
                (line.iter().map(u8::to_string).collect::<Vec<String>>().join(" ") + "\n")
                    .into_bytes()
            })),
            4 => bytes.extend(samples.chunks(8).map(|bits| {
                bits.iter().zip((0..8).rev()).map(|(bit, place)| bit << place).sum::<u8>()
            })),
            _ => bytes.extend(samples),
        }
    }
    bytes
}
