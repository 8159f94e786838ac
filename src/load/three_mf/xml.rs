//! Walks the tags of an XML text. Namespace prefixes are dropped, since 3MF's names are distinct
//! without them.

use std::borrow::Cow;
use std::str::FromStr;

use quick_xml::Reader;
use quick_xml::events::Event;

use crate::error::bail;
use crate::load::text::{self, quoted};
use crate::{Error, Result};

/// A tag that opens an element, or with `is_end` one that closes it. An empty element has both.
pub(super) struct Tag<'a> {
    pub name: &'a str,
    pub is_end: bool,
    attributes: &'a [(&'a str, &'a str)],
}

fn local(name: &str) -> &str {
    name.bytes().position(|it| it == b':').map_or(name, |at| &name[at + 1..])
}

impl<'a> Tag<'a> {
    /// An attribute as it is written, with its entities unexpanded.
    pub fn raw(&self, name: &str) -> Option<&'a str> {
        self.attributes.iter().find(|it| it.0 == name).map(|it| it.1)
    }

    pub fn text(&self, name: &str) -> Option<Cow<'a, str>> {
        self.raw(name).map(|it| quick_xml::escape::unescape(it).unwrap_or(it.into()))
    }

    fn parsed<T>(&self, name: &str, word: &str, value: Option<T>, kind: &str) -> Result<T> {
        value.ok_or_else(|| {
            Error::new(format!(
                "the `{name}` of a <{}> has {}, which is not {kind}",
                self.name,
                quoted(word)
            ))
        })
    }

    pub fn index(&self, name: &str) -> Result<Option<u32>> {
        let parse = |it: &str| self.parsed(name, it, u32::from_str(it.trim()).ok(), "an index");
        // Some programs write these for none.
        self.raw(name).filter(|it| !["", "-1"].contains(it)).map(parse).transpose()
    }

    pub fn needed(&self, name: &str) -> Result<&'a str> {
        self.raw(name).ok_or_else(|| Error::new(format!("a <{}> has no `{name}`", self.name)))
    }

    pub fn needed_index(&self, name: &str) -> Result<u32> {
        let word = self.needed(name)?;
        self.parsed(name, word, word.trim().parse().ok(), "an index")
    }

    pub fn number(&self, name: &str) -> Result<f64> {
        let word = self.needed(name)?;
        self.parsed(name, word, text::number(word.trim()).map(|it| it.0), "a number")
    }

    /// Empty if the attribute is absent.
    pub fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        let words = self.raw(name).unwrap_or_default().split_whitespace();
        words.map(|it| self.parsed(name, it, text::number(it).map(|it| it.0), "a number")).collect()
    }
}

pub(super) fn color(word: &str) -> Option<[u8; 4]> {
    let digits = word.trim().strip_prefix('#')?;
    let number = u32::from_str_radix(digits, 16).ok()?;
    match digits.len() {
        6 => Some((number << 8 | 255).to_be_bytes()),
        8 => Some(number.to_be_bytes()),
        _ => None,
    }
}

/// Shows each tag to `visit`. An error gets its line.
pub(super) fn walk(text: &str, mut visit: impl FnMut(&Tag) -> Result<()>) -> Result<()> {
    let mut reader = Reader::from_str(text);
    walk_on(text, &mut reader, &mut visit).map_err(|error| {
        let before = &text.as_bytes()[..text.len().min(reader.buffer_position() as usize)];
        error.at_line(1 + memchr::memchr_iter(b'\n', before).count())
    })
}

fn walk_on<'a>(
    text: &'a str,
    reader: &mut Reader<&'a [u8]>,
    visit: &mut dyn FnMut(&Tag) -> Result<()>,
) -> Result<()> {
    let damaged =
        |cause: &dyn std::fmt::Display| Error::new(format!("its XML is damaged: {cause}"));
    // The reader's slices do not live long enough, so they are found again in `text` by address.
    let part_of = |bytes: &[u8]| {
        let start = bytes.as_ptr().addr().wrapping_sub(text.as_ptr().addr());
        text.get(start..).and_then(|it| it.get(..bytes.len())).unwrap_or_default()
    };
    let (mut attributes, mut depth): (Vec<(&str, &str)>, usize) = (Vec::new(), 0);
    loop {
        let event = reader.read_event().map_err(|it| damaged(&it))?;
        attributes.clear();
        let (name, opens, closes) = match &event {
            Event::Start(tag) | Event::Empty(tag) => {
                for attribute in tag.attributes().with_checks(false) {
                    let attribute = attribute.map_err(|it| damaged(&it))?;
                    attributes.push((local(part_of(attribute.key.0)), part_of(&attribute.value)));
                }
                (tag.name(), true, matches!(event, Event::Empty(_)))
            }
            Event::End(tag) => (tag.name(), false, true),
            Event::Eof if depth > 0 => bail!("the file is truncated"),
            Event::Eof => return Ok(()),
            _ => continue,
        };
        let name = local(part_of(name.0));
        depth = (depth + usize::from(opens)).saturating_sub(closes.into());
        if opens {
            visit(&Tag { name, is_end: false, attributes: &attributes })?;
        }
        if closes {
            visit(&Tag { name, is_end: true, attributes: &[] })?;
        }
    }
}
