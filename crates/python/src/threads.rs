//! Where the work is done: on threads of this process's own, with the interpreter's lock released.
//!
//! A forked child has none of its parent's threads, and must not touch its adapter. So all work goes
//! through renderers that know which process made them.

use std::sync::{Mutex, MutexGuard, PoisonError};

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use samepix::embed::{self, BatchRenderer};
use samepix::{Backend, Error};

use crate::errors::guarded;

/// The backend, and the number of threads if it was given.
pub type Kind = (Backend, Option<usize>);

const USUAL: Kind = (Backend::Cpu, None);

struct Idle {
    kind: Kind,
    renderer: BatchRenderer,
    /// The scene that it last drew, and keeps parts of.
    scene: Option<u64>,
}

struct Stock {
    process: u32,
    idle: Vec<Idle>,
    /// The process that first opened an adapter.
    adapter_owner: Option<u32>,
}

/// It is locked only under the interpreter's lock, which a fork has too. So no child finds it locked.
fn stock(_: Python) -> MutexGuard<'static, Stock> {
    static STOCK: Mutex<Stock> =
        Mutex::new(Stock { process: 0, idle: Vec::new(), adapter_owner: None });
    let mut stock = STOCK.lock().unwrap_or_else(PoisonError::into_inner);
    if std::mem::replace(&mut stock.process, std::process::id()) != stock.process {
        std::mem::forget(std::mem::take(&mut stock.idle));
    }
    stock
}

/// Why an adapter, or a way to use it, was given up. Any thread may add to it.
static FALLBACKS: Mutex<Vec<String>> = Mutex::new(Vec::new());

fn note_fallback(cause: Error) {
    FALLBACKS.lock().unwrap_or_else(PoisonError::into_inner).push(cause.to_string());
}

pub fn take_fallbacks() -> Vec<String> {
    FALLBACKS.try_lock().map(|mut it| std::mem::take(&mut *it)).unwrap_or_default()
}

/// An idle renderer, or else a new one. Python's threads may each have one at once.
fn borrow(py: Python, (backend, threads): Kind) -> PyResult<Idle> {
    let mut stock = stock(py);
    let process = stock.process;
    let has_adapter =
        backend != Backend::Cpu && *stock.adapter_owner.get_or_insert(process) == process;
    let kind = match backend {
        _ if has_adapter => (backend, threads),
        Backend::Cpu | Backend::Auto => (Backend::Cpu, threads),
        _ => {
            return Err(PyRuntimeError::new_err(
                "this process was forked from one that had opened a graphics adapter, which no \
                 driver allows; start it by `spawn`, or use backend=\"cpu\" for the same bytes",
            ));
        }
    };
    if let Some(index) = stock.idle.iter().rposition(|it| it.kind == kind) {
        return Ok(stock.idle.remove(index));
    }
    drop(stock);
    let renderer =
        py.detach(|| guarded(|| embed::batch_renderer(kind.0, threads, note_fallback)))?;
    Ok(Idle { kind, renderer, scene: None })
}

/// Does `work` with the interpreter's lock released. Its second argument runs Python's signal
/// handlers, and says whether one has raised an exception, which is then the outcome.
pub fn with_renderer<T: Send>(
    py: Python,
    kind: Kind,
    scene: Option<u64>,
    work: impl FnOnce(&mut BatchRenderer, &mut dyn FnMut() -> bool) -> samepix::Result<T> + Send,
) -> PyResult<T> {
    let (mut idle, mut interruption) = (borrow(py, kind)?, None);
    let (renderer, raised) = (&mut idle.renderer, &mut interruption);
    let outcome = py.detach(move || {
        let mut is_interrupted = || {
            *raised = raised.take().or_else(|| Python::try_attach(|py| py.check_signals())?.err());
            raised.is_some()
        };
        guarded(|| work(renderer, &mut is_interrupted))
    });
    // One that has lost its adapter, or has panicked, is not used again.
    if !outcome.as_ref().is_err_and(|it| it.is_instance_of::<PyRuntimeError>(py)) {
        idle.scene = scene.or(idle.scene);
        stock(py).idle.push(idle);
    }
    interruption.map_or(outcome, Err)
}

/// Does `work`, which draws nothing. `cancel` is called if the user interrupts it.
pub fn run_or_cancel<T: Send>(
    py: Python,
    work: impl FnOnce() -> samepix::Result<T> + Send,
    cancel: impl Fn() + Send,
) -> PyResult<T> {
    with_renderer(py, USUAL, None, move |renderer, is_interrupted| {
        renderer.run(work, || _ = is_interrupted().then(&cancel))
    })
}

pub fn run<T: Send>(py: Python, work: impl FnOnce() -> samepix::Result<T> + Send) -> PyResult<T> {
    run_or_cancel(py, work, || ())
}

/// Frees what the idle renderers keep of a scene that is gone.
pub fn forget_scene(py: Python, scene: u64) {
    for idle in stock(py).idle.iter_mut().filter(|it| it.scene == Some(scene)) {
        idle.renderer.forget();
        idle.scene = None;
    }
}
