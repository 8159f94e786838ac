//! Which parts the picture shows, once it has stopped changing: whether there is any, and where the
//! selected ones are.

use std::time::Duration;

use glam::DVec2;

use super::State;
use super::pace::REST;
use crate::render::{Draft, parts_shown};

/// An outline of more pieces, as around a cloud's points, would only be noise.
const MOST_RUNS: usize = 20_000;

/// Some pixels of a row: its y, the first x, and the x after the last.
type Run = [u32; 3];

#[derive(Default)]
pub(super) struct Sight {
    /// The frame that it is of, and when that came.
    revision: u64,
    since: Duration,
    /// The part at each pixel.
    parts: Option<Vec<Option<u32>>>,
    /// With the revision of the selection.
    outline: Option<(u64, Vec<Run>)>,
    is_examined: bool,
    is_empty: bool,
}

impl State {
    /// How long the picture must stay as it is before it is looked into.
    pub fn time_to_rest(&mut self) -> Duration {
        let (revision, now) = (self.session.settled.revision, self.now());
        if self.sight.revision != revision {
            self.sight =
                Sight { revision, since: now, is_empty: self.sight.is_empty, ..Sight::default() };
        }
        (self.sight.since + REST).saturating_sub(now)
    }

    fn parts_in_sight(&mut self) -> &[Option<u32>] {
        let draft =
            Some(Draft::Coarse).filter(|it| self.is_large() && self.session.prepare(*it).is_ok());
        self.sight.parts.get_or_insert_with(|| {
            let shown = parts_shown(self.session.settled.frame_as(draft)).unwrap_or_default();
            shown.into_iter().map(|it| it.map(|it| it.part)).collect()
        })
    }

    /// Whether the scene has parts, and none of them shows. While the picture changes, the last answer stands.
    pub fn shows_nothing(&mut self) -> bool {
        if self.time_to_rest().is_zero() && !std::mem::replace(&mut self.sight.is_examined, true) {
            let (middle, size) = (self.session.middle_of_room(), self.session.extent());
            // A few probes nearly always find something, and cost far less than a picture.
            let mut places = [4, 1, 3, 5, 7, 0, 2, 6, 8].into_iter().map(|it| {
                middle + (DVec2::new(f64::from(it % 3), f64::from(it / 3)) - 1.0) * size / 8.0
            });
            self.sight.is_empty = self.session.scene.primitives() > 0
                && places.all(|it| self.surface_at(it).is_none())
                && self.parts_in_sight().iter().all(Option::is_none);
        }
        self.sight.is_empty
    }

    /// The pixels along the inside of the selection's border, `width` deep. There are none while the picture changes.
    pub fn outline(&mut self, width: u32) -> &[Run] {
        if self.selection.parts.is_empty() || !self.time_to_rest().is_zero() {
            return &[];
        }
        let revision = self.selection.tree.revision;
        if self.sight.outline.as_ref().is_none_or(|it| it.0 != revision) {
            let mut is_selected = vec![false; self.session.shown().objects.len()];
            for part in &self.selection.parts {
                is_selected.get_mut(*part as usize).into_iter().for_each(|it| *it = true);
            }
            let is_in = |part: &Option<u32>| {
                part.is_some_and(|it| is_selected.get(it as usize) == Some(&true))
            };
            let mask: Vec<bool> = self.parts_in_sight().iter().map(is_in).collect();
            let runs =
                border_of(&mask, self.session.settled.frame.size()[0] as usize, width as usize);
            self.sight.outline =
                Some((revision, if runs.len() > MOST_RUNS { Vec::new() } else { runs }));
        }
        self.sight.outline.as_ref().map_or(&[], |it| &it.1)
    }
}

/// The picture's own edges are no border.
fn border_of(mask: &[bool], width: usize, depth: usize) -> Vec<Run> {
    let (height, mut runs) = (mask.len() / width, Vec::<Run>::new());
    for (x, y) in (0..mask.len()).filter(|it| mask[*it]).map(|it| (it % width, it / width)) {
        let [left, top] = [x, y].map(|it| it.saturating_sub(depth));
        let around = [
            (left, y),
            ((x + depth).min(width - 1), y),
            (x, top),
            (x, (y + depth).min(height - 1)),
        ];
        if around.iter().any(|(x, y)| !mask[y * width + x]) {
            let [x, y] = [x, y].map(|it| it as u32);
            match runs.last_mut().filter(|it| it[0] == y && it[2] == x) {
                Some(run) => run[2] += 1,
                None => runs.push([y, x, x + 1]),
            }
        }
    }
    runs
}
