//! The WGSL sources of samepix, in the groups that its programs are made of. This crate is a private
//! part of `samepix`, and any release may change it.

/// A file's name in this folder, without its ending, and its text.
pub type File = (&'static str, &'static str);

macro_rules! files {
    ($($name:literal),*) => {
        &[$(($name, include_str!(concat!($name, ".wgsl")))),*]
    };
}

/// The operators that the strict pass calls, in each kind of arithmetic.
pub const FENCED: &[File] = files!("arithmetic/fenced");
pub const SOFT: &[File] = files!("arithmetic/soft");
/// The functions that are built on those operators.
pub const STRICT: &[File] = files!("strict");
/// The twins of the Rust stages.
pub const STAGES: &[File] = files!(
    "common",
    "transform",
    "clip",
    "cluster",
    "coverage",
    "texture",
    "tables",
    "lighting",
    "facet",
    "finish",
    "surface",
    "brdf",
    "iridescence",
    "physical",
    "shadow",
    "horizon",
    "occlusion",
    "floor",
    "shade",
    "resolve",
    "arrays",
    "splat",
    "haze"
);

/// What every kernel of the `gpu` backend reads.
pub const STEP: &[File] = files!("pool", "gpu/step", "gpu/queue");
/// Its rasterizer, which needs one of the two kinds of visibility buffer.
pub const RASTER: &[File] = files!("gpu/raster", "gpu/cull", "gpu/fill");
pub const NARROW: &[File] = files!("gpu/visibility/narrow");
pub const WIDE: &[File] = files!("gpu/visibility/wide");
/// All its other kernels.
pub const SHADING: &[File] = files!(
    "gpu/launch",
    "gpu/classify",
    "gpu/clusters",
    "gpu/runs",
    "gpu/points",
    "gpu/records",
    "gpu/heavy",
    "gpu/arrays",
    "gpu/backdrop",
    "gpu/prepass",
    "gpu/sort",
    "gpu/splats",
    "gpu/hazes"
);

pub const NATIVE: &[File] = files!("arithmetic/hardware", "pool", "native");
/// Copies a picture to the window.
pub const PRESENT: &str = include_str!("present.wgsl");
