//! Checks and comparisons. Their figures go to the package as JSON.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use samepix::{Rules, embed};

use crate::scene::Scene;
use crate::threads;
use crate::view::View;

#[pyfunction]
pub fn check(
    py: Python,
    scene: &Scene,
    view: &View,
    words: Vec<(String, String)>,
) -> PyResult<String> {
    let mut rules = Rules::new();
    for (name, value) in words {
        rules
            .set(&name.replace('_', "-"), &value)
            .map_err(|it| PyValueError::new_err(format!("{name}: {it}")))?;
    }
    let view = embed::with_default_look(&scene.shared, &view.0);
    threads::run(py, || Ok(embed::findings_as_json(&scene.shared.check(&view, &rules)?)))
}

#[pyclass(frozen, module = "samepix._native")]
pub struct Comparison(samepix::Comparison);

#[pymethods]
impl Comparison {
    #[new]
    fn new(py: Python, old: &Scene, new: &Scene, view: &View) -> PyResult<Self> {
        threads::run(py, || samepix::Comparison::new(&old.shared, &new.shared, &view.0)).map(Self)
    }

    fn json(&self) -> String {
        embed::comparison_as_json(&self.0)
    }

    fn map(&self, py: Python, is_new: bool) -> PyResult<Scene> {
        threads::run(py, || if is_new { self.0.map_of_new() } else { self.0.map_of_old() })
            .map(Scene::from)
    }
}
