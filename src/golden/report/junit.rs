//! Outcomes as JUnit XML, which CI services show.

use std::path::Path;
use std::time::Duration;

use super::{Outcome, Tally, check_replaceable, escaped, plain};
use crate::{Result, output};

pub(crate) fn check_junit_path(path: &Path) -> Result<()> {
    check_replaceable(path, "JUnit report", &["<testsuite ", "<testsuite>", "<testsuites"])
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
            let mut inside = if outcome.is_good() { String::new() } else { failure(outcome) };
            let told = [outcome.figures.lines(), outcome.notes.clone()].concat();
            for (tag, lines) in [("system-out", &told), ("system-err", &outcome.warnings)] {
                if !lines.is_empty() {
                    inside += &format!("<{tag}>{}</{tag}>", escaped(&plain(lines)));
                }
            }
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
    let lines = [outcome.reasons(), changes].concat();
    let (message, all) = (escaped(&plain(&lines[..lines.len().min(1)])), escaped(&plain(&lines)));
    format!(r#"<{tag} message="{message}">{all}</{tag}>"#)
}
