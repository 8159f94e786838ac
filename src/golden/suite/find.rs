//! Finds the models that a case's `input` stands for: one file, a glob, or all those in a folder.

use std::path::{Component, Path, PathBuf};

use glob::{MatchOptions, Pattern};
use ignore::WalkBuilder;
use ignore::gitignore::{Gitignore, GitignoreBuilder};

use super::Version;
use crate::error::bail;
use crate::load::{Formats, has_model_extension, models_in_archive};
use crate::{Error, Result};

/// An ignore file with the syntax of `.gitignore`, which only samepix reads.
const OWN_IGNORE_FILE: &str = ".samepixignore";

/// A model's path, and the label from which its goldens are named.
pub(super) struct Found {
    pub path: PathBuf,
    pub label: String,
}

pub(super) struct Finder<'a> {
    /// The suite's folder.
    pub folder: &'a Path,
    pub version: Version,
    pub excluded: Gitignore,
    pub obeys_ignore_files: bool,
    /// What folders and archives yield.
    pub formats: Formats,
}

/// `patterns` are lines of a `.gitignore` in the suite's folder, in any letter case.
pub(super) fn exclusions(patterns: &[String]) -> Result<Gitignore> {
    let mut builder = GitignoreBuilder::new(".");
    builder.case_insensitive(true).map_err(Error::new)?.allow_unclosed_class(false);
    for pattern in patterns.iter().map(|it| it.replace('\\', "/")) {
        let line = pattern.strip_prefix('.').filter(|it| it.starts_with('/')).unwrap_or(&pattern);
        builder.add_line(None, line).map_err(Error::new)?;
    }
    builder.build().map_err(Error::new)
}

fn is_pattern(text: &str) -> bool {
    text.contains(['*', '?', '['])
}

fn label_of(path: &Path) -> String {
    path.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/")
}

impl Finder<'_> {
    /// Whether `input` may stand for several models.
    pub fn is_many(&self, input: &str) -> bool {
        self.is_folder(input) || is_pattern(input) && !self.folder.join(input).is_file()
    }

    fn is_folder(&self, input: &str) -> bool {
        self.version == Version::Two && self.folder.join(input).join(".").is_dir()
    }

    /// The models that `input` matches, in order. Each label is the part of the path from where
    /// `input` starts to vary. The list can be empty only if `input` is a folder.
    pub fn models(&self, input: &str) -> Result<Vec<Found>> {
        if self.is_folder(input) {
            let base = self.base(input);
            let files = self.walk(&base, None)?.into_iter();
            let models = files.filter(|it| !self.is_excluded(input, it)).flat_map(|file| {
                let packed = models_in_archive(&base.join(&file), self.formats).into_iter();
                let packed: Vec<PathBuf> =
                    packed.map(|it| file.iter().chain(&it).collect()).collect();
                packed.into_iter().chain(has_model_extension(&file, self.formats).then_some(file))
            });
            let found = models.map(|it| Found { label: label_of(&it), path: base.join(it) });
            return Ok(found.collect());
        }
        let is_glob = self.is_many(input);
        let is_fixed = |part: &&str| part.ends_with('/') && !(is_glob && is_pattern(part));
        let (fixed, varying) =
            input.split_at(input.split_inclusive('/').take_while(is_fixed).map(str::len).sum());
        let paths = if is_glob { self.matching(fixed, varying)? } else { vec![varying.into()] };
        // Where the extension varies it is part of the name, so that a.obj and a.stl stay apart.
        let keeps_extension = is_glob && is_pattern(varying.rsplit('.').next().unwrap_or_default());
        let found = paths.into_iter().map(|path: PathBuf| Found {
            label: label_of(&if keeps_extension { path.clone() } else { path.with_extension("") }),
            path: self.folder.join(fixed).join(path),
        });
        Ok(found.collect())
    }

    fn base(&self, fixed: &str) -> PathBuf {
        self.folder.join(fixed).components().filter(|it| *it != Component::CurDir).collect()
    }

    fn is_excluded(&self, fixed: &str, file: &Path) -> bool {
        let is_step = |it: &Component| matches!(it, Component::Normal(_) | Component::ParentDir);
        let path: PathBuf = Path::new(fixed).join(file).components().filter(is_step).collect();
        self.excluded.matched_path_or_any_parents(path, false).is_ignore()
    }

    /// The files that match `pattern`, as paths from the folder `fixed`.
    fn matching(&self, fixed: &str, pattern: &str) -> Result<Vec<PathBuf>> {
        let base = self.base(fixed);
        let no_glob = |cause: glob::PatternError| {
            Error::new(format!("`{pattern}` is no glob: {}", cause.msg))
        };
        let mut options = MatchOptions { require_literal_leading_dot: true, ..MatchOptions::new() };
        let mut found: Vec<PathBuf> = Vec::new();
        if self.version == Version::One {
            let whole = Path::new(&Pattern::escape(&base.to_string_lossy())).join(pattern);
            for path in glob::glob_with(&whole.to_string_lossy(), options).map_err(no_glob)? {
                let path = path.map_err(|error| Error::io("read", error.path(), error.error()))?;
                let relative = path.strip_prefix(&base).ok().filter(|_| path.is_file());
                found.extend(relative.map(Path::to_owned));
            }
        } else if base.join(".").is_dir() {
            (options.case_sensitive, options.require_literal_separator) = (false, true);
            let glob = Pattern::new(pattern).map_err(no_glob)?;
            let depth = (!pattern.contains("**")).then(|| pattern.split('/').count());
            found = self.walk(&base, depth)?;
            found.retain(|it| glob.matches_with(&label_of(it), options));
        }
        found.retain(|it| !self.is_excluded(fixed, it));
        if found.is_empty() {
            bail!("no file matches {}{}", base.join(pattern).display(), self.exceptions());
        }
        Ok(found)
    }

    /// The ending for a message that says that nothing was found.
    pub fn exceptions(&self) -> &'static str {
        match self.version {
            Version::Two if self.obeys_ignore_files => {
                ", apart from any that `exclude` or an ignore file leaves out"
            }
            _ if !self.excluded.is_empty() => ", apart from any that `exclude` leaves out",
            _ => "",
        }
    }

    /// The files below `base` that are neither hidden nor ignored, as paths from it, in order.
    fn walk(&self, base: &Path, depth: Option<usize>) -> Result<Vec<PathBuf>> {
        let root = if base.as_os_str().is_empty() { Path::new(".") } else { base };
        let mut walk = WalkBuilder::new(root);
        // A suite must find the same models everywhere, so only ignore files that can be committed
        // are obeyed.
        walk.standard_filters(self.obeys_ignore_files).git_global(false).git_exclude(false);
        if self.obeys_ignore_files {
            // In a repository, ignore files above its root do not apply. A copy with no `.git`
            // still obeys its ignore files.
            let is_in_repository = |it: PathBuf| it.ancestors().any(|it| it.join(".git").exists());
            walk.require_git(root.canonicalize().is_ok_and(is_in_repository));
            walk.add_custom_ignore_filename(OWN_IGNORE_FILE);
        }
        let mut files: Vec<PathBuf> = Vec::new();
        for entry in walk.hidden(true).max_depth(depth).build() {
            match entry {
                Ok(entry) if entry.path().is_dir() => {}
                Ok(entry) => files.extend(entry.path().strip_prefix(root).map(Path::to_owned)),
                // A line of an ignore file that is no glob is passed over, as git does.
                Err(error) if error.io_error().is_none() => {}
                Err(error) => bail!("cannot look for models: {error}"),
            }
        }
        files.sort();
        Ok(files)
    }
}
