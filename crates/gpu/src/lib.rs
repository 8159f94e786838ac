//! samepix's two backends on wgpu: `gpu`, which is exact, and `native`, which is not. This crate is a
//! private part of `samepix`, and any release may change it.

mod adapter;
pub mod bindings;
mod error;
pub mod exact;
mod materials;
pub mod native;
pub mod pool;
pub mod shader;
mod submission;
mod tiles;

pub use adapter::{Adapter, NONE_FOUND, headless_instance, instance};
pub use error::{Error, Result};
pub use submission::{Destination, Submission};
pub use wgpu;
