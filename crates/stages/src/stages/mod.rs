//! The arithmetic of a frame. Each module but `lanes` has a twin of the same name in shaders/, with
//! the same functions doing the same steps in the same order: change them together.
//!
//! Most functions are generic over [`Lanes`](lanes::Lanes), so the scalar rasterizer and every
//! SIMD level run one definition. They keep their arithmetic out of closures, which the compiler
//! may leave outside the function that enables the instruction set.

pub mod arrays;
pub mod brdf;
pub mod clip;
pub mod cluster;
pub mod coverage;
pub mod facet;
pub mod finish;
pub mod floor;
pub mod haze;
pub mod horizon;
pub mod iridescence;
pub mod lanes;
pub mod lighting;
pub mod occlusion;
pub mod physical;
pub mod resolve;
pub mod shade;
pub mod shadow;
pub mod splat;
pub mod strict;
pub mod surface;
pub mod tables;
pub mod texture;
pub mod transform;
