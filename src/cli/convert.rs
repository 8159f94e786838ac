//! `samepix convert`: an image in another format, or in fewer colours.

use std::borrow::Cow;
use std::path::PathBuf;

use super::Outcome;
use super::picture::{Container, PictureFlags};
use crate::error::bail;
use crate::setting::Setting;
use crate::{Gamma, Image, Result};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A PNG, GIF, JPEG, BMP, TIFF, TGA or netpbm image
    #[arg(value_name = "IN")]
    input: PathBuf,
    /// The image to write, in the format that its name ends in
    #[arg(value_name = "OUT", value_parser = super::flags::output_file())]
    output: PathBuf,
    /// Whether dithering keeps the mean of the light, or of the stored values. Default: srgb
    #[arg(long, value_name = "srgb|none", value_parser = Gamma::parse)]
    gamma: Option<Gamma>,
    #[command(flatten)]
    picture: PictureFlags,
}

pub(super) fn run(Arguments { input, output, gamma, picture }: Arguments) -> Result<Outcome> {
    let Container::Image(format) = picture.container_as(picture.one_format()?, &output)? else {
        bail!("`convert` writes single images; `samepix render` writes video and arrays");
    };
    picture
        .finish(Cow::Owned(Image::load(input)?), Container::Image(format), gamma)?
        .save_as(format, &output)?;
    Ok(Outcome::Success)
}
