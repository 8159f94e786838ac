//! Meshes and their materials, from arrays.

use numpy::{Element, PyReadonlyArray2, PyReadonlyArray3};
use pyo3::prelude::*;
use samepix::Material;
use samepix::embed::{Finish, Pixels, Shape};

use crate::images::image_of;
use crate::threads;

/// The arrays of a mesh, by the attributes of the package's `Geometry`.
#[derive(FromPyObject)]
pub struct Geometry<'py> {
    vertices: PyReadonlyArray2<'py, f64>,
    faces: Option<PyReadonlyArray2<'py, u32>>,
    normals: Option<PyReadonlyArray2<'py, f32>>,
    colors: Option<PyReadonlyArray2<'py, u8>>,
    uv: Option<PyReadonlyArray2<'py, f32>>,
}

/// A copy, since Python's other threads may write to the array once the lock is released.
fn rows_of<T: Element + Copy, const N: usize>(
    array: Option<&PyReadonlyArray2<T>>,
) -> PyResult<Vec<[T; N]>> {
    array.map_or(Ok(Vec::new()), |it| Ok(it.as_slice()?.as_chunks().0.to_vec()))
}

/// By the attributes of the package's `Material`.
fn finish_of(material: &Bound<PyAny>) -> PyResult<Finish> {
    let map = |name: &str| -> PyResult<Option<Pixels>> {
        let array: Option<PyReadonlyArray3<u8>> = material.getattr(name)?.extract()?;
        array.map(|it| image_of(&it).map(Pixels::from)).transpose()
    };
    Ok(Finish {
        color: material.getattr("color")?.extract()?,
        opacity: material.getattr("opacity")?.extract()?,
        alpha_cutoff: material.getattr("alpha_cutoff")?.extract()?,
        emission: material.getattr("emission")?.extract()?,
        unlit: material.getattr("unlit")?.extract()?,
        specular: material.getattr("specular")?.extract()?,
        shininess: material.getattr("shininess")?.extract()?,
        metallic: material.getattr("metallic")?.extract()?,
        roughness: material.getattr("roughness")?.extract()?,
        transmission: material.getattr("transmission")?.extract()?,
        clearcoat: material.getattr("clearcoat")?.extract()?,
        ior: material.getattr("ior")?.extract()?,
        texture: map("texture")?,
        emission_map: map("emission_map")?,
        normal_map: map("normal_map")?,
        metallic_roughness_map: map("metallic_roughness_map")?,
        occlusion_map: map("occlusion_map")?,
    })
}

pub fn shape_of(geometry: Geometry, material: &Bound<PyAny>) -> PyResult<Shape> {
    Ok(Shape {
        vertices: rows_of(Some(&geometry.vertices))?,
        faces: geometry.faces.as_ref().map(|it| rows_of(Some(it))).transpose()?,
        normals: rows_of(geometry.normals.as_ref())?,
        colors: rows_of(geometry.colors.as_ref())?,
        uv: rows_of(geometry.uv.as_ref())?,
        finish: finish_of(material)?,
    })
}

#[pyclass(frozen, module = "samepix._native")]
pub struct Mesh(pub samepix::Mesh, pub Material);

#[pymethods]
impl Mesh {
    #[new]
    fn new(py: Python, geometry: Geometry, finish: &Bound<PyAny>) -> PyResult<Self> {
        let shape = shape_of(geometry, finish)?;
        threads::run(py, move || shape.build()).map(|(mesh, material)| Self(mesh, material))
    }
}
