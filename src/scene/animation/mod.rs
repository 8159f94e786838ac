//! Scenes that change with time: a hierarchy of nodes, moved by keyframes, with meshes that morph
//! and bend over skeletons. The rules are those of the glTF 2.0 specification.
//!
//! A moment is worked out on the host in f64, so every backend starts from the same vertices.

mod deform;
mod track;

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use glam::{DMat4, DQuat, DVec3};

use super::motion::{Motion, Timing, outermost_points};
use super::{AnimationSummary, Object, Scene, View};
use crate::Result;
use crate::error::bail;
pub(crate) use deform::{Deformable, Influences, Morph, Shape};
pub(crate) use track::{Interpolation, Property, Track};

/// A node's place relative to its parent, and the weights of its morph targets.
#[derive(Clone, Default)]
pub(crate) struct Pose {
    /// Stands in for the next three, until one of those is animated.
    pub matrix: Option<DMat4>,
    pub translation: DVec3,
    pub rotation: DQuat,
    pub scale: DVec3,
    pub weights: Vec<f64>,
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
    /// Where copies of its shape stand within it, in place of the one.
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
            instances: None,
        }
    }
}

pub(crate) struct Skin {
    /// Each joint's node, and the matrix from the mesh to that joint at rest.
    pub joints: Vec<(usize, DMat4)>,
}

pub(crate) struct Clip {
    pub name: String,
    pub tracks: Vec<Track>,
}

impl Clip {
    pub fn seconds(&self) -> f64 {
        self.tracks.iter().filter_map(|track| track.times.last().copied()).fold(0.0, f64::max)
    }
}

/// All indices in it must be in range.
pub(crate) struct Rig {
    pub nodes: Vec<Node>,
    /// Every node, parents before their children.
    pub order: Vec<usize>,
    pub shapes: Vec<Shape>,
    pub skins: Vec<Skin>,
    pub clips: Vec<Clip>,
}

impl Rig {
    /// The scene at rest, which keeps the rig if there is anything to play.
    pub fn into_scene(self) -> Result<Scene> {
        let objects = self.objects(&self.poses(None))?;
        let animation = (!self.clips.is_empty()).then(|| {
            Arc::new(Animation { rig: self, last: Mutex::default(), reach: Mutex::default() }) as _
        });
        Ok(Scene { objects, animation, ..Scene::new() })
    }

    fn poses(&self, moment: Option<(&Clip, f64)>) -> Vec<Pose> {
        let mut poses: Vec<Pose> = self.nodes.iter().map(|node| node.rest.clone()).collect();
        if let Some((clip, time)) = moment {
            clip.tracks.iter().for_each(|track| track.apply(time, &mut poses[track.node]));
        }
        poses
    }

    fn objects(&self, poses: &[Pose]) -> Result<Vec<Object>> {
        let mut to_world: Vec<DMat4> = vec![DMat4::IDENTITY; poses.len()];
        for &index in &self.order {
            to_world[index] = self.nodes[index].parent.map_or(DMat4::IDENTITY, |it| to_world[it])
                * poses[index].matrix();
        }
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
            // Its joints alone place a skinned mesh.
            let place = if skin.is_some() { DMat4::IDENTITY } else { to_world[index] };
            for instance in node.instances.as_deref().unwrap_or(&[DMat4::IDENTITY]) {
                objects.extend(parts.iter().map(|part| Object {
                    transform: place * *instance,
                    name: node.name.clone(),
                    ..part.clone()
                }));
            }
        }
        Ok(objects)
    }
}

/// A clip's number and a time in it.
type Moment = (usize, f64);

struct Animation {
    rig: Rig,
    /// Kept so that a paused scene is not bent and uploaded again for every frame.
    last: Mutex<Option<(Moment, Vec<Object>)>>,
    reach: Mutex<Option<(usize, Arc<[DVec3]>)>>,
}

impl Animation {
    fn clip(&self, view: &View) -> Result<(usize, &Clip)> {
        let (number, clips) = (view.animation.unwrap_or(0) as usize, &self.rig.clips);
        match clips.get(number) {
            Some(clip) => Ok((number, clip)),
            None => bail!(
                "there is no animation {number}: the file has {}, counted from 0",
                clips.len()
            ),
        }
    }
}

impl Motion for Animation {
    fn timing(&self, view: &View) -> Result<Timing> {
        let frames = (self.clip(view)?.1.seconds() * f64::from(Timing::USUAL_RATE)).round();
        Ok(Timing { frames: (frames as u32).max(1), frames_a_second: Timing::USUAL_RATE })
    }

    fn objects_at(&self, view: &View) -> Result<Vec<Object>> {
        let ((number, clip), time) = (self.clip(view)?, view.seconds(Timing::USUAL_RATE));
        let last = || self.last.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, objects)) = last().as_ref().filter(|(moment, _)| *moment == (number, time))
        {
            return Ok(objects.clone());
        }
        let objects = self.rig.objects(&self.rig.poses(Some((clip, time))))?;
        *last() = Some(((number, time), objects.clone()));
        Ok(objects)
    }

    fn reach(&self, view: &View) -> Result<Arc<[DVec3]>> {
        let (number, clip) = self.clip(view)?;
        let known = || self.reach.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, points)) = known().as_ref().filter(|(of, _)| *of == number) {
            return Ok(points.clone());
        }
        let points = outermost_points(|share| {
            self.rig.objects(&self.rig.poses(Some((clip, clip.seconds() * share))))
        })?;
        Ok(known().insert((number, points)).1.clone())
    }

    fn summaries(&self) -> Vec<AnimationSummary> {
        self.rig
            .clips
            .iter()
            .map(|it| AnimationSummary { name: it.name.clone(), seconds: it.seconds() })
            .collect()
    }
}

impl fmt::Debug for Animation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} animations", self.rig.clips.len())
    }
}
