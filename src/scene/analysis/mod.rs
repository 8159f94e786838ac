//! What is wrong with a model, what it costs, and how far it is from another.
//!
//! All of it works on a `Surface`, in f64 and in an order that does not depend on the threads. So a
//! count or a distance is the same on every machine.

mod budget;
mod deviation;
mod findings;
mod health;
mod intersections;
mod nearest;
mod overhang;
mod predicates;
mod rays;
mod rules;
mod samples;
mod shells;
mod sites;
mod tree;
mod walls;

pub use budget::{Budget, TextureUse};
pub(in crate::scene) use deviation::Gauge;
pub use deviation::{Deviation, Distances};
pub use findings::Findings;
pub(in crate::scene) use health::Health;
pub(in crate::scene) use overhang::Overhang;
pub use rules::Rules;
pub use sites::{Defect, Site};
