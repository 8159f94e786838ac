//! Parses the text form of FBX: `Name: value, value { records }`, where `;` starts a comment.

use memchr::{memchr, memchr2};

use super::tree::{Record, Value};
use crate::error::bail;
use crate::limits::MAX_NESTING;
use crate::load::text::{number, quoted};
use crate::{Error, Result};

struct Parser<'a> {
    rest: &'a [u8],
}

/// A record whose children are those at the file's top.
pub(super) fn parse(text: &[u8]) -> Result<Record<'_>> {
    let mut parser = Parser { rest: text.strip_prefix(b"\xef\xbb\xbf").unwrap_or(text) };
    let children = parser.records(0).map_err(|error: Error| {
        error.at_line(
            1 + memchr::memchr_iter(b'\n', &text[..text.len() - parser.rest.len()]).count(),
        )
    })?;
    Ok(Record { children, ..Record::default() })
}

impl<'a> Parser<'a> {
    fn take(&mut self, length: usize) -> &'a [u8] {
        self.rest.split_off(..length).unwrap_or_default()
    }

    /// The next byte that is no space, comma or comment.
    fn peek(&mut self) -> Option<u8> {
        loop {
            match *self.rest.first()? {
                b';' => self.take(memchr2(b'\n', b'\r', self.rest).unwrap_or(self.rest.len())),
                b',' | ..=b' ' => self.take(1),
                other => return Some(other),
            };
        }
    }

    /// The word that starts here, and whether a colon makes it a record's name.
    fn word(&self) -> (&'a [u8], bool) {
        let length = self.rest.iter().position(|it| *it <= b' ' || b",:;{}\"".contains(it));
        let (word, after) = self.rest.split_at(length.unwrap_or(self.rest.len()));
        (word, after.trim_ascii_start().starts_with(b":"))
    }

    /// What lies between the `open` byte that comes next and `close`.
    fn enclosed(&mut self, open: u8, close: u8) -> Result<&'a [u8]> {
        let start = memchr(open, self.rest).map(|it| it + 1);
        let Some((start, length)) =
            start.and_then(|it| Some((it, memchr(close, &self.rest[it..])?)))
        else {
            bail!("the file is truncated");
        };
        Ok(&self.take(start + length + 1)[start..start + length])
    }

    fn records(&mut self, depth: usize) -> Result<Vec<Record<'a>>> {
        if depth > MAX_NESTING {
            bail!(
                Limit,
                "its records are nested too deeply, and the limit is {MAX_NESTING} levels"
            );
        }
        let mut records: Vec<Record> = Vec::new();
        loop {
            match (self.peek(), self.word()) {
                (None, _) if depth == 0 => return Ok(records),
                (None, _) => bail!("the file is truncated"),
                (Some(b'}'), _) if depth > 0 => {
                    self.take(1);
                    return Ok(records);
                }
                (_, (name, true)) => {
                    self.take(memchr(b':', self.rest).unwrap_or(0) + 1);
                    records.push(self.record(name, depth)?);
                }
                (_, (word, false)) => {
                    let found = String::from_utf8_lossy(&self.rest[..word.len().max(1)]);
                    bail!("expected a name and a colon, and found {}", quoted(&found))
                }
            }
        }
    }

    fn record(&mut self, name: &'a [u8], depth: usize) -> Result<Record<'a>> {
        let mut record = Record { name, ..Record::default() };
        loop {
            let value = match (self.peek(), self.word()) {
                (Some(b'"'), _) => Value::Text(self.enclosed(b'"', b'"')?),
                (Some(b'*'), _) => Value::TextArray(self.enclosed(b'{', b'}')?),
                (Some(b'{'), _) => {
                    self.take(1);
                    return Ok(Record { children: self.records(depth + 1)?, ..record });
                }
                (_, ([], _) | (_, true)) => return Ok(record),
                (_, (word, false)) => value_of(self.take(word.len())),
            };
            record.values.push(value);
        }
    }
}

fn value_of(word: &[u8]) -> Value<'_> {
    let text = str::from_utf8(word).unwrap_or_default();
    let real = || number(text).map(|it| Value::Real(it.0));
    text.parse().ok().map(Value::Integer).or_else(real).unwrap_or(Value::Text(word))
}
