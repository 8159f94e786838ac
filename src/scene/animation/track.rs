//! Keyframes, and the values between them (glTF 2.0, appendix C).

use glam::{DMat4, DQuat, DVec3};

use super::Pose;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Property {
    Translation,
    Rotation,
    Scale,
    /// All of those at once, for a node that is sheared or flattened.
    Matrix,
    Weights,
    /// One of the weights.
    Weight(usize),
    Visible,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Interpolation {
    Step,
    /// Spherical, for a rotation.
    Linear,
    /// A cubic Hermite spline. Each key holds its in-tangent, its value and its out-tangent.
    Cubic,
}

/// What a track changes.
pub(crate) enum Target {
    Node(usize, Property),
    /// Something of a material, a light or a camera, by its JSON pointer.
    Pointer(String),
}

/// The keyframes of one property.
pub(crate) struct Track {
    pub target: Target,
    pub interpolation: Interpolation,
    /// Numbers in one value.
    pub width: usize,
    /// In order; there is at least one.
    pub times: Vec<f64>,
    pub values: Vec<f64>,
}

pub(super) fn unit(rotation: DQuat) -> DQuat {
    if rotation.length_squared() > 0.0 { rotation.normalize() } else { DQuat::IDENTITY }
}

impl Track {
    /// Whether any key has another value than the first.
    pub fn varies(&self) -> bool {
        let is_cubic = self.interpolation == Interpolation::Cubic;
        let values = self.values.chunks(self.width.max(1));
        let mut values = values.skip(usize::from(is_cubic)).step_by(if is_cubic { 3 } else { 1 });
        let first = values.next();
        values.any(|it| Some(it) != first)
    }

    pub(super) fn ends_as_it_starts(&self) -> bool {
        let (first, last) = (self.key(0), self.key(self.times.len() - 1));
        let largest = self.values.iter().fold(0.0, |most, it| it.abs().max(most));
        let is_near =
            |sign: f64| first.iter().zip(last).all(|(a, b)| (a - b * sign).abs() <= largest * 1e-4);
        // A quaternion and its negative are one rotation.
        is_near(1.0) || matches!(self.target, Target::Node(_, Property::Rotation)) && is_near(-1.0)
    }

    pub(super) fn apply(&self, time: f64, poses: &mut [Pose]) {
        let Target::Node(node, property) = self.target else { return };
        let (value, pose) = (self.value_at(time), &mut poses[node]);
        if matches!(property, Property::Translation | Property::Rotation | Property::Scale)
            && let Some(matrix) = pose.matrix.take()
        {
            (pose.scale, pose.rotation, pose.translation) = matrix.to_scale_rotation_translation();
        }
        match property {
            Property::Translation => pose.translation = DVec3::from_slice(&value),
            Property::Rotation => pose.rotation = DQuat::from_slice(&value),
            Property::Scale => pose.scale = DVec3::from_slice(&value),
            Property::Matrix => pose.matrix = Some(DMat4::from_cols_slice(&value)),
            Property::Weights => pose.weights = value,
            Property::Weight(index) => pose.weights[index] = value[0],
            Property::Visible => pose.is_hidden = value[0] == 0.0,
        }
    }

    fn row(&self, index: usize) -> &[f64] {
        &self.values[index * self.width..][..self.width]
    }

    fn key(&self, index: usize) -> &[f64] {
        self.row(if self.interpolation == Interpolation::Cubic { 3 * index + 1 } else { index })
    }

    /// Before the first key and after the last, their values hold.
    pub(super) fn value_at(&self, time: f64) -> Vec<f64> {
        let next = self.times.partition_point(|key| *key <= time);
        if next == 0 || next == self.times.len() || self.interpolation == Interpolation::Step {
            return self.key(next.saturating_sub(1)).to_vec();
        }
        let span = self.times[next] - self.times[next - 1];
        let t = (time - self.times[next - 1]) / span;
        let (from, to) = (self.key(next - 1), self.key(next));
        if self.interpolation == Interpolation::Cubic {
            let (leaving, arriving, rest) = (self.row(3 * next - 1), self.row(3 * next), 1.0 - t);
            let hermite = |at: usize| {
                let ends =
                    (1.0 + 2.0 * t) * rest * rest * from[at] + (3.0 - 2.0 * t) * t * t * to[at];
                ends + span * t * rest * (rest * leaving[at] - t * arriving[at])
            };
            (0..self.width).map(hermite).collect()
        } else if matches!(self.target, Target::Node(_, Property::Rotation)) {
            unit(DQuat::from_slice(from)).slerp(unit(DQuat::from_slice(to)), t).to_array().to_vec()
        } else {
            from.iter().zip(to).map(|(from, to)| from + (to - from) * t).collect()
        }
    }
}
