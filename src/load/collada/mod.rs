//! Collada 1.4 and 1.5: a scene's hierarchy, meshes, materials and cameras, at rest.

mod material;
mod mesh;
mod xml;

use std::rc::Rc;

use foldhash::HashMap;
use glam::{DMat4, DVec3};

use super::draft::{Draft, Lens, looking_at};
use super::{Source, text};
use crate::error::bail;
use crate::limits::MAX_NESTING;
use crate::{Axis, Error, Result, Scene};
use material::{Binding, writes_linear};
use mesh::Geometry;
use xml::{Document, Element};

struct Reader<'a, 'b> {
    source: &'a mut Source<'b>,
    draft: Draft,
    /// The program that wrote the file.
    tool: String,
    /// By the numbers of their elements, so that an instance reads nothing again.
    geometries: HashMap<usize, Rc<Geometry>>,
    materials: HashMap<usize, Vec<Option<usize>>>,
    matrices: HashMap<usize, DMat4>,
}

pub(super) fn read(source: &mut Source, bytes: Vec<u8>) -> Result<Scene> {
    let text = text::decode(bytes)?;
    let draft = draft_of(source, &text)?;
    drop(text);
    draft.finish(source)?.open(source)
}

fn draft_of(source: &mut Source, text: &str) -> Result<Draft> {
    let document = Document::parse(text)?;
    let Some(root) = document.top().find("COLLADA") else {
        bail!("the file is named like Collada, but has no <COLLADA> element");
    };
    let unit = root.find("asset/unit").and_then(|it| text::number(it.attribute("meter")?.trim()));
    let mut draft = Draft::in_metres(text.len(), unit.map_or(1.0, |it| it.0));
    draft.up = match root.find("asset/up_axis").map(Element::text).as_deref() {
        Some("X_UP") => Axis::X,
        Some("Z_UP") => Axis::Z,
        _ => Axis::Y,
    };
    if root.find("library_animations/animation").is_some() {
        draft.omit("animations");
    }
    let tool = root.find("asset/contributor/authoring_tool");
    let tool = tool.map(Element::text).unwrap_or_default().into();
    let (geometries, materials, matrices) = Default::default();
    let mut reader = Reader { source, draft, tool, geometries, materials, matrices };
    let named =
        root.find("scene/instance_visual_scene").and_then(|it| it.follow("url", "visual_scene"));
    match named.or(root.find("library_visual_scenes/visual_scene")) {
        Some(scene) => reader.add_children(scene)?,
        None => {
            for geometry in root.all("library_geometries").flat_map(|it| it.all("geometry")) {
                reader.add_mesh(
                    Draft::ROOT,
                    &geometry.label(),
                    geometry,
                    geometry,
                    DMat4::IDENTITY,
                )?;
            }
        }
    }
    Ok(reader.draft)
}

fn matrix_of(node: Element) -> Result<DMat4> {
    let is_step =
        |it: &Element| ["matrix", "translate", "rotate", "scale", "lookat"].contains(&it.name());
    node.children()
        .filter(is_step)
        .try_fold(DMat4::IDENTITY, |matrix, it| Ok(matrix * step_of(it)?))
}

fn step_of(step: Element) -> Result<DMat4> {
    let numbers = step.numbers()?.0;
    let vector = |at: usize| DVec3::from_slice(&numbers[at..]);
    Ok(match (step.name(), numbers.len()) {
        ("matrix" | "bind_shape_matrix", 16) => DMat4::from_cols_slice(&numbers).transpose(),
        ("translate", 3) => DMat4::from_translation(vector(0)),
        ("scale", 3) => DMat4::from_scale(vector(0)),
        ("rotate", 4) => vector(0)
            .try_normalize()
            .map_or(DMat4::IDENTITY, |it| DMat4::from_axis_angle(it, numbers[3].to_radians())),
        ("lookat", 9) => looking_at(vector(0), vector(3), vector(6)),
        (name, count) => {
            return Err(step.locate(Error::new(format!("a <{name}> cannot have {count} numbers"))));
        }
    })
}

impl Reader<'_, '_> {
    fn add_children(&mut self, scene: Element) -> Result<()> {
        // Each element with the node and the name of its parent, and how many instances it lies in.
        let mut pending: Vec<(Element, usize, Element, usize)> =
            scene.children().rev().map(|it| (it, Draft::ROOT, scene, 0)).collect();
        while let Some((element, parent, owner, depth)) = pending.pop() {
            self.draft.spend(1)?;
            let kind = element.name().strip_prefix("instance_");
            let Some(target) = kind.map_or(Some(element), |kind| element.follow("url", kind))
            else {
                let url = element.attribute("url").unwrap_or_default();
                self.source
                    .warn(Error::new(format!("{} was not found in the file", text::quoted(&url))));
                continue;
            };
            match target.name() {
                "node" if depth > MAX_NESTING => {
                    bail!("the node `{}` is an instance of itself", target.label())
                }
                "node" => {
                    let matrix = self
                        .matrices
                        .get(&target.number)
                        .copied()
                        .map_or_else(|| matrix_of(target), Ok)?;
                    self.matrices.insert(target.number, matrix);
                    let node =
                        self.draft.add_node(parent, "", matrix).map_err(|it| target.locate(it))?;
                    let depth = depth + usize::from(kind.is_some());
                    pending.extend(target.children().rev().map(|it| (it, node, target, depth)));
                }
                "geometry" => {
                    self.add_mesh(parent, &owner.label(), element, target, DMat4::IDENTITY)?
                }
                "controller" => self.add_controlled(parent, &owner.label(), element, target)?,
                "camera" => self.add_camera(parent, &owner.label(), target)?,
                "light" => self.draft.omit("lights"),
                "skew" => self.draft.omit("skews"),
                _ => {}
            }
        }
        Ok(())
    }

    /// A skinned or morphed mesh, in the shape that it was bound in.
    fn add_controlled(
        &mut self,
        parent: usize,
        name: &str,
        instance: Element,
        controller: Element,
    ) -> Result<()> {
        self.draft.omit("skins and morphs");
        let (skin, morph) = (controller.find("skin"), controller.find("morph"));
        let matrix = skin.and_then(|it| it.find("bind_shape_matrix")).map(step_of).transpose()?;
        let inner = skin.and_then(|it| it.follow("source", "controller")?.find("morph"));
        let Some(geometry) =
            inner.or(skin).or(morph).and_then(|it| it.follow("source", "geometry"))
        else {
            return Err(controller.locate(Error::new("a controller's geometry was not found")));
        };
        self.add_mesh(parent, name, instance, geometry, matrix.unwrap_or_default())
    }

    fn add_mesh(
        &mut self,
        parent: usize,
        name: &str,
        instance: Element,
        element: Element,
        matrix: DMat4,
    ) -> Result<()> {
        let Some(mesh) = element.find("mesh") else {
            self.draft.omit("splines and boundary representations");
            return Ok(());
        };
        if !self.geometries.contains_key(&mesh.number) {
            let geometry =
                mesh::read(self.source, &mut self.draft, mesh, writes_linear(&self.tool));
            let geometry = geometry
                .map_err(|it| mesh.locate(it.within(format!("geometry `{}`", element.label()))))?;
            self.geometries.insert(mesh.number, Rc::new(geometry));
        }
        let (geometry, draft) = (self.geometries[&mesh.number].clone(), &mut self.draft);
        let materials = self.materials.entry(instance.number).or_insert_with(|| {
            let bound = instance
                .find("bind_material/technique_common")
                .into_iter()
                .flat_map(Element::children);
            let bound: HashMap<_, Element> =
                bound.filter_map(|it| Some((it.attribute("symbol")?, it))).collect();
            let slots = geometry.slots.iter().map(|(symbol, uv_sets)| {
                let only = || bound.values().next().filter(|_| bound.len() == 1);
                let instance = *bound.get(symbol.as_str()).or_else(only)?;
                let surface =
                    Binding { instance, uv_sets, tool: &self.tool }.surface(self.source, draft)?;
                Some(draft.add_material(&surface))
            });
            slots.collect()
        });
        let node = draft.add_node(parent, name, matrix)?;
        draft.place(node, geometry.number, |slot| materials[slot])
    }

    fn add_camera(&mut self, parent: usize, name: &str, camera: Element) -> Result<()> {
        let Some(optics) =
            camera.find("optics/technique_common").and_then(|it| it.children().next())
        else {
            return Ok(());
        };
        let number = |name: &str| optics.find(name)?.numbers().ok()?.0.first().copied();
        let is_parallel = optics.name() == "orthographic";
        let [across, up] = match is_parallel {
            true => ["xmag", "ymag"].map(|it| Some(number(it)? * self.draft.unit())),
            false => ["xfov", "yfov"].map(|it| Some(libm::tan(number(it)?.to_radians() / 2.0))),
        };
        let aspect = across.zip(up).map(|it| it.0 / it.1).or(number("aspect_ratio")).unwrap_or(1.0);
        let half = up.or(across.map(|it| it / aspect)).unwrap_or(0.5);
        let node = self.draft.add_node(parent, name, DMat4::IDENTITY)?;
        self.draft.set_camera(
            node,
            if is_parallel { Lens::Parallel(half) } else { Lens::Perspective(half) },
            aspect,
        );
        Ok(())
    }
}
