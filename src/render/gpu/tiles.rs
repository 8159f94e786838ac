//! Draws a picture of any size as tiles that fit the adapter's limits, and fetches their pixels.
//!
//! Coordinates belong to the whole picture, so how it is cut changes no byte of the `gpu` backend.

use super::{Adapter, bindings};
use crate::{Frame, Image, Renderer, Result};

/// The largest tile. A picture of up to 4K is one tile, if its buffers fit.
pub(super) const LARGEST: [u32; 2] = [4096, 2160];

/// A rectangle of a picture.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tile {
    pub corner: [u32; 2],
    pub size: [u32; 2],
}

impl Tile {
    /// Pixels from one row of its buffers to the next. Texture copies need rows of a multiple of
    /// 256 bytes.
    pub fn stride(self) -> u32 {
        self.size[0].next_multiple_of(64)
    }

    /// Pixels in each of its buffers.
    pub fn length(self) -> u64 {
        u64::from(self.stride()) * u64::from(self.size[1])
    }
}

/// Cuts a picture into tiles whose buffers have at most `most` pixels.
pub(super) fn cut(frame: &Frame, most: usize) -> Vec<Tile> {
    let [width, height] = frame.size;
    let columns = width.min(LARGEST[0]);
    let rows = (most / columns.next_multiple_of(64) as usize).clamp(1, LARGEST[1] as usize) as u32;
    let corners = (0..height)
        .step_by(rows as usize)
        .flat_map(|y| (0..width).step_by(columns as usize).map(move |x| [x, y]));
    corners
        .map(|[x, y]| Tile { corner: [x, y], size: [columns.min(width - x), rows.min(height - y)] })
        .collect()
}

/// A callback that receives each tile and a buffer of its pixels, before the commands that draw it
/// are submitted.
pub(crate) type Sink<'a> =
    &'a mut dyn FnMut(Tile, &wgpu::Buffer, wgpu::CommandEncoder) -> Result<()>;

/// A backend whose pixels first exist on an adapter.
pub(crate) trait TileRenderer: Renderer {
    fn adapter(&self) -> &Adapter;

    /// Records each tile of `frame` and hands it to `sink`, which must submit the commands.
    /// With no sink, the tiles are submitted and their pixels left wherever they were drawn.
    fn draw_tiles(&mut self, frame: &Frame, sink: Option<Sink>) -> Result<()>;

    fn draw_and_wait(&mut self, frame: &Frame) -> Result<()> {
        self.draw_tiles(frame, None)?;
        self.adapter().finish()
    }

    fn read_back(&mut self, frame: &Frame) -> Result<Image> {
        let adapter = self.adapter().clone();
        let mut image = Image::blank(frame.size[0], frame.size[1]);
        let mut fetch = |tile: Tile, pixels: &wgpu::Buffer, encoder: wgpu::CommandEncoder| {
            let ([x, y], width) = (tile.corner.map(|it| it as usize), tile.size[0] as usize);
            bindings::read(&adapter, pixels, 4 * tile.length(), encoder, |bytes| {
                let rows = image.pixels_mut().chunks_mut(frame.size[0] as usize).skip(y);
                for (row, drawn) in rows.zip(bytes.as_chunks().0.chunks(tile.stride() as usize)) {
                    row[x..x + width].copy_from_slice(&drawn[..width]);
                }
            })
        };
        self.draw_tiles(frame, Some(&mut fetch))?;
        Ok(image)
    }
}
