//! Two versions of a model's shape: how far apart they lie, and a map of that on each.

use std::sync::Arc;

use glam::DVec3;

use super::facets::{grain_of, painted};
use super::{Legend, Mark, Ramp};
use crate::Result;
use crate::scene::analysis::Gauge;
use crate::scene::edition::Contents;
use crate::scene::{Bounds, Deviation, Look, Materials, Object, Scene, Show, View};

const MARK_COLOR: [u8; 3] = [40, 110, 255];

/// One version.
struct Shape {
    objects: Vec<Object>,
    gauge: Gauge,
}

/// The old version and the new.
pub(crate) struct Shapes {
    both: [Shape; 2],
    pub deviation: Deviation,
    /// For the maps: what the user's view says of their ramp, and which way is up.
    view: View,
}

impl Shapes {
    /// `None` if either has nothing to measure.
    pub fn new([old, new]: [&Scene; 2], view: &View) -> Result<Option<Self>> {
        let shape = |scene: &Scene| -> Result<Option<Shape>> {
            let (_, mut objects) = scene.measured(view, Materials::Phong)?;
            objects
                .iter_mut()
                .filter(|it| it.is_collapsed())
                .for_each(|it| it.mesh = crate::Mesh::empty());
            if let Some(bounds) = view.crop {
                objects.iter_mut().for_each(|it| it.mesh = it.cropped(bounds));
            }
            Ok(Gauge::new(&objects)?.map(|gauge| Shape { objects, gauge }))
        };
        let (before, after) = rayon::join(|| shape(old), || shape(new));
        let view =
            View { range: view.range, ..View::new().up(new.up(&new.view_in(Look::Studio2, view))) };
        Ok(before?.zip(after?).map(|(old, new)| Self {
            deviation: Deviation::between(&old.gauge, &new.gauge),
            both: [old, new],
            view,
        }))
    }

    /// The volume of each, if it is closed.
    pub fn volumes(&self) -> [Option<f64>; 2] {
        self.both.each_ref().map(|Shape { gauge: Gauge { surface, .. }, .. }| {
            let (area, volume) = surface.area_and_volume(surface.bounds()?.centre());
            volume.filter(|_| area > 0.0)
        })
    }

    /// How far the rounding of stored positions may have moved either.
    #[cfg(feature = "cli")]
    pub fn noise(&self) -> f64 {
        self.both.iter().map(|it| it.gauge.surface.noise).sum()
    }

    /// The box around both.
    pub fn bounds(&self) -> Option<Bounds> {
        self.both.iter().filter_map(|it| it.gauge.surface.bounds()).reduce(Bounds::union)
    }

    /// The old version or the new one, coloured by its distance from the other, with a ring around the greatest.
    pub fn map(&self, is_new: bool) -> Result<Scene> {
        let Deviation { max, old_to_new, new_to_old, .. } = self.deviation;
        let (own, other) = (&self.both[usize::from(is_new)], &self.both[usize::from(!is_new)]);
        let (title, distances) =
            if is_new { ("new to old", new_to_old) } else { ("old to new", old_to_new) };
        let ramp = Ramp::new(Ramp::ALARMING, self.view.range.unwrap_or([0.0, max]));
        let painter = || {
            let (mut distance, ramp) = (other.gauge.ruler(), &ramp);
            move |_, point: DVec3| ramp.color(distance(point))
        };
        let objects =
            painted(&own.objects, &own.gauge.surface, grain_of(&own.gauge.surface), painter)?;
        let mark = (distances.max > 0.0).then_some(Mark {
            position: distances.position,
            radius: 0.0,
            color: MARK_COLOR,
        });
        let legend =
            Legend { keys: vec![(MARK_COLOR, "farthest".into())], ..Legend::of_ramp(title, ramp) };
        let (legends, marks) = (vec![(Show::Color, legend)], mark.into_iter().collect());
        let view = View { framing: self.bounds(), ..self.view.clone().evenly_lit() };
        Ok(Scene {
            objects,
            view,
            contents: Arc::new(Contents { legends, marks, ..Contents::default() }),
            ..Scene::new()
        })
    }
}
