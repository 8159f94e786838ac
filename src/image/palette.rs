//! The few colours that a picture is reduced to.

use std::collections::BTreeMap;

use crate::color::{Color, Gamma, byte_from_unit, srgb_from_linear};
use crate::error::bail;
use crate::{Image, Result};

const MOST: usize = 256;

/// The colours that [`Image::dithered`] may use.
#[derive(Clone, Debug)]
pub struct Palette(pub(super) Choices);

#[derive(Clone, Debug)]
pub(super) enum Choices {
    /// The levels from which each channel is chosen independently, in rising order.
    Levels(Vec<u8>),
    Colors(Vec<[u8; 3]>),
}

impl Palette {
    /// From 2 to 256 levels for each channel, evenly spaced as they are stored.
    pub fn levels(count: usize) -> Result<Self> {
        Self::levels_by(count, |share| share)
    }

    /// From 2 to 256 levels for each channel whose intensities rise in equal ratios: `least`,
    /// r × `least` and so on up to 1. `gamma` says how an intensity is stored.
    pub fn ratio_levels(count: usize, least: f64, gamma: Gamma) -> Result<Self> {
        if !(least > 0.0 && least < 1.0) {
            bail!("the least intensity must be between 0 and 1, not {least}");
        }
        Self::levels_by(count, |share| {
            // The small offset keeps an exact half from rounding down.
            let intensity = libm::pow(least, 1.0 - share) + 1e-12;
            if gamma == Gamma::Srgb { srgb_from_linear(intensity) } else { intensity }
        })
    }

    /// `stored` gives a level's value from its share of the way from the first to the last.
    fn levels_by(count: usize, stored: impl Fn(f64) -> f64) -> Result<Self> {
        if !(2..=MOST).contains(&count) {
            bail!("a channel has 2 to {MOST} levels, not {count}");
        }
        let level = |index: usize| byte_from_unit(stored(index as f64 / (count - 1) as f64));
        Ok(Self(Choices::Levels((0..count).map(level).collect())))
    }

    /// From 1 to 256 given colours.
    pub fn indexed(colors: &[Color]) -> Result<Self> {
        check_count(colors.len())?;
        Ok(Self(Choices::Colors(colors.iter().map(|it| it.to_bytes()).collect())))
    }

    /// At most `count` colours, from 1 to 256, that suit an image. They are found by median cut
    /// (Heckbert, 1982), and are the image's own if it has so few.
    pub fn fitted(image: &Image, count: usize) -> Result<Self> {
        check_count(count)?;
        let mut uses: BTreeMap<[u8; 3], u64> = BTreeMap::new();
        for run in image.pixels().chunk_by(|a, b| a == b).filter(|run| run[0][3] > 0) {
            *uses.entry([run[0][0], run[0][1], run[0][2]]).or_default() += run.len() as u64;
        }
        let mut cells: Vec<Cell> = vec![Cell::new(uses.into_iter().collect())];
        while cells.len() < count {
            cells.sort_by_key(|cell| cell.error);
            let Some(worst) = cells.pop_if(|cell| cell.error > 0) else { break };
            cells.extend(worst.halves());
        }
        Ok(Self(Choices::Colors(cells.iter().map(|cell| cell.mean).collect())))
    }
}

fn check_count(count: usize) -> Result<()> {
    if !(1..=MOST).contains(&count) {
        bail!("a palette has 1 to {MOST} colours, not {count}");
    }
    Ok(())
}

/// Distinct colours, each with its count of pixels, that one entry of the palette stands for.
struct Cell {
    colors: Vec<([u8; 3], u64)>,
    mean: [u8; 3],
    /// The channel that varies most, and the sum of its squared deviations from the mean.
    channel: usize,
    error: u64,
}

impl Cell {
    fn new(colors: Vec<([u8; 3], u64)>) -> Self {
        let sum = |of: &dyn Fn([u8; 3]) -> u64| {
            colors.iter().map(|(it, uses)| of(*it) * uses).sum::<u64>()
        };
        let pixels = sum(&|_| 1).max(1);
        let mean =
            [0, 1, 2].map(|channel| ((sum(&|it| it[channel].into()) + pixels / 2) / pixels) as u8);
        let errors = [0, 1, 2]
            .map(|channel| sum(&|it| u64::from(it[channel].abs_diff(mean[channel])).pow(2)));
        let (error, channel) = errors.into_iter().zip(0..).max().unwrap_or_default();
        Self { colors, mean, channel, error }
    }

    fn halves(mut self) -> [Self; 2] {
        self.colors.sort_by_key(|(color, _)| color[self.channel]);
        let upper = self.colors.split_off(self.colors.len() / 2);
        [self.colors, upper].map(Self::new)
    }
}
