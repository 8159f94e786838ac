//! Writes splats in each format.

use base64::prelude::{BASE64_STANDARD, Engine};
use samepix::glam::{DVec3, DVec4};
use serde_json::json;

use super::reference::{CONSTANT, Splat};

fn floats(numbers: impl IntoIterator<Item = f64>) -> Vec<u8> {
    numbers.into_iter().flat_map(|it| (it as f32).to_le_bytes()).collect()
}

fn properties(kind: &str, names: impl IntoIterator<Item: std::fmt::Display>) -> String {
    names.into_iter().map(|it| format!("property {kind} {it}\n")).collect()
}

/// All of red's coefficients beyond the first, then green's, then blue's.
fn higher(splat: &Splat) -> impl Iterator<Item = f64> {
    (0..3).flat_map(|channel| splat.harmonics[1..].iter().map(move |it| it[channel]))
}

fn higher_names(splats: &[Splat]) -> impl Iterator<Item = String> {
    (0..higher(&splats[0]).count()).map(|it| format!("f_rest_{it}"))
}

fn real_first(splat: &Splat) -> [f64; 4] {
    let [x, y, z, w] = splat.rotation.to_array();
    [w, x, y, z]
}

fn mean(splat: &Splat) -> DVec3 {
    0.5 + CONSTANT * splat.harmonics[0]
}

/// The place of a quaternion's largest component, and the others from -1 to 1, with that one positive.
fn smallest_three(components: [f64; 4]) -> (u32, Vec<f64>) {
    let largest = DVec4::from(components).abs().max_position();
    let others = (0..4)
        .filter(|it| *it != largest)
        .map(|it| components[it] * components[largest].signum() * 2.0_f64.sqrt());
    (largest as u32, others.collect())
}

pub fn ply(splats: &[Splat]) -> Vec<u8> {
    let names =
        "x y z f_dc_0 f_dc_1 f_dc_2 opacity scale_0 scale_1 scale_2 rot_0 rot_1 rot_2 rot_3"
            .split(' ');
    let names = properties("float", names) + &properties("float", higher_names(splats));
    let head = format!(
        "ply\nformat binary_little_endian 1.0\nelement vertex {}\n{names}end_header\n",
        splats.len()
    );
    let rows = splats.iter().flat_map(|it| {
        let first = [it.centre, it.harmonics[0]].into_iter().flat_map(|it| it.to_array());
        let logit = (it.opacity / (1.0 - it.opacity)).ln();
        floats(
            first
                .chain([logit])
                .chain(it.scale.to_array().map(f64::ln))
                .chain(real_first(it))
                .chain(higher(it)),
        )
    });
    head.bytes().chain(rows).collect()
}

pub fn compressed_ply(splats: &[Splat]) -> Vec<u8> {
    let bits = |shares: &[f64], widths: &[u32]| {
        shares.iter().zip(widths).fold(0, |word, (share, width)| {
            word << width | (share * f64::from((1 << width) - 1)).round() as u32
        })
    };
    let (mut chunks, mut vertices) = (Vec::new(), Vec::new());
    let values: [fn(&Splat) -> DVec3; 3] = [|it| it.centre, |it| it.scale.map(f64::ln), mean];
    for chunk in splats.chunks(256) {
        let ranges = values.map(|value| {
            [DVec3::min, DVec3::max].map(|end| chunk.iter().map(value).reduce(end).unwrap())
        });
        chunks.extend(floats(ranges.as_flattened().iter().flat_map(DVec3::to_array)));
        for splat in chunk {
            let [centre, scale, color] = [0, 1, 2]
                .map(|it| (values[it](splat) - ranges[it][0]) / (ranges[it][1] - ranges[it][0]));
            let (largest, others) = smallest_three(real_first(splat));
            let rotation = largest << 30
                | bits(&Vec::from_iter(others.iter().map(|it| 0.5 + it / 2.0)), &[10; 3]);
            let [centre, scale] = [centre, scale].map(|it| bits(&it.to_array(), &[11, 10, 11]));
            let color = bits(&color.extend(splat.opacity).to_array(), &[8; 4]);
            vertices.extend([centre, rotation, scale, color].map(u32::to_le_bytes).concat());
        }
    }
    let ends = ["x y z", "scale_x scale_y scale_z", "r g b"].into_iter().flat_map(|names| {
        ["min", "max"]
            .into_iter()
            .flat_map(move |end| names.split(' ').map(move |it| format!("{end}_{it}")))
    });
    let (count, packed) =
        (splats.len(), ["position", "rotation", "scale", "color"].map(|it| format!("packed_{it}")));
    let head = format!(
        "ply\nformat binary_little_endian 1.0\nelement chunk {}\n{}element vertex {count}\n{}element sh {count}\n{}end_header\n",
        count.div_ceil(256),
        properties("float", ends),
        properties("uint", packed),
        properties("uchar", higher_names(splats)),
    );
    let harmonics = splats.iter().flat_map(higher).map(|it| (it * 32.0 + 128.0) as u8).collect();
    [head.into_bytes(), chunks, vertices, harmonics].concat()
}

pub fn plain(splats: &[Splat]) -> Vec<u8> {
    let record = |it: &Splat| {
        let bytes = (mean(it).extend(it.opacity) * 255.0)
            .to_array()
            .into_iter()
            .chain(real_first(it).map(|it| it * 128.0 + 128.0));
        [
            floats(it.centre.to_array()),
            floats(it.scale.to_array()),
            bytes.map(|it| it.round() as u8).collect(),
        ]
        .concat()
    };
    splats.iter().flat_map(record).collect()
}

/// A Zstandard frame of blocks that are stored as they are.
fn zstd(bytes: &[u8]) -> Vec<u8> {
    let blocks =
        bytes.chunks(1000).flat_map(|it| [&(it.len() << 3).to_le_bytes()[..3], it].concat());
    b"\x28\xb5\x2f\xfd\0\x58".iter().copied().chain(blocks).chain([1, 0, 0]).collect()
}

/// Versions 1 to 3 have yet to be packed with gzip.
pub fn spz(splats: &[Splat], version: u8, flags: u8, extensions: &[u8]) -> Vec<u8> {
    let stream =
        |bytes: &dyn Fn(&Splat) -> Vec<u8>| splats.iter().flat_map(bytes).collect::<Vec<u8>>();
    let rounded = |it: DVec3| it.to_array().map(|it| it.round() as u8).to_vec();
    let coordinate = |it: f64| match (version, (it as f32).to_bits()) {
        (1, _) if it.abs() < 1e-4 => vec![0; 2],
        (1, bits) => {
            let size = (bits << 1 >> 13).div_ceil(2) - (112 << 10);
            ((size + (bits >> 31 << 15)) as u16).to_le_bytes().to_vec()
        }
        _ => ((it * 4096.0).round() as i32).to_le_bytes()[..3].to_vec(),
    };
    let rotation = |it: &Splat| {
        if version < 3 {
            return rounded(it.rotation.xyz() * it.rotation.w.signum() * 127.5 + 127.5);
        }
        let (largest, others) = smallest_three(it.rotation.to_array());
        let add = |word: u32, it: f64| {
            word << 10 | u32::from(it < 0.0) << 9 | (it.abs() * 511.0).round() as u32
        };
        others.into_iter().fold(largest, add).to_le_bytes().to_vec()
    };
    let mut streams = vec![
        stream(&|it| it.centre.to_array().map(coordinate).concat()),
        stream(&|it| vec![(it.opacity * 255.0).round() as u8]),
        stream(&|it| rounded((it.harmonics[0] * 0.15 + 0.5) * 255.0)),
        stream(&|it| rounded((it.scale.map(f64::ln) + 10.0) * 16.0)),
        stream(&rotation),
        stream(&|it| it.harmonics[1..].iter().flat_map(|it| rounded(it * 128.0 + 128.0)).collect()),
    ];
    streams.retain(|it| !it.is_empty());
    let (degree, listed) = (
        splats[0].harmonics.len().isqrt() as u8 - 1,
        if version == 4 { streams.len() as u8 } else { 0 },
    );
    let head = [
        *b"NGSP",
        [version, 0, 0, 0],
        (splats.len() as u32).to_le_bytes(),
        [degree, 12, flags, listed],
    ]
    .concat();
    if version < 4 {
        return [head, streams.concat(), extensions.into()].concat();
    }
    let packed: Vec<Vec<u8>> = streams.iter().map(|it| zstd(it)).collect();
    let table = packed
        .iter()
        .zip(&streams)
        .flat_map(|it| [it.0, it.1])
        .flat_map(|it| (it.len() as u64).to_le_bytes());
    let start = (32 + extensions.len() as u128).to_le_bytes();
    [head, start.into(), extensions.into(), table.collect(), packed.concat()].concat()
}

pub fn gltf(splats: &[Splat], color_space: &str) -> String {
    let named = |name: &str| format!("KHR_gaussian_splatting:{name}");
    let column = |value: &dyn Fn(&Splat) -> Vec<f64>| floats(splats.iter().flat_map(value));
    let mut columns = vec![
        ("POSITION".into(), "VEC3", column(&|it| it.centre.to_array().into())),
        (named("SCALE"), "VEC3", column(&|it| it.scale.to_array().into())),
        (named("ROTATION"), "VEC4", column(&|it| it.rotation.to_array().into())),
        (named("OPACITY"), "SCALAR", column(&|it| vec![it.opacity])),
    ];
    columns.extend((0..splats[0].harmonics.len()).map(|index| {
        let name = format!("SH_DEGREE_{}_COEF_{}", index.isqrt(), index - index.isqrt().pow(2));
        (named(&name), "VEC3", column(&|it| it.harmonics[index].to_array().into()))
    }));
    let each = |make: &dyn Fn(usize, &str, &[u8]) -> serde_json::Value| {
        Vec::from_iter(columns.iter().enumerate().map(|(index, it)| make(index, it.1, &it.2)))
    };
    let attributes = serde_json::Map::from_iter(
        columns.iter().zip(0..).map(|(it, index)| (it.0.clone(), json!(index))),
    );
    let extensions =
        json!({ "KHR_gaussian_splatting": { "kernel": "ellipse", "colorSpace": color_space } });
    json!({
        "asset": { "version": "2.0" },
        "extensionsRequired": ["KHR_gaussian_splatting"],
        "buffers": each(&|_, _, bytes| json!({ "byteLength": bytes.len(), "uri": format!("data:;base64,{}", BASE64_STANDARD.encode(bytes)) })),
        "bufferViews": each(&|index, _, bytes| json!({ "buffer": index, "byteLength": bytes.len() })),
        "accessors": each(&|index, kind, _| json!({ "bufferView": index, "componentType": 5126, "count": splats.len(), "type": kind })),
        "meshes": [{ "primitives": [{ "mode": 0, "attributes": attributes, "extensions": extensions }] }],
    })
    .to_string()
}
