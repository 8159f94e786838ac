//! Outcomes as a tally, as JSON, as JUnit XML, as Markdown and as an HTML page. Text from the user is escaped.

mod html;
mod junit;
mod markdown;

use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::file::Verdict;
use super::outcome::{Outcome, Pictures};
use crate::{Error, PICTURE_VERSION, Result, input, output};
pub(crate) use html::Page;
pub(crate) use junit::{check_junit_path, write_junit};
pub(crate) use markdown::{check_markdown_path, write_markdown};

impl Outcome {
    /// The verdict in one word.
    pub fn status(&self) -> &'static str {
        match self.verdict {
            Ok(Verdict::Same) => "passed",
            Ok(Verdict::Recorded) => "recorded",
            Ok(Verdict::Missing | Verdict::NoRecord(_)) => "missing",
            Ok(Verdict::Differs { .. }) => "differs",
            Ok(Verdict::Breaks(_)) => "broken",
            Err(_) => "error",
        }
    }

    /// Why it has failed, and where.
    fn reasons(&self) -> Vec<String> {
        self.message().lines().map(String::from).chain(self.whereabouts()).collect()
    }

    /// Its notes, unless a failure of its case tells the same.
    fn notes_among(&self, of_case: &[Self]) -> &[String] {
        if of_case.iter().all(Self::is_good) { &self.notes } else { &[] }
    }
}

pub(crate) struct Tally {
    pub passed: usize,
    pub recorded: usize,
    /// Different, missing or against a rule.
    pub failed: usize,
    pub errors: usize,
}

impl Tally {
    pub fn of(outcomes: &[Outcome]) -> Self {
        let count = |statuses: &[&str]| {
            outcomes.iter().filter(|it| statuses.contains(&it.status())).count()
        };
        Self {
            passed: count(&["passed"]),
            recorded: count(&["recorded"]),
            failed: count(&["missing", "differs", "broken"]),
            errors: count(&["error"]),
        }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} passed, {} failed", self.passed, self.failed)?;
        let others = [(self.recorded, "recorded"), (self.errors, "could not be run")];
        others
            .iter()
            .filter(|(count, _)| *count > 0)
            .try_for_each(|(count, what)| write!(out, ", {count} {what}"))
    }
}

/// Fails if there is a file at `path` that has none of the `marks` of an earlier report near its
/// start. The usual guard is not enough, since a run may not read every file that its suite needs.
fn check_replaceable(path: &Path, kind: &str, marks: &[&str]) -> Result<()> {
    output::check(path)?;
    let (file, mut head) = (input::reached_by(path), Vec::<u8>::new());
    if !file.is_file() {
        return Ok(());
    }
    let read = std::fs::File::open(file).and_then(|it| it.take(4096).read_to_end(&mut head));
    read.map_err(|error| Error::io("read", path, &error))?;
    let head = String::from_utf8_lossy(&head);
    if head.trim().is_empty() || marks.iter().any(|it| head.contains(it)) {
        return Ok(());
    }
    Err(Error::new(format!("this is no {kind}, and would be lost")).in_file(path))
}

/// A message with each name that it has between backticks rewritten by `name`, and the rest by `prose`. If the
/// backticks do not pair up, some are a user's, and all stay.
fn restyled(
    message: &str,
    prose: impl Fn(&str) -> String,
    name: impl Fn(&str) -> String,
) -> String {
    if message.matches('`').count() % 2 == 1 {
        return prose(message);
    }
    message
        .split('`')
        .enumerate()
        .map(|(index, it)| if index % 2 == 1 { name(it) } else { prose(it) })
        .collect()
}

/// Lines of messages as plain text, with names in quotes.
fn plain(lines: &[String]) -> String {
    let quoted = |line: &String| restyled(line, str::to_owned, |it| format!("\"{it}\""));
    lines.iter().map(quoted).collect::<Vec<String>>().join("\n")
}

/// For the text and the attributes of both HTML and XML.
pub(crate) fn escaped(text: &str) -> String {
    let escape = |letter: char| match letter {
        '&' | '<' | '>' | '"' | '\'' | '\n' => format!("&#{};", u32::from(letter)),
        // XML cannot hold these, even as numeric character references.
        _ if letter.is_control() || ('\u{fffe}'..='\u{ffff}').contains(&letter) => {
            '\u{fffd}'.into()
        }
        _ => letter.into(),
    };
    text.chars().map(escape).collect()
}

pub(crate) fn json(outcomes: &[Outcome], unused: &[PathBuf]) -> Value {
    let Tally { passed, recorded, failed, errors } = Tally::of(outcomes);
    json!({
        "picture_version": PICTURE_VERSION,
        "passed": passed, "recorded": recorded, "failed": failed, "errors": errors,
        "cases": outcomes.iter().map(json_of).collect::<Vec<Value>>(),
        "unused_goldens": unused.iter().map(|it| it.to_string_lossy()).collect::<Vec<_>>(),
    })
}

fn json_of(outcome: &Outcome) -> Value {
    let mut case =
        json!({ "name": outcome.name, "status": outcome.status(), "message": outcome.message() });
    if !outcome.warnings.is_empty() {
        case["warnings"] = json!(outcome.warnings);
    }
    if !outcome.notes.is_empty() {
        case["structure_changes"] = json!(outcome.notes);
    }
    outcome.figures.json.iter().for_each(|(name, value)| case[name] = value.clone());
    if let Pictures::Files(golden) = &outcome.pictures {
        case["golden"] = json!(golden.expected.to_string_lossy());
        if outcome.verdict.as_ref().is_ok_and(Verdict::is_failure) {
            case["actual"] = json!(golden.actual.to_string_lossy());
        }
        if let Ok(Verdict::Differs { .. }) = outcome.verdict {
            case["difference"] = json!(golden.difference.to_string_lossy());
        }
    }
    if let Ok(Verdict::Differs { difference, .. }) = &outcome.verdict {
        case["pixels"] = json!(difference.pixels());
        case["largest"] = json!(difference.largest());
    }
    if let Some(changes) = &outcome.changes {
        let parts = outcome.places.percentages();
        let parts = parts.map(|(name, percent)| json!({ "name": name, "percent": percent }));
        (case["changes"], case["parts"]) = (json!(changes), parts.collect());
    }
    case
}
