//! The bounding box of a set of points, and where most of them lie.

use glam::{BVec3, DMat4, DVec3};
use rayon::prelude::*;

use samepix_stages::hash::mix64;

/// An axis-aligned box.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds {
    /// The corner with the smallest coordinates.
    pub min: DVec3,
    /// The corner with the largest coordinates.
    pub max: DVec3,
}

impl Bounds {
    /// The smallest box around some points, if there are any.
    pub(crate) fn around(points: impl IntoIterator<Item = DVec3>) -> Option<Self> {
        let boxes = points.into_iter().map(|point| Self { min: point, max: point });
        boxes.reduce(Self::union)
    }

    /// Likewise in parallel, around the `point` of each index below `count` that has one.
    pub(crate) fn of_each(
        count: usize,
        point: impl Fn(usize) -> Option<DVec3> + Sync,
    ) -> Option<Self> {
        const STRETCH: usize = 1 << 14;
        let of_stretch =
            |first: usize| Self::around((first..count.min(first + STRETCH)).filter_map(&point));
        match count {
            ..=STRETCH => of_stretch(0),
            _ => (0..count)
                .into_par_iter()
                .step_by(STRETCH)
                .filter_map(of_stretch)
                .reduce_with(Self::union),
        }
    }

    #[inline]
    pub(crate) fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    #[inline]
    pub(crate) fn touches(self, other: Self) -> bool {
        // With no branch, which would be hard to predict.
        let gaps = self.min.max(other.min) - self.max.min(other.max);
        gaps.max_element() <= 0.0
    }

    pub(crate) fn holds(self, other: Self) -> bool {
        (self.min.cmple(other.min) & other.max.cmple(self.max)).all()
    }

    /// Its middle.
    pub fn centre(self) -> DVec3 {
        (self.min + self.max) * 0.5
    }

    /// Its width, height and depth.
    pub fn size(self) -> DVec3 {
        self.max - self.min
    }

    /// A corner that is lowest when `up`, a direction along an axis, points up.
    pub(crate) fn foot(self, up: DVec3) -> DVec3 {
        if up.element_sum() < 0.0 { self.max } else { self.min }
    }

    pub(crate) fn corners(self) -> impl Iterator<Item = DVec3> {
        let is_high = |corner: u8| BVec3::new(corner & 1 != 0, corner & 2 != 0, corner & 4 != 0);
        (0..8).map(move |corner| DVec3::select(is_high(corner), self.max, self.min))
    }

    /// The box around this one after an affine `matrix` has moved it.
    pub(crate) fn transformed(self, matrix: &DMat4) -> Self {
        let centre = matrix.transform_point3(self.centre());
        let reach = matrix.abs().transform_vector3(self.size() * 0.5);
        Self { min: centre - reach, max: centre + reach }
    }
}

/// The centre and spread of a set of points, measured so that a few outliers do not affect them.
#[derive(Clone, Copy)]
pub(in crate::scene) struct Spread {
    /// The median along each axis.
    pub centre: DVec3,
    /// Three quarters of the points are within this distance of the centre.
    pub radius: f64,
}

impl Spread {
    const SAMPLES: usize = 64;

    /// Estimated from a sample of `points`, of which there are `count`.
    pub fn of(mut points: impl Iterator<Item = DVec3>, count: usize) -> Option<Self> {
        Self::by_steps(|skipped| points.nth(skipped), count)
    }

    /// `next` skips so many points, and returns the one after them.
    pub fn by_steps(mut next: impl FnMut(usize) -> Option<DVec3>, count: usize) -> Option<Self> {
        // Uneven steps, since even ones might meet only the hub of a fan of triangles.
        let longest_step = 2 * (count / Self::SAMPLES) as u64 + 1;
        let sample: Vec<DVec3> =
            (0..).map_while(|it| next((mix64(it) % longest_step) as usize)).collect();
        let last = sample.len().checked_sub(1)?;
        let ranked = |rank: usize, measure: &dyn Fn(&DVec3) -> f64| {
            let mut values: Vec<f64> = sample.iter().map(measure).collect();
            *values.select_nth_unstable_by(rank, f64::total_cmp).1
        };
        let centre = DVec3::from([0, 1, 2].map(|axis| ranked(last / 2, &|it| it[axis])));
        let spread = Self { centre, radius: 0.0 };
        Some(Self { radius: ranked(last * 3 / 4, &|it| spread.distance_to(*it)), ..spread })
    }

    /// The distance from the centre, along the axis on which it is greatest.
    pub fn distance_to(self, point: DVec3) -> f64 {
        (point - self.centre).abs().max_element()
    }
}
