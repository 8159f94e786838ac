//! Opens a page's files, and carries out the state's requests or hands them to the page's script.

use std::path::{Path, PathBuf};

use base64::prelude::{BASE64_STANDARD, Engine as _};
use serde::Serialize;

use super::Page;
use super::files::{Files, Flags, TwoVersions};
use super::stills::{backend_of, png_of};
use crate::output::stem;
use crate::viewer::bindings::Errand;
use crate::viewer::command_line::command;
use crate::viewer::state::engines::Engine;
use crate::viewer::state::{Arrival, Request};
use crate::{Backend, Error, Frame, Renderer, Result, View};

/// What only the script can do; see web/src/protocol.ts.
#[derive(Serialize)]
#[serde(rename_all = "camelCase", tag = "kind")]
pub(super) enum Effect {
    Say {
        text: String,
    },
    Warn {
        text: String,
    },
    Copy {
        text: String,
    },
    Save {
        name: String,
        base64: String,
    },
    Pick,
    Doctor,
    /// Esc has nothing left to close, so the page gets its wheel and its keys back.
    Release,
}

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
        if self.model.is_some() {
            self.take_flags().unwrap_or_else(|error| self.state.warn(error));
        }
    }

    fn take_flags(&mut self) -> Result<()> {
        let view = self.environments.view_of(&self.flags)?;
        let versions = self.model.as_ref().map(|it| it.versions(&view)).transpose()?.flatten();
        self.state.session.start_with(versions.map_or(view, |it| it.view));
        Ok(())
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

    fn show(&mut self, number: usize, arrival: Arrival) -> Result<()> {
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

    pub(super) fn serve(&mut self) {
        while !self.state.requests.is_empty() {
            match self.state.requests.remove(0) {
                Request::Errand(errand) => {
                    self.run(errand).unwrap_or_else(|it| self.state.warn(it))
                }
                Request::Say(text) => self.effects.push(Effect::Say { text }),
                Request::Warn(text) => self.effects.push(Effect::Warn { text }),
                Request::Copy(text) => self.effects.push(Effect::Copy { text }),
            }
        }
        self.effects.extend(std::mem::take(&mut self.state.has_quit).then_some(Effect::Release));
    }

    fn run(&mut self, errand: Errand) -> Result<()> {
        let names = self.model.iter().flat_map(|it| &it.names);
        let files: Vec<PathBuf> = names
            .map(|it| Path::new(if it.starts_with('-') { "." } else { "" }).join(it))
            .collect();
        let picture = PathBuf::from(format!("{}.png", stem(files.first().map(PathBuf::as_path))));
        match errand {
            Errand::StepFiles(step) => match self.files.as_ref().map_or(0, |it| it.models.len()) {
                ..2 => self.state.tell("There is no other model here"),
                count => drop(self.show(
                    (self.wanted as isize + step).rem_euclid(count as isize) as usize,
                    Arrival::Another,
                )),
            },
            Errand::Reload => drop(self.show(self.wanted, Arrival::Again)),
            Errand::OpenDialog(_) => self.effects.push(Effect::Pick),
            Errand::Doctor => self.effects.push(Effect::Doctor),
            Errand::Screenshot => {
                self.state.settle();
                let frame =
                    Frame::new(&self.state.session.scene, &self.state.session.settled.flags)?;
                let base64 =
                    BASE64_STANDARD.encode(png_of(&self.state.engines.cpu.render(&frame)?)?);
                self.effects.push(Effect::Save { name: picture.display().to_string(), base64 });
            }
            Errand::CopyCommand => {
                self.state.settle();
                let view = self.environments.as_named(&self.state.session.settled.flags);
                self.effects
                    .push(Effect::Copy { text: command(&files, &view, Engine::Cpu, &picture)? });
                self.state.tell("Copied the command that draws this picture");
            }
            Errand::OpenRecent(_)
            | Errand::CancelLoading
            | Errand::AppendCase
            | Errand::SaveCamera
            | Errand::Share => {}
        }
        Ok(())
    }
}
