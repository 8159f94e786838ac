//! Compressed glTF, which must look as its plain twin does.

use draco_core::{DataType, EncoderBuffer, EncoderOptions, GeometryAttributeType, MeshEncoder};
use meshoptimizer_rs::{Workspace, codec};
use serde_json::{Value, json};

use crate::gltf::{CORNERS, Gltf};
use crate::support::*;

const INDICES: [u32; 6] = [0, 1, 2, 0, 2, 3];
const COLORS: [u8; 16] = [0, 200, 0, 255, 0, 255, 0, 255, 9, 200, 0, 255, 0, 100, 9, 255];

/// Its views are those of its positions, its colours and its indices.
fn plain() -> Gltf {
    let mut gltf = Gltf::fan(&CORNERS);
    gltf.primitive()["attributes"]["COLOR_0"] = gltf.accessor("VEC4", 5121, 4, &COLORS);
    gltf.json["accessors"][1]["normalized"] = json!(true);
    gltf.primitive()["indices"] = gltf.accessor("SCALAR", 5125, 6, bytemuck::cast_slice(&INDICES));
    gltf.primitive()["mode"] = json!(4);
    gltf
}

#[track_caller]
fn looks_plain(mut gltf: Gltf, extension: &str) {
    for list in ["extensionsUsed", "extensionsRequired"] {
        gltf.json[list] = json!([extension]);
        assert_same(&front(&plain().load()), &front(&GREEN.opens("a.glb", gltf.glb())), extension);
    }
}

fn draco_stream() -> Vec<u8> {
    let mut mesh = draco_core::Mesh::new();
    let attributes = [
        (GeometryAttributeType::Color, 4, DataType::Uint8, &COLORS[..]),
        (GeometryAttributeType::Position, 3, DataType::Float32, bytemuck::cast_slice(&CORNERS)),
    ];
    for (meaning, width, kind, bytes) in attributes {
        let mut attribute = draco_core::PointAttribute::new();
        attribute.init(meaning, width, kind, false, 4);
        attribute.buffer_mut().write(0, bytes);
        mesh.add_attribute(attribute);
    }
    mesh.set_num_faces(2);
    mesh.set_faces_from_flat_indices(&INDICES);
    let (mut encoder, mut buffer) = (MeshEncoder::new(), EncoderBuffer::new());
    encoder.set_mesh(mesh);
    encoder.encode(&EncoderOptions::new(), &mut buffer).unwrap();
    buffer.data().to_vec()
}

pub fn with_draco(stream: Option<&[u8]>, has_fallback: bool) -> Gltf {
    let mut gltf = plain();
    let view = gltf.view(stream.unwrap_or(&draco_stream()));
    let described = json!({ "bufferView": view, "attributes": { "COLOR_0": 0, "POSITION": 1 } });
    gltf.primitive()["extensions"] = json!({ "KHR_draco_mesh_compression": described });
    for accessor in
        gltf.json["accessors"].as_array_mut().unwrap().iter_mut().filter(|_| !has_fallback)
    {
        accessor["bufferView"] = Value::Null;
    }
    gltf
}

#[test]
fn draco_is_decoded_unless_there_is_a_plain_copy() {
    looks_plain(with_draco(None, false), "KHR_draco_mesh_compression");
    looks_plain(with_draco(Some(b"filler"), true), "KHR_draco_mesh_compression");
    let stream = draco_stream();
    let cut = with_draco(Some(&stream[..stream.len() - 9]), false);
    assert_refused(cut.glb(), "a.glb", "buffer view 3: its Draco data is damaged");
}

pub fn with_meshopt(extension: &str, version: u8) -> Gltf {
    let (mut gltf, workspace) = (plain(), &mut Workspace::default());
    let encoding = codec::VertexEncoding::new(version, 2).unwrap();
    let exponents =
        codec::encode_filter_exp(4, 12, 16, &CORNERS, codec::ExpMode::Separate, workspace);
    let streams = [
        (
            codec::encode_vertex_buffer(&exponents.unwrap(), 4, 12, encoding, workspace),
            "ATTRIBUTES",
            "EXPONENTIAL",
            [4, 12],
        ),
        (
            codec::encode_vertex_buffer(&COLORS, 4, 4, encoding, workspace),
            "ATTRIBUTES",
            "NONE",
            [4, 4],
        ),
        (
            codec::encode_index_buffer(&INDICES, codec::IndexEncoding::DEFAULT, workspace),
            "TRIANGLES",
            "NONE",
            [6, 4],
        ),
    ];
    for (number, (stream, mode, filter, [count, stride])) in streams.into_iter().enumerate() {
        let view = gltf.view(&stream.unwrap());
        let mut packed = gltf.json["bufferViews"][view].clone();
        (packed["mode"], packed["filter"]) = (json!(mode), json!(filter));
        (packed["count"], packed["byteStride"]) = (json!(count), json!(stride));
        gltf.json["bufferViews"][number] = json!({ "buffer": 1, "byteLength": count * stride, "extensions": { extension: packed } });
    }
    gltf
}

#[test]
fn meshopt_is_decoded_in_both_its_versions() {
    for (extension, version) in [("EXT_meshopt_compression", 0), ("KHR_meshopt_compression", 1)] {
        let mut gltf = with_meshopt(extension, version);
        looks_plain(gltf.clone(), extension);
        gltf.json["bufferViews"][1]["extensions"][extension]["byteLength"] = json!(9);
        assert_refused(gltf.glb(), "a.glb", "buffer view 1: its meshopt data is damaged");
    }
}

/// One UASTC block of 4x4 texels, in the mode that holds a single colour.
pub fn ktx2(color: [u8; 4]) -> Vec<u8> {
    let header: [u32; 17] = [0, 1, 4, 4, 0, 0, 1, 1, 0, 104, 44, 0, 0, 0, 0, 0, 0];
    let level: [u32; 6] = [160, 0, 16, 0, 16, 0];
    let format: [u32; 14] =
        [44, 0, 40 << 16 | 2, 0x02_01_00 | 166, 0x0303, 16, 0, 127 << 16, 0, 0, u32::MAX, 0, 0, 0];
    let words = [&header[..], &level, &format].concat();
    let block = 0x17 | u128::from(u32::from_le_bytes(color)) << 5;
    [b"\xabKTX 20\xbb\r\n\x1a\n", bytemuck::cast_slice(&words), &block.to_le_bytes()[..]].concat()
}

fn textured(texture: Value, images: &[&[u8]]) -> Gltf {
    let mut gltf = Gltf::painted([1.0; 4]);
    gltf.primitive()["attributes"]["TEXCOORD_0"] = gltf.floats("VEC2", &[0.5; 8]);
    gltf.json["images"] = images.iter().map(|it| json!({ "bufferView": gltf.view(it) })).collect();
    gltf.json["materials"][0]["pbrMetallicRoughness"]["baseColorTexture"] = json!({ "index": 0 });
    gltf.json["textures"] = json!([texture]);
    gltf
}

#[test]
fn a_texture_may_be_webp_or_ktx2_and_a_plain_copy_wins() {
    let (color, mut webp) = ([40, 190, 60, 255], Vec::new());
    let encoder = image::codecs::webp::WebPEncoder::new_lossless(&mut webp);
    encoder.encode(&color.repeat(16), 4, 4, image::ExtendedColorType::Rgba8).unwrap();
    let expected = front(&textured(json!({ "source": 0 }), &[&png(color)]).load());
    for (extension, image) in [("EXT_texture_webp", webp), ("KHR_texture_basisu", ktx2(color))] {
        let mut texture = json!({ "extensions": { extension: { "source": 0 } } });
        let mut gltf = textured(texture.clone(), &[&image]);
        gltf.json["extensionsRequired"] = json!([extension]);
        assert_same(&expected, &front(&GREEN.opens("a.glb", gltf.glb())), extension);
        let cut = textured(texture.clone(), &[&image[..image.len() - 12]]);
        PANEL.warning("image 0: the image is damaged").opens("a.glb", cut.glb());
        texture["source"] = json!(1);
        RED.opens("a.glb", textured(texture, &[&image, &png([255, 0, 0, 255])]).glb());
    }
    let mut gltf =
        textured(json!({ "extensions": { "EXT_texture_avif": { "source": 0 } } }), &[b"a"]);
    gltf.json["extensionsRequired"] = json!(["EXT_texture_avif"]);
    PANEL.warning("does not draw EXT_texture_avif").opens("a.glb", gltf.glb());
}
