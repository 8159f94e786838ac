//! Points that lie evenly over a surface, the same ones every time.

use glam::DVec3;

use crate::scene::geometry::surface::{Corners, Surface};

/// The point of a triangle with these shares of its second and third corner.
pub(super) fn point_in([a, b, c]: Corners, [u, v]: [f64; 2]) -> DVec3 {
    a + ((b - a) * u + (c - a) * v)
}

#[derive(Clone, Copy)]
pub(super) struct Sample {
    pub face: usize,
    pub shares: [f64; 2],
}

impl Sample {
    pub fn middle_of(face: usize) -> Self {
        Self { face, shares: [1.0 / 3.0; 2] }
    }

    pub fn point(self, surface: &Surface) -> DVec3 {
        point_in(surface.corners(self.face), self.shares)
    }
}

/// About `count` samples, in the order of the faces, each of which stands for as much area. Where there is
/// no area, each stands for as many lines or points.
pub(super) fn evenly(surface: &Surface, count: usize) -> Vec<Sample> {
    // Steps by the powers of the plastic number fill a square more evenly than chance does.
    const STEPS: [f64; 2] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_2];
    let faces = 0..surface.faces.len();
    let area: f64 = faces.clone().map(|it| surface.area_of(it)).sum();
    let weight = |face: usize| if area > 0.0 { surface.area_of(face) } else { 1.0 };
    let each =
        if area > 0.0 { area / count as f64 } else { (faces.len() as f64 / count as f64).max(1.0) };
    let (mut samples, mut passed): (Vec<Sample>, f64) = (Vec::new(), 0.0);
    for face in faces {
        passed += weight(face);
        while (samples.len() as f64 + 0.5) * each < passed {
            let [u, v] = STEPS.map(|it| (it * (samples.len() + 1) as f64).fract());
            samples.push(Sample {
                face,
                shares: if u + v > 1.0 { [1.0 - u, 1.0 - v] } else { [u, v] },
            });
        }
    }
    samples
}
