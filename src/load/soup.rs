//! Polygons, lines and points over one list of vertices, as PLY, OFF and XYZ files hold them.

use std::collections::BTreeSet;
use std::iter::repeat_n;
use std::path::PathBuf;

use glam::{DMat4, Vec2};
use samepix_stages::geometry::picked;

use super::flaws::Flaws;
use super::labels::Labels;
use super::polygon::Triangulator;
use super::{Source, textures};
use crate::error::bail;
use crate::scene::Topology;
use crate::{Alpha, Error, Gamma, Material, MeshBuilder, Result, Scene, Texture, image};

pub(super) struct Soup {
    pub vertices: MeshBuilder,
    /// The corners of every polygon, and how many each has. A polygon with two corners is a line.
    pub corners: Vec<u32>,
    pub sizes: Sizes,
    /// For each corner, and for each polygon, where the file gives them.
    pub corner_uvs: Vec<Vec2>,
    pub face_colors: Vec<[u8; 4]>,
    pub face_textures: Vec<u32>,
    /// The names that `face_textures` index.
    pub textures: Vec<String>,
    /// The ends of further lines, and a colour for each line where the file gives them.
    pub segments: Vec<u32>,
    pub segment_colors: Vec<[u8; 4]>,
    /// For each vertex, where the file gives them. They count only in a cloud.
    pub intensities: Vec<f32>,
    pub classes: Vec<u8>,
    /// Whether those are the classes of LAS.
    pub has_standard_classes: bool,
    pub flaws: Flaws,
}

/// How many corners each polygon has. Most files have only triangles, which take no memory here.
#[derive(Default)]
pub(super) struct Sizes {
    leading_triangles: usize,
    others: Vec<u32>,
}

impl Sizes {
    #[inline]
    pub fn push(&mut self, size: u32) {
        self.add(size, 1);
    }

    #[inline]
    pub fn add(&mut self, size: u32, count: usize) {
        match size == 3 && self.others.is_empty() {
            true => self.leading_triangles += count,
            false => self.others.extend(repeat_n(size, count)),
        }
    }

    pub fn len(&self) -> usize {
        self.leading_triangles + self.others.len()
    }

    pub fn get(&self, polygon: usize) -> Option<u32> {
        polygon
            .checked_sub(self.leading_triangles)
            .map_or(Some(3), |it| self.others.get(it).copied())
    }

    pub fn iter(&self) -> impl Iterator<Item = u32> {
        repeat_n(3, self.leading_triangles).chain(self.others.iter().copied())
    }
}

/// The vertices of `mesh` that `indices` name, one for each.
fn spread(mesh: &MeshBuilder, indices: &[u32]) -> MeshBuilder {
    let positions = indices.iter().map(|it| mesh.positions.at(*it as usize)).collect();
    MeshBuilder {
        normals: picked(&mesh.normals, indices),
        uvs: picked(&mesh.uvs, indices),
        colors: picked(&mesh.colors, indices),
        ..MeshBuilder::new(mesh.topology, positions, Vec::new())
    }
}

/// The `values` at `indices`, as one scan. None are left unless there is one for each of so many vertices.
fn of_points<T: Copy>(values: Vec<T>, vertices: usize, indices: &[u32]) -> Vec<Vec<T>> {
    match values.len() {
        count if count != vertices => Vec::new(),
        count if count == indices.len() => vec![values],
        _ => vec![picked(&values, indices)],
    }
}

fn plain_material(mesh: &MeshBuilder) -> Material {
    let plain =
        if mesh.colors.is_empty() { Material::default() } else { Material::for_vertex_colors() };
    let is_blended = mesh.colors.iter().any(|it| it[3] < 255);
    Material { alpha: if is_blended { Alpha::Blend } else { Alpha::Opaque }, ..plain }
}

impl Soup {
    pub fn new() -> Self {
        Self {
            vertices: MeshBuilder::new(Topology::Triangles, Vec::new(), Vec::new()),
            corners: Vec::new(),
            sizes: Sizes::default(),
            corner_uvs: Vec::new(),
            face_colors: Vec::new(),
            face_textures: Vec::new(),
            textures: Vec::new(),
            segments: Vec::new(),
            segment_colors: Vec::new(),
            intensities: Vec::new(),
            classes: Vec::new(),
            has_standard_classes: false,
            flaws: Flaws::default(),
        }
    }

    /// Gives every corner a vertex of its own, to carry what the file says of faces and corners.
    fn separate_faces(&mut self) {
        let all = [&self.corners[..], &self.segments].concat();
        self.vertices = spread(&self.vertices, &all);
        let vertices = &mut self.vertices;
        if !self.corner_uvs.is_empty() {
            vertices.uvs = std::mem::take(&mut self.corner_uvs);
            vertices.uvs.resize(all.len(), Vec2::ZERO);
        }
        if vertices.colors.is_empty() && !self.face_colors.is_empty() {
            let faces = self.face_colors.iter().zip(self.sizes.iter());
            vertices.colors =
                faces.flat_map(|(&color, size)| (0..size).map(move |_| color)).collect();
            vertices.colors.resize(all.len(), [255; 4]);
        }
        let corners = self.corners.iter_mut().chain(&mut self.segments);
        corners.zip(0..).for_each(|(corner, index)| *corner = index);
    }

    /// Nobody means a model to be all but invisible. A cloud's small alphas that vary are the numbers
    /// of its points' classes.
    fn heed_faintness(&mut self, source: &mut Source) {
        /// Survey formats have five bits for a class.
        const HIGHEST_CLASS: u8 = 31;
        let is_cloud = self.sizes.len() == 0;
        let colors = if self.vertices.colors.is_empty() {
            &mut self.face_colors
        } else {
            &mut self.vertices.colors
        };
        if colors.is_empty() || colors.iter().any(|it| it[3] > HIGHEST_CLASS) {
            return;
        }
        let (first, highest) = (colors[0][3], colors.iter().map(|it| it[3]).max().unwrap_or(0));
        let outcome = if is_cloud && colors.iter().any(|it| it[3] != first) {
            colors.iter_mut().for_each(|it| it[3] = 255);
            "they were taken for labels, and the points are opaque"
        } else if highest <= HIGHEST_CLASS / 2 {
            "it can hardly be seen"
        } else {
            return;
        };
        source.warn(Error::new(format!("its alphas are at most {highest} of 255, so {outcome}")));
    }

    /// Every index must be in range.
    pub fn into_scene(mut self, source: &mut Source) -> Result<Scene> {
        if self.vertices.positions.is_empty() {
            bail!("the file has no vertices, so it is empty");
        }
        source.vertices = Some(self.vertices.positions.len());
        self.heed_faintness(source);
        if !self.corner_uvs.is_empty()
            || (self.vertices.colors.is_empty() && !self.face_colors.is_empty())
        {
            self.separate_faces();
        }
        let (faces, mut parts) = self.triangulate();
        let mut scene = Scene::new();
        let mut add = |mesh: MeshBuilder| -> Result<()> {
            let material = plain_material(&mesh);
            if !mesh.indices.is_empty() {
                scene.add(&mesh.build()?, &material, DMat4::IDENTITY);
            }
            Ok(())
        };
        if !self.segments.is_empty() {
            add(self.lines())?;
        }
        // In a file with faces, an unused vertex is ignored. In one without, it is drawn as a
        // point.
        if faces.indices.is_empty() {
            let mut is_loose: Vec<bool> =
                self.vertices.positions.iter().map(|it| it.is_finite()).collect();
            self.segments.iter().for_each(|&it| is_loose[it as usize] = false);
            // Depth cameras mark the points that they could not measure with NaN, which is no flaw.
            let mut indices: Vec<u32> = Vec::with_capacity(is_loose.len());
            indices.extend((0..).zip(is_loose).filter(|it| it.1).map(|it| it.0));
            if indices.is_empty() && self.vertices.gaussians.is_some() && self.flaws.splats == 0 {
                bail!("all its splats are too clear to show");
            }
            self.flaws.sound += indices.len();
            self.flaws.unplaced += usize::from(self.flaws.sound == 0);
            let count =
                if self.segments.is_empty() { self.vertices.positions.len() } else { usize::MAX };
            let (intensities, classes) = (
                of_points(self.intensities, count, &indices),
                of_points(self.classes, count, &indices),
            );
            let labels = Labels::of(intensities, classes, self.has_standard_classes);
            add(MeshBuilder { topology: Topology::Points, indices, ..self.vertices })?;
            self.flaws.report(source)?;
            return Ok(labels.attach(source, scene));
        }

        let mut mesh =
            MeshBuilder { indices: faces.indices, diagonals: faces.diagonals, ..self.vertices };
        self.flaws.drop_non_finite(&mut mesh, &mut parts);
        self.flaws.count_bad_normals(&mesh);
        let plain = plain_material(&mesh);
        let meshes = mesh.build_parts(&parts)?;
        let name_of = |part: u32| self.textures.get(part as usize).map(String::as_str);
        let names: BTreeSet<&str> = meshes.iter().filter_map(|it| name_of(it.0)).collect();
        let names: Vec<&str> = names.into_iter().collect();
        let textures = load_textures(source, &names)?;
        for (part, mesh) in &meshes {
            let at = name_of(*part).and_then(|it| names.binary_search(&it).ok());
            let material = match at.and_then(|it| textures[it].clone()) {
                None => plain.clone(),
                texture => Material { texture, ..Material::for_vertex_colors() },
            };
            self.flaws.count_unmapped(mesh, material.texture.as_ref());
            scene.add(mesh, &material, DMat4::IDENTITY);
        }
        self.flaws.report(source).map(|()| scene)
    }

    /// The triangles, with the texture of each unless all have the first. Polygons of two corners
    /// join the segments.
    fn triangulate(&mut self) -> (Triangulator, Vec<u32>) {
        let (all, sizes) = (std::mem::take(&mut self.corners), std::mem::take(&mut self.sizes));
        let mut faces = Triangulator::new();
        if self.face_textures.is_empty() && sizes.others.is_empty() {
            faces.indices = all;
            return (faces, Vec::new());
        }
        let (mut parts, mut corners) = (Vec::new(), &all[..]);
        for (index, size) in sizes.iter().enumerate() {
            match corners.split_off(..size as usize).unwrap_or_default() {
                [] | [_] => {}
                ends @ [_, _] => self.segments.extend(ends),
                face => faces.add(&self.vertices.positions, face),
            }
            // All out-of-range texture numbers become one value, which means no texture.
            let texture = self.face_textures.get(index).copied().unwrap_or(0);
            parts.resize(faces.diagonals.len(), texture.min(self.textures.len() as u32));
        }
        (faces, parts)
    }

    fn lines(&mut self) -> MeshBuilder {
        let mut lines = MeshBuilder { indices: self.segments.clone(), ..self.vertices.clone() };
        if !self.segment_colors.is_empty() {
            let count = self.segments.len();
            lines = spread(&lines, &self.segments);
            lines.indices = (0..count as u32).collect();
            lines.colors.resize(count, [255; 4]);
            let ends = lines.colors.chunks_mut(2).zip(&self.segment_colors);
            ends.for_each(|(ends, color)| ends.fill(*color));
        }
        lines.topology = Topology::Lines;
        self.flaws.drop_non_finite(&mut lines, &mut Vec::new());
        lines
    }
}

/// A texture that cannot be loaded is `None`, with a warning.
fn load_textures(source: &mut Source, names: &[&str]) -> Result<Vec<Option<Texture>>> {
    let folder = source.folder();
    let read = |name: &&str| {
        let missing = || Error::new(format!("the texture {name} was not found"));
        let path = folder.find_image(name).ok_or_else(missing)?;
        Ok((folder.read(&path)?, path))
    };
    let files: Vec<Result<(Vec<u8>, PathBuf)>> = names.iter().map(read).collect();
    let made = textures::decode_all(
        &files,
        |file| file.iter().map(|it| &it.0[..]).collect(),
        |file| {
            let (bytes, path) = file.as_ref().map_err(Error::clone)?;
            Texture::new(&image::decode_texture(bytes, Gamma::Srgb).map_err(|it| it.in_file(path))?)
        },
    )?;
    Ok(made.into_iter().map(|it| it.map_err(|cause| source.warn(cause)).ok()).collect())
}
