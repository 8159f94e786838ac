//! The records of an FBX file, as both its text and its binary form have them.

use std::borrow::Cow;
use std::io::Read;

use crate::load::archive::Allowance;
use crate::load::text::{self, quoted};
use crate::{Error, Result};

#[derive(Default)]
pub(super) struct Record<'a> {
    pub name: &'a [u8],
    pub values: Vec<Value<'a>>,
    pub children: Vec<Record<'a>>,
}

pub(super) enum Value<'a> {
    Integer(i64),
    Real(f64),
    Text(&'a [u8]),
    /// Most of a file is arrays, and many are never drawn, so they are decoded when they are asked for.
    TextArray(&'a [u8]),
    BinaryArray(Box<Array<'a>>),
}

pub(super) struct Array<'a> {
    /// The letter of its elements' type.
    pub kind: u8,
    pub count: usize,
    pub bytes: &'a [u8],
    pub is_big_endian: bool,
    /// Set if it is deflated.
    pub allowance: Option<Allowance>,
    pub offset: usize,
}

/// The size of a number of the type that has this letter.
pub(super) fn size_of(kind: u8) -> Option<usize> {
    match kind.to_ascii_uppercase() {
        b'B' | b'C' | b'Z' => Some(1),
        b'Y' => Some(2),
        b'I' | b'F' => Some(4),
        b'L' | b'D' => Some(8),
        _ => None,
    }
}

/// `bytes` must have the size of that `kind`.
#[inline]
pub(super) fn decode(kind: u8, bytes: &[u8], is_big_endian: bool) -> Value<'static> {
    let mut whole = [0; 8];
    whole[..bytes.len()].copy_from_slice(bytes);
    if is_big_endian {
        whole[..bytes.len()].reverse();
    }
    let (bits, unused) = (u64::from_le_bytes(whole), 64 - 8 * bytes.len());
    match kind.to_ascii_uppercase() {
        b'F' => Value::Real(f32::from_bits(bits as u32).into()),
        b'D' => Value::Real(f64::from_bits(bits)),
        _ => Value::Integer((bits << unused).cast_signed() >> unused),
    }
}

impl Array<'_> {
    fn numbers(&self) -> Result<Vec<f64>> {
        let size = size_of(self.kind).unwrap_or(1);
        let mut bytes = Cow::Borrowed(self.bytes);
        if let Some(allowance) = &self.allowance {
            // An element of one byte takes eight here.
            allowance.spend(self.count as u64 * size.max(4) as u64)?;
            let mut unpacked: Vec<u8> = Vec::new();
            let mut inflated =
                flate2::bufread::ZlibDecoder::new(self.bytes).take((self.count * size) as u64);
            inflated
                .read_to_end(&mut unpacked)
                .map_err(|it| Error::new(format!("it is damaged: {it}")))?;
            bytes = unpacked.into();
        }
        if bytes.len() < self.count * size {
            return Err(Error::new(format!("it lacks some of its {} numbers", self.count)));
        }
        let numbers = bytes.chunks_exact(size).take(self.count);
        Ok(numbers.filter_map(|it| decode(self.kind, it, self.is_big_endian).number()).collect())
    }
}

impl<'a> Value<'a> {
    /// A letter among numbers, as in the keys of FBX 6, counts as its code.
    pub fn number(&self) -> Option<f64> {
        match *self {
            Self::Integer(it) => Some(it as f64),
            Self::Real(it) => Some(it),
            Self::Text(&[letter]) => Some(letter.into()),
            _ => None,
        }
    }

    pub fn bytes(&self) -> Option<&'a [u8]> {
        if let Self::Text(bytes) = self { Some(bytes) } else { None }
    }
}

/// A string of the file. Its text form spells a quote as XML does.
pub(super) fn string_of(bytes: &[u8]) -> String {
    text::decode_words(bytes).replace("&quot;", "\"")
}

impl<'a> Record<'a> {
    pub fn all(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.children.iter().filter(move |it| it.name == name.as_bytes())
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|it| it.name == name.as_bytes())
    }

    /// One of its values, or nothing if that is no string.
    pub fn bytes(&self, at: usize) -> &'a [u8] {
        self.values.get(at).and_then(Value::bytes).unwrap_or_default()
    }

    /// The first value of a child.
    pub fn bytes_of(&self, child: &str) -> &'a [u8] {
        self.child(child).map_or(&[], |it| it.bytes(0))
    }

    pub fn number_of(&self, child: &str) -> Option<f64> {
        self.child(child)?.values.first()?.number()
    }

    /// All the numbers of a child, which are none if there is no such child.
    pub fn numbers_of(&self, child: &str) -> Result<Vec<f64>> {
        let numbers = match self.child(child).map_or(&[][..], |it| &it.values) {
            [Value::BinaryArray(array)] => array.numbers().map_err(|it| it.at_offset(array.offset)),
            [Value::TextArray(list)] => numbers_in(list),
            values => Ok(values.iter().filter_map(Value::number).collect()),
        };
        numbers.map_err(|error| error.within(child))
    }
}

fn numbers_in(list: &[u8]) -> Result<Vec<f64>> {
    let list = String::from_utf8_lossy(list);
    let lines = list.lines().filter_map(|it| it.split(';').next());
    let words = lines.flat_map(|it| it.split([',', ' ', '\t', '\r', ':']));
    let number = |word: &str| {
        text::number(word)
            .map(|it| it.0)
            .ok_or_else(|| Error::new(format!("{} is not a number", quoted(word))))
    };
    words.filter(|it| !["", "a"].contains(it)).map(number).collect()
}
