//! What a scene that changes with time must be able to say.

use std::fmt::Debug;
use std::sync::Arc;

use glam::DVec3;

use super::Track;
use crate::Result;
use crate::scene::view::fixtures::Fixtures;
use crate::scene::{AnimationSummary, Object, View};

/// How long one animation lasts.
#[derive(Clone, Copy)]
pub(crate) struct Timing {
    pub frames: u32,
    pub frames_a_second: u16,
}

impl Timing {
    /// Where a file does not say.
    pub const USUAL_RATE: u16 = 30;

    /// Of an animation that is given by times, and not by frames. One that plays once has a frame for
    /// its end, which in one that `loops` would be the first again.
    pub fn lasting(seconds: f64, loops: bool) -> Self {
        let steps = seconds * f64::from(Self::USUAL_RATE);
        // Times are stored as f32, so the end may lie a little past its frame.
        let frames = if loops { steps.round() } else { (steps - 0.01).ceil() + 1.0 } as u32;
        Self { frames: frames.max(1), frames_a_second: Self::USUAL_RATE }
    }

    /// The frame that shows at the moment of `view`. After the end the last one stays.
    pub fn frame_at(self, view: &View) -> u32 {
        // The small step keeps a frame's own time from rounding down to the frame before it.
        let at_time = |time: f64| (time * f64::from(self.frames_a_second) + 1e-6) as u32;
        view.frame.or(view.time.map(|it| at_time(it).min(self.frames - 1))).unwrap_or(0)
    }

    pub fn seconds(self) -> f64 {
        f64::from(self.frames) / f64::from(self.frames_a_second)
    }
}

/// A knob as a user meets it.
#[cfg(feature = "cli")]
#[cfg_attr(
    not(feature = "_interactive"),
    expect(dead_code, reason = "only the window has sliders")
)]
pub(crate) struct KnobState {
    pub name: String,
    pub value: f64,
    /// From 0 to 1, and as far beyond as the script takes it.
    pub range: std::ops::RangeInclusive<f64>,
}

/// A model's keyframes and morph targets, or a script's knobs.
pub(crate) trait Motion: Debug + Send + Sync {
    /// Of the animation that `view` picks.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the command writes files"))]
    fn timing(&self, view: &View) -> Result<Timing>;

    /// Whether an animation ends as it starts.
    fn loops(&self, _animation: usize) -> bool {
        true
    }

    /// As many objects as the scene has at rest, at the moment of `view`.
    fn objects_at(&self, view: &View) -> Result<Vec<Object>>;

    /// Its lights and cameras at that moment.
    fn fixtures_at(&self, _view: &View) -> Result<Fixtures> {
        Ok(Fixtures::default())
    }

    /// Points around everywhere that the animation goes. See [`outermost_points`].
    fn reach(&self, view: &View) -> Result<Arc<[DVec3]>>;

    /// Whether joints bend its meshes, as a character's do.
    fn has_skins(&self) -> bool {
        false
    }

    fn summaries(&self) -> Vec<AnimationSummary>;

    /// The keyframes of one animation, if it is made of those.
    fn tracks(&self, _animation: usize) -> &[Track] {
        &[]
    }

    /// Its knobs at the moment of `view`.
    #[cfg(feature = "cli")]
    fn knobs(&self, _view: &View) -> Vec<KnobState> {
        Vec::new()
    }
}

/// The outermost points of some moments all through an animation, each given as a share of it.
/// Framed to those, the camera holds still and keeps the action in view.
pub(crate) fn outermost_points(
    objects_at: impl Fn(f64) -> Result<Vec<Object>>,
) -> Result<Arc<[DVec3]>> {
    const MOMENTS: u32 = 12;
    let directions = (0..27)
        .map(|it| DVec3::new(f64::from(it % 3), f64::from(it / 3 % 3), f64::from(it / 9)) - 1.0);
    let mut points: Vec<DVec3> = Vec::new();
    for moment in 0..=MOMENTS {
        let objects = objects_at(f64::from(moment) / f64::from(MOMENTS))?;
        let mut farthest: Vec<(DVec3, Option<DVec3>)> =
            directions.clone().map(|towards| (towards, None)).collect();
        for position in objects.iter().flat_map(Object::world_positions) {
            for (towards, best) in &mut farthest {
                *best =
                    best.filter(|it| it.dot(*towards) >= position.dot(*towards)).or(Some(position));
            }
        }
        points.extend(farthest.into_iter().filter_map(|(_, best)| best));
    }
    Ok(points.into())
}
