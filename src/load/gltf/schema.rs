//! The parts of a glTF 2.0 document that samepix reads, by the specification's own names.
//!
//! The `gltf` crate holds transforms as f32, which would blur a model at map coordinates.
//!
//! What the classic look does not need is kept as a `Value`. A fault there must not stop a file
//! from opening, and an animation pointer may reach anywhere into it.
//!
//! The fields that serde skips hold what a draft of another format has, and glTF cannot say.

use std::collections::BTreeMap;
use std::sync::Arc;

use serde::Deserialize;
use serde_json::Value;

use crate::scene::Smoothing;
use crate::{Error, Result};

/// Types of component. Only drafts have doubles.
pub(in crate::load) const UNSIGNED_SHORT: u32 = 5123;
pub(in crate::load) const UNSIGNED_INT: u32 = 5125;
pub(in crate::load) const FLOAT: u32 = 5126;
pub(in crate::load) const DOUBLE: u32 = 5130;

/// Paths of an animation's channels. Only drafts have the first.
pub(in crate::load) const MATRIX: &str = "extensions/samepix/matrix";
pub(in crate::load) const VISIBLE: &str = "extensions/KHR_node_visibility/visible";

/// The entry that an index in the document refers to.
pub(in crate::load) fn entry<'a, T>(list: &'a [T], index: usize, name: &str) -> Result<&'a T> {
    list.get(index).ok_or_else(|| {
        Error::new(format!("{name} index {index} is out of range: the file has {}", list.len()))
    })
}

/// Declares objects whose fields are all optional.
macro_rules! objects {
    ($($name:ident { $($(#[$attribute:meta])* $field:ident: $kind:ty,)* })*) => {$(
        #[derive(Clone, Default, Deserialize)]
        #[serde(default, rename_all = "camelCase")]
        pub(in crate::load) struct $name {
            $($(#[$attribute])* pub $field: $kind,)*
        }
    )*};
}

pub(in crate::load) type Attributes = BTreeMap<String, usize>;

objects! {
    Preamble {
        asset: Option<Asset>,
        extensions_required: Vec<String>,
        extensions_used: Value,
        extensions: Value,
        materials: Value,
        cameras: Value,
    }
    Asset {
        version: Value,
        min_version: Option<String>,
    }
    Document {
        scene: Option<usize>,
        scenes: Vec<SceneEntry>,
        nodes: Vec<Node>,
        meshes: Vec<Mesh>,
        materials: Vec<Material>,
        textures: Vec<Texture>,
        images: Vec<Image>,
        samplers: Vec<Sampler>,
        accessors: Vec<Accessor>,
        buffer_views: Vec<BufferView>,
        buffers: Vec<Buffer>,
        skins: Vec<Skin>,
        animations: Vec<Animation>,
    }
    SceneEntry {
        name: Value,
        nodes: Vec<usize>,
    }
    Node {
        name: Option<String>,
        children: Vec<usize>,
        mesh: Option<usize>,
        skin: Option<usize>,
        camera: Value,
        matrix: Option<[f64; 16]>,
        translation: [f64; 3],
        rotation: Option<[f64; 4]>,
        scale: Option<[f64; 3]>,
        weights: Option<Vec<f64>>,
        extensions: NodeExtensions,
        #[serde(skip)]
        is_hidden: bool,
    }
    NodeExtensions {
        #[serde(rename = "EXT_mesh_gpu_instancing")]
        instancing: Option<Instancing>,
        #[serde(rename = "KHR_lights_punctual")]
        light: Value,
        #[serde(rename = "KHR_node_visibility")]
        visibility: Value,
    }
    Instancing {
        attributes: Attributes,
    }
    Mesh {
        name: Option<String>,
        primitives: Vec<Primitive>,
        weights: Vec<f64>,
        extras: Value,
    }
    Primitive {
        attributes: Attributes,
        indices: Option<usize>,
        material: Option<usize>,
        mode: Option<u32>,
        targets: Vec<Attributes>,
        extensions: Value,
        #[serde(skip)]
        faces: Option<Arc<Faces>>,
    }
    Material {
        name: String,
        pbr_metallic_roughness: Metallic,
        emissive_factor: [f32; 3],
        emissive_texture: Option<TextureInfo>,
        alpha_mode: Option<String>,
        alpha_cutoff: Option<f32>,
        double_sided: bool,
        extensions: MaterialExtensions,
    }
    Metallic {
        base_color_factor: Option<[f32; 4]>,
        base_color_texture: Option<TextureInfo>,
        metallic_factor: Option<f32>,
        roughness_factor: Option<f32>,
        metallic_roughness_texture: Option<TextureInfo>,
    }
    MaterialExtensions {
        #[serde(rename = "KHR_materials_unlit")]
        unlit: Option<serde::de::IgnoredAny>,
        #[serde(rename = "KHR_materials_pbrSpecularGlossiness")]
        glossy: Option<Glossy>,
        #[serde(rename = "KHR_materials_emissive_strength")]
        emissive: Emissive,
        #[serde(rename = "KHR_materials_transmission")]
        transmission: Transmission,
    }
    Glossy {
        diffuse_factor: Option<[f32; 4]>,
        diffuse_texture: Option<TextureInfo>,
        glossiness_factor: Option<f32>,
    }
    Emissive {
        emissive_strength: Option<f32>,
    }
    Transmission {
        transmission_factor: f32,
    }
    TextureExtensions {
        #[serde(rename = "KHR_texture_transform")]
        transform: TextureTransform,
    }
    TextureTransform {
        offset: [f32; 2],
        rotation: f32,
        scale: Option<[f32; 2]>,
        tex_coord: Option<usize>,
    }
    Texture {
        source: Option<usize>,
        sampler: Option<usize>,
        extensions: Value,
    }
    Image {
        uri: Option<String>,
        buffer_view: Option<usize>,
    }
    Sampler {
        mag_filter: Option<u32>,
        min_filter: Value,
        wrap_s: Option<u32>,
        wrap_t: Option<u32>,
    }
    Skin {
        joints: Vec<usize>,
        inverse_bind_matrices: Option<usize>,
    }
    Animation {
        name: String,
        channels: Vec<Channel>,
        samplers: Vec<Keyframes>,
    }
    Target {
        node: Option<usize>,
        path: String,
        extensions: Value,
    }
}

#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(in crate::load) struct TextureInfo {
    pub index: usize,
    #[serde(default)]
    pub tex_coord: usize,
    #[serde(default)]
    pub extensions: TextureExtensions,
}

#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(in crate::load) struct Accessor {
    pub buffer_view: Option<usize>,
    #[serde(default)]
    pub byte_offset: usize,
    pub component_type: u32,
    #[serde(default)]
    pub normalized: bool,
    pub count: usize,
    #[serde(rename = "type")]
    pub shape: String,
    pub sparse: Option<Sparse>,
}

#[derive(Clone, Deserialize)]
pub(in crate::load) struct Sparse {
    pub count: usize,
    pub indices: SparsePart,
    pub values: SparsePart,
}

#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(in crate::load) struct SparsePart {
    pub buffer_view: usize,
    #[serde(default)]
    pub byte_offset: usize,
    pub component_type: Option<u32>,
}

#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(in crate::load) struct BufferView {
    pub buffer: usize,
    #[serde(default)]
    pub byte_offset: usize,
    pub byte_length: usize,
    pub byte_stride: Option<usize>,
    #[serde(default)]
    pub extensions: Value,
}

#[derive(Clone, Deserialize)]
#[serde(rename_all = "camelCase")]
pub(in crate::load) struct Buffer {
    pub uri: Option<String>,
    pub byte_length: usize,
}

#[derive(Clone, Deserialize)]
pub(in crate::load) struct Channel {
    pub sampler: usize,
    pub target: Target,
}

#[derive(Clone, Deserialize)]
pub(in crate::load) struct Keyframes {
    pub input: usize,
    pub output: usize,
    pub interpolation: Option<String>,
}

/// What the polygons that a primitive was cut from say of its triangles.
pub(in crate::load) struct Faces {
    pub smoothing: Smoothing,
    pub diagonals: Vec<u8>,
}

impl Channel {
    /// What it animates by KHR_animation_pointer.
    pub fn pointer(&self) -> Option<&str> {
        self.target.extensions["KHR_animation_pointer"]["pointer"].as_str()
    }
}

impl Mesh {
    /// One for each of its morph targets, which is empty if the file names none.
    pub fn target_names(&self) -> impl Iterator<Item = &str> {
        let count = self.primitives.iter().map(|it| it.targets.len()).max().unwrap_or(0);
        (0..count).map(|it| self.extras["targetNames"][it].as_str().unwrap_or_default())
    }
}
