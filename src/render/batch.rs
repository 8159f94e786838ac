//! Draws many views of one scene so that all cores, or an adapter, stay busy.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use rayon::ThreadPool;
use rayon::prelude::*;

use super::cpu::pool_of;
use super::frame::Memo;
use crate::error::bail;
use crate::{CpuRenderer, Frame, Outputs, Rendered, Renderer, Result, Scene, View};

/// The pixels of all the frames that are drawn at once. Each may take 40 bytes.
const PIXELS_AT_ONCE: usize = 1 << 26;
/// So many frames on a core each are quicker than one after another on any number of cores.
const ENOUGH_LANES: usize = 8;
const BETWEEN_POLLS: Duration = Duration::from_millis(40);

/// Views of one scene, and what becomes of them.
pub struct Batch<'a> {
    /// What they show.
    pub scene: &'a Scene,
    /// How many there are.
    pub count: usize,
    /// Each of them, by its index.
    pub view_at: &'a (dyn Fn(usize) -> View + Sync),
    /// What is drawn of them.
    pub outputs: Outputs,
    /// Is given each one with its index, on any thread. The frame's warnings include the renderer's.
    pub take: &'a (dyn Fn(usize, &Frame, &Rendered) -> Result<()> + Sync),
}

type SharedAdapter = Option<Mutex<Box<dyn Renderer>>>;

/// What one frame at a time is made and drawn with.
struct Lane {
    memo: Memo,
    cpu: CpuRenderer,
}

/// Has threads of its own and never uses rayon's global pool, which a forked process lacks.
pub struct BatchRenderer {
    pool: ThreadPool,
    /// The first lane works on that pool, and each of the others on one thread.
    first: Lane,
    others: Vec<(ThreadPool, Lane)>,
    adapter: SharedAdapter,
    is_stopped: Arc<AtomicBool>,
}

impl BatchRenderer {
    /// Draws with `adapter` if there is one, and else as `cpu` does.
    pub(crate) fn new(
        cpu: &CpuRenderer,
        adapter: impl FnOnce() -> Result<Option<Box<dyn Renderer>>> + Send,
        threads: Option<usize>,
    ) -> Result<Self> {
        let (pool, is_stopped) = (pool_of(threads)?, Arc::<AtomicBool>::default());
        let adapter = pool.install(adapter)?.map(Mutex::new);
        let first = Lane::like(cpu, &is_stopped);
        Ok(Self { pool, first, others: Vec::new(), adapter, is_stopped })
    }

    /// Lets go of all that it keeps of the last scene.
    #[cfg(feature = "viewer")]
    pub fn forget(&mut self) {
        self.first = Lane::like(&self.first.cpu, &self.is_stopped);
        self.others.clear();
    }

    /// Does other `work` on its threads. Meanwhile this thread calls `poll` now and then.
    #[cfg(feature = "viewer")]
    pub fn run<T: Send>(&self, work: impl FnOnce() -> T + Send, poll: impl FnMut()) -> T {
        run_on(&self.pool, work, poll)
    }

    /// Stops at the first failure, or soon after `should_stop`, which this thread asks now and then.
    pub fn draw(&mut self, batch: &Batch, mut should_stop: impl FnMut() -> bool) -> Result<()> {
        let Self { pool, first, others, adapter, is_stopped } = self;
        is_stopped.store(false, Ordering::Relaxed);
        let (adapter, is_stopped, next) = (&*adapter, &*is_stopped, AtomicUsize::new(1));
        let draw_rest = |lane: &mut Lane| {
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let mut indices = indices.take_while(|it| *it < batch.count);
            let outcome = indices.try_for_each(|it| lane.draw(batch, it, adapter, is_stopped));
            outcome.inspect_err(|_| next.store(batch.count, Ordering::Relaxed))
        };
        let work = || {
            // What is worked out once for a scene is then done by all the threads together.
            first.draw(batch, 0, adapter, is_stopped)?;
            let [width, height] = batch.scene.size_in(&(batch.view_at)(0)).map(|it| it as usize);
            let lanes = lanes_for(batch.count - 1, width * height, adapter.is_some());
            if lanes < 2 {
                return draw_rest(first);
            }
            while others.len() < lanes {
                others.push((pool_of(Some(1))?, Lane::like(&first.cpu, is_stopped)));
            }
            let lanes = others[..lanes].par_iter_mut().with_max_len(1);
            lanes.try_for_each(|(pool, lane)| pool.install(|| draw_rest(lane)))
        };
        let poll = || _ = is_stopped.fetch_or(should_stop(), Ordering::Relaxed);
        if batch.count == 0 { Ok(()) } else { run_on(pool, work, poll) }
    }
}

/// How many of `count` frames to work on at once. An adapter draws one while another is made or taken.
fn lanes_for(count: usize, pixels: usize, has_adapter: bool) -> usize {
    let (threads, most) = (rayon::current_num_threads(), count.min(PIXELS_AT_ONCE / pixels));
    match most.min(threads) {
        _ if has_adapter => most.min(threads.max(2)),
        lanes if lanes >= threads.min(ENOUGH_LANES) => lanes,
        _ => 1,
    }
}

fn run_on<T: Send>(
    pool: &ThreadPool,
    work: impl FnOnce() -> T + Send,
    mut poll: impl FnMut(),
) -> T {
    let (sender, outcome) = mpsc::channel();
    let outcome = pool.in_place_scope(|scope| {
        scope.spawn(move |_| drop(sender.send(work())));
        loop {
            match outcome.recv_timeout(BETWEEN_POLLS) {
                Err(RecvTimeoutError::Timeout) => poll(),
                outcome => return outcome,
            }
        }
    });
    outcome.expect("the scope passes on the panic of work that sent nothing")
}

impl Lane {
    fn like(cpu: &CpuRenderer, is_stopped: &Arc<AtomicBool>) -> Self {
        Self { memo: Memo::default(), cpu: cpu.abandoned_by(is_stopped.clone()) }
    }

    fn draw(
        &mut self,
        batch: &Batch,
        index: usize,
        adapter: &SharedAdapter,
        is_stopped: &AtomicBool,
    ) -> Result<()> {
        let frame = self.memo.frame(batch.scene, &(batch.view_at)(index), batch.outputs);
        let mut frame = frame.map_err(|error| match batch.count {
            1 => error,
            _ => error.within(format!("view {index}")),
        })?;
        let adapter =
            || adapter.as_ref().map(|it| it.lock().unwrap_or_else(PoisonError::into_inner));
        let pending = adapter().map_or_else(|| self.cpu.submit(&frame), |mut it| it.submit(&frame));
        let rendered = pending?.collect()?;
        // An abandoned frame has any pixels at all.
        if is_stopped.load(Ordering::Relaxed) {
            bail!("drawing was cancelled");
        }
        let left_out = adapter().and_then(|it| it.warning(&frame));
        frame.warnings.extend(left_out);
        (batch.take)(index, &frame, &rendered)?;
        match adapter() {
            Some(mut adapter) => adapter.recycle(rendered),
            None => self.cpu.recycle(rendered),
        }
        Ok(())
    }
}

/// What to draw for a picture, for arrays, or for both.
pub fn outputs_for(has_color: bool, has_arrays: bool) -> Outputs {
    match (has_color, has_arrays) {
        (_, false) => Outputs::Color,
        (false, true) => Outputs::Arrays,
        (true, true) => Outputs::ColorAndArrays,
    }
}
