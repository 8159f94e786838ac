//! Circles and ellipses by the midpoint algorithm, in whole numbers.

use glam::{I64Vec2, IVec2};

use super::{Canvas, widened};

impl Canvas {
    fn plot_mirrored(&mut self, centre: I64Vec2, [x, y]: [i64; 2], color: [u8; 4]) {
        for offset in [[x, y], [-x, y], [x, -y], [-x, -y]] {
            self.plot(centre + I64Vec2::from(offset), color);
        }
    }

    /// Draws a circle's outline. One octant is walked, and mirrored into the other seven.
    pub fn midpoint_circle(&mut self, centre: impl Into<IVec2>, radius: u16, color: [u8; 4]) {
        let (centre, mut x, mut y) = (widened(centre), 0, i64::from(radius));
        // x² + y² - r² at the next midpoint, less the quarter that never changes its sign.
        let mut outside = 1 - y;
        while x <= y {
            self.plot_mirrored(centre, [x, y], color);
            self.plot_mirrored(centre, [y, x], color);
            if outside >= 0 {
                y -= 1;
                outside -= 2 * y;
            }
            x += 1;
            outside += 2 * x + 1;
        }
    }

    /// Draws the outline of an ellipse with these radii along x and y.
    pub fn midpoint_ellipse(&mut self, centre: impl Into<IVec2>, radii: [u16; 2], color: [u8; 4]) {
        let (centre, [a, b]) = (widened(centre), radii.map(i64::from));
        let square = |it: i64| i128::from(it) * i128::from(it);
        // `x` and `y` are in half pixels.
        let is_inside = |x: i64, y: i64| square(b * x) + square(a * y) < square(2 * a * b);
        let (mut x, mut y) = (0, b);
        // Each step asks about two midpoints: below the next column and right of the next row.
        // That needs no switch between a flat and a steep region, where thin ellipses lose their
        // tips.
        while y > 0 {
            self.plot_mirrored(centre, [x, y], color);
            let stays_in_row = is_inside(2 * x + 2, 2 * y - 1);
            let stays_in_column = !is_inside(2 * x + 1, 2 * y - 2);
            x += i64::from(stays_in_row || !stays_in_column);
            y -= i64::from(!stays_in_row);
        }
        (x..=a).for_each(|x| self.plot_mirrored(centre, [x, 0], color));
    }
}
