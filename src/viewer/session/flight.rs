//! The camera's short flights to a place, which show the way there.

use glam::{DQuat, DVec2, DVec3, FloatExt};

use super::Session;
use crate::render::parts_shown;
use crate::scene::Camera;
use crate::{Cull, Frame, Look, Show, View};

const SECONDS: f64 = 0.4;
/// So many lines of sight across and down are tried from a place that is to be seen.
const TRIES: u32 = 9;

pub(super) struct Flight {
    ends: [Camera; 2],
    seconds: f64,
    /// Where it left the eye. Whatever else moves the eye ends it.
    eye: Option<DVec3>,
}

impl Session {
    pub(super) fn fly_to(&mut self, there: Camera) {
        self.flight =
            Some(Flight { ends: [self.camera(), there], seconds: 0.0, eye: self.view.eye });
    }

    pub(super) fn fly_on(&mut self, seconds: f64) {
        let Some(flight) = self.flight.take().filter(|it| it.eye == self.view.eye) else { return };
        let ([from, to], seconds) = (flight.ends, flight.seconds + seconds);
        if seconds >= SECONDS {
            return self.take_fitted(to);
        }
        let time = seconds / SECONDS;
        let share = time * time * (3.0 - 2.0 * time);
        let [start, end] = flight.ends.map(|it| it.axes().z_axis);
        let backward = DQuat::IDENTITY.slerp(DQuat::from_rotation_arc(start, end), share) * start;
        let target = from.target.lerp(to.target, share);
        let eye = target + backward * from.distance().lerp(to.distance(), share);
        self.move_camera(|camera| *camera = Camera { eye, target, ..to });
        self.flight = Some(Flight { seconds, eye: self.view.eye, ..flight });
    }

    /// Flies to where a ball around `point` is in clear sight, from about the direction `outwards`.
    pub fn fly_to_see(&mut self, point: DVec3, radius: f64, outwards: DVec3) {
        let mut there = Camera { target: point, roll: 0.0, ..self.camera() };
        let room = (self.room().max - self.room().min) * self.extent() / self.extent().y;
        let slope = self.camera().half_height() / self.camera().distance() * room.min_element();
        let wanted = 2.5 * radius / slope;
        let (way, clearance) =
            self.clearest_way(point + outwards * radius / 50.0, outwards, wanted);
        let distance = if there.ortho { wanted } else { wanted.min(clearance * 0.9) };
        // The slide into the room takes the eye off that line, so it starts as far to the other side.
        there.eye = point + way * distance;
        let slid = (self.shifted_to_room(there).eye - point).normalize_or(way);
        there.eye = point
            + if there.ortho { way } else { DQuat::from_rotation_arc(slid, way) * way } * distance;
        // Straight down, left and right would mean nothing.
        there.raise(0.0);
        self.fly_to(self.shifted_to_room(there));
    }

    /// A direction near `outwards` in which nothing lies within `wanted` of `point`, or else the one
    /// with the most room; and that room. A tiny picture from `point` tries them all at once.
    fn clearest_way(&self, point: DVec3, outwards: DVec3, wanted: f64) -> (DVec3, f64) {
        let View { hide, section, crop, .. } = self.view.clone();
        let view = View { hide, section, crop, ..self.choice_of_parts() };
        let view = view.look(Look::Classic).show(Show::Normals).cull(Cull::None).aa(1);
        let view = view
            .size([TRIES; 2])
            .fov(100.0)
            .ortho(false)
            .eye(point)
            .target(point + outwards * wanted);
        let seen = Frame::new(&self.scene, &view).and_then(|it| parts_shown(&it));
        let (Ok(seen), Ok(camera)) = (seen, Camera::new(&self.scene, &view)) else {
            return (outwards, wanted);
        };
        let ways = (0..).zip(seen).map(|(pixel, shown)| {
            let place = DVec2::new((pixel % TRIES).into(), (pixel / TRIES).into()) + 0.5;
            let (_, way) = camera.ray_at(place, DVec2::splat(TRIES.into()));
            (way, shown.map_or(f64::INFINITY, |it| f64::from(it.depth) / way.dot(outwards)))
        });
        // A face shows its shape best a little from the side that it is seen from now.
        let best = (outwards + self.camera().axes().z_axis * 0.4).normalize_or(outwards);
        let merit = |(way, room): &(DVec3, f64)| (room / wanted).min(1.2) * 8.0 + way.dot(best);
        ways.max_by(|a, b| merit(a).total_cmp(&merit(b))).unwrap_or((outwards, wanted))
    }
}
