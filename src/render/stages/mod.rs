//! The arithmetic of a frame. Each module but `lanes` has a twin of the same name in shaders/, with
//! the same functions doing the same steps in the same order: change them together.
//!
//! Most functions are generic over [`Lanes`](lanes::Lanes), so the scalar rasterizer and every
//! SIMD level run one definition. They keep their arithmetic out of closures, which the compiler
//! may leave outside the function that enables the instruction set.

pub(crate) mod brdf;
pub(crate) mod clip;
pub(crate) mod coverage;
pub(crate) mod facet;
pub(crate) mod finish;
pub(crate) mod floor;
pub(crate) mod horizon;
pub(crate) mod iridescence;
pub(crate) mod lanes;
pub(crate) mod lighting;
pub(crate) mod occlusion;
pub(crate) mod physical;
pub(crate) mod resolve;
pub(crate) mod shade;
pub(crate) mod shadow;
pub(crate) mod strict;
pub(crate) mod surface;
pub(crate) mod tables;
pub(crate) mod texture;
pub(crate) mod transform;
