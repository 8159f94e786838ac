//! A glTF document's node hierarchy, skins and animations.

use glam::{DMat4, DQuat, DVec3};

use super::data::Data;
use super::mesh::Rows;
use super::schema::{self, Document, entry};
use crate::Result;
use crate::error::bail;
use crate::load::text::shortened;
use crate::scene::animation::{Clip, Interpolation, Node, Pose, Property, Skin, Track};

/// Every node, and an order of them in which parents come before their children.
pub(super) fn nodes(data: &Data) -> Result<(Vec<Node>, Vec<usize>)> {
    let document = data.document;
    let described = document.nodes.iter().enumerate();
    let mut nodes = described
        .map(|(index, it)| node(data, it).map_err(|error| error.within(format!("node {index}"))))
        .collect::<Result<Vec<Node>>>()?;
    for (parent, &child) in document
        .nodes
        .iter()
        .enumerate()
        .flat_map(|(index, it)| it.children.iter().map(move |child| (index, child)))
    {
        if entry(&nodes, child, "node")?.parent.is_some() {
            bail!("node {child} has more than one parent");
        }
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
        false => &entry(&document.scenes, document.scene.unwrap_or(0), "scene")?.nodes,
    };
    let mut is_shown = vec![false; nodes.len()];
    for &root in roots {
        entry(&nodes, root, "node")?;
        is_shown[root] = true;
    }
    for &index in &order {
        is_shown[index] |= nodes[index].parent.is_some_and(|parent| is_shown[parent]);
        nodes[index].shape = nodes[index].shape.filter(|_| is_shown[index]);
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

fn node(data: &Data, node: &schema::Node) -> Result<Node> {
    let mesh = node.mesh.map(|index| entry(&data.document.meshes, index, "mesh")).transpose()?;
    node.skin.map(|index| entry(&data.document.skins, index, "skin")).transpose()?;
    let mut weights =
        node.weights.as_ref().or(mesh.map(|it| &it.weights)).cloned().unwrap_or_default();
    weights.resize(
        mesh.iter().flat_map(|it| &it.primitives).map(|it| it.targets.len()).max().unwrap_or(0),
        0.0,
    );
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
        },
        shape: node.mesh,
        skin: node.skin,
        instances: node
            .extensions
            .instancing
            .as_ref()
            .map(|it| instances(data, &it.attributes))
            .transpose()?,
    })
}

fn instances(data: &Data, attributes: &schema::Attributes) -> Result<Vec<DMat4>> {
    let count = attributes
        .values()
        .next()
        .map_or(Ok(0), |&it| entry(&data.document.accessors, it, "accessor").map(|it| it.count))?;
    let rows = Rows { data, count, picks: None };
    let translations = rows.read(attributes, "TRANSLATION", DVec3::from)?;
    let rotations = rows.read(attributes, "ROTATION", DQuat::from_array)?;
    let scales = rows.read(attributes, "SCALE", DVec3::from)?;
    let placed = (0..translations.len().max(rotations.len()).max(scales.len())).map(|index| Pose {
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

pub(super) fn clip(data: &Data, nodes: &[Node], animation: &schema::Animation) -> Result<Clip> {
    let mut tracks: Vec<Track> = Vec::new();
    for channel in &animation.channels {
        let Some(node) = channel.target.node else { continue };
        let keyframes = entry(&animation.samplers, channel.sampler, "sampler")?;
        let morphs = entry(nodes, node, "node")?.rest.weights.len();
        let (property, width, values) = match channel.target.path.as_str() {
            "translation" => (
                Property::Translation,
                3,
                data.read::<3, _>(keyframes.output, |it| it)?.into_flattened(),
            ),
            "rotation" => (
                Property::Rotation,
                4,
                data.read::<4, _>(keyframes.output, |it| it)?.into_flattened(),
            ),
            "scale" => {
                (Property::Scale, 3, data.read::<3, _>(keyframes.output, |it| it)?.into_flattened())
            }
            "weights" if morphs > 0 => {
                (Property::Weights, morphs, data.read(keyframes.output, |[it]| it)?)
            }
            _ => continue,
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
                "sampler {} has {} times and {} numbers, where each time needs {per_key}",
                channel.sampler,
                times.len(),
                values.len()
            );
        }
        if !times.is_sorted() || !times.iter().chain(&values).all(|it| it.is_finite()) {
            bail!("sampler {} must have finite numbers, and times in order", channel.sampler);
        }
        tracks.push(Track { node, property, interpolation, width, times, values });
    }
    Ok(Clip { name: animation.name.clone(), tracks })
}
