//! The frame's table of materials, each with its maps.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use foldhash::HashMap;
use glam::Affine2;

use super::bounded;
use crate::render::constants::{MAGNIFY, MAP_SLOTS};
use crate::render::features::*;
use crate::render::params::{MapParams, MaterialParams};
use crate::scene::{MeshData, MipChain};
use crate::{Gamma, Material, Texture, Wrap};

/// A material as one view shows it on one kind of mesh.
#[derive(Clone)]
pub(crate) struct Appearance {
    pub params: MaterialParams,
    /// For each of `params.maps`.
    pub textures: [Option<Arc<MipChain>>; MAP_SLOTS as usize],
}

impl Appearance {
    pub(super) fn new(params: MaterialParams) -> Self {
        Self { params, textures: Default::default() }
    }

    pub(super) fn set_maps(&mut self, material: &Material, mesh: &MeshData) {
        let maps = [&material.texture, &material.specular_map, &material.emission_map];
        // Light from the vertices has its highlights and its emission already summed.
        let count = if uses(self.params.flags, FLAT | GOURAUD) { 1 } else { maps.len() };
        for (slot, texture) in maps[..count].iter().enumerate() {
            if let Some(texture) = texture {
                self.params.flags |= COLOR_MAP << slot;
                self.params.maps[slot] = map_params(texture, mesh, self.params.flags);
                self.textures[slot] = Some(texture.mips.clone());
            }
        }
    }

    /// Each slot's map with its texels.
    #[inline]
    pub fn maps(&self) -> [(&MapParams, &[u32]); MAP_SLOTS as usize] {
        let texels = |slot: usize| self.textures[slot].as_ref().map_or(&[][..], |it| &it.words);
        std::array::from_fn(|slot| (&self.params.maps[slot], texels(slot)))
    }

    /// Those of its maps that it uses.
    #[cfg(feature = "gpu")]
    pub fn used_maps(&self) -> impl Iterator<Item = &MapParams> {
        let slots = self.params.maps.iter().enumerate();
        slots.filter(|(slot, _)| uses(self.params.flags, COLOR_MAP << slot)).map(|(_, map)| map)
    }

    fn identity(&self) -> (&[u8], [*const u32; MAP_SLOTS as usize]) {
        (bytemuck::bytes_of(&self.params), self.maps().map(|(_, texels)| texels.as_ptr()))
    }
}

impl PartialEq for Appearance {
    fn eq(&self, other: &Self) -> bool {
        self.identity() == other.identity()
    }
}

impl Eq for Appearance {}

impl Hash for Appearance {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.identity().hash(state);
    }
}

fn map_params(texture: &Texture, mesh: &MeshData, material_flags: u32) -> MapParams {
    let [across, down] = texture.wrap.map(|wrap| match wrap {
        Wrap::Repeat => REPEAT_U,
        Wrap::Mirror => MIRROR_U,
        Wrap::Clamp => 0,
    });
    let columns = texture.transform.to_cols_array_2d();
    let [u_row, v_row] =
        [0, 1].map(|row| columns.map(|it| bounded(it[row].into()).clamp(-MAGNIFY, MAGNIFY)));
    MapParams {
        flags: across
            | down << 1
            | bits_if(!texture.smooth, NEAREST)
            | bits_if(uses(material_flags, SRGB) && texture.mips.gamma == Gamma::Srgb, SRGB_TEXELS)
            | bits_if(texture.uses_second_uvs && mesh.second_uvs.is_some(), SECOND_UVS)
            | bits_if(texture.transform != Affine2::IDENTITY, TRANSFORMED),
        u_row,
        v_row,
        size: texture.mips.size.map(|side| side as f32),
        last_level: (texture.mips.levels - 1) as f32,
        ..bytemuck::Zeroable::zeroed()
    }
}

/// Rows are in order of first use, so the hash map's order does not matter.
#[derive(Default)]
pub(super) struct MaterialTable {
    pub rows: Vec<Appearance>,
    known: HashMap<u64, u32>,
}

impl MaterialTable {
    pub fn row_of(&mut self, appearance: Appearance) -> u32 {
        let next = self.rows.len() as u32;
        let row = *self.known.entry(self.known.hasher().hash_one(&appearance)).or_insert(next);
        // Two that share a hash only cost a row.
        if self.rows.get(row as usize) == Some(&appearance) {
            return row;
        }
        self.rows.push(appearance);
        next
    }
}
