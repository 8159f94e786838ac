//! How far two surfaces lie from each other.
//!
//! The mean is over samples that lie evenly on a surface. The greatest distance is sought among those,
//! every corner and the middle of every face, and then uphill from the best of them.

use glam::DVec3;
use rayon::prelude::*;

use super::health::ensure_room;
use super::nearest::Finder;
use super::samples::{Sample, evenly};
use super::tree::Tree;
use crate::Result;
use crate::scene::Object;
use crate::scene::geometry::surface::Surface;

const SAMPLES: usize = 1 << 16;
/// How many samples or faces one task takes in turn, and from how many of the tasks' best the search goes on.
const TASK: usize = 1 << 10;
const CLIMBS: usize = 32;

/// How far the points of one surface are from another, in the scenes' units.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Distances {
    /// The greatest distance.
    pub max: f64,
    /// The mean distance, by area. For a cloud it is by points.
    pub mean: f64,
    /// The point that is farthest.
    pub position: DVec3,
    /// The part that it lies on.
    pub part: usize,
}

/// How far two versions of a model lie from each other, in the scenes' units.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Deviation {
    /// The greater of the two greatest distances, which is Hausdorff's.
    pub max: f64,
    /// The mean of the two mean distances.
    pub mean: f64,
    /// From the old surface to the new, which finds what is gone.
    pub old_to_new: Distances,
    /// From the new surface to the old, which finds what was added.
    pub new_to_old: Distances,
}

/// A surface that distances are measured to.
pub(in crate::scene) struct Gauge {
    pub surface: Surface,
    tree: Tree,
}

type Found = (f64, Sample);

fn farther(a: Found, b: Found) -> Found {
    if b.0 > a.0 { b } else { a }
}

impl Gauge {
    /// `None` if there is nothing to measure to.
    pub fn new(objects: &[Object]) -> Result<Option<Self>> {
        ensure_room(objects)?;
        let surface = Surface::new(objects, |_| true);
        Ok((!surface.faces.is_empty())
            .then(|| Self { tree: Tree::new(&surface, |_| true), surface }))
    }

    fn finder(&self) -> Finder<'_> {
        Finder::new(&self.surface, &self.tree)
    }

    /// Gives the distance of one point after another.
    pub fn ruler(&self) -> impl FnMut(DVec3) -> f64 {
        let mut finder = self.finder();
        move |point| finder.distance(point, self.surface.noise)
    }

    fn distances_to(&self, other: &Self) -> Distances {
        // What rounding alone may have moved has not moved.
        let (surface, noise) = (&self.surface, self.surface.noise.max(other.surface.noise));
        let (samples, nowhere) = (evenly(surface, SAMPLES), (0.0, Sample::middle_of(0)));
        let of_task = |samples: &[Sample]| {
            let mut finder = other.finder();
            let found = samples.iter().map(|it| (finder.distance(it.point(surface), noise), *it));
            let moved = found.filter(|it| it.0 > noise);
            moved.fold((0.0, nowhere), |(sum, best), it| (sum + it.0, farther(best, it)))
        };
        let (sums, mut peaks): (Vec<f64>, Vec<Found>) =
            samples.par_chunks(TASK).map(of_task).unzip();

        // Only a point that is farther than all those needs its very distance.
        let floor = peaks.iter().fold(noise, |most, it| most.max(it.0));
        peaks.par_extend(self.farthest_corners(other, floor));
        peaks.retain(|it| it.0 > noise);
        peaks.sort_by(|a, b| b.0.total_cmp(&a.0));
        peaks.truncate(CLIMBS);
        let tops: Vec<Found> = peaks.into_par_iter().map(|it| self.climb(other, it)).collect();
        let (max, top) = tops.into_iter().fold(nowhere, farther);
        let mean = (sums.iter().sum::<f64>() / samples.len() as f64).min(max);
        Distances { max, mean, position: top.point(surface), part: surface.part_of(top.face) }
    }

    /// For each task, the farthest corner or middle of its faces, if that is beyond `floor`.
    fn farthest_corners(&self, other: &Self, floor: f64) -> impl ParallelIterator<Item = Found> {
        let mut is_seen = vec![false; self.surface.points.len()];
        let mut is_new = |point: u32| !std::mem::replace(&mut is_seen[point as usize], true);
        let news: Vec<[bool; 3]> =
            self.surface.faces.iter().map(|it| it.map(&mut is_new)).collect();
        self.tree.faces.par_chunks(TASK).filter_map(move |faces| {
            let (mut finder, mut best) = (other.finder(), (floor, Sample::middle_of(0)));
            for face in faces.iter().map(|it| *it as usize) {
                let corners = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]].into_iter().zip(news[face]);
                let corners = corners.filter(|it| it.1).map(|(shares, _)| Sample { face, shares });
                for sample in corners.chain([Sample::middle_of(face)]) {
                    best = farther(
                        best,
                        (finder.distance(sample.point(&self.surface), best.0), sample),
                    );
                }
            }
            (best.0 > floor).then_some(best)
        })
    }

    /// The top of the slope within a face, by steps in sixteen directions that shrink.
    fn climb(&self, other: &Self, mut best: Found) -> Found {
        const MOST_ROUNDS: usize = 200;
        let (mut finder, mut step) = (other.finder(), 0.125);
        for _ in 0..MOST_ROUNDS {
            let (before, Sample { face, shares: [u, v] }) = best;
            let ways = (-2..=2).flat_map(|x| (-2..=2).map(move |y| [x, y]));
            for [x, y] in ways.filter(|it| it.contains(&2) || it.contains(&-2)) {
                let [u, v] =
                    [u + f64::from(x) * step, v + f64::from(y) * step].map(|it| it.max(0.0));
                let sample = Sample { face, shares: [u, v].map(|it| it / (u + v).max(1.0)) };
                best =
                    farther(best, (finder.distance(sample.point(&self.surface), best.0), sample));
            }
            step /= if best.0 > before * (1.0 + 1e-9) { 1.0 } else { 2.0 };
            if step < 1e-8 {
                break;
            }
        }
        (finder.exact().distance(best.1.point(&self.surface), 0.0), best.1)
    }
}

impl Deviation {
    pub(in crate::scene) fn between(old: &Gauge, new: &Gauge) -> Self {
        let (old_to_new, new_to_old) =
            rayon::join(|| old.distances_to(new), || new.distances_to(old));
        let (max, mean) =
            (old_to_new.max.max(new_to_old.max), (old_to_new.mean + new_to_old.mean) / 2.0);
        Self { max, mean, old_to_new, new_to_old }
    }
}
