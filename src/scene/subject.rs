//! Finds the subject of a capture. Its splats also hold floaters, and often all that lay around it out to the sky.

use std::sync::Arc;

use glam::DVec3;
use samepix_stages::gaussians::Gaussians;
use samepix_stages::hash::mix64;
use samepix_stages::once::get_or_make;

use super::{Bounds, Object, Scene};
use crate::limits::is_in_range;

/// A larger cloud is judged by about so many of its splats.
const SAMPLES: usize = 1 << 15;
/// Splats count up to so many times the widest interquartile range beyond the quartiles.
const FENCE: f64 = 1.5;
/// This share of their opacity may still lie beyond each side of the box.
const FRINGE: f64 = 0.002;

#[derive(Clone, Copy)]
struct Sample {
    centre: DVec3,
    radius: f64,
    opacity: f64,
}

/// On each axis, the value below which `share` of the samples' opacity lies.
fn quantile(samples: &[Sample], share: f64, value: impl Fn(&Sample) -> DVec3) -> DVec3 {
    let wanted = share * samples.iter().map(|it| it.opacity).sum::<f64>();
    DVec3::from([0, 1, 2].map(|axis| {
        let mut ranked: Vec<(f64, f64)> =
            samples.iter().map(|it| (value(it)[axis], it.opacity)).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut below = 0.0;
        let is_reached = |it: &&(f64, f64)| {
            below += it.1;
            below >= wanted
        };
        ranked.iter().find(is_reached).or(ranked.last()).map_or(0.0, |it| it.0)
    }))
}

fn subject_of(object: &Object, gaussians: &Gaussians) -> Option<Bounds> {
    let (count, to_world, scale) = (gaussians.count(), object.stored_to_world(), object.scale());
    // A hash picks them, since files are sorted by place or by size.
    let every = count.div_ceil(SAMPLES) as u64;
    let samples = (0..count).filter(|it| mix64(*it as u64).is_multiple_of(every)).map(|index| {
        let [size, opacity] = gaussians.size_and_opacity(index).map(f64::from);
        let centre = to_world.transform_point3(object.mesh.0.vertices.point(index as u32));
        Sample { centre, radius: size * scale, opacity }
    });
    let mut samples: Vec<Sample> = samples.filter(|it| it.opacity > 0.0).collect();
    let [low, high] = [0.25, 0.75].map(|share| quantile(&samples, share, |it| it.centre));
    let margin = FENCE * (high - low).max_element();
    samples
        .retain(|it| it.centre.cmpge(low - margin).all() && it.centre.cmple(high + margin).all());
    // A few huge ones must not widen it, but a lone one needs room.
    let rim = 2.0 * quantile(&samples, 0.5, |it| DVec3::splat(it.radius));
    let [min, max] = [FRINGE, 1.0 - FRINGE].map(|share| quantile(&samples, share, |it| it.centre));
    (!samples.is_empty()).then_some(Bounds { min: min - rim, max: max + rim })
}

impl Scene {
    /// This scene framed to the subjects of its splats and to its other parts, unless it has a framing.
    pub(super) fn subject(&self) -> Option<Arc<Self>> {
        let make = || {
            let boxes = self.objects.iter().zip(self.part_bounds()).filter_map(|(object, own)| {
                object.mesh.0.vertices.gaussians.as_ref().map_or(*own, |it| subject_of(object, it))
            });
            let is_open = self.view.framing.is_none() && self.arrangement.is_none();
            let subject = is_open.then(|| boxes.reduce(Bounds::union))??;
            subject.corners().all(is_in_range).then(|| Arc::new(self.framed(subject)))
        };
        get_or_make(&self.known.subject, make).clone()
    }
}
