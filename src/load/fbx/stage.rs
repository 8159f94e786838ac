//! Puts the models of an FBX file into a draft, with their meshes and cameras.

use std::rc::Rc;

use foldhash::HashMap;
use glam::{DMat4, DVec3};

use super::camera;
use super::geometry::{self, Geometry};
use super::hierarchy::{Model, Scales, geometric_matrix};
use super::material::Materials;
use super::objects::{Object, Objects};
use crate::Result;
use crate::load::Source;
use crate::load::draft::{Draft, looking_at};

/// What takes need to know of the draft.
pub(super) struct Stage<'a, 'b> {
    pub objects: &'b Objects<'a>,
    pub models: Vec<Model<'a, 'b>>,
    /// Of each model.
    pub nodes: Vec<usize>,
    /// The nodes that a model's `Visibility` shows and hides.
    pub switches: Vec<(&'b Object<'a>, usize)>,
    pub meshes: Vec<(usize, Rc<Geometry>)>,
}

struct Builder<'a, 'b, 'c, 'd> {
    stage: Stage<'a, 'b>,
    source: &'c mut Source<'d>,
    draft: &'c mut Draft,
    materials: Materials<'a, 'b>,
    /// Each model's node and its matrix in the file's space, by the number of its object.
    places: HashMap<usize, (usize, DMat4)>,
    geometries: HashMap<usize, Rc<Geometry>>,
}

pub(super) fn build<'a, 'b>(
    source: &mut Source,
    draft: &mut Draft,
    objects: &'b Objects<'a>,
    models: Vec<Model<'a, 'b>>,
) -> Result<Stage<'a, 'b>> {
    let (nodes, switches, meshes, places, geometries) = Default::default();
    let stage = Stage { objects, models, nodes, switches, meshes };
    let mut builder =
        Builder { stage, source, draft, materials: Materials::new(objects), places, geometries };
    builder.add_nodes()?;
    for at in 0..builder.stage.models.len() {
        builder.source.progress.set(at, builder.stage.models.len())?;
        let object = builder.stage.models[at].object;
        builder.fill(object).map_err(|error| error.within(format!("model `{}`", object.name)))?;
    }
    Ok(builder.stage)
}

impl<'a, 'b> Builder<'a, 'b, '_, '_> {
    fn add_nodes(&mut self) -> Result<()> {
        let (Stage { models, nodes, .. }, mut known) =
            (&mut self.stage, Vec::<(Scales, DMat4, bool)>::new());
        for model in &*models {
            let (scales, world, has_child) = match model.parent {
                Some(parent) => (
                    known[parent].0,
                    known[parent].1,
                    std::mem::replace(&mut known[parent].2, true),
                ),
                None => (Scales::NONE, DMat4::IDENTITY, false),
            };
            let (matrix, parent) = (
                model.matrix(model.rest, scales),
                model.parent.map_or(Draft::ROOT, |it| nodes[it]),
            );
            let node = *nodes.push_mut(self.draft.add_node(parent, &model.object.name, matrix)?);
            known.push((model.scales(model.rest[2], scales), world * matrix, false));
            self.places.insert(model.object.number, (node, world * matrix));
            if has_child && model.parent.is_some_and(|it| models[it].object.kind == b"LodGroup") {
                self.draft.hide(node);
                self.draft.omit("coarser levels of detail");
            }
        }
        Ok(())
    }

    fn fill(&mut self, model: &'b Object<'a>) -> Result<()> {
        let (objects, node) = (self.stage.objects, self.places[&model.number].0);
        let attribute = objects.sources(model, "NodeAttribute").next().unwrap_or(model);
        let holder =
            objects.sources(model, "Geometry").find(|it| it.kind != b"Shape").unwrap_or(model);
        let has = |name: &str| holder.record.child(name).is_some();
        match model.kind {
            _ if has("PolygonVertexIndex") || has("PointsIndex") => {
                return self.add_mesh(model, holder);
            }
            // Old files list the views of MotionBuilder's own window.
            b"Camera" if !model.name.starts_with("Producer ") => {
                self.add_camera(model, attribute)?
            }
            b"Light" => self.draft.omit("lights"),
            b"Null" => self.add_switch(model, node),
            kind if kind.starts_with(b"Nurb")
                || [&b"TrimNurbsSurface"[..], b"Patch"].contains(&kind) =>
            {
                self.draft.omit("NURBS")
            }
            _ => {}
        }
        Ok(())
    }

    fn add_switch(&mut self, model: &'b Object<'a>, node: usize) {
        self.stage.switches.push((model, node));
        if model.number("Visibility").is_some_and(|it| it <= 0.0) {
            self.draft.hide(node);
            self.draft.omit("hidden objects");
        }
    }

    fn add_camera(&mut self, model: &Object<'a>, camera: &Object<'a>) -> Result<()> {
        let (node, world) = self.places[&model.number];
        let target = self.stage.objects.links(model).find(|it| it.1 == b"LookAtProperty");
        let target = target.and_then(|it| self.places.get(&it.0.number));
        // It looks along its x axis, unless it has a target.
        let aimed = target.map(|(_, target)| {
            let up = camera.vector("UpVector").unwrap_or(world.y_axis.truncate());
            world.inverse() * looking_at(world.w_axis.truncate(), target.w_axis.truncate(), up)
        });
        let matrix =
            aimed.filter(DMat4::is_finite).unwrap_or(looking_at(DVec3::ZERO, DVec3::X, DVec3::Y));
        let (node, (lens, aspect)) = (
            self.draft.add_node(node, &model.name, matrix)?,
            camera::lens(camera, self.draft.unit()),
        );
        self.draft.set_camera(node, lens, aspect);
        if ["FilmOffsetX", "FilmOffsetY"]
            .iter()
            .any(|it| camera.number(it).is_some_and(|it| it != 0.0))
        {
            self.draft.omit("lens shifts");
        }
        Ok(())
    }

    fn add_mesh(&mut self, model: &'b Object<'a>, holder: &Object<'a>) -> Result<()> {
        let objects = self.stage.objects;
        if !self.geometries.contains_key(&holder.number) {
            let geometry = geometry::read(self.source, self.draft, objects, holder)?;
            self.geometries.insert(holder.number, Rc::new(geometry));
        }
        let (geometry, own) =
            (self.geometries[&holder.number].clone(), self.places[&model.number].0);
        // A node of its own, since the model's children share neither that matrix nor its visibility.
        let to_model = geometric_matrix(model);
        let node = self.draft.add_node(own, &model.name, to_model)?;
        self.add_switch(model, node);
        let [materials, textures] =
            ["Material", "Texture"].map(|it| objects.sources(model, it).collect::<Vec<_>>());
        self.draft.spend(geometry.slots.len() + geometry.channels.len())?;
        let slots = geometry.slots.iter().map(|&[material, texture]| {
            let material = materials.get(material as usize).or(materials.first()).copied();
            let texture = textures.get(texture as usize).copied();
            material.or(texture)?;
            let surface = self.materials.surface(
                (self.source, self.draft),
                material,
                texture,
                &geometry.uv_names,
            );
            Some(self.draft.add_material(&surface))
        });
        let slots: Vec<Option<usize>> = slots.collect();
        self.draft.place(node, geometry.number, |slot| slots[slot])?;
        if !geometry.joints.is_empty() {
            let joints = geometry
                .joints
                .iter()
                .map(|(bone, to_bone)| (self.places[bone].0, *to_bone * to_model));
            self.draft
                .set_skin(node, &joints.chain([(node, DMat4::IDENTITY)]).collect::<Vec<_>>())?;
        }
        self.draft.set_weights(
            node,
            geometry.channels.iter().flat_map(|it| it.weights(it.percent)).collect(),
        );
        objects
            .deformers(holder, "VertexCacheDeformer")
            .for_each(|_| self.draft.omit("caches of vertices"));
        self.stage.meshes.push((node, geometry));
        Ok(())
    }
}
