//! Golden-image testing: a picture must equal the one on record, in every byte that shows.
//!
//! A `subject` is a model under test. Its `layout` fixes the framing of its `sheet`s, and is kept
//! in a `record` with an `inventory` of the model. `check` compares each sheet with a golden
//! `file`. If the `outcome` is a failure, it lists the `changes` between the recorded inventory and
//! the current one.

mod changes;
mod check;
mod comparison;
#[cfg(feature = "cli")]
pub(crate) mod doctor;
#[cfg(feature = "cli")]
pub(crate) mod figures;
mod file;
#[cfg(feature = "cli")]
pub(crate) mod images;
mod inventory;
mod layout;
mod outcome;
mod record;
#[cfg(feature = "cli")]
pub(crate) mod report;
#[cfg(feature = "cli")]
pub(crate) mod ruling;
mod sheet;
mod structure;
mod subject;
#[cfg(feature = "cli")]
pub(crate) mod suite;
#[cfg(feature = "cli")]
pub(crate) mod versions;

use std::path::Path;

use crate::{CpuRenderer, Image, Renderer, Result, Scene, View};
use check::Check;
pub use comparison::Comparison;
use file::Golden;
#[cfg(feature = "cli")]
pub(crate) use outcome::Outcome;
pub(crate) use outcome::{describe_failures, describe_notes};
#[cfg(feature = "cli")]
pub(crate) use sheet::Paint;
use subject::{Kind, Subject};

fn is_update_wanted() -> bool {
    std::env::var_os("SAMEPIX_UPDATE").is_some_and(|it| !it.is_empty() && it != "0")
}

/// Asserts that `image` equals the PNG file `golden`, in every byte but the colours of wholly
/// transparent pixels.
///
/// With `SAMEPIX_UPDATE=1` in the environment it records the golden instead. A failure leaves
/// `NAME.actual.png` and `NAME.diff.png` beside it.
///
/// ```
/// use samepix::{Material, Preset, Scene, View, glam::DMat4, shapes};
///
/// let mut scene = Scene::new();
/// scene.add(&shapes::torus(1.0, 0.4, 48), &Material::new([0.9, 0.4, 0.2]), DMat4::IDENTITY);
/// let image = scene.render(&View::new().size([160, 120]).preset(Preset::Iso))?;
/// samepix::assert_golden(&image, "tests/pictures/torus.png");
/// # Ok::<(), samepix::Error>(())
/// ```
///
/// # Panics
///
/// If the golden differs, is missing, or cannot be read or written.
#[track_caller]
pub fn assert_golden(image: &Image, golden: impl AsRef<Path>) {
    match golden_failure(image, golden.as_ref(), is_update_wanted()) {
        Ok(Some(failure)) => panic!("{failure} To record it, set SAMEPIX_UPDATE=1."),
        Ok(None) => {}
        Err(error) => panic!("{error}"),
    }
}

/// How `image` fails its golden, if it does. With `update` the golden is recorded instead.
pub fn golden_failure(image: &Image, path: &Path, update: bool) -> Result<Option<String>> {
    let golden = Golden::new(path.to_owned(), &path.with_extension(""));
    let verdict = Some(golden.check(image, update)?).filter(|it| it.is_failure());
    let (path, actual) = (path.display(), golden.actual.display());
    Ok(verdict.map(|it| format!("{path}: {it}\nThe picture is in {actual}.")))
}

/// Asserts that `scene` looks as its goldens do: from every side, in its back faces, at moments of
/// each animation and in each variant. It is the test that `samepix test --init` writes.
///
/// The goldens are `STEM-sides.png`, `STEM-backfaces.png` and so on. `STEM.json` records their
/// framing, so a change of size or place fails, and the message says what has changed in the model.
/// Unless `view` says otherwise, each view has the studio look and 320x320 pixels.
///
/// With `SAMEPIX_UPDATE=1` in the environment it records all that instead.
///
/// ```
/// use samepix::{Scene, View};
///
/// let gear = Scene::load("models/gear.obj")?;
/// samepix::assert_golden_model(&gear, &View::new().size([64, 64]), "tests/pictures/gear");
/// # Ok::<(), samepix::Error>(())
/// ```
///
/// # Panics
///
/// If a golden differs, is missing, or cannot be read or written, and if the view makes no sense.
#[track_caller]
pub fn assert_golden_model(scene: &Scene, view: &View, stem: impl AsRef<Path>) {
    let (stem, mut cpu) = (stem.as_ref(), CpuRenderer::new());
    let (folder, name) = (stem.parent().unwrap_or(Path::new("")), stem.file_name());
    let name = name.unwrap_or_default().to_string_lossy();
    let check = Check {
        name: &name,
        goldens: folder,
        failures: folder,
        update: is_update_wanted(),
        keeps_structure: false,
    };
    let subject = Subject::new(scene, view, &Kind::EVERY);
    let outcomes = match check.model(&subject, &mut |frame| cpu.submit(frame)) {
        Ok(outcomes) => outcomes,
        Err(error) => panic!("{error}"),
    };
    for outcome in outcomes.iter().filter(|it| it.is_blank) {
        eprintln!("warning: {} shows only background", outcome.name);
    }
    describe_notes(&outcomes).iter().for_each(|it| eprintln!("{}", crate::error::Printable(it)));
    let failures = describe_failures(&outcomes);
    assert!(
        failures.is_empty(),
        "{}\nTo record the new pictures, set SAMEPIX_UPDATE=1.",
        crate::error::Printable(failures.join("\n"))
    );
}
