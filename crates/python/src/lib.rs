//! `samepix._native`, on which the Python package stands. The package turns what users give it into
//! contiguous arrays and flags as text, and this turns those into the library's types.

mod analysis;
mod cameras;
mod errors;
mod images;
mod meshes;
mod parcel;
mod scene;
mod threads;
mod view;

use std::ffi::OsString;
use std::path::PathBuf;

use pyo3::prelude::*;
use samepix::embed;

#[pyfunction]
fn run_command(py: Python, launcher: PathBuf, arguments: Vec<OsString>) -> u8 {
    py.detach(|| embed::run_command(launcher, arguments))
}

#[pyfunction]
fn run_window(py: Python, name: String, scene: &scene::Scene, view: &view::View) -> u8 {
    py.detach(|| embed::run_window(name, samepix::Scene::clone(&scene.shared), view.0.clone()))
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    errors::silence_panics();
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("PICTURE_VERSION", samepix::PICTURE_VERSION)?;
    module.add(
        "FLAGS",
        embed::described_flags().map(|[name, value, help]| (name, value, help)).collect::<Vec<_>>(),
    )?;
    module.add("RULES", embed::rules().collect::<Vec<_>>())?;
    module.add_class::<analysis::Comparison>()?;
    module.add_function(wrap_pyfunction!(analysis::check, module)?)?;
    module.add_class::<meshes::Mesh>()?;
    module.add_class::<parcel::Parcel>()?;
    module.add_class::<scene::Scene>()?;
    module.add_class::<images::Environment>()?;
    module.add_class::<view::View>()?;
    module.add_function(wrap_pyfunction!(cameras::load_cameras, module)?)?;
    module.add_function(wrap_pyfunction!(images::encode_png, module)?)?;
    module.add_function(wrap_pyfunction!(images::golden_failure, module)?)?;
    module.add_function(wrap_pyfunction!(images::load_image, module)?)?;
    module.add_function(wrap_pyfunction!(images::save_image, module)?)?;
    module.add_function(wrap_pyfunction!(run_command, module)?)?;
    module.add_function(wrap_pyfunction!(run_window, module)?)
}
