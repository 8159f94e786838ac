//! `samepix test`: golden-image suites.

use std::path::{Path, PathBuf};
use std::time::Instant;

use super::flags::{RendererFlags, parse_shard};
use super::reports::ReportFlags;
use super::{Outcome, progress, say};
use crate::console::{complain, warn};
use crate::error::bail;
use crate::golden::report::{self, Page, Tally};
use crate::golden::suite::{self, Case, Suite};
use crate::golden::{describe_failures, describe_notes};
use crate::{Backend, Result};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// The suite's file, or its folder
    #[arg(default_value = suite::FILE_NAME)]
    suite: PathBuf,
    /// Write a first suite in FOLDER, for the models there
    #[arg(long, value_name = "FOLDER", exclusive = true)]
    init: Option<PathBuf>,
    /// Record the goldens that are missing or different
    #[arg(long)]
    update: bool,
    /// Remove the goldens that no case uses
    #[arg(long, conflicts_with = "shard")]
    remove_unused: bool,
    /// Fail if there is a golden that no case uses
    #[arg(long)]
    fail_unused: bool,
    /// Run only the cases whose names contain TEXT; repeatable
    #[arg(long, value_name = "TEXT")]
    filter: Vec<String>,
    /// Run only the Ith of N parts of the suite, counted from 1
    #[arg(long, value_name = "I/N", value_parser = parse_shard)]
    shard: Option<(u32, u32)>,
    #[command(flatten)]
    reports: ReportFlags,
    #[command(flatten)]
    renderer: RendererFlags,
}

pub(super) fn run(arguments: Arguments) -> Result<Outcome> {
    if let Some(folder) = &arguments.init {
        return init(folder).map(|()| Outcome::Success);
    }
    if arguments.update && arguments.renderer.backend == Some(Backend::Native) {
        bail!("native's pixels vary from driver to driver, so it cannot record goldens");
    }
    let (start, mut suite) = (Instant::now(), Suite::load(&arguments.suite)?);
    suite.warnings.iter().for_each(warn);
    suite.draws_breaches = arguments.reports.report.is_some();
    arguments.reports.check()?;
    let cases = choose(&suite, &arguments)?;
    let bar = progress::bar(cases.len() as u64, format!("{} cases", cases.len()));
    let outcomes =
        suite.run(&cases, arguments.renderer.painters(cases.len())?, arguments.update, || {
            bar.inc(1)
        });
    drop(bar);

    for outcome in &outcomes {
        if let Err(error) = &outcome.verdict {
            complain(format!("case {}: {error}", outcome.name));
        } else if outcome.is_blank && outcome.is_good() {
            warn(format!(
                "the golden {} shows only background, so it guards nothing",
                outcome.name
            ));
        }
    }
    let recorded = outcomes.iter().filter(|it| it.status() == "recorded");
    let mut lines: Vec<String> = recorded.map(|it| format!("recorded {}", it.name)).collect();
    lines.extend(describe_notes(&outcomes).into_iter().chain(describe_failures(&outcomes)));
    let unused = deal_with_unused(&suite, &arguments, &mut lines)?;
    let tally = Tally::of(&outcomes);
    let (heading, roles) = (tally.to_string(), ["expected", "actual"]);
    let page = Page { heading, roles, outcomes: &outcomes, unused: &unused };
    lines.extend(arguments.reports.write(&page, &page.heading, start.elapsed())?);
    if outcomes.iter().any(|it| !it.notes.is_empty()) {
        lines.push("If the new structure is right, record it with --update.".into());
    }
    if outcomes.iter().any(|it| ["differs", "missing"].contains(&it.status())) {
        lines.push("If the new pictures are right, record them with --update.".into());
    }
    lines.push(tally.to_string());
    if arguments.reports.json {
        say(report::json(&outcomes, &unused))
    } else {
        lines.iter().try_for_each(say)
    }?;
    let is_tidy = unused.is_empty() || !arguments.fail_unused;
    Ok(if tally.errors > 0 {
        Outcome::PartlyUndone
    } else {
        Outcome::of(tally.failed == 0 && is_tidy)
    })
}

fn init(folder: &Path) -> Result<()> {
    let started = suite::init(folder)?;
    if let [first, ..] = &started.ignored[..] {
        warn(format!(
            "ignore files leave out {} of the models, such as {}; `ignore-files = false` in the case takes them in",
            started.ignored.len(),
            first.display()
        ));
    }
    if let [first, ..] = &started.unreadable[..] {
        warn(format!(
            "`exclude` leaves out {} of the models, such as {}, since this build lacks their format",
            started.unreadable.len(),
            first.display()
        ));
    }
    let (path, plural) = (started.path.display(), if started.models == 1 { "" } else { "s" });
    say(format!(
        "Wrote {path}, which has {} model{plural} so far. Record its goldens with: samepix test {path} --update",
        started.models
    ))
}

/// Removes the unused goldens or tells of them, and returns those that are left.
fn deal_with_unused(
    suite: &Suite,
    arguments: &Arguments,
    lines: &mut Vec<String>,
) -> Result<Vec<PathBuf>> {
    // Once for the whole suite, and not by each of its parts.
    let is_asked = arguments.remove_unused || arguments.fail_unused;
    if !(arguments.filter.is_empty() || is_asked) || arguments.shard.is_some_and(|it| it.0 > 1) {
        return Ok(Vec::new());
    }
    let mut unused = suite.unused();
    if arguments.remove_unused {
        suite.remove(&unused)?;
        let removed = unused.files.extract_if(.., |it| !unused.foreign.contains(it));
        lines.extend(removed.map(|it| format!("removed {}", it.display())));
    }
    for path in &unused.files {
        let advice = match unused.foreign.contains(path) {
            true => "it has neither samepix's stamp nor a record, so only you can remove it",
            false => "--remove-unused removes it",
        };
        let notice = format!("no case uses the golden {}; {advice}", path.display());
        if arguments.fail_unused { lines.push(format!("FAILED: {notice}")) } else { warn(notice) }
    }
    Ok(unused.files)
}

fn choose<'a>(
    suite: &'a Suite,
    Arguments { filter, shard, .. }: &Arguments,
) -> Result<Vec<&'a Case>> {
    let is_named =
        |case: &&Case| filter.is_empty() || filter.iter().any(|text| case.answers_to(text));
    let mut cases: Vec<&Case> = suite.cases.iter().filter(is_named).collect();
    if cases.is_empty() {
        bail!("no case has {} in its name", filter.join(" or "));
    }
    cases.retain(|case| shard.is_none_or(|(index, count)| case.shard(count) + 1 == index));
    Ok(cases)
}
