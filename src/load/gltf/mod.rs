//! glTF 2.0, as JSON or packed in a GLB file.

pub(super) mod budget;
mod contents;
pub(super) mod data;
mod draco;
pub(super) mod json;
mod material;
mod mesh;
mod meshopt;
mod physical;
mod properties;
mod rig;
mod rows;
pub(super) mod schema;
mod splats;
pub(super) mod textures;

use std::sync::Arc;

use rayon::prelude::*;
use serde_json::Value;

use super::flaws::Flaws;
use super::{Source, text};
use crate::error::bail;
use crate::scene::Unit;
use crate::scene::animation::{Clip, Deformable, Node, Rig, Shape};
use crate::scene::edition::Edition;
use crate::{Error, Result, Scene};
use data::{Bytes, Data};
use json::parse;
use mesh::MeshMaterials;
use properties::FileProperties;
use schema::Preamble;
use textures::Images;

/// All that any edition of a file is made from.
pub(super) struct File {
    pub preamble: Preamble,
    pub data: Data,
    pub images: Images,
    /// Whether it was made from another format, which glTF's default material would not suit.
    pub is_draft: bool,
    /// Whether that format has its colours as linear light, as glTF does.
    pub has_linear_colors: bool,
}

pub(super) fn read_binary(source: &mut Source, bytes: Vec<u8>) -> Result<Scene> {
    let (json, chunk) = chunks(bytes)?;
    read(source, &json, chunk.as_ref())
}

/// A GLB file's JSON, and its own buffer.
pub(super) fn chunks(bytes: Vec<u8>) -> Result<(String, Option<Bytes>)> {
    let bytes = Bytes::from(bytes);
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
            b"BIN\0" => binary = binary.or(Some(bytes.part(at + 8, chunk.len()))),
            _ => {}
        }
        at += 8 + chunk.len();
    }
    let Some(json) = json else { bail!("the file has no JSON chunk") };
    Ok((text::decode(json.to_vec())?, binary))
}

pub(super) fn read_text(source: &mut Source, json: &str) -> Result<Scene> {
    read(source, json, None)
}

fn read(source: &mut Source, json: &str, chunk: Option<&Bytes>) -> Result<Scene> {
    // The preamble is parsed first, since a file of another version would fail with a puzzling
    // error.
    let preamble: Preamble = parse(json)?;
    let Some(asset) = &preamble.asset else {
        bail!("this is JSON, but not glTF: it has no `asset`")
    };
    let version = asset.version.to_string().replace('"', "");
    if version.split('.').next() != Some("2") {
        bail!("this is glTF {version}, and samepix reads glTF 2");
    }
    if let Some(least) = asset.min_version.as_ref().filter(|it| *it != "2.0") {
        bail!("the file needs glTF {least}, and samepix reads 2.0");
    }
    contents::check_required(&preamble.extensions_required)?;

    let mut data = Data::new(parse(json)?, source.folder(), chunk);
    let allowance = source.allowance(data.buffer_bytes);
    meshopt::unpack(&mut data, &allowance)?;
    draco::unpack(&mut data, &allowance)?;
    rig::untangle(&mut data.document).into_iter().for_each(|it| source.warn(it));
    budget::check(&data.document, data.buffer_bytes)?;
    let images = Images::new(&data, source.folder());
    let file = File { preamble, images, data, is_draft: false, has_linear_colors: true };
    Ok(Scene { unit: Some(Unit::Metre), ..open(source, Arc::new(file))? })
}

/// The scene that `classic` draws, which can make the file's other editions.
pub(super) fn open(source: &mut Source, file: Arc<File>) -> Result<Scene> {
    contents::undrawn(&file).into_iter().for_each(|it| source.warn(it));
    let scene = build(source, &file, Edition::default())?;
    let contents = contents::contents(&file, &scene);
    Ok(source.with_editions(scene, contents, move |source, edition| build(source, &file, edition)))
}

pub(super) fn build(source: &mut Source, file: &Arc<File>, edition: Edition) -> Result<Scene> {
    let (data, document) = (&file.data, &file.data.document);
    let (looks, default) = match edition.is_physical {
        true => {
            let default = (!file.is_draft).then(|| physical::look(file, &Value::Null, &mut drop));
            (physical::looks(source, file)?, default)
        }
        false => (material::looks(source, file)?, None),
    };
    let mesh_materials = MeshMaterials { looks, default, edition };
    source.progress.set(1, 2)?;
    let (mut nodes, mut order) = rig::nodes(data, edition)?;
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
        let parts =
            numbered("primitive", used, |_, it| mesh::primitive(data, &mesh_materials, it))?;
        let (parts, flaws): (Vec<Deformable>, Vec<Flaws>) = parts.into_iter().flatten().unzip();
        Ok((Shape::new(parts, rig::knobs(mesh, index))?, flaws))
    })?;
    let (shapes, found): (Vec<Shape>, Vec<Vec<Flaws>>) = shapes.into_iter().unzip();
    let mut flaws = Flaws::default();
    found.into_iter().flatten().for_each(|it| flaws += it);
    flaws.report(source)?;
    let skins = numbered("skin", &document.skins, |_, skin| rig::skin(data, skin))?;
    let read = numbered("animation", &document.animations, |_, animation| {
        Ok(rig::clip(data, &nodes, animation, edition.is_physical))
    })?;
    let mut clips: Vec<Clip> = Vec::new();
    for (number, (clip, faults)) in read.into_iter().enumerate() {
        faults.into_iter().for_each(|it| source.warn(it.within(format!("animation {number}"))));
        clips.push(clip);
    }
    let materials = mesh_materials.looks.into_iter().map(|it| it.material).collect();
    let properties = Box::new(FileProperties { file: file.clone(), materials });
    let drops_collapsed = edition.is_physical;
    let rig = Rig { nodes, order, shapes, skins, clips, properties, drops_collapsed };
    let hierarchy = contents::hierarchy(document, |node| rig.parts_of(node)).into();
    let scene = Scene { hierarchy, ..rig.into_scene()? };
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
