//! `samepix render --cameras`, which draws a view for each camera of a file, and `--save-cameras`.

use std::path::{Component, Path, PathBuf};

use super::advice::Advice;
use super::batch::distinct_names;
use super::flags::RendererFlags;
use super::job::Job;
use super::targets::Content;
use super::{progress, say};
use crate::console::warn;
use crate::error::bail;
use crate::image::{Format, is_stamped};
use crate::load::cameras::{Cameras, PosedCamera, transforms};
use crate::load::text::parts_of_path;
use crate::render::Batch;
use crate::{Frame, Rendered, Result, Scene, View, input, output};

/// The files that one run writes.
pub(super) struct Plan {
    /// Each with a file for each of `contents`.
    all: Vec<(PosedCamera, Vec<PathBuf>)>,
    shard: (u32, u32),
    contents: Vec<Content>,
    folder: PathBuf,
}

impl Plan {
    pub fn new(file: &Path, folder: PathBuf, shard: Option<(u32, u32)>, job: &Job) -> Result<Self> {
        let (endings, contents): (Vec<String>, Vec<Content>) =
            job.targets.endings(job.view.0.show)?.into_iter().unzip();
        if contents.iter().any(|it| matches!(it, Content::Video(_))) {
            bail!("each camera gives one picture, so --format cannot be a video's");
        }
        let found = Cameras::load(file, job.view.0.size)?;
        found.warnings.iter().for_each(warn);
        protect_photographs(&found);
        let names = distinct_names(found.cameras.iter().map(|it| names_of(&it.image)).collect());
        let files =
            |name: String| endings.iter().map(|it| folder.join(format!("{name}.{it}"))).collect();
        let all = found.cameras.into_iter().zip(names.into_iter().map(files)).collect();
        Ok(Self { all, shard: shard.unwrap_or((1, 1)), contents, folder })
    }

    /// Returns each view with its first file. Every shard returns them all.
    pub fn draw(
        self,
        scene: &Scene,
        job: &Job,
        renderer: RendererFlags,
    ) -> Result<Vec<(View, Option<PathBuf>)>> {
        let Self { all, shard: (first, step), contents, folder } = self;
        let cameras: Vec<&(PosedCamera, Vec<PathBuf>)> =
            all.iter().skip(first as usize - 1).step_by(step as usize).collect();
        cameras.iter().flat_map(|it| &it.1).try_for_each(|path| output::check(path))?;
        let view_at = |index: usize| cameras[index].0.applied_to(&job.view.0);
        let (count, gamma) = (cameras.len(), job.gamma(scene));
        let bar = progress::bar(count as u64, format!("{count} views"));
        let advice = Advice::new(true);
        let take = |index: usize, frame: &Frame, drawn: &Rendered| {
            advice.note(scene, (index == 0).then(|| view_at(0)), frame, drawn);
            for (content, path) in contents.iter().zip(&cameras[index].1) {
                job.targets.save(*content, drawn, gamma, path)?;
            }
            bar.inc(1);
            Ok(())
        };
        let outputs = Content::outputs_of(&contents);
        let batch = Batch { scene, count, view_at: &view_at, outputs, take: &take };
        renderer.batch_renderer()?.draw(&batch, || false)?;
        drop(bar);
        advice.into_warnings().iter().for_each(warn);
        say(format!("Wrote {count} of {} views to {}", all.len(), folder.display()))?;
        let with_file = |(camera, files): &(PosedCamera, Vec<PathBuf>)| {
            (camera.applied_to(&job.view.0), files.first().cloned())
        };
        Ok(all.iter().map(with_file).collect())
    }
}

/// A picture that samepix drew earlier is no photograph.
fn protect_photographs(found: &Cameras) {
    for folder in found.image_folders.iter().filter(|it| it.join(".").is_dir()) {
        let named = found.cameras.iter().map(|it| folder.join(it.image.replace('\\', "/")));
        let paths = named
            .flat_map(|it| [it.with_added_extension("png"), it.with_added_extension("jpg"), it]);
        paths.filter(|it| it.is_file() && !is_stamped(it)).for_each(|it| input::protect(&it));
    }
}

/// `0001` and `left_0001` for left/0001.jpg. Neither can lead out of a folder.
fn names_of(image: &str) -> (String, String) {
    let is_image = |ending: &str| {
        Format::named(ending).is_some()
            || ["exr", "webp", "heic", "npy", "npz"].contains(&&*ending.to_lowercase())
    };
    let bare = image.rsplit_once('.').filter(|it| is_image(it.1)).map_or(image, |it| it.0);
    let is_unfit = |it: char| it.is_control() || r#":*?"<>|"#.contains(it);
    let parts = parts_of_path(bare).into_iter().filter(|it| *it != "..");
    let parts: Vec<String> = parts.map(|it| it.replace(is_unfit, "_")).collect();
    let Some(last) = parts.last() else { return ("view".into(), "view".into()) };
    (last.clone(), parts.join("_"))
}

/// Writes the cameras of `views` as a transforms.json. A frame of a movie has no file of its own.
pub(super) fn save(file: &Path, scene: &Scene, views: Vec<(View, Option<PathBuf>)>) -> Result<()> {
    let cameras = views.into_iter().enumerate().map(|(index, (view, picture))| {
        let picture = picture.filter(|it| !input::is_standard_stream(it));
        let image = picture.map_or(format!("frame_{index:05}.png"), |it| path_from(file, &it));
        PosedCamera::of(scene, &view, image).map_err(|error| error.in_file(file))
    });
    transforms::write(file, &cameras.collect::<Result<Vec<PosedCamera>>>()?)
}

/// The way from the folder of `file` to `picture`.
fn path_from(file: &Path, picture: &Path) -> String {
    let whole = |path: &Path| {
        let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
        path.components().fold(PathBuf::new(), |mut whole, part| {
            if part == Component::ParentDir {
                _ = whole.pop()
            } else {
                whole.push(part)
            }
            whole
        })
    };
    let (from, to) = (whole(file).with_file_name(""), whole(picture));
    let shared = from.iter().zip(&to).take_while(|(a, b)| a == b).count();
    if shared == 0 {
        return to.to_string_lossy().into();
    }
    let ups = from.iter().skip(shared).map(|_| "..".into());
    ups.chain(to.iter().skip(shared).map(|it| it.to_string_lossy())).collect::<Vec<_>>().join("/")
}
