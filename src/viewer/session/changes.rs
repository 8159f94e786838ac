//! What the keys change, and the few words that then say so.

use glam::DVec3;

use super::Session;
use crate::setting::{Choice, Setting, tidy};
use crate::{Look, Mode, Preset, Section, Show, Terms, View};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Change {
    Ambient,
    Diffuse,
    Specular,
    NextLook,
    Edges,
    Grid,
    NextCull,
    NextShow,
    NextSection,
    Projection,
    LookFrom(Preset),
    ResetCamera,
    FitVisible,
    /// Anticlockwise, in degrees.
    Roll(i32),
    NextUp,
    KeepCamera,
    Turntable,
    PlayOrPause,
    StepFrames(i32),
    KeepViewpoint,
    StepViewpoints(isize),
    ShowAll,
}

impl Session {
    /// A section through the middle, across `axis`, that is open towards the camera.
    pub fn section_across(&self, axis: DVec3) -> Section {
        Section::new(if self.camera().axes().z_axis.dot(axis) < 0.0 { -axis } else { axis })
    }

    /// Slides the section until it passes through `point`.
    pub fn move_section(&mut self, point: DVec3) {
        let reach = self.framing().map_or(1.0, |it| it.size().length());
        if let Some(section) = &mut self.view.section {
            let normal = section.normal.normalize();
            // On an axis, the flag then has one number.
            let is_axis = normal.abs().max_element() == 1.0;
            let point = if is_axis { point * normal.abs() } else { point };
            section.point = Some(point.map(|it| tidy(it, reach * 10.0)));
        }
    }

    /// Chooses what the colours stand for. A range was for the last such thing.
    pub fn color_by(&mut self, show: Show) {
        if self.effective().show != show {
            self.view.range = None;
        }
        self.view.show = Some(show);
    }

    /// Returns a few words on what is now so.
    pub fn change(&mut self, change: Change) -> String {
        let (now, view) = (self.effective(), &mut self.view);
        let mut terms = now.terms;
        let notice = match change {
            Change::Ambient => flip("Ambient", &mut terms.ambient),
            Change::Diffuse => flip("Diffuse", &mut terms.diffuse),
            Change::Specular => flip("Specular", &mut terms.specular),
            Change::NextLook => {
                let look = if now.look == Look::Classic { Look::Studio2 } else { Look::Classic };
                self.choose_look(look);
                format!("Look: {look}")
            }
            Change::Grid => flip("Grid", view.grid.get_or_insert(false)),
            Change::Projection => {
                let mut ortho = now.ortho;
                let notice = flip("Parallel projection", &mut ortho);
                self.change_lens(|view, _| view.ortho = Some(ortho));
                notice
            }
            Change::Turntable => flip("Turntable", &mut self.is_turning),
            Change::Edges => {
                let mut has_edges = now.mode == Some(Mode::Edges);
                let without = self.start.mode.filter(|it| *it != Mode::Edges);
                view.mode = if has_edges { without } else { Some(Mode::Edges) };
                flip("Edges", &mut has_edges)
            }
            Change::NextCull => {
                format!("Cull: {}", view.cull.insert(now.cull.next()))
            }
            Change::NextShow => {
                let mut show = view.show.unwrap_or(now.show).next();
                while show.repaints() || (show.is_of_clouds() && !self.scene.contents.offers(show))
                {
                    show = show.next();
                }
                self.color_by(show);
                format!("Show: {show}")
            }
            Change::NextSection => {
                let last = now.section.map(|it| it.normal.abs().max_position());
                let axis = DVec3::AXES.get(last.map_or(0, |it| it + 1));
                self.view.section = axis.map(|it| self.section_across(*it));
                self.view
                    .section
                    .map_or("Section off".into(), |it| format!("Section: {}", it.print()))
            }
            Change::LookFrom(preset) => {
                *view = View { camera: None, ..view.unplaced() }.preset(preset);
                format!("View: {preset}")
            }
            Change::ResetCamera => {
                self.take_camera_of(&self.start.clone());
                "The starting camera".into()
            }
            Change::FitVisible => {
                let hidden = self.hidden_parts();
                if self.fit(|part| !hidden.contains(&part)) {
                    "Fitted"
                } else {
                    "No part is visible"
                }
                .into()
            }
            Change::Roll(degrees) => {
                self.roll(degrees.into());
                format!("Roll: {:.0}°", self.view.roll.unwrap_or(0.0))
            }
            Change::NextUp => {
                let up = now.up.next();
                self.choose_up(up);
                format!("Up: {up}")
            }
            Change::KeepCamera => flip("Keep the camera", &mut self.keeps_camera),
            Change::PlayOrPause => self.change_time(None),
            Change::StepFrames(step) => self.change_time(Some(step)),
            Change::KeepViewpoint => format!("Kept as {}", self.keep_viewpoint()),
            Change::StepViewpoints(step) => {
                self.step_viewpoints(step).unwrap_or("There is no viewpoint yet".into())
            }
            Change::ShowAll => {
                self.show_all();
                "Every part shows".into()
            }
        };
        if terms != now.terms {
            self.view.terms = Some(terms).filter(|it| *it != Terms::ALL);
        }
        notice
    }
}

pub(crate) fn flip(name: &str, switch: &mut bool) -> String {
    *switch ^= true;
    format!("{name} {}", if *switch { "on" } else { "off" })
}
