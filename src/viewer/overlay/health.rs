//! The panel's list of what `check` finds. A click on a place flies there.

use egui::{Align2, Button, CollapsingHeader, Color32, DragValue, Label, RichText, Ui, vec2};

use super::pen::Pen;
use super::status::color_of_verdict;
use super::widgets::{chips, group, number, row};
use crate::viewer::bindings::{Action, Tool};
use crate::viewer::session::Change;
use crate::viewer::state::readings::{Digits, counted, grouped};
use crate::viewer::state::{State, Tab};
use crate::{Budget, Defect, Findings, Show, Site};

/// Of each kind only so many places are listed, the largest.
const MOST_LISTED: usize = 100;
const FAULT: Color32 = Color32::from_rgb(255, 70, 60);

pub(super) fn show(ui: &mut Ui, state: &mut State) {
    let (is_busy, digits) = (state.open_question().is_some(), state.digits());
    if state.has_faces() {
        way_back(ui, state);
    }
    let mut picked: Option<Site> = None;
    let (mut min_wall, visited) = (state.health.min_wall, state.health.visited.as_ref());
    let (has_faces, view) = (state.has_faces(), &mut state.session.view);
    match state.health.findings() {
        Some(Ok(findings)) => {
            group(ui, "As a solid", true, |ui| {
                if Defect::OF_SOLIDS.iter().all(|it| findings.count(*it) == 0) {
                    let words = format!(
                        "It is closed and sound, in {}.",
                        counted(findings.shells, "shell")
                    );
                    ui.colored_label(color_of_verdict(ui, true), words);
                }
                for defect in Defect::OF_SOLIDS {
                    picked = sites(ui, findings, defect, visited, digits).or(picked.take());
                }
            });
            group(ui, "For printing", true, |ui| {
                picked =
                    walls(ui, findings, &mut min_wall, visited, digits, is_busy).or(picked.take());
                let angle = view.resolved().overhang_angle;
                number(ui, "Overhang °", &mut view.overhang_angle, angle, 0.0..=89.0);
                picked = sites(ui, findings, Defect::Overhang, visited, digits).or(picked.take());
            });
            group(ui, "Cost to draw", true, |ui| budget(ui, &findings.budget));
        }
        Some(Err(error)) => _ = ui.colored_label(color_of_verdict(ui, false), error.to_string()),
        None if has_faces => _ = ui.weak("Checking…"),
        None => _ = ui.weak("It has no faces to check."),
    }
    let warnings =
        [state.session.scene.warnings(), state.session.settled.frame.warnings()].concat();
    if !warnings.is_empty() {
        group(ui, &counted(warnings.len(), "warning"), true, |ui| {
            warnings.iter().for_each(|it| _ = ui.label(it))
        });
    }
    state.health.min_wall = min_wall;
    picked.iter().for_each(|it| state.visit(it));
}

/// While the list is in sight, a ring around each small fault in it. The one that was visited keeps its
/// ring, and is named.
pub(super) fn marks(pen: &Pen, state: &mut State) {
    let is_listed = state.has(Tool::Panel)
        && state.tab == Tab::Health
        && state.session.view.show != Some(Show::Defects);
    if let Some(Ok(findings)) =
        state.health.findings().filter(|_| is_listed && !state.session.view.has_moment())
    {
        let faults = findings
            .sites
            .iter()
            .filter(|it| it.defect != Defect::Overhang && it.reach() < findings.scale / 8.0);
        faults.take(MOST_LISTED).for_each(|it| pen.ring(it.position, it.reach(), FAULT));
    }
    let Some(site) = state.health.visited.clone() else { return };
    // That view has rings of its own.
    if state.session.view.show != Some(Show::Defects) {
        pen.ring(site.position, site.reach(), Color32::WHITE);
    }
    if let Some(place) = pen.place(site.position) {
        let radius = (site.reach() / pen.length_of_point(site.position)) as f32 + 16.0;
        let whereabouts = if state.is_covered(&site) { ", behind this surface" } else { "" };
        let text = format!(
            "{} at {}{whereabouts}",
            site.defect.noun(),
            state.digits().point(site.position)
        );
        pen.tag(place + vec2(0.0, radius), Align2::CENTER_TOP, text, Color32::WHITE);
    }
}

/// A visit changes the colours and the camera, and these change them back.
fn way_back(ui: &mut Ui, state: &mut State) {
    let shows = [
        (Show::Color, "Plain"),
        (Show::Defects, "Defects"),
        (Show::Thickness, "Thickness"),
        (Show::Overhang, "Overhang"),
    ];
    ui.horizontal(|ui| {
        if let Some(show) = chips(ui, &state.session.effective().show, &shows) {
            state.session.color_by(show);
        }
        ui.separator();
        if ui.button("Back").on_hover_text("Fit the whole model").clicked() {
            state.act_quietly(Action::Change(Change::FitVisible));
        }
    });
    ui.separator();
}

/// Returns the site that was clicked.
fn sites(
    ui: &mut Ui,
    findings: &Findings,
    defect: Defect,
    visited: Option<&Site>,
    digits: Digits,
) -> Option<Site> {
    let count = Some(findings.count(defect)).filter(|it| *it > 0)?;
    let is_fault = defect != Defect::Overhang;
    let title = RichText::new(counted(count, defect.noun()));
    let title = if is_fault { title.color(color_of_verdict(ui, false)) } else { title };
    let places = findings.sites_of(defect).count();
    let header =
        CollapsingHeader::new(title).id_salt(defect).default_open(is_fault && places <= 12);
    let listed = header.show(ui, |ui| {
        let mut picked: Option<Site> = None;
        for site in findings.sites_of(defect).take(MOST_LISTED) {
            let part =
                (findings.labels.len() > 1).then(|| format!(" on {}", findings.labels[site.part]));
            let text = format!(
                "{} across{}",
                digits.rough(site.bounds.size().max_element()),
                part.unwrap_or_default()
            );
            let button = Button::new(text)
                .selected(visited == Some(site))
                .right_text(if visited == Some(site) { "Closer" } else { "Go there" })
                .truncate()
                .min_size(vec2(ui.available_width() - 10.0, 0.0));
            if ui.add(button).on_hover_text(format!("At {}", digits.point(site.position))).clicked()
            {
                picked = Some(site.clone());
            }
        }
        if places > MOST_LISTED {
            ui.weak(format!("and {}", counted(places - MOST_LISTED, "smaller place")));
        }
        picked
    });
    listed.body_returned.flatten()
}

fn walls(
    ui: &mut Ui,
    findings: &Findings,
    least: &mut Option<f64>,
    visited: Option<&Site>,
    digits: Digits,
    is_busy: bool,
) -> Option<Site> {
    let Some((thickness, _)) = findings.thinnest_wall else {
        ui.weak(if is_busy { "Measuring its walls…" } else { "Only a closed shell has walls." });
        return None;
    };
    let is_picked = row(ui, "Thinnest wall", |ui| {
        ui.add(Label::new(digits.rough(thickness)));
        ui.button("Go there").clicked()
    });
    row(ui, "List below", |ui| {
        let mut value = least.unwrap_or(0.0);
        let field = DragValue::new(&mut value)
            .speed(findings.scale / 2000.0)
            .range(0.0..=findings.scale)
            .update_while_editing(false);
        if ui.add(field).on_hover_text("Lists the walls that are thinner").changed() {
            *least = Some(value).filter(|it| *it > 0.0);
        }
        digits.unit.map(|it| ui.weak(it.to_string()));
    });
    let listed = sites(ui, findings, Defect::ThinWall, visited, digits);
    listed.or(findings.thinnest_site.clone().filter(|_| is_picked))
}

fn budget(ui: &mut Ui, budget: &Budget) {
    let Budget { triangles, vertices, draw_calls, joints, morph_targets, .. } = *budget;
    let counts = [
        ("Triangles", triangles),
        ("Vertices", vertices),
        ("Draw calls", draw_calls),
        ("Joints", joints),
        ("Morphs", morph_targets),
    ];
    for (name, count) in counts.into_iter().filter(|it| it.1 > 0) {
        row(ui, name, |ui| ui.label(grouped(count as u64)));
    }
    if !budget.textures.is_empty() {
        let mebibytes = budget.texture_bytes as f64 / f64::from(1 << 20);
        row(ui, "Textures", |ui| {
            ui.label(format!("{} in {mebibytes:.1} MiB", budget.textures.len()))
        });
    }
}
