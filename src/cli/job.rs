//! What `render` does with one scene: it writes a picture, an array or an animation.

use std::borrow::Cow;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use super::advice::picture_warnings;
use super::blank;
use super::film::{Film, Reel};
use super::flags::ViewFlags;
use super::picture::Container;
use super::targets::{Content, TargetFlags};
use super::{idle_flags, progress};
use crate::console::warn_once;
use crate::error::bail;
use crate::golden::Paint;
use crate::image::{Format, write_movie};
use crate::limits::MAX_FRAMES;
use crate::{Error, Frame, Gamma, Image, Pending, Prepared, Rendered, Result, Scene, View, output};

/// What is drawn of a scene, and how that is written.
#[derive(clap::Args)]
pub(super) struct Job {
    /// Draw these frames of the animation, with both ends included; a .png then holds them all
    #[arg(long, value_name = "FIRST..LAST|all", value_parser = parse_frames, conflicts_with_all = ["frame", "time"])]
    frames: Option<RangeInclusive<u32>>,
    /// Animate one turn of the camera about the up axis, in N frames
    #[arg(long, value_name = "N", num_args = 0..=1, default_missing_value = "90", value_parser = parse_turntable)]
    turntable: Option<u32>,
    #[command(flatten)]
    pub targets: TargetFlags,
    #[command(flatten)]
    pub view: ViewFlags,
}

/// A scene with more primitives takes long enough for its one picture to show progress.
const SLOW_PRIMITIVES: u64 = 1_000_000;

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

impl Job {
    /// Returns the view of each frame, with its file if it has one of its own.
    ///
    /// Unless it `is_alone`, and no part of a batch, it shows no progress and `#` is a letter.
    pub fn write(
        &self,
        scene: &Scene,
        (output, content): (&Path, Content),
        is_alone: bool,
        paint: Paint,
    ) -> Result<Vec<(View, Option<PathBuf>)>> {
        let view = &self.view.0;
        output::check(output)?;
        idle_flags::warn_of(scene, view);
        let numbered = |index: u32| numbered(output, index).filter(|_| is_alone);
        let plays = scene.animation.is_some() && view.time.is_none() && view.frame.is_none();
        let is_video = matches!(content, Content::Video(_));
        let takes_frames = numbered(0).is_some() || content == Content::Picture(Format::Gif);
        let (mut prepared, outputs) =
            (Prepared::new(scene.clone()), Content::outputs_of(&[content]));
        let mut submit = |view: View| {
            let frame = prepared.frame_for(&view, outputs)?;
            picture_warnings(&frame).iter().cloned().for_each(warn_once);
            Ok(Submitted { pending: paint(&frame)?, view, frame })
        };
        let mut writer = Writer { job: self, scene, content, is_all_blank: true };
        if self.frames.is_none()
            && self.turntable.is_none()
            && !is_video
            && !(plays && takes_frames)
        {
            let path = view.frame.filter(|_| scene.animation.is_some()).and_then(numbered);
            let path = path.unwrap_or_else(|| output.into());
            let submitted = match is_alone && scene.primitives() > SLOW_PRIMITIVES {
                true => progress::during(|| ("Drawing".into(), None), || submit(view.clone())),
                false => submit(view.clone()),
            };
            return writer.save(submitted?, true, &path).map(|()| vec![(view.clone(), Some(path))]);
        }
        if !plays && self.turntable.is_none() {
            if is_video {
                let cause = "nothing moves, so there is no video; add --turntable";
                return Err(Error::new(cause).in_file(&scene.contents.file));
            }
            idle_flags::warn(scene, "frames", "nothing is animated");
        }

        let film = Film::new(scene, view.clone(), self.turntable, plays)?;
        let frames = self.frames_of(&film)?;
        let (count, rate) = (frames.end() - frames.start() + 1, film.timing.frames_a_second);
        let bar = is_alone.then(|| progress::bar(count.into(), format!("{count} frames")));
        let mut reel = Reel::new(count, |index: u32| submit(film.view_at(frames.start() + index)));
        let mut next = |index: u32| {
            bar.iter().for_each(|it| it.inc(1));
            reel.take(index)
        };
        let paths: Vec<PathBuf> = frames.clone().filter_map(numbered).collect();
        let mut draw = |index: u32, container: Container| {
            writer.picture(next(index)?, index + 1 == count, container)
        };
        match content {
            Content::Video(video) => {
                video.write(output, count, rate, |it| draw(it, Container::Video(video)))?
            }
            Content::Picture(format) if paths.is_empty() => {
                write_movie(output, format, count, rate, |it| draw(it, Container::Image(format)))?
            }
            _ if paths.is_empty() => {
                let cause = "a file of arrays holds one frame; put ### in the name";
                return Err(Error::new(cause).in_file(output));
            }
            _ => {
                paths.iter().try_for_each(|path| output::check(path))?;
                (0..).zip(&paths).try_for_each(|(index, path)| {
                    writer.save(next(index)?, index + 1 == count, path)
                })?
            }
        }
        Ok(frames.clone().map(|it| (film.view_at(it), numbered(it))).collect())
    }

    /// How the colours of its pictures of `scene` are stored, if anything says.
    pub fn gamma(&self, scene: &Scene) -> Option<Gamma> {
        self.view.0.gamma.or(scene.view.gamma)
    }

    fn frames_of(&self, film: &Film) -> Result<RangeInclusive<u32>> {
        let last = film.timing.frames - 1;
        let frames = self.frames.clone().filter(|it| *it != ALL).unwrap_or(0..=last);
        if *frames.end() > last {
            bail!("there is no frame {}: the last is {last}", frames.end());
        }
        let count = frames.end() - frames.start() + 1;
        if count > MAX_FRAMES {
            bail!(
                Limit,
                "the animation has {count} frames, and the limit is {MAX_FRAMES}; draw a part with --frames"
            );
        }
        Ok(frames)
    }
}

/// A frame that the renderer has been given.
struct Submitted {
    view: View,
    frame: Frame,
    pending: Pending,
}

/// Writes the frames of one job.
struct Writer<'a> {
    job: &'a Job,
    scene: &'a Scene,
    content: Content,
    /// One blank frame of several may well be meant, so only all of them get a warning.
    is_all_blank: bool,
}

impl Writer<'_> {
    fn collect(
        &mut self,
        Submitted { view, frame, pending }: Submitted,
        is_last: bool,
    ) -> Result<Rendered> {
        let rendered = pending.collect()?;
        if self.is_all_blank && is_last {
            blank::warning(self.scene, &view, &frame, &rendered).into_iter().for_each(warn_once);
        }
        self.is_all_blank = self.is_all_blank && blank::is_even(&rendered);
        Ok(rendered)
    }

    fn picture(
        &mut self,
        submitted: Submitted,
        is_last: bool,
        container: Container,
    ) -> Result<Image> {
        let image = Cow::Owned(self.collect(submitted, is_last)?.into_image()?);
        let gamma = self.job.gamma(self.scene);
        self.job.targets.picture.finish(image, container, gamma).map(Cow::into_owned)
    }

    fn save(&mut self, submitted: Submitted, is_last: bool, path: &Path) -> Result<()> {
        let gamma = self.job.gamma(self.scene);
        self.job.targets.save(self.content, &self.collect(submitted, is_last)?, gamma, path)
    }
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
