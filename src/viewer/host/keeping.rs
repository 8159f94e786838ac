//! Keeps the window's picture: as a file, as a command or as a test.

use std::path::Path;

use super::{Host, command_line};
use crate::console::say;
use crate::error::bail;
use crate::golden::suite;
use crate::load::cameras::{PosedCamera, transforms};
use crate::output::stem;
use crate::viewer::bindings::{Action, Errand, key_of};
use crate::viewer::state::State;
use crate::{Frame, Renderer, Result};

impl Host {
    fn check_is_from_file(&self) -> Result<()> {
        if self.file.is_none() && self.given_name.is_some() {
            bail!(
                "no file holds this scene; {} saves the camera",
                key_of(Action::Ask(Errand::SaveCamera))
            );
        }
        Ok(())
    }

    pub(super) fn copy_command(&mut self) -> Result<String> {
        self.check_is_from_file()?;
        self.state.settle();
        let State { session, order, .. } = &self.state;
        let command = command_line::command(
            self.file.as_deref(),
            &self.added,
            &session.settled.flags,
            order.engine,
        )?;
        say(self.copied.insert(command))?;
        Ok("Copied the command that draws this picture".into())
    }

    pub(super) fn append_case(&mut self) -> Result<String> {
        self.check_is_from_file()?;
        if !self.added.is_empty() {
            bail!("a test has one model, and this scene has several");
        }
        self.state.settle();
        let (State { session, engines, .. }, path) = (&mut self.state, Path::new(suite::FILE_NAME));
        let mut paint = |frame: &Frame| engines.cpu.submit(frame);
        let name = suite::append(
            path,
            self.file.as_deref(),
            &session.scene,
            &session.settled.flags,
            &mut paint,
        )?;
        said(format!("Added {name} to {}, with its golden", suite::FILE_NAME))
    }

    pub(super) fn save_picture(&mut self, with_camera: bool) -> Result<String> {
        self.state.settle();
        let (engine, State { session, engines, .. }) =
            (self.state.request().engine, &mut self.state);
        let (scene, view) = (&session.scene, &session.settled.flags);
        let file = self.file.as_deref().or(self.given_name.as_deref().map(Path::new));
        let name = command_line::free_name(file);
        let camera = with_camera
            .then(|| PosedCamera::of(scene, view, name.to_string_lossy().into()))
            .transpose()?;
        engines.renderer(engine)?.render(&Frame::new(scene, view)?)?.save(&name)?;
        let Some(camera) = camera else { return said(format!("Wrote {}", name.display())) };
        let cameras = format!("{}.cameras.json", stem(file));
        transforms::append(Path::new(&cameras), camera)?;
        session.keep_viewpoint();
        said(format!("Wrote {}, and added its camera to {cameras}", name.display()))
    }
}

fn said(line: String) -> Result<String> {
    say(&line).map(|()| line)
}
