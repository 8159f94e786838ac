//! Parses the binary form of FBX, in either byte order.

use super::tree::{Array, Record, Value, decode, size_of};
use crate::error::bail;
use crate::limits::MAX_NESTING;
use crate::load::archive::Allowance;
use crate::{Error, Result};

pub(super) const MARK: &[u8] = b"Kaydara FBX Binary";

struct Parser<'a> {
    bytes: &'a [u8],
    at: usize,
    is_big_endian: bool,
    /// Of a record's offsets and counts.
    width: usize,
    allowance: Allowance,
}

/// The file's version, and a record whose children are those at its top.
pub(super) fn parse(bytes: &[u8], allowance: Allowance) -> Result<(u32, Record<'_>)> {
    let is_big_endian = bytes.get(22).is_some_and(|it| *it != 0);
    let mut parser = Parser { bytes, at: 23.min(bytes.len()), is_big_endian, width: 4, allowance };
    let mut read = || {
        let version = parser.unsigned(4)? as u32;
        parser.width = if version >= 7500 { 8 } else { 4 };
        Ok((version, Record { children: parser.records(bytes.len(), 0)?, ..Record::default() }))
    };
    read().map_err(|error: Error| error.at_offset(parser.at))
}

impl<'a> Parser<'a> {
    fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        let Some(bytes) = self.bytes[self.at..].get(..length) else {
            bail!("the file is truncated")
        };
        self.at += length;
        Ok(bytes)
    }

    fn unsigned(&mut self, size: usize) -> Result<usize> {
        let (bytes, add) = (self.take(size)?.iter(), |sum: u64, it: &u8| sum << 8 | u64::from(*it));
        let number = if self.is_big_endian { bytes.fold(0, add) } else { bytes.rev().fold(0, add) };
        Ok(number.try_into().unwrap_or(usize::MAX))
    }

    /// The records from here to `end`, or to one of zeros.
    fn records(&mut self, end: usize, depth: usize) -> Result<Vec<Record<'a>>> {
        if depth > MAX_NESTING {
            bail!(
                Limit,
                "its records are nested too deeply, and the limit is {MAX_NESTING} levels"
            );
        }
        let mut records: Vec<Record> = Vec::new();
        while self.at < end {
            let own_end = self.unsigned(self.width)?;
            if own_end == 0 {
                break;
            }
            let (count, length) = (self.unsigned(self.width)?, self.unsigned(self.width)?);
            let name = self.unsigned(1).and_then(|it| self.take(it))?;
            let values_end = self.at.saturating_add(length);
            if own_end > self.bytes.len() {
                bail!("the file is truncated: a record ends at byte {own_end}");
            }
            if values_end > own_end || own_end > end {
                bail!("a record does not fit into the one around it");
            }
            let mut values: Vec<Value> = Vec::with_capacity(count.min(length / 2));
            while values.len() < count && self.at < values_end {
                values.push(self.value()?);
            }
            self.at = values_end;
            records.push(Record { name, values, children: self.records(own_end, depth + 1)? });
            self.at = own_end;
        }
        Ok(records)
    }

    fn value(&mut self) -> Result<Value<'a>> {
        let (offset, kind, is_big_endian) = (self.at, self.take(1)?[0], self.is_big_endian);
        Ok(match size_of(kind) {
            Some(size) if kind.is_ascii_uppercase() => {
                decode(kind, self.take(size)?, is_big_endian)
            }
            Some(_) => {
                let (count, encoding) = (self.unsigned(4)?, self.unsigned(4)?);
                let bytes = self.unsigned(4).and_then(|it| self.take(it))?;
                let allowance = (encoding != 0).then(|| self.allowance.clone());
                Value::BinaryArray(Box::new(Array {
                    kind,
                    count,
                    bytes,
                    is_big_endian,
                    allowance,
                    offset,
                }))
            }
            None if b"SR".contains(&kind) => {
                Value::Text(self.unsigned(4).and_then(|it| self.take(it))?)
            }
            None => bail!("{kind} is not the type of a value"),
        })
    }
}
