//! The scene, and the view of it as input changes that.
//!
//! All that decides the picture is in one [`View`], so `render` can always draw it again.

mod changes;
mod flight;
mod motion;
mod opening;
mod playback;
mod settled;
mod viewpoints;
mod walk;

use std::borrow::Cow;
use std::collections::BTreeSet;

use glam::{DVec2, DVec3, DVec4};

use crate::limits::MAX_PICTURE_SIDE;
use crate::render::Draft;
use crate::scene::{Camera, Object, Parts, Room, Settings};
use crate::{Bounds, Environment, Look, Result, Scene, View};
pub(super) use changes::{Change, flip};
use flight::Flight;
#[cfg(feature = "viewer")]
pub(super) use opening::Warmer;
use playback::Playback;
pub(super) use settled::Settled;
use settled::{Memos, Placed, for_any_file};
#[cfg(feature = "viewer")]
pub(crate) use viewpoints::Viewpoint;
use viewpoints::Viewpoints;
use walk::Walk;

const TURNTABLE_DEGREES_A_SECOND: f64 = 30.0;

pub(crate) struct Session {
    pub scene: Scene,
    /// Rises with each scene that is shown.
    pub generation: u64,
    /// An earlier version of it, which is seen through the same view.
    older: Option<Scene>,
    /// The view that the flags gave.
    start: View,
    /// May be anything. [`settle`](Self::settle) checks it.
    pub view: View,
    pub settled: Settled,
    memos: Memos,
    /// How far off the camera was from what was last fitted, which sets the scale of its steps.
    start_distance: f64,
    /// Whether the camera turns about the middle of the room, and not about its target in the middle of
    /// the window. It does once something has been fitted to the room.
    is_centred: bool,
    /// How many pixels the overlay covers at the left and the top, and at the right and the bottom.
    insets: [DVec2; 2],
    /// Whether each scene gets the look that suits it, since the user has chosen none.
    picks_look: bool,
    /// Whether the camera has moved since this was last taken.
    pub has_moved: bool,
    pub playback: Playback,
    pub is_turning: bool,
    pub walk: Option<Walk>,
    flight: Option<Flight>,
    pub viewpoints: Viewpoints,
    /// Where the camera was before some parts were shown alone, and returns to with the others.
    before_isolating: Option<Camera>,
    /// Whether another file is seen from where the camera is.
    pub keeps_camera: bool,
}

impl Session {
    /// It starts with nothing to show.
    pub fn new(start: View, picks_look: bool) -> Result<Self> {
        let (scene, view) = (Scene::new(), for_any_file(&start));
        let settled =
            Settled::new((&scene, None), view.clone(), Room::WHOLE, 0, &mut Memos::default())?;
        Ok(Self {
            scene,
            generation: 0,
            older: None,
            picks_look: picks_look && start.look.is_none(),
            has_moved: false,
            start,
            view,
            settled,
            memos: Memos::default(),
            start_distance: 1.0,
            is_centred: false,
            insets: [DVec2::ZERO; 2],
            playback: Playback::default(),
            is_turning: false,
            walk: None,
            flight: None,
            viewpoints: Viewpoints::default(),
            before_isolating: None,
            keeps_camera: false,
        })
    }

    pub fn choose_look(&mut self, look: Look) {
        (self.view, self.picks_look) = (self.view.turned_to(look), false);
    }

    pub fn is_settled(&self) -> bool {
        let Settled { view, room, .. } = &self.settled;
        self.view == *view && room.is_none_or(|it| it == self.room())
    }

    /// Makes the frame of the view. If there is none, the view goes back to the last that had one.
    pub fn settle(&mut self) -> Result<()> {
        if self.is_settled() { Ok(()) } else { self.settle_anew() }
    }

    /// Likewise even if the view is as it was, since a file that it names has changed.
    pub fn settle_anew(&mut self) -> Result<()> {
        let (scenes, room) = ((&self.scene, self.older.as_ref()), self.room());
        let revision = self.settled.revision + 1;
        match Settled::new(scenes, self.view.clone(), room, revision, &mut self.memos) {
            Ok(settled) => self.settled = settled,
            Err(error) => {
                (self.view, self.playback.is_playing) = (self.settled.view.clone(), false);
                self.settled.room = self.settled.room.and(Some(room));
                return Err(error);
            }
        }
        Ok(())
    }

    pub fn prepare(&mut self, draft: Draft) -> Result<()> {
        let settled = &mut self.settled;
        if settled.draft.as_ref().is_none_or(|it| it.0 != draft) {
            let view = settled.camera.pinned_in(&settled.flags);
            settled.draft = Some((draft, draft.frame(&mut self.memos.draft, &self.scene, view)?));
        }
        Ok(())
    }

    /// The edition of the scene that is in the picture.
    pub fn shown(&self) -> &Scene {
        self.settled.chosen.as_deref().unwrap_or(&self.scene)
    }

    /// Only the flags that decide which parts it has.
    pub fn choice_of_parts(&self) -> View {
        let View { scene, variant, course, .. } = &self.settled.view;
        View { scene: scene.clone(), variant: variant.clone(), course: *course, ..View::new() }
    }

    /// Its parts where they are in the picture.
    pub fn objects(&self) -> Cow<'_, [Object]> {
        self.shown().objects_in(&self.settled.view).unwrap_or_default()
    }

    /// The view, with what it leaves open taken from the file and from its look.
    pub fn effective(&self) -> Settings {
        self.shown().settings(&self.view).unwrap_or_else(|_| self.view.resolved())
    }

    /// The box that the picture is fitted to.
    pub fn framing(&self) -> Option<Bounds> {
        self.view.framing.or(self.shown().view.framing).or_else(|| self.shown().bounds())
    }

    /// The section's normal, and a point of it.
    pub fn section(&self) -> Option<(DVec3, DVec3)> {
        let section = self.view.section?;
        let point = section.point.or_else(|| Some(self.framing()?.centre()))?;
        Some((section.normal.try_normalize()?, point))
    }

    /// Its equation, which is positive on the side that is cut away.
    pub fn section_plane(&self) -> Option<DVec4> {
        self.section().map(|(normal, point)| normal.extend(-normal.dot(point)))
    }

    pub fn camera(&self) -> Camera {
        let known = self.is_settled().then_some(self.settled.camera);
        let placed = || Placed::new(&self.scene, &self.view, self.room()).ok().map(|it| it.camera);
        known.or_else(placed).unwrap_or(self.settled.camera)
    }

    pub fn size(&self) -> [u32; 2] {
        self.view.size.unwrap_or_else(|| self.effective().size)
    }

    pub fn extent(&self) -> DVec2 {
        self.size().map(f64::from).into()
    }

    /// What the overlay leaves of the picture. It is never taken to be less than a fifth each way.
    fn room(&self) -> Room {
        let [before, after] = self.insets.map(|it| it / self.extent());
        let min = before.min(DVec2::splat(0.4));
        Room { min, max: (1.0 - after).max(min + 0.2) }
    }

    /// In pixels.
    pub fn middle_of_room(&self) -> DVec2 {
        self.room().min.midpoint(self.room().max) * self.extent()
    }

    /// What was fitted to the room stays in its middle.
    pub fn set_insets(&mut self, insets: [DVec2; 2]) {
        let before = self.middle_of_room();
        self.insets = insets;
        let shift = self.middle_of_room() - before;
        if shift != DVec2::ZERO && self.is_centred && self.view.eye.is_some() && self.walk.is_none()
        {
            self.pan(shift);
        }
    }

    /// The environment file that the flags named, if they named one.
    pub fn given_environment(&self) -> Option<Environment> {
        self.start.environment.clone().filter(Environment::is_custom)
    }

    #[cfg(feature = "viewer")]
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

    /// Whether the picture changes by itself.
    pub fn is_moving(&self) -> bool {
        self.playback.is_playing
            || self.is_turning
            || self.flight.is_some()
            || self.walk.as_ref().is_some_and(Walk::is_under_way)
    }

    /// Moves on all that does so.
    pub fn advance(&mut self, seconds: f64) {
        self.play_on(seconds);
        self.fly_on(seconds);
        self.walk_on(seconds);
        if self.is_turning {
            self.turn(-TURNTABLE_DEGREES_A_SECOND * seconds);
        }
    }

    pub fn hidden_parts(&self) -> BTreeSet<u32> {
        let hidden = self.view.hide.as_ref().and_then(|it| it.among(&self.shown().objects).ok());
        hidden.unwrap_or_default()
    }

    /// Hides each part for which `is_hidden` holds, given its number and whether it is hidden now.
    pub fn hide_where(&mut self, is_hidden: impl Fn(u32, bool) -> bool) {
        let (before, all) = (self.hidden_parts(), 0..self.shown().objects.len() as u32);
        let hidden: Vec<u32> = all.filter(|it| is_hidden(*it, before.contains(it))).collect();
        self.before_isolating.take_if(|_| hidden.is_empty());
        self.view.hide = (!hidden.is_empty()).then(|| Parts::numbered(hidden));
    }

    /// Shows only the parts for which `is_chosen` holds, and fits them.
    pub fn isolate(&mut self, is_chosen: impl Fn(u32) -> bool) {
        let before = self.before_isolating.filter(|_| self.view.hide.is_some());
        self.before_isolating = before.or(Some(self.camera()));
        self.hide_where(|part, _| !is_chosen(part));
        self.fit(is_chosen);
    }

    fn show_all(&mut self) {
        self.view.hide = None;
        self.before_isolating.take().into_iter().for_each(|it| self.take_fitted(it));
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
