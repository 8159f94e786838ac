//! A prim's place in its parent, from its list of operations. openusd's own calls the system's sine.

use glam::{DMat4, DQuat, DVec3, DVec4};

use super::prim::{Prim, numbers_of, words_of};
use crate::Result;
use crate::error::bail;

#[derive(Default)]
pub(super) struct Transform {
    operations: Vec<Operation>,
    /// Whether it lies in the world, whatever its parents do.
    pub ignores_parents: bool,
}

struct Operation {
    /// Such as `rotateXYZ`.
    kind: String,
    is_inverted: bool,
    /// By their time codes. There is at least one, and all are equally long.
    samples: Vec<(f64, Vec<f64>)>,
}

/// From four numbers that start with the real part.
pub(super) fn quaternion(numbers: &[f64]) -> DQuat {
    DQuat::from_vec4(
        DVec4::new(numbers[1], numbers[2], numbers[3], numbers[0]).normalize_or(DVec4::W),
    )
}

fn axes_in(letters: &str) -> impl Iterator<Item = usize> {
    letters.chars().filter_map(|letter| "XYZ".find(letter))
}

/// How many numbers an operation of this kind takes.
fn width_of(kind: &str) -> Option<usize> {
    let verb = kind.trim_end_matches(['X', 'Y', 'Z']);
    match (verb, kind.len() - verb.len()) {
        ("translate" | "scale", 0) | ("rotate", 3) => Some(3),
        ("translate" | "scale" | "rotate", 1) => Some(1),
        ("orient", 0) => Some(4),
        ("transform", 0) => Some(16),
        _ => None,
    }
}

impl Transform {
    pub fn of(prim: &Prim) -> Result<Self> {
        let (mut transform, order) = (Self::default(), prim.value("xformOpOrder")?);
        for entry in order.iter().flat_map(words_of) {
            if entry == "!resetXformStack!" {
                transform = Self { operations: Vec::new(), ignores_parents: true };
                continue;
            }
            let name = entry.trim_start_matches("!invert!");
            let kind = name.split(':').nth(1).unwrap_or_default();
            let mut samples = prim.samples(name)?;
            if samples.is_empty() {
                samples.extend(prim.value(name)?.map(|it| (0.0, it)));
            }
            let samples: Vec<(f64, Vec<f64>)> =
                samples.iter().filter_map(|(time, it)| Some((*time, numbers_of(it)?))).collect();
            if samples.iter().any(|it| Some(it.1.len()) != width_of(kind)) {
                bail!("`{name}` is no transform, or has a value of the wrong type");
            }
            if !samples.is_empty() {
                transform.operations.push(Operation {
                    kind: kind.into(),
                    is_inverted: name != entry,
                    samples,
                });
            }
        }
        Ok(transform)
    }

    /// The time codes at which it changes its course.
    pub fn times(&self) -> impl Iterator<Item = f64> {
        let varying = self.operations.iter().filter(|it| it.samples.len() > 1);
        varying.flat_map(|it| &it.samples).map(|it| it.0)
    }

    pub fn at(&self, time: f64) -> DMat4 {
        let matrices = self
            .operations
            .iter()
            .map(|it| if it.is_inverted { it.at(time).inverse_or_zero() } else { it.at(time) });
        matrices.fold(DMat4::IDENTITY, |product, it| product * it)
    }
}

impl Operation {
    fn at(&self, time: f64) -> DMat4 {
        let next = self.samples.partition_point(|it| it.0 <= time);
        let ((start, from), (end, to)) =
            (&self.samples[next.max(1) - 1], &self.samples[next.min(self.samples.len() - 1)]);
        let share = if end > start { (time - start) / (end - start) } else { 0.0 };
        let numbers: Vec<f64> =
            from.iter().zip(to).map(|(from, to)| from + (to - from) * share).collect();
        let verb = self.kind.trim_end_matches(['X', 'Y', 'Z']);
        let (letters, mut vector) =
            (&self.kind[verb.len()..], DVec3::splat(f64::from(verb == "scale")));
        match numbers[..] {
            [one] => axes_in(letters).for_each(|axis| vector[axis] = one),
            _ => vector = DVec3::from_slice(&numbers),
        }
        match verb {
            "translate" => DMat4::from_translation(vector),
            "scale" => DMat4::from_scale(vector),
            // The first letter turns first.
            "rotate" => axes_in(letters).fold(DMat4::IDENTITY, |product, axis| {
                DMat4::from_axis_angle(DVec3::AXES[axis], vector[axis].to_radians()) * product
            }),
            "orient" => DMat4::from_quat(quaternion(from).slerp(quaternion(to), share)),
            _ => DMat4::from_cols_slice(&numbers),
        }
    }
}
