//! What the ruler and the pixel inspector have found, as text.

use std::fmt;

use glam::DVec3;

use crate::Scene;
use crate::render::{Explanation, Probe};
use crate::setting::tidy;

/// Prints lengths to five digits of a scene's size, which is as far as a click can be trusted.
#[derive(Clone, Copy)]
pub(super) struct Digits(f64);

impl Digits {
    pub fn of(scene: &Scene) -> Self {
        Self(scene.bounds().map_or(1.0, |it| it.size().max_element()))
    }

    pub fn length(self, length: f64) -> String {
        tidy(length, self.0 * 100.0).to_string()
    }

    pub fn point(self, point: DVec3) -> String {
        point.to_array().map(|it| self.length(it)).join(", ")
    }
}

#[derive(Default)]
pub(super) struct Ruler {
    /// At most two.
    pub ends: Vec<DVec3>,
}

impl Ruler {
    /// A third point starts again.
    pub fn add(&mut self, point: DVec3) {
        if self.ends.len() == 2 {
            self.ends.clear();
        }
        self.ends.push(point);
    }

    pub fn reading(&self, scene: &Scene) -> Option<String> {
        let (&[from, to], digits) = (self.ends.first_chunk()?, Digits::of(scene));
        let distance = digits.length(from.distance(to));
        Some(format!("{distance} from {} to {}", digits.point(from), digits.point(to)))
    }
}

pub(super) struct Row {
    pub name: &'static str,
    pub value: String,
    pub swatch: Option<[u8; 3]>,
}

pub(super) struct Inspection(pub Vec<Row>);

impl Inspection {
    pub fn new(
        pixel: [u32; 2],
        color: Option<[u8; 4]>,
        probe: Option<Probe>,
        light: Explanation,
        scene: &Scene,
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
        let digits = Digits::of(scene);
        rows.extend([
            text("part", format!("[{}] {label}", probe.part)),
            text(kind, number),
            text("position", digits.point(probe.position)),
            text("depth", digits.length(probe.depth)),
            text("normal", Digits(10.0).point(probe.normal)),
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
