//! Niantic's SPZ, in versions 1 to 4. The first three come packed with gzip, which has been undone here.

use std::borrow::Cow;
use std::io::Read;

use glam::{DMat3, DMat4, DVec3, DVec4, Vec3};
use rayon::prelude::*;
use samepix_stages::gaussians::{Gaussian, Training};

use super::{FOURTH_DEGREE, completing, mean_color, with_largest};
use crate::error::bail;
use crate::load::Source;
use crate::load::soup::Soup;
use crate::scene::check_splats;
use crate::{Error, Result, Scene, memory};

pub(in crate::load) const MARK: &[u8] = b"NGSP";
const STREAMS: [&str; 6] = ["positions", "alphas", "colours", "scales", "rotations", "harmonics"];
const IS_ANTIALIASED: u8 = 1;
const HAS_EXTENSIONS: u8 = 2;
/// The extension that names the file's axes.
const COORDINATE_SYSTEM: u32 = 0xadbe_0003;
/// A stored colour is its coefficient times this, about a half.
const COLOR_SCALE: f64 = 0.15;

struct Header {
    version: u32,
    count: usize,
    degree: u8,
    fraction_bits: u8,
    flags: u8,
}

/// The bytes of each stream, and the records of the extensions.
type Contents<'a> = (Vec<Cow<'a, [u8]>>, &'a [u8]);

fn part<'a>(bytes: &'a [u8], start: u64, length: u64, what: &str) -> Result<&'a [u8]> {
    let found = || bytes.get(usize::try_from(start).ok()?..)?.get(..usize::try_from(length).ok()?);
    found().ok_or_else(|| {
        Error::new(format!("the file is truncated inside its {what}")).at_offset(bytes.len())
    })
}

fn number(bytes: &[u8]) -> u64 {
    bytes.iter().rev().fold(0, |number, byte| number << 8 | u64::from(*byte))
}

impl Header {
    fn parse(bytes: &[u8]) -> Result<Self> {
        if !bytes.starts_with(MARK) {
            bail!("this is no SPZ file: it does not start with NGSP, packed or not");
        }
        let head = part(bytes, 0, 16, "header")?;
        let (version, count) = (number(&head[4..8]) as u32, number(&head[8..12]));
        if !(1..=4).contains(&version) {
            bail!(Unsupported, "this is SPZ {version}, and samepix reads versions 1 to 4");
        } else if head[12] > 4 {
            return Err(Error::new(format!(
                "its harmonics have degree {}, and SPZ allows 4",
                head[12]
            ))
            .at_offset(12));
        }
        check_splats(count)?;
        Ok(Self {
            version,
            count: count as usize,
            degree: head[12],
            fraction_bits: head[13],
            flags: head[14],
        })
    }

    /// The bytes of one splat in each stream.
    fn widths(&self) -> [usize; 6] {
        let coefficients = usize::from(self.degree + 1).pow(2) - 1;
        [
            if self.version == 1 { 6 } else { 9 },
            1,
            3,
            3,
            if self.version < 3 { 3 } else { 4 },
            3 * coefficients,
        ]
    }

    fn lengths(&self) -> [u64; 6] {
        self.widths().map(|it| it as u64 * self.count as u64)
    }

    fn plain_streams<'a>(&self, bytes: &'a [u8]) -> Result<Contents<'a>> {
        let (mut streams, mut start) = (Vec::new(), 16);
        for (length, name) in self.lengths().into_iter().zip(STREAMS) {
            streams.push(part(bytes, start, length, name)?.into());
            start += length;
        }
        Ok((streams, &bytes[start as usize..]))
    }

    fn packed_streams<'a>(&self, source: &Source, bytes: &'a [u8]) -> Result<Contents<'a>> {
        let head = part(bytes, 0, 32, "header")?;
        let (first, listed) = (number(&head[16..20]), u64::from(head[15]));
        let mut table = part(bytes, first, 16 * listed, "table of contents")?.chunks(16);
        let (mut packed, mut start) = (Vec::new(), first + 16 * listed);
        for (length, name) in self.lengths().into_iter().zip(STREAMS) {
            // An empty stream is not listed.
            let entry = if length == 0 { Some(&[0; 16][..]) } else { table.next() };
            let Some(entry) = entry.filter(|it| number(&it[8..]) == length) else {
                bail!(
                    "its table of contents does not give {length} bytes for the {name} of {} splats",
                    self.count
                );
            };
            packed.push((part(bytes, start, number(&entry[..8]), name)?, length, name));
            start += number(&entry[..8]);
        }
        let total: u64 = self.lengths().iter().sum();
        source.allowance(bytes.len()).spend(total)?;
        memory::ensure(total)?;
        let streams: Vec<Result<Vec<u8>>> = packed
            .into_par_iter()
            .map(|(bytes, length, name)| unpack(bytes, length, name))
            .collect();
        let streams = streams.into_iter().map(|it| it.map(Into::into)).collect::<Result<_>>()?;
        Ok((streams, bytes.get(32..first as usize).unwrap_or_default()))
    }

    fn splat(
        &self,
        [position, alpha, color, scale, rotation, harmonics]: [&[u8]; 6],
    ) -> (DVec3, Gaussian) {
        let coordinate = |axis: usize| match self.version {
            1 => from_half(number(&position[2 * axis..][..2]) as u16),
            _ => libm::ldexp(
                ((number(&position[3 * axis..][..3]) << 8) as i32).into(),
                -8 - i32::from(self.fraction_bits),
            ),
        };
        let mut colors = [Vec3::ZERO; _];
        colors[0] = mean_color((vector(color) / 255.0 - 0.5) / COLOR_SCALE);
        for (color, bytes) in colors[1..].iter_mut().zip(harmonics.chunks(3)) {
            *color = (vector(bytes) / 128.0 - 1.0).as_vec3();
        }
        let gaussian = Gaussian {
            scale: (vector(scale) / 16.0 - 10.0).map(libm::exp),
            rotation: rotation_of(rotation),
            opacity: f64::from(alpha[0]) / 255.0,
            colors,
        };
        (DVec3::from([0, 1, 2].map(coordinate)), gaussian)
    }
}

fn unpack(mut packed: &[u8], length: u64, name: &str) -> Result<Vec<u8>> {
    let damaged = || Error::new(format!("its {name} cannot be unpacked, and are likely damaged"));
    let mut bytes: Vec<u8> = Vec::with_capacity(length as usize);
    // Frames may follow one another.
    while (bytes.len() as u64) < length {
        let frame = ruzstd::StreamingDecoder::new(&mut packed).map_err(|_| damaged())?;
        frame.take(length - bytes.len() as u64).read_to_end(&mut bytes).map_err(|_| damaged())?;
    }
    Ok(bytes)
}

fn vector(bytes: &[u8]) -> DVec3 {
    DVec3::new(bytes[0].into(), bytes[1].into(), bytes[2].into())
}

/// From IEEE 754's 16 bits.
fn from_half(bits: u16) -> f64 {
    let (exponent, fraction) = (i32::from(bits >> 10 & 31), f64::from(bits & 1023));
    let size = match exponent {
        0 => libm::ldexp(fraction, -24),
        31 => f64::NAN,
        _ => libm::ldexp(1024.0 + fraction, exponent - 25),
    };
    if bits >> 15 == 1 { -size } else { size }
}

/// From x, y and z in a byte each, or from the smallest three in a sign and nine bits each.
fn rotation_of(bytes: &[u8]) -> DVec4 {
    if bytes.len() == 3 {
        let first = vector(bytes) / 127.5 - 1.0;
        return first.extend(completing(first));
    }
    let word = number(bytes);
    let smallest = [20, 10, 0].map(|shift| {
        let size = (word >> shift & 511) as f64 / 511.0 * std::f64::consts::FRAC_1_SQRT_2;
        if word >> shift & 512 == 0 { size } else { -size }
    });
    with_largest(smallest.into(), (word >> 30) as usize).into()
}

/// From the axes that an extension names to the usual ones: right, up and back.
fn axes_among(mut extensions: &[u8]) -> Option<DMat4> {
    while let Some((head, rest)) = extensions.split_at_checked(8) {
        let payload;
        (payload, extensions) = rest.split_at_checked(number(&head[4..]) as usize)?;
        if (number(&head[..4]), payload.len()) == (COORDINATE_SYSTEM.into(), 4) {
            // They are numbered from 1 so that each bit turns one axis round, and the fourth swaps two.
            let bits = number(payload).checked_sub(1).filter(|it| *it < 16)?;
            let sign = |bit: u64| if bits >> bit & 1 == 1 { 1.0 } else { -1.0 };
            let (x, y) = (DVec3::X * sign(0), DVec3::Y * sign(1));
            let axes =
                if bits < 8 { [x, y, DVec3::NEG_Z * sign(2)] } else { [x, DVec3::Z * sign(2), y] };
            return Some(DMat4::from_mat3(DMat3::from_cols(axes[0], axes[1], axes[2])));
        }
    }
    None
}

pub(in crate::load) fn read(source: &mut Source, bytes: Vec<u8>) -> Result<Scene> {
    let header = Header::parse(&bytes)?;
    let (streams, extensions) = if header.version < 4 {
        header.plain_streams(&bytes)?
    } else {
        header.packed_streams(source, &bytes)?
    };
    let axes = axes_among(extensions).filter(|_| header.flags & HAS_EXTENSIONS != 0);
    if header.degree == 4 {
        source.warn(Error::new(FOURTH_DEGREE));
    }
    if header.version < 4 && header.flags & HAS_EXTENSIONS == 0 && !extensions.is_empty() {
        let cause = format!(
            "{} bytes follow its {} splats, so its header may be wrong",
            extensions.len(),
            header.count
        );
        source.warn(Error::new(cause));
    }
    let training = Training {
        degree: header.degree.min(3).into(),
        is_antialiased: header.flags & IS_ANTIALIASED != 0,
        is_linear: false,
    };
    let (mut soup, widths) = (Soup::of_splats(training, header.count)?, header.widths());
    for index in 0..header.count {
        source.progress.set(index, header.count)?;
        let (centre, gaussian) = header
            .splat(std::array::from_fn(|it| &streams[it][index * widths[it]..][..widths[it]]));
        soup.add_splat(centre, &gaussian);
    }
    drop(streams);
    drop(bytes);
    let mut scene = soup.into_splats(source)?;
    scene.objects.iter_mut().for_each(|it| it.transform = axes.unwrap_or(it.transform));
    Ok(scene)
}
