//! Where a ray meets boxes and triangles.

use glam::DVec3;

use crate::scene::Bounds;
use crate::scene::geometry::surface::Corners;

pub(super) struct Ray {
    pub start: DVec3,
    pub along: DVec3,
    inverse: DVec3,
}

impl Ray {
    pub fn new(start: DVec3, along: DVec3) -> Self {
        // A finite inverse never makes a NaN.
        Self {
            start,
            along,
            inverse: along.recip().clamp(DVec3::splat(-1e200), DVec3::splat(1e200)),
        }
    }

    /// How far on it enters a box that is grown by `margin`, or infinity.
    #[inline]
    pub fn entry(&self, bounds: &Bounds, margin: f64) -> f64 {
        let low = (bounds.min - margin - self.start) * self.inverse;
        let high = (bounds.max + margin - self.start) * self.inverse;
        let (enters, leaves) = (low.min(high).max_element().max(0.0), low.max(high).min_element());
        if enters <= leaves { enters } else { f64::INFINITY }
    }

    /// How far on it meets a triangle, by the method of Möller and Trumbore (1997). A little slack keeps it
    /// from slipping between neighbours.
    #[inline]
    pub fn distance_to(&self, [a, b, c]: Corners) -> Option<f64> {
        const SLACK: f64 = 1e-9;
        let (first, second, offset) = (b - a, c - a, self.start - a);
        let (across, aside) = (self.along.cross(second), offset.cross(first));
        let scale = first.dot(across).recip();
        let (u, v) = (offset.dot(across) * scale, self.along.dot(aside) * scale);
        (u >= -SLACK && v >= -SLACK && u + v <= 1.0 + SLACK).then(|| second.dot(aside) * scale)
    }
}
