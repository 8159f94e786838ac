//! Keeps the window's picture: as a file, as a command, as a test or as a page.

use std::path::{Path, PathBuf};

use super::Host;
use crate::console::say;
use crate::error::bail;
use crate::golden::suite;
use crate::input::is_standard_stream;
use crate::load::cameras::{PosedCamera, transforms};
use crate::output::stem;
use crate::share::{Bundle, Gathered};
use crate::viewer::bindings::{Action, Errand, key_of};
use crate::viewer::command_line::command;
use crate::viewer::job::Job;
use crate::viewer::state::State;
use crate::{Environment, Error, Frame, Renderer, Result, output};

/// `NAME-1.png`, or the first such name that no file has.
fn free_name(file: Option<&Path>, ending: &str) -> PathBuf {
    let names = (1..).map(|number: u32| PathBuf::from(format!("{}-{number}.{ending}", stem(file))));
    names.into_iter().find(|name| !name.exists()).unwrap_or_default()
}

/// A command may be pasted in any folder.
fn absolute(file: &PathBuf) -> Result<PathBuf> {
    match is_standard_stream(file) {
        true => Ok(file.clone()),
        false => std::path::absolute(file).map_err(|error| Error::io("find", file, &error)),
    }
}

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
        let files =
            self.file.iter().chain(&self.added).map(absolute).collect::<Result<Vec<_>>>()?;
        let mut view = session.settled.flags.clone();
        if let Some(Environment::File(path)) = &mut view.environment {
            *path = absolute(path)?;
        }
        let command =
            command(&files, &view, order.engine, &free_name(self.file.as_deref(), "png"))?;
        say(self.copied.insert(command))?;
        Ok("Copied the command that draws this picture".into())
    }

    /// Starts to write the page, from the files as they now are.
    pub(super) fn share(&mut self) -> Result<String> {
        self.check_is_from_file()?;
        if self.awaited.is_some() {
            bail!("there is no model to share yet");
        }
        if self.sharing.is_none() {
            let (bundle, name) = (Bundle::find()?, free_name(self.file.as_deref(), "html"));
            let files: Vec<PathBuf> = self.file.iter().chain(&self.added).cloned().collect();
            let versions = self.versions.clone().filter(|_| self.state.has_two_versions());
            self.state.settle();
            // A camera that nobody has placed is fitted anew to the page, whatever its size.
            let mut view = self.state.session.view.clone();
            view.size.take_if(|_| view.intrinsics.is_none());
            self.sharing = Some(Job::start("writing the page", &self.files.wake, move || {
                let Gathered { parcel, view, outsiders, .. } = match versions {
                    Some((both, home)) => Gathered::of_versions(&both, home.as_deref(), &view)?,
                    None => Gathered::of_files(&files, &view)?,
                };
                let page = bundle.page(&parcel, &view)?;
                output::write_atomically(&name, page.text.as_bytes())?;
                Ok((said(format!("Wrote {}: {}", name.display(), page.sizes()))?, outsiders))
            }));
        }
        Ok("Writing the page…".into())
    }

    /// Returns whether that has ended.
    pub(super) fn poll_sharing(&mut self) -> bool {
        let Some(outcome) = self.sharing.as_ref().and_then(Job::outcome) else { return false };
        self.sharing = None;
        match outcome {
            Ok((line, outsiders)) if outsiders.is_empty() => self.state.tell(line),
            Ok((line, outsiders)) => self.state.warn(format!("{line}; {}", outsiders.join("; "))),
            Err(error) => self.state.warn(error),
        }
        true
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
        let name = free_name(file, "png");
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
