//! The viewer. Input changes a [`State`], which knows nothing of windows; the [`Screen`] shows its
//! picture with the [`Overlay`] on top.
//!
//! The picture is drawn only when it has changed, and the window only when either has. So an idle
//! viewer uses no processor time, and pointing at the panel never draws the scene again.

mod bindings;
mod command_line;
mod dialog;
mod display;
mod engines;
mod files;
mod finisher;
mod overlay;
mod pace;
mod picture;
mod pointer;
mod readings;
mod screen;
mod session;
mod state;
mod watch;
mod window;

#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::sync::Arc;

use winit::event_loop::EventLoop;

use crate::{Backend, CpuRenderer, Error, Result, Scene, View};
pub(crate) use display::connect;
pub(crate) use screen::is_at_work;
use state::State;
#[cfg(doc)]
use {overlay::Overlay, screen::Screen};

/// What the command line asks of the viewer.
pub(crate) struct Options {
    /// With none, it shows the built-in scene.
    pub files: Vec<PathBuf>,
    /// Two versions to compare, instead of `files`.
    pub versions: Option<TwoVersions>,
    /// A scene that a program has made, with its name, instead of `files`.
    pub scene: Option<(String, Scene)>,
    pub view: View,
    pub cpu: CpuRenderer,
    pub backend: Option<Backend>,
    pub has_overlay: bool,
    pub watches: bool,
    /// Whether the files are shown together, and not in turn.
    pub is_one_scene: bool,
    pub keeps_camera: bool,
}

impl Options {
    /// The built-in scene, under the usual overlay.
    pub fn new(view: View, cpu: CpuRenderer, backend: Option<Backend>) -> Self {
        Self {
            files: Vec::new(),
            versions: None,
            scene: None,
            view,
            cpu,
            backend,
            has_overlay: true,
            watches: false,
            is_one_scene: false,
            keeps_camera: false,
        }
    }
}

/// Two versions of a model, to be compared under one camera.
pub(crate) struct TwoVersions {
    pub file: PathBuf,
    /// The old one and the new one.
    pub scenes: [Scene; 2],
    pub changes: Vec<String>,
}

/// Tells the event loop, from another thread, that there is news.
type Wake = Arc<dyn Fn() + Send + Sync>;

/// Shows the first of the files until the window is closed.
pub(crate) fn run(display: EventLoop<()>, options: Options) -> Result<()> {
    let (proxy, backend, has_overlay) =
        (display.create_proxy(), options.backend, options.has_overlay);
    let wake: Wake = Arc::new(move || _ = proxy.send_event(()));
    let state = State::new(options, wake.clone())?;
    let mut application =
        window::Application::new(state, backend.unwrap_or(Backend::Auto), has_overlay, wake);
    display.run_app(&mut application).map_err(Error::new)?;
    application.outcome
}
