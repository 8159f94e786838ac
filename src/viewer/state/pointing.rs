//! What the pointer does with the surface under it.

use glam::{DVec2, DVec3};

use super::readings::Inspection;
use super::ruler::Gauge;
use super::{Request, State};
use crate::Effect;
use crate::render::Probe;
use crate::scene::{Cap, Object};
use crate::viewer::bindings::Tool;

/// The nearest surface at a place in the picture.
pub(crate) struct Spot {
    pub part: u32,
    pub position: DVec3,
    /// That of its plane, towards the eye. A line and a point have none.
    pub normal: Option<DVec3>,
    /// Those of its triangle or line, or its point. A cut face has none.
    pub corners: Vec<DVec3>,
}

impl State {
    fn probe(&mut self, place: DVec2) -> Option<Probe> {
        self.settle();
        let pixel =
            Some(place).filter(|it| it.min_element() >= 0.0)?.to_array().map(|it| it as u32);
        let mut probe = self.engines.cpu.probe(&self.session.settled.frame, pixel)?;
        if let Some(object) = self.session.objects().get(probe.part as usize) {
            take_stored_corners(&mut probe, object);
        }
        Some(probe)
    }

    pub fn surface_at(&mut self, place: DVec2) -> Option<Spot> {
        let probe = self.probe(place);
        let (start, way) = self.session.camera().ray_at(place, self.session.extent());
        self.unfilled_cut_at(start, way).or_else(|| {
            let Probe { part, position, normal, corners, .. } = probe?;
            let normal = match corners[..] {
                [] => Some(normal),
                [a, b, c] => (b - a).cross(c - a).try_normalize(),
                _ => None,
            };
            Some(Spot {
                part,
                position,
                normal: normal.map(|it| it * -it.dot(way).signum()),
                corners,
            })
        })
    }

    /// Where a ray meets a solid's cut face in a picture that has no caps. Whatever reaches into the
    /// solid, such as the floor that it stands on, shows through that.
    fn unfilled_cut_at(&self, start: DVec3, way: DVec3) -> Option<Spot> {
        let (session, plane) = (&self.session, self.session.section_plane()?);
        let (normal, height) = (plane.truncate(), plane.dot(start.extend(1.0)));
        let is_seen = normal.dot(way) < 0.0 && (height > 0.0 || session.camera().ortho);
        if !is_seen || session.effective().caps == Effect::On {
            return None;
        }
        let (position, objects) = (start - way * height / normal.dot(way), session.objects());
        let caps = session.shown().caps(&objects, plane).ok()?;
        let is_on = |object: &Object, Cap { faces, .. }: &Cap| {
            (0..faces.0.primitives()).map(object.corners_of(&faces.0)).any(|corners| {
                let [a, b, c] = corners.map(|it| it - position);
                let sides = [a.cross(b), b.cross(c), c.cross(a)].map(|it| it.dot(normal));
                sides.iter().all(|it| *it > 0.0) || sides.iter().all(|it| *it < 0.0)
            })
        };
        let shown = (0..).zip(objects.iter().zip(caps.iter()));
        let mut shown = shown.filter(|it| session.settled.hidden.binary_search(&it.0).is_err());
        let (part, _) =
            shown.find(|(_, (object, cap))| cap.as_ref().is_some_and(|it| is_on(object, it)))?;
        Some(Spot { part, position, normal: Some(normal), corners: Vec::new() })
    }

    pub fn inspect(&mut self, place: DVec2) -> Inspection {
        let (probe, pixel) = (self.probe(place), place.to_array().map(|it| it as u32));
        let light = self.engines.cpu.explain(&self.session.settled.frame, pixel, probe.as_ref());
        Inspection::new(
            pixel,
            self.picture.pixel(pixel),
            probe,
            light,
            self.session.shown(),
            self.digits(),
        )
    }

    /// Multiplies the distance to what is at `place` by `factor`.
    pub fn zoom(&mut self, place: DVec2, factor: f64) {
        let surface = self.surface_at(place).map(|it| it.position);
        self.session.zoom(place, surface, factor);
    }

    /// Walks to what is at `place`, or else orbits about it.
    pub fn go_to(&mut self, place: DVec2) {
        let Some(spot) = self.surface_at(place).filter(|_| !self.has(Tool::Ruler)) else { return };
        if self.session.walk.is_some() {
            let up = self.session.camera().up.front_view().y_axis;
            self.session.walk_to(spot.position, spot.normal.unwrap_or(up), self.unit());
        } else {
            self.session.orbit_about(spot.position);
            self.tell("Orbiting about this point");
        }
    }

    /// A tool's reading is printed too, where it can be copied. With no tool, the part is selected.
    pub fn click(&mut self, place: DVec2, adds: bool) {
        if self.has(Tool::Inspector) {
            let inspection = self.inspect(place).to_string();
            self.requests.push(Request::Say(inspection));
        }
        if self.has(Tool::Ruler) {
            self.measure_at(place);
        } else if !self.has(Tool::Inspector) && self.has_overlay && self.session.walk.is_none() {
            let part = self.surface_at(place).map(|it| it.part);
            self.select_part(part, adds);
        }
    }

    fn measure_at(&mut self, place: DVec2) {
        let seeks_rim = self.ruler.gauge == Gauge::Diameter && self.ruler.is_ready_to_start();
        match seeks_rim.then(|| self.circle_near(place)).flatten() {
            Some(circle) => self.ruler.take(circle),
            None => match self.snap(place) {
                Some(snap) => self.ruler.add(snap.point),
                None => return self.tell("Click on the model"),
            },
        }
        let line = self.ruler.reading(None).map(|it| it.line(self.digits()));
        self.requests.extend(line.map(Request::Say));
    }
}

/// A probe has its corners from the eye's coordinates, whose rounding would cost a survey its
/// millimetres. Where the draw numbers its primitives as the mesh does, the mesh has them whole.
fn take_stored_corners(probe: &mut Probe, object: &Object) {
    let mesh = &object.mesh.0;
    if probe.primitive as usize >= mesh.primitives() {
        return;
    }
    let stored = object.corners_of(mesh)(probe.primitive as usize);
    let noise = (probe.depth.abs() + object.scale()) * 1e-5;
    for corner in &mut probe.corners {
        *corner = stored.into_iter().find(|it| it.distance(*corner) < noise).unwrap_or(*corner);
    }
    if let [point] = probe.corners[..] {
        probe.position = point;
    }
}
