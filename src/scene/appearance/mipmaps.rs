//! A texture's mipmaps, which are made on the host in integers.

use std::fmt;
use std::ops::Range;
use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};

use rayon::prelude::*;
use samepix_stages::once::get_or_make;
use samepix_stages::tables::Table;

use super::cover::{cover_of, restore_cover};
use crate::color::{byte_from_unit, linear_from_srgb, srgb_from_linear};
use crate::{Alpha, Gamma, Image};

/// An animated cutoff would ask for a new chain at every frame.
const CUTOFFS_KEPT: usize = 4;

const ALPHA: u32 = 0xff00_0000;

/// Every level of a texture in one array, as both renderers read it.
pub(crate) struct MipChain {
    pub size: [u32; 2],
    pub levels: u32,
    pub gamma: Gamma,
    /// What its alpha channel seems to be for, where a file does not say.
    pub alpha: Alpha,
    /// The index at which each level starts, then the levels' texels with red in the low byte.
    pub words: Table,
    /// Variants that few views need, made on demand, and only if they would differ from this chain.
    plain: OnceLock<Arc<Self>>,
    solid: OnceLock<Option<Arc<Self>>>,
    by_alpha: Mutex<Vec<(Option<u8>, Table)>>,
    grey: Mutex<Option<([u8; 3], Arc<Self>)>>,
}

impl MipChain {
    pub(super) fn new(image: &Image, gamma: Gamma) -> Self {
        let mut size = [image.width() as usize, image.height() as usize];
        let levels = size[0].max(size[1]).ilog2() + 1;
        let mut words: Vec<u32> = Vec::with_capacity(image.pixels().len() * 4 / 3 + 64);
        words.resize(levels as usize, levels);
        words.extend(image.pixels().iter().map(|&pixel| u32::from_le_bytes(pixel)));
        for level in 1..levels as usize {
            let smaller = halve(&words[words[level - 1] as usize..], size, gamma, false);
            words[level] = words.len() as u32;
            words.extend(smaller);
            size = size.map(half);
        }
        Self {
            size: [image.width(), image.height()],
            levels,
            gamma,
            alpha: purpose_of_alpha(image),
            words: Arc::new(words),
            plain: OnceLock::new(),
            solid: OnceLock::new(),
            by_alpha: Mutex::default(),
            grey: Mutex::default(),
        }
    }

    pub fn full_level(&self) -> &[u32] {
        &self.words[self.levels as usize..][..self.size[0] as usize * self.size[1] as usize]
    }

    /// Another chain, of the image that `change` makes of each texel.
    fn remade(&self, gamma: Gamma, change: impl Fn(u32) -> u32) -> Arc<Self> {
        let ([width, height], texels) = (self.size, self.full_level());
        let texel = |x: u32, y: u32| change(texels[(y * width + x) as usize]).to_le_bytes();
        Arc::new(Self::new(&Image::from_fn(width, height, texel), gamma))
    }

    /// This chain with mipmaps that average the stored bytes, and not linear light.
    pub fn in_plain_numbers(self: &Arc<Self>) -> Arc<Self> {
        match self.gamma {
            Gamma::None => self.clone(),
            _ => get_or_make(&self.plain, || self.remade(Gamma::None, |it| it)).clone(),
        }
    }

    pub fn without_alpha(self: &Arc<Self>) -> Arc<Self> {
        let make = || self.has_alpha().then(|| self.remade(self.gamma, |it| it | ALPHA));
        get_or_make(&self.solid, make).as_ref().unwrap_or(self).clone()
    }

    /// One channel as plain greys, which run from `low` where it is 0 to `high` where it is 255.
    pub fn grey(&self, channel: u8, [low, high]: [u8; 2]) -> Arc<Self> {
        let (key, known) =
            ([channel, low, high], || self.grey.lock().unwrap_or_else(PoisonError::into_inner));
        if let Some((_, grey)) = known().as_ref().filter(|it| it.0 == key) {
            return grey.clone();
        }
        let grey = self.remade(Gamma::None, |texel| {
            let level = texel >> (8 * channel) & 255;
            ((u32::from(low) * (255 - level) + u32::from(high) * level + 127) / 255 * 0x0001_0101)
                | ALPHA
        });
        known().insert((key, grey)).1.clone()
    }

    fn has_alpha(&self) -> bool {
        self.full_level().iter().any(|it| *it < ALPHA)
    }

    /// Its `words` with colours weighed by their alpha. With a `cutoff`, each level has as much of
    /// its area at or above that alpha as the full one.
    pub fn words_by_alpha(&self, cutoff: Option<u8>) -> Table {
        // Nothing is locked while they are made, since that uses rayon; see `once`.
        let known = || self.by_alpha.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, words)) = known().iter().find(|it| it.0 == cutoff) {
            return words.clone();
        }
        let words = if self.has_alpha() { self.weighed(cutoff).into() } else { self.words.clone() };
        let mut known = known();
        known.truncate(CUTOFFS_KEPT - 1);
        known.insert(0, (cutoff, words.clone()));
        words
    }

    fn weighed(&self, cutoff: Option<u8>) -> Vec<u32> {
        let first = self.size.map(|it| it as usize);
        let sizes = std::iter::successors(Some(first), |it| Some(it.map(half)));
        let sizes: Vec<[usize; 2]> = sizes.take(self.levels as usize).collect();
        let mut levels: Vec<Vec<u32>> = vec![self.full_level().to_vec()];
        for (finer, &size) in sizes[..sizes.len() - 1].iter().enumerate() {
            levels.push(halve(&levels[finer], size, self.gamma, true));
        }
        for level in (1..levels.len()).rev() {
            let (finer, coarser) = levels.split_at_mut(level);
            fill_clear(&mut finer[level - 1], sizes[level - 1], &coarser[0]);
        }
        if let Some(cutoff) = cutoff {
            let cover = cover_of(&levels[0], cutoff);
            let smaller = levels.iter_mut().zip(sizes).skip(1);
            smaller.for_each(|(level, size)| restore_cover(level, size, cutoff, cover));
        }
        let mut words = self.words[..levels.len()].to_vec();
        levels.into_iter().for_each(|it| words.extend(it));
        words
    }
}

/// Filtering blends a wholly clear texel with its neighbours, so it takes their mean colour from the
/// next level.
fn fill_clear(texels: &mut [u32], [width, height]: [usize; 2], coarser: &[u32]) {
    for (y, row) in texels.chunks_mut(width).enumerate() {
        let above = &coarser[(y / 2).min(half(height) - 1) * half(width)..][..half(width)];
        for (x, texel) in row.iter_mut().enumerate().filter(|it| *it.1 & ALPHA == 0) {
            *texel = above[(x / 2).min(above.len() - 1)] & !ALPHA;
        }
    }
}

impl fmt::Debug for MipChain {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}x{} texels", self.size[0], self.size[1])
    }
}

/// Guesses how alpha is meant. It is a cut-out mask if nearly every texel that is not opaque is
/// fully transparent, and unused if all are opaque or all are transparent.
fn purpose_of_alpha(image: &Image) -> Alpha {
    // Most images are opaque, which this test finds several times faster than the counts below.
    if image.pixels().iter().fold(u32::MAX, |all, it| all & u32::from_le_bytes(*it)) >> 24 == 255 {
        return Alpha::Opaque;
    }
    let count =
        |levels: Range<u8>| image.pixels().iter().filter(|it| levels.contains(&it[3])).count();
    let (clear, partial) = (count(0..8), count(8..248));
    if clear + partial == 0 || clear == image.pixels().len() {
        Alpha::Opaque
    } else if partial * 8 < clear {
        Alpha::Cutout(0.5)
    } else {
        Alpha::Blend
    }
}

fn half(side: usize) -> usize {
    (side / 2).max(1)
}

/// Linear light in fixed point, fine enough to tell the darkest sRGB levels apart.
const FULL_LIGHT: f64 = 16_383.0;

static LIGHT_OF_BYTE: LazyLock<[u64; 256]> = LazyLock::new(|| {
    std::array::from_fn(|byte| (linear_from_srgb(byte as f64 / 255.0) * FULL_LIGHT + 0.5) as u64)
});

static BYTE_OF_LIGHT: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let byte = |light: u32| byte_from_unit(srgb_from_linear(f64::from(light) / FULL_LIGHT));
    (0..=FULL_LIGHT as u32).map(byte).collect()
});

/// The texels that make texel `index` of a halved side, with weights that add up to `side`.
/// An odd side is shared out by area, so that no texel is lost and the image does not shift.
fn taps(index: usize, side: usize) -> impl Iterator<Item = (usize, u64)> {
    let count = side / 2;
    let weights = match side {
        1 => [1, 0, 0],
        _ if side.is_multiple_of(2) => [count, count, 0],
        _ => [count - index, count, index + 1],
    };
    (2 * index..).zip(weights.map(|it| it as u64)).filter(|&(_, weight)| weight > 0)
}

/// The rounded mean of four texels in each channel, computed two channels at a time.
fn mean_of_bytes([a, b, c, d]: [u32; 4]) -> u32 {
    const EVEN: u32 = 0x00ff_00ff;
    let mean = |shift: u32| {
        let sum =
            (a >> shift & EVEN) + (b >> shift & EVEN) + (c >> shift & EVEN) + (d >> shift & EVEN);
        ((sum + 0x0002_0002) >> 2 & EVEN) << shift
    };
    mean(0) | mean(8)
}

/// The next mipmap level: a box filter in linear light, whose colours may be weighed `by_alpha`.
fn halve(texels: &[u32], [width, height]: [usize; 2], gamma: Gamma, by_alpha: bool) -> Vec<u32> {
    let (light_of_byte, byte_of_light) = (&*LIGHT_OF_BYTE, &*BYTE_OF_LIGHT);
    let is_srgb = gamma == Gamma::Srgb;
    let decode = |byte: u8| if is_srgb { light_of_byte[usize::from(byte)] } else { byte.into() };
    let encode = |light: usize| if is_srgb { byte_of_light[light] } else { light as u8 };
    let total_weight = (width * height) as u64;
    let mut smaller: Vec<u32> = vec![0; half(width) * half(height)];
    smaller.par_chunks_mut(half(width)).enumerate().for_each(|(y, row)| {
        // With even sides, which most have, the four weights are equal and nothing need be divided.
        if width.is_multiple_of(2) && height.is_multiple_of(2) && !by_alpha {
            let [upper, lower] = [0, 1].map(|it| texels[(2 * y + it) * width..].as_chunks::<2>().0);
            for ((texel, &[a, b]), &[c, d]) in row.iter_mut().zip(upper).zip(lower) {
                *texel = mean_of_bytes([a, b, c, d]);
                // The mean of equal texels is that texel in any encoding.
                if is_srgb && (a != b || a != c || a != d) {
                    let mean = |shift: u32| {
                        let light = |word: u32| light_of_byte[usize::from((word >> shift) as u8)];
                        let sum = light(a) + light(b) + light(c) + light(d);
                        u32::from(byte_of_light[(sum + 2) as usize / 4]) << shift
                    };
                    *texel = *texel & 0xff00_0000 | mean(0) | mean(8) | mean(16);
                }
            }
            return;
        }
        for (x, texel) in row.iter_mut().enumerate() {
            let (mut sums, mut color_weight, mut alpha_sum): ([u64; 3], u64, u64) =
                Default::default();
            for (source_y, weight_y) in taps(y, height) {
                for (source_x, weight_x) in taps(x, width) {
                    let [r, g, b, alpha] = texels[source_y * width + source_x].to_le_bytes();
                    let (area, alpha) = (weight_x * weight_y, u64::from(alpha));
                    let weight = if by_alpha { area * alpha } else { area };
                    sums.iter_mut()
                        .zip([r, g, b])
                        .for_each(|(sum, it)| *sum += decode(it) * weight);
                    (color_weight, alpha_sum) = (color_weight + weight, alpha_sum + alpha * area);
                }
            }
            let mean = |sum: u64, weight: u64| ((sum + weight / 2) / weight.max(1)) as usize;
            let [r, g, b] = sums.map(|it| encode(mean(it, color_weight)));
            *texel = u32::from_le_bytes([r, g, b, mean(alpha_sum, total_weight) as u8]);
        }
    });
    smaller
}

#[cfg(test)]
mod tests {
    use super::*;

    fn last_level(image: &Image) -> [u8; 4] {
        MipChain::new(image, Gamma::Srgb).words.last().unwrap().to_le_bytes()
    }

    #[test]
    fn a_plain_colour_keeps_its_bytes_at_every_level() {
        for level in 0..=255 {
            assert_eq!(last_level(&Image::from_fn(7, 4, |_, _| [level; 4])), [level; 4]);
        }
    }

    #[test]
    fn black_and_white_average_to_half_the_light() {
        let board = Image::from_fn(8, 8, |x, y| [((x + y) % 2 * 255) as u8; 4]);
        assert_eq!(last_level(&board), [188, 188, 188, 128]);
        assert_eq!(MipChain::new(&board, Gamma::None).words.last(), Some(&0x8080_8080));
    }

    #[test]
    fn the_last_texel_of_an_odd_side_is_not_lost() {
        let strip = Image::from_fn(5, 1, |x, _| [0, 0, 0, if x == 4 { 255 } else { 0 }]);
        assert_eq!(last_level(&strip)[3], 51);
    }
}
