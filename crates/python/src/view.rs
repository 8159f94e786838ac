//! View flags, from text.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::images::Environment;

#[pyclass(frozen, module = "samepix._native")]
pub struct View(pub samepix::View);

#[pymethods]
impl View {
    #[new]
    fn new(flags: Vec<(String, String)>, environment: Option<&Environment>) -> PyResult<Self> {
        let mut view = samepix::View::new();
        for (name, value) in flags {
            let keyword = name.replace('-', "_");
            view.set(&name, &value)
                .map_err(|it| PyValueError::new_err(format!("{keyword}: {it}")))?;
        }
        Ok(Self(match environment {
            Some(image) => view.environment(samepix::Environment::Image(image.0.clone())),
            None => view,
        }))
    }
}
