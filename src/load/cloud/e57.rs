//! ASTM E57: scans with their poses, in Cartesian or spherical coordinates.
//!
//! The crate's raw records are read, since its own conversions call the system's sine.

use e57::{E57Reader, PointCloud, RecordDataType, RecordName, RecordValue, Transform};
use glam::{DMat4, DQuat, DVec3};
use quick_xml::events::Event;

use super::{Scan, check_count, into_scene};
use crate::error::bail;
use crate::limits::MAX_NESTING;
use crate::load::stream::Stream;
use crate::load::{Source, colors};
use crate::scene::Positions;
use crate::{Error, Result, Scene};

pub(in crate::load) fn read(source: &mut Source, mut stream: Stream) -> Result<Scene> {
    if !stream.peek(8)?.starts_with(b"ASTM-E57") {
        bail!("the file is named like E57, but does not start with `ASTM-E57`");
    }
    check_nesting(&E57Reader::raw_xml(&mut stream).map_err(damaged)?)?;
    stream.move_to(0);
    let length = stream.length;
    let mut file = E57Reader::new(stream).map_err(damaged)?;
    let clouds = file.pointclouds();
    let total =
        check_count(clouds.iter().map(|it| it.records).fold(0, u64::saturating_add), length)?;
    let (mut scans, mut done): (Vec<Scan>, usize) = Default::default();
    for (number, cloud) in clouds.iter().enumerate().filter(|it| it.1.records > 0) {
        let mut read = || {
            let columns = Columns::of(cloud)?;
            let mut scan = columns.start();
            for record in file.pointcloud_raw(cloud).map_err(damaged)? {
                columns.add(&record.map_err(damaged)?, &mut scan);
                done += 1;
                source.progress.set(done, total)?;
            }
            Ok(scan)
        };
        scans.push(read().map_err(|error: Error| error.within(format!("scan {number}")))?);
    }
    if !file.images().is_empty() {
        source.warn(Error::new("samepix does not draw its photographs"));
    }
    Ok(Scene { unit: Some(crate::scene::Unit::Metre), ..into_scene(source, scans)? })
}

/// The crate's message is a chain of its own steps, and those that only failed say nothing to a user.
fn damaged(error: e57::Error) -> Error {
    let message = error.to_string();
    let steps = message.split(": ").skip(1).filter(|it| !it.starts_with("Failed"));
    Error::new(
        format!("the file is damaged or truncated: {}", steps.collect::<Vec<&str>>().join(": "))
            .trim_end_matches(": "),
    )
}

/// The crate's XML parser takes a frame of the stack for each level.
fn check_nesting(xml: &[u8]) -> Result<()> {
    let (mut reader, mut depth) = (quick_xml::Reader::from_reader(xml), 0);
    loop {
        match reader.read_event().map_err(|it| Error::new(format!("its XML is damaged: {it}")))? {
            Event::Start(_) if depth == MAX_NESTING => {
                bail!(Limit, "its XML is nested too deeply, and the limit is {MAX_NESTING} levels")
            }
            Event::Start(_) => depth += 1,
            Event::End(_) => depth = depth.saturating_sub(1),
            Event::Eof => return Ok(()),
            _ => {}
        }
    }
}

/// Where in a scan's records each value is.
struct Columns<'a> {
    cloud: &'a PointCloud,
    position: [usize; 3],
    is_spherical: bool,
    /// Not zero where a point has no position.
    is_invalid: Option<usize>,
    /// Each with its lowest and highest level.
    color: Option<[(usize, [f64; 2]); 3]>,
    intensity: Option<usize>,
    class: Option<usize>,
}

fn number(value: &RecordValue, kind: &RecordDataType) -> f64 {
    match (value, kind) {
        (RecordValue::ScaledInteger(it), RecordDataType::ScaledInteger { scale, offset, .. }) => {
            *it as f64 * scale + offset
        }
        (RecordValue::ScaledInteger(it) | RecordValue::Integer(it), _) => *it as f64,
        (RecordValue::Single(it), _) => f64::from(*it),
        (RecordValue::Double(it), _) => *it,
    }
}

/// The lowest and highest level of a colour's channel: as the scan says, or else as its type has them.
fn range_of(kind: &RecordDataType, limits: Option<[&Option<RecordValue>; 2]>) -> [f64; 2] {
    let of_type = match *kind {
        RecordDataType::Integer { min, max } => [min, max].map(RecordValue::Integer),
        RecordDataType::ScaledInteger { min, max, .. } => {
            [min, max].map(RecordValue::ScaledInteger)
        }
        _ => [0.0, 1.0].map(RecordValue::Double),
    };
    let given = limits.and_then(|[low, high]| Some([low.clone()?, high.clone()?]));
    let range = |ends: [RecordValue; 2]| ends.map(|it| number(&it, kind));
    given.map(range).filter(|it| it[0] < it[1]).unwrap_or(range(of_type))
}

impl<'a> Columns<'a> {
    fn of(cloud: &'a PointCloud) -> Result<Self> {
        use RecordName::*;
        let find = |name: RecordName| cloud.prototype.iter().position(|it| it.name == name);
        let three = |[a, b, c]: [RecordName; 3]| Some([find(a)?, find(b)?, find(c)?]);
        let cartesian = three([CartesianX, CartesianY, CartesianZ]);
        let Some(position) =
            cartesian.or(three([SphericalRange, SphericalAzimuth, SphericalElevation]))
        else {
            bail!("its points have no coordinates");
        };
        // The crate would make such records without end.
        let is_fixed = |it: &e57::Record| match it.data_type {
            RecordDataType::Integer { min, max }
            | RecordDataType::ScaledInteger { min, max, .. } => min >= max,
            _ => false,
        };
        if cloud.prototype.iter().all(is_fixed) {
            bail!("its records have no bits");
        }
        let limits = cloud.color_limits.as_ref().map(|it| {
            [
                [&it.red_min, &it.red_max],
                [&it.green_min, &it.green_max],
                [&it.blue_min, &it.blue_max],
            ]
        });
        let color = three([ColorRed, ColorGreen, ColorBlue]).map(|columns| {
            let range = |at: usize| {
                range_of(&cloud.prototype[columns[at]].data_type, limits.map(|it| it[at]))
            };
            [0, 1, 2].map(|at| (columns[at], range(at)))
        });
        let is_class =
            |it: &e57::Record| matches!(&it.name, Unknown { name, .. } if name == "classification");
        Ok(Self {
            cloud,
            position,
            is_spherical: cartesian.is_none(),
            is_invalid: find(if cartesian.is_some() {
                CartesianInvalidState
            } else {
                SphericalInvalidState
            }),
            color,
            intensity: find(Intensity),
            class: cloud.prototype.iter().position(is_class),
        })
    }

    /// A scan with no points yet.
    fn start(&self) -> Scan {
        let pose = self.cloud.transform.as_ref().map_or(
            DMat4::IDENTITY,
            |Transform { rotation: q, translation: t }| {
                let rotation = glam::DVec4::new(q.x, q.y, q.z, q.w).normalize_or(glam::DVec4::W);
                DMat4::from_rotation_translation(
                    DQuat::from_vec4(rotation),
                    DVec3::new(t.x, t.y, t.z),
                )
            },
        );
        let grids = self.position.map(|it| match self.cloud.prototype[it].data_type {
            RecordDataType::ScaledInteger { min, max, scale, offset } if !self.is_spherical => {
                i32::try_from(min).and(i32::try_from(max)).ok().map(|_| (scale, offset))
            }
            _ => None,
        });
        let positions = match grids {
            [Some(x), Some(y), Some(z)] => {
                let (step, origin) = (DVec3::new(x.0, y.0, z.0), DVec3::new(x.1, y.1, z.1));
                Positions::Grid { steps: Vec::new(), step, origin }
            }
            _ => Positions::default(),
        };
        Scan {
            name: self.cloud.name.clone().unwrap_or_default(),
            pose,
            positions,
            ..Scan::default()
        }
    }

    fn add(&self, record: &[RecordValue], scan: &mut Scan) {
        let at = |column: usize| number(&record[column], &self.cloud.prototype[column].data_type);
        let mut position = DVec3::from(self.position.map(at));
        if self.is_spherical {
            let ((sine, cosine), (up, out)) = (libm::sincos(position.y), libm::sincos(position.z));
            // These are near their scanner, so single precision is finer than it measures.
            position = (position.x * DVec3::new(out * cosine, out * sine, up)).as_vec3().as_dvec3();
        }
        if self.is_invalid.is_some_and(|it| at(it) != 0.0) || !position.is_finite() {
            return;
        }
        match &mut scan.positions {
            Positions::Grid { steps, .. } => steps.push(self.position.map(|it| match record[it] {
                RecordValue::ScaledInteger(steps) => steps as i32,
                _ => 0,
            })),
            other => other.push(position),
        }
        if let Some(channels) = self.color {
            let [r, g, b] =
                channels.map(|(column, [low, high])| colors::byte(at(column) - low, high - low));
            scan.colors.push([r, g, b, 255]);
        }
        scan.intensities.extend(self.intensity.map(|it| at(it) as f32));
        scan.classes.extend(self.class.map(|it| at(it) as u8));
    }
}
