//! The orbit camera: framing a scene, moving around it, and its two matrices.

use glam::dcamera::rh::proj::directx;
use glam::{DMat3, DMat4, DVec2, DVec3};
use rayon::prelude::*;

use super::calibration::extent;
use crate::Result;
use crate::error::bail;
use crate::scene::{Axis, Bounds, Intrinsics, MatrixStack, Preset, Scene, Settings, View};

/// The share of the picture's width or height that a framed scene fills.
const FILL: f64 = 0.86;

/// The part of a picture that a scene is fitted to, as shares of its width and height from the top left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Room {
    pub min: DVec2,
    pub max: DVec2,
}

impl Room {
    pub const WHOLE: Self = Self { min: DVec2::ZERO, max: DVec2::ONE };
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Camera {
    pub eye: DVec3,
    pub target: DVec3,
    pub up: Axis,
    /// Anticlockwise about its axis, in degrees.
    pub roll: f64,
    /// Vertical, in degrees.
    pub fov: f64,
    pub ortho: bool,
    /// With these, `fov` is that of a centred camera with the same vertical focal length.
    pub intrinsics: Option<Intrinsics>,
}

impl Axis {
    /// The right, up and backward directions of the front view when this axis is up.
    pub(crate) fn front_view(self) -> DMat3 {
        match self {
            Self::X => DMat3::from_cols(DVec3::NEG_Y, DVec3::X, DVec3::Z),
            Self::Y => DMat3::IDENTITY,
            Self::Z => DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y),
            // Each is that of its opposite, turned over about the picture's right.
            Self::NegX => DMat3::from_cols(DVec3::NEG_Y, DVec3::NEG_X, DVec3::NEG_Z),
            Self::NegY => DMat3::from_cols(DVec3::X, DVec3::NEG_Y, DVec3::NEG_Z),
            Self::NegZ => DMat3::from_cols(DVec3::X, DVec3::NEG_Z, DVec3::Y),
        }
    }
}

/// Towards the eye, in the axes of the front view.
fn direction_of(preset: Option<Preset>) -> DVec3 {
    match preset {
        Some(Preset::Front) => DVec3::Z,
        Some(Preset::Back) => DVec3::NEG_Z,
        Some(Preset::Left) => DVec3::NEG_X,
        Some(Preset::Right) => DVec3::X,
        Some(Preset::Top) => DVec3::Y,
        Some(Preset::Bottom) => DVec3::NEG_Y,
        Some(Preset::Iso) => DVec3::ONE.normalize(),
        None => DVec3::new(0.5, 0.4, 1.0).normalize(),
    }
}

impl Camera {
    /// The camera of `view`, with whatever it leaves open chosen so that `scene` fits.
    pub fn new(scene: &Scene, view: &View) -> Result<Self> {
        Self::facing(scene, view, None)
    }

    /// `backward` points towards the eye, in place of the view's preset.
    pub fn facing(scene: &Scene, view: &View, backward: Option<DVec3>) -> Result<Self> {
        Self::within(Room::WHOLE, scene, view, backward)
    }

    /// Likewise, with the scene fitted to `room`.
    pub fn within(room: Room, scene: &Scene, view: &View, backward: Option<DVec3>) -> Result<Self> {
        let is_given = view.eye.is_some() || view.pose.is_some();
        let has_field = view.fov.is_some() || view.intrinsics.is_some();
        let is_files_own = scene.view.eye.is_some() && !is_given && !has_field;
        let chosen = scene.chosen(view)?;
        let scene = chosen.as_deref().unwrap_or(scene);
        let (moment, view) = (view, scene.settings(view)?);
        scene.check_size()?;
        let Settings { up, roll, ortho, intrinsics, .. } = view;
        let [width, height] = view.size.map(f64::from);
        let fov =
            intrinsics.map_or(view.fov, |it| 2.0 * libm::atan(height / 2.0 / it.fy).to_degrees());
        let needs_framing = view.eye.is_none() || view.target.is_none();
        let moving = scene.animation.as_ref().filter(|_| needs_framing && moment.has_moment());
        let reach = match view.framing {
            Some(framing) => Some(framing.corners().collect()),
            None => moving
                .map(|animation| animation.reach(moment))
                .transpose()?
                .map(|it| scene.arranged_reach(it)),
        };
        let middle = || {
            let bounds = reach
                .as_ref()
                .map_or_else(|| scene.bounds(), |it| Bounds::around(it.iter().copied()));
            bounds.map_or(DVec3::ZERO, Bounds::centre)
        };
        let target = view.target.unwrap_or_else(middle);
        if let Some(eye) = view.eye {
            if (eye - target).try_normalize().is_none() {
                bail!("the camera's eye is on its target, so it looks nowhere");
            }
            // A script's square picture must fit the width too.
            let widened =
                2.0 * libm::atan(half_height_at_unit_distance(fov) * height / width).to_degrees();
            let fov = if is_files_own && width < height { widened.min(179.0) } else { fov };
            return Ok(Self { eye, target, up, roll, fov, ortho, intrinsics });
        }

        let backward = backward.unwrap_or(up.front_view() * direction_of(view.preset));
        let axes = axes(backward, up, roll);
        let (slopes, aside) = field_of(fov, intrinsics, extent(view.size), room);
        // A given target stays on the axis. Otherwise a shear makes an axis of the picture's middle.
        let aside = Some(aside).filter(|it| *it != DVec2::ZERO && view.target.is_none());
        let lean = aside.filter(|_| !ortho);
        let sheared = |it: DVec3| lean.map_or(it, |lean| it + lean.extend(0.0) * it.z);
        let points = |slopes: DVec2| {
            let lean = lean.unwrap_or_default();
            let [x, y] = [axes.x_axis + axes.z_axis * lean.x, axes.y_axis + axes.z_axis * lean.y];
            let [back_x, back_y] = slopes.to_array().map(|it| axes.z_axis * it);
            let ways = [back_x + x, back_x - x, back_y + y, back_y - y, axes.z_axis];
            let own = reach
                .is_none()
                .then(|| scene.outermost_positions(ways, target))
                .into_par_iter()
                .flatten();
            let all = own.chain(reach.as_deref().unwrap_or_default().par_iter().copied());
            all.map(|position| sheared(axes.transpose() * (position - target)))
        };
        let offset = framing(points, slopes * FILL, ortho, view.target.is_none());
        // A lone point has no size to fit.
        let distance = if offset.z > 0.0 { offset.z } else { target.abs().max_element().max(1.0) };
        let slide = offset.truncate() - aside.unwrap_or_default() * distance;
        let target = target + axes * slide.extend(0.0);
        Ok(Self { eye: target + backward * distance, target, up, roll, fov, ortho, intrinsics })
    }

    /// A camera with square pixels and no roll, as prepasses have.
    pub fn plain(eye: DVec3, target: DVec3, up: Axis, fov: f64, ortho: bool) -> Self {
        Self { eye, target, up, roll: 0.0, fov, ortho, intrinsics: None }
    }

    /// As [`new`](Self::new), but far enough off for the scene to fit from all the way round.
    #[cfg(feature = "cli")]
    pub fn for_turntable(scene: &Scene, view: &View) -> Result<Self> {
        let chosen = scene.chosen(view)?;
        let scene = chosen.as_deref().unwrap_or(scene);
        let mut camera = Self::new(scene, view)?;
        if camera.axes().z_axis.cross(camera.up.front_view().y_axis) == DVec3::ZERO {
            bail!(
                "the camera looks along the up axis, so a turn about it goes nowhere; change --view or --up"
            );
        }
        let settings = scene.settings(view)?;
        if settings.eye.is_some() {
            return Ok(camera);
        }
        let (backward, target) = (
            camera.axes().z_axis,
            view.target.or(scene.framing(&settings).map(Bounds::centre)).unwrap_or(camera.target),
        );
        let mut distance: f64 = 0.0;
        for step in 0..24 {
            let turn = DMat3::from_axis_angle(
                camera.up.front_view().y_axis,
                f64::from(step * 15).to_radians(),
            );
            distance = distance.max(
                Self::facing(scene, &view.clone().target(target), Some(turn * backward))?
                    .distance(),
            );
        }
        (camera.target, camera.eye) = (target, target + backward * distance);
        Ok(camera)
    }

    /// `view` with this camera in place of its own.
    #[cfg(feature = "cli")]
    pub fn applied_to(&self, view: &View) -> View {
        let roll = (self.roll != 0.0 || view.camera.is_some()).then_some(self.roll);
        let view = View { roll, ..view.unplaced() }.eye(self.eye).target(self.target).up(self.up);
        self.lens_applied_to(view)
    }

    /// `view`, whose own camera this is, made to keep it when the scene changes. A pose does already.
    #[cfg(feature = "_interactive")]
    pub fn pinned_in(&self, view: &View) -> View {
        if view.pose.is_some() { view.clone() } else { self.applied_to(view) }
    }

    /// `view` with this camera's projection in place of its own.
    #[cfg(feature = "cli")]
    pub fn lens_applied_to(&self, view: View) -> View {
        let (fov, ortho) = self.intrinsics.is_none().then_some((self.fov, self.ortho)).unzip();
        View { fov, ortho, intrinsics: self.intrinsics, ..view }
    }

    /// Its intrinsics for a picture of `size`, and its pose in OpenCV's axes.
    #[cfg(feature = "cli")]
    pub fn calibration(&self, size: [u32; 2]) -> Result<(Intrinsics, DMat4)> {
        if self.ortho {
            bail!("a parallel projection has no intrinsics");
        }
        let focal = f64::from(size[1]) / 2.0 / half_height_at_unit_distance(self.fov);
        let centred = Intrinsics::from_corner(DVec2::splat(focal), extent(size) / 2.0);
        let pose = DMat4::from_mat3_translation(self.axes(), self.eye);
        Ok((self.intrinsics.unwrap_or(centred), crate::CameraAxes::OpenCv.convert(pose)))
    }

    pub fn distance(&self) -> f64 {
        self.eye.distance(self.target)
    }

    /// The camera's right, up and backward directions.
    pub fn axes(&self) -> DMat3 {
        axes((self.eye - self.target).normalize(), self.up, self.roll)
    }

    /// Likewise as they would be with no roll, so that the first is level.
    pub fn level_axes(&self) -> DMat3 {
        Self { roll: 0.0, ..*self }.axes()
    }

    /// From the world to the eye's coordinates: x right, y up, looking along -z.
    pub fn view_matrix(&self) -> DMat4 {
        MatrixStack::new()
            .compose(DMat4::from_mat3(self.axes().transpose()))
            .translate(-self.eye)
            .top()
    }

    /// From the eye's coordinates, in units of `unit`, to a picture from -1 to 1 in height.
    ///
    /// Depth falls from 1 at `near` to 0 at `far`: a float is finest near zero, which is where
    /// perspective crowds the depths together. In perspective `far` may be infinite.
    pub fn projection(&self, near: f64, far: f64, unit: f64) -> DMat4 {
        let (fov, near, far) = (self.fov.to_radians(), near / unit, far / unit);
        if self.ortho {
            let half = self.half_height() / unit;
            directx::orthographic(-half, half, -half, half, far, near)
        } else if far.is_finite() {
            directx::perspective(fov, 1.0, far, near)
        } else {
            directx::perspective_infinite_reverse(fov, 1.0, near)
        }
    }

    /// Half of the height that the picture shows at the target.
    pub fn half_height(&self) -> f64 {
        self.distance() * half_height_at_unit_distance(self.fov)
    }

    /// How far from the target the farthest corner of a picture of `size` lies.
    pub fn radius_seen(&self, size: [u32; 2]) -> f64 {
        let [width, height] = size.map(f64::from);
        match self.intrinsics {
            Some(intrinsics) => self.distance() * intrinsics.widest_slopes(size).length(),
            None => self.half_height() * libm::hypot(width, height) / height,
        }
    }

    pub fn to_eye(self, point: DVec3) -> DVec3 {
        self.axes().transpose() * (point - self.eye)
    }

    /// How much of the world a picture's height spans at this z of the eye's coordinates.
    pub fn height_at(&self, z: f64) -> f64 {
        2.0 * self.half_height() * if self.ortho { 1.0 } else { -z / self.distance() }
    }

    /// Where `point` shows in a picture of `size`, in pixels from its top left corner, unless it
    /// is behind the eye.
    pub fn place_of(&self, point: DVec3, size: DVec2) -> Option<DVec2> {
        let seen = self.to_eye(point);
        let height = Some(self.height_at(seen.z)).filter(|it| *it > 0.0)?;
        let offset = DVec2::new(seen.x, -seen.y) / self.pixel_shape() * size.y / height;
        Some(self.principal_point(size) + offset)
    }

    fn principal_point(&self, size: DVec2) -> DVec2 {
        self.intrinsics.map_or(size / 2.0, Intrinsics::centre)
    }

    /// The width and the height in the world of a pixel whose height is 1.
    fn pixel_shape(&self) -> DVec2 {
        self.intrinsics.map_or(DVec2::ONE, |it| it.fy / it.focal())
    }

    /// Moves the eye anticlockwise about the up axis.
    #[cfg(feature = "cli")]
    pub fn turn(&mut self, degrees: f64) {
        self.rotate_eye(self.up.front_view().y_axis, degrees);
    }

    #[cfg(feature = "cli")]
    fn rotate_eye(&mut self, axis: DVec3, degrees: f64) {
        let rotation = DMat3::from_axis_angle(axis, degrees.to_radians());
        self.eye = self.target + rotation * (self.eye - self.target);
    }
}

#[cfg(feature = "_interactive")]
impl Camera {
    /// An orbit stops this many degrees short of a pole, where left and right lose their meaning.
    const STEEPEST: f64 = 89.9;

    /// Moves the eye towards the upper pole, and never over either.
    pub fn raise(&mut self, degrees: f64) {
        let axes = self.level_axes();
        let height = axes.z_axis.dot(self.up.front_view().y_axis).clamp(-1.0, 1.0);
        let elevation = libm::asin(height).to_degrees();
        self.rotate_eye(
            axes.x_axis,
            elevation - (elevation + degrees).clamp(-Self::STEEPEST, Self::STEEPEST),
        );
    }

    /// Slides the camera right and up, by shares of the picture's height.
    pub fn pan(&mut self, shares: DVec2) {
        let shift =
            self.axes() * (shares * self.pixel_shape()).extend(0.0) * 2.0 * self.half_height();
        (self.eye, self.target) = (self.eye + shift, self.target + shift);
    }

    /// Multiplies the distance to `point` by `factor`, which keeps it in its place in the picture.
    pub fn zoom(&mut self, point: DVec3, factor: f64) {
        [self.eye, self.target] = [self.eye, self.target].map(|it| point + (it - point) * factor);
    }

    /// Slides the camera until it looks at `point`, which keeps its size in the picture.
    pub fn centre_on(&mut self, point: DVec3) {
        let depth = if self.ortho { self.distance() } else { -self.to_eye(point).z };
        (self.eye, self.target) = (point + self.axes().z_axis * depth, point);
    }

    /// This camera, slid until `points` fill `room` in a picture of `size`. `None` if there are no points.
    pub fn fitted(self, points: &[DVec3], size: DVec2, room: Room) -> Option<Self> {
        let (axes, middle) = (self.axes(), Bounds::around(points.iter().copied())?.centre());
        let (slopes, aside) = field_of(self.fov, self.intrinsics, size, room);
        // A shear makes an axis of the line of sight through the room's centre.
        let shear = if self.ortho { DVec3::ZERO } else { aside.extend(0.0) };
        let seen = |_| {
            points.par_iter().map(|it| axes.transpose() * (it - middle)).map(|it| it + shear * it.z)
        };
        let offset = framing(seen, slopes * FILL, self.ortho, true);
        // A lone point has no size to fit.
        let distance = if offset.z > 0.0 { offset.z } else { self.distance() };
        let target = middle + axes * (offset.truncate() - aside * distance).extend(0.0);
        Some(Self { eye: target + axes.z_axis * distance, target, ..self })
    }

    /// The line of sight through `place`: where it passes the eye, and its direction.
    pub fn ray_at(&self, place: DVec2, size: DVec2) -> (DVec3, DVec3) {
        let point = self.point_at(place, size);
        let start = if self.ortho { point + (self.eye - self.target) } else { self.eye };
        (start, (point - start).normalize())
    }

    /// The point that shows at `place`, as far away as the target.
    pub fn point_at(&self, place: DVec2, size: DVec2) -> DVec3 {
        let offset = (place - self.principal_point(size)) * self.pixel_shape();
        let offset = offset / size.y * 2.0 * self.half_height();
        self.target + self.axes() * DVec3::new(offset.x, -offset.y, 0.0)
    }
}

/// For `room` in a picture of `size`: half of its width and height as slopes, and the
/// slopes of the line of sight through its centre.
fn field_of(fov: f64, intrinsics: Option<Intrinsics>, size: DVec2, room: Room) -> (DVec2, DVec2) {
    let (whole, middle) = match intrinsics {
        Some(it) => (size / 2.0 / it.focal(), (size / 2.0 - it.centre()) / it.focal()),
        None => (DVec2::new(size.x / size.y, 1.0) * half_height_at_unit_distance(fov), DVec2::ZERO),
    };
    let centre = middle + (room.min + room.max - 1.0) * whole;
    (whole * (room.max - room.min), centre * DVec2::new(1.0, -1.0))
}

/// The nearest place for the eye from which all `points` lie within `slopes` of its axis. Both
/// are in the camera's axes, from the target. Unless it `may_slide`, the eye stays on the z axis.
///
/// `points` is given the slopes of four walls, and may leave out what cannot touch them or be nearest.
fn framing<I: ParallelIterator<Item = DVec3>>(
    points: impl Fn(DVec2) -> I,
    slopes: DVec2,
    ortho: bool,
    may_slide: bool,
) -> DVec3 {
    // How far out, on each side, planes of the given slopes must lie to have every point inside.
    let walls = |slopes: DVec2| {
        let slopes = if ortho { DVec2::ZERO } else { slopes };
        let reaches = points(slopes)
            .map(|it| (it.truncate() + slopes * it.z, slopes * it.z - it.truncate(), it.z));
        let none = (DVec2::NEG_INFINITY, DVec2::NEG_INFINITY, f64::NEG_INFINITY);
        let all = reaches.reduce(
            || none,
            |a, b| (a.0.max(b.0), a.1.max(b.1), if a.2 > b.2 { a.2 } else { b.2 }),
        );
        if all == none { Default::default() } else { all }
    };
    let (high, low, nearest) = walls(slopes);
    let half_sizes = if may_slide { (high + low) / 2.0 } else { high.max(low) };
    // The last term keeps the eye clear of a point on its axis.
    let distance =
        (half_sizes / slopes).max_element().max(if ortho { 0.0 } else { nearest * 1.25 });
    if !may_slide || distance <= 0.0 {
        return DVec3::Z * distance;
    }
    // Along the axis with room to spare the scene spans a smaller angle, and is centred by that.
    let (high, low, _) = walls(half_sizes / distance);
    ((high - low) / 2.0).extend(distance)
}

fn half_height_at_unit_distance(fov: f64) -> f64 {
    libm::tan(fov.to_radians() / 2.0)
}

fn axes(backward: DVec3, up: Axis, roll: f64) -> DMat3 {
    let front = up.front_view();
    let right = front.y_axis.cross(backward).normalize_or(front.x_axis);
    let level = DMat3::from_cols(right, backward.cross(right), backward);
    if roll == 0.0 { level } else { level * DMat3::from_rotation_z(roll.to_radians()) }
}

/// The roll that puts `above` at the top of the picture.
pub(in crate::scene) fn roll_of(backward: DVec3, above: DVec3, up: Axis) -> f64 {
    let seen = axes(backward, up, 0.0).transpose() * above;
    libm::atan2(-seen.x, seen.y).to_degrees()
}
