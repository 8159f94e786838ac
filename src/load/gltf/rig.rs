//! A glTF document's node hierarchy, skins and animations.

use foldhash::HashSet;
use glam::{DMat4, DQuat, DVec3};

use super::data::{Data, MOST_ZEROS};
use super::json::index;
use super::properties::ANIMATED;
use super::rows::Rows;
use super::schema::{self, Document, entry};
use crate::error::bail;
use crate::load::text::shortened;
use crate::scene::animation::{Clip, Interpolation, Node, Pose, Property, Skin, Target, Track};
use crate::scene::edition::Edition;
use crate::{Error, Result};

/// Leaves each node under one parent, which is in the default scene if any is. Returns a warning if
/// a node had several.
pub(super) fn untangle(document: &mut Document) -> Option<Error> {
    let count = document.nodes.len();
    let shown = document.scenes.get(document.scene.unwrap_or(0)).map_or(&[][..], |it| &it.nodes);
    let mut pending: Vec<usize> = (0..count).rev().chain(shown.iter().rev().copied()).collect();
    let (mut is_visited, mut has_parent) = (vec![false; count], vec![false; count]);
    let mut dropped: Vec<usize> = Vec::new();
    while let Some(index) = pending.pop() {
        if is_visited.get_mut(index).is_none_or(|it| std::mem::replace(it, true)) {
            continue;
        }
        let children = &mut document.nodes[index].children;
        let is_taken = |child: &mut usize| {
            has_parent.get_mut(*child).is_some_and(|it| std::mem::replace(it, true))
        };
        dropped.extend(children.extract_if(.., is_taken));
        pending.extend(children.iter().rev());
    }
    let (first, places) = (dropped.first()?, dropped.len());
    Some(Error::new(format!(
        "a node is drawn under only one of its parents, as node {first} is; places left out: {places}"
    )))
}

/// Every node, and an order of them in which parents come before their children.
pub(super) fn nodes(data: &Data, edition: Edition) -> Result<(Vec<Node>, Vec<usize>)> {
    let document = &data.document;
    let described = document.nodes.iter().enumerate();
    let mut nodes = described
        .map(|(index, it)| {
            node(data, it, edition.is_physical)
                .map_err(|error| error.within(format!("node {index}")))
        })
        .collect::<Result<Vec<Node>>>()?;
    for (parent, &child) in document
        .nodes
        .iter()
        .enumerate()
        .flat_map(|(index, it)| it.children.iter().map(move |child| (index, child)))
    {
        entry(&nodes, child, "node")?;
        nodes[child].parent = Some(parent);
    }
    let order =
        descendants(document, (0..nodes.len()).filter(|&index| nodes[index].parent.is_none()));
    if order.len() < nodes.len() {
        bail!(
            "the nodes form a cycle: {} of them descend from themselves or from such a node",
            nodes.len() - order.len()
        );
    }

    // A file with no scenes shows all that it has.
    let roots = match document.scenes.is_empty() {
        true => &order,
        false => {
            &entry(&document.scenes, edition.scene.or(document.scene).unwrap_or(0), "scene")?.nodes
        }
    };
    let mut is_shown = vec![false; nodes.len()];
    for &root in roots {
        entry(&nodes, root, "node")?;
        is_shown[root] = true;
    }
    for &index in &order {
        is_shown[index] |= nodes[index].parent.is_some_and(|parent| is_shown[parent]);
        nodes[index].shape = nodes[index].shape.filter(|_| is_shown[index]);
        nodes[index].lamp = nodes[index].lamp.filter(|_| is_shown[index]);
    }
    // A camera's node outside the shown scene is used only if no node in the scene has that camera.
    let shown = nodes.iter().zip(&is_shown).filter(|it| *it.1);
    let cameras: HashSet<usize> = shown.filter_map(|it| it.0.camera).collect();
    for (node, is_shown) in nodes.iter_mut().zip(is_shown) {
        node.camera = node.camera.filter(|it| is_shown || !cameras.contains(it));
    }
    Ok((nodes, order))
}

/// Depth first, with no recursion, so that a deep hierarchy cannot overflow the stack.
fn descendants(document: &Document, roots: impl DoubleEndedIterator<Item = usize>) -> Vec<usize> {
    let (mut order, mut pending): (Vec<usize>, Vec<usize>) = (Vec::new(), roots.rev().collect());
    while let Some(index) = pending.pop() {
        order.push(index);
        pending.extend(document.nodes[index].children.iter().rev());
    }
    order
}

/// What `--knobs` calls each morph target of a mesh. That flag has commas between its names.
pub(super) fn knobs(mesh: &schema::Mesh, number: usize) -> Vec<String> {
    let knob = |(target, name): (usize, &str)| match shortened(name).replace(',', " ").trim() {
        "" => format!("{number}.{target}"),
        name => name.into(),
    };
    mesh.target_names().enumerate().map(knob).collect()
}

pub(super) fn is_hidden(node: &schema::Node) -> bool {
    node.extensions.visibility["visible"] == false
}

/// The node's light and visibility are read only if `is_whole`.
fn node(data: &Data, node: &schema::Node, is_whole: bool) -> Result<Node> {
    let mesh = node.mesh.map(|index| entry(&data.document.meshes, index, "mesh")).transpose()?;
    node.skin.map(|index| entry(&data.document.skins, index, "skin")).transpose()?;
    let mut weights =
        node.weights.as_ref().or(mesh.map(|it| &it.weights)).cloned().unwrap_or_default();
    weights.resize(mesh.map_or(0, |it| it.target_names().count()), 0.0);
    Ok(Node {
        name: node
            .name
            .as_deref()
            .or(mesh.and_then(|it| it.name.as_deref()))
            .map(|it| shortened(it).into()),
        parent: None,
        rest: Pose {
            matrix: node.matrix.as_ref().map(DMat4::from_cols_array),
            translation: node.translation.into(),
            rotation: node.rotation.map_or(DQuat::IDENTITY, DQuat::from_array),
            scale: node.scale.map_or(DVec3::ONE, DVec3::from),
            weights,
            is_hidden: node.is_hidden || (is_whole && is_hidden(node)),
        },
        shape: node.mesh,
        skin: node.skin,
        lamp: index(&node.extensions.light["light"]).filter(|_| is_whole),
        camera: index(&node.camera),
        instances: node
            .extensions
            .instancing
            .as_ref()
            .filter(|it| !it.attributes.is_empty())
            .map(|it| instances(data, &it.attributes))
            .transpose()?,
    })
}

fn instances(data: &Data, attributes: &schema::Attributes) -> Result<Vec<DMat4>> {
    // An application's own attributes, such as `_ID`, may be all that there is. Their names sort last.
    let count = attributes
        .values()
        .next()
        .map_or(Ok(0), |&it| entry(&data.document.accessors, it, "accessor").map(|it| it.count))?;
    if count > data.buffer_bytes.max(MOST_ZEROS) {
        bail!("it declares {count} instances and has no data");
    }
    let rows = Rows::new(data, count, None);
    let translations = rows.read(attributes, "TRANSLATION", DVec3::from)?;
    let rotations = rows.read(attributes, "ROTATION", DQuat::from_array)?;
    let scales = rows.read(attributes, "SCALE", DVec3::from)?;
    if rows.is_uneven.get() {
        bail!("the attributes of its instances have unequal numbers of values");
    }
    let placed = (0..count).map(|index| Pose {
        translation: translations.get(index).copied().unwrap_or_default(),
        rotation: rotations.get(index).copied().unwrap_or_default(),
        scale: scales.get(index).copied().unwrap_or(DVec3::ONE),
        ..Pose::default()
    });
    Ok(placed.map(|pose| pose.matrix()).collect())
}

pub(super) fn skin(data: &Data, skin: &schema::Skin) -> Result<Skin> {
    for &joint in &skin.joints {
        entry(&data.document.nodes, joint, "node")?;
    }
    let inverse_binds = match skin.inverse_bind_matrices {
        Some(accessor) => data.read(accessor, |it| DMat4::from_cols_array(&it))?,
        None => vec![DMat4::IDENTITY; skin.joints.len()],
    };
    if inverse_binds.len() < skin.joints.len() {
        bail!(
            "it has {} joints but {} inverse bind matrices",
            skin.joints.len(),
            inverse_binds.len()
        );
    }
    Ok(Skin { joints: skin.joints.iter().copied().zip(inverse_binds).collect() })
}

/// Returns the clip, and errors for the channels that were left out. Channels with animation
/// pointers are kept only if `follows_pointers`.
pub(super) fn clip(
    data: &Data,
    nodes: &[Node],
    animation: &schema::Animation,
    follows_pointers: bool,
) -> (Clip, Vec<Error>) {
    let (mut tracks, mut faults): (Vec<Track>, Vec<Error>) = Default::default();
    let (mut whole_seconds, mut broken): (f64, Vec<Error>) = (0.0, Vec::new());
    for channel in &animation.channels {
        let read = |target: Option<Target>| {
            target.map(|it| track(data, nodes, animation, channel.sampler, it)).transpose()
        };
        let (found, is_kept) = match (channel.target.node, channel.pointer()) {
            (Some(node), _) => {
                let found = node_target(nodes, node, &channel.target.path).and_then(read);
                (found.map_err(|cause| broken.push(cause)).ok().flatten(), true)
            }
            (None, Some(pointer)) => match pointer_target(nodes, pointer).and_then(read) {
                Ok(found) => (found, follows_pointers),
                Err(cause) => {
                    let part = format!("{} is left out", shortened(pointer));
                    faults.extend(follows_pointers.then(|| cause.within(part)));
                    continue;
                }
            },
            (None, None) => continue,
        };
        whole_seconds =
            found.iter().flat_map(|it| it.times.last()).fold(whole_seconds, |a, b| a.max(*b));
        tracks.extend(found.filter(|_| is_kept));
    }
    let share =
        format!("{} of its {} channels are left out", broken.len(), animation.channels.len());
    faults.extend(broken.into_iter().next().map(|first| first.within(share)));
    (Clip { name: animation.name.clone(), tracks, whole_seconds }, faults)
}

fn node_target(nodes: &[Node], node: usize, path: &str) -> Result<Option<Target>> {
    let morphs = entry(nodes, node, "node")?.rest.weights.len();
    let one_weight = path.strip_prefix("weights/").and_then(|it| it.parse().ok());
    let property = match (path, one_weight) {
        ("translation", _) => Property::Translation,
        ("rotation", _) => Property::Rotation,
        ("scale", _) => Property::Scale,
        ("weights", _) if morphs > 0 => Property::Weights,
        (_, Some(index)) if index < morphs => Property::Weight(index),
        (schema::MATRIX, _) => Property::Matrix,
        (schema::VISIBLE, _) => Property::Visible,
        _ => return Ok(None),
    };
    Ok(Some(Target::Node(node, property)))
}

fn pointer_target(nodes: &[Node], pointer: &str) -> Result<Option<Target>> {
    if let Some((number, path)) = pointer.strip_prefix("/nodes/").and_then(|it| it.split_once('/'))
        && let Ok(node) = number.parse()
        && let Some(target) = node_target(nodes, node, path)?
    {
        return Ok(Some(target));
    }
    if !ANIMATED.iter().any(|it| pointer.starts_with(it)) {
        bail!("samepix cannot animate it");
    }
    Ok(Some(Target::Pointer(pointer.into())))
}

fn track(
    data: &Data,
    nodes: &[Node],
    animation: &schema::Animation,
    sampler: usize,
    target: Target,
) -> Result<Track> {
    let keyframes = entry(&animation.samplers, sampler, "sampler")?;
    // How many numbers are in one element of the accessor, and in one keyframe value.
    let (element, width) = match target {
        Target::Node(_, Property::Translation | Property::Scale) => (3, 3),
        Target::Node(_, Property::Rotation) => (4, 4),
        Target::Node(_, Property::Matrix) => (1, 16),
        Target::Node(node, Property::Weights) => (1, nodes[node].rest.weights.len()),
        Target::Node(_, Property::Weight(_) | Property::Visible) => (1, 1),
        Target::Pointer(_) => data.width(keyframes.output).map(|it| (it, it))?,
    };
    let values = match element {
        1 => data.read(keyframes.output, |[it]| it)?,
        2 => data.read::<2, _>(keyframes.output, |it| it)?.into_flattened(),
        3 => data.read::<3, _>(keyframes.output, |it| it)?.into_flattened(),
        _ => data.read::<4, _>(keyframes.output, |it| it)?.into_flattened(),
    };
    let (interpolation, per_key) = match keyframes.interpolation.as_deref() {
        None | Some("LINEAR") => (Interpolation::Linear, width),
        Some("STEP") => (Interpolation::Step, width),
        Some("CUBICSPLINE") => (Interpolation::Cubic, 3 * width),
        Some(other) => bail!("{other} is not a kind of interpolation"),
    };
    let times = data.read(keyframes.input, |[time]| time)?;
    if times.is_empty() || values.len() != times.len() * per_key {
        bail!(
            "sampler {sampler} has {} times and {} numbers, where each time needs {per_key}",
            times.len(),
            values.len()
        );
    }
    if !times.is_sorted() || !times.iter().chain(&values).all(|it| it.is_finite()) {
        bail!("sampler {sampler} must have finite numbers, and times in order");
    }
    Ok(Track { target, interpolation, width, times, values })
}
