//! `samepix render`: a picture or an animation with no window.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::flags::{RendererFlags, ViewFlags};
use super::picture::PictureFlags;
use super::{Outcome, load, progress, warn_of_omissions};
use crate::error::bail;
use crate::image::{Format, write_movie};
use crate::limits::MAX_FRAMES;
use crate::scene::Camera;
use crate::scene::motion::Timing;
use crate::{Frame, Result, Scene, View, output};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A model or a script. Default: the built-in scene
    file: Option<PathBuf>,
    /// The picture to write: .png, .gif, .ppm, .jpg and others. A .gif holds a whole animation,
    /// and ### in the name makes a numbered file of each frame
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Draw these frames of the animation, with both ends included; a .png then holds them all
    #[arg(long, value_name = "FIRST..LAST|all", value_parser = parse_frames, conflicts_with_all = ["frame", "time"])]
    frames: Option<RangeInclusive<u32>>,
    /// Animate one turn of the camera about the up axis, in N frames
    #[arg(long, value_name = "N", num_args = 0..=1, default_missing_value = "90", value_parser = parse_turntable)]
    turntable: Option<u32>,
    #[command(flatten)]
    picture: PictureFlags,
    #[command(flatten)]
    renderer: RendererFlags,
    #[command(flatten)]
    view: ViewFlags,
}

const ALL: RangeInclusive<u32> = 0..=u32::MAX;

fn parse_frames(text: &str) -> Result<RangeInclusive<u32>> {
    match text.split_once("..").map(|(first, last)| (first.parse(), last.parse())) {
        _ if text == "all" => Ok(ALL),
        Some((Ok(first), Ok(last))) if first <= last => Ok(first..=last),
        Some((Ok(_), Ok(_))) => bail!("the range runs backwards"),
        _ => bail!("expected FIRST..LAST, such as 0..24, or all"),
    }
}

fn parse_turntable(text: &str) -> Result<u32> {
    match text.parse() {
        Ok(count @ 1..=MAX_FRAMES) => Ok(count),
        _ => bail!("expected 1 to {MAX_FRAMES} frames; a file's name goes before --turntable"),
    }
}

pub(super) fn run(arguments: Arguments) -> Result<Outcome> {
    let Arguments { file, output, frames, turntable, picture, renderer, view: ViewFlags(view) } =
        arguments;
    // Before the work, which may be long.
    let format = picture.format_of(&output)?;
    let (mut renderer, scene) = (renderer.renderer_for_stills()?, load(file.as_deref())?);
    output::check(&output)?;
    let gamma = view.gamma.or(scene.view.gamma);
    let mut picture_of = |frame: Frame| {
        warn_of_omissions(&frame, &*renderer);
        picture.finish(renderer.render(&frame)?, format, gamma)
    };
    let is_numbered = numbered(&output, 0).is_some();
    let plays = scene.animation.is_some() && view.time.is_none() && view.frame.is_none();
    if frames.is_none() && turntable.is_none() && !(plays && (is_numbered || format == Format::Gif))
    {
        let frame = view.frame.filter(|_| scene.animation.is_some());
        let output = frame.and_then(|it| numbered(&output, it)).unwrap_or(output);
        return picture_of(Frame::new(&scene, &view)?)?
            .save_as(format, &output)
            .map(|()| Outcome::Success);
    }

    let film = Film::new(&scene, view, turntable, plays)?;
    let last = film.timing.frames - 1;
    let frames = frames.filter(|it| *it != ALL).unwrap_or(0..=last);
    if *frames.end() > last {
        bail!("there is no frame {}: the last is {last}", frames.end());
    }
    let count = frames.end() - frames.start() + 1;
    if count > MAX_FRAMES {
        bail!(
            "the animation has {count} frames, and the limit is {MAX_FRAMES}; draw a part with --frames"
        );
    }
    let bar = progress::bar(count.into(), format!("{count} frames"));
    let mut draw = |index: u32| picture_of(film.frame(index)?).inspect(|_| bar.inc(1));
    if is_numbered {
        let paths = frames.filter_map(|index| Some((index, numbered(&output, index)?)));
        paths.clone().try_for_each(|(_, path)| output::check(&path))?;
        for (index, path) in paths {
            draw(index)?.save_as(format, &path)?;
        }
    } else {
        write_movie(&output, count, film.timing.frames_a_second, |index| {
            draw(frames.start() + index)
        })?;
    }
    Ok(Outcome::Success)
}

/// `pattern` with the last run of `#` in its file's name replaced by `index`, if it has one.
/// Beside a digit a `#` is a letter, as in `part#2.png`: the numbers would run together.
fn numbered(pattern: &Path, index: u32) -> Option<PathBuf> {
    let name = pattern.file_name()?.to_str()?;
    name.rmatch_indices('#').find_map(|(last, _)| {
        let (before, after) = (name[..last].trim_end_matches('#'), &name[last + 1..]);
        let is_apart = !before.ends_with(|it: char| it.is_ascii_digit())
            && !after.starts_with(|it: char| it.is_ascii_digit() || it == '#');
        let digits = last + 1 - before.len();
        is_apart.then(|| pattern.with_file_name(format!("{before}{index:0digits$}{after}")))
    })
}

/// The frames of a scene's own animation, of a turntable, or of both at once.
struct Film<'a> {
    scene: &'a Scene,
    view: View,
    timing: Timing,
    /// The length of the scene's own animation, if that plays.
    own_frames: Option<u32>,
    turning: Option<Camera>,
}

impl<'a> Film<'a> {
    fn new(scene: &'a Scene, view: View, turntable: Option<u32>, plays: bool) -> Result<Self> {
        let chosen = scene.chosen(&view)?;
        let own = chosen
            .as_deref()
            .unwrap_or(scene)
            .animation
            .as_ref()
            .filter(|_| plays)
            .map(|it| it.timing(&view))
            .transpose()?;
        let view = if own.is_some() { view.frame(0) } else { view };
        let timing = own.unwrap_or(Timing { frames: 1, frames_a_second: Timing::USUAL_RATE });
        let turning = turntable.map(|_| Camera::for_turntable(scene, &view)).transpose()?;
        Ok(Self {
            scene,
            view,
            timing: Timing { frames: turntable.unwrap_or(timing.frames), ..timing },
            own_frames: own.map(|it| it.frames),
            turning,
        })
    }

    fn frame(&self, index: u32) -> Result<Frame> {
        let mut view = self
            .own_frames
            .map_or_else(|| self.view.clone(), |count| self.view.clone().frame(index % count));
        if let Some(mut camera) = self.turning {
            camera.turn(360.0 * f64::from(index) / f64::from(self.timing.frames));
            view = camera.applied_to(&view);
        }
        Frame::new(self.scene, &view)
    }
}
