//! What the visibility pass leaves, for a whole picture.

use super::constants::{FARTHEST, NO_ID};
use crate::Frame;

/// The nearest opaque surface at each sample: row by row, with a pixel's samples together.
#[derive(PartialEq)]
pub(crate) struct Visibility {
    width: usize,
    samples: usize,
    /// `FARTHEST` where there is none.
    pub depths: Vec<f32>,
    /// `NO_ID` where there is none. Empty if only depths were asked for.
    pub ids: Vec<i32>,
}

impl Visibility {
    pub fn new(frame: &Frame, has_ids: bool) -> Self {
        let ([width, height], samples) = (frame.size.map(|it| it as usize), frame.samples.len());
        let length = width * height * samples;
        let ids = vec![NO_ID; if has_ids { length } else { 0 }];
        Self { width, samples, depths: vec![FARTHEST; length], ids }
    }

    pub fn set(&mut self, [x, y]: [usize; 2], sample: usize, depth: f32, id: i32) {
        let index = (y * self.width + x) * self.samples + sample;
        self.depths[index] = depth;
        if let Some(slot) = self.ids.get_mut(index) {
            *slot = id;
        }
    }
}
