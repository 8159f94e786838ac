//! The lights, materials and maps of some frames on the adapter, with the cached textures and tables.

use std::sync::Arc;

use samepix_stages::cache::Cache;
use samepix_stages::frame::FrameData;
use samepix_stages::params::{FrameParams, MapParams, MaterialParams};
use samepix_stages::tables::Table;
use wgpu::BufferUsages as Usage;

use crate::bindings::Scratch;
use crate::error::bail;
use crate::pool::{Lease, Pool};
use crate::{Adapter, Result};

pub(crate) struct Materials {
    pub texels: Pool,
    leases: Cache<Vec<u32>, Lease>,
    /// The materials, with the addresses of their texels.
    pub rows: Vec<MaterialParams>,
    pub table: Scratch,
    pub maps: Scratch,
    pub lights: Scratch,
}

impl Materials {
    pub fn new(adapter: &Adapter) -> Self {
        let mut lights = Scratch::new(&adapter.device, "lights", Usage::UNIFORM);
        lights
            .reserve(&adapter.device, (size_of::<FrameParams>() - FrameParams::SHADER_SIZE) as u64);
        Self {
            texels: Pool::new(adapter, "texels with their mipmaps", wgpu::TextureFormat::R32Uint),
            leases: Cache::default(),
            rows: Vec::new(),
            table: Scratch::new(&adapter.device, "materials", Usage::STORAGE | Usage::UNIFORM),
            maps: Scratch::new(&adapter.device, "maps", Usage::STORAGE),
            lights,
        }
    }

    /// Puts the materials of `frames` one after another.
    pub fn upload(&mut self, adapter: &Adapter, frames: &[&FrameData]) -> Result<()> {
        self.upload_texels(adapter, frames).or_else(|_| {
            // Other scenes' textures may be what fills the pool.
            self.leases = Cache::default();
            self.upload_texels(adapter, frames)
        })?;
        self.rows.clear();
        let mut maps: Vec<MapParams> = Vec::new();
        for material in frames.iter().flat_map(|it| it.materials.iter()) {
            let row = self.rows.push_mut(material.params);
            let first = maps.len();
            maps.extend(material.maps.iter().map(|it| MapParams {
                first_texel: address(&self.leases, &it.texels),
                ..it.params
            }));
            // The colour map, if there is one, comes before the `more_maps`.
            row.first_map = maps.len() as u32 - row.more_maps;
            if first < row.first_map as usize {
                row.color_map = maps[first];
            }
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
        Ok(())
    }

    /// The numbers of an uploaded frame, with the addresses of the tables that the host has made.
    pub fn params_of(&self, frame: &FrameData) -> FrameParams {
        FrameParams {
            environment_texels: address(&self.leases, &frame.tables.environment),
            albedo_texels: address(&self.leases, &frame.tables.albedos),
            backdrop_texels: address(&self.leases, &frame.tables.backdrop),
            ..frame.params
        }
    }

    fn upload_texels(&mut self, adapter: &Adapter, frames: &[&FrameData]) -> Result<()> {
        let arrays = frames.iter().flat_map(|frame @ FrameData { materials, tables, .. }| {
            let textures = materials.iter().flat_map(|it| &it.maps).map(|it| &it.texels);
            let gaussians = frame.splat_draws().iter().map(|it| it.gaussians());
            textures.chain(gaussians).chain([
                &tables.environment,
                &tables.albedos,
                &tables.backdrop,
            ])
        });
        let new: Vec<&Table> = self.leases.missing(arrays.filter(|it| !it.is_empty()));
        if new.is_empty() {
            return Ok(());
        }
        let lengths: Vec<usize> = new.iter().map(|it| it.len()).collect();
        for (array, lease) in new.into_iter().zip(self.texels.reserve(adapter, &lengths)?) {
            self.texels.write(adapter, &lease, array.iter().copied())?;
            self.leases.get_or_insert_with(array, || lease);
        }
        Ok(())
    }

    pub fn lease_of(&self, texels: &Table) -> Option<Lease> {
        self.leases.get(texels).cloned()
    }
}

fn address(leases: &Cache<Vec<u32>, Lease>, array: &Arc<Vec<u32>>) -> u32 {
    leases.get(array).map_or(0, |it| **it)
}
