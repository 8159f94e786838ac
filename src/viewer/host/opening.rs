//! Takes in the files that have been picked, loaded or saved again.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::Host;
use crate::Result;
use crate::console::complain;
use crate::output::name_of;
use crate::viewer::state::{Arrival, Loading};

impl Host {
    pub fn open(&mut self, dropped: Vec<PathBuf>) {
        match crate::load::models_among(dropped) {
            Ok(files) => self.files.open(files),
            Err(error) => self.state.warn(error),
        }
    }

    /// Returns whether the file dialog has closed.
    pub(super) fn poll_dialog(&mut self) -> bool {
        let Some(answer) = self.dialog.as_ref().and_then(|it| it.answer.outcome()) else {
            return false;
        };
        let adds = self.dialog.take().is_some_and(|it| it.adds);
        match answer {
            Ok(files) if files.is_empty() => {}
            Ok(files) if adds => self.files.add(files),
            Ok(files) => self.open(files),
            Err(error) => self.state.warn(error),
        }
        true
    }

    /// Brings the state's document up to date.
    pub fn report(&mut self) {
        let (now, Self { files, file, added, state, given_name, .. }) =
            (self.state.now(), &mut *self);
        let name = file.as_ref().or(files.wanted.as_ref()).map(|it| name_of(it));
        let more =
            if added.is_empty() { String::new() } else { format!(" and {} more", added.len()) };
        let document = &mut state.document;
        document.place = files.place.filter(|_| *file == files.wanted);
        document.loading = files.loading.as_ref().map(|it| Loading {
            name: files.wanted.as_deref().map(name_of).unwrap_or_default(),
            since: document.loading.as_ref().map_or(now, |it| it.since),
            stage: it.progress.stage(),
        });
        document.name = name.or(given_name.clone()).unwrap_or("still life".into()) + &more;
    }

    pub(super) fn list_recent(&mut self) {
        let folder = |file: &Path| file.parent().unwrap_or(file).display().to_string();
        let recent = self.preferences.recent().map(|it| [name_of(it), folder(it)]);
        self.state.document.recent = recent.collect();
    }

    /// Returns whether a load has ended within `patience`.
    pub(super) fn receive(&mut self, patience: Duration) -> Result<bool> {
        let warmer = || self.state.session.warmer();
        let Some((path, scene)) = self.files.poll(patience, warmer) else { return Ok(false) };
        let state = &mut self.state;
        let is_again = self.file.as_ref() == Some(&path) && self.added == self.files.added;
        let is_named = self.awaited.as_ref() == Some(&path);
        let arrival = match (is_named, is_again) {
            (true, _) => Arrival::Named,
            (_, true) => Arrival::Again,
            _ => Arrival::Another,
        };
        let shown = scene.and_then(|scene| state.show(scene, arrival));
        if let Err(error) = shown.map_err(|error| error.in_file(&path)) {
            // An added file that fails is dropped, or every later reload would fail too.
            if self.file.as_ref() == Some(&path) {
                self.files.added.clone_from(&self.added);
            }
            state.document.error = Some(error.clone());
            match self.awaited.is_none() || self.files.is_watching() || self.files.place.is_some() {
                false if !state.has_overlay => return Err(error),
                false => complain(self.failure.insert(error)),
                true => complain(error),
            }
            return Ok(true);
        }
        (self.awaited, self.failure) = (None, None);
        self.added.clone_from(&self.files.added);
        if !is_again {
            self.preferences.note_opened(&path);
        }
        self.file = Some(path);
        self.list_recent();
        Ok(true)
    }

    /// Draws with the environment's file as it now is. If that cannot be read, the last picture stays.
    pub(super) fn follow_environment(&mut self) {
        let (outcome, error) = (self.state.session.settle_anew(), &mut self.state.document.error);
        // An error of the model's own stays.
        let was_broken = std::mem::replace(&mut self.has_broken_environment, outcome.is_err());
        error.take_if(|_| was_broken);
        match outcome {
            Ok(()) => self.state.tell("Reloaded the environment"),
            Err(cause) => complain(error.insert(cause)),
        }
    }
}
