//! A frame's lights, materials and maps on the adapter, with the cached textures and tables.

use std::sync::Arc;

use bytemuck::Zeroable;
use wgpu::BufferUsages as Usage;

use super::Adapter;
use super::bindings::Scratch;
use super::pool::{Lease, Pool};
use crate::error::bail;
use crate::render::cache::Cache;
use crate::render::params::{FrameParams, MapParams, MaterialParams};
use crate::scene::MipChain;
use crate::{Frame, Result};

pub(super) struct Materials {
    pub texels: Pool,
    textures: Cache<MipChain, Lease>,
    tables: Cache<Vec<u32>, Lease>,
    /// The frame's numbers and its materials, with the addresses of their texels.
    pub frame: FrameParams,
    pub rows: Vec<MaterialParams>,
    pub table: Scratch,
    pub maps: Scratch,
    pub lights: Scratch,
}

/// Uploads those of `arrays` that `cache` lacks.
fn upload_new<'a, K: 'a>(
    adapter: &Adapter,
    pool: &mut Pool,
    cache: &mut Cache<K, Lease>,
    arrays: impl Iterator<Item = &'a Arc<K>>,
    words_of: fn(&K) -> &[u32],
) -> Result<()> {
    let new: Vec<&Arc<K>> = cache.missing(arrays);
    if new.is_empty() {
        return Ok(());
    }
    let lengths: Vec<usize> = new.iter().map(|it| words_of(it).len()).collect();
    for (array, lease) in new.into_iter().zip(pool.reserve(adapter, &lengths)?) {
        pool.write(adapter, &lease, words_of(array).iter().copied())?;
        cache.get_or_insert_with(array, || lease);
    }
    Ok(())
}

fn address<K>(cache: &Cache<K, Lease>, array: &Arc<K>) -> u32 {
    cache.get(array).map_or(0, |it| **it)
}

impl Materials {
    pub fn new(adapter: &Adapter) -> Self {
        Self {
            texels: Pool::new(adapter, "texels with their mipmaps", wgpu::TextureFormat::R32Uint),
            textures: Cache::new(),
            tables: Cache::new(),
            frame: FrameParams::zeroed(),
            rows: Vec::new(),
            table: Scratch::new(&adapter.device, "materials", Usage::STORAGE | Usage::UNIFORM),
            maps: Scratch::new(&adapter.device, "maps", Usage::STORAGE),
            lights: Scratch::new(&adapter.device, "lights", Usage::UNIFORM),
        }
    }

    pub fn upload(&mut self, adapter: &Adapter, frame: &Frame) -> Result<()> {
        adapter.check_draws(frame.draws.len())?;
        self.upload_texels(adapter, frame).or_else(|_| {
            // Other scenes' textures may be what fills the pool.
            (self.textures, self.tables) = (Cache::new(), Cache::new());
            self.upload_texels(adapter, frame)
        })?;
        self.frame = FrameParams {
            environment_texels: address(&self.tables, &frame.tables.environment),
            albedo_texels: address(&self.tables, &frame.tables.albedos),
            backdrop_texels: address(&self.tables, &frame.tables.backdrop),
            ..frame.params
        };
        self.rows.clear();
        let mut maps: Vec<MapParams> = Vec::new();
        for material in &frame.materials {
            let row = self.rows.push_mut(material.params);
            let mut own = material.maps.iter().map(|it| MapParams {
                first_texel: address(&self.textures, &it.mips),
                ..it.params
            });
            if own.len() > row.more_maps as usize {
                row.color_map = own.next().unwrap_or(row.color_map);
            }
            row.first_map = maps.len() as u32;
            maps.extend(own);
        }
        if size_of_val(&maps[..]) > adapter.binding_size() {
            let most = adapter.binding_size() / size_of::<MapParams>();
            bail!(
                Limit,
                "the scene's materials have {} maps, and this adapter's limit is {most}",
                maps.len()
            );
        }
        self.table.fill(adapter, &self.rows);
        self.maps.fill(adapter, &maps);
        self.lights.fill(adapter, &frame.params.lights);
        Ok(())
    }

    fn upload_texels(&mut self, adapter: &Adapter, frame: &Frame) -> Result<()> {
        let textures = frame.materials.iter().flat_map(|it| &it.maps).map(|it| &it.mips);
        upload_new(adapter, &mut self.texels, &mut self.textures, textures, |it| &it.words)?;
        let tables = [&frame.tables.environment, &frame.tables.albedos, &frame.tables.backdrop];
        let tables = tables.into_iter().filter(|it| !it.is_empty());
        upload_new(adapter, &mut self.texels, &mut self.tables, tables, |it| it)
    }

    #[cfg(test)]
    pub fn lease_of(&self, texture: &crate::Texture) -> Option<Lease> {
        self.textures.get(&texture.mips).cloned()
    }
}
