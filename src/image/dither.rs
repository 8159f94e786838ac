//! Showing a picture with few intensities.

use foldhash::HashMap;
use glam::DVec3;
use rayon::prelude::*;

use super::palette::{Choices, Palette};
use crate::color::linear_from_srgb;
use crate::error::bail;
use crate::setting::choice;
use crate::{Gamma, Image, Result};

choice! {
    /// How the colours between those of a [`Palette`] are shown.
    pub enum Dither {
        /// A threshold: each pixel takes the nearest colour.
        None = "none",
        /// Each block of 8 by 8 pixels holds a round dot that grows with the brightness.
        Halftone = "halftone",
        /// Bayer's matrix of 8 by 8 thresholds (1973), which spreads the pixels of a level evenly.
        Ordered = "ordered",
        /// Each pixel's error is passed on to four neighbours (Floyd and Steinberg, 1976).
        FloydSteinberg = "floyd-steinberg",
    }
}

const SIDE: usize = 8;
const AREA: usize = SIDE * SIDE;
const MAX_BLOCK_SIDE: u32 = 16;

impl Image {
    /// This picture in the colours of `palette`, with its alpha unchanged. An area keeps its mean
    /// in linear light, or with [`Gamma::None`] its mean stored value.
    pub fn dithered(&self, dither: Dither, palette: &Palette, gamma: Gamma) -> Self {
        let (mixer, mut image) = (Mixer::new(&palette.0, gamma), self.clone());
        match dither {
            Dither::None => mixer.tile(&mut image, None),
            Dither::Halftone => mixer.tile(&mut image, Some(dot_ranks())),
            Dither::Ordered => mixer.tile(&mut image, Some(bayer_ranks())),
            Dither::FloydSteinberg => mixer.diffuse(&mut image),
        }
        image
    }

    /// Classical halftoning: the mean of each block of `side` by `side` pixels picks the size of a
    /// dot. A palette of two levels gives `side`² + 1 sizes. With `diffuses`, each block's error
    /// goes to the next blocks by Floyd and Steinberg's weights. Fails unless `side` is from 2 to
    /// 16.
    pub fn halftoned(
        &self,
        side: u32,
        diffuses: bool,
        palette: &Palette,
        gamma: Gamma,
    ) -> Result<Self> {
        if !(2..=MAX_BLOCK_SIDE).contains(&side) {
            bail!("a halftone's block has 2 to {MAX_BLOCK_SIDE} pixels a side, not {side}");
        }
        let mut image = self.clone();
        Mixer::new(&palette.0, gamma).halftone(&mut image, side as usize, diffuses);
        Ok(image)
    }
}

/// A block's pixels in the order in which they light up: from its centre outwards.
fn dot(side: usize) -> Vec<[usize; 2]> {
    let mut places: Vec<[usize; 2]> = (0..side * side).map(|at| [at % side, at / side]).collect();
    places.sort_by_key(|place| {
        place.iter().map(|it| (2 * it).abs_diff(side - 1).pow(2)).sum::<usize>()
    });
    places
}

fn dot_ranks() -> [usize; AREA] {
    let mut ranks = [0; AREA];
    dot(SIDE).into_iter().enumerate().for_each(|(rank, [x, y])| ranks[y * SIDE + x] = rank);
    ranks
}

/// The order 0 2 / 3 1, nested three deep with the finest level counting most.
fn bayer_ranks() -> [usize; AREA] {
    std::array::from_fn(|at| {
        let (x, y) = (at % SIDE, at / SIDE);
        (0..SIDE.ilog2()).fold(0, |rank, bit| 4 * rank + 2 * ((x ^ y) >> bit & 1) + (y >> bit & 1))
    })
}

/// A palette in the space in which colours are mixed: linear light, or the stored values.
struct Mixer<'a> {
    light: [f64; 256],
    levels: &'a [u8],
    /// Empty if the palette is one of levels for each channel.
    colors: Vec<([u8; 3], DVec3)>,
}

impl<'a> Mixer<'a> {
    fn new(choices: &'a Choices, gamma: Gamma) -> Self {
        let light = std::array::from_fn(|byte| match gamma {
            Gamma::None => byte as f64 / 255.0,
            Gamma::Srgb => linear_from_srgb(byte as f64 / 255.0),
        });
        let blank = Self { light, levels: &[], colors: Vec::new() };
        match choices {
            Choices::Levels(levels) => Self { levels, ..blank },
            Choices::Colors(colors) => Self {
                colors: colors.iter().map(|it| (*it, blank.light_of(*it))).collect(),
                ..blank
            },
        }
    }

    fn light_of(&self, color: [u8; 3]) -> DVec3 {
        color.map(|byte| self.light[usize::from(byte)]).into()
    }

    /// For each channel, picks one of the two levels around it: the upper if the channel is more
    /// than `share` of the way from the lower.
    fn level_past(&self, wanted: DVec3, share: f64) -> [u8; 3] {
        let light = |level: u8| self.light[usize::from(level)];
        wanted.to_array().map(|wanted| {
            let upper = self
                .levels
                .partition_point(|it| light(*it) < wanted)
                .clamp(1, self.levels.len() - 1);
            let (low, high) = (self.levels[upper - 1], self.levels[upper]);
            if wanted - light(low) > share * (light(high) - light(low)) { high } else { low }
        })
    }

    fn nearest(&self, wanted: DVec3) -> [u8; 3] {
        let distances =
            self.colors.iter().map(|(color, light)| (light.distance_squared(wanted), *color));
        let nearest = distances.reduce(|best, it| if it.0 < best.0 { it } else { best });
        nearest.map_or_else(|| self.level_past(wanted, 0.5), |(_, color)| color)
    }

    /// `count` colours of the palette whose mean is near `wanted`, from dark to bright. Each makes
    /// up for the error of those before it.
    fn mixture(&self, wanted: DVec3, count: usize) -> Vec<[u8; 3]> {
        let mut owed = DVec3::ZERO;
        let mut colors: Vec<[u8; 3]> = Vec::with_capacity(count);
        for _ in 0..count {
            let color = self.nearest(wanted + owed);
            owed += wanted - self.light_of(color);
            colors.push(color);
        }
        colors.sort_by_key(|&[r, g, b]| 2 * u32::from(r) + 7 * u32::from(g) + u32::from(b));
        colors
    }

    /// Thresholds each pixel by its rank in its block. With no `ranks`, every threshold is a half.
    fn tile(&self, image: &mut Image, ranks: Option<[usize; AREA]>) {
        let width = image.width().max(1) as usize;
        // A large palette's colours are close together and slower to search, so fewer are mixed.
        let count = ranks.map_or(1, |_| if self.colors.len() <= 16 { AREA } else { 16 });
        image.pixels_mut().par_chunks_mut(width * SIDE).for_each(|band| {
            let mut mixtures: HashMap<[u8; 3], Vec<[u8; 3]>> = HashMap::default();
            for (at, [color @ .., _]) in band.iter_mut().enumerate() {
                let rank = ranks.map(|ranks| ranks[at / width * SIDE + at % width % SIDE]);
                let share = rank.map_or(0.5, |rank| (rank as f64 + 0.5) / AREA as f64);
                let wanted = self.light_of(*color);
                *color = if self.colors.is_empty() {
                    self.level_past(wanted, share)
                } else {
                    let mixture =
                        mixtures.entry(*color).or_insert_with(|| self.mixture(wanted, count));
                    mixture[((1.0 - share) * count as f64) as usize]
                };
            }
        });
    }

    fn diffuse(&self, image: &mut Image) {
        let width = image.width().max(1) as usize;
        let mut errors = Errors::new(width);
        for row in image.pixels_mut().chunks_mut(width) {
            for (x, [color @ .., _]) in row.iter_mut().enumerate().filter(|(_, it)| it[3] > 0) {
                let wanted = errors.added_to(self.light_of(*color), x);
                *color = self.nearest(wanted);
                errors.pass_on(wanted - self.light_of(*color), x);
            }
            errors.next_row();
        }
    }

    /// A block that is cut off by the picture's edge, or partly transparent, makes its dot from its
    /// visible pixels.
    fn halftone(&self, image: &mut Image, side: usize, diffuses: bool) {
        let (width, dot) = (image.width().max(1) as usize, dot(side));
        let mut errors = Errors::new(width.div_ceil(side));
        for band in image.pixels_mut().chunks_mut(width * side) {
            for column in 0..width.div_ceil(side) {
                let places = dot.iter().map(|[x, y]| [column * side + x, *y]);
                let inside = places.filter(|[x, _]| *x < width).map(|[x, y]| y * width + x);
                let shown: Vec<usize> =
                    inside.filter(|at| band.get(*at).is_some_and(|it| it[3] > 0)).collect();
                let mean = |band: &[[u8; 4]]| {
                    let lights = shown
                        .iter()
                        .map(|&at| self.light_of(std::array::from_fn(|it| band[at][it])));
                    lights.sum::<DVec3>() / shown.len().max(1) as f64
                };
                let wanted = errors.added_to(mean(band), column);
                for (at, color) in shown.iter().zip(self.pattern(wanted, shown.len())) {
                    band[*at][..3].copy_from_slice(&color);
                }
                if diffuses && !shown.is_empty() {
                    errors.pass_on(wanted - mean(band), column);
                }
            }
            errors.next_row();
        }
    }

    /// `count` colours whose mean is near `wanted`, from bright to dark.
    fn pattern(&self, wanted: DVec3, count: usize) -> Vec<[u8; 3]> {
        if !self.colors.is_empty() {
            return self.mixture(wanted, count).into_iter().rev().collect();
        }
        (0..count).map(|rank| self.level_past(wanted, (rank as f64 + 0.5) / count as f64)).collect()
    }
}

/// The diffused error for this row and the next, with a spare column on either side.
struct Errors([Vec<DVec3>; 2]);

impl Errors {
    fn new(columns: usize) -> Self {
        Self([(); 2].map(|()| vec![DVec3::ZERO; columns + 2]))
    }

    fn added_to(&self, light: DVec3, x: usize) -> DVec3 {
        // A colour that the palette cannot mix would pile up error without end.
        (light + self.0[0][x + 1]).map(|it| it.clamp(-0.5, 1.5))
    }

    fn pass_on(&mut self, error: DVec3, x: usize) {
        for (down, column, weight) in [(0, 2, 7.0), (1, 0, 3.0), (1, 1, 5.0), (1, 2, 1.0)] {
            self.0[down][x + column] += error / 16.0 * weight;
        }
    }

    fn next_row(&mut self) {
        self.0.swap(0, 1);
        self.0[1].fill(DVec3::ZERO);
    }
}
