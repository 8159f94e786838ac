//! `samepix diff`: compares two images, or two versions of a model.

use std::path::{Path, PathBuf};

use super::flags::{RendererFlags, ViewFlags};
use super::reports::ReportFlags;
use super::{Outcome, say};
use crate::console::{warn, warn_once};
use crate::error::bail;
use crate::golden::images::{self, ImageFile};
use crate::golden::report::{self, Page};
use crate::golden::ruling;
use crate::golden::versions::{self, Tolerance, Versions};
use crate::image::{Format, Still};
use crate::input::is_nothing;
use crate::load::Progress;
use crate::setting::Setting;
use crate::share::Gathered;
use crate::{Comparison, Error, ErrorKind, Result, Scene, View, golden, image, input, load};

const FLAGS_OF_A_VERDICT: [&str; 10] = [
    "output",
    "map",
    "max_deviation",
    "keep_structure",
    "report",
    "junit",
    "markdown",
    "json",
    "tolerance",
    "max_pixels",
];

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The old model, or the expected image
    old: PathBuf,
    /// The new model, or the actual image
    new: PathBuf,
    /// Write a picture of where they differ; of two models, the first sheet that does
    #[arg(short, long, value_name = "OUT", value_parser = super::flags::output_file())]
    output: Vec<PathBuf>,
    /// Write a picture of both models, each coloured by its distance from the other
    #[arg(long, value_name = "OUT", value_parser = super::flags::output_file())]
    map: Option<PathBuf>,
    /// Fail if the surfaces lie farther apart than this, and pass a smaller change of shape
    #[arg(long, value_name = "D", value_parser = parse_distance)]
    max_deviation: Option<f64>,
    /// Fail if names, hierarchy, skeleton or clips have changed
    #[arg(long)]
    keep_structure: bool,
    /// Only measure and list the changes, which is quicker. Without a limit that never fails
    #[arg(long, conflicts_with_all = ["output", "open", "tolerance", "max_pixels"])]
    no_pictures: bool,
    #[command(flatten)]
    reports: ReportFlags,
    /// Show two models in a window, with a slider between them
    #[arg(long, conflicts_with_all = FLAGS_OF_A_VERDICT)]
    open: bool,
    /// Write that as one HTML file, which shows them in a browser
    #[arg(long, value_name = "OUT.html", value_parser = super::flags::output_file(), conflicts_with_all = ["open", "no_pictures"], conflicts_with_all = FLAGS_OF_A_VERDICT)]
    share: Option<PathBuf>,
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

fn parse_distance(text: &str) -> Result<f64> {
    Some(f64::parse(text)?)
        .filter(|it| *it >= 0.0)
        .ok_or_else(|| Error::new("a distance must be 0 or more"))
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
        if is_nothing(path) {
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
    if let Some(page) = &arguments.share {
        let gather = || {
            Gathered::of_versions(&[old.clone(), new.clone()], home.as_deref(), &arguments.view.0)
        };
        return super::share::write(page, gather);
    }
    arguments.output.iter().chain(&arguments.map).try_for_each(|it| Format::of(it).map(drop))?;
    let [first, second] = [old, new].map(|path| Version::load(path, home.as_deref()));
    let versions = [first?, second?];
    arguments.reports.check()?;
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
    if arguments.map.is_some()
        || arguments.max_deviation.is_some()
        || arguments.keep_structure
        || arguments.no_pictures
    {
        bail!("--map, --max-deviation, --keep-structure and --no-pictures are for models");
    }
    let (outcome, line) = images::compare(&arguments.name(), files, arguments.tolerance())?;
    arguments.finish(vec![outcome], None, vec![line])
}

fn of_models(scenes: [Scene; 2], arguments: &Arguments) -> Result<Outcome> {
    let versions = Versions::new(&scenes, &arguments.view.0);
    if arguments.open {
        return open(&versions, &scenes, arguments);
    }
    let comparison = compare(&scenes, arguments)?;
    let changes = &comparison.changes;
    let mut renderer = arguments.renderer.renderer_for_stills()?;
    let mut paint = |frame: &crate::Frame| renderer.submit(frame);
    let (name, for_report) = (arguments.name(), arguments.reports.report.is_some());
    let mut outcomes = match arguments.no_pictures {
        true => Vec::new(),
        false => versions.compare(&name, changes, arguments.tolerance(), for_report, &mut paint)?,
    };
    let mut measured = golden::Outcome::of_comparison(
        &name,
        &comparison,
        arguments.max_deviation,
        arguments.keep_structure,
    );
    let has_moved = comparison.deviation.is_some_and(|it| it.max > 0.0);
    if arguments.map.is_some() || (for_report && has_moved) {
        let map = ruling::map_of(&comparison, &arguments.view.0, &mut paint)?;
        arguments.map.iter().try_for_each(|path| map.save(path))?;
        measured = measured.with_map(&map)?;
    }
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
    if has_moved || arguments.no_pictures {
        lines.extend(measured.figures.lines());
    }
    lines.extend(
        measured.message().lines().filter(|_| !measured.is_good()).map(|it| format!("FAILED {it}")),
    );
    lines.extend((!arguments.no_pictures).then(|| count(&outcomes)));
    // Any move that shows changes pixels, so a limit on it would otherwise allow nothing.
    let is_within = arguments.max_deviation.is_some() && has_moved && measured.is_good();
    if is_within && comparison.is_only_reshaped && !outcomes.iter().all(golden::Outcome::is_good) {
        lines.push("Only the shape has changed, and by no more than --max-deviation.".into());
        outcomes.iter_mut().for_each(golden::Outcome::forgive);
    }
    arguments.finish(outcomes, Some(measured), lines)
}

/// Models that are too large to measure can still be drawn.
fn compare([old, new]: &[Scene; 2], arguments: &Arguments) -> Result<Comparison> {
    let is_needed =
        arguments.map.is_some() || arguments.max_deviation.is_some() || arguments.no_pictures;
    Comparison::new(old, new, &arguments.view.0).or_else(|error| {
        if is_needed || error.kind() != ErrorKind::Limit {
            return Err(error);
        }
        let unmeasured = Comparison::of_shapes(old, new, &arguments.view.0, None)?;
        warn(format!("their distance is not measured: {error}"));
        Ok(unmeasured)
    })
}

fn count(outcomes: &[golden::Outcome]) -> String {
    let differing = outcomes.iter().filter(|it| !it.is_good()).count();
    format!("{differing} of {} pictures differ", outcomes.len())
}

#[cfg(feature = "viewer")]
fn open(versions: &Versions, scenes: &[Scene; 2], arguments: &Arguments) -> Result<Outcome> {
    use crate::viewer::{self, Options, TwoVersions};
    let changes = versions.changes()?;
    changes.iter().try_for_each(say)?;
    let display = match viewer::connect() {
        Ok(display) => display,
        Err(reason) => bail!("cannot open a window: {reason}; --report writes a page instead"),
    };
    let file = arguments.file().to_owned();
    let sources = ([arguments.old.clone(), arguments.new.clone()], arguments.home.clone());
    let options = Options {
        versions: Some(TwoVersions { file, sources, scenes: scenes.clone(), changes }),
        ..Options::new(
            versions.shared(&arguments.view.0)?,
            arguments.renderer.cpu()?,
            arguments.renderer.backend,
        )
    };
    viewer::run(display, options).map(|_| Outcome::Success)
}

#[cfg(not(feature = "viewer"))]
fn open(_: &Versions, _: &[Scene; 2], _: &Arguments) -> Result<Outcome> {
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

    /// Writes the files that were asked for, and prints `lines` or JSON. What was `measured` of two models counts
    /// among the outcomes of the pictures only if a rule has failed.
    fn finish(
        &self,
        mut outcomes: Vec<golden::Outcome>,
        measured: Option<golden::Outcome>,
        mut lines: Vec<String>,
    ) -> Result<Outcome> {
        let differs = |it: &&golden::Outcome| !it.is_good() || it.wording.is_some();
        let shown = outcomes.iter().filter(differs).chain(&outcomes).find_map(versions::marked);
        shown
            .iter()
            .try_for_each(|marked| self.output.iter().try_for_each(|path| marked.save(path)))?;
        let (tally, pictures) = (count(&outcomes), outcomes.len());
        let figures = measured.as_ref().map(|it| it.figures.json.clone()).unwrap_or_default();
        let is_broken = measured.as_ref().is_some_and(|it| !it.is_good());
        let tally = match (is_broken, pictures) {
            (true, 0) => "it breaks a rule".into(),
            (false, 0) => "it breaks no rule".into(),
            (true, _) => format!("it breaks a rule, and {tally}"),
            (false, _) => tally,
        };
        outcomes.extend(measured);
        let page = Page {
            heading: format!("{}: {tally}", self.name()),
            roles: ["old", "new"],
            outcomes: &outcomes,
            unused: &[],
        };
        lines.extend(self.reports.write(&page, &tally, outcomes.iter().map(|it| it.time).sum())?);
        let mut json = report::json(&outcomes[..pictures + usize::from(is_broken)], &[]);
        figures.into_iter().for_each(|(name, value)| json[name] = value);
        if self.reports.json { say(json) } else { lines.iter().try_for_each(say) }?;
        Ok(Outcome::of(outcomes.iter().all(golden::Outcome::is_good)))
    }
}
