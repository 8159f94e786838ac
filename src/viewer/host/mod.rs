//! All that the viewer does on a desktop beyond its [`State`]: files, threads, dialogs and the terminal.
//!
//! It carries out the state's requests, and tells it what has come of them.

mod checker;
mod dialog;
mod files;
mod finisher;
mod keeping;
mod opening;
mod options;
pub(super) mod preferences;
mod watch;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::bindings::{Action, Errand, key_of};
use super::job::{Job, Wake};
use super::state::{Clock, Request, State};
use crate::console::{say, warn};
use crate::{Error, Result, Scene};
use checker::Checker;
use dialog::Dialog;
use files::Files;
use finisher::Finisher;
use options::Sources;
pub(crate) use options::{Options, TwoVersions};
use preferences::Preferences;
use watch::Watch;

/// A file that loads within this is in the window's first frame, and sets its size.
const PATIENCE_AT_START: Duration = Duration::from_millis(400);

pub(super) struct Host {
    pub state: State,
    pub files: Files,
    /// The file that the scene came from, or `None` for the built-in one.
    pub file: Option<PathBuf>,
    /// Without a file, the name of a scene that a program has made.
    given_name: Option<String>,
    /// The other files in that scene.
    added: Vec<PathBuf>,
    /// The file that the flags were given for, until any scene has been shown.
    awaited: Option<PathBuf>,
    /// Why the one file that the viewer was opened for cannot be shown, until another has been.
    pub failure: Option<Error>,
    /// Where the two versions that were shown at the start came from.
    versions: Option<Sources>,
    dialog: Option<Dialog>,
    /// It yields what to say of the page, and its warnings.
    sharing: Option<Job<(String, Vec<String>)>>,
    /// Of the environment's file.
    environment: Option<Watch>,
    has_broken_environment: bool,
    finisher: Finisher,
    checker: Checker,
    pub preferences: Preferences,
    /// Text on its way to the clipboard.
    pub copied: Option<String>,
}

impl Host {
    pub fn new(
        options: Options,
        preferences: Preferences,
        clock: Clock,
        wake: Wake,
    ) -> Result<Self> {
        let watched = options.view.environment_file().filter(|_| options.watches);
        let mut environment = watched.map(|_| Watch::new(wake.clone())).transpose()?;
        environment.iter_mut().zip(watched).for_each(|(watch, file)| watch.add(file));
        let mut state = State::new(options.view, options.cpu, options.has_overlay, clock)?;
        state.session.viewpoints.listed = options.viewpoints;
        (state.session.keeps_camera, state.theme) = (options.keeps_camera, preferences.theme());
        let mut host = Self {
            files: Files::new(options.watches, wake.clone())?,
            state,
            file: None,
            given_name: None,
            added: Vec::new(),
            awaited: options.files.first().cloned(),
            failure: None,
            versions: None,
            dialog: None,
            sharing: None,
            environment,
            has_broken_environment: false,
            finisher: Finisher::new(wake.clone()),
            checker: Checker::new(wake),
            preferences,
            copied: None,
        };
        let State { session, document, .. } = &mut host.state;
        if let Some(TwoVersions { file, sources, scenes, changes }) = options.versions {
            host.state.show_versions(scenes, changes)?;
            (host.file, host.versions) = (Some(file), Some(sources));
        } else if let Some((name, scene)) = options.scene {
            session.show_first(scene, None)?;
            host.given_name = Some(name);
        } else if options.files.is_empty() {
            session.show_first(Scene::builtin(), None)?;
            document.is_stand_in = true;
        }
        match options.is_one_scene {
            true => host.files.add(options.files),
            false => host.files.open(options.files),
        }
        host.list_recent();
        host.receive(PATIENCE_AT_START)?;
        host.report();
        Ok(host)
    }

    /// Carries out the state's requests, and takes in what other threads have finished. Returns whether
    /// the window must be drawn again. Fails only if there is nothing to show, and no overlay to say why.
    pub fn poll(&mut self) -> Result<bool> {
        let was_loading = self.files.loading.is_some();
        let mut has_news = self.serve() | self.poll_dialog() | self.receive(Duration::ZERO)?;
        if self.environment.as_mut().is_some_and(Watch::has_seen_a_save) {
            self.follow_environment();
            has_news = true;
        }
        if let Err(error) = self.finisher.poll(&mut self.state) {
            self.state.large = u32::MAX;
            self.state.warn(error);
        }
        has_news |= self.checker.poll(&mut self.state) | self.poll_sharing() | self.serve();
        self.report();
        Ok(has_news || self.files.loading.is_some() != was_loading)
    }

    /// When to poll, even if nothing has woken the event loop.
    pub fn next_poll(&self) -> Option<Instant> {
        self.files
            .next_poll()
            .into_iter()
            .chain(self.environment.as_ref().and_then(|it| it.quiet_at))
            .min()
    }

    /// Returns whether there was an errand among the requests.
    pub fn serve(&mut self) -> bool {
        let mut had_errand = false;
        while !self.state.requests.is_empty() {
            let outcome = match self.state.requests.remove(0) {
                Request::Errand(errand) => {
                    had_errand = true;
                    self.run(errand)
                }
                Request::Say(line) => say(line).map(|()| None),
                Request::Warn(line) => Ok(None).inspect(|_| warn(line)),
                Request::Copy(text) => Ok(None).inspect(|_| self.copied = Some(text)),
            };
            match outcome {
                Ok(notice) => notice.into_iter().for_each(|it| self.state.tell(it)),
                Err(error) => self.state.warn(error),
            }
        }
        had_errand
    }

    /// Returns a few words on what has come of it.
    fn run(&mut self, errand: Errand) -> Result<Option<String>> {
        match errand {
            Errand::StepFiles(step) => {
                return Ok((!self.files.step(step)?).then(|| "There is no other model here".into()));
            }
            Errand::Reload => self.files.load(),
            Errand::OpenDialog(adds) => {
                let beside = self.files.wanted.as_ref().or(self.preferences.recent().next());
                let wake = &self.files.wake;
                self.dialog
                    .get_or_insert_with(|| Dialog::open(beside.map(PathBuf::as_path), adds, wake));
            }
            Errand::OpenRecent(number) => {
                let file = self.preferences.recent().nth(number).cloned();
                file.into_iter().for_each(|it| self.files.open(vec![it]));
            }
            Errand::CancelLoading => {
                let hint =
                    format!("Cancelled; {} reads it again", key_of(Action::Ask(Errand::Reload)));
                return Ok(self.files.cancel().then_some(hint));
            }
            Errand::Screenshot => return self.save_picture(false).map(Some),
            Errand::SaveCamera => return self.save_picture(true).map(Some),
            Errand::CopyCommand => return self.copy_command().map(Some),
            Errand::Share => return self.share().map(Some),
            Errand::Doctor => {}
            Errand::AppendCase => return self.append_case().map(Some),
        }
        Ok(None)
    }
}
