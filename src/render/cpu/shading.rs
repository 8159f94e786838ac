//! Lights a tile's visibility buffer, once for each visible sample, a strip of blocks at a time.

use std::ops::Range;

use fearless_simd::mask32x16;
use fearless_simd::prelude::*;

use super::facets::Facets;
use super::geometry::Window;
use super::layer::{BLOCK, BLOCKS_ACROSS, Block};
use super::wide::{Blocks, COLUMNS, Floats, Ints, LANES, ROWS};
use crate::Frame;
use crate::render::constants::*;
use crate::render::frame::Draw;
use crate::render::params::{DrawParams, has};
use crate::render::stages::lanes::{Rgba, V3};
use crate::render::stages::surface::{Hit, locate, shade_hit};
use crate::render::stages::transform::ray_through;

/// All that a solid of one colour, lit at each sample by simple lights, does without.
const UNUSUAL: u32 = COLORED
    | TEXTURED
    | FLAT
    | GOURAUD
    | UNLIT
    | LINES
    | POINTS
    | BLEND
    | BLINN
    | AMBIENT
    | ATTENUATED
    | SPOT
    | DEBUG_VIEW;

const ALL_LANES: u64 = (1 << LANES) - 1;

/// The rays through the samples of a block.
#[inline(always)]
pub(super) fn rays<S: Simd>(simd: S, window: &Window, block: usize) -> [Floats<S>; 2] {
    let x = Ints::load_array(simd, COLUMNS)
        + (window.corner[0] + (block % BLOCKS_ACROSS * BLOCK) as i32);
    let y =
        Ints::load_array(simd, ROWS) + (window.corner[1] + (block / BLOCKS_ACROSS * BLOCK) as i32);
    ray_through(window.frame, window.centre, [x, y])
}

/// The colours of one row of a tile's blocks.
pub(super) struct Strip<S: Simd> {
    pub colors: [Rgba<Floats<S>>; BLOCKS_ACROSS],
    /// Whether each block shows anything. Only then is its colour set.
    pub is_drawn: [bool; BLOCKS_ACROSS],
}

/// The samples of one block that show one draw.
#[derive(Clone, Copy)]
struct Patch<S: Simd> {
    /// The other lanes repeat one of these, so that they need no mask while they are shaded.
    ids: Ints<S>,
    /// A bit for each.
    lanes: u64,
    column: usize,
    draw: usize,
}

pub(super) struct Shader<S: Simd, B> {
    simd: S,
    pub facets: Facets<S, B>,
    patches: Vec<Patch<S>>,
    /// The x of the rays through each column of blocks, set at a layer's first strip.
    rays_across: [Floats<S>; BLOCKS_ACROSS],
    pub strip: Strip<S>,
}

fn ids_of(draw: &Draw) -> Range<i32> {
    let first = draw.params.first_primitive as i32;
    first << 1..(first + draw.mesh.0.primitives() as i32) << 1
}

impl<S: Simd, B: Blocks<S>> Shader<S, B> {
    pub fn new(simd: S) -> Self {
        let strip = Strip {
            colors: [Rgba::constant(Floats::splat(simd, 0.0), [0.0; 4]); BLOCKS_ACROSS],
            is_drawn: [false; BLOCKS_ACROSS],
        };
        Self {
            simd,
            facets: Facets::new(simd),
            patches: Vec::new(),
            rays_across: [Floats::splat(simd, 0.0); BLOCKS_ACROSS],
            strip,
        }
    }

    /// Shades the `blocks` of one row into `strip`. Their empty samples get the colour `elsewhere`.
    #[inline(always)]
    pub fn shade_strip(
        &mut self,
        frame: &Frame,
        window: &Window,
        row: usize,
        blocks: &[Block],
        elsewhere: [f32; 4],
    ) {
        self.find_patches(frame, blocks, elsewhere);
        if row == 0 {
            for column in 0..blocks.len() {
                self.rays_across[column] = rays(self.simd, window, column)[0];
            }
        }
        let [_, ray_up] = rays(self.simd, window, row * BLOCKS_ACROSS);
        let (mut rest, mut ahead): (&[Patch<S>], Option<Hit<B>>) = (&self.patches, None);
        while let [first, others @ ..] = rest {
            let partner = others.first().filter(|it| B::COUNT == 2 && it.draw == first.draw);
            let both = [first, partner.unwrap_or(first)];
            rest = &others[usize::from(partner.is_some())..];

            let draw = &frame.draws[first.draw];
            let facet = self.facets.of(window.frame, draw, [both[0].ids, both[1].ids]);
            let across = [self.rays_across[both[0].column], self.rays_across[both[1].column]];
            let ray = [B::join(across[0], across[1]), B::join(ray_up, ray_up)];
            let hit = match ahead.take() {
                Some(hit) => hit,
                None => locate(facet, ray),
            };
            // Each step of `locate` waits for the last, so the next blocks' run beside this lighting.
            if let Some(next) = rest.get(..B::COUNT)
                && let (near, far) = (&next[0], &next[B::COUNT - 1])
                && (near.ids.simd_eq(first.ids) & far.ids.simd_eq(both[1].ids)).all_true()
            {
                let across = [self.rays_across[near.column], self.rays_across[far.column]];
                ahead = Some(locate(facet, [B::join(across[0], across[1]), ray[1]]));
            }
            // The compiler leaves the absent features out of the second call, which then keeps
            // its values in registers.
            let Rgba { rgb, alpha } = if has(draw.params.flags, UNUSUAL) {
                shade_hit(window.frame, &draw.params, draw.texels(), facet, ray, hit)
            } else {
                let params = DrawParams { flags: draw.params.flags & !UNUSUAL, ..draw.params };
                shade_hit(window.frame, &params, &[], facet, ray, hit)
            };
            for (index, Patch { lanes, column, .. }) in both[..B::COUNT].iter().enumerate() {
                let color = &mut self.strip.colors[column % BLOCKS_ACROSS];
                let rgb = V3::new(rgb.x.block(index), rgb.y.block(index), rgb.z.block(index));
                if *lanes == ALL_LANES {
                    *color = Rgba { rgb, alpha: alpha.block(index) };
                    continue;
                }
                let lanes = mask32x16::from_bitmask(self.simd, *lanes);
                color.rgb.x = lanes.select(rgb.x, color.rgb.x);
                color.rgb.y = lanes.select(rgb.y, color.rgb.y);
                color.rgb.z = lanes.select(rgb.z, color.rgb.z);
                color.alpha = lanes.select(alpha.block(index), color.alpha);
            }
        }
    }

    #[inline(always)]
    fn find_patches(&mut self, frame: &Frame, blocks: &[Block], elsewhere: [f32; 4]) {
        self.patches.clear();
        let (mut draw, mut owned) = (0, ids_of(&frame.draws[0]));
        for (column, block) in blocks.iter().enumerate() {
            let ids = Ints::load_array(self.simd, block.id);
            if (ids.simd_ge(owned.start) & ids.simd_lt(owned.end)).all_true() {
                self.strip.is_drawn[column] = true;
                self.patches.push(Patch { ids, lanes: ALL_LANES, column, draw });
                continue;
            }
            let mut pending = ids.simd_ne(NO_ID).to_bitmask();
            self.strip.is_drawn[column] = pending != 0;
            if pending != 0 && pending != ALL_LANES {
                self.strip.colors[column] =
                    Rgba::constant(Floats::splat(self.simd, 0.0), elsewhere);
            }
            while pending != 0 {
                let id = block.id[pending.trailing_zeros() as usize % LANES];
                if !owned.contains(&id) {
                    draw = frame.index_of_draw((id >> 1) as u32);
                    owned = ids_of(&frame.draws[draw]);
                }
                let lanes = ids.simd_ge(owned.start) & ids.simd_lt(owned.end);
                self.patches.push(Patch {
                    ids: lanes.select(ids, Ints::splat(self.simd, id)),
                    lanes: lanes.to_bitmask(),
                    column,
                    draw,
                });
                pending &= !lanes.to_bitmask();
            }
        }
    }
}
