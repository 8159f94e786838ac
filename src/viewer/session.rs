//! What the viewer shows and how input changes it. It knows nothing of windows.

use glam::DVec2;

use crate::limits::MAX_PICTURE_SIDE;
use crate::scene::Camera;
use crate::scene::setting::Setting;
use crate::{Background, Cull, Frame, Mode, Preset, Result, Scene, Terms, View};

#[derive(Clone, Copy)]
pub(super) enum Drag {
    Orbit,
    Pan,
    Zoom,
}

#[derive(Clone, Copy)]
pub(super) enum Change {
    Ambient,
    Diffuse,
    Specular,
    Cull,
    Edges,
    Projection,
    LookFrom(Preset),
    ResetCamera,
    PlayOrPause,
    StepFrames(i32),
}

/// A drag over the window's height turns the camera by this many degrees.
const ORBIT_DEGREES: f64 = 240.0;
/// One notch of the wheel divides the distance by this.
const ZOOM_STEP: f64 = 1.12;
/// How much nearer or farther than at the start the camera may go.
const ZOOM_RANGE: f64 = 1e5;

pub(super) struct Session {
    scene: Scene,
    /// The view that the flags gave.
    start: View,
    /// That view as the keys and the window's size have changed it.
    view: View,
    /// Where the user has moved the camera. Until then it is framed anew for each size.
    moved: Option<Camera>,
    start_distance: f64,
    is_playing: bool,
}

impl Session {
    pub fn new(scene: Scene, view: View) -> Result<Self> {
        Frame::new(&scene, &view)?;
        let start_distance = Camera::new(&scene, &view)?.distance();
        Ok(Self {
            scene,
            start: view.clone(),
            view,
            moved: None,
            start_distance,
            is_playing: false,
        })
    }

    /// Shows another scene, from the starting camera.
    pub fn show(&mut self, scene: Scene) -> Result<()> {
        *self = Self { view: self.view.clone(), ..Self::new(scene, self.start.clone())? };
        (self.view.time, self.view.frame) = (self.start.time, self.start.frame);
        self.change(Change::ResetCamera);
        Ok(())
    }

    /// The view with which `render` would draw what the window shows.
    pub fn view(&self) -> View {
        self.moved.map_or_else(|| self.view.clone(), |camera| camera.applied_to(&self.view))
    }

    pub fn frame(&self) -> Result<Frame> {
        Frame::new(&self.scene, &self.view())
    }

    /// A window is opaque, so it shows the usual background in place of a transparent one.
    pub fn frame_for_window(&self) -> Result<Frame> {
        let view = self.view();
        Frame::new(
            &self.scene,
            &View {
                background: view.background.filter(|it| *it != Background::Transparent),
                ..view
            },
        )
    }

    pub fn size(&self) -> [u32; 2] {
        self.view.or(&self.scene.view).size_or_default()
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

    pub fn is_playing(&self) -> bool {
        self.is_playing
    }

    /// Moves a playing animation on, and starts it again at its end.
    pub fn advance(&mut self, seconds: f64) {
        let timing = self.scene.animation.as_ref().and_then(|it| it.timing(&self.view).ok());
        if let Some(timing) = timing.filter(|_| self.is_playing) {
            let time =
                (self.view.seconds(timing.frames_a_second) + seconds).rem_euclid(timing.seconds());
            (self.view.time, self.view.frame) = (Some(time), None);
        }
    }

    pub fn describe(&self) -> String {
        let terms = self.view.terms.unwrap_or(Terms::ALL).print();
        format!("{terms} - cull {}", self.view.cull.or(self.scene.view.cull).unwrap_or(Cull::Auto))
    }

    fn move_camera(&mut self, motion: impl FnOnce(&mut Camera)) {
        let Ok(mut camera) = Camera::new(&self.scene, &self.view()) else { return };
        motion(&mut camera);
        let is_in_range =
            (ZOOM_RANGE.recip()..ZOOM_RANGE).contains(&(camera.distance() / self.start_distance));
        if is_in_range && camera.applied_to(&self.view).validate().is_ok() {
            self.moved = Some(camera);
        }
    }

    /// `motion` is in pixels, to the right and down.
    pub fn drag(&mut self, drag: Drag, motion: DVec2) {
        let shares = motion / f64::from(self.size()[1]);
        self.move_camera(|camera| match drag {
            Drag::Orbit => {
                camera.raise(shares.y * ORBIT_DEGREES);
                camera.turn(-shares.x * ORBIT_DEGREES);
            }
            Drag::Pan => camera.pan(DVec2::new(-shares.x, shares.y)),
            Drag::Zoom => camera.zoom(ZOOM_STEP.powf(shares.y * 24.0)),
        });
    }

    /// Positive `notches` move in.
    pub fn scroll(&mut self, notches: f64) {
        self.move_camera(|camera| camera.zoom(ZOOM_STEP.powf(-notches)));
    }

    pub fn change(&mut self, change: Change) {
        let view = &mut self.view;
        match change {
            Change::Ambient => view.terms.get_or_insert(Terms::ALL).ambient ^= true,
            Change::Diffuse => view.terms.get_or_insert(Terms::ALL).diffuse ^= true,
            Change::Specular => view.terms.get_or_insert(Terms::ALL).specular ^= true,
            Change::Cull => {
                view.cull = Some(match view.cull.or(self.scene.view.cull).unwrap_or(Cull::Auto) {
                    Cull::Auto => Cull::Back,
                    Cull::Back => Cull::Front,
                    Cull::Front => Cull::None,
                    Cull::None => Cull::Auto,
                });
            }
            Change::Edges => {
                view.mode =
                    Some(if view.mode == Some(Mode::Edges) { Mode::Solid } else { Mode::Edges })
            }
            Change::Projection => {
                let ortho = !view.or(&self.scene.view).ortho.unwrap_or(false);
                self.moved = self.moved.map(|camera| Camera { ortho, ..camera });
                self.view.ortho = Some(ortho);
            }
            Change::LookFrom(preset) => {
                (view.preset, view.eye, view.target, self.moved) = (Some(preset), None, None, None);
            }
            Change::PlayOrPause => {
                self.is_playing = !self.is_playing && self.scene.animation.is_some();
                self.advance(0.0);
            }
            Change::StepFrames(step) => {
                let Some(Ok(timing)) = self.scene.animation.as_ref().map(|it| it.timing(view))
                else {
                    return;
                };
                let frame = (view.seconds(timing.frames_a_second)
                    * f64::from(timing.frames_a_second)
                    + 1e-6) as i64;
                let frame = (frame + i64::from(step)).rem_euclid(timing.frames.into());
                (view.time, view.frame, self.is_playing) = (None, Some(frame as u32), false);
            }
            Change::ResetCamera => {
                let View { preset, eye, target, ortho, .. } = self.start;
                (view.preset, view.eye, view.target, view.ortho, self.moved) =
                    (preset, eye, target, ortho, None);
            }
        }
    }
}
