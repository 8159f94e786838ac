//! What comes and goes with a scene.

use super::State;
use super::picture::Comparison;
use crate::viewer::bindings::{Action, key_of};
use crate::viewer::session::{Change, Session};
use crate::{Result, Scene};

/// How a scene stands to the one before it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Arrival {
    /// The flags were given for it.
    Named,
    /// It is a new version of the same file.
    Again,
    Another,
}

impl State {
    /// If the scene cannot be shown, the last one stays.
    pub fn show(&mut self, scene: Scene, arrival: Arrival) -> Result<()> {
        let size_of = |it: &Session| it.scene.bounds().map_or(0.0, |it| it.size().length());
        let (size, had_two_versions) = (size_of(&self.session), self.has_two_versions());
        match arrival {
            Arrival::Named => self.session.show_first(scene, None),
            Arrival::Again => self.session.show_again(scene),
            Arrival::Another => self.session.show_another(scene),
        }?;
        self.meet_new_scene();
        if had_two_versions {
            (self.order.comparison, self.document.changes) = (Comparison::Off, Vec::new());
        }
        if arrival == Arrival::Again {
            let growth = size_of(&self.session) / size;
            let reframe = key_of(Action::Change(Change::FitVisible));
            let hint = format!("Reloaded, at another size; {reframe} frames it");
            self.tell(if (0.5..=2.0).contains(&growth) { "Reloaded" } else { &hint });
        }
        let warnings = [self.session.scene.warnings(), self.session.settled.frame.warnings()];
        warnings.concat().into_iter().for_each(|warning| self.warn(warning));
        Ok(())
    }

    pub fn show_versions(&mut self, [old, new]: [Scene; 2], changes: Vec<String>) -> Result<()> {
        self.session.show_first(new, Some(old))?;
        self.meet_new_scene();
        (self.document.changes, self.order.comparison) = (changes, Comparison::Split);
        Ok(())
    }

    /// Forgets what held only for the last scene.
    fn meet_new_scene(&mut self) {
        (self.notice, self.document.error, self.document.is_stand_in) = (None, None, false);
        self.ruler.clear();
        self.health.meet_new_scene();
    }
}
