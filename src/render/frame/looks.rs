//! Which draws stand for each object of a scene: its faces, edges or points, its cut face, or a
//! view of its normals, its depth or its back faces.

use std::sync::Arc;

use super::draw::{DrawMaker, Dressed};
use super::outline::Outliner;
use super::{Appearance, Draw, Origin, Shot, bounded};
use crate::error::bail;
use crate::limits::MAX_COORDINATE;
use crate::render::constants::*;
use crate::render::features::*;
use crate::scene::{Object, Topology};
use crate::{Color, Cull, Material, Mode, Result, Show, View};

const EDGE_COLOR: Color = Color::new(0.07, 0.08, 0.1);
const CUT_COLOR: Color = Color::new(0.85, 0.33, 0.2);
const CAP_LIFT: f32 = two_to_the(-16);
const FRONT_COLOR: Color = Color::new(0.72, 0.76, 0.82);
const BACK_COLOR: Color = Color::new(0.95, 0.2, 0.16);

pub(super) fn for_each_draw(
    maker: DrawMaker,
    shot: Shot,
    ground: Option<&Object>,
    mut add: impl FnMut(Draw, Appearance),
) -> Result<()> {
    let (objects, mut outliner) = (shot.objects, Outliner::new(maker, shot));
    let mut is_hidden = vec![false; objects.len()];
    for &part in maker.view.hide.iter().flatten() {
        match is_hidden.get_mut(part as usize) {
            Some(slot) => *slot = true,
            None => {
                bail!("there is no part {part}: the scene has {}, counted from 0", objects.len())
            }
        }
    }
    let mut add = |(draw, appearance): Dressed| add(draw, appearance);
    for (index, object) in objects.iter().enumerate() {
        if !object.transform.to_cols_array().iter().all(|entry| entry.abs() <= MAX_COORDINATE) {
            bail!("object {index}'s transform must hold numbers within {MAX_COORDINATE:e} of zero");
        }
        if !is_hidden[index] {
            add_part(maker, index as u32, object, &mut add);
            outliner.as_mut().and_then(|it| it.outline(object)).into_iter().for_each(&mut add);
        }
    }
    outliner.into_iter().for_each(|it| add(it.silhouettes()));
    // Nothing that the view says of materials or of a section holds for the ground.
    let plain = DrawMaker { view: &View::new(), ..maker };
    ground.into_iter().for_each(|it| add(plain.surface(it, &it.mesh, Origin::Grid)));
    Ok(())
}

fn add_part(maker: DrawMaker, part: u32, object: &Object, add: &mut impl FnMut(Dressed)) {
    let (view, origin) = (maker.view, Origin::Part(part));
    let inked = object
        .material
        .wireframe
        .as_ref()
        .filter(|_| view.mode.is_none() && view.shading.is_none());
    let (object, mesh) = match (inked, view.mode.unwrap_or(Mode::Solid)) {
        (Some(ink), _) => {
            (&Object { material: ink.clone(), ..object.clone() }, object.mesh.edges())
        }
        (None, Mode::Solid | Mode::Edges) => (object, &object.mesh),
        (None, Mode::Wireframe) => (object, object.mesh.edges()),
        (None, Mode::Points) => (object, object.mesh.corners_as_points()),
    };
    let has_faces = mesh.0.topology == Topology::Triangles;
    let mut draw = maker.surface(object, mesh, origin);
    match view.show.unwrap_or(Show::Color) {
        Show::Normals => add(debug_view(draw, 0.5, 0.0, 0.5)),
        Show::Depth => {
            let [back, front] = maker.lens.depths;
            // A scene with no depth of its own is white.
            let slope = (front - back).max(f64::from(DEPTH_SLACK) * 1024.0).recip();
            add(debug_view(draw, 0.0, slope, 1.0 - front * slope));
        }
        Show::Backfaces if has_faces => {
            add(painted(maker, object, FRONT_COLOR, Cull::Back, origin));
            add(painted(maker, object, BACK_COLOR, Cull::Front, origin));
        }
        _ if has_faces && shows_inside(maker, object, &draw) => {
            draw.0.params.flags |= CULL_BACK;
            add(draw);
            add(inside(maker, part, object));
        }
        _ => add(draw),
    }
    if view.mode == Some(Mode::Edges) && has_faces {
        add(maker.ink(object, mesh.edges(), EDGE_COLOR, Origin::Edges));
    }
}

/// Makes a draw's colour the sum of its normal and its z, so weighted, and an offset.
fn debug_view(
    (mut draw, mut appearance): Dressed,
    of_normal: f64,
    of_z: f64,
    offset: f64,
) -> Dressed {
    draw.params.flags &= !BLEND;
    let params = &mut appearance.params;
    params.flags = params.flags & (COLORED | TANGENTS | TWO_SIDED) | DEBUG_VIEW;
    [params.diffuse, params.specular, params.emission] =
        [of_normal, of_z, offset].map(|it| [bounded(it); 3]);
    appearance.maps.retain(|it| [COLOR_ROLE, NORMAL_ROLE].contains(&it.params.role));
    appearance.count_maps();
    (draw, appearance)
}

/// The faces that `cull` leaves, lit, in a colour that is not their own.
fn painted(maker: DrawMaker, object: &Object, color: Color, cull: Cull, origin: Origin) -> Dressed {
    let View { section, shading, shadows, occlusion, .. } = *maker.view;
    let view = View { section, shading, shadows, occlusion, ..View::new().cull(cull) };
    let painted = Object { material: Arc::new(Material::new(color)), ..object.clone() };
    let (draw, mut appearance) =
        DrawMaker { view: &view, ..maker }.surface(&painted, &object.mesh, origin);
    appearance.params.flags = appearance.params.flags & !COLORED | TWO_SIDED;
    (draw, appearance)
}

fn shows_inside(maker: DrawMaker, object: &Object, (draw, appearance): &Dressed) -> bool {
    maker.faces_section()
        && matches!(maker.view.cull, None | Some(Cull::Auto))
        && !has(draw.params.flags, BLEND | CUTOUT)
        && !uses(appearance.params.flags, UNLIT)
        && (maker.may_be_cut(object) || !object.mesh.0.is_solid())
}

/// The back faces of a part that a section has opened. A solid's show only through the cut, so
/// in one flat colour they look like the face of the cut.
fn inside(maker: DrawMaker, part: u32, object: &Object) -> Dressed {
    // A little of its own colour tells one part from the next.
    let (own, cut) =
        (maker.view.kd.unwrap_or(object.material.diffuse).channels(), CUT_COLOR.channels());
    let color: Color = [0, 1, 2].map(|channel| 0.75 * cut[channel] + 0.25 * own[channel]).into();
    if !object.mesh.0.is_solid() {
        return painted(maker, object, color, Cull::Front, Origin::Part(part));
    }
    let (mut draw, appearance) = maker.ink(object, &object.mesh, color, Origin::Cap(part));
    draw.params.flags |= CULL_FRONT;
    // A hair nearer along every ray, to hide the face of a part that touches this one.
    let rows = &mut draw.params.model_view;
    if maker.frame.w_scale == 0.0 {
        rows[2][3] += CAP_LIFT;
    } else {
        rows.as_flattened_mut().iter_mut().for_each(|it| *it *= 1.0 - CAP_LIFT);
    }
    (draw, appearance)
}
