//! Holds a model, or the change between two, to rules. The outcome has the figures, and a picture of them.

use std::time::Instant;

use glam::DVec3;

use super::comparison::Comparison;
use super::file::Verdict;
use super::outcome::{Figures, Outcome, Pictures};
use super::sheet::{Paint, Sheet, Tile};
use crate::image::Format;
use crate::setting::tidy;
use crate::{Defect, Findings, Image, Look, Result, Rules, Scene, Show, View};

const TILE_SIZE: [u32; 2] = [560, 440];

/// `scene` from two opposite corners, or as `view` has it if that places the camera.
fn from_both_sides(scene: &Scene, view: &View, paint: Paint) -> Result<Image> {
    let view = View { size: view.size.or(Some(TILE_SIZE)), ..scene.view_in(Look::Studio2, view) };
    let corners = match view.unplaced() == view && view.camera.is_none() {
        true => vec![Some(DVec3::new(0.7, 0.6, 1.0)), Some(DVec3::new(-0.7, -0.6, -1.0))],
        false => vec![None],
    };
    let tiles = corners.into_iter().map(|it| Tile::new(view.clone(), it, "")).collect();
    Ok(Sheet { tiles, ..Sheet::plain(view) }.draw(scene, paint)?.image)
}

/// A picture of what `findings` has the most to say against, unless `view` says what to show.
pub(crate) fn picture_of(
    findings: &Findings,
    scene: &Scene,
    view: &View,
    rules: &Rules,
    paint: Paint,
) -> Result<Image> {
    let breaks = |rule: &str| findings.failures.iter().any(|it| it.starts_with(rule));
    let (show, range) = match rules.least_wall() {
        _ if breaks("solid") => (Show::Defects, None),
        Some(least) if findings.count(Defect::ThinWall) > 0 => {
            (Show::Thickness, Some([0.0, 4.0 * least]))
        }
        _ if breaks("max-overhang") => (Show::Overhang, None),
        _ => (Show::Defects, None),
    };
    let range = view.range.or(range.filter(|_| view.show.is_none()));
    from_both_sides(scene, &View { show: view.show.or(Some(show)), range, ..view.clone() }, paint)
}

/// The new version above the old, each coloured by its distance from the other.
pub(crate) fn map_of(comparison: &Comparison, view: &View, paint: Paint) -> Result<Image> {
    // The maps have been made of what these choose.
    let view = view.without(&[
        "scene",
        "variant",
        "camera",
        "hide",
        "time",
        "frame",
        "animation",
        "knobs",
        "show",
    ]);
    let upper = from_both_sides(&comparison.map_of_new()?, &view, paint)?;
    let lower = from_both_sides(&comparison.map_of_old()?, &view, paint)?;
    Image::new(
        upper.width(),
        2 * upper.height(),
        [upper.into_pixels(), lower.into_pixels()].concat(),
    )
}

impl Outcome {
    /// People are told of its defects only if it `is_meant_solid`.
    pub fn of_findings(case: &str, kind: &str, findings: &Findings, is_meant_solid: bool) -> Self {
        let (figures, warnings) =
            (Figures::of_findings(findings, is_meant_solid), findings.warnings.clone());
        Self { figures, warnings, ..Self::of_rules(case, kind, findings.failures.clone()) }
    }

    /// That of a suite's case. It has a picture if it fails and is `for_report`.
    pub fn of_case_rules(
        case: &str,
        scene: &Scene,
        view: &View,
        rules: &Rules,
        for_report: Option<Paint>,
    ) -> Result<Self> {
        let (start, findings) = (Instant::now(), scene.check(view, rules)?);
        let mut outcome = Self::of_findings(case, "-rules", &findings, rules.are_about_solids());
        if let Some(paint) = for_report.filter(|_| !outcome.is_good()) {
            let view = view.without(&["size", "show"]);
            outcome = outcome.with_map(&picture_of(&findings, scene, &view, rules, paint)?)?;
        }
        Ok(Self { time: start.elapsed(), ..outcome })
    }

    pub fn of_comparison(
        case: &str,
        comparison: &Comparison,
        most: Option<f64>,
        keeps_structure: bool,
    ) -> Self {
        let too_far = most.and_then(|most| {
            let Some(shapes) = &comparison.shapes else {
                return Some("one version is empty".into());
            };
            let max = shapes.deviation.max;
            let told = || {
                format!("the surfaces are {} apart, and the most is {most}", tidy(max, max * 10.0))
            };
            (max > most + shapes.noise()).then(told)
        });
        let changes = comparison.structure_changes.iter().filter(|_| keeps_structure);
        let reasons = too_far.map(|it| format!("max-deviation: {it}")).into_iter();
        let reasons = reasons.chain(changes.map(|it| format!("keep-structure: {it}")));
        let (figures, notes) =
            (Figures::of_comparison(comparison), comparison.structure_changes.clone());
        Self { figures, notes, ..Self::of_rules(case, "", reasons.collect()) }
    }

    /// Lets a picture pass that differs.
    pub fn forgive(&mut self) {
        if !self.is_good() {
            (self.wording, self.verdict) =
                (Some(format!("{}, which is allowed", self.message())), Ok(Verdict::Same));
        }
    }

    pub fn with_map(self, picture: &Image) -> Result<Self> {
        Ok(Self { pictures: Pictures::Map(Format::Png.encode(picture)?), ..self })
    }
}
