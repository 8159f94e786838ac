//! Slow work on an adapter, kept off the window's thread: starting `gpu`, and compiling for it.

use std::sync::mpsc::{Receiver, TryRecvError, channel};
use std::thread::JoinHandle;

use crate::viewer::Wake;
use crate::{Adapter, Error, GpuRenderer, Result};

/// A renderer, if that is what the work was to make.
type Outcome = Result<Option<GpuRenderer>>;

pub(super) struct Background {
    outcome: Receiver<Outcome>,
    thread: Option<JoinHandle<()>>,
}

impl Background {
    /// `adapter` is the one that shows the window. With OpenGL the work is done before this
    /// returns, since the window could not be drawn meanwhile.
    pub fn start(
        adapter: &Adapter,
        wake: Wake,
        work: impl FnOnce() -> Outcome + Send + 'static,
    ) -> Result<Self> {
        let (sender, outcome) = channel();
        let work = move || {
            drop(sender.send(work()));
            wake();
        };
        if adapter.is_opengl() {
            work();
            return Ok(Self { outcome, thread: None });
        }
        let thread = std::thread::Builder::new().spawn(work).map_err(Error::new)?;
        Ok(Self { outcome, thread: Some(thread) })
    }

    /// `None` while the work goes on.
    pub fn outcome(&self) -> Option<Outcome> {
        match self.outcome.try_recv() {
            Ok(outcome) => Some(outcome),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => Some(Err(Error::new("the adapter's driver failed"))),
        }
    }
}

// A driver may crash if the process ends while it compiles.
impl Drop for Background {
    fn drop(&mut self) {
        drop(self.thread.take().map(JoinHandle::join));
    }
}
