//! A tile's visibility buffer: the depth and id of the nearest surface at each sample.

use fearless_simd::prelude::*;

use super::wide::{Floats, LANES};
use crate::render::constants::{FARTHEST, NO_ID};

/// Pixels along a tile's side. Edge functions stay within 32 bits up to 128.
pub(super) const TILE: usize = 128;
/// Pixels along a block's side.
pub(super) const BLOCK: usize = 4;
pub(super) const BLOCKS_ACROSS: usize = TILE / BLOCK;
pub(super) const BLOCKS: usize = BLOCKS_ACROSS * BLOCKS_ACROSS;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(super) struct Block {
    pub depth: [f32; LANES],
    pub id: [i32; LANES],
}

impl Block {
    pub const EMPTY: Self = Self { depth: [FARTHEST; LANES], id: [NO_ID; LANES] };
}

pub(super) struct Layer {
    pub blocks: [Block; BLOCKS],
    pub is_empty: bool,
}

impl Layer {
    pub fn new() -> Box<Self> {
        Box::new(Self { blocks: [Block::EMPTY; BLOCKS], is_empty: true })
    }

    #[inline(always)]
    pub fn clear(&mut self) {
        if !self.is_empty {
            self.blocks.fill(Block::EMPTY);
            self.is_empty = true;
        }
    }

    /// Whether every sample from pixel `first` to `last` of the tile is nearer than `depth`.
    #[inline(always)]
    pub fn hides<S: Simd>(&self, simd: S, first: [usize; 2], last: [usize; 2], depth: f32) -> bool {
        for row in first[1] / BLOCK..last[1] / BLOCK + 1 {
            let mut farthest = Floats::splat(simd, f32::MAX);
            for block in &self.blocks[row * BLOCKS_ACROSS..][first[0] / BLOCK..last[0] / BLOCK + 1]
            {
                farthest = farthest.min(block.depth);
            }
            if farthest.simd_le(depth).any_true() {
                return false;
            }
        }
        true
    }
}
