//! A prim of a composed stage, and its attributes as plain numbers and words.

use std::cell::Cell;

use bytemuck::{Pod, cast_slice};
use glam::DVec3;
use openusd::gf::f16;
use openusd::sdf::{Path, Value};
use openusd::tf::Token;
use openusd::usd::{self, Attribute, TimeCode};

use crate::{Error, Result};

pub(super) struct Prim {
    pub inner: usd::Prim,
    /// Such as `Mesh`.
    pub kind: String,
    /// Of its properties. Asking the stage for one that is absent takes as long as for any.
    pub names: Vec<Token>,
    /// The time code at which the stage is at rest.
    pub start: f64,
    /// Whether a value that was asked for at rest has others later.
    pub has_varied: Cell<bool>,
}

/// What openusd has to say, with its causes.
pub(super) fn fault(cause: impl std::fmt::Display) -> Error {
    Error::new(format!("{cause:#}"))
}

/// Vectors, matrices and lists of those, flattened. A quaternion starts with its real part.
pub(super) fn numbers_of(value: &Value) -> Option<Vec<f64>> {
    fn flat<T: Pod + Into<f64>>(items: &[impl Pod]) -> Vec<f64> {
        cast_slice::<_, T>(items).iter().map(|it| (*it).into()).collect()
    }
    macro_rules! by_type {
        ($($kind:ty: $($one:ident $many:ident),*;)*) => {
            match value {
                $($(Value::$one(it) => flat::<$kind>(&[*it]), Value::$many(it) => flat::<$kind>(it),)*)*
                Value::Int64Vec(all) => all.iter().map(|it| *it as f64).collect(),
                // A whole number among the samples of a text.
                Value::Int64(it) => vec![*it as f64],
                Value::Bool(it) => vec![f64::from(*it)],
                _ => return None,
            }
        };
    }
    Some(by_type! {
        f16: Half HalfVec, Vec2h Vec2hVec, Vec3h Vec3hVec, Vec4h Vec4hVec, Quath QuathVec;
        f32: Float FloatVec, Vec2f Vec2fVec, Vec3f Vec3fVec, Vec4f Vec4fVec, Quatf QuatfVec;
        f64: Double DoubleVec, Vec2d Vec2dVec, Vec3d Vec3dVec, Vec4d Vec4dVec, Quatd QuatdVec, Matrix4d Matrix4dVec;
        i32: Int IntVec;
        u32: Uint UintVec;
    })
}

pub(super) fn word_of(value: &Value) -> Option<&str> {
    match value {
        Value::Token(it) => Some(it.as_str()),
        Value::String(it) => Some(it),
        _ => None,
    }
}

pub(super) fn words_of(value: &Value) -> Vec<&str> {
    match value {
        Value::TokenVec(all) => all.iter().map(Token::as_str).collect(),
        Value::StringVec(all) => all.iter().map(String::as_str).collect(),
        _ => Vec::new(),
    }
}

impl Prim {
    pub fn new(inner: usd::Prim, start: f64) -> Result<Self> {
        let kind =
            inner.type_name().map_err(fault)?.map(|it| it.as_str().into()).unwrap_or_default();
        Ok(Self {
            names: inner.property_names().map_err(fault)?,
            inner,
            kind,
            start,
            has_varied: Cell::new(false),
        })
    }

    /// The prim at `path`, or that of the property there.
    pub fn other(&self, path: &Path) -> Result<Self> {
        Self::new(self.inner.stage().prim(path.prim_path()), self.start)
    }

    pub fn name(&self) -> &str {
        self.inner.path().name().unwrap_or_default()
    }

    fn attribute(&self, name: &str) -> Option<Attribute> {
        self.names.iter().find(|it| it.as_str() == name).map(|it| self.inner.attribute(it.clone()))
    }

    /// An attribute's value at rest: its last sample up to then, or else its first, or else its default.
    pub fn value(&self, name: &str) -> Result<Option<Value>> {
        let Some(attribute) = self.attribute(name) else { return Ok(None) };
        // openusd reads no spline of a binary layer.
        let has_spline = !matches!(attribute.get_metadata::<Value>("spline"), Ok(None));
        let times = attribute.time_sample_times().map_err(fault)?;
        self.has_varied.update(|it| it || has_spline || times.len() > 1);
        let time = times.iter().rfind(|it| **it <= self.start).or(times.first());
        attribute.get_at(time.map(|it| TimeCode::new(*it))).map_err(fault)
    }

    /// Its values in order of their time codes, if it has such.
    pub fn samples(&self, name: &str) -> Result<Vec<(f64, Value)>> {
        let samples =
            self.attribute(name).map(|it| it.time_samples()).transpose().map_err(fault)?;
        let mut samples = samples.flatten().unwrap_or_default();
        samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        Ok(samples)
    }

    pub fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        Ok(self.value(name)?.as_ref().and_then(numbers_of).unwrap_or_default())
    }

    pub fn indices(&self, name: &str) -> Result<Vec<u32>> {
        Ok(self.numbers(name)?.into_iter().map(|it| it as i64 as u32).collect())
    }

    pub fn number(&self, name: &str, default: f64) -> Result<f64> {
        Ok(self.numbers(name)?.first().copied().unwrap_or(default))
    }

    pub fn vector(&self, name: &str) -> Result<Option<DVec3>> {
        Ok(self.numbers(name)?.first_chunk().copied().map(DVec3::from))
    }

    /// Empty if it has none.
    pub fn word(&self, name: &str) -> Result<String> {
        Ok(self.value(name)?.as_ref().and_then(word_of).unwrap_or_default().into())
    }

    /// A word that describes a property, such as its `interpolation`.
    pub fn detail(&self, name: &str, key: &str) -> Result<String> {
        let value = self
            .attribute(name)
            .map(|it| it.get_metadata::<Value>(key))
            .transpose()
            .map_err(fault)?;
        Ok(value.flatten().as_ref().and_then(word_of).unwrap_or_default().into())
    }

    pub fn targets(&self, name: &str) -> Result<Vec<Path>> {
        let found = self.attribute(name).map(|_| self.inner.relationship(name).forwarded_targets());
        Ok(found.transpose().map_err(fault)?.unwrap_or_default())
    }

    /// What an input takes its value from.
    pub fn connection(&self, name: &str) -> Result<Option<Path>> {
        let found = self.attribute(name).map(|it| it.connections()).transpose().map_err(fault)?;
        Ok(found.and_then(|it| it.into_iter().next()))
    }

    /// The material that it is bound to itself, and whether that overrules its descendants' own.
    pub fn binding(&self) -> Result<Option<(Path, bool)>> {
        for name in ["material:binding:preview", "material:binding", "material:binding:full"] {
            if let Some(material) = self.targets(name)?.into_iter().next() {
                return Ok(Some((
                    material,
                    self.detail(name, "bindMaterialAs")? == "strongerThanDescendants",
                )));
            }
        }
        Ok(None)
    }
}
