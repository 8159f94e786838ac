//! Gaussian splats in PLY: as trainers write them, and as PlayCanvas compresses them.

use glam::{DVec3, DVec4, Vec3};
use samepix_stages::gaussians::{Gaussian, Training};

use super::body::Body;
use super::header::{Element, Header};
use crate::Result;
use crate::error::bail;
use crate::load::Source;
use crate::load::soup::Soup;
use crate::load::splats::{degree_of, mean_color, with_largest};

fn column(element: &Element, name: &str) -> Option<usize> {
    element.properties.iter().position(|it| it.name == name && it.length.is_none())
}

/// The columns of `prefix` with the numbers from 0 on.
fn numbered(element: &Element, prefix: &str) -> Vec<usize> {
    (0..).map_while(|it: u32| column(element, &format!("{prefix}_{it}"))).collect()
}

pub(super) fn has_fourth_degree(element: &Element) -> bool {
    numbered(element, "f_rest").len() >= 3 * 24
}

/// The columns of the higher coefficients: all of red's, then green's, then blue's.
#[derive(Default)]
struct Harmonics(Vec<usize>);

impl Harmonics {
    fn training(&self) -> Training {
        Training { degree: degree_of(self.0.len() / 3), ..Training::default() }
    }

    fn colors(&self, mean: Vec3, value: impl Fn(usize) -> f64) -> [Vec3; 16] {
        let (mut colors, each) = ([Vec3::ZERO; _], self.0.len() / 3);
        colors[0] = mean;
        for (index, color) in colors[1..].iter_mut().take(each).enumerate() {
            *color = [0, 1, 2].map(|channel| value(self.0[channel * each + index]) as f32).into();
        }
        colors
    }
}

/// A trainer's columns, which hold the logarithms of the scales, the logit of the opacity, and w first.
pub(super) struct Trained {
    mean: [usize; 3],
    opacity: usize,
    /// A flat splat has only two.
    scale: Vec<usize>,
    rotation: [usize; 4],
    harmonics: Harmonics,
}

impl Trained {
    pub fn of(element: &Element) -> Option<Self> {
        (element.name == "vertex").then_some(())?;
        Some(Self {
            mean: numbered(element, "f_dc").try_into().ok()?,
            opacity: column(element, "opacity")?,
            scale: Some(numbered(element, "scale")).filter(|it| it.len() > 1)?,
            rotation: numbered(element, "rot").try_into().ok()?,
            harmonics: Harmonics(numbered(element, "f_rest")),
        })
    }

    pub fn training(&self) -> Training {
        self.harmonics.training()
    }

    pub fn gaussian(&self, values: &[f64]) -> Gaussian {
        let [w, x, y, z] = self.rotation.map(|it| values[it]);
        Gaussian {
            scale: [0, 1, 2]
                .map(|axis| self.scale.get(axis).map_or(0.0, |it| libm::exp(values[*it])))
                .into(),
            rotation: DVec4::new(x, y, z, w),
            opacity: (1.0 + libm::exp(-values[self.opacity])).recip(),
            colors: self
                .harmonics
                .colors(mean_color(self.mean.map(|it| values[it]).into()), |it| values[it]),
        }
    }
}

/// So many compressed splats share their ranges.
const CHUNK: usize = 256;
const PACKED: [&str; 4] = ["packed_position", "packed_rotation", "packed_scale", "packed_color"];

/// The least and the greatest position, logarithm of the scale, and mean colour.
type Ranges = [[DVec3; 2]; 3];

pub(super) fn is_compressed(header: &Header) -> bool {
    header.elements.iter().any(|it| column(it, PACKED[0]).is_some())
}

/// The fields of a word, highest first, each from 0 to 1.
fn fields<const N: usize>(word: u32, widths: [u32; N]) -> [f64; N] {
    let mut shift: u32 = widths.iter().sum();
    widths.map(|width| {
        shift -= width;
        f64::from(word >> shift & ((1 << width) - 1)) / f64::from((1_u32 << width) - 1)
    })
}

fn unpack([position, rotation, scale, color]: [u32; 4], ranges: &Ranges) -> (DVec3, Gaussian) {
    let within = |range: usize, shares: [f64; 3]| {
        ranges[range][0] + (ranges[range][1] - ranges[range][0]) * DVec3::from(shares)
    };
    let smallest = (DVec3::from(fields(rotation, [10; 3])) - 0.5) * std::f64::consts::SQRT_2;
    let [w, x, y, z] = with_largest(smallest, (rotation >> 30) as usize);
    let [r, g, b, opacity] = fields(color, [8; 4]);
    let scale = within(1, fields(scale, [11, 10, 11])).map(libm::exp);
    let colors = Harmonics::default().colors(within(2, [r, g, b]).as_vec3(), |_| 0.0);
    (
        within(0, fields(position, [11, 10, 11])),
        Gaussian { scale, rotation: DVec4::new(x, y, z, w), opacity, colors },
    )
}

/// A coefficient from its byte, which has been rounded down, unless it is at an end.
fn coefficient(byte: f64) -> f64 {
    let share = if byte == 0.0 || byte == 255.0 { byte / 255.0 } else { (byte + 0.5) / 256.0 };
    8.0 * share - 4.0
}

/// Calls `take` with the values of each record.
fn read_all(
    source: &Source,
    body: &mut impl Body,
    element: &Element,
    mut take: impl FnMut(&[f64]),
) -> Result<()> {
    let width = element.properties.len();
    let (mut values, mut lists) = (vec![0.0; width], vec![Vec::new(); width]);
    for done in 0..if width == 0 { 0 } else { element.count } {
        source.progress.set(done, element.count)?;
        let read = body
            .record(element, &mut values, &mut lists)
            .and_then(|is_whole| if is_whole { Ok(()) } else { bail!("the file is truncated") });
        read.map_err(|error| {
            body.locate(error.within(format!("{} {} of {}", element.name, done + 1, element.count)))
        })?;
        take(&values);
    }
    Ok(())
}

fn required<const N: usize>(element: &Element, names: [impl AsRef<str>; N]) -> Result<[usize; N]> {
    let mut columns = [0; N];
    for (slot, name) in columns.iter_mut().zip(names.iter().map(AsRef::as_ref)) {
        let Some(found) = column(element, name) else {
            bail!("it has compressed splats, whose {} lacks the property {name}", element.name)
        };
        *slot = found;
    }
    Ok(columns)
}

fn read_chunks(source: &Source, body: &mut impl Body, element: &Element) -> Result<Vec<Ranges>> {
    let ends = |names: [&str; 3]| -> Result<[[usize; 3]; 2]> {
        Ok([
            required(element, names.map(|it| format!("min_{it}")))?,
            required(element, names.map(|it| format!("max_{it}")))?,
        ])
    };
    // Early files have colours from 0 to 1.
    let columns = [
        Some(ends(["x", "y", "z"])?),
        Some(ends(["scale_x", "scale_y", "scale_z"])?),
        ends(["r", "g", "b"]).ok(),
    ];
    let mut chunks: Vec<Ranges> = Vec::new();
    read_all(source, body, element, |values| {
        let range = |ends: [[usize; 3]; 2]| ends.map(|it| DVec3::from(it.map(|it| values[it])));
        chunks.push(columns.map(|it| it.map_or([DVec3::ZERO, DVec3::ONE], range)));
    })?;
    Ok(chunks)
}

pub(super) fn read_compressed(
    source: &mut Source,
    header: &Header,
    mut body: impl Body,
) -> Result<Soup> {
    let (mut chunks, mut packed, mut bytes): (Vec<Ranges>, Vec<[u32; 4]>, Vec<u8>) =
        Default::default();
    let mut width = 0;
    for element in &header.elements {
        match &*element.name {
            "chunk" => chunks = read_chunks(source, &mut body, element)?,
            "vertex" => {
                let columns = required(element, PACKED)?;
                read_all(source, &mut body, element, |values| {
                    packed.push(columns.map(|it| values[it] as i64 as u32))
                })?;
            }
            "sh" => {
                let columns = numbered(element, "f_rest");
                width = columns.len();
                read_all(source, &mut body, element, |values| {
                    bytes.extend(columns.iter().map(|it| values[*it] as u8))
                })?;
            }
            _ => read_all(source, &mut body, element, |_| ())?,
        }
    }
    let (count, harmonics) = (packed.len(), Harmonics((0..width).collect()));
    if chunks.len() < count.div_ceil(CHUNK) {
        bail!(
            "its {count} compressed splats need {} chunks, and it has {}",
            count.div_ceil(CHUNK),
            chunks.len()
        );
    } else if width > 0 && bytes.len() / width != count {
        bail!("it has {count} compressed splats, and harmonics for {}", bytes.len() / width);
    }
    let mut soup = Soup::of_splats(harmonics.training(), count)?;
    for (index, words) in packed.into_iter().enumerate() {
        let (centre, gaussian) = unpack(words, &chunks[index / CHUNK]);
        let colors = harmonics
            .colors(gaussian.colors[0], |it| coefficient(bytes[index * width + it].into()));
        soup.add_splat(centre, &Gaussian { colors, ..gaussian });
    }
    body.warning()?.into_iter().for_each(|it| source.warn(it));
    Ok(soup)
}
