//! Animations, from the values that a reader has worked out at some moments.

use glam::{DMat4, DQuat};

use super::Draft;
use crate::Result;
use crate::limits::MAX_FRAMES;
use crate::load::gltf::schema::{self, Animation, Channel, DOUBLE, Keyframes, Target};
use crate::load::text::shortened;
use crate::scene::motion::Timing;

/// An animation in the making.
pub(in crate::load) struct Clip(Animation);

/// The moments at which to sample what has `keys`, in an animation of so many `seconds` from 0: its
/// ends, the keys, and each frame among those. Other formats turn by angles and follow curves, so
/// a frame must not lie between two samples.
pub(in crate::load) fn moments(keys: impl Iterator<Item = f64>, seconds: f64) -> Vec<f64> {
    let mut moments: Vec<f64> =
        keys.filter(|it| it.is_finite()).map(|it| it.clamp(0.0, seconds)).collect();
    moments.sort_by(f64::total_cmp);
    let rate = f64::from(Timing::USUAL_RATE);
    if let (Some(first), Some(last)) = (moments.first(), moments.last()) {
        // No command writes more frames. Past them, the keys must do.
        let frames =
            (first * rate).ceil() as u64..((last * rate).ceil() as u64).min(MAX_FRAMES.into());
        moments.extend(frames.map(|it| it as f64 / rate));
    }
    moments.extend([0.0, seconds]);
    moments.sort_by(f64::total_cmp);
    moments.dedup_by(|a, b| *a - *b < 1e-9);
    moments
}

impl Clip {
    pub fn new(name: &str) -> Self {
        Self(Animation { name: shortened(name).into(), ..Animation::default() })
    }

    fn add(&mut self, node: usize, path: &str, [input, output]: [usize; 2], interpolation: &str) {
        let target = Target { node: Some(node), path: path.into(), ..Target::default() };
        self.0.channels.push(Channel { sampler: self.0.samplers.len(), target });
        self.0.samplers.push(Keyframes {
            input,
            output,
            interpolation: Some(interpolation.into()),
        });
    }
}

/// A node's place, unless it is sheared or flattened.
fn parts_of(matrix: &DMat4) -> Option<([f64; 3], DQuat, [f64; 3])> {
    let (scale, rotation, translation) = matrix.to_scale_rotation_translation();
    let again = DMat4::from_scale_rotation_translation(scale, rotation, translation);
    let is_alike = again.abs_diff_eq(*matrix, scale.abs().max_element() * 1e-5);
    is_alike.then(|| (translation.into(), rotation, scale.into()))
}

impl Draft {
    /// Counts work that an animation takes, such as samples.
    pub fn spend(&mut self, elements: usize) -> Result<()> {
        self.arrays.spend(elements)
    }

    fn add_numbers(&mut self, numbers: &[f64]) -> Result<usize> {
        self.arrays.add(DOUBLE, numbers.iter().map(|it| [*it]))
    }

    /// Moves a node through `matrices`, one for each of `moments`, unless all are its own at rest.
    pub fn add_movement(
        &mut self,
        clip: &mut Clip,
        node: usize,
        moments: &[f64],
        matrices: &[DMat4],
    ) -> Result<()> {
        let rest = self.node(node).matrix;
        if matrices.iter().all(|it| Some(it.to_cols_array()) == rest) {
            return Ok(());
        }
        let input = self.add_numbers(moments)?;
        let Some(parts) = matrices.iter().map(parts_of).collect::<Option<Vec<_>>>() else {
            let numbers: Vec<f64> = matrices.iter().flat_map(DMat4::to_cols_array).collect();
            clip.add(node, schema::MATRIX, [input, self.add_numbers(&numbers)?], "LINEAR");
            return Ok(());
        };
        let outputs = [
            ("translation", self.arrays.add(DOUBLE, parts.iter().map(|it| it.0))?),
            ("rotation", self.arrays.add(DOUBLE, parts.iter().map(|it| it.1.to_array()))?),
            ("scale", self.arrays.add(DOUBLE, parts.iter().map(|it| it.2))?),
        ];
        outputs.into_iter().for_each(|(path, it)| clip.add(node, path, [input, it], "LINEAR"));
        Ok(())
    }

    /// Likewise for the weight of one of its morphs.
    pub fn add_morphing(
        &mut self,
        clip: &mut Clip,
        (node, morph): (usize, usize),
        moments: &[f64],
        weights: &[f64],
    ) -> Result<()> {
        let rest = self.node(node).weights.as_ref().and_then(|it| it.get(morph)).copied();
        if weights.iter().any(|it| Some(*it) != rest) {
            let samples = [self.add_numbers(moments)?, self.add_numbers(weights)?];
            clip.add(node, &format!("weights/{morph}"), samples, "LINEAR");
        }
        Ok(())
    }

    /// Likewise for whether it is shown.
    pub fn add_blinking(
        &mut self,
        clip: &mut Clip,
        node: usize,
        moments: &[f64],
        is_shown: &[bool],
    ) -> Result<()> {
        if is_shown.contains(&self.node(node).is_hidden) {
            let values: Vec<f64> = is_shown.iter().map(|it| f64::from(*it)).collect();
            let samples = [self.add_numbers(moments)?, self.add_numbers(&values)?];
            clip.add(node, schema::VISIBLE, samples, "STEP");
        }
        Ok(())
    }

    /// Most FBX files have a take that changes nothing, and such a one is dropped.
    pub fn add_clip(&mut self, clip: Clip) {
        if !clip.0.channels.is_empty() {
            self.arrays.data.document.animations.push(clip.0);
        }
    }
}
