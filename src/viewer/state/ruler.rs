//! The points that have been clicked, and the distance, the angle or the circle that they give.

use glam::DVec3;

use super::readings::Digits;
use crate::setting::choice;

choice! {
    /// What is being measured.
    pub(crate) enum Gauge {
        Distance = "distance",
        Angle = "angle",
        Diameter = "diameter",
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Circle {
    pub centre: DVec3,
    pub radius: f64,
    pub normal: DVec3,
}

impl Circle {
    /// `None` for three points in a line.
    pub(super) fn through([a, b, c]: [DVec3; 3]) -> Option<Self> {
        let (u, v) = (b - a, c - a);
        let area = Some(u.cross(v)).filter(|it| it.length() > 1e-6 * u.length() * v.length())?;
        let arm = (v * u.length_squared() - u * v.length_squared()).cross(area)
            / (2.0 * area.length_squared());
        Some(Self { centre: a + arm, radius: arm.length(), normal: area.normalize() })
    }

    pub(super) fn distance_to(self, point: DVec3) -> f64 {
        let arm = point - self.centre;
        libm::hypot(
            arm.dot(self.normal),
            arm.reject_from_normalized(self.normal).length() - self.radius,
        )
    }
}

#[derive(Clone, Copy)]
pub(crate) enum Reading {
    Distance([DVec3; 2]),
    /// At the middle point.
    Angle([DVec3; 3]),
    Diameter(Circle),
}

impl Reading {
    pub fn value(self, digits: Digits) -> String {
        match self {
            Self::Distance([from, to]) => digits.length(from.distance(to)),
            Self::Angle([a, corner, b]) => {
                format!("{:.2}°", (a - corner).angle_between(b - corner).to_degrees())
            }
            Self::Diameter(circle) => format!("Ø {}", digits.length(2.0 * circle.radius)),
        }
    }

    /// All of it, to be printed or copied.
    pub fn line(self, digits: Digits) -> String {
        match self {
            Self::Distance([from, to]) => {
                let ([x, y, z], ends) = (
                    (to - from).abs().to_array().map(|it| digits.length(it)),
                    [from, to].map(|it| digits.point(it)),
                );
                format!(
                    "{} from {} to {}; x {x}, y {y}, z {z}",
                    digits.number(from.distance(to)),
                    ends[0],
                    ends[1]
                )
            }
            Self::Angle([_, corner, _]) => {
                format!("{} at {}", self.value(digits), digits.point(corner))
            }
            Self::Diameter(Circle { centre, radius, .. }) => {
                format!("diameter {} around {}", digits.length(2.0 * radius), digits.point(centre))
            }
        }
    }
}

const MOST_EARLIER: usize = 8;

pub(crate) struct Ruler {
    pub gauge: Gauge,
    pub points: Vec<DVec3>,
    /// A rim that one click has found.
    rim: Option<Circle>,
    /// The last few before this one, which stay in the picture.
    pub earlier: Vec<Reading>,
}

impl Default for Ruler {
    fn default() -> Self {
        Self { gauge: Gauge::Distance, points: Vec::new(), rim: None, earlier: Vec::new() }
    }
}

impl Ruler {
    pub fn clear(&mut self) {
        *self = Self { gauge: self.gauge, ..Self::default() };
    }

    pub fn start_anew(&mut self, gauge: Gauge) {
        let mut earlier = std::mem::take(&mut self.earlier);
        earlier.splice(0..0, self.reading(None));
        earlier.truncate(MOST_EARLIER);
        *self = Self { gauge, earlier, ..Self::default() };
    }

    /// Whether the next click begins a new measurement.
    pub fn is_ready_to_start(&self) -> bool {
        self.points.len().is_multiple_of(if self.gauge == Gauge::Distance { 2 } else { 3 })
    }

    /// Of a measurement that is under way.
    pub(super) fn last_point(&self) -> Option<DVec3> {
        self.points.last().copied().filter(|_| !self.is_ready_to_start())
    }

    pub(super) fn add(&mut self, point: DVec3) {
        if self.is_ready_to_start() {
            self.start_anew(self.gauge);
        }
        self.points.extend((self.points.last() != Some(&point)).then_some(point));
    }

    pub(super) fn take(&mut self, rim: Circle) {
        self.start_anew(self.gauge);
        self.rim = Some(rim);
    }

    /// The `pointed` point stands in for a last one that is yet to be clicked.
    pub fn reading(&self, pointed: Option<DVec3>) -> Option<Reading> {
        let pointed = pointed.filter(|it| self.last_point().is_some_and(|last| last != *it));
        let points: Vec<DVec3> = self.points.iter().copied().chain(pointed).collect();
        match self.gauge {
            Gauge::Distance => points.first_chunk().copied().map(Reading::Distance),
            Gauge::Angle => points.first_chunk().copied().map(Reading::Angle),
            Gauge::Diameter => {
                self.rim.or_else(|| Circle::through(*points.first_chunk()?)).map(Reading::Diameter)
            }
        }
    }

    /// What to do next.
    pub fn hint(&self) -> &'static str {
        match (self.gauge, if self.is_ready_to_start() { 0 } else { self.points.len() }) {
            (Gauge::Distance, 0) => "Click two points",
            (Gauge::Angle, 0) => "Click an arm, the corner, then the other arm",
            (Gauge::Angle, 1) => "Click the corner",
            (Gauge::Diameter, 0) => "Click a round rim, or three points of one",
            (Gauge::Diameter, 1) => "Click two more points of the rim",
            _ => "Click the last point",
        }
    }
}
