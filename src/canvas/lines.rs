//! Lines. Both algorithms light the nearest pixel in each column (or row, if the line is steep),
//! whichever end comes first, and visit only the part that is in the window.

use std::ops::RangeInclusive;

use glam::{I64Vec2, IVec2};

use super::{Canvas, widened};

/// A line reflected into the first octant: it goes `run` steps `along` and `rise` steps `across`.
struct Octant {
    start: I64Vec2,
    along: I64Vec2,
    across: I64Vec2,
    /// At least 1, so that it is safe to divide by.
    run: i128,
    rise: i128,
    /// The steps that may be in the window.
    visible: RangeInclusive<i64>,
}

impl Canvas {
    fn octant(&self, from: I64Vec2, to: I64Vec2) -> Option<Octant> {
        let size = (to - from).abs();
        let along = if size.x >= size.y { I64Vec2::X } else { I64Vec2::Y };
        let [start, end] = if from.dot(along) <= to.dot(along) { [from, to] } else { [to, from] };
        // A pixel is lit from up to half a pixel away, so the clipper gets a wider window.
        let window = [self.window[0] - 1, self.window[1] + 1].map(|it| it.as_dvec2());
        let seen = self.clipper.clip([start, end].map(|it| it.as_dvec2()), window)?;
        let [first, last] = seen.map(|it| (it - start.as_dvec2()).dot(along.as_dvec2()));
        Some(Octant {
            start,
            along,
            across: (1 - along) * (end - start).signum(),
            run: size.max_element().max(1).into(),
            rise: size.min_element().into(),
            visible: (first as i64).max(0)..=(last.ceil() as i64).min(size.max_element()),
        })
    }

    /// Draws a line, with both ends, by the digital differential analyser: it adds the slope at
    /// each step and rounds.
    pub fn dda_line(&mut self, from: impl Into<IVec2>, to: impl Into<IVec2>, color: [u8; 4]) {
        // With this many fraction bits the sum does not drift to another pixel on the longest line.
        const ONE: i128 = 1 << 80;
        let Some(line) = self.octant(widened(from), widened(to)) else { return };
        let slope = line.rise * ONE / line.run;
        let mut height = slope * i128::from(*line.visible.start());
        for step in line.visible {
            let rounded = ((height + ONE / 2 - 1) / ONE) as i64;
            self.plot(line.start + line.along * step + line.across * rounded, color);
            height += slope;
        }
    }

    /// Draws a line, with both ends, by the midpoint algorithm (Bresenham, 1965): it goes up when
    /// the line passes above the point midway between the two next pixels.
    pub fn midpoint_line(&mut self, from: impl Into<IVec2>, to: impl Into<IVec2>, color: [u8; 4]) {
        let Some(line) = self.octant(widened(from), widened(to)) else { return };
        let (run, rise, first) = (line.run, line.rise, i128::from(*line.visible.start()));
        // The state that the loop would have reached from the line's start.
        let mut height = (2 * rise * first + run - 1) / (2 * run);
        let mut above_midpoint = 2 * rise * (first + 1) - run * (2 * height + 1);
        for step in line.visible {
            self.plot(line.start + line.along * step + line.across * height as i64, color);
            if above_midpoint > 0 {
                height += 1;
                above_midpoint -= 2 * run;
            }
            above_midpoint += 2 * rise;
        }
    }
}
