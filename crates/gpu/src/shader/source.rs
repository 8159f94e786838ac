//! Joins the files in shaders/ into whole programs.

use std::borrow::Cow;

use wgpu::naga::{self, Module, Span};

use samepix_shaders as shaders;
use samepix_stages::wgsl::Layout;
use samepix_stages::{constants, features, params};

use super::strict_pass;
use crate::{Error, Result};

/// A file's name below shaders/, and its text.
pub type File = (&'static str, Cow<'static, str>);

/// What the float operators of an exact program become.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    Fenced,
    Soft,
}

/// How many bits an atomic of the visibility buffer has. See shaders/gpu/visibility/.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Atomics {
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

/// The WGSL of one module.
#[derive(Clone)]
pub struct Source {
    pub files: Vec<File>,
    /// Whether the strict pass is to replace float operators with the functions of the first file.
    is_strict: bool,
}

impl Source {
    /// The strict operators, and the stages built on them. Files added later must declare the
    /// globals that these read.
    pub fn stages(arithmetic: Arithmetic) -> Self {
        let operators =
            if arithmetic == Arithmetic::Soft { shaders::SOFT } else { shaders::FENCED };
        Self { files: Vec::new(), is_strict: true }.and(operators).and(shaders::STRICT).and_stages()
    }

    /// The stages on the adapter's own arithmetic.
    pub fn inexact_stages() -> Self {
        Self { files: Vec::new(), is_strict: false }.and_stages()
    }

    fn and_stages(self) -> Self {
        self.and_text("constants", constants::wgsl() + &features::wgsl())
            .and_structs(&params::layouts())
            .and(shaders::STAGES)
    }

    pub fn and(mut self, files: &[shaders::File]) -> Self {
        self.files.extend(files.iter().map(|&(name, text)| (name, text.into())));
        self
    }

    pub fn and_text(mut self, name: &'static str, text: String) -> Self {
        self.files.push((name, text.into()));
        self
    }

    pub fn and_structs(self, layouts: &[Layout]) -> Self {
        self.and_text("structs", layouts.iter().map(Layout::wgsl).collect())
    }

    /// The files, with one copy of the strict operators for each width.
    fn pieces(&self) -> impl Iterator<Item = (&'static str, Cow<'_, str>)> {
        let (operators, others) = self.files.split_at(self.is_strict.into());
        let copies = operators.iter().flat_map(|(name, text)| {
            strict_pass::for_each_width(text).map(|it| (*name, it.into()))
        });
        copies.chain(others.iter().map(|(name, text)| (*name, Cow::Borrowed(&**text))))
    }

    pub fn text(&self) -> String {
        self.pieces().map(|(_, text)| text).collect()
    }

    /// The file and line at which a span of [`text`](Self::text) starts.
    pub fn place(&self, span: Span) -> String {
        let mut offset = span.to_range().unwrap_or_default().start;
        for (name, text) in self.pieces() {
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
            Error::Backend(format!("{}: {}", self.place(span), error.message()))
        })?;
        if self.is_strict {
            strict_pass::apply(&mut module).map_err(|error| {
                let span = error.spans().last().map_or(Span::UNDEFINED, |it| it.0);
                Error::Backend(format!("{}: {:?}", self.place(span), error.as_inner()))
            })?;
        }
        Ok(module)
    }

    /// Replaces the first `old` with `new`, so that a test can plant a fault.
    pub fn replacing(mut self, old: &str, new: &str) -> Self {
        let file = self.files.iter_mut().find(|(_, text)| text.contains(old));
        let (_, text) = file.unwrap_or_else(|| panic!("the shaders no longer say {old}"));
        *text = text.replacen(old, new, 1).into();
        self
    }
}
