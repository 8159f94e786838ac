//! The frame's table of materials, each with its maps.

use std::hash::BuildHasher;
use std::sync::Arc;

use foldhash::HashMap;
use glam::Affine2;
use samepix_stages::constants::MAGNIFY;
use samepix_stages::features::*;
use samepix_stages::frame::Appearance;
use samepix_stages::params::MapParams;
use samepix_stages::texture::Map;

use super::bounded;
use super::physical::shows;
use crate::scene::{MeshData, Role};
use crate::{Gamma, Material, Mipmaps, Texture, Wrap};

/// Adds the material's maps: all of them if `all`, and otherwise only the colour map.
pub(super) fn set_maps(
    appearance: &mut Appearance,
    material: &Material,
    mesh: &MeshData,
    all: bool,
    drops_alpha: bool,
) {
    let flags = appearance.params.flags;
    let own = [
        (Role::Color, &material.texture),
        (Role::Emission, &material.emission_map),
        (Role::Specular, &material.specular_map),
        (Role::Normal, &material.normal_map),
    ];
    let physical = material.physical.iter().flat_map(|it| it.maps());
    let slots = own.into_iter().chain(physical).take(if all { usize::MAX } else { 1 });
    for (role, texture) in slots.filter(|(role, _)| shows(*role, flags)) {
        let Some(texture) = texture else { continue };
        // With no gamma a colour is a plain number, and must be averaged as one.
        let is_plain = role.is_color() && !uses(flags, SRGB);
        let mips = if is_plain { texture.mips.in_plain_numbers() } else { texture.mips.clone() };
        let mips = if drops_alpha && role == Role::Color { mips.without_alpha() } else { mips };
        let params = map_params(texture, role, mesh, flags);
        appearance.maps.push(Map { params, texels: mips.words.clone() });
    }
    appearance.count_maps();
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
    pub rows: Arc<Vec<Appearance>>,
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
        Arc::make_mut(&mut self.rows).push(appearance);
        next
    }
}
