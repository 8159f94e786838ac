//! Starts the viewer in a window.

use std::sync::Arc;
use std::time::Instant;

use winit::event_loop::EventLoop;

use super::host::preferences::Preferences;
use super::host::{Host, Options};
use super::job::Wake;
use super::window;
use crate::{Backend, Error, Result};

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
