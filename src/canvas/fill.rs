//! Filling a polygon by scanlines, and a region from a seed.

use glam::{DVec2, I64Vec2, IVec2};

use super::{Canvas, is_within, sides, widened};
use crate::setting::choice;

choice! {
    /// Which places are inside an outline that crosses itself.
    pub enum FillRule {
        /// Places from which a ray crosses the outline an odd number of times.
        EvenOdd = "evenodd",
        /// Places whose winding number is not zero.
        NonZero = "nonzero",
    }
}

/// Corners are rounded to this many steps in a pixel. From there on everything is exact.
const SUBPIXELS: i128 = 256;

/// A side of a polygon, on its way up through the rows.
struct Edge {
    /// The first row that it does not reach.
    end_row: i128,
    /// Its x in the current row is `x / denominator`, and `step` is what a row adds.
    x: i128,
    step: i128,
    denominator: i128,
    winding: i32,
}

fn divide_up(number: i128, divisor: i128) -> i128 {
    -(-number).div_euclid(divisor)
}

impl Edge {
    /// The edge and its first row, which is never below `lowest_row`. `None` if it crosses no row.
    fn new(ends: [DVec2; 2], lowest_row: i128) -> Option<(i128, Self)> {
        let snapped = |it: f64| (it.clamp(-1e15, 1e15) * SUBPIXELS as f64).round() as i128;
        let [from, to] = ends.map(|end| end.to_array().map(snapped));
        let (winding, [x0, y0], [x1, y1]) =
            if from[1] < to[1] { (1, from, to) } else { (-1, to, from) };
        let (row, end_row) = (divide_up(y0, SUBPIXELS).max(lowest_row), divide_up(y1, SUBPIXELS));
        let x = x0 * (y1 - y0) + (row * SUBPIXELS - y0) * (x1 - x0);
        let (step, denominator) = ((x1 - x0) * SUBPIXELS, (y1 - y0) * SUBPIXELS);
        (row < end_row).then_some((row, Self { end_row, x, step, denominator, winding }))
    }

    /// The first column on the edge or to its right.
    fn column(&self) -> i64 {
        divide_up(self.x, self.denominator) as i64
    }
}

impl Canvas {
    /// Fills a polygon, which may be concave or cross itself, with an edge table and an active edge
    /// list. Pixels on a top or right edge are left out, so that neighbours never overlap.
    /// Corners are rounded to 1/256 of a pixel, and held within 1e15 of zero.
    pub fn fill_polygon(&mut self, corners: &[DVec2], rule: FillRule, color: [u8; 4]) {
        let [low, high] = self.window;
        let mut table: Vec<(i128, Edge)> =
            sides(corners).filter_map(|ends| Edge::new(ends, low.y.into())).collect();
        table.sort_by_key(|(row, _)| std::cmp::Reverse(*row));
        let mut active: Vec<Edge> = Vec::new();
        for y in low.y..=high.y {
            while let Some((_, edge)) = table.pop_if(|(row, _)| *row == y.into()) {
                active.push(edge);
            }
            active.retain(|edge| edge.end_row > y.into());
            active.sort_by_key(Edge::column);
            let mut winding = 0;
            for pair in active.windows(2) {
                winding += pair[0].winding;
                if if rule == FillRule::EvenOdd { winding % 2 != 0 } else { winding != 0 } {
                    for x in pair[0].column().max(low.x)..pair[1].column().min(high.x + 1) {
                        self.plot(I64Vec2::new(x, y), color);
                    }
                }
            }
            active.iter_mut().for_each(|edge| edge.x += edge.step);
        }
    }

    /// Recolours the 4-connected region of pixels that have the seed's colour.
    pub fn flood_fill(&mut self, seed: impl Into<IVec2>, color: [u8; 4]) {
        let seed = seed.into();
        let old = self.pixel(seed);
        self.fill_region(widened(seed), color, |pixel| Some(pixel) == old);
    }

    /// Recolours the 4-connected region around the seed that pixels of the `boundary` colour
    /// enclose.
    pub fn boundary_fill(&mut self, seed: impl Into<IVec2>, boundary: [u8; 4], color: [u8; 4]) {
        self.fill_region(widened(seed), color, |pixel| pixel != boundary);
    }

    /// Fills a whole run of a row at a time, and keeps one seed for each run above and below it.
    fn fill_region(&mut self, seed: I64Vec2, color: [u8; 4], belongs: impl Fn([u8; 4]) -> bool) {
        // A pixel's colour cannot show whether it has been filled, since the region may already
        // have held pixels of the fill colour.
        let mut is_filled: Vec<bool> = vec![false; self.image.pixels().len()];
        let is_open = |canvas: &Self, is_filled: &[bool], x: i64, y: i64| {
            let place = I64Vec2::new(x, y);
            is_within(place, canvas.window)
                && !is_filled[canvas.index(place)]
                && belongs(canvas.image.pixels()[canvas.index(place)])
        };
        let mut seeds: Vec<I64Vec2> = vec![seed];
        while let Some(I64Vec2 { x, y }) = seeds.pop() {
            let is_in_run = |x: &i64| is_open(self, &is_filled, *x, y);
            let Some(right) = (x..).take_while(is_in_run).last() else { continue };
            let left = (0..x).rev().take_while(is_in_run).last().unwrap_or(x);
            let run = self.index(I64Vec2::new(left, y))..=self.index(I64Vec2::new(right, y));
            self.image.pixels_mut()[run.clone()].fill(color);
            is_filled[run].fill(true);
            for y in [y - 1, y + 1] {
                let mut was_open = false;
                for x in left..=right {
                    let is_now_open = is_open(self, &is_filled, x, y);
                    if is_now_open && !was_open {
                        seeds.push(I64Vec2::new(x, y));
                    }
                    was_open = is_now_open;
                }
            }
        }
    }
}
