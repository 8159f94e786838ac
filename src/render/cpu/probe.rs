//! Finds what one pixel shows, and takes its colour apart, by the stages that drew it.

use glam::{DVec3, Vec3};

use super::scalar::{Fragment, corners_of, facet_of, rasterize_primitive, subpixels, surface_of};
use crate::render::constants::FARTHEST;
use crate::render::features::*;
use crate::render::frame::{CENTRE, Draw, Origin};
use crate::render::stages::facet::{interpolant, light_corners, locate, value_at};
use crate::render::stages::lanes::V3;
use crate::render::stages::lighting::{Lit, illuminate};
use crate::render::stages::physical::{illuminate_physical, layers_at};
use crate::render::stages::surface::{Surface, surface_at};
use crate::render::stages::texture::unpack;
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
    let mut fragments: Vec<Fragment> = Vec::new();
    for number in candidates {
        let draw = frame.draw_of(number);
        if !matches!(draw.origin, Origin::Grid | Origin::Edges) {
            let primitive = number - draw.params.first_primitive;
            rasterize_primitive(frame, draw, primitive, CENTRE, [pixel; 2], |_, it| {
                fragments.push(it)
            });
        }
    }
    let seen = fragments.into_iter().filter(|it| it.depth >= FARTHEST);
    let Fragment { id, .. } = seen.min_by(Fragment::nearest_first)?;
    let draw = frame.draw_of((id >> 1) as u32);
    let (Origin::Part(part) | Origin::Cap(part)) = draw.origin else { return None };
    let primitive = (id >> 1) as u32 - draw.params.first_primitive;
    let (sample, flags) = (subpixels(pixel, CENTRE), frame.material_of(draw).params.flags);
    let surface = surface_of(frame, draw, sample, id);
    let gamma = if uses(flags, SRGB) { Gamma::Srgb } else { Gamma::None };
    let terms = (!uses(flags, DEBUG_VIEW | UNLIT)).then(|| {
        let terms =
            terms_of(frame, draw, sample, id, &surface).map(|it| vector(it).max(DVec3::ZERO));
        terms.map(|it| (it, gamma.encode(it.min(DVec3::ONE).as_vec3().into())))
    });

    let eye = corners_of(draw, primitive).map(|it| vector(to_eye(&draw.params, it.position)));
    let ray: [f32; 2] = ray_through(&frame.params, sample);
    let point_at = |z: f64| {
        let w = f64::from(frame.params.w_scale) * z + f64::from(frame.params.w_offset);
        DVec3::new(f64::from(ray[0]) * w, f64::from(ray[1]) * w, z)
    };
    let (mut point, mut normal) = (point_at(surface.position.z.into()), vector(surface.normal));
    let mut count = draw.mesh.0.topology.corners();
    if uses(flags, FLAT) {
        let face = (eye[1] - eye[0]).cross(eye[2] - eye[0]).normalize_or_zero();
        let is_reversed =
            has(draw.params.flags, MIRRORED) != (uses(flags, TWO_SIDED) && id & 1 == 1);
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
        terms,
    })
}

/// The ambient, diffuse and specular light that leaves a surface, and its emission.
fn terms_of(
    frame: &Frame,
    draw: &Draw,
    sample: [i32; 2],
    id: i32,
    surface: &Surface<f32>,
) -> [V3<f32>; 4] {
    let (params, appearance) = (&frame.params, frame.material_of(draw));
    let material = &appearance.params;
    if uses(material.flags, PHYSICAL) {
        let layers = layers_at(material, &frame.tables, surface);
        let lit = illuminate_physical(params, material, &frame.tables, surface, &layers);
        let emission = surface.emission.scaled(1.0 - layers.coat_share);
        return [lit.ambient, lit.diffuse, lit.specular, emission];
    }
    if !uses(material.flags, FLAT | GOURAUD) {
        let lit = illuminate(params, material, surface.position, surface.normal, surface.specular);
        return [
            lit.ambient * surface.tint,
            lit.diffuse * surface.tint,
            lit.specular,
            surface.emission,
        ];
    }
    // The surface holds the vertices' light as one sum, so its terms are found again.
    let (corners, mut facet) = (
        corners_of(draw, (id >> 1) as u32 - draw.params.first_primitive),
        facet_of(frame, draw, id),
    );
    let eye = corners.map(|it| to_eye(&draw.params, it.position));
    let lit = light_corners(
        params,
        &draw.params,
        material,
        &eye,
        &corners.map(|it| it.normal),
        facet.side,
    );
    let colors = corners.map(|it| match uses(material.flags, COLORED) {
        true => unpack(uses(material.flags, SRGB), it.color).rgb,
        false => [1.0; 3].into(),
    });
    let ray = ray_through(params, sample);
    let hit = locate(&facet, ray);
    let mut tinted = |term: fn(&Lit<f32>) -> V3<f32>| {
        let [a, b, c] = [0, 1, 2].map(|corner| term(&lit[corner]) * colors[corner]);
        facet.color = interpolant(a, b, c);
        surface_at(params, &draw.params, material, &appearance.maps, &facet, ray, &hit).tint
    };
    let specular =
        value_at(&interpolant(lit[0].specular, lit[1].specular, lit[2].specular), hit.weights);
    [tinted(|it| it.ambient), tinted(|it| it.diffuse), specular, material.emission.into()]
}

fn vector(V3 { x, y, z }: V3<f32>) -> DVec3 {
    Vec3::new(x, y, z).as_dvec3()
}
