//! Which draws stand for each object of a scene: its faces, edges or points, its cut face, or a
//! view of its normals, its depth or its back faces.

use std::sync::Arc;

use super::draw::{DrawAndMaterial, DrawMaker};
use super::outline::Outliner;
use super::wires::EndMarks;
use super::{Appearance, Draw, Origin, Shot, bounded};
use crate::error::bail;
use crate::limits::MAX_COORDINATE;
use crate::render::constants::*;
use crate::render::features::*;
use crate::scene::{Object, Settings, Style, Topology};
use crate::{Color, Cull, Effect, Material, Mode, Result, Show};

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
    let hidden = maker.view.hide.as_ref().map(|it| it.among(objects)).transpose()?;
    let (hidden, mut end_marks) = (hidden.unwrap_or_default(), EndMarks::default());
    let mut add = |(draw, appearance): DrawAndMaterial| add(draw, appearance);
    for (index, object) in objects.iter().enumerate() {
        if !object.transform.to_cols_array().iter().all(|entry| entry.abs() <= MAX_COORDINATE) {
            bail!("object {index}'s transform must hold numbers within {MAX_COORDINATE:e} of zero");
        }
        if hidden.contains(&(index as u32)) {
            continue;
        }
        add_part(maker, index as u32, object, &mut add);
        outliner.as_mut().and_then(|it| it.outline(object)).into_iter().for_each(&mut add);
        if object.style.plots_ends && maker.view.mode != Some(Mode::Points) {
            end_marks.add(maker, shot.camera, object);
        }
    }
    for marks in end_marks.into_objects() {
        add(as_shown(maker, maker.surface(&marks, &marks.mesh, Origin::Edges)));
    }
    outliner.into_iter().for_each(|it| add(it.silhouettes()));
    // Nothing that the view says of materials or of a section holds for the ground.
    let plain = DrawMaker { view: &Settings::default(), ..maker };
    ground.into_iter().for_each(|it| add(plain.surface(it, &it.mesh, Origin::Grid)));
    Ok(())
}

fn add_part(maker: DrawMaker, part: u32, object: &Object, add: &mut impl FnMut(DrawAndMaterial)) {
    let (view, origin) = (maker.view, Origin::Part(part));
    let inked =
        object.style.wireframe.as_ref().filter(|_| view.mode.is_none() && view.shading.is_none());
    let (object, mesh) = match (inked, view.mode_or_solid()) {
        (Some(ink), _) => {
            (&Object { material: ink.clone(), ..object.clone() }, &maker.wireframe(object))
        }
        (None, Mode::Solid | Mode::Edges) => (object, &object.mesh),
        (None, Mode::Wireframe) => (object, &maker.wireframe(object)),
        (None, Mode::Points) => (object, object.mesh.corners_as_points()),
    };
    let has_faces = mesh.0.topology == Topology::Triangles;
    let mut draw = maker.surface(object, mesh, origin);
    match view.show {
        Show::Backfaces if has_faces => {
            add(painted(maker, object, FRONT_COLOR, Cull::Back, origin));
            add(painted(maker, object, BACK_COLOR, Cull::Front, origin));
        }
        Show::Color if has_faces && shows_inside(maker, object, &draw) => {
            draw.0.params.flags |= CULL_BACK;
            add(draw);
            add(inside(maker, part, object));
        }
        _ => add(as_shown(maker, draw)),
    }
    if view.mode == Some(Mode::Edges) && has_faces {
        add(edges_over(maker, object));
    }
}

fn edges_over(maker: DrawMaker, object: &Object) -> DrawAndMaterial {
    let view = maker.view;
    // A solid hides its own far edges.
    let hides_them = view.cull == Cull::Back && view.section.is_none() && object.mesh.0.is_solid();
    let edges = if hides_them { object.mesh.edges() } else { &maker.wireframe(object) };
    let may_fade = view.fade_edges == Effect::On && view.show == Show::Color;
    let Some(brightness) = may_fade.then(|| maker.edge_brightness(object, edges)).flatten() else {
        return maker.ink(object, edges, EDGE_COLOR, Origin::Edges);
    };
    // Lit as the surface is, so that it keeps its shape even where nothing but edges shows.
    let (draw, mut appearance) = maker.surface(object, edges, Origin::Edges);
    appearance.params.exposure *= brightness;
    appearance.params.flags |= EXPOSED;
    (draw, appearance)
}

/// `draw`, or its normals or its depth if the view shows those.
fn as_shown(maker: DrawMaker, draw: DrawAndMaterial) -> DrawAndMaterial {
    match maker.view.show {
        Show::Normals => debug_view(draw, 0.5, 0.0, 0.5),
        Show::Depth => {
            let [back, front] = maker.lens.depths;
            // A scene with no depth of its own is white.
            let slope = (front - back).max(f64::from(DEPTH_SLACK) * 1024.0).recip();
            debug_view(draw, 0.0, slope, 1.0 - front * slope)
        }
        _ => draw,
    }
}

/// Makes a draw's colour the sum of its normal and its z, so weighted, and an offset.
fn debug_view(
    (mut draw, mut appearance): DrawAndMaterial,
    of_normal: f64,
    of_z: f64,
    offset: f64,
) -> DrawAndMaterial {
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
fn painted(
    maker: DrawMaker,
    object: &Object,
    color: Color,
    cull: Cull,
    origin: Origin,
) -> DrawAndMaterial {
    let Settings { section, shading, shadows, occlusion, .. } = *maker.view;
    let view = Settings { section, shading, shadows, occlusion, cull, ..Settings::default() };
    let painted = Object {
        material: Arc::new(Material::new(color)),
        style: Style::default(),
        ..object.clone()
    };
    let (draw, mut appearance) =
        DrawMaker { view: &view, ..maker }.surface(&painted, &object.mesh, origin);
    appearance.params.flags = appearance.params.flags & !COLORED | TWO_SIDED;
    (draw, appearance)
}

fn shows_inside(maker: DrawMaker, object: &Object, (draw, appearance): &DrawAndMaterial) -> bool {
    maker.faces_section()
        && maker.view.cull == Cull::Auto
        && !has(draw.params.flags, BLEND | CUTOUT)
        && !uses(appearance.params.flags, UNLIT)
        && (maker.may_be_cut(object) || !object.mesh.0.is_solid())
}

/// The back faces of a part that a section has opened. A solid's show only through the cut, so
/// in one flat colour they look like the face of the cut.
fn inside(maker: DrawMaker, part: u32, object: &Object) -> DrawAndMaterial {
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
