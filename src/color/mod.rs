//! Colours, and the sRGB curve between stored values and linear light.

mod models;
pub(crate) mod spectrum;

use crate::setting::choice;
pub use models::ColorModel;

/// A colour as a picker shows it: sRGB channels from 0 to 1. A light's may go above 1.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Color {
    /// Red.
    pub r: f32,
    /// Green.
    pub g: f32,
    /// Blue.
    pub b: f32,
}

impl Color {
    /// No light.
    pub const BLACK: Self = Self::gray(0.0);
    /// Full intensity in every channel.
    pub const WHITE: Self = Self::gray(1.0);

    /// A colour from its sRGB channels.
    pub const fn new(r: f32, g: f32, b: f32) -> Self {
        Self { r, g, b }
    }

    /// A colour with the same level in every channel.
    pub const fn gray(level: f32) -> Self {
        Self::new(level, level, level)
    }

    /// The colour that gives off these amounts of linear light.
    pub fn from_linear(light: [f32; 3]) -> Self {
        light.map(|it| srgb_from_linear(f64::from(it)) as f32).into()
    }

    /// The amounts of linear light in this colour.
    pub fn to_linear(self) -> [f32; 3] {
        self.channels().map(|it| linear_from_srgb(f64::from(it)) as f32)
    }

    pub(crate) fn channels(self) -> [f32; 3] {
        [self.r, self.g, self.b]
    }

    pub(crate) fn to_bytes(self) -> [u8; 3] {
        self.channels().map(|it| byte_from_unit(f64::from(it)))
    }
}

impl From<[f32; 3]> for Color {
    fn from([r, g, b]: [f32; 3]) -> Self {
        Self::new(r, g, b)
    }
}

choice! {
    /// How stored colours relate to light.
    pub enum Gamma {
        /// Colours are decoded from sRGB, lit in linear space and encoded again.
        Srgb = "srgb",
        /// Colours are used and stored as they are, as in classic OpenGL.
        None = "none",
    }
}

impl Gamma {
    /// The amounts that lighting works with.
    pub(crate) fn decode(self, color: Color) -> [f32; 3] {
        if self == Self::Srgb { color.to_linear() } else { color.channels() }
    }

    /// The colour that decodes to `amounts`.
    pub(crate) fn encode(self, amounts: [f32; 3]) -> Color {
        if self == Self::Srgb { Color::from_linear(amounts) } else { amounts.into() }
    }
}

pub(crate) fn byte_from_unit(level: f64) -> u8 {
    (level * 255.0 + 0.5) as u8
}

/// Linear light and an alpha, as a mesh stores them.
pub(crate) fn vertex_color([r, g, b, alpha]: [f64; 4]) -> [u8; 4] {
    [srgb_from_linear(r), srgb_from_linear(g), srgb_from_linear(b), alpha].map(byte_from_unit)
}

// Both curves are those of IEC 61966-2-1, through libm because std's `powf` varies by platform.

pub(crate) fn linear_from_srgb(level: f64) -> f64 {
    if level <= 0.04045 { level / 12.92 } else { libm::pow((level + 0.055) / 1.055, 2.4) }
}

pub(crate) fn srgb_from_linear(light: f64) -> f64 {
    if light <= 0.003_130_8 { light * 12.92 } else { 1.055 * libm::pow(light, 1.0 / 2.4) - 0.055 }
}

/// The grey with as much luminance.
pub(crate) fn gray_of(color: [u8; 3]) -> u8 {
    let [r, g, b] = color.map(|byte| linear_from_srgb(f64::from(byte) / 255.0));
    byte_from_unit(srgb_from_linear(0.2126 * r + 0.7152 * g + 0.0722 * b))
}
