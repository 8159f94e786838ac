//! Meshes and their materials, from arrays.

use numpy::{Element, PyReadonlyArray2, PyReadonlyArray3};
use pyo3::prelude::*;
use samepix::{Alpha, Color, Image, Material, Physical, Texture, embed};

use crate::images::image_of;
use crate::threads;

/// The arrays of a mesh, by the attributes of the package's `Geometry`.
#[derive(FromPyObject)]
struct Geometry<'py> {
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

struct Pixels(Image);

impl FromPyObject<'_, '_> for Pixels {
    type Error = PyErr;

    fn extract(object: Borrowed<PyAny>) -> PyResult<Self> {
        image_of(&object.extract::<PyReadonlyArray3<u8>>()?).map(Self)
    }
}

/// By the attributes of the package's `Material`.
#[derive(FromPyObject)]
struct Finish {
    color: Option<[f32; 3]>,
    opacity: f32,
    alpha_cutoff: Option<f32>,
    emission: [f32; 3],
    unlit: bool,
    specular: Option<[f32; 3]>,
    shininess: Option<f32>,
    metallic: Option<f32>,
    roughness: Option<f32>,
    transmission: Option<f32>,
    clearcoat: Option<f32>,
    ior: Option<f32>,
    texture: Option<Pixels>,
    emission_map: Option<Pixels>,
    normal_map: Option<Pixels>,
    metallic_roughness_map: Option<Pixels>,
    occlusion_map: Option<Pixels>,
}

fn texture_of(
    pixels: &Option<Pixels>,
    make: fn(&Image) -> samepix::Result<Texture>,
) -> samepix::Result<Option<Texture>> {
    pixels.as_ref().map(|it| make(&it.0)).transpose()
}

impl Finish {
    /// `None` if nothing is given that only a physical material has.
    fn physical(&self) -> samepix::Result<Option<Physical>> {
        let numbers = [self.metallic, self.roughness, self.transmission, self.clearcoat, self.ior];
        let has_map = self.metallic_roughness_map.is_some();
        if numbers == [None; 5] && !has_map && self.occlusion_map.is_none() {
            return Ok(None);
        }
        // A map is multiplied by these, and so must show as it is.
        let (metallic, roughness) = if has_map { (1.0, 1.0) } else { (0.0, 0.5) };
        let mut physical =
            Physical::new(self.metallic.unwrap_or(metallic), self.roughness.unwrap_or(roughness));
        physical.transmission = self.transmission.unwrap_or(physical.transmission);
        physical.clearcoat = self.clearcoat.unwrap_or(physical.clearcoat);
        physical.ior = self.ior.unwrap_or(physical.ior);
        physical.metallic_roughness_map =
            texture_of(&self.metallic_roughness_map, Texture::linear)?;
        physical.occlusion_map = texture_of(&self.occlusion_map, Texture::linear)?;
        Ok(Some(physical))
    }

    fn material(&self, vertex_colors: &[[u8; 4]]) -> samepix::Result<Material> {
        let mut material =
            embed::default_material(!vertex_colors.is_empty() || self.texture.is_some());
        let color = self.color.map_or(material.diffuse, Color::from);
        (material.ambient, material.diffuse) = (color, color);
        if let Some(physical) = self.physical()? {
            material = Material::physical(color, physical);
        }
        material.specular = self.specular.map_or(material.specular, Color::from);
        material.shininess = self.shininess.unwrap_or(material.shininess);
        (material.emission, material.unlit) = (self.emission.into(), self.unlit);
        material.texture = texture_of(&self.texture, Texture::new)?;
        material.emission_map = texture_of(&self.emission_map, Texture::new)?;
        material.normal_map = texture_of(&self.normal_map, Texture::linear)?;
        let texels = self.texture.iter().flat_map(|it| it.0.pixels());
        let is_solid =
            self.opacity >= 1.0 && texels.chain(vertex_colors).all(|it| it[3] == u8::MAX);
        material.opacity = self.opacity;
        material.alpha = match self.alpha_cutoff {
            _ if is_solid => Alpha::Opaque,
            Some(cutoff) => Alpha::Cutout(cutoff),
            None => Alpha::Blend,
        };
        Ok(material)
    }
}

#[pyclass(frozen, module = "samepix._native")]
pub struct Mesh(pub samepix::Mesh, pub Material);

#[pymethods]
impl Mesh {
    /// Without faces it is a cloud of points.
    #[new]
    fn new(py: Python, geometry: Geometry, finish: Finish) -> PyResult<Self> {
        let vertices: Vec<[f64; 3]> = rows_of(Some(&geometry.vertices))?;
        let faces = geometry.faces.as_ref().map(|it| rows_of(Some(it))).transpose()?;
        let normals: Vec<[f32; 3]> = rows_of(geometry.normals.as_ref())?;
        let uv: Vec<[f32; 2]> = rows_of(geometry.uv.as_ref())?;
        let colors = rows_of(geometry.colors.as_ref())?;
        threads::run(py, move || {
            let material = finish.material(&colors)?;
            let mesh = match faces {
                Some(faces) => samepix::Mesh::triangles(vertices, faces),
                None => samepix::Mesh::points(vertices),
            };
            let from_the_top = uv.into_iter().map(|[u, v]| [u, 1.0 - v]);
            Ok(Self(mesh.normals(normals).uvs(from_the_top).colors(colors).build()?, material))
        })
    }
}
