//! The numbers after a PLY header, one record at a time.

use std::str::SplitWhitespace;

use super::header::{Element, Scalar};
use crate::error::bail;
use crate::load::stream::{Stream, WINDOW};
use crate::load::text::{self, Lines, quoted};
use crate::{Error, Result};

pub(super) trait Body {
    /// `None` at the end of the file.
    fn number(&mut self, scalar: Scalar) -> Result<Option<f64>>;
    fn end_record(&mut self, element: &Element) -> Result<()>;
    /// How many lines of text had more numbers than their record.
    fn long_lines(&self) -> usize {
        0
    }
    /// Adds the current line or byte offset to `error`.
    fn locate(&self, error: Error) -> Error;
    fn remaining(&self) -> usize;
    fn check_end(&self) -> Result<()> {
        Ok(())
    }
    /// What to say once every declared record has been read.
    fn warning(&mut self) -> Result<Option<Error>>;
    /// Goes back to the first record.
    fn rewind(&mut self);
    /// Hands a window of the bytes to `read`, unless they are text. That returns how many records it
    /// has taken and their length in bytes, and this the former.
    fn read_many(&mut self, _read: impl FnOnce(Window) -> (usize, usize)) -> Result<usize> {
        Ok(0)
    }

    /// Reads one record: a value for each single property into `values`, and the items of each
    /// list into `lists`, by the property's index. Returns false if the file ends first.
    #[inline]
    fn record(
        &mut self,
        element: &Element,
        values: &mut [f64],
        lists: &mut [Vec<f64>],
    ) -> Result<bool> {
        for ((property, value), list) in element.properties.iter().zip(values).zip(lists) {
            let Some(first) = self.number(property.length.unwrap_or(property.scalar))? else {
                return Ok(false);
            };
            *value = first;
            if property.length.is_some() {
                if first < 0.0 || first != first as u64 as f64 {
                    bail!("{first} is not the length of a list");
                }
                list.clear();
                for _ in 0..first as u64 {
                    let Some(item) = self.number(property.scalar)? else { return Ok(false) };
                    list.push(item);
                }
            }
        }
        self.end_record(element).map(|()| true)
    }
}

const LEFT_OVER: &str = "there is more data than the header declares, and it was not read";

/// Some bytes of a binary body, from the start of a record.
#[derive(Clone, Copy)]
pub(super) struct Window<'a> {
    pub bytes: &'a [u8],
    pub is_big_endian: bool,
}

pub(super) struct Binary<const IS_BIG_ENDIAN: bool> {
    pub stream: Stream,
    /// Where the first record starts.
    pub start: usize,
}

impl<const IS_BIG_ENDIAN: bool> Binary<IS_BIG_ENDIAN> {
    #[inline]
    fn take<const N: usize>(&mut self) -> Result<Option<[u8; N]>> {
        let Some(&(mut bytes)) = self.stream.peek(N)?.first_chunk::<N>() else { return Ok(None) };
        self.stream.pass(N);
        if IS_BIG_ENDIAN {
            bytes.reverse();
        }
        Ok(Some(bytes))
    }
}

impl<const IS_BIG_ENDIAN: bool> Body for Binary<IS_BIG_ENDIAN> {
    #[inline]
    fn number(&mut self, scalar: Scalar) -> Result<Option<f64>> {
        Ok(match scalar.size() {
            1 => self.take::<1>()?.map(|it| scalar.value_of(&it)),
            2 => self.take::<2>()?.map(|it| scalar.value_of(&it)),
            4 => self.take::<4>()?.map(|it| scalar.value_of(&it)),
            _ => self.take::<8>()?.map(|it| scalar.value_of(&it)),
        })
    }

    fn end_record(&mut self, _: &Element) -> Result<()> {
        Ok(())
    }

    fn locate(&self, error: Error) -> Error {
        error.at_offset(self.stream.offset())
    }

    fn remaining(&self) -> usize {
        self.stream.length - self.stream.offset()
    }

    fn warning(&mut self) -> Result<Option<Error>> {
        let warning = self.locate(Error::new(LEFT_OVER));
        Ok(self
            .stream
            .has_any(|byte| *byte != 0 && !byte.is_ascii_whitespace())?
            .then_some(warning))
    }

    fn rewind(&mut self) {
        self.stream.move_to(self.start);
    }

    fn read_many(&mut self, read: impl FnOnce(Window) -> (usize, usize)) -> Result<usize> {
        let bytes = self.stream.peek(1)?;
        let bytes = &bytes[..bytes.len().min(WINDOW)];
        let (records, length) = read(Window { bytes, is_big_endian: IS_BIG_ENDIAN });
        self.stream.pass(length);
        Ok(records)
    }
}

pub(super) struct Text<'a> {
    text: &'a str,
    lines: Lines<'a>,
    words: SplitWhitespace<'a>,
    header_lines: usize,
    line: usize,
    first_comma: Option<usize>,
    /// Where the record started, or zero between records.
    first_line: usize,
    long_lines: usize,
}

impl<'a> Text<'a> {
    pub fn new(text: &'a str, header_lines: usize) -> Self {
        Self {
            text,
            lines: Lines::new(text),
            words: "".split_whitespace(),
            header_lines,
            line: header_lines,
            first_comma: None,
            first_line: 0,
            long_lines: 0,
        }
    }
}

impl Body for Text<'_> {
    fn number(&mut self, _: Scalar) -> Result<Option<f64>> {
        let word = loop {
            match self.words.next() {
                Some(word) if word != "comment" => break word,
                _ => {
                    let Some((line, text)) = self.lines.next() else { return Ok(None) };
                    (self.line, self.words) = (self.header_lines + line, text.split_whitespace());
                }
            }
        };
        let Some((number, has_comma)) = text::number(word) else {
            bail!("{} is not a number", quoted(word))
        };
        if self.first_line == 0 {
            self.first_line = self.line;
        }
        self.first_comma = self.first_comma.or(has_comma.then_some(self.line));
        Ok(Some(number))
    }

    fn end_record(&mut self, element: &Element) -> Result<()> {
        let is_long = self.words.next().is_some_and(|it| text::number(it).is_some());
        self.words = "".split_whitespace();
        // A record that ran on into the next line, and ends inside it, has lost its place.
        if is_long && self.line != self.first_line {
            bail!(
                "a line has fewer numbers than the header gives a {}, so a count or a property there is wrong",
                element.name
            );
        }
        self.long_lines += usize::from(is_long);
        self.first_line = 0;
        Ok(())
    }

    fn long_lines(&self) -> usize {
        self.long_lines
    }

    fn locate(&self, error: Error) -> Error {
        error.at_line(self.line)
    }

    fn remaining(&self) -> usize {
        self.lines.rest().len()
    }

    fn check_end(&self) -> Result<()> {
        // With a wrong count, faces pass for vertices that have extra numbers, or the reverse.
        if self.long_lines > 0 && !self.lines.rest().trim().is_empty() {
            bail!(
                "{} lines have more numbers than the header gives them, and more lines follow than \
                 it declares, so a count there is wrong",
                self.long_lines
            );
        }
        Ok(())
    }

    fn rewind(&mut self) {
        *self = Self::new(self.text, self.header_lines);
    }

    fn warning(&mut self) -> Result<Option<Error>> {
        let left_over = (!self.lines.rest().trim().is_empty())
            .then(|| Error::new(LEFT_OVER).at_line(self.line + 1));
        Ok(left_over
            .or(self.first_comma.map(|line| Error::new(text::DECIMAL_COMMAS).at_line(line))))
    }
}
