//! What a picture's colours stand for, and the places that it points out.

use glam::{DVec3, Vec3};

use crate::scene::{Mipmaps, Texture, Wrap};
use crate::setting::tidy;
use crate::{Image, Result};

/// Colours for the values of a range.
#[derive(Clone, Debug)]
pub(crate) struct Ramp {
    /// At even steps from the low end.
    stops: Vec<[u8; 3]>,
    pub range: [f64; 2],
}

impl Ramp {
    /// Each of these grows steadily lighter or darker, so it can be read without telling red from green.
    pub const RISING: &[[u8; 3]] =
        &[[72, 36, 128], [52, 100, 190], [30, 165, 170], [120, 210, 90], [252, 232, 70]];
    pub const ALARMING: &[[u8; 3]] =
        &[super::NEUTRAL, [250, 214, 80], [244, 130, 40], [210, 36, 44], [130, 16, 84]];

    /// A range with no length gets one.
    pub fn new(stops: &[[u8; 3]], [low, high]: [f64; 2]) -> Self {
        Self {
            stops: stops.into(),
            range: [low, if high > low { high } else { low + (low.abs() * 1e-9).max(1.0) }],
        }
    }

    pub fn reversed(mut self) -> Self {
        self.stops.reverse();
        self
    }

    fn share(&self, value: f64) -> f64 {
        (value - self.range[0]) / (self.range[1] - self.range[0])
    }

    /// The colour at a share of the way from the low end.
    pub fn at_share(&self, share: f64) -> [u8; 3] {
        let place = share.clamp(0.0, 1.0) * (self.stops.len() - 1) as f64;
        let first = (place as usize).min(self.stops.len() - 2);
        let [from, to] = [first, first + 1].map(|it| Vec3::from(self.stops[it].map(f32::from)));
        from.lerp(to, (place - first as f64) as f32).to_array().map(|it| (it + 0.5) as u8)
    }

    pub fn color(&self, value: f64) -> [u8; 3] {
        self.at_share(self.share(value))
    }

    pub(super) fn rgba(&self, value: f64) -> [u8; 4] {
        let [r, g, b] = self.color(value);
        [r, g, b, 255]
    }

    pub(super) fn texture(&self) -> Result<Texture> {
        let [low, high] = self.range;
        let image = Image::from_fn(256, 1, |x, _| {
            self.rgba(low + (high - low) * (f64::from(x) + 0.5) / 256.0)
        });
        Ok(Texture { wrap: [Wrap::Clamp; 2], mipmaps: Mipmaps::None, ..Texture::new(&image)? })
    }

    /// Where a value lies in that texture. Whole steps keep the number far from a denormal one.
    pub(super) fn uv(&self, value: f64) -> [f32; 2] {
        [((self.share(value).clamp(-1e6, 1e6) * 65_536.0).round() / 65_536.0 + 0.0) as f32, 0.5]
    }

    /// The value at a share of the way, with three digits of the range.
    pub fn label(&self, share: f64) -> String {
        let [low, high] = self.range;
        let value = tidy(low + (high - low) * share, (high - low) * 1e4);
        if value == 0.0 || (1e-4..1e9).contains(&value.abs()) {
            value.to_string()
        } else {
            format!("{value:e}")
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Legend {
    pub title: String,
    pub ramp: Option<Ramp>,
    /// Further colours, each with its meaning.
    pub keys: Vec<([u8; 3], String)>,
}

impl Legend {
    pub fn of_ramp(title: &str, ramp: Ramp) -> Self {
        Self { title: title.into(), ramp: Some(ramp), keys: Vec::new() }
    }
}

/// A ring around a place, which shows through whatever lies in front.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Mark {
    pub position: DVec3,
    pub radius: f64,
    pub color: [u8; 3],
}
