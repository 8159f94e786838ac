//! Finds what one pixel shows, using the stages that drew it.

use glam::{DVec3, Vec3};

use samepix_cpu::scalar::{Fragment, corners_of, rasterize_primitive, subpixels, surface_of};
use samepix_stages::constants::FARTHEST;
use samepix_stages::features::*;
use samepix_stages::frame::{CENTRE, Draw, FrameData, Origin};
use samepix_stages::lanes::V3;
use samepix_stages::transform::{ray_through, to_eye};

use super::splats::median_at;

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
    /// The normal that lighting used. It is zero where the mesh has no normals.
    pub normal: DVec3,
    /// A splat has none.
    pub(super) id: Option<i32>,
}

/// `candidates` are the numbers of all the frame's primitives that may cover `pixel`.
pub(in crate::render) fn probe(
    frame: &FrameData,
    pixel: [i32; 2],
    candidates: Vec<u32>,
) -> Option<Probe> {
    let mut fragments: Vec<Fragment> = Vec::new();
    for number in candidates {
        let draw = frame.draw_of(number);
        if draw.origin.surface_of().is_some() {
            let primitive = number - draw.params.first_primitive;
            rasterize_primitive(frame, draw, primitive, CENTRE, [pixel; 2], |_, it| {
                fragments.push(it)
            });
        }
    }
    let seen = fragments.into_iter().filter(|it| it.depth >= FARTHEST);
    let nearest = seen.min_by(Fragment::nearest_first);
    if let Some((draw, index, _)) =
        median_at(frame, pixel).filter(|it| nearest.is_none_or(|own| it.2.depth >= own.depth))
    {
        return of_splat(frame, draw, index);
    }
    let Fragment { id, .. } = nearest?;
    let draw = frame.draw_of((id >> 1) as u32);
    let part = draw.origin.surface_of()?;
    let primitive = (id >> 1) as u32 - draw.params.first_primitive;
    let (sample, flags) = (subpixels(pixel, CENTRE), frame.material_of(draw).params.flags);
    let surface = surface_of(frame, draw, sample, id);

    let eye = corners_of(draw, primitive).map(|it| vector(to_eye(&draw.params, it.position)));
    let ray: [f32; 2] = ray_through(&frame.params, sample);
    let point_at = |z: f64| {
        let w = f64::from(frame.params.w_scale) * z + f64::from(frame.params.w_offset);
        DVec3::new(f64::from(ray[0]) * w, f64::from(ray[1]) * w, z)
    };
    let (mut point, mut normal) = (point_at(surface.position.z.into()), vector(surface.normal));
    let mut count = draw.mesh.topology.corners();
    if uses(flags, FLAT) {
        let face = (eye[1] - eye[0]).cross(eye[2] - eye[0]).normalize_or_zero();
        let is_reversed =
            has(draw.params.flags, MIRRORED) != (uses(flags, TWO_SIDED) && id & 1 == 1);
        normal = if is_reversed { -face } else { face };
    }
    if matches!(draw.origin, Origin::Inside(_) | Origin::Cap(_)) {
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
        id: Some(id),
    })
}

/// It counts as a point at its centre.
fn of_splat(frame: &FrameData, draw: &Draw, index: u32) -> Option<Probe> {
    let (centre, to_world) = (vector(draw.centre(index)), frame.world_to_eye.inverse());
    let position = to_world.transform_point3(centre);
    Some(Probe {
        part: draw.origin.surface_of()?,
        primitive: index,
        corners: vec![position],
        is_back: false,
        position,
        depth: -centre.z * to_world.z_axis.length(),
        normal: DVec3::ZERO,
        id: None,
    })
}

pub(super) fn vector(V3 { x, y, z }: V3<f32>) -> DVec3 {
    Vec3::new(x, y, z).as_dvec3()
}
