//! An FBX mesh: its polygons with their layers, its skin and its blend shapes.

use foldhash::HashMap;
use glam::DMat4;

use super::objects::{Object, Objects};
use super::takes::Driven;
use super::tree::{Record, string_of};
use crate::Result;
use crate::error::bail;
use crate::load::Source;
use crate::load::draft::{Draft, Layer, Morph, Polygons};

pub(super) struct Geometry {
    /// In the draft.
    pub number: usize,
    /// For each slot, which of its model's materials it has, and in FBX 6 which of its textures.
    pub slots: Vec<[u32; 2]>,
    pub uv_names: Vec<String>,
    /// Each joint's object, and the matrix from the model to that. Points with no weight follow one
    /// more joint, which is the model itself.
    pub joints: Vec<(usize, DMat4)>,
    pub channels: Vec<Channel>,
}

/// One slider, which blends through one or several shapes.
pub(super) struct Channel {
    pub driven: Driven,
    /// At rest.
    pub percent: f64,
    /// Where each of its shapes is whole.
    stops: Vec<f64>,
}

impl Channel {
    /// The weight of each of its shapes. Past the outermost, the last blend goes on.
    pub fn weights(&self, percent: f64) -> Vec<f64> {
        let mut stops: Vec<(f64, Option<usize>)> =
            self.stops.iter().copied().zip((0..).map(Some)).collect();
        stops.push((0.0, None));
        stops.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut weights = vec![0.0; self.stops.len()];
        let next = stops.partition_point(|it| it.0 <= percent).min(stops.len() - 1).max(1);
        if let Some(&[from, to]) = stops.get(next - 1..=next).filter(|it| it[0].0 < it[1].0) {
            let share = (percent - from.0) / (to.0 - from.0);
            for (shape, weight) in [(from.1, 1.0 - share), (to.1, share)] {
                shape.into_iter().for_each(|it| weights[it] = weight);
            }
        }
        weights
    }
}

fn indices_of(record: &Record, name: &str) -> Result<Vec<u32>> {
    Ok(record.numbers_of(name)?.into_iter().map(|it| it as i64 as u32).collect())
}

/// `holder` is a `Geometry`, or before FBX 7 the model itself.
pub(super) fn read<'a>(
    source: &mut Source,
    draft: &mut Draft,
    objects: &Objects<'a>,
    holder: &Object<'a>,
) -> Result<Geometry> {
    let record = holder.record;
    let mut polygons = outlines(record)?;
    if let Some(element) = record.child("LayerElementNormal") {
        polygons.normals = layer(&polygons, element, ["Normals", "NormalsIndex"], 3)?;
    }
    if let Some(element) = record.child("LayerElementColor") {
        let colors = layer(&polygons, element, ["Colors", "ColorIndex"], 4)?;
        // Some programs fill a layer that nobody painted with black.
        let is_painted =
            |it: &Layer| it.numbers.chunks(4).any(|it| it.iter().take(3).any(|it| *it > 0.0));
        polygons.colors = colors.filter(is_painted).map(Layer::decoded);
    }
    let mut uv_names: Vec<String> = Vec::new();
    for element in record.all("LayerElementUV").take(Polygons::MOST_UV_SETS) {
        if let Some(uvs) = layer(&polygons, element, ["UV", "UVIndex"], 2)? {
            polygons.uvs.push(uvs);
            uv_names.push(string_of(element.bytes_of("Name")));
        }
    }
    if record
        .children
        .iter()
        .any(|it| it.name.starts_with(b"LayerElement") && it.name.ends_with(b"Textures"))
    {
        draft.omit("maps other than of colour");
    }
    let slots = add_slots(record, &mut polygons)?;
    let joints = add_skin(draft, objects, holder, &mut polygons)?;
    let channels = add_shapes(draft, objects, holder, &mut polygons)?;
    if holder.number("PreviewDivisionLevels").is_some_and(|it| it > 0.0)
        && holder.number("Smoothness") > Some(0.0)
    {
        draft.omit("subdivision of surfaces");
    }
    Ok(Geometry {
        number: draft.add_geometry(source, &[polygons])?,
        slots,
        uv_names,
        joints,
        channels,
    })
}

/// The last corner of a polygon, or of a line, has its bits inverted.
fn outlines(record: &Record) -> Result<Polygons<'static>> {
    let is_line = record.child("PointsIndex").is_some();
    let [points, corners] =
        if is_line { ["Points", "PointsIndex"] } else { ["Vertices", "PolygonVertexIndex"] };
    let (listed, mut polygons) = (indices_of(record, corners)?, Polygons::default());
    polygons.points =
        Layer { numbers: record.numbers_of(points)?.into(), width: 3, indices: Vec::new() };
    let plain = |it: &u32| if it.cast_signed() < 0 { !it } else { *it };
    for outline in listed.split_inclusive(|it| it.cast_signed() < 0) {
        for piece in outline.windows(if is_line { 2 } else { outline.len() }) {
            polygons.points.indices.extend(piece.iter().map(plain));
            polygons.sizes.push(piece.len() as u32);
        }
    }
    Ok(polygons)
}

/// `None` if it has no values, or lays them on edges.
fn layer(
    polygons: &Polygons,
    element: &Record,
    [values, indices]: [&str; 2],
    width: usize,
) -> Result<Option<Layer<'static>>> {
    let (numbers, listed) = (element.numbers_of(values)?, indices_of(element, indices)?);
    let (corners, count) = (
        &polygons.points.indices,
        if listed.is_empty() { numbers.len() / width } else { listed.len() },
    );
    let mut indices: Vec<u32> = match element.bytes_of("MappingInformationType") {
        _ if numbers.is_empty() => return Ok(None),
        b"ByPolygonVertex" => (0..corners.len() as u32).collect(),
        // Old exporters mean the same by this.
        b"ByPolygon" if count == corners.len() => (0..count as u32).collect(),
        b"ByPolygon" => Layer::of_polygons(&polygons.sizes),
        b"ByVertice" | b"ByVertex" | b"ByControlPoint" => corners.clone(),
        b"AllSame" => vec![0; corners.len()],
        _ => return Ok(None),
    };
    Layer::look_up(&mut indices, &listed);
    Ok(Some(Layer { numbers: numbers.into(), width, indices }))
}

fn add_slots(record: &Record, polygons: &mut Polygons) -> Result<Vec<[u32; 2]>> {
    let of = |element: &str, name: &str| {
        let element = record.child(element).unwrap_or(record);
        let is_one = element.bytes_of("MappingInformationType") == b"AllSame";
        indices_of(element, name)
            .map(|it| if is_one { it.into_iter().take(1).collect() } else { it })
    };
    let lists: [Vec<u32>; 2] =
        [of("LayerElementMaterial", "Materials")?, of("LayerElementTexture", "TextureId")?];
    let (mut slots, mut places): (Vec<[u32; 2]>, HashMap<[u32; 2], u32>) = Default::default();
    for polygon in 0..lists[0].len().max(lists[1].len()).min(polygons.sizes.len()).max(1) {
        let pair = lists.each_ref().map(|it| it.get(polygon).or(it.last()).copied().unwrap_or(0));
        polygons.slots.push(*places.entry(pair).or_insert_with(|| {
            slots.push(pair);
            slots.len() as u32 - 1
        }));
    }
    Ok(slots)
}

fn add_skin<'a>(
    draft: &mut Draft,
    objects: &Objects<'a>,
    holder: &Object<'a>,
    polygons: &mut Polygons,
) -> Result<Vec<(usize, DMat4)>> {
    let (mut skins, mut joints) = (objects.deformers(holder, "Skin"), Vec::new());
    let Some(skin) = skins.next() else { return Ok(joints) };
    if skins.next().is_some() {
        draft.omit("further skins of a mesh");
    }
    if matches!(skin.record.bytes_of("SkinningType"), b"DualQuaternion" | b"Blend") {
        draft.omit("dual quaternions, by which skins keep their volume");
    }
    let mut influences: Vec<Vec<(u16, f64)>> = vec![Vec::new(); polygons.points.numbers.len() / 3];
    for cluster in objects.deformers(skin, "Cluster") {
        let Some(bone) = objects.sources(cluster, "Model").next() else { continue };
        if joints.len() == usize::from(u16::MAX) {
            bail!(Limit, "its skin has too many joints, and the limit is {}", u16::MAX);
        }
        let weights = cluster.record.numbers_of("Weights")?;
        draft.spend(weights.len())?;
        for (point, weight) in indices_of(cluster.record, "Indexes")?.into_iter().zip(weights) {
            if let Some(own) = influences.get_mut(point as usize).filter(|_| weight > 0.0) {
                own.push((joints.len() as u16, weight));
            }
        }
        let matrix = cluster.record.numbers_of("Transform")?;
        joints.push((
            bone.number,
            matrix.first_chunk().map_or(DMat4::IDENTITY, DMat4::from_cols_array),
        ));
    }
    if !joints.is_empty() {
        influences
            .iter_mut()
            .filter(|it| it.is_empty())
            .for_each(|it| it.push((joints.len() as u16, 1.0)));
        polygons.influences = influences;
    }
    Ok(joints)
}

fn add_shapes<'a>(
    draft: &mut Draft,
    objects: &Objects<'a>,
    holder: &Object<'a>,
    polygons: &mut Polygons,
) -> Result<Vec<Channel>> {
    let mut add = |shape: &Record, name: String| {
        let (shifts, turns) = (shape.numbers_of("Vertices")?, shape.numbers_of("Normals")?);
        polygons.morphs.push(Morph { name, points: indices_of(shape, "Indexes")?, shifts, turns });
        draft.spend(polygons.morphs.last().map_or(0, |it| it.shifts.len() / 3) + 16)
    };
    let mut channels: Vec<Channel> = Vec::new();
    for shape in holder.record.all("Shape") {
        let name = string_of(shape.bytes(0));
        let percent = holder.number(&name).unwrap_or(0.0);
        add(shape, name.clone())?;
        channels.push(Channel { driven: (holder.number, name), percent, stops: vec![100.0] });
    }
    let deformers = objects.deformers(holder, "BlendShape");
    for channel in deformers.flat_map(|it| objects.deformers(it, "BlendShapeChannel")) {
        let (listed, mut stops) = (channel.record.numbers_of("FullWeights")?, Vec::new());
        let shapes: Vec<&Object> = objects.sources(channel, "Geometry").collect();
        for (at, shape) in shapes.iter().enumerate() {
            // Blender lists a weight for each point instead.
            stops.push(if listed.len() == shapes.len() { listed[at] } else { 100.0 });
            // A channel with in-between shapes has a target for each.
            add(shape.record, if shapes.len() == 1 { channel } else { shape }.name.to_string())?;
        }
        let percent = channel.number("DeformPercent").unwrap_or(0.0);
        channels.push(Channel { driven: (channel.number, "DeformPercent".into()), percent, stops });
    }
    Ok(channels)
}
