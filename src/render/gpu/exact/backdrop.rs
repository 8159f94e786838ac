//! Draws a frame's backdrop and leaves its table in the pool of texels, with no read-back to the
//! host.

use super::super::pool::Pool;
use super::super::tiles::Tile;
use super::GpuRenderer;
use super::plan::Plan;
use crate::Result;
use crate::render::frame::Backdrop;

impl GpuRenderer {
    /// Returns the table's address.
    pub(super) fn draw_backdrop(
        &mut self,
        backdrop: &Backdrop,
        is_specialised: bool,
    ) -> Result<u32> {
        let (adapter, header, length) =
            (self.adapter.clone(), backdrop.header(), backdrop.length());
        let place = match self.backdrop.take().filter(|(_, room)| *room >= length) {
            Some(place) => place,
            None => (self.materials.texels.reserve(&adapter, &[length])?.remove(0), length),
        };
        let lease = self.backdrop.insert(place).0.clone();
        self.table.reserve(&adapter.device, Pool::buffer_size(length));
        self.table.fill(&adapter, &header);

        let scene = self.upload(&backdrop.frame, Plan::new(&backdrop.frame), is_specialised)?;
        let words = self.table.buffer.clone();
        // The backdrop's rows need no padding, and each tile spans whole rows.
        let mut gather = |tile: Tile, pixels: &wgpu::Buffer, mut encoder: wgpu::CommandEncoder| {
            let first = u64::from(header[0] + tile.corner[1] * tile.size[0]);
            encoder.copy_buffer_to_buffer(pixels, 0, &words, 4 * first, 4 * tile.length());
            adapter.queue.submit([encoder.finish()]);
            Ok(())
        };
        self.draw_uploaded(&scene, Some(&mut gather))?;

        let tile = self.tiles(scene.frame)[0];
        let list = self.list(scene.frame, &scene.plan, tile).halve(&backdrop.levels);
        let mut encoder = self.record(&scene, tile, list);
        self.materials.texels.copy_from(&mut encoder, &words, &lease, length);
        adapter.queue.submit([encoder.finish()]);
        Ok(*lease)
    }
}
