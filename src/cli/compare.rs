//! `samepix compare`: one frame from an adapter beside the CPU's.

use std::path::PathBuf;

use super::flags::{RendererFlags, ViewFlags};
use super::{Outcome, load, say};
use crate::{Backend, Difference, Frame, Renderer, Result};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A model. Default: the built-in scene
    file: Option<PathBuf>,
    #[command(flatten)]
    renderer: RendererFlags,
    #[command(flatten)]
    view: ViewFlags,
}

pub(super) fn run(arguments: Arguments) -> Result<Outcome> {
    let frame = Frame::new(&load(arguments.file.as_deref())?, &arguments.view.0)?;
    let mut other = arguments.renderer.backend.unwrap_or(Backend::Gpu).renderer()?;
    let mut cpu = arguments.renderer.cpu()?;
    let (actual, expected) = (other.render(&frame)?, cpu.render(&frame)?);
    say(format!("{}  {}", actual.hash(), other.describe()))?;
    say(format!("{}  {}", expected.hash(), cpu.describe()))?;
    let difference = Difference::between(&expected, &actual);
    say(&difference)?;
    Ok(Outcome::of(difference.is_none()))
}
