//! A glTF mesh's primitives, with their morph targets and skin weights.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use glam::{Affine2, DVec3, DVec4, Vec2, Vec4};

use super::data::{Column, Data};
use super::json::{index, list};
use super::rows::Rows;
use super::schema::{self, Attributes, entry};
use super::splats;
use crate::color::vertex_color;
use crate::error::bail;
use crate::load::colors::Levels;
use crate::load::flaws::Flaws;
use crate::scene::animation::{Deformable, Influences, Morph};
use crate::scene::edition::Edition;
use crate::scene::{Chart, Smoothing, Topology, compact_indices, weld};
use crate::{Material, MeshBuilder, Result};

/// A material, and the texture coordinates that it samples with.
#[derive(Clone)]
pub(super) struct Look {
    pub material: Arc<Material>,
    /// The file's `TEXCOORD_n` numbers for the mesh's first and second sets, if they are needed.
    pub uv_sets: Vec<usize>,
    /// A material may need coordinates only for its tangents.
    pub has_maps: bool,
    /// What its tangents follow, if it needs them at any moment.
    pub chart: Option<Chart>,
    /// For a material with one map, whose transform is applied to the vertices.
    pub uv_transform: Option<Affine2>,
}

impl Look {
    pub fn plain(material: Material) -> Self {
        Self {
            material: Arc::new(material),
            uv_sets: Vec::new(),
            has_maps: false,
            chart: None,
            uv_transform: None,
        }
    }
}

/// The materials of one edition of a file.
pub(super) struct MeshMaterials {
    pub looks: Vec<Look>,
    /// The look of a primitive that names no material. If this is `None`, samepix's default is
    /// used.
    pub default: Option<Look>,
    pub edition: Edition,
}

impl MeshMaterials {
    fn look_of(&self, primitive: &schema::Primitive) -> Result<Look> {
        let mappings = list(&primitive.extensions["KHR_materials_variants"]["mappings"]);
        let mapping = self.edition.variant.and_then(|variant| {
            mappings
                .iter()
                .find(|it| list(&it["variants"]).iter().any(|it| index(it) == Some(variant)))
        });
        Ok(
            match (
                mapping.and_then(|it| index(&it["material"])).or(primitive.material),
                &self.default,
            ) {
                (Some(index), _) => entry(&self.looks, index, "material")?.clone(),
                (None, Some(default)) => default.clone(),
                _ if primitive.attributes.contains_key("COLOR_0") => {
                    Look::plain(Material::for_vertex_colors())
                }
                _ => Look::plain(Material::default()),
            },
        )
    }
}

/// `None` for a primitive with no positions, which the specification says to skip.
pub(super) fn primitive(
    data: &Data,
    mesh_materials: &MeshMaterials,
    primitive: &schema::Primitive,
) -> Result<Option<(Deformable, Flaws)>> {
    let is_whole = mesh_materials.edition.is_physical;
    let attributes = &primitive.attributes;
    let Some(&position) = attributes.get("POSITION") else { return Ok(None) };
    let count = entry(&data.document.accessors, position, "accessor")?.count;
    let listed = primitive
        .indices
        .map(|accessor| data.read(accessor, |[index]| index as u32))
        .transpose()?;
    let (picks, listed) = vertices_in_use(data, primitive, count, listed);
    let vertices = Rows::new(data, count, picks);
    let positions = vertices.read(attributes, "POSITION", DVec3::from)?;
    let listed = listed.unwrap_or_else(|| (0..count as u32).collect());
    let (topology, mut indices) = assemble(primitive.mode.unwrap_or(4), listed)?;
    let mut flaws =
        Flaws { leftover_indices: indices.len() % topology.corners(), ..Flaws::default() };
    indices.truncate(indices.len() - flaws.leftover_indices);
    // The specification asks for flat shading where there are no normals.
    let mut builder = MeshBuilder {
        smoothing: Smoothing::Flat,
        ..MeshBuilder::new(topology, positions, indices)
    };
    if let Some(faces) = &primitive.faces {
        (builder.smoothing, builder.diagonals) = (faces.smoothing.clone(), faces.diagonals.clone());
    }
    let vector = |it: [f64; 3]| DVec3::from(it).as_vec3();
    builder.normals = vertices.read(attributes, "NORMAL", vector)?;
    builder.keeps_normals = is_whole && primitive.faces.is_none();
    let full = full_color(&vertices, attributes, &mut flaws)?;
    let scaled = |it: [f64; 4]| {
        let shares = (DVec4::from(it) / full).to_array();
        shares.map(|it| if it.is_finite() { it } else { 1.0 })
    };
    builder.colors = colors(&vertices, attributes, full.w, |it| vertex_color(scaled(it)))?;
    builder.gaussians = splats::gaussians(&vertices, primitive, &mut flaws)?;
    flaws.drop_non_finite(&mut builder, &mut Vec::new());
    flaws.count_bad_normals(&builder);
    let mut look = mesh_materials.look_of(primitive)?;
    look.uv_sets.extend((mesh_materials.edition.keeps_uvs && look.uv_sets.is_empty()).then_some(0));
    [builder.uvs, builder.second_uvs] = uvs(&vertices, attributes, &look)?;
    let is_missing = |set: &usize| !attributes.contains_key(&format!("TEXCOORD_{set}"));
    flaws.unmapped_meshes = (look.has_maps && look.uv_sets.iter().any(is_missing)).into();
    // The specification says to ignore the tangents of a primitive that has no normals.
    let has_tangents = look.chart.is_some() && !builder.normals.is_empty();
    let four = |it: [f64; 4]| DVec4::from(it).as_vec4();
    if has_tangents {
        builder.tangents = vertices.read(attributes, "TANGENT", four)?;
    }

    let morphs = primitive.targets.iter().map(|target| {
        let mut morph = Morph {
            positions: vertices.shifts(target, "POSITION")?,
            normals: vertices.shifts(target, "NORMAL")?,
            ..Morph::default()
        };
        if has_tangents {
            morph.tangents = vertices.shifts(target, "TANGENT")?;
        }
        if is_whole {
            (morph.uvs, morph.colors) =
                (uvs(&vertices, target, &look)?, colors(&vertices, target, 0.0, four)?);
        }
        Ok(morph)
    });
    let morphs: Vec<Morph> = morphs.collect::<Result<_>>()?;
    let mut linear_colors: Vec<Vec4> = Vec::new();
    if morphs.iter().any(|it| !it.colors.is_empty()) {
        linear_colors = colors(&vertices, attributes, full.w, |it| four(scaled(it)))?;
    }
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
    let mut influences: Vec<Influences> = influences.collect::<Result<_>>()?;
    if vertices.is_uneven.get() {
        influences.retain(|it| it.joints.len() == it.weights.len() && !it.joints.is_empty());
        flaws.uneven_meshes = 1;
    }
    let mut part =
        Deformable { builder, material: look.material, morphs, linear_colors, influences };
    look.chart.map(|it| part.make_tangents(it)).transpose()?;
    Ok(Some((part, flaws)))
}

/// Returns the vertices to read (`None` for all `count`), and the indices renumbered to match.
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
    let picks = compact_indices(&mut places).into_iter().map(|it| vertex_at(it as usize) as u32);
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

/// The value that stands for a full level in each channel. It should be 1, but exporters forget to
/// mark their bytes as `normalized`, or write byte values as floats.
fn full_color(vertices: &Rows, attributes: &Attributes, flaws: &mut Flaws) -> Result<DVec4> {
    let accessor =
        attributes.get("COLOR_0").and_then(|it| vertices.data.document.accessors.get(*it));
    let Some(accessor) = accessor.filter(|it| !it.normalized) else { return Ok(DVec4::ONE) };
    let all: Vec<Vec4> = colors(vertices, attributes, 1.0, |it| DVec4::from(it).as_vec4())?;
    flaws.colors += all.iter().filter(|it| !it.is_finite()).count();
    let full = |channels: std::ops::Range<usize>| {
        let highest = |it: &Vec4| channels.clone().map(|at| f64::from(it[at])).fold(0.0, f64::max);
        let levels: Levels = all.iter().map(highest).collect();
        // Floats in linear light may rightly be a few times as bright as white.
        let is_bright = accessor.component_type == 5126 && levels.highest() <= 16.0;
        if is_bright { 1.0 } else { levels.full() }
    };
    Ok(DVec3::splat(full(0..3)).extend(full(3..4)))
}

/// `alpha` is for colours that have none.
fn colors<T: Clone + Send>(
    vertices: &Rows,
    attributes: &Attributes,
    alpha: f64,
    convert: impl Fn([f64; 4]) -> T + Sync,
) -> Result<Vec<T>> {
    match attributes.get("COLOR_0").map(|&accessor| vertices.data.width(accessor)).transpose()? {
        Some(3) => vertices.read(attributes, "COLOR_0", |[r, g, b]| convert([r, g, b, alpha])),
        _ => vertices.read(attributes, "COLOR_0", convert),
    }
}

/// The sets of texture coordinates that `look` needs. The others are empty.
fn uvs(vertices: &Rows, attributes: &Attributes, look: &Look) -> Result<[Vec<Vec2>; 2]> {
    let convert = |it: [f64; 2]| {
        let uv = Vec2::from(it.map(|it| it as f32));
        look.uv_transform.map_or(uv, |transform| transform.transform_point2(uv))
    };
    let mut sets: [Vec<Vec2>; 2] = Default::default();
    for (uvs, number) in sets.iter_mut().zip(&look.uv_sets) {
        *uvs = vertices.read(attributes, &format!("TEXCOORD_{number}"), convert)?;
    }
    Ok(sets)
}

/// Expands strips, loops and fans into separate primitives.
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
    Ok((topology, indices))
}
