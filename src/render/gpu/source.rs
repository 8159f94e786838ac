//! Joins the files in shaders/ into whole programs.

use super::step::{self, Atomics};
use super::{Arithmetic, store};
use crate::render::constants;

macro_rules! files {
    ($($name:literal),*) => {
        concat!($(include_str!(concat!("../../../shaders/", $name, ".wgsl")),)*)
    };
}

const STAGES: &str = files!(
    "params",
    "store",
    "transform",
    "clip",
    "coverage",
    "texture",
    "lighting",
    "surface",
    "resolve"
);

pub(super) const SHADE: &str = files!("shade");

impl Atomics {
    /// The passes that rasterize.
    pub(super) fn source(self) -> &'static str {
        match self {
            Self::Narrow => files!("raster", "sort", "visibility/narrow"),
            Self::Wide => files!("raster", "sort", "visibility/wide"),
        }
    }
}

impl Arithmetic {
    /// The bodies of `add`, `sub` and `mul`.
    pub(super) fn source(self) -> &'static str {
        match self {
            Self::Fenced => files!("arithmetic/fenced"),
            Self::Soft => files!("arithmetic/soft"),
        }
    }
}

fn program(parts: &[&str]) -> String {
    [&constants::wgsl(), &store::wgsl(), STAGES, &parts.concat()].concat()
}

/// A program of the `gpu` backend, whose entry points are in `pass`.
pub(super) fn exact(arithmetic: &str, pass: &str) -> String {
    program(&[&step::wgsl(), arithmetic, files!("strict", "step", "queue"), pass])
}

pub(super) fn native() -> String {
    program(&[files!("arithmetic/plain", "native")])
}

pub(super) fn compile(device: &wgpu::Device, label: &str, source: String) -> wgpu::ShaderModule {
    let source = wgpu::ShaderSource::Wgsl(source.into());
    device.create_shader_module(wgpu::ShaderModuleDescriptor { label: Some(label), source })
}
