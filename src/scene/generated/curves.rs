//! Curves in space, each as a function from 0 to 1, and the lines that draw them.
//!
//! ```
//! use samepix::{curves, glam::DVec3};
//!
//! let arch = [DVec3::ZERO, DVec3::new(1.0, 4.0, 0.0), DVec3::new(2.0, 0.0, 0.0)];
//! assert_eq!(curves::bezier(&arch, 0.5), DVec3::new(1.0, 2.0, 0.0));
//! let mesh = curves::polyline(100, |t| curves::bezier(&arch, t))?;
//! # Ok::<(), samepix::Error>(())
//! ```

use glam::DVec3;

use super::shapes::on_circle;
use crate::{Mesh, Result};

/// A point of the Bézier curve of any degree, by de Casteljau's repeated interpolation.
/// With no control points it is the origin.
pub fn bezier(controls: &[DVec3], t: f64) -> DVec3 {
    let mut points = controls.to_vec();
    for count in (1..points.len()).rev() {
        for index in 0..count {
            points[index] = points[index] * (1.0 - t) + points[index + 1] * t;
        }
    }
    points.first().copied().unwrap_or_default()
}

/// A point of the cubic between two `ends` that has these `tangents` there.
pub fn hermite(ends: [DVec3; 2], tangents: [DVec3; 2], t: f64) -> DVec3 {
    bezier(&[ends[0], ends[0] + tangents[0] / 3.0, ends[1] - tangents[1] / 3.0, ends[1]], t)
}

/// A point of a circle that is parallel to the xy plane.
pub fn circle(centre: DVec3, radius: f64, t: f64) -> DVec3 {
    centre + on_circle(t).extend(0.0) * radius
}

/// Draws `curve` as this many straight segments. Fails if a point of it is not finite.
pub fn polyline(segments: u32, curve: impl Fn(f64) -> DVec3) -> Result<Mesh> {
    let points = (0..=segments).map(|step| curve(f64::from(step) / f64::from(segments.max(1))));
    Mesh::lines(points, (0..segments).map(|step| [step, step + 1])).build()
}
