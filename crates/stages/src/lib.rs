//! What every renderer of samepix shares: the data of a frame, and the arithmetic that turns it into
//! pixels. This crate is a private part of `samepix`, and any release may change it.

pub mod batches;
pub mod cache;
pub mod constants;
pub mod features;
pub mod frame;
pub mod gaussians;
pub mod geometry;
pub mod hash;
pub mod hierarchy;
pub mod limits;
pub mod once;
pub mod outputs;
pub mod params;
mod stages;
pub mod visibility;
pub mod wgsl;
pub mod wide;

pub use stages::*;
