//! Tells a machined part, which outlines help, from a scan or a character, which they spoil.
//!
//! A CAD program cuts planes, cylinders and cones into triangles that lie flat against a neighbour,
//! and leaves sharp creases between them. A scanner or a sculptor does neither.

use std::sync::Arc;

use glam::Vec3;
use rayon::prelude::*;

use super::creases::{Join, fold_hinges};
use crate::once::get_or_make;
use crate::scene::{Alpha, Bounds, MeshData, Object, Scene, Topology};

/// A larger mesh is first judged by its normals, which is much quicker than finding its edges.
const LARGE: usize = 200_000;

/// Areas and lengths of a mesh, in stored units.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Measures {
    area: f64,
    /// The area of the triangles that are coplanar with a neighbour. Those of a doubly curved
    /// surface, such as a ball or a vase, count half.
    flat_area: f64,
    /// The length of all creases, and of the creases beside a triangle that counts in `flat_area`.
    crease_length: f64,
    clean_length: f64,
}

/// Some of a mesh's edges, by the faces on their sides. A crease has its length too.
#[derive(Default)]
struct Edges {
    flat: Vec<u32>,
    smooth: Vec<u32>,
    creases: Vec<([u32; 2], f64)>,
}

impl Measures {
    fn of(mesh: &MeshData) -> Self {
        let area_of = |share: &(dyn Fn(usize) -> f64 + Sync)| {
            let stretches = (0..mesh.primitives()).into_par_iter().chunks(1 << 14);
            let sums = stretches.map(|stretch| {
                stretch.into_iter().map(|it| mesh.area_vector(it).length() / 2.0 * share(it)).sum()
            });
            sums.collect::<Vec<f64>>().into_iter().sum::<f64>()
        };
        let area = area_of(&|_| 1.0);
        let is_ruled = |triangle: usize| {
            let [a, b, c] =
                mesh.corners(triangle).map(|it| Vec3::from(mesh.vertices[it as usize].normal));
            f64::from([a - b, b - c, c - a].iter().any(|it| it.length_squared() < 1e-7))
        };
        if mesh.primitives() > LARGE && area_of(&is_ruled) < 0.2 * area {
            return Self { area, ..Self::default() };
        }
        let found = fold_hinges(mesh, |edges: &mut Edges, hinge| {
            let [a, b] = hinge.ends.map(|it| mesh.vertices[it as usize].point());
            match hinge.join {
                Join::Flat => edges.flat.extend(hinge.faces),
                Join::Smooth => edges.smooth.extend(hinge.faces),
                Join::Crease => edges.creases.push((hinge.faces, a.distance(b))),
                Join::Border => {}
            }
        });
        // For each triangle, how many of its edges are flat and how many smooth.
        let mut counts: Vec<[u8; 2]> = vec![[0; 2]; mesh.primitives()];
        for Edges { flat, smooth, .. } in &found {
            flat.iter().for_each(|face| counts[*face as usize][0] += 1);
            smooth.iter().for_each(|face| counts[*face as usize][1] += 1);
        }
        let flatness = |triangle: usize| match counts[triangle] {
            [0, _] => 0.0,
            [1, 2] => 0.5,
            _ => 1.0,
        };
        let creases = found.iter().flat_map(|it| &it.creases);
        let clean = creases
            .clone()
            .filter(|(faces, _)| faces.iter().any(|it| flatness(*it as usize) > 0.0));
        let (crease_length, clean_length) =
            (creases.map(|it| it.1).sum(), clean.map(|it| it.1).sum());
        Self { area, flat_area: area_of(&flatness), crease_length, clean_length }
    }
}

impl Object {
    /// Whether the surface is lit, untextured, and neither glass nor a cut-out. A texture shows its
    /// own detail, and needs no outlines.
    fn is_bare(&self) -> bool {
        let material = &self.material;
        let is_glass = material.physical.as_ref().is_some_and(|it| it.transmission > 0.0);
        material.texture.is_none()
            && !material.unlit
            && !is_glass
            && !matches!(material.alpha, Alpha::Cutout(_))
    }

    /// Whether the object looks machined, and so is outlined in a machined scene. A scan does not.
    pub fn is_machined_part(&self) -> bool {
        let Measures { area, flat_area, .. } = self.mesh.0.measures();
        self.is_bare() && flat_area >= 0.3 * area
    }

    /// What it adds to its scene's measures, in the world's units.
    pub(in crate::scene) fn share_of_measures(&self) -> Measures {
        if self.mesh.0.topology != Topology::Triangles {
            return Measures::default();
        }
        let (own, scale) = (self.mesh.0.measures(), self.scale());
        let counted = if self.is_machined_part() { own } else { Measures::default() };
        Measures {
            area: own.area * scale * scale,
            flat_area: counted.flat_area * scale * scale,
            crease_length: counted.crease_length * scale,
            clean_length: counted.clean_length * scale,
        }
    }
}

impl MeshData {
    fn measures(&self) -> Measures {
        *get_or_make(&self.measures, || Measures::of(self))
    }
}

impl Scene {
    /// Judged at rest and as a whole, so that no outline comes or goes in an animation.
    pub(crate) fn is_machined(&self) -> bool {
        *get_or_make(&self.known.is_machined, || self.looks_machined())
    }

    fn looks_machined(&self) -> bool {
        let solids = || self.objects.iter().filter(|it| it.mesh.0.topology == Topology::Triangles);
        if self.animation.as_ref().is_some_and(|it| it.has_skins())
            || !solids().any(Object::is_bare)
        {
            return false;
        }
        let each = || Arc::new(self.objects.iter().map(Object::share_of_measures).collect());
        let mut sum = Measures::default();
        for own in get_or_make::<Arc<Vec<Measures>>>(&self.known.part_measures, each).iter() {
            sum.area += own.area;
            sum.flat_area += own.flat_area;
            sum.crease_length += own.crease_length;
            sum.clean_length += own.clean_length;
        }
        // The share of the surface that lines would cover in a picture a thousand pixels across.
        let inked = || {
            let bounds = solids().filter_map(Object::bounds).reduce(Bounds::union);
            sum.crease_length * bounds.map_or(0.0, |it| it.size().length()) / 1000.0 / sum.area
        };
        sum.flat_area >= 0.6 * sum.area
            && sum.clean_length > 0.5 * sum.crease_length
            && inked() < 0.25
    }
}
