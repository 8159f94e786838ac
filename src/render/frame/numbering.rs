//! Gives faces and their corners the numbers that they have in the scene's own meshes.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{Mat3, Vec3};
use samepix_stages::frame::Draw;

use crate::scene::Object;

/// Those of a mesh that is drawn with its triangles sorted, thinned out or cropped; see `MeshData`.
type Sources = (Arc<[u32]>, Arc<[[Vec3; 3]]>);

#[derive(Clone, Default)]
pub(in crate::render) struct Numbering {
    of_parts: BTreeMap<i32, Sources>,
    may_have_caps: bool,
}

impl Numbering {
    pub fn of(objects: &[Object], may_have_caps: bool) -> Self {
        let of_parts = (0..).zip(objects).filter_map(|(part, Object { mesh, .. })| {
            Some((part, (mesh.0.sources.clone()?, mesh.0.pieces.clone().unwrap_or_default())))
        });
        Self { of_parts: of_parts.collect(), may_have_caps }
    }

    pub fn restore(&self, parts: &mut [i32], faces: &mut [i32], barycentrics: &mut [[f32; 3]]) {
        if self.of_parts.is_empty() && !self.may_have_caps {
            return;
        }
        for ((part, face), weights) in parts.iter_mut().zip(faces).zip(barycentrics) {
            if *part >= Draw::CAP_MARK {
                (*part, *face, *weights) = (*part - Draw::CAP_MARK, -1, [0.0; 3]);
            } else if let Some((sources, pieces)) = self.of_parts.get(part)
                && let Ok(drawn) = usize::try_from(*face)
                && let Some(first) = sources.get(drawn)
            {
                if let Some([a, b, c]) =
                    (drawn + pieces.len()).checked_sub(sources.len()).map(|it| pieces[it])
                {
                    *weights = (Mat3::from_cols(a, b, c) * Vec3::from(*weights)).into();
                }
                *face = (first / 3) as i32;
                weights.rotate_right(*first as usize % 3);
            }
        }
    }
}
