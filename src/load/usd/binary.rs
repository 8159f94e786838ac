//! Checks the counts in a binary layer. openusd allocates whatever they ask for, and a failed
//! allocation would end the process.

use std::io::Cursor;

use foldhash::HashSet;
use openusd::usdc::CrateFile;

use crate::error::bail;
use crate::limits::{MAX_NESTING, MAX_UNPACKED_BYTES, MAX_UNPACKED_BYTES_A_BYTE};
use crate::{Error, Result};

pub(super) const MARK: &[u8] = b"PXR-USDC";

/// A value's word has these flags, then its type, and in its low 48 bits its offset.
const IS_ARRAY: u64 = 1 << 63;
const IS_INLINE: u64 = 1 << 62;
const IS_PACKED: u64 = 1 << 61;

/// Each section, with how many counts it starts with and how many packed blocks follow those.
const SECTIONS: [(&[u8], usize, usize); 6] = [
    (b"TOKENS", 2, 1),
    (b"STRINGS", 1, 0),
    (b"FIELDS", 1, 2),
    (b"FIELDSETS", 1, 1),
    (b"PATHS", 2, 3),
    (b"SPECS", 1, 3),
];

struct Checker<'a> {
    bytes: &'a [u8],
    at: usize,
    /// The second number of the file's version.
    version: u8,
    /// The values that are done. Equal values are stored once.
    seen: HashSet<u64>,
}

pub(super) fn check(bytes: &[u8]) -> Result<()> {
    let version = bytes.get(9).copied().unwrap_or(u8::MAX);
    if version < 4 {
        bail!(Unsupported, "its binary form is from before 2018; save it again with usdcat");
    }
    let mut checker = Checker { bytes, at: 16, version, seen: HashSet::default() };
    checker.sections().map_err(|error| error.at_offset(checker.at.min(bytes.len())))?;
    let file = CrateFile::open(Cursor::new(bytes))
        .map_err(|it| Error::new(format!("it is damaged: {it:#}")))?;
    let checked = file.fields.iter().try_for_each(|field| checker.value(field.value_rep.0, 0));
    checked.map_err(|error| error.at_offset(checker.at.min(bytes.len())))
}

impl Checker<'_> {
    fn take(&mut self, length: usize) -> Result<&[u8]> {
        let Some(bytes) = self.bytes.get(self.at..).and_then(|it| it.get(..length)) else {
            bail!("the file is damaged or truncated")
        };
        self.at += length;
        Ok(bytes)
    }

    fn number(&mut self, size: usize) -> Result<usize> {
        let number =
            self.take(size)?.iter().rev().fold(0, |sum: u64, it| sum << 8 | u64::from(*it));
        Ok(number as usize)
    }

    /// Passes a count and so many items of `size` bytes.
    fn list(&mut self, size: usize) -> Result<()> {
        self.number(8).and_then(|count| self.take(count.saturating_mul(size)).map(drop))
    }

    /// Fails if so many packed items could not be meant.
    fn check_packed(&self, count: usize) -> Result<()> {
        if count as u64
            > (MAX_UNPACKED_BYTES + MAX_UNPACKED_BYTES_A_BYTE * self.bytes.len() as u64) / 16
        {
            bail!(Limit, "it declares {count} packed items, which is past the limit for its size");
        }
        Ok(())
    }

    fn sections(&mut self) -> Result<()> {
        self.at = self.number(8)?;
        for _ in 0..self.number(8)? {
            let name = self.take(16)?.split(|it| *it == 0).next().unwrap_or_default();
            let shape = SECTIONS.iter().find(|it| it.0 == name).map_or((0, 0), |it| (it.1, it.2));
            let (start, next) = (self.number(8)?, self.at + 8);
            self.at = start;
            (0..shape.0).try_for_each(|_| self.number(8).and_then(|it| self.check_packed(it)))?;
            (0..shape.1).try_for_each(|_| self.list(1))?;
            self.at = next;
        }
        Ok(())
    }

    /// Passes a step to a value's word, and that word, and checks the value.
    fn inner_value(&mut self, depth: usize) -> Result<()> {
        self.at = self.at.wrapping_add(self.number(8)?);
        self.word(depth)
    }

    fn word(&mut self, depth: usize) -> Result<()> {
        let (word, after) = (self.number(8)? as u64, self.at);
        self.value(word, depth + 1).map(|()| self.at = after)
    }

    fn dictionary(&mut self, depth: usize) -> Result<()> {
        (0..self.number(8)?)
            .try_for_each(|_| self.take(4).map(drop).and_then(|()| self.inner_value(depth)))
    }

    /// The up to six lists that add to and take from a weaker layer's.
    fn edits(&mut self, mut item: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        for _ in 0..(self.number(1)? & 0x7e).count_ones() {
            (0..self.number(8)?).try_for_each(|_| item(self))?;
        }
        Ok(())
    }

    fn value(&mut self, word: u64, depth: usize) -> Result<()> {
        let (kind, offset) =
            ((word >> 48) as u8, usize::try_from(word & ((1 << 48) - 1)).unwrap_or(usize::MAX));
        if depth > MAX_NESTING {
            bail!("a value lies within itself, so the file is damaged");
        }
        let is_empty = word & IS_ARRAY != 0 && offset == 0;
        if is_empty
            || word & (IS_INLINE | IS_ARRAY) == IS_INLINE && kind <= 31
            || self.seen.contains(&word)
        {
            return Ok(());
        }
        self.at = offset;
        let skip = |size: usize| move |it: &mut Self| it.take(size).map(drop);
        match kind {
            ..=30 | 56 | 57 if word & IS_ARRAY != 0 => self.array(kind, word & IS_PACKED != 0),
            31 => self.dictionary(depth),
            32..=34 | 36 | 38 | 54 => self.edits(skip(4)),
            37 | 39 => self.edits(skip(8)),
            35 => self.edits(|it| skip(24)(it).and_then(|()| it.dictionary(depth))),
            55 => self.edits(skip(if self.version >= 8 { 24 } else { 8 })),
            40 | 41 | 50 => self.list(4),
            45 | 58 => self.list(8),
            48 => self.array(9, word & IS_PACKED != 0),
            49 => self.list(16),
            46 => {
                self.inner_value(depth)?;
                self.at = self.at.wrapping_add(self.number(8)?);
                (0..self.number(8)?).try_for_each(|_| self.word(depth))
            }
            _ => Ok(()),
        }?;
        self.seen.insert(word);
        Ok(())
    }

    fn array(&mut self, kind: u8, is_packed: bool) -> Result<()> {
        /// The bytes of an element of each type.
        const SIZES: [usize; 31] = [
            1, 1, 1, 4, 4, 8, 8, 2, 4, 8, 4, 4, 4, 32, 72, 128, 32, 16, 8, 16, 8, 4, 8, 24, 12, 6,
            12, 32, 16, 8, 16,
        ];
        let size = SIZES.get(usize::from(kind)).copied().unwrap_or(4);
        // openusd reads lists of strings so in every version.
        if [10, 12, 57].contains(&kind) {
            return if self.version < 7 { Ok(()) } else { self.list(size) };
        }
        self.take(if self.version < 5 { 4 } else { 0 })?;
        let count = self.number(if self.version < 7 { 4 } else { 8 })?;
        let is_float = matches!(kind, 7..=9 | 56);
        if !is_packed
            || count < 4
            || !(is_float && self.version >= 6 || (3..=6).contains(&kind) && self.version >= 5)
        {
            return self.take(count.saturating_mul(size)).map(drop);
        }
        self.check_packed(count)?;
        // Floats may be packed as indices into a table.
        if is_float && self.take(1)? == b"t" {
            self.number(4).and_then(|count| self.take(count * size).map(drop))?;
        }
        self.list(1)
    }
}
