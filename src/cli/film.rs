//! The views that an animation goes through, and their frames on the way through a renderer.

use crate::scene::Camera;
use crate::scene::motion::Timing;
use crate::{Result, Scene, View};

/// The frames of a scene's own animation, of a turntable, or of both at once.
pub(super) struct Film {
    view: View,
    pub timing: Timing,
    /// The length of the scene's own animation, if that plays.
    own_frames: Option<u32>,
    turning: Option<Camera>,
}

impl Film {
    pub fn new(scene: &Scene, view: View, turntable: Option<u32>, plays: bool) -> Result<Self> {
        let chosen = scene.chosen(&view)?;
        let own = chosen
            .as_deref()
            .unwrap_or(scene)
            .animation
            .as_ref()
            .filter(|_| plays)
            .map(|it| it.timing(&view))
            .transpose()?;
        let view = if own.is_some() { view.frame(0) } else { view };
        let timing = own.unwrap_or(Timing { frames: 1, frames_a_second: Timing::USUAL_RATE });
        let turning = turntable.map(|_| Camera::for_turntable(scene, &view)).transpose()?;
        Ok(Self {
            view,
            timing: Timing { frames: turntable.unwrap_or(timing.frames), ..timing },
            own_frames: own.map(|it| it.frames),
            turning,
        })
    }

    pub fn view_at(&self, index: u32) -> View {
        let mut view = self
            .own_frames
            .map_or_else(|| self.view.clone(), |count| self.view.clone().frame(index % count));
        if let Some(mut camera) = self.turning {
            camera.turn(360.0 * f64::from(index) / f64::from(self.timing.frames));
            view = camera.applied_to(&view);
        }
        view
    }
}

/// Hands out an animation's frames in order. The next is submitted first, so that an adapter draws
/// it while this one is being written.
pub(super) struct Reel<T, F> {
    count: u32,
    submit: F,
    next: Option<Result<T>>,
}

impl<T, F: FnMut(u32) -> Result<T>> Reel<T, F> {
    pub fn new(count: u32, submit: F) -> Self {
        Self { count, submit, next: None }
    }

    /// `index` must be 0 at first, and then rise by one.
    pub fn take(&mut self, index: u32) -> Result<T> {
        let taken = self.next.take().unwrap_or_else(|| (self.submit)(index))?;
        self.next = (index + 1 < self.count).then(|| (self.submit)(index + 1));
        Ok(taken)
    }
}
