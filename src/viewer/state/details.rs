//! What there is to say of the selected parts: their size, and their materials as the file has them.

use std::sync::Arc;

use foldhash::HashSet;

use super::readings::{Row, primitives};
use crate::scene::{Object, Topology, name_of_role};
use crate::setting::tidy;
use crate::viewer::session::Session;
use crate::{Alpha, Bounds, Color, Material, Materials, Physical, Scene, Show, Texture};

pub(crate) struct Details {
    /// At rest.
    pub bounds: Option<Bounds>,
    pub primitives: String,
    pub materials: Vec<Arc<Material>>,
    /// The one of those that is shown.
    pub chosen: usize,
    has_linear_colors: bool,
    /// The parts, with their numbers.
    objects: Vec<(usize, Object)>,
}

/// The file's scene with all of its materials, whatever the picture shows of them.
fn whole_edition(session: &Session, show: Show) -> Scene {
    let view = session.choice_of_parts().materials(Materials::Physical).show(show);
    session.scene.for_view(&view).unwrap_or_else(|_| session.shown().clone())
}

impl Details {
    pub(super) fn of(session: &Session, parts: &[u32]) -> Self {
        let all = whole_edition(session, Show::Color).objects;
        let numbers = parts.iter().map(|it| *it as usize);
        let objects: Vec<(usize, Object)> =
            numbers.filter_map(|it| Some((it, all.get(it)?.clone()))).collect();
        let (each, mut seen) =
            (|| objects.iter().map(|it| &it.1), HashSet::<*const Material>::default());
        Self {
            bounds: each().filter_map(Object::exact_bounds).reduce(Bounds::union),
            primitives: primitives(each()),
            materials: each()
                .map(|it| it.material.clone())
                .filter(|it| seen.insert(Arc::as_ptr(it)))
                .collect(),
            chosen: 0,
            has_linear_colors: session.scene.contents.has_linear_colors,
            objects,
        }
    }

    pub fn material(&self) -> Option<&Arc<Material>> {
        self.materials.get(self.chosen)
    }

    pub fn has_faces(&self) -> bool {
        self.objects.iter().any(|it| it.1.mesh.0.topology == Topology::Triangles)
    }

    /// Each map of that material, with what it is for.
    pub fn maps(&self) -> Vec<(&'static str, Texture)> {
        let maps = self.material().into_iter().flat_map(|it| it.maps());
        maps.map(|(role, map)| (name_of_role(role), map.clone())).collect()
    }

    /// The selected parts that have that material, with their texture coordinates.
    pub(super) fn objects_with_uvs(&self, session: &Session) -> Vec<Object> {
        let has_it = |it: &&(usize, Object)| {
            self.material().is_some_and(|chosen| Arc::ptr_eq(chosen, &it.1.material))
        };
        let own = || self.objects.iter().filter(has_it);
        if own().any(|it| it.1.mesh.0.has.uvs) {
            return own().map(|it| it.1.clone()).collect();
        }
        // Coordinates that no map needs are read only when they are asked for.
        let all = whole_edition(session, Show::Uv).objects;
        own().filter_map(|it| all.get(it.0)).filter(|it| it.mesh.0.has.uvs).cloned().collect()
    }

    /// The material's numbers. Those that do nothing are left out.
    pub fn rows(&self) -> Vec<Row> {
        let Some(material) = self.material().filter(|it| !it.is_stand_in()) else {
            return Vec::new();
        };
        let print = |value: f32| tidy(value.into(), 1e3).to_string();
        let text =
            |name: &'static str, value: &str| Some(Row { name, value: value.into(), swatch: None });
        let number = |name: &'static str, value: f32, idle: Option<f32>| {
            text(name, &print(value)).filter(|_| Some(value) != idle)
        };
        let color = |name: &'static str, color: Color, idle: Option<Color>| {
            let numbers = if self.has_linear_colors { color.to_linear() } else { color.channels() };
            let row =
                Row { name, value: numbers.map(print).join(", "), swatch: Some(color.to_bytes()) };
            (Some(color) != idle).then_some(row)
        };
        let mut rows: Vec<Option<Row>> = match material.physical.as_deref() {
            Some(it) => {
                let usual = Physical::new(0.0, 0.0);
                vec![
                    color("Base colour", material.diffuse, None),
                    number("Metallic", it.metallic, None),
                    number("Roughness", it.roughness, None),
                    number("Refraction", it.ior, Some(usual.ior)),
                    number("Specular", it.specular, Some(usual.specular)),
                    color("Its colour", it.specular_color, Some(usual.specular_color)),
                    number("Clearcoat", it.clearcoat, Some(0.0)),
                    color("Sheen", it.sheen, Some(Color::BLACK)),
                    number("Anisotropy", it.anisotropy, Some(0.0)),
                    number("Iridescence", it.iridescence, Some(0.0)),
                    number("Transmission", it.transmission, Some(0.0)),
                    number("Thickness", it.thickness, Some(0.0)),
                ]
            }
            None => vec![
                color("Diffuse", material.diffuse, None),
                color("Ambient", material.ambient, Some(material.diffuse)),
                color("Specular", material.specular, None),
                number("Shininess", material.shininess, None),
            ],
        };
        rows.extend([
            color("Emission", material.emission, Some(Color::BLACK)),
            number("Its strength", material.emission_strength, Some(1.0)),
            number("Opacity", material.opacity, Some(1.0)),
            match material.alpha {
                Alpha::Opaque => None,
                Alpha::Cutout(least) => text("Alpha", &format!("cut out below {}", print(least))),
                Alpha::Blend => text("Alpha", "blended"),
            },
            text("Lighting", "none").filter(|_| material.unlit),
        ]);
        rows.into_iter().flatten().collect()
    }
}
