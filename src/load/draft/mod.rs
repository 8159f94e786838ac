//! A glTF document in the making. FBX, USD, Collada, STEP and 3DS are read into one, and so get
//! glTF's hierarchy, instances, skins, animations, cameras, materials and editions.
//!
//! It stays in memory and is never JSON, so it keeps doubles, polygons' edges and smoothing groups.

mod arrays;
mod motion;
mod polygons;
mod surface;

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashMap;
use glam::{DMat4, DVec3};
use serde_json::{Value, json};

use super::Source;
use super::gltf::schema::{self, DOUBLE, Preamble, Primitive};
use super::gltf::{self, File, budget};
use super::text::shortened;
use crate::error::bail;
use crate::limits::{MAX_NODES, MAX_OBJECTS};
use crate::scene::Unit;
use crate::scene::edition::Edition;
use crate::{Axis, Error, Result, Scene, View};
use arrays::Arrays;
pub(super) use motion::{Clip, moments};
pub(super) use polygons::{Layer, Morph, Polygons};
use surface::Materials;
pub(super) use surface::{Map, Picture, Surface};

pub(super) struct Draft {
    arrays: Arrays,
    materials: Materials,
    /// For each geometry, its primitives with their materials' slots.
    geometries: Vec<Vec<(usize, Primitive)>>,
    /// And the names of its morphs.
    morphs: Vec<Vec<String>>,
    /// By their geometry and the material of each of its primitives.
    meshes: HashMap<(usize, Vec<Option<usize>>), usize>,
    objects: usize,
    cameras: Vec<Value>,
    omissions: BTreeSet<String>,
    pub up: Axis,
    /// That of the finished scene.
    pub final_unit: Option<Unit>,
    /// Whether its format writes colours as linear light.
    pub has_linear_colors: bool,
}

/// What a camera sees. It looks along its node's -z, with y up.
#[derive(Clone, Copy)]
pub(super) enum Lens {
    /// The tangent of half its vertical field.
    Perspective(f64),
    /// Half the height that it shows, in the scene's final units.
    Parallel(f64),
}

/// A finished draft.
#[derive(Clone)]
pub(super) struct Model {
    file: Arc<File>,
    up: Axis,
    unit: Option<Unit>,
}

impl Draft {
    /// The node that all others descend from.
    pub const ROOT: usize = 0;

    /// For a file of so many `bytes`. `to_world` brings it to the scene's units.
    pub fn new(bytes: usize, to_world: DMat4) -> Self {
        let mut arrays = Arrays::new(bytes);
        let root = schema::Node { matrix: Some(to_world.to_cols_array()), ..Default::default() };
        arrays.data.document.nodes.push(root);
        let (materials, geometries, meshes, cameras, omissions) = Default::default();
        Self {
            arrays,
            materials,
            geometries,
            morphs: Vec::new(),
            meshes,
            objects: 0,
            cameras,
            omissions,
            up: Axis::Y,
            final_unit: Some(Unit::Metre),
            has_linear_colors: false,
        }
    }

    /// Likewise, where a unit of the file has so many metres.
    pub fn in_metres(bytes: usize, unit: f64) -> Self {
        let unit = if unit.is_finite() && unit > 0.0 { unit } else { 1.0 };
        Self::new(bytes, DMat4::from_scale(DVec3::splat(unit)))
    }

    /// The length in the scene of one of the file's units.
    pub fn unit(&self) -> f64 {
        let root = self.arrays.data.document.nodes[Self::ROOT].matrix;
        root.map_or(1.0, |it| DVec3::from_slice(&it).length())
    }

    /// Lets it grow for so many more bytes of the files that its own names.
    pub fn allow(&mut self, bytes: usize) {
        self.arrays.file_bytes += bytes;
    }

    /// Notes something that the file holds and the picture will lack, such as "lights".
    pub fn omit(&mut self, what: impl Into<String>) {
        self.omissions.insert(what.into());
    }

    fn node(&mut self, node: usize) -> &mut schema::Node {
        &mut self.arrays.data.document.nodes[node]
    }

    /// Fails unless so many more nodes may be added.
    pub fn check_room(&self, nodes: usize) -> Result<()> {
        if self.arrays.data.document.nodes.len().saturating_add(nodes) > MAX_NODES {
            bail!(Limit, "its instances make too many nodes, and the limit is {MAX_NODES}");
        }
        Ok(())
    }

    pub fn add_node(&mut self, parent: usize, name: &str, matrix: DMat4) -> Result<usize> {
        self.check_room(1)?;
        let name = shortened(name);
        if !matrix.is_finite() {
            bail!("the transform of `{name}` is not made of finite numbers");
        }
        let nodes = &mut self.arrays.data.document.nodes;
        let (node, name) = (nodes.len(), (!name.is_empty()).then(|| name.into()));
        nodes[parent].children.push(node);
        nodes.push(schema::Node {
            name,
            matrix: Some(matrix.to_cols_array()),
            ..Default::default()
        });
        Ok(node)
    }

    /// Hides a node and its descendants, unless an animation shows them.
    pub fn hide(&mut self, node: usize) {
        self.node(node).is_hidden = true;
    }

    /// Returns the number by which it can be placed, as often as need be.
    pub fn add_geometry(&mut self, source: &mut Source, parts: &[Polygons]) -> Result<usize> {
        source.progress.heed_cancel()?;
        let mut primitives: Vec<(usize, Primitive)> = Vec::new();
        for polygons in parts {
            primitives.append(&mut polygons.primitives(&mut self.arrays)?);
        }
        self.geometries.push(primitives);
        let morphs = parts.iter().take(1).flat_map(|it| &it.morphs);
        self.morphs.push(morphs.map(|it| it.name.clone()).collect());
        Ok(self.geometries.len() - 1)
    }

    /// The materials' slots that a geometry uses.
    pub fn slots(&self, geometry: usize) -> Vec<usize> {
        self.geometries[geometry].iter().map(|it| it.0).collect()
    }

    /// Equal surfaces get the same number.
    pub fn add_material(&mut self, surface: &Surface) -> usize {
        self.materials.add(surface)
    }

    /// The image that the first of some `names` leads to. If none does, there is a warning.
    pub fn find_picture(&mut self, source: &mut Source, names: &[&str]) -> Option<Picture> {
        self.materials.find(source, names)
    }

    /// An image that the reader knows by `id`, and is asked to `read` only once. If that fails, there is a warning.
    pub fn add_picture(
        &mut self,
        source: &mut Source,
        id: usize,
        name: &str,
        read: impl FnOnce() -> Result<Vec<u8>>,
    ) -> Option<Picture> {
        self.materials.embed(id, name, || read().map_err(|cause| source.warn(cause)).ok())
    }

    /// Gives a node that has none a geometry, with a material for each slot.
    pub fn place(
        &mut self,
        node: usize,
        geometry: usize,
        material: impl Fn(usize) -> Option<usize>,
    ) -> Result<()> {
        let primitives = &self.geometries[geometry];
        self.objects += primitives.len();
        if self.objects as u64 > MAX_OBJECTS {
            bail!(Limit, "the file places too many meshes, and the limit is {MAX_OBJECTS}");
        }
        let chosen: Vec<Option<usize>> = primitives.iter().map(|it| material(it.0)).collect();
        let meshes = &mut self.arrays.data.document.meshes;
        let mesh = *self.meshes.entry((geometry, chosen)).or_insert_with_key(|(_, chosen)| {
            let primitives = primitives.iter().zip(chosen).map(|((_, primitive), &material)| {
                let mut primitive = Primitive { material, ..primitive.clone() };
                if material.is_some_and(|it| !self.materials.shows_vertex_colors(it)) {
                    primitive.attributes.remove("COLOR_0");
                }
                primitive
            });
            let names = &self.morphs[geometry];
            let extras =
                if names.is_empty() { Value::Null } else { json!({ "targetNames": names }) };
            meshes.push(schema::Mesh {
                primitives: primitives.collect(),
                extras,
                ..Default::default()
            });
            meshes.len() - 1
        });
        self.node(node).mesh = Some(mesh);
        Ok(())
    }

    /// How far each morph of a node's geometry is applied at rest.
    pub fn set_weights(&mut self, node: usize, weights: Vec<f64>) {
        self.node(node).weights = Some(weights);
    }

    /// Each joint is a node, and the matrix from the geometry to that.
    pub fn set_skin(&mut self, node: usize, joints: &[(usize, DMat4)]) -> Result<()> {
        let matrices = joints.iter().map(|it| it.1.to_cols_array());
        let inverse_bind_matrices = Some(self.arrays.add(DOUBLE, matrices)?);
        let skins = &mut self.arrays.data.document.skins;
        let joints = joints.iter().map(|it| it.0).collect();
        skins.push(schema::Skin { joints, inverse_bind_matrices });
        let skin = skins.len() - 1;
        self.node(node).skin = Some(skin);
        Ok(())
    }

    /// `aspect` is its picture's width over its height. Its near and far planes are fitted to the scene.
    pub fn set_camera(&mut self, node: usize, lens: Lens, aspect: f64) {
        self.node(node).camera = self.cameras.len().into();
        self.cameras.push(match lens {
            Lens::Perspective(tangent) => json!({
                "type": "perspective",
                "perspective": { "yfov": 2.0 * libm::atan(tangent), "aspectRatio": aspect },
            }),
            Lens::Parallel(half) => json!({
                "type": "orthographic",
                "orthographic": { "ymag": half, "xmag": half * aspect },
            }),
        });
    }

    pub fn finish(self, source: &mut Source) -> Result<Model> {
        if !self.omissions.is_empty() {
            let list: Vec<String> = self.omissions.into_iter().take(20).collect();
            source.warn(Error::new(format!("samepix does not draw its {}", list.join(", "))));
        }
        let mut data = self.arrays.data;
        budget::check(&data.document, data.buffer_bytes)?;
        let (materials, images) = self.materials.finish(&mut data.document)?;
        let preamble = Preamble { materials, cameras: self.cameras.into(), ..Preamble::default() };
        Ok(Model {
            file: Arc::new(File {
                preamble,
                data,
                images,
                is_draft: true,
                has_linear_colors: self.has_linear_colors,
            }),
            up: self.up,
            unit: self.final_unit,
        })
    }
}

impl Model {
    pub fn open(&self, source: &mut Source) -> Result<Scene> {
        let scene = gltf::open(source, self.file.clone())?;
        Ok(Scene { view: View::new().up(self.up), unit: self.unit, ..scene })
    }

    pub fn edition(&self, source: &mut Source, edition: Edition) -> Result<Scene> {
        gltf::build(source, &self.file, edition)
    }
}

/// The place of a camera at `eye` that looks at `target`.
pub(super) fn looking_at(eye: DVec3, target: DVec3, up: DVec3) -> DMat4 {
    let backward = (eye - target).normalize_or(DVec3::Z);
    let right = up.cross(backward).normalize_or(backward.any_orthonormal_vector());
    let [x, y, z] = [right, backward.cross(right), backward].map(|it| it.extend(0.0));
    DMat4::from_cols(x, y, z, eye.extend(1.0))
}
