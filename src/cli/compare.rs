//! `samepix compare`: one frame from an adapter beside the CPU's.

use std::path::PathBuf;

use super::flags::{RendererFlags, ViewFlags};
use super::{Outcome, load, say, warn_of_omissions};
use crate::console::warn;
use crate::image::{Format, highlight};
use crate::{Backend, CpuRenderer, Difference, Frame, Renderer, Result};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A model. Default: the built-in scene
    file: Option<PathBuf>,
    /// Write a picture of where they differ
    #[arg(short, long, value_name = "OUT", value_parser = super::flags::output_file())]
    output: Vec<PathBuf>,
    #[command(flatten)]
    renderer: RendererFlags,
    #[command(flatten)]
    view: ViewFlags,
}

pub(super) fn run(arguments: Arguments) -> Result<Outcome> {
    arguments.output.iter().try_for_each(|it| Format::of(it).map(drop))?;
    let scene = load(arguments.file.as_deref())?;
    super::idle_flags::warn_of(&scene, &arguments.view.0);
    let frame = Frame::new(&scene, &arguments.view.0)?;
    let other = arguments.renderer.backend.unwrap_or(Backend::Gpu).on_adapter(warn)?;
    let mut other = other.unwrap_or_else(|| Box::new(CpuRenderer::new()));
    warn_of_omissions(&frame, &*other);
    let mut cpu = arguments.renderer.cpu()?;
    let (actual, expected) = (other.render(&frame)?, cpu.render(&frame)?);
    say(format!("{}  {}", actual.hash(), other.describe()))?;
    say(format!("{}  {}", expected.hash(), cpu.describe()))?;
    let difference = Difference::between(&expected, &actual);
    say(&difference)?;
    if !difference.is_none() {
        let beyond = |levels: u8| {
            format!(
                "{} by more than {levels}",
                Difference::beyond(&expected, &actual, levels).pixels()
            )
        };
        say(format!("Of those, {} levels", [1, 4, 16, 64].map(beyond).join(", ")))?;
    }
    arguments.output.iter().try_for_each(|path| highlight(&expected, &actual, 0).save(path))?;
    Ok(Outcome::of(difference.is_none()))
}
