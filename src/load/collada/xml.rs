//! An XML document as a tree. Exporters leave prefixes undeclared and `&` unescaped, and both pass here.

use std::borrow::Cow;

use foldhash::HashMap;
use quick_xml::Reader;
use quick_xml::events::Event;

use crate::load::text::{self, quoted};
use crate::{Error, Result};

#[derive(Default)]
struct Entry<'a> {
    name: &'a str,
    attributes: Vec<(&'a str, &'a str)>,
    /// All between its tags.
    inner: &'a str,
    children: Vec<usize>,
}

pub(super) struct Document<'a> {
    text: &'a str,
    /// The first stands for the document itself.
    entries: Vec<Entry<'a>>,
    /// Ids should be distinct, but a material often has that of its effect or its image.
    ids: HashMap<(&'a str, String), usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Element<'a> {
    document: &'a Document<'a>,
    /// It is the same for no other.
    pub number: usize,
}

fn unescaped(text: &str) -> Cow<'_, str> {
    quick_xml::escape::unescape(text).unwrap_or(text.into())
}

fn line_at(text: &str, offset: usize) -> usize {
    1 + memchr::memchr_iter(b'\n', &text.as_bytes()[..offset.min(text.len())]).count()
}

impl<'a> Document<'a> {
    pub fn parse(text: &'a str) -> Result<Self> {
        let mut reader = Reader::from_str(text);
        reader.config_mut().allow_dangling_amp = true;
        // The reader's slices do not live long enough, so they are found again in `text` by address.
        let part_of = |bytes: &[u8]| {
            let start = bytes.as_ptr().addr().wrapping_sub(text.as_ptr().addr());
            text.get(start..).and_then(|it| it.get(..bytes.len())).unwrap_or_default()
        };
        let mut document = Self { text, entries: vec![Entry::default()], ids: HashMap::default() };
        // Each element that is open, and where its content starts.
        let mut open: Vec<(usize, usize)> = Vec::new();
        loop {
            let before = reader.buffer_position() as usize;
            let fault = |cause: String| Error::new(cause).at_line(line_at(text, before));
            match reader.read_event().map_err(|it| fault(format!("its XML is damaged: {it}")))? {
                ref event @ (Event::Start(ref tag) | Event::Empty(ref tag)) => {
                    let mut all = tag.attributes();
                    let attributes = all
                        .with_checks(false)
                        .flatten()
                        .map(|it| (part_of(it.key.0), part_of(&it.value)));
                    let (name, attributes) =
                        (part_of(tag.local_name().into_inner()), attributes.collect());
                    let number = document.add(open.last().map_or(0, |it| it.0), name, attributes);
                    open.extend(
                        matches!(event, Event::Start(_))
                            .then(|| (number, reader.buffer_position() as usize)),
                    );
                }
                Event::End(_) => {
                    let (number, start) = open.pop().unwrap_or_default();
                    document.entries[number].inner = text.get(start..before).unwrap_or_default();
                    // What follows the root is of no concern, and is at times left over from a longer file.
                    if open.is_empty() {
                        return Ok(document);
                    }
                }
                Event::Eof if open.is_empty() => return Ok(document),
                Event::Eof => return Err(fault("the file is truncated".into())),
                _ => {}
            }
        }
    }

    fn add(&mut self, parent: usize, name: &'a str, attributes: Vec<(&'a str, &'a str)>) -> usize {
        let number = self.entries.len();
        if let Some((_, id)) = attributes.iter().find(|it| it.0 == "id") {
            self.ids.entry((name, unescaped(id).into())).or_insert(number);
        }
        self.entries[parent].children.push(number);
        self.entries.push(Entry { name, attributes, ..Entry::default() });
        number
    }

    pub fn top(&self) -> Element<'_> {
        Element { document: self, number: 0 }
    }
}

impl<'a> Element<'a> {
    fn entry(self) -> &'a Entry<'a> {
        &self.document.entries[self.number]
    }

    pub fn name(self) -> &'a str {
        self.entry().name
    }

    pub fn attribute(self, name: &str) -> Option<Cow<'a, str>> {
        self.entry().attributes.iter().find(|it| it.0 == name).map(|it| unescaped(it.1))
    }

    pub fn has(self, name: &str, value: &str) -> bool {
        self.attribute(name).is_some_and(|it| it == value)
    }

    /// An attribute that is a count or a place.
    pub fn index(self, name: &str) -> Option<usize> {
        self.attribute(name)?.trim().parse::<u32>().ok().map(|it| it as usize)
    }

    /// What people call it.
    pub fn label(self) -> Cow<'a, str> {
        self.attribute("name")
            .filter(|it| !it.is_empty())
            .or(self.attribute("id"))
            .unwrap_or_default()
    }

    pub fn children(self) -> impl DoubleEndedIterator<Item = Self> {
        self.entry().children.iter().map(move |&number| Self { number, ..self })
    }

    pub fn all(self, name: &str) -> impl Iterator<Item = Self> {
        self.children().filter(move |it| it.name() == name)
    }

    /// The first that a path such as `asset/unit` leads to.
    pub fn find(self, path: &str) -> Option<Self> {
        let Some((first, rest)) = path.split_once('/') else { return self.all(path).next() };
        self.all(first).find_map(|it| it.find(rest))
    }

    /// The element with that `name` and an id such as `box` or `#box`.
    pub fn with_id(self, name: &'a str, url: &str) -> Option<Self> {
        let id = url.trim().strip_prefix('#').unwrap_or(url.trim());
        let get =
            |id: String| self.document.ids.get(&(name, id)).map(|&number| Self { number, ..self });
        get(id.into())
            .or_else(|| get(percent_encoding::percent_decode_str(id).decode_utf8_lossy().into()))
    }

    /// The element with that `name` to which one of its attributes leads.
    pub fn follow(self, attribute: &str, name: &'a str) -> Option<Self> {
        self.with_id(name, &self.attribute(attribute)?)
    }

    pub fn text(self) -> Cow<'a, str> {
        let inner = self.entry().inner.trim();
        let plain = inner.strip_prefix("<![CDATA[").and_then(|it| it.strip_suffix("]]>"));
        plain.map_or_else(|| unescaped(inner), Cow::Borrowed)
    }

    /// Also returns whether any had a decimal comma.
    pub fn numbers(self) -> Result<(Vec<f64>, bool)> {
        let (mut numbers, mut has_commas) = (Vec::new(), false);
        let pieces =
            self.entry().inner.split("<!--").map(|it| it.split_once("-->").map_or(it, |it| it.1));
        for word in pieces.flat_map(str::split_ascii_whitespace) {
            let Some((number, has_comma)) = text::number(word.trim_end_matches(',')) else {
                let line = line_at(
                    self.document.text,
                    word.as_ptr().addr() - self.document.text.as_ptr().addr(),
                );
                return Err(Error::new(format!("{} is not a number", quoted(word))).at_line(line));
            };
            numbers.push(number);
            has_commas |= has_comma;
        }
        Ok((numbers, has_commas))
    }

    /// Gives `error` this element's line.
    pub fn locate(self, error: Error) -> Error {
        let offset = self.name().as_ptr().addr().wrapping_sub(self.document.text.as_ptr().addr());
        error.at_line(line_at(self.document.text, offset))
    }
}
