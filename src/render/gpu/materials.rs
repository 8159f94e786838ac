//! A frame's lights and its table of materials on the adapter, and the textures that stay there.

use std::sync::Arc;

use wgpu::BufferUsages as Usage;

use super::Adapter;
use super::bindings::Scratch;
use super::pool::{Lease, Pool};
use crate::render::cache::Cache;
use crate::render::params::MaterialParams;
use crate::scene::MipChain;
use crate::{Frame, Result};

pub(super) struct Materials {
    pub texels: Pool,
    leases: Cache<MipChain, Lease>,
    /// The frame's materials with the addresses of their texels, here and on the adapter.
    pub rows: Vec<MaterialParams>,
    pub table: Scratch,
    pub lights: Scratch,
}

impl Materials {
    pub fn new(adapter: &Adapter) -> Self {
        Self {
            texels: Pool::new(adapter, "texels with their mipmaps", wgpu::TextureFormat::R32Uint),
            leases: Cache::new(),
            rows: Vec::new(),
            table: Scratch::new(&adapter.device, "materials", Usage::STORAGE | Usage::UNIFORM),
            lights: Scratch::new(&adapter.device, "lights", Usage::UNIFORM),
        }
    }

    pub fn upload(&mut self, adapter: &Adapter, frame: &Frame) -> Result<()> {
        adapter.check_draws(frame.draws.len())?;
        self.upload_textures(adapter, frame).or_else(|_| {
            // Other scenes' textures may be what fills the pool.
            self.leases = Cache::new();
            self.upload_textures(adapter, frame)
        })?;
        self.rows.clear();
        for material in &frame.materials {
            let row = self.rows.push_mut(material.params);
            for (map, texture) in row.maps.iter_mut().zip(&material.textures) {
                map.first_texel =
                    texture.as_ref().and_then(|it| self.leases.get(it)).map_or(0, |it| **it);
            }
        }
        self.table.fill(adapter, &self.rows);
        self.lights.fill(adapter, &frame.params.lights);
        Ok(())
    }

    fn upload_textures(&mut self, adapter: &Adapter, frame: &Frame) -> Result<()> {
        let textures = frame.materials.iter().flat_map(|it| it.textures.iter().flatten());
        let new: Vec<&Arc<MipChain>> = self.leases.missing(textures);
        if new.is_empty() {
            return Ok(());
        }
        let lengths: Vec<usize> = new.iter().map(|it| it.words.len()).collect();
        for (texture, lease) in new.into_iter().zip(self.texels.reserve(adapter, &lengths)?) {
            self.texels.write(adapter, &lease, texture.words.iter().copied())?;
            self.leases.get_or_insert_with(texture, || lease);
        }
        Ok(())
    }

    #[cfg(test)]
    pub fn lease_of(&self, texture: &crate::Texture) -> Option<Lease> {
        self.leases.get(&texture.mips).cloned()
    }
}
