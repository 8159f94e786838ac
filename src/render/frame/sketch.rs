//! Flat shapes and text in a picture's pixels, as one mesh.

use std::f64::consts::TAU;

use glam::{DMat4, DVec2, DVec3, Vec3};

use crate::scene::paint::font;
use crate::scene::{MeshBuilder, Object, Topology};
use crate::{Color, Material};

pub(super) const DARK: [u8; 3] = [22, 24, 29];

/// A later shape covers an earlier one.
#[derive(Default)]
pub(super) struct Sketch {
    corners: Vec<(DVec3, [u8; 4])>,
}

impl Sketch {
    /// A convex one.
    pub fn polygon(&mut self, corners: &[DVec2], [r, g, b]: [u8; 3]) {
        let fan = (2..corners.len()).flat_map(|last| [0, last - 1, last]);
        self.corners.extend(fan.map(|it| (corners[it].extend(0.0), [r, g, b, 255])));
    }

    pub fn rectangle(&mut self, corner: DVec2, size: DVec2, color: [u8; 3]) {
        self.polygon(
            &[DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y].map(|it| corner + it * size),
            color,
        );
    }

    /// What lies between two radii.
    pub fn ring(&mut self, centre: DVec2, [inner, outer]: [f64; 2], color: [u8; 3]) {
        let steps = (6.0 * outer.sqrt()).ceil().clamp(8.0, 96.0) as u32;
        let way = |step: u32| DVec2::from_angle(TAU * f64::from(step % steps) / f64::from(steps));
        for (from, to) in (0..steps).map(|it| (way(it), way(it + 1))) {
            self.polygon(
                &[from * inner, from * outer, to * outer, to * inner].map(|it| centre + it),
                color,
            );
        }
    }

    /// With dots of so many pixels, from its top left corner.
    pub fn text(&mut self, text: &str, corner: DVec2, dot: f64, color: [u8; 3]) {
        for place in font::dots(text).map(|it| DVec2::from(it.map(f64::from))) {
            self.rectangle(corner + place * dot, DVec2::splat(dot), color);
        }
    }

    pub fn into_object(self) -> Option<Object> {
        // All lie at one depth, where the first triangle wins.
        let (positions, colors): (Vec<DVec3>, Vec<[u8; 4]>) =
            self.corners.into_iter().rev().unzip();
        let material = Material { unlit: true, ..Material::new(Color::WHITE) };
        (!positions.is_empty())
            .then(|| flat_object(MeshBuilder { colors, ..flat_mesh(positions) }, material))
    }
}

/// Of three `positions` for each triangle.
pub(super) fn flat_mesh(positions: Vec<DVec3>) -> MeshBuilder {
    let (indices, normals) =
        ((0..positions.len() as u32).collect(), vec![Vec3::Z; positions.len()]);
    MeshBuilder {
        normals,
        keeps_normals: true,
        ..MeshBuilder::new(Topology::Triangles, positions, indices)
    }
}

pub(super) fn flat_object(mesh: MeshBuilder, material: Material) -> Object {
    Object::new(mesh.build_or_empty(), material.into(), DMat4::IDENTITY)
}
