//! Draws the tables of a frame's prepasses. Twin of shaders/gpu/prepass.wgsl.

use std::sync::Arc;

use crate::rasterizer::Rasterize;
use samepix_stages::constants::*;
use samepix_stages::floor::{blur_across, blur_down};
use samepix_stages::frame::FrameData;
use samepix_stages::frame::{Prepass, Product};
use samepix_stages::horizon::{occlude, smoothed, unproject};
use samepix_stages::lanes::Lanes;
use samepix_stages::params::FrameParams;
use samepix_stages::tables::Table;

/// What one of the filters makes of the texel at `place`.
#[inline(always)]
pub(crate) fn filtered<F: Lanes>(
    filter: u32,
    frame: &FrameParams,
    words: &[u32],
    place: [F; 2],
) -> F::Int {
    match filter {
        UNPROJECT => unproject(frame, words, place),
        OCCLUDE => occlude(frame, words, place),
        SMOOTH | SMOOTH_WIDELY => {
            smoothed(frame, words, place, if filter == SMOOTH { 1 } else { 2 })
        }
        BLUR_ACROSS => blur_across(frame, words, place),
        _ => blur_down(frame, words, place),
    }
}

/// The last table of each kind, which is reused if the next frame's prepass is identical.
#[derive(Default)]
pub(crate) struct Prepasses {
    last: [Option<(Arc<Prepass>, Table)>; Product::COUNT],
    spare: Vec<u32>,
}

impl Prepasses {
    /// Puts the tables into `frame`.
    pub fn draw(&mut self, rasterizer: &mut dyn Rasterize, frame: &mut FrameData) {
        let mut last = std::mem::take(&mut self.last);
        for prepass in std::mem::take(&mut frame.prepasses) {
            let table = match last[prepass.product as usize].take() {
                Some((known, table)) if known.repeats(&prepass) => table,
                other => {
                    let words = other.and_then(|(_, table)| Arc::into_inner(table));
                    Arc::new(self.table(rasterizer, &prepass, words.unwrap_or_default()))
                }
            };
            *prepass.product.table(&mut frame.tables) = table.clone();
            self.last[prepass.product as usize] = Some((prepass.clone(), table));
        }
    }

    /// `words` is passed only so that its allocation can be reused.
    fn table(
        &mut self,
        rasterizer: &mut dyn Rasterize,
        prepass: &Prepass,
        mut words: Vec<u32>,
    ) -> Vec<u32> {
        words.resize(prepass.length(), 0);
        for (start, frame) in prepass.parts() {
            rasterizer.find_depths(frame, &mut words[start..][..frame.pixels()]);
        }
        for &filter in prepass.filters {
            let frame = &prepass.frames[0];
            self.spare.resize(words.len(), 0);
            rasterizer.filter(filter, frame, &words, &mut self.spare[..frame.pixels()]);
            std::mem::swap(&mut words, &mut self.spare);
        }
        words
    }
}
