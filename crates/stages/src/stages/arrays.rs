//! What the arrays hold of a surface.

use super::facet::Hit;
use super::lanes::{Lanes, V3};
use super::surface::Surface;
use crate::constants::*;
use crate::features::*;

#[derive(Clone, Copy)]
pub struct Measures<F> {
    /// In eye units.
    pub z: F,
    pub normal: V3<F>,
    /// The weights of a triangle's three corners, or zeros.
    pub barycentrics: V3<F>,
}

/// Backends may differ in a zero's sign, and in numbers that are all but zero.
#[inline(always)]
pub fn flushed<F: Lanes>(x: F) -> F {
    x.abs().if_below(x.constant(2.0 * TINY), x.constant(0.0), x)
}

#[inline(always)]
fn flushed3<F: Lanes>(v: V3<F>) -> V3<F> {
    V3::new(flushed(v.x), flushed(v.y), flushed(v.z))
}

#[inline(always)]
pub fn measure<F: Lanes>(draw_flags: u32, surface: &Surface<F>, hit: &Hit<F>) -> Measures<F> {
    let [second, third] = hit.weights;
    let mut weights = V3::new((second + third).complement().at_least(0.0), second, third);
    if has(draw_flags, LINES | POINTS) {
        weights = V3::constant(second, [0.0; 3]);
    }
    Measures {
        z: flushed(surface.position.z),
        normal: flushed3(surface.normal),
        barycentrics: flushed3(weights),
    }
}
