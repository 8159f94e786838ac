//! Calibrated cameras, as plain numbers.

use std::path::PathBuf;

use pyo3::prelude::*;
use samepix::Intrinsics;
use samepix::embed::{Cameras, PosedCamera};
use samepix::glam::DMat4;

use crate::threads;

pub type Rows = [[f64; 4]; 4];

pub fn matrix_of(rows: Rows) -> DMat4 {
    DMat4::from_cols_array_2d(&rows).transpose()
}

pub fn rows_of(matrix: DMat4) -> Rows {
    matrix.transpose().to_cols_array_2d()
}

/// A name, a size, intrinsics and a pose.
pub type Camera = (String, (u32, u32), [f64; 4], Rows);

pub fn numbers_of(PosedCamera { image, size, intrinsics, pose }: PosedCamera) -> Camera {
    let Intrinsics { fx, fy, cx, cy, .. } = intrinsics;
    (image, size.into(), [fx, fy, cx, cy], rows_of(pose))
}

#[pyfunction]
pub fn load_cameras(
    py: Python,
    path: PathBuf,
    size: Option<[u32; 2]>,
) -> PyResult<(Vec<Camera>, Vec<String>)> {
    let found = threads::run(py, || Cameras::load(&path, size))?;
    Ok((found.cameras.into_iter().map(numbers_of).collect(), found.warnings))
}
