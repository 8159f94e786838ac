//! The two backends that draw through wgpu: `gpu`, which is exact, and `native`, which is not.

mod adapter;
mod bindings;
mod check;
mod exact;
mod native;
mod source;
mod step;
mod store;
mod tiles;
mod variants;

#[cfg(test)]
mod audit;
#[cfg(test)]
pub(crate) mod tests;

pub use adapter::Adapter;
pub use exact::{Arithmetic, GpuRenderer};
pub use native::NativeRenderer;
#[cfg(feature = "viewer")]
pub(crate) use {adapter::instance, tiles::Sink, tiles::Tile, tiles::TileRenderer};
