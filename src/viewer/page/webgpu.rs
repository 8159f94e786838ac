//! Starts `gpu` and compiles for it between frames, while `cpu` draws the same bytes.

use std::pin::Pin;
use std::sync::Arc;

use futures_channel::oneshot::{Receiver, channel};

use crate::error::bail;
use crate::viewer::state::State;
use crate::viewer::state::engines::{Engine, Preparation};
use crate::{Adapter, Error, GpuRenderer, Result};

/// Runs a task beside the frames, and then asks for another frame.
pub type Spawn = Box<dyn Fn(Pin<Box<dyn Future<Output = ()>>>)>;

/// A renderer, if that is what the task was to make and there is an adapter for it.
type Outcome = Result<Option<GpuRenderer>>;

pub(super) struct Preparer {
    spawn: Spawn,
    task: Option<Receiver<Outcome>>,
    /// Whether nobody has asked for `gpu`, so that it is taken only on hardware.
    pub is_optional: bool,
}

pub(super) const NO_WEBGPU: &str =
    "the gpu backend needs WebGPU, which is missing here; cpu draws the same picture";

/// A renderer on the browser's adapter, if it has one that `suits`.
async fn start_if(suits: fn(&Adapter) -> bool) -> Outcome {
    let Some(adapter) = Adapter::of_browser().await.transpose()?.filter(suits) else {
        return Ok(None);
    };
    GpuRenderer::start(&adapter, Arc::new(drop)).await.map(Some)
}

pub(super) async fn start() -> Result<GpuRenderer> {
    let Some(gpu) = start_if(|_| true).await? else { bail!(Backend, "{NO_WEBGPU}") };
    Ok(gpu)
}

impl Preparer {
    pub fn new(spawn: Spawn) -> Self {
        Self { spawn, task: None, is_optional: true }
    }

    /// Starts on whatever `gpu` lacks for the state's frame.
    pub fn prepare(&mut self, state: &mut State) {
        match state.next_preparation(self.task.is_some()) {
            Some(Preparation::Compile(compile)) => self.run(async move { compile().await }),
            Some(Preparation::Start) if self.is_optional => {
                self.run(start_if(Adapter::is_hardware))
            }
            Some(Preparation::Start) => self.run(async { start().await.map(Some) }),
            None => {}
        }
    }

    fn run(&mut self, work: impl Future<Output = Outcome> + 'static) {
        let (sender, task) = channel();
        (self.spawn)(Box::pin(async move { drop(sender.send(work.await)) }));
        self.task = Some(task);
    }

    /// Takes in what a task has finished.
    pub fn poll(&mut self, state: &mut State) {
        let Some(outcome) = self.task.as_mut().and_then(|it| it.try_recv().transpose()) else {
            return;
        };
        // The attribute may have asked for `gpu` meanwhile.
        let is_optional = std::mem::take(&mut self.is_optional);
        self.task = None;
        match outcome.map_err(Error::new).flatten() {
            Ok(Some(gpu)) => state.engines.adopt(gpu),
            Ok(None) if is_optional && state.engines.gpu().is_none() => {
                state.draw_with(Engine::Cpu)
            }
            Ok(None) => {}
            Err(cause) => state.lose_adapter(cause),
        }
        // The picture on the screen stays, unless `gpu` can now draw it or is wanted no more.
        self.prepare(state);
    }
}
