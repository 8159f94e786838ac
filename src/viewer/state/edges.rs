//! The edges of a part that one can measure from: its creases, its borders and the rim of its section.

use std::collections::VecDeque;
use std::sync::Arc;

use foldhash::HashMap;
use glam::{DVec3, DVec4};

use super::ruler::Circle;
use crate::scene::{Object, Topology};

/// Finding the edges of a larger part would hold up the window.
const MOST_PRIMITIVES: usize = 2_000_000;
const PARTS_KEPT: usize = 12;
/// Two edges run on in one line if the sine between them is less than this.
const STRAIGHT: f64 = 0.002;
/// A rim turns by less than 50 degrees at a corner, so a hexagon is no circle.
const COS_OF_SHARPEST_TURN: f64 = 0.64;
const MOST_CORNERS: usize = 400;

/// In the world, and without what a section cuts away.
#[derive(Default)]
pub(super) struct Edges {
    pub all: Vec<[DVec3; 2]>,
    /// The far ends of the edges that meet at each point.
    neighbours: HashMap<[u64; 3], Vec<DVec3>>,
    /// The part's own, along which its holes mostly run.
    axes: [DVec3; 3],
}

/// The edges of the parts that the pointer was last near.
#[derive(Default)]
pub(super) struct Cache(VecDeque<(Object, Option<DVec4>, Arc<Edges>)>);

impl Cache {
    pub fn of(&mut self, object: &Object, plane: Option<DVec4>) -> Arc<Edges> {
        let is_same = |it: &Object| it.looks_like(object) && it.transform == object.transform;
        if let Some((.., known)) = self.0.iter().find(|it| is_same(&it.0) && it.1 == plane) {
            return known.clone();
        }
        let edges = Arc::new(Edges::of(object, plane));
        self.0.truncate(PARTS_KEPT - 1);
        self.0.push_front((object.clone(), plane, edges.clone()));
        edges
    }
}

fn key(point: DVec3) -> [u64; 3] {
    (point + 0.0).to_array().map(f64::to_bits)
}

impl Edges {
    fn of(object: &Object, plane: Option<DVec4>) -> Self {
        let (mesh, to_world) = (&*object.mesh.0, object.stored_to_world());
        if mesh.topology == Topology::Points || mesh.primitives() > MOST_PRIMITIVES {
            return Self::default();
        }

        let height = |point: DVec3| plane.map_or(0.0, |it| it.dot(point.extend(1.0)));
        // A face that lies in the plane stays.
        let hair = object.scale() * 1e-6;
        // Always from the kept end, so that all faces along an edge get the very same point.
        let crossing = |[a, b]: [DVec3; 2]| {
            let (kept, gone) = if height(a) <= hair { (a, b) } else { (b, a) };
            let share = || (height(kept) / (height(kept) - height(gone))).max(0.0);
            (height(kept) <= hair && height(gone) > hair).then(|| kept.lerp(gone, share()))
        };
        let has_faces = mesh.topology == Topology::Triangles;
        let lines = if has_faces { &*mesh.creases().lines.0 } else { mesh };
        let creases =
            (0..lines.primitives()).map(object.corners_of(lines)).filter_map(|[a, b, _]| {
                let kept =
                    |end: DVec3| if height(end) <= hair { Some(end) } else { crossing([a, b]) };
                Some([kept(a)?, kept(b)?])
            });
        let faces = 0..if has_faces && plane.is_some() { mesh.primitives() } else { 0 };
        let cuts = faces.map(object.corners_of(mesh)).filter_map(|[a, b, c]| {
            let mut crossings = [[a, b], [b, c], [c, a]].into_iter().filter_map(crossing);
            Some([crossings.next()?, crossings.next()?])
        });
        let axes = DVec3::AXES.map(|it| to_world.transform_vector3(it).normalize_or(it));
        let mut edges = Self { axes, ..Self::default() };
        for [a, b] in creases.chain(cuts).filter(|[a, b]| a != b) {
            edges.all.push([a, b]);
            for (from, to) in [(a, b), (b, a)] {
                edges.neighbours.entry(key(from)).or_default().push(to);
            }
        }
        edges
    }

    /// Whether an end of an edge is more than a point on a straight line.
    pub fn is_corner(&self, point: DVec3) -> bool {
        let Some([a, b]) = self.neighbours.get(&key(point)).map(Vec::as_slice) else { return true };
        !is_straight([*a, point, *b])
    }

    /// The corners from an edge's second end on, for as long as the way bends gently.
    fn corners_beyond(&self, [mut from, mut to]: [DVec3; 2]) -> Vec<DVec3> {
        let (first, mut corners) = (to, Vec::<DVec3>::new());
        for _ in 0..4 * MOST_CORNERS {
            let cosine = |next: &DVec3| (to - from).normalize().dot((*next - to).normalize());
            let onwards = self.neighbours.get(&key(to)).into_iter().flatten().copied();
            let next = onwards.max_by(|a, b| cosine(a).total_cmp(&cosine(b)));
            let next = next.filter(|it| cosine(it) > COS_OF_SHARPEST_TURN);
            corners.extend(next.is_none_or(|it| !is_straight([from, to, it])).then_some(to));
            let Some(next) = next.filter(|it| *it != first && corners.len() < MOST_CORNERS) else {
                break;
            };
            (from, to) = (to, next);
        }
        corners
    }

    /// The circle that an edge is a chord of, if the corners over at least a quarter turn lie on one.
    pub fn circle_along(&self, [a, b]: [DVec3; 2]) -> Option<Circle> {
        let [behind, ahead] = [[b, a], [a, b]].map(|it| self.corners_beyond(it));
        let (start, end) = (*behind.first()?, *ahead.first()?);
        // The longest arcs are tried first. A short one may be all that a slot or a teardrop has.
        let turns = [170.0, 90.0, 45.0, 0.0].map(f64::to_radians);
        let mut tries: Vec<[f64; 2]> =
            turns.iter().flat_map(|back| turns.map(|on| [*back, on])).collect();
        tries.sort_by(|a, b| (b[0] + b[1]).total_cmp(&(a[0] + a[1])));
        tries.into_iter().find_map(|[back, on]| {
            let before = within_turn(end, &behind, back).iter().rev();
            let arc = Vec::from_iter(before.chain(within_turn(start, &ahead, on)).copied());
            // A hole that ends in a slanted or curved face is round only as seen along it.
            let seen_along = |axis: &DVec3| {
                let flattened =
                    arc.iter().map(|it| it - (it - start).project_onto_normalized(*axis));
                circle_of(&Vec::from_iter(flattened))
            };
            circle_of(&arc).or_else(|| self.axes.iter().find_map(seen_along))
        })
    }
}

/// The first of `corners`, which the way from `start` leads to, until it has turned by `most`.
fn within_turn(start: DVec3, corners: &[DVec3], most: f64) -> &[DVec3] {
    let (mut way, mut turn) = (corners[0] - start, 0.0);
    let steps = corners.windows(2).map(|it| it[1] - it[0]).take_while(|step| {
        turn += std::mem::replace(&mut way, *step).angle_between(*step);
        turn <= most
    });
    &corners[..=steps.count()]
}

fn is_straight([a, b, c]: [DVec3; 3]) -> bool {
    let (first, second) = ((b - a).normalize(), (c - b).normalize());
    first.dot(second) > 0.0 && first.cross(second).length() < STRAIGHT
}

/// The circle that at least five corners lie on, over nearly a quarter of it or more.
fn circle_of(arc: &[DVec3]) -> Option<Circle> {
    let circle = Circle::through([0, 1, 2].map(|third| arc[third * arc.len() / 3]))?;
    let chords = || arc.windows(2).map(|it| it[0].distance(it[1]) / circle.radius);
    let is_on = |point: &DVec3| circle.distance_to(*point) < circle.radius / 3000.0;
    // A longer side is no chord, but the straight line that an arc runs into.
    let is_round = arc.len() >= 5 && chords().all(|it| it < 0.9) && chords().sum::<f64>() > 1.3;
    (is_round && arc.iter().all(is_on)).then_some(circle)
}
