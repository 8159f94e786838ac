//! Outcomes as one page, with every picture in it. page.html has its style and its script.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::{Outcome, Pictures, Verdict, check_replaceable, escaped, restyled};
use crate::image::{Format, color_of_gap};
use crate::{Image, Result, output};

pub(crate) struct Page<'a> {
    pub heading: String,
    /// What the expected picture and the actual one are called.
    pub roles: [&'a str; 2],
    pub outcomes: &'a [Outcome],
    pub unused: &'a [PathBuf],
}

impl Page<'_> {
    /// Where it would be written in `folder`. Fails if some other page is there.
    pub fn path_in(folder: &Path) -> Result<PathBuf> {
        let path = folder.join("index.html");
        // The second is that of the first release.
        let titles = ["<title>samepix</title>", "<title>samepix test</title>"];
        check_replaceable(&path, "report of samepix's", &titles).map(|()| path)
    }

    /// Writes `index.html` in `folder`, one picture at a time, and returns its path.
    pub fn write(&self, folder: &Path) -> Result<PathBuf> {
        let (head, tail) =
            include_str!("page.html").split_once("<!-- cases -->").unwrap_or_default();
        let path = Self::path_in(folder)?;
        output::create_folder_for(&path)?;
        output::stream_atomically(&path, |out| {
            out.write_all(head.as_bytes())?;
            self.write_body(out)?;
            out.write_all(tail.as_bytes())
        })?;
        Ok(path)
    }

    fn write_body(&self, out: &mut dyn Write) -> io::Result<()> {
        let bad: Vec<&Outcome> = self.outcomes.iter().filter(|it| !it.is_good()).collect();
        let [expected, actual] = self.roles.map(escaped);
        writeln!(
            out,
            r#"<h1 class="{}" data-expected="{expected}" data-actual="{actual}">{}</h1>"#,
            if bad.is_empty() { "good" } else { "bad" },
            escaped(&self.heading)
        )?;
        writeln!(out, r#"<div class="tools" id="filter"></div>"#)?;
        write_index(out, &bad)?;
        if bad.iter().any(|it| it.status() == "differs") {
            write_legend(out)?;
        }
        let mut numbers = 0..;
        for of_case in bad.chunk_by(|a, b| a.case == b.case) {
            writeln!(out, "<article>")?;
            write_changes(out, of_case[0])?;
            for (outcome, number) in of_case.iter().zip(&mut numbers) {
                write_failure(out, number, outcome)?;
            }
            writeln!(out, "</article>")?;
        }

        for of_case in self.outcomes.chunk_by(|a, b| a.case == b.case) {
            of_case
                .iter()
                .filter(|it| it.is_good())
                .try_for_each(|it| write_findings(out, it, of_case))?;
        }

        let names = |is_listed: &dyn Fn(&Outcome) -> bool| -> Vec<String> {
            self.outcomes.iter().filter(|it| is_listed(it)).map(|it| it.name.clone()).collect()
        };
        let unused = self.unused.iter().map(|it| it.to_string_lossy().into_owned());
        let warnings = self.outcomes.iter().flat_map(|outcome| {
            outcome.warnings.iter().map(|it| format!("{}: {it}", outcome.case))
        });
        write_list(out, "Warnings", "warning", warnings.collect())?;
        write_list(out, "Goldens that no case uses", "unused", unused.collect())?;
        write_list(out, "Pictures that show only background", "blank", names(&|it| it.is_blank))?;
        write_list(out, "Recorded", "recorded", names(&|it| it.status() == "recorded"))?;
        write_list(out, "Passed", "passed", names(&|it| it.status() == "passed"))
    }
}

/// A message as HTML, with the names in it as code.
fn prose(message: &str) -> String {
    restyled(message, escaped, |name| format!("<code>{}</code>", escaped(name)))
}

/// The attributes that the filter reads.
fn tags(name: &str, status: &str) -> String {
    format!(r#"data-name="{}" data-status="{status}""#, escaped(name))
}

fn write_index(out: &mut dyn Write, failures: &[&Outcome]) -> io::Result<()> {
    if failures.is_empty() {
        return Ok(());
    }
    writeln!(out, "<nav><table><tr><th>Picture<th>Outcome<th>Pixels<th>Mostly on<th>First change")?;
    for (number, outcome) in failures.iter().enumerate() {
        let pixels = match &outcome.verdict {
            Ok(Verdict::Differs { difference, .. }) => difference.pixels().to_string(),
            _ => String::new(),
        };
        let part = outcome.places.parts.iter().find_map(|it| it.0.as_deref());
        let change = outcome.changes.iter().flatten().next().map(String::as_str);
        let message = outcome.message();
        let change = change.or(message.lines().next().filter(|_| outcome.status() == "broken"));
        let (name, part, change) = (
            escaped(&outcome.name),
            escaped(part.unwrap_or_default()),
            prose(change.unwrap_or_default()),
        );
        let status = outcome.status();
        writeln!(
            out,
            r##"<tr {}><td><a href="#case-{number}">{name}</a><td>{status}<td>{pixels}<td>{part}<td>{change}"##,
            tags(&outcome.name, status)
        )?;
    }
    writeln!(out, "</table></nav>")
}

fn write_legend(out: &mut dyn Write) -> io::Result<()> {
    write!(out, r#"<p class="legend">Grey is the same; levels of difference: "#)?;
    for levels in (0..8).map(|power| 1_u8 << power) {
        let [r, g, b, _] = color_of_gap(levels);
        let more = if levels > 1 { "+" } else { "" };
        write!(out, r#"<span style="background: rgb({r} {g} {b})">{levels}{more}</span>"#)?;
    }
    writeln!(out, "</p>")
}

fn write_changes(out: &mut dyn Write, outcome: &Outcome) -> io::Result<()> {
    let Some(changes) = &outcome.changes else { return Ok(()) };
    writeln!(
        out,
        r#"<div class="changes"><h2>What changed in {}</h2><ul>"#,
        escaped(&outcome.case)
    )?;
    if changes.is_empty() {
        writeln!(out, "<li>Nothing that samepix lists of a model</li>")?;
    }
    changes.iter().try_for_each(|line| writeln!(out, "<li>{}</li>", prose(line)))?;
    writeln!(out, "</ul></div>")
}

fn write_list(
    out: &mut dyn Write,
    title: &str,
    status: &str,
    items: Vec<String>,
) -> io::Result<()> {
    if items.is_empty() {
        return Ok(());
    }
    writeln!(out, "<details><summary>{title} ({})</summary><ul>", items.len())?;
    for item in &items {
        let [name, text] = match status {
            "warning" => [item.replace('`', ""), prose(item)],
            _ => [item.clone(), escaped(item)],
        };
        writeln!(out, "<li {}>{text}</li>", tags(&name, status))?;
    }
    writeln!(out, "</ul></details>")
}

fn write_failure(out: &mut dyn Write, number: usize, outcome: &Outcome) -> io::Result<()> {
    let (name, status) = (escaped(&outcome.name), outcome.status());
    let first = match &outcome.verdict {
        Ok(Verdict::Differs { difference, .. }) => Some(difference.first()),
        _ => None,
    };
    let ([x, y], tags) = (first.unwrap_or_default(), tags(&outcome.name, status));
    writeln!(out, r#"<section class="case" id="case-{number}" {tags} data-x="{x}" data-y="{y}">"#)?;
    writeln!(
        out,
        r#"<h2><span class="status">{status}</span> <span class="name">{name}</span></h2>"#
    )?;
    let lines: Vec<String> = outcome.reasons().iter().map(|it| prose(it)).collect();
    writeln!(
        out,
        r#"<p>{}</p><p class="caption">{}</p>"#,
        lines.join("<br>"),
        prose(&outcome.caption)
    )?;
    write_figures(out, outcome)?;
    for (index, role) in ["expected", "actual", "difference"].into_iter().enumerate() {
        match &outcome.pictures {
            _ if outcome.verdict.is_err() || first.is_none() && role != "actual" => {}
            Pictures::Files(golden) => {
                let path = [&golden.expected, &golden.actual, &golden.difference][index];
                let image = Image::load(path).map_err(io::Error::other)?;
                write_picture(out, role, &image.into_visible())?;
            }
            // Only the other file has this frame, and a PNG cannot be empty.
            Pictures::Held(images) if images[index].pixels().is_empty() => {
                write_picture(out, role, &Image::blank(1, 1))?
            }
            Pictures::Held(images) => write_picture(out, role, &images[index])?,
            Pictures::Packed(files) => write_picture(
                out,
                role,
                &crate::image::decode(&files[index]).map_err(io::Error::other)?,
            )?,
            Pictures::None | Pictures::Map(_) => {}
        }
    }
    writeln!(out, "</section>")
}

/// The notes and the figures of an outcome that has passed.
fn write_findings(out: &mut dyn Write, outcome: &Outcome, of_case: &[Outcome]) -> io::Result<()> {
    let notes = outcome.notes_among(of_case);
    if notes.is_empty() && outcome.figures.rows.is_empty() {
        return Ok(());
    }
    let (status, name) =
        (if notes.is_empty() { "measured" } else { "changed" }, escaped(&outcome.case));
    writeln!(out, r#"<section class="findings" {}>"#, tags(&outcome.case, status))?;
    writeln!(out, r#"<h2><span class="status">{status}</span> {name}</h2><ul>"#)?;
    notes.iter().try_for_each(|line| writeln!(out, "<li>{}</li>", prose(line)))?;
    writeln!(out, "</ul>")?;
    write_figures(out, outcome)?;
    writeln!(out, "</section>")
}

fn write_figures(
    out: &mut dyn Write,
    Outcome { figures, pictures, .. }: &Outcome,
) -> io::Result<()> {
    if figures.rows.is_empty() {
        return Ok(());
    }
    writeln!(out, r#"<div class="figures"><dl>"#)?;
    for (name, lines) in &figures.rows {
        let lines: Vec<String> = lines.iter().map(|it| prose(it)).collect();
        writeln!(out, "<dt>{}<dd>{}", escaped(name), lines.join("<br>"))?;
    }
    writeln!(out, "</dl>")?;
    if let Pictures::Map(png) = pictures {
        writeln!(out, r#"<img alt="map" src="data:image/png;base64,{}">"#, STANDARD.encode(png))?;
    }
    writeln!(out, "</div>")
}

fn write_picture(out: &mut dyn Write, role: &str, image: &Image) -> io::Result<()> {
    write!(out, r#"<img alt="{role}" src="{}""#, data_url(image)?)?;
    // An HTML canvas premultiplies alpha, so the page reads exact colours from an opaque copy.
    if !image.is_opaque() {
        let opaque = Image::from_fn(image.width(), image.height(), |x, y| {
            let [r, g, b, _] = image.pixel(x, y);
            [r, g, b, 255]
        });
        write!(out, r#" data-opaque="{}""#, data_url(&opaque)?)?;
    }
    writeln!(out, ">")
}

fn data_url(image: &Image) -> io::Result<String> {
    Ok(format!(
        "data:image/png;base64,{}",
        STANDARD.encode(Format::Png.encode(image).map_err(io::Error::other)?)
    ))
}
