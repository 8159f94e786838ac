//! Knobs: numbers that change from frame to frame.

use std::f64::consts::{FRAC_PI_2, TAU};

/// The shape of a ramp, after Penner's easing equations (2002).
#[derive(Clone, Copy)]
pub(super) struct Easing {
    /// From 0,0 to 1,1, slow at the start.
    curve: fn(f64) -> f64,
    way: Way,
}

#[derive(Clone, Copy)]
enum Way {
    In,
    Out,
    InOut,
}

type Curve = (&'static str, fn(f64) -> f64);

const CURVES: [Curve; 8] = [
    ("linear", |t| t),
    ("quad", |t| t * t),
    ("cubic", |t| t * t * t),
    ("sine", |t| 1.0 - libm::cos(t * FRAC_PI_2)),
    ("expo", |t| (libm::exp2(10.0 * t) - 1.0) / 1023.0),
    ("circ", |t| 1.0 - (1.0 - t * t).sqrt()),
    ("elastic", |t| t * libm::exp2(8.0 * (t - 1.0)) * libm::cos((1.0 - t) * 3.0 * TAU)),
    ("bounce", bounce),
];

const WAYS: [(&str, Way); 3] = [("in", Way::In), ("out", Way::Out), ("inout", Way::InOut)];

/// A ball's fall and three hops, each half as long as the last, played backwards.
fn bounce(t: f64) -> f64 {
    let time = (1.0 - t) * 2.75;
    let hops = [(0.0, 1.0), (1.5, 0.5), (2.25, 0.25), (2.625, 0.125)];
    hops.iter().map(|(peak, half)| half * half - (time - peak) * (time - peak)).fold(0.0, f64::max)
}

impl Easing {
    pub const LINEAR: Self = Self { curve: CURVES[0].1, way: Way::In };

    pub fn names() -> [&'static str; 8] {
        CURVES.map(|(name, _)| name)
    }

    pub fn named(name: &str) -> Option<Self> {
        CURVES.iter().find(|it| it.0 == name).map(|&(_, curve)| Self { curve, way: Way::InOut })
    }

    pub fn going(self, way: &str) -> Option<Self> {
        WAYS.iter().find(|it| it.0 == way).map(|&(_, way)| Self { way, ..self })
    }

    fn at(self, t: f64) -> f64 {
        match self.way {
            Way::In => (self.curve)(t),
            Way::Out => 1.0 - (self.curve)(1.0 - t),
            Way::InOut if t < 0.5 => (self.curve)(2.0 * t) / 2.0,
            Way::InOut => 1.0 - (self.curve)(2.0 - 2.0 * t) / 2.0,
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Ramp {
    pub frames: [f64; 2],
    pub values: [f64; 2],
    pub easing: Easing,
}

#[derive(Clone, Default)]
pub(super) struct Knob {
    pub name: String,
    /// The last value from `set` or `setknobs`. It is used only if the knob has no ramps.
    pub value: f64,
    /// In the script's order.
    pub ramps: Vec<Ramp>,
}

impl Knob {
    /// Where ramps overlap, the later one wins. Outside every ramp the knob keeps the end value of
    /// the last one to finish, or has the start value of the first if none has begun.
    pub fn at(&self, frame: f64) -> f64 {
        if let Some(Ramp { frames: [first, last], values: [from, to], easing }) =
            self.ramps.iter().rfind(|it| (it.frames[0]..=it.frames[1]).contains(&frame))
        {
            return if frame == *last {
                *to
            } else {
                from + (to - from) * easing.at((frame - first) / (last - first))
            };
        }
        let finished = self
            .ramps
            .iter()
            .filter(|it| it.frames[1] < frame)
            .max_by(|a, b| a.frames[1].total_cmp(&b.frames[1]));
        let first = self.ramps.iter().rev().min_by(|a, b| a.frames[0].total_cmp(&b.frames[0]));
        finished.map(|it| it.values[1]).or(first.map(|it| it.values[0])).unwrap_or(self.value)
    }
}

#[test]
fn every_easing_runs_from_zero_to_one_without_a_jump() {
    for (name, way) in Easing::names().into_iter().flat_map(|name| WAYS.map(|(way, _)| (name, way)))
    {
        let easing = Easing::named(name).unwrap().going(way).unwrap();
        let values: Vec<f64> = (0..=1000).map(|step| easing.at(f64::from(step) / 1000.0)).collect();
        assert!(values[0].abs() < 1e-12 && (values[1000] - 1.0).abs() < 1e-12, "{name} {way}");
        assert!(values.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.05), "{name} {way}");
    }
}
