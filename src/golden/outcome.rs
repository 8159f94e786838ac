//! The result of checking one picture, with everything that a message or a report says about it.

use std::time::Duration;

use super::file::{Golden, Verdict};
use super::sheet::{Drawn, Places, Sheet};
use crate::{Error, Result};

/// The most parts that a message names as lying under the differing pixels.
const MOST_PARTS: usize = 5;

#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only a report shows it all"))]
pub(crate) struct Outcome {
    /// The name of its case, which may have several pictures.
    pub case: String,
    pub name: String,
    pub caption: String,
    pub verdict: Result<Verdict>,
    /// What to say in place of the verdict's own words.
    pub wording: Option<String>,
    pub pictures: Pictures,
    pub places: Places,
    /// What has changed in the model, if that is known.
    pub changes: Option<Vec<String>>,
    /// The changes of its names, hierarchy, skeleton and clips, which count even if no pixel differs.
    pub notes: Vec<String>,
    pub figures: Figures,
    /// About its model, and about anything that its frames could not draw.
    pub warnings: Vec<String>,
    /// Whether it shows only background.
    pub is_blank: bool,
    pub time: Duration,
}

/// What was measured of a model.
#[derive(Clone, Default)]
#[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only a report shows it"))]
pub(crate) struct Figures {
    /// For people: each a name, and lines of text.
    pub rows: Vec<(String, Vec<String>)>,
    /// For programs.
    pub json: serde_json::Map<String, serde_json::Value>,
}

/// Where the pictures of a failure are.
pub(crate) enum Pictures {
    None,
    Files(Golden),
    /// The expected one, the actual one and their difference.
    #[cfg(feature = "cli")]
    Held(Box<[crate::Image; 3]>),
    /// The same as PNG files, which are far smaller.
    #[cfg(feature = "cli")]
    Packed(Vec<Vec<u8>>),
    /// The PNG file of a picture that shows what was measured.
    #[cfg(feature = "cli")]
    Map(Vec<u8>),
}

impl Outcome {
    pub fn passed(name: &str) -> Self {
        Self {
            case: name.into(),
            name: name.into(),
            caption: String::new(),
            verdict: Ok(Verdict::Same),
            wording: None,
            pictures: Pictures::None,
            places: Places::default(),
            changes: None,
            notes: Vec::new(),
            figures: Figures::default(),
            warnings: Vec::new(),
            is_blank: false,
            time: Duration::ZERO,
        }
    }

    /// The outcome for a sheet. It counts as passed until its verdict is set.
    pub fn of_sheet(case: &str, sheet: &Sheet, drawn: &Drawn) -> Self {
        Self {
            name: format!("{case}{}", sheet.suffix),
            caption: sheet.caption(),
            warnings: drawn.frames[0].warnings().to_vec(),
            is_blank: drawn.is_blank(),
            ..Self::passed(case)
        }
    }

    /// The outcome of a case's rules, which it breaks for these `reasons`.
    pub fn of_rules(case: &str, kind: &str, reasons: Vec<String>) -> Self {
        let wording = reasons.is_empty().then(|| "it breaks no rule".into());
        let verdict = Ok(if reasons.is_empty() { Verdict::Same } else { Verdict::Breaks(reasons) });
        Self { name: format!("{case}{kind}"), verdict, wording, ..Self::passed(case) }
    }

    pub fn is_good(&self) -> bool {
        self.verdict.as_ref().is_ok_and(|it| !it.is_failure())
    }

    pub fn message(&self) -> String {
        let own = || self.verdict.as_ref().map_or_else(Error::to_string, Verdict::to_string);
        self.wording.clone().unwrap_or_else(own)
    }

    /// Up to two lines: which tiles differ, and which parts lie under the differing pixels.
    pub fn whereabouts(&self) -> Vec<String> {
        let (Places { tiles, parts }, shares) = (&self.places, self.places.percentages());
        let shares = shares.take(MOST_PARTS).map(|(name, percent)| {
            format!("{} {}%", name.unwrap_or("the background"), percent.max(1))
        });
        let more = parts.len().checked_sub(MOST_PARTS + 1).map(|it| format!("and {} more", it + 1));
        let shares: Vec<String> = shares.chain(more).collect();
        let lines = [("seen only", tiles), ("under those pixels:", &shares)].into_iter();
        let lines = lines.filter(|(_, items)| !items.is_empty());
        lines.map(|(start, items)| format!("{start} {}", items.join(", "))).collect()
    }
}

/// Gives the first outcome of a case the warnings about its model, and drops those that repeat.
#[cfg(feature = "cli")]
pub(crate) fn add_warnings<'a>(
    of_case: &mut [Outcome],
    of_model: impl Iterator<Item = &'a String>,
) {
    if let Some(first) = of_case.first_mut() {
        first.warnings.splice(..0, of_model.cloned());
    }
    let mut said: foldhash::HashSet<String> = Default::default();
    of_case.iter_mut().for_each(|it| it.warnings.retain(|it| said.insert(it.clone())));
}

/// The failures among `outcomes`, for a terminal. What has changed in a model is said once.
pub(crate) fn describe_failures(outcomes: &[Outcome]) -> Vec<String> {
    let is_failure = |it: &&Outcome| it.verdict.as_ref().is_ok_and(Verdict::is_failure);
    let failures: Vec<&Outcome> = outcomes.iter().filter(is_failure).collect();
    let mut lines: Vec<String> = Vec::new();
    for of_case in failures.chunk_by(|a, b| a.case == b.case) {
        for outcome in of_case {
            let message = outcome.message();
            let gap = if message.contains('\n') { "\n" } else { " " };
            lines.push(format!("FAILED {}:{gap}{message}", outcome.name).replace('\n', "\n  "));
            lines.extend(outcome.whereabouts().iter().map(|it| format!("  {it}")));
            if let Pictures::Files(Golden { actual, difference, .. }) = &outcome.pictures {
                lines.push(match outcome.verdict {
                    Ok(Verdict::Differs { .. }) => {
                        format!("  see {} and {}", actual.display(), difference.display())
                    }
                    _ => format!("  see {}", actual.display()),
                });
            }
        }
        let Outcome { case, changes: Some(changes), .. } = of_case[0] else { continue };
        lines.push(match changes.len() {
            0 => format!("The record of {case} shows no change in the model or its settings."),
            _ => format!("What changed in {case}:"),
        });
        lines.extend(changes.iter().map(|it| format!("  {it}")));
    }
    lines
}

/// The notes on the cases that have not failed, whose failures would tell the same.
pub(crate) fn describe_notes(outcomes: &[Outcome]) -> Vec<String> {
    let cases =
        outcomes.chunk_by(|a, b| a.case == b.case).filter(|it| it.iter().all(Outcome::is_good));
    let noted = cases.flatten().filter(|it| !it.notes.is_empty());
    let lines = noted.flat_map(|Outcome { case, notes, .. }| {
        let heading = format!("No pixel of {case} differs, but its structure has changed:");
        [heading].into_iter().chain(notes.iter().map(|it| format!("  {it}")))
    });
    lines.collect()
}
