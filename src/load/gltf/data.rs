//! A glTF document's buffers, and the arrays of numbers that accessors make of them.

use std::collections::BTreeMap;
use std::ops::{Deref, Range};
use std::path::PathBuf;
use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_PAD_INDIFFERENT;
use foldhash::HashMap;
use rayon::prelude::*;

use super::schema::{Accessor, BufferView, DOUBLE, Document, Sparse, entry};
use crate::error::bail;
use crate::load::Folder;
use crate::{Error, Result};

#[derive(Default)]
pub(in crate::load) struct Data {
    pub document: Document,
    /// A buffer that cannot be read is only a failure once something needs it.
    buffers: Vec<Result<Bytes>>,
    pub buffer_bytes: usize,
}

/// A range of a file's bytes. The file is shared by everything that refers to it.
#[derive(Clone)]
pub(in crate::load) struct Bytes {
    file: Arc<Vec<u8>>,
    range: Range<usize>,
}

impl Bytes {
    /// The range must lie within these bytes.
    pub fn part(&self, offset: usize, length: usize) -> Self {
        let start = self.range.start + offset;
        Self { file: self.file.clone(), range: start..start + length }
    }
}

impl From<Vec<u8>> for Bytes {
    fn from(file: Vec<u8>) -> Self {
        Self { range: 0..file.len(), file: Arc::new(file) }
    }
}

impl Deref for Bytes {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.file[self.range.clone()]
    }
}

/// An accessor with no data is all zeros. Its count may be up to this, or up to the buffers' size
/// in bytes if that is more.
pub(super) const MOST_ZEROS: usize = 1 << 20;

/// The same for every URI that leads to one file, however it is spelled.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Identity<'a> {
    File(PathBuf),
    Other(&'a str),
}

pub(super) fn identity<'a>(folder: Folder, uri: &'a str) -> Identity<'a> {
    let file = (!uri.starts_with("data:")).then(|| folder.canonical(&find(folder, uri)?));
    file.flatten().map_or(Identity::Other(uri), Identity::File)
}

pub(super) fn find(folder: Folder, uri: &str) -> Option<PathBuf> {
    folder
        .find(&percent_encoding::percent_decode_str(uri).decode_utf8_lossy())
        .or_else(|| folder.find(uri))
}

/// The bytes that a URI stands for: its own, or those of a file beside the model.
pub(super) fn resolve(folder: Folder, uri: &str) -> Result<Vec<u8>> {
    let decoded = |text: &str| -> Vec<u8> { percent_encoding::percent_decode_str(text).collect() };
    match uri.strip_prefix("data:").and_then(|it| it.split_once(',')) {
        Some((kind, text)) if kind.ends_with(";base64") => {
            let mut letters = decoded(text);
            letters.retain(|letter| !letter.is_ascii_whitespace());
            STANDARD_PAD_INDIFFERENT
                .decode(letters)
                .map_err(|cause| Error::new(format!("its base64 data is damaged: {cause}")))
        }
        Some((_, text)) => Ok(decoded(text)),
        None => {
            let name = String::from_utf8_lossy(&decoded(uri)).into_owned();
            match find(folder, uri) {
                Some(path) => folder.read(&path),
                None if uri.contains("://") => bail!("{name} is a URL, and samepix fetches none"),
                None => bail!("{name} was not found"),
            }
        }
    }
}

/// The size in bytes of a type of component, and its largest value if it may be normalised.
pub(super) fn component(kind: u32) -> Result<(usize, f64)> {
    Ok(match kind {
        5120 => (1, 127.0),
        5121 => (1, 255.0),
        5122 => (2, 32_767.0),
        5123 => (2, 65_535.0),
        5125 | 5126 => (4, 1.0),
        DOUBLE => (8, 1.0),
        _ => bail!("{kind} is not a type of component"),
    })
}

/// From an accessor's stored numbers to their values.
fn scaling<const N: usize>(accessor: &Accessor) -> Result<impl Fn([f64; N]) -> [f64; N] + Sync> {
    let (full, is_normalized) = (component(accessor.component_type)?.1, accessor.normalized);
    Ok(move |raw: [f64; N]| if is_normalized { raw.map(|it| (it / full).max(-1.0)) } else { raw })
}

#[inline]
fn number(kind: u32, bytes: &[u8]) -> f64 {
    match (kind, bytes) {
        (5120, &[a]) => a.cast_signed().into(),
        (_, &[a]) => a.into(),
        (5122, &[a, b]) => i16::from_le_bytes([a, b]).into(),
        (_, &[a, b]) => u16::from_le_bytes([a, b]).into(),
        (5125, &[a, b, c, d]) => u32::from_le_bytes([a, b, c, d]).into(),
        (_, &[a, b, c, d]) => f32::from_le_bytes([a, b, c, d]).into(),
        _ => bytes.try_into().map_or(0.0, f64::from_le_bytes),
    }
}

impl Data {
    /// `chunk` is a GLB file's own buffer.
    pub fn new(document: Document, folder: Folder, chunk: Option<&Bytes>) -> Self {
        let (mut files, mut buffer_bytes): (HashMap<Identity, Result<Bytes>>, usize) =
            (HashMap::default(), chunk.map_or(0, |it| it.len()));
        let buffers = document.buffers.iter().enumerate().map(|(index, buffer)| {
            let bytes: Bytes = match (&buffer.uri, chunk) {
                (Some(uri), _) => {
                    let read = || {
                        resolve(folder, uri).inspect(|it| buffer_bytes += it.len()).map(Bytes::from)
                    };
                    files
                        .entry(identity(folder, uri))
                        .or_insert_with(read)
                        .clone()
                        .map_err(|it| it.within(format!("buffer {index}")))?
                }
                (None, Some(chunk)) if index == 0 => chunk.clone(),
                (None, _) => bail!("buffer {index} has no data"),
            };
            if bytes.len() < buffer.byte_length {
                bail!(
                    "buffer {index} is truncated: it has {} of its {} bytes",
                    bytes.len(),
                    buffer.byte_length
                );
            }
            Ok(bytes)
        });
        let buffers: Vec<Result<Bytes>> = buffers.collect();
        Self { document, buffers, buffer_bytes }
    }

    /// Makes a buffer of `bytes`, and returns a view of all of it.
    pub fn add_buffer(&mut self, bytes: Vec<u8>, byte_stride: Option<usize>) -> BufferView {
        let (buffer, byte_length) = (self.buffers.len(), bytes.len());
        self.buffer_bytes += byte_length;
        self.buffers.push(Ok(bytes.into()));
        BufferView {
            buffer,
            byte_offset: 0,
            byte_length,
            byte_stride,
            extensions: Default::default(),
        }
    }

    /// Part of a buffer, or `None` if the buffer is too short.
    pub fn span(&self, buffer: usize, offset: usize, length: usize) -> Result<Option<&[u8]>> {
        let buffer = entry(&self.buffers, buffer, "buffer")?.as_ref().map_err(Error::clone)?;
        Ok(buffer.get(offset..).and_then(|rest| rest.get(..length)))
    }

    pub fn view(&self, index: usize) -> Result<&[u8]> {
        let view = entry(&self.document.buffer_views, index, "buffer view")?;
        self.span(view.buffer, view.byte_offset, view.byte_length)?.ok_or_else(|| {
            Error::new(format!(
                "buffer view {index} reaches past the end of buffer {}",
                view.buffer
            ))
        })
    }

    /// As `view`, but the result shares ownership of the bytes.
    pub fn shared_view(&self, index: usize) -> Result<Bytes> {
        let (length, view) = (self.view(index)?.len(), &self.document.buffer_views[index]);
        Ok(self.buffers[view.buffer].clone()?.part(view.byte_offset, length))
    }

    pub fn width(&self, index: usize) -> Result<usize> {
        Ok(match entry(&self.document.accessors, index, "accessor")?.shape.as_str() {
            "SCALAR" => 1,
            "VEC2" => 2,
            "VEC3" => 3,
            "VEC4" => 4,
            "MAT4" => 16,
            other => {
                bail!("accessor {index} is of type {other}, which nothing that is drawn can use")
            }
        })
    }

    /// Reads an accessor whose elements have `N` components, and passes each through `convert`.
    pub fn read<const N: usize, T: Clone + Send>(
        &self,
        index: usize,
        convert: impl Fn([f64; N]) -> T + Sync,
    ) -> Result<Vec<T>> {
        self.read_some(index, None, convert)
    }

    /// As `read`, but only the elements that `picks` lists. With `picks`, the accessor must be one
    /// that has a [`Column`].
    pub fn read_some<const N: usize, T: Clone + Send>(
        &self,
        index: usize,
        picks: Option<&[u32]>,
        convert: impl Fn([f64; N]) -> T + Sync,
    ) -> Result<Vec<T>> {
        let accessor = self.accessor_of::<N>(index)?;
        self.read_elements(accessor, picks, convert)
            .map_err(|error| error.within(format!("accessor {index}")))
    }

    /// Only the elements that an accessor's `sparse` sets, by their indices.
    pub fn read_sparse<const N: usize, T>(
        &self,
        index: usize,
        convert: impl Fn([f64; N]) -> T,
    ) -> Result<BTreeMap<u32, T>> {
        let (accessor, mut values) = (self.accessor_of::<N>(index)?, BTreeMap::new());
        self.for_each_sparse(accessor, |place, it| _ = values.insert(place as u32, convert(it)))
            .map_err(|error| error.within(format!("accessor {index}")))?;
        Ok(values)
    }

    fn accessor_of<const N: usize>(&self, index: usize) -> Result<&Accessor> {
        let width = self.width(index)?;
        if width != N {
            bail!("accessor {index} has {width} components where {N} are needed");
        }
        Ok(&self.document.accessors[index])
    }

    fn read_elements<const N: usize, T: Clone + Send>(
        &self,
        accessor: &Accessor,
        picks: Option<&[u32]>,
        convert: impl Fn([f64; N]) -> T + Sync,
    ) -> Result<Vec<T>> {
        let (kind, count, scaled) = (accessor.component_type, accessor.count, scaling(accessor)?);
        let mut values: Vec<T> = match accessor.buffer_view {
            Some(view) => {
                let column = self.column_in(view, accessor.byte_offset, kind, N, count)?;
                let value = |at: usize| {
                    convert(scaled(column.numbers(picks.map_or(at, |it| it[at] as usize))))
                };
                (0..picks.map_or(count, <[u32]>::len))
                    .into_par_iter()
                    .with_min_len(4096)
                    .map(value)
                    .collect()
            }
            None if count <= self.buffer_bytes.max(MOST_ZEROS) => vec![convert([0.0; N]); count],
            None => bail!("it declares {count} elements and has no data"),
        };
        self.for_each_sparse(accessor, |place, it| values[place] = convert(it))?;
        Ok(values)
    }

    fn for_each_sparse<const N: usize>(
        &self,
        accessor: &Accessor,
        mut set: impl FnMut(usize, [f64; N]),
    ) -> Result<()> {
        let Some(Sparse { count, indices, values }) = &accessor.sparse else { return Ok(()) };
        let (kind, scaled) = (indices.component_type.unwrap_or_default(), scaling(accessor)?);
        let places = self.column_in(indices.buffer_view, indices.byte_offset, kind, 1, *count)?;
        let kind = accessor.component_type;
        let values = self.column_in(values.buffer_view, values.byte_offset, kind, N, *count)?;
        for at in 0..*count {
            let [place] = places.numbers(at);
            if place as usize >= accessor.count {
                bail!("its sparse index {place} is out of range");
            }
            set(place as usize, scaled(values.numbers(at)));
        }
        Ok(())
    }

    /// An accessor's elements, if it has `count` of them, has a buffer view and is not sparse.
    pub fn column(&self, index: usize, count: usize) -> Option<Column<'_>> {
        let accessor = self
            .document
            .accessors
            .get(index)
            .filter(|it| it.count == count && it.sparse.is_none())?;
        self.column_in(
            accessor.buffer_view?,
            accessor.byte_offset,
            accessor.component_type,
            self.width(index).ok()?,
            count,
        )
        .ok()
    }

    /// Checks that `count` elements lie within a view before any is read.
    fn column_in(
        &self,
        view: usize,
        offset: usize,
        kind: u32,
        width: usize,
        count: usize,
    ) -> Result<Column<'_>> {
        let (bytes, size) =
            (self.view(view)?.get(offset..).unwrap_or_default(), width * component(kind)?.0);
        let stride = self.document.buffer_views[view].byte_stride.unwrap_or(0).max(size);
        let needed = count
            .checked_sub(1)
            .map_or(Some(0), |last| last.checked_mul(stride)?.checked_add(size));
        if needed.is_none_or(|needed| needed > bytes.len()) {
            bail!("its {count} elements reach past the end of buffer view {view}");
        }
        Ok(Column { bytes, kind, size, stride })
    }
}

/// Elements of one size, evenly spaced in a buffer.
pub(in crate::load) struct Column<'a> {
    bytes: &'a [u8],
    kind: u32,
    size: usize,
    stride: usize,
}

impl Column<'_> {
    #[inline]
    pub fn element(&self, index: usize) -> &[u8] {
        &self.bytes[index * self.stride..][..self.size]
    }

    #[inline]
    fn numbers<const N: usize>(&self, index: usize) -> [f64; N] {
        let (element, size) = (self.element(index), self.size / N);
        std::array::from_fn(|at| number(self.kind, &element[at * size..][..size]))
    }
}
