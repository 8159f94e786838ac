//! Draws a picture of any size as tiles that fit the adapter's limits.
//!
//! Coordinates belong to the whole picture, so how it is cut changes no byte of the `gpu` backend.

use std::ops::Range;

use samepix_stages::frame::FrameData;

/// The largest tile. A picture of up to 4K is one tile, if its buffers fit.
pub(crate) const LARGEST: [u32; 2] = [4096, 2160];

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

    /// Where each of its rows lies in its buffers, and in a picture that is `width` wide.
    pub fn rows(self, width: usize) -> impl Iterator<Item = (Range<usize>, Range<usize>)> {
        let ([left, top], [columns, rows]) =
            (self.corner.map(|it| it as usize), self.size.map(|it| it as usize));
        let starts = (0..rows).map(move |y| (y * self.stride() as usize, (top + y) * width + left));
        starts.map(move |(from, to)| (from..from + columns, to..to + columns))
    }

    /// How its pixels lie in `buffer`, for a copy to or from a texture.
    pub fn in_buffer(self, buffer: &wgpu::Buffer) -> wgpu::TexelCopyBufferInfo<'_> {
        let bytes_per_row = Some(4 * self.stride());
        let layout = wgpu::TexelCopyBufferLayout { bytes_per_row, ..Default::default() };
        wgpu::TexelCopyBufferInfo { buffer, layout }
    }
}

/// Cuts a picture into tiles whose buffers have at most `most` pixels.
pub(crate) fn cut(frame: &FrameData, most: usize) -> Vec<Tile> {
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
