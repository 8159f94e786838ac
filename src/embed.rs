//! What the Python module needs beyond the public API. It is public only so that the module's crate
//! can call it, and any release may change it.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use glam::DMat4;
use serde_json::Value;

use crate::cli;
pub use crate::cli::advice::Advice;
pub use crate::error::text_of_panic;
use crate::golden::figures;
pub use crate::golden::golden_failure;
pub use crate::image::as_png;
use crate::load::Progress;
pub use crate::load::cameras::{Cameras, PosedCamera};
pub use crate::render::{Batch, BatchRenderer, outputs_for};
pub use crate::scene::described_flags;
pub use crate::share::{Assembly, Bundle, Finish, Parcel, Pixels, Shape};
use crate::{
    Backend, Comparison, CpuRenderer, Error, Findings, Look, Material, Mesh, Result, Scene, View,
};

/// Each rule's name.
pub fn rules() -> impl Iterator<Item = &'static str> {
    crate::Rules::FLAGS.iter().map(|it| it.name)
}

/// What `check --json` prints.
pub fn findings_as_json(findings: &Findings) -> String {
    Value::Object(figures::findings_as_json(findings)).to_string()
}

/// What `diff --json` prints of two models beside their pictures.
pub fn comparison_as_json(comparison: &Comparison) -> String {
    Value::Object(figures::comparison_as_json(comparison)).to_string()
}

/// `view` in the newest look, unless it or the scene's file names one.
pub fn with_default_look(scene: &Scene, view: &View) -> View {
    scene.view_in(Look::Studio2, view)
}

/// The width and height of the picture.
pub fn size_of(scene: &Scene, view: &View) -> [u32; 2] {
    scene.size_in(view)
}

/// `report` is told why each better way to draw was given up.
pub fn batch_renderer(
    backend: Backend,
    threads: Option<usize>,
    report: fn(Error),
) -> Result<BatchRenderer> {
    BatchRenderer::new(&CpuRenderer::new(), move || backend.on_adapter(report), threads)
}

/// A load that another thread can cancel.
#[derive(Default)]
pub struct Loading(Progress);

impl Loading {
    /// As [`Scene::load`].
    pub fn load(&self, path: &Path) -> Result<Scene> {
        Scene::load_showing(path, &self.0)
    }

    /// Has the load fail soon.
    pub fn cancel(&self) {
        self.0.cancel();
    }

    /// The files that were read, and where those that were missing should have been.
    pub fn files(&self) -> Vec<PathBuf> {
        self.0.files()
    }
}

/// Adds a part, which may have a name.
pub fn add_part(
    scene: &mut Scene,
    (mesh, material): (&Mesh, &Material),
    matrix: DMat4,
    name: Option<&str>,
) {
    scene.add_named(mesh, material, matrix, name);
}

/// Adds the parts of `other` with all of their materials.
pub fn add_scene(scene: &mut Scene, other: &Scene, matrix: DMat4) -> Result<()> {
    scene.add_scene(other, matrix)
}

/// The page that shows a parcel.
pub fn page_of(parcel: &Parcel, bundle: &Bundle) -> Result<String> {
    Ok(bundle.page(parcel, &View::new())?.text)
}

/// Runs the command as all that the process does, and returns its exit status. `launcher` is the
/// script that starts it.
pub fn run_command(launcher: PathBuf, arguments: Vec<OsString>) -> u8 {
    cli::integrate::LAUNCHER.get_or_init(|| launcher);
    cli::run_as_process(["samepix".into()].into_iter().chain(arguments).collect())
}

/// Likewise shows a scene in the window.
pub fn run_window(name: String, scene: Scene, view: View) -> u8 {
    cli::show_as_process(name, scene, view)
}
