//! `samepix render`: a picture or an animation with no window.

use std::path::PathBuf;

use super::flags::{RendererFlags, output_file};
use super::job::Job;
use super::{Outcome, batch, load_together};
use crate::Result;
use crate::load::models_among;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Models, scripts or folders of them; - is standard input. Default: the built-in scene
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The picture of them all: .png, .jpg, .ppm and others, or - for standard output. A .gif, .mp4 or
    /// .webm holds a whole animation, and ### in the name makes a numbered file of each frame
    #[arg(short, long, value_name = "OUT", value_parser = output_file(), required_unless_present = "out_dir")]
    output: Option<PathBuf>,
    /// Draw each file by itself, into this folder
    #[arg(long, value_name = "DIR", conflicts_with = "output", requires = "files")]
    out_dir: Option<PathBuf>,
    #[command(flatten)]
    job: Job,
    #[command(flatten)]
    renderer: RendererFlags,
}

pub(super) fn run(
    Arguments { files, output, out_dir, job, renderer }: Arguments,
) -> Result<Outcome> {
    let files = models_among(files)?;
    let Some(output) = output else {
        return batch::run(&files, &out_dir.unwrap_or_default(), &job, renderer);
    };
    // Before the work, which may be long.
    job.container_of(&output)?;
    let (mut paint, scene) = (renderer.painters(1)?.remove(0), load_together(&files)?);
    job.write(&scene, &output, true, &mut paint).map(|()| Outcome::Success)
}
