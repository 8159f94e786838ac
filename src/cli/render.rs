//! `samepix render`: a picture with no window.

use std::path::PathBuf;

use super::flags::{RendererFlags, ViewFlags};
use super::{Outcome, load};
use crate::image::Format;
use crate::{Frame, Result};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A model. Default: the built-in scene
    file: Option<PathBuf>,
    /// The picture to write: .png, or .ppm for binary P6
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    renderer: RendererFlags,
    #[command(flatten)]
    view: ViewFlags,
}

pub(super) fn run(arguments: Arguments) -> Result<Outcome> {
    // Before the work, which may be long.
    Format::of(&arguments.output)?;
    let mut renderer = arguments.renderer.renderer_for_stills()?;
    let frame = Frame::new(&load(arguments.file.as_deref())?, &arguments.view.0)?;
    renderer.render(&frame)?.save(&arguments.output)?;
    Ok(Outcome::Success)
}
