//! Says what a frame shows at its pixels, and why, by the stages that drew it.

#[cfg(feature = "_interactive")]
pub(super) mod explanation;
mod parts;
#[cfg(feature = "_interactive")]
pub(super) mod probe;
#[cfg(feature = "_interactive")]
mod splats;

pub(crate) use parts::{Shown, parts_shown};
#[cfg(feature = "_interactive")]
pub(crate) use {explanation::Explanation, probe::Probe};
