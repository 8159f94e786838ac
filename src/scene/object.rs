//! A mesh with its material and its place in a scene.

use std::ops::Range;
use std::sync::Arc;

use glam::{DMat3, DMat4, DVec3, DVec4, Vec3};

use super::{Bounds, Material, Mesh, MeshBuilder, MeshData, Shading};

#[derive(Clone, Debug)]
pub(crate) struct Object {
    pub mesh: Mesh,
    pub material: Arc<Material>,
    /// From the mesh's own coordinates to the world's.
    pub transform: DMat4,
    /// What the file calls it.
    pub name: Option<Arc<str>>,
    pub style: Style,
}

/// How an object asks to be drawn. A view's `--mode` and `--shading` override it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Style {
    pub shading: Option<Shading>,
    /// If it is to be only a wireframe, the material of its edges.
    pub wireframe: Option<Arc<Material>>,
    /// Whether it is a line that lights the pixels of both its ends. Other lines leave one end
    /// out, so that a chain of them lights no pixel twice.
    pub plots_ends: bool,
}

impl Object {
    pub fn new(mesh: Mesh, material: Arc<Material>, transform: DMat4) -> Self {
        Self { mesh, material, transform, name: None, style: Style::default() }
    }

    /// Its name and its material's, or else what kind of thing it is.
    pub fn label(&self) -> String {
        match (self.name.as_deref().unwrap_or_default(), self.material.name.as_str()) {
            ("", "") => format!("{:?}", self.mesh.0.topology).to_lowercase(),
            ("", only) | (only, "") => only.into(),
            (name, material) if name == material => name.into(),
            (name, material) => format!("{name} ({material})"),
        }
    }

    /// Whether it has the very mesh, material and style of `other`.
    pub fn looks_like(&self, other: &Self) -> bool {
        let style = |it: &Self| {
            (it.style.shading, it.style.plots_ends, it.style.wireframe.as_ref().map(Arc::as_ptr))
        };
        Arc::ptr_eq(&self.mesh.0, &other.mesh.0)
            && Arc::ptr_eq(&self.material, &other.material)
            && style(self) == style(other)
    }

    /// Whether it is scaled to a single point.
    pub fn is_collapsed(&self) -> bool {
        DMat3::from_mat4(self.transform) == DMat3::ZERO
    }

    /// How much larger the world has it than its mesh's stored positions do, on average.
    pub fn scale(&self) -> f64 {
        let matrix = DMat3::from_mat4(self.stored_to_world());
        (matrix.x_axis.length() + matrix.y_axis.length() + matrix.z_axis.length()) / 3.0
    }

    /// A box around it in the world, unless it is empty.
    pub fn bounds(&self) -> Option<Bounds> {
        Some(self.mesh.0.stored_bounds?.transformed(&self.stored_to_world()))
    }

    /// The smallest such box.
    pub fn exact_bounds(&self) -> Option<Bounds> {
        let (matrix, vertices) = (self.stored_to_world(), &*self.mesh.0.vertices);
        Bounds::of_each(vertices.len(), |it| {
            Some(matrix.transform_point3(vertices.point(it as u32)))
        })
    }

    /// From the mesh's stored positions to the world.
    pub fn stored_to_world(&self) -> DMat4 {
        self.transform * self.mesh.0.placement.matrix()
    }

    /// The corners in the world of each primitive of `mesh`, by its number. That is its own mesh, or
    /// one that is stored as that is.
    pub fn corners_of<'a>(&self, mesh: &'a MeshData) -> impl Fn(usize) -> [DVec3; 3] + use<'a> {
        let to_world = self.stored_to_world();
        move |primitive| {
            mesh.corners(primitive).map(|it| to_world.transform_point3(mesh.vertices.point(it)))
        }
    }

    /// The renderers take only affine transforms, so a projective one makes a new mesh.
    pub fn moved(&self, matrix: DMat4) -> Self {
        if matrix.row(3) == DVec4::W || !matrix.is_finite() {
            return Self { transform: matrix * self.transform, ..self.clone() };
        }
        let old = &self.mesh.0;
        let positions = self.world_positions().map(|it| matrix.project_point3(it)).collect();
        let mut mesh = MeshBuilder::new(old.topology, positions, old.all_indices().into());
        mesh.diagonals.clone_from(&old.diagonals);
        mesh.uvs = old.vertices.uvs.iter().filter(|_| old.has.uvs).map(|it| (*it).into()).collect();
        mesh.colors = old.vertices.colors.iter().filter(|_| old.has.colors).copied().collect();
        Self { mesh: mesh.build_or_empty(), transform: DMat4::IDENTITY, ..self.clone() }
    }

    pub fn world_positions(&self) -> impl Iterator<Item = DVec3> {
        self.world_positions_of(0..usize::MAX)
    }

    /// Of those of its vertices that are in a range.
    pub(super) fn world_positions_of(
        &self,
        Range { start, end }: Range<usize>,
    ) -> impl Iterator<Item = DVec3> {
        let (matrix, all) = (self.stored_to_world(), &self.mesh.0.vertices.positions);
        all[start..end.min(all.len())]
            .iter()
            .map(move |it| matrix.transform_point3(Vec3::from(*it).as_dvec3()))
    }
}

/// One of the placed meshes of a [`Scene`](crate::Scene), as [`parts`](crate::Scene::parts) gives them.
#[derive(Clone, Copy, Debug)]
pub struct Part<'a>(pub(super) &'a Object);

impl<'a> Part<'a> {
    /// What the file calls it, if it has a name.
    pub fn name(self) -> Option<&'a str> {
        self.0.name.as_deref().filter(|it| !it.is_empty())
    }

    /// Its mesh, which other parts may share.
    pub fn mesh(self) -> &'a Mesh {
        &self.0.mesh
    }

    /// Its material.
    pub fn material(self) -> &'a Material {
        &self.0.material
    }

    /// From its mesh's coordinates to the scene's.
    pub fn transform(self) -> DMat4 {
        self.0.transform
    }

    /// The smallest box around it in the scene, unless it is empty.
    pub fn bounds(self) -> Option<Bounds> {
        self.0.exact_bounds()
    }

    /// How many triangles, line segments or points it has.
    pub fn primitives(self) -> usize {
        self.0.mesh.0.primitives()
    }
}
