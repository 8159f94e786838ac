//! Works out from a document alone how much reading it would take, and refuses too much.
//!
//! One accessor can serve any number of primitives, and one mesh any number of nodes, so a small
//! file could otherwise ask for any amount of memory.

use super::data::MOST_ZEROS;
use super::schema::{Accessor, Attributes, Document, Primitive};
use crate::Result;
use crate::error::bail;
use crate::limits::{MAX_GLTF_ELEMENTS, MAX_GLTF_ELEMENTS_A_BYTE, MAX_OBJECTS};

/// An index that is out of range, or an accessor longer than its data could be, counts as nothing
/// here. It is refused where it is used, with a better message.
pub(in crate::load) fn check(document: &Document, buffer_bytes: usize) -> Result<()> {
    // In f64, where no sum can overflow.
    let count = |accessor: usize| {
        let count = document.accessors.get(accessor).map(|it| it.count);
        count.filter(|it| *it <= buffer_bytes.max(MOST_ZEROS)).unwrap_or(0) as f64
    };
    let longest =
        |attributes: &Attributes| attributes.values().map(|it| count(*it)).fold(0.0, f64::max);
    let elements_of = |primitive: &Primitive| {
        let columns = primitive.targets.iter().chain([&primitive.attributes]);
        let vertices = columns.clone().map(longest).fold(0.0, f64::max);
        let corners = primitive.indices.map_or(vertices, count);
        // Only the indexed vertices are read, if every accessor has a buffer view and is not
        // sparse.
        let is_plain = |it: &usize| {
            document
                .accessors
                .get(*it)
                .is_some_and(|it| it.buffer_view.is_some() && it.sparse.is_none())
        };
        let rows = if columns.clone().flat_map(Attributes::values).all(is_plain) {
            vertices.min(corners)
        } else {
            vertices
        };
        let is_strip = matches!(primitive.mode, Some(2 | 3 | 5 | 6));
        // A morph target's vectors are kept as sparse as they are stored.
        let of_target = |(name, &index): (&String, &usize)| match document.accessors.get(index) {
            Some(Accessor { buffer_view: None, sparse, .. })
                if ["POSITION", "NORMAL", "TANGENT"].contains(&name.as_str())
                    && primitive.attributes.get("POSITION").map(|it| count(*it))
                        == Some(count(index)) =>
            {
                1.0 + sparse.as_ref().map_or(0, |it| it.count.min(buffer_bytes)) as f64
            }
            _ => rows,
        };
        corners * if is_strip { 3.0 } else { 1.0 }
            + rows * primitive.attributes.len().max(1) as f64
            + primitive
                .targets
                .iter()
                .map(|it| it.iter().map(of_target).sum::<f64>() + 1.0)
                .sum::<f64>()
    };
    let meshes = document.meshes.iter().map(|mesh| {
        let may_morph = mesh.primitives.iter().any(|it| !it.targets.is_empty());
        let targets = mesh.primitives.iter().map(|it| it.targets.len()).max().unwrap_or(0);
        let elements: f64 = mesh.primitives.iter().map(elements_of).sum();
        (mesh.primitives.len() as f64, elements + targets.max(mesh.weights.len()) as f64, may_morph)
    });
    let meshes: Vec<(f64, f64, bool)> = meshes.collect();

    let (mut objects, mut elements): (f64, f64) = (0.0, meshes.iter().map(|it| it.1).sum());
    for node in &document.nodes {
        let copies =
            node.extensions.instancing.as_ref().map_or(1.0, |it| longest(&it.attributes).max(1.0));
        let (parts, own_elements, may_morph) =
            node.mesh.and_then(|it| meshes.get(it).copied()).unwrap_or_default();
        objects +=
            copies * if node.extensions.instancing.is_some() { parts.max(1.0) } else { parts };
        // A morphed or skinned mesh is copied for each node.
        elements += if may_morph || node.skin.is_some() { own_elements } else { 0.0 };
        elements += node
            .skin
            .and_then(|it| document.skins.get(it))
            .map_or(0.0, |it| it.joints.len() as f64);
    }
    elements +=
        document.skins.iter().flat_map(|it| it.inverse_bind_matrices).map(count).sum::<f64>();
    for animation in &document.animations {
        let keyframes =
            animation.channels.iter().filter_map(|it| animation.samplers.get(it.sampler));
        elements += keyframes.map(|it| count(it.input) + count(it.output)).sum::<f64>();
    }

    if objects > MAX_OBJECTS as f64 {
        bail!(Limit, "the file places {objects} meshes, and the limit is {MAX_OBJECTS}");
    }
    if elements > MAX_GLTF_ELEMENTS as f64 + MAX_GLTF_ELEMENTS_A_BYTE as f64 * buffer_bytes as f64 {
        bail!(
            Limit,
            "the file makes {elements} elements of {buffer_bytes} bytes of buffers, and the limit is \
             {MAX_GLTF_ELEMENTS} and {MAX_GLTF_ELEMENTS_A_BYTE} more for each byte"
        );
    }
    Ok(())
}
