//! Which file is wanted, and its loading on another thread.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::watch::Watch;
use crate::load::{Progress, models_in};
use crate::viewer::job::{Job, Wake};
use crate::viewer::session::Warmer;
use crate::{Result, Scene};

pub(crate) struct Files {
    /// The files that the user named. If there is only one, stepping goes through its folder.
    named: Vec<PathBuf>,
    pub wanted: Option<PathBuf>,
    /// The other files in the wanted file's scene.
    pub added: Vec<PathBuf>,
    /// The wanted file's index among those that Left and Right step through, and their count, if
    /// known.
    pub place: Option<(usize, usize)>,
    /// Only one load runs at a time, so that a held key cannot fill the memory.
    pub loading: Option<Loading>,
    /// Whether the wanted file is to be read, as soon as no other is.
    is_due: bool,
    watch: Option<Watch>,
    pub wake: Wake,
}

pub(crate) struct Loading {
    path: PathBuf,
    pub progress: Arc<Progress>,
    job: Job<Scene>,
}

impl Files {
    pub fn new(watches: bool, wake: Wake) -> Result<Self> {
        let watch = watches.then(|| Watch::new(wake.clone())).transpose()?;
        Ok(Self {
            is_due: false,
            named: Vec::new(),
            wanted: None,
            added: Vec::new(),
            place: None,
            loading: None,
            watch,
            wake,
        })
    }

    pub fn open(&mut self, files: Vec<PathBuf>) {
        self.place = (files.len() > 1).then_some((0, files.len()));
        (self.wanted, self.named, self.added) = (files.first().cloned(), files, Vec::new());
        self.load();
    }

    /// Puts more files into the wanted one's scene.
    pub fn add(&mut self, files: Vec<PathBuf>) {
        for file in files {
            if *self.wanted.get_or_insert_with(|| file.clone()) != file
                && !self.added.contains(&file)
            {
                self.added.push(file);
            }
        }
        self.load();
    }

    /// Steps to a neighbouring file, wrapping round at the ends. Returns whether there is one.
    pub fn step(&mut self, step: isize) -> Result<bool> {
        let Some(wanted) = &self.wanted else { return Ok(false) };
        let (files, place) = match self.place {
            Some((place, _)) if self.named.len() > 1 => (self.named.clone(), Some(place)),
            _ => {
                // Listed anew each time, since files come and go.
                let files = models_in(wanted.parent().unwrap_or(Path::new("")))?;
                let place = files.iter().position(|it| it == wanted);
                (files, place)
            }
        };
        if files.len() <= usize::from(place.is_some()) {
            return Ok(false);
        }
        let place =
            place.map_or(0, |it| (it as isize + step).rem_euclid(files.len() as isize) as usize);
        (self.wanted, self.place) = (Some(files[place].clone()), Some((place, files.len())));
        self.added.clear();
        self.load();
        Ok(true)
    }

    /// Has the wanted file read, in place of any that is being read.
    pub fn load(&mut self) {
        self.is_due = true;
        self.loading.iter().for_each(|it| it.progress.cancel());
    }

    /// Starts a load that is due. The warmer is called with its scene, on the thread that loaded it.
    pub fn start(&mut self, warmer: impl FnOnce() -> Warmer) {
        if self.loading.is_some() || !std::mem::take(&mut self.is_due) {
            return;
        }
        let Some(path) = self.wanted.clone() else { return };
        let files = [std::slice::from_ref(&path), &self.added].concat();
        // The files are watched before they are read, so that no save is missed.
        self.watch.iter_mut().for_each(|watch| files.iter().for_each(|it| watch.add(it)));
        let (progress, warmer) = (Arc::new(Progress::default()), warmer());
        let shared = progress.clone();
        let job = Job::start("reading the file", &self.wake, move || {
            let scenes = files
                .into_iter()
                .map(|it| Scene::load_showing(&it, &shared).map(|scene| (it, scene)));
            let scene = scenes.collect::<Result<_>>().and_then(Scene::together);
            scene.iter().filter(|_| !shared.is_cancelled()).for_each(|it| warmer(it));
            scene
        });
        self.loading = Some(Loading { path, progress, job });
    }

    /// Gives up the load that is going on, and returns whether there is one.
    pub fn cancel(&mut self) -> bool {
        self.is_due = false;
        self.loading.take().inspect(|it| it.progress.cancel()).is_some()
    }

    /// The wanted file and the result of loading it, if loading ends within `patience`.
    pub fn poll(
        &mut self,
        patience: Duration,
        warmer: impl Fn() -> Warmer,
    ) -> Option<(PathBuf, Result<Scene>)> {
        if self.loading.is_none() && self.watch.as_mut().is_some_and(Watch::has_seen_a_save) {
            self.load();
        }
        self.start(&warmer);
        let scene = self.loading.as_ref()?.job.outcome_within(patience)?;
        let Loading { path, progress, .. } = self.loading.take()?;
        if self.is_due {
            self.start(warmer);
            return None;
        }
        if let Some(watch) = &mut self.watch {
            // A failed load may not have reached the files that the model names, so they stay
            // watched.
            if scene.is_ok() {
                watch.keep_only(&progress.files());
            }
            progress.files().iter().for_each(|file| watch.add(file));
            // Polls again, for any save that came while the file was being read.
            (self.wake)();
        }
        Some((path, scene))
    }

    pub fn is_watching(&self) -> bool {
        self.watch.is_some()
    }

    /// When to poll, even if nothing has woken the event loop.
    pub fn next_poll(&self) -> Option<Instant> {
        self.watch.as_ref().filter(|_| self.loading.is_none())?.quiet_at
    }
}
