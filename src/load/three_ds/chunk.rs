//! The chunks of a 3DS file. Each has a number, a length, some data and then chunks of its own.

use glam::DVec3;

use crate::load::text::decode_path;
use crate::{Error, Result};

/// What is still to be read of a chunk.
#[derive(Clone, Copy)]
pub(super) struct Chunk<'a> {
    pub id: u16,
    bytes: &'a [u8],
    /// Of those, in the file.
    offset: usize,
}

impl<'a> Chunk<'a> {
    /// The one that is the whole file. What follows it is padding.
    pub fn main(bytes: &'a [u8]) -> Result<Self> {
        Self { id: 0, bytes, offset: 0 }.next_child()
    }

    pub fn fault(self, cause: impl std::fmt::Display) -> Error {
        Error::new(cause).at_offset(self.offset)
    }

    pub fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        let cause =
            || format!("chunk {:04X} is too short, so the file is damaged or truncated", self.id);
        let bytes = self.bytes.get(..length).ok_or_else(|| self.fault(cause()))?;
        (self.bytes, self.offset) = (&self.bytes[length..], self.offset + length);
        Ok(bytes)
    }

    pub fn short(&mut self) -> Result<u16> {
        Ok(self.shorts(1)?[0] as u16)
    }

    pub fn shorts(&mut self, count: usize) -> Result<Vec<u32>> {
        Ok(self
            .take(2 * count)?
            .as_chunks()
            .0
            .iter()
            .map(|it| u16::from_le_bytes(*it).into())
            .collect())
    }

    pub fn words(&mut self, count: usize) -> Result<Vec<u32>> {
        Ok(self.take(4 * count)?.as_chunks().0.iter().map(|it| u32::from_le_bytes(*it)).collect())
    }

    pub fn floats(&mut self, count: usize) -> Result<Vec<f64>> {
        Ok(self.words(count)?.into_iter().map(|it| f32::from_bits(it).into()).collect())
    }

    pub fn vector(&mut self) -> Result<DVec3> {
        Ok(DVec3::from_slice(&self.floats(3)?))
    }

    pub fn string(&mut self) -> Result<String> {
        let length = memchr::memchr(0, self.bytes).unwrap_or(self.bytes.len());
        let string = decode_path(self.take(length)?);
        self.take(self.bytes.len().min(1)).map(|_| string)
    }

    fn next_child(&mut self) -> Result<Self> {
        let (id, length) = (self.short()?, self.words(1)?[0] as usize);
        let offset = self.offset;
        match length.checked_sub(6).filter(|it| *it <= self.bytes.len()) {
            Some(length) => Ok(Self { id, offset, bytes: self.take(length)? }),
            None => Err(self.fault(format!(
                "the file is damaged or truncated: chunk {id:04X} cannot have {length} bytes"
            ))),
        }
    }

    /// The rest of it, as chunks.
    pub fn children(mut self) -> Result<Children<'a>> {
        let mut children: Vec<Self> = Vec::new();
        while self.bytes.len() >= 6 {
            children.push(self.next_child()?);
        }
        Ok(Children(children))
    }
}

#[derive(Default)]
pub(super) struct Children<'a>(pub Vec<Chunk<'a>>);

impl<'a> Children<'a> {
    pub fn all(&self, id: u16) -> impl Iterator<Item = Chunk<'a>> {
        self.0.iter().copied().filter(move |it| it.id == id)
    }

    /// Applies `read` to the first with that `id`, if there is one.
    pub fn read<T>(
        &self,
        id: u16,
        read: impl FnOnce(&mut Chunk<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.all(id).next().map(|mut it| read(&mut it)).transpose()
    }

    /// The children of the first with that `id`, which are none if there is none.
    pub fn within(&self, id: u16) -> Result<Self> {
        Ok(self.read(id, |it| it.children())?.unwrap_or_default())
    }

    pub fn float(&self, id: u16) -> Result<Option<f64>> {
        self.read(id, |it| Ok(it.floats(1)?[0]))
    }
}
