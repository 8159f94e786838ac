//! Meshes: how they are built and stored, what follows from their triangles, and transforms.

pub(super) mod backing;
pub(super) mod bodies;
pub(super) mod bounds;
mod buckets;
mod builder;
pub(super) mod caps;
pub(super) mod chains;
mod creases;
mod crop;
pub(super) mod machined;
mod mesh;
mod normals;
pub(super) mod overlap;
mod positions;
mod shells;
mod sorted;
mod spacing;
mod stack;
pub(super) mod surface;
pub(super) mod tangents;
pub(super) mod topology;
pub mod transforms;
pub(super) mod vertex;
pub(super) mod weld;

pub use bounds::Bounds;
pub use builder::MeshBuilder;
pub(crate) use builder::bytes_to_finish;
pub use mesh::Mesh;
pub(crate) use mesh::MeshData;
pub(crate) use normals::Smoothing;
pub(crate) use positions::Positions;
pub(crate) use samepix_stages::geometry::{Topology, Vertex};
pub use stack::MatrixStack;
pub(crate) use tangents::Chart;
pub(crate) use vertex::Placement;
pub(crate) use weld::{compact_indices, weld};
