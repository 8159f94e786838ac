//! A draft's accessors, within a limit that follows the size of its file.

use crate::Result;
use crate::error::bail;
use crate::limits::{MAX_GLTF_ELEMENTS, MAX_GLTF_ELEMENTS_A_BYTE};
use crate::load::gltf::data::Data;
use crate::load::gltf::schema::{
    Accessor, DOUBLE, FLOAT, Sparse, SparsePart, UNSIGNED_INT, UNSIGNED_SHORT,
};

pub(super) struct Arrays {
    pub data: Data,
    pub file_bytes: usize,
    elements: u64,
}

impl Arrays {
    pub fn new(file_bytes: usize) -> Self {
        Self { data: Data::default(), file_bytes, elements: 0 }
    }

    /// Counts elements before they are made. A few bytes can ask for a long take, or for many copies.
    pub fn spend(&mut self, elements: usize) -> Result<()> {
        self.elements = self.elements.saturating_add(elements as u64);
        if self.elements > MAX_GLTF_ELEMENTS + MAX_GLTF_ELEMENTS_A_BYTE * self.file_bytes as u64 {
            bail!(
                Limit,
                "its {} bytes make too many corners and keys, and the limit is {MAX_GLTF_ELEMENTS} \
                 and {MAX_GLTF_ELEMENTS_A_BYTE} more for each byte",
                self.file_bytes
            );
        }
        Ok(())
    }

    fn add_view<const N: usize>(
        &mut self,
        kind: u32,
        rows: impl ExactSizeIterator<Item = [f64; N]>,
    ) -> Result<usize> {
        self.spend(rows.len())?;
        let mut bytes: Vec<u8> = Vec::with_capacity(rows.len() * N * 4);
        for number in rows.flatten() {
            match kind {
                UNSIGNED_SHORT => bytes.extend((number as u16).to_le_bytes()),
                UNSIGNED_INT => bytes.extend((number as u32).to_le_bytes()),
                FLOAT => bytes.extend((number as f32).to_le_bytes()),
                _ => bytes.extend(number.to_le_bytes()),
            }
        }
        let view = self.data.add_buffer(bytes, None);
        self.data.document.buffer_views.push(view);
        Ok(self.data.document.buffer_views.len() - 1)
    }

    fn push<const N: usize>(
        &mut self,
        component_type: u32,
        count: usize,
    ) -> (usize, &mut Accessor) {
        let shape = match N {
            1 => "SCALAR".into(),
            16 => "MAT4".into(),
            _ => format!("VEC{N}"),
        };
        let accessors = &mut self.data.document.accessors;
        let (buffer_view, byte_offset, normalized, sparse) = Default::default();
        let accessor =
            Accessor { buffer_view, byte_offset, component_type, normalized, count, shape, sparse };
        (accessors.len(), accessors.push_mut(accessor))
    }

    /// Returns the accessor's number.
    pub fn add<const N: usize>(
        &mut self,
        kind: u32,
        rows: impl ExactSizeIterator<Item = [f64; N]>,
    ) -> Result<usize> {
        let count = rows.len();
        let view = self.add_view(kind, rows)?;
        let (number, accessor) = self.push::<N>(kind, count);
        accessor.buffer_view = Some(view);
        Ok(number)
    }

    /// In single precision, if that loses nothing.
    pub fn add_exact<const N: usize>(
        &mut self,
        rows: impl ExactSizeIterator<Item = [f64; N]> + Clone,
    ) -> Result<usize> {
        let is_single = rows.clone().flatten().all(|it| f64::from(it as f32) == it);
        self.add(if is_single { FLOAT } else { DOUBLE }, rows)
    }

    /// `count` vectors, which are zero but for those at the places of `rows`.
    pub fn add_sparse(&mut self, count: usize, rows: &[(u32, [f64; 3])]) -> Result<usize> {
        let part = |buffer_view: usize, component_type: Option<u32>| SparsePart {
            buffer_view,
            byte_offset: 0,
            component_type,
        };
        let indices = self.add_view(UNSIGNED_INT, rows.iter().map(|it| [it.0.into()]))?;
        let values = part(self.add_view(FLOAT, rows.iter().map(|it| it.1))?, None);
        let (number, accessor) = self.push::<3>(FLOAT, count);
        let indices = part(indices, Some(UNSIGNED_INT));
        accessor.sparse = Some(Sparse { count: rows.len(), indices, values });
        Ok(number)
    }
}
