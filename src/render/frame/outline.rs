//! Outlines, which are ordinary lines: one draw for each part's creases and borders, and one for
//! all the silhouettes, which depend on the eye.

use std::sync::Arc;

use glam::{DMat4, DVec3, DVec4};
use samepix_stages::frame::Origin;

use super::Shot;
use super::draw::{DrawAndMaterial, DrawMaker};
use crate::scene::{MeshBuilder, Object, Topology};
use crate::{Alpha, Color, Material, Mesh, Mode, Outline};

const INK: Color = Color::new(0.1, 0.11, 0.13);

/// Whether the picture has outlines.
pub(super) fn is_wanted(Shot { scene, view, .. }: Shot) -> bool {
    let is_solid = matches!(view.mode, None | Some(Mode::Solid));
    match view.outline {
        _ if !is_solid || view.is_debug_view() => false,
        Outline::Auto => scene.is_machined(),
        other => other == Outline::On,
    }
}

impl DrawMaker<'_> {
    /// Whether a picture with outlines gives `object` one. An alpha cut-out has none, since its
    /// visible edges are not those of its mesh.
    pub fn outlines(&self, object: &Object) -> bool {
        object.mesh.0.topology == Topology::Triangles
            && !matches!(object.material.alpha, Alpha::Cutout(_))
            && (self.view.outline != Outline::Auto || object.is_machined_part())
    }

    /// The back faces of a solid that is cut open look like one face, in which their creases would show.
    fn is_opened(&self, object: &Object) -> bool {
        self.faces_section() && object.mesh.0.is_solid()
    }

    /// The draw of a part's creases and borders.
    pub fn creases(&self, object: &Object) -> Option<DrawAndMaterial> {
        let lines = &object.mesh.0.creases().lines;
        (!self.is_opened(object)).then(|| self.ink(lines, INK, Origin::Edges))
    }

    /// The line around a cap.
    pub fn rim(&self, lines: &Mesh) -> DrawAndMaterial {
        self.ink(lines, INK, Origin::Edges)
    }

    /// The ends of the part's lines that depend on the eye, in the world.
    pub fn silhouette(&self, object: &Object) -> Vec<DVec3> {
        let (mesh, to_world) = (&object.mesh.0, object.stored_to_world());
        let eye = if self.frame.w_scale == 0.0 { DVec4::Z } else { DVec4::W };
        let to_eye = self.lens.world_to_eye * to_world;
        let eye = if to_eye.determinant() == 0.0 { DVec4::ZERO } else { to_eye.inverse() * eye };
        let creases = mesh.creases();
        let edges = if self.is_opened(object) {
            creases.seen_from_outside(eye)
        } else {
            creases.silhouettes(eye)
        };
        let ends = edges.as_flattened().iter().map(|&it| mesh.vertices.point(it));
        ends.map(|it| to_world.transform_point3(it)).collect()
    }

    /// One object for the `ends` of all the silhouettes, and its draw.
    pub fn silhouettes(&self, ends: Vec<DVec3>) -> (Object, DrawAndMaterial) {
        let indices = (0..ends.len() as u32).collect();
        let mesh = MeshBuilder::new(Topology::Lines, ends, indices).build_or_empty();
        let draw = self.ink(&mesh, INK, Origin::Edges);
        (Object::new(mesh, Arc::new(Material::default()), DMat4::IDENTITY), draw)
    }
}
