//! Cameras as computer vision describes them: intrinsics in pixels, and a pose as a matrix.

use glam::{DMat3, DMat4, DVec2, DVec3, DVec4};

use crate::Result;
use crate::error::bail;
use crate::limits::{MAX_COORDINATE, MAX_FOCAL_RATIO, MAX_PIXELS_OFF_AXIS};
use crate::setting::{Form, Setting, choice, from_str};

/// A pinhole camera's focal lengths and principal point, in pixels.
///
/// They are OpenCV's: x runs right and y down, and the centre of the top left pixel is 0,0.
///
/// ```
/// use samepix::glam::{DMat4, DVec3};
/// use samepix::{Intrinsics, Material, Scene, View, shapes};
///
/// let mut scene = Scene::new();
/// scene.add(&shapes::cuboid([2.0; 3]), &Material::default(), DMat4::IDENTITY);
/// let view = View::new().size([64, 48]).intrinsics(Intrinsics::new(60.0, 60.0, 31.5, 23.5));
/// let arrays = scene.arrays(&view.pose(DMat4::from_translation(DVec3::NEG_Z * 5.0)))?;
/// assert!((arrays.depths[24 * 64 + 32] - 4.0).abs() < 1e-5);
/// # Ok::<(), samepix::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Intrinsics {
    /// The focal length across.
    pub fx: f64,
    /// The focal length down.
    pub fy: f64,
    /// The column where the camera's axis meets the picture.
    pub cx: f64,
    /// The row where it does.
    pub cy: f64,
}

impl Intrinsics {
    /// A view checks them.
    pub fn new(fx: f64, fy: f64, cx: f64, cy: f64) -> Self {
        Self { fx, fy, cx, cy }
    }

    /// From a principal point that is measured from the picture's top left corner.
    #[cfg(feature = "cli")]
    pub(crate) fn from_corner(focal: DVec2, centre: DVec2) -> Self {
        Self::new(focal.x, focal.y, centre.x - 0.5, centre.y - 0.5)
    }

    pub(crate) fn focal(self) -> DVec2 {
        DVec2::new(self.fx, self.fy)
    }

    /// The principal point from the picture's top left corner.
    pub(crate) fn centre(self) -> DVec2 {
        DVec2::new(self.cx, self.cy) + 0.5
    }

    /// The greatest size of x / z and of y / z within a picture.
    pub(crate) fn widest_slopes(self, size: [u32; 2]) -> DVec2 {
        self.centre().max(extent(size) - self.centre()) / self.focal()
    }

    /// Those of the same picture, stretched from one size to another.
    #[cfg(feature = "cli")]
    pub(crate) fn stretched(self, old: [u32; 2], new: [u32; 2]) -> Self {
        let growth = extent(new) / extent(old);
        if old == new {
            self
        } else {
            Self::from_corner(self.focal() * growth, self.centre() * growth)
        }
    }

    /// Those of a window of a new size, which shows as much from top to bottom about the same middle.
    #[cfg(feature = "_interactive")]
    pub(crate) fn refitted(self, old: [u32; 2], new: [u32; 2]) -> Self {
        let growth = f64::from(new[1]) / f64::from(old[1]);
        let centre = (self.centre() - extent(old) / 2.0) * growth + extent(new) / 2.0;
        if old == new { self } else { Self::from_corner(self.focal() * growth, centre) }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let Self { fx, fy, cx, cy } = *self;
        if let Some(focal) = [fx, fy].into_iter().find(|it| !(0.01..=1e9).contains(it)) {
            bail!("a focal length must be from 0.01 to 1e9 pixels, not {focal}");
        }
        if fx.max(fy) > MAX_FOCAL_RATIO * fx.min(fy) {
            bail!(
                "one focal length is at most {MAX_FOCAL_RATIO} times the other, not {fx} and {fy}"
            );
        }
        if !(cx + cy).is_finite() {
            bail!("the principal point must be two numbers, not {cx},{cy}");
        }
        Ok(())
    }

    /// The guard band, within which coordinates are exact, is a square of slopes about the axis.
    pub(crate) fn check_reach(self, size: [u32; 2]) -> Result<()> {
        let reach = self.widest_slopes(size).max_element() * self.focal().max_element();
        if reach > MAX_PIXELS_OFF_AXIS {
            bail!(
                Limit,
                "the picture reaches {reach:.0} pixels from its principal point, at the longer \
                 focal length, and the limit is {MAX_PIXELS_OFF_AXIS}"
            );
        }
        Ok(())
    }
}

pub(super) fn extent(size: [u32; 2]) -> DVec2 {
    size.map(f64::from).into()
}

choice! {
    /// The axes of the camera that a pose places. In both, x points right.
    pub enum CameraAxes {
        /// y points down, and z ahead.
        OpenCv = "opencv",
        /// y points up, and z behind.
        OpenGl = "opengl",
    }
}

impl CameraAxes {
    /// Turns a pose in these axes into one in OpenGL's, or back.
    pub(crate) fn convert(self, pose: DMat4) -> DMat4 {
        match self {
            Self::OpenCv => DMat4 { y_axis: -pose.y_axis, z_axis: -pose.z_axis, ..pose },
            Self::OpenGl => pose,
        }
    }
}

/// How far a pose's axes may be from square, which allows for numbers typed to two decimals.
const LEEWAY: f64 = 0.02;

/// A pose may also scale all ways alike, as a camera exported with its parent's scale does.
pub(crate) fn check_pose(pose: DMat4) -> Result<()> {
    if !pose.to_cols_array().iter().all(|it| it.abs() <= MAX_COORDINATE) {
        bail!("a pose must hold numbers within {MAX_COORDINATE:e} of zero");
    }
    // An inverse that was worked out in floats has a little noise there.
    if !pose.row(3).abs_diff_eq(DVec4::W, 1e-5) {
        let is_transposed = pose.w_axis == DVec4::W;
        let hint = if is_transposed { "; this one seems to be transposed" } else { "" };
        bail!("a pose's last row must be 0,0,0,1{hint}");
    }
    let linear = DMat3::from_mat4(pose);
    let turn = linear / linear.z_axis.length();
    if !(turn.transpose() * turn).abs_diff_eq(DMat3::IDENTITY, LEEWAY) {
        bail!("a pose must be a rotation and a translation, and this one stretches or shears");
    }
    if turn.determinant() < 0.0 {
        bail!("a pose must be a rotation and a translation, and this one mirrors");
    }
    Ok(())
}

/// From its rows, of which the last may be left out.
pub(crate) fn pose_of(numbers: &[f64]) -> Result<DMat4> {
    let mut rows = DMat4::IDENTITY.to_cols_array();
    if ![12, 16].contains(&numbers.len()) {
        bail!("a pose is the 16 numbers of a matrix, row by row, and this has {}", numbers.len());
    }
    rows[..numbers.len()].copy_from_slice(numbers);
    Ok(DMat4::from_cols_array(&rows).transpose())
}

/// A target for a camera at `place`, which looks along its own -z: at about the depth of `middle`,
/// but at `least` so far away.
pub(in crate::scene) fn target_distance(place: DMat4, middle: DVec3, least: f64) -> f64 {
    let (eye, backward) = (place.w_axis.truncate(), place.z_axis.truncate().normalize_or(DVec3::Z));
    let depth = (eye - middle).dot(backward).max(eye.distance(middle) / 2.0).max(least);
    if depth > 0.0 { depth } else { 1.0 }
}

from_str!(Intrinsics);

fn parse_numbers(text: &str) -> Result<Vec<f64>> {
    text.split(',').map(f64::parse).collect()
}

fn print_numbers(numbers: &[f64]) -> String {
    numbers.iter().map(f64::print).collect::<Vec<String>>().join(",")
}

impl Setting for Intrinsics {
    const FORM: Form = Form::Numbers;

    fn parse(text: &str) -> Result<Self> {
        let [fx, fy, cx, cy] = parse_numbers(text)?[..] else {
            bail!("expected four numbers with commas between them, such as 600,600,319.5,239.5")
        };
        Ok(Self { fx, fy, cx, cy })
    }

    fn print(&self) -> String {
        print_numbers(&[self.fx, self.fy, self.cx, self.cy])
    }
}

impl Setting for DMat4 {
    const FORM: Form = Form::Numbers;

    fn parse(text: &str) -> Result<Self> {
        pose_of(&parse_numbers(text)?)
    }

    fn print(&self) -> String {
        print_numbers(&self.transpose().to_cols_array())
    }
}
