//! Where each model of an FBX file lies in its parent, at rest and in a take.

use glam::{DMat4, DQuat, DVec3, EulerRot};

use super::objects::{Object, Objects};
use super::takes::{Blend, Drivers, Take};
use crate::Result;
use crate::error::bail;

/// The properties that are animated.
pub(super) const MOVES: [&str; 3] = ["Lcl Translation", "Lcl Rotation", "Lcl Scaling"];

/// What a model takes of its parent's scale.
#[derive(Clone, Copy, PartialEq)]
enum Inherits {
    /// It lies in its parent's space, as in glTF.
    Matrix,
    /// Its own axes are scaled, so it is never sheared.
    Factors,
    /// Only its position follows the parent's own scale, as with Maya's joints.
    Nothing,
}

pub(super) struct Model<'a, 'b> {
    pub object: &'b Object<'a>,
    /// A place among the models, which is before its own.
    pub parent: Option<usize>,
    /// Its `MOVES` at rest.
    pub rest: [DVec3; 3],
    order: EulerRot,
    /// What comes before and after its rotation.
    turns: [DQuat; 2],
    /// Of its rotation and of its scaling.
    pivots: [DVec3; 2],
    offsets: [DVec3; 2],
    inherits: Inherits,
}

/// A model's scale with what it has taken of its parents', and the part that it has taken.
#[derive(Clone, Copy)]
pub(super) struct Scales {
    whole: DVec3,
    taken: DVec3,
}

impl Scales {
    pub const NONE: Self = Self { whole: DVec3::ONE, taken: DVec3::ONE };
}

/// The axes in their order in a product of matrices, where the last turns first.
fn axes_of(order: EulerRot) -> [usize; 3] {
    ORDERS.iter().find(|it| it.0 == order).unwrap_or(&ORDERS[0]).1
}

/// By the numbers of `RotationOrder`, which starts with "x, then y, then z".
const ORDERS: [(EulerRot, [usize; 3]); 6] = [
    (EulerRot::ZYX, [2, 1, 0]),
    (EulerRot::YZX, [1, 2, 0]),
    (EulerRot::XZY, [0, 2, 1]),
    (EulerRot::ZXY, [2, 0, 1]),
    (EulerRot::YXZ, [1, 0, 2]),
    (EulerRot::XYZ, [0, 1, 2]),
];

fn turn(degrees: DVec3, order: EulerRot) -> DQuat {
    let [a, b, c] = axes_of(order).map(|axis| degrees[axis].to_radians());
    DQuat::from_euler(order, a, b, c)
}

fn degrees_of(turn: DQuat, order: EulerRot) -> DVec3 {
    let (mut degrees, angles) = (DVec3::ZERO, <[f64; 3]>::from(turn.to_euler(order)));
    axes_of(order).into_iter().zip(angles).for_each(|(axis, it)| degrees[axis] = it.to_degrees());
    degrees
}

/// From a model's mesh to the model. Its children do not share it.
pub(super) fn geometric_matrix(model: &Object) -> DMat4 {
    DMat4::from_scale_rotation_translation(
        model.vector("GeometricScaling").unwrap_or(DVec3::ONE),
        turn(model.vector("GeometricRotation").unwrap_or_default(), EulerRot::ZYX),
        model.vector("GeometricTranslation").unwrap_or_default(),
    )
}

/// Every model, with parents before their children.
pub(super) fn models<'a, 'b>(objects: &'b Objects<'a>) -> Result<Vec<Model<'a, 'b>>> {
    let mut has_parent = vec![false; objects.all.len()];
    let children = objects.of_class("Model").flat_map(|it| objects.sources(it, "Model"));
    children.for_each(|it| has_parent[it.number] = true);
    let roots = objects.of_class("Model").filter(|it| !has_parent[it.number]);
    let mut pending: Vec<(&Object, Option<usize>)> = roots.map(|it| (it, None)).collect();
    pending.reverse();
    let (mut models, mut is_placed): (Vec<Model>, _) = (Vec::new(), vec![false; objects.all.len()]);
    while let Some((object, parent)) = pending.pop() {
        if !std::mem::replace(&mut is_placed[object.number], true) {
            let first = pending.len();
            pending.extend(objects.sources(object, "Model").map(|it| (it, Some(models.len()))));
            pending[first..].reverse();
            models.push(Model::new(object, parent));
        }
    }
    if let Some(lost) = objects.of_class("Model").find(|it| !is_placed[it.number]) {
        bail!("the models form a cycle: `{}` descends from itself or from such a model", lost.name);
    }
    Ok(models)
}

impl<'a, 'b> Model<'a, 'b> {
    fn new(object: &'b Object<'a>, parent: Option<usize>) -> Self {
        let vector = |name: &str| object.vector(name).unwrap_or_default();
        let has_own_axes = object.number("RotationActive") != Some(0.0)
            && object.number("RotationSpaceForLimitOnly").unwrap_or(0.0) == 0.0;
        let order = object.number("RotationOrder").filter(|_| has_own_axes);
        let [before, after] = ["PreRotation", "PostRotation"]
            .map(|it| if has_own_axes { turn(vector(it), EulerRot::ZYX) } else { DQuat::IDENTITY });
        Self {
            object,
            parent,
            rest: [
                vector(MOVES[0]),
                vector(MOVES[1]),
                object.vector(MOVES[2]).unwrap_or(DVec3::ONE),
            ],
            order: order.and_then(|it| ORDERS.get(it as usize)).unwrap_or(&ORDERS[0]).0,
            turns: [before, after.inverse()],
            pivots: ["RotationPivot", "ScalingPivot"].map(vector),
            offsets: ["RotationOffset", "ScalingOffset"].map(vector),
            inherits: match object.number("InheritType") {
                Some(0.0) => Inherits::Factors,
                Some(2.0) => Inherits::Nothing,
                _ => Inherits::Matrix,
            },
        }
    }

    /// Whether its matrix depends on its parent's `Scales`.
    pub fn follows_scale(&self) -> bool {
        self.inherits != Inherits::Matrix
    }

    pub fn drivers<'c>(&self, take: &'c Take) -> [Drivers<'c>; 3] {
        MOVES.map(|it| take.drivers(&(self.object.number, it.into())))
    }

    pub fn scale_at(&self, scaling: &Drivers, time: f64) -> DVec3 {
        let raised = |scale: DVec3, by: f64| scale.map(|it| libm::pow(it.abs(), by).copysign(it));
        scaling.at(time, self.rest[2], |blend @ Blend { weight, is_added, .. }, below, own| {
            match blend.multiplies_scales {
                true => {
                    raised(below, if is_added { 1.0 } else { 1.0 - weight }) * raised(own, weight)
                }
                false => blend.join(below, own),
            }
        })
    }

    /// Its `MOVES` at a time.
    pub fn moves_at(&self, [moving, turning, scaling]: &[Drivers; 3], time: f64) -> [DVec3; 3] {
        let rotation = turning.at(time, self.rest[1], |blend, below, own| {
            let [lower, upper] = [below, own].map(|it| turn(it, self.order));
            match blend {
                Blend { joins_angles: true, .. } => blend.join(below, own),
                Blend { is_added: true, weight, .. } => {
                    degrees_of(lower * DQuat::IDENTITY.slerp(upper, weight), self.order)
                }
                Blend { weight, .. } => degrees_of(lower.slerp(upper, weight), self.order),
            }
        });
        [moving.at(time, self.rest[0], Blend::join), rotation, self.scale_at(scaling, time)]
    }

    pub fn scales(&self, own: DVec3, parent: Scales) -> Scales {
        let taken = match self.inherits {
            Inherits::Matrix => DVec3::ONE,
            Inherits::Factors => parent.whole,
            Inherits::Nothing => parent.taken,
        };
        Scales { whole: own * taken, taken }
    }

    /// From its own space to its parent's.
    pub fn matrix(&self, [translation, degrees, scale]: [DVec3; 3], parent: Scales) -> DMat4 {
        let rotation = self.turns[0] * turn(degrees, self.order) * self.turns[1];
        let [of_rotation, of_scale] = self.pivots;
        let scaled = of_scale - of_scale * scale + self.offsets[1];
        let place = translation + self.offsets[0] + of_rotation + rotation * (scaled - of_rotation);
        if !self.follows_scale() {
            return DMat4::from_scale_rotation_translation(scale, rotation, place);
        }
        // The parent's matrix ends in its scale, which is undone before this one turns.
        let undone = parent.whole.map(|it| if it == 0.0 { 1.0 } else { it.recip() });
        DMat4::from_scale_rotation_translation(undone, DQuat::IDENTITY, place)
            * DMat4::from_scale_rotation_translation(
                self.scales(scale, parent).whole,
                rotation,
                DVec3::ZERO,
            )
    }
}
