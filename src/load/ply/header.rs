//! A PLY file's header: its encoding, and the elements that follow with their properties.

use crate::error::bail;
use crate::load::text::{self, quoted};
use crate::{Error, Result};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Encoding {
    Text,
    LittleEndian,
    BigEndian,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Scalar {
    I8,
    U8,
    I16,
    U16,
    I32,
    U32,
    I64,
    U64,
    F32,
    F64,
}

impl Scalar {
    /// Of as many bytes as it has, with the lowest first.
    #[inline(always)]
    pub fn value_of(self, bytes: &[u8]) -> f64 {
        let bits = bytes.iter().rev().fold(0, |bits: u64, byte| bits << 8 | u64::from(*byte));
        match self {
            Self::I8 => (bits as i8).into(),
            Self::I16 => (bits as i16).into(),
            Self::I32 => (bits as i32).into(),
            Self::I64 => bits as i64 as f64,
            Self::U8 | Self::U16 | Self::U32 | Self::U64 => bits as f64,
            Self::F32 => f32::from_bits(bits as u32).into(),
            Self::F64 => f64::from_bits(bits),
        }
    }

    /// Its bytes in a binary file.
    pub fn size(self) -> usize {
        match self {
            Self::I8 | Self::U8 => 1,
            Self::I16 | Self::U16 => 2,
            Self::I32 | Self::U32 | Self::F32 => 4,
            Self::I64 | Self::U64 | Self::F64 => 8,
        }
    }

    fn parse(name: &str) -> Result<Self> {
        Ok(match name {
            "char" | "int8" => Self::I8,
            "uchar" | "uint8" => Self::U8,
            "short" | "int16" => Self::I16,
            "ushort" | "uint16" => Self::U16,
            "int" | "int32" => Self::I32,
            "uint" | "uint32" => Self::U32,
            "int64" => Self::I64,
            "uint64" => Self::U64,
            "float" | "float32" => Self::F32,
            "double" | "float64" => Self::F64,
            _ => bail!("{} is not a type of PLY property", quoted(name)),
        })
    }
}

pub(super) struct Property {
    /// In lower case.
    pub name: String,
    /// The type of a list's length; `None` for a single value.
    pub length: Option<Scalar>,
    pub scalar: Scalar,
}

pub(super) struct Element {
    pub name: String,
    pub count: usize,
    pub properties: Vec<Property>,
}

pub(super) struct Header {
    pub encoding: Encoding,
    pub elements: Vec<Element>,
    /// From MeshLab's `comment TextureFile`.
    pub textures: Vec<String>,
    /// Its length in lines and in bytes.
    pub lines: usize,
    pub length: usize,
}

/// Keywords as some programs spell them.
const TWO_WORDS: [(&str, &str); 5] = [
    ("binary little endian", "binary_little_endian"),
    ("binary big endian", "binary_big_endian"),
    (" unsigned ", " u"),
    (" vertex indices", " vertex_indices"),
    (" vertex index", " vertex_index"),
];

impl Header {
    pub fn parse(bytes: &[u8]) -> Result<Self> {
        let mut header = Self {
            encoding: Encoding::Text,
            elements: Vec::new(),
            textures: Vec::new(),
            lines: 0,
            length: 0,
        };
        loop {
            let rest = &bytes[header.length..];
            let end = memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len());
            // Only this line's ending is skipped: binary data may start with a byte that looks like
            // one.
            let is_cr_lf = rest[end..].starts_with(b"\r\n")
                && (header.lines == 0 || bytes[..header.length].ends_with(b"\n"));
            header.length += rest.len().min(end + 1 + usize::from(is_cr_lf));
            header.lines += 1;
            let line = text::decode_words(&rest[..end]);
            if ["end_header", "end header", "endheader"].contains(&&*line.trim().to_lowercase()) {
                return Ok(header);
            }
            if header.length == bytes.len() {
                return Err(Error::new("the file is truncated: its header has no `end_header`")
                    .at_line(header.lines));
            }
            header.read_line(line.trim()).map_err(|error| error.at_line(header.lines))?;
        }
    }

    fn read_line(&mut self, line: &str) -> Result<()> {
        let mend = |line: String, (apart, joined): &(&str, &str)| line.replace(apart, joined);
        let lowered = TWO_WORDS.iter().fold(line.to_lowercase(), mend);
        let (length, scalar, name) = match lowered.split_whitespace().collect::<Vec<&str>>()[..] {
            ["format", name, ..] => {
                self.encoding = match name {
                    "ascii" => Encoding::Text,
                    "binary_little_endian" => Encoding::LittleEndian,
                    "binary_big_endian" => Encoding::BigEndian,
                    _ => bail!("{} is not a PLY format", quoted(name)),
                };
                return Ok(());
            }
            ["element", name, count, ..] => {
                let Ok(count) = count.parse() else {
                    bail!("{} is not a count of elements", quoted(count))
                };
                self.elements.push(Element { name: name.into(), count, properties: Vec::new() });
                return Ok(());
            }
            ["comment", "texturefile", ..] => {
                self.textures.extend(line.splitn(3, char::is_whitespace).nth(2).map(String::from));
                return Ok(());
            }
            ["property", "list", length, scalar, name, ..] => {
                (Some(Scalar::parse(length)?), scalar, name)
            }
            ["property", scalar, name, ..] => (None, scalar, name),
            ["element" | "property" | "format", ..] => {
                bail!("{} lacks some of its words", quoted(line))
            }
            // Comments, with or without their keyword.
            _ => return Ok(()),
        };
        let Some(element) = self.elements.last_mut() else {
            bail!("a property comes before any element")
        };
        // Blender declares the faces' list even when it writes no faces, and no `element face`.
        if element.name == "vertex" && name == "vertex_indices" {
            return Ok(());
        }
        let is_binary = self.encoding != Encoding::Text;
        let scalar = match (Scalar::parse(scalar)?, name) {
            // A packed colour is read as raw bits, and a colour channel is never negative.
            (Scalar::F32 | Scalar::I32, "rgb" | "rgba") if is_binary => Scalar::U32,
            (Scalar::I8, "red" | "green" | "blue" | "alpha") => Scalar::U8,
            (scalar, _) => scalar,
        };
        element.properties.push(Property { name: name.into(), length, scalar });
        Ok(())
    }
}
