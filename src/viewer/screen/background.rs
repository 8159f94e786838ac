//! Slow work on an adapter, kept off the window's thread: starting `gpu`, and compiling for it.

use std::sync::atomic::{AtomicUsize, Ordering};

use samepix_gpu::Adapter;

use crate::viewer::job::{Job, Wake};
use crate::{GpuRenderer, Result};

/// It yields a renderer, if that is what the work was to make.
pub(super) type Background = Job<Option<GpuRenderer>>;

/// How many threads have such work.
static AT_WORK: AtomicUsize = AtomicUsize::new(0);

/// `adapter` is the one that shows the window. With OpenGL the work is done before this
/// returns, since the window could not be drawn meanwhile.
pub(super) fn start(
    adapter: &Adapter,
    wake: &Wake,
    work: impl FnOnce() -> Result<Option<GpuRenderer>> + Send + 'static,
) -> Background {
    if adapter.is_opengl() {
        return Job::done(wake, work());
    }
    AT_WORK.fetch_add(1, Ordering::AcqRel);
    Job::start("the adapter's driver", wake, move || {
        let outcome = work();
        AT_WORK.fetch_sub(1, Ordering::AcqRel);
        outcome
    })
}

/// Whether such work is going on. Nothing waits for it, but a driver may crash if the process cleans
/// up beneath it.
pub(crate) fn is_at_work() -> bool {
    AT_WORK.load(Ordering::Acquire) > 0
}
