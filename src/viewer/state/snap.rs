//! Finds the corner, the edge or the rim that a click is meant for.

use std::sync::Arc;

use glam::{DVec2, DVec3};

use super::State;
use super::edges::Edges;
use super::pointing::Spot;
use super::ruler::Circle;
use crate::scene::Camera;

/// A measured point jumps to a corner or an edge within this many pixels.
const REACH: f64 = 10.0;
/// A hole is found from farther off, since one aims at its middle.
const RIM_REACH: f64 = 48.0;
/// Of the candidates of one kind, only so many of the nearest are checked for being in sight.
const MOST_TRIES: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Snap {
    pub point: DVec3,
    /// What it lies on, such as "corner".
    pub kind: &'static str,
}

/// The camera, ready for many points.
struct Aim {
    camera: Camera,
    size: DVec2,
    place: DVec2,
    ray: (DVec3, DVec3),
}

impl Aim {
    /// How many pixels from the pointer a point shows.
    fn gap(&self, point: DVec3) -> Option<f64> {
        Some(self.camera.place_of(point, self.size)?.distance(self.place))
    }

    /// Orders points by their gaps. Of those that show at one place, the nearest to the eye comes first.
    fn rank(&self, point: DVec3) -> f64 {
        self.gap(point).unwrap_or(f64::INFINITY)
            - 1e-4 * self.camera.to_eye(point).z / self.pixel_at(point)
    }

    fn pixel_at(&self, point: DVec3) -> f64 {
        self.camera.height_at(self.camera.to_eye(point).z) / self.size.y
    }

    /// The point of an edge that is nearest to the pointer's ray.
    fn nearest_on(&self, [a, b]: [DVec3; 2]) -> DVec3 {
        let (start, way) = self.ray;
        let [offset, along] = [a - start, b - a].map(|it| it.reject_from_normalized(way));
        let share = -offset.dot(along) / along.length_squared();
        a.lerp(b, if share.is_finite() { share.clamp(0.0, 1.0) } else { 0.0 })
    }

    /// The edges within `reach` pixels, each with its part's and its nearest point, the nearest first.
    fn edges_within<'a>(
        &self,
        reach: f64,
        parts: &'a [Arc<Edges>],
    ) -> Vec<(&'a Edges, [DVec3; 2], DVec3)> {
        let ((start, way), pixel) = (self.ray, self.pixel_at(self.camera.target));
        // A cone around the ray rules out most edges more quickly than their places would.
        let is_near = |point: DVec3| {
            let share = if self.camera.ortho {
                1.0
            } else {
                (point - start).dot(way) / self.camera.distance()
            };
            (point - start).reject_from_normalized(way).length() < 2.0 * reach * pixel * share
        };
        let all = parts
            .iter()
            .flat_map(|part| part.all.iter().map(move |it| (&**part, *it, self.nearest_on(*it))));
        let is_within =
            |point: DVec3| is_near(point) && self.gap(point).is_some_and(|it| it <= reach);
        let mut near: Vec<_> =
            all.filter(|it| is_within(it.2)).map(|it| (self.rank(it.2), it)).collect();
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        near.into_iter().map(|it| it.1).collect()
    }

    /// Those of `points` that are within reach, the nearest first.
    fn within_reach(&self, points: impl Iterator<Item = DVec3>) -> Vec<DVec3> {
        let near = points.filter(|it| self.gap(*it).is_some_and(|gap| gap <= REACH));
        let mut near: Vec<(f64, DVec3)> = near.map(|it| (self.rank(it), it)).collect();
        near.sort_by(|a, b| a.0.total_cmp(&b.0));
        near.dedup();
        near.into_iter().map(|it| it.1).collect()
    }
}

impl State {
    /// The pointer at `place`; what shows there, and in a ring around it; and the edges of those parts.
    fn surroundings(&mut self, place: DVec2, reach: f64) -> (Aim, [Vec<Spot>; 2], Vec<Arc<Edges>>) {
        let under: Vec<Spot> = self.surface_at(place).into_iter().collect();
        let ring =
            (0..8).map(|step| DVec2::from_angle(f64::from(step * 45).to_radians()) * reach * 0.7);
        let around: Vec<Spot> = ring.filter_map(|it| self.surface_at(place + it)).collect();
        let mut parts: Vec<usize> =
            under.iter().chain(&around).map(|it| it.part as usize).collect();
        parts.sort_unstable();
        parts.dedup();
        let (objects, plane) = (self.session.objects(), self.session.section_plane());
        let edges =
            parts.iter().filter_map(|it| objects.get(*it)).map(|it| self.edges.of(it, plane));
        let (camera, size) = (self.session.camera(), self.session.extent());
        (
            Aim { camera, size, place, ray: camera.ray_at(place, size) },
            [under, around],
            edges.collect(),
        )
    }

    /// Whether `point` is not cut away, and lies no deeper than the plane of what shows at its place.
    fn is_in_sight(&mut self, aim: &Aim, point: DVec3) -> bool {
        let slack = 1.5 * aim.pixel_at(point);
        let is_cut =
            self.session.section_plane().is_some_and(|it| it.dot(point.extend(1.0)) > slack / 10.0);
        let front = aim.camera.place_of(point, aim.size).and_then(|it| self.surface_at(it));
        !is_cut
            && front.is_none_or(|it| {
                it.normal.is_none_or(|normal| normal.dot(point - it.position) > -slack)
            })
    }

    fn first_in_sight(
        &mut self,
        aim: &Aim,
        points: impl IntoIterator<Item = DVec3>,
        kind: &'static str,
    ) -> Option<Snap> {
        let point = points.into_iter().take(MOST_TRIES).find(|it| self.is_in_sight(aim, *it))?;
        Some(Snap { point, kind })
    }

    /// The point that a click at `place` measures. One on the silhouette is also found from just outside.
    pub fn snap(&mut self, place: DVec2) -> Option<Snap> {
        let (aim, [under, around], parts) = self.surroundings(place, REACH);
        let mut edges = aim.edges_within(REACH, &parts);
        // Beside the rim of a cut, what lies behind that is seldom meant.
        let plane = self.session.section_plane();
        let is_cut = |end: &DVec3| {
            plane.is_some_and(|it| it.dot(end.extend(1.0)).abs() < aim.pixel_at(*end) / 100.0)
        };
        if edges.iter().any(|it| it.1.iter().all(is_cut)) {
            edges.retain(|it| it.1.iter().all(is_cut));
        }
        let corners = edges
            .iter()
            .flat_map(|(part, ends, _)| ends.iter().copied().filter(|it| part.is_corner(*it)));
        // The shortest way from the last point, as across a wall.
        let last = self.ruler.last_point();
        let feet_on_edges = edges.iter().filter_map(|(_, [a, b], _)| {
            let share = (last? - a).dot(b - a) / a.distance_squared(*b);
            (0.0..=1.0).contains(&share).then(|| a.lerp(*b, share))
        });
        let foot_on_face = under
            .iter()
            .filter_map(|it| Some(last? - (last? - it.position).project_onto(it.normal?)));
        let is_apart =
            |foot: &DVec3| last.is_some_and(|it| it.distance(*foot) > aim.pixel_at(*foot));
        let spots = if under.is_empty() { &around } else { &under };
        let candidates = [
            ("corner", aim.within_reach(corners)),
            ("square to the edge", aim.within_reach(feet_on_edges.filter(is_apart))),
            ("edge", edges.iter().map(|it| it.2).collect()),
            ("square to the face", aim.within_reach(foot_on_face.filter(is_apart))),
            ("vertex", aim.within_reach(spots.iter().flat_map(|it| &it.corners).copied())),
        ];
        let snapped = candidates
            .into_iter()
            .find_map(|(kind, points)| self.first_in_sight(&aim, points, kind));
        let kind = |spot: &Spot| if spot.corners.is_empty() { "cut face" } else { "surface" };
        snapped.or(under.first().map(|it| Snap { point: it.position, kind: kind(it) }))
    }

    /// The round rim that is nearest to `place`.
    pub fn circle_near(&mut self, place: DVec2) -> Option<Circle> {
        let (aim, _, parts) = self.surroundings(place, RIM_REACH);
        let mut edges = aim.edges_within(RIM_REACH, &parts).into_iter().take(4 * MOST_TRIES);
        edges.find_map(|(part, ends, point)| {
            self.is_in_sight(&aim, point).then(|| part.circle_along(ends))?
        })
    }
}
