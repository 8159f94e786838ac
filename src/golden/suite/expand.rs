//! From a suite's tables to its cases: one for each model of an input and each value of a list.

use std::path::Path;

use super::find::{self, Finder};
use super::parse::{Entry, Table};
use super::{Case, Kind, Version, names};
use crate::error::bail;
use crate::limits::MAX_CASES;
use crate::load::Formats;
use crate::setting::Setting;
use crate::{Environment, Error, Result, Rules, View};

/// The cases, and a warning of each folder that has no model.
pub(super) fn cases(
    tables: &[Table],
    folder: &Path,
    version: Version,
) -> Result<(Vec<Case>, Vec<Error>)> {
    let mut expansion = Expansion { folder, version, room: MAX_CASES, warnings: Vec::new() };
    let mut cases: Vec<(Case, usize)> = Vec::new();
    for table in tables {
        let more = expansion.of(table).map_err(|error| error.at_line(table.line))?;
        expansion.room -= more.len();
        cases.extend(more.into_iter().map(|case| (case, table.line)));
    }
    names::refuse_clashes(&cases)?;
    // A suite that tests nothing must not pass.
    if let ([], [first, ..]) = (&cases[..], &expansion.warnings[..]) {
        return Err(first.clone());
    }
    Ok((cases.into_iter().map(|(case, _)| case).collect(), expansion.warnings))
}

struct Expansion<'a> {
    folder: &'a Path,
    version: Version,
    /// How many more cases the suite may have.
    room: usize,
    warnings: Vec<Error>,
}

impl Expansion<'_> {
    fn of(&mut self, table: &Table) -> Result<Vec<Case>> {
        let name = table.read("name", |values| names::check(&values[0]).map(String::from))?;
        let mut cases: Vec<Case> = match table.entry("input") {
            None => vec![Case::new(name.unwrap_or("still-life".into()), None)],
            Some(input) => {
                let finder = self.finder(table)?;
                self.models(&finder, input, name).map_err(|error| error.at_line(input.line))?
            }
        };
        let sheets = table.read("sheets", |values| {
            values.iter().map(|it| Kind::parse(it)).collect::<Result<Vec<Kind>>>()
        })?;
        let keeps_structure =
            table.read("keep-structure", |values| bool::parse(&values.join(",")))?;
        let rules = Rules::FLAGS.iter().try_fold(Rules::new(), |rules, flag| {
            let with = |values: &[String]| {
                let mut rules = rules.clone();
                rules.set(flag.name, &values.join(",")).map(|()| rules)
            };
            Ok::<Rules, Error>(table.read(flag.name, with)?.unwrap_or(rules))
        })?;
        for case in &mut cases {
            (case.sheets, case.rules) = (sheets.clone().unwrap_or_default(), rules.clone());
            case.keeps_structure = keeps_structure.unwrap_or(false);
        }
        for entry in
            table.entries.iter().filter(|it| View::FLAGS.iter().any(|flag| flag.name == it.key))
        {
            cases = self
                .apply(entry, cases)
                .map_err(|error| error.within(&entry.key).at_line(entry.line))?;
        }
        if cases.len() > self.room {
            return Err(too_many());
        }
        for case in &mut cases {
            if let Some(Environment::File(path)) = &mut case.view.environment {
                *path = self.folder.join(path.to_string_lossy().replace('\\', "/"));
            }
        }
        cases.iter().try_for_each(|case| names::check(&case.name).map(drop))?;
        Ok(cases)
    }

    /// A case for each model.
    fn models(
        &mut self,
        finder: &Finder,
        input: &Entry,
        name: Option<String>,
    ) -> Result<Vec<Case>> {
        let mut cases: Vec<Case> = Vec::new();
        for pattern in input.values.iter().map(|it| it.replace('\\', "/")) {
            let found = finder.models(&pattern)?;
            if found.is_empty() {
                let wider =
                    Finder { formats: Formats::All, excluded: finder.excluded.clone(), ..*finder };
                let cause = match wider.models(&pattern).is_ok_and(|it| !it.is_empty()) {
                    true => format!(
                        "the folder `{pattern}` holds no model but those that need `formats = \"all\"`"
                    ),
                    false => {
                        format!("the folder `{pattern}` holds no model{}", finder.exceptions())
                    }
                };
                self.warnings.push(Error::new(cause).at_line(input.line));
            }
            let is_many = input.is_list || finder.is_many(&pattern);
            cases.extend(found.into_iter().map(|model| {
                let label = names::safe(&model.label, self.version);
                let name = match &name {
                    Some(name) if is_many => format!("{name}/{label}"),
                    Some(name) => name.clone(),
                    None => label,
                };
                Case::new(name, Some(model.path))
            }));
        }
        Ok(cases)
    }

    /// Sets one key on every case. If the value is a list, each case is repeated for each item.
    fn apply(&self, entry: &Entry, mut cases: Vec<Case>) -> Result<Vec<Case>> {
        let range =
            entry.values[0].split_once("..").filter(|_| entry.key == "frame" && !entry.is_list);
        let values =
            range.map_or_else(|| Ok(entry.values.clone()), |(first, last)| frames(first, last))?;
        if !entry.is_list && range.is_none() {
            cases.iter_mut().try_for_each(|case| entry.set(&values[0], &mut case.view))?;
            return Ok(cases);
        }
        if cases.len().saturating_mul(values.len()) > self.room {
            return Err(too_many());
        }
        let labels = names::labels(&entry.key, &values, self.version);
        let mut repeated: Vec<Case> = Vec::new();
        for case in &cases {
            for (value, label) in values.iter().zip(&labels) {
                let name = format!("{}-{label}", case.name);
                entry.set(value, &mut repeated.push_mut(Case { name, ..case.clone() }).view)?;
            }
        }
        Ok(repeated)
    }
}

impl<'a> Expansion<'a> {
    fn finder(&self, table: &Table) -> Result<Finder<'a>> {
        let obeys = table.read("ignore-files", |values| bool::parse(&values.join(",")))?;
        let formats = table.read("formats", |values| match &*values.join(",") {
            "basic" => Ok(Formats::Basic),
            "all" => Ok(Formats::All),
            other => bail!("expected `basic` or `all`, and found `{other}`"),
        })?;
        Ok(Finder {
            formats: formats.unwrap_or(Formats::Basic),
            folder: self.folder,
            version: self.version,
            excluded: table
                .read("exclude", find::exclusions)?
                .map_or_else(|| find::exclusions(&[]), Ok)?,
            obeys_ignore_files: obeys.unwrap_or(true),
        })
    }
}

fn too_many() -> Error {
    Error::new(format!("a suite has at most {MAX_CASES} cases"))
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
