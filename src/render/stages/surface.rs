//! The colour of one primitive at one sample.
//!
//! The sample's ray is met with the whole primitive in eye units, as in 2D homogeneous
//! rasterization (Olano and Greer, 1997). That is perspective-correct, and does
//! not care whether the primitive was clipped.

use super::lanes::{Lanes, Rgba, V3};
use super::lighting::{LitParts, illuminate, lit_parts, point_color, unlit_color};
use super::strict::{cross3, dot3, inverse_length, normalized, reciprocal};
use super::texture::{trilinear, unpack};
use super::transform::{normal_to_eye, to_eye, w_of};
use crate::render::constants::*;
use crate::render::params::{DrawParams, FrameParams, has};
use crate::scene::Vertex;

/// A stored vertex. A line or a point repeats its last one to make three.
#[derive(Clone, Copy)]
pub(crate) struct Corner<F: Lanes> {
    pub position: V3<F>,
    pub normal: V3<F>,
    pub uv: [F; 2],
    pub color: F::Int,
}

impl From<Vertex> for Corner<f32> {
    /// No twin: shaders/store.wgsl reads vertices.
    fn from(Vertex { position, normal, uv, color }: Vertex) -> Self {
        Self { position: position.into(), normal: normal.into(), uv, color: color.cast_signed() }
    }
}

/// A value at the first corner and its change towards the others, so a constant stays exact.
#[derive(Clone, Copy)]
pub(crate) struct Interpolant<F> {
    pub base: V3<F>,
    pub change: [V3<F>; 2],
}

#[inline(always)]
fn interpolant<F: Lanes>(a: V3<F>, b: V3<F>, c: V3<F>) -> Interpolant<F> {
    Interpolant { base: a, change: [b - a, c - a] }
}

#[inline(always)]
fn change_over<F: Lanes>(values: &Interpolant<F>, weights: [F; 2]) -> V3<F> {
    values.change[0].scaled(weights[0]) + values.change[1].scaled(weights[1])
}

#[inline(always)]
fn value_at<F: Lanes>(values: &Interpolant<F>, weights: [F; 2]) -> V3<F> {
    values.base + change_over(values, weights)
}

/// What shading needs of a primitive, whichever of its samples is shaded.
#[derive(Clone, Copy)]
pub(crate) struct Facet<F> {
    pub eye: [V3<F>; 3],
    /// From the first corner's z to the others'.
    pub rise: [F; 2],
    /// Dotted with a ray's x, y and 1, these give areas in the ratio of the second corner's
    /// weight to the third's and to the whole.
    pub areas: [V3<F>; 3],
    /// -1 where the normal is to be reversed, otherwise 1.
    pub side: F,
    pub normal: Interpolant<F>,
    /// The texture coordinates in x and y, and the vertices' alpha in z.
    pub uv_alpha: Interpolant<F>,
    /// The vertices' colours. Where the vertices are lit, these are their body coats.
    pub color: Interpolant<F>,
    pub gloss: Interpolant<F>,
}

impl<F: Lanes> Facet<F> {
    /// No twin: a variable in WGSL starts as zeros.
    #[inline(always)]
    pub fn blank(like: F) -> Self {
        let zero = V3::constant(like, [0.0; 3]);
        let flat = interpolant(zero, zero, zero);
        Self {
            eye: [zero; 3],
            rise: [zero.x; 2],
            areas: [zero; 3],
            side: zero.x,
            normal: flat,
            uv_alpha: flat,
            color: flat,
            gloss: flat,
        }
    }
}

#[inline(always)]
fn homogeneous<F: Lanes>(frame: &FrameParams, eye: V3<F>) -> V3<F> {
    V3::new(eye.x, eye.y, w_of(frame, eye.z))
}

#[inline(always)]
fn sign_of<F: Lanes>(x: F) -> F {
    x.if_below(x.constant(-TINY_SQUARED), x.constant(-1.0), x.constant(1.0))
}

/// The sides are taken first, which keeps a small triangle's planes precise. They are turned so
/// that the whole is positive for a ray that meets the primitive in front of the eye.
#[inline(always)]
fn area_planes<F: Lanes>(frame: &FrameParams, flags: u32, eye: &[V3<F>; 3]) -> [V3<F>; 3] {
    let a = homogeneous(frame, eye[0]);
    let to_b = homogeneous(frame, eye[1]) - a;
    if has(flags, LINES | POINTS) {
        // A line is measured along its major axis, as its depth is.
        let (zero, one, moment) = (a.x.constant(0.0), a.x.constant(1.0), cross3(a, to_b));
        let (run, rise) = (moment.y.abs(), moment.x.abs().at_least(TINY_SQUARED));
        let axis = V3::new(run.if_below(rise, one, zero), run.if_below(rise, zero, one), zero);
        let minor = axis.scaled(sign_of(dot3(axis, moment)));
        return [cross3(minor, a), V3::new(zero, zero, zero), cross3(to_b, minor)];
    }
    let to_c = homogeneous(frame, eye[2]) - a;
    let whole = cross3(to_b, to_c);
    let turn = sign_of(dot3(a, whole));
    let turned = a.scaled(turn);
    [cross3(to_c, turned), cross3(turned, to_b), whole.scaled(turn)]
}

/// Fills in the parts of `facet` that the draw uses. In place, since it is large with many lanes.
#[inline(always)]
pub(crate) fn prepare<F: Lanes>(
    frame: &FrameParams,
    draw: &DrawParams,
    [a, b, c]: &[Corner<F>; 3],
    id: F::Int,
    facet: &mut Facet<F>,
) {
    let one = a.position.x.constant(1.0);
    facet.eye = [to_eye(draw, a.position), to_eye(draw, b.position), to_eye(draw, c.position)];
    facet.rise = [facet.eye[1].z - facet.eye[0].z, facet.eye[2].z - facet.eye[0].z];
    facet.areas = area_planes(frame, draw.flags, &facet.eye);
    facet.side =
        if has(draw.flags, TWO_SIDED) { one - F::from_integer((id & 1) << 1) } else { one };
    facet.normal = interpolant(a.normal, b.normal, c.normal);
    if !has(draw.flags, COLORED | TEXTURED | FLAT | GOURAUD) {
        return;
    }
    let mut colors = [Rgba::constant(one, [1.0; 4]); 3];
    if has(draw.flags, COLORED) {
        colors =
            [unpack(draw.flags, a.color), unpack(draw.flags, b.color), unpack(draw.flags, c.color)];
    }
    facet.color = interpolant(colors[0].rgb, colors[1].rgb, colors[2].rgb);
    facet.uv_alpha = interpolant(
        V3::new(a.uv[0], a.uv[1], colors[0].alpha),
        V3::new(b.uv[0], b.uv[1], colors[1].alpha),
        V3::new(c.uv[0], c.uv[1], colors[2].alpha),
    );
    if has(draw.flags, FLAT | GOURAUD) {
        let [a, b, c] = light_corners(frame, draw, facet, [a.normal, b.normal, c.normal], &colors);
        facet.color = interpolant(a.body, b.body, c.body);
        facet.gloss = interpolant(a.gloss, b.gloss, c.gloss);
    }
}

#[inline(always)]
fn light_corners<F: Lanes>(
    frame: &FrameParams,
    draw: &DrawParams,
    facet: &Facet<F>,
    normals: [V3<F>; 3],
    colors: &[Rgba<F>; 3],
) -> [LitParts<F>; 3] {
    let [a, b, c] = facet.eye;
    if has(draw.flags, FLAT) {
        let scale = facet.side * if has(draw.flags, MIRRORED) { -MAGNIFY } else { MAGNIFY };
        let normal = normalized(cross3(b - a, c - a).scaled(scale));
        let lit = illuminate(frame, draw, ((a + b) + c) * [THIRD; 3], normal);
        return [
            lit_parts(draw, &lit, colors[0].rgb),
            lit_parts(draw, &lit, colors[1].rgb),
            lit_parts(draw, &lit, colors[2].rgb),
        ];
    }
    let mut lit_corners = [LitParts { body: a, gloss: a }; 3];
    for corner in 0..3 {
        let normal = normalized(normal_to_eye(draw, normals[corner]).scaled(facet.side));
        let lit = illuminate(frame, draw, facet.eye[corner], normal);
        lit_corners[corner] = lit_parts(draw, &lit, colors[corner].rgb);
    }
    lit_corners
}

/// Where a ray meets a primitive.
#[derive(Clone, Copy)]
pub(crate) struct Hit<F> {
    /// The shares of the second and third corners.
    pub weights: [F; 2],
    /// What turned areas into weights.
    pub inverse_total: F,
}

#[inline(always)]
fn area_at<F: Lanes>(plane: V3<F>, ray: [F; 2]) -> F {
    plane.x * ray[0] + (plane.y * ray[1] + plane.z)
}

/// A covered sample can lie just outside the unsnapped primitive, so the weights are kept in range.
#[inline(always)]
pub(crate) fn locate<F: Lanes>(facet: &Facet<F>, ray: [F; 2]) -> Hit<F> {
    let second = area_at(facet.areas[0], ray).at_least(TINY_SQUARED);
    let third = area_at(facet.areas[1], ray).at_least(TINY_SQUARED);
    let inverse_total = reciprocal(area_at(facet.areas[2], ray).max(second + third));
    Hit { weights: [second * inverse_total, third * inverse_total], inverse_total }
}

/// How far the texture coordinates move when the ray's move changes the three areas so.
#[inline(always)]
fn uv_step<F: Lanes>(frame: &FrameParams, facet: &Facet<F>, hit: &Hit<F>, change: V3<F>) -> [F; 2] {
    let scale = hit.inverse_total * frame.footprint;
    let second =
        ((change.x - hit.weights[0] * change.z) * scale).at_least(-MAGNIFY).at_most(MAGNIFY);
    let third =
        ((change.y - hit.weights[1] * change.z) * scale).at_least(-MAGNIFY).at_most(MAGNIFY);
    let step = change_over(&facet.uv_alpha, [second, third]);
    [step.x, step.y]
}

/// The product of the vertices' colour, the texture and the material's opacity.
#[inline(always)]
fn tint_at<F: Lanes>(
    frame: &FrameParams,
    draw: &DrawParams,
    texels: &[u32],
    facet: &Facet<F>,
    hit: &Hit<F>,
) -> Rgba<F> {
    let zero = hit.inverse_total.constant(0.0);
    if !has(draw.flags, COLORED | TEXTURED | FLAT | GOURAUD) {
        return Rgba::constant(zero, [1.0, 1.0, 1.0, draw.opacity]);
    }
    let uv_alpha = value_at(&facet.uv_alpha, hit.weights);
    let tint = Rgba { rgb: value_at(&facet.color, hit.weights), alpha: uv_alpha.z * draw.opacity };
    if !has(draw.flags, TEXTURED) {
        return tint;
    }
    let [second, third, whole] = facet.areas;
    let across = uv_step(frame, facet, hit, V3::new(second.x, third.x, whole.x));
    let steps = [across, uv_step(frame, facet, hit, V3::new(second.y, third.y, whole.y))];
    let texel = trilinear(draw, texels, [uv_alpha.x, uv_alpha.y], steps);
    Rgba { rgb: tint.rgb * texel.rgb, alpha: tint.alpha * texel.alpha }
}

/// What a cut-out compares with its cutoff, before its depth is written.
#[inline(always)]
pub(crate) fn alpha_at<F: Lanes>(
    frame: &FrameParams,
    draw: &DrawParams,
    texels: &[u32],
    facet: &Facet<F>,
    ray: [F; 2],
) -> F {
    tint_at(frame, draw, texels, facet, &locate(facet, ray)).alpha
}

#[inline(always)]
pub(crate) fn shade<F: Lanes>(
    frame: &FrameParams,
    draw: &DrawParams,
    texels: &[u32],
    facet: &Facet<F>,
    ray: [F; 2],
) -> Rgba<F> {
    shade_hit(frame, draw, texels, facet, ray, locate(facet, ray))
}

/// The rest of [`shade`]. No twin: only the CPU has it apart, to locate one block while it lights another.
#[inline(always)]
pub(crate) fn shade_hit<F: Lanes>(
    frame: &FrameParams,
    draw: &DrawParams,
    texels: &[u32],
    facet: &Facet<F>,
    ray: [F; 2],
    hit: Hit<F>,
) -> Rgba<F> {
    let one = ray[0].constant(1.0);
    let tint = tint_at(frame, draw, texels, facet, &hit);
    let rgb = if has(draw.flags, UNLIT) {
        unlit_color(draw, tint.rgb)
    } else if has(draw.flags, FLAT | GOURAUD) {
        tint.rgb + value_at(&facet.gloss, hit.weights)
    } else {
        let z = facet.eye[0].z + (facet.rise[0] * hit.weights[0] + facet.rise[1] * hit.weights[1]);
        let w = w_of(frame, z);
        let normal = normal_to_eye(draw, value_at(&facet.normal, hit.weights));
        let mut side = facet.side;
        if has(draw.flags, LINES | POINTS) {
            // A line or a point has no back, so its normal is turned towards the viewer.
            let backwards = V3::new(ray[0] * frame.w_scale, ray[1] * frame.w_scale, one);
            side = dot3(normal, backwards).if_below(one.constant(-TINY), -one, one);
        }
        let position = V3::new(ray[0] * w, ray[1] * w, z);
        point_color(frame, draw, position, normal.scaled(inverse_length(normal) * side), tint.rgb)
    };
    let alpha = if has(draw.flags, BLEND) { tint.alpha.at_least(0.0).at_most(1.0) } else { one };
    Rgba { rgb: rgb.at_most(1.0), alpha }
}
