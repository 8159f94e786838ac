//! The frame's table of materials, each with its maps.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use foldhash::HashMap;
use glam::Affine2;

use super::bounded;
use super::physical::shows;
use crate::render::constants::{COLOR_ROLE, MAGNIFY};
use crate::render::features::*;
use crate::render::params::{MapParams, MaterialParams};
use crate::render::stages::texture::Map;
use crate::scene::{MeshData, MipChain, Role};
use crate::{Gamma, Material, Mipmaps, Texture, Wrap};

/// A material as one view shows it on one kind of mesh.
#[derive(Clone)]
pub(crate) struct Appearance {
    pub params: MaterialParams,
    /// Its colour map first, if it has one.
    pub maps: Vec<Map>,
}

impl Appearance {
    pub(super) fn new(params: MaterialParams) -> Self {
        Self { params, maps: Vec::new() }
    }

    /// Adds the material's maps: all of them if `all`, and otherwise only the colour map.
    pub(super) fn set_maps(&mut self, material: &Material, mesh: &MeshData, all: bool) {
        let own = [
            (Role::Color, &material.texture),
            (Role::Emission, &material.emission_map),
            (Role::Specular, &material.specular_map),
            (Role::Normal, &material.normal_map),
        ];
        let physical = material.physical.iter().flat_map(|it| it.maps());
        let slots = own.into_iter().chain(physical).take(if all { usize::MAX } else { 1 });
        for (role, texture) in slots.filter(|(role, _)| shows(*role, self.params.flags)) {
            self.maps.extend(texture.as_ref().map(|it| Map {
                params: map_params(it, role, mesh, self.params.flags),
                // With no gamma a colour is a plain number, and must be averaged as one.
                mips: match role.is_color() && !uses(self.params.flags, SRGB) {
                    true => it.mips.in_plain_numbers(),
                    false => it.mips.clone(),
                },
            }));
        }
        self.count_maps();
    }

    pub(super) fn drop_alpha(&mut self) {
        if let Some(map) = self.maps.first_mut().filter(|it| it.params.role == COLOR_ROLE) {
            map.mips = map.mips.without_alpha();
        }
    }

    /// Makes the params agree with `maps`.
    pub(super) fn count_maps(&mut self) {
        let color = self.maps.first().filter(|it| it.params.role == COLOR_ROLE);
        let params = &mut self.params;
        params.color_map = color.map_or(params.color_map, |it| it.params);
        params.more_maps = self.maps.len() as u32 - u32::from(color.is_some());
        params.flags = params.flags & !ANY_MAP
            | bits_if(color.is_some(), COLOR_MAP)
            | bits_if(params.more_maps > 0, MORE_MAPS);
    }

    fn map_identities(&self) -> impl Iterator<Item = (&[u8], *const MipChain)> {
        self.maps.iter().map(|it| (bytemuck::bytes_of(&it.params), Arc::as_ptr(&it.mips)))
    }
}

impl PartialEq for Appearance {
    fn eq(&self, other: &Self) -> bool {
        bytemuck::bytes_of(&self.params) == bytemuck::bytes_of(&other.params)
            && self.map_identities().eq(other.map_identities())
    }
}

impl Eq for Appearance {}

impl Hash for Appearance {
    fn hash<H: Hasher>(&self, state: &mut H) {
        bytemuck::bytes_of(&self.params).hash(state);
        self.map_identities().for_each(|it| it.hash(state));
    }
}

fn map_params(texture: &Texture, role: Role, mesh: &MeshData, material_flags: u32) -> MapParams {
    let [across, down] = texture.wrap.map(|wrap| match wrap {
        Wrap::Repeat => REPEAT_U,
        Wrap::Mirror => MIRROR_U,
        Wrap::Clamp => 0,
    });
    let columns = texture.transform.to_cols_array_2d();
    let [u_row, v_row] =
        [0, 1].map(|row| columns.map(|it| bounded(it[row].into()).clamp(-MAGNIFY, MAGNIFY)));
    let is_srgb = role.is_color() && texture.mips.gamma == Gamma::Srgb;
    let levels = if texture.mipmaps == Mipmaps::None { 1 } else { texture.mips.levels };
    MapParams {
        flags: across
            | down << 1
            | bits_if(!texture.smooth, NEAREST)
            | bits_if(texture.smooth_when_shrunk == Some(!texture.smooth), MIN_FILTER_DIFFERS)
            | bits_if(texture.mipmaps == Mipmaps::Nearest, NEAREST_LEVEL)
            | bits_if(uses(material_flags, SRGB) && is_srgb, SRGB_TEXELS)
            | bits_if(texture.uses_second_uvs && mesh.second_uvs.is_some(), SECOND_UVS)
            | bits_if(texture.transform != Affine2::IDENTITY, TRANSFORMED),
        u_row,
        v_row,
        size: texture.mips.size.map(|side| side as f32),
        last_level: (levels - 1) as f32,
        role: role as u32,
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
        // A hash collision only costs a duplicate row.
        if self.rows.get(row as usize) == Some(&appearance) {
            return row;
        }
        self.rows.push(appearance);
        next
    }
}
