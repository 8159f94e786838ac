//! Pictures in memory, and their files.

mod checks;
mod checksums;
mod decode;
mod difference;
mod dither;
mod encode;
mod hdr;
mod jpeg;
mod ktx2;
#[cfg(feature = "cli")]
mod movie;
mod netpbm;
mod palette;
mod radiance;
#[cfg(feature = "cli")]
mod stills;
mod texture;
mod tiff;
#[cfg(feature = "cli")]
mod video;

use std::borrow::Cow;
use std::fmt;
use std::path::Path;

use sha2::{Digest, Sha256};

pub use self::palette::Palette;
use crate::error::bail;
use crate::{Result, input, output};
pub(crate) use decode::{decode, is_stamped, picture_version};
pub use difference::Difference;
#[cfg(feature = "cli")]
pub(crate) use difference::color_of_gap;
pub(crate) use difference::{gap, highlight};
pub use dither::Dither;
pub(crate) use encode::Format;
#[cfg(feature = "cli")]
pub(crate) use encode::{deep_grey_png, gif_palette};
pub(crate) use hdr::LightImage;
pub(crate) use texture::{decode_texture, size_of};
#[cfg(feature = "cli")]
pub(crate) use {movie::write_movie, stills::Still, video::Video};

/// The version of the pixels that the exact backends draw. Every PNG that samepix writes has it.
///
/// It rises only when a release corrects a wrong result, and then goldens may need recording again.
pub const PICTURE_VERSION: u32 = 3;

/// The keyword of the text chunk in a PNG. Nothing in the file varies between runs or machines.
const VERSION_KEYWORD: &str = "samepix picture version";

/// A picture: rows of red, green, blue and alpha bytes from the top left, with straight alpha.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Image {
    width: u32,
    height: u32,
    pixels: Vec<[u8; 4]>,
}

impl Image {
    /// A picture from its pixels, row by row. Fails unless there are `width * height` of them.
    pub fn new(width: u32, height: u32, pixels: Vec<[u8; 4]>) -> Result<Self> {
        if u64::from(width) * u64::from(height) != pixels.len() as u64 {
            bail!("{} pixels do not make a picture of {width}x{height}", pixels.len());
        }
        Ok(Self { width, height, pixels })
    }

    /// A picture whose pixel at column `x` and row `y` is `pixel(x, y)`.
    pub fn from_fn(width: u32, height: u32, mut pixel: impl FnMut(u32, u32) -> [u8; 4]) -> Self {
        let places = (0..height).flat_map(|y| (0..width).map(move |x| (x, y)));
        Self { width, height, pixels: places.map(|(x, y)| pixel(x, y)).collect() }
    }

    pub(crate) fn blank(width: u32, height: u32) -> Self {
        Self { width, height, pixels: vec![[0; 4]; width as usize * height as usize] }
    }

    /// Reads an image file, whose format is found from its content.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        decode(&input::read(path)?).map_err(|error| error.in_file(path))
    }

    /// Writes PNG, GIF, netpbm, JPEG, BMP, TGA or TIFF, as the name asks. An existing file is
    /// replaced only by a complete one.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        self.save_as(Format::of(path)?, path)
    }

    pub(crate) fn save_as(&self, format: Format, path: &Path) -> Result<()> {
        let bytes = format.encode(self).map_err(|error| error.in_file(path))?;
        output::write_atomically(path, &bytes)
    }

    /// The number of columns.
    pub fn width(&self) -> u32 {
        self.width
    }

    /// The number of rows.
    pub fn height(&self) -> u32 {
        self.height
    }

    /// Every pixel, row by row.
    pub fn pixels(&self) -> &[[u8; 4]] {
        &self.pixels
    }

    /// Takes the pixels, row by row, with no copy. `into_flattened` makes plain bytes of them.
    pub fn into_pixels(self) -> Vec<[u8; 4]> {
        self.pixels
    }

    pub(crate) fn pixels_mut(&mut self) -> &mut [[u8; 4]] {
        &mut self.pixels
    }

    /// The pixel at column `x` and row `y`.
    ///
    /// # Panics
    ///
    /// If the place is outside the picture.
    pub fn pixel(&self, x: u32, y: u32) -> [u8; 4] {
        assert!(x < self.width && y < self.height, "{x},{y} is outside the picture");
        self.pixels[y as usize * self.width as usize + x as usize]
    }

    /// Sixteen hex digits that identify the picture: the start of the SHA-256 of its width and
    /// height (little-endian) and its pixels.
    pub fn hash(&self) -> String {
        let digest = Sha256::new()
            .chain_update(self.width.to_le_bytes())
            .chain_update(self.height.to_le_bytes())
            .chain_update(self.pixels.as_flattened())
            .finalize();
        digest[..8].iter().map(|byte| format!("{byte:02x}")).collect()
    }

    /// Copies `tile` into it, with its top left pixel at this place. It must fit.
    pub(crate) fn paste(&mut self, tile: &Self, [left, top]: [u32; 2]) {
        let rows = self.pixels.chunks_mut(self.width as usize).skip(top as usize);
        for (row, from) in rows.zip(tile.pixels.chunks(tile.width as usize)) {
            row[left as usize..][..from.len()].copy_from_slice(from);
        }
    }

    /// With black under its wholly transparent pixels. Nobody sees that colour, and PNG optimisers
    /// and editors change it at will.
    pub(crate) fn into_visible(mut self) -> Self {
        self.pixels.iter_mut().filter(|it| it[3] == 0).for_each(|it| *it = [0; 4]);
        self
    }

    /// Likewise, with a copy only if one is needed.
    pub(crate) fn without_hidden_colors(&self) -> Cow<'_, Self> {
        if self.pixels.iter().any(|it| matches!(u32::from_le_bytes(*it), 1..=0xff_ffff)) {
            return Cow::Owned(self.clone().into_visible());
        }
        Cow::Borrowed(self)
    }

    pub(crate) fn is_one_color(&self) -> bool {
        self.pixels.iter().all(|pixel| *pixel == self.pixels[0])
    }

    pub(crate) fn is_opaque(&self) -> bool {
        self.pixels.iter().all(|pixel| pixel[3] == 255)
    }
}

impl fmt::Debug for Image {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "Image({}x{}, {})", self.width, self.height, self.hash())
    }
}

/// The bytes of a PNG file.
#[cfg(feature = "_interactive")]
pub fn as_png(image: &Image) -> Result<Vec<u8>> {
    Format::Png.encode(image)
}
