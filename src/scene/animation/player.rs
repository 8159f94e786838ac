//! Plays a rig's clips, and holds its morph targets where a view's knobs say.

use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use glam::DVec3;

use super::motion::{Motion, Timing, outermost_points};
use super::{Clip, Rig, Stage, Track};
use crate::Result;
use crate::error::{bail, suggestion};
use crate::scene::view::fixtures::Fixtures;
use crate::scene::{AnimationSummary, Object, Pick, View};

/// A clip's number and a time in it, unless the rig is at rest; and the knobs that are held.
type Moment = (Option<(usize, f64)>, Vec<(String, f64)>);

pub(super) struct Player {
    rig: Rig,
    /// Cached so that a paused scene is not deformed and uploaded again for every frame.
    last: Mutex<Option<(Moment, Arc<Stage>)>>,
    reach: Mutex<Option<(usize, Arc<[DVec3]>)>>,
}

impl Player {
    pub fn new(rig: Rig) -> Self {
        Self { rig, last: Mutex::default(), reach: Mutex::default() }
    }

    fn clip(&self, view: &View) -> Result<(usize, &Clip)> {
        let names = self.rig.clips.iter().map(|it| it.name.as_str());
        let number =
            view.animation.as_ref().unwrap_or(&Pick::Number(0)).among("animation", names)?;
        Ok((number, &self.rig.clips[number]))
    }

    fn moment(&self, view: &View) -> Result<Moment> {
        let is_playing = view.has_moment() && !self.rig.clips.is_empty();
        let clip = is_playing.then(|| self.clip(view)).transpose()?;
        let (held, names) =
            (view.knobs.clone().unwrap_or_default(), || self.rig.knobs().map(|it| it.0));
        if let Some((name, _)) = held.iter().find(|(name, _)| names().all(|it| it != name)) {
            let hint = suggestion(name, names());
            bail!("the model has no morph target called `{name}`; `info` lists them{hint}");
        }
        Ok((clip.map(|it| (it.0, view.seconds(Timing::USUAL_RATE))), held))
    }

    fn playing(&self, (clip, _): &Moment) -> Option<(&Clip, f64)> {
        clip.map(|(number, time)| (&self.rig.clips[number], time))
    }

    fn stage(&self, view: &View) -> Result<Arc<Stage>> {
        let moment = self.moment(view)?;
        let last = || self.last.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, stage)) = last().as_ref().filter(|it| it.0 == moment) {
            return Ok(stage.clone());
        }
        let stage = Arc::new(self.rig.stage(self.playing(&moment), &moment.1)?);
        *last() = Some((moment, stage.clone()));
        Ok(stage)
    }
}

impl Motion for Player {
    fn timing(&self, view: &View) -> Result<Timing> {
        let (number, clip) = self.clip(view)?;
        Ok(Timing::lasting(clip.seconds(), self.loops(number)))
    }

    fn loops(&self, animation: usize) -> bool {
        self.tracks(animation).iter().all(Track::ends_as_it_starts)
    }

    fn objects_at(&self, view: &View) -> Result<Vec<Object>> {
        Ok(self.stage(view)?.objects.clone())
    }

    fn fixtures_at(&self, view: &View) -> Result<Fixtures> {
        Ok(self.stage(view)?.fixtures.clone())
    }

    fn reach(&self, view: &View) -> Result<Arc<[DVec3]>> {
        let (number, clip) = self.clip(view)?;
        let known = || self.reach.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, points)) = known().as_ref().filter(|(of, _)| *of == number) {
            return Ok(points.clone());
        }
        let points = outermost_points(|share| {
            Ok(self.rig.stage(Some((clip, clip.seconds() * share)), &[])?.objects)
        })?;
        Ok(known().insert((number, points)).1.clone())
    }

    fn tracks(&self, animation: usize) -> &[Track] {
        self.rig.clips.get(animation).map_or(&[], |it| &it.tracks)
    }

    fn has_skins(&self) -> bool {
        !self.rig.skins.is_empty()
    }

    fn summaries(&self) -> Vec<AnimationSummary> {
        self.rig
            .clips
            .iter()
            .map(|it| AnimationSummary { name: it.name.clone(), seconds: it.whole_seconds })
            .collect()
    }

    /// Targets that share a name are one knob, which has the weight of the first.
    #[cfg(feature = "cli")]
    fn knobs(&self, view: &View) -> Vec<super::motion::KnobState> {
        let moment = self.moment(view).unwrap_or_default();
        let (poses, _) = self.rig.poses(self.playing(&moment), &moment.1);
        let mut seen: foldhash::HashSet<&str> = Default::default();
        let distinct = self.rig.knobs().filter(|it| seen.insert(it.0));
        let knobs = distinct.map(|(name, node, target)| super::motion::KnobState {
            name: name.into(),
            value: poses[node].weights.get(target).copied().unwrap_or_default(),
            range: 0.0..=1.0,
        });
        knobs.collect()
    }
}

impl fmt::Debug for Player {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} animations", self.rig.clips.len())
    }
}
