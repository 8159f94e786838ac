//! The system's file dialog. It waits on another thread, so the window stays alive under it.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, Receiver, TryRecvError};
use std::time::{Duration, Instant};

use crate::Result;
use crate::error::bail;
use crate::load::Formats;
use crate::viewer::Wake;

/// Nobody cancels a dialog this fast, so a faster empty answer means that no dialog opened. There
/// is no other way to tell.
const SHORTEST_LOOK: Duration = Duration::from_millis(250);

pub(super) struct Dialog {
    /// Whether the files join the scene, and do not replace it.
    pub adds: bool,
    answer: Receiver<Result<Vec<PathBuf>>>,
}

impl Dialog {
    /// The dialog starts in the folder of the file `beside`.
    pub fn open(beside: Option<&Path>, adds: bool, wake: Wake) -> Self {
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
        let (sender, answer) = mpsc::channel();
        std::thread::spawn(move || {
            let start = Instant::now();
            let picked = pollster::block_on(picking);
            drop(sender.send(files_of(picked, start.elapsed())));
            wake();
        });
        Self { adds, answer }
    }

    /// The chosen files, once it has closed. There are none if it was cancelled.
    pub fn poll(&self) -> Option<Result<Vec<PathBuf>>> {
        match self.answer.try_recv() {
            Err(TryRecvError::Empty) => None,
            answer => Some(answer.unwrap_or(Ok(Vec::new()))),
        }
    }
}

fn files_of(picked: Option<Vec<rfd::FileHandle>>, time: Duration) -> Result<Vec<PathBuf>> {
    if picked.is_none() && !cfg!(any(windows, target_os = "macos")) && time < SHORTEST_LOOK {
        bail!("there is no file dialog; install xdg-desktop-portal or zenity, or drop files here");
    }
    Ok(picked.iter().flatten().map(|it| it.path().to_owned()).collect())
}
