//! `samepix check`: what is wrong with models, and which rules they break.

use std::path::{Path, PathBuf};
use std::time::Instant;

use super::flags::{RendererFlags, RuleFlags, ViewFlags};
use super::reports::ReportFlags;
use super::{Outcome, load, say};
use crate::console::{complain, warn};
use crate::error::bail;
use crate::golden::report::{Page, Tally};
use crate::golden::{self, ruling};
use crate::image::Format;
use crate::{Frame, Result};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Models, or folders of them; - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Write a picture of what is wrong with one model
    #[arg(short, long, value_name = "OUT", value_parser = super::flags::output_file())]
    output: Option<PathBuf>,
    #[command(flatten)]
    reports: ReportFlags,
    #[command(flatten)]
    rules: RuleFlags,
    #[command(flatten)]
    renderer: RendererFlags,
    #[command(flatten)]
    view: ViewFlags,
}

pub(super) fn run(arguments: Arguments) -> Result<Outcome> {
    let is_lone_file = matches!(&arguments.files[..], [only] if !only.is_dir());
    let (start, files) = (Instant::now(), crate::load::models_among(arguments.files.clone())?);
    if arguments.output.is_some() && files.len() > 1 {
        bail!("-o draws one model, and there are {}; --report draws them all", files.len());
    }
    arguments.output.as_deref().map(Format::of).transpose()?;
    arguments.reports.check()?;
    let mut outcomes: Vec<golden::Outcome> = Vec::new();
    for file in &files {
        let name = file.to_string_lossy();
        let outcome = outcomes.push_mut(check(file, &name, &arguments).unwrap_or_else(|error| {
            golden::Outcome { verdict: Err(error.in_file(file)), ..golden::Outcome::passed(&name) }
        }));
        let mut json = outcome.figures.json.clone();
        json.insert("file".into(), name.as_ref().into());
        let message = outcome.message();
        let failures =
            message.lines().filter(|_| !outcome.is_good()).map(|it| format!("FAILED {it}"));
        let table =
            outcome.figures.lines().into_iter().chain(failures).collect::<Vec<String>>().join("\n");
        match &outcome.verdict {
            Err(error) => complain(error),
            _ if arguments.reports.json => say(serde_json::Value::Object(json))?,
            _ if is_lone_file => say(table)?,
            _ => say(format!("{name}\n  {}\n", table.replace('\n', "\n  ")))?,
        }
    }
    let tally = Tally::of(&outcomes);
    let page = Page {
        heading: tally.to_string(),
        roles: ["expected", "actual"],
        outcomes: &outcomes,
        unused: &[],
    };
    let written = arguments.reports.write(&page, &page.heading, start.elapsed())?;
    let lines = written.into_iter().chain((!is_lone_file).then(|| tally.to_string()));
    lines.filter(|_| !arguments.reports.json).try_for_each(say)?;
    Ok(if tally.errors > 0 { Outcome::PartlyUndone } else { Outcome::of(tally.failed == 0) })
}

fn check(file: &Path, name: &str, arguments: &Arguments) -> Result<golden::Outcome> {
    let (start, scene, view, rules) =
        (Instant::now(), load(Some(file))?, &arguments.view.0, &arguments.rules.0);
    let findings = scene.check(view, rules)?;
    findings.warnings.iter().filter(|it| !scene.warnings().contains(it)).for_each(warn);
    let mut outcome = golden::Outcome::of_findings(name, "", &findings, true);
    if arguments.output.is_some() || arguments.reports.report.is_some() {
        let mut renderer = arguments.renderer.renderer_for_stills()?;
        let picture = ruling::picture_of(&findings, &scene, view, rules, &mut |it: &Frame| {
            renderer.submit(it)
        })?;
        arguments.output.iter().try_for_each(|path| picture.save(path))?;
        outcome = outcome.with_map(&picture)?;
    }
    Ok(golden::Outcome { time: start.elapsed(), ..outcome })
}
