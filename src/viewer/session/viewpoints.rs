//! The places that the camera can be sent to: those of a list, a file's own cameras, and those that were kept.

use super::Session;
use crate::scene::edition::{find, word_for};
use crate::{Scene, View};

#[derive(Clone)]
pub(crate) struct Viewpoint {
    pub name: String,
    /// Only its camera counts, and the size that any intrinsics are for.
    pub view: View,
}

#[derive(Default)]
pub(crate) struct Viewpoints {
    /// From `--cameras`. They serve every file.
    pub listed: Vec<Viewpoint>,
    own: Vec<Viewpoint>,
    kept: Vec<Viewpoint>,
    /// The one that was last gone to.
    last: Option<usize>,
}

impl Viewpoints {
    pub fn all(&self) -> impl Iterator<Item = &Viewpoint> {
        self.listed.iter().chain(&self.own).chain(&self.kept)
    }

    pub fn has_kept(&self) -> bool {
        !self.kept.is_empty()
    }

    pub fn forget_kept(&mut self) {
        (self.kept, self.last) = Default::default();
    }

    pub(super) fn has_list(&self) -> bool {
        !self.listed.is_empty()
    }

    pub(super) fn start_anew(&mut self, scene: &Scene, keeps_the_kept: bool) {
        let names = &scene.contents.cameras;
        let own = names.iter().enumerate().map(|(number, name)| Viewpoint {
            name: if name.is_empty() { format!("Camera {number}") } else { name.clone() },
            view: View::new().camera(word_for(names, number)),
        });
        self.own = own.collect();
        self.kept.retain(|_| keeps_the_kept);
        self.last = self.last.filter(|it| keeps_the_kept && *it < self.all().count());
    }
}

impl Session {
    /// The view with the camera of `other`.
    pub(super) fn with_camera_of(&self, other: &View) -> View {
        let View { preset, eye, target, roll, pose, axes, fov, ortho, .. } = *other;
        let intrinsics = other.intrinsics.map(|it| it.refitted(other.resolved().size, self.size()));
        let cameras = &self.scene.contents.cameras;
        let camera = other.camera.clone().filter(|it| find("camera", cameras, it).is_ok());
        let view = View { preset, eye, target, roll, pose, axes, ..self.view.clone() };
        View { camera, fov, ortho, intrinsics, ..view }
    }

    pub(super) fn take_camera_of(&mut self, other: &View) {
        (self.view, self.is_centred) = (self.with_camera_of(other), false);
    }

    /// The number of the one that the camera is at.
    pub fn viewpoint(&self) -> Option<usize> {
        let last = self.viewpoints.all().nth(self.viewpoints.last?)?;
        let place = |it: &View| (it.eye, it.target, it.pose, it.camera.clone());
        self.viewpoints
            .last
            .filter(|_| [&self.view, &self.settled.flags].map(place).contains(&place(&last.view)))
    }

    /// Returns its name.
    pub fn keep_viewpoint(&mut self) -> String {
        let name = format!("Viewpoint {}", self.viewpoints.kept.len() + 1);
        let view = self.camera().pinned_in(&self.view);
        self.viewpoints.last = Some(self.viewpoints.all().count());
        self.viewpoints.kept.push(Viewpoint { name: name.clone(), view });
        name
    }

    /// Returns a few words on which it is.
    pub fn go_to_viewpoint(&mut self, number: usize) -> Option<String> {
        let Viewpoint { name, view } = self.viewpoints.all().nth(number)?.clone();
        self.take_camera_of(&view);
        self.viewpoints.last = Some(number);
        Some(format!("{name} ({} of {})", number + 1, self.viewpoints.all().count()))
    }

    pub(super) fn step_viewpoints(&mut self, step: isize) -> Option<String> {
        let count = self.viewpoints.all().count() as isize;
        let next = self.viewpoints.last.map_or(step.min(0), |it| it as isize + step);
        self.go_to_viewpoint(next.checked_rem_euclid(count)? as usize)
    }
}
