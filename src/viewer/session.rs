//! The scene, and the view of it as input changes that.
//!
//! All that decides the picture is in one [`View`], so `render` can always draw it again.

use std::collections::BTreeSet;
use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::draft::Draft;
use super::files::Warmer;
use crate::limits::MAX_PICTURE_SIDE;
use crate::render::Memo;
use crate::scene::edition::find;
use crate::scene::motion::Timing;
use crate::scene::{Camera, Settings};
use crate::setting::{Choice, Setting, tidy};
use crate::{
    Axis, Background, Bounds, Environment, Frame, Look, Mode, Outputs, Preset, Result, Scene,
    Section, Terms, View,
};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Change {
    Ambient,
    Diffuse,
    Specular,
    NextLook,
    Edges,
    Grid,
    NextCull,
    NextShow,
    NextSection,
    Projection,
    LookFrom(Preset),
    ResetCamera,
    FitVisible,
    /// Anticlockwise, in degrees.
    Roll(i32),
    NextUp,
    KeepCamera,
    Turntable,
    PlayOrPause,
    StepFrames(i32),
}

/// A drag over the window's height turns the camera by this many degrees.
const ORBIT_DEGREES: f64 = 240.0;
const TURNTABLE_DEGREES_A_SECOND: f64 = 30.0;
/// How much nearer or farther than at the start the camera may go.
const ZOOM_RANGE: f64 = 1e5;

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

/// The middle of what was fitted beside the panel. The camera turns about this point, and not about
/// its target in the middle of the window.
#[derive(Clone, Copy)]
struct Pivot {
    point: DVec3,
    /// Where the eye was left. Whatever else moves the eye ends the pivot.
    eye: Option<DVec3>,
}

/// The work that is kept between the frames of the scene, and of its earlier version.
#[derive(Default)]
struct Memos {
    scene: Memo,
    older: Memo,
    draft: Memo,
}

/// The last view that could be drawn.
pub(super) struct Settled {
    pub view: View,
    /// The edition of the scene that the view asks for, unless that is the loaded one.
    chosen: Option<Arc<Scene>>,
    pub camera: Camera,
    pub frame: Frame,
    /// That of the earlier version, if there is one.
    pub older: Option<Frame>,
    /// A cheaper frame of the same view, once one has been wanted.
    draft: Option<(Draft, Frame)>,
    /// Rises with each new frame.
    pub revision: u64,
}

impl Settled {
    fn new(
        scene: &Scene,
        older: Option<&Scene>,
        view: View,
        revision: u64,
        memos: &mut Memos,
    ) -> Result<Self> {
        let camera = Camera::new(scene, &view)?;
        let fixed = camera.applied_to(&opaque(&view));
        let frame = memos.scene.frame(scene, &fixed, Outputs::Color)?;
        // It may lack the chosen animation, variant or part, and may give itself another size.
        let fixed = fixed.size(frame.size());
        let plain = View { framing: fixed.framing, ..for_any_file(&fixed) };
        let mut frame_of =
            |scene: &Scene, view: &View| memos.older.frame(scene, view, Outputs::Color);
        let older = older.map(|it| frame_of(it, &fixed).or_else(|_| frame_of(it, &plain)));
        let (older, chosen) = (older.transpose()?, scene.chosen(&view)?);
        Ok(Self { chosen, view, camera, frame, older, draft: None, revision })
    }

    /// The draft that was last prepared if that is the one asked for, and else the exact frame.
    pub fn frame_as(&self, draft: Option<Draft>) -> &Frame {
        self.draft.as_ref().filter(|it| Some(it.0) == draft).map_or(&self.frame, |it| &it.1)
    }
}

/// A window is opaque, so it shows the usual background in place of a transparent one.
pub(super) fn opaque(view: &View) -> View {
    View { background: view.background.filter(|it| *it != Background::Transparent), ..view.clone() }
}

/// `view` without what holds only for one file.
fn for_any_file(view: &View) -> View {
    let view = View { scene: None, camera: None, variant: None, framing: None, ..view.clone() };
    View { hide: None, knobs: None, time: None, frame: None, animation: None, ..view }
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
        self.replace(scene, older, [View { size: self.view.size, ..self.start.clone() }])
    }

    /// Shows another file with the same look, from the starting camera unless this one is kept.
    pub fn show_another(&mut self, scene: Scene) -> Result<()> {
        let mut view = self.with_starting_camera();
        if self.keeps_camera {
            let camera = self.camera();
            let is_own_up = camera.up == scene.view.resolved().up;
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
            |scene, view| scene.preferred_view(&View { look: None, ..view.clone() })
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
            drop(Frame::new(scene, &with_look(scene, &view)));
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
            let view = draft.of(settled.camera.applied_to(&opaque(&settled.view)));
            settled.draft =
                Some((draft, self.memos.draft.frame(&self.scene, &view, Outputs::Color)?));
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
        let view = View { preset: None, eye: None, target: None, ..self.view.clone() };
        self.view = View { camera, roll: None, fov: None, ortho: None, ..view };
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
        self.start.environment.clone().filter(|it| matches!(it, Environment::File(_)))
    }

    pub fn has_given_size(&self) -> bool {
        self.start.size.is_some()
    }

    /// A minimised window has no size, and keeps the last one.
    pub fn resize(&mut self, size: [u32; 2]) {
        if !size.contains(&0) {
            self.view.size = Some(size.map(|side| side.min(MAX_PICTURE_SIDE)));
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

    pub fn move_camera(&mut self, motion: impl FnOnce(&mut Camera)) {
        let mut camera = self.camera();
        motion(&mut camera);
        // Finer digits would not show, and would only lengthen the printed command.
        let scale = camera.distance().min(camera.half_height() * 10.0);
        let [eye, target] =
            [camera.eye, camera.target].map(|point| point.map(|it| tidy(it, scale)));
        let mut view = View { preset: None, ..self.view.clone() }.eye(eye).target(target);
        // The file's camera is left behind with its clipping planes, and only its lens is kept.
        if view.camera.take().is_some() {
            view = view.fov(camera.fov).ortho(camera.ortho);
        }
        view.roll = Some(tidy(camera.roll, 360.0)).filter(|it| *it != 0.0);
        // A script's own camera widens to fit a narrow window.
        if camera.fov != self.effective().fov {
            view.fov = Some(camera.fov);
        }
        let is_in_range = (ZOOM_RANGE.recip()..ZOOM_RANGE)
            .contains(&(eye.distance(target) / self.start_distance));
        if is_in_range && view.validate().is_ok() {
            (self.view, self.has_moved) = (view, true);
        }
    }

    /// As [`move_camera`](Self::move_camera), but a pivot lasts. `motion` is given its point.
    fn move_keeping_pivot(&mut self, motion: impl FnOnce(&mut Camera, Option<DVec3>)) {
        let point = self.pivot.filter(|it| it.eye == self.view.eye).map(|it| it.point);
        self.move_camera(|camera| motion(camera, point));
        self.pivot = point.map(|point| Pivot { point, eye: self.view.eye });
    }

    /// A pivot keeps its place in the picture.
    fn rotate_camera(&mut self, rotation: impl FnOnce(&mut Camera)) {
        self.move_keeping_pivot(|camera, pivot| {
            let before = *camera;
            rotation(camera);
            if let Some(pivot) = pivot {
                let shift = pivot - (camera.eye + camera.axes() * before.to_eye(pivot));
                (camera.eye, camera.target) = (camera.eye + shift, camera.target + shift);
            }
        });
    }

    /// Multiplies the distance to `point` by `factor`.
    pub fn zoom(&mut self, point: DVec3, factor: f64) {
        self.move_keeping_pivot(|camera, _| camera.zoom(point, factor));
    }

    /// `motion` is in pixels, to the right and down.
    pub fn orbit(&mut self, motion: DVec2) {
        let degrees = motion / self.extent().y * ORBIT_DEGREES;
        self.rotate_camera(|camera| {
            // The model follows the pointer however the camera is rolled.
            let degrees = DVec2::from_angle(-camera.roll.to_radians()).rotate(degrees);
            camera.raise(degrees.y);
            camera.turn(-degrees.x);
        });
    }

    pub fn turn(&mut self, degrees: f64) {
        self.rotate_camera(|camera| camera.turn(degrees));
    }

    pub fn roll(&mut self, degrees: f64) {
        self.rotate_camera(|camera| {
            camera.roll = (camera.roll + degrees + 180.0).rem_euclid(360.0) - 180.0
        });
    }

    pub fn hidden_parts(&self) -> BTreeSet<u32> {
        self.view
            .hide
            .as_ref()
            .and_then(|it| it.among(&self.shown().objects).ok())
            .unwrap_or_default()
    }

    /// Fits the parts for which `is_chosen` holds to the free area. Returns whether there are any.
    pub fn fit(&mut self, is_chosen: impl Fn(u32) -> bool) -> bool {
        let (scene, size, area) = (self.shown(), self.extent(), self.free_area);
        let objects = scene.objects_in(&self.view).unwrap_or_default();
        let chosen = (0..).zip(objects.iter()).filter(|it| is_chosen(it.0));
        let mut points: Vec<DVec3> = chosen.flat_map(|it| it.1.world_positions()).collect();
        // Strays count only where nothing else was chosen.
        if let Some(bulk) = scene.view.framing {
            let is_in_bulk = |it: &DVec3| it.distance(bulk.centre()) <= bulk.size().length();
            if points.iter().any(is_in_bulk) {
                points.retain(is_in_bulk);
            }
        }
        let Some(fitted) = self.camera().fitted(&points, size, area) else { return false };
        self.start_distance = fitted.distance();
        self.move_camera(|camera| *camera = fitted);
        self.pivot =
            Bounds::around(points).map(|it| Pivot { point: it.centre(), eye: self.view.eye });
        true
    }

    pub fn choose_up(&mut self, up: Axis) {
        let view = View { eye: None, target: None, roll: None, ..self.view.clone() };
        self.view = view.up(up);
    }

    pub fn pan(&mut self, motion: DVec2) {
        let shares = motion / self.extent().y;
        self.move_camera(|camera| camera.pan(DVec2::new(-shares.x, shares.y)));
    }

    fn with_starting_camera(&self) -> View {
        let View { preset, eye, target, roll, fov, ortho, .. } = self.start;
        let cameras = &self.scene.contents.cameras;
        let camera = self.start.camera.clone().filter(|it| find("camera", cameras, it).is_ok());
        View { preset, eye, target, roll, camera, fov, ortho, ..self.view.clone() }
    }

    /// A section through the middle, across `axis`, that is open towards the camera.
    pub fn section_across(&self, axis: DVec3) -> Section {
        Section::new(if self.camera().axes().z_axis.dot(axis) < 0.0 { -axis } else { axis })
    }

    /// Returns a few words on what is now so.
    pub fn change(&mut self, change: Change) -> String {
        let (now, view) = (self.effective(), &mut self.view);
        let mut terms = now.terms;
        let notice = match change {
            Change::Ambient => flip("Ambient", &mut terms.ambient),
            Change::Diffuse => flip("Diffuse", &mut terms.diffuse),
            Change::Specular => flip("Specular", &mut terms.specular),
            Change::NextLook => {
                let look = now.look.next();
                self.choose_look(look);
                format!("Look: {look}")
            }
            Change::Grid => flip("Grid", view.grid.get_or_insert(false)),
            Change::Projection => flip("Parallel projection", view.ortho.insert(now.ortho)),
            Change::Turntable => flip("Turntable", &mut self.is_turning),
            Change::Edges => {
                let mut has_edges = now.mode == Some(Mode::Edges);
                let without = self.start.mode.filter(|it| *it != Mode::Edges);
                view.mode = if has_edges { without } else { Some(Mode::Edges) };
                flip("Edges", &mut has_edges)
            }
            Change::NextCull => {
                format!("Cull: {}", view.cull.insert(now.cull.next()))
            }
            Change::NextShow => {
                format!("Show: {}", view.show.insert(now.show.next()))
            }
            Change::NextSection => {
                let last = now.section.map(|it| it.normal.abs().max_position());
                let axis = DVec3::AXES.get(last.map_or(0, |it| it + 1));
                self.view.section = axis.map(|it| self.section_across(*it));
                self.view
                    .section
                    .map_or("Section off".into(), |it| format!("Section: {}", it.print()))
            }
            Change::LookFrom(preset) => {
                (view.preset, view.eye, view.target) = (Some(preset), None, None);
                (view.roll, view.camera) = (None, None);
                format!("View: {preset}")
            }
            Change::ResetCamera => {
                self.view = self.with_starting_camera();
                "The starting camera".into()
            }
            Change::FitVisible => {
                let hidden = self.hidden_parts();
                if self.fit(|part| !hidden.contains(&part)) {
                    "Fitted"
                } else {
                    "No part is visible"
                }
                .into()
            }
            Change::Roll(degrees) => {
                self.roll(degrees.into());
                format!("Roll: {:.0}°", self.view.roll.unwrap_or(0.0))
            }
            Change::NextUp => {
                let up = now.up.next();
                self.choose_up(up);
                format!("Up: {up}")
            }
            Change::KeepCamera => flip("Keep the camera", &mut self.keeps_camera),
            Change::PlayOrPause | Change::StepFrames(_) => self.change_time(change),
        };
        if terms != now.terms {
            self.view.terms = Some(terms).filter(|it| *it != Terms::ALL);
        }
        notice
    }

    fn change_time(&mut self, change: Change) -> String {
        let Some(timing) = self.timing() else { return "This file has no animation".into() };
        let Change::StepFrames(step) = change else {
            self.is_playing ^= true;
            return if self.is_playing { "Playing" } else { "Paused" }.into();
        };
        let frame = (i64::from(timing.frame_at(&self.view)) + i64::from(step))
            .rem_euclid(timing.frames.into());
        self.go_to_frame(frame as u32);
        format!("Frame {frame}")
    }

    pub fn go_to_frame(&mut self, frame: u32) {
        (self.view.time, self.view.frame, self.is_playing) = (None, Some(frame), false);
    }
}

pub(super) fn flip(name: &str, switch: &mut bool) -> String {
    *switch ^= true;
    format!("{name} {}", if *switch { "on" } else { "off" })
}
