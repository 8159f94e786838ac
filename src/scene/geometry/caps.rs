//! The faces that a section plane leaves on closed solids.
//!
//! Each triangle that the plane cuts gives a segment. The segments join into rings, which run
//! anticlockwise around material and clockwise around a cavity, and earcut fills those.

use earcut::Earcut;
use glam::{DMat4, DVec2, DVec3, DVec4};
use rayon::prelude::*;

use super::bodies::{closed_bodies, families};
use super::chains::chains;
use super::weld::weld;
use crate::scene::{Bounds, Mesh, MeshBuilder, Object, Topology};

/// A stored position this near the plane lies in it, so a face there stays whole, as it is drawn.
const HAIR: f64 = 1.0 / (1 << 22) as f64;

/// In the coordinates of its part's mesh.
#[derive(Clone)]
pub(crate) struct Cap {
    pub faces: Mesh,
    pub rim: Mesh,
}

struct Ring {
    part: usize,
    body: usize,
    /// As they are stored, and in the plane's own axes.
    points: Vec<DVec3>,
    flat: Vec<DVec2>,
    bounds: Bounds,
    /// Negative around a cavity.
    area: f64,
}

impl Ring {
    fn surrounds(&self, hole: &Self) -> bool {
        let (point, next) = (hole.flat[0], self.flat.iter().cycle().skip(1));
        let crosses = |(a, b): &(&DVec2, &DVec2)| {
            (a.y > point.y) != (b.y > point.y) && (*b - *a).perp_dot(point - *a) * (b.y - a.y) > 0.0
        };
        // A shaft that fills the hole has its very area.
        self.area > -hole.area * (1.0 + 1e-6)
            && self.bounds.holds(hole.bounds)
            && self.flat.iter().zip(next).filter(crosses).count() % 2 == 1
    }
}

/// A cap for each part that has one. The plane's equation is positive on the side that is cut away.
pub(in crate::scene) fn caps(objects: &[Object], plane: DVec4) -> Vec<Option<Cap>> {
    let families: Vec<&[Object]> = families(objects).map(|it| &objects[it]).collect();
    families.into_par_iter().flat_map_iter(|it| of_family(it, plane)).collect()
}

fn of_family(objects: &[Object], plane: DVec4) -> Vec<Option<Cap>> {
    let plane = objects[0].stored_to_world().transpose() * plane;
    let plane = plane / plane.truncate().length();
    let along = DMat4::from_cols(plane, DVec4::ZERO, DVec4::ZERO, DVec4::W).transpose();
    let spans = objects.iter().filter_map(|it| Some(it.mesh.0.stored_bounds?.transformed(&along)));
    let is_cut = spans.reduce(Bounds::union).is_some_and(|it| it.min.x <= HAIR && it.max.x > HAIR);
    let rings = if is_cut { rings(objects, plane) } else { Vec::new() };

    let mut holes: Vec<Vec<&Ring>> = vec![Vec::new(); rings.len()];
    for hole in rings.iter().filter(|it| it.area < 0.0) {
        let around = rings.iter().zip(&mut holes).filter(|it| it.0.surrounds(hole));
        let rank = |ring: &Ring| (ring.body != hole.body, ring.area.to_bits());
        around.min_by_key(|it| rank(it.0)).into_iter().for_each(|it| it.1.push(hole));
    }
    let mut fillings: Vec<Filling> = objects.iter().map(|_| Filling::default()).collect();
    for (ring, holes) in rings.iter().zip(holes).filter(|it| it.0.area > 0.0) {
        fillings[ring.part].add(ring, &holes);
    }
    fillings
        .into_iter()
        .zip(objects)
        .map(|(it, object)| it.into_cap(object, plane.truncate()))
        .collect()
}

fn rings(objects: &[Object], plane: DVec4) -> Vec<Ring> {
    let bodies = closed_bodies(objects).into_iter().enumerate();
    let bodies = bodies.filter_map(|(part, body)| Some((part, body?)));
    let (mut owners, mut cuts): (Vec<(usize, usize)>, Vec<Cut>) = Default::default();
    for (part, body) in bodies {
        let mesh = &objects[part].mesh.0;
        let triangles = mesh.indices.as_chunks::<3>().0.par_iter().with_min_len(4096);
        cuts.par_extend(
            triangles.filter_map(|it| cut(it.map(|it| mesh.vertices.point(it)), plane)),
        );
        owners.resize(cuts.len(), (part, body));
    }
    let crossed = cuts.as_flattened();
    let bits = |end: usize| crossed[end].map(|it| it.to_array().map(f64::to_bits));
    let points = weld(crossed.len(), |end| (bits(end), owners[end / 2].1));
    let segments: &[[u32; 2]] = points.as_chunks().0;

    let normal = plane.truncate();
    let right = normal.any_orthonormal_vector();
    let ring = |chain: Vec<u32>| {
        let points: Vec<DVec3> =
            chain.iter().map(|it| crossing(cuts[*it as usize][0], plane)).collect();
        let flat: Vec<DVec2> = points
            .iter()
            .map(|it| DVec2::new(it.dot(right), it.dot(normal.cross(right))))
            .collect();
        let area =
            flat.windows(2).map(|it| (it[0] - flat[0]).perp_dot(it[1] - flat[0]) / 2.0).sum();
        let (part, body) = owners[chain[0] as usize];
        let bounds = Bounds::around(flat.iter().map(|it| it.extend(0.0)))?;
        Some(Ring { part, body, points, flat, bounds, area })
    };
    let against = |_, point: u32, next: u32| u8::from(segments[next as usize][0] != point);
    chains(segments, against).into_iter().filter_map(ring).collect()
}

/// The edges on which a segment starts and ends, each from its kept end to the other.
type Cut = [[DVec3; 2]; 2];

fn cut(corners: [DVec3; 3], plane: DVec4) -> Option<Cut> {
    let is_kept = corners.map(|it| plane.dot(it.extend(1.0)) <= HAIR);
    let side = |from_kept: bool| {
        (0..3).find(|it| is_kept[*it] == from_kept && is_kept[(it + 1) % 3] != from_kept)
    };
    let [back, out] = [side(false)?, side(true)?];
    let segment =
        [[corners[(back + 1) % 3], corners[back]], [corners[out], corners[(out + 1) % 3]]];
    (segment[0] != segment[1]).then_some(segment)
}

fn crossing(ends: [DVec3; 2], plane: DVec4) -> DVec3 {
    let [within, beyond] = ends.map(|it| plane.dot(it.extend(1.0)));
    ends[0].lerp(ends[1], (within / (within - beyond)).max(0.0))
}

#[derive(Default)]
struct Filling {
    points: Vec<DVec3>,
    faces: Vec<u32>,
    rim: Vec<u32>,
}

impl Filling {
    fn add(&mut self, outer: &Ring, holes: &[&Ring]) {
        let (first, mut starts) = (self.points.len() as u32, Vec::<u32>::new());
        let rings = || [outer].into_iter().chain(holes.iter().copied());
        for ring in rings() {
            let (start, count) = (self.points.len() as u32, ring.points.len() as u32);
            starts.push(start - first);
            self.points.extend(&ring.points);
            self.rim.extend((0..count).flat_map(|it| [start + it, start + (it + 1) % count]));
        }
        let (flat, mut ears) = (rings().flat_map(|it| &it.flat), Vec::<u32>::new());
        Earcut::new().earcut(flat.map(DVec2::to_array), &starts[1..], &mut ears);
        self.faces.extend(ears.iter().map(|it| first + it));
    }

    fn into_cap(self, object: &Object, normal: DVec3) -> Option<Cap> {
        let placement = object.mesh.0.placement;
        let mesh = |topology: Topology, indices: Vec<u32>| {
            let positions = self.points.iter().map(|it| placement.restore(*it)).collect();
            let (normals, plain) = (
                vec![normal.as_vec3(); self.points.len()],
                MeshBuilder::new(topology, positions, indices),
            );
            MeshBuilder { normals, placement: Some(placement), keeps_normals: true, ..plain }
                .build_or_empty()
        };
        (!self.faces.is_empty()).then(|| Cap {
            faces: mesh(Topology::Triangles, self.faces),
            rim: mesh(Topology::Lines, self.rim),
        })
    }
}
