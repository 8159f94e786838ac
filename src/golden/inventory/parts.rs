//! The parts of an inventory. All the objects of one name are one part.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use foldhash::HashMap;
use glam::{DMat3, DVec3};

use super::{Digest, Items, MOST_ITEMS, MOST_NAMES, Properties, counts, properties};
use crate::Bounds;
use crate::scene::{MeshData, Object};
use crate::setting::{Setting, tidy};

/// The property that tells how positions were rounded for storage, which depends on the size of the
/// whole mesh.
const ROUNDING: &str = "rounding";
const SIZE: &str = "size";
const MIDDLE: &str = "middle";
const SHAPE: &str = "shape";
const FACES: &str = "faces or their winding";
/// The digests of a mesh. Each after the first hashes its own data together with the positions.
const DIGESTS: [&str; 6] =
    [SHAPE, FACES, "normals", "texture coordinates", "vertex colours", "splats"];

type Digests = [Option<Digest>; DIGESTS.len()];

/// The object's name, or else its material's name, or else its number.
pub(in crate::golden) fn part_name(objects: &[Object], number: usize) -> String {
    let names = objects.get(number).map(|it| [it.name.as_deref().unwrap_or(""), &it.material.name]);
    let name = names.into_iter().flatten().find(|it| !it.is_empty());
    name.map_or_else(|| format!("part {number}"), String::from)
}

/// Whether a change in a part's `property` is worth reporting, rather than a side effect of another
/// change. A new size moves the middle; moved or differently rounded positions change the shape's
/// digest; and a new shape or new faces change all the later digests.
pub(in crate::golden) fn is_comparable(property: &str, [old, new]: [&Properties; 2]) -> bool {
    let is_same = |name: &str| old.get(name) == new.get(name);
    match property {
        ROUNDING => false,
        _ if !old.contains_key(property) || !new.contains_key(property) => true,
        MIDDLE => is_same(SIZE),
        SHAPE => [ROUNDING, SIZE, MIDDLE].into_iter().all(is_same),
        FACES => is_same(SHAPE),
        _ => !DIGESTS.contains(&property) || is_same(FACES),
    }
}

/// Splats are left out where they are drawn as points, so that the records of the released looks still hold.
pub(super) fn list(objects: &[Object], has_splats: bool) -> Items {
    let mut groups: BTreeMap<String, Vec<&Object>> = BTreeMap::new();
    for (number, object) in objects.iter().enumerate() {
        let name = part_name(objects, number);
        let has_room = groups.len() < MOST_ITEMS || groups.contains_key(&name);
        groups.entry(if has_room { name } else { "the others".into() }).or_default().push(object);
    }
    // Instances share a mesh.
    let mut known: HashMap<*const MeshData, Digests> = HashMap::default();
    let mut digests_of = |object: &Object| {
        *known
            .entry(Arc::as_ptr(&object.mesh.0))
            .or_insert_with(|| digests(&object.mesh.0, has_splats))
    };
    let describe = |(name, group): (String, Vec<&Object>)| {
        let mut all = measures(&group);
        let digests: Vec<Digests> = group.iter().map(|it| digests_of(it)).collect();
        for (index, property) in DIGESTS.into_iter().enumerate() {
            if digests.iter().any(|it| it[index].is_some()) {
                let sum: Digest = digests.iter().filter_map(|it| it[index]).sum();
                all.insert(property.into(), sum.to_string());
            }
        }
        (name, all)
    };
    groups.into_iter().map(describe).collect()
}

fn measures(group: &[&Object]) -> Properties {
    let mut all = counts(group.iter().copied());
    if let Some(bounds) = Bounds::around(group.iter().flat_map(|it| it.world_positions())) {
        // Five digits, which the rounding of stored positions seldom reaches.
        let tidied = |point: DVec3| point.map(|it| tidy(it, bounds.size().max_element() * 100.0));
        let size = tidied(bounds.size()).print().replace(',', " x ");
        all.extend(properties([(SIZE, size), (MIDDLE, tidied(bounds.centre()).print())]));
    }
    let names = group.iter().map(|it| it.material.name.as_str()).filter(|it| !it.is_empty());
    let names: Vec<&str> = names.collect::<BTreeSet<&str>>().into_iter().take(MOST_NAMES).collect();
    all.extend((!names.is_empty()).then(|| ("material".into(), names.join(", "))));
    let sum = |digest: fn(&Object) -> Digest| group.iter().map(|it| digest(it)).sum::<Digest>();
    let rounding = sum(|it| Digest::of_f64(&it.mesh.0.placement.matrix().to_cols_array()));
    let turn = sum(|it| Digest::of_f64(&DMat3::from_mat4(it.transform).to_cols_array()));
    all.extend(properties([
        (ROUNDING, rounding.to_string()),
        ("rotation or scale", turn.to_string()),
    ]));
    all
}

/// In the order of [`DIGESTS`], for what the mesh has.
fn digests(mesh: &MeshData, has_splats: bool) -> Digests {
    let positions: Vec<Digest> =
        mesh.vertices.iter().map(|it| Digest::of_f32(it.position)).collect();
    let corners =
        (0..mesh.primitives()).map(|it| mesh.corners(it).map(|at| positions[at as usize]));
    let mut distinct = positions.clone();
    distinct.sort_unstable();
    distinct.dedup();
    // All three rotations of a triangle are summed, so it does not matter which corner is first.
    let winding = corners.flat_map(|[a, b, c]| [[a, b, c], [b, c, a], [c, a, b]]);
    let indices = mesh.all_indices();
    let of_vertices = |is_there: bool, digest: &dyn Fn(usize) -> Digest| {
        let used = indices.iter().map(|it| *it as usize);
        is_there.then(|| used.map(|it| positions[it].and(digest(it))).sum())
    };
    [
        Some(distinct.into_iter().sum()),
        Some(winding.map(|[a, b, c]| a.and(b).and(c)).sum()),
        of_vertices(mesh.has.normals, &|it| Digest::of_f32(mesh.vertices.at(it).normal)),
        of_vertices(mesh.has.uvs, &|it| Digest::of_f32(mesh.uvs(it))),
        of_vertices(mesh.has.colors, &|it| Digest::of([mesh.vertices.at(it).color])),
        mesh.vertices
            .gaussians
            .as_ref()
            .filter(|_| has_splats)
            .and_then(|all| of_vertices(true, &|it| Digest::of(all.record(it).iter().copied()))),
    ]
}
