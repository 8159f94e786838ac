//! One golden file: comparing a picture with it, recording it, and what a failure leaves.

use std::fmt;
use std::path::{Path, PathBuf};

use crate::error::bail;
use crate::image::{self, Format};
use crate::{Difference, Image, PICTURE_VERSION, Result, input, output};

/// How a picture compares with its golden.
#[derive(Clone, Debug)]
pub(crate) enum Verdict {
    Same,
    /// The golden was written, because it was missing or different and an update was asked for.
    Recorded,
    Missing,
    /// The golden exists, but the record of its framing is missing from this path.
    NoRecord(PathBuf),
    Differs {
        difference: Difference,
        /// The golden's picture version, if it has one.
        version: Option<u32>,
    },
    /// No picture is at fault: the model breaks rules, for these reasons.
    Breaks(Vec<String>),
}

impl Verdict {
    pub fn is_failure(&self) -> bool {
        !matches!(self, Self::Same | Self::Recorded)
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Same => write!(out, "it equals its golden"),
            Self::Recorded => write!(out, "its golden was recorded"),
            Self::Missing => write!(out, "its golden is missing"),
            Self::Breaks(reasons) => write!(out, "{}", reasons.join("\n")),
            Self::NoRecord(path) => {
                write!(out, "the record of its framing, {}, is missing", path.display())
            }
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
#[derive(Clone)]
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
        self.forget_failure();
        let visible = actual.without_hidden_colors();
        match recorded {
            Ok(Some((expected, _))) if expected == *visible => Ok(Verdict::Same),
            _ if update => save(actual, &self.expected).map(|()| Verdict::Recorded),
            Ok(Some((expected, version))) => {
                save(actual, &self.actual)?;
                save(&image::highlight(&expected, &visible, 0), &self.difference)?;
                let difference = Difference::between(&expected, &visible);
                Ok(Verdict::Differs { difference, version })
            }
            Ok(None) => save(actual, &self.actual).map(|()| Verdict::Missing),
            Err(error) => Err(error),
        }
    }

    /// Fails whatever the golden shows: without the record, `actual` could not be given the
    /// golden's framing.
    pub fn lack_record(&self, actual: &Image, record: &Path) -> Result<Verdict> {
        self.forget_failure();
        save(actual, &self.actual)?;
        Ok(if self.expected.exists() { Verdict::NoRecord(record.into()) } else { Verdict::Missing })
    }

    /// Removes the failure pictures of an earlier run, which would mislead. Usually there are none.
    fn forget_failure(&self) {
        drop([&self.actual, &self.difference].map(|path| output::remove(path)));
    }

    /// The golden, without the colours of its fully transparent pixels, and its picture version.
    pub fn read(&self) -> Result<Option<(Image, Option<u32>)>> {
        let Some(bytes) = read_if_there(&self.expected)? else { return Ok(None) };
        let image = image::decode(&bytes).map_err(|error| error.in_file(&self.expected))?;
        Ok(Some((image.into_visible(), image::picture_version(&bytes))))
    }
}

/// The bytes of a golden or a record.
pub(super) fn read_if_there(path: &Path) -> Result<Option<Vec<u8>>> {
    if path.try_exists().is_ok_and(|exists| !exists) {
        return Ok(None);
    }
    let bytes = input::read_replaceable(path)?;
    crate::load::refuse_stand_ins(&bytes).map_err(|error| error.in_file(path))?;
    Ok(Some(bytes))
}

fn save(image: &Image, path: &Path) -> Result<()> {
    if Format::of(path)? != Format::Png {
        bail!("a golden must be a PNG file, and {} is not", path.display());
    }
    output::create_folder_for(path)?;
    image.save(path)
}
