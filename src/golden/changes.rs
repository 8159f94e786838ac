//! Says in a few lines how two inventories of a model differ.

use std::collections::BTreeSet;

use glam::DVec3;

use super::inventory::{Inventory, Items, Properties, is_comparable, is_digest};
use super::structure;
use crate::Bounds;
use crate::setting::{Setting, tidy};

/// The most lines printed for one kind of item. Moving a model changes every one of its parts.
const MOST_LINES: usize = 6;
/// Box sides that differ by less than this fraction of the box's size differ only by rounding.
const NOISE: f64 = 4e-6;

pub(crate) fn between(old: &Inventory, new: &Inventory) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    if let (Some(old), Some(new)) = (old.bounds, new.bounds) {
        lines.extend(of_size(old.0, new.0).into_iter().chain(of_place(old.0, new.0)));
    }
    lines.extend(of_properties(&old.counts, &new.counts, "0"));
    for (kind, old, new) in kinds(old, new) {
        lines.extend(abridged(
            kind,
            of_items(old, new, if kind == "material" { "the default" } else { "none" }),
        ));
    }
    lines.extend(of_hierarchy(old, new));
    let settings = of_properties(&old.settings, &new.settings, "the default");
    lines.extend(settings.into_iter().map(|it| format!("the setting {it}")));
    lines
}

/// Only the changes of its names, its hierarchy, its skeleton and its clips.
pub(crate) fn of_structure(old: &Inventory, new: &Inventory) -> Vec<String> {
    let named = kinds(old, new).into_iter().filter(|it| !["texture", "light"].contains(&it.0));
    let lines = named.flat_map(|(kind, old, new)| {
        // A clip counts with its length and its keys, which may change between the moments that are drawn.
        let alone = |own: &Items, other: &Items| -> Items {
            let kept = own.iter().filter(|it| kind == "animation" || !other.contains_key(it.0));
            kept.map(|(name, it)| (name.clone(), it.clone())).collect()
        };
        abridged(kind, of_items(&alone(old, new), &alone(new, old), "none"))
    });
    lines.chain(of_hierarchy(old, new)).collect()
}

/// Whether all that gives it its looks and its motion is the same, so that only its shape may differ.
#[cfg(feature = "cli")]
pub(crate) fn is_only_reshaped(old: &Inventory, new: &Inventory) -> bool {
    let values = |items: &Items| items.values().cloned().collect::<BTreeSet<Properties>>();
    kinds(old, new).iter().skip(1).all(|(_, old, new)| values(old) == values(new))
}

fn kinds<'a>(old: &'a Inventory, new: &'a Inventory) -> [(&'static str, &'a Items, &'a Items); 6] {
    [
        ("part", &old.parts, &new.parts),
        ("material", &old.materials, &new.materials),
        ("texture", &old.textures, &new.textures),
        ("animation", &old.animations, &new.animations),
        ("variant", &old.variants, &new.variants),
        ("light", &old.lights, &new.lights),
    ]
}

fn abridged(kind: &str, found: Vec<String>) -> impl Iterator<Item = String> {
    let more = found.len().saturating_sub(MOST_LINES);
    let listed = found.into_iter().take(MOST_LINES).map(move |it| format!("{kind} {it}"));
    listed.chain((more > 0).then(|| format!("and {more} more of its {kind}s")))
}

/// Nothing is said if either has none, as a format without nodes or an older record does.
fn of_hierarchy(old: &Inventory, new: &Inventory) -> Vec<String> {
    if old.hierarchy.is_empty() || new.hierarchy.is_empty() {
        return Vec::new();
    }
    let mut found = structure::changes(&old.hierarchy, &new.hierarchy);
    found.sort_by_key(|it| it.0);
    let kinds = found.chunk_by(|a, b| a.0 == b.0);
    kinds.flat_map(|all| abridged(all[0].0, all.iter().map(|it| it.1.clone()).collect())).collect()
}

fn shown(point: DVec3, scale: f64) -> String {
    point.map(|it| tidy(it, scale * 10.0)).print()
}

fn of_size(old: Bounds, new: Bounds) -> Option<String> {
    let [old, new] = [old, new].map(Bounds::size);
    let [before, after] = [old, new].map(|it| shown(it, it.max_element()).replace(',', " x "));
    let is_near = |a: DVec3, b: DVec3| a.abs_diff_eq(b, a.max(b).max_element() * NOISE);
    let factor = new.max_element() / old.max_element();
    let is_scaled = factor.is_normal() && is_near(old * factor, new);
    let how = is_scaled.then(|| format!(", scaled by {}", tidy(factor, factor * 100.0)));
    (!is_near(old, new))
        .then(|| format!("size from {before} to {after}{}", how.unwrap_or_default()))
}

/// A box that has only grown or shrunk has not moved: both of its sides must go the same way.
fn of_place(old: Bounds, new: Bounds) -> Option<String> {
    let scale = old.size().max(new.size()).max_element();
    let (low, high, noise) = (new.min - old.min, new.max - old.max, DVec3::splat(scale * NOISE));
    let has_moved = low.min(high).cmpgt(noise).any() || low.max(high).cmplt(-noise).any();
    let [before, after] = [old, new].map(|it| shown(it.centre(), it.size().max_element()));
    has_moved.then(|| format!("place of its middle from {before} to {after}"))
}

/// Lists removed and added items first. A removed item with the same properties as an added one is
/// reported as renamed.
fn of_items(old: &Items, new: &Items, absent: &str) -> Vec<String> {
    let mut added: Vec<&String> = new.keys().filter(|it| !old.contains_key(*it)).collect();
    let (mut gone, mut changed, mut renamed): (Vec<String>, Vec<String>, Vec<String>) =
        Default::default();
    for (name, before) in old {
        let differences = |other: &String| of_properties(before, &new[other], absent);
        if new.contains_key(name) {
            let found = differences(name);
            changed.extend((!found.is_empty()).then(|| format!("`{name}`: {}", found.join("; "))));
        } else if let Some(twin) = added.iter().position(|it| differences(it).is_empty()) {
            renamed.push(format!("`{name}` is now called `{}`", added.remove(twin)));
        } else {
            gone.push(format!("`{name}` is gone"));
        }
    }
    let added = added.into_iter().map(|name| format!("`{name}` is new"));
    gone.into_iter().chain(added).chain(changed).chain(renamed).collect()
}

/// `absent` is printed in place of a value that `old` or `new` lacks.
fn of_properties(old: &Properties, new: &Properties, absent: &str) -> Vec<String> {
    let names: BTreeSet<&String> = old.keys().chain(new.keys()).collect();
    let differing = names.into_iter().filter(|it| old.get(*it) != new.get(*it));
    let describe = |name: &String| match [old, new].map(|it| it.get(name).map(String::as_str)) {
        [Some(before), Some(_)] if is_digest(before) => format!("changed {name}"),
        [Some(before), None] if is_digest(before) => format!("lost its {name}"),
        [None, Some(after)] if is_digest(after) => format!("gained {name}"),
        [before, after] => {
            format!("{name} from {} to {}", before.unwrap_or(absent), after.unwrap_or(absent))
        }
    };
    differing.filter(|it| is_comparable(it, [old, new])).map(describe).collect()
}
