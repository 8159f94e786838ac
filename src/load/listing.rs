//! Recognises models by their file names, and finds those in a folder.

use std::path::Path;
#[cfg(feature = "cli")]
use std::path::PathBuf;

use super::formats::extension_of;
#[cfg(feature = "cli")]
use super::formats::{Format, Formats};
#[cfg(feature = "cli")]
use crate::{Error, Result};

pub(super) fn is_archive(path: &Path) -> bool {
    extension_of(path) == "zip"
}

/// Whether a file is named like a model or a script. Archives do not count, since most hold no
/// model.
#[cfg(feature = "cli")]
pub(crate) fn has_model_extension(path: &Path, formats: Formats) -> bool {
    formats.rank_of(path).is_some() || extension_of(path) == "mdl"
}

/// Whether a file is named like a format that this build leaves out.
#[cfg(feature = "cli")]
pub(crate) fn needs_another_build(path: &Path) -> bool {
    Format::named(path).is_some_and(|it| it.reader.is_none())
}

/// In the order of a file manager: letter case does not count, and part9 comes before part10.
#[cfg(feature = "cli")]
pub(crate) fn models_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = folder.join(".").read_dir().map_err(|error| Error::io("read", folder, &error))?;
    let names = entries.flatten().map(|entry| entry.file_name());
    let shown = names.filter(|name| !name.as_encoded_bytes().starts_with(b"."));
    let models = shown.map(|name| folder.join(name));
    Ok(in_order(
        models.filter(|it| has_model_extension(it, Formats::All) && it.is_file()).collect(),
    ))
}

/// Likewise of files that were dropped together, at any depth. If none is named like a model, the
/// archives count, and then any file.
#[cfg(feature = "_page")]
pub(crate) fn models_dropped(names: &[String]) -> Vec<PathBuf> {
    let is_hidden = |name: &str| name.rsplit('/').next().is_some_and(|it| it.starts_with('.'));
    let all = || names.iter().filter(|it| !is_hidden(it)).map(PathBuf::from);
    let kinds: [fn(&PathBuf) -> bool; 3] =
        [|it| has_model_extension(it, Formats::All), |it| is_archive(it), |_| true];
    let found =
        kinds.into_iter().map(|it| Vec::from_iter(all().filter(it))).find(|it| !it.is_empty());
    without_sources(in_order(found.unwrap_or_default()))
}

#[cfg(feature = "cli")]
fn in_order(mut models: Vec<PathBuf>) -> Vec<PathBuf> {
    // Where there is nothing else, opening one says how to get that build.
    if !models.iter().all(|it| needs_another_build(it)) {
        models.retain(|it| !needs_another_build(it));
    }
    models.sort_by_cached_key(|path| (with_padded_numbers(path), path.clone()));
    models
}

#[cfg(feature = "cli")]
fn with_padded_numbers(path: &Path) -> Vec<u8> {
    let name = path.to_string_lossy().to_lowercase();
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let padded = runs.flat_map(|run| {
        let zeros = if run[0].is_ascii_digit() { 20_usize.saturating_sub(run.len()) } else { 0 };
        std::iter::repeat_n(b'0', zeros).chain(run.iter().copied())
    });
    padded.collect()
}

/// The files that a pattern such as `*.obj` matches, which Windows shells hand over as it is. A path
/// that exists, or that matches nothing, stands for itself.
#[cfg(feature = "cli")]
fn matches_of(path: PathBuf) -> Vec<PathBuf> {
    let pattern = path.to_str().filter(|it| it.contains(['*', '?']) && !path.exists());
    // As on Windows, brackets are letters and case does not count.
    let options = glob::MatchOptions {
        case_sensitive: false,
        require_literal_separator: true,
        require_literal_leading_dot: true,
    };
    let found = pattern.and_then(|it| glob::glob_with(&it.replace('[', "[[]"), options).ok());
    let found: Vec<PathBuf> =
        found.into_iter().flatten().flatten().filter(|it| it.is_file()).collect();
    if found.is_empty() { vec![path] } else { found }
}

/// Leaves out `part.step` beside `part.stl`. It is the same model, and its picture would take the same name.
#[cfg(feature = "cli")]
fn without_sources(mut models: Vec<PathBuf>) -> Vec<PathBuf> {
    let is_basic = |it: &PathBuf| has_model_extension(it, Formats::Basic);
    let stem = |it: &PathBuf| crate::output::stem(Some(it)).to_lowercase();
    let taken: foldhash::HashSet<String> =
        models.iter().filter(|it| is_basic(it)).map(stem).collect();
    models.retain(|it| is_basic(it) || !taken.contains(&stem(it)));
    models
}

/// `paths`, with each pattern replaced by its files and each folder by the models in it.
#[cfg(feature = "cli")]
pub(crate) fn models_among(paths: Vec<PathBuf>) -> Result<Vec<PathBuf>> {
    let lists = paths.into_iter().flat_map(matches_of).map(|path| {
        match path.is_dir().then(|| models_in(&path)).transpose()? {
            Some(models) if models.is_empty() => {
                Err(Error::new("this folder holds no model").in_file(&path))
            }
            models => Ok(models.map_or(vec![path], without_sources)),
        }
    });
    Ok(lists.collect::<Result<Vec<Vec<PathBuf>>>>()?.concat())
}
