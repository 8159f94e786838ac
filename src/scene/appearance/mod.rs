//! Materials, their textures, and the lights that shine on them.

mod light;
mod material;
mod physical;
mod texture;

pub use light::{Light, LightKind};
pub use material::{Alpha, Material};
pub use physical::Physical;
pub(crate) use physical::{Role, phong_highlight};
pub(crate) use texture::MipChain;
pub use texture::{Mipmaps, Texture, Wrap};
