//! The `gpu` backend: compute shaders that draw the CPU's bytes. ARCHITECTURE.md follows a frame.

mod buffers;
mod dispatches;
mod engine;
mod kernel;
mod meshes;
mod pipelines;
mod plan;
mod schedule;
pub mod step;

pub use dispatches::Limits;
pub use engine::Engine;
pub use kernel::{Draws, Kernel, Program, Runs};
pub(crate) use pipelines::PipelineCache;
pub use pipelines::{Fault, Way};
pub use schedule::Schedule;
