//! The colour of a spectrum, and where a colour lies among the pure wavelengths.

use glam::{DVec2, DVec3};

use super::{Color, ColorModel};
use crate::Result;
use crate::error::bail;

/// Nanometres, x and y of the spectrum for the CIE 1931 two-degree observer.
#[rustfmt::skip]
const LOCUS: [[f64; 3]; 47] = [
    [380., 0.1741, 0.0050], [400., 0.1733, 0.0048], [420., 0.1714, 0.0051], [430., 0.1689, 0.0069],
    [440., 0.1644, 0.0109], [445., 0.1611, 0.0138], [450., 0.1566, 0.0177], [455., 0.1510, 0.0227],
    [460., 0.1440, 0.0297], [465., 0.1355, 0.0399], [470., 0.1241, 0.0578], [475., 0.1096, 0.0868],
    [480., 0.0913, 0.1327], [485., 0.0687, 0.2007], [490., 0.0454, 0.2950], [495., 0.0235, 0.4127],
    [500., 0.0082, 0.5384], [505., 0.0039, 0.6548], [510., 0.0139, 0.7502], [515., 0.0389, 0.8120],
    [520., 0.0743, 0.8338], [525., 0.1142, 0.8262], [530., 0.1547, 0.8059], [535., 0.1929, 0.7816],
    [540., 0.2296, 0.7543], [545., 0.2658, 0.7243], [550., 0.3016, 0.6923], [555., 0.3373, 0.6589],
    [560., 0.3731, 0.6245], [565., 0.4087, 0.5896], [570., 0.4441, 0.5547], [575., 0.4788, 0.5202],
    [580., 0.5125, 0.4866], [585., 0.5448, 0.4544], [590., 0.5752, 0.4242], [595., 0.6029, 0.3965],
    [600., 0.6270, 0.3725], [605., 0.6482, 0.3514], [610., 0.6658, 0.3340], [615., 0.6801, 0.3197],
    [620., 0.6915, 0.3083], [630., 0.7079, 0.2920], [640., 0.7190, 0.2809], [650., 0.7260, 0.2740],
    [660., 0.7300, 0.2700], [680., 0.7334, 0.2666], [700., 0.7347, 0.2653],
];

/// Wavelengths and their chromaticities, from violet to red.
pub(crate) fn spectral_locus() -> [(f64, DVec2); 47] {
    LOCUS.map(|[nanometres, x, y]| (nanometres, DVec2::new(x, y)))
}

/// The colour-matching functions x̄, ȳ and z̄ of the CIE 1931 two-degree observer (ISO/CIE 11664-1),
/// from 380 to 780 nanometres in steps of 5.
#[rustfmt::skip]
const MATCHING: [[f64; 3]; 81] = [
    [0.001368, 0.000039, 0.006450], [0.002236, 0.000064, 0.010550], [0.004243, 0.000120, 0.020050],
    [0.007650, 0.000217, 0.036210], [0.014310, 0.000396, 0.067850], [0.023190, 0.000640, 0.110200],
    [0.043510, 0.001210, 0.207400], [0.077630, 0.002180, 0.371300], [0.134380, 0.004000, 0.645600],
    [0.214770, 0.007300, 1.039050], [0.283900, 0.011600, 1.385600], [0.328500, 0.016840, 1.622960],
    [0.348280, 0.023000, 1.747060], [0.348060, 0.029800, 1.782600], [0.336200, 0.038000, 1.772110],
    [0.318700, 0.048000, 1.744100], [0.290800, 0.060000, 1.669200], [0.251100, 0.073900, 1.528100],
    [0.195360, 0.090980, 1.287640], [0.142100, 0.112600, 1.041900], [0.095640, 0.139020, 0.812950],
    [0.057950, 0.169300, 0.616200], [0.032010, 0.208020, 0.465180], [0.014700, 0.258600, 0.353300],
    [0.004900, 0.323000, 0.272000], [0.002400, 0.407300, 0.212300], [0.009300, 0.503000, 0.158200],
    [0.029100, 0.608200, 0.111700], [0.063270, 0.710000, 0.078250], [0.109600, 0.793200, 0.057250],
    [0.165500, 0.862000, 0.042160], [0.225750, 0.914850, 0.029840], [0.290400, 0.954000, 0.020300],
    [0.359700, 0.980300, 0.013400], [0.433450, 0.994950, 0.008750], [0.512050, 1.000000, 0.005750],
    [0.594500, 0.995000, 0.003900], [0.678400, 0.978600, 0.002750], [0.762100, 0.952000, 0.002100],
    [0.842500, 0.915400, 0.001800], [0.916300, 0.870000, 0.001650], [0.978600, 0.816300, 0.001400],
    [1.026300, 0.757000, 0.001100], [1.056700, 0.694900, 0.001000], [1.062200, 0.631000, 0.000800],
    [1.045600, 0.566800, 0.000600], [1.002600, 0.503000, 0.000340], [0.938400, 0.441200, 0.000240],
    [0.854450, 0.381000, 0.000190], [0.751400, 0.321000, 0.000100], [0.642400, 0.265000, 0.000050],
    [0.541900, 0.217000, 0.000030], [0.447900, 0.175000, 0.000020], [0.360800, 0.138200, 0.000010],
    [0.283500, 0.107000, 0.000000], [0.218700, 0.081600, 0.000000], [0.164900, 0.061000, 0.000000],
    [0.121200, 0.044580, 0.000000], [0.087400, 0.032000, 0.000000], [0.063600, 0.023200, 0.000000],
    [0.046770, 0.017000, 0.000000], [0.032900, 0.011920, 0.000000], [0.022700, 0.008210, 0.000000],
    [0.015840, 0.005723, 0.000000], [0.011359, 0.004102, 0.000000], [0.008111, 0.002929, 0.000000],
    [0.005790, 0.002091, 0.000000], [0.004109, 0.001484, 0.000000], [0.002899, 0.001047, 0.000000],
    [0.002049, 0.000740, 0.000000], [0.001440, 0.000520, 0.000000], [0.001000, 0.000361, 0.000000],
    [0.000690, 0.000249, 0.000000], [0.000476, 0.000172, 0.000000], [0.000332, 0.000120, 0.000000],
    [0.000235, 0.000085, 0.000000], [0.000166, 0.000060, 0.000000], [0.000117, 0.000042, 0.000000],
    [0.000083, 0.000030, 0.000000], [0.000059, 0.000021, 0.000000], [0.000042, 0.000015, 0.000000],
];
const VISIBLE: [f64; 2] = [380.0, 780.0];
const STEP: f64 = 5.0;

/// Linear between the table's rows, and zero outside them.
fn matching(nanometres: f64) -> DVec3 {
    let place = (nanometres - VISIBLE[0]) / STEP;
    if !(VISIBLE[0]..=VISIBLE[1]).contains(&nanometres) {
        return DVec3::ZERO;
    }
    let row = (place as usize).min(MATCHING.len() - 2);
    DVec3::from(MATCHING[row]).lerp(MATCHING[row + 1].into(), place - row as f64)
}

/// The integral of the matching functions times a power that is linear between `samples`.
fn tristimulus(samples: &[[f64; 2]]) -> DVec3 {
    let mut sum = DVec3::ZERO;
    for &[[from, first], [to, last]] in samples.array_windows() {
        let light = |at: f64| matching(at) * (first + (last - first) * (at - from) / (to - from));
        for row in 0..MATCHING.len() - 1 {
            let start = VISIBLE[0] + STEP * row as f64;
            let (low, high) = (from.max(start), to.min(start + STEP));
            // Simpson's rule, which is exact for a product of two linear functions.
            if low < high {
                sum += (light(low) + 4.0 * light(low.midpoint(high)) + light(high)) * (high - low)
                    / 6.0;
            }
        }
    }
    sum
}

impl Color {
    /// The colour of a spectrum, whose CIE XYZ [`to_model`](Self::to_model) gives. Each sample is a
    /// wavelength in nanometres and the power there.
    ///
    /// The power is linear between samples and zero outside them, and a power of 1 everywhere has
    /// Y = 1. A lone sample is a pure wavelength, of which a power of 1 at 555 nm has Y = 1.
    /// Fails unless the wavelengths are in order and no power is negative.
    pub fn from_spectrum(samples: &[[f64; 2]]) -> Result<Self> {
        if samples.is_empty() || !samples.is_sorted_by_key(|it| it[0]) {
            bail!("a spectrum's samples run from the shortest wavelength to the longest");
        }
        if !samples.as_flattened().iter().all(|it| it.is_finite() && *it >= 0.0) {
            bail!("a spectrum has no negative wavelength or power");
        }
        let xyz = match samples {
            &[[nanometres, power]] => matching(nanometres) * power,
            _ => tristimulus(samples) / tristimulus(&VISIBLE.map(|it| [it, 1.0])).y,
        };
        Self::from_model(ColorModel::Xyz, &xyz.to_array())
    }

    /// The excitation purity: how far the colour is from white on the chromaticity diagram, as a
    /// share of the way to the diagram's edge. It is 0 for a grey and 1 for a pure wavelength.
    pub fn purity(self) -> f64 {
        let Some(outwards) = self.offset_from_white() else { return 0.0 };
        let rim = spectral_locus().map(|(_, xy)| xy - Self::WHITE.chromaticity());
        // The last side is the line of purples.
        let mut sides = rim.iter().zip(rim.iter().cycle().skip(1));
        let crossed =
            sides.find(|(a, b)| outwards.perp_dot(**a) >= 0.0 && outwards.perp_dot(**b) < 0.0);
        crossed.map_or(0.0, |(a, b)| outwards.perp_dot(b - a) / a.perp_dot(*b))
    }

    /// On the chromaticity diagram, unless it is a grey.
    fn offset_from_white(self) -> Option<DVec2> {
        let outwards = self.chromaticity() - Self::WHITE.chromaticity();
        (self != Self::BLACK && outwards.length() >= 1e-4).then_some(outwards)
    }

    pub(crate) fn chromaticity(self) -> DVec2 {
        DVec2::from_slice(&self.to_model(ColorModel::Xyy))
    }

    /// The wavelength, in nanometres, that gives this colour when it is mixed with white. A purple
    /// has none, and gets its complement's with a minus sign. A grey gets `None`.
    pub fn dominant_wavelength(self) -> Option<f64> {
        let (white, outwards) = (Self::WHITE.chromaticity(), self.offset_from_white()?);
        let locus = spectral_locus();
        let meets = |direction: DVec2| {
            locus.windows(2).find_map(|pair| {
                let [before, after] = [0, 1].map(|end| direction.perp_dot(pair[end].1 - white));
                // The spectrum runs clockwise around white.
                (before >= 0.0 && after < 0.0)
                    .then(|| pair[0].0 + (pair[1].0 - pair[0].0) * before / (before - after))
            })
        };
        meets(outwards).or_else(|| meets(-outwards).map(|it| -it))
    }
}
