//! Draws a frame's prepasses and leaves their tables in the pool of texels, with no read-back to
//! the host.

use std::sync::Arc;

use super::super::pool::{Lease, Pool};
use super::super::tiles::Tile;
use super::GpuRenderer;
use super::dispatches::DispatchList;
use super::pipelines::PipelineKey;
use super::plan::Plan;
use crate::render::frame::{Prepass, Product};
use crate::{Frame, Result};

/// The last table of each kind, which is reused if the next frame's prepass is identical.
#[derive(Default)]
pub(super) struct Prepasses([Option<(Arc<Prepass>, Lease)>; Product::COUNT]);

impl Prepasses {
    /// Each table, and its address.
    pub fn addresses(&self) -> impl Iterator<Item = (Product, u32)> {
        self.0.iter().flatten().map(|(prepass, lease)| (prepass.product, **lease))
    }
}

impl GpuRenderer {
    fn depths_list<'a>(
        &self,
        frame: &'a Frame,
        plan: &'a Plan,
        tile: Tile,
        start: usize,
    ) -> DispatchList<'a> {
        self.list(frame, plan, tile).find_opaque(false).keep_depths(start)
    }

    pub(super) fn prepass_keys(&self, prepass: &Prepass) -> Vec<PipelineKey> {
        let keys = prepass.frames.iter().flat_map(|frame| {
            let plan = Plan::new(frame);
            let list = self.depths_list(frame, &plan, self.tiles(frame)[0], 0);
            let list = prepass.filters.iter().fold(list, |list, filter| list.filter(*filter));
            list.dispatches.into_iter().map(|it| it.pipeline)
        });
        keys.collect()
    }

    pub(super) fn draw_prepasses(&mut self, frame: &Frame, is_specialised: bool) -> Result<()> {
        if !frame.tables.shadow_views.is_empty() {
            self.shadow_views.fill(&self.adapter, &frame.tables.shadow_views);
        }
        let Prepasses(mut last) = std::mem::take(&mut self.prepasses);
        for prepass in &frame.prepasses {
            let (slot, length) = (prepass.product as usize, prepass.length());
            let lease = match last[slot].take().filter(|(known, _)| known.length() >= length) {
                Some((known, lease)) if known.repeats(prepass) => lease,
                other => self.draw_prepass(prepass, other.map(|it| it.1), is_specialised)?,
            };
            self.prepasses.0[slot] = Some((prepass.clone(), lease));
        }
        Ok(())
    }

    /// Each step writes the whole table to a buffer, which is copied to the pool for the next to
    /// read.
    fn draw_prepass(
        &mut self,
        prepass: &Prepass,
        room: Option<Lease>,
        is_specialised: bool,
    ) -> Result<Lease> {
        let (adapter, length) = (self.adapter.clone(), prepass.length());
        let lease = match room {
            Some(lease) => lease,
            None => self.materials.texels.reserve(&adapter, &[length])?.remove(0),
        };
        self.table.reserve(&adapter.device, Pool::buffer_size(length));
        let publish = |renderer: &Self, mut encoder: wgpu::CommandEncoder| {
            renderer.materials.texels.copy_from(
                &mut encoder,
                &renderer.table.buffer,
                &lease,
                length,
            );
            adapter.queue.submit([encoder.finish()]);
        };
        for (start, frame) in prepass.parts() {
            let scene = self.upload(frame, Plan::new(frame), is_specialised)?;
            self.materials.frame.prepass_texels = *lease;
            let tiles = self.tiles(frame);
            for (index, &tile) in tiles.iter().enumerate() {
                let encoder =
                    self.record(&scene, tile, self.depths_list(frame, &scene.plan, tile, start));
                if index + 1 == tiles.len()
                    && prepass.frames.last().is_some_and(|it| std::ptr::eq(it, frame))
                {
                    publish(self, encoder);
                } else {
                    adapter.queue.submit([encoder.finish()]);
                }
            }
            for &filter in prepass.filters {
                let list = self.list(frame, &scene.plan, tiles[0]).filter(filter);
                let encoder = self.record(&scene, tiles[0], list);
                publish(self, encoder);
            }
        }
        Ok(lease)
    }
}
