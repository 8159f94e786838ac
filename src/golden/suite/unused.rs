//! Finds the goldens and records that no case uses, and removes them.

use std::path::{Path, PathBuf};

use foldhash::{HashMap, HashSet};

use super::{Case, Kind, Suite, Version, files_below, names};
use crate::golden::record::Record;
use crate::load::{Formats, archive_around, has_model_extension, models_in_archive};
use crate::{Error, Result, image, input, output};

pub(crate) struct Unused {
    pub files: Vec<PathBuf>,
    /// Those of them that samepix did not record, as far as can be told, and so never removes.
    pub foreign: HashSet<PathBuf>,
    /// Another suite in the folder, or a folder of models, that could not be read and so may use
    /// these files.
    pub doubt: Option<Error>,
}

impl Suite {
    /// The unused files, in order. A file that another suite in the same folder uses counts as
    /// used.
    pub fn unused(&self) -> Unused {
        let mut files = files_below(&self.goldens);
        files.retain(|it| it.extension().is_some_and(|it| it == "png" || it == "json"));
        self.remove_used(&mut files);
        files.retain(|it| it.extension().is_some_and(|it| it == "png") || Record::is_at(it));
        let mut doubt: Option<Error> = self.missing_folder();
        if !files.is_empty() {
            for neighbour in self.neighbours() {
                match neighbour {
                    Ok(suite) => {
                        suite.remove_used(&mut files);
                        doubt = doubt.or(suite.missing_folder());
                    }
                    Err(error) => doubt = Some(error),
                }
            }
        }
        let foreign = files.iter().filter(|it| !is_own(it)).cloned().collect();
        Unused { files, foreign, doubt }
    }

    /// An input that is not there, and is not named like a model.
    fn missing_folder(&self) -> Option<Error> {
        let is_missing = |it: &&Path| {
            !has_model_extension(it, Formats::All) && !it.exists() && archive_around(it).is_none()
        };
        let inputs = self.cases.iter().filter_map(|it| it.input.as_deref());
        let folder = inputs.filter(|_| self.version == Version::Two).find(is_missing)?;
        Some(Error::new("there is no such file or folder").in_file(folder))
    }

    /// Removes the unused files that are not foreign, and any folders that this leaves empty.
    pub fn remove(&self, unused: &Unused) -> Result<()> {
        if let Some(error) = unused.doubt.as_ref().filter(|_| !unused.files.is_empty()) {
            let cause =
                "no golden was removed, since a suite or a folder that may use them cannot be read";
            return Err(Error::new(format!("{cause}: {error}")));
        }
        for file in unused.files.iter().filter(|it| !unused.foreign.contains(*it)) {
            output::remove(file)?;
            for folder in file.ancestors().skip(1).take_while(|it| *it != self.goldens) {
                // This fails unless the folder is empty.
                drop(std::fs::remove_dir(folder));
            }
        }
        Ok(())
    }

    /// The other suites in this one's folder. TOML files with no `case` are skipped.
    fn neighbours(&self) -> impl Iterator<Item = Result<Self>> {
        let entries = self.folder().join(".").read_dir().into_iter().flatten().flatten();
        let paths = entries.map(|entry| self.folder().join(entry.file_name()));
        let is_toml =
            |path: &PathBuf| path.extension().is_some_and(|it| it.eq_ignore_ascii_case("toml"));
        paths.filter(is_toml).filter(|it| *it != self.path && it.is_file()).filter_map(|path| {
            let text = crate::load::text::decode(crate::input::read(&path).ok()?).ok()?;
            let starts_case = |line: &str| {
                line.replace([' ', '\t', '[', '"'], "").split([']', '=']).next() == Some("case")
            };
            let suite = || Self::of_text(&path, &text).map_err(|error| error.in_file(&path));
            text.lines().any(starts_case).then(suite)
        })
    }

    /// Removes from `files` those that this suite uses.
    fn remove_used(&self, files: &mut Vec<PathBuf>) {
        let of_cases = self.cases.iter().flat_map(|case| self.fixed_files(case));
        let used: HashSet<PathBuf> = of_cases.collect();
        files.retain(|it| !used.contains(it));
        if files.is_empty() {
            return;
        }
        // A file may be used under another spelling, or through a link.
        let real: HashSet<PathBuf> = used.iter().flat_map(|it| it.canonicalize()).collect();
        let by_name: HashMap<String, &Case> =
            self.cases.iter().map(|it| (it.name.to_lowercase(), it)).collect();
        let archives = self.unreadable_archives();
        files.retain(|file| {
            let mut parts = file.strip_prefix(&self.goldens).into_iter().flatten();
            !parts.any(|it| archives.contains(&it.to_string_lossy().to_lowercase()))
                && !file.canonicalize().is_ok_and(|it| real.contains(&it))
                && !self.is_numbered_sheet(file, &by_name)
        });
    }

    /// What the folders of their models' goldens are called. Any file in those may be used.
    fn unreadable_archives(&self) -> HashSet<String> {
        let inputs = self.cases.iter().filter_map(|it| it.input.as_deref());
        let unreadable =
            inputs.filter(|it| models_in_archive(it, Formats::All) == [PathBuf::new()]);
        let names = unreadable.filter_map(Path::file_name);
        names.map(|it| names::safe(&it.to_string_lossy(), self.version).to_lowercase()).collect()
    }

    /// The files of a case whose names do not depend on what the model holds.
    fn fixed_files(&self, case: &Case) -> Vec<PathBuf> {
        let check = self.check(case, false);
        let suffixes = case.sheets.iter().map(|it| it.suffix());
        let suffixes = suffixes.chain(case.sheets.is_empty().then_some(""));
        let record = (self.version == Version::Two).then(|| check.record());
        suffixes.map(|it| check.golden(it).expected).chain(record).collect()
    }

    /// Whether `file` is the sheet of an animation or a variant that its case's record lists. If
    /// the record cannot be read, every numbered sheet counts.
    fn is_numbered_sheet(&self, file: &Path, cases: &HashMap<String, &Case>) -> bool {
        let Ok(name) = file.strip_prefix(&self.goldens) else { return false };
        let name = name.to_string_lossy().replace('\\', "/").to_lowercase();
        let sheet = name.strip_suffix(".png").and_then(names::split_sheet);
        let Some((owner, kind, Some(number))) = sheet else { return false };
        let Some(case) = cases.get(owner).filter(|it| it.sheets.contains(&kind)) else {
            return false;
        };
        let Ok(Some(Record { layout, .. })) =
            Record::read(&self.check(case, false).record(), false)
        else {
            return true;
        };
        number
            < if kind == Kind::Variants { layout.variants.len() } else { layout.animations.len() }
    }
}

/// Whether a file is a record, has samepix's stamp, or belongs to a record. An optimiser may have
/// stripped the stamp.
fn is_own(file: &Path) -> bool {
    let stem = file.file_stem().unwrap_or_default().to_string_lossy();
    let mut cases = [&*stem].into_iter().chain(names::split_sheet(&stem).map(|it| it.0));
    cases.any(|it| Record::is_at(&file.with_file_name(format!("{it}.json"))))
        || input::read_replaceable(file).is_ok_and(|it| image::picture_version(&it).is_some())
}
