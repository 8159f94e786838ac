//! How a scene takes the place of the last one, and which of the view it inherits.

use super::Session;
use super::settled::{Memos, Settled, for_any_file};
use crate::{Look, Result, Scene, Section, View};

/// Works out, wherever a scene is loaded, all that its first frame would wait for.
#[cfg(feature = "viewer")]
pub(crate) type Warmer = std::sync::Arc<dyn Fn(&Scene) + Send + Sync>;

impl Session {
    /// Shows the scene that the flags were given for. They must all suit it.
    pub fn show_first(&mut self, scene: Scene, older: Option<Scene>) -> Result<()> {
        let View { size, intrinsics, .. } = self.view;
        self.replace(scene, older, [View { size, intrinsics, ..self.start.clone() }])?;
        (self.is_centred, self.flight, self.before_isolating) = (false, None, None);
        (self.walk, self.playback.is_playing) = (None, false);
        self.viewpoints.start_anew(&self.scene, false);
        if self.viewpoints.has_list() {
            self.go_to_viewpoint(0);
        }
        Ok(())
    }

    /// Shows another file with the same look, from the starting camera unless this one is kept.
    pub fn show_another(&mut self, scene: Scene) -> Result<()> {
        let mut view = self.with_camera_of(&self.start);
        let is_centred = self.keeps_camera && self.turns_about_room();
        if self.keeps_camera {
            let camera = self.camera();
            let is_own_up = camera.up == scene.up(&View { up: None, ..self.view.clone() });
            view = camera.applied_to(&self.view);
            view.up = view.up.filter(|_| self.view.up.is_some() || !is_own_up);
        }
        view.section = view.section.map(|it| Section::new(it.normal));
        self.replace(scene, None, [for_any_file(&view)])?;
        self.playback.is_playing &= self.scene.animation.is_some();
        (self.is_centred, self.flight, self.before_isolating) = (is_centred, None, None);
        self.walk.take_if(|_| !self.keeps_camera);
        self.viewpoints.start_anew(&self.scene, self.keeps_camera);
        Ok(())
    }

    /// Shows a new version of the same file, from the same place unless that is the file's own.
    pub fn show_again(&mut self, scene: Scene) -> Result<()> {
        let (mut view, camera) = (self.view.clone(), self.camera());
        self.is_centred = self.turns_about_room();
        if self.effective().eye.is_none() && !self.scene.objects.is_empty() {
            (view.preset, view.eye, view.target) = (None, Some(camera.eye), Some(camera.target));
        }
        self.replace(scene, None, [view.clone(), for_any_file(&view)])?;
        self.viewpoints.start_anew(&self.scene, true);
        Ok(())
    }

    /// Takes other flags in place of those that were given. What differs between the two changes in the view.
    #[cfg(feature = "_page")]
    pub fn start_with(&mut self, start: View) {
        let changed = start.changes_from(&self.start);
        let same =
            Vec::from_iter(View::FLAGS.iter().map(|it| it.name).filter(|it| !changed.contains(it)));
        let size = self.view.size;
        self.view = View { size, ..start.without(&same).or(&self.view.without(&changed)) };
        if changed.iter().any(|it| View::FLAGS_OF_A_CAMERA.contains(it)) {
            self.take_camera_of(&start);
        }
        self.picks_look = start.look.is_none();
        if changed.contains(&"look") {
            self.view = self.look_chooser()(&self.scene, &self.view);
        }
        self.start = start;
    }

    /// Takes the first of `views` that suits `scene`, or changes nothing.
    fn replace<const N: usize>(
        &mut self,
        scene: Scene,
        older: Option<Scene>,
        views: [View; N],
    ) -> Result<()> {
        let (with_look, room) = (self.look_chooser(), self.room());
        let (revision, mut memos) = (self.settled.revision + 1, Memos::default());
        let mut tries = views.iter().map(|view| {
            let scenes = (&scene, older.as_ref());
            Settled::new(scenes, with_look(&scene, view), room, revision, &mut memos)
        });
        let Some(first) = tries.next() else { return Ok(()) };
        self.settled = first.or_else(|error| tries.flatten().next().ok_or(error))?;
        (self.scene, self.older, self.view) = (scene, older, self.settled.view.clone());
        (self.memos, self.generation) = (memos, self.generation + 1);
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

    #[cfg(feature = "viewer")]
    pub fn warmer(&self) -> Warmer {
        let (with_look, view) = (self.look_chooser(), for_any_file(&self.view));
        std::sync::Arc::new(move |scene| {
            scene.warm_up();
            // A failure comes again when the scene is shown.
            let frame = crate::Frame::new(scene, &with_look(scene, &view));
            frame.iter().flat_map(|it| it.data.draws.iter()).for_each(|it| _ = it.mesh.packs());
        })
    }
}
