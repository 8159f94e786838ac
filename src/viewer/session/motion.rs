//! How the mouse moves the camera.

use glam::{DVec2, DVec3};

use super::Session;
use super::settled::tidied;
use crate::scene::{Camera, Room};
use crate::setting::tidy;
use crate::{Axis, View};

/// A drag over the window's height turns the camera by this many degrees.
const ORBIT_DEGREES: f64 = 240.0;
/// How much nearer or farther than at the start the camera may go.
const ZOOM_RANGE: f64 = 1e5;

/// Zooming goes on in even steps once the surface is this near, as a share of the starting distance.
const CLOSE: f64 = 1.0 / 50.0;

impl Session {
    pub fn move_camera(&mut self, motion: impl FnOnce(&mut Camera)) {
        let mut camera = self.camera();
        motion(&mut camera);
        let [eye, target] = tidied(&camera);
        let mut view = self.view.unplaced().eye(eye).target(target);
        // The file's camera is left behind with its clipping planes, and only its lens is kept.
        if view.camera.take().is_some() {
            view = camera.lens_applied_to(view);
        }
        view.roll = Some(tidy(camera.roll, 360.0)).filter(|it| *it != 0.0);
        // A script's own camera widens to fit a narrow window.
        if camera.intrinsics.is_none() && camera.fov != self.effective().fov {
            view.fov = Some(camera.fov);
        }
        let is_in_range = (ZOOM_RANGE.recip()..ZOOM_RANGE)
            .contains(&(eye.distance(target) / self.start_distance));
        if is_in_range && view.validate().is_ok() {
            self.is_centred = self.turns_about_room();
            (self.view, self.has_moved) = (view, true);
        }
    }

    pub(super) fn turns_about_room(&self) -> bool {
        let is_open = || Some(self.effective()).is_some_and(|it| it.eye.or(it.target).is_none());
        self.room() != Room::WHOLE && (self.is_centred || is_open())
    }

    /// The middle of the room keeps its place in the picture.
    fn rotate_camera(&mut self, rotation: impl FnOnce(&mut Camera)) {
        let (middle, size) =
            (self.turns_about_room().then(|| self.middle_of_room()), self.extent());
        self.move_camera(|camera| {
            let before = *camera;
            rotation(camera);
            if let Some(middle) = middle {
                let shift = before.point_at(middle, size) - camera.point_at(middle, size);
                (camera.eye, camera.target) = (camera.eye + shift, camera.target + shift);
            }
        });
    }

    /// Multiplies the distance to what is at `place` by `factor`. That is the `surface`, if there is one.
    /// So close to it that the steps would dwindle they stay even, and lead through it.
    pub fn zoom(&mut self, place: DVec2, surface: Option<DVec3>, factor: f64) {
        let (size, close) = (self.extent(), self.start_distance * CLOSE);
        self.move_camera(|camera| {
            let depth = surface.filter(|_| !camera.ortho).map(|it| -camera.to_eye(it).z);
            let depth = depth.unwrap_or(camera.distance());
            // On the pointer's own ray, and not on that of a pixel's centre.
            let ahead = (camera.point_at(place, size) - camera.eye) / camera.distance();
            if camera.ortho || depth.min(depth * factor).min(camera.distance() * factor) >= close {
                return camera.zoom(camera.eye + ahead * depth, factor);
            }
            let step =
                if depth > close { depth * (1.0 - factor) } else { -close * libm::log(factor) };
            let backward = camera.axes().z_axis;
            camera.eye += ahead * step;
            camera.target = camera.eye - backward * (depth - step).max(close);
        });
    }

    /// `camera`, slid so that its target shows in the middle of the room.
    pub(super) fn shifted_to_room(&self, mut camera: Camera) -> Camera {
        let shares = (self.middle_of_room() - self.extent() / 2.0) / self.extent().y;
        camera.pan(DVec2::new(-shares.x, shares.y));
        camera
    }

    /// Brings `point` to the middle of the room, and makes its distance the scale of the zoom's steps.
    pub fn orbit_about(&mut self, point: DVec3) {
        let mut centred = self.camera();
        centred.centre_on(point);
        self.take_fitted(self.shifted_to_room(centred));
    }

    pub(super) fn take_fitted(&mut self, fitted: Camera) {
        (self.start_distance, self.is_centred) = (fitted.distance(), true);
        self.move_camera(|camera| *camera = fitted);
    }

    /// `motion` is in pixels, to the right and down.
    pub fn orbit(&mut self, motion: DVec2) {
        let degrees = motion / self.extent().y * ORBIT_DEGREES;
        self.rotate_camera(|camera| {
            // The model follows the pointer however the camera is rolled.
            let degrees = DVec2::from_angle(-camera.roll.to_radians()).rotate(degrees);
            camera.raise(degrees.y);
            camera.turn(-degrees.x);
        });
    }

    pub fn turn(&mut self, degrees: f64) {
        self.rotate_camera(|camera| camera.turn(degrees));
    }

    pub fn roll(&mut self, degrees: f64) {
        self.rotate_camera(|camera| {
            camera.roll = (camera.roll + degrees + 180.0).rem_euclid(360.0) - 180.0
        });
    }

    /// Fits the parts for which `is_chosen` holds to the room. Returns whether there are any.
    pub fn fit(&mut self, is_chosen: impl Fn(u32) -> bool) -> bool {
        let (scene, size, room) = (self.shown(), self.extent(), self.room());
        let objects = scene.objects_in(&self.view).unwrap_or_default();
        let chosen = (0..).zip(objects.iter()).filter(|it| is_chosen(it.0));
        // A million vertices outline a part as well as all would.
        let points = chosen
            .flat_map(|(_, it)| it.world_positions().step_by((it.mesh.0.vertices.len() >> 20) | 1));
        let mut points: Vec<DVec3> = points.collect();
        // Strays count only where nothing else was chosen.
        if let Some(bulk) = scene.view.framing {
            let is_in_bulk = |it: &DVec3| it.distance(bulk.centre()) <= bulk.size().length();
            if points.iter().any(is_in_bulk) {
                points.retain(is_in_bulk);
            }
        }
        let Some(fitted) = self.camera().fitted(&points, size, room) else { return false };
        self.take_fitted(fitted);
        true
    }

    pub fn choose_up(&mut self, up: Axis) {
        self.view = View { preset: self.view.preset, ..self.view.unplaced() }.up(up);
    }

    pub fn pan(&mut self, motion: DVec2) {
        let shares = motion / self.extent().y;
        self.move_camera(|camera| camera.pan(DVec2::new(-shares.x, shares.y)));
    }
}
