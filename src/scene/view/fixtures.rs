//! The lights, cameras and joints that a file places in its scene.

use glam::{DMat4, DVec3};

use super::calibration::target_distance;
use super::camera::roll_of;
use crate::scene::{Axis, View};

/// Lamps shine and cameras look along their own -z, with their own y up.
#[derive(Clone, Debug, Default)]
pub(crate) struct Fixtures {
    pub lamps: Vec<(Lamp, DMat4)>,
    /// By the file's camera indices. A camera that no node uses is `None`.
    pub cameras: Vec<Option<(Optics, DMat4)>>,
    pub joints: Vec<Joint>,
}

/// Where a joint of a skin is, and the nearest one above it in the hierarchy.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Joint {
    pub position: DVec3,
    pub parent: Option<DVec3>,
}

/// A light of KHR_lights_punctual.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Lamp {
    /// Linear: in lux if it is directional, and otherwise in candela.
    pub intensity: DVec3,
    pub is_directional: bool,
    /// A spot's angles from its axis, in radians, at which it starts to fade and at which it ends.
    pub cone: Option<[f64; 2]>,
    pub range: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Field {
    /// Vertical, in radians.
    Angle(f64),
    /// Half of what a parallel projection shows from top to bottom.
    HalfHeight(f64),
}

/// A camera without its place.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Optics {
    pub field: Field,
    /// Its picture's width over its height, if the file says.
    pub aspect: Option<f64>,
    pub near: Option<f64>,
    pub far: Option<f64>,
}

impl Optics {
    /// This camera, widened until a picture of this size has all that it sees.
    pub fn contained_in(self, [width, height]: [u32; 2]) -> Self {
        let growth = self.aspect.map_or(1.0, |it| it * f64::from(height) / f64::from(width.max(1)));
        let field = match self.field {
            field if growth <= 1.0 => field,
            Field::Angle(it) => {
                Field::Angle(2.0 * libm::atan(libm::tan(it.min(3.125) / 2.0) * growth))
            }
            Field::HalfHeight(it) => Field::HalfHeight(it * growth),
        };
        Self { field, ..self }
    }

    /// The view flags that reproduce this camera at `place`. The target, about which the viewer
    /// orbits, is put at about the depth of `middle`.
    pub fn view(self, place: DMat4, middle: DVec3, up: Axis) -> View {
        let (fov, distance) = match self.field {
            Field::Angle(radians) => {
                (radians.to_degrees().clamp(0.001, 179.0), target_distance(place, middle, 0.0))
            }
            Field::HalfHeight(half) => {
                (View::USUAL_FOV, half / libm::tan(View::USUAL_FOV.to_radians() / 2.0))
            }
        };
        let view = View::placed_at(place, distance, up)
            .fov(fov)
            .ortho(matches!(self.field, Field::HalfHeight(_)));
        View { near: self.near, far: self.far, ..view }
    }
}

impl View {
    /// The eye, the target and the roll of a camera at `place`.
    pub(in crate::scene) fn placed_at(place: DMat4, distance: f64, up: Axis) -> Self {
        let (eye, backward) = (place.w_axis.truncate(), place.z_axis.truncate());
        let backward = backward.normalize_or(DVec3::Z);
        let target = eye - backward * distance;
        // When looking along the up axis, the roll depends on the last bits of the direction, so
        // that is recomputed as the camera will compute it.
        let backward = (eye - target).normalize_or(backward);
        Self::new().eye(eye).target(target).roll(roll_of(backward, place.y_axis.truncate(), up))
    }
}
