//! The attributes of a primitive's vertices.

use std::cell::Cell;

use glam::DVec3;

use super::data::Data;
use super::schema::{Attributes, entry};
use crate::Result;
use crate::scene::animation::Shifts;

/// Reads attributes that should each have `count` values.
pub(super) struct Rows<'a> {
    pub data: &'a Data,
    count: usize,
    /// The indices of the values to keep, or `None` for all.
    picks: Option<Vec<u32>>,
    /// Whether one that was read had another number of them.
    pub is_uneven: Cell<bool>,
}

impl<'a> Rows<'a> {
    pub fn new(data: &'a Data, count: usize, picks: Option<Vec<u32>>) -> Self {
        Self { data, count, picks, is_uneven: Cell::new(false) }
    }

    /// No values at all if the attribute is absent or too short.
    pub fn read<const N: usize, T: Clone + Send>(
        &self,
        attributes: &Attributes,
        name: &str,
        convert: impl Fn([f64; N]) -> T + Sync,
    ) -> Result<Vec<T>> {
        let Some(&accessor) = attributes.get(name) else { return Ok(Vec::new()) };
        let count = entry(&self.data.document.accessors, accessor, "accessor")?.count;
        self.is_uneven.update(|it| it || count != self.count);
        if count < self.count {
            return Ok(Vec::new());
        }
        let mut values = self.data.read_some(accessor, self.picks.as_deref(), convert)?;
        values.truncate(self.count);
        Ok(values)
    }

    /// A morph target's vectors. Most of an avatar's are zero and not stored, and stay so here.
    pub fn shifts(&self, target: &Attributes, name: &str) -> Result<Shifts> {
        let vector = |it: [f64; 3]| DVec3::from(it).as_vec3();
        let is_sparse = |index: &&usize| {
            let accessor = self.data.document.accessors.get(**index);
            accessor.is_some_and(|it| it.buffer_view.is_none() && it.count == self.count)
        };
        let Some(&accessor) = target.get(name).filter(is_sparse) else {
            return Ok(Shifts { places: None, vectors: self.read(target, name, vector)? });
        };
        let (places, vectors) = self.data.read_sparse(accessor, vector)?.into_iter().unzip();
        Ok(Shifts { places: Some(places), vectors })
    }
}
