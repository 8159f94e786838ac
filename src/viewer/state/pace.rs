//! When the window shows drafts: while the camera moves, if the exact frame is slow.

use std::time::Duration;

use crate::render::Draft;

/// A frame that takes longer than this is too slow to steer by.
pub(crate) const SLOW: Duration = Duration::from_millis(40);
/// The camera has stopped when it has been still for this long.
pub(crate) const REST: Duration = Duration::from_millis(180);

/// Which draft is wanted now, and until when.
#[derive(Default)]
pub(crate) struct Pace(Option<(Draft, Duration)>);

impl Pace {
    pub fn draft(&self) -> Option<Draft> {
        self.0.map(|it| it.0)
    }

    /// When the exact frame is due.
    pub fn end(&self) -> Option<Duration> {
        self.0.map(|it| it.1)
    }

    /// `last_time` is how long the frame on the screen took to draw, if that is known.
    pub fn update(&mut self, now: Duration, has_moved: bool, last_time: Option<Duration>) {
        if !has_moved {
            self.0.take_if(|(_, end)| *end <= now);
            return;
        }
        let draft = match (self.draft(), last_time.is_some_and(|it| it > SLOW)) {
            (None, true) => Some(Draft::OneSample),
            (Some(Draft::OneSample), true) => Some(Draft::Coarse),
            (Some(_), true) => Some(Draft::Halved),
            (draft, false) => draft,
        };
        self.0 = draft.map(|it| (it, now + REST));
    }
}
