//! Cheaper frames while the camera moves, if the exact frame is slow. The exact frame follows when
//! the camera stops.

use std::time::{Duration, Instant};

use crate::{Effect, View};

/// A frame that takes longer than this is too slow to steer by.
pub(super) const SLOW: Duration = Duration::from_millis(40);
/// The camera has stopped when it has been still for this long.
pub(super) const REST: Duration = Duration::from_millis(180);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Draft {
    OneSample,
    /// One sample, and also no shadows or occlusion, which each rasterize the scene again.
    Plain,
}

impl Draft {
    pub fn of(self, view: View) -> View {
        match self {
            Self::OneSample => view.aa(1),
            Self::Plain => view.aa(1).shadows(Effect::Off).occlusion(Effect::Off),
        }
    }
}

/// Which draft is wanted now, and until when.
#[derive(Default)]
pub(super) struct Pace(Option<(Draft, Instant)>);

impl Pace {
    pub fn draft(&self) -> Option<Draft> {
        self.0.map(|it| it.0)
    }

    /// When the exact frame is due.
    pub fn end(&self) -> Option<Instant> {
        self.0.map(|it| it.1)
    }

    /// `last_time` is how long the frame on the screen took to draw, if that is known.
    pub fn update(&mut self, now: Instant, has_moved: bool, last_time: Option<Duration>) {
        if !has_moved {
            self.0.take_if(|(_, end)| *end <= now);
            return;
        }
        let draft = match (self.draft(), last_time.is_some_and(|it| it > SLOW)) {
            (None, true) => Some(Draft::OneSample),
            (Some(_), true) => Some(Draft::Plain),
            (draft, false) => draft,
        };
        self.0 = draft.map(|it| (it, now + REST));
    }
}
