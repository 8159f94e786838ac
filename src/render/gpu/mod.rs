//! The two backends that draw through wgpu: `gpu`, which is exact, and `native`, which is not.

mod adapter;
mod bindings;
mod check;
mod exact;
mod materials;
mod native;
mod pool;
mod prune;
mod source;
mod startup;
mod strict_pass;
mod tiles;
mod variants;

#[cfg(test)]
mod audit;
#[cfg(test)]
mod export;
#[cfg(test)]
#[macro_use]
pub(crate) mod tests;
#[cfg(test)]
mod twins;

pub use adapter::Adapter;
pub use exact::{Arithmetic, GpuRenderer};
pub use native::NativeRenderer;
#[cfg(feature = "viewer")]
pub(crate) use {adapter::instance, tiles::Sink, tiles::Tile, tiles::TileRenderer};
