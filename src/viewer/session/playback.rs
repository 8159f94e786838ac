//! Playing an animation, and holding knobs.

use super::Session;
use crate::scene::motion::{KnobState, Timing};
use crate::setting::tidy;

pub(crate) struct Playback {
    pub is_playing: bool,
    /// Seconds of the animation for each real one.
    pub speed: f64,
    pub loops: bool,
}

impl Default for Playback {
    fn default() -> Self {
        Self { is_playing: false, speed: 1.0, loops: true }
    }
}

impl Session {
    pub fn timing(&self) -> Option<Timing> {
        self.shown().animation.as_ref()?.timing(&self.view).ok()
    }

    pub fn go_to_frame(&mut self, frame: u32) {
        (self.view.time, self.view.frame, self.playback.is_playing) = (None, Some(frame), false);
    }

    /// It starts from its first frame, and plays if the last one did.
    pub fn choose_clip(&mut self, clip: u32) {
        (self.view.animation, self.view.time, self.view.frame) = (Some(clip.into()), None, Some(0));
    }

    pub(super) fn play_on(&mut self, seconds: f64) {
        let Some(timing) = self.timing().filter(|_| self.playback.is_playing) else { return };
        let time = self.view.seconds(timing.frames_a_second) + seconds * self.playback.speed;
        if time >= timing.seconds() && !self.playback.loops {
            return self.go_to_frame(timing.frames - 1);
        }
        (self.view.time, self.view.frame) =
            (Some(tidy(time.rem_euclid(timing.seconds()), 1.0)), None);
    }

    /// Plays or pauses, or with a `step` goes so many frames on. Returns a few words on what is now so.
    pub(super) fn change_time(&mut self, step: Option<i32>) -> String {
        let Some(timing) = self.timing() else { return "This file has no animation".into() };
        let (frame, is_playing) = (timing.frame_at(&self.view), self.playback.is_playing);
        let Some(step) = step else {
            if !is_playing && !self.playback.loops && frame + 1 == timing.frames {
                self.go_to_frame(0);
            }
            self.playback.is_playing = !is_playing;
            return if is_playing { "Paused" } else { "Playing" }.into();
        };
        let frame = (i64::from(frame) + i64::from(step)).rem_euclid(timing.frames.into());
        self.go_to_frame(frame as u32);
        format!("Frame {frame}")
    }

    /// A script's knobs or a model's morph targets, as they are now.
    pub fn knobs(&self) -> Vec<KnobState> {
        self.shown().knobs.as_ref().map(|it| it.knobs(&self.view)).unwrap_or_default()
    }
}
