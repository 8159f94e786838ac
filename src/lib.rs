#![doc = include_str!("../README.md")]
#![warn(missing_docs)]
#![cfg_attr(not(test), warn(unused_crate_dependencies))]

#[cfg(doctest)]
#[doc = include_str!("../docs/testing.md")]
struct TestingPage;

#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct LibraryPage;

// The unit tests share files with tests/all, which know the crate by its name.
#[cfg(test)]
extern crate self as samepix;

pub mod canvas;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod color;
#[cfg(feature = "cli")]
mod console;
#[cfg(feature = "viewer")]
#[doc(hidden)]
pub mod embed;
mod error;
#[cfg(any(feature = "viewer", feature = "step"))]
mod folders;
mod golden;
mod image;
mod input;
mod limits;
mod load;
mod memory;
mod open;
mod output;
mod render;
mod scene;
mod script;
mod setting;
#[cfg(feature = "cli")]
mod share;
#[cfg(feature = "_interactive")]
mod viewer;

pub use glam;
#[cfg(all(fuzzing, feature = "cli"))]
#[doc(hidden)]
pub use golden::suite::check_text as check_suite;

pub use self::image::{Difference, Dither, Image, PICTURE_VERSION, Palette};
pub use color::{Color, ColorModel, Gamma};
pub use error::{Error, ErrorKind, Result};
pub use golden::{Comparison, assert_golden, assert_golden_model};
#[cfg(feature = "gpu")]
pub use render::{Adapter, Arithmetic, GpuRenderer, NativeRenderer};
pub use render::{
    Arrays, Backend, CpuRenderer, Frame, Outputs, Pending, Prepared, Rendered, Renderer, Simd,
};
pub use scene::{
    Alpha, AnimationSummary, Axis, Background, Bounds, Budget, CameraAxes, CameraFit, Course, Cull,
    Defect, Deviation, Distances, Effect, Environment, EnvironmentImage, Findings, Fit, Ifs,
    Intrinsics, Light, LightKind, Look, Material, Materials, MatrixStack, Mesh, MeshBuilder,
    MipmapFilter, Mipmaps, Mode, Order, Outline, Part, Physical, Preset, Rules, Scene, Section,
    Shade, Shading, Show, Sides, Site, Specular, Summary, Terms, Texture, TextureUse, Tone, View,
    Viewer, Wrap, curves, hausdorff_distance, shapes, transforms,
};
#[cfg(feature = "_page")]
#[doc(hidden)]
pub use viewer::page;
