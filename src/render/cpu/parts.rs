//! Finds which part of the scene each pixel shows.

use super::scalar::rasterize;
use crate::Frame;
use crate::render::constants::FARTHEST;
use crate::render::frame::{CENTRE, Origin};

/// A part at one pixel.
#[derive(Clone, Copy)]
pub(crate) struct Shown {
    pub part: u32,
    /// Greater is nearer.
    pub depth: f32,
}

/// The nearest part at the centre of each pixel, row by row, whether or not it is translucent.
pub(crate) fn parts_shown(frame: &Frame) -> Vec<Option<Shown>> {
    let mut pixels: Vec<Option<Shown>> = vec![None; frame.pixels()];
    for draw in &frame.draws {
        let (Origin::Part(part) | Origin::Cap(part)) = draw.origin else { continue };
        rasterize(frame, draw, CENTRE, |[x, y], fragment| {
            let pixel = &mut pixels[y as usize * frame.size[0] as usize + x as usize];
            if pixel.map_or(fragment.depth >= FARTHEST, |it| fragment.depth > it.depth) {
                *pixel = Some(Shown { part, depth: fragment.depth });
            }
        });
    }
    pixels
}
