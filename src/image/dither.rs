//! Showing a picture with few intensities.

use foldhash::HashMap;
use glam::DVec3;
use rayon::prelude::*;

use super::palette::{Choices, Palette};
use crate::color::linear_from_srgb;
use crate::setting::choice;
use crate::{Gamma, Image};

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

impl Image {
    /// This picture in the colours of `palette`, with its alpha unchanged. An area keeps its mean
    /// in linear light, or with [`Gamma::None`] its mean stored value.
    pub fn dithered(&self, dither: Dither, palette: &Palette, gamma: Gamma) -> Self {
        let light = std::array::from_fn(|byte| match gamma {
            Gamma::None => byte as f64 / 255.0,
            Gamma::Srgb => linear_from_srgb(byte as f64 / 255.0),
        });
        let (mixer, mut image) = (Mixer::new(&palette.0, light), self.clone());
        match dither {
            Dither::None => mixer.tile(&mut image, None),
            Dither::Halftone => mixer.tile(&mut image, Some(dot_ranks())),
            Dither::Ordered => mixer.tile(&mut image, Some(bayer_ranks())),
            Dither::FloydSteinberg => mixer.diffuse(&mut image),
        }
        image
    }
}

/// The order in which a block's pixels light up: from its centre outwards.
fn dot_ranks() -> [usize; AREA] {
    let from_centre =
        |at: usize| [at % SIDE, at / SIDE].map(|it| (2 * it).abs_diff(SIDE - 1).pow(2));
    let key = |at: usize| (from_centre(at).iter().sum::<usize>(), at);
    std::array::from_fn(|at| (0..AREA).filter(|other| key(*other) < key(at)).count())
}

/// The order 0 2 / 3 1, nested three deep with the finest level counting most.
fn bayer_ranks() -> [usize; AREA] {
    std::array::from_fn(|at| {
        let (x, y) = (at % SIDE, at / SIDE);
        (0..SIDE.ilog2()).fold(0, |rank, bit| 4 * rank + 2 * ((x ^ y) >> bit & 1) + (y >> bit & 1))
    })
}

/// A palette, in the measure of light in which colours are mixed.
struct Mixer<'a> {
    light: [f64; 256],
    levels: &'a [u8],
    /// Empty if there are levels.
    colors: Vec<([u8; 3], DVec3)>,
}

impl<'a> Mixer<'a> {
    fn new(choices: &'a Choices, light: [f64; 256]) -> Self {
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

    /// Of the two levels around each channel, the upper if the channel is more than `share` of the way to it.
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

    /// Picks each pixel's colour by its rank in its block. With no ranks, all are in the middle.
    fn tile(&self, image: &mut Image, ranks: Option<[usize; AREA]>) {
        let width = image.width().max(1) as usize;
        // A large palette has near colours, so a short mixture does, and each search costs more.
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
        // What this row and the next are owed, with a spare column on either side.
        let mut owed: [Vec<DVec3>; 2] = [(); 2].map(|()| vec![DVec3::ZERO; width + 2]);
        for row in image.pixels_mut().chunks_mut(width) {
            for (x, [color @ .., _]) in row.iter_mut().enumerate().filter(|(_, it)| it[3] > 0) {
                // A colour that the palette cannot mix would pile up error without end.
                let wanted = (self.light_of(*color) + owed[0][x + 1]).map(|it| it.clamp(-0.5, 1.5));
                *color = self.nearest(wanted);
                let sixteenth = (wanted - self.light_of(*color)) / 16.0;
                for (down, column, weight) in [(0, 2, 7.0), (1, 0, 3.0), (1, 1, 5.0), (1, 2, 1.0)] {
                    owed[down][x + column] += sixteenth * weight;
                }
            }
            owed.swap(0, 1);
            owed[1].fill(DVec3::ZERO);
        }
    }
}
