//! `samepix bench`: times whole frames while the camera circles the model.

use std::path::PathBuf;
use std::time::Instant;

use super::flags::{Flags, RendererFlags, ViewFlags};
use super::{Outcome, load, say, warn_of_omissions};
use crate::image::Format;
use crate::limits::MAX_FRAMES;
use crate::render::{Draft, Memo};
use crate::scene::Camera;
use crate::{Outputs, Result};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A model. Default: the built-in scene
    file: Option<PathBuf>,
    /// How many frames make up the full turn, after one that is not counted
    #[arg(long, value_name = "N", default_value_t = 60, value_parser = clap::value_parser!(u32).range(1..=i64::from(MAX_FRAMES)))]
    frames: u32,
    /// Time the coarse drafts that the window shows while a large model is turned
    #[arg(long)]
    draft: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    /// Save the last frame
    #[arg(short, long, value_name = "OUT", value_parser = super::flags::output_file())]
    output: Vec<PathBuf>,
    #[command(flatten)]
    renderer: RendererFlags,
    #[command(flatten)]
    view: ViewFlags,
}

pub(super) fn run(arguments: Arguments) -> Result<Outcome> {
    let Arguments { file, frames, draft, json, output, renderer, view: Flags(view) } = arguments;
    output.iter().try_for_each(|it| Format::of(it).map(drop))?;
    let (scene, mut renderer) = (load(file.as_deref())?, renderer.renderer()?);
    output.iter().try_for_each(|it| crate::output::check(it))?;
    super::idle_flags::warn_of(&scene, &view);
    let start = Camera::new(&scene, &view)?;
    let mut memo = Memo::default();
    let mut frame_at = |index: u32| {
        let mut camera = start;
        camera.turn(360.0 * f64::from(index) / f64::from(frames));
        match draft {
            true => Draft::Coarse.frame(&mut memo, &scene, camera.applied_to(&view)),
            false => memo.frame(&scene, &camera.applied_to(&view), Outputs::Color),
        }
    };
    let first = frame_at(0)?;
    warn_of_omissions(&first, &*renderer);
    renderer.draw(&first)?;
    let mut times: Vec<f64> = Vec::new();
    for index in 0..frames {
        let clock = Instant::now();
        renderer.draw(&frame_at(index)?)?;
        times.push(clock.elapsed().as_secs_f64() * 1000.0);
    }
    let last = frame_at(frames - 1)?;
    for path in output {
        renderer.render(&last)?.save(path)?;
    }

    times.sort_by(f64::total_cmp);
    let (fastest, median, slowest) = (times[0], times[times.len() / 2], times[times.len() - 1]);
    let ([width, height], renderer) = (last.size(), renderer.describe());
    if json {
        say(serde_json::json!({
            "renderer": renderer, "width": width, "height": height, "frames": frames,
            "median_ms": median, "min_ms": fastest, "max_ms": slowest,
        }))?;
    } else {
        say(format!("{renderer}, {frames} frames of {width}x{height}"))?;
        say(format!(
            "median {median:.2} ms ({:.0} a second), fastest {fastest:.2}, slowest {slowest:.2}",
            1000.0 / median
        ))?;
    }
    Ok(Outcome::Success)
}
