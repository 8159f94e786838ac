//! The flags that say how a picture is written: in which format, and in how few colours.

use std::borrow::Cow;
use std::path::Path;

use crate::color::gray_of;
use crate::error::bail;
use crate::image::{Format, Video, gif_palette};
use crate::setting::Setting;
use crate::{Color, Dither, Error, Gamma, Image, Palette, Result};

#[derive(clap::Args)]
pub(super) struct PictureFlags {
    /// How to show colours between those allowed. Alone, it allows 2 levels, or a GIF's own palette
    #[arg(long, value_name = "none|halftone|ordered|floyd-steinberg", value_parser = Dither::parse, help_heading = "Few colours")]
    dither: Option<Dither>,
    /// Allow N levels in each channel
    #[arg(long, value_name = "N", value_parser = parse_levels, group = "allowed", help_heading = "Few colours")]
    levels: Option<usize>,
    /// Space the levels in equal ratios, from this intensity up to 1
    #[arg(long, value_name = "I0", value_parser = parse_intensity, conflicts_with_all = ["palette", "colors"], help_heading = "Few colours")]
    min_intensity: Option<f64>,
    /// Give each block of NxN pixels the dot of its mean. --dither floyd-steinberg passes on the error
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(2..=16), help_heading = "Few colours")]
    halftone: Option<u32>,
    /// Allow these colours, with spaces between them
    #[arg(long, value_name = "COLORS", value_parser = parse_palette, group = "allowed", help_heading = "Few colours")]
    palette: Option<Palette>,
    /// Allow the N colours that suit the picture best
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=256), group = "allowed", help_heading = "Few colours")]
    colors: Option<u16>,
    /// Write this format, whatever the output is called. With --out-dir, a list of endings such as png,depth.png
    #[arg(long, value_name = "png|gif|jpg|ppm|mp4|...", value_parser = parse_format, value_delimiter = ',', action = clap::ArgAction::Set)]
    pub format: Vec<String>,
    /// Write netpbm as text: P3, P2 or P1
    #[arg(long)]
    plain: bool,
}

/// What kind of file is written.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Container {
    Image(Format),
    Video(Video),
    Npy,
    Npz,
}

impl Container {
    fn named(extension: &str) -> Option<Self> {
        match &*extension.to_ascii_lowercase() {
            "npy" => Some(Self::Npy),
            "npz" => Some(Self::Npz),
            _ => Format::named(extension)
                .map(Self::Image)
                .or(extension.parse().ok().map(Self::Video)),
        }
    }
}

fn parse_format(text: &str) -> Result<String> {
    let is_plain = |it: char| it.is_alphanumeric() || "._-".contains(it);
    let is_ending = text.chars().all(is_plain) && !text.starts_with('.');
    match text.rsplit('.').next().filter(|_| is_ending).and_then(Container::named) {
        Some(_) => Ok(text.to_lowercase()),
        None => {
            bail!(
                "expected one of png, gif, ppm, pgm, pbm, jpg, bmp, tga, tif, mp4, webm, npy, npz"
            )
        }
    }
}

fn parse_levels(text: &str) -> Result<usize> {
    let count = u32::parse(text)? as usize;
    Palette::levels(count).map(|_| count)
}

fn parse_intensity(text: &str) -> Result<f64> {
    let least = f64::parse(text)?;
    Palette::ratio_levels(2, least, Gamma::None).map(|_| least)
}

fn parse_palette(text: &str) -> Result<Palette> {
    let color = |word: &str| {
        Color::parse(word)
            .map_err(|cause| Error::new(format!("`{word}`: {cause}; only spaces separate colours")))
    };
    Palette::indexed(&text.split_whitespace().map(color).collect::<Result<Vec<Color>>>()?)
}

impl PictureFlags {
    pub fn one_format(&self) -> Result<Option<&str>> {
        match &self.format[..] {
            [] => Ok(None),
            [only] if !only.contains('.') => Ok(Some(only)),
            _ => bail!("--format names one format here; a list of endings is for --out-dir"),
        }
    }

    /// Also fails if the flags do not go together, so that this is known before any work.
    pub fn container_as(&self, format: Option<&str>, output: &Path) -> Result<Container> {
        if self.halftone.is_some()
            && matches!(self.dither, Some(Dither::Halftone | Dither::Ordered))
        {
            bail!("--halftone makes its own dots; beside it, --dither is none or floyd-steinberg");
        }
        let ending = output.extension().unwrap_or_default().to_string_lossy();
        let named = Container::named(format.unwrap_or(&ending));
        match named.map_or_else(|| Format::of(output).map(Container::Image), Ok)? {
            Container::Image(Format::Netpbm(binary)) if self.plain => {
                Ok(Container::Image(Format::Netpbm(binary - 3)))
            }
            _ if self.plain => bail!("--plain is for .ppm, .pgm and .pbm files"),
            container => Ok(container),
        }
    }

    /// `image` in the colours that the flags allow.
    pub fn finish<'a>(
        &self,
        mut image: Cow<'a, Image>,
        container: Container,
        gamma: Option<Gamma>,
    ) -> Result<Cow<'a, Image>> {
        let gamma = gamma.unwrap_or(Gamma::Srgb);
        let given = match (self.levels, self.min_intensity) {
            (count, Some(least)) => Some(Palette::ratio_levels(count.unwrap_or(2), least, gamma)?),
            (Some(count), None) => Some(Palette::levels(count)?),
            (None, None) => self.palette.clone(),
        };
        if self.dither.is_none()
            && self.halftone.is_none()
            && given.is_none()
            && self.colors.is_none()
        {
            return Ok(image);
        }
        // Grey first, or the file would undo the dithering when it drops the colours.
        if matches!(container, Container::Image(Format::Netpbm(1 | 2 | 4 | 5))) {
            for [color @ .., _] in image.to_mut().pixels_mut() {
                *color = [gray_of(*color); 3];
            }
        }
        let is_full_gif = container == Container::Image(Format::Gif) && self.halftone.is_none();
        let palette = match (given, self.colors) {
            (Some(palette), _) => palette,
            (None, Some(count)) => Palette::fitted(&image, count.into())?,
            (None, None) if is_full_gif => gif_palette(&image)?,
            (None, None) => Palette::levels(2)?,
        };
        let dither = self.dither.unwrap_or(Dither::None);
        Ok(Cow::Owned(match self.halftone {
            Some(side) => {
                image.halftoned(side, dither == Dither::FloydSteinberg, &palette, gamma)?
            }
            None => image.dithered(dither, &palette, gamma),
        }))
    }
}
