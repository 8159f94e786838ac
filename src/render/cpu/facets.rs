//! Fetches the primitives that a block's samples show, and prepares them for shading.

use fearless_simd::prelude::*;

use super::wide::{Blocks, Floats, Ints, LANES, Records, transposed, with_simd};
use crate::render::constants::*;
use crate::render::frame::Draw;
use crate::render::params::{FrameParams, has};
use crate::render::stages::lanes::{Lanes, V3};
use crate::render::stages::surface::{Corner, Facet, prepare};
use crate::scene::Vertex;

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

/// The corners of each lane's primitive.
#[inline(always)]
fn corners_of<S: Simd>(draw: &Draw, ids: Ints<S>) -> [Corner<Floats<S>>; 3] {
    let (simd, mesh, flags) = (ids.simd, &*draw.mesh.0, draw.params.flags);
    let vertices: &[Vertex] = &mesh.vertices;
    let primitives = ((ids >> 1) - draw.params.first_primitive as i32).to_array();
    if ids.simd_eq(ids[0]).all_true() {
        let like = Floats::splat(simd, 0.0);
        let [a, b, c] = mesh.corners(primitives[0] as usize);
        return [
            broadcast(like, &vertices[a as usize]),
            broadcast(like, &vertices[b as usize]),
            broadcast(like, &vertices[c as usize]),
        ];
    }
    let mut lanes = [[&vertices[0]; LANES]; 3];
    for (lane, primitive) in primitives.into_iter().enumerate() {
        let [a, b, c] = mesh.corners(primitive as usize);
        lanes[0][lane] = &vertices[a as usize];
        lanes[1][lane] = &vertices[b as usize];
        lanes[2][lane] = &vertices[c as usize];
    }
    [gather(simd, flags, &lanes[0]), gather(simd, flags, &lanes[1]), gather(simd, flags, &lanes[2])]
}

#[inline(always)]
fn join<S: Simd, B: Blocks<S>>(a: &Corner<Floats<S>>, b: &Corner<Floats<S>>) -> Corner<B> {
    let (p, q, m, n) = (a.position, b.position, a.normal, b.normal);
    Corner {
        position: V3::new(B::join(p.x, q.x), B::join(p.y, q.y), B::join(p.z, q.z)),
        normal: V3::new(B::join(m.x, n.x), B::join(m.y, n.y), B::join(m.z, n.z)),
        uv: [B::join(a.uv[0], b.uv[0]), B::join(a.uv[1], b.uv[1])],
        color: B::join_ints(a.color, b.color),
    }
}

/// The facets last asked for. A large triangle's serve block after block.
pub(super) struct Facets<S: Simd, B> {
    facet: Facet<B>,
    ids: [Ints<S>; 2],
}

impl<S: Simd, B: Blocks<S>> Facets<S, B> {
    pub fn new(simd: S) -> Self {
        let zero = Floats::splat(simd, 0.0);
        Self { facet: Facet::blank(B::join(zero, zero)), ids: [Ints::splat(simd, NO_ID); 2] }
    }

    /// Ids mean something else in each frame.
    pub fn forget(&mut self) {
        self.ids[0][0] = NO_ID;
    }

    /// Every one of `ids` must belong to `draw`.
    #[inline(always)]
    pub fn of(&mut self, frame: &FrameParams, draw: &Draw, ids: [Ints<S>; 2]) -> &Facet<B> {
        if !(ids[0].simd_eq(self.ids[0]) & ids[1].simd_eq(self.ids[1])).all_true() {
            self.ids = ids;
            with_simd!(ids[0].simd, self.load(frame, draw));
        }
        &self.facet
    }

    #[inline(always)]
    fn load(&mut self, frame: &FrameParams, draw: &Draw) {
        let first = corners_of(draw, self.ids[0]);
        let second = if B::COUNT == 1 { first } else { corners_of(draw, self.ids[1]) };
        let corners =
            [join(&first[0], &second[0]), join(&first[1], &second[1]), join(&first[2], &second[2])];
        prepare(
            frame,
            &draw.params,
            &corners,
            B::join_ints(self.ids[0], self.ids[1]),
            &mut self.facet,
        );
    }
}
