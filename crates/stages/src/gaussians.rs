//! The shapes and colours of a cloud's Gaussian splats, as the table of words that renderers read.
//!
//! After a header, each splat has three scales, a rotation in two words, and an opacity. Then come the coefficients of its
//! harmonics in pairs: a word for each channel, with 16 bits for each of the two.

use std::sync::Arc;

use glam::{DVec3, DVec4, Vec3};
use rayon::prelude::*;

use crate::constants::*;
use crate::hash::mix64;
use crate::tables::Table;

/// The harmonic of degree zero.
pub const CONSTANT_HARMONIC: f64 = 0.282_094_791_773_878_14;

/// One splat, but for its place.
#[derive(Clone, Copy, Default)]
pub struct Gaussian {
    /// The standard deviation along each of its axes.
    pub scale: DVec3,
    /// A quaternion of any length, with w last.
    pub rotation: DVec4,
    pub opacity: f64,
    /// Its mean colour, and then the coefficients of degrees 1 to 3.
    pub colors: [Vec3; 16],
}

impl Gaussian {
    pub fn is_finite(&self) -> bool {
        self.scale.as_vec3().is_finite()
            && self.rotation.is_finite()
            && self.opacity.is_finite()
            && self.colors.iter().all(|it| it.is_finite())
    }
}

/// How a cloud was trained.
#[derive(Clone, Copy, Default)]
pub struct Training {
    /// Of its harmonics, up to 3.
    pub degree: usize,
    /// Whether a splat fades by as much as the blur of a pixel widens it (Yu and others, "Mip-Splatting", 2024).
    pub is_antialiased: bool,
    /// Whether its colours are linear light, and not a display's numbers.
    pub is_linear: bool,
}

impl Training {
    pub fn coefficients(self) -> usize {
        (self.degree + 1) * (self.degree + 1)
    }

    /// The words that a splat takes.
    pub fn stride(self) -> usize {
        SHAPE_WORDS as usize + 3 * self.coefficients().div_ceil(2)
    }
}

#[derive(Clone)]
pub struct Gaussians {
    pub training: Training,
    /// Its last word is padding for `Lanes::fetch_three`.
    pub words: Table,
}

impl std::fmt::Debug for Gaussians {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "Gaussians({})", self.count())
    }
}

/// Two numbers, rounded to 16 bits each.
fn pair(low: f64, high: f64) -> u32 {
    let [low, high] = [low, high].map(|it| (it + 0.5_f64.copysign(it)) as i16 as u16);
    u32::from(low) | u32::from(high) << 16
}

impl Gaussians {
    /// With room for `count`.
    pub fn new(training: Training, count: usize) -> Self {
        let mut words = Vec::with_capacity(SPLAT_HEADER as usize + training.stride() * count + 1);
        words.resize(SPLAT_HEADER as usize + 1, 0);
        words[STRIDE_WORD as usize] = training.stride() as u32;
        words[FADING_WORD as usize] = training.is_antialiased.into();
        Self { training, words: Arc::new(words) }
    }

    fn records(&self) -> &[u32] {
        &self.words[SPLAT_HEADER as usize..self.words.len() - 1]
    }

    pub fn count(&self) -> usize {
        self.records().len() / self.training.stride()
    }

    /// One splat's words.
    pub fn record(&self, index: usize) -> &[u32] {
        &self.records()[index * self.training.stride()..][..self.training.stride()]
    }

    /// One that is not finite is added as wholly clear.
    pub fn push(&mut self, gaussian: &Gaussian) {
        let clear = Gaussian::default();
        let Gaussian { scale, rotation, opacity, colors } =
            if gaussian.is_finite() { gaussian } else { &clear };
        let turn = rotation.try_normalize().unwrap_or(DVec4::W) * f64::from(i16::MAX);
        let words = Arc::make_mut(&mut self.words);
        words.pop();
        words.extend(scale.abs().as_vec3().to_array().map(f32::to_bits));
        let opacity = if *opacity < TINY.into() { 0.0 } else { opacity.min(1.0) as f32 };
        words.extend([pair(turn.x, turn.y), pair(turn.z, turn.w), opacity.to_bits()]);
        for two in colors[..self.training.coefficients()].chunks(2) {
            let [low, high] =
                [0, 1].map(|it| (two.get(it).unwrap_or(&Vec3::ZERO) / HARMONIC_STEP).as_dvec3());
            words.extend([0, 1, 2].map(|channel| pair(low[channel], high[channel])));
        }
        words.push(0);
    }

    /// Those at these indices, in that order.
    pub fn picked(&self, indices: &[u32]) -> Self {
        let mut picked = Self::new(self.training, indices.len());
        let words = Arc::make_mut(&mut picked.words);
        words.pop();
        indices.iter().for_each(|it| words.extend_from_slice(self.record(*it as usize)));
        words.push(0);
        picked
    }

    /// Makes each `factor` of its index times as large, within the bounds that the stages count on.
    pub fn scale_by(&mut self, factor: impl Fn(usize) -> f64 + Sync) {
        let records = &mut Arc::make_mut(&mut self.words)[SPLAT_HEADER as usize..];
        let records = records.par_chunks_exact_mut(self.training.stride()).with_min_len(4096);
        records.enumerate().for_each(|(index, record)| {
            let factor = factor(index);
            for word in &mut record[..3] {
                let scale =
                    (f64::from(f32::from_bits(*word)) * factor).min(WIDEST_AXIS.into()) as f32;
                *word = if scale < TINY { 0 } else { scale.to_bits() };
            }
        });
    }

    /// The indices of about `wanted` that stand for all, and those splats. A small one is kept by a chance that follows its
    /// area, and grows to make up for the others.
    pub fn thinned(&self, wanted: usize) -> (Vec<u32>, Self) {
        let count = self.count();
        let area = |index: usize| {
            let [size, _] = self.size_and_opacity(index);
            f64::from(size * size)
        };
        let areas: Vec<f64> = (0..count.min(4096) as u64)
            .map(|it| area((mix64(it) % count as u64) as usize))
            .collect();
        let kept_by = |least: f64| {
            areas.iter().map(|it| (it / least).min(1.0)).sum::<f64>() / areas.len() as f64
        };
        // The area from which all are kept.
        let mut rising =
            std::iter::successors(Some(f64::from(TINY_SQUARED)), |it| Some(it * 1.125));
        let least =
            rising.find(|it| kept_by(*it) * count as f64 <= wanted as f64).unwrap_or(f64::MAX);
        let is_kept = |index: &u32| {
            (mix64(!u64::from(*index)) as f64) < area(*index as usize) / least * u64::MAX as f64
        };
        let kept: Vec<u32> = (0..count as u32).into_par_iter().filter(is_kept).collect();
        let mut thinned = self.picked(&kept);
        thinned.scale_by(|it| (least / area(kept[it] as usize)).max(1.0).sqrt());
        (kept, thinned)
    }

    /// One splat's greatest scale, and its opacity.
    pub fn size_and_opacity(&self, index: usize) -> [f32; 2] {
        let [x, y, z, opacity] = [0, 1, 2, 5].map(|it| f32::from_bits(self.record(index)[it]));
        [x.max(y).max(z), opacity]
    }
}
