//! From a cluster to the triangles of it that touch a tile, sixteen primitives at a time.
//!
//! The few that need clipping, or are too large for 32-bit areas, go through the scalar stages.

use fearless_simd::prelude::*;

use super::cluster::Cluster;
use super::layer::{BLOCK, TILE};
use super::scalar::corners_of;
use super::wide::{Floats, Ints, LANES, Records, SetBits, store_records, transposed};
use crate::render::constants::*;
use crate::render::frame::Draw;
use crate::render::params::{FrameParams, has};
use crate::render::stages::clip::{clearance, outline, planes, widen};
use crate::render::stages::coverage::{DepthPlane, depth_plane, edge_value, id_of, set_up};
use crate::render::stages::lanes::{Lanes, V3};
use crate::render::stages::transform::{Projected, project, to_eye};

/// The longest side of a small triangle's box, in subpixels. Within a block of that box an edge
/// function is at most 2 * SMALL * (SMALL + 4 * PIXEL), which is below 2^31.
const SMALL: i32 = 120 * PIXEL;

/// A triangle ready to be filled into a tile.
#[derive(Clone, Copy)]
pub(super) struct Span {
    /// The first and last block of the tile that its box touches.
    pub first: [i32; 2],
    pub last: [i32; 2],
    /// Each edge function at the first sample of the first block, in units of a pixel's step and
    /// rounded down, which keeps its sign. It may have wrapped, but not at any sample of the tile.
    pub values: [i32; 3],
    /// What a step across, and a step down, adds to each.
    pub across: [i32; 3],
    pub down: [i32; 3],
    pub plane: DepthPlane<f32>,
    pub id: i32,
}

/// Where a tile lies, and which of a pixel's samples is being drawn.
#[derive(Clone, Copy)]
pub(super) struct Window<'a> {
    pub frame: &'a FrameParams,
    pub centre: [i32; 2],
    /// The tile's first pixel.
    pub corner: [i32; 2],
    /// Its last pixel that is in the picture, counted from the first.
    pub last: [i32; 2],
}

/// A cluster's projected vertices: x, y, depth, and a bit for each plane that it is outside.
#[repr(align(64))]
pub(super) struct Projections([[f32; 4]; 256]);

impl Projections {
    pub fn new() -> Self {
        Self([[0.0; 4]; 256])
    }
}

struct Lookup<'a>(&'a Projections, &'a [u8; LANES]);

impl Records for Lookup<'_> {
    #[inline(always)]
    fn record(&self, lane: usize) -> [f32; 4] {
        self.0.0[usize::from(self.1[lane])]
    }
}

#[inline(always)]
fn project_vertices<S: Simd>(
    simd: S,
    window: &Window,
    draw: &Draw,
    cluster: &Cluster,
    may_clip: bool,
    projections: &mut Projections,
) {
    for (&[x, y, z], records) in cluster.positions.iter().zip(projections.0.chunks_exact_mut(LANES))
    {
        let stored = V3::new(
            Floats::load_array(simd, x),
            Floats::load_array(simd, y),
            Floats::load_array(simd, z),
        );
        let eye = to_eye(&draw.params, stored);
        let mut outside = Ints::splat(simd, 0);
        if may_clip {
            for plane in 0..planes(draw.params.flags) {
                outside = clearance(window.frame, plane, eye)
                    .simd_lt(0.0)
                    .select(outside | (1 << plane), outside);
            }
        }
        let Projected { x, y, depth } = project(window.frame, window.centre, eye);
        store_records([x.bitcast(), y.bitcast(), depth, outside.bitcast()], records);
    }
}

#[inline(always)]
fn look_up<S: Simd>(
    simd: S,
    projections: &Projections,
    indices: &[u8],
    group: usize,
) -> (Projected<Floats<S>>, Ints<S>) {
    let [x, y, depth, outside] =
        transposed(simd, Lookup(projections, &indices.as_chunks().0[group]));
    (Projected { x: x.bits(), y: y.bits(), depth }, outside.bits())
}

/// Replaces `spans` with the cluster's triangles in the tile.
#[inline(always)]
pub(super) fn find_spans<S: Simd>(
    simd: S,
    window: &Window,
    draw: &Draw,
    cluster: &Cluster,
    may_clip: bool,
    projections: &mut Projections,
    spans: &mut Vec<Span>,
) {
    spans.clear();
    project_vertices(simd, window, draw, cluster, may_clip, projections);
    let flags = draw.params.flags;
    for group in 0..cluster.count.div_ceil(LANES) {
        let (a, outside_a) = look_up(simd, projections, &cluster.corners[0], group);
        let (b, outside_b) = look_up(simd, projections, &cluster.corners[1], group);
        let (c, outside_c) = look_up(simd, projections, &cluster.corners[2], group);
        let primitives = Ints::load_array(simd, cluster.primitives.as_chunks().0[group]);
        let present: u64 = (1 << (cluster.count - group * LANES).min(LANES)) - 1;
        let whole = (outside_a | outside_b | outside_c).simd_eq(0).to_bitmask() & present;
        if whole != present {
            // Clipping would leave nothing of what is wholly behind the near plane or the section.
            let all_outside = outside_a & outside_b & outside_c;
            let behind = (all_outside & (1 | 1 << SECTION_PLANE)).simd_ne(0).to_bitmask();
            for lane in SetBits(present & !whole & !behind) {
                add_clipped(window, draw, primitives[lane] as u32, spans);
            }
        }
        let numbers = primitives + draw.params.first_primitive as i32;
        let (corners, count) = if has(flags, LINES | POINTS) {
            (widen(window.frame, flags, a, b), 4)
        } else {
            ([a, b, c, c], 3)
        };
        for last in 2..count {
            add_whole(
                window,
                flags,
                [corners[0], corners[last - 1], corners[last]],
                numbers,
                whole,
                spans,
            );
        }
    }
}

/// An edge's value at `sample`, and its steps across and down; as `edge_value`.
#[inline(always)]
fn edge<S: Simd>(
    a: Projected<Floats<S>>,
    b: Projected<Floats<S>>,
    area: Ints<S>,
    sample: [Ints<S>; 2],
) -> [Ints<S>; 3] {
    let is_clockwise = area.simd_gt(0);
    let (dx, dy) =
        (is_clockwise.select(b.x - a.x, a.x - b.x), is_clockwise.select(b.y - a.y, a.y - b.y));
    let is_top_or_left = dy.simd_lt(0) | (dy.simd_eq(0) & dx.simd_gt(0));
    let value = dx * (sample[1] - a.y) - dy * (sample[0] - a.x);
    [is_top_or_left.select(value, value - 1) >> SUBPIXEL_BITS, -dy, dx]
}

/// The first and last pixel of the tile that three coordinates span, and how far they are apart.
#[inline(always)]
fn reach<S: Simd>([a, b, c]: [Ints<S>; 3], window: &Window, axis: usize) -> [Ints<S>; 3] {
    let corner = window.corner[axis];
    let (least, most) = (a.min(b).min(c), a.max(b).max(c));
    let first = (((least + (PIXEL - 1)) >> SUBPIXEL_BITS) - corner).max(0);
    let last = ((most >> SUBPIXEL_BITS) - corner).min(window.last[axis]);
    [first, last, most - least]
}

/// Adds the triangles in the lanes of `wanted`, none of which needs clipping.
#[inline(always)]
fn add_whole<S: Simd>(
    window: &Window,
    flags: u32,
    corners: [Projected<Floats<S>>; 3],
    numbers: Ints<S>,
    wanted: u64,
    spans: &mut Vec<Span>,
) {
    let [a, b, c] = corners;
    let [left, right, width] = reach([a.x, b.x, c.x], window, 0);
    let [top, bottom, height] = reach([a.y, b.y, c.y], window, 1);
    let wanted = wanted & (left.simd_le(right) & top.simd_le(bottom)).to_bitmask();
    let large = wanted & width.max(height).simd_gt(SMALL).to_bitmask();
    for lane in SetBits(large) {
        let corners = [lane_of(&a, lane), lane_of(&b, lane), lane_of(&c, lane)];
        add_any(window, flags, corners, numbers[lane] as u32, spans);
    }

    let area = (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
    let backness = if has(flags, MIRRORED) { -area } else { area };
    let backs = if has(flags, CULL_BACK) { 0 } else { backness.simd_gt(0).to_bitmask() };
    let fronts = if has(flags, CULL_FRONT) { 0 } else { backness.simd_lt(0).to_bitmask() };
    let small = wanted & !large & (backs | fronts);
    if small == 0 {
        return;
    }
    let block_bits = BLOCK.ilog2();
    let (first, last) =
        ([left >> block_bits, top >> block_bits], [right >> block_bits, bottom >> block_bits]);
    let sample = [
        ((first[0] << block_bits) + window.corner[0]) << SUBPIXEL_BITS,
        ((first[1] << block_bits) + window.corner[1]) << SUBPIXEL_BITS,
    ];
    let edges = [edge(a, b, area, sample), edge(b, c, area, sample), edge(c, a, area, sample)];
    let plane = depth_plane(window.frame, flags, corners, area.to_float());
    let ids = backness.simd_gt(0).select((numbers << 1) | 1, numbers << 1);
    for lane in SetBits(small) {
        spans.push(Span {
            first: [first[0][lane], first[1][lane]],
            last: [last[0][lane], last[1][lane]],
            values: [edges[0][0][lane], edges[1][0][lane], edges[2][0][lane]],
            across: [edges[0][1][lane], edges[1][1][lane], edges[2][1][lane]],
            down: [edges[0][2][lane], edges[1][2][lane], edges[2][2][lane]],
            plane: DepthPlane {
                origin: [plane.origin[0][lane], plane.origin[1][lane]],
                base: plane.base[lane],
                slope: [plane.slope[0][lane], plane.slope[1][lane]],
                range: [plane.range[0][lane], plane.range[1][lane]],
            },
            id: ids[lane],
        });
    }
}

#[inline(always)]
fn lane_of<S: Simd>(corner: &Projected<Floats<S>>, lane: usize) -> Projected<f32> {
    Projected { x: corner.x[lane], y: corner.y[lane], depth: corner.depth[lane] }
}

#[inline(never)]
fn add_clipped(window: &Window, draw: &Draw, primitive: u32, spans: &mut Vec<Span>) {
    let eye = corners_of(draw, primitive).map(|corner| to_eye(&draw.params, corner.position));
    for corners in outline(window.frame, draw.params.flags, window.centre, eye).fan() {
        add_any(window, draw.params.flags, corners, draw.params.first_primitive + primitive, spans);
    }
}

/// Adds a triangle of any size.
#[inline(never)]
fn add_any(
    window: &Window,
    flags: u32,
    corners: [Projected<f32>; 3],
    number: u32,
    spans: &mut Vec<Span>,
) {
    const HALF: i32 = TILE as i32 / 2;
    let Some(triangle) = set_up(window.frame, flags, corners) else { return };
    let first = [0, 1].map(|axis| (triangle.first[axis] - window.corner[axis]).max(0));
    let last =
        [0, 1].map(|axis| (triangle.last[axis] - window.corner[axis]).min(window.last[axis]));
    if first[0] > last[0] || first[1] > last[1] {
        return;
    }
    let [first, last] = [first, last].map(|pixel| pixel.map(|it| it / BLOCK as i32));
    let [x, y] = first.map(|block| i64::from(block * BLOCK as i32 - HALF));
    // From the tile's middle a value changes by less than 2^30, so the clamp keeps every sign.
    let values = triangle.edges.map(|edge| {
        let at_middle = edge_value(&edge, window.corner.map(|it| it + HALF)) >> SUBPIXEL_BITS;
        let [dx, dy] = edge.along.map(i64::from);
        (at_middle.clamp(-1 << 30, 1 << 30) + dx * y - dy * x) as i32
    });
    spans.push(Span {
        first,
        last,
        values,
        across: triangle.edges.map(|edge| -edge.along[1]),
        down: triangle.edges.map(|edge| edge.along[0]),
        plane: triangle.plane,
        id: id_of(number, triangle.is_back),
    });
}
