//! Lights a tile's visibility buffer, once for each visible sample, and resolves its pixels.

use fearless_simd::prelude::*;

use super::geometry::Window;
use super::layer::{BLOCK, BLOCKS, BLOCKS_ACROSS, Layer};
use super::wide::{COLUMNS, Floats, Ints, LANES, ROWS, Records, transposed, with_simd};
use crate::Frame;
use crate::render::constants::*;
use crate::render::frame::Draw;
use crate::render::params::{FrameParams, has};
use crate::render::stages::lanes::{Lanes, Rgba, V3};
use crate::render::stages::resolve::{add_behind, resolve};
use crate::render::stages::surface::{Corner, Facet, prepare, shade};
use crate::render::stages::transform::ray_through;
use crate::scene::Vertex;

/// The rays through the samples of a block.
#[inline(always)]
pub(super) fn rays<S: Simd>(simd: S, window: &Window, block: usize) -> [Floats<S>; 2] {
    let x = Ints::load_array(simd, COLUMNS)
        + (window.corner[0] + (block % BLOCKS_ACROSS * BLOCK) as i32);
    let y =
        Ints::load_array(simd, ROWS) + (window.corner[1] + (block / BLOCKS_ACROSS * BLOCK) as i32);
    ray_through(window.frame, window.centre, [x, y])
}

/// Four of the words of sixteen vertices, from word `FIRST` on.
struct Words<'a, const FIRST: usize>(&'a [&'a Vertex; LANES]);

impl<const FIRST: usize> Records for Words<'_, FIRST> {
    #[inline(always)]
    fn record(&self, lane: usize) -> [f32; 4] {
        let words: &[f32; 9] = bytemuck::cast_ref(self.0[lane]);
        [words[FIRST], words[FIRST + 1], words[FIRST + 2], words[FIRST + 3]]
    }
}

#[inline(always)]
fn gather<S: Simd>(simd: S, flags: u32, vertices: &[&Vertex; LANES]) -> Corner<Floats<S>> {
    let [x, y, z, normal_x] = transposed(simd, Words::<0>(vertices));
    let [normal_y, normal_z, u, v] = transposed(simd, Words::<4>(vertices));
    let color = if has(flags, COLORED) { transposed(simd, Words::<5>(vertices))[3] } else { x };
    Corner {
        position: V3::new(x, y, z),
        normal: V3::new(normal_x, normal_y, normal_z),
        uv: [u, v],
        color: color.bits(),
    }
}

#[inline(always)]
fn broadcast<S: Simd>(like: Floats<S>, vertex: &Vertex) -> Corner<Floats<S>> {
    Corner {
        position: V3::constant(like, vertex.position),
        normal: V3::constant(like, vertex.normal),
        uv: [like.constant(vertex.uv[0]), like.constant(vertex.uv[1])],
        color: Ints::splat(like.simd, vertex.color.cast_signed()),
    }
}

/// The facets of a block's samples. A large triangle's is kept from one block to the next.
pub(super) struct Facets<S: Simd> {
    simd: S,
    facet: Facet<Floats<S>>,
    /// The id in every lane of `facet`, or `NO_ID` when they differ.
    held: i32,
}

impl<S: Simd> Facets<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self { simd, facet: Facet::blank(Floats::splat(simd, 0.0)), held: NO_ID }
    }

    /// Ids mean something else in each frame.
    pub fn forget(&mut self) {
        self.held = NO_ID;
    }

    #[inline(always)]
    pub fn of_one(&mut self, frame: &FrameParams, draw: &Draw, id: i32) -> &Facet<Floats<S>> {
        self.of(frame, draw, Ints::splat(self.simd, id))
    }

    /// Every one of `ids` must belong to `draw`.
    #[inline(always)]
    fn of(&mut self, frame: &FrameParams, draw: &Draw, ids: Ints<S>) -> &Facet<Floats<S>> {
        if !ids.simd_eq(self.held).all_true() {
            with_simd!(self.simd, self.load(frame, draw, ids));
        }
        &self.facet
    }

    #[inline(always)]
    fn load(&mut self, frame: &FrameParams, draw: &Draw, ids: Ints<S>) {
        let (simd, mesh, flags) = (self.simd, &*draw.mesh.0, draw.params.flags);
        let vertices: &[Vertex] = &mesh.vertices;
        let primitives = ((ids >> 1) - draw.params.first_primitive as i32).to_array();
        let corners = if ids.simd_eq(ids[0]).all_true() {
            self.held = ids[0];
            let like = Floats::splat(simd, 0.0);
            let [a, b, c] = mesh.corners(primitives[0] as usize);
            [
                broadcast(like, &vertices[a as usize]),
                broadcast(like, &vertices[b as usize]),
                broadcast(like, &vertices[c as usize]),
            ]
        } else {
            self.held = NO_ID;
            let mut lanes = [[&vertices[0]; LANES]; 3];
            for (lane, primitive) in primitives.into_iter().enumerate() {
                let [a, b, c] = mesh.corners(primitive as usize);
                lanes[0][lane] = &vertices[a as usize];
                lanes[1][lane] = &vertices[b as usize];
                lanes[2][lane] = &vertices[c as usize];
            }
            [
                gather(simd, flags, &lanes[0]),
                gather(simd, flags, &lanes[1]),
                gather(simd, flags, &lanes[2]),
            ]
        };
        prepare(frame, &draw.params, &corners, ids, &mut self.facet);
    }
}

/// What a block's samples have added up to so far.
#[derive(Clone, Copy)]
pub(super) struct Total<S: Simd> {
    sum: Rgba<Floats<S>>,
    clarity: Floats<S>,
}

/// The running sums of a tile.
pub(super) struct Totals<S: Simd> {
    blocks: Vec<Total<S>>,
    /// Which blocks have shown anything but the background.
    is_drawn: [bool; BLOCKS],
}

/// Which of a tile's layers is being shaded.
#[derive(Clone, Copy)]
pub(super) struct Turn {
    pub is_first_sample: bool,
    pub is_first_layer: bool,
    /// What shows where the layer is empty: the background behind the opaque layer, else nothing.
    pub elsewhere: [f32; 4],
}

impl<S: Simd> Totals<S> {
    pub fn new(simd: S) -> Self {
        let zero = Floats::splat(simd, 0.0);
        Self {
            blocks: vec![Total { sum: Rgba::constant(zero, [0.0; 4]), clarity: zero }; BLOCKS],
            is_drawn: [false; BLOCKS],
        }
    }

    /// Shades `layer` and adds it behind what its samples have seen.
    #[inline(always)]
    pub fn add(
        &mut self,
        frame: &Frame,
        window: &Window,
        layer: &Layer,
        turn: Turn,
        facets: &mut Facets<S>,
    ) {
        let simd = facets.simd;
        let zero = Floats::splat(simd, 0.0);
        if turn.is_first_sample && turn.is_first_layer {
            self.is_drawn = [false; BLOCKS];
        }
        let mut draw = &frame.draws[0];
        let mut owned = ids_of(draw);
        for (index, (total, block)) in self.blocks.iter_mut().zip(&layer.blocks).enumerate() {
            let ids = Ints::load_array(simd, block.id);
            let mut color = Rgba::constant(zero, turn.elsewhere);
            let mut pending = ids.simd_ne(NO_ID).to_bitmask();
            while pending != 0 {
                let id = block.id[pending.trailing_zeros() as usize % LANES];
                if !owned.contains(&id) {
                    draw = frame.draw_of((id >> 1) as u32);
                    owned = ids_of(draw);
                }
                let is_own = ids.simd_ge(owned.start) & ids.simd_lt(owned.end);
                let facet =
                    facets.of(window.frame, draw, is_own.select(ids, Ints::splat(simd, id)));
                let Rgba { rgb, alpha } = shade(
                    window.frame,
                    &draw.params,
                    draw.texels(),
                    facet,
                    rays(simd, window, index),
                );
                color.rgb = V3::new(
                    is_own.select(rgb.x, color.rgb.x),
                    is_own.select(rgb.y, color.rgb.y),
                    is_own.select(rgb.z, color.rgb.z),
                );
                color.alpha = is_own.select(alpha, color.alpha);
                pending &= !is_own.to_bitmask();
                self.is_drawn[index] = true;
            }
            if turn.is_first_layer {
                total.clarity = zero.constant(1.0);
                if turn.is_first_sample {
                    total.sum = Rgba::constant(zero, [0.0; 4]);
                }
            }
            add_behind(&mut total.sum, &mut total.clarity, color);
        }
    }

    /// Writes the tile's pixels. `rows` may be shorter and fewer than the tile's, at an edge.
    #[inline(always)]
    pub fn resolve(&self, frame: &FrameParams, background: [u8; 4], rows: &mut [&mut [[u8; 4]]]) {
        for (block_y, rows) in rows.chunks_mut(BLOCK).enumerate() {
            let mut strip = [[[background; BLOCK]; BLOCKS_ACROSS]; BLOCK];
            for block_x in 0..BLOCKS_ACROSS {
                let index = block_y * BLOCKS_ACROSS + block_x;
                if self.is_drawn[index] {
                    let pixels: [[[u8; 4]; BLOCK]; BLOCK] =
                        bytemuck::cast(resolve(frame, self.blocks[index].sum).to_array());
                    for (row, pixels) in strip.iter_mut().zip(pixels) {
                        row[block_x] = pixels;
                    }
                }
            }
            for (row, pixels) in rows.iter_mut().zip(&strip) {
                row.copy_from_slice(&pixels.as_flattened()[..row.len()]);
            }
        }
    }
}

fn ids_of(draw: &Draw) -> std::ops::Range<i32> {
    let first = draw.params.first_primitive as i32;
    first << 1..(first + draw.mesh.0.primitives() as i32) << 1
}
