//! The two backends that draw through wgpu, whose engines are in crates/gpu: `gpu`, which is exact,
//! and `native`, which is not.

mod adapter;
mod check;
mod exact;
mod native;
mod preferred;

#[cfg(test)]
#[macro_use]
pub(crate) mod tests;
#[cfg(test)]
mod twins;

pub use adapter::Adapter;
pub use exact::{Arithmetic, GpuRenderer};
pub use native::NativeRenderer;
pub(super) use preferred::Preferred;
