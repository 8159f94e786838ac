//! The colour models, and colours written as text.

use std::str::FromStr;

use glam::{DMat3, DVec3};
use palette::convert::FromColorUnclamped;
use palette::white_point::D65;
use palette::{Hsv, Lab, LinSrgb, Luv, Srgb, Xyz, Yxy};

use super::{Color, linear_from_srgb, srgb_from_linear};
use crate::error::{bail, suggestion};
use crate::setting::{Setting, choice};
use crate::{Error, Result};

choice! {
    /// A way to give a [`Color`] as numbers. They run from 0 to 1 unless a model says otherwise,
    /// and white is D65.
    pub enum ColorModel {
        /// sRGB, as it is stored.
        Rgb = "rgb",
        /// The linear light of the sRGB primaries.
        Linear = "linear",
        /// What is missing of each sRGB channel.
        Cmy = "cmy",
        /// Cyan, magenta and yellow with all their grey taken over by black: four numbers.
        Cmyk = "cmyk",
        /// NTSC's luma and two signed colour differences.
        Yiq = "yiq",
        /// PAL's luma and two signed colour differences.
        Yuv = "yuv",
        /// Hue in degrees, saturation and value.
        Hsv = "hsv",
        /// CIE 1931, with white at Y = 1.
        Xyz = "xyz",
        /// Chromaticity x and y, then luminance Y.
        Xyy = "xyy",
        /// CIE L\*a\*b\*, with L\* from 0 to 100.
        Lab = "lab",
        /// CIE L\*u\*v\*, with L\* from 0 to 100.
        Luv = "luv",
        /// CMYK by plain subtraction: black is the least of the three inks, and is taken from each.
        CmykPlain = "cmyk-plain",
    }
}

impl ColorModel {
    /// Every model.
    pub const ALL: &[Self] = &[
        Self::Rgb,
        Self::Linear,
        Self::Cmy,
        Self::Cmyk,
        Self::Yiq,
        Self::Yuv,
        Self::Hsv,
        Self::Xyz,
        Self::Xyy,
        Self::Lab,
        Self::Luv,
        Self::CmykPlain,
    ];

    /// From sRGB to YUV or YIQ (ITU-R BT.470). I and Q are V and U turned by 33 degrees.
    fn broadcast_matrix(self) -> DMat3 {
        let luma = DVec3::new(0.299, 0.587, 0.114);
        let (u, v) = ((DVec3::Z - luma) * (0.436 / 0.886), (DVec3::X - luma) * (0.615 / 0.701));
        let (sin, cos) = libm::sincos(33_f64.to_radians());
        let [first, second] =
            if self == Self::Yuv { [u, v] } else { [v * cos - u * sin, v * sin + u * cos] };
        DMat3::from_cols(luma, first, second).transpose()
    }
}

impl Color {
    /// The colour's numbers in a model.
    pub fn to_model(self, model: ColorModel) -> Vec<f64> {
        let rgb = DVec3::from(self.channels().map(f64::from));
        let light = rgb.map(linear_from_srgb).to_array();
        let xyz: Xyz<D65, f64> = Xyz::from_color_unclamped(LinSrgb::from(light));
        let numbers: [f64; 3] = match model {
            ColorModel::Rgb => rgb.into(),
            ColorModel::Linear => light,
            ColorModel::Cmy => (1.0 - rgb).into(),
            ColorModel::Cmyk => {
                let most = rgb.max_element();
                let inks = if most > 0.0 { 1.0 - rgb / most } else { DVec3::ZERO };
                return inks.extend(1.0 - most).to_array().into();
            }
            ColorModel::CmykPlain => {
                let black = 1.0 - rgb.max_element();
                return (1.0 - rgb - black).extend(black).to_array().into();
            }
            ColorModel::Yiq | ColorModel::Yuv => (model.broadcast_matrix() * rgb).into(),
            ColorModel::Hsv => {
                let hsv = Hsv::from_color_unclamped(Srgb::from(rgb.to_array()));
                [hsv.hue.into_positive_degrees(), hsv.saturation, hsv.value]
            }
            ColorModel::Xyz => xyz.into(),
            ColorModel::Xyy => Yxy::from_color_unclamped(xyz).into(),
            ColorModel::Lab => Lab::from_color_unclamped(xyz).into(),
            ColorModel::Luv => Luv::from_color_unclamped(xyz).into(),
        };
        numbers.into()
    }

    /// The colour of these numbers in a model. It may be [out of gamut](Self::is_in_gamut).
    /// Fails if their count is wrong or the result is not finite.
    pub fn from_model(model: ColorModel, numbers: &[f64]) -> Result<Self> {
        let count = if matches!(model, ColorModel::Cmyk | ColorModel::CmykPlain) { 4 } else { 3 };
        if numbers.len() != count {
            bail!("{model} takes {count} numbers, not {}", numbers.len());
        }
        let triple = DVec3::from_slice(numbers);
        let array = triple.to_array();
        let from_xyz = |xyz: Xyz<D65, f64>| {
            DVec3::from_array(LinSrgb::from_color_unclamped(xyz).into()).map(srgb_from_linear)
        };
        let rgb: DVec3 = match model {
            ColorModel::Rgb => triple,
            ColorModel::Linear => triple.map(srgb_from_linear),
            ColorModel::Cmy => 1.0 - triple,
            ColorModel::Cmyk => (1.0 - triple) * (1.0 - numbers[3]),
            ColorModel::CmykPlain => (1.0 - triple - numbers[3]).max(DVec3::ZERO),
            ColorModel::Yiq | ColorModel::Yuv => model.broadcast_matrix().inverse() * triple,
            ColorModel::Hsv => DVec3::from_array(
                Srgb::from_color_unclamped(Hsv::new_srgb(triple.x, triple.y, triple.z)).into(),
            ),
            ColorModel::Xyz => from_xyz(array.into()),
            ColorModel::Xyy => from_xyz(Xyz::from_color_unclamped(Yxy::from(array))),
            ColorModel::Lab => from_xyz(Xyz::from_color_unclamped(Lab::from(array))),
            ColorModel::Luv => from_xyz(Xyz::from_color_unclamped(Luv::from(array))),
        };
        let is_impossible = model == ColorModel::Xyy && triple.y <= 0.0 && triple.z != 0.0;
        if is_impossible || !(triple.is_finite() && rgb.as_vec3().is_finite()) {
            bail!("these numbers are no colour in {model}");
        }
        Ok(rgb.as_vec3().to_array().into())
    }

    /// The levels that give this colour's light on a display whose light is level to the power `gamma`.
    pub fn to_plain_gamma(self, gamma: f32) -> [f32; 3] {
        self.to_linear().map(|light| libm::powf(light.max(0.0), gamma.recip()))
    }

    /// The colour that such a display shows for these levels.
    pub fn from_plain_gamma(levels: [f32; 3], gamma: f32) -> Self {
        Self::from_linear(levels.map(|level| libm::powf(level.max(0.0), gamma)))
    }

    /// Whether an sRGB display can show it: whether every channel is within half a byte's step of 0 to 1.
    pub fn is_in_gamut(self) -> bool {
        self.channels().iter().all(|it| (it - 0.5).abs() <= 0.5 + 0.5 / 255.0)
    }

    /// The colour whose light adds up with this one's to white.
    pub fn complement(self) -> Self {
        Self::from_linear(self.to_linear().map(|light| 1.0 - light))
    }
}

/// Reads `R,G,B`, `#rgb`, `#rrggbb`, a CSS name, numbers in a [`ColorModel`], as in `hsv(30,1,1)`,
/// or a [spectrum](Color::from_spectrum), as in `spectrum(400:0,550:1,700:0.2)`.
impl FromStr for Color {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let text = text.trim().to_lowercase();
        let from_bytes =
            |bytes: Srgb<u8>| <[u8; 3]>::from(bytes).map(|it| f32::from(it) / 255.0).into();
        let call = text.strip_suffix(')').and_then(|it| it.split_once('('));
        if let Some(("spectrum", samples)) = call {
            let sample = |it: &str| match it.split_once(':') {
                Some((length, power)) => Ok([f64::parse(length)?, f64::parse(power)?]),
                None => {
                    bail!("expected nanometres and a power, as in spectrum(400:0,550:1,700:0.2)")
                }
            };
            Self::from_spectrum(&samples.split(',').map(sample).collect::<Result<Vec<[f64; 2]>>>()?)
        } else if let Some((name, numbers)) = call {
            let numbers = numbers.split(',').map(f64::parse).collect::<Result<Vec<f64>>>()?;
            Self::from_model(ColorModel::parse(name.trim())?, &numbers)
        } else if let Some(digits) = text.strip_prefix('#') {
            match digits.bytes().all(|it| it.is_ascii_hexdigit()).then(|| digits.parse()) {
                Some(Ok(bytes)) => Ok(from_bytes(bytes)),
                _ => bail!("a hex colour has three or six digits, such as #f80 or #ff8800"),
            }
        } else if text.len() == 6 && text.bytes().all(|it| it.is_ascii_hexdigit()) {
            bail!("a hex colour starts with #, as in '#{text}'")
        } else if text.starts_with(char::is_alphabetic) && !text.contains(',') {
            palette::named::from_str(&text).map(from_bytes).ok_or_else(|| {
                Error::new(format!(
                    "`{text}` is not the name of a colour{}",
                    suggestion(&text, palette::named::names())
                ))
            })
        } else {
            <[f32; 3]>::parse(&text).map(Self::from)
        }
    }
}
