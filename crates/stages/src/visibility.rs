//! What the visibility pass leaves, for a whole picture.

use crate::constants::{FARTHEST, NO_ID};
use crate::frame::FrameData;

/// The nearest opaque surface at each sample: row by row, with a pixel's samples together.
#[derive(PartialEq)]
pub struct Visibility {
    width: usize,
    samples: usize,
    /// `FARTHEST` where there is none.
    pub depths: Vec<f32>,
    /// `NO_ID` where there is none. Empty if only depths were asked for.
    pub ids: Vec<i32>,
    /// The translucent surfaces in front of those, by sample and then nearest first: the sample's
    /// index, the bits of the depth, and the id. Empty if only depths were asked for.
    pub layers: Vec<(usize, u32, i32)>,
}

impl Visibility {
    pub fn new(frame: &FrameData, has_ids: bool) -> Self {
        let ([width, height], samples) = (frame.size.map(|it| it as usize), frame.samples.len());
        let length = width * height * samples;
        let ids = vec![NO_ID; if has_ids { length } else { 0 }];
        Self { width, samples, depths: vec![FARTHEST; length], ids, layers: Vec::new() }
    }

    pub fn set(&mut self, [x, y]: [usize; 2], sample: usize, depth: f32, id: i32) {
        let index = (y * self.width + x) * self.samples + sample;
        self.depths[index] = depth;
        if let Some(slot) = self.ids.get_mut(index) {
            *slot = id;
        }
    }

    /// Adds a translucent fragment behind those that the sample has.
    pub fn add_layer(&mut self, [x, y]: [usize; 2], sample: usize, depth: f32, id: i32) {
        if id != NO_ID && !self.ids.is_empty() {
            self.layers.push(((y * self.width + x) * self.samples + sample, depth.to_bits(), id));
        }
    }

    /// With its layers in order, once all have been added.
    pub fn sorted(mut self) -> Self {
        self.layers.sort_by_key(|it| it.0);
        self
    }
}
