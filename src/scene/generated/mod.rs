//! Geometry that no file holds: shapes, curves, fractals, the ground grid and the built-in scene.

pub(crate) mod builtin;
pub mod curves;
pub(crate) mod grid;
mod ifs;
#[cfg(test)]
mod models;
pub mod shapes;

pub use ifs::{Ifs, hausdorff_distance};
pub(crate) use ifs::{contracts, lifted};
