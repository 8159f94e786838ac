//! Pictures and environments, from arrays.

use std::path::PathBuf;

use numpy::{Element, PyReadonlyArray3, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use samepix::{EnvironmentImage, Image, embed};

use crate::errors::exception;
use crate::threads;

/// The width, the height and the pixels of an array of H x W x N.
fn pixels_of<T: Element + Copy, const N: usize>(
    array: &PyReadonlyArray3<T>,
) -> PyResult<(u32, u32, Vec<[T; N]>)> {
    let side = |axis: usize| {
        u32::try_from(array.shape()[axis])
            .map_err(|_| PyValueError::new_err("the image is too large"))
    };
    Ok((side(1)?, side(0)?, array.as_slice()?.as_chunks().0.to_vec()))
}

pub fn image_of(array: &PyReadonlyArray3<u8>) -> PyResult<Image> {
    let (width, height, pixels) = pixels_of(array)?;
    Image::new(width, height, pixels).map_err(exception)
}

#[pyclass(frozen, module = "samepix._native")]
pub struct Environment(pub EnvironmentImage);

#[pymethods]
impl Environment {
    #[new]
    fn new(py: Python, light: PyReadonlyArray3<f32>) -> PyResult<Self> {
        let (width, height, pixels) = pixels_of(&light)?;
        threads::run(py, || EnvironmentImage::new(width, height, pixels)).map(Self)
    }
}

#[pyfunction]
pub fn encode_png(py: Python, color: PyReadonlyArray3<u8>) -> PyResult<Vec<u8>> {
    let image = image_of(&color)?;
    threads::run(py, || embed::as_png(&image))
}

/// Its height, its width and its bytes.
#[pyfunction]
pub fn load_image(py: Python, path: PathBuf) -> PyResult<(u32, u32, Vec<u8>)> {
    let image = threads::run(py, || Image::load(path))?;
    Ok((image.height(), image.width(), image.into_pixels().into_flattened()))
}

#[pyfunction]
pub fn save_image(py: Python, color: PyReadonlyArray3<u8>, path: PathBuf) -> PyResult<()> {
    let image = image_of(&color)?;
    threads::run(py, || image.save(path))
}

#[pyfunction]
pub fn golden_failure(
    py: Python,
    color: PyReadonlyArray3<u8>,
    golden: PathBuf,
    update: bool,
) -> PyResult<Option<String>> {
    let image = image_of(&color)?;
    threads::run(py, || embed::golden_failure(&image, &golden, update))
}
