//! Finds which part of the scene each pixel shows.

use crate::Frame;
use samepix_cpu::scalar::rasterize;
use samepix_stages::constants::FARTHEST;
use samepix_stages::frame::CENTRE;

/// A part at one pixel.
#[derive(Clone, Copy)]
pub(crate) struct Shown {
    pub part: u32,
    /// Greater is nearer.
    pub depth: f32,
}

/// The nearest part at the centre of each pixel, row by row, whether or not it is translucent.
pub(crate) fn parts_shown(Frame { data: frame, .. }: &Frame) -> Vec<Option<Shown>> {
    let mut pixels: Vec<Option<Shown>> = vec![None; frame.pixels()];
    for draw in frame.draws.iter() {
        let Some(part) = draw.origin.surface_of() else { continue };
        rasterize(frame, draw, CENTRE, |[x, y], fragment| {
            let pixel = &mut pixels[y as usize * frame.size[0] as usize + x as usize];
            if pixel.map_or(fragment.depth >= FARTHEST, |it| fragment.depth > it.depth) {
                *pixel = Some(Shown { part, depth: fragment.depth });
            }
        });
    }
    pixels
}
