//! Gives faces and their corners the numbers that they have in the scene's own meshes.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::scene::Object;

/// For each part that is drawn with its triangles sorted or thinned out, the corner of its own mesh
/// that each of those starts with.
#[derive(Clone, Default)]
pub(in crate::render) struct Numbering(BTreeMap<i32, Arc<[u32]>>);

impl Numbering {
    pub fn of(objects: &[Object]) -> Self {
        let parts = (0..).zip(objects);
        Self(parts.filter_map(|(part, it)| Some((part, it.mesh.0.sources.clone()?))).collect())
    }

    pub fn restore(&self, parts: &[i32], faces: &mut [i32], barycentrics: &mut [[f32; 3]]) {
        if self.0.is_empty() {
            return;
        }
        for ((part, face), weights) in parts.iter().zip(faces).zip(barycentrics) {
            if let Some(first) =
                self.0.get(part).and_then(|it| it.get(usize::try_from(*face).ok()?))
            {
                *face = (first / 3) as i32;
                weights.rotate_right(*first as usize % 3);
            }
        }
    }
}
