//! The views that give parts other colours, such as by their roughness or their defects.
//!
//! Each only makes other meshes and materials, which every renderer draws as it does any.

mod channels;
mod checker;
mod deviation;
mod facets;
pub(crate) mod font;
mod legend;
mod printing;

use std::sync::Arc;

use foldhash::HashMap;
use glam::DVec3;

use super::{Axis, Bounds, Material, Object, Parts, Scene, Settings, Show, Topology};
use crate::{Color, ColorModel, Result, memory};
pub(crate) use deviation::Shapes;
pub(crate) use legend::{Legend, Mark, Ramp};

/// The colour of what a view has nothing to say about.
const NEUTRAL: [u8; 3] = [214, 216, 220];

/// How a scene's parts look in one such view.
#[derive(Default)]
pub(crate) struct Painting {
    /// One for each part, whose mesh is stored in the same frame.
    pub objects: Vec<Object>,
    /// Lines that are drawn beside the parts, each in one colour.
    pub lines: Vec<Object>,
    pub legend: Option<Legend>,
    pub marks: Vec<Mark>,
}

/// All of a view that a painting follows from.
#[derive(PartialEq)]
pub(super) struct Subject(Show, Axis, Option<[f64; 2]>, f64, Option<Parts>, Option<Bounds>);

fn color_of(bytes: [u8; 3]) -> Color {
    bytes.map(|it| f32::from(it) / 255.0).into()
}

fn matte(color: Color) -> Material {
    Material { specular: Color::BLACK, ignores_colors: true, ..Material::new(color) }
}

/// `objects` with what `change` makes of each material, which is asked once for each.
fn with_materials(objects: &[Object], change: impl Fn(&Material) -> Material) -> Vec<Object> {
    let mut known: HashMap<*const Material, Arc<Material>> = HashMap::default();
    let changed = |object: &Object| {
        let material = known
            .entry(Arc::as_ptr(&object.material))
            .or_insert_with(|| change(&object.material).into());
        Object { material: material.clone(), ..object.clone() }
    };
    objects.iter().map(changed).collect()
}

impl Scene {
    /// Of `objects`, which are its own at some moment. `None` if `view` shows their own materials.
    pub(crate) fn painting(
        &self,
        objects: &[Object],
        view: &Settings,
    ) -> Result<Option<Arc<Painting>>> {
        let has_faces = || objects.iter().any(|it| it.mesh.0.topology == Topology::Triangles);
        if !view.show.repaints() || (view.show.is_of_solids() && !has_faces()) {
            return Ok(None);
        }
        let framing = self.framing(view);
        let subject = Subject(
            view.show,
            view.up,
            view.range,
            view.overhang_angle,
            view.hide.clone(),
            framing,
        );
        let make = |_: &Subject| {
            let plain = |objects: Vec<Object>| Ok(Painting { objects, ..Painting::default() });
            let painting = match view.show {
                Show::Uv => plain(checker::checkered(objects)?),
                Show::Parts => plain(by_part(objects)),
                Show::Height => by_height(objects, view, framing),
                Show::Defects => printing::defects(&view.without_hidden(objects)?),
                Show::Overhang => printing::overhang(&view.without_hidden(objects)?, view),
                Show::Thickness => printing::thickness(&view.without_hidden(objects)?, view),
                channel => plain(with_materials(objects, |it| channels::shown(it, channel))),
            };
            painting.map(Arc::new)
        };
        self.known.painting.get_or_make(objects, subject, make).map(Some)
    }
}

/// Steps of the golden angle keep each hue far from the last few.
fn by_part(objects: &[Object]) -> Vec<Object> {
    let painted = objects.iter().enumerate().map(|(part, object)| {
        let (hue, turn) = ((part as f64 * 137.507_764 + 210.0) % 360.0, part % 3);
        let color = Color::from_model(
            ColorModel::Hsv,
            &[hue, [0.6, 0.72, 0.45][turn], [0.95, 0.85, 1.0][turn]],
        );
        Object { material: matte(color.unwrap_or(Color::WHITE)).into(), ..object.clone() }
    });
    painted.collect()
}

/// A face or a line takes the ramp as a texture, so that it runs through all its colours between two corners.
fn by_height(objects: &[Object], view: &Settings, framing: Option<Bounds>) -> Result<Painting> {
    memory::ensure(objects.iter().map(|it| 64 * it.mesh.0.vertices.len() as u64).sum())?;
    let up = view.up.front_view().y_axis;
    let fitted = framing.map_or([0.0, 1.0], |it| [it.min, it.max].map(|it| it.dot(up.abs())));
    let ramp = Ramp::new(Ramp::RISING, view.range.unwrap_or(fitted));
    let ramp = if up.element_sum() < 0.0 { ramp.reversed() } else { ramp };
    let of_points = Arc::new(facets::material());
    let of_others = Arc::new(Material { texture: Some(ramp.texture()?), ..matte(Color::WHITE) });
    let painted = objects.iter().map(|object| {
        let heights = object.world_positions().map(|it: DVec3| it.dot(up.abs()));
        let (mesh, material) = match object.mesh.0.topology {
            Topology::Points => {
                (object.mesh.with_colors(heights.map(|it| ramp.rgba(it)).collect()), &of_points)
            }
            _ => (object.mesh.with_uvs(heights.map(|it| ramp.uv(it)).collect()), &of_others),
        };
        Object { mesh, material: material.clone(), ..object.clone() }
    });
    Ok(Painting {
        objects: painted.collect(),
        legend: Some(Legend::of_ramp("height", ramp)),
        ..Painting::default()
    })
}
