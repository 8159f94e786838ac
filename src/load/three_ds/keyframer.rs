//! The hierarchy of a 3DS file, which its keyframer holds. Each node stands at its first keys.

use glam::{DMat4, DQuat, DVec3};

use super::chunk::{Children, Chunk};
use crate::Result;

/// Those of a mesh or a dummy, and of cameras and lights, which may be parents too.
const NODES: std::ops::RangeInclusive<u16> = 0xb001..=0xb007;
const MESH_NODE: u16 = 0xb002;
const HEADER: u16 = 0xb010;
const INSTANCE_NAME: u16 = 0xb011;
const PIVOT: u16 = 0xb013;
const POSITIONS: u16 = 0xb020;
const ROTATIONS: u16 = 0xb021;
const SCALES: u16 = 0xb022;
const NUMBER: u16 = 0xb030;

pub(super) struct Node {
    pub number: u16,
    pub parent: u16,
    /// The name of its mesh, if it may have one.
    pub mesh: Option<String>,
    pub name: String,
    pub matrix: DMat4,
    pub pivot: DVec3,
    pub is_animated: bool,
}

/// The first key of a track, which has so many numbers, and whether there are more.
fn first_key(node: &Children, id: u16, width: usize) -> Result<(Option<Vec<f64>>, bool)> {
    let Some(mut track) = node.all(id).next() else { return Ok((None, false)) };
    track.take(10)?;
    let count = track.words(1)?[0];
    if count == 0 {
        return Ok((None, false));
    }
    // After the frame, each flag stands for one number of the key's easing.
    track.take(4)?;
    let easing = (track.short()? & 0x1f).count_ones() as usize;
    Ok((Some(track.floats(easing + width)?.split_off(easing)), count > 1))
}

pub(super) fn nodes(keyframer: &Children) -> Result<Vec<Node>> {
    let chunks = keyframer.0.iter().filter(|it| NODES.contains(&it.id));
    let nodes = chunks.enumerate().map(|(place, chunk)| {
        let node = chunk.children()?;
        let header = node.read(HEADER, |it| Ok((it.string()?, it.shorts(3)?[2] as u16)))?;
        let (name, parent) = header.unwrap_or((String::new(), u16::MAX));
        let [position, rotation, scale] = [
            first_key(&node, POSITIONS, 3)?,
            first_key(&node, ROTATIONS, 4)?,
            first_key(&node, SCALES, 3)?,
        ];
        let is_animated = position.1 || rotation.1 || scale.1;
        // Angles run clockwise.
        let turn = |it: Vec<f64>| {
            Some(DQuat::from_axis_angle(DVec3::from_slice(&it[1..]).try_normalize()?, -it[0]))
        };
        Ok(Node {
            number: node.read(NUMBER, Chunk::short)?.unwrap_or(place as u16),
            parent,
            mesh: (chunk.id == MESH_NODE).then(|| name.clone()),
            name: node
                .read(INSTANCE_NAME, Chunk::string)?
                .filter(|it| !it.is_empty())
                .unwrap_or(name),
            matrix: DMat4::from_scale_rotation_translation(
                scale.0.map_or(DVec3::ONE, |it| DVec3::from_slice(&it)),
                rotation.0.and_then(turn).unwrap_or_default(),
                position.0.map_or(DVec3::ZERO, |it| DVec3::from_slice(&it)),
            ),
            pivot: node.read(PIVOT, Chunk::vector)?.unwrap_or_default(),
            is_animated,
        })
    });
    nodes.collect()
}
