//! What the window is opened with.

use std::path::PathBuf;

use crate::viewer::session::Viewpoint;
use crate::{Backend, CpuRenderer, Scene, View};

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
    pub sources: Sources,
    /// The old one and the new one.
    pub scenes: [Scene; 2],
    pub changes: Vec<String>,
}

/// The files of an old version and a new one, and any place at which both are to be read.
pub(crate) type Sources = ([PathBuf; 2], Option<PathBuf>);
