//! How two pictures differ.

use std::fmt;

use super::Image;

/// How many pixels of two pictures differ, by how much, and where. It prints as one line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Difference {
    sizes: [[u32; 2]; 2],
    pixels: u64,
    largest: u8,
    /// The first pixel that differs, and its two values.
    first: ([u32; 2], [[u8; 4]; 2]),
    /// The corners of the box around those that differ.
    least: [u32; 2],
    most: [u32; 2],
}

impl Difference {
    /// Compares every byte. Pictures of unequal size differ in every pixel.
    pub fn between(expected: &Image, actual: &Image) -> Self {
        Self::beyond(expected, actual, 0)
    }

    /// Counts only the pixels in which some channel differs by more than `tolerance`.
    pub(crate) fn beyond(expected: &Image, actual: &Image, tolerance: u8) -> Self {
        let sizes = [expected, actual].map(|it| [it.width, it.height]);
        let mut found = Self {
            sizes,
            pixels: 0,
            largest: 0,
            first: Default::default(),
            least: [u32::MAX; 2],
            most: [0; 2],
        };
        if sizes[0] != sizes[1] {
            return Self { pixels: found.total().max(1), largest: u8::MAX, ..found };
        }
        let pairs = expected.pixels.iter().zip(&actual.pixels).zip(0_u64..);
        for ((&a, &b), index) in pairs.filter(|((a, b), _)| a != b && gap(**a, **b) > tolerance) {
            let place = [index % u64::from(expected.width), index / u64::from(expected.width)]
                .map(|it| it as u32);
            if found.pixels == 0 {
                found.first = (place, [a, b]);
            }
            found.pixels += 1;
            found.largest = found.largest.max(gap(a, b));
            found.least = [0, 1].map(|axis| found.least[axis].min(place[axis]));
            found.most = [0, 1].map(|axis| found.most[axis].max(place[axis]));
        }
        found
    }

    /// Whether the pictures are the same.
    pub fn is_none(&self) -> bool {
        self.pixels == 0
    }

    /// The number of pixels that differ.
    pub fn pixels(&self) -> u64 {
        self.pixels
    }

    /// The largest difference in any channel, in levels of 255.
    pub fn largest(&self) -> u8 {
        self.largest
    }

    /// The column and row of the first pixel that differs.
    #[cfg(feature = "cli")]
    pub(crate) fn first(&self) -> [u32; 2] {
        self.first.0
    }

    /// The number of pixels in the larger picture.
    pub(crate) fn total(&self) -> u64 {
        self.sizes
            .iter()
            .map(|&[width, height]| u64::from(width) * u64::from(height))
            .max()
            .unwrap_or(0)
    }
}

/// The largest difference between the channels of two pixels.
pub(crate) fn gap(a: [u8; 4], b: [u8; 4]) -> u8 {
    a.iter().zip(b).map(|(a, b)| a.abs_diff(b)).max().unwrap_or(0)
}

/// A picture of where two differ by more than `tolerance`: from yellow for one level to red for
/// many, on a dim copy of `expected`.
pub(crate) fn highlight(expected: &Image, actual: &Image, tolerance: u8) -> Image {
    Image::from_fn(expected.width.max(actual.width), expected.height.max(actual.height), |x, y| {
        let [Some(a), Some(b)] =
            [expected, actual].map(|it| (x < it.width && y < it.height).then(|| it.pixel(x, y)))
        else {
            return [255, 0, 0, 255];
        };
        let dim = ((u32::from(a[0]) + 2 * u32::from(a[1]) + u32::from(a[2])) * u32::from(a[3])
            / (255 * 14)) as u8;
        match gap(a, b) {
            levels if levels > tolerance => color_of_gap(levels),
            _ => [dim, dim, dim, 255],
        }
    })
}

/// The colour that [`highlight`] paints for a difference of `levels`, which must not be zero.
pub(crate) fn color_of_gap(levels: u8) -> [u8; 4] {
    [255, 224 - 32 * levels.ilog2() as u8, 0, 255]
}

impl fmt::Display for Difference {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self {
            sizes: [expected, actual],
            pixels,
            largest,
            first: ([x, y], values),
            least,
            most,
        } = self;
        if expected != actual {
            return write!(
                out,
                "the sizes differ: {}x{} was expected, not {}x{}",
                expected[0], expected[1], actual[0], actual[1]
            );
        }
        write!(out, "{pixels} of {} pixels differ", self.total())?;
        let [expected, actual] = values.map(u32::from_be_bytes);
        let levels = if *largest == 1 { "level" } else { "levels" };
        match pixels {
            0 => return Ok(()),
            1 => write!(out, ", by {largest} {levels}: ")?,
            _ => write!(
                out,
                ", by up to {largest} {levels}, between {},{} and {},{}; first, ",
                least[0], least[1], most[0], most[1]
            )?,
        }
        write!(out, "{x},{y} is #{actual:08x} and not #{expected:08x}")
    }
}
