//! `samepix diff`: compares two images, or two versions of a model.

use std::path::{Path, PathBuf};

use super::flags::{RendererFlags, ViewFlags};
use super::{Outcome, say};
use crate::console::{warn, warn_once};
use crate::error::bail;
use crate::golden::images::{self, ImageFile};
use crate::golden::report::{self, Page};
use crate::golden::versions::{self, Tolerance, Versions};
use crate::image::{Format, Still};
use crate::load::Progress;
use crate::{Result, Scene, View, golden, image, input, load};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The old model, or the expected image
    old: PathBuf,
    /// The new model, or the actual image
    new: PathBuf,
    /// Write a picture of where they differ; of two models, the first sheet that does
    #[arg(short, long, value_name = "OUT", value_parser = super::flags::output_file())]
    output: Vec<PathBuf>,
    /// Write a page that shows the differences, as DIR/index.html
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
    /// Print the outcomes as one JSON object
    #[arg(long)]
    json: bool,
    /// Show two models in a window, with a slider between them
    #[arg(long, conflicts_with_all = ["output", "report", "json", "tolerance", "max_pixels"])]
    open: bool,
    /// Read both models as if they were this file, with the materials and textures beside it
    #[arg(long = "as", value_name = "FILE")]
    home: Option<PathBuf>,
    /// For other renderers' pictures: a pixel differs only if a channel does by more than this
    #[arg(long, value_name = "LEVELS", default_value_t = 0)]
    tolerance: u8,
    /// For other renderers' pictures: succeed if at most this many pixels differ
    #[arg(long, value_name = "N", default_value_t = 0)]
    max_pixels: u64,
    #[command(flatten)]
    renderer: RendererFlags,
    #[command(flatten)]
    view: ViewFlags,
}

/// One side of a comparison.
enum Version<'a> {
    Image(ImageFile<'a>),
    Model(Box<Scene>),
    /// What git gives for a file that is added or deleted.
    Nothing,
}

impl<'a> Version<'a> {
    fn load(path: &'a Path, home: Option<&Path>) -> Result<Self> {
        if ["/dev/null", "nul"].iter().any(|it| path.as_os_str().eq_ignore_ascii_case(it)) {
            return Ok(Self::Nothing);
        }
        let (name, progress) = (home.unwrap_or(path), Progress::default());
        let scene = if load::archive_around(path).is_some() {
            Scene::load(path)?
        } else {
            // Once, since it may be a pipe.
            let bytes = input::read(path)?;
            let is_named_model = load::has_model_extension(name, load::Formats::All);
            match (!is_named_model).then(|| Still::decode(&bytes)) {
                Some(Ok(first)) => return Ok(Self::Image(ImageFile { path, bytes, first })),
                Some(Err(error))
                    if Format::of(name).is_ok() || image::size_of(&bytes).is_some() =>
                {
                    return Err(error.in_file(path));
                }
                _ => Scene::read_in(load::Folder::of(name, &progress), name, bytes)?,
            }
        };
        scene.warnings().iter().cloned().for_each(warn_once);
        Ok(Self::Model(Box::new(scene)))
    }

    fn into_scene(self) -> Scene {
        if let Self::Model(scene) = self { *scene } else { Scene::new() }
    }
}

pub(super) fn run(arguments: Arguments) -> Result<Outcome> {
    let Arguments { old, new, home, .. } = &arguments;
    arguments.output.iter().try_for_each(|it| Format::of(it).map(drop))?;
    let [first, second] = [old, new].map(|path| Version::load(path, home.as_deref()));
    let versions = [first?, second?];
    arguments.report.as_deref().map(Page::path_in).transpose()?;
    match versions {
        [Version::Image(old), Version::Image(new)] => of_images([old, new], &arguments),
        [Version::Image(_), _] => {
            bail!("{} is an image, and {} is not", old.display(), new.display())
        }
        [_, Version::Image(_)] => {
            bail!("{} is an image, and {} is not", new.display(), old.display())
        }
        [Version::Nothing, Version::Nothing] => bail!("there is nothing to compare"),
        models => of_models(models.map(Version::into_scene), &arguments),
    }
}

fn of_images(files: [ImageFile; 2], arguments: &Arguments) -> Result<Outcome> {
    if arguments.open || arguments.view.0 != View::new() {
        bail!("--open and the view flags are for models; --report shows two images in a browser");
    }
    let (outcome, line) = images::compare(&arguments.name(), files, arguments.tolerance())?;
    arguments.finish(&[outcome], vec![line])
}

fn of_models(scenes: [Scene; 2], arguments: &Arguments) -> Result<Outcome> {
    let versions = Versions::new(&scenes, &arguments.view.0);
    let changes = versions.changes()?;
    if arguments.open {
        changes.iter().try_for_each(say)?;
        return open(&versions, &scenes, changes, arguments);
    }
    let mut renderer = arguments.renderer.renderer_for_stills()?;
    let mut paint = |frame: &crate::Frame| renderer.submit(frame);
    let outcomes = versions.compare(
        &arguments.name(),
        &changes,
        arguments.tolerance(),
        arguments.report.is_some(),
        &mut paint,
    )?;
    outcomes.iter().flat_map(|it| it.warnings.clone()).for_each(warn_once);
    for outcome in outcomes.iter().filter(|it| it.is_blank) {
        warn(format!("{} shows only background in both", outcome.name));
    }
    let mut lines: Vec<String> = Vec::new();
    for outcome in outcomes.iter().filter(|it| !it.is_good()) {
        lines.push(format!("{}: {}", outcome.name, outcome.message()));
        lines.extend(outcome.whereabouts().iter().map(|it| format!("  {it}")));
    }
    lines.extend((!changes.is_empty()).then(|| "What changed:".into()));
    lines.extend(changes.iter().map(|it| format!("  {it}")));
    lines.push(count(&outcomes));
    arguments.finish(&outcomes, lines)
}

fn count(outcomes: &[golden::Outcome]) -> String {
    let differing = outcomes.iter().filter(|it| !it.is_good()).count();
    format!("{differing} of {} pictures differ", outcomes.len())
}

#[cfg(feature = "viewer")]
fn open(
    versions: &Versions,
    scenes: &[Scene; 2],
    changes: Vec<String>,
    arguments: &Arguments,
) -> Result<Outcome> {
    use crate::viewer::{self, Options, TwoVersions};
    let display = match viewer::connect() {
        Ok(display) => display,
        Err(reason) => bail!("cannot open a window: {reason}; --report writes a page instead"),
    };
    let file = arguments.file().to_owned();
    let options = Options {
        versions: Some(TwoVersions { file, scenes: scenes.clone(), changes }),
        ..Options::new(
            versions.shared(&arguments.view.0)?,
            arguments.renderer.cpu()?,
            arguments.renderer.backend,
        )
    };
    viewer::run(display, options).map(|()| Outcome::Success)
}

#[cfg(not(feature = "viewer"))]
fn open(_: &Versions, _: &[Scene; 2], _: Vec<String>, _: &Arguments) -> Result<Outcome> {
    bail!("this build has no viewer; --report writes a page instead")
}

impl Arguments {
    fn tolerance(&self) -> Tolerance {
        Tolerance { levels: self.tolerance, pixels: self.max_pixels }
    }

    /// The file that the versions are of.
    fn file(&self) -> &Path {
        self.home.as_deref().unwrap_or(if self.new.is_file() { &self.new } else { &self.old })
    }

    fn name(&self) -> String {
        self.file().file_name().unwrap_or_default().to_string_lossy().into()
    }

    /// Writes the files that were asked for, and prints `lines` or JSON.
    fn finish(&self, outcomes: &[golden::Outcome], mut lines: Vec<String>) -> Result<Outcome> {
        let shown = outcomes.iter().find(|it| !it.is_good()).or(outcomes.first());
        if let Some(marked) = shown.and_then(versions::marked) {
            self.output.iter().try_for_each(|path| marked.save(path))?;
        }
        if let Some(folder) = &self.report {
            let heading = format!("{}: {}", self.name(), count(outcomes));
            let page = Page { heading, roles: ["old", "new"], outcomes, unused: &[] };
            lines.push(format!("The report is in {}", page.write(folder)?.display()));
        }
        if self.json { say(report::json(outcomes, &[])) } else { lines.iter().try_for_each(say) }?;
        Ok(Outcome::of(outcomes.iter().all(golden::Outcome::is_good)))
    }
}
