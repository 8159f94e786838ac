//! A mesh and its material as the plain numbers that Python gives. A parcel carries those, so that a
//! page builds the very same mesh.

#![allow(missing_docs, reason = "the fields are the arguments that the Python package describes")]

use serde::{Deserialize, Serialize};

use crate::{Alpha, Color, Image, Material, Mesh, Physical, Result, Texture};

#[derive(Serialize, Deserialize)]
pub struct Shape {
    pub vertices: Vec<[f64; 3]>,
    /// Without faces it is a cloud of points.
    pub faces: Option<Vec<[u32; 3]>>,
    pub normals: Vec<[f32; 3]>,
    pub colors: Vec<[u8; 4]>,
    /// From the bottom left.
    pub uv: Vec<[f32; 2]>,
    pub finish: Finish,
}

impl Shape {
    pub fn build(self) -> Result<(Mesh, Material)> {
        let Self { vertices, faces, normals, colors, uv, finish } = self;
        let material = finish.material(&colors)?;
        let mesh = match faces {
            Some(faces) => Mesh::triangles(vertices, faces),
            None => Mesh::points(vertices),
        };
        let from_the_top = uv.into_iter().map(|[u, v]| [u, 1.0 - v]);
        Ok((mesh.normals(normals).uvs(from_the_top).colors(colors).build()?, material))
    }
}

#[derive(Serialize, Deserialize)]
pub struct Pixels {
    size: [u32; 2],
    #[serde(with = "serde_bytes")]
    bytes: Vec<u8>,
}

impl From<Image> for Pixels {
    fn from(image: Image) -> Self {
        Self { size: [image.width(), image.height()], bytes: image.into_pixels().into_flattened() }
    }
}

fn texture_of(
    pixels: &Option<Pixels>,
    make: fn(&Image) -> Result<Texture>,
) -> Result<Option<Texture>> {
    let image = |it: &Pixels| Image::new(it.size[0], it.size[1], it.bytes.as_chunks().0.to_vec());
    pixels.as_ref().map(|it| make(&image(it)?)).transpose()
}

#[derive(Serialize, Deserialize)]
pub struct Finish {
    pub color: Option<[f32; 3]>,
    pub opacity: f32,
    pub alpha_cutoff: Option<f32>,
    pub emission: [f32; 3],
    pub unlit: bool,
    pub specular: Option<[f32; 3]>,
    pub shininess: Option<f32>,
    pub metallic: Option<f32>,
    pub roughness: Option<f32>,
    pub transmission: Option<f32>,
    pub clearcoat: Option<f32>,
    pub ior: Option<f32>,
    pub texture: Option<Pixels>,
    pub emission_map: Option<Pixels>,
    pub normal_map: Option<Pixels>,
    pub metallic_roughness_map: Option<Pixels>,
    pub occlusion_map: Option<Pixels>,
}

impl Finish {
    /// `None` if nothing is given that only a physical material has.
    fn physical(&self) -> Result<Option<Physical>> {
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

    fn material(&self, vertex_colors: &[[u8; 4]]) -> Result<Material> {
        let has_colors = !vertex_colors.is_empty() || self.texture.is_some();
        let mut material =
            if has_colors { Material::for_vertex_colors() } else { Material::default() };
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
        let texels = self.texture.iter().flat_map(|it| it.bytes.as_chunks().0);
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
