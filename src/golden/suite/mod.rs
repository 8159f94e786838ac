//! Suites of golden-image cases: their file, their run and its reports.

#[cfg(feature = "viewer")]
mod append;
mod expand;
mod init;
mod parse;
mod reports;
mod run;

use std::path::{Path, PathBuf};

use foldhash::HashSet;
use sha2::{Digest, Sha256};

use super::Golden;
use crate::{Error, Result, View};
#[cfg(feature = "viewer")]
pub(crate) use append::append;
pub(crate) use init::init;
pub(crate) use reports::{json, write_html, write_junit};
pub(crate) use run::{Outcome, Tally};

pub(crate) const FILE_NAME: &str = "samepix.toml";

/// One picture to draw and check.
pub(crate) struct Case {
    /// Also its golden's path below the goldens folder, so it is checked to stay there.
    pub name: String,
    /// `None` for the built-in scene.
    pub input: Option<PathBuf>,
    pub view: View,
}

impl Case {
    /// Which of `count` shards it belongs to. Its name alone decides, so that adding a case to a
    /// suite moves no other.
    pub fn shard(&self, count: u32) -> u32 {
        let digest = Sha256::digest(&self.name);
        u32::from_le_bytes([digest[0], digest[1], digest[2], digest[3]]) % count
    }
}

pub(crate) struct Suite {
    path: PathBuf,
    pub cases: Vec<Case>,
}

impl Suite {
    /// Reads a suite's file, or the usual one in a folder.
    pub fn load(path: &Path) -> Result<Self> {
        let path = if path.is_dir() { path.join(FILE_NAME) } else { path.to_owned() };
        if !path.exists() {
            let hint = "there is no such suite; `samepix test --init FOLDER` writes a first one";
            return Err(Error::new(hint).in_file(&path));
        }
        let bytes = crate::input::read(&path)?;
        let folder = path.parent().unwrap_or(Path::new("")).to_owned();
        let cases = crate::load::text::decode(bytes)
            .and_then(|text| expand::cases(&parse::tables(&text)?, &folder));
        Ok(Self { cases: cases.map_err(|error| error.in_file(&path))?, path })
    }

    /// Its own file, its models and its goldens.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        let of_cases = self.cases.iter().flat_map(|it| {
            let read = it.input.iter().chain(it.view.environment_file()).cloned();
            read.chain([self.golden(it).expected])
        });
        of_cases.chain([self.path.clone()])
    }

    fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    fn goldens(&self) -> PathBuf {
        self.folder().join("goldens")
    }

    pub fn golden(&self, case: &Case) -> Golden {
        Golden::new(
            self.goldens().join(&case.name).with_added_extension("png"),
            &self.folder().join("samepix-failures").join(&case.name),
        )
    }

    /// The pictures in the goldens folder that no case uses, in order.
    pub fn unused_goldens(&self) -> Vec<PathBuf> {
        let used: HashSet<PathBuf> =
            self.cases.iter().map(|case| self.golden(case).expected).collect();
        let is_unused =
            |path: &PathBuf| path.extension().is_some_and(|it| it == "png") && !used.contains(path);
        files_below(&self.goldens()).into_iter().filter(is_unused).collect()
    }
}

/// Every file in a folder and in the folders within it, in order. Links to folders are not followed.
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
    let mut tables = parse::tables(text)?;
    tables.iter_mut().for_each(|table| table.entries.retain(|it| it.key != "input"));
    expand::cases(&tables, Path::new("")).map(drop)
}
