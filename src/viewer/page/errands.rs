//! Carries out the state's requests, or hands them to the page's script.

use std::path::{Path, PathBuf};

use base64::prelude::{BASE64_STANDARD, Engine as _};
use serde::Serialize;

use super::Page;
use crate::image::as_png;
use crate::output::stem;
use crate::viewer::bindings::Errand;
use crate::viewer::command_line::command;
use crate::viewer::state::engines::Engine;
use crate::viewer::state::{Arrival, Request};
use crate::{Frame, Renderer, Result};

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
                    BASE64_STANDARD.encode(as_png(&self.state.engines.cpu.render(&frame)?)?);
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
