//! Joins the files in shaders/ into whole programs.

use std::borrow::Cow;

use wgpu::naga::{self, Module, Span};

use super::exact::dispatches;
use super::{Arithmetic, pool, strict_pass};
use crate::render::{constants, features};
use crate::{Error, Result};

/// A file's name below shaders/, and its text.
pub(crate) type File = (&'static str, Cow<'static, str>);

macro_rules! files {
    ($($name:literal),*) => {
        [$(($name, Cow::from(include_str!(concat!("../../../shaders/", $name, ".wgsl"))))),*]
    };
}

/// How many bits an atomic of the visibility buffer has. See shaders/gpu/visibility/.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Atomics {
    /// 32, which every adapter has.
    Narrow,
    /// 64.
    Wide,
}

impl Atomics {
    pub const WIDE_FEATURES: wgpu::Features =
        wgpu::Features::SHADER_INT64.union(wgpu::Features::SHADER_INT64_ATOMIC_ALL_OPS);
}

impl std::fmt::Display for Atomics {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str(if *self == Self::Wide { "64-bit" } else { "32-bit" })
    }
}

/// A module of the `gpu` backend.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Program {
    Raster(Atomics),
    Shade,
}

impl Program {
    #[cfg(test)]
    pub const ALL: [Self; 3] =
        [Self::Raster(Atomics::Narrow), Self::Raster(Atomics::Wide), Self::Shade];
}

/// The WGSL of one module.
#[derive(Clone)]
pub(crate) struct Source {
    pub files: Vec<File>,
    /// Whether the strict pass is to replace float operators with the functions of the first file.
    is_strict: bool,
}

fn stages() -> impl Iterator<Item = File> {
    let files = files!(
        "params",
        "transform",
        "clip",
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
        "resolve"
    );
    [("constants", (constants::wgsl() + &features::wgsl()).into())].into_iter().chain(files)
}

impl Source {
    /// The strict operators, and the stages built on them. Files added later must declare the
    /// globals that these read.
    pub fn stages(arithmetic: Arithmetic) -> Self {
        let operators = match arithmetic {
            Arithmetic::Fenced => files!("arithmetic/fenced"),
            Arithmetic::Soft => files!("arithmetic/soft"),
        };
        let on_vectors = [("arithmetic/vectors", strict_pass::vector_operators().into())];
        let files = operators.into_iter().chain(on_vectors).chain(files!("strict")).chain(stages());
        Self { files: files.collect(), is_strict: true }
    }

    pub fn of(program: Program, arithmetic: Arithmetic) -> Self {
        let shared = Self::stages(arithmetic)
            .and([("constants", (pool::wgsl() + &dispatches::wgsl()).into())])
            .and(files!("pool", "gpu/step", "gpu/queue"));
        let Program::Raster(atomics) = program else {
            return shared.and(files!("gpu/shading", "gpu/backdrop", "gpu/prepass"));
        };
        shared.and(files!("gpu/launch", "gpu/raster", "gpu/cull", "gpu/fill")).and(match atomics {
            Atomics::Narrow => files!("gpu/visibility/narrow"),
            Atomics::Wide => files!("gpu/visibility/wide"),
        })
    }

    pub fn native() -> Self {
        Self { files: stages().collect(), is_strict: false }
            .and([("constants", pool::wgsl().into())])
            .and(files!("arithmetic/hardware", "pool", "native"))
    }

    pub fn and(mut self, files: impl IntoIterator<Item = File>) -> Self {
        self.files.extend(files);
        self
    }

    pub fn text(&self) -> String {
        self.files.iter().map(|(_, text)| &**text).collect()
    }

    /// The file and line at which a span of [`text`](Self::text) starts.
    pub fn place(&self, span: Span) -> String {
        let mut offset = span.to_range().unwrap_or_default().start;
        for (name, text) in &self.files {
            if offset < text.len() {
                return format!("shaders/{name}.wgsl:{}", text[..offset].split('\n').count());
            }
            offset -= text.len();
        }
        "shaders".into()
    }

    pub fn module(&self) -> Result<Module> {
        let mut module = naga::front::wgsl::parse_str(&self.text()).map_err(|error| {
            let span = error.labels().next().unwrap_or_default().0;
            Error::new(format!("{}: {}", self.place(span), error.message()))
        })?;
        if self.is_strict {
            strict_pass::apply(&mut module).map_err(|error| {
                let span = error.spans().last().map_or(Span::UNDEFINED, |it| it.0);
                Error::new(format!("{}: {:?}", self.place(span), error.as_inner()))
            })?;
        }
        Ok(module)
    }

    /// Replaces the first `old` with `new`, so that a test can plant a fault.
    #[cfg(test)]
    pub fn replacing(mut self, old: &str, new: &str) -> Self {
        let file = self.files.iter_mut().find(|(_, text)| text.contains(old));
        let (_, text) = file.unwrap_or_else(|| panic!("the shaders no longer say {old}"));
        *text = text.replacen(old, new, 1).into();
        self
    }
}
