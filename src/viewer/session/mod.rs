//! The scene, and the view of it as input changes that.
//!
//! All that decides the picture is in one [`View`], so `render` can always draw it again.

mod changes;
mod motion;
mod settled;

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::DVec2;

use super::files::Warmer;
use crate::limits::MAX_PICTURE_SIDE;
use crate::render::Draft;
use crate::scene::edition::find;
use crate::scene::motion::Timing;
use crate::scene::{Camera, Settings};
use crate::setting::tidy;
use crate::{Environment, Frame, Look, Result, Scene, Section, View};
pub(super) use changes::{Change, flip};
use motion::Pivot;
use settled::{Memos, for_any_file};
pub(super) use settled::{Settled, opaque};

const TURNTABLE_DEGREES_A_SECOND: f64 = 30.0;

pub(super) struct Session {
    pub scene: Scene,
    /// An earlier version of it, which is seen through the same view.
    older: Option<Scene>,
    /// The view that the flags gave.
    start: View,
    /// May be anything. [`settle`](Self::settle) checks it.
    pub view: View,
    pub settled: Settled,
    memos: Memos,
    start_distance: f64,
    pivot: Option<Pivot>,
    /// Whether each scene gets the look that suits it, since the user has chosen none.
    picks_look: bool,
    /// Whether the camera has moved since this was last taken.
    pub has_moved: bool,
    pub is_playing: bool,
    pub is_turning: bool,
    /// Whether another file is seen from where the camera is.
    pub keeps_camera: bool,
    /// What the overlay leaves of the picture, as shares of its width and height from the top left.
    pub free_area: DVec2,
}

impl Session {
    /// It starts with nothing to show.
    pub fn new(start: View, picks_look: bool) -> Result<Self> {
        let (scene, view) = (Scene::new(), for_any_file(&start));
        let settled = Settled::new(&scene, None, view.clone(), 0, &mut Memos::default())?;
        Ok(Self {
            scene,
            older: None,
            picks_look: picks_look && start.look.is_none(),
            has_moved: false,
            start,
            view,
            settled,
            memos: Memos::default(),
            start_distance: 1.0,
            pivot: None,
            is_playing: false,
            is_turning: false,
            keeps_camera: false,
            free_area: DVec2::ONE,
        })
    }

    /// Shows the scene that the flags were given for. They must all suit it.
    pub fn show_first(&mut self, scene: Scene, older: Option<Scene>) -> Result<()> {
        let View { size, intrinsics, .. } = self.view;
        self.replace(scene, older, [View { size, intrinsics, ..self.start.clone() }])
    }

    /// Shows another file with the same look, from the starting camera unless this one is kept.
    pub fn show_another(&mut self, scene: Scene) -> Result<()> {
        let mut view = self.with_starting_camera();
        if self.keeps_camera {
            let camera = self.camera();
            let is_own_up = camera.up == scene.up(&View { up: None, ..self.view.clone() });
            view = camera.applied_to(&self.view);
            view.up = view.up.filter(|_| self.view.up.is_some() || !is_own_up);
        }
        view.section = view.section.map(|it| Section::new(it.normal));
        self.replace(scene, None, [for_any_file(&view)])?;
        self.is_playing &= self.scene.animation.is_some();
        Ok(())
    }

    /// Shows a new version of the same file, from the same place unless that is the file's own.
    pub fn show_again(&mut self, scene: Scene) -> Result<()> {
        let (mut view, camera) = (self.view.clone(), self.camera());
        if self.effective().eye.is_none() && !self.scene.objects.is_empty() {
            (view.preset, view.eye, view.target) = (None, Some(camera.eye), Some(camera.target));
        }
        self.replace(scene, None, [view.clone(), for_any_file(&view)])
    }

    /// Takes the first of `views` that suits `scene`, or changes nothing.
    fn replace<const N: usize>(
        &mut self,
        scene: Scene,
        older: Option<Scene>,
        views: [View; N],
    ) -> Result<()> {
        let with_look = self.look_chooser();
        let (revision, mut memos) = (self.settled.revision + 1, Memos::default());
        let mut tries = views.iter().map(|view| {
            Settled::new(&scene, older.as_ref(), with_look(&scene, view), revision, &mut memos)
        });
        let Some(first) = tries.next() else { return Ok(()) };
        self.settled = first.or_else(|error| tries.flatten().next().ok_or(error))?;
        (self.scene, self.older, self.view) = (scene, older, self.settled.view.clone());
        self.memos = memos;
        self.start_distance = self.settled.camera.distance();
        Ok(())
    }

    /// What gives a view the look that a scene is to open in.
    fn look_chooser(&self) -> fn(&Scene, &View) -> View {
        if self.picks_look {
            |scene, view| scene.view_in(Look::Studio2, &View { look: None, ..view.clone() })
        } else {
            |_, view| view.clone()
        }
    }

    /// What works out, on another thread, all that a scene's first frame would wait for.
    pub fn warmer(&self) -> Warmer {
        let (with_look, view) = (self.look_chooser(), for_any_file(&self.view));
        Arc::new(move |scene| {
            scene.warm_up();
            // A failure comes again when the scene is shown.
            let frame = Frame::new(scene, &with_look(scene, &view));
            frame.iter().flat_map(|it| it.data.draws.iter()).for_each(|it| _ = it.mesh.packs());
        })
    }

    pub fn choose_look(&mut self, look: Look) {
        (self.view, self.picks_look) = (self.view.turned_to(look), false);
    }

    pub fn is_settled(&self) -> bool {
        self.view == self.settled.view
    }

    /// Makes the frame of the view. If there is none, the view goes back to the last that had one.
    pub fn settle(&mut self) -> Result<()> {
        if !self.is_settled() {
            let (older, revision) = (self.older.as_ref(), self.settled.revision + 1);
            self.settled =
                Settled::new(&self.scene, older, self.view.clone(), revision, &mut self.memos)
                    .inspect_err(|_| {
                        (self.view, self.is_playing) = (self.settled.view.clone(), false)
                    })?;
        }
        Ok(())
    }

    pub fn prepare(&mut self, draft: Draft) -> Result<()> {
        let settled = &mut self.settled;
        if settled.draft.as_ref().is_none_or(|it| it.0 != draft) {
            let view = settled.camera.pinned_in(&opaque(&settled.view));
            settled.draft = Some((draft, draft.frame(&mut self.memos.draft, &self.scene, view)?));
        }
        Ok(())
    }

    /// The edition of the scene that is in the picture.
    pub fn shown(&self) -> &Scene {
        self.settled.chosen.as_deref().unwrap_or(&self.scene)
    }

    /// The view, with what it leaves open taken from the file and from its look.
    pub fn effective(&self) -> Settings {
        self.shown().settings(&self.view).unwrap_or_else(|_| self.view.resolved())
    }

    /// Looks through one of the file's cameras, or with `None` frames the scene anew.
    pub fn choose_camera(&mut self, camera: Option<String>) {
        self.view =
            View { camera, fov: None, ortho: None, intrinsics: None, ..self.view.unplaced() };
    }

    pub fn camera(&self) -> Camera {
        let known = self.is_settled().then_some(self.settled.camera);
        known.or_else(|| Camera::new(&self.scene, &self.view).ok()).unwrap_or(self.settled.camera)
    }

    pub fn size(&self) -> [u32; 2] {
        self.effective().size
    }

    pub fn extent(&self) -> DVec2 {
        self.size().map(f64::from).into()
    }

    /// The environment file that the flags named, if they named one.
    pub fn given_environment(&self) -> Option<Environment> {
        self.start.environment.clone().filter(Environment::is_custom)
    }

    pub fn has_given_size(&self) -> bool {
        self.start.size.is_some()
    }

    /// A minimised window has no size, and keeps the last one.
    pub fn resize(&mut self, size: [u32; 2]) {
        if !size.contains(&0) {
            let (old, new) = (self.size(), size.map(|side| side.min(MAX_PICTURE_SIDE)));
            self.view.intrinsics = self.view.intrinsics.map(|it| it.refitted(old, new));
            self.view.size = Some(new);
        }
    }

    pub fn timing(&self) -> Option<Timing> {
        self.shown().animation.as_ref()?.timing(&self.view).ok()
    }

    /// Moves the turntable and a playing animation on. That starts again at its end.
    pub fn advance(&mut self, seconds: f64) {
        if let Some(timing) = self.timing().filter(|_| self.is_playing) {
            let time =
                (self.view.seconds(timing.frames_a_second) + seconds).rem_euclid(timing.seconds());
            (self.view.time, self.view.frame) = (Some(tidy(time, 1.0)), None);
        }
        if self.is_turning {
            self.turn(-TURNTABLE_DEGREES_A_SECOND * seconds);
        }
    }

    pub fn hidden_parts(&self) -> BTreeSet<u32> {
        self.view
            .hide
            .as_ref()
            .and_then(|it| it.among(&self.shown().objects).ok())
            .unwrap_or_default()
    }

    fn with_starting_camera(&self) -> View {
        let View { preset, eye, target, roll, pose, axes, fov, ortho, .. } = self.start;
        let old = self.start.resolved().size;
        let intrinsics = self.start.intrinsics.map(|it| it.refitted(old, self.size()));
        let cameras = &self.scene.contents.cameras;
        let camera = self.start.camera.clone().filter(|it| find("camera", cameras, it).is_ok());
        let view = View { preset, eye, target, roll, pose, axes, ..self.view.clone() };
        View { camera, fov, ortho, intrinsics, ..view }
    }

    /// Has `change` alter the view's angle or its projection, for which intrinsics give way.
    pub fn change_lens(&mut self, change: impl FnOnce(&mut View, &Camera)) {
        let (camera, mut view) = (self.camera(), self.view.clone());
        change(&mut view, &camera);
        if view != self.view && view.intrinsics.take().is_some() {
            view.fov.get_or_insert(camera.fov.clamp(0.001, 179.0));
        }
        self.view = view;
    }

    /// Has `change` alter the view's roll, for which a pose gives way.
    pub fn change_roll(&mut self, change: impl FnOnce(&mut Option<f64>)) {
        let mut roll = self.view.roll;
        change(&mut roll);
        if roll != self.view.roll && self.view.pose.is_some() {
            self.move_camera(|_| ());
        }
        self.view.roll = roll;
    }
}
