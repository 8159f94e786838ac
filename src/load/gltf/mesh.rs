//! A glTF mesh's primitives, with their morph targets and skin weights.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use glam::{DVec3, Vec2, Vec3};

use super::data::{Column, Data};
use super::material::Look;
use super::schema::{self, Attributes, entry};
use crate::color::{byte_from_unit, srgb_from_linear};
use crate::error::bail;
use crate::scene::animation::{Deformable, Influences, Morph};
use crate::scene::{Smoothing, Topology, number_the_distinct, weld};
use crate::{Material, MeshBuilder, Result};

/// `None` for a primitive with no positions, which the specification says to skip.
pub(super) fn primitive(
    data: &Data,
    looks: &[Look],
    primitive: &schema::Primitive,
) -> Result<Option<Deformable>> {
    let attributes = &primitive.attributes;
    let Some(&position) = attributes.get("POSITION") else { return Ok(None) };
    let count = entry(&data.document.accessors, position, "accessor")?.count;
    let listed = primitive
        .indices
        .map(|accessor| data.read(accessor, |[index]| index as u32))
        .transpose()?;
    let (picks, listed) = vertices_in_use(data, primitive, count, listed);
    let vertices = Rows { data, count, picks };
    let positions = vertices.read(attributes, "POSITION", DVec3::from)?;
    let listed = listed.unwrap_or_else(|| (0..count as u32).collect());
    let (topology, indices) = assemble(primitive.mode.unwrap_or(4), listed)?;
    // The specification asks for flat shading where there are no normals.
    let mut builder = MeshBuilder {
        smoothing: Smoothing::Flat,
        ..MeshBuilder::new(topology, positions, indices)
    };
    let normal = |it: [f64; 3]| DVec3::from(it).as_vec3();
    builder.normals = vertices.read(attributes, "NORMAL", normal)?;
    builder.colors = colors(&vertices, attributes)?;
    let unnamed = Look::plain(if builder.colors.is_empty() {
        Material::default()
    } else {
        Material::for_vertex_colors()
    });
    let look = primitive.material.map_or(Ok(&unnamed), |index| entry(looks, index, "material"))?;
    if look.material.texture.is_some() {
        let uv =
            |it: [f64; 2]| look.uv_transform.transform_point2(Vec2::from(it.map(|it| it as f32)));
        builder.uvs = vertices.read(attributes, &format!("TEXCOORD_{}", look.uv_set), uv)?;
    }

    let morphs = primitive.targets.iter().map(|target| {
        let positions: Vec<Vec3> = vertices.read(target, "POSITION", normal)?;
        Ok(Morph { positions, normals: vertices.read(target, "NORMAL", normal)? })
    });
    let influences = (0..)
        .take_while(|set: &u32| attributes.contains_key(&format!("JOINTS_{set}")))
        .map(|set| {
            let joints = vertices.read(attributes, &format!("JOINTS_{set}"), |it: [f64; 4]| {
                it.map(|it| it as u16)
            })?;
            Ok(Influences {
                joints,
                weights: vertices.read(attributes, &format!("WEIGHTS_{set}"), |it: [f64; 4]| {
                    it.map(|it| it as f32)
                })?,
            })
        });
    Ok(Some(Deformable {
        builder,
        material: Arc::new(look.material.clone()),
        morphs: morphs.collect::<Result<_>>()?,
        influences: influences.collect::<Result<_>>()?,
    }))
}

/// The vertices to read, if not all `count`, and the indices into those.
///
/// Some exporters repeat a vertex for every corner, and some give all their primitives one array.
fn vertices_in_use(
    data: &Data,
    primitive: &schema::Primitive,
    count: usize,
    listed: Option<Vec<u32>>,
) -> (Option<Vec<u32>>, Option<Vec<u32>>) {
    let accessors =
        primitive.targets.iter().chain([&primitive.attributes]).flat_map(Attributes::values);
    let columns: Option<Vec<Column>> = accessors.map(|&index| data.column(index, count)).collect();
    let is_unshared = listed
        .as_ref()
        .is_none_or(|it| it.len() <= count && it.iter().all(|index| (*index as usize) < count));
    let Some(columns) = columns.filter(|_| is_unshared) else { return (None, listed) };
    let vertex_at = |corner: usize| listed.as_ref().map_or(corner, |it| it[corner] as usize);
    let corners = listed.as_ref().map_or(count, Vec::len);
    let mut places = weld(corners, |corner| Row(&columns, vertex_at(corner)));
    let picks =
        number_the_distinct(&mut places).into_iter().map(|it| vertex_at(it as usize) as u32);
    (Some(picks.collect()), Some(places))
}

/// One vertex, as the bytes of all its attributes.
struct Row<'a>(&'a [Column<'a>], usize);

impl Hash for Row<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.iter().for_each(|column| state.write(column.element(self.1)));
    }
}

impl PartialEq for Row<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.0.iter().all(|column| column.element(self.1) == column.element(other.1))
    }
}

impl Eq for Row<'_> {}

/// Reads attributes that must each have `count` values.
pub(super) struct Rows<'a> {
    pub data: &'a Data<'a>,
    pub count: usize,
    /// Which of them to keep, if not all.
    pub picks: Option<Vec<u32>>,
}

impl Rows<'_> {
    /// No values at all if the attribute is absent.
    pub fn read<const N: usize, T: Clone + Send>(
        &self,
        attributes: &Attributes,
        name: &str,
        convert: impl Fn([f64; N]) -> T + Sync,
    ) -> Result<Vec<T>> {
        let Some(&accessor) = attributes.get(name) else { return Ok(Vec::new()) };
        let count = entry(&self.data.document.accessors, accessor, "accessor")?.count;
        if count != self.count {
            bail!("{name} has {count} values where {} are needed", self.count);
        }
        self.data.read_some(accessor, self.picks.as_deref(), convert)
    }
}

fn colors(vertices: &Rows, attributes: &Attributes) -> Result<Vec<[u8; 4]>> {
    let bytes = |[r, g, b, alpha]: [f64; 4]| {
        [srgb_from_linear(r), srgb_from_linear(g), srgb_from_linear(b), alpha].map(byte_from_unit)
    };
    match attributes.get("COLOR_0").map(|&accessor| vertices.data.width(accessor)).transpose()? {
        Some(3) => vertices.read(attributes, "COLOR_0", |[r, g, b]| bytes([r, g, b, 1.0])),
        _ => vertices.read(attributes, "COLOR_0", bytes),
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
