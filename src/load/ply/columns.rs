//! What the properties of a PLY element mean, by the names that programs give them.

use super::header::{Element, Property, Scalar};
use crate::load::colors::{Levels, byte};
use crate::load::labels::{CLASS_NAMES, INTENSITY_NAMES};

/// Which of an element's properties mean what.
pub(super) struct Columns {
    pub position: Option<[usize; 3]>,
    pub normal: Option<[usize; 3]>,
    pub uv: Option<[usize; 2]>,
    pub color: Option<[usize; 3]>,
    pub alpha: Option<usize>,
    /// One number for a whole colour, as the Point Cloud Library writes it.
    pub packed: Option<usize>,
    /// A Gaussian splat's mean colour, as the first of its spherical harmonics.
    pub harmonics: Option<[usize; 3]>,
    /// The logit of a splat's alpha.
    opacity: Option<usize>,
    pub intensity: Option<usize>,
    pub class: Option<usize>,
    pub ends: Option<[usize; 2]>,
    pub texture: Option<usize>,
    /// The face that one of Artec's gives texture coordinates to.
    pub face: Option<usize>,
    pub corners: Option<usize>,
    pub corner_uvs: Option<usize>,
}

impl Columns {
    pub fn of(element: &Element) -> Self {
        fn find<const N: usize>(
            element: &Element,
            is_list: bool,
            spellings: &[[&str; N]],
        ) -> Option<[usize; N]> {
            let column = |name: &str| {
                element
                    .properties
                    .iter()
                    .position(|it| it.name == name && it.length.is_some() == is_list)
            };
            spellings.iter().find_map(|names| {
                names
                    .iter()
                    .map(|name| column(name))
                    .collect::<Option<Vec<usize>>>()?
                    .try_into()
                    .ok()
            })
        }
        let among = |names: &[&str]| {
            let is_meant =
                |it: &Property| it.length.is_none() && names.contains(&&*it.name.to_lowercase());
            element.properties.iter().position(is_meant)
        };
        Self {
            intensity: among(&INTENSITY_NAMES),
            class: among(&CLASS_NAMES),
            position: find(element, false, &[["x", "y", "z"]]),
            normal: find(
                element,
                false,
                &[["nx", "ny", "nz"], ["normal_x", "normal_y", "normal_z"]],
            ),
            uv: find(
                element,
                false,
                &[["s", "t"], ["u", "v"], ["texture_u", "texture_v"], ["texture_s", "texture_t"]],
            ),
            color: find(
                element,
                false,
                &[
                    ["red", "green", "blue"],
                    ["r", "g", "b"],
                    ["diffuse_red", "diffuse_green", "diffuse_blue"],
                    ["color_r", "color_g", "color_b"],
                    ["scalar_red", "scalar_green", "scalar_blue"],
                ],
            ),
            alpha: find(element, false, &[["alpha"], ["a"], ["diffuse_alpha"]]).map(|[it]| it),
            packed: find(element, false, &[["rgb"], ["rgba"]]).map(|[it]| it),
            harmonics: find(element, false, &[["f_dc_0", "f_dc_1", "f_dc_2"]]),
            opacity: find(element, false, &[["opacity"]]).map(|[it]| it),
            ends: find(element, false, &[["vertex1", "vertex2"]]),
            texture: find(element, false, &[["texnumber"], ["tx"]]).map(|[it]| it),
            face: find(element, false, &[["tn"]]).map(|[it]| it),
            corners: find(
                element,
                true,
                &[["vertex_indices"], ["vertex_index"], ["texture_vertex_indices"]],
            )
            .map(|[it]| it),
            corner_uvs: find(element, true, &[["texcoord"]]).map(|[it]| it),
        }
    }

    /// Whether it is a splat with an alpha below 1/255, which a renderer of splats skips.
    #[inline]
    pub fn is_clear_splat(&self, values: &[f64]) -> bool {
        const FAINTEST_LOGIT: f64 = -5.537;
        self.harmonics.and(self.opacity).is_some_and(|it| values[it] < FAINTEST_LOGIT)
    }

    /// Red, green, blue and alpha, in whatever range the file has them.
    #[inline]
    pub fn levels(&self, values: &[f64]) -> Option<[f64; 4]> {
        /// The harmonic of degree zero.
        const CONSTANT: f64 = 0.282_094_791_773_878_14;
        let [r, g, b] = match (self.color, self.packed, self.harmonics) {
            (Some(columns), ..) => columns.map(|it| values[it]),
            (_, Some(column), _) => {
                // In a text file, the packed colour is either an integer or a float with the same
                // bits.
                let (number, whole) = (values[column], values[column] as i64);
                let bits = if whole as f64 == number && number.abs() < 4.3e9 {
                    whole as u32
                } else {
                    (number as f32).to_bits()
                };
                let [_, r, g, b] = bits.to_be_bytes();
                [r, g, b].map(f64::from)
            }
            (.., columns) => columns?.map(|it| (0.5 + CONSTANT * values[it]).clamp(0.0, 1.0)),
        };
        Some([r, g, b, self.alpha.map_or(0.0, |it| values[it])])
    }

    /// The range that the types suggest, until the numbers have been seen.
    pub fn declared_range(&self, element: &Element) -> Range {
        let full = |column: usize| match element.properties[column].scalar {
            Scalar::F32 | Scalar::F64 => 1.0,
            Scalar::U16 => 65_535.0,
            _ => 255.0,
        };
        let other = if self.packed.is_some() { 255.0 } else { 1.0 };
        Range {
            color: self.color.map_or(other, |it| full(it[0])),
            alpha: self.alpha.map_or(0.0, full),
        }
    }

    pub fn range(&self, element: &Element, [color, alpha]: &[Levels; 2]) -> Range {
        let declared = self.declared_range(element);
        let full = |declared: f64, levels: &Levels| match declared {
            _ if levels.highest() == 0.0 => declared,
            1.0 => levels.full(),
            65_535.0 if levels.highest() > 255.0 => declared,
            _ => levels.full_of_integers(),
        };
        // An alpha of 0 or 1 throughout was not meant to hide the model.
        let is_faint = alpha.highest() <= 1.0;
        Range {
            color: full(declared.color, color),
            alpha: if is_faint { alpha.full_of_alphas() } else { full(declared.alpha, alpha) },
        }
    }
}

/// The numbers that stand for a full colour and a full alpha.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Range {
    color: f64,
    pub alpha: f64,
}

impl Range {
    #[inline]
    pub fn bytes(self, [r, g, b, alpha]: [f64; 4]) -> [u8; 4] {
        let [r, g, b] = [r, g, b].map(|it| byte(it, self.color));
        [r, g, b, byte(alpha, self.alpha)]
    }
}
