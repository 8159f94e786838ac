//! Lengths, counts and what the pixel inspector has found, as text.

use std::fmt;

use glam::DVec3;

use crate::render::{Explanation, Probe};
use crate::scene::{Object, Unit};
use crate::setting::tidy;
use crate::{Bounds, Scene};

/// Prints lengths to five digits of a scene's size, which is as far as a click can be trusted. A scene
/// far from the origin is a survey, whose points are known as well as they are stored: to seven.
#[derive(Clone, Copy)]
pub(crate) struct Digits {
    scale: f64,
    pub unit: Option<Unit>,
}

impl Digits {
    pub fn new(bounds: Option<Bounds>, unit: Option<Unit>) -> Self {
        let (size, distance) =
            bounds.map_or((1.0, 0.0), |it| (it.size().max_element(), it.centre().length()));
        Self { scale: size * if distance > 10.0 * size { 1.0 } else { 100.0 }, unit }
    }

    pub fn number(self, length: f64) -> String {
        tidy(length, self.scale).to_string()
    }

    pub fn point(self, point: DVec3) -> String {
        point.to_array().map(|it| self.number(it)).join(", ")
    }

    pub fn labelled(self, numbers: String) -> String {
        self.unit.map_or(numbers.clone(), |unit| format!("{numbers} {unit}"))
    }

    pub fn length(self, length: f64) -> String {
        self.labelled(self.number(length))
    }

    /// To three digits of its own.
    pub fn rough(self, length: f64) -> String {
        self.labelled(tidy(length, length * 1e4).to_string())
    }

    /// A box's three sides, to four digits of the longest.
    pub fn size(self, size: DVec3) -> String {
        self.labelled(
            size.to_array().map(|it| tidy(it, size.max_element() * 1e3).to_string()).join(" × "),
        )
    }
}

/// A number with commas between its thousands.
pub(crate) fn grouped(number: u64) -> String {
    match number {
        ..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}

/// Such as "1,200 parts".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count as u64), if count == 1 { "" } else { "s" })
}

/// The count of their triangles, or else of their splats, their lines or their points.
pub(crate) fn primitives<'a>(objects: impl Iterator<Item = &'a Object>) -> String {
    let mut counts: [usize; 4] = [0; 4];
    for mesh in objects.map(|it| &it.mesh.0) {
        let kind = if mesh.vertices.gaussians.is_some() { 0 } else { mesh.topology.corners() };
        counts[kind] += mesh.primitives();
    }
    let kind = [3, 0, 2, 1].into_iter().find(|it| counts[*it] > 0).unwrap_or(3);
    counted(counts[kind], ["splat", "point", "line", "triangle"][kind])
}

pub(crate) struct Row {
    pub name: &'static str,
    pub value: String,
    pub swatch: Option<[u8; 3]>,
}

pub(crate) struct Inspection(pub Vec<Row>);

impl Inspection {
    pub fn new(
        pixel: [u32; 2],
        color: Option<[u8; 4]>,
        probe: Option<Probe>,
        light: Explanation,
        scene: &Scene,
        digits: Digits,
    ) -> Self {
        let text = |name: &'static str, value: String| Row { name, value, swatch: None };
        let swatch = |name: &'static str, [r, g, b]: [u8; 3]| Row {
            name,
            value: format!("{r}, {g}, {b}"),
            swatch: Some([r, g, b]),
        };
        let mut rows: Vec<Row> = vec![text("pixel", format!("{}, {}", pixel[0], pixel[1]))];
        rows.extend(color.map(|[r, g, b, _]| swatch("colour", [r, g, b])));
        let Some(probe) = probe else {
            rows.push(text("part", "none".into()));
            rows.extend(light.floor.map(|it| text("floor", format!("{} darker", percent(it)))));
            return Self(rows);
        };
        let label = scene.objects.get(probe.part as usize).map(|it| it.label()).unwrap_or_default();
        let kind = ["cut face", "point", "line", "triangle"][probe.corners.len()];
        let side = if probe.is_back { ", from behind" } else { "" };
        let number = if probe.corners.is_empty() {
            "of the section".into()
        } else {
            format!("{}{side}", probe.primitive)
        };
        rows.extend([
            text("part", format!("[{}] {label}", probe.part)),
            text(kind, number),
            text("position", digits.point(probe.position)),
            text("depth", digits.number(probe.depth)),
            text("normal", Digits { scale: 1000.0, unit: None }.point(probe.normal)),
        ]);
        if !light.shadows.is_empty() {
            let shares: Vec<String> = light.shadows.iter().map(|it| percent(1.0 - it)).collect();
            rows.push(text("shadow", shares.join(", ")));
        }
        rows.extend(light.openness.map(|it| text("occlusion", percent(1.0 - it))));
        rows.extend(light.eye_dome.map(|it| text("eye dome", format!("times {it:.3}"))));
        let terms = ["ambient", "diffuse", "specular", "emission"]
            .into_iter()
            .zip(light.terms.into_iter().flatten());
        let shown = terms.filter(|(name, (light, _))| *name != "emission" || *light != DVec3::ZERO);
        rows.extend(shown.map(|(name, (light, color))| Row {
            value: format!("{:.3}, {:.3}, {:.3}", light.x, light.y, light.z),
            ..swatch(name, color.to_bytes())
        }));
        rows.extend(light.toned.map(|it| swatch("toned", it.to_bytes())));
        Self(rows)
    }
}

fn percent(share: f32) -> String {
    format!("{:.0}%", share * 100.0)
}

impl fmt::Display for Inspection {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|row| writeln!(out, "{:10}{}", row.name, row.value))
    }
}
