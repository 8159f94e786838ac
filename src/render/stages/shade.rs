//! From a surface to its colour: first the light that leaves it, and then the tone of that.

use super::lanes::{Lanes, Rgba, V3};
use super::lighting::illuminate;
use super::surface::Surface;
use crate::render::features::*;
use crate::render::params::{FrameParams, MaterialParams};

/// The light that leaves a surface towards the eye. It has no upper bound.
///
/// A debug view takes the material's colours as the weights of the normal and of z, and an offset.
#[inline(always)]
pub(crate) fn radiance<F: Lanes>(
    frame: &FrameParams,
    material: &MaterialParams,
    surface: &Surface<F>,
) -> V3<F> {
    let Surface { position, normal, tint, specular, emission, .. } = *surface;
    if uses(material.flags, UNLIT) {
        tint * material.diffuse + emission
    } else if uses(material.flags, FLAT | GOURAUD) {
        tint + emission
    } else if uses(material.flags, DEBUG_VIEW) {
        normal * material.diffuse + (specular.scaled(position.z) + emission)
    } else {
        let lit = illuminate(frame, material, position, normal, specular);
        (lit.ambient + lit.diffuse) * tint + (lit.specular + emission)
    }
}

/// Brings light into the range of a display, by a clamp. As in OpenGL, that comes before blending.
#[inline(always)]
fn tone_map<F: Lanes>(light: V3<F>) -> V3<F> {
    light.at_most(1.0)
}

#[inline(always)]
pub(crate) fn shade<F: Lanes>(
    frame: &FrameParams,
    material: &MaterialParams,
    surface: &Surface<F>,
) -> Rgba<F> {
    Rgba { rgb: tone_map(radiance(frame, material, surface)), alpha: surface.alpha }
}
