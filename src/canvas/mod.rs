//! Scan conversion and clipping in two dimensions, as a graphics course teaches them.
//!
//! x runs to the right and y upwards from the bottom left pixel, whose centre is 0,0.
//!
//! ```
//! use samepix::canvas::Canvas;
//!
//! let (black, white) = ([0, 0, 0, 255], [255; 4]);
//! let mut canvas = Canvas::new([40, 40], black)?;
//! canvas.midpoint_circle([20, 20], 15, white);
//! canvas.flood_fill([20, 20], white);
//! assert_eq!((canvas.pixel([30, 25]), canvas.pixel([35, 35])), (Some(white), Some(black)));
//! # Ok::<(), samepix::Error>(())
//! ```

mod clip;
mod conics;
mod fill;
mod lines;

use glam::{I64Vec2, IVec2};

use crate::error::bail;
use crate::limits::MAX_PICTURE_SIDE;
use crate::{Image, Result};
pub use clip::{LineClipper, cohen_sutherland, liang_barsky, sutherland_hodgman, weiler_atherton};
pub use fill::FillRule;

/// A picture to draw on, in red, green, blue and alpha bytes. Nothing is blended.
#[derive(Clone, Debug)]
pub struct Canvas {
    image: Image,
    /// The lowest and the highest pixel that may be drawn. Both are within the picture, unless the
    /// window is empty.
    window: [I64Vec2; 2],
    clipper: LineClipper,
}

impl Canvas {
    /// A canvas of one colour. Fails if it is empty or too large.
    pub fn new([width, height]: [u32; 2], color: [u8; 4]) -> Result<Self> {
        if width.min(height) == 0 || width.max(height) > MAX_PICTURE_SIDE {
            bail!("a canvas has 1 to {MAX_PICTURE_SIDE} pixels a side, not {width}x{height}");
        }
        let image = Image::new(width, height, vec![color; width as usize * height as usize])?;
        let window = [I64Vec2::ZERO, I64Vec2::new(width.into(), height.into()) - 1];
        Ok(Self { image, window, clipper: LineClipper::LiangBarsky })
    }

    /// What has been drawn. As in every image, its first row is the top one.
    pub fn image(&self) -> &Image {
        &self.image
    }

    /// From now on draws only in the box of these two corners, both included. A shape lights the
    /// same pixels there as it would with no window; `clipper` finds the part of a line to visit.
    pub fn set_window(&mut self, corners: [impl Into<IVec2>; 2], clipper: LineClipper) {
        let [a, b] = corners.map(widened);
        self.window = [a.min(b).max(I64Vec2::ZERO), a.max(b).min(self.last_pixel())];
        self.clipper = clipper;
    }

    /// The colour at a place, if that is on the canvas.
    pub fn pixel(&self, place: impl Into<IVec2>) -> Option<[u8; 4]> {
        let place = widened(place);
        is_within(place, [I64Vec2::ZERO, self.last_pixel()])
            .then(|| self.image.pixels()[self.index(place)])
    }

    /// Sets one pixel, if it is in the window.
    pub fn set_pixel(&mut self, place: impl Into<IVec2>, color: [u8; 4]) {
        self.plot(widened(place), color);
    }

    fn plot(&mut self, place: I64Vec2, color: [u8; 4]) {
        if is_within(place, self.window) {
            let index = self.index(place);
            self.image.pixels_mut()[index] = color;
        }
    }

    fn last_pixel(&self) -> I64Vec2 {
        I64Vec2::new(self.image.width().into(), self.image.height().into()) - 1
    }

    fn index(&self, place: I64Vec2) -> usize {
        ((self.last_pixel().y - place.y) * i64::from(self.image.width()) + place.x) as usize
    }
}

/// Wide enough that no sum or difference of places overflows.
fn widened(place: impl Into<IVec2>) -> I64Vec2 {
    place.into().as_i64vec2()
}

fn is_within(place: I64Vec2, [low, high]: [I64Vec2; 2]) -> bool {
    place.cmpge(low).all() && place.cmple(high).all()
}

/// Each corner of a closed outline with the one after it.
pub(crate) fn sides<T: Copy>(corners: &[T]) -> impl Iterator<Item = [T; 2]> + Clone {
    corners.iter().zip(corners.iter().cycle().skip(1)).map(|(here, next)| [*here, *next])
}
