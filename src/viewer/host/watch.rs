//! Notices when any of some files is saved.
//!
//! It watches their folders, since many editors save by renaming a new file over the old one.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

use notify::{Event, RecommendedWatcher, RecursiveMode, Watcher};

use crate::console::warn;
use crate::viewer::job::Wake;
use crate::{Error, Result};

/// A save is over once its files have been left alone for this long.
const QUIET: Duration = Duration::from_millis(100);

pub(super) struct Watch {
    watcher: RecommendedWatcher,
    changes: Receiver<Event>,
    files: BTreeSet<PathBuf>,
    /// When the save that is under way will count as over.
    pub quiet_at: Option<Instant>,
}

impl Watch {
    pub fn new(wake: Wake) -> Result<Self> {
        let (sender, changes) = mpsc::channel::<Event>();
        let forward = move |event: notify::Result<Event>| {
            // Access events are ignored, since the viewer's own reading causes them.
            if let Some(event) = event.ok().filter(|it| !it.kind.is_access()) {
                drop(sender.send(event));
                wake();
            }
        };
        let watcher = notify::recommended_watcher(forward)
            .map_err(|cause| Error::new(format!("cannot watch files: {cause}")))?;
        Ok(Self { watcher, changes, files: BTreeSet::new(), quiet_at: None })
    }

    /// `file` need not exist yet.
    pub fn add(&mut self, file: &Path) {
        for name in names_of(file) {
            // A folder is watched again even if it is known, since one that was recreated has lost
            // its watch.
            let Some(folder) = name.parent() else {
                continue;
            };
            if let Err(cause) = self.watcher.watch(folder, RecursiveMode::NonRecursive) {
                warn(Error::new(format!("cannot watch it: {cause}")).in_file(file));
            }
            self.files.insert(name);
        }
    }

    pub fn keep_only(&mut self, files: &[PathBuf]) {
        let kept: BTreeSet<PathBuf> = files.iter().flat_map(|file| names_of(file)).collect();
        let folders: BTreeSet<&Path> = kept.iter().filter_map(|it| it.parent()).collect();
        for gone in self.files.extract_if(.., |it| !kept.contains(it)) {
            if let Some(folder) = gone.parent().filter(|it| !folders.contains(it)) {
                drop(self.watcher.unwatch(folder));
            }
        }
    }

    /// True once for each save, when it is over.
    pub fn has_seen_a_save(&mut self) -> bool {
        let is_ours = |event: &Event| {
            event.need_rescan() || event.paths.iter().any(|it| self.files.contains(it))
        };
        if self.changes.try_iter().filter(is_ours).count() > 0 {
            self.quiet_at = Some(Instant::now() + QUIET);
        }
        self.quiet_at.take_if(|it| *it <= Instant::now()).is_some()
    }
}

/// The paths under which events report `file`: its own, and its target if it is a link. If its
/// folder is missing, the first missing folder is reported instead.
fn names_of(file: &Path) -> Vec<PathBuf> {
    let in_real_folder =
        |path: &Path| Some(path.parent()?.join(".").canonicalize().ok()?.join(path.file_name()?));
    file.ancestors().find_map(in_real_folder).into_iter().chain(file.canonicalize().ok()).collect()
}
