//! Blends a tile's splats from the front, and notes the haze before each fragment on the way.

use fearless_simd::prelude::*;
use samepix_stages::constants::{FAINTEST_LEVEL, FARTHEST, FULL_HAZE};
use samepix_stages::haze::{add_splat, splat_alpha};
use samepix_stages::lanes::{Rgba, V3};
use samepix_stages::outputs::ArraySlice;
use samepix_stages::wide::{
    COLUMNS, Floats, Ints, LANES, ROWS, SetBits, prefetch, transposed, with_simd,
};

use super::projection::{Placed, Projection};
use crate::layer::{Layer, TileContext};
use crate::strip::{QUAD, QUADS, QuadRecords, choose};

/// So many splats ahead are fetched, since their order is not that of their memory.
const LOOKAHEAD: usize = 12;
/// In a box that is wider than so many quads, it pays to find each row's own span.
const WIDE: usize = 3;

/// For each quad of a tile, row by row.
pub(crate) struct Hazes<S: Simd> {
    simd: S,
    keys: Vec<u64>,
    /// The haze of all its splats.
    wholes: Vec<Rgba<Floats<S>>>,
    /// The depths of its fragments with the hazes before them, layer by layer and then sample by sample.
    fragments: Vec<(Floats<S>, Rgba<Floats<S>>)>,
    /// How many of those a quad has.
    stride: usize,
    /// The depth of its nearest fragment that no splat has passed yet.
    next: Vec<f32>,
    /// For each row, a bit for each quad that some splat has reached.
    pub touched: [u32; QUADS],
}

/// The quads from one to another.
#[inline(always)]
fn span(first: usize, last: usize) -> u32 {
    u32::MAX << first & u32::MAX >> (QUADS - 1 - last)
}

impl Placed {
    /// The quads that it may reach in the row that starts at a pixel.
    #[inline(always)]
    fn span_at(&self, [left, top]: [f32; 2]) -> u32 {
        let ([x, y], [across, slant, down]) = (self.centre, self.shape);
        let (first, last) = (top - y, top + (QUAD - 1) as f32 - y);
        let nearest = first.max(-last).max(0.0) * down;
        let half = (self.peak - FAINTEST_LEVEL + 0.01 - nearest * nearest).max(0.0).sqrt();
        let (a, b, scale) = (first * slant, last * slant, across.recip());
        // Far more than rounding can move its rim.
        let margin = (a.abs() * scale + x.abs()) * 1e-5 + 0.05;
        let least = x - (a.max(b) + half) * scale - margin - left;
        let most = x - (a.min(b) - half) * scale + margin - left;
        let quad = |place: f32| (place as usize / QUAD).min(QUADS - 1);
        if most < 0.0 { 0 } else { span(quad(least), quad(most)) }
    }
}

impl<S: Simd> Hazes<S> {
    pub fn new(simd: S) -> Self {
        let (keys, wholes, fragments, next) = Default::default();
        Self { simd, keys, wholes, fragments, stride: 0, next, touched: [0; QUADS] }
    }

    /// `layers` are the opaque one and then the translucent ones. Returns whether any splat may show.
    pub fn draw(
        &mut self,
        splats: &Projection,
        tile: &TileContext,
        layers: &[Layer],
        is_measured: bool,
    ) -> bool {
        self.touched = [0; QUADS];
        splats.list(tile.corner, &mut self.keys);
        if self.keys.is_empty() {
            return false;
        }
        let simd = self.simd;
        with_simd!(simd, self.start(tile, layers));
        with_simd!(simd, self.blend(splats, tile, is_measured));
        with_simd!(simd, {
            for quad in 0..QUADS * QUADS {
                self.pass_fragments(quad, 0.0);
            }
        });
        true
    }

    #[inline(always)]
    fn start(&mut self, tile: &TileContext, layers: &[Layer]) {
        let (simd, clear) = (self.simd, Rgba::constant(Floats::splat(self.simd, 0.0), [0.0; 4]));
        let layers = if layers.iter().all(|it| it.is_empty) { &[] } else { layers };
        self.stride = layers.len() * tile.grid.samples;
        self.wholes.clear();
        self.wholes.resize(QUADS * QUADS, clear);
        self.next.clear();
        self.next.resize(QUADS * QUADS, if layers.is_empty() { 0.0 } else { f32::MAX });
        self.fragments.clear();
        for quad in 0..QUADS * QUADS {
            let (x, y) = (quad % QUADS, quad / QUADS);
            for layer in layers {
                if tile.grid.samples == 1 {
                    self.fragments
                        .push((Floats::load_array(simd, layer.block([x, y]).depth), clear));
                    continue;
                }
                let blocks = [[0, 0], [1, 0], [0, 1], [1, 1]]
                    .map(|it| &layer.block([2 * x + it[0], 2 * y + it[1]]).depth);
                for depths in transposed(simd, QuadRecords(blocks)) {
                    self.fragments.push((depths, clear));
                }
            }
        }
    }

    /// Gives a quad's haze to those of its fragments that are nearer than `depth`, and have none yet.
    #[inline(always)]
    fn pass_fragments(&mut self, quad: usize, depth: f32) {
        let (nearest, haze) = (self.next[quad], self.wholes[quad]);
        let mut next = Floats::splat(self.simd, FARTHEST);
        for (depths, own) in &mut self.fragments[quad * self.stride..][..self.stride] {
            let is_passed = depths.simd_gt(depth);
            *own = choose(is_passed & depths.simd_le(nearest), haze, *own);
            next = is_passed.select(next, next.max(*depths));
        }
        self.next[quad] =
            next.to_array().into_iter().fold(0.0, |most, it| if it > most { it } else { most });
    }

    #[inline(always)]
    fn blend(&mut self, splats: &Projection, tile: &TileContext, is_measured: bool) {
        let simd = self.simd;
        let xs: Floats<S> = (Ints::load_array(simd, COLUMNS) + tile.corner[0]).to_float();
        let ys: Floats<S> = (Ints::load_array(simd, ROWS) + tile.corner[1]).to_float();
        // A bit for each quad that can take more, and one for each row that has any.
        let [last_column, last_row] = tile.last.map(|it| it as usize / QUAD);
        let (mut open, mut open_rows) = ([span(0, last_column); QUADS], span(0, last_row));
        for index in 0..self.keys.len() {
            self.keys
                .get(index + LOOKAHEAD)
                .into_iter()
                .for_each(|it| prefetch(splats.placed(*it)));
            let placed = splats.placed(self.keys[index]);
            let [first, last] = [0, 1].map(|end| {
                tile.within([placed.columns[end], placed.rows[end]]).map(|it| it as usize / QUAD)
            });
            let (in_box, [x, y]) = (span(first[0], last[0]), placed.centre);
            let peak = Floats::splat(simd, placed.peak);
            let (shape, color) =
                (V3::constant(peak, placed.shape), V3::constant(peak, placed.color));
            for row in SetBits::<QUADS>((span(first[1], last[1]) & open_rows).into()) {
                let mut quads = in_box & open[row];
                if quads != 0 && last[0] - first[0] >= WIDE {
                    quads &= placed.span_at([
                        tile.corner[0] as f32,
                        (tile.corner[1] + (row * QUAD) as i32) as f32,
                    ]);
                }
                self.touched[row] |= quads;
                let (dy, mut full) = ((ys + (row * QUAD) as f32) - y, 0);
                for column in SetBits::<QUADS>(quads.into()) {
                    let quad = row * QUADS + column;
                    if placed.depth < self.next[quad] {
                        self.pass_fragments(quad, placed.depth);
                    }
                    let alpha = splat_alpha(shape, peak, [(xs + (column * QUAD) as f32) - x, dy]);
                    let haze = add_splat(self.wholes[quad], color, alpha, is_measured);
                    self.wholes[quad] = haze;
                    full |= u32::from(haze.alpha.simd_ge(FULL_HAZE).all_true()) << column;
                }
                open[row] &= !full;
                open_rows &= !(u32::from(open[row] == 0) << row);
            }
            if open_rows == 0 {
                break;
            }
        }
    }

    #[inline(always)]
    pub fn whole(&self, [column, row]: [usize; 2]) -> Rgba<Floats<S>> {
        self.wholes[row * QUADS + column]
    }

    /// The haze before a quad's fragments, which are numbered layer by layer and then by sample.
    #[inline(always)]
    pub fn before(&self, [column, row]: [usize; 2], fragment: usize) -> Rgba<Floats<S>> {
        match self.stride {
            0 => self.whole([column, row]),
            stride => self.fragments[(row * QUADS + column) * stride + fragment].1,
        }
    }

    /// Puts the splats into the rows of a tile's arrays, once those have the surfaces.
    pub fn measure(&self, rows: &mut [ArraySlice], eye_unit: f64) {
        for (row, rows) in rows.chunks_mut(QUAD).enumerate() {
            for column in SetBits::<QUADS>(self.touched[row].into()) {
                let Rgba { rgb, alpha } = self.before([column, row], 0);
                for lane in 0..LANES {
                    let x = column * QUAD + lane % QUAD;
                    if let Some(row) = rows.get_mut(lane / QUAD).filter(|it| x < it.depths.len()) {
                        row.put_splat(
                            x,
                            Rgba {
                                rgb: [rgb.x[lane], rgb.y[lane], 0.0].into(),
                                alpha: alpha[lane],
                            },
                            eye_unit,
                        );
                    }
                }
            }
        }
    }
}
