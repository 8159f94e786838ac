//! Outlines, which are ordinary lines: one draw for each part's creases and borders, and one for
//! all the silhouettes, which depend on the eye.

use std::sync::Arc;

use glam::{DMat4, DVec3, DVec4};

use super::draw::{DrawAndMaterial, DrawMaker};
use super::{Origin, Shot};
use crate::scene::{MeshBuilder, Object, Topology};
use crate::{Alpha, Color, Material, Mode, Outline};

const INK: Color = Color::new(0.1, 0.11, 0.13);

pub(super) struct Outliner<'a> {
    maker: DrawMaker<'a>,
    /// Whether only parts that look machined are outlined, rather than all parts.
    only_machined: bool,
    /// The ends of the lines that depend on the eye, in the world.
    ends: Vec<DVec3>,
}

impl<'a> Outliner<'a> {
    /// `None` if the picture has no outlines.
    pub fn new(maker: DrawMaker<'a>, Shot { scene, view, .. }: Shot) -> Option<Self> {
        let is_solid = matches!(view.mode, None | Some(Mode::Solid));
        let is_wanted = match view.outline {
            _ if !is_solid || view.is_debug_view() => false,
            Outline::Auto => scene.is_machined(),
            other => other == Outline::On,
        };
        is_wanted.then(|| Self {
            maker,
            only_machined: view.outline == Outline::Auto,
            ends: Vec::new(),
        })
    }

    /// The draw of a part's creases and borders. An alpha cut-out has none, since its visible edges
    /// are not those of its mesh.
    pub fn outline(&mut self, object: &Object) -> Option<DrawAndMaterial> {
        let mesh = &object.mesh.0;
        let is_cut_out = matches!(object.material.alpha, Alpha::Cutout(_));
        if mesh.topology != Topology::Triangles
            || is_cut_out
            || self.only_machined && !object.is_machined_part()
        {
            return None;
        }
        let (creases, to_world) = (mesh.creases(), object.stored_to_world());
        let eye = if self.maker.frame.w_scale == 0.0 { DVec4::Z } else { DVec4::W };
        let to_eye = self.maker.lens.world_to_eye * to_world;
        let eye = if to_eye.determinant() == 0.0 { DVec4::ZERO } else { to_eye.inverse() * eye };
        // A section's cap is drawn on the solid's back faces, whose creases would show in it.
        let is_opened = self.maker.faces_section() && mesh.is_solid();
        let edges =
            if is_opened { creases.seen_from_outside(eye) } else { creases.silhouettes(eye) };
        let ends = edges.as_flattened().iter().map(|&it| mesh.vertices[it as usize].point());
        self.ends.extend(ends.map(|it| to_world.transform_point3(it)));
        (!is_opened).then(|| self.maker.ink(object, &creases.lines, INK, Origin::Edges))
    }

    pub fn silhouettes(self) -> DrawAndMaterial {
        let indices = (0..self.ends.len() as u32).collect();
        let mesh = MeshBuilder::new(Topology::Lines, self.ends, indices).build_or_empty();
        let object = Object::new(mesh, Arc::new(Material::default()), DMat4::IDENTITY);
        self.maker.ink(&object, &object.mesh, INK, Origin::Edges)
    }
}
