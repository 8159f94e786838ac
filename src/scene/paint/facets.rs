//! Gives each face of a part one colour, or cuts large faces into pieces that each have one.

use std::sync::Arc;

use glam::{DVec3, Vec3};
use rayon::prelude::*;
use samepix_stages::geometry::{Attributes, Geometry, Vertices};

use crate::scene::geometry::surface::Surface;
use crate::scene::geometry::vertex::flush;
use crate::scene::{Material, Mesh, MeshData, Object, Topology};
use crate::{Color, Result, memory};

/// A scene's diagonal is at most this many pieces long, and it is cut into about so many in all.
const FINEST: f64 = 400.0;
const PIECES: f64 = 600_000.0;

/// How many faces one task paints in turn.
const TASK: usize = 256;

/// A piece's corners, each as its stored position and its normal.
type Piece = [[Vec3; 2]; 3];

pub(super) fn material() -> Material {
    Material { specular: Color::BLACK, ..Material::new(Color::WHITE) }
}

/// The longest edge that pieces of this surface should have.
pub(super) fn grain_of(surface: &Surface) -> f64 {
    let longest = |face: usize| {
        let [a, b, c] = surface.corners(face);
        a.distance_squared(b).max(b.distance_squared(c)).max(c.distance_squared(a))
    };
    // A sliver makes far fewer pieces than the square of its length says, but more than its area does.
    let sum: f64 =
        (0..surface.faces.len()).map(|it| 8.0 * surface.area_of(it) + longest(it) / 6.0).sum();
    let diagonal = surface.bounds().map_or(0.0, |it| it.size().length());
    (sum / PIECES).sqrt().max(diagonal / FINEST).max(16.0 * surface.noise)
}

/// Halves the longest edge until none is too long. Whether an edge is halved depends on that edge alone, so
/// neighbours' pieces meet without cracks.
fn cut(piece: Piece, length: &impl Fn(Vec3) -> f64, grain: f64, add: &mut impl FnMut(Piece)) {
    let lengths = DVec3::from([0, 1, 2].map(|it| length(piece[(it + 1) % 3][0] - piece[it][0])));
    if lengths.max_element() <= grain {
        return add(piece);
    }
    let [a, b, c] = [0, 1, 2].map(|it| piece[(lengths.max_position() + it) % 3]);
    let middle = [0, 1].map(|it| (a[it] + b[it]) * 0.5);
    cut([a, middle, c], length, grain, add);
    cut([middle, b, c], length, grain, add);
}

/// `objects`, of which `surface` is made, with no edge longer than `grain`. `painter` makes a function for
/// each task, which gives the colour at a point of one of the surface's faces. A part of lines or points
/// has the colours of its vertices, which are given no face.
pub(super) fn painted<P: FnMut(Option<usize>, DVec3) -> [u8; 3]>(
    objects: &[Object],
    surface: &Surface,
    grain: f64,
    painter: impl Fn() -> P + Sync,
) -> Result<Vec<Object>> {
    memory::ensure(200 * surface.faces.len() as u64)?;
    let material = Arc::new(material());
    let paint = |(part, object): (usize, &Object)| {
        let mesh = match object.mesh.0.topology {
            _ if object.mesh.0.primitives() == 0 => object.mesh.clone(),
            Topology::Triangles => {
                with_pieces(object, surface.first_face_of(part), grain, &painter)
            }
            _ => {
                let tasks = (0..object.mesh.0.vertices.len()).into_par_iter().step_by(TASK);
                let colors = tasks.flat_map_iter(|first| {
                    let mut color = painter();
                    object
                        .world_positions_of(first..first + TASK)
                        .map(move |it| opaque(color(None, it)))
                });
                object.mesh.with_colors(colors.collect())
            }
        };
        Object { mesh, material: material.clone(), ..object.clone() }
    };
    Ok(objects.par_iter().enumerate().map(paint).collect())
}

fn opaque([r, g, b]: [u8; 3]) -> [u8; 4] {
    [r, g, b, 255]
}

fn with_pieces<P: FnMut(Option<usize>, DVec3) -> [u8; 3]>(
    object: &Object,
    first_face: usize,
    grain: f64,
    painter: &(impl Fn() -> P + Sync),
) -> Mesh {
    let (mesh, to_world) = (&object.mesh.0, object.stored_to_world());
    let length = |edge: Vec3| to_world.transform_vector3(edge.as_dvec3()).length();
    let of_task = |first: usize| {
        let (mut color, mut pieces) = (painter(), Vec::<(Piece, [u8; 4])>::new());
        for face in first..mesh.primitives().min(first + TASK) {
            let corners = mesh.corners(face).map(|it| mesh.vertices.at(it as usize));
            cut(
                corners.map(|it| [it.position.into(), it.normal.into()]),
                &length,
                grain,
                &mut |piece| {
                    // Within the face itself, from which the pieces' rounded corners stray a little.
                    let [a, b, c] = corners.map(|it| Vec3::from(it.position).as_dvec3());
                    let normal = (b - a).cross(c - a).normalize_or_zero();
                    let middle = piece.iter().map(|it| it[0].as_dvec3()).sum::<DVec3>() / 3.0;
                    let middle =
                        to_world.transform_point3(middle - normal * (middle - a).dot(normal));
                    pieces.push((piece, opaque(color(Some(first_face + face), middle))));
                },
            );
        }
        pieces
    };
    let tasks: Vec<Vec<(Piece, [u8; 4])>> =
        (0..mesh.primitives()).into_par_iter().step_by(TASK).map(of_task).collect();
    let corners = || tasks.iter().flatten().flat_map(|(piece, color)| piece.map(|it| (it, *color)));
    let vertices = Vertices {
        gaussians: None,
        positions: corners().map(|([position, _], _)| position.to_array().map(flush)).collect(),
        normals: corners()
            .map(|([_, normal], _)| normal.normalize_or_zero().to_array().map(flush))
            .collect(),
        uvs: Vec::new(),
        colors: corners().map(|(_, color)| color).collect(),
    };
    let (indices, has) = (
        (0..vertices.len() as u32).collect(),
        Attributes { normals: true, uvs: false, colors: true },
    );
    MeshData::new(
        Geometry::new(Topology::Triangles, Arc::new(vertices), indices, has),
        mesh.placement,
    )
    .into()
}
