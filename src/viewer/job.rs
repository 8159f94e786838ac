//! Work on another thread, which wakes the window when it is done.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use crate::{Error, Result};

/// Tells the event loop, from another thread, that there is news.
pub(super) type Wake = Arc<dyn Fn() + Send + Sync>;

pub(super) struct Job<T> {
    /// Names it, should its thread die.
    what: &'static str,
    outcome: Receiver<Result<T>>,
}

impl<T: Send + 'static> Job<T> {
    /// If there can be no thread, that is its outcome.
    pub fn start(
        what: &'static str,
        wake: &Wake,
        work: impl FnOnce() -> Result<T> + Send + 'static,
    ) -> Self {
        let ((sender, outcome), waking) = (channel(), wake.clone());
        let started = std::thread::Builder::new().spawn(move || {
            drop(sender.send(work()));
            waking();
        });
        started.map_or_else(|it| Self::done(wake, Err(Error::new(it))), |_| Self { what, outcome })
    }

    /// Work that was done on this thread.
    pub fn done(wake: &Wake, result: Result<T>) -> Self {
        let (sender, outcome) = channel();
        drop(sender.send(result));
        wake();
        Self { what: "the work", outcome }
    }

    /// `None` while it goes on.
    pub fn outcome(&self) -> Option<Result<T>> {
        self.outcome_within(Duration::ZERO)
    }

    pub fn outcome_within(&self, patience: Duration) -> Option<Result<T>> {
        match self.outcome.recv_timeout(patience) {
            Ok(outcome) => Some(outcome),
            Err(RecvTimeoutError::Timeout) => None,
            Err(_) => Some(Err(Error::new(format!("{} has failed", self.what)))),
        }
    }
}
