//! Finds all that keeps a scene's triangles from being sound solids.

use glam::DVec3;
use rayon::prelude::*;

use super::intersections::intersecting;
use super::predicates::has_area;
use super::shells::Shells;
use super::sites::{Defect, Site, largest_first};
use super::tree::Tree;
use crate::scene::geometry::bodies::closed_bodies;
use crate::scene::geometry::chains::chains;
use crate::scene::geometry::surface::{Surface, area_vector};
use crate::scene::geometry::topology::{Adjacency, is_collapsed, next_corner, previous_corner};
use crate::scene::{Bounds, Object, weld};
use crate::{Result, memory};

pub(in crate::scene) struct Health {
    pub surface: Surface,
    /// Over the faces that have an area and repeat no other.
    pub(super) tree: Tree,
    pub(super) shells: Shells,
    /// In the order of [`Defect::OF_SOLIDS`], and of each kind the largest first.
    pub sites: Vec<Site>,
    /// The faces that have a defect, and the sides along the edges that have one.
    pub faces: Vec<(Defect, Vec<u32>)>,
    pub sides: [(Defect, Vec<u32>); 2],
}

/// Fails unless there is memory to measure `objects`, each of whose instances counts.
pub(super) fn ensure_room(objects: &[Object]) -> Result<()> {
    let bytes =
        |it: &Object| 32 * it.mesh.0.vertices.len() as u64 + 96 * it.mesh.0.primitives() as u64;
    memory::ensure(objects.iter().map(bytes).sum())
}

impl Health {
    pub fn of(objects: &[Object]) -> Result<Self> {
        ensure_room(objects)?;
        // Parts that are not closed may close one another, wherever they come from.
        let bodies: Vec<u32> =
            closed_bodies(objects).iter().map(|it| it.map_or(u32::MAX, |it| it as u32)).collect();
        let mut surface = Surface::of_triangles(objects);
        surface.weld(|part| bodies[part]);
        let (faces, body_of) = (&surface.faces, |face: usize| bodies[surface.part_of(face)]);
        let all = || (0..faces.len()).into_par_iter().with_min_len(4096);
        let is_degenerate: Vec<bool> = all().map(|it| !has_area(surface.corners(it))).collect();
        let first = weld(faces.len(), |face| {
            let [a, b, c] = faces[face];
            let (least, most) = (a.min(b).min(c), a.max(b).max(c));
            u128::from(least) << 64 | u128::from(a ^ b ^ c ^ least ^ most) << 32 | u128::from(most)
        });
        let is_repeat = |face: usize| first[face] as usize != face;
        // Three points in a line still close the gap between their neighbours.
        let is_joined = |face: usize| !is_repeat(face) && !is_collapsed(faces[face]);

        let ((tree, crossing), (adjacency, mut shells)) = rayon::join(
            || {
                let tree = Tree::new(&surface, |it| !is_repeat(it) && !is_degenerate[it]);
                let crossing = intersecting(&surface, &tree, body_of);
                (tree, crossing)
            },
            || {
                let adjacency = Adjacency::new(faces, surface.points.len(), is_joined);
                let shells = Shells::new(&surface, &adjacency.twins, is_joined);
                (adjacency, shells)
            },
        );
        let (mut sites, rims) = holes(&surface, &adjacency, &mut shells);
        let crowded = adjacency.crowded.iter().map(|side| (side / 3, ends_of(&surface, *side)));
        sites.extend(Site::of(Defect::NonManifoldEdge, &surface, crowded.collect()));
        shells.find_inside_out(&surface, &tree, &crossing, body_of);

        let select = |test: &(dyn Fn(usize) -> bool + Sync)| -> Vec<u32> {
            all().filter(|it| test(*it)).map(|it| it as u32).collect()
        };
        let mut flipped = select(&|it| shells.is_flipped[it]);
        flipped.extend(&shells.twisted);
        flipped.sort_unstable();
        flipped.dedup();
        let faces = vec![
            (Defect::FlippedFace, flipped),
            (Defect::DegenerateFace, select(&|it| is_degenerate[it])),
            (Defect::DuplicateFace, select(&|it| is_repeat(it) && !is_degenerate[it])),
            (
                Defect::InsideOutShell,
                select(&|it| shells.of(it).is_some_and(|it| it.is_inside_out)),
            ),
            (Defect::SelfIntersection, crossing),
        ];
        for (defect, faces) in &faces {
            sites.extend(match defect {
                Defect::InsideOutShell => {
                    let wrong = shells.all.iter().filter(|it| it.is_inside_out);
                    largest_first(
                        wrong
                            .map(|it| Site::new(*defect, &surface, it.largest_face, it.bounds))
                            .collect(),
                    )
                }
                _ => Site::of_faces(*defect, &surface, faces),
            });
        }
        let sides = [(Defect::Hole, rims), (Defect::NonManifoldEdge, adjacency.crowded)];
        Ok(Self { surface, tree, shells, sites, faces, sides })
    }

    pub fn ends_of(&self, side: u32) -> [DVec3; 2] {
        ends_of(&self.surface, side).map(|it| self.surface.points[it as usize])
    }

    /// The direction out of the material, as it will be once flipped faces and shells are turned. Zero
    /// for a face with no area, or one that repeats another.
    pub(super) fn outwards(&self, face: usize) -> DVec3 {
        let Some(shell) = self.shells.of(face) else { return DVec3::ZERO };
        let normal = area_vector(self.surface.corners(face)).normalize_or_zero();
        if self.shells.is_flipped[face] != shell.is_inside_out { -normal } else { normal }
    }
}

fn ends_of(surface: &Surface, side: u32) -> [u32; 2] {
    [side as usize, next_corner(side as usize)].map(|it| surface.faces.as_flattened()[it])
}

/// The side at which the faces around `point` end, when they start with the open `side`.
fn across_fan(surface: &Surface, twins: &[u32], mut side: usize, point: u32) -> u32 {
    loop {
        let starts_there = surface.faces.as_flattened()[side] == point;
        let other = if starts_there { previous_corner(side) } else { next_corner(side) };
        if twins[other] == Adjacency::NO_TWIN {
            return other as u32;
        }
        side = twins[other] as usize;
    }
}

/// Also returns the sides around them.
fn holes(
    surface: &Surface,
    Adjacency { twins, open, .. }: &Adjacency,
    shells: &mut Shells,
) -> (Vec<Site>, Vec<u32>) {
    let edges: Vec<[u32; 2]> = open.iter().map(|side| ends_of(surface, *side)).collect();
    // Where two holes touch, the way on across the same faces leads into the other hole.
    let strays = |last: u32, point: u32, next: u32| {
        u8::from(
            across_fan(surface, twins, open[last as usize] as usize, point) == open[next as usize],
        )
    };
    let (mut sites, mut rims): (Vec<Site>, Vec<u32>) = Default::default();
    for chain in chains(&edges, strays) {
        let points = || chain.iter().map(|it| edges[*it as usize]);
        let ends = || points().map(|it| it.map(|it| surface.points[it as usize]));
        let face = open[chain[0] as usize] as usize / 3;
        shells.add_hole(face, ends().map(|[from, to]| from.distance(to)).sum());
        // In a loop each point comes twice. Any other chain is a fin's, and ends at a non-manifold edge.
        let is_loop = points().flatten().fold(0, |odd, it| odd ^ it) == 0;
        let Some(bounds) = Bounds::around(ends().flatten()).filter(|_| is_loop) else { continue };
        let position = ends().flatten().sum::<DVec3>() / (2 * chain.len()) as f64;
        let site = Site::new(Defect::Hole, surface, face, bounds);
        // The missing faces would run the other way round. A sheet's border is seen from the sheet's front.
        let across: DVec3 = ends().map(|[from, to]| (to - position).cross(from - position)).sum();
        let outwards = across.try_normalize().filter(|it| it.dot(site.outwards) > -0.9);
        sites.push(Site { position, outwards: outwards.unwrap_or(site.outwards), ..site });
        rims.extend(chain.iter().map(|it| open[*it as usize]));
    }
    (largest_first(sites), rims)
}
