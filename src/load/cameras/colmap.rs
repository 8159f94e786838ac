//! The cameras and images of a COLMAP model, as text or binary.
//!
//! Poses are from the world to the camera in OpenCV's axes, and the principal point is measured from
//! the picture's corner.

use std::collections::BTreeMap;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;
use std::str::FromStr;

use glam::{DMat4, DQuat, DVec2, DVec3};

use super::{Cameras, PosedCamera};
use crate::error::bail;
use crate::load::text::{self, Lines, quoted};
use crate::{Error, Intrinsics, Result, input};

/// By COLMAP's numbers: the name, and how many focal lengths and factors of distortion stand before
/// and after the principal point.
const MODELS: [(&str, usize, usize); 18] = [
    ("SIMPLE_PINHOLE", 1, 0),
    ("PINHOLE", 2, 0),
    ("SIMPLE_RADIAL", 1, 1),
    ("RADIAL", 1, 2),
    ("OPENCV", 2, 4),
    ("OPENCV_FISHEYE", 2, 4),
    ("FULL_OPENCV", 2, 8),
    ("FOV", 2, 1),
    ("SIMPLE_RADIAL_FISHEYE", 1, 1),
    ("RADIAL_FISHEYE", 1, 2),
    ("THIN_PRISM_FISHEYE", 2, 8),
    ("RAD_TAN_THIN_PRISM_FISHEYE", 2, 12),
    ("SIMPLE_DIVISION", 1, 1),
    ("DIVISION", 2, 1),
    ("SIMPLE_FISHEYE", 1, 0),
    ("FISHEYE", 2, 0),
    ("EUCM", 2, 2),
    ("EQUIRECTANGULAR", 0, 0),
];

/// Two coordinates, and the number of a point in space.
const KEYPOINT_BYTES: u64 = 24;

/// What COLMAP calls a camera. Several images may share one.
struct Sensor {
    size: [u32; 2],
    intrinsics: Intrinsics,
    /// The name of its model, unless it is a pinhole.
    distortion: Option<&'static str>,
}

type Sensors = BTreeMap<u32, Sensor>;

struct Photograph {
    name: String,
    sensor: u32,
    /// The quaternion's w, x, y and z, and the translation.
    pose: [f64; 7],
}

impl Sensor {
    fn new(model: usize, size: [u64; 2], parameters: &[f64]) -> Result<Self> {
        let (name, focals, factors) = MODELS[model];
        if focals == 0 {
            bail!(Unsupported, "only perspective cameras are drawn, and this is {name}");
        }
        if parameters.len() != focals + 2 + factors {
            bail!("{name} has {} parameters, not {}", focals + 2 + factors, parameters.len());
        }
        if size.contains(&0) {
            bail!("a camera's width and height must be at least 1");
        }
        let focal = DVec2::new(parameters[0], parameters[focals - 1]);
        let is_bent = match (name, &parameters[focals + 2..]) {
            ("EUCM", [alpha, _]) => *alpha != 0.0,
            (_, factors) => name.contains("FISHEYE") || factors.iter().any(|it| *it != 0.0),
        };
        Ok(Self {
            size: size.map(|it| u32::try_from(it).unwrap_or(u32::MAX)),
            intrinsics: Intrinsics::from_corner(focal, DVec2::from_slice(&parameters[focals..])),
            distortion: is_bent.then_some(name),
        })
    }
}

/// `file` is either of the model's two.
pub(super) fn read(file: &Path) -> Result<Cameras> {
    let ending = file.extension().unwrap_or_default();
    let [cameras, images] =
        ["cameras", "images"].map(|it| file.with_file_name(it).with_extension(ending));
    let text_of = |path: &Path| input::read(path).and_then(text::decode);
    let (sensors, photographs) = match ending == "bin" {
        true => (Binary::read(&cameras, Binary::sensor), Binary::read(&images, Binary::photograph)),
        false => (
            text_of(&cameras).and_then(|it| sensors_in(&it)),
            text_of(&images).and_then(|it| photographs_in(&it)),
        ),
    };
    let sensors: Sensors = sensors.map_err(|error| error.in_file(&cameras))?.into_iter().collect();
    let mut photographs = photographs.map_err(|error| error.in_file(&images))?;
    // COLMAP's own order differs between its two formats, and shards must agree.
    photographs.sort_by(|a, b| a.name.cmp(&b.name));

    let above = [".", "..", "../..", "../../.."];
    let image_folders = above.map(|it| file.with_file_name("").join(it).join("images")).into();
    let (mut found, mut lenses) = (Cameras { image_folders, ..Cameras::default() }, Vec::new());
    for photograph in photographs {
        let (camera, lens) = photograph.camera(&sensors).map_err(|error| error.in_file(&images))?;
        lenses.extend(lens);
        found.cameras.push(camera);
    }
    found.warn_of_distortion(&cameras, lenses);
    Ok(found)
}

impl Photograph {
    fn camera(self, sensors: &Sensors) -> Result<(PosedCamera, Option<&'static str>)> {
        let Some(&Sensor { size, intrinsics, distortion }) = sensors.get(&self.sensor) else {
            bail!("{} has camera {}, which the model lacks", quoted(&self.name), self.sensor)
        };
        let [w, x, y, z, shift @ ..] = self.pose;
        let turn = DQuat::from_xyzw(-x, -y, -z, w).normalize();
        if !turn.is_finite() {
            bail!("the quaternion of {} is no rotation", quoted(&self.name));
        }
        let pose = DMat4::from_rotation_translation(turn, -(turn * DVec3::from(shift)));
        Ok((PosedCamera { image: self.name, size, intrinsics, pose }, distortion))
    }
}

fn is_data(line: &str) -> bool {
    !line.trim().is_empty() && !line.trim_start().starts_with('#')
}

/// Takes the first word off a line.
fn field<T: FromStr>(line: &mut &str, what: &str) -> Result<T> {
    let rest = line.trim_start();
    let (word, rest) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
    *line = rest;
    match word.parse() {
        _ if word.is_empty() => bail!("the line ends before {what}"),
        Ok(value) => Ok(value),
        Err(_) => bail!("{} is not {what}", quoted(word)),
    }
}

fn sensors_in(text: &str) -> Result<Vec<(u32, Sensor)>> {
    let sensor = |mut line: &str| {
        let (id, name): (u32, String) =
            (field(&mut line, "a camera's id")?, field(&mut line, "a model")?);
        let Some(model) = MODELS.iter().position(|it| it.0 == name) else {
            bail!(Unsupported, "{} is no camera model that samepix knows", quoted(&name))
        };
        let size = [field(&mut line, "a width")?, field(&mut line, "a height")?];
        let parameters = line.split_whitespace().map(|mut it| field(&mut it, "a number"));
        Ok((id, Sensor::new(model, size, &parameters.collect::<Result<Vec<f64>>>()?)?))
    };
    let lines = Lines::new(text).filter(|it| is_data(it.1));
    lines.map(|(number, line)| sensor(line).map_err(|error: Error| error.at_line(number))).collect()
}

fn photographs_in(text: &str) -> Result<Vec<Photograph>> {
    let photograph = |mut line: &str| {
        field::<u32>(&mut line, "an image's id")?;
        let mut pose = [0.0; 7];
        for number in &mut pose {
            *number = field(&mut line, "a number of the pose")?;
        }
        let sensor = field(&mut line, "a camera's id")?;
        if line.trim().is_empty() {
            bail!("the line ends before the image's name");
        }
        Ok(Photograph { name: line.trim().into(), sensor, pose })
    };
    // Keypoints come in threes. Scripts that write poses alone may leave out their empty line.
    let is_keypoints = |(_, line): &(usize, &str)| {
        let mut words = line.split_whitespace();
        words.clone().count() % 3 == 0
            && words.next_back().is_none_or(|it| it.parse::<f64>().is_ok())
    };
    let (mut lines, mut all) = (Lines::new(text).peekable(), Vec::new());
    while let Some((number, line)) = lines.find(|it| is_data(it.1)) {
        all.push(photograph(line).map_err(|error| error.at_line(number))?);
        lines.next_if(is_keypoints);
    }
    Ok(all)
}

/// Most of a file of images is keypoints, which are skipped.
struct Binary {
    file: BufReader<File>,
    offset: u64,
    length: u64,
}

impl Binary {
    /// Each file is a count and so many records.
    fn read<T>(path: &Path, record: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        input::protect(path);
        let opened = File::open(path).and_then(|it| Ok((it.metadata()?.len(), BufReader::new(it))));
        let (length, file) = opened.map_err(|error| Error::io("read", path, &error))?;
        let mut binary = Self { file, offset: 0, length };
        let count = u64::from_le_bytes(binary.bytes()?);
        let next = |_| {
            let start = binary.offset as usize;
            record(&mut binary).map_err(|error| error.at_offset(start))
        };
        (0..count).map(next).collect()
    }

    fn advance(&mut self, count: u64, outcome: io::Result<()>) -> Result<()> {
        self.offset = self.offset.saturating_add(count);
        if self.offset > self.length {
            bail!("the file is truncated");
        }
        outcome.map_err(Error::new)
    }

    fn bytes<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        let outcome = self.file.read_exact(&mut bytes);
        self.advance(N as u64, outcome).map(|()| bytes)
    }

    fn floats(&mut self, into: &mut [f64]) -> Result<()> {
        into.iter_mut().try_for_each(|it| self.bytes().map(|bytes| *it = f64::from_le_bytes(bytes)))
    }

    fn sensor(&mut self) -> Result<(u32, Sensor)> {
        let [id, model] = [self.bytes()?, self.bytes()?].map(u32::from_le_bytes);
        let Some((_, focals, factors)) = MODELS.get(model as usize) else {
            bail!(Unsupported, "{model} is no camera model that samepix knows")
        };
        let size = [self.bytes()?, self.bytes()?].map(u64::from_le_bytes);
        let mut parameters = vec![0.0; focals + 2 + factors];
        self.floats(&mut parameters)?;
        Ok((id, Sensor::new(model as usize, size, &parameters)?))
    }

    fn photograph(&mut self) -> Result<Photograph> {
        let (_id, mut pose, mut name) = (self.bytes::<4>()?, [0.0; 7], Vec::new());
        self.floats(&mut pose)?;
        let sensor = u32::from_le_bytes(self.bytes()?);
        let outcome = self.file.read_until(0, &mut name).map(drop);
        self.advance(name.len() as u64, outcome)?;
        name.pop();
        let keypoints = u64::from_le_bytes(self.bytes()?).saturating_mul(KEYPOINT_BYTES);
        let outcome = self.file.seek_relative(keypoints.min(self.length) as i64);
        self.advance(keypoints, outcome)?;
        Ok(Photograph { name: text::decode_words(&name), sensor, pose })
    }
}
