//! A row of a frame's table of materials.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use crate::constants::COLOR_ROLE;
use crate::features::*;
use crate::params::MaterialParams;
use crate::texture::Map;

/// A material as one view shows it on one kind of mesh.
#[derive(Clone)]
pub struct Appearance {
    pub params: MaterialParams,
    /// Its colour map first, if it has one.
    pub maps: Vec<Map>,
}

impl Appearance {
    pub fn new(params: MaterialParams) -> Self {
        Self { params, maps: Vec::new() }
    }

    /// Makes the params agree with `maps`.
    pub fn count_maps(&mut self) {
        let color = self.maps.first().filter(|it| it.params.role == COLOR_ROLE);
        let params = &mut self.params;
        params.color_map = color.map_or(params.color_map, |it| it.params);
        params.more_maps = self.maps.len() as u32 - u32::from(color.is_some());
        params.flags = params.flags & !ANY_MAP
            | bits_if(color.is_some(), COLOR_MAP)
            | bits_if(params.more_maps > 0, MORE_MAPS);
    }

    fn map_identities(&self) -> impl Iterator<Item = (&[u8], *const Vec<u32>)> {
        self.maps.iter().map(|it| (bytemuck::bytes_of(&it.params), Arc::as_ptr(&it.texels)))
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
