//! The system's file dialog. It waits on another thread, so the window stays alive under it.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use crate::Result;
use crate::error::bail;
use crate::load::Formats;
use crate::viewer::job::{Job, Wake};

/// Nobody cancels a dialog this fast, so a faster empty answer means that no dialog opened. There
/// is no other way to tell.
const SHORTEST_LOOK: Duration = Duration::from_millis(250);

pub(super) struct Dialog {
    /// Whether the files join the scene, and do not replace it.
    pub adds: bool,
    /// The chosen files. There are none if it was cancelled.
    pub answer: Job<Vec<PathBuf>>,
}

impl Dialog {
    /// The dialog starts in the folder of the file `beside`.
    pub fn open(beside: Option<&Path>, adds: bool, wake: &Wake) -> Self {
        let endings = Formats::All.extensions().chain(["mdl", "zip", "gz"]);
        let endings: Vec<String> =
            endings.flat_map(|it| [it.to_string(), it.to_uppercase()]).collect();
        let file = std::path::absolute(beside.unwrap_or(Path::new("file"))).unwrap_or_default();
        // macOS wants a dialog to be made on the main thread, which this is.
        let mut dialog = rfd::AsyncFileDialog::new()
            .set_title(if adds { "Add to the scene" } else { "Open" })
            .set_directory(file.parent().unwrap_or(&file));
        // macOS merges the filters into one list of endings, in which `*` means nothing.
        if !cfg!(target_os = "macos") {
            dialog =
                dialog.add_filter("Models and scripts", &endings).add_filter("All files", &["*"]);
        }
        let picking = dialog.pick_files();
        let answer = Job::start("the file dialog", wake, move || {
            let start = Instant::now();
            let picked = pollster::block_on(picking);
            files_of(picked, start.elapsed())
        });
        Self { adds, answer }
    }
}

fn files_of(picked: Option<Vec<rfd::FileHandle>>, time: Duration) -> Result<Vec<PathBuf>> {
    if picked.is_none() && !cfg!(any(windows, target_os = "macos")) && time < SHORTEST_LOOK {
        bail!("there is no file dialog; install xdg-desktop-portal or zenity, or drop files here");
    }
    Ok(picked.iter().flatten().map(|it| it.path().to_owned()).collect())
}
