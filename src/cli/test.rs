//! `samepix test`: golden-image suites.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use super::flags::RendererFlags;
use super::{Outcome, progress, say};
use crate::error::{bail, complain, warn};
use crate::golden::suite::{self, Case, Suite, Tally};
use crate::output::Inputs;
use crate::{Backend, Frame, Image, Renderer, Result};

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
    /// Run only the cases whose names contain TEXT; repeatable
    #[arg(long, value_name = "TEXT")]
    filter: Vec<String>,
    /// Run only the Ith of N parts of the suite, counted from 1
    #[arg(long, value_name = "I/N", value_parser = parse_shard)]
    shard: Option<(u32, u32)>,
    /// Write a page that shows the failures, as DIR/index.html
    #[arg(long, value_name = "DIR")]
    report: Option<PathBuf>,
    /// Write the outcomes as JUnit XML
    #[arg(long, value_name = "FILE")]
    junit: Option<PathBuf>,
    /// Print the outcomes as one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    renderer: RendererFlags,
}

fn parse_shard(text: &str) -> Result<(u32, u32)> {
    match text.split_once('/').map(|(index, count)| (index.parse(), count.parse())) {
        Some((Ok(index), Ok(count))) if (1..=count).contains(&index) => Ok((index, count)),
        _ => bail!("expected I/N with I from 1 to N, such as 2/4"),
    }
}

pub(super) fn run(arguments: Arguments) -> Result<Outcome> {
    if let Some(folder) = &arguments.init {
        let path = suite::init(folder)?;
        say(format!(
            "Wrote {0}. Record its goldens with: samepix test {0} --update",
            path.display()
        ))?;
        return Ok(Outcome::Success);
    }
    if arguments.update && arguments.renderer.backend == Some(Backend::Native) {
        bail!("native's pixels vary from driver to driver, so it cannot record goldens");
    }
    let suite = Suite::load(&arguments.suite)?;
    arguments.junit.iter().try_for_each(|path| Inputs::new(suite.files()).refuse(path))?;
    let cases = choose(&suite, &arguments)?;
    let bar = progress::bar(cases.len() as u64, format!("{} cases", cases.len()));
    let outcomes =
        suite.run(&cases, painters(arguments.renderer, cases.len())?, arguments.update, || {
            bar.inc(1)
        });
    drop(bar);

    // Once for the whole suite, and not by each of its parts.
    let is_first_part =
        arguments.filter.is_empty() && arguments.shard.is_none_or(|(index, _)| index == 1);
    let unused = if is_first_part { suite.unused_goldens() } else { Vec::new() };
    unused.iter().for_each(|path| warn(format!("no case uses the golden {}", path.display())));
    for outcome in &outcomes {
        if let Err(error) = &outcome.verdict {
            complain(format!("case {}: {error}", outcome.case.name));
        }
    }
    arguments.junit.map(|path| suite::write_junit(&path, &outcomes)).transpose()?;
    let page = arguments
        .report
        .map(|folder| suite::write_html(&folder, &suite, &outcomes, &unused))
        .transpose()?;
    let tally = Tally::of(&outcomes);
    if arguments.json {
        say(suite::json(&suite, &outcomes, &unused))?;
    } else {
        outcomes.iter().try_for_each(|outcome| describe(&suite, outcome))?;
        page.map(|page| say(format!("The report is in {}", page.display()))).transpose()?;
        if tally.failed > 0 {
            say("If the new pictures are right, record them with --update.")?;
        }
        say(&tally)?;
    }
    Ok(if tally.errors > 0 { Outcome::PartlyUndone } else { Outcome::of(tally.failed == 0) })
}

fn choose<'a>(
    suite: &'a Suite,
    Arguments { filter, shard, .. }: &Arguments,
) -> Result<Vec<&'a Case>> {
    let is_named =
        |case: &&Case| filter.is_empty() || filter.iter().any(|text| case.name.contains(text));
    let mut cases: Vec<&Case> = suite.cases.iter().filter(is_named).collect();
    if cases.is_empty() {
        bail!("no case has {} in its name", filter.join(" or "));
    }
    cases.retain(|case| shard.is_none_or(|(index, count)| case.shard(count) + 1 == index));
    Ok(cases)
}

/// A way to draw for each thread. Many small pictures go fastest with a core each; a few share
/// all the cores. An adapter is used by one thread at a time, while the others load and compare.
fn painters(
    flags: RendererFlags,
    cases: usize,
) -> Result<Vec<impl FnMut(&Frame) -> Result<Image> + Send>> {
    type Shared = Arc<Mutex<Box<dyn Renderer>>>;
    let threads = flags.threads.unwrap_or_else(rayon::current_num_threads);
    let renderers: Vec<Shared> = if flags.is_cpu() && threads > 1 && cases >= 2 * threads {
        (0..threads)
            .map(|_| {
                Ok(Arc::new(Mutex::new(Box::new(flags.cpu()?.threads(1)?) as Box<dyn Renderer>)))
            })
            .collect::<Result<_>>()?
    } else {
        let only: Shared = Arc::new(Mutex::new(flags.renderer_for_stills()?));
        vec![only; threads.clamp(1, cases.max(1))]
    };
    Ok(renderers
        .into_iter()
        .map(|it| {
            move |frame: &Frame| it.lock().unwrap_or_else(PoisonError::into_inner).render(frame)
        })
        .collect())
}

fn describe(suite: &Suite, outcome: &suite::Outcome) -> Result<()> {
    let (name, golden) = (&outcome.case.name, suite.golden(outcome.case));
    match outcome.status() {
        "recorded" => say(format!("recorded {name}")),
        "missing" => {
            say(format!("FAILED {name}: {}\n  see {}", outcome.message(), golden.actual.display()))
        }
        "differs" => say(format!(
            "FAILED {name}: {}\n  see {} and {}",
            outcome.message(),
            golden.actual.display(),
            golden.difference.display()
        )),
        _ => Ok(()),
    }
}
