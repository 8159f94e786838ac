//! How the mouse moves the camera.

use glam::{DVec2, DVec3};

use super::Session;
use crate::scene::Camera;
use crate::setting::tidy;
use crate::{Axis, Bounds, View};

/// A drag over the window's height turns the camera by this many degrees.
const ORBIT_DEGREES: f64 = 240.0;
/// How much nearer or farther than at the start the camera may go.
const ZOOM_RANGE: f64 = 1e5;

/// The middle of what was fitted beside the panel. The camera turns about this point, and not about
/// its target in the middle of the window.
#[derive(Clone, Copy)]
pub(super) struct Pivot {
    point: DVec3,
    /// Where the eye was left. Whatever else moves the eye ends the pivot.
    eye: Option<DVec3>,
}

impl Session {
    pub fn move_camera(&mut self, motion: impl FnOnce(&mut Camera)) {
        let mut camera = self.camera();
        motion(&mut camera);
        // Finer digits would not show, and would only lengthen the printed command.
        let scale = camera.distance().min(camera.half_height() * 10.0);
        let [eye, target] =
            [camera.eye, camera.target].map(|point| point.map(|it| tidy(it, scale)));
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
            (self.view, self.has_moved) = (view, true);
        }
    }

    /// As [`move_camera`](Self::move_camera), but a pivot lasts. `motion` is given its point.
    fn move_keeping_pivot(&mut self, motion: impl FnOnce(&mut Camera, Option<DVec3>)) {
        let point = self.pivot.filter(|it| it.eye == self.view.eye).map(|it| it.point);
        self.move_camera(|camera| motion(camera, point));
        self.pivot = point.map(|point| Pivot { point, eye: self.view.eye });
    }

    /// A pivot keeps its place in the picture.
    fn rotate_camera(&mut self, rotation: impl FnOnce(&mut Camera)) {
        self.move_keeping_pivot(|camera, pivot| {
            let before = *camera;
            rotation(camera);
            if let Some(pivot) = pivot {
                let shift = pivot - (camera.eye + camera.axes() * before.to_eye(pivot));
                (camera.eye, camera.target) = (camera.eye + shift, camera.target + shift);
            }
        });
    }

    /// Multiplies the distance to `point` by `factor`.
    pub fn zoom(&mut self, point: DVec3, factor: f64) {
        self.move_keeping_pivot(|camera, _| camera.zoom(point, factor));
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

    /// Fits the parts for which `is_chosen` holds to the free area. Returns whether there are any.
    pub fn fit(&mut self, is_chosen: impl Fn(u32) -> bool) -> bool {
        let (scene, size, area) = (self.shown(), self.extent(), self.free_area);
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
        let Some(fitted) = self.camera().fitted(&points, size, area) else { return false };
        self.start_distance = fitted.distance();
        self.move_camera(|camera| *camera = fitted);
        self.pivot =
            Bounds::around(points).map(|it| Pivot { point: it.centre(), eye: self.view.eye });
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
