//! Finds the faces that a printer would have to support.

use glam::DVec3;

use super::health::Health;
use crate::scene::Settings;

/// A chamfer that is drawn at the very limit is within it, however it was rounded. In degrees.
const SLACK: f64 = 0.1;

/// A face lies on the bed if it is within this share of the scene's size of the lowest point.
const BED: f64 = 1e-4;

pub(in crate::scene) struct Overhang<'a> {
    health: &'a Health,
    up: DVec3,
    bed: f64,
    least_sine: f64,
}

impl<'a> Overhang<'a> {
    pub fn new(health: &'a Health, view: &Settings) -> Self {
        let up = view.up.front_view().y_axis;
        let bed = health
            .surface
            .bounds()
            .map_or(0.0, |it| it.foot(up).dot(up) + BED * it.size().max_element());
        Self {
            health,
            up,
            bed,
            least_sine: libm::sin((view.overhang_angle + SLACK).min(90.0).to_radians()),
        }
    }

    pub fn is_on_bed(&self, face: usize) -> bool {
        self.health.surface.corners(face).iter().all(|it| it.dot(self.up) <= self.bed)
    }

    /// How many degrees a face leans out from upright, if it needs support.
    pub fn angle_of(&self, face: usize) -> Option<f64> {
        let sine = -self.health.outwards(face).dot(self.up);
        (sine > self.least_sine && !self.is_on_bed(face))
            .then(|| libm::asin(sine.min(1.0)).to_degrees())
    }
}
