//! Wavefront OBJ. tobj parses the geometry, from behind a reader that mends the text.

mod extras;
mod map;
mod mender;
mod mtl;
mod statements;

use std::collections::BTreeSet;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver};

use foldhash::HashMap;
use glam::{DMat4, DVec3, Vec2};

use super::Source;
use super::polygon::Triangulator;
use crate::color::byte_from_unit;
use crate::error::bail;
use crate::scene::edition::Contents;
use crate::scene::{Object, Placement, Smoothing, Topology};
use crate::{Bounds, Material, MeshBuilder, Result, Scene};
use extras::Files;
use mender::{HAS_NORMAL, HAS_UV, Mender, Notes};

pub(super) fn read(source: &mut Source, text: String) -> Result<Scene> {
    let (mut parsed, mut notes) = parse(source, &text, false)?;
    if ![0, notes.counts[0]].contains(&notes.colored_vertices) {
        (parsed, notes) = parse(source, &text, true)?;
    }
    drop(text);
    if notes.counts[0] == 0 {
        bail!("the file holds no vertices, so it is empty or not a model");
    }
    let is_colored = notes.colored_vertices > 0;
    let plain = if is_colored { Material::for_vertex_colors() } else { Material::default() };
    let mut files = Files::new();
    let looks = mtl::looks(source, &notes, &plain, &mut files);
    let (vertices, corners) = join(parsed, &notes);

    let (mut scene, mut look_of_object): (Scene, Vec<usize>) = Default::default();
    for (builder, parts) in elements(vertices, &corners, &notes) {
        for (part, mesh) in builder.build_parts(&parts)? {
            let (name, material) = notes.parts[part as usize].clone();
            let look = &looks[*look_of_object.push_mut(material as usize)];
            let (mesh, material) = (mesh.with_uvs_moved(look.uv_transform), look.material.clone());
            scene
                .objects
                .push(Object { name, ..Object::new(mesh, material.into(), DMat4::IDENTITY) });
        }
    }
    let names: BTreeSet<&str> =
        look_of_object.iter().flat_map(|it| looks[*it].extras.names()).collect();
    if names.is_empty() {
        return Ok(scene);
    }
    let contents = Contents { physical_only: names.into_iter().collect(), ..Contents::default() };
    let objects = scene.objects.clone();
    Ok(source.with_editions(scene, contents, move |source, _| {
        let textures = extras::textures(looks.iter().map(|it| &it.extras), &files);
        let dressed = looks
            .iter()
            .map(|it| it.extras.dress(source, &textures, &it.material, it.uv_transform));
        let materials: Vec<Arc<Material>> = dressed.map(Arc::new).collect();
        let objects = objects.iter().zip(&look_of_object);
        let objects =
            objects.map(|(it, look)| Object { material: materials[*look].clone(), ..it.clone() });
        Ok(Scene { objects: objects.collect(), ..Scene::new() })
    }))
}

/// The mended text, as it arrives from the other thread.
struct Batches {
    arriving: Receiver<String>,
    current: Cursor<String>,
}

impl Read for Batches {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while self.current.fill_buf()?.is_empty() {
            let Ok(next) = self.arriving.recv() else { return Ok(0) };
            self.current = Cursor::new(next);
        }
        self.current.read(into)
    }
}

/// Mends on this thread while tobj parses on another. The meshes hold every element, in order.
fn parse(source: &mut Source, text: &str, pads_colors: bool) -> Result<(Vec<tobj::Mesh>, Notes)> {
    let (sender, arriving) = mpsc::sync_channel::<String>(8);
    let (notes, parsed) = std::thread::scope(|scope| {
        let parser = scope.spawn(|| {
            let mut reader =
                BufReader::with_capacity(1 << 16, Batches { arriving, current: Cursor::default() });
            tobj::load_obj_buf(&mut reader, &tobj::LoadOptions::default(), |_| {
                Ok(Default::default())
            })
        });
        // If tobj has given up, its own error says why.
        (
            Mender::new(source, text, pads_colors).run(move |batch| drop(sender.send(batch))),
            parser.join(),
        )
    });
    let notes = notes?;
    let meshes = match parsed {
        Ok(Ok((models, _))) => models.into_iter().map(|model| model.mesh).collect(),
        // Only some vertices have colours, which the caller sees in the notes.
        Ok(Err(tobj::LoadError::FaceColorOutOfBounds)) if !pads_colors => Vec::new(),
        Ok(Err(cause)) => bail!("the geometry cannot be parsed: {cause}"),
        Err(_) => bail!("the geometry cannot be parsed"),
    };
    Ok((meshes, notes))
}

/// Joins tobj's groups into one list of vertices, and one of each corner's index into it.
fn join(groups: Vec<tobj::Mesh>, notes: &Notes) -> (MeshBuilder, Vec<u32>) {
    let has = |bit: u8, list: usize| {
        notes.counts[list] > 0 && notes.corner_forms.iter().any(|form| form & bit != 0)
    };
    let is_bytes = groups.iter().flat_map(|it| &it.vertex_color).any(|level| *level >= 2.0);
    let attributes = Attributes {
        has_uvs: has(HAS_UV, 1),
        has_normals: has(HAS_NORMAL, 2),
        full_color: if is_bytes { 255.0 } else { 1.0 },
    };
    let mut vertices = MeshBuilder::new(Topology::Triangles, Vec::new(), Vec::new());
    let mut corners: Vec<u32> = Vec::with_capacity(notes.corner_forms.len());
    for mut group in groups {
        let keys = unify(&mut group, &notes.corner_forms[corners.len()..]);
        corners.extend(group.indices.iter().map(|index| index + vertices.positions.len() as u32));
        attributes.append(&group, &keys, &mut vertices);
    }
    (vertices, corners)
}

const NONE: u32 = u32::MAX;

/// OBJ indexes positions, texture coordinates and normals apart. Returns each combination in use,
/// and points the group's `indices` at those.
fn unify(group: &mut tobj::Mesh, forms: &[u8]) -> Vec<[u32; 3]> {
    const UNUSED: [u32; 3] = [NONE; 3];
    // Most positions have one combination, which keeps the position's own index.
    let mut keys: Vec<[u32; 3]> = vec![UNUSED; group.positions.len() / 3];
    let mut others: HashMap<[u32; 3], u32> = HashMap::default();
    for (at, (corner, form)) in group.indices.iter_mut().zip(forms).enumerate() {
        let index = |indices: &[u32], bit: u8| {
            indices.get(at).copied().filter(|_| form & bit != 0).unwrap_or(NONE)
        };
        let key = [
            *corner,
            index(&group.texcoord_indices, HAS_UV),
            index(&group.normal_indices, HAS_NORMAL),
        ];
        let first = &mut keys[*corner as usize];
        if [UNUSED, key].contains(first) {
            *first = key;
        } else {
            *corner = *others.entry(key).or_insert_with(|| {
                keys.push(key);
                keys.len() as u32 - 1
            });
        }
    }
    keys
}

/// What the whole file's vertices have.
struct Attributes {
    has_uvs: bool,
    has_normals: bool,
    /// The number that stands for a channel's full level.
    full_color: f64,
}

impl Attributes {
    fn append(&self, group: &tobj::Mesh, keys: &[[u32; 3]], vertices: &mut MeshBuilder) {
        let triple = |list: &[f64], index: u32| {
            list.as_chunks::<3>().0.get(index as usize).map(|it| DVec3::from(*it))
        };
        vertices
            .positions
            .extend(keys.iter().map(|key| triple(&group.positions, key[0]).unwrap_or_default()));
        if self.has_uvs {
            // OBJ counts v upwards from the image's bottom.
            let uv = |key: &[u32; 3]| {
                group.texcoords.as_chunks::<2>().0.get(key[1] as usize).copied().unwrap_or_default()
            };
            vertices
                .uvs
                .extend(keys.iter().map(uv).map(|[u, v]| Vec2::new(u as f32, (1.0 - v) as f32)));
        }
        if self.has_normals {
            let normal = |key: &[u32; 3]| triple(&group.normals, key[2]).unwrap_or_default();
            vertices
                .normals
                .extend(keys.iter().map(|key| normal(key).normalize_or_zero().as_vec3()));
        }
        if !group.vertex_color.is_empty() {
            let color = |key: &[u32; 3]| {
                triple(&group.vertex_color, key[0])
                    .filter(|it| it.x > -1.0)
                    .map_or(DVec3::ONE, |it| it / self.full_color)
            };
            vertices.colors.extend(
                keys.iter().map(|key| color(key).extend(1.0).to_array().map(byte_from_unit)),
            );
        }
    }
}

/// A builder for each kind of element in the file, with the part of each primitive.
fn elements(
    mut vertices: MeshBuilder,
    mut corners: &[u32],
    notes: &Notes,
) -> Vec<(MeshBuilder, Vec<u32>)> {
    let mut faces = Triangulator::new();
    let (mut segments, mut points, mut groups): (Vec<u32>, Vec<u32>, Vec<u32>) = Default::default();
    let [mut face_parts, mut segment_parts, mut point_parts]: [Vec<u32>; 3] = Default::default();
    for &(run, count) in &notes.runs {
        let elements =
            corners.split_off(..run.corners * count).unwrap_or_default().chunks(run.corners);
        match run.topology {
            Topology::Triangles => elements.for_each(|face| faces.add(&vertices.positions, face)),
            Topology::Lines => segments.extend(elements.flat_map(|line| line.windows(2)).flatten()),
            Topology::Points => points.extend(elements.flatten()),
        }
        groups.resize(faces.diagonals.len(), run.smoothing);
        face_parts.resize(faces.diagonals.len(), run.part);
        segment_parts.resize(segments.len() / 2, run.part);
        point_parts.resize(points.len(), run.part);
    }

    vertices.placement = Bounds::around(vertices.positions.iter().copied()).map(Placement::around);
    let thin =
        [(Topology::Lines, segments, segment_parts), (Topology::Points, points, point_parts)];
    let thin = thin.into_iter().filter(|(_, indices, _)| !indices.is_empty());
    let mut builders: Vec<(MeshBuilder, Vec<u32>)> = thin
        .map(|(topology, indices, parts)| {
            (MeshBuilder { topology, indices, ..vertices.clone() }, parts)
        })
        .collect();
    let smoothing = Smoothing::Groups(groups);
    builders.insert(
        0,
        (
            MeshBuilder {
                indices: faces.indices,
                diagonals: faces.diagonals,
                smoothing,
                ..vertices
            },
            face_parts,
        ),
    );
    builders
}
