//! `samepix run`: a scene script with its `save` commands and its animation.

use std::path::{Path, PathBuf};

use super::blank::warn_if_blank;
use super::film::Reel;
use super::flags::{Flags, RendererFlags, ViewFlags};
use super::{Outcome, idle_flags, progress, say, stem};
use crate::console::warn;
use crate::error::bail;
use crate::image::{Format, write_movie};
use crate::scene::Object;
use crate::{Error, Frame, Prepared, Result, View, open, output};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// An MDL or line-based script
    script: PathBuf,
    /// The folder below which everything is written
    #[arg(long, value_name = "DIR", default_value = ".")]
    out_dir: PathBuf,
    #[command(flatten)]
    renderer: RendererFlags,
    #[command(flatten)]
    view: ViewFlags,
}

pub(super) fn run(
    Arguments { script, out_dir, renderer, view: Flags(view) }: Arguments,
) -> Result<Outcome> {
    if view.has_moment() {
        bail!("`run` draws every frame; `samepix render` draws a chosen one");
    }
    let Some((program, scene)) = open::program(&script, view.resolved().course)? else {
        return Err(Error::new("this is a model and not a script; draw it with `samepix render`")
            .in_file(&script));
    };
    scene.warnings().iter().for_each(warn);
    idle_flags::warn_of(&scene, &view);
    let path_of = |name: &str, line: usize| {
        let name =
            if Format::of(Path::new(name)).is_ok() { name.into() } else { format!("{name}.png") };
        let path = output::confined(&out_dir, &name)
            .map_err(|error| error.at_line(line).in_file(&script))?;
        output::check(&path).map(|()| path)
    };
    // Every name is checked before anything is written.
    let last_frame = program.frames - 1;
    let mut saves: Vec<Result<PathBuf>> = Vec::new();
    let at_end = view.clone().frame(last_frame);
    program
        .run(&at_end, |it, _| saves.extend(it.file.as_ref().map(|name| path_of(name, it.line))))?;
    let mut saves = saves.into_iter().collect::<Result<Vec<PathBuf>>>()?.into_iter();
    program.measures.iter().try_for_each(say)?;
    let mut renderer = renderer.renderer_for_stills()?;

    if let Some(animation) = &scene.animation {
        let (base, line) = program
            .basename
            .as_ref()
            .and_then(|it| Some((it.file.as_deref()?, it.line)))
            .unwrap_or(("frame", 1));
        let movie = path_of(&format!("{base}.gif"), line)?;
        if saves.as_slice().contains(&movie) {
            return Err(Error::new("a `save` would replace the animation").in_file(&movie));
        }
        if program.basename.is_none() {
            let notice = "the script has no `basename`, so its frames are called `frame`";
            warn(Error::new(notice).in_file(&script));
        }
        let frame_path = |index: u32| path_of(&format!("anim/{base}{index:03}.png"), line);
        (0..program.frames).try_for_each(|index| frame_path(index).map(drop))?;
        let (first, last) = (frame_path(0)?, frame_path(last_frame)?);
        let bar = progress::bar(program.frames.into(), format!("{} frames", program.frames));
        let mut prepared = Prepared::new(scene.clone());
        let submit = |index: u32| renderer.submit(&prepared.frame(&view.clone().frame(index))?);
        let mut reel = Reel::new(program.frames, submit);
        write_movie(
            &movie,
            Format::Gif,
            program.frames,
            animation.timing(&view)?.frames_a_second,
            |index| {
                let image = reel.take(index)?.collect()?.into_image()?;
                bar.inc(1);
                image.save(frame_path(index)?).map(|()| image)
            },
        )?;
        drop(bar);
        say(format!("Wrote {} to {}, and {}", first.display(), last.display(), movie.display()))?;
    }

    let mut write = |objects: &[Object], path: &Path| {
        // The knobs have already moved these objects.
        let (still, view) =
            (scene.with_objects(objects.to_vec()), View { knobs: None, ..view.clone() });
        let frame = Frame::new(&still, &view)?;
        let image = renderer.render(&frame)?;
        warn_if_blank(&still, &view, &frame, &image);
        image.save(path)?;
        say(format!("Wrote {}", path.display()))
    };
    if saves.len() == 0 && scene.animation.is_none() {
        // `display` has no window here, and a run that left nothing would be of no use.
        return write(
            &scene.objects_in(&view)?,
            &path_of(&format!("{}.png", stem(Some(&script))), 1)?,
        )
        .map(|()| Outcome::Success);
    }
    let mut outcome: Result<()> = Ok(());
    program.run(&at_end, |it, objects| {
        if let (Ok(()), Some(path)) = (&outcome, it.file.as_ref().and_then(|_| saves.next())) {
            outcome = write(objects, &path);
        }
    })?;
    outcome.map(|()| Outcome::Success)
}
