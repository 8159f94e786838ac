//! The flags that say how a picture is written: in how few colours, and whether as text.

use std::path::Path;

use crate::color::gray_of;
use crate::error::bail;
use crate::image::{Format, gif_palette};
use crate::setting::Setting;
use crate::{Color, Dither, Error, Gamma, Image, Palette, Result};

#[derive(clap::Args)]
pub(super) struct PictureFlags {
    /// How to show colours between those allowed. Alone, it allows 2 levels, or a GIF's own palette
    #[arg(long, value_name = "none|halftone|ordered|floyd-steinberg", value_parser = Dither::parse, help_heading = "Few colours")]
    dither: Option<Dither>,
    /// Allow N levels in each channel
    #[arg(long, value_name = "N", value_parser = parse_levels, group = "allowed", help_heading = "Few colours")]
    levels: Option<Palette>,
    /// Allow these colours, with spaces between them
    #[arg(long, value_name = "COLORS", value_parser = parse_palette, group = "allowed", help_heading = "Few colours")]
    palette: Option<Palette>,
    /// Allow the N colours that suit the picture best
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256), group = "allowed", help_heading = "Few colours")]
    colors: Option<u16>,
    /// Write netpbm as text: P3, P2 or P1
    #[arg(long)]
    plain: bool,
}

fn parse_levels(text: &str) -> Result<Palette> {
    Palette::levels(u32::parse(text)? as usize)
}

fn parse_palette(text: &str) -> Result<Palette> {
    let color = |word: &str| {
        Color::parse(word)
            .map_err(|cause| Error::new(format!("`{word}`: {cause}; only spaces separate colours")))
    };
    Palette::indexed(&text.split_whitespace().map(color).collect::<Result<Vec<Color>>>()?)
}

impl PictureFlags {
    pub fn format_of(&self, output: &Path) -> Result<Format> {
        match Format::of(output)? {
            Format::Netpbm(binary) if self.plain => Ok(Format::Netpbm(binary - 3)),
            _ if self.plain => bail!("--plain is for .ppm, .pgm and .pbm files"),
            format => Ok(format),
        }
    }

    /// `image` in the colours that the flags allow.
    pub fn finish(&self, mut image: Image, format: Format, gamma: Option<Gamma>) -> Result<Image> {
        let given = self.levels.as_ref().or(self.palette.as_ref());
        if self.dither.is_none() && given.is_none() && self.colors.is_none() {
            return Ok(image);
        }
        // Grey first, or the file would undo the dithering when it drops the colours.
        if matches!(format, Format::Netpbm(1 | 2 | 4 | 5)) {
            for [color @ .., _] in image.pixels_mut() {
                *color = [gray_of(*color); 3];
            }
        }
        let palette = match (given, self.colors) {
            (Some(palette), _) => palette.clone(),
            (None, Some(count)) => Palette::fitted(&image, count.into())?,
            (None, None) if format == Format::Gif => gif_palette(&image)?,
            (None, None) => Palette::levels(2)?,
        };
        Ok(image.dithered(
            self.dither.unwrap_or(Dither::None),
            &palette,
            gamma.unwrap_or(Gamma::Srgb),
        ))
    }
}
