//! Takes in the element's attributes and its files.

use super::Page;
use super::files::{Files, Flags, TwoVersions};
use super::stills::backend_of;
use crate::viewer::state::Arrival;
use crate::viewer::state::engines::Engine;
use crate::{Backend, Error, Result, View};

impl Page {
    /// Takes the element's attributes. Those that are no flags are left alone.
    pub fn set_attributes(&mut self, attributes: Flags) {
        let is_flag = |it: &(String, String)| {
            it.0 == "backend" || View::FLAGS.iter().any(|flag| flag.name == it.0)
        };
        let flags: Flags = attributes.into_iter().filter(is_flag).collect();
        if flags == self.flags {
            return;
        }
        let before = backend_of(&std::mem::replace(&mut self.flags, flags)).ok();
        match backend_of(&self.flags) {
            Ok(backend) if Some(backend) == before => {}
            Ok(backend) => {
                self.state.draw_with(if backend == Backend::Cpu {
                    Engine::Cpu
                } else {
                    Engine::Gpu
                });
                self.webgpu.is_optional = backend == Backend::Auto;
            }
            Err(error) => self.state.warn(error),
        }
        // Until there is a model, a panorama may be yet to come with it.
        if let Some(model) = &self.model {
            match self.environments.view_of(&self.flags).and_then(|it| model.suited(it)) {
                Ok(view) => self.state.session.start_with(view),
                Err(error) => self.state.warn(error),
            }
        }
    }

    /// Shows the first of the models among `files`. It `is_named` if the attributes were given for it.
    /// A failure is shown too.
    pub fn open(&mut self, files: Files, is_named: bool) -> Result<()> {
        self.files = Some(files);
        self.show(0, if is_named { Arrival::Named } else { Arrival::Another })
    }

    /// Shows why a file could not be had, or why the last viewer has stopped.
    pub fn show_failure(&mut self, cause: &str) {
        self.state.document.error = Some(Error::new(cause));
    }

    pub(super) fn show(&mut self, number: usize, arrival: Arrival) -> Result<()> {
        self.wanted = number;
        let shown = self.try_to_show(number, arrival);
        shown.inspect_err(|error| self.state.document.error = Some(error.clone()))
    }

    fn try_to_show(&mut self, number: usize, arrival: Arrival) -> Result<()> {
        let Some(files) = &self.files else { return Ok(()) };
        let (model, count) = (files.open(number, &mut self.environments)?, files.models.len());
        let given = (arrival == Arrival::Named || model.older.is_some())
            .then(|| self.environments.view_of(&self.flags))
            .transpose()?;
        match model.versions(&given.clone().unwrap_or_default())? {
            Some(TwoVersions { scenes, view, changes }) => {
                self.state.session.start_with(view);
                self.state.show_versions(scenes, changes)?;
            }
            None => {
                given.into_iter().for_each(|it| self.state.session.start_with(it));
                self.state.show(model.scene.clone(), arrival)?;
            }
        }
        let document = &mut self.state.document;
        (document.is_stand_in, document.place) =
            (count == 0, (count > 1).then_some((number, count)));
        document.name = match &model.names[..] {
            [] => "still life".into(),
            [only] => only.clone(),
            [first, others @ ..] => format!("{first} and {} more", others.len()),
        };
        self.model = Some(model);
        Ok(())
    }

    /// The flags that draw the picture as it is.
    pub fn current_flags(&mut self) -> Flags {
        self.state.settle();
        let view = self.environments.as_named(&self.state.session.settled.flags);
        view.flags().into_iter().map(|(name, value)| (name.into(), value)).collect()
    }
}
