//! What is drawn over a picture: bones, rings around places, and a legend. It is one more draw, of flat
//! triangles just behind the near plane.

use glam::{DVec2, DVec3};

use super::sketch::{DARK, Sketch};
use super::{Shot, legend};
use crate::scene::Object;
use crate::scene::fixtures::Joint;
use crate::scene::paint::Mark;
use crate::{Bounds, Effect};

const BONE_COLOR: [u8; 3] = [90, 215, 255];
const JOINT_COLOR: [u8; 3] = [255, 255, 255];

/// Shapes and letters grow by one pixel to the dot for each so many pixels of the picture's shorter side.
const PIXELS_TO_A_DOT: f64 = 360.0;

/// A place that is more than this many pictures away is left out.
const FARTHEST: f64 = 8.0;

struct Overlay<'a> {
    shot: Shot<'a>,
    picture: DVec2,
    dot: f64,
    sketch: Sketch,
}

pub(super) fn sheet(shot: Shot) -> Option<Object> {
    let (Shot { view, painting, scene, .. }, picture) =
        (shot, DVec2::from(shot.view.size.map(f64::from)));
    let dot = (picture.min_element() / PIXELS_TO_A_DOT).floor().max(1.0);
    let mut overlay = Overlay { shot, picture, dot, sketch: Sketch::default() };
    if view.skeleton {
        overlay.skeleton();
    }
    if view.legend == Effect::On {
        // The largest come last, and so lie on top.
        painting
            .map_or(&scene.contents.marks, |it| &it.marks)
            .iter()
            .rev()
            .for_each(|it| overlay.mark(it));
        if let Some(legend) =
            painting.map_or(scene.contents.legend(view.show), |it| it.legend.as_ref())
        {
            legend::draw(&mut overlay.sketch, legend, picture, dot);
        }
    }
    overlay.sketch.into_object()
}

impl Overlay<'_> {
    fn place_of(&self, point: DVec3) -> Option<DVec2> {
        let is_kept =
            self.shot.view.crop.is_none_or(|it| it.holds(Bounds { min: point, max: point }));
        let place = self
            .shot
            .camera
            .place_of(point, self.picture)
            .filter(|_| is_kept || self.shot.view.explode > 0.0);
        place.filter(|it| it.abs().max_element() <= FARTHEST * self.picture.max_element())
    }

    /// A ring that would be large is left out, since what it points to is plain to see.
    fn mark(&mut self, Mark { position, radius, color }: &Mark) {
        let (Some(centre), camera, dot) = (self.place_of(*position), self.shot.camera, self.dot)
        else {
            return;
        };
        let radius =
            radius / camera.height_at(camera.to_eye(*position).z) * self.picture.y + 6.0 * dot;
        if radius <= self.picture.min_element() / 5.0 {
            self.sketch.ring(centre, [radius - 1.0, radius + dot + 1.5], DARK);
            self.sketch.ring(centre, [radius, radius + dot + 0.5], *color);
        }
    }

    /// A bone is a kite, whose wide end is at the parent. Nearer ones lie on top.
    fn skeleton(&mut self) {
        let mut joints: Vec<&Joint> = self.shot.joints.iter().collect();
        let z = |it: &Joint| self.shot.camera.to_eye(it.position).z;
        joints.sort_by(|a, b| z(a).total_cmp(&z(b)));
        for joint in &joints {
            let ends =
                joint.parent.and_then(|it| self.place_of(it)).zip(self.place_of(joint.position));
            let Some((from, to)) = ends else { continue };
            let (along, length) = (to - from).normalize_and_length();
            let (waist, half) = (from.lerp(to, 0.2), (length * 0.08).clamp(0.75, 4.0 * self.dot));
            for (rim, color) in [(1.0, DARK), (0.0, BONE_COLOR)] {
                let (aside, beyond) = (along.perp() * (half + rim), along * 3.0 * rim);
                self.sketch
                    .polygon(&[from - beyond, waist + aside, to + beyond, waist - aside], color);
            }
        }
        let places: Vec<DVec2> =
            joints.iter().filter_map(|it| self.place_of(it.position)).collect();
        for place in places {
            self.sketch.ring(place, [0.0, 1.5 * self.dot + 1.0], DARK);
            self.sketch.ring(place, [0.0, 1.5 * self.dot], JOINT_COLOR);
        }
    }
}
