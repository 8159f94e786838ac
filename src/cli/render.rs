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
    /// .webm holds a whole animation, and ### in the name makes a numbered file of each frame. Repeatable
    #[arg(short, long, value_name = "OUT", value_parser = output_file(), required_unless_present = "out_dir")]
    output: Vec<PathBuf>,
    /// Draw each file by itself, into this folder
    #[arg(long, value_name = "DIR", conflicts_with = "output", requires = "files")]
    out_dir: Option<PathBuf>,
    #[command(flatten)]
    job: Job,
    #[command(flatten)]
    renderer: RendererFlags,
}

pub(super) fn run(
    Arguments { files, mut output, out_dir, job, renderer }: Arguments,
) -> Result<Outcome> {
    let files = models_among(files)?;
    if let Some(folder) = out_dir {
        return batch::run(&files, &folder, &job, renderer);
    }
    // Standard output must not get the picture twice.
    output.dedup();
    // Before the work, which may be long.
    job.check_outputs(&output)?;
    let (mut paint, scene) = (renderer.painters(1)?.remove(0), load_together(&files)?);
    output.iter().try_for_each(|path| crate::output::check(path))?;
    output.iter().try_for_each(|path| job.write(&scene, path, true, &mut paint))?;
    Ok(Outcome::Success)
}
