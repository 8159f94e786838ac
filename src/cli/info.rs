//! `samepix info`: what a file holds.

use std::path::{Path, PathBuf};

use glam::DVec3;
use serde_json::json;

use super::{Outcome, load, say};
use crate::console::complain;
use crate::setting::tidy;
use crate::{Result, Summary};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Models, scripts or folders of them; - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Print one JSON object for each, on a line of its own
    #[arg(long)]
    json: bool,
}

pub(super) fn run(Arguments { files, json }: Arguments) -> Result<Outcome> {
    let is_lone_file = matches!(&files[..], [only] if !only.is_dir());
    let mut outcome = Outcome::Success;
    for file in crate::load::models_among(files)? {
        match load(Some(&file)).map(|it| it.summary()) {
            Ok(summary) if json => say(as_json(&file, &summary))?,
            Ok(summary) if is_lone_file => say(as_table(&summary))?,
            Ok(summary) => {
                say(format!("{:11}{}\n{}\n", "file", file.display(), as_table(&summary)))?
            }
            Err(error) => {
                complain(error);
                outcome = Outcome::PartlyUndone;
            }
        }
    }
    Ok(outcome)
}

/// The least corner, the greatest one, and the size.
fn box_of(summary: &Summary) -> Option<[[f64; 3]; 3]> {
    let bounds = summary.bounds?;
    let tidied = |point: DVec3| point.to_array().map(|it| tidy(it, bounds.size().max_element()));
    Some([bounds.min, bounds.max, bounds.size()].map(tidied))
}

fn as_json(file: &Path, summary: &Summary) -> serde_json::Value {
    json!({
        "file": file.to_string_lossy(),
        "objects": summary.objects,
        "parts": summary.parts,
        "vertices": summary.vertices,
        "triangles": summary.triangles,
        "lines": summary.lines,
        "points": summary.points,
        "bounds": box_of(summary).map(|[min, max, _]| json!({ "min": min, "max": max })),
        "area": tidy(summary.area, summary.area),
        "closed": summary.volume.is_some(),
        "volume": summary.volume.map(|it| tidy(it, it)),
        "animations": summary.animations.iter().map(|it| json!({ "name": it.name, "seconds": tidy(it.seconds, it.seconds) })).collect::<Vec<_>>(),
        "scenes": summary.scenes,
        "cameras": summary.cameras,
        "variants": summary.variants,
        "materials": summary.materials,
        "textures": summary.textures.iter().map(|[width, height]| json!({ "width": width, "height": height })).collect::<Vec<_>>(),
    })
}

fn counted(items: Vec<String>) -> String {
    const SHOWN: usize = 12;
    match items.len() {
        0 => "none".into(),
        count @ ..=SHOWN => format!("{count}: {}", items.join(", ")),
        count => format!("{count}: {}, ...", items[..SHOWN].join(", ")),
    }
}

fn numbered(names: &[String]) -> Vec<String> {
    names
        .iter()
        .enumerate()
        .map(|(number, name)| format!("[{number}] {name}").trim().into())
        .collect()
}

fn as_table(summary: &Summary) -> String {
    let joined = |numbers: [f64; 3], between: &str| numbers.map(|it| it.to_string()).join(between);
    let mut rows: Vec<(&str, String)> = Vec::new();
    let counts = [
        ("objects", summary.objects),
        ("vertices", summary.vertices),
        ("triangles", summary.triangles),
    ];
    let thin = [("lines", summary.lines), ("points", summary.points)]
        .into_iter()
        .filter(|(_, count)| *count > 0);
    rows.extend(counts.into_iter().chain(thin).map(|(name, count)| (name, count.to_string())));
    if let Some([min, max, size]) = box_of(summary) {
        rows.push(("bounds", format!("{} to {}", joined(min, ","), joined(max, ","))));
        rows.push(("size", joined(size, " x ")));
    }
    rows.push(("area", tidy(summary.area, summary.area).to_string()));
    rows.push(("closed", if summary.volume.is_some() { "yes" } else { "no" }.into()));
    rows.extend(summary.volume.map(|it| ("volume", tidy(it, it).to_string())));
    rows.push(("parts", counted(numbered(&summary.parts))));
    rows.push(("materials", counted(summary.materials.clone())));
    rows.push((
        "textures",
        counted(
            summary.textures.iter().map(|[width, height]| format!("{width}x{height}")).collect(),
        ),
    ));
    let animations = summary
        .animations
        .iter()
        .map(|it| format!("{} ({:.2} s)", it.name, it.seconds).trim().to_owned());
    rows.push(("animations", counted(animations.collect())));
    let scenes = if summary.scenes.len() > 1 { &summary.scenes[..] } else { &[] };
    let choices =
        [("scenes", scenes), ("cameras", &summary.cameras), ("variants", &summary.variants)];
    let offered = choices.into_iter().filter(|it| !it.1.is_empty());
    rows.extend(offered.map(|(name, list)| (name, counted(numbered(list)))));
    rows.iter().map(|(name, value)| format!("{name:11}{value}")).collect::<Vec<String>>().join("\n")
}
