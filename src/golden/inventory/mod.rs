//! A summary of what a model holds, short enough to be kept with its goldens and read in a diff.
//!
//! Long data is represented by a digest, which starts with `#`.

mod digest;
mod materials;
mod parts;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::layout::Framing;
use super::structure::line_of;
use crate::scene::animation::Track;
use crate::scene::hierarchy::{Node, NodeKind};
use crate::scene::{Object, Topology};
use crate::setting::{Setting, tidy};
use crate::{Effect, Environment, Scene, View};
use digest::Digest;
pub(super) use digest::is_digest;
pub(super) use parts::{is_comparable, part_name};

/// The most items of each kind. Further parts are merged into one, and other items are left out.
const MOST_ITEMS: usize = 1000;

const MOST_NODES: usize = 5000;

/// The most material names listed for one part or variant.
const MOST_NAMES: usize = 20;

/// Values as text, by their names.
pub(super) type Properties = BTreeMap<String, String>;
/// Things of one kind, by their names.
pub(super) type Items = BTreeMap<String, Properties>;

#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Inventory {
    #[serde(rename = "box")]
    pub bounds: Option<Framing>,
    /// Triangles, lines and points.
    pub counts: Properties,
    pub parts: Items,
    #[serde(skip_serializing_if = "Items::is_empty")]
    pub materials: Items,
    #[serde(skip_serializing_if = "Items::is_empty")]
    pub textures: Items,
    #[serde(skip_serializing_if = "Items::is_empty")]
    pub animations: Items,
    #[serde(skip_serializing_if = "Items::is_empty")]
    pub variants: Items,
    #[serde(skip_serializing_if = "Items::is_empty")]
    pub lights: Items,
    /// A line for each node; see `structure`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub hierarchy: Vec<String>,
    /// Whether the colours of its materials are linear light, and not sRGB.
    #[serde(rename = "linear colours", skip_serializing_if = "std::ops::Not::not")]
    pub has_linear_colors: bool,
    /// The view's flags.
    pub settings: Properties,
}

impl Inventory {
    pub fn of(scene: &Scene, view: &View, has_linear_colors: bool) -> Self {
        let (materials, textures) = materials::list(&scene.objects, has_linear_colors);
        Self {
            bounds: scene.bounds().map(Framing::around),
            counts: counts(scene.objects.iter()),
            parts: parts::list(
                &scene.objects,
                view.or(&scene.view).resolved().splats == Effect::On,
            ),
            materials,
            textures,
            animations: animations(scene),
            variants: Items::new(),
            lights: lights(scene),
            hierarchy: hierarchy(&scene.hierarchy),
            has_linear_colors,
            settings: settings(view),
        }
    }

    /// Whether it may be from a release that recorded none.
    pub fn lacks_hierarchy_of(&self, newer: &Self) -> bool {
        self.hierarchy.is_empty() && !newer.hierarchy.is_empty()
    }

    /// Adds a variant, which `scene` shows.
    pub fn add_variant(&mut self, name: &str, scene: &Scene) {
        let (materials, textures) = materials::list(&scene.objects, false);
        let values = materials.values().chain(textures.values()).flat_map(Properties::values);
        let digest = Digest::of(values.flat_map(|it| it.bytes()));
        let names: Vec<&str> = materials.keys().take(MOST_NAMES).map(String::as_str).collect();
        let all = [("materials", names.join(", ")), ("colours or textures", digest.to_string())];
        let number = self.variants.len();
        insert(&mut self.variants, number, (name.into(), properties(all)));
    }
}

fn counts<'a>(objects: impl Iterator<Item = &'a Object> + Clone) -> Properties {
    let kinds = [
        ("triangles", Topology::Triangles),
        ("lines", Topology::Lines),
        ("points", Topology::Points),
    ];
    let count = |kind: Topology| -> usize {
        let meshes = objects.clone().map(|it| &it.mesh.0);
        meshes.filter(|it| it.topology == kind).map(|it| it.primitives()).sum()
    };
    let counts = kinds.map(|(name, kind)| (name, count(kind))).into_iter();
    counts.filter(|it| it.1 > 0).map(|(name, count)| (name.into(), count.to_string())).collect()
}

fn named(items: impl Iterator<Item = (String, Properties)>) -> Items {
    let mut all = Items::new();
    items.take(MOST_ITEMS).enumerate().for_each(|(number, item)| insert(&mut all, number, item));
    all
}

/// An unnamed item is listed under its number. If its name is taken, the number is appended.
fn insert(all: &mut Items, number: usize, (name, properties): (String, Properties)) {
    let is_free = !name.is_empty() && !all.contains_key(&name);
    let name = if is_free { name } else { format!("{name} [{number}]").trim().into() };
    all.insert(name, properties);
}

fn properties<const N: usize>(pairs: [(&str, String); N]) -> Properties {
    pairs.into_iter().map(|(name, value)| (name.into(), value)).collect()
}

fn animations(scene: &Scene) -> Items {
    let Some(motion) = &scene.animation else { return Items::new() };
    named(motion.summaries().into_iter().enumerate().map(|(number, clip)| {
        let mut all = properties([("seconds", tidy(clip.seconds, clip.seconds * 100.0).print())]);
        if let tracks @ [_, ..] = motion.tracks(number) {
            let keys = tracks.iter().map(of_track);
            all.extend(properties([
                ("channels", tracks.len().to_string()),
                ("channels that move", tracks.iter().filter(|it| it.varies()).count().to_string()),
                ("keyframes", keys.sum::<Digest>().to_string()),
            ]));
        }
        (clip.name, all)
    }))
}

/// Leaves out the index of the track's node, which an exporter may change at will.
fn of_track(track: &Track) -> Digest {
    Digest::of_f64(track.times.iter().chain(&track.values)).then(track.interpolation as u64)
}

/// The nodes past the most that are listed make one more, whose name is their digest.
fn hierarchy(nodes: &[Node]) -> Vec<String> {
    let (listed, others) = nodes.split_at(nodes.len().min(MOST_NODES));
    let digest = Digest::of(others.iter().flat_map(|it| line_of(it).into_bytes()));
    let rest = Node {
        name: format!("{} more {digest}", others.len()),
        kind: NodeKind::Plain,
        depth: 0,
        parts: 0,
    };
    listed.iter().chain((!others.is_empty()).then_some(&rest)).map(line_of).collect()
}

fn lights(scene: &Scene) -> Items {
    named(scene.fixtures.lamps.iter().map(|(lamp, place)| {
        let brightest = lamp.intensity.max_element();
        let reach = lamp.cone.iter().flatten().chain(&lamp.range);
        let all = properties([
            ("intensity", lamp.intensity.map(|it| tidy(it, brightest * 100.0)).print()),
            ("place or direction", Digest::of_f64(&place.to_cols_array()).to_string()),
            ("cone or range", Digest::of_f64(reach).to_string()),
        ]);
        (String::new(), all)
    }))
}

fn settings(view: &View) -> Properties {
    let mut view = view.clone();
    // Only the file name is kept, since the folder depends on where the command is run.
    if let Some(Environment::File(path)) = &mut view.environment {
        *path = path.file_name().unwrap_or_default().into();
    }
    let mut all = Properties::new();
    for (name, value) in view.flags() {
        all.entry(name.into()).and_modify(|it| *it += &format!(" {value}")).or_insert(value);
    }
    all
}
