//! Files of calibrated cameras: NeRF's transforms.json and COLMAP's models.

mod colmap;
pub(crate) mod transforms;

use std::path::{Path, PathBuf};

use glam::DMat4;

use super::text::{quoted, shortened};
use crate::error::{bail, guarded};
use crate::scene::Camera;
use crate::{CameraAxes, Error, Intrinsics, Result, Scene, View};

/// The camera that took one photograph.
#[derive(Clone, Debug, PartialEq)]
pub struct PosedCamera {
    /// The photograph's path, as the file gives it.
    pub image: String,
    /// Its width and height.
    pub size: [u32; 2],
    /// For that size.
    pub intrinsics: Intrinsics,
    /// From the camera to the world, in OpenCV's axes.
    pub pose: DMat4,
}

impl PosedCamera {
    /// The camera that `view` has of `scene`. Fails for a parallel projection.
    pub fn of(scene: &Scene, view: &View, image: String) -> Result<Self> {
        let size = scene.size_in(view);
        let (intrinsics, pose) = Camera::new(scene, view)?.calibration(size)?;
        Ok(Self { image, size, intrinsics, pose })
    }

    /// `view` through this camera.
    pub fn applied_to(&self, view: &View) -> View {
        let view = view.clone().size(self.size).intrinsics(self.intrinsics);
        view.pose(self.pose).axes(CameraAxes::OpenCv)
    }

    fn with_size(self, size: [u32; 2]) -> Self {
        Self { size, intrinsics: self.intrinsics.stretched(self.size, size), ..self }
    }

    fn validate(&self) -> Result<()> {
        self.applied_to(&View::new()).validate()?;
        self.intrinsics.check_reach(self.size)
    }
}

/// What a file of cameras holds.
#[derive(Debug, Default)]
pub struct Cameras {
    /// In the order of a transforms.json, or by name for COLMAP. There is at least one.
    pub cameras: Vec<PosedCamera>,
    /// What the file has that is not drawn.
    pub warnings: Vec<String>,
    /// Where the photographs may be.
    pub(crate) image_folders: Vec<PathBuf>,
}

impl Cameras {
    /// Reads a transforms.json, a file of a COLMAP model, or a folder with either. With a `size`,
    /// every camera's picture is stretched to that.
    pub fn load(path: &Path, size: Option<[u32; 2]>) -> Result<Self> {
        let file = find(path)?;
        let is_colmap =
            ["cameras", "images"].iter().any(|it| file.file_stem() == Some(it.as_ref()))
                && ["bin", "txt"].iter().any(|it| file.extension() == Some(it.as_ref()));
        let read = || {
            let mut found =
                if is_colmap { colmap::read(&file)? } else { transforms::read(&file, size)? };
            if found.cameras.is_empty() {
                bail!("it lists no camera");
            }
            for camera in &mut found.cameras {
                *camera = camera.clone().with_size(size.unwrap_or(camera.size));
                camera.validate().map_err(|error| error.within(quoted(&camera.image)))?;
            }
            Ok(found)
        };
        guarded(read).map_err(|error| error.in_file(&file))
    }

    /// Warns, once for them all, of the `lenses` that are drawn as pinholes.
    fn warn_of_distortion(&mut self, file: &Path, mut lenses: Vec<&str>) {
        let count = lenses.len();
        lenses.sort_unstable();
        lenses.dedup();
        if let Some(first) = lenses.first().map(|it| shortened(it)) {
            let others = if lenses.len() > 1 { " and others" } else { "" };
            let warning = format!(
                "{count} of {} cameras have lens distortion ({first}{others}), which is not drawn; \
                 compare the pictures with undistorted photographs",
                self.cameras.len()
            );
            self.warnings.push(Error::new(warning).in_file(file).to_string());
        }
    }
}

/// The file that `path` stands for. COLMAP itself prefers its binary files.
fn find(path: &Path) -> Result<PathBuf> {
    if !path.is_dir() {
        return Ok(path.into());
    }
    let models = ["", "0", "sparse", "sparse/0", "colmap/sparse/0"].map(|it| path.join(it));
    let colmap =
        models.iter().flat_map(|it| ["images.bin", "images.txt"].map(|name| it.join(name)));
    let mut candidates = [path.join("transforms.json")].into_iter().chain(colmap);
    candidates.find(|it| it.is_file()).ok_or_else(|| {
        let cause = match path.join("transforms_train.json").is_file() {
            true => "it has several sets of cameras; name one, such as transforms_train.json",
            false => "it has no transforms.json, and no COLMAP model with images.bin or images.txt",
        };
        Error::new(cause).in_file(path)
    })
}
