//! Scenes that change with time: a hierarchy of nodes, moved by keyframes, with meshes that morph
//! and bend over skeletons. The rules are those of the glTF 2.0 specification.
//!
//! A moment is worked out on the host in f64, so every backend starts from the same vertices.

mod deform;
pub(crate) mod motion;
mod player;
mod track;

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashMap;
use glam::{DMat4, DQuat, DVec3};

use crate::Result;
use crate::scene::view::fixtures::{Fixtures, Joint, Lamp, Optics};
use crate::scene::{Material, Mesh, Object, Scene};
pub(crate) use deform::{Deformable, Influences, Morph, Shape, Shifts};
use motion::Motion;
use player::Player;
pub(crate) use track::{Interpolation, Property, Target, Track};

/// A node's place relative to its parent, and the weights of its morph targets.
#[derive(Clone, Default)]
pub(crate) struct Pose {
    /// If set, it replaces the translation, rotation and scale, until one of those is animated.
    pub matrix: Option<DMat4>,
    pub translation: DVec3,
    pub rotation: DQuat,
    pub scale: DVec3,
    pub weights: Vec<f64>,
    /// A hidden node hides its descendants too.
    pub is_hidden: bool,
}

impl Pose {
    pub fn matrix(&self) -> DMat4 {
        self.matrix.unwrap_or_else(|| {
            DMat4::from_scale_rotation_translation(
                self.scale,
                track::unit(self.rotation),
                self.translation,
            )
        })
    }
}

pub(crate) struct Node {
    pub name: Option<Arc<str>>,
    pub parent: Option<usize>,
    pub rest: Pose,
    pub shape: Option<usize>,
    pub skin: Option<usize>,
    pub lamp: Option<usize>,
    pub camera: Option<usize>,
    /// The transforms, relative to the node, of its shape's instances. `None` for one plain copy.
    pub instances: Option<Vec<DMat4>>,
}

impl Default for Node {
    fn default() -> Self {
        Self {
            name: None,
            parent: None,
            rest: Pose { scale: DVec3::ONE, ..Pose::default() },
            shape: None,
            skin: None,
            lamp: None,
            camera: None,
            instances: None,
        }
    }
}

pub(crate) struct Skin {
    /// Each joint's node, and its inverse bind matrix.
    pub joints: Vec<(usize, DMat4)>,
}

pub(crate) struct Clip {
    pub name: String,
    pub tracks: Vec<Track>,
    /// The duration, including the channels that this edition of the file leaves out.
    pub whole_seconds: f64,
}

impl Clip {
    pub fn seconds(&self) -> f64 {
        self.tracks.iter().filter_map(|track| track.times.last().copied()).fold(0.0, f64::max)
    }
}

/// A JSON pointer, and its animated value at some moment.
pub(crate) type Change<'a> = (&'a str, Vec<f64>);

/// A file's materials, lights and cameras, as animation pointers change them.
pub(crate) trait Properties: Send + Sync {
    /// Each material that is changed: as it is at rest, and as it is now.
    fn materials(&self, changes: &[Change]) -> Vec<[Arc<Material>; 2]>;
    fn lamp(&self, index: usize, changes: &[Change]) -> Option<Lamp>;
    fn cameras(&self, changes: &[Change]) -> Vec<Option<Optics>>;
}

/// A scene at one moment.
struct Stage {
    objects: Vec<Object>,
    fixtures: Fixtures,
}

/// A file's nodes, meshes, skins and animations. Every index in it must be in range.
pub(crate) struct Rig {
    pub nodes: Vec<Node>,
    /// Every node, parents before their children.
    pub order: Vec<usize>,
    pub shapes: Vec<Shape>,
    pub skins: Vec<Skin>,
    pub clips: Vec<Clip>,
    pub properties: Box<dyn Properties>,
    /// Whether a mesh that is scaled to nothing is left out, so that it widens no framing.
    pub drops_collapsed: bool,
}

impl Rig {
    /// The scene at rest, which keeps the rig if there is anything to play or to morph.
    pub fn into_scene(self) -> Result<Scene> {
        let Stage { objects, fixtures } = self.stage(None, &[])?;
        let (has_clips, has_knobs) = (!self.clips.is_empty(), self.knobs().next().is_some());
        let player: Arc<dyn Motion> = Arc::new(Player::new(self));
        let (animation, knobs) = (has_clips.then(|| player.clone()), has_knobs.then_some(player));
        Ok(Scene { objects, fixtures, animation, knobs, ..Scene::new() })
    }

    /// How many of the scene's parts a node holds.
    pub fn parts_of(&self, node: usize) -> usize {
        let Node { shape, instances, .. } = &self.nodes[node];
        shape.map_or(0, |it| self.shapes[it].part_count()) * instances.as_ref().map_or(1, Vec::len)
    }

    /// Each morph target of each node: its name, the node, and its number there.
    fn knobs(&self) -> impl Iterator<Item = (&str, usize, usize)> {
        self.order.iter().flat_map(|&node| {
            let names = self.nodes[node].shape.into_iter().flat_map(|it| &self.shapes[it].knobs);
            names.enumerate().map(move |(target, name)| (name.as_str(), node, target))
        })
    }

    /// Each node's pose and all else that is animated, with the morph targets of `held` at those weights.
    fn poses<'a>(
        &self,
        moment: Option<(&'a Clip, f64)>,
        held: &[(String, f64)],
    ) -> (Vec<Pose>, Vec<Change<'a>>) {
        let mut poses: Vec<Pose> = self.nodes.iter().map(|node| node.rest.clone()).collect();
        let mut changes: Vec<Change> = Vec::new();
        if let Some((clip, time)) = moment {
            for track in &clip.tracks {
                match &track.target {
                    Target::Node(..) => track.apply(time, &mut poses),
                    Target::Pointer(pointer) => changes.push((pointer, track.value_at(time))),
                }
            }
        }
        for (name, node, target) in self.knobs() {
            let weights =
                held.iter().rfind(|it| it.0 == name).zip(poses[node].weights.get_mut(target));
            weights.into_iter().for_each(|((_, held), weight)| *weight = *held);
        }
        (poses, changes)
    }

    fn stage(&self, moment: Option<(&Clip, f64)>, held: &[(String, f64)]) -> Result<Stage> {
        let (mut poses, changes) = self.poses(moment, held);
        let mut to_world: Vec<DMat4> = vec![DMat4::IDENTITY; poses.len()];
        for &index in &self.order {
            let parent = self.nodes[index].parent;
            to_world[index] =
                parent.map_or(DMat4::IDENTITY, |it| to_world[it]) * poses[index].matrix();
            poses[index].is_hidden |= parent.is_some_and(|it| poses[it].is_hidden);
        }
        let mut objects = self.objects(&poses, &to_world)?;
        let changed = self.properties.materials(&changes).into_iter();
        let changed: HashMap<*const Material, Arc<Material>> =
            changed.map(|[at_rest, now]| (Arc::as_ptr(&at_rest), now)).collect();
        for object in &mut objects {
            if let Some(now) = changed.get(&Arc::as_ptr(&object.material)) {
                object.material = now.clone();
            }
        }
        Ok(Stage { objects, fixtures: self.fixtures(&poses, &to_world, &changes) })
    }

    fn fixtures(&self, poses: &[Pose], to_world: &[DMat4], changes: &[Change]) -> Fixtures {
        let optics = self.properties.cameras(changes);
        let (cameras, joints) = (vec![None; optics.len()], self.joints(to_world));
        let mut fixtures = Fixtures { lamps: Vec::new(), cameras, joints };
        for &index in &self.order {
            let (node, place) = (&self.nodes[index], to_world[index]);
            // A hidden light is kept with no intensity, or the default lights would replace it.
            if let Some(lamp) = node.lamp.and_then(|it| self.properties.lamp(it, changes)) {
                let intensity = if poses[index].is_hidden { DVec3::ZERO } else { lamp.intensity };
                fixtures.lamps.push((Lamp { intensity, ..lamp }, place));
            }
            if let Some(camera) = node.camera
                && let Some(slot @ None) = fixtures.cameras.get_mut(camera)
            {
                *slot = optics[camera].map(|it| (it, place));
            }
        }
        fixtures
    }

    /// Those of the skins that the scene uses.
    fn joints(&self, to_world: &[DMat4]) -> Vec<Joint> {
        let used: BTreeSet<usize> =
            self.nodes.iter().filter_map(|it| it.shape.and(it.skin)).collect();
        let nodes: BTreeSet<usize> =
            used.iter().flat_map(|it| &self.skins[*it].joints).map(|it| it.0).collect();
        let position = |node: usize| to_world[node].w_axis.truncate();
        let mut above: Vec<Option<usize>> =
            vec![None; if nodes.is_empty() { 0 } else { self.nodes.len() }];
        for &node in self.order.iter().filter(|_| !nodes.is_empty()) {
            let parent = self.nodes[node].parent;
            above[node] =
                parent.and_then(|it| if nodes.contains(&it) { parent } else { above[it] });
        }
        nodes
            .iter()
            .map(|it| Joint { position: position(*it), parent: above[*it].map(position) })
            .collect()
    }

    /// A hidden object keeps its index in the list, with an empty mesh.
    fn objects(&self, poses: &[Pose], to_world: &[DMat4]) -> Result<Vec<Object>> {
        let nothing = Mesh::empty();
        let mut objects: Vec<Object> = Vec::new();
        for &index in &self.order {
            let node = &self.nodes[index];
            let Some(shape) = node.shape.map(|it| &self.shapes[it]) else { continue };
            let skin = node.skin.map(|it| &self.skins[it]).filter(|_| shape.has_influences());
            let joints: Vec<DMat4> = skin
                .iter()
                .flat_map(|it| &it.joints)
                .map(|(joint, from_mesh)| to_world[*joint] * *from_mesh)
                .collect();
            let parts = shape
                .deformed(&poses[index].weights, &joints)
                .map_err(|error| error.within(format!("node {index}")))?;
            // A skinned mesh is placed by its joints alone, and not by its node.
            let place = if skin.is_some() { DMat4::IDENTITY } else { to_world[index] };
            for instance in node.instances.as_deref().unwrap_or(&[DMat4::IDENTITY]) {
                for part in &parts {
                    let (transform, name) = (place * *instance, node.name.clone());
                    let object = objects.push_mut(Object { transform, name, ..part.clone() });
                    if poses[index].is_hidden || (self.drops_collapsed && object.is_collapsed()) {
                        object.mesh = nothing.clone();
                    }
                }
            }
        }
        Ok(objects)
    }
}
