//! What a model costs to draw.

use std::sync::Arc;

use foldhash::HashMap;

use crate::scene::hierarchy::NodeKind;
use crate::scene::{MipChain, Object, Scene, Topology, name_of_role};

/// What an engine would spend on a model.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Budget {
    /// Triangles, after polygons are cut up. Instances count each time.
    pub triangles: usize,
    /// The vertices that the file lists, or else those that the meshes store.
    pub vertices: usize,
    /// One for each placed mesh with one material.
    pub draw_calls: usize,
    /// Each image that a material uses, in order of first use.
    pub textures: Vec<TextureUse>,
    /// The memory of them all, in bytes.
    pub texture_bytes: u64,
    /// The nodes that skins are bound to.
    pub joints: usize,
    /// Morph targets, also called blend shapes.
    pub morph_targets: usize,
}

/// One image of a [`Budget`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TextureUse {
    /// What materials use it for, such as "normal".
    pub roles: Vec<String>,
    /// The first of those materials.
    pub material: String,
    /// Its width and height.
    pub size: [u32; 2],
    /// Its memory with its mipmaps, at four bytes a texel.
    pub bytes: u64,
}

impl Budget {
    /// Of `objects`, which are those of `scene` that show.
    pub(super) fn of(scene: &Scene, objects: &[Object]) -> Self {
        let drawn = || objects.iter().filter(|it| it.mesh.0.primitives() > 0);
        let (mut textures, mut numbers) =
            (Vec::<TextureUse>::new(), HashMap::<*const MipChain, usize>::default());
        for Object { material, .. } in drawn() {
            for (role, map) in material.maps().map(|(role, it)| (name_of_role(role), &it.mips)) {
                let number = *numbers.entry(Arc::as_ptr(map)).or_insert_with(|| {
                    let bytes = 4 * (map.words.len() as u64 - u64::from(map.levels));
                    let (roles, material) = (Vec::new(), material.name.clone());
                    textures.push(TextureUse { roles, material, size: map.size, bytes });
                    textures.len() - 1
                });
                let roles = &mut textures[number].roles;
                roles.extend((!roles.iter().any(|it| it == role)).then(|| role.into()));
            }
        }
        let meshes = || drawn().map(|it| &it.mesh.0);
        let stored: HashMap<_, usize> =
            meshes().map(|it| (Arc::as_ptr(it), it.vertices.len())).collect();
        let count = |kind: NodeKind| scene.hierarchy.iter().filter(|it| it.kind == kind).count();
        Self {
            triangles: meshes()
                .filter(|it| it.topology == Topology::Triangles)
                .map(|it| it.primitives())
                .sum(),
            vertices: scene.contents.vertices.unwrap_or_else(|| stored.values().sum()),
            draw_calls: drawn().count(),
            texture_bytes: textures.iter().map(|it| it.bytes).sum(),
            textures,
            joints: count(NodeKind::Joint),
            morph_targets: count(NodeKind::Morph),
        }
    }
}

impl TextureUse {
    /// Such as "normal map of `paint`".
    pub(crate) fn label(&self) -> String {
        let owner = (!self.material.is_empty()).then(|| format!(" of `{}`", self.material));
        format!("{} map{}", self.roles.join(" and "), owner.unwrap_or_default())
    }
}
