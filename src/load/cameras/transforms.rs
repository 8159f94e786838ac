//! transforms.json, as NeRF, Instant NGP and Nerfstudio write it.
//!
//! Poses are from the camera to the world in OpenGL's axes, and the principal point is measured from
//! the picture's corner.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use glam::DVec2;
use serde_json::{Map, Value, json};

use super::{Cameras, PosedCamera};
use crate::error::bail;
use crate::load::{gltf, text};
use crate::scene::calibration::pose_of;
use crate::{CameraAxes, Intrinsics, Result, image, input, output};

const DISTORTION_KEYS: [&str; 6] = ["k1", "k2", "k3", "k4", "p1", "p2"];

/// One of the file's frames, whose keys override those at the top.
#[derive(Clone, Copy)]
struct Entry<'a> {
    own: &'a Value,
    top: &'a Value,
}

impl<'a> Entry<'a> {
    fn get(self, key: &str) -> Option<&'a Value> {
        [self.own, self.top].into_iter().find_map(|it| it.get(key).filter(|it| !it.is_null()))
    }

    fn number(self, key: &str) -> Result<Option<f64>> {
        self.get(key).map(|it| number(it).map_err(|error| error.within(key))).transpose()
    }

    fn focal(self, axis: &str, side: f64) -> Result<Option<f64>> {
        let of_angle = |angle: f64| side / 2.0 / libm::tan(angle / 2.0);
        for top in [self.own, self.top] {
            let level = Self { own: top, top };
            let by_angle = level.number(&format!("camera_angle_{axis}"))?.map(of_angle);
            if let Some(focal) = level.number(&format!("fl_{axis}"))?.or(by_angle) {
                return Ok(Some(focal));
            }
        }
        Ok(None)
    }

    fn size(self, photograph: &Path, wanted: Option<[u32; 2]>) -> Result<[u32; 2]> {
        let given = self.number("w")?.zip(self.number("h")?);
        let given = given.map(|(width, height)| [width, height].map(|it| it.round() as u32));
        // The focal length of an angle suits any size.
        let is_in_pixels = ["fl_x", "fl_y", "cx", "cy"].iter().any(|it| self.get(it).is_some());
        match given.or_else(|| size_of_photograph(photograph)).or(wanted.filter(|_| !is_in_pixels))
        {
            Some(size) if !size.contains(&0) => Ok(size),
            Some(_) => bail!("`w` and `h` must be at least 1"),
            None => bail!(
                "it has no `w` and `h`, and {} is not there to measure{}",
                photograph.display(),
                if is_in_pixels { "" } else { "; give a size" }
            ),
        }
    }

    fn camera(self, folder: &Path, index: usize, wanted: Option<[u32; 2]>) -> Result<PosedCamera> {
        let image = self.own["file_path"].as_str().map_or(format!("frame_{index:05}"), Into::into);
        let size = self.size(&folder.join(image.replace('\\', "/")), wanted)?;
        let [width, height] = size.map(f64::from);
        let (fx, fy) = (self.focal("x", width)?, self.focal("y", height)?);
        let Some(focal) = fx.or(fy).zip(fy.or(fx)) else {
            bail!("it has no focal length: neither `fl_x` nor `camera_angle_x`")
        };
        let centre = DVec2::new(
            self.number("cx")?.unwrap_or(width / 2.0),
            self.number("cy")?.unwrap_or(height / 2.0),
        );
        let Some(rows) = self.own["transform_matrix"].as_array() else {
            bail!("it has no `transform_matrix`")
        };
        let cells =
            rows.iter().flat_map(|it| it.as_array().map_or(std::slice::from_ref(it), |it| it));
        let pose = cells.map(number).collect::<Result<Vec<f64>>>().and_then(|it| pose_of(&it));
        let pose = CameraAxes::OpenCv.convert(pose.map_err(|it| it.within("transform_matrix"))?);
        Ok(PosedCamera {
            image,
            size,
            intrinsics: Intrinsics::from_corner(focal.into(), centre),
            pose,
        })
    }

    /// What its lens is called, unless that is a pinhole.
    fn distortion(self) -> Result<Option<&'a str>> {
        let model = self.get("camera_model").and_then(Value::as_str).unwrap_or("OPENCV");
        let is_set = |key: &str| self.get(key).is_some_and(|it| it == true);
        if ["EQUIRECTANGULAR", "ORTHOPHOTO"].contains(&model) || is_set("latlong") {
            bail!(Unsupported, "only perspective cameras are drawn, and this is none");
        }
        let listed = self.get("distortion_params").and_then(Value::as_array).into_iter().flatten();
        let mut factors = DISTORTION_KEYS.iter().filter_map(|it| self.get(it)).chain(listed);
        let is_bent = model.contains("FISHEYE") || factors.any(|it| number(it) != Ok(0.0));
        Ok(if is_set("is_fisheye") { Some("fisheye") } else { is_bent.then_some(model) })
    }
}

/// Some converters put numbers in quotes.
fn number(value: &Value) -> Result<f64> {
    match value.as_f64().or_else(|| value.as_str()?.trim().parse().ok()) {
        Some(number) => Ok(number),
        None => bail!("{} is not a number", text::quoted(&value.to_string())),
    }
}

/// NeRF's own files leave out the photograph's ending.
fn size_of_photograph(path: &Path) -> Option<[u32; 2]> {
    let endings = ["png", "jpg", "jpeg"].map(|it| path.with_added_extension(it));
    let file: PathBuf = [path.into()].into_iter().chain(endings).find(|it| it.is_file())?;
    let head = |length: u64| {
        let mut bytes: Vec<u8> = Vec::new();
        File::open(&file).and_then(|it| it.take(length).read_to_end(&mut bytes)).ok()?;
        image::size_of(&bytes)
    };
    head(1 << 16).or_else(|| head(1 << 28))
}

pub(super) fn read(file: &Path, size: Option<[u32; 2]>) -> Result<Cameras> {
    parse(file, input::read(file)?, size)
}

fn parse(file: &Path, bytes: Vec<u8>, size: Option<[u32; 2]>) -> Result<Cameras> {
    let top: Value = gltf::json::parse(&text::decode(bytes)?)?;
    let Some(frames) = top["frames"].as_array() else {
        bail!("it has no list of `frames`, so it is no transforms.json")
    };
    let folder = file.parent().unwrap_or(Path::new(""));
    let mut found = Cameras { image_folders: vec![folder.into()], ..Cameras::default() };
    let mut lenses: Vec<&str> = Vec::new();
    for (index, own) in frames.iter().enumerate() {
        let entry = Entry { own, top: &top };
        let read = entry.distortion().and_then(|it| Ok((it, entry.camera(folder, index, size)?)));
        let (lens, camera) = read.map_err(|error| error.within(format!("frame {index}")))?;
        lenses.extend(lens);
        found.cameras.push(camera);
    }
    found.warn_of_distortion(file, lenses);
    Ok(found)
}

fn lens_keys(camera: &PosedCamera) -> Map<String, Value> {
    let (intrinsics, [width, height]) = (camera.intrinsics, camera.size);
    let angle = 2.0 * libm::atan(f64::from(width) / 2.0 / intrinsics.fx);
    let centre = intrinsics.centre();
    let sides = [("w", width), ("h", height)].map(|(key, it)| (key.into(), it.into()));
    let (fx, fy) = (intrinsics.fx, intrinsics.fy);
    let numbers =
        [("fl_x", fx), ("fl_y", fy), ("cx", centre.x), ("cy", centre.y), ("camera_angle_x", angle)];
    numbers.map(|(key, it)| (key.into(), it.into())).into_iter().chain(sides).collect()
}

/// What all the cameras share stands at the top, where the oldest readers look for it.
pub(crate) fn write(file: &Path, cameras: &[PosedCamera]) -> Result<()> {
    let shared = cameras.first().map(lens_keys);
    let shared = shared.filter(|first| cameras.iter().all(|it| lens_keys(it) == *first));
    let frames = cameras.iter().map(|camera| {
        let mut frame = if shared.is_some() { Map::new() } else { lens_keys(camera) };
        // Adding zero drops the sign of one.
        let rows = CameraAxes::OpenCv.convert(camera.pose).transpose().to_cols_array_2d();
        frame.insert("transform_matrix".into(), json!(rows.map(|row| row.map(|it| it + 0.0))));
        frame.insert("file_path".into(), json!(camera.image));
        frame
    });
    let frames: Value = frames.collect();
    let mut top = shared.unwrap_or_default();
    top.extend([("camera_model".into(), json!("OPENCV")), ("frames".into(), frames)]);
    output::write_atomically(file, format!("{:#}\n", Value::Object(top)).as_bytes())
}

/// Adds a camera to a file that [`write`] has made, or starts one.
#[cfg(feature = "viewer")]
pub(crate) fn append(file: &Path, camera: PosedCamera) -> Result<()> {
    let old = file.exists().then(|| parse(file, input::read_replaceable(file)?, None));
    let mut all = old.transpose().map_err(|error| error.in_file(file))?.unwrap_or_default();
    if !all.warnings.is_empty() {
        return Err(crate::Error::new("its lenses' distortion would be lost").in_file(file));
    }
    all.cameras.push(camera);
    write(file, &all.cameras)
}
