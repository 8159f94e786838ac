//! Golden-image testing: a picture must equal the one on record, in every byte.

#[cfg(feature = "cli")]
pub(crate) mod suite;

use std::fmt;
use std::path::{Path, PathBuf};

use crate::error::bail;
use crate::image::{self, Format};
use crate::{Difference, Image, PICTURE_VERSION, Result};

/// How a picture compares with its golden.
#[derive(Clone, Debug)]
pub(crate) enum Verdict {
    Same,
    /// The golden was written, because it was missing or different and an update was asked for.
    Recorded,
    Missing,
    Differs {
        difference: Difference,
        /// The golden's picture version, if it has one.
        version: Option<u32>,
    },
}

impl Verdict {
    pub fn is_failure(&self) -> bool {
        matches!(self, Self::Missing | Self::Differs { .. })
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Same => write!(out, "it equals its golden"),
            Self::Recorded => write!(out, "its golden was recorded"),
            Self::Missing => write!(out, "its golden is missing"),
            Self::Differs { difference, version } => {
                write!(out, "{difference}")?;
                let Some(version) = version.filter(|it| *it != PICTURE_VERSION) else {
                    return Ok(());
                };
                let (age, advice) = if version < PICTURE_VERSION {
                    ("an older", "look, and record it again")
                } else {
                    ("a newer", "upgrade samepix")
                };
                write!(
                    out,
                    ". The golden is of {age} picture version ({version}, and this is {PICTURE_VERSION}): {advice}"
                )
            }
        }
    }
}

/// A golden file, and the two pictures that a failure leaves.
pub(crate) struct Golden {
    pub expected: PathBuf,
    pub actual: PathBuf,
    pub difference: PathBuf,
}

impl Golden {
    /// The failure's pictures are `stem` with `.actual.png` and `.diff.png` added.
    pub fn new(expected: PathBuf, stem: &Path) -> Self {
        Self {
            expected,
            actual: stem.with_added_extension("actual.png"),
            difference: stem.with_added_extension("diff.png"),
        }
    }

    /// Compares exactly. With `update`, writes the golden if and only if it would have failed.
    pub fn check(&self, actual: &Image, update: bool) -> Result<Verdict> {
        let recorded = self.read();
        // Those of an earlier run would mislead. Usually there are none.
        drop([&self.actual, &self.difference].map(std::fs::remove_file));
        match recorded {
            Ok(Some((expected, _))) if expected == *actual => Ok(Verdict::Same),
            _ if update => save(actual, &self.expected).map(|()| Verdict::Recorded),
            Ok(Some((expected, version))) => {
                save(actual, &self.actual)?;
                save(&image::highlight(&expected, actual, 0), &self.difference)?;
                Ok(Verdict::Differs { difference: Difference::between(&expected, actual), version })
            }
            Ok(None) => save(actual, &self.actual).map(|()| Verdict::Missing),
            Err(error) => Err(error),
        }
    }

    fn read(&self) -> Result<Option<(Image, Option<u32>)>> {
        if self.expected.try_exists().is_ok_and(|exists| !exists) {
            return Ok(None);
        }
        let bytes = crate::input::read(&self.expected)?;
        let image = crate::load::refuse_stand_ins(&bytes).and_then(|()| image::decode(&bytes));
        Ok(Some((
            image.map_err(|error| error.in_file(&self.expected))?,
            image::picture_version(&bytes),
        )))
    }
}

fn save(image: &Image, path: &Path) -> Result<()> {
    if Format::of(path)? != Format::Png {
        bail!("a golden must be a PNG file, and {} is not", path.display());
    }
    crate::output::create_folder_for(path)?;
    image.save(path)
}

/// Asserts that `image` equals the PNG file `golden`, in every byte.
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
    let path = golden.as_ref();
    let golden = Golden::new(path.to_owned(), &path.with_extension(""));
    let update = std::env::var_os("SAMEPIX_UPDATE").is_some_and(|it| !it.is_empty() && it != "0");
    match golden.check(image, update) {
        Ok(verdict) if verdict.is_failure() => {
            panic!(
                "{}: {verdict}\nThe picture is in {}. To record it, set SAMEPIX_UPDATE=1.",
                path.display(),
                golden.actual.display()
            )
        }
        Ok(_) => {}
        Err(error) => panic!("{error}"),
    }
}
