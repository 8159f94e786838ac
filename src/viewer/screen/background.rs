//! Slow work on an adapter, kept off the window's thread: starting `gpu`, and compiling for it.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, TryRecvError, channel};

use samepix_gpu::Adapter;

use crate::viewer::Wake;
use crate::{Error, GpuRenderer, Result};

/// A renderer, if that is what the work was to make.
type Outcome = Result<Option<GpuRenderer>>;

/// How many threads have such work.
static AT_WORK: AtomicUsize = AtomicUsize::new(0);

pub(super) struct Background {
    outcome: Receiver<Outcome>,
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
            return Ok(Self { outcome });
        }
        AT_WORK.fetch_add(1, Ordering::AcqRel);
        let counted = move || {
            work();
            AT_WORK.fetch_sub(1, Ordering::AcqRel);
        };
        std::thread::Builder::new().spawn(counted).map_err(Error::new)?;
        Ok(Self { outcome })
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

/// Whether such work is going on. Nothing waits for it, but a driver may crash if the process cleans
/// up beneath it.
pub(crate) fn is_at_work() -> bool {
    AT_WORK.load(Ordering::Acquire) > 0
}
