//! Finds what one pixel shows, and takes its colour apart, by the stages that drew it.

use glam::{DVec3, Vec3};

use super::scalar::{Fragment, corners_of, facet_of, rasterize_primitive};
use crate::render::constants::*;
use crate::render::frame::{CENTRE, Origin};
use crate::render::params::{DrawParams, has};
use crate::render::stages::lanes::V3;
use crate::render::stages::surface::shade;
use crate::render::stages::transform::{ray_through, to_eye};
use crate::{Color, Frame, Gamma};

/// The nearest surface at a pixel's centre. Places are in the file's coordinates.
#[derive(Clone, Debug)]
pub(crate) struct Probe {
    /// Its part of the scene, and which primitive of that part.
    pub part: u32,
    pub primitive: u32,
    /// One for a point, two for a line and three for a triangle. A section's face has none.
    pub corners: Vec<DVec3>,
    pub is_back: bool,
    pub position: DVec3,
    /// The distance from the eye, along the camera's axis.
    pub depth: f64,
    /// As lighting used it. Zero where the mesh has none.
    pub normal: DVec3,
    /// The ambient, diffuse and specular terms and the emission, if the colour comes from light.
    /// Each is an amount of light, which adds to the others, and the colour that it has alone.
    pub terms: Option<[(DVec3, Color); 4]>,
}

/// `candidates` are the numbers of all the frame's primitives that may cover `pixel`.
pub(super) fn probe(frame: &Frame, pixel: [i32; 2], candidates: Vec<u32>) -> Option<Probe> {
    let centre = frame.centre(CENTRE[0]);
    let mut fragments: Vec<Fragment> = Vec::new();
    for number in candidates {
        let draw = frame.draw_of(number);
        if !matches!(draw.origin, Origin::Grid | Origin::Edges) {
            let primitive = number - draw.params.first_primitive;
            rasterize_primitive(frame, draw, primitive, centre, [pixel; 2], |_, it| {
                fragments.push(it)
            });
        }
    }
    let seen = fragments.into_iter().filter(|it| it.depth >= FARTHEST);
    let Fragment { id, .. } = seen.min_by(Fragment::nearest_first)?;
    let draw = frame.draw_of((id >> 1) as u32);
    let (Origin::Part(part) | Origin::Cap(part)) = draw.origin else { return None };
    let primitive = (id >> 1) as u32 - draw.params.first_primitive;
    let ray = ray_through(&frame.params, centre, pixel);
    let shaded = |params: DrawParams| {
        let corners = corners_of(draw, primitive);
        vector(
            shade(
                &frame.params,
                &params,
                draw.texels(),
                &facet_of(&frame.params, &params, corners, id),
                ray,
            )
            .rgb,
        )
    };

    let dark = DrawParams {
        ambient: [0.0; 3],
        diffuse: [0.0; 3],
        specular: [0.0; 3],
        emission: [0.0; 3],
        ..draw.params
    };
    let DrawParams { ambient, diffuse, specular, emission, flags, .. } = draw.params;
    let gamma = if has(flags, SRGB) { Gamma::Srgb } else { Gamma::None };
    let alone = [
        DrawParams { ambient, ..dark },
        DrawParams { diffuse, ..dark },
        DrawParams { specular, ..dark },
        DrawParams { emission, ..dark },
    ];
    let amounts = alone.map(|params| shaded(params).max(DVec3::ZERO));
    let terms = amounts.map(|it| (it, gamma.encode(it.as_vec3().into())));

    let gauge = DrawParams { flags: flags & !(UNLIT | FLAT | GOURAUD) | DEBUG_VIEW, ..dark };
    let eye = corners_of(draw, primitive).map(|it| vector(to_eye(&draw.params, it.position)));
    let point_at = |z: f64| {
        let w = f64::from(frame.params.w_scale) * z + f64::from(frame.params.w_offset);
        DVec3::new(f64::from(ray[0]) * w, f64::from(ray[1]) * w, z)
    };
    // Halved, since a colour is cut off at 1.
    let mut point = point_at(shaded(DrawParams { specular: [0.5; 3], ..gauge }).x * 2.0);
    let mut normal = shaded(DrawParams { diffuse: [1.0; 3], ..gauge });
    let mut count = draw.mesh.0.topology.corners();
    if has(flags, FLAT) {
        let face = (eye[1] - eye[0]).cross(eye[2] - eye[0]).normalize_or_zero();
        let is_reversed = has(flags, MIRRORED) != (has(flags, TWO_SIDED) && id & 1 == 1);
        normal = if is_reversed { -face } else { face };
    }
    if matches!(draw.origin, Origin::Cap(..)) {
        let [x, y, z, offset] = frame.params.section.map(f64::from);
        let (plane, start) = (DVec3::new(x, y, z), point_at(0.0));
        let share = (offset - plane.dot(start)) / plane.dot(point_at(1.0) - start);
        (point, normal, count) = (point_at(share), plane, 0);
    }

    let to_world = frame.world_to_eye.inverse();
    Some(Probe {
        part,
        primitive,
        corners: eye[..count].iter().map(|it| to_world.transform_point3(*it)).collect(),
        is_back: id & 1 == 1 && count == 3,
        position: to_world.transform_point3(point),
        depth: -point.z * to_world.z_axis.length(),
        normal: to_world.transform_vector3(normal).normalize_or_zero(),
        terms: (!has(flags, DEBUG_VIEW | UNLIT)).then_some(terms),
    })
}

fn vector(V3 { x, y, z }: V3<f32>) -> DVec3 {
    Vec3::new(x, y, z).as_dvec3()
}
