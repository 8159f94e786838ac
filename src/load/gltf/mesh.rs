//! A glTF mesh's primitives, with their morph targets and skin weights.

use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3};

use super::data::Data;
use super::material::Look;
use super::schema::{self, Attributes, entry};
use crate::color::{byte_from_unit, srgb_from_linear};
use crate::error::bail;
use crate::scene::animation::{Deformable, Influences, Morph};
use crate::scene::{Smoothing, Topology};
use crate::{Material, MeshBuilder, Result};

/// `None` for a primitive with no positions, which the specification says to skip.
pub(super) fn primitive(
    data: &Data,
    looks: &[Look],
    primitive: &schema::Primitive,
) -> Result<Option<Deformable>> {
    let attributes = &primitive.attributes;
    let Some(&position) = attributes.get("POSITION") else { return Ok(None) };
    let positions = data.read(position, DVec3::from)?;
    let count = positions.len();
    let listed = match primitive.indices {
        Some(accessor) => data.read(accessor, |[index]| index as u32)?,
        None => (0..count as u32).collect(),
    };
    let (topology, indices) = assemble(primitive.mode.unwrap_or(4), listed)?;
    // The specification asks for flat shading where there are no normals.
    let mut builder = MeshBuilder {
        smoothing: Smoothing::Flat,
        ..MeshBuilder::new(topology, positions, indices)
    };
    let normal = |it: [f64; 3]| DVec3::from(it).as_vec3();
    builder.normals = attribute(data, attributes, "NORMAL", count, normal)?;
    builder.colors = colors(data, attributes, count)?;
    let unnamed = Look::plain(if builder.colors.is_empty() {
        Material::default()
    } else {
        Material::for_vertex_colors()
    });
    let look = primitive.material.map_or(Ok(&unnamed), |index| entry(looks, index, "material"))?;
    if look.material.texture.is_some() {
        let uv =
            |it: [f64; 2]| look.uv_transform.transform_point2(Vec2::from(it.map(|it| it as f32)));
        builder.uvs = attribute(data, attributes, &format!("TEXCOORD_{}", look.uv_set), count, uv)?;
    }

    let morphs = primitive.targets.iter().map(|target| {
        let positions: Vec<Vec3> = attribute(data, target, "POSITION", count, normal)?;
        Ok(Morph { positions, normals: attribute(data, target, "NORMAL", count, normal)? })
    });
    let influences = (0..)
        .take_while(|set: &u32| attributes.contains_key(&format!("JOINTS_{set}")))
        .map(|set| {
            let joints =
                attribute(data, attributes, &format!("JOINTS_{set}"), count, |it: [f64; 4]| {
                    it.map(|it| it as u16)
                })?;
            Ok(Influences {
                joints,
                weights: attribute(
                    data,
                    attributes,
                    &format!("WEIGHTS_{set}"),
                    count,
                    |it: [f64; 4]| it.map(|it| it as f32),
                )?,
            })
        });
    Ok(Some(Deformable {
        builder,
        material: Arc::new(look.material.clone()),
        morphs: morphs.collect::<Result<_>>()?,
        influences: influences.collect::<Result<_>>()?,
    }))
}

/// A value for each of `count` vertices, or none at all if the attribute is absent.
pub(super) fn attribute<const N: usize, T: Clone>(
    data: &Data,
    attributes: &Attributes,
    name: &str,
    count: usize,
    convert: impl Fn([f64; N]) -> T,
) -> Result<Vec<T>> {
    let Some(&accessor) = attributes.get(name) else { return Ok(Vec::new()) };
    let values = data.read(accessor, convert)?;
    if values.len() != count {
        bail!("{name} has {} values where {count} are needed", values.len());
    }
    Ok(values)
}

fn colors(data: &Data, attributes: &Attributes, count: usize) -> Result<Vec<[u8; 4]>> {
    let bytes = |[r, g, b, alpha]: [f64; 4]| {
        [srgb_from_linear(r), srgb_from_linear(g), srgb_from_linear(b), alpha].map(byte_from_unit)
    };
    match attributes.get("COLOR_0").map(|&accessor| data.width(accessor)).transpose()? {
        Some(3) => attribute(data, attributes, "COLOR_0", count, |[r, g, b]| bytes([r, g, b, 1.0])),
        _ => attribute(data, attributes, "COLOR_0", count, bytes),
    }
}

/// Spells out strips, loops and fans.
fn assemble(mode: u32, mut listed: Vec<u32>) -> Result<(Topology, Vec<u32>)> {
    let topology = match mode {
        0 => Topology::Points,
        1..=3 => Topology::Lines,
        4..=6 => Topology::Triangles,
        _ => bail!("{mode} is not a primitive mode"),
    };
    if mode == 2 {
        listed.extend(listed.first().copied());
    }
    let triples = listed.windows(3);
    let indices: Vec<u32> = match mode {
        2 | 3 => listed.windows(2).flatten().copied().collect(),
        5 => triples
            .enumerate()
            .flat_map(|(at, it)| [it[0], it[1 + at % 2], it[2 - at % 2]])
            .collect(),
        6 => triples.flat_map(|it| [it[1], it[2], listed[0]]).collect(),
        _ => listed,
    };
    if !indices.len().is_multiple_of(topology.corners()) {
        bail!(
            "{} indices do not make whole primitives of {} corners",
            indices.len(),
            topology.corners()
        );
    }
    Ok((topology, indices))
}
