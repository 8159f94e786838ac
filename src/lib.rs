#![doc = include_str!("../README.md")]

#[cfg(doctest)]
#[doc = include_str!("../docs/testing.md")]
struct TestingPage;

pub mod canvas;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod color;
mod error;
mod golden;
mod image;
mod limits;
mod load;
mod once;
mod output;
mod render;
mod scene;
mod script;
#[cfg(feature = "viewer")]
mod viewer;

pub use glam;

pub use self::image::{Difference, Image};
pub use color::{Color, ColorModel, Dither, Palette};
pub use error::{Error, Result};
pub use golden::assert_golden;
#[cfg(feature = "gpu")]
pub use render::{Adapter, Arithmetic, GpuRenderer, NativeRenderer};
pub use render::{Backend, CpuRenderer, Frame, PICTURE_VERSION, Renderer, Simd};
pub use scene::{
    Alpha, AnimationSummary, Axis, Background, Bounds, Cull, Gamma, Ifs, Light, LightKind,
    Material, MatrixStack, Mesh, MeshBuilder, Mode, Preset, Scene, Section, Shading, Show, Sides,
    Specular, Summary, Terms, Texture, View, Viewer, Wrap, curves, hausdorff_distance, shapes,
    transforms,
};
