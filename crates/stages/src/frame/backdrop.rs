//! What shows through glass. A renderer draws it first, into the table that `backdrop_light` reads.

use super::FrameData;
use crate::constants::SIZES_START;

pub struct Backdrop {
    pub frame: FrameData,
    /// The size of each mip level that the roughest glass may need.
    pub levels: Vec<[u32; 2]>,
}

/// The words before the texels: where each level starts, the size of the first level, and the index
/// of the last.
fn header(levels: &[[u32; 2]]) -> Vec<u32> {
    let (mut words, mut start) = (vec![0; Backdrop::ROW_STEP as usize], Backdrop::ROW_STEP);
    for (word, [width, height]) in words.iter_mut().zip(levels) {
        (*word, start) = (start, start + width * height);
    }
    words[SIZES_START as usize..][..3].copy_from_slice(&[
        levels[0][0],
        levels[0][1],
        levels.len() as u32 - 1,
    ]);
    words
}

impl Backdrop {
    /// An adapter's rows are a multiple of this many pixels, so the backdrop is widened to one.
    pub const ROW_STEP: u32 = 64;

    pub fn header(&self) -> Vec<u32> {
        header(&self.levels)
    }

    /// The table of a backdrop that is one texel of packed light.
    pub fn plain_table(texel: u32) -> Vec<u32> {
        [header(&[[1, 1]]), vec![texel]].concat()
    }

    /// The length of its table, in words.
    pub fn length(&self) -> usize {
        self.levels.iter().map(|[width, height]| width * height).sum::<u32>() as usize
            + Self::ROW_STEP as usize
    }
}
