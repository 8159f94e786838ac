//! Infers the range of a file's colours from their values, since types and formats do not tell it.

use crate::Material;
use crate::color::byte_from_unit;

/// Statistics of a set of colours, each counted by its highest channel, or of a set of alphas.
#[derive(Clone, Copy, Default)]
pub(super) struct Levels {
    highest: f64,
    /// Counts of positive values: `fractions` are below 2 and not 1, `ones` are exactly 1, `bytes`
    /// are from 2 to under 512, and `shorts` are the rest.
    fractions: usize,
    ones: usize,
    bytes: usize,
    shorts: usize,
}

impl Levels {
    #[inline]
    pub fn add(&mut self, level: f64) {
        if level > 0.0 && level.is_finite() {
            self.highest = self.highest.max(level);
            self.fractions += usize::from(level < 2.0 && level != 1.0);
            self.ones += usize::from(level == 1.0);
            self.bytes += usize::from((2.0..512.0).contains(&level));
            self.shorts += usize::from(level >= 512.0);
        }
    }

    #[inline]
    pub fn add_color(&mut self, [r, g, b]: [f64; 3]) {
        self.add(r.max(g).max(b));
    }

    pub fn highest(&self) -> f64 {
        self.highest
    }

    /// The number that stands for a full channel: 1, 255 or 65,535. The majority of the colours
    /// decides, so one that is too bright does not turn all the others black.
    pub fn full(&self) -> f64 {
        let large = self.bytes + self.shorts;
        if large <= self.fractions || (self.highest < 8.0 && large <= self.ones) {
            1.0
        } else if self.shorts > self.bytes {
            65_535.0
        } else {
            255.0
        }
    }

    /// As `full`, for an integer type, where dark colours are likelier than a range of 0 to 1.
    pub fn full_of_integers(&self) -> f64 {
        if self.fractions > 0 { self.full() } else { self.full().max(255.0) }
    }

    /// As `full`, for alphas. Nobody means a model to be invisible, so if all are zero this returns
    /// zero, which `byte` takes to mean opaque.
    pub fn full_of_alphas(&self) -> f64 {
        if self.highest == 0.0 { 0.0 } else { self.full() }
    }
}

impl FromIterator<f64> for Levels {
    fn from_iter<T: IntoIterator<Item = f64>>(numbers: T) -> Self {
        let mut levels = Self::default();
        numbers.into_iter().for_each(|it| levels.add(it));
        levels
    }
}

impl FromIterator<[f64; 3]> for Levels {
    fn from_iter<T: IntoIterator<Item = [f64; 3]>>(colors: T) -> Self {
        let mut levels = Self::default();
        colors.into_iter().for_each(|it| levels.add_color(it));
        levels
    }
}

/// The default colour, for elements that have none in a mesh with vertex colours.
pub(super) fn clay() -> [u8; 4] {
    let [r, g, b] = Material::default().diffuse.to_bytes();
    [r, g, b, 255]
}

/// Scales a level to a byte. The result is 255 if the level is not finite or `full` is zero.
#[inline]
pub(super) fn byte(level: f64, full: f64) -> u8 {
    let share = level / full;
    if share.is_finite() { byte_from_unit(share) } else { 255 }
}

/// The bytes of some colours with alphas, in whatever range they are. NaN stands for a full level.
pub(super) fn bytes_of(colors: &[[f32; 4]]) -> Vec<[u8; 4]> {
    let full =
        colors.iter().map(|&[r, g, b, _]| [r, g, b].map(f64::from)).collect::<Levels>().full();
    let opaque = colors.iter().map(|it| f64::from(it[3])).collect::<Levels>().full_of_alphas();
    let convert = |color: &[f32; 4]| {
        std::array::from_fn(|at| byte(color[at].into(), if at < 3 { full } else { opaque }))
    };
    colors.iter().map(convert).collect()
}

/// Whether three numbers after each position are normals. Pure red is of unit length too, but no
/// colour is much below zero.
pub(super) fn are_normals(triples: impl Iterator<Item = [f64; 3]>) -> bool {
    let (mut units, mut others, mut negatives): (usize, usize, usize) = (0, 0, 0);
    for triple in triples.map(glam::DVec3::from).filter(|it| it.length_squared() > 0.0) {
        let is_unit = (triple.length_squared() - 1.0).abs() < 0.03;
        (units, others) = (units + usize::from(is_unit), others + usize::from(!is_unit));
        negatives += usize::from(is_unit && triple.min_element() < -0.1);
    }
    negatives > 0 && units > 9 * others
}
