//! The viewer. Input changes a [`State`], which knows nothing of windows, files or threads. The [`Host`]
//! has those, and the [`Screen`] shows the state's picture with the [`Overlay`] on top.
//!
//! The picture is drawn only when it has changed, and the window only when either has. So an idle
//! viewer uses no processor time, and pointing at the panel never draws the scene again.

mod bindings;
mod display;
mod host;
mod job;
mod overlay;
mod pointer;
mod screen;
mod session;
mod state;
mod window;

#[cfg(test)]
mod tests;

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use winit::event_loop::EventLoop;

use crate::{Backend, CpuRenderer, Error, Result, Scene, View};
pub(crate) use display::connect;
use host::Host;
use host::preferences::Preferences;
use job::Wake;
pub(crate) use screen::is_at_work;
pub(crate) use session::Viewpoint;
#[cfg(doc)]
use {overlay::Overlay, screen::Screen, state::State};

/// What the command line asks of the viewer.
pub(crate) struct Options {
    /// With none, it shows the built-in scene.
    pub files: Vec<PathBuf>,
    /// Two versions to compare, instead of `files`.
    pub versions: Option<TwoVersions>,
    /// A scene that a program has made, with its name, instead of `files`.
    pub scene: Option<(String, Scene)>,
    pub view: View,
    /// Cameras to step through, of which the first is looked through at the start.
    pub viewpoints: Vec<Viewpoint>,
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
            viewpoints: Vec::new(),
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

/// Shows the first of the files until the window is closed. Returns `false` if that was the only one,
/// and all that the window did was to say why it cannot be shown.
pub(crate) fn run(display: EventLoop<()>, options: Options) -> Result<bool> {
    let (proxy, backend, start) = (display.create_proxy(), options.backend, Instant::now());
    let wake: Wake = Arc::new(move || _ = proxy.send_event(()));
    // With no overlay the window is what `render` would draw, whatever came before.
    let preferences =
        if options.has_overlay { Preferences::of_user() } else { Preferences::default() };
    let host = Host::new(options, preferences, Arc::new(move || start.elapsed()), wake.clone())?;
    let mut application = window::Application::new(host, backend.unwrap_or(Backend::Auto), wake);
    display.run_app(&mut application).map_err(Error::new)?;
    application.outcome.map(|()| application.host.failure.is_none())
}
