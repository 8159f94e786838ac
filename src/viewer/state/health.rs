//! What `check` finds in the scene. The host does the checking, since that takes its time.

use super::readings::counted;
use super::{State, Tab};
use crate::scene::Topology;
use crate::viewer::bindings::{IN_PAGE, Tool};
use crate::{Defect, Findings, Result, Rules, Show, Site, View};

/// A larger scene is checked only once the user asks. A page draws nothing while it checks.
const MOST_UNASKED: u64 = if IN_PAGE { 50_000 } else { 1_000_000 };

/// A check that is wanted: of which generation of the scene, and with which arguments.
#[derive(Clone, PartialEq)]
pub(crate) struct Question {
    generation: u64,
    pub view: View,
    pub rules: Rules,
}

#[derive(Default)]
pub(crate) struct Health {
    /// Whether the user has looked. Only then are walls measured, which takes longest.
    is_asked_for: bool,
    pub min_wall: Option<f64>,
    answer: Option<(Question, Result<Findings>)>,
    /// The place that was last flown to.
    pub visited: Option<Site>,
}

impl Site {
    /// The radius of a ball around its position that holds all of it.
    pub(in crate::viewer) fn reach(&self) -> f64 {
        self.bounds.corners().map(|it| it.distance(self.position)).fold(0.0, f64::max)
    }
}

impl Health {
    pub(super) fn meet_new_scene(&mut self) {
        *self = Self { min_wall: self.min_wall, ..Self::default() };
    }

    pub fn findings(&self) -> Option<&Result<Findings>> {
        self.answer.as_ref().map(|it| &it.1)
    }
}

impl State {
    pub fn has_faces(&self) -> bool {
        self.session.scene.objects.iter().any(|it| it.mesh.0.topology == Topology::Triangles)
    }

    /// The check that is wanted, unless it has been made.
    pub fn open_question(&mut self) -> Option<Question> {
        self.health.is_asked_for |= self.has(Tool::Panel) && self.tab == Tab::Health;
        let (&Health { is_asked_for, min_wall, ref answer, .. }, session) =
            (&self.health, &self.session);
        let is_model = !session.scene.contents.has_script && !self.document.is_stand_in;
        let is_wanted = is_asked_for || (is_model && session.scene.primitives() <= MOST_UNASKED);
        let View { up, overhang_angle, .. } = session.settled.view;
        let question = Question {
            generation: session.generation,
            view: View { up, overhang_angle, ..session.choice_of_parts() },
            rules: match min_wall {
                _ if !is_asked_for => Rules::new().solid(true),
                Some(least) => Rules::new().min_wall(least),
                None => Rules::new(),
            },
        };
        let is_open = answer.as_ref().is_none_or(|it| it.0 != question);
        (is_open && is_wanted && self.has_overlay && self.has_faces()).then_some(question)
    }

    pub fn take_answer(&mut self, question: Question, answer: Result<Findings>) {
        if question.generation == self.session.generation {
            self.health.answer = Some((question, answer));
        }
    }

    /// A few words for the status line, and whether they are good news.
    pub fn verdict(&self) -> Option<(String, bool)> {
        let findings = self.health.findings().and_then(|it| it.as_ref().ok());
        let counts = findings
            .iter()
            .flat_map(|it| Defect::OF_SOLIDS.map(|defect| (defect, it.count(defect))));
        let mut faults: Vec<String> =
            counts.filter(|it| it.1 > 0).map(|it| counted(it.1, it.0.noun())).collect();
        let warnings = self.session.scene.warnings().len();
        faults.extend((warnings > 0).then(|| counted(warnings, "warning")));
        match &faults[..] {
            [] => findings.map(|_| ("closed solid".into(), true)),
            [only] => Some((only.clone(), false)),
            [first, ..] => Some((format!("{first} and more"), false)),
        }
    }

    /// Flies to a site, in the view that shows its kind of defect.
    pub fn visit(&mut self, site: &Site) {
        self.session.color_by(match site.defect {
            Defect::ThinWall => Show::Thickness,
            Defect::Overhang => Show::Overhang,
            _ => Show::Defects,
        });
        // The check was of the scene at rest.
        self.session.view =
            self.session.view.without(&["explode", "time", "frame", "animation", "knobs"]);
        (self.session.playback.is_playing, self.session.walk) = (false, None);
        self.session.hide_where(|part, is_hidden| is_hidden && part as usize != site.part);
        self.settle();
        let span = self.session.framing().map_or(1.0, |it| it.size().length());
        let outwards = site.outwards.normalize_or(self.session.camera().axes().z_axis);
        // The first visit shows where it is, and the second what it is.
        let (reach, is_again) =
            (site.reach(), self.health.visited.replace(site.clone()).as_ref() == Some(site));
        let radius = match is_again {
            true if reach > 0.0 => reach,
            true => span / 100.0,
            false => reach.max(span / 16.0),
        };
        self.session.fly_to_see(site.position, radius, outwards);
    }

    /// Whether a surface lies well in front of a site.
    pub fn is_covered(&mut self, site: &Site) -> bool {
        let camera = self.session.camera();
        let front = camera
            .place_of(site.position, self.session.extent())
            .and_then(|it| self.surface_at(it));
        let slack = site.reach() + camera.height_at(camera.to_eye(site.position).z) / 50.0;
        front
            .is_some_and(|it| camera.to_eye(it.position).z - camera.to_eye(site.position).z > slack)
    }
}
