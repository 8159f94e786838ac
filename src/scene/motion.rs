//! What a scene that changes with time must be able to say.

use std::fmt::Debug;
use std::sync::Arc;

use glam::DVec3;

use super::{AnimationSummary, Object, View};
use crate::Result;

/// How long one animation lasts.
#[derive(Clone, Copy)]
pub(crate) struct Timing {
    pub frames: u32,
    pub frames_a_second: u16,
}

impl Timing {
    /// Where a file does not say.
    pub const USUAL_RATE: u16 = 30;

    pub fn seconds(self) -> f64 {
        f64::from(self.frames) / f64::from(self.frames_a_second)
    }
}

/// A model's keyframes, or a script's knobs.
pub(crate) trait Motion: Debug + Send + Sync {
    /// Of the animation that `view` picks.
    #[cfg_attr(not(feature = "cli"), expect(dead_code, reason = "only the command writes files"))]
    fn timing(&self, view: &View) -> Result<Timing>;

    /// As many objects as the scene has at rest, at the moment of `view`.
    fn objects_at(&self, view: &View) -> Result<Vec<Object>>;

    /// Points around everywhere that the animation goes. See [`outermost_points`].
    fn reach(&self, view: &View) -> Result<Arc<[DVec3]>>;

    fn summaries(&self) -> Vec<AnimationSummary>;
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
