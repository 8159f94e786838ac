//! From a suite's TOML to tables of keys with their values as text, and their lines.

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::Version;
use crate::error::{bail, suggestion};
use crate::setting::{Form, Setting};
use crate::{Error, Result, Rules, View};

/// The keys of a case that are neither view flags nor rules. The first two cannot be given as defaults,
/// and the last four need version 2.
const OWN_KEYS: [&str; 8] =
    ["name", "defaults", "input", "exclude", "sheets", "ignore-files", "formats", "keep-structure"];

/// Separates the lights within one value, which are all used in the same picture.
const BETWEEN_LIGHTS: &str = "\n";

#[derive(Clone)]
pub(super) struct Entry {
    pub key: String,
    pub line: usize,
    pub values: Vec<String>,
    /// Whether the case is repeated for each value, even if there is only one.
    pub is_list: bool,
}

impl Entry {
    /// Sets this entry's key to `value` in `view`.
    pub fn set(&self, value: &str, view: &mut View) -> Result<()> {
        if self.key == "light" {
            return value.split(BETWEEN_LIGHTS).try_for_each(|light| view.set("light", light));
        }
        view.set(&self.key, value)
    }
}

/// One `[[case]]`, with the defaults that it does not set itself.
pub(super) struct Table {
    pub line: usize,
    pub entries: Vec<Entry>,
}

impl Table {
    pub fn entry(&self, key: &str) -> Option<&Entry> {
        self.entries.iter().find(|it| it.key == key)
    }

    /// Applies `parse` to the values of `key`. `None` if the table lacks that key.
    pub fn read<T>(&self, key: &str, parse: impl Fn(&[String]) -> Result<T>) -> Result<Option<T>> {
        let entry = self.entry(key);
        let read =
            |it: &Entry| parse(&it.values).map_err(|error| error.within(key).at_line(it.line));
        entry.map(read).transpose()
    }
}

struct Reader {
    line_ends: Vec<usize>,
    version: Version,
}

pub(super) fn tables(text: &str) -> Result<(Version, Vec<Table>)> {
    let line_ends = memchr::memchr_iter(b'\n', text.as_bytes()).collect();
    let mut reader = Reader { line_ends, version: Version::One };
    let document = DeTable::parse(text).map_err(|error| {
        Error::new(error.message()).at_line(reader.line_at(error.span().map_or(0, |it| it.start)))
    })?;
    let document = document.get_ref();
    // The version is read first, since a newer suite may have keys that this build would reject.
    if let Some(version) = document.get("version") {
        reader.version = reader.at(version, || match word(version.get_ref())?.parse::<u32>() {
            Ok(1) => Ok(Version::One),
            Ok(2) => Ok(Version::Two),
            Ok(newer @ 3..) => {
                bail!("the suite is of version {newer}, and this samepix reads up to 2; upgrade it")
            }
            _ => bail!("a version is a whole number from 1"),
        })?;
    }
    for key in document.keys() {
        reader.at(key, || check_key(key.get_ref(), ["version", "defaults", "case"]))?;
    }
    let defaults =
        document.get("defaults").map_or(Ok(Vec::new()), |it| reader.entries(it, &OWN_KEYS[2..]))?;
    let Some(cases) = document.get("case") else { bail!("the suite has no [[case]]") };
    let cases = reader.at(cases, || {
        cases
            .get_ref()
            .as_array()
            .ok_or_else(|| Error::new("a case starts with [[case]], in double brackets"))
    })?;
    let tables = cases.iter().map(|case| {
        let mut own = reader.entries(case, &OWN_KEYS)?;
        let switch = own.extract_if(.., |it| it.key == "defaults").last();
        let inherits = switch.map_or(Ok(true), |it| {
            bool::parse(&it.values.join(",")).map_err(|error| error.at_line(it.line))
        })?;
        let inherited = defaults
            .iter()
            .filter(|default| inherits && own.iter().all(|it| !overrides(&it.key, &default.key)));
        Ok(Table {
            line: reader.line_at(case.span().start),
            entries: inherited.chain(&own).filter(|it| !it.values.is_empty()).cloned().collect(),
        })
    });
    Ok((reader.version, tables.collect::<Result<Vec<Table>>>()?))
}

/// Whether a case's own key overrides a default key. `view`, for example, also overrides `eye` and
/// `target`.
fn overrides(own: &str, default: &str) -> bool {
    own == default
        || matches!(
            (own, default),
            ("view", "eye" | "target")
                | ("time", "frame")
                | ("frame", "time")
                | ("pose", "view" | "eye" | "target" | "roll")
                | ("view" | "eye" | "target" | "roll", "pose")
                | ("intrinsics", "fov" | "ortho")
                | ("fov" | "ortho", "intrinsics")
        )
}

fn check_key<'a>(
    key: &str,
    known: impl IntoIterator<Item = &'a str, IntoIter: Clone>,
) -> Result<()> {
    let known = known.into_iter();
    if known.clone().any(|it| it == key) {
        return Ok(());
    }
    bail!("`{key}` is not a key here{}", suggestion(key, known))
}

/// A value as it would be typed after its flag. An array of numbers is a point or a colour.
fn word(value: &DeValue) -> Result<String> {
    Ok(match value {
        DeValue::String(text) => text.to_string(),
        DeValue::Boolean(switch) => switch.to_string(),
        DeValue::Integer(number) if number.radix() == 10 => number.as_str().into(),
        DeValue::Float(number) => number.as_str().into(),
        DeValue::Array(items) => words(items)?.join(","),
        other => bail!(
            "expected text, a decimal number or a list of them, and found this {}",
            other.type_str()
        ),
    })
}

fn words(items: &[Spanned<DeValue>]) -> Result<Vec<String>> {
    items.iter().map(|it| word(it.get_ref())).collect()
}

impl Reader {
    fn line_at(&self, offset: usize) -> usize {
        self.line_ends.partition_point(|end| *end < offset) + 1
    }

    fn at<T, R>(&self, place: &Spanned<T>, read: impl FnOnce() -> Result<R>) -> Result<R> {
        read().map_err(|error| error.at_line(self.line_at(place.span().start)))
    }

    /// The entries of a table, in the order of their lines.
    fn entries(&self, table: &Spanned<DeValue>, own_keys: &[&str]) -> Result<Vec<Entry>> {
        let pairs = self.at(table, || {
            table.get_ref().as_table().ok_or_else(|| Error::new("expected a table of keys"))
        })?;
        let mut pairs: Vec<_> = pairs.iter().collect();
        pairs.sort_by_key(|(key, _)| key.span().start);
        let entries = pairs.into_iter().map(|(key, value)| {
            self.at(key, || {
                check_key(
                    key.get_ref(),
                    own_keys
                        .iter()
                        .copied()
                        .chain(View::FLAGS.iter().chain(Rules::FLAGS).map(|it| it.name)),
                )?;
                if self.version == Version::One && OWN_KEYS[4..].contains(&&**key.get_ref()) {
                    bail!("`{key}` needs `version = 2` at the top of the suite");
                }
                entry(key.get_ref(), self.line_at(key.span().start), value.get_ref())
            })
        });
        entries.collect()
    }
}

fn entry(key: &str, line: usize, value: &DeValue) -> Result<Entry> {
    let has_parts = View::FLAGS.iter().any(|flag| flag.name == key && flag.form == Form::Numbers);
    let is_number = |it: &Spanned<DeValue>| it.get_ref().is_integer() || it.get_ref().is_float();
    // A pose may be written as its rows.
    let is_row = |it: &Spanned<DeValue>| {
        key == "pose"
            && it.get_ref().as_array().is_some_and(|it| it.len() == 4 && is_number(&it[0]))
    };
    let is_part = |it: &Spanned<DeValue>| is_number(it) || is_row(it);
    let list = value.as_array().filter(|items| !(has_parts && items.first().is_some_and(is_part)));
    let is_nested = list.is_some_and(|items| items.iter().any(|it| it.get_ref().is_array()));
    // The lights in a list are used together, so repeating a case needs a list of lists.
    let list = list.filter(|items| key != "light" || is_nested || items.is_empty());
    let word = |value: &DeValue| match value.as_array().filter(|_| key == "light") {
        Some(lights) => words(lights).map(|it| it.join(BETWEEN_LIGHTS)),
        None => word(value),
    };
    let mut values = match list {
        Some(items) => {
            items.iter().map(|it| word(it.get_ref())).collect::<Result<Vec<String>>>()?
        }
        None => vec![word(value)?],
    };
    if key == "size" {
        values.iter_mut().for_each(|size| *size = size.replace(',', "x"));
    }
    // These two keys may have an empty list, which cancels a default.
    let is_empty = values.is_empty() && !["exclude", "sheets"].contains(&key);
    if is_empty || (key == "name" && list.is_some()) {
        bail!("`{key}` cannot be {}", if is_empty { "an empty list" } else { "a list" });
    }
    Ok(Entry { key: key.into(), line, values, is_list: list.is_some() })
}
