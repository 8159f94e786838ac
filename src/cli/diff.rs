//! `samepix diff`: compares any two images.

use std::path::PathBuf;

use super::{Outcome, say};
use crate::image::highlight;
use crate::{Difference, Image, Result, output};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The expected image
    a: PathBuf,
    /// The actual image
    b: PathBuf,
    /// Write a picture of where they differ
    #[arg(short, long, value_name = "OUT")]
    output: Option<PathBuf>,
    /// For other renderers' pictures: a pixel differs only if a channel does by more than this
    #[arg(long, value_name = "LEVELS", default_value_t = 0)]
    tolerance: u8,
    /// For other renderers' pictures: succeed if at most this many pixels differ
    #[arg(long, value_name = "N", default_value_t = 0)]
    max_pixels: u64,
}

pub(super) fn run(Arguments { a, b, output, tolerance, max_pixels }: Arguments) -> Result<Outcome> {
    let (expected, actual) = (Image::load(&a)?, Image::load(&b)?);
    if let Some(path) = output {
        output::Inputs::new([&a, &b]).refuse(&path)?;
        highlight(&expected, &actual, tolerance).save(path)?;
    }
    let difference = Difference::beyond(&expected, &actual, tolerance);
    say(&difference)?;
    let is_same_size = [expected.width(), expected.height()] == [actual.width(), actual.height()];
    Ok(Outcome::of(is_same_size && difference.pixels() <= max_pixels))
}
