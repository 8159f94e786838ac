//! Axis-aligned boxes.

use glam::{BVec3, DMat4, DVec3};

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

    pub(crate) fn union(self, other: Self) -> Self {
        Self { min: self.min.min(other.min), max: self.max.max(other.max) }
    }

    pub(crate) fn centre(self) -> DVec3 {
        (self.min + self.max) * 0.5
    }

    pub(crate) fn size(self) -> DVec3 {
        self.max - self.min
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
