//! `EXT_meshopt_compression` and `KHR_meshopt_compression`: each view becomes a buffer of its own.

use rayon::prelude::*;
use serde_json::Value;

use super::data::Data;
use super::json::index;
use crate::error::bail;
use crate::load::archive::Allowance;
use crate::{Error, Result};

fn compression(extensions: &Value) -> Option<&Value> {
    extensions.get("KHR_meshopt_compression").or(extensions.get("EXT_meshopt_compression"))
}

/// Decodes the compressed buffer views. A view whose uncompressed fallback is present is left
/// alone.
pub(super) fn unpack(data: &mut Data, allowance: &Allowance) -> Result<()> {
    let mut wanted: Vec<(usize, &Value, [usize; 2])> = Vec::new();
    for (number, view) in data.document.buffer_views.iter().enumerate() {
        if let Some(packed) = compression(&view.extensions).filter(|_| data.view(number).is_err()) {
            let [count, stride] = ["count", "byteStride"].map(|it| index(&packed[it]).unwrap_or(0));
            allowance.spend(count as u64 * stride as u64)?;
            wanted.push((number, packed, [count, stride]));
        }
    }
    let unpacked = wanted.par_iter().map(|&(number, packed, layout)| {
        let bytes = stream(data, packed).and_then(|it| decode(it, packed, layout));
        Ok((number, bytes.map_err(|it| it.within(format!("buffer view {number}")))?))
    });
    for unpacked in unpacked.collect::<Vec<Result<(usize, Vec<u8>)>>>() {
        let (number, bytes) = unpacked?;
        let stride = data.document.buffer_views[number].byte_stride;
        data.document.buffer_views[number] = data.add_buffer(bytes, stride);
    }
    Ok(())
}

fn stream<'a>(data: &'a Data, packed: &Value) -> Result<&'a [u8]> {
    let [Some(buffer), offset, Some(length)] =
        ["buffer", "byteOffset", "byteLength"].map(|it| index(&packed[it]))
    else {
        bail!("its meshopt data lacks a `buffer` or a `byteLength`")
    };
    let span = data.span(buffer, offset.unwrap_or(0), length)?;
    span.ok_or_else(|| {
        Error::new(format!("its meshopt data reaches past the end of buffer {buffer}"))
    })
}

#[cfg(not(feature = "meshopt"))]
fn decode(_: &[u8], _: &Value, _: [usize; 2]) -> Result<Vec<u8>> {
    Err(Error::not_built("meshopt", "meshopt"))
}

#[cfg(feature = "meshopt")]
fn decode(stream: &[u8], packed: &Value, [count, stride]: [usize; 2]) -> Result<Vec<u8>> {
    use meshoptimizer_rs::{Workspace, codec};

    let damaged = |cause| Error::new(format!("its meshopt data is damaged: {cause}"));
    let decode = match packed["mode"].as_str().unwrap_or_default() {
        "ATTRIBUTES" => codec::decode_vertex_buffer,
        "TRIANGLES" => codec::decode_index_buffer,
        "INDICES" => codec::decode_index_sequence,
        _ => bail!("{} is not a mode of meshopt", packed["mode"]),
    };
    let workspace = &mut Workspace::default();
    let mut bytes = decode(count, stride, stream, workspace).map_err(damaged)?;
    let filter = match packed["filter"].as_str().unwrap_or("NONE") {
        "NONE" => return Ok(bytes),
        "OCTAHEDRAL" => codec::decode_filter_oct,
        "QUATERNION" => codec::decode_filter_quat,
        "EXPONENTIAL" => codec::decode_filter_exp,
        "COLOR" => codec::decode_filter_color,
        other => bail!("{other} is not a filter of meshopt"),
    };
    filter(&mut bytes, count, stride, workspace).map_err(damaged).map(|()| bytes)
}
