//! Lists a glTF file's scenes, cameras and variants, and the features that a picture may leave out.

use std::collections::BTreeSet;

use foldhash::HashSet;
use serde_json::Value;

use super::json::{index, list, number, numbers};
use super::material::only_glows;
use super::schema::Document;
use super::textures::source_of;
use super::{File, rig};
use crate::error::bail;
use crate::load::text::shortened;
use crate::scene::edition::Contents;
use crate::scene::hierarchy::{Node, NodeKind};
use crate::{Error, Result, Scene};

/// The extensions that are supported, at least with `--materials physical`.
const DRAWN: [&str; 24] = [
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_animation_pointer",
    "KHR_draco_mesh_compression",
    "KHR_gaussian_splatting",
    "KHR_lights_punctual",
    "KHR_materials_anisotropy",
    "KHR_materials_clearcoat",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_iridescence",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_sheen",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_unlit",
    "KHR_materials_variants",
    "KHR_materials_volume",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
    "KHR_texture_basisu",
    "KHR_texture_transform",
];

/// Parts of the names of extensions without which the geometry still has its shape. CESIUM_RTC only
/// moves the whole of it.
const DISPENSABLE: [&str; 12] = [
    "_material",
    "_light",
    "_technique",
    "_texture_",
    "_metadata",
    "_features",
    "_xmp",
    "_audio",
    "_physics",
    "_outline",
    "MSFT_lod",
    "CESIUM_RTC",
];

/// Fails if an unsupported extension is required, unless the geometry is still worth showing.
pub(super) fn check_required(required: &[String]) -> Result<()> {
    let is_needed =
        |it: &&str| !DRAWN.contains(it) && !DISPENSABLE.iter().any(|kind| it.contains(kind));
    let needed: Vec<&str> = required.iter().map(String::as_str).filter(is_needed).collect();
    if !needed.is_empty() {
        bail!(
            "the file requires {}, which samepix does not support; export it without",
            needed.join(" and ")
        );
    }
    Ok(())
}

/// A warning that lists the file's extensions that samepix never draws, if there are any.
pub(super) fn undrawn(File { preamble, data, .. }: &File) -> Option<Error> {
    // Unless a file requires one of these, it holds the same data in a plain form too.
    let has_plain_images = data.document.textures.iter().all(|it| source_of(it).is_some());
    let is_harmless = |name: &str| {
        name.starts_with("KHR_xmp")
            || name.ends_with("_compression")
            || (has_plain_images && name.contains("_texture_"))
    };
    let declared = list(&preamble.extensions_used).iter().filter_map(Value::as_str);
    let met = list(&preamble.materials).iter().filter_map(|it| it["extensions"].as_object());
    let others = met.flat_map(|it| it.keys()).chain(&preamble.extensions_required);
    let names = declared.chain(others.map(String::as_str));
    let names: BTreeSet<&str> =
        names.filter(|it| !DRAWN.contains(it) && !is_harmless(it)).collect();
    let names: Vec<&str> = names.into_iter().take(20).map(shortened).collect();
    (!names.is_empty()).then(|| Error::new(format!("samepix does not draw {}", names.join(", "))))
}

/// `scene` is the file as `--materials phong` draws it.
pub(super) fn contents(file: &File, scene: &Scene) -> Contents {
    let (document, preamble) = (&file.data.document, &file.preamble);
    let name = |value: &Value| shortened(value.as_str().unwrap_or_default()).to_owned();
    let mut cameras: Vec<String> =
        list(&preamble.cameras).iter().map(|it| name(&it["name"])).collect();
    for node in &document.nodes {
        let unnamed =
            index(&node.camera).and_then(|it| cameras.get_mut(it)).filter(|it| it.is_empty());
        if let (Some(slot), Some(name)) = (unnamed, &node.name) {
            *slot = shortened(name).into();
        }
    }
    let variants = list(&preamble.extensions["KHR_materials_variants"]["variants"]);
    let mut physical_only = physical_only(file);
    physical_only.extend(scene.has_inward_shell().then_some("culling of a single-sided shell"));
    let primitives = document.meshes.iter().flat_map(|it| &it.primitives);
    let positions: BTreeSet<&usize> =
        primitives.filter_map(|it| it.attributes.get("POSITION")).collect();
    let counts =
        positions.into_iter().filter_map(|it| document.accessors.get(*it)).map(|it| it.count);
    Contents {
        vertices: Some(counts.fold(0, usize::saturating_add)),
        scenes: document.scenes.iter().map(|it| name(&it.name)).collect(),
        cameras,
        variants: variants.iter().map(|it| name(&it["name"])).collect(),
        physical_only,
        has_linear_colors: file.has_linear_colors,
        ..Contents::default()
    }
}

/// `parts_of` says how many parts a node holds.
pub(super) fn hierarchy(document: &Document, parts_of: impl Fn(usize) -> usize) -> Vec<Node> {
    let joints: HashSet<usize> = document.skins.iter().flat_map(|it| &it.joints).copied().collect();
    let children: HashSet<usize> =
        document.nodes.iter().flat_map(|it| &it.children).copied().collect();
    let roots = (0..document.nodes.len()).rev().filter(|it| !children.contains(it));
    let mut pending: Vec<(usize, usize)> = roots.map(|it| (it, 0)).collect();
    let (mut nodes, mut seen) = (Vec::<Node>::new(), HashSet::<usize>::default());
    while let Some((index, depth)) = pending.pop() {
        let node = &document.nodes[index];
        let kind = if joints.contains(&index) { NodeKind::Joint } else { NodeKind::Plain };
        nodes.push(Node {
            name: shortened(node.name.as_deref().unwrap_or_default()).into(),
            kind,
            depth,
            parts: parts_of(index),
        });
        if let Some(mesh) = node.mesh.filter(|it| seen.insert(*it)).map(|it| &document.meshes[it]) {
            nodes.extend(mesh.target_names().map(|it| Node {
                name: shortened(it).into(),
                kind: NodeKind::Morph,
                depth: depth + 1,
                parts: 0,
            }));
        }
        pending.extend(node.children.iter().rev().map(|it| (*it, depth + 1)));
    }
    nodes
}

fn physical_only(File { preamble, data, .. }: &File) -> Vec<&'static str> {
    let document = &data.document;
    let lit = || {
        let both = list(&preamble.materials).iter().zip(&document.materials);
        both.filter(|(_, it)| it.extensions.unlit.is_none())
    };
    let has_map = |pointer: &str| lit().any(|(it, _)| it.pointer(pointer).is_some());
    let has = |name: &str, has_effect: &dyn Fn(&Value) -> bool| {
        let found = lit().map(|(it, _)| &it["extensions"][format!("KHR_materials_{name}")]);
        found.filter(|it| it.is_object()).any(has_effect)
    };
    let has_some = |name: &str, key: &str| has(name, &|it| number(&it[key], 0.0) > 0.0);
    let targets = document.meshes.iter().flat_map(|it| &it.primitives).flat_map(|it| &it.targets);
    let mut morphed = targets.flat_map(|it| it.keys());
    let mut channels = document.animations.iter().flat_map(|it| &it.channels);
    let features = [
        ("normal maps", has_map("/normalTexture")),
        ("metal-roughness maps", has_map("/pbrMetallicRoughness/metallicRoughnessTexture")),
        ("occlusion maps", has_map("/occlusionTexture")),
        ("emissive maps", lit().any(|(_, it)| it.emissive_texture.is_some() && !only_glows(it))),
        ("specular-glossiness", has("pbrSpecularGlossiness", &|_| true)),
        ("specular settings", has("specular", &|_| true)),
        ("index of refraction", has("ior", &|it| number(&it["ior"], 1.5) != 1.5)),
        ("clearcoat", has_some("clearcoat", "clearcoatFactor")),
        ("sheen", has("sheen", &|it| numbers(&it["sheenColorFactor"], [0.0; 3]) != [0.0; 3])),
        ("anisotropy", has_some("anisotropy", "anisotropyStrength")),
        ("iridescence", has_some("iridescence", "iridescenceFactor")),
        ("transmission", has_some("transmission", "transmissionFactor")),
        ("volume", has_some("volume", "thicknessFactor")),
        ("lights", document.nodes.iter().any(|it| !it.extensions.light.is_null())),
        (
            "morphing colours or coordinates",
            morphed.any(|it| it.starts_with("TEXCOORD") || it == "COLOR_0"),
        ),
        ("KHR_node_visibility", document.nodes.iter().any(rig::is_hidden)),
        ("KHR_animation_pointer", channels.any(|it| it.pointer().is_some())),
    ];
    features.into_iter().filter(|it| it.1).map(|it| it.0).collect()
}
