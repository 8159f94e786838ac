//! Draws a large model's exact frame on other threads, while the window shows a draft of it and goes
//! on taking input.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use crate::viewer::job::{Job, Wake};
use crate::viewer::state::State;
use crate::viewer::state::picture::Finished;
use crate::{CpuRenderer, Renderer, Result};

struct Task {
    revision: u64,
    is_abandoned: Arc<AtomicBool>,
    job: Job<(CpuRenderer, Finished)>,
}

pub(super) struct Finisher {
    idle: Option<CpuRenderer>,
    task: Option<Task>,
    wake: Wake,
}

impl Finisher {
    pub fn new(wake: Wake) -> Self {
        Self { idle: None, task: None, wake }
    }

    /// Hands the state the frame that it waits for, or starts on it. Work on any other is given up.
    pub fn poll(&mut self, state: &mut State) -> Result<()> {
        if let Some(Task { revision, is_abandoned, job }) = &self.task {
            is_abandoned.fetch_or(*revision != state.session.settled.revision, Ordering::Relaxed);
            let Some(outcome) = job.outcome() else { return Ok(()) };
            let is_whole = !is_abandoned.load(Ordering::Relaxed);
            self.task = None;
            let (renderer, finished) = outcome?;
            (self.idle, state.finished) = (Some(renderer), Some(finished).filter(|_| is_whole));
        }
        let Some((revision, frame)) = state.frame_to_finish() else { return Ok(()) };
        let mut renderer = self.idle.take().map_or_else(|| state.engines.cpu.apart(), Ok)?;
        let (is_abandoned, frame) = (renderer.abandoner(), frame.clone());
        is_abandoned.store(false, Ordering::Relaxed);
        let job = Job::start("the exact frame", &self.wake, move || {
            let start = Instant::now();
            let image = renderer.render(&frame)?;
            Ok((renderer, Finished { revision, image, time: start.elapsed() }))
        });
        self.task = Some(Task { revision, is_abandoned, job });
        Ok(())
    }
}
