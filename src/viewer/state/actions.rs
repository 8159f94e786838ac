//! What each key and button does.

use std::path::Path;

use super::State;
use crate::console::say;
use crate::error::bail;
use crate::golden::suite;
use crate::load::cameras::{PosedCamera, transforms};
use crate::output::stem;
use crate::setting::Choice;
use crate::viewer::bindings::{Action, Tool, key_of};
use crate::viewer::command_line;
use crate::viewer::dialog::Dialog;
use crate::viewer::engines::Engine;
use crate::viewer::readings::Ruler;
use crate::viewer::session::{Session, flip, opaque};
use crate::{Frame, Renderer, Result};

impl State {
    pub fn act(&mut self, action: Action) {
        match self.try_to(action) {
            Ok(Some(notice)) => self.tell(notice),
            Ok(None) => {}
            Err(error) => self.warn(error),
        }
    }

    fn try_to(&mut self, action: Action) -> Result<Option<String>> {
        Ok(match action {
            Action::Change(change) => Some(self.session.change(change)),
            Action::Toggle(tool) => self.toggle(tool),
            Action::NextBackend => {
                let next = Some(self.order.engine.next()).filter(|it| *it != Engine::Scalar);
                self.draw_with(next.unwrap_or(Engine::Cpu));
                Some(format!("Backend: {}", self.order.engine))
            }
            Action::NextComparison => {
                self.order.comparison = self.order.comparison.next();
                Some(format!("Compare: {}", self.order.comparison))
            }
            Action::StepFiles(step) => {
                (!self.files.step(step)?).then(|| "There is no other model here".into())
            }
            Action::Reload => {
                self.files.load();
                None
            }
            Action::Screenshot | Action::CopyCommand | Action::AppendCase | Action::SaveCamera => {
                Some(self.keep_picture(action)?)
            }
            Action::OpenDialog(adds) => {
                let (file, wake) = (self.files.wanted.as_deref(), self.files.wake.clone());
                self.dialog.get_or_insert_with(|| Dialog::open(file, adds, wake));
                None
            }
            Action::Escape => {
                match [Tool::Help, Tool::Ruler, Tool::Inspector]
                    .into_iter()
                    .find(|it| self.has(*it))
                {
                    Some(tool) => self.toggle(tool),
                    None if self.files.cancel() => {
                        Some(format!("Cancelled; {} reads it again", key_of(Action::Reload)))
                    }
                    None => self.try_to(Action::Quit)?,
                }
            }
            Action::Quit => {
                self.has_quit = true;
                None
            }
        })
    }

    /// Selects a backend. If it was the one being compared with, the two swap.
    pub fn draw_with(&mut self, engine: Engine) {
        if self.order.other == engine {
            self.order.other = self.order.engine;
        }
        self.order.engine = engine;
    }

    fn toggle(&mut self, tool: Tool) -> Option<String> {
        let mut is_on = self.tools.remove(&tool);
        let notice = flip(tool.name(), &mut is_on);
        self.tools.extend(is_on.then_some(tool));
        self.order.keeps_pixels = self.has(Tool::Inspector);
        match tool {
            Tool::Help | Tool::Panel => None,
            Tool::Ruler => {
                self.ruler = Ruler::default();
                Some(if is_on { "Click two points".into() } else { notice })
            }
            _ => Some(notice),
        }
    }

    fn keep_picture(&mut self, action: Action) -> Result<String> {
        self.settle();
        let (file, Session { scene, view, .. }) = (self.file.as_deref(), &self.session);
        let is_from_program = file.is_none() && self.given_name.is_some();
        let line = match action {
            Action::CopyCommand | Action::AppendCase if is_from_program => {
                bail!("no file holds this scene; {} saves the camera", key_of(Action::SaveCamera))
            }
            Action::CopyCommand => {
                say(self.copied.insert(command_line::command(
                    file,
                    &self.added,
                    &opaque(view),
                    self.order.engine,
                )?))?;
                return Ok("Copied the command that draws this picture".into());
            }
            Action::AppendCase if !self.added.is_empty() => {
                bail!("a test has one model, and this scene has several")
            }
            Action::AppendCase => {
                let (path, cpu) = (Path::new(suite::FILE_NAME), &mut self.engines.cpu);
                let name =
                    suite::append(path, file, scene, &opaque(view), &mut |it| cpu.submit(it))?;
                format!("Added {name} to {}, with its golden", suite::FILE_NAME)
            }
            _ => {
                let file = file.or(self.given_name.as_deref().map(Path::new));
                let name = command_line::free_name(file);
                let camera = || PosedCamera::of(scene, view, name.to_string_lossy().into());
                let camera = (action == Action::SaveCamera).then(camera).transpose()?;
                self.engines
                    .renderer(self.request().engine)?
                    .render(&Frame::new(scene, view)?)?
                    .save(&name)?;
                let cameras = format!("{}.cameras.json", stem(file));
                match camera.map(|it| transforms::append(Path::new(&cameras), it)).transpose()? {
                    Some(()) => {
                        format!("Wrote {}, and added its camera to {cameras}", name.display())
                    }
                    None => format!("Wrote {}", name.display()),
                }
            }
        };
        say(&line).map(|()| line)
    }
}
