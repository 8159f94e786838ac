//! Stanford PLY, as text or in either byte order: meshes, edges and point clouds.

mod body;
mod header;

use foldhash::HashMap;
use glam::{DMat4, DVec3, Vec2};

use super::polygon::Triangulator;
use super::{Source, companion, text};
use crate::color::byte_from_unit;
use crate::error::bail;
use crate::load::Folder;
use crate::scene::Topology;
use crate::{Alpha, Error, Material, MeshBuilder, Result, Scene, Texture};
use body::{Binary, Body, Text};
use header::{Element, Encoding, Header, Scalar};

/// What the records held.
struct Model {
    vertices: MeshBuilder,
    has_float_bytes: bool,
    /// The corners of every polygon, and how many each has.
    corners: Vec<u32>,
    sizes: Vec<u32>,
    /// For each corner, and for each polygon, where the file gives them.
    corner_uvs: Vec<Vec2>,
    face_colors: Vec<[u8; 4]>,
    face_textures: Vec<u32>,
    segments: Vec<u32>,
}

pub(super) fn read(source: &mut Source, mut bytes: Vec<u8>) -> Result<Scene> {
    if text::is_utf_16(&bytes) {
        bytes = text::decode(bytes)?.into_bytes();
    }
    let header = Header::parse(&bytes)?;
    let (rest, file_length) = (&bytes[header.length..], bytes.len());
    let model = match header.encoding {
        Encoding::Text => Model::read(
            source,
            &header,
            Text::new(String::from_utf8_lossy(rest).trim_end_matches(['\0', '\x1a']), header.lines),
        ),
        Encoding::LittleEndian => {
            Model::read(source, &header, Binary::<false> { rest, file_length })
        }
        Encoding::BigEndian => Model::read(source, &header, Binary::<true> { rest, file_length }),
    }?;
    drop(bytes);
    model.into_scene(source, &header)
}

/// Which of an element's properties mean what.
struct Columns {
    position: Option<[usize; 3]>,
    normal: Option<[usize; 3]>,
    uv: Option<[usize; 2]>,
    color: Option<[usize; 3]>,
    alpha: Option<usize>,
    ends: Option<[usize; 2]>,
    texture: Option<usize>,
    corners: Option<usize>,
    corner_uvs: Option<usize>,
}

impl Columns {
    fn of(element: &Element) -> Self {
        fn find<const N: usize>(
            element: &Element,
            is_list: bool,
            spellings: &[[&str; N]],
        ) -> Option<[usize; N]> {
            let column = |name: &str| {
                element
                    .properties
                    .iter()
                    .position(|it| it.name == name && it.length.is_some() == is_list)
            };
            spellings.iter().find_map(|names| {
                names
                    .iter()
                    .map(|name| column(name))
                    .collect::<Option<Vec<usize>>>()?
                    .try_into()
                    .ok()
            })
        }
        Self {
            position: find(element, false, &[["x", "y", "z"]]),
            normal: find(
                element,
                false,
                &[["nx", "ny", "nz"], ["normal_x", "normal_y", "normal_z"]],
            ),
            uv: find(
                element,
                false,
                &[["s", "t"], ["u", "v"], ["texture_u", "texture_v"], ["texture_s", "texture_t"]],
            ),
            color: find(
                element,
                false,
                &[
                    ["red", "green", "blue"],
                    ["r", "g", "b"],
                    ["diffuse_red", "diffuse_green", "diffuse_blue"],
                ],
            ),
            alpha: find(element, false, &[["alpha"], ["a"], ["diffuse_alpha"]]).map(|[it]| it),
            ends: find(element, false, &[["vertex1", "vertex2"]]),
            texture: find(element, false, &[["texnumber"]]).map(|[it]| it),
            corners: find(element, true, &[["vertex_indices"], ["vertex_index"]]).map(|[it]| it),
            corner_uvs: find(element, true, &[["texcoord"]]).map(|[it]| it),
        }
    }

    fn color(&self, element: &Element, values: &[f64], has_float_bytes: bool) -> Option<[u8; 4]> {
        let byte = |column: usize| {
            let full = match element.properties[column].scalar {
                Scalar::F32 | Scalar::F64 if !has_float_bytes => 1.0,
                Scalar::U16 => 65_535.0,
                _ => 255.0,
            };
            byte_from_unit(values[column] / full)
        };
        let [r, g, b] = self.color?.map(byte);
        Some([r, g, b, self.alpha.map_or(255, byte)])
    }
}

fn flipped(u: f64, v: f64) -> Vec2 {
    Vec2::new(u as f32, (1.0 - v) as f32)
}

impl Model {
    fn read(source: &mut Source, header: &Header, mut body: impl Body + Clone) -> Result<Self> {
        let mut model = Self::read_records(source, header, &mut body.clone(), false)?;
        // Colours in floats run to 1, unless some turn out to be larger: then they run to 255.
        if model.has_float_bytes {
            model = Self::read_records(source, header, &mut body, true)?;
        }
        Ok(model)
    }

    fn read_records(
        source: &mut Source,
        header: &Header,
        body: &mut impl Body,
        has_float_bytes: bool,
    ) -> Result<Self> {
        let mut model = Self {
            vertices: MeshBuilder::new(Topology::Triangles, Vec::new(), Vec::new()),
            has_float_bytes,
            corners: Vec::new(),
            sizes: Vec::new(),
            corner_uvs: Vec::new(),
            face_colors: Vec::new(),
            face_textures: Vec::new(),
            segments: Vec::new(),
        };
        let vertices: usize =
            header.elements.iter().find(|it| it.name == "vertex").map_or(0, |it| it.count);
        let length = body.remaining();
        for element in header.elements.iter().filter(|it| !it.properties.is_empty()) {
            let columns = Columns::of(element);
            let (mut values, mut lists) =
                (vec![0.0; element.properties.len()], vec![Vec::new(); element.properties.len()]);
            for index in 0..element.count {
                source.progress.set(length - body.remaining(), length);
                let added = body.record(element, &mut values, &mut lists).and_then(|is_whole| {
                    if !is_whole {
                        bail!("the file is truncated");
                    }
                    model.add(element, &columns, &values, &lists, vertices)
                });
                added.map_err(|error| {
                    body.locate(error.within(format!(
                        "{} {} of {}",
                        element.name,
                        index + 1,
                        element.count
                    )))
                })?;
            }
        }
        if let Some(warning) = body.warning() {
            source.warn(warning);
        }
        Ok(model)
    }

    #[inline]
    fn add(
        &mut self,
        element: &Element,
        columns: &Columns,
        values: &[f64],
        lists: &[Vec<f64>],
        vertices: usize,
    ) -> Result<()> {
        let index = |number: f64| match number as u32 {
            index if f64::from(index) == number && (index as usize) < vertices => Ok(index),
            _ => bail!("vertex index {number} is out of range: the file has {vertices}"),
        };
        let is_large_float = |&column: &usize| {
            values[column] >= 2.0
                && matches!(element.properties[column].scalar, Scalar::F32 | Scalar::F64)
        };
        self.has_float_bytes |= columns.color.iter().flatten().any(is_large_float);
        let color = columns.color(element, values, self.has_float_bytes);
        let triple = |columns: [usize; 3]| DVec3::from(columns.map(|it| values[it]));
        match (element.name.as_str(), columns.corners) {
            ("vertex", _) => {
                let Some(position) = columns.position else {
                    bail!("the vertices lack one of the properties x, y and z")
                };
                self.vertices.positions.push(triple(position));
                self.vertices.normals.extend(columns.normal.map(|it| triple(it).as_vec3()));
                self.vertices.uvs.extend(columns.uv.map(|[u, v]| flipped(values[u], values[v])));
                self.vertices.colors.extend(color);
            }
            ("face", None) => bail!("the faces have no list called vertex_indices"),
            ("face", Some(corners)) => {
                for &number in &lists[corners] {
                    self.corners.push(index(number)?);
                }
                self.sizes.push(lists[corners].len() as u32);
                self.face_colors.extend(color);
                self.face_textures.extend(columns.texture.map(|it| values[it] as u32));
                if let Some(uvs) = columns.corner_uvs {
                    self.corner_uvs
                        .extend(lists[uvs].as_chunks().0.iter().map(|&[u, v]| flipped(u, v)));
                    self.corner_uvs.resize(self.corners.len(), Vec2::ZERO);
                }
            }
            ("tristrips", Some(corners)) => {
                for (at, three) in lists[corners]
                    .split(|it| *it == -1.0)
                    .flat_map(|strip| strip.windows(3).enumerate())
                {
                    self.corners.extend([
                        index(three[at % 2])?,
                        index(three[1 - at % 2])?,
                        index(three[2])?,
                    ]);
                    self.sizes.push(3);
                }
            }
            ("edge", _) => {
                for column in columns.ends.into_iter().flatten() {
                    self.segments.push(index(values[column])?);
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// Gives every corner a vertex of its own, to carry what the file says of faces and corners.
    fn separate_faces(&mut self) {
        fn spread<T: Copy>(values: &[T], corners: &[u32]) -> Vec<T> {
            corners.iter().filter_map(|&it| values.get(it as usize).copied()).collect()
        }
        let (vertices, all) = (&mut self.vertices, [&self.corners[..], &self.segments].concat());
        (vertices.positions, vertices.normals) =
            (spread(&vertices.positions, &all), spread(&vertices.normals, &all));
        (vertices.uvs, vertices.colors) =
            (spread(&vertices.uvs, &all), spread(&vertices.colors, &all));
        if !self.corner_uvs.is_empty() {
            vertices.uvs = std::mem::take(&mut self.corner_uvs);
            vertices.uvs.resize(all.len(), Vec2::ZERO);
        }
        if vertices.colors.is_empty() && !self.face_colors.is_empty() {
            vertices.colors = self
                .face_colors
                .iter()
                .zip(&self.sizes)
                .flat_map(|(&color, &size)| (0..size).map(move |_| color))
                .collect();
            vertices.colors.resize(all.len(), [255; 4]);
        }
        self.corners
            .iter_mut()
            .chain(&mut self.segments)
            .zip(0..)
            .for_each(|(corner, index)| *corner = index);
    }

    fn into_scene(mut self, source: &mut Source, header: &Header) -> Result<Scene> {
        if self.vertices.positions.is_empty() {
            bail!("the file has no vertices, so it is empty");
        }
        if !self.corner_uvs.is_empty()
            || (self.vertices.colors.is_empty() && !self.face_colors.is_empty())
        {
            self.separate_faces();
        }
        // Some scanners write an alpha of zero for every point.
        let colors = &mut self.vertices.colors;
        let is_blended = colors.iter().any(|it| it[3] > 0) && colors.iter().any(|it| it[3] < 255);
        let plain =
            if colors.is_empty() { Material::default() } else { Material::for_vertex_colors() };
        let plain =
            Material { alpha: if is_blended { Alpha::Blend } else { Alpha::Opaque }, ..plain };

        let (mut faces, mut parts, mut corners) =
            (Triangulator::new(), Vec::new(), &self.corners[..]);
        for (index, &size) in self.sizes.iter().enumerate() {
            match corners.split_off(..size as usize).unwrap_or_default() {
                [] | [_] => {}
                ends @ [_, _] => self.segments.extend(ends),
                face => faces.add(&self.vertices.positions, face),
            }
            // Every number that names no texture means the same.
            let texture = self
                .face_textures
                .get(index)
                .map_or(0, |it| header.textures.len().min(*it as usize));
            parts.resize(faces.diagonals.len(), texture as u32);
        }
        let mut scene = Scene::new();
        if !self.segments.is_empty() {
            scene.add(
                &MeshBuilder {
                    topology: Topology::Lines,
                    indices: self.segments,
                    ..self.vertices.clone()
                }
                .build()?,
                &plain,
                DMat4::IDENTITY,
            );
        } else if faces.indices.is_empty() {
            // Depth cameras mark the points that they could not measure with NaN.
            let indices = (0..)
                .zip(&self.vertices.positions)
                .filter(|(_, it)| it.is_finite())
                .map(|(index, _)| index)
                .collect();
            scene.add(
                &MeshBuilder { topology: Topology::Points, indices, ..self.vertices }.build()?,
                &plain,
                DMat4::IDENTITY,
            );
            return Ok(scene);
        }
        let mut textures: HashMap<&str, Option<Texture>> = HashMap::default();
        for (part, mesh) in
            (MeshBuilder { indices: faces.indices, diagonals: faces.diagonals, ..self.vertices })
                .build_parts(&parts)?
        {
            let texture = header.textures.get(part as usize).and_then(|name| {
                let load =
                    || load_texture(source.folder(), name).map_err(|it| source.warn(it)).ok();
                textures.entry(name).or_insert_with(load).clone()
            });
            let material = if texture.is_some() {
                Material { texture, ..Material::for_vertex_colors() }
            } else {
                plain.clone()
            };
            scene.add(&mesh, &material, DMat4::IDENTITY);
        }
        Ok(scene)
    }
}

fn load_texture(folder: Folder, name: &str) -> Result<Texture> {
    let path =
        folder.find(name).ok_or_else(|| Error::new(format!("the texture {name} was not found")))?;
    Texture::new(&companion::image(&path)?)
}
