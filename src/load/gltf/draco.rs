//! `KHR_draco_mesh_compression`: each stream becomes plain accessors, which its primitives then
//! use.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::data::Data;
use super::json::index;
use super::schema::{Accessor, Primitive};
use crate::error::bail;
use crate::load::archive::Allowance;
use crate::{Error, Result};

const EXTENSION: &str = "KHR_draco_mesh_compression";

/// The elements of one accessor.
struct Array {
    bytes: Vec<u8>,
    component_type: u32,
    width: usize,
    count: usize,
}

/// A decoded Draco stream: its attributes by their ids, and its indices unless it is a point cloud.
struct Stream<T> {
    attributes: BTreeMap<usize, T>,
    indices: Option<T>,
}

/// The buffer view of a primitive's Draco stream. `None` if it also has its data uncompressed.
fn view_of(data: &Data, primitive: &Primitive) -> Option<usize> {
    let view = index(&primitive.extensions[EXTENSION]["bufferView"])?;
    let is_plain = |accessor: &usize| {
        let view = data.document.accessors.get(*accessor).and_then(|it| it.buffer_view);
        view.is_some_and(|it| data.view(it).is_ok())
    };
    (!primitive.attributes.values().chain(&primitive.indices).all(is_plain)).then_some(view)
}

pub(super) fn unpack(data: &mut Data, allowance: &Allowance) -> Result<()> {
    let mut users: Vec<([usize; 2], usize)> = Vec::new();
    // The decoded size of each stream in bytes, as estimated from its accessors.
    let mut sizes: BTreeMap<usize, u64> = BTreeMap::new();
    for (mesh, described) in data.document.meshes.iter().enumerate() {
        for (number, primitive) in described.primitives.iter().enumerate() {
            let Some(view) = view_of(data, primitive) else { continue };
            let accessors = primitive.attributes.values().chain(&primitive.indices);
            let size_of = |&it: &usize| {
                let count = data.document.accessors.get(it).map_or(0, |it| it.count as u64);
                count.min(u32::MAX.into()) * 4 * data.width(it).unwrap_or(4) as u64
            };
            let size = sizes.entry(view).or_default();
            *size = accessors.map(size_of).sum::<u64>().max(*size);
            users.push(([mesh, number], view));
        }
    }
    allowance.spend(sizes.values().sum())?;
    let decoded = sizes.par_iter().map(|(&view, &size)| {
        // Exporters' counts are often somewhat off, and a stream may hold more than is used.
        let stream = data.view(view).and_then(|it| decode(it, 4 * size + 100 * it.len() as u64));
        Ok((view, stream.map_err(|it| it.within(format!("buffer view {view}")))?))
    });
    let mut streams: BTreeMap<usize, Stream<usize>> = BTreeMap::new();
    for decoded in decoded.collect::<Vec<Result<(usize, Stream<Array>)>>>() {
        let (view, Stream { attributes, indices }) = decoded?;
        let attributes = attributes.into_iter().map(|(id, it)| (id, add(data, it))).collect();
        streams.insert(view, Stream { attributes, indices: indices.map(|it| add(data, it)) });
    }
    for ([mesh, number], view) in users {
        let document = &mut data.document;
        let primitive = &mut document.meshes[mesh].primitives[number];
        redirect(primitive, &mut document.accessors, &streams[&view])
            .map_err(|it| it.within(format!("mesh {mesh}: primitive {number}")))?;
    }
    Ok(())
}

/// Adds an array to the document, and returns the index of its new accessor.
fn add(data: &mut Data, Array { bytes, component_type, width, count }: Array) -> usize {
    let view = data.add_buffer(bytes, None);
    data.document.accessors.push(Accessor {
        buffer_view: Some(data.document.buffer_views.len()),
        byte_offset: 0,
        component_type,
        normalized: false,
        count,
        shape: if width == 1 { "SCALAR".into() } else { format!("VEC{width}") },
        sparse: None,
    });
    data.document.buffer_views.push(view);
    data.document.accessors.len() - 1
}

fn redirect(
    primitive: &mut Primitive,
    accessors: &mut [Accessor],
    stream: &Stream<usize>,
) -> Result<()> {
    let ids = primitive.extensions[EXTENSION]["attributes"].as_object().into_iter().flatten();
    for (name, id) in ids {
        let Some(old) = primitive.attributes.get_mut(name) else { continue };
        let Some(&new) = index(id).and_then(|it| stream.attributes.get(&it)) else {
            bail!("its Draco data has no attribute {id}, which should be its {name}")
        };
        let is_normalized = accessors.get(*old).is_some_and(|it| it.normalized);
        accessors[new].normalized = is_normalized && accessors[new].component_type != 5126;
        *old = new;
    }
    primitive.indices = stream.indices;
    // Draco stores only triangles and points, whatever the primitive's mode was.
    primitive.mode = Some(if stream.indices.is_some() { 4 } else { 0 });
    Ok(())
}

#[cfg(not(feature = "draco"))]
fn decode(_: &[u8], _: u64) -> Result<Stream<Array>> {
    Err(Error::not_built("Draco", "draco"))
}

/// Fails if the stream decodes to over `most` bytes.
#[cfg(feature = "draco")]
fn decode(bytes: &[u8], most: u64) -> Result<Stream<Array>> {
    use draco_core::{DataType, DecodeLimits, DecoderBuffer, Mesh, MeshDecoder, PointIndex};

    let damaged =
        |cause: &dyn std::fmt::Display| Error::new(format!("its Draco data is damaged: {cause}"));
    let limits = DecodeLimits::default().with_max_decoded_bytes(most);
    let limits = limits.with_max_points(most / 4).with_max_faces(most / 12);
    let (mut buffer, mut mesh) = (DecoderBuffer::new(bytes).with_limits(limits), Mesh::new());
    MeshDecoder::new().decode(&mut buffer, &mut mesh).map_err(|it| damaged(&it))?;
    let (mut attributes, count): (BTreeMap<usize, Array>, usize) =
        (BTreeMap::new(), mesh.num_points());
    let mut total: u64 = 0;
    for attribute in (0..mesh.num_attributes()).map(|it| mesh.attribute(it)) {
        let component_type = match attribute.data_type() {
            DataType::Int8 => 5120,
            DataType::Uint8 => 5121,
            DataType::Int16 => 5122,
            DataType::Uint16 => 5123,
            DataType::Int32 | DataType::Uint32 => 5125,
            DataType::Float32 => 5126,
            _ => continue,
        };
        let width = usize::from(attribute.num_components());
        let (size, stride) =
            (width * super::data::component(component_type)?.0, attribute.byte_stride() as usize);
        total += (count * size) as u64;
        if total > most {
            return Err(damaged(&"it holds far more than its accessors declare"));
        }
        let mut bytes: Vec<u8> = Vec::with_capacity(count * size);
        for point in 0..count as u32 {
            let start = attribute.mapped_index(PointIndex(point)).0 as usize * stride;
            let value = attribute.buffer().data().get(start..start + size);
            bytes.extend(value.ok_or_else(|| damaged(&"a point has no value"))?);
        }
        attributes
            .insert(attribute.unique_id() as usize, Array { bytes, component_type, width, count });
    }
    let indices = (mesh.num_faces() > 0).then(|| {
        let bytes = mesh.faces().iter().flatten().flat_map(|it| it.0.to_le_bytes()).collect();
        Array { bytes, component_type: 5125, width: 1, count: 3 * mesh.num_faces() }
    });
    Ok(Stream { attributes, indices })
}
