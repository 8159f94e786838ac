//! The viewer. Input changes a `state`, which knows nothing of windows, files or threads, and the `overlay`
//! draws its controls. On a desktop the `host` has the files and the threads, and the `screen` shows the
//! picture. In a browser the `page` does both.
//!
//! The picture is drawn only when it has changed, and the window only when either has. So an idle
//! viewer uses no processor time, and pointing at the panel never draws the scene again.

mod bindings;
mod command_line;
#[cfg(feature = "viewer")]
mod display;
#[cfg(feature = "viewer")]
mod host;
#[cfg(feature = "viewer")]
mod job;
#[cfg(feature = "viewer")]
mod launch;
mod overlay;
#[cfg(feature = "_page")]
pub mod page;
mod pointer;
#[cfg(feature = "viewer")]
mod screen;
mod session;
mod state;
#[cfg(feature = "viewer")]
mod window;

#[cfg(all(test, feature = "viewer"))]
mod tests;

#[cfg(feature = "viewer")]
pub(crate) use {
    display::connect,
    host::{Options, TwoVersions},
    launch::run,
    screen::is_at_work,
    session::Viewpoint,
};
