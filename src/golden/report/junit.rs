//! Outcomes as JUnit XML, which CI services show.

use std::io::Read;
use std::path::Path;
use std::time::Duration;

use super::{Outcome, Tally, escaped};
use crate::{Error, Result, output};

/// Fails if writing to `path` would overwrite something other than an earlier report. The usual
/// guard against overwriting inputs is not enough: a run that takes only some cases, or cannot read
/// a model, does not read every file that the suite needs.
pub(crate) fn check_junit_path(path: &Path) -> Result<()> {
    output::check(path)?;
    if !path.is_file() || path.extension().is_some_and(|it| it.eq_ignore_ascii_case("xml")) {
        return Ok(());
    }
    let mut head: Vec<u8> = Vec::new();
    drop(std::fs::File::open(path).and_then(|file| file.take(256).read_to_end(&mut head)));
    if head.trim_ascii().is_empty() || memchr::memmem::find(&head, b"<testsuite").is_some() {
        return Ok(());
    }
    Err(Error::new("this is no JUnit report, and would be lost").in_file(path))
}

/// `time` is the duration of the whole run, in which cases run in parallel.
pub(crate) fn write_junit(path: &Path, outcomes: &[Outcome], time: Duration) -> Result<()> {
    let Tally { failed, errors, .. } = Tally::of(outcomes);
    let counts = format!(
        r#"name="samepix" tests="{}" failures="{failed}" errors="{errors}" time="{:.3}""#,
        outcomes.len(),
        time.as_secs_f64()
    );
    output::create_folder_for(path)?;
    output::stream_atomically(path, |out| {
        writeln!(
            out,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n<testsuite {counts}>"
        )?;
        for outcome in outcomes {
            let (name, time) = (escaped(&outcome.name), outcome.time.as_secs_f64());
            let inside = if outcome.is_good() { String::new() } else { failure(outcome) };
            writeln!(
                out,
                r#"<testcase classname="samepix" time="{time:.3}" name="{name}">{inside}</testcase>"#
            )?;
        }
        writeln!(out, "</testsuite>\n</testsuites>")
    })
}

fn failure(outcome: &Outcome) -> String {
    let tag = if outcome.verdict.is_err() { "error" } else { "failure" };
    let changes = outcome.changes.clone().unwrap_or_default();
    let lines = [vec![outcome.message()], outcome.whereabouts(), changes].concat();
    let (message, all) = (escaped(&lines[0]), escaped(&lines.join("\n")));
    format!(r#"<{tag} message="{message}">{all}</{tag}>"#)
}
