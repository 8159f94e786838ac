//! Outcomes as Markdown, for a comment on a pull request or the summary of a job.
//!
//! All that comes from a user lies in fenced blocks, where nothing is a link, a tag or a mention.

use std::path::{Path, PathBuf};

use super::{Outcome, check_replaceable, plain};
use crate::error::Printable;
use crate::{Result, output};

const MARK: &str = "<!-- samepix -->";

/// GitHub takes comments of up to 65,536 letters.
const MOST_BYTES: usize = 60_000;

pub(crate) fn check_markdown_path(path: &Path) -> Result<()> {
    check_replaceable(path, "Markdown report of samepix's", &[MARK])
}

/// The fence is longer than any run of its letter within.
fn fenced(text: &str) -> String {
    let longest = text.split(|it| it != '~').map(str::len).max().unwrap_or(0);
    let fence = "~".repeat(longest.max(2) + 1);
    format!("{fence}text\n{}\n{fence}\n\n", Printable(text))
}

/// What there is to say of a case, if anything.
fn block_of(of_case: &[Outcome]) -> Option<String> {
    let mut sections: Vec<(String, Vec<String>)> = Vec::new();
    let failures = || of_case.iter().filter(|it| !it.is_good());
    sections.extend(failures().map(|it| (format!("FAILED {}", it.name), it.reasons())));
    sections.extend(failures().find_map(|it| Some(("What changed".into(), it.changes.clone()?))));
    for outcome in of_case {
        sections.push(("Its structure has changed".into(), outcome.notes_among(of_case).into()));
        sections.push(("Warnings".into(), outcome.warnings.clone()));
        sections.push(("Figures".into(), outcome.figures.lines()));
    }
    sections.retain(|it| !it.1.is_empty());
    let told = sections
        .iter()
        .map(|(title, lines)| format!("{title}:\n{}", plain(lines)).replace('\n', "\n  "));
    let text: Vec<String> = [of_case[0].case.clone()].into_iter().chain(told).collect();
    (!sections.is_empty()).then(|| fenced(&text.join("\n\n")))
}

/// `heading` must hold no text of a user's.
pub(crate) fn write_markdown(
    path: &Path,
    heading: &str,
    outcomes: &[Outcome],
    unused: &[PathBuf],
) -> Result<()> {
    let (good, bad): (Vec<&[Outcome]>, Vec<&[Outcome]>) =
        outcomes.chunk_by(|a, b| a.case == b.case).partition(|it| it.iter().all(Outcome::is_good));
    let blocks =
        |cases: Vec<&[Outcome]>| cases.into_iter().filter_map(block_of).collect::<Vec<String>>();
    let unused = unused.iter().map(|it| it.to_string_lossy()).collect::<Vec<_>>().join("\n");
    let groups = [
        ("Failed", blocks(bad)),
        ("Passed", blocks(good)),
        (
            "Goldens that no case uses",
            (!unused.is_empty()).then(|| fenced(&unused)).into_iter().collect(),
        ),
    ];
    let (mut text, mut left_out) = (format!("{MARK}\n### samepix: {heading}\n\n"), 0);
    for (title, blocks) in groups.into_iter().filter(|it| !it.1.is_empty()) {
        let open = if title == "Failed" || outcomes.iter().all(|it| it.case == outcomes[0].case) {
            " open"
        } else {
            ""
        };
        text += &format!("<details{open}><summary>{title}</summary>\n\n");
        for block in blocks {
            if text.len() + block.len() <= MOST_BYTES { text += &block } else { left_out += 1 }
        }
        text += "</details>\n\n";
    }
    text.extend(
        (left_out > 0).then(|| format!("{left_out} more are left out for their length.\n")),
    );
    output::create_folder_for(path)?;
    output::write_atomically(path, text.as_bytes())
}
