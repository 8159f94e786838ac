//! The environment as a background: a grid of triangles behind the scene, with the panorama as its texture.

use std::f64::consts::{PI, TAU};

use glam::{DVec2, DVec3, Vec2};
use samepix_stages::constants::PIXEL;

use super::draw::DrawMaker;
use super::sketch::{flat_mesh, flat_object};
use super::{Shot, lights};
use crate::render::environment::EnvironmentMap;
use crate::scene::{MeshBuilder, Object};
use crate::{Background, Color, Material, Result};

/// Cells along the picture's longer side. Within one the panorama is stretched evenly.
const CELLS: f64 = 64.0;

pub(super) fn sheet(maker: DrawMaker, Shot { view, camera, .. }: Shot) -> Result<Option<Object>> {
    let is_wanted = view.background == Background::Environment && !view.is_debug_view();
    let Some(map) = is_wanted.then(|| EnvironmentMap::of(&view.environment)).transpose()?.flatten()
    else {
        return Ok(None);
    };
    let (picture, turn) =
        (DVec2::from(view.size.map(f64::from)), lights::to_environment(view, camera));
    let [centre, scale] =
        [maker.frame.centre.map(f64::from), maker.frame.scale.map(f64::from)].map(DVec2::from);
    // A parallel projection sees what its field of view would in perspective.
    let scale = if camera.ortho { scale * camera.distance() / maker.lens.unit } else { scale };
    let uv_at = |place: DVec2| {
        let slopes = (place * f64::from(PIXEL) - centre) / scale;
        let way = turn * DVec3::new(slopes.x, -slopes.y, -1.0).normalize();
        DVec2::new(libm::atan2(way.z, way.x) / TAU + 0.5, libm::acos(way.y.clamp(-1.0, 1.0)) / PI)
    };

    let side = (picture.max_element() / CELLS).ceil();
    let [columns, rows] = (picture / side).ceil().to_array().map(|it| it as u32);
    let (mut positions, mut uvs): (Vec<DVec3>, Vec<Vec2>) = Default::default();
    for cell in (0..rows).flat_map(|y| (0..columns).map(move |x| DVec2::new(x.into(), y.into()))) {
        let corners = [DVec2::ZERO, DVec2::Y, DVec2::ONE, DVec2::X].map(|it| (cell + it) * side);
        let own = corners.map(uv_at);
        for corner in [0, 1, 2, 0, 2, 3] {
            positions.push(corners[corner].extend(0.0));
            // The short way across the panorama's seam.
            uvs.push((own[corner] - DVec2::X * (own[corner].x - own[0].x).round()).as_vec2());
        }
    }
    let texture = Some(map.sky(view)?);
    let material = Material { texture, unlit: true, ..Material::new(Color::WHITE) };
    Ok(Some(flat_object(MeshBuilder { uvs, ..flat_mesh(positions) }, material)))
}
