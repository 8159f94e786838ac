//! Starts `gpu` and compiles for it between frames, while `cpu` draws the same bytes.

use std::pin::Pin;
use std::sync::Arc;

use futures_channel::oneshot::{Receiver, channel};

use super::stills::NO_WEBGPU;
use crate::error::bail;
use crate::viewer::state::State;
use crate::viewer::state::engines::Engine;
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

async fn start(is_optional: bool) -> Outcome {
    match Adapter::of_browser().await.transpose()?.filter(|it| !is_optional || it.is_hardware()) {
        Some(adapter) => GpuRenderer::start(&adapter, Arc::new(drop)).await.map(Some),
        None if is_optional => Ok(None),
        None => bail!(Backend, "{NO_WEBGPU}"),
    }
}

impl Preparer {
    pub fn new(spawn: Spawn) -> Self {
        Self { spawn, task: None, is_optional: true }
    }

    /// Whether `gpu` can draw the state's frame with no pause. If not, this starts preparing it.
    pub fn is_ready(&mut self, state: &State) -> bool {
        let frame = state.session.settled.frame_as(state.request().draft);
        match state.engines.gpu().map(|gpu| gpu.preparation(frame)) {
            _ if self.task.is_some() => {}
            Some(None) => return true,
            Some(Some(compile)) => self.run(async move { compile().await }),
            None => self.run(start(self.is_optional)),
        }
        false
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
        state.awaits_gpu =
            state.wanted_engines().any(|it| it == Engine::Gpu) && !self.is_ready(state);
    }
}
