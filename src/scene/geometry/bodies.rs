//! Tells which parts are one solid. A file may split a solid by its materials, and may have solids
//! that touch, as an assembly's do.

use std::ops::Range;

use crate::scene::Object;

/// Runs of parts whose stored positions have one frame, as those that were made from one mesh do.
pub(in crate::scene) fn families(objects: &[Object]) -> impl Iterator<Item = Range<usize>> {
    let runs = objects.chunk_by(|a, b| a.stored_to_world() == b.stored_to_world());
    runs.scan(0, |end, run| Some(std::mem::replace(end, *end + run.len())..*end))
}

/// For each part of a closed body, that body's first part. A body is a part that is closed by itself,
/// or else all the others of its family, if those close one another.
pub(in crate::scene) fn closed_bodies(objects: &[Object]) -> Vec<Option<usize>> {
    let imbalance = |part: usize| objects[part].mesh.0.imbalance();
    let of_family = |family: Range<usize>| {
        let is_closed = family.clone().filter_map(imbalance).fold(0, u64::wrapping_add) == 0;
        let first_open = family.clone().find(|it| imbalance(*it).is_some_and(|it| it != 0));
        family.map(move |part| match imbalance(part)? {
            0 => Some(part),
            _ => first_open.filter(|_| is_closed),
        })
    };
    families(objects).flat_map(of_family).collect()
}
