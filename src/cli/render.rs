//! `samepix render`: a picture or an animation with no window.

use std::path::PathBuf;

use super::cameras::{self, Plan};
use super::flags::{RendererFlags, output_file, parse_shard};
use super::job::Job;
use super::{Outcome, batch, load_together};
use crate::error::bail;
use crate::load::models_among;
use crate::{Result, output};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Models, scripts or folders of them; - is standard input. Default: the built-in scene
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The picture of them all: .png, .jpg, .ppm, .npy, .npz and others, or - for standard output. A .gif, .mp4 or
    /// .webm holds a whole animation, and ### in the name makes a numbered file of each frame. Repeatable
    #[arg(short, long, value_name = "OUT", value_parser = output_file(), required_unless_present_any = ["out_dir", "cameras"])]
    output: Vec<PathBuf>,
    /// Draw each file by itself, or the view of each of --cameras, into this folder
    #[arg(long, value_name = "DIR", conflicts_with = "output")]
    out_dir: Option<PathBuf>,
    /// A transforms.json or a COLMAP model, through each of whose cameras the files are drawn together
    #[arg(long, value_name = "FILE|DIR", requires = "out_dir", conflicts_with_all = ["output", "frames", "turntable"])]
    #[arg(conflicts_with_all = crate::View::FLAGS_OF_A_CAMERA)]
    cameras: Option<PathBuf>,
    /// Draw only the Ith of N parts of those cameras, counted from 1
    #[arg(long, value_name = "I/N", value_parser = parse_shard, requires = "cameras")]
    shard: Option<(u32, u32)>,
    /// Write the camera of each picture, as a transforms.json
    #[arg(long, value_name = "FILE", value_parser = output_file())]
    save_cameras: Option<PathBuf>,
    #[command(flatten)]
    job: Job,
    #[command(flatten)]
    renderer: RendererFlags,
}

pub(super) fn run(arguments: Arguments) -> Result<Outcome> {
    let Arguments { files, mut output, out_dir, cameras, shard, save_cameras, job, renderer } =
        arguments;
    let files = models_among(files)?;
    if save_cameras.is_some() && job.view.0.ortho == Some(true) {
        bail!("a parallel projection has no intrinsics, so --save-cameras goes with no --ortho");
    }
    let load = || {
        let scene = load_together(&files)?;
        save_cameras.iter().try_for_each(|path| output::check(path)).map(|()| scene)
    };
    let (scene, views) = match (out_dir, cameras) {
        (Some(folder), Some(file)) => {
            let (plan, scene) = (Plan::new(&file, folder, shard, &job)?, load()?);
            let views = plan.draw(&scene, &job, renderer)?;
            (scene, views)
        }
        (Some(_), None) if files.is_empty() => {
            bail!("--out-dir needs a FILE to draw, or --cameras")
        }
        (Some(_), None) if save_cameras.is_some() => {
            bail!("--save-cameras is for one scene, and --out-dir draws each file by itself")
        }
        (Some(folder), None) => return batch::run(&files, &folder, &job, renderer),
        (None, _) => {
            // Standard output must not get the picture twice.
            output.dedup();
            // Before the work, which may be long.
            let contents = job.targets.contents_of(&output, job.view.0.show)?;
            let (mut paint, scene) = (renderer.painters(1)?.remove(0), load()?);
            output.iter().try_for_each(|path| output::check(path))?;
            let targets = output.iter().map(PathBuf::as_path).zip(contents);
            let written = targets.map(|target| job.write(&scene, target, true, &mut paint));
            let first = written.collect::<Result<Vec<_>>>()?.into_iter().next();
            (scene, first.unwrap_or_default())
        }
    };
    save_cameras.map(|file| cameras::save(&file, &scene, views)).transpose()?;
    Ok(Outcome::Success)
}
