//! The edges that an outline follows: creases and borders, which are fixed, and silhouettes, which
//! move with the eye.

use glam::{DVec4, Vec3, Vec4};
use rayon::prelude::*;
use samepix_stages::once::get_or_make;

use super::topology::{area_vector, fold_edges, next_corner};
use super::weld::weld_vertices;
use crate::scene::{Mesh, MeshData, Topology};

/// Faces make a crease if they bend by more than 28 degrees and their vertex normals differ, or by
/// more than 65 degrees in any case. So neither a fine flat-shaded mesh nor a coarse smooth one has
/// creases.
const COS_CREASE: f32 = 0.883;
const COS_FOLD: f32 = 0.423;
/// Vertex normals count as different if they are over 10 degrees apart.
const COS_PARTED: f32 = 0.985;
/// Faces whose normals are less than this apart lie in one plane, as far as a file's digits tell.
const FLAT: f32 = 0.002;

/// How many edges are looked at by one parallel task.
const TASK: usize = 1 << 13;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Join {
    Border,
    Crease,
    Smooth,
    Flat,
}

/// An edge, and the faces on its two sides. A border has its one face on both.
#[derive(Clone, Copy)]
pub(super) struct Hinge {
    pub ends: [u32; 2],
    pub join: Join,
    pub faces: [u32; 2],
    /// Whether each face lies behind the other, as along a solid's outer edges.
    is_convex: bool,
    /// The faces' normals. The second is flipped if the faces have opposite windings.
    pub normals: [Vec3; 2],
}

/// As [`fold_edges`], for the edges of the triangles that have an area.
pub(super) fn fold_hinges<T: Default + Send>(
    mesh: &MeshData,
    add: impl Fn(&mut T, Hinge) + Sync,
) -> Vec<T> {
    let (point_of, indices) = (weld_vertices(&mesh.vertices), &mesh.indices);
    let normals: Vec<Vec3> = (0..mesh.primitives())
        .into_par_iter()
        .map(|it| mesh.area_vector(it).normalize_or_zero().as_vec3())
        .collect();
    let point_at = |corner: usize| point_of[indices[corner] as usize];
    fold_edges(
        [point_of.len(), indices.len()],
        point_at,
        |side| normals[side / 3] != Vec3::ZERO,
        |folded, sides| add(folded, hinge(mesh, &normals, sides, point_at)),
    )
}

/// `sides` has an entry for each face along one edge, with the corner at which its side starts.
fn hinge(
    mesh: &MeshData,
    normals: &[Vec3],
    sides: &[usize],
    start_of: impl Fn(usize) -> u32,
) -> Hinge {
    let own = sides[0];
    let normal = normals[own / 3];
    // If more than two faces meet, as when a sheet is stored twice, one at an angle to the first is
    // preferred.
    let is_across = |it: &&usize| normal.dot(normals[**it / 3]).abs() < COS_CREASE;
    let other = *sides.iter().find(is_across).unwrap_or(&sides[sides.len() - 1]);
    let runs_along = start_of(own) == start_of(other);
    let mut turn = if runs_along && own != other { -1.0 } else { 1.0 };
    if sides.len() > 2 {
        turn = normal.dot(normals[other / 3]).signum();
    }
    let beside = normals[other / 3] * turn;
    let shading = |corner: usize| Vec3::from(mesh.vertices.normals[mesh.indices[corner] as usize]);
    let position = |corner: usize| mesh.vertices.position(mesh.indices[corner]);
    let across = if runs_along { other } else { next_corner(other) };
    let is_parted = shading(own).dot(shading(across)).abs() < COS_PARTED;
    let join = match normal.dot(beside) {
        _ if own == other => Join::Border,
        cosine if cosine < if is_parted { COS_CREASE } else { COS_FOLD } => Join::Crease,
        _ if normal.distance_squared(beside) < FLAT * FLAT => Join::Flat,
        _ => Join::Smooth,
    };
    Hinge {
        ends: [own, next_corner(own)].map(|it| mesh.indices[it]),
        join,
        is_convex: normal.cross(beside).dot(position(next_corner(own)) - position(own)) > 0.0,
        faces: [own, other].map(|it| (it / 3) as u32),
        normals: [normal, beside],
    }
}

/// An edge with the planes of its two faces.
#[derive(Clone, Copy)]
struct Ridge {
    ends: [u32; 2],
    planes: [Vec4; 2],
    is_convex: bool,
}

pub(crate) struct Creases {
    /// The creases and the borders.
    pub lines: Mesh,
    sharp: Vec<Ridge>,
    smooth: Vec<Ridge>,
}

impl MeshData {
    /// Twice a triangle's area, along its normal.
    #[inline]
    pub(in crate::scene) fn area_vector(&self, triangle: usize) -> glam::DVec3 {
        area_vector(self.corners(triangle).map(|it| self.vertices.position(it)))
    }

    /// The mesh must be one of triangles.
    pub fn creases(&self) -> &Creases {
        get_or_make(&self.creases, || {
            let found = fold_hinges(self, |[sharp, smooth]: &mut [Vec<Ridge>; 2], hinge| {
                let point = self.vertices.position(hinge.ends[0]);
                let planes = hinge.normals.map(|it| it.extend(-it.dot(point)));
                let ridge = Ridge { ends: hinge.ends, planes, is_convex: hinge.is_convex };
                match hinge.join {
                    Join::Border | Join::Crease => sharp.push(ridge),
                    Join::Smooth => smooth.push(ridge),
                    Join::Flat => {}
                }
            });
            let [sharp, smooth]: [Vec<Ridge>; 2] =
                [0, 1].map(|kind| found.iter().flat_map(|it| &it[kind]).copied().collect());
            let indices = sharp.iter().flat_map(|it| it.ends).collect();
            Creases { lines: self.with_indices(Topology::Lines, indices), sharp, smooth }
        })
    }
}

impl Creases {
    /// The smooth edges between a face that is turned to the eye and one that is not. `eye` is in
    /// homogeneous stored coordinates.
    pub fn silhouettes(&self, eye: DVec4) -> Vec<[u32; 2]> {
        select(&self.smooth, eye, |[first, second], _| first != second)
    }

    /// The silhouettes and creases of a solid, without those that only its inside would show.
    pub fn seen_from_outside(&self, eye: DVec4) -> Vec<[u32; 2]> {
        let smooth =
            select(&self.smooth, eye, |[first, second], is_convex| first != second && is_convex);
        let sharp =
            select(
                &self.sharp,
                eye,
                |[first, second], is_convex| {
                    if is_convex { first || second } else { first && second }
                },
            );
        [smooth, sharp].concat()
    }
}

/// `keeps` is told whether each face is turned to the eye, and whether the edge is convex.
fn select(ridges: &[Ridge], eye: DVec4, keeps: fn([bool; 2], bool) -> bool) -> Vec<[u32; 2]> {
    let eye = eye.normalize_or_zero().as_vec4();
    // A face that is seen edge on counts as turned away, however its plane was rounded.
    let is_kept = |it: &&Ridge| keeps(it.planes.map(|plane| plane.dot(eye) > 1e-5), it.is_convex);
    if ridges.len() < TASK {
        return ridges.iter().filter(is_kept).map(|it| it.ends).collect();
    }
    ridges.par_iter().with_min_len(TASK).filter(is_kept).map(|it| it.ends).collect()
}
