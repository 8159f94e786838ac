//! A run's outcomes as HTML, JUnit XML and JSON. Whatever a user wrote stays text in each.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value, json};

use super::{Outcome, Suite, Tally};
use crate::golden::Verdict;
use crate::image::Format;
use crate::{Image, PICTURE_VERSION, Result, output};

/// For the text and the attributes of both HTML and XML.
fn escaped(text: &str) -> String {
    let escape = |letter: char| match letter {
        '&' | '<' | '>' | '"' | '\'' | '\n' => format!("&#{};", u32::from(letter)),
        // XML cannot hold these even by number.
        _ if letter.is_control() || ('\u{fffe}'..='\u{ffff}').contains(&letter) => {
            '\u{fffd}'.into()
        }
        _ => letter.into(),
    };
    text.chars().map(escape).collect()
}

pub(crate) fn json(suite: &Suite, outcomes: &[Outcome], unused: &[PathBuf]) -> Value {
    let cases = outcomes.iter().map(|outcome| {
        let golden = suite.golden(outcome.case);
        let mut case = json!({
            "name": outcome.case.name,
            "status": outcome.status(),
            "message": outcome.message(),
            "golden": golden.expected.to_string_lossy(),
        });
        if outcome.verdict.as_ref().is_ok_and(Verdict::is_failure) {
            case["actual"] = json!(golden.actual.to_string_lossy());
        }
        if let Ok(Verdict::Differs { difference, .. }) = &outcome.verdict {
            case["difference"] = json!(golden.difference.to_string_lossy());
            case["pixels"] = json!(difference.pixels());
            case["largest"] = json!(difference.largest());
        }
        case
    });
    let Tally { passed, recorded, failed, errors } = Tally::of(outcomes);
    json!({
        "picture_version": PICTURE_VERSION,
        "passed": passed, "recorded": recorded, "failed": failed, "errors": errors,
        "cases": cases.collect::<Vec<Value>>(),
        "unused_goldens": unused.iter().map(|it| it.to_string_lossy()).collect::<Vec<_>>(),
    })
}

pub(crate) fn write_junit(path: &Path, outcomes: &[Outcome]) -> Result<()> {
    let Tally { failed, errors, .. } = Tally::of(outcomes);
    let counts = format!(
        r#"name="samepix" tests="{}" failures="{failed}" errors="{errors}""#,
        outcomes.len()
    );
    output::create_folder_for(path)?;
    output::stream_atomically(path, |out| {
        writeln!(
            out,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n<testsuite {counts}>"
        )?;
        for outcome in outcomes {
            let (name, message) = (escaped(&outcome.case.name), escaped(&outcome.message()));
            let tag = if outcome.verdict.is_err() { "error" } else { "failure" };
            let inside = if outcome.is_good() {
                String::new()
            } else {
                format!(r#"<{tag} message="{message}">{message}</{tag}>"#)
            };
            writeln!(out, r#"<testcase classname="samepix" name="{name}">{inside}</testcase>"#)?;
        }
        writeln!(out, "</testsuite>\n</testsuites>")
    })
}

/// Writes `index.html` in `folder`, one failure at a time, and returns its path.
pub(crate) fn write_html(
    folder: &Path,
    suite: &Suite,
    outcomes: &[Outcome],
    unused: &[PathBuf],
) -> Result<PathBuf> {
    let (head, tail) = include_str!("report.html").split_once("<!-- cases -->").unwrap_or_default();
    let path = folder.join("index.html");
    output::create_folder_for(&path)?;
    output::stream_atomically(&path, |out| {
        let (good, bad): (Vec<&Outcome>, Vec<&Outcome>) =
            outcomes.iter().partition(|it| it.is_good());
        writeln!(
            out,
            r#"{head}<h1 class="{}">{}</h1>"#,
            if bad.is_empty() { "good" } else { "bad" },
            Tally::of(outcomes)
        )?;
        bad.iter().try_for_each(|outcome| write_failure(out, suite, outcome))?;
        write_list(
            out,
            "Goldens that no case uses",
            unused.iter().map(|it| it.to_string_lossy().into_owned()).collect(),
        )?;
        for (status, title) in [("recorded", "Recorded"), ("passed", "Passed")] {
            write_list(
                out,
                title,
                good.iter()
                    .filter(|it| it.status() == status)
                    .map(|it| it.case.name.clone())
                    .collect(),
            )?;
        }
        out.write_all(tail.as_bytes())
    })?;
    Ok(path)
}

fn write_list(out: &mut dyn Write, title: &str, items: Vec<String>) -> io::Result<()> {
    if items.is_empty() {
        return Ok(());
    }
    writeln!(out, "<details><summary>{title} ({})</summary><ul>", items.len())?;
    items.iter().try_for_each(|item| writeln!(out, "<li>{}</li>", escaped(item)))?;
    writeln!(out, "</ul></details>")
}

fn write_failure(out: &mut dyn Write, suite: &Suite, outcome: &Outcome) -> io::Result<()> {
    let (name, status, golden) =
        (escaped(&outcome.case.name), outcome.status(), suite.golden(outcome.case));
    let (pictures, first) = match &outcome.verdict {
        Ok(Verdict::Differs { difference, .. }) => (
            vec![
                ("expected", golden.expected),
                ("actual", golden.actual),
                ("difference", golden.difference),
            ],
            difference.first(),
        ),
        Ok(_) => (vec![("actual", golden.actual)], [0, 0]),
        Err(_) => (Vec::new(), [0, 0]),
    };
    writeln!(out, r#"<section class="case" data-x="{}" data-y="{}">"#, first[0], first[1])?;
    writeln!(
        out,
        r#"<h2><span class="status">{status}</span> <span class="name">{name}</span></h2><p>{}</p>"#,
        escaped(&outcome.message())
    )?;
    for (role, path) in pictures {
        let image = Image::load(path).map_err(io::Error::other)?;
        write!(out, r#"<img alt="{role}" src="{}""#, data_url(&image)?)?;
        // A canvas multiplies colours by alpha, so the exact ones must come from an opaque copy.
        if !image.is_opaque() {
            let opaque = Image::from_fn(image.width(), image.height(), |x, y| {
                let [r, g, b, _] = image.pixel(x, y);
                [r, g, b, 255]
            });
            write!(out, r#" data-opaque="{}""#, data_url(&opaque)?)?;
        }
        writeln!(out, ">")?;
    }
    writeln!(out, "</section>")
}

fn data_url(image: &Image) -> io::Result<String> {
    Ok(format!(
        "data:image/png;base64,{}",
        STANDARD.encode(Format::Png.encode(image).map_err(io::Error::other)?)
    ))
}
