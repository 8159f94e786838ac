//! Gaussian splats: projected sixteen at a time and dealt to tiles, then sorted and blended in each tile.

mod haze;
mod projection;

pub(crate) use haze::Hazes;
pub(crate) use projection::Projection;
