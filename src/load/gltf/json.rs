//! Reads a document's JSON, and the loose values in it. One of the wrong type counts as absent.

use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::{Error, Result};

pub(super) fn parse<T: DeserializeOwned>(json: &str) -> Result<T> {
    serde_json::from_str(json).or_else(|cause| parse_leniently(json).ok_or(cause)).map_err(
        |cause| {
            let text = cause.to_string();
            let what = text.rsplit_once(" at line ").map_or(&*text, |(what, _)| what);
            let what = if cause.is_eof() {
                "the file is truncated".into()
            } else {
                format!("{what}, at column {}", cause.column())
            };
            Error::new(what).at_line(cause.line())
        },
    )
}

/// The specification lets an integer be written as 4.0, and of a repeated key the last value wins.
/// This way allows both, but is slower and knows no lines.
fn parse_leniently<T: DeserializeOwned>(json: &str) -> Option<T> {
    let mut document: Value = serde_json::from_str(json).ok()?;
    let mut pending: Vec<&mut Value> = vec![&mut document];
    while let Some(value) = pending.pop() {
        match value {
            Value::Array(items) => pending.extend(items),
            Value::Object(fields) => pending.extend(fields.values_mut()),
            _ if value.is_f64()
                && let Some(whole) = index(value) =>
            {
                *value = whole.into()
            }
            _ => {}
        }
    }
    serde_json::from_value(document).ok()
}

pub(super) fn index(value: &Value) -> Option<usize> {
    let is_whole = |it: &f64| it.fract() == 0.0 && (0.0..=u32::MAX.into()).contains(it);
    value.as_f64().filter(is_whole).map(|it| it as usize)
}

pub(super) fn number(value: &Value, default: f32) -> f32 {
    value.as_f64().map_or(default, |it| it as f32)
}

pub(super) fn numbers<const N: usize>(value: &Value, defaults: [f32; N]) -> [f32; N] {
    std::array::from_fn(|index| number(&value[index], defaults[index]))
}

pub(super) fn list(value: &Value) -> &[Value] {
    value.as_array().map_or(&[], Vec::as_slice)
}
