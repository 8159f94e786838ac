//! What a check or a comparison has measured, as rows for people and as JSON.

use glam::DVec3;
use serde_json::{Map, Value, json};

use super::comparison::Comparison;
use super::outcome::Figures;
use crate::setting::{Setting, tidy};
use crate::{Budget, Defect, Distances, Findings, Site};

/// Of each kind of defect, how many places are told to people and to programs.
const MOST_TOLD: usize = 5;
const MOST_LISTED: usize = 1000;

const MOST_TEXTURES_TOLD: usize = 24;

fn object(value: Value) -> Map<String, Value> {
    if let Value::Object(fields) = value { fields } else { Map::new() }
}

fn memory(bytes: u64) -> String {
    match bytes {
        ..1_048_576 => format!("{} KiB", bytes.div_ceil(1024)),
        _ => format!("{:.1} MiB", bytes as f64 / 1_048_576.0),
    }
}

fn heading_of(defect: Defect) -> String {
    if defect == Defect::SelfIntersection {
        "self-intersections".into()
    } else {
        format!("{}s", defect.noun())
    }
}

impl Figures {
    pub fn of_findings(findings: &Findings, tells_defects: bool) -> Self {
        let mut figures = Self { rows: Vec::new(), json: findings_as_json(findings) };
        let (
            Budget { triangles, vertices, draw_calls, textures, joints, morph_targets, .. },
            place,
        ) = (&findings.budget, |it: DVec3| findings.point(it).print());
        if tells_defects && *triangles > 0 {
            for defect in Defect::OF_SOLIDS {
                figures.add_sites(&heading_of(defect), findings.count(defect), findings, defect);
            }
            figures.add("shells", findings.shells);
            if let Some((thickness, at)) = findings.thinnest_wall {
                figures.add(
                    "thinnest wall",
                    format!("{} at {}", findings.length(thickness), place(at)),
                );
            }
            if let count @ 1.. = findings.count(Defect::ThinWall) {
                figures.add_sites("thin faces", count, findings, Defect::ThinWall);
            }
            let area = tidy(findings.overhang_area, findings.overhang_area * 1000.0);
            figures.add_sites("overhang area", area, findings, Defect::Overhang);
        }
        for (name, count) in
            [("triangles", triangles), ("vertices", vertices), ("draw calls", draw_calls)]
        {
            figures.add(name, count);
        }
        let optional = [("joints", joints), ("morph targets", morph_targets)];
        optional
            .into_iter()
            .filter(|it| *it.1 > 0)
            .for_each(|(name, count)| figures.add(name, count));
        if !textures.is_empty() {
            let total = format!("{}, of {}", textures.len(), memory(findings.budget.texture_bytes));
            let each = textures
                .iter()
                .map(|it| format!("{}, {}: {}", it.size.print(), memory(it.bytes), it.label()));
            figures.add_list("textures", total, each.collect(), MOST_TEXTURES_TOLD);
        }
        figures
    }

    pub fn of_comparison(comparison: &Comparison) -> Self {
        let mut figures = Self { rows: Vec::new(), json: comparison_as_json(comparison) };
        let size = comparison
            .shapes
            .as_ref()
            .and_then(|it| it.bounds())
            .map_or(0.0, |it| it.size().max_element());
        let short = |it: f64| tidy(it, it * 1000.0);
        let told = |Distances { max, mean, position, .. }: Distances| {
            let place = (max > 0.0)
                .then(|| format!(" at {}", position.map(|it| tidy(it, size * 100.0)).print()));
            format!("{}{}, and {} in the mean", short(max), place.unwrap_or_default(), short(mean))
        };
        if let Some(deviation) = comparison.deviation {
            figures.add(
                "deviation",
                format!(
                    "at most {}, and {} in the mean",
                    short(deviation.max),
                    short(deviation.mean)
                ),
            );
            if deviation.max > 0.0 {
                figures.add("new to old", told(deviation.new_to_old));
                figures.add("old to new", told(deviation.old_to_new));
            }
        }
        if let [Some(old), Some(new)] = comparison.volumes {
            let [old, change, new] = [old, new - old, new].map(|it| tidy(it, old.max(new) * 10.0));
            figures.add(
                "volume",
                match change {
                    0.0 => format!("{old}, as before"),
                    _ if old == 0.0 => format!("from 0 to {new}"),
                    _ => format!(
                        "from {old} to {new}, by {change:+} or {:+}%",
                        tidy(change / old * 100.0, change.abs() / old * 1e6)
                    ),
                },
            );
        }
        figures
    }

    fn add(&mut self, name: &str, value: impl ToString) {
        self.rows.push((name.into(), vec![value.to_string()]));
    }

    fn add_list(&mut self, name: &str, value: String, items: Vec<String>, most: usize) {
        let more = (items.len() > most).then(|| format!("and {} more", items.len() - most));
        self.rows.push((
            name.into(),
            [value].into_iter().chain(items.into_iter().take(most)).chain(more).collect(),
        ));
    }

    fn add_sites(&mut self, name: &str, value: impl ToString, findings: &Findings, defect: Defect) {
        let told = |site: &Site| {
            let count = (site.count > 1).then(|| format!("{} ", defect.counted(site.count)));
            let across =
                tidy(site.bounds.size().max_element(), site.bounds.size().max_element() * 1e4);
            format!("{}{}, {across} across", count.unwrap_or_default(), findings.whereabouts(site))
        };
        self.add_list(
            name,
            value.to_string(),
            findings.sites_of(defect).map(told).collect(),
            MOST_TOLD,
        );
    }

    /// As a table for a terminal.
    pub fn lines(&self) -> Vec<String> {
        let width = self.rows.iter().map(|it| it.0.len() + 2).max().unwrap_or(0);
        let lines = self.rows.iter().flat_map(|(name, values)| {
            let names = [name.as_str()].into_iter().chain(std::iter::repeat(""));
            names.zip(values).map(|(name, value)| format!("{name:width$}{value}"))
        });
        lines.collect()
    }
}

pub(crate) fn findings_as_json(findings: &Findings) -> Map<String, Value> {
    let Findings { shells, thinnest_wall, overhang_area, budget, warnings, failures, .. } =
        findings;
    let kinds = Defect::OF_SOLIDS.into_iter().chain([Defect::ThinWall, Defect::Overhang]);
    let point = |it: DVec3| it.map(|it| tidy(it, findings.scale)).to_array();
    let sites = kinds.clone().flat_map(|it| findings.sites_of(it).take(MOST_LISTED)).map(|it| {
        json!({
            "defect": it.defect.to_string(), "count": it.count, "position": point(it.position),
            "bounds": { "min": point(it.bounds.min), "max": point(it.bounds.max) }, "part": it.part, "face": it.face,
        })
    });
    let textures = budget.textures.iter().map(|it| {
        json!({ "roles": it.roles, "material": it.material, "width": it.size[0], "height": it.size[1], "bytes": it.bytes })
    });
    let wall = thinnest_wall.map(
        |(thickness, at)| json!({ "thickness": findings.length(thickness), "position": point(at) }),
    );
    let mut all = object(json!({
        "shells": shells, "sites": sites.collect::<Vec<Value>>(),
        "thinnest_wall": wall, "overhang_area": tidy(*overhang_area, *overhang_area),
        "triangles": budget.triangles, "vertices": budget.vertices, "draw_calls": budget.draw_calls,
        "textures": textures.collect::<Vec<Value>>(), "texture_bytes": budget.texture_bytes,
        "joints": budget.joints, "morph_targets": budget.morph_targets,
        "warnings": warnings, "failures": failures,
    }));
    all.extend(kinds.map(|it| (it.to_string(), findings.count(it).into())));
    all
}

pub(crate) fn comparison_as_json(comparison: &Comparison) -> Map<String, Value> {
    let digits = |it: f64| tidy(it, it.abs());
    let one_way = |it: Distances| json!({ "max": digits(it.max), "mean": digits(it.mean), "position": it.position.to_array(), "part": it.part });
    let deviation = comparison.deviation.map(|it| {
        json!({
            "max": digits(it.max), "mean": digits(it.mean),
            "old_to_new": one_way(it.old_to_new), "new_to_old": one_way(it.new_to_old),
        })
    });
    let [old, new] = comparison.volumes;
    let change = old.zip(new).map(|(old, new)| tidy(new - old, old.max(new)));
    object(json!({
        "deviation": deviation,
        "volume": { "old": old.map(digits), "new": new.map(digits), "change": change },
        "changes": comparison.changes, "structure_changes": comparison.structure_changes,
    }))
}
