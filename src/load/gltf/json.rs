//! Reads a document's JSON, and its untyped values. A value of the wrong type counts as absent.

use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::load::text;
use crate::{Error, Result};

pub(in crate::load) fn parse<T: DeserializeOwned>(json: &str) -> Result<T> {
    serde_json::from_str(json).or_else(|_| parse_leniently(json))
}

fn located(cause: &serde_json::Error) -> Error {
    let text = cause.to_string();
    let what = text.rsplit_once(" at line ").map_or(&*text, |(what, _)| what);
    match cause.is_eof() {
        true => Error::new("the file is truncated"),
        false => Error::new(format!("{what}, at column {}", cause.column())),
    }
    .at_line(cause.line())
}

/// Slower than the strict parser, but accepts what exporters really write. If a key is repeated,
/// its last value wins.
fn parse_leniently<T: DeserializeOwned>(json: &str) -> Result<T> {
    let mut document: Value =
        serde_json::from_str(&mend_syntax(json)).map_err(|it| located(&it))?;
    mend(&mut document, "");
    serde_path_to_error::deserialize(document).map_err(|fault| {
        let field = fault.path().to_string();
        // Only the strict parser reports lines. Its error is used only if it is about the same
        // field, since it may stop earlier, at something that was mended.
        let strict =
            serde_path_to_error::deserialize::<_, T>(&mut serde_json::Deserializer::from_str(json));
        let strict =
            strict.err().filter(|it| it.inner().is_data() && it.path().to_string() == field);
        strict.map_or_else(|| Error::new(fault.inner()), |it| located(it.inner())).within(field)
    })
}

/// Blanks out comments and trailing commas, and replaces NaN and infinity with `null`. Line numbers
/// do not change.
fn mend_syntax(json: &str) -> String {
    let (mut mended, mut rest) = (String::with_capacity(json.len()), json);
    let mut last_comma: Option<usize> = None;
    while let Some(first) = rest.chars().next() {
        let until = |end: &str| rest[2..].find(end).map_or(rest.len(), |it| it + 2 + end.len());
        let length = match first {
            '"' => string_length(rest),
            '/' if rest.starts_with("//") => until("\n"),
            '/' if rest.starts_with("/*") => until("*/"),
            _ => rest
                .find(|it: char| !it.is_ascii_alphanumeric() && !"+-.#".contains(it))
                .unwrap_or(rest.len())
                .max(first.len_utf8()),
        };
        let token;
        (token, rest) = rest.split_at(length);
        match first {
            '/' if length > 1 => {
                mended.extend(token.chars().map(|it| if it == '\n' { it } else { ' ' }))
            }
            _ if first.is_whitespace() => mended += token,
            _ => {
                if let (']' | '}', Some(at)) = (first, last_comma) {
                    mended.replace_range(at..=at, " ");
                }
                last_comma = (first == ',').then_some(mended.len());
                let is_odd =
                    first != '"' && text::number(token).is_some_and(|it| !it.0.is_finite());
                mended += if is_odd { "null" } else { token };
            }
        }
    }
    mended
}

/// The length of the string at the start of `text`, including both quotes.
fn string_length(text: &str) -> usize {
    let mut is_escaped = false;
    let end = text.bytes().skip(1).position(|byte| {
        let is_end = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        is_end
    });
    end.map_or(text.len(), |it| it + 2)
}

/// Fields that hold an index or a code. So does each attribute, whose name is in capitals.
const INDICES: [&str; 15] = [
    "byteStride",
    "mode",
    "bufferView",
    "camera",
    "index",
    "indices",
    "inverseBindMatrices",
    "material",
    "mesh",
    "node",
    "sampler",
    "scene",
    "skeleton",
    "skin",
    "source",
];

/// `value` is the field called `key`, or an item of that field.
fn mend(value: &mut Value, key: &str) {
    let is_index = |key: &str| INDICES.contains(&key) || !key.contains(char::is_lowercase);
    let is_text = ["name", "uri", "version", "minVersion"].contains(&key);
    match value {
        Value::Array(items) => items.iter_mut().for_each(|it| mend(it, key)),
        Value::Object(fields) => {
            // Null, -1 and an empty list stand for what is absent. Some languages cannot tell an
            // empty list from an empty object.
            fields.retain(|key, value| {
                mend(value, key);
                let is_empty = value.as_array().is_some_and(Vec::is_empty)
                    || value.as_object().is_some_and(|it| it.is_empty() && !key.contains('_'));
                let has_no_texture = key.ends_with("Texture") && value["index"].is_null();
                !(value.is_null()
                    || is_empty
                    || has_no_texture
                    || (is_index(key) && *value == -1.0))
            });
        }
        Value::Number(number) if is_text => *value = number.to_string().into(),
        Value::Number(_) if ["doubleSided", "normalized"].contains(&key) => {
            *value = (*value != 0.0).into()
        }
        // The specification lets an integer be written as 4.0.
        Value::Number(_) => {
            if let Some(whole) = index(value) {
                *value = whole.into();
            }
        }
        Value::String(text) if !is_text => {
            if let Ok(bare @ (Value::Number(_) | Value::Bool(_))) = serde_json::from_str(text) {
                *value = bare;
                mend(value, key);
            }
        }
        _ => {}
    }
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

/// Sets the field at a JSON pointer, and makes the objects on the way that were left to their defaults.
pub(super) fn set(root: &mut Value, pointer: &str, value: Value) {
    let field = pointer.split('/').skip(1).take(8).try_fold(root, |parent, key| {
        (parent.is_object() || parent.is_null()).then(|| &mut parent[key])
    });
    field.into_iter().for_each(|it| *it = value.clone());
}
