//! Which draws stand for each object of a scene: its faces, edges or points, its cut face, or a
//! view of its normals, its depth or its back faces.

use std::sync::Arc;

use samepix_stages::constants::*;
use samepix_stages::features::*;
use samepix_stages::frame::Origin;

use super::draw::{DrawAndMaterial, DrawMaker};
use super::{Lens, bounded};
use crate::scene::{Object, Settings, Style, Topology};
use crate::{Alpha, Color, Cull, Effect, Material, Mesh, Mode, Physical, Show};

const EDGE_COLOR: Color = Color::new(0.07, 0.08, 0.1);
const CUT_COLOR: Color = Color::new(0.85, 0.33, 0.2);
const FRONT_COLOR: Color = Color::new(0.72, 0.76, 0.82);
const BACK_COLOR: Color = Color::new(0.95, 0.2, 0.16);

/// Whether the draws of `object` are the same wherever it and the camera are, but for their places.
pub(super) fn is_rigid(view: &Settings, object: &Object) -> bool {
    let has_edges = matches!(view.mode, Some(Mode::Wireframe | Mode::Edges))
        || object.style.wireframe.is_some();
    let picks_edges = has_edges && matches!(view.cull, Cull::Back | Cull::Front);
    let fades_edges = view.mode == Some(Mode::Edges) && view.fade_edges == Effect::On;
    // A volume's thickness is in eye units.
    let is_glass = object.material.physical.as_ref().is_some_and(|it| it.transmission > 0.0);
    !(view.section.is_some() || view.show == Show::Depth || picks_edges || fades_edges || is_glass)
}

/// `painted` is `object`, or what the view has made of it. Its faces may be cut into pieces.
pub(super) fn add_part(
    maker: DrawMaker,
    part: u32,
    object: &Object,
    painted: &Object,
    add: &mut impl FnMut(DrawAndMaterial),
) {
    let (view, origin) = (maker.view, Origin::Part(part));
    let inked =
        object.style.wireframe.as_ref().filter(|_| view.mode.is_none() && view.shading.is_none());
    let material = inked.unwrap_or(&painted.material).clone();
    let object = &Object { material, ..object.clone() };
    let mesh = match (inked, view.mode_or_solid()) {
        (Some(_), _) => &maker.wireframe(object),
        (None, Mode::Solid | Mode::Edges) => &painted.mesh,
        (None, Mode::Wireframe) => &maker.wireframe(painted),
        (None, Mode::Points) => painted.mesh.corners_as_points(),
    };
    let has_faces = mesh.0.topology == Topology::Triangles;
    let mut draw = maker.surface(object, mesh, origin);
    match view.show {
        Show::Backfaces if has_faces => {
            add(tinted(maker, object, FRONT_COLOR, Cull::Back, origin));
            add(tinted(maker, object, BACK_COLOR, Cull::Front, origin));
        }
        _ if has_faces && !view.is_debug_view() && shows_inside(maker, object, &draw) => {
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
    let may_fade =
        view.fade_edges == Effect::On && (view.show == Show::Color || view.show.is_of_clouds());
    let Some(brightness) = may_fade.then(|| maker.edge_brightness(object, edges)).flatten() else {
        return maker.ink(edges, EDGE_COLOR, Origin::Edges);
    };
    // Lit as the surface is, so that it keeps its shape even where nothing but edges shows.
    let (draw, mut appearance) = maker.surface(object, edges, Origin::Edges);
    appearance.params.exposure *= brightness;
    appearance.params.flags |= EXPOSED;
    (draw, appearance)
}

/// `draw`, or its normals or its depth if the view shows those.
pub(super) fn as_shown(maker: DrawMaker, draw: DrawAndMaterial) -> DrawAndMaterial {
    match maker.view.show {
        Show::Normals => debug_view(draw, 0.5, 0.0, 0.5),
        Show::Depth => {
            let [slope, offset] = depth_ramp(maker.lens);
            debug_view(draw, 0.0, slope, offset)
        }
        _ => draw,
    }
}

/// The grey of a depth is its z times the first, plus the second.
pub(super) fn depth_ramp(lens: &Lens) -> [f64; 2] {
    let [back, front] = lens.depths;
    // A scene with no depth of its own is white.
    let slope = (front - back).max(f64::from(DEPTH_SLACK) * 1024.0).recip();
    [slope, 1.0 - front * slope]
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
fn tinted(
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
    let color = cut_color(maker.view, object);
    if !object.mesh.0.is_solid() {
        return tinted(maker, object, color, Cull::Front, Origin::Part(part));
    }
    let (mut draw, appearance) = maker.ink(&object.mesh, color, Origin::Inside(part));
    draw.params.flags |= CULL_FRONT;
    (draw, appearance)
}

fn cut_color(view: &Settings, object: &Object) -> Color {
    let own = view.kd.unwrap_or(object.material.diffuse).channels();
    match view.show {
        Show::Parts => own.map(|it| 0.8 * it).into(),
        // Orange would be read as one of the legend's colours.
        _ if view.show.repaints() => FRONT_COLOR.channels().map(|it| 0.7 * it).into(),
        // A little of its own colour tells one part from the next.
        _ => [0, 1, 2].map(|it| 0.75 * CUT_COLOR.channels()[it] + 0.25 * own[it]).into(),
    }
}

/// The face that a section leaves on a part, which is as translucent as the part.
pub(super) fn cap(maker: DrawMaker, part: u32, object: &Object, faces: &Mesh) -> DrawAndMaterial {
    let Material { opacity, alpha, .. } = *object.material;
    let plain = Material { specular: Color::BLACK, ..Material::new(cut_color(maker.view, object)) };
    let material = if alpha == Alpha::Blend { Material { opacity, alpha, ..plain } } else { plain };
    let material = match maker.view.is_physical() {
        true => Material { physical: Some(Physical::new(0.0, 0.9).into()), ..material },
        false => material,
    };
    let view = Settings { ka: None, kd: None, cull: Cull::Back, ..maker.view.clone() };
    let (maker, object) = (
        DrawMaker { view: &view, ..maker },
        Object::new(faces.clone(), material.into(), object.transform),
    );
    as_shown(maker, maker.surface(&object, faces, Origin::Cap(part)))
}
