//! A model that can be sent: one HTML file, which holds the viewer as WebAssembly and a [`Parcel`].

mod gathering;
mod html;
mod parcel;
mod shape;
#[cfg(all(test, feature = "usd"))]
mod tests;

pub(crate) use gathering::Gathered;
pub use html::Bundle;
#[cfg(feature = "_interactive")]
pub use parcel::Parcel;
#[cfg(feature = "_page")]
pub(crate) use parcel::Unpacked;
#[cfg(feature = "viewer")]
pub use {
    parcel::Assembly,
    shape::{Finish, Pixels, Shape},
};
