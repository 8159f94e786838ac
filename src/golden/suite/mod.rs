//! Suites of golden-image cases: their file, and their run.

#[cfg(feature = "viewer")]
mod append;
mod expand;
#[cfg(all(test, any(feature = "viewer", feature = "step")))]
mod export;
mod find;
mod init;
mod names;
mod parse;
mod run;
mod unused;

use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::check::Check;
use super::subject::Kind;
use crate::{Error, Result, Rules, View};
#[cfg(feature = "viewer")]
pub(crate) use append::append;
pub(crate) use init::init;

pub(crate) const FILE_NAME: &str = "samepix.toml";

/// The format of a suite's file. The meaning of a version never changes.
#[derive(Clone, Copy, PartialEq)]
enum Version {
    /// The classic look, and a camera that is fitted anew on every run.
    One,
    /// The studio look, sheets, recorded framings, folders as inputs and ignore files.
    Two,
}

/// One model to draw and check.
#[derive(Clone)]
pub(crate) struct Case {
    /// Also the start of its goldens' paths, so it is checked not to lead out of the goldens
    /// folder.
    pub name: String,
    /// `None` for the built-in scene.
    pub input: Option<PathBuf>,
    pub view: View,
    /// If this is empty, the case is one plain picture.
    sheets: Vec<Kind>,
    rules: Rules,
    keeps_structure: bool,
}

impl Case {
    fn new(name: String, input: Option<PathBuf>) -> Self {
        Self {
            name,
            input,
            view: View::new(),
            sheets: Vec::new(),
            rules: Rules::new(),
            keeps_structure: false,
        }
    }

    /// Which of `count` shards it belongs to. Its name alone decides, so that adding a case to a
    /// suite moves no other.
    pub fn shard(&self, count: u32) -> u32 {
        let digest = Sha256::digest(&self.name);
        u32::from_le_bytes([digest[0], digest[1], digest[2], digest[3]]) % count
    }

    /// Whether `text` is part of its name, or the whole name of one of its sheets.
    pub fn answers_to(&self, text: &str) -> bool {
        self.name.contains(text)
            || text
                .strip_prefix(&self.name)
                .is_some_and(|it| ["-rules", "-structure"].contains(&it))
            || names::split_sheet(text)
                .is_some_and(|(case, kind, _)| case == self.name && self.sheets.contains(&kind))
    }
}

pub(crate) struct Suite {
    path: PathBuf,
    version: Version,
    goldens: PathBuf,
    failures: PathBuf,
    pub cases: Vec<Case>,
    pub warnings: Vec<Error>,
    /// Whether a case that breaks a rule gets a picture of why.
    pub draws_breaches: bool,
}

impl Suite {
    /// Reads a suite's file, or the usual one in a folder.
    pub fn load(path: &Path) -> Result<Self> {
        let path = if path.is_dir() { path.join(FILE_NAME) } else { path.to_owned() };
        if !path.exists() {
            let hint = "there is no such suite; `samepix test --init FOLDER` writes a first one";
            return Err(Error::new(hint).in_file(&path));
        }
        let text = crate::load::text::decode(crate::input::read(&path)?);
        text.and_then(|text| Self::of_text(&path, &text)).map_err(|error| error.in_file(&path))
    }

    fn of_text(path: &Path, text: &str) -> Result<Self> {
        let (version, tables) = parse::tables(text)?;
        let mut suite = Self::empty(path, version);
        (suite.cases, suite.warnings) = expand::cases(&tables, suite.folder(), version)?;
        suite.warnings.extend(names::warning_for_windows(&suite.cases));
        suite.warnings = suite.warnings.into_iter().map(|it| it.in_file(path)).collect();
        Ok(suite)
    }

    /// From version 2, a suite whose file is not `samepix.toml` has its own folders for goldens and
    /// failures, so several suites can share a folder.
    fn empty(path: &Path, version: Version) -> Self {
        let is_usual = path.file_name().is_some_and(|it| it.eq_ignore_ascii_case(FILE_NAME));
        let mut folders = ["goldens", "samepix-failures"].map(|it| path.with_file_name(it));
        if version == Version::Two && !is_usual {
            let stem = crate::output::stem(Some(path));
            folders = [path.with_file_name(format!("goldens-{stem}")), folders[1].join(stem)];
        }
        let ([goldens, failures], path) = (folders, path.to_owned());
        Self {
            path,
            version,
            goldens,
            failures,
            cases: Vec::new(),
            warnings: Vec::new(),
            draws_breaches: false,
        }
    }

    fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    fn check<'a>(&'a self, case: &'a Case, update: bool) -> Check<'a> {
        Check {
            name: &case.name,
            goldens: &self.goldens,
            failures: &self.failures,
            update,
            keeps_structure: case.keeps_structure,
        }
    }
}

/// Every file in a folder and in the folders within it, in order. Links to folders are not
/// followed.
fn files_below(folder: &Path) -> Vec<PathBuf> {
    let (mut files, mut pending): (Vec<PathBuf>, Vec<PathBuf>) =
        (Vec::new(), vec![folder.to_owned()]);
    while let Some(folder) = pending.pop() {
        for entry in std::fs::read_dir(folder).into_iter().flatten().flatten() {
            if entry.file_type().is_ok_and(|it| it.is_dir()) { &mut pending } else { &mut files }
                .push(entry.path());
        }
    }
    files.sort();
    files
}

/// Reads a suite for the fuzzer, with no models, whose globs would walk the disk.
#[cfg(fuzzing)]
pub fn check_text(text: &str) -> Result<()> {
    let (version, mut tables) = parse::tables(text)?;
    tables.iter_mut().for_each(|table| table.entries.retain(|it| it.key != "input"));
    expand::cases(&tables, Path::new(""), version).map(drop)
}
