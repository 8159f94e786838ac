//! The takes of an FBX file: layers of curves, each for one property of one object.

use std::collections::BTreeSet;

use foldhash::HashMap;
use glam::DVec3;

use super::curve::Curve;
use super::objects::{Object, Objects};
use super::tree::{Record, Value, string_of};
use crate::load::{Source, draft};
use crate::{Error, Result};

/// An object's number, and the name of one of its properties.
pub(super) type Driven = (usize, String);

pub(super) struct Take {
    pub name: String,
    /// When it starts and ends, in seconds.
    span: [f64; 2],
    layers: Vec<Layer>,
}

struct Layer {
    /// One for each of a property's numbers.
    curves: HashMap<Driven, [Curve; 3]>,
    blend: Blend,
    /// Its own weight in percent, where that is animated.
    fade: Curve,
}

/// How a layer's values join those of the layers below.
#[derive(Clone, Copy)]
pub(super) struct Blend {
    pub weight: f64,
    pub is_added: bool,
    /// Whether rotations join as angles, and not as turns.
    pub joins_angles: bool,
    /// Whether scales are multiplied, and not added.
    pub multiplies_scales: bool,
}

/// The curves of one property in one take, from the lowest layer up.
#[derive(Default)]
pub(super) struct Drivers<'a>(Vec<(&'a [Curve; 3], &'a Layer)>);

impl Blend {
    const WHOLE: Self =
        Self { weight: 1.0, is_added: false, joins_angles: true, multiplies_scales: false };

    pub fn join(self, below: DVec3, own: DVec3) -> DVec3 {
        if self.is_added { below + own * self.weight } else { below.lerp(own, self.weight) }
    }
}

impl Drivers<'_> {
    fn curves(&self) -> impl Iterator<Item = &Curve> {
        self.0.iter().flat_map(|(curves, layer)| curves.iter().chain([&layer.fade]))
    }

    pub fn times(&self) -> impl Iterator<Item = f64> {
        self.curves().flat_map(Curve::times)
    }

    pub fn varies(&self) -> bool {
        self.curves().any(Curve::varies)
    }

    /// `rest` is the property's value where no curve has one.
    pub fn at(&self, time: f64, rest: DVec3, join: impl Fn(Blend, DVec3, DVec3) -> DVec3) -> DVec3 {
        self.0.iter().fold(rest, |below, (curves, layer)| {
            let weight =
                layer.fade.at(time).map_or(layer.blend.weight, |it| (it / 100.0).clamp(0.0, 1.0));
            let blend = Blend { weight, ..layer.blend };
            let own =
                DVec3::from([0, 1, 2].map(|axis| curves[axis].at(time).unwrap_or(rest[axis])));
            if blend.weight == 1.0 && !blend.is_added { own } else { join(blend, below, own) }
        })
    }
}

impl Take {
    pub fn drivers(&self, driven: &Driven) -> Drivers<'_> {
        Drivers(self.layers.iter().filter_map(|it| Some((it.curves.get(driven)?, it))).collect())
    }

    /// All that it has curves for.
    pub fn driven(&self) -> BTreeSet<&Driven> {
        self.layers.iter().flat_map(|it| it.curves.keys()).collect()
    }

    /// When to sample what has keys at `times`: from the take's start, and in the file's own time.
    pub fn moments(&self, times: impl Iterator<Item = f64>) -> (Vec<f64>, Vec<f64>) {
        let [start, end] = self.span;
        let moments = draft::moments(times.map(|it| it - start), end - start);
        let times = moments.iter().map(|it| it + start).collect();
        (moments, times)
    }

    /// Without a `span` of its own, it lasts as long as its keys.
    fn new(name: String, span: Option<[f64; 2]>, layers: Vec<Layer>) -> Self {
        let curves = layers.iter().flat_map(|it| it.curves.values()).flatten();
        let times = curves.flat_map(Curve::times).filter(|it| it.abs() < f64::MAX);
        let of_keys = || times.map(|it| [it; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        let span = span.filter(|it| it[0] < it[1] && (it[1] - it[0]).is_finite()).or_else(of_keys);
        Self { name, span: span.unwrap_or_default(), layers }
    }
}

/// A curve that cannot be read is left out, with a warning.
pub(super) fn takes(source: &mut Source, objects: &Objects) -> Vec<Take> {
    let header = objects
        .top
        .child("FBXHeaderExtension")
        .filter(|it| it.number_of("FBXHeaderVersion") >= Some(1004.0));
    let clock = header.and_then(|it| it.child("OtherFlags")?.number_of("TCDefinition"));
    let has_new_clock = clock.map_or(objects.version >= 8000, |it| it != 127.0);
    let ticks = if has_new_clock { 141_120_000.0 } else { 46_186_158_000.0 };
    let mut reader = Reader { objects, ticks, faults: Vec::new() };
    let takes = if objects.version < 7000 { reader.old_takes() } else { reader.stacks() };
    let count = reader.faults.len();
    if let Some(first) = reader.faults.into_iter().next() {
        source.warn(first.within(format!("{count} of its animation curves are left out")));
    }
    takes
}

struct Reader<'a, 'b> {
    objects: &'b Objects<'a>,
    ticks: f64,
    faults: Vec<Error>,
}

impl<'a> Reader<'a, '_> {
    fn or_none(&mut self, curve: Result<Curve>) -> Curve {
        curve.map_err(|it| self.faults.push(it)).unwrap_or_default()
    }

    fn stacks(&mut self) -> Vec<Take> {
        let objects = self.objects;
        // For each group of curves, what it drives. Each is read once, for the first layer that has it.
        let mut targets: HashMap<usize, Driven> = HashMap::default();
        for object in &objects.all {
            let groups = objects
                .links(object)
                .filter(|it| it.0.is("AnimationCurveNode") && !it.1.is_empty());
            targets.extend(
                groups.map(|(group, name)| (group.number, (object.number, string_of(name)))),
            );
        }
        let takes = objects.of_class("AnimationStack").map(|stack| {
            let layers = objects.sources(stack, "AnimationLayer").enumerate().map(|(at, layer)| {
                let groups = objects.sources(layer, "AnimationCurveNode");
                let curves =
                    groups.filter_map(|it| Some((targets.remove(&it.number)?, self.curves(it))));
                let blend = Blend {
                    weight: layer.number("Weight").map_or(1.0, |it| it / 100.0).clamp(0.0, 1.0),
                    is_added: layer.number("BlendMode").unwrap_or(0.0) == 0.0,
                    joins_angles: layer.number("RotationAccumulationMode") == Some(1.0),
                    multiplies_scales: layer.number("ScaleAccumulationMode").unwrap_or(0.0) == 0.0,
                };
                let curves = curves.collect();
                let fading = objects.links(layer).find(|it| it.1 == b"Weight" && at > 0);
                let [fade, ..] = fading.map(|it| self.curves(it.0)).unwrap_or_default();
                Layer { curves, blend: if at == 0 { Blend::WHOLE } else { blend }, fade }
            });
            let layers: Vec<Layer> = layers.collect();
            let span =
                ["LocalStart", "LocalStop"].map(|it| stack.number(it).unwrap_or(0.0) / self.ticks);
            Take::new(stack.name.clone(), Some(span), layers)
        });
        takes.collect()
    }

    fn curves(&mut self, group: &Object<'a>) -> [Curve; 3] {
        let (objects, mut curves): (_, [Curve; 3]) = (self.objects, Default::default());
        let has_bits = objects.is_text && objects.version >= 7200;
        for (curve, name) in objects.links(group).filter(|it| it.0.is("AnimationCurve")) {
            let axis = [b"d|Y", b"d|Z"].iter().position(|it| *it == name).map_or(0, |it| it + 1);
            curves[axis] = self.or_none(Curve::of_object(curve.record, self.ticks, has_bits));
        }
        for (curve, name) in curves.iter_mut().zip(["d|X", "d|Y", "d|Z"]) {
            curve.default = group.number(name).or(curve.default);
        }
        curves
    }

    fn old_takes(&mut self) -> Vec<Take> {
        let objects = self.objects;
        let takes = objects.top.all("Takes").flat_map(|it| it.all("Take")).map(|take| {
            let mut curves: HashMap<Driven, [Curve; 3]> = HashMap::default();
            for model in &take.children {
                let Some(object) = objects.find(model.values.first()) else { continue };
                for channel in model.all("Channel") {
                    let is_group = channel.bytes(0) == b"Transform";
                    let own = channel
                        .all("Channel")
                        .filter(|_| is_group)
                        .chain((!is_group).then_some(channel));
                    curves.extend(
                        own.map(|it| ((object, property_of(it, is_group)), self.channels(it))),
                    );
                }
            }
            let ends = take.child("LocalTime").map(|it| it.values.iter().filter_map(Value::number));
            let span =
                ends.and_then(|mut it| Some([it.next()? / self.ticks, it.next()? / self.ticks]));
            Take::new(
                string_of(take.bytes(0)),
                span,
                vec![Layer { curves, blend: Blend::WHOLE, fade: Curve::default() }],
            )
        });
        takes.collect()
    }

    fn channels(&mut self, channel: &Record) -> [Curve; 3] {
        let mut axes =
            channel.all("Channel").chain(channel.child("Channel").is_none().then_some(channel));
        std::array::from_fn(|_| {
            axes.next()
                .map(|it| self.or_none(Curve::of_channel(it, self.ticks)))
                .unwrap_or_default()
        })
    }
}

fn property_of(channel: &Record, is_of_transform: bool) -> String {
    match (is_of_transform, channel.bytes(0)) {
        (true, b"T") => "Lcl Translation".into(),
        (true, b"R") => "Lcl Rotation".into(),
        (true, b"S") => "Lcl Scaling".into(),
        (_, name) => string_of(name).trim_end_matches(" (Shape)").into(),
    }
}
