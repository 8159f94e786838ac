//! `samepix info`: what a file holds.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use foldhash::HashSet;
use glam::DVec3;
use serde_json::json;

use super::{Outcome, load, say};
use crate::console::{complain, warn};
use crate::scene::{MipChain, name_of_role};
use crate::setting::tidy;
use crate::{Materials, Result, Scene, Summary, View, memory};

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
        let fits = |it: Scene| {
            memory::ensure(it.bytes_to_summarize()).map(|()| it).map_err(|it| it.in_file(&file))
        };
        match load(Some(&file)).and_then(fits).map(|it| (it.summary(), Extras::of(&it))) {
            Ok((summary, extras)) if json => say(as_json(&file, &summary, &extras))?,
            Ok((summary, extras)) if is_lone_file => say(as_table(&summary, &extras))?,
            Ok((summary, extras)) => {
                say(format!("{:11}{}\n{}\n", "file", file.display(), as_table(&summary, &extras)))?
            }
            Err(error) => {
                complain(error);
                outcome = Outcome::PartlyUndone;
            }
        }
    }
    Ok(outcome)
}

/// What a file has beyond its [`Summary`].
struct Extras {
    vertices_in_file: Option<usize>,
    /// The least corner and the greatest, with the file's own digits.
    exact_bounds: Option<[[f64; 3]; 2]>,
    /// What each map that physical materials draw is for, and its size.
    maps: Vec<(&'static str, [u32; 2])>,
    /// The names that `--knobs` takes.
    knobs: Vec<String>,
}

impl Extras {
    fn of(scene: &Scene) -> Self {
        // Building that edition is slow, and it has more maps only where the file says so.
        let view = View::new().materials(Materials::Physical);
        let has_more = !scene.contents.physical_only.is_empty();
        let physical = has_more.then(|| scene.for_view(&view).map_err(warn).ok()).flatten();
        let mut seen: HashSet<(&str, *const MipChain)> = HashSet::default();
        let all = physical.as_ref().unwrap_or(scene).parts().flat_map(|it| it.material().maps());
        let maps = all.map(|(role, it)| (name_of_role(role), &it.mips));
        let maps = maps.filter(|(role, mips)| seen.insert((role, Arc::as_ptr(mips))));
        // An f32 is printed as its author wrote it, and not with the digits of an f64.
        let shortest = |it: f64| {
            let is_single = f64::from(it as f32) == it && it.fract() != 0.0;
            let text = if is_single && it.abs() < 1e4 {
                (it as f32).to_string()
            } else {
                format!("{it:.14e}")
            };
            text.parse().unwrap_or(it) + 0.0
        };
        Self {
            vertices_in_file: scene.contents.vertices,
            exact_bounds: scene
                .given_bounds()
                .map(|it| [it.min, it.max].map(|it| it.to_array().map(shortest))),
            maps: maps.map(|(role, mips)| (role, mips.size)).collect(),
            knobs: scene
                .knobs
                .iter()
                .flat_map(|it| it.knobs(&View::new()))
                .map(|it| it.name)
                .collect(),
        }
    }
}

/// The least corner, the greatest one, and the size.
fn box_of(summary: &Summary) -> Option<[[f64; 3]; 3]> {
    let bounds = summary.bounds?;
    let tidied = |point: DVec3| point.to_array().map(|it| tidy(it, bounds.size().max_element()));
    Some([bounds.min, bounds.max, bounds.size()].map(tidied))
}

fn as_json(file: &Path, summary: &Summary, extras: &Extras) -> serde_json::Value {
    json!({
        "file": file.to_string_lossy(),
        "objects": summary.objects,
        "parts": summary.parts,
        "vertices": summary.vertices,
        "vertices_in_file": extras.vertices_in_file,
        "triangles": summary.triangles,
        "lines": summary.lines,
        "points": summary.points,
        "splats": summary.splats,
        "bounds": box_of(summary).map(|[min, max, _]| json!({ "min": min, "max": max })),
        "exact_bounds": extras.exact_bounds.map(|[min, max]| json!({ "min": min, "max": max })),
        "area": tidy(summary.area, summary.area),
        "closed": summary.volume.is_some(),
        "volume": summary.volume.map(|it| tidy(it, it)),
        "animations": summary.animations.iter().map(|it| json!({ "name": it.name, "seconds": tidy(it.seconds, it.seconds) })).collect::<Vec<_>>(),
        "scenes": summary.scenes,
        "cameras": summary.cameras,
        "variants": summary.variants,
        "knobs": extras.knobs,
        "materials": summary.materials,
        "textures": summary.textures.iter().map(|[width, height]| json!({ "width": width, "height": height })).collect::<Vec<_>>(),
        "maps": extras.maps.iter().map(|(role, [width, height])| json!({ "role": role, "width": width, "height": height })).collect::<Vec<_>>(),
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

fn as_table(summary: &Summary, extras: &Extras) -> String {
    let joined = |numbers: [f64; 3], between: &str| numbers.map(|it| it.to_string()).join(between);
    let mut rows: Vec<(&str, String)> = Vec::new();
    let counts = [
        ("objects", summary.objects),
        ("vertices", summary.vertices),
        ("triangles", summary.triangles),
    ];
    let thin = [
        ("lines", summary.lines),
        ("points", summary.points - summary.splats),
        ("splats", summary.splats),
    ]
    .into_iter()
    .filter(|(_, count)| *count > 0);
    rows.extend(counts.into_iter().chain(thin).map(|(name, count)| (name, count.to_string())));
    if let Some(count) = extras.vertices_in_file.filter(|it| *it != summary.vertices) {
        let row =
            format!("{count} vertices; above, each distinct position that is drawn counts once");
        rows.insert(2, ("in file", row));
    }
    if let Some([min, max, size]) = box_of(summary) {
        let span =
            |[min, max]: [[f64; 3]; 2]| format!("{} to {}", joined(min, ","), joined(max, ","));
        rows.push(("bounds", span([min, max])));
        // Far from the origin, the digits that were left out may be a survey's millimetres.
        let is_far = |axis: usize| min[axis].abs().min(max[axis].abs()) > 10.0 * size[axis];
        let differs = |it: &[[f64; 3]; 2]| {
            (0..3).any(|axis| is_far(axis) && [it[0][axis], it[1][axis]] != [min[axis], max[axis]])
        };
        rows.extend(extras.exact_bounds.filter(differs).map(|it| ("exactly", span(it))));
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
    if extras.maps.len() > summary.textures.len() {
        let maps =
            extras.maps.iter().map(|(role, [width, height])| format!("{role} {width}x{height}"));
        rows.push(("maps", counted(maps.collect())));
    }
    let animations = summary
        .animations
        .iter()
        .map(|it| format!("{} ({:.2} s)", it.name, it.seconds).trim().to_owned());
    rows.push(("animations", counted(animations.collect())));
    rows.extend((!extras.knobs.is_empty()).then(|| ("knobs", counted(extras.knobs.clone()))));
    let scenes = if summary.scenes.len() > 1 { &summary.scenes[..] } else { &[] };
    let choices =
        [("scenes", scenes), ("cameras", &summary.cameras), ("variants", &summary.variants)];
    let offered = choices.into_iter().filter(|it| !it.1.is_empty());
    rows.extend(offered.map(|(name, list)| (name, counted(numbered(list)))));
    rows.iter().map(|(name, value)| format!("{name:11}{value}")).collect::<Vec<String>>().join("\n")
}
