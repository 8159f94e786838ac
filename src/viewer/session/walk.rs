//! Walking: the camera turns about its own eye, keys move it, and nothing stops it.

use glam::{DVec2, DVec3};

use super::Session;
use crate::View;
use crate::scene::{Camera, Unit};

/// The usual lens is too narrow to find one's way in a room.
const WIDE_FOV: f64 = 70.0;
/// At first it takes this many seconds to cross the scene.
const CROSSING: f64 = 6.0;
const HURRY: f64 = 3.0;
/// A tap on a key goes as far as holding it for this many seconds.
const TAP: f64 = 0.05;
/// After a frame that took longer, the step is no longer than for this one.
const LONGEST_STEP: f64 = 0.25;
const EYE_HEIGHT_IN_METRES: f64 = 1.6;

pub(crate) struct Walk {
    /// In the scene's units a second.
    pub speed: f64,
    /// The direction of each key that is held: right, up and backward.
    held: Vec<DVec3>,
    pub hurries: bool,
}

impl Walk {
    pub(super) fn is_under_way(&self) -> bool {
        !self.held.is_empty()
    }

    pub fn halt(&mut self) {
        self.held.clear();
    }
}

impl Session {
    fn span(&self) -> f64 {
        self.framing().map(|it| it.size().max_element()).filter(|it| *it > 0.0).unwrap_or(1.0)
    }

    /// A camera of the usual narrow kind comes nearer as it widens, so the model keeps its size.
    pub fn start_walking(&mut self) {
        self.change_lens(|view, camera| {
            view.ortho = view.ortho.filter(|_| !camera.ortho).or(camera.ortho.then_some(false))
        });
        self.move_camera(|camera| {
            if camera.fov == View::USUAL_FOV && camera.intrinsics.is_none() {
                let before = camera.half_height();
                camera.fov = WIDE_FOV;
                camera.zoom(camera.target, before / camera.half_height());
            }
        });
        let walk = Walk { speed: self.span() / CROSSING, held: Vec::new(), hurries: false };
        (self.walk, self.is_turning) = (Some(walk), false);
    }

    /// From now on the camera orbits what is `ahead` of it.
    pub fn stop_walking(&mut self, ahead: Option<DVec3>) {
        (self.walk, self.is_centred) = (None, true);
        if let Some(point) = ahead {
            self.move_camera(|camera| {
                camera.target = camera.eye + camera.axes().z_axis * camera.to_eye(point).z
            });
        }
    }

    pub fn hold(&mut self, direction: DVec3, is_held: bool) {
        let Some(walk) = &mut self.walk else { return };
        let was_held = walk.held.extract_if(.., |it| *it == direction).count() > 0;
        walk.held.extend(is_held.then_some(direction));
        if is_held && !was_held {
            self.step(direction * TAP);
        }
    }

    pub fn change_speed(&mut self, factor: f64) {
        let span = self.span();
        self.walk
            .iter_mut()
            .for_each(|it| it.speed = (it.speed * factor).clamp(span * 1e-5, span * 10.0));
    }

    pub(super) fn walk_on(&mut self, seconds: f64) {
        if let Some(walk) = self.walk.as_ref().filter(|it| it.is_under_way()) {
            self.step(
                walk.held.iter().sum::<DVec3>().normalize_or_zero() * seconds.min(LONGEST_STEP),
            );
        }
    }

    /// Goes for so many seconds to the right, up and backward. It stays level wherever it looks.
    fn step(&mut self, seconds: DVec3) {
        let Some(walk) = &self.walk else { return };
        let way = seconds * walk.speed * if walk.hurries { HURRY } else { 1.0 };
        self.move_camera(|camera| {
            let (right, up) = (camera.level_axes().x_axis, camera.up.front_view().y_axis);
            let shift = right * way.x + up * way.y + right.cross(up) * way.z;
            (camera.eye, camera.target) = (camera.eye + shift, camera.target + shift);
        });
    }

    /// `motion` is in pixels, to the right and down.
    pub fn look_around(&mut self, motion: DVec2) {
        let shares = motion / self.extent().y;
        self.move_camera(|camera| {
            let (eye, degrees) = (camera.eye, shares * 1.5 * camera.fov);
            camera.raise(degrees.y);
            camera.turn(-degrees.x);
            move_eye(camera, eye);
        });
    }

    /// Stands on `point` if that is on a floor, and otherwise before it. `normal` faces the eye.
    pub fn walk_to(&mut self, point: DVec3, normal: DVec3, unit: Option<Unit>) {
        let (up, span) = (self.camera().up.front_view().y_axis, self.span());
        let storey = self.framing().map_or(span, |it| it.size().dot(up.abs()));
        // A model that is lower than a person is not to scale.
        let height = unit.map(|it| EYE_HEIGHT_IN_METRES / it.metres()).filter(|it| *it < storey);
        let height = height.unwrap_or((storey * 0.55).clamp(span / 200.0, span / 8.0));
        let mut there = self.camera();
        let forward = up.cross(there.level_axes().x_axis);
        let is_floor = normal.dot(up) > 0.7;
        // Before a wall it keeps its level, or else stands on the ground, if the point is near either.
        let ground = self.framing().map_or(point, |it| it.foot(up));
        let mut rises =
            [there.eye, ground + up * height].into_iter().map(|it| (it - point).dot(up));
        let rise =
            rises.find(|it| it.abs() < height && (point + up * *it - ground).dot(up) < storey);
        there.eye = point
            + if is_floor { up * height } else { up * rise.unwrap_or(0.0) - forward * height };
        // One who looks at a room looks a little down.
        there.target = there.eye + (forward - up / 6.0) * height * 2.0;
        self.fly_to(there);
    }
}

fn move_eye(camera: &mut Camera, eye: DVec3) {
    (camera.eye, camera.target) = (eye, camera.target + eye - camera.eye);
}
