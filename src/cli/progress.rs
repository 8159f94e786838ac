//! Progress bars, on a terminal and only once the work has taken a while.

use std::io::IsTerminal;
use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::error::Printable;
use crate::load::Progress;
use crate::{Result, Scene};

/// A bar that clears itself when it is dropped, and stays hidden off a terminal.
pub(super) fn bar(length: u64, label: String) -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} [{bar:30}] {percent}%")
        .unwrap_or_else(|_| ProgressStyle::default_bar());
    ProgressBar::new(length)
        .with_style(style.progress_chars("=> "))
        .with_message(label)
        .with_finish(ProgressFinish::AndClear)
}

pub(super) fn load(file: &Path) -> Result<Scene> {
    if !std::io::stderr().is_terminal() {
        return Scene::load(file);
    }
    let progress = &Progress::default();
    let (is_loading, done) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let mut shown: Option<ProgressBar> = None;
            while done.recv_timeout(Duration::from_millis(250)) == Err(RecvTimeoutError::Timeout) {
                let shown = shown.get_or_insert_with(|| {
                    bar(1000, format!("Reading {}", Printable(file.display())))
                });
                shown.set_position((progress.share() * 1000.0) as u64);
            }
        });
        let scene = Scene::load_showing(file, progress);
        drop(is_loading);
        scene
    })
}
