//! Where each part is as one camera sees it. That is kept until the part or the camera moves.

use bytemuck::Zeroable;
use glam::{DMat3, DMat4, DVec3};
use samepix_stages::features::{MIRRORED, bits_if};
use samepix_stages::params::DrawParams;

use super::bounded;
use crate::Bounds;
use crate::scene::{Camera, Object};

/// A value for each part, which holds while `key` does.
struct PerPart<K, T> {
    key: Option<K>,
    values: Vec<Option<T>>,
}

impl<K, T> Default for PerPart<K, T> {
    fn default() -> Self {
        Self { key: None, values: Vec::new() }
    }
}

impl<K: PartialEq, T> PerPart<K, T> {
    fn under(&mut self, key: K, parts: usize) -> &mut [Option<T>] {
        if self.key.as_ref() != Some(&key) {
            self.values.clear();
            self.key = Some(key);
        }
        self.values.resize_with(parts, || None);
        &mut self.values
    }

    fn forget(&mut self, part: usize) {
        self.values.get_mut(part).into_iter().for_each(|it| *it = None);
    }
}

/// An object in eye units.
#[derive(Clone, Copy)]
pub(super) struct Placing {
    /// Only its matrices, and `MIRRORED`.
    pub params: DrawParams,
    /// The greatest z of the box around it.
    pub front: f64,
    /// That z, and the box's greatest distance from the axis in x or y, with room for the stages'
    /// rounding errors.
    pub nearest_z: f64,
    pub widest: f64,
}

impl Placing {
    pub fn new(world_to_eye: &DMat4, object: &Object) -> Self {
        let model_view = world_to_eye * object.stored_to_world();
        // A mesh with no box has no draw either.
        let seen = object.mesh.0.stored_bounds.map(|bounds| bounds.transformed(&model_view));
        let Bounds { min, max } = seen.unwrap_or(Bounds { min: DVec3::ZERO, max: DVec3::ZERO });
        // Far more than the stages' rounding error.
        let error = model_view.abs().transform_point3(DVec3::ONE).max_element() * 1e-5;
        let widest = min.abs().max(max.abs()).truncate().max_element() + error;
        Self { params: matrices(model_view), front: max.z, nearest_z: max.z + error, widest }
    }
}

fn matrices(model_view: DMat4) -> DrawParams {
    let linear = DMat3::from_mat4(model_view);
    let [x, y, z] = [linear.x_axis, linear.y_axis, linear.z_axis];
    // The cofactors are the inverse transpose times the determinant, and exist even when it is 0.
    let cofactors = DMat3::from_cols(y.cross(z), z.cross(x), x.cross(y));
    let largest =
        cofactors.to_cols_array().iter().fold(f64::MIN_POSITIVE, |most, it| most.max(it.abs()));
    let is_mirrored = linear.determinant() < 0.0;
    let normal_matrix = DMat4::from_mat3(cofactors / if is_mirrored { -largest } else { largest });
    let rows = |matrix: DMat4| [0, 1, 2].map(|row| matrix.row(row).to_array().map(bounded));
    DrawParams {
        model_view: rows(model_view),
        normal_matrix: rows(normal_matrix),
        flags: bits_if(is_mirrored, MIRRORED),
        ..DrawParams::zeroed()
    }
}

/// The box around an object in the eye's coordinates.
pub(super) fn box_seen(view_matrix: &DMat4, object: &Object) -> Option<Bounds> {
    Some(object.mesh.0.stored_bounds?.transformed(&(view_matrix * object.stored_to_world())))
}

#[derive(Default)]
pub(super) struct Sight {
    boxes: PerPart<DMat4, Option<Bounds>>,
    placings: PerPart<DMat4, Placing>,
    /// The flag says whether the projection is parallel.
    silhouettes: PerPart<(DMat4, bool), Vec<DVec3>>,
}

/// What a [`Sight`] knows through one lens, part by part.
pub(super) struct Seen<'a> {
    pub placings: &'a mut [Option<Placing>],
    pub silhouettes: &'a mut [Option<Vec<DVec3>>],
}

impl Sight {
    /// The box around these `parts` of `objects`, in the coordinates of `camera`.
    pub fn bounds(
        &mut self,
        camera: &Camera,
        objects: &[Object],
        parts: impl Iterator<Item = usize>,
    ) -> Option<Bounds> {
        let view_matrix = camera.view_matrix();
        let boxes = self.boxes.under(view_matrix, objects.len());
        let seen = parts.filter_map(|part| {
            *boxes[part].get_or_insert_with(|| box_seen(&view_matrix, &objects[part]))
        });
        seen.reduce(Bounds::union)
    }

    pub fn placings(&mut self, world_to_eye: DMat4, parts: usize) -> &mut [Option<Placing>] {
        self.placings.under(world_to_eye, parts)
    }

    pub fn with_silhouettes(
        &mut self,
        world_to_eye: DMat4,
        is_ortho: bool,
        parts: usize,
    ) -> Seen<'_> {
        let silhouettes = self.silhouettes.under((world_to_eye, is_ortho), parts);
        Seen { placings: self.placings.under(world_to_eye, parts), silhouettes }
    }

    pub fn forget(&mut self, part: usize) {
        self.boxes.forget(part);
        self.placings.forget(part);
        self.silhouettes.forget(part);
    }
}

/// A sight for each camera of a frame's prepasses, in the order in which they are planned.
#[derive(Default)]
pub(super) struct Sights {
    all: Vec<Sight>,
    taken: usize,
    /// Then they all share one, which saves memory.
    pub is_for_one_frame: bool,
}

impl Sights {
    pub fn start_frame(&mut self) {
        self.all.truncate(self.taken.max(1));
        self.taken = 0;
    }

    pub fn next(&mut self) -> &mut Sight {
        let index = self.taken;
        self.taken += usize::from(!self.is_for_one_frame);
        self.all.resize_with(self.all.len().max(index + 1), Sight::default);
        &mut self.all[index]
    }

    pub fn forget(&mut self, part: usize) {
        self.all.iter_mut().for_each(|it| it.forget(part));
    }
}
