//! The surface at a sample, before lighting: its position, its normal and its colours.

use super::facet::{Facet, Hit, Interpolant, TINTED, area_at, change_over, locate, value_at};
use super::finish::{Finish, apply_map, orient, plain_finish};
use super::lanes::{Lanes, Rgba, V3, apart};
use super::strict::{dot3, inverse_length, reciprocal};
use super::texture::{Map, decode, sample_map};
use super::transform::{matrix_times, normal_to_eye, w_of};
use crate::constants::*;
use crate::features::*;
use crate::params::{DrawParams, FrameParams, MaterialParams};

/// One point of a surface, in eye units.
#[derive(Clone, Copy)]
pub struct Surface<F> {
    pub position: V3<F>,
    /// Of unit length, on the side that is lit.
    pub normal: V3<F>,
    pub shadow_point: ShadowPoint<F>,
    /// What multiplies the material's ambient and diffuse colours.
    pub tint: V3<F>,
    pub alpha: F,
    pub specular: V3<F>,
    /// Where the vertices are lit, this and `tint` already hold their light.
    pub emission: V3<F>,
    pub finish: Finish<F>,
}

/// Where shadows and occlusion are looked up.
#[derive(Clone, Copy)]
pub struct ShadowPoint<F> {
    /// On the triangle's plane, even where a pixel's centre lies beside the triangle.
    pub position: V3<F>,
    /// The interpolated normal, before normal mapping.
    pub normal: V3<F>,
    /// How far above `position` the surface would lie if it were as curved as its normals imply.
    pub lift: F,
    /// As in [`Facet`].
    pub flatness: F,
}

/// Where a ray meets a primitive, in eye units.
#[derive(Clone, Copy)]
pub struct Point<F> {
    pub position: V3<F>,
    /// Of any length.
    pub normal: V3<F>,
    /// -1 where the normal is to be reversed, otherwise 1.
    pub side: F,
}

#[inline(always)]
pub fn point_at<F: Lanes>(
    frame: &FrameParams,
    draw: &DrawParams,
    facet: &Facet<F>,
    ray: [F; 2],
    hit: &Hit<F>,
) -> Point<F> {
    let one = ray[0].constant(1.0);
    let z = facet.z.x + (facet.z.y * hit.weights[0] + facet.z.z * hit.weights[1]);
    let w = w_of(frame, z);
    let normal = normal_to_eye(draw, value_at(&facet.normal, hit.weights));
    let mut side = facet.side;
    if has(draw.flags, LINES | POINTS) {
        // A line or a point has no back, so its normal is turned towards the viewer.
        let backwards = V3::new(ray[0] * frame.w_scale, ray[1] * frame.w_scale, one);
        side = dot3(normal, backwards).if_below(one.constant(-TINY), -one, one);
    }
    Point { position: V3::new(ray[0] * w, ray[1] * w, z), normal, side }
}

/// An opaque surface that has no colours but its material's.
#[inline(always)]
pub fn plain_surface<F: Lanes>(material: &MaterialParams, point: Point<F>) -> Surface<F> {
    let one = point.side.constant(1.0);
    let normal = point.normal.scaled(inverse_length(point.normal) * point.side);
    Surface {
        position: point.position,
        normal,
        shadow_point: ShadowPoint {
            position: point.position,
            normal,
            lift: one.constant(0.0),
            flatness: one,
        },
        tint: V3::new(one, one, one),
        alpha: one,
        specular: V3::constant(one, material.specular),
        emission: V3::constant(one, material.emission),
        finish: plain_finish(material, one),
    }
}

/// Where the ray meets the triangle's plane. A hit's weights are clamped, which beside a sliver
/// moves the point far along the sliver. Here only z is clamped.
#[inline(always)]
fn on_plane<F: Lanes>(frame: &FrameParams, facet: &Facet<F>, ray: [F; 2]) -> V3<F> {
    let ([second, third, whole], V3 { x: first, y: to_second, z: to_third }) =
        (facet.areas, facet.z);
    let sum = to_second * area_at(second, ray) + to_third * area_at(third, ray);
    let change = sum * reciprocal(area_at(whole, ray).at_least(TINY_SQUARED));
    let (least, most) =
        (to_second.min(to_third).at_most(0.0), to_second.max(to_third).at_least(0.0));
    let z = first + change.max(least).min(most);
    V3::new(ray[0] * w_of(frame, z), ray[1] * w_of(frame, z), z)
}

/// The distance from a point of a flat triangle out to the curved surface (Boubekeur and Alexa,
/// "Phong Tessellation", 2008). It is never negative, since the triangle would shadow a point below
/// itself.
#[inline(always)]
fn lift<F: Lanes>(draw: &DrawParams, facet: &Facet<F>, hit: &Hit<F>, normal: V3<F>) -> F {
    let [second, third] = hit.weights;
    let first = (second + third).complement();
    let height = dot3(facet.bulge, V3::new(second * third, third * first, first * second));
    let outwards = matrix_times(&draw.model_view, value_at(&facet.normal, hit.weights));
    (height * dot3(outwards, normal)).at_least(0.0)
}

/// How far the barycentric weights change when the ray moves by `footprint` along one axis.
/// `change` holds the derivatives of the three areas along that axis.
#[inline(always)]
fn weight_step<F: Lanes>(hit: &Hit<F>, change: V3<F>, footprint: f32) -> [F; 2] {
    let scale = hit.inverse_total * footprint;
    [
        ((change.x - hit.weights[0] * change.z) * scale).at_least(-MAGNIFY).at_most(MAGNIFY),
        ((change.y - hit.weights[1] * change.z) * scale).at_least(-MAGNIFY).at_most(MAGNIFY),
    ]
}

#[inline(always)]
fn map_at<F: Lanes>(
    frame: &FrameParams,
    Map { params: map, texels }: &Map,
    facet: &Facet<F>,
    hit: &Hit<F>,
    footprint: f32,
) -> Rgba<F> {
    apart!(hit.inverse_total, {
        let uvs: &Interpolant<F> =
            if map_has(map.flags, SECOND_UVS) { &facet.second_uv } else { &facet.uv_alpha };
        let [second, third, whole] = facet.areas;
        let width = footprint * frame.pixel_aspect;
        let across = change_over(uvs, weight_step(hit, V3::new(second.x, third.x, whole.x), width));
        let up = change_over(uvs, weight_step(hit, V3::new(second.y, third.y, whole.y), footprint));
        let uv = value_at(uvs, hit.weights);
        sample_map(map, texels, [uv.x, uv.y], [[across.x, across.y], [up.x, up.y]])
    })
}

/// The product of the vertices' colour and the material's opacity.
#[inline(always)]
fn tint_at<F: Lanes>(material: &MaterialParams, facet: &Facet<F>, hit: &Hit<F>) -> Rgba<F> {
    if !uses(material.flags, TINTED) {
        return Rgba::constant(hit.inverse_total, [1.0, 1.0, 1.0, material.opacity]);
    }
    let alpha = value_at(&facet.uv_alpha, hit.weights).z * material.opacity;
    Rgba { rgb: value_at(&facet.color, hit.weights), alpha }
}

/// The tint times the colour map.
///
/// No twin: the shaders do this within `surface_at`.
#[inline(always)]
pub fn color_at<F: Lanes>(
    frame: &FrameParams,
    draw: &DrawParams,
    material: &MaterialParams,
    maps: &[Map],
    facet: &Facet<F>,
    hit: &Hit<F>,
) -> Rgba<F> {
    let mut tint = tint_at(material, facet, hit);
    if has(draw.flags, DECODES_LATE) {
        tint.rgb = V3::new(decode(tint.rgb.x), decode(tint.rgb.y), decode(tint.rgb.z));
    }
    if !uses(material.flags, COLOR_MAP) {
        return tint;
    }
    let texel = map_at(frame, &maps[0], facet, hit, frame.shading_footprint);
    Rgba { rgb: tint.rgb * texel.rgb, alpha: tint.alpha * texel.alpha }
}

/// The alpha that a cut-out compares with its cutoff, before its depth is written. `maps` are the
/// material's own, with its colour map first.
#[inline(always)]
pub fn alpha_at<F: Lanes>(
    frame: &FrameParams,
    material: &MaterialParams,
    maps: &[Map],
    facet: &Facet<F>,
    ray: [F; 2],
) -> F {
    let hit = locate(facet, ray);
    let alpha = tint_at(material, facet, &hit).alpha;
    if !uses(material.flags, COLOR_MAP) {
        return alpha;
    }
    alpha * map_at(frame, &maps[0], facet, &hit, frame.sample_footprint).alpha
}

#[inline(always)]
pub fn surface_at<F: Lanes>(
    frame: &FrameParams,
    draw: &DrawParams,
    material: &MaterialParams,
    maps: &[Map],
    facet: &Facet<F>,
    ray: [F; 2],
    hit: &Hit<F>,
) -> Surface<F> {
    let one = ray[0].constant(1.0);
    let mut surface = plain_surface(material, point_at(frame, draw, facet, ray, hit));
    Rgba { rgb: surface.tint, alpha: surface.alpha } =
        color_at(frame, draw, material, maps, facet, hit);
    if uses(material.flags, SHADOWED | OCCLUDED) {
        surface.shadow_point.position = on_plane(frame, facet, ray);
    }
    if uses(material.flags, SHADOWED) {
        surface.shadow_point.lift = lift(draw, facet, hit, surface.normal);
        surface.shadow_point.flatness = facet.flatness;
    }
    if uses(material.flags, VERTEX_LIT) {
        surface.emission = value_at(&facet.gloss, hit.weights);
    }
    let finish = &mut surface.finish;
    if uses(material.flags, MORE_MAPS) {
        for map in &maps[maps.len() - material.more_maps as usize..] {
            let texel = map_at(frame, map, facet, hit, frame.shading_footprint);
            apply_map(material, map.params.role, texel, finish);
        }
        surface.specular = surface.specular * finish.specular_tint;
        surface.emission = surface.emission * finish.emission_tint;
    }
    if uses(material.flags, TANGENTS) {
        let tangent = matrix_times(&draw.model_view, value_at(&facet.tangent, hit.weights));
        let handedness = facet.handedness * facet.side;
        orient(material, surface.normal, tangent.scaled(facet.side), handedness, finish);
        surface.normal = finish.normal;
    } else {
        finish.coat_normal = surface.normal;
    }
    surface.alpha =
        if has(draw.flags, BLEND) { surface.alpha.at_least(0.0).at_most(1.0) } else { one };
    surface
}
