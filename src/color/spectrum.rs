//! Where a colour lies among the pure wavelengths.

use glam::DVec2;

use super::{Color, ColorModel};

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

impl Color {
    pub(crate) fn chromaticity(self) -> DVec2 {
        DVec2::from_slice(&self.to_model(ColorModel::Xyy))
    }

    /// The wavelength, in nanometres, that gives this colour when it is mixed with white. A purple
    /// has none, and gets its complement's with a minus sign. A grey gets `None`.
    pub fn dominant_wavelength(self) -> Option<f64> {
        let white = Self::WHITE.chromaticity();
        let outwards = self.chromaticity() - white;
        if self == Self::BLACK || outwards.length() < 1e-4 {
            return None;
        }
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
