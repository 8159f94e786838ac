//! A scene's recipe on its way into a page.

use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use samepix::embed::{self, Assembly, Bundle};

use crate::cameras::{Rows, matrix_of};
use crate::meshes::{Geometry, shape_of};
use crate::threads;

/// Each method that adds a piece returns its number.
#[pyclass(module = "samepix._native")]
pub struct Parcel(embed::Parcel, Bundle);

#[pymethods]
impl Parcel {
    /// Fails if this build has no viewer for browsers.
    #[new]
    fn new(py: Python) -> PyResult<Self> {
        threads::run(py, || Ok(Self(embed::Parcel::default(), Bundle::find()?)))
    }

    fn add_model(
        &mut self,
        py: Python,
        path: String,
        files: Vec<(String, PyBackedBytes)>,
    ) -> PyResult<usize> {
        let files = files.into_iter().map(|(name, bytes)| (name, bytes.to_vec())).collect();
        threads::run(py, || self.0.add_model(path, files).map(|it| it.0))
    }

    fn add_shape(&mut self, geometry: Geometry, finish: &Bound<PyAny>) -> PyResult<usize> {
        Ok(self.0.add_shape(shape_of(geometry, finish)?))
    }

    fn add_assembly(
        &mut self,
        base: Option<usize>,
        additions: Vec<(usize, Rows, Option<String>)>,
        poses: Vec<(usize, Rows)>,
    ) -> usize {
        let columns = |rows: Rows| matrix_of(rows).to_cols_array();
        let additions =
            additions.into_iter().map(|(piece, rows, name)| (piece, columns(rows), name));
        let poses = poses.into_iter().map(|(part, rows)| (part, columns(rows)));
        self.0.add_assembly(Assembly {
            base,
            additions: additions.collect(),
            poses: poses.collect(),
        })
    }

    fn page(&mut self, py: Python, name: String, piece: usize) -> PyResult<String> {
        self.0.show(name, piece);
        threads::run(py, || embed::page_of(&self.0, &self.1))
    }
}
