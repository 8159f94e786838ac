//! From a suite's tables to its cases: one for each model of a glob and each value of a list.

use std::path::{Component, Path, PathBuf};

use foldhash::HashMap;

use super::Case;
use super::parse::{Entry, Table};
use crate::error::bail;
use crate::limits::MAX_CASES;
use crate::{Environment, Error, Result, View, output};

pub(super) fn cases(tables: &[Table], folder: &Path) -> Result<Vec<Case>> {
    let mut cases: Vec<Case> = Vec::new();
    // In lower case, since two names that differ only so are one file on Windows and macOS.
    let mut lines: HashMap<String, usize> = HashMap::default();
    for table in tables {
        for case in expand(table, folder, MAX_CASES - cases.len())
            .map_err(|error| error.at_line(table.line))?
        {
            if let Some(first) = lines.insert(case.name.to_lowercase(), table.line) {
                return Err(Error::new(format!(
                    "the name `{}` is already taken by the case on line {first}",
                    case.name
                ))
                .at_line(table.line));
            }
            cases.push(case);
        }
    }
    Ok(cases)
}

fn expand(table: &Table, folder: &Path, room: usize) -> Result<Vec<Case>> {
    let entry = |key: &str| table.entries.iter().find(|it| it.key == key);
    let name = entry("name")
        .map(|it| check_name(&it.values[0]).map_err(|error| error.at_line(it.line)))
        .transpose()?;
    let mut cases: Vec<Case> = match entry("input") {
        None => {
            vec![Case { name: name.unwrap_or("still-life").into(), input: None, view: View::new() }]
        }
        Some(input) => models(input, name, folder).map_err(|error| error.at_line(input.line))?,
    };
    for entry in table.entries.iter().filter(|it| !["name", "input"].contains(&it.key.as_str())) {
        cases = apply(entry, cases, room)
            .map_err(|error| error.within(&entry.key).at_line(entry.line))?;
    }
    if cases.len() > room {
        return Err(too_many());
    }
    for case in &mut cases {
        if let Some(Environment::File(path)) = &mut case.view.environment {
            *path = folder.join(path.to_string_lossy().replace('\\', "/"));
        }
    }
    cases.iter().try_for_each(|case| check_name(&case.name).map(drop))?;
    Ok(cases)
}

fn too_many() -> Error {
    Error::new(format!("a suite has at most {MAX_CASES} cases"))
}

/// A name must be a path that stays below the goldens folder on every system.
fn check_name(name: &str) -> Result<&str> {
    if crate::output::may_leave_folder(name) || name.split('/').any(|part| part == ".") {
        bail!(
            "`{name}` cannot name a golden: it must be a relative path, with no `..`, `\\`, `:` or control character"
        );
    }
    Ok(name)
}

/// A case for each model. Several are named by their paths from where the pattern starts to vary.
fn models(input: &Entry, name: Option<&str>, folder: &Path) -> Result<Vec<Case>> {
    let is_pattern = |text: &str| text.contains(['*', '?', '[']);
    let mut cases: Vec<Case> = Vec::new();
    for pattern in input.values.iter().map(|it| it.replace('\\', "/")) {
        let is_glob = is_pattern(&pattern) && !folder.join(&pattern).is_file();
        let (fixed, varying) = pattern.split_at(
            pattern
                .split_inclusive('/')
                .take_while(|it| it.ends_with('/') && !(is_glob && is_pattern(it)))
                .map(str::len)
                .sum(),
        );
        let base = folder.join(fixed);
        let found = if is_glob { matching(&base, varying)? } else { vec![PathBuf::from(varying)] };
        // Where the extension varies it is part of the name, so that a.obj and a.stl stay apart.
        let keeps_extension = is_glob && is_pattern(varying.rsplit('.').next().unwrap_or_default());
        for path in found {
            let label = if keeps_extension { path.clone() } else { path.with_extension("") };
            let label =
                label.iter().map(|part| part.to_string_lossy()).collect::<Vec<_>>().join("/");
            let name = match name {
                Some(name) if is_glob || input.is_list => format!("{name}/{label}"),
                Some(name) => name.into(),
                None => label,
            };
            cases.push(Case { name, input: Some(base.join(path)), view: View::new() });
        }
    }
    Ok(cases)
}

/// The files that match a pattern, as paths from `base`, in order.
fn matching(base: &Path, pattern: &str) -> Result<Vec<PathBuf>> {
    let base: PathBuf = base.components().filter(|it| *it != Component::CurDir).collect();
    let whole = Path::new(&glob::Pattern::escape(&base.to_string_lossy())).join(pattern);
    let options =
        glob::MatchOptions { require_literal_leading_dot: true, ..glob::MatchOptions::new() };
    let paths = glob::glob_with(&whole.to_string_lossy(), options)
        .map_err(|cause| Error::new(format!("`{pattern}` is no glob: {}", cause.msg)))?;
    let mut found: Vec<PathBuf> = Vec::new();
    for path in paths {
        let path = path.map_err(|error| Error::io("read", error.path(), error.error()))?;
        found.extend(path.strip_prefix(&base).ok().filter(|_| path.is_file()).map(Path::to_owned));
    }
    if found.is_empty() {
        bail!("no file matches {}", base.join(pattern).display());
    }
    Ok(found)
}

/// Sets one key on every case, repeating them if it has a list.
fn apply(entry: &Entry, mut cases: Vec<Case>, room: usize) -> Result<Vec<Case>> {
    let range = entry.values[0].split_once("..").filter(|_| entry.key == "frame" && !entry.is_list);
    let values =
        range.map_or_else(|| Ok(entry.values.clone()), |(first, last)| frames(first, last))?;
    // The lights of a list shine together.
    if entry.key == "light" || (!entry.is_list && range.is_none()) {
        for case in &mut cases {
            values.iter().try_for_each(|value| case.view.set(&entry.key, value))?;
        }
        return Ok(cases);
    }
    if cases.len().saturating_mul(values.len()) > room {
        return Err(too_many());
    }
    let repeated = cases.iter().flat_map(|case| values.iter().map(move |value| (case, value))).map(
        |(case, value)| {
            let mut view = case.view.clone();
            view.set(&entry.key, value)?;
            let label = match entry.key.as_str() {
                "view" => value.clone(),
                "environment" => format!("environment-{}", output::stem(Some(Path::new(value)))),
                key => format!("{key}-{value}"),
            };
            Ok(Case { name: format!("{}-{label}", case.name), input: case.input.clone(), view })
        },
    );
    repeated.collect()
}

/// Both ends are included.
fn frames(first: &str, last: &str) -> Result<Vec<String>> {
    match [first, last].map(|it| it.trim().parse::<usize>()) {
        [Ok(first), Ok(last)] if last.saturating_sub(first) >= MAX_CASES => Err(too_many()),
        [Ok(first), Ok(last)] if first <= last => {
            Ok((first..=last).map(|it| it.to_string()).collect())
        }
        _ => bail!("a range of frames is written as 0..9, with both ends included"),
    }
}
