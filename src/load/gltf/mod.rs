//! glTF 2.0, as JSON or packed in a GLB file.

mod budget;
mod data;
mod material;
mod mesh;
mod rig;
mod schema;

use rayon::prelude::*;
use serde::de::DeserializeOwned;

use super::{Source, text};
use crate::error::bail;
use crate::scene::animation::{Deformable, Node, Rig, Shape};
use crate::{Error, Result, Scene};
use data::Data;
use schema::{Document, Preamble};

/// The extensions that a file may require. Any others that it merely uses are passed over.
const EXTENSIONS: [&str; 7] = [
    "KHR_mesh_quantization",
    "KHR_texture_transform",
    "KHR_materials_unlit",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_emissive_strength",
    "KHR_materials_transmission",
    "EXT_mesh_gpu_instancing",
];

pub(super) fn read_binary(source: &mut Source, bytes: &[u8]) -> Result<Scene> {
    let truncated = |part: &str| {
        Error::new(format!("the file is truncated inside its {part}")).at_offset(bytes.len())
    };
    let word = |at: usize| {
        bytes.get(at..).and_then(|it| it.first_chunk()).map(|it| u32::from_le_bytes(*it) as usize)
    };
    let (Some(version), Some(length)) = (word(4), word(8)) else { return Err(truncated("header")) };
    if version != 2 {
        bail!("this is glTF {version}, and samepix reads glTF 2");
    }
    let (mut json, mut binary, mut at) = (None, None, 12);
    while at < length {
        let chunk = word(at)
            .and_then(|length| bytes.get(at + 8..)?.get(..length))
            .ok_or_else(|| truncated("chunks"))?;
        match &bytes[at + 4..at + 8] {
            b"JSON" => json = json.or(Some(chunk)),
            b"BIN\0" => binary = binary.or(Some(chunk)),
            _ => {}
        }
        at += 8 + chunk.len();
    }
    let Some(json) = json else { bail!("the file has no JSON chunk") };
    read(source, &text::decode(json.to_vec())?, binary)
}

fn parse<T: DeserializeOwned>(json: &str) -> Result<T> {
    serde_json::from_str(json).map_err(|cause| {
        let text = cause.to_string();
        let what = text.rsplit_once(" at line ").map_or(&*text, |(what, _)| what);
        let what = if cause.is_eof() {
            "the file is truncated".into()
        } else {
            format!("{what}, at column {}", cause.column())
        };
        Error::new(what).at_line(cause.line())
    })
}

pub(super) fn read(source: &mut Source, json: &str, chunk: Option<&[u8]>) -> Result<Scene> {
    // First by itself, since a file of another version would fail in some puzzling detail.
    let Preamble { asset, extensions_required } = parse(json)?;
    let Some(asset) = asset else { bail!("this is JSON, but not glTF: it has no `asset`") };
    let version = asset.version.to_string().replace('"', "");
    if version.split('.').next() != Some("2") {
        bail!("this is glTF {version}, and samepix reads glTF 2");
    }
    if let Some(least) = asset.min_version.filter(|it| it != "2.0") {
        bail!("the file needs glTF {least}, and samepix reads 2.0");
    }
    let unsupported: Vec<String> =
        extensions_required.into_iter().filter(|it| !EXTENSIONS.contains(&it.as_str())).collect();
    if !unsupported.is_empty() {
        bail!(
            "the file requires {}, which samepix does not support; export it without",
            unsupported.join(" and ")
        );
    }

    let document: Document = parse(json)?;
    let data = Data::new(&document, source.folder(), chunk);
    budget::check(&document, data.buffer_bytes)?;
    let looks = material::looks(source, &data)?;
    source.progress.set(1, 2);
    let (mut nodes, mut order) = rig::nodes(&data)?;
    if nodes.is_empty() {
        // A library of meshes, with nothing to place them.
        nodes.extend(
            (0..document.meshes.len()).map(|mesh| Node { shape: Some(mesh), ..Node::default() }),
        );
        order.extend(0..nodes.len());
    }
    let mut is_used = vec![false; document.meshes.len()];
    nodes.iter().filter_map(|node| node.shape).for_each(|mesh| is_used[mesh] = true);
    let shapes = numbered("mesh", &document.meshes, |index, mesh| {
        let used = if is_used[index] { &mesh.primitives[..] } else { &[] };
        let parts: Vec<Option<Deformable>> =
            numbered("primitive", used, |_, it| mesh::primitive(&data, &looks, it))?;
        Shape::new(parts.into_iter().flatten().collect())
    })?;
    let skins = numbered("skin", &document.skins, |_, skin| rig::skin(&data, skin))?;
    let clips = numbered("animation", &document.animations, |_, animation| {
        rig::clip(&data, &nodes, animation)
    })?;
    let scene = Rig { nodes, order, shapes, skins, clips }.into_scene()?;
    if scene.objects.is_empty() {
        source.warn(Error::new("the scene is empty"));
    }
    Ok(scene)
}

/// Converts each entry of a list, and names the first that fails.
fn numbered<A: Sync, B: Send>(
    name: &str,
    list: &[A],
    convert: impl Fn(usize, &A) -> Result<B> + Sync,
) -> Result<Vec<B>> {
    let converted: Vec<Result<B>> = list
        .par_iter()
        .enumerate()
        .map(|(index, it)| {
            convert(index, it).map_err(|error| error.within(format!("{name} {index}")))
        })
        .collect();
    converted.into_iter().collect()
}
