//! Work on another thread, which wakes the window when it is done.

use std::sync::mpsc::{Receiver, TryRecvError, channel};

use crate::viewer::Wake;
use crate::{Error, Result};

pub(super) struct Job<T>(Receiver<T>);

impl<T: Send + 'static> Job<T> {
    pub fn start(wake: &Wake, work: impl FnOnce() -> T + Send + 'static) -> Result<Self> {
        let ((sender, outcome), wake) = (channel(), wake.clone());
        let work = move || {
            drop(sender.send(work()));
            wake();
        };
        std::thread::Builder::new().spawn(work).map_err(Error::new)?;
        Ok(Self(outcome))
    }

    /// `None` while it goes on. `what` names it, should its thread have died.
    pub fn outcome(&self, what: &str) -> Option<Result<T>> {
        match self.0.try_recv() {
            Err(TryRecvError::Empty) => None,
            outcome => Some(outcome.map_err(|_| Error::new(format!("{what} has failed")))),
        }
    }
}
