//! Wavefront OBJ. tobj parses the geometry, from behind a reader that mends the text.

mod mender;
mod mtl;
mod statements;

use foldhash::HashMap;
use glam::{DMat4, DVec3, Vec2};

use super::Source;
use super::polygon::Triangulator;
use super::text::quoted;
use crate::color::byte_from_unit;
use crate::error::bail;
use crate::scene::{Placement, Smoothing, Topology};
use crate::{Bounds, Error, Material, MeshBuilder, Result, Scene};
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
    let looks = mtl::looks(source, &notes, &plain);
    let (vertices, corners) = unify(parsed, &notes);

    let mut scene = Scene::new();
    for (builder, materials) in elements(vertices, &corners, &notes) {
        for (material, mesh) in builder.build_parts(&materials)? {
            let look = &looks[material as usize];
            scene.add(&mesh.with_uvs_moved(look.uv_transform), &look.material, DMat4::IDENTITY);
        }
    }
    Ok(scene)
}

fn parse(source: &mut Source, text: &str, pads_colors: bool) -> Result<(tobj::Mesh, Notes)> {
    let mut mender = Mender::new(source, text, pads_colors);
    let outcome =
        tobj::load_obj_buf(&mut mender, &tobj::LoadOptions::default(), |_| Ok(Default::default()));
    let mesh = match (outcome, mender.failure) {
        (_, Some(failure)) => return Err(failure),
        (Ok((mut models, _)), _) => models.pop().map(|model| model.mesh).unwrap_or_default(),
        // Only some vertices have colours, which the caller sees in the notes.
        (Err(tobj::LoadError::FaceColorOutOfBounds), _) if !pads_colors => tobj::Mesh::default(),
        (Err(cause), _) => {
            let word =
                mender.mended.split_whitespace().skip(1).find(|word| word.parse::<f64>().is_err());
            let cause =
                word.map_or(cause.to_string(), |word| format!("{} is not a number", quoted(word)));
            return Err(Error::new(cause).at_line(mender.line));
        }
    };
    Ok((mesh, mender.notes))
}

/// OBJ indexes positions, texture coordinates and normals apart. Returns a vertex for each
/// combination in use, and each corner's index into those.
fn unify(parsed: tobj::Mesh, notes: &Notes) -> (MeshBuilder, Vec<u32>) {
    const NONE: u32 = u32::MAX;
    const UNUSED: [u32; 3] = [NONE; 3];
    let mut corners = parsed.indices;
    // Most positions have one combination, which keeps the position's own index.
    let mut keys: Vec<[u32; 3]> = vec![UNUSED; parsed.positions.len() / 3];
    let mut others: HashMap<[u32; 3], u32> = HashMap::default();
    for (at, (corner, form)) in corners.iter_mut().zip(&notes.corner_forms).enumerate() {
        let index = |indices: &[u32], bit: u8| {
            indices.get(at).copied().filter(|_| form & bit != 0).unwrap_or(NONE)
        };
        let key = [
            *corner,
            index(&parsed.texcoord_indices, HAS_UV),
            index(&parsed.normal_indices, HAS_NORMAL),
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

    let triple = |list: &[f64], index: u32| {
        list.as_chunks::<3>().0.get(index as usize).map(|it| DVec3::from(*it))
    };
    let positions = keys.iter().map(|key| triple(&parsed.positions, key[0]).unwrap_or_default());
    let mut vertices = MeshBuilder::new(Topology::Triangles, positions.collect(), Vec::new());
    if keys.iter().any(|key| key[1] != NONE) {
        // OBJ counts v upwards from the image's bottom.
        let uv = |key: &[u32; 3]| {
            parsed.texcoords.as_chunks::<2>().0.get(key[1] as usize).copied().unwrap_or_default()
        };
        vertices.uvs =
            keys.iter().map(uv).map(|[u, v]| Vec2::new(u as f32, (1.0 - v) as f32)).collect();
    }
    if keys.iter().any(|key| key[2] != NONE) {
        let normal = |key: &[u32; 3]| triple(&parsed.normals, key[2]).unwrap_or_default();
        vertices.normals =
            keys.iter().map(|key| normal(key).normalize_or_zero().as_vec3()).collect();
    }
    if !parsed.vertex_color.is_empty() {
        let full = if parsed.vertex_color.iter().any(|level| *level >= 2.0) { 255.0 } else { 1.0 };
        let color = |key: &[u32; 3]| {
            triple(&parsed.vertex_color, key[0])
                .filter(|it| it.x > -1.0)
                .map_or(DVec3::ONE, |it| it / full)
        };
        vertices.colors =
            keys.iter().map(|key| color(key).extend(1.0).to_array().map(byte_from_unit)).collect();
    }
    (vertices, corners)
}

/// A builder for each kind of element in the file, with the material of each primitive.
fn elements(
    mut vertices: MeshBuilder,
    mut corners: &[u32],
    notes: &Notes,
) -> Vec<(MeshBuilder, Vec<u32>)> {
    let mut faces = Triangulator::new();
    let (mut segments, mut points, mut groups): (Vec<u32>, Vec<u32>, Vec<u32>) = Default::default();
    let [mut face_materials, mut segment_materials, mut point_materials]: [Vec<u32>; 3] =
        Default::default();
    for &(run, count) in &notes.runs {
        let elements =
            corners.split_off(..run.corners * count).unwrap_or_default().chunks(run.corners);
        match run.topology {
            Topology::Triangles => elements.for_each(|face| faces.add(&vertices.positions, face)),
            Topology::Lines => segments.extend(elements.flat_map(|line| line.windows(2)).flatten()),
            Topology::Points => points.extend(elements.flatten()),
        }
        groups.resize(faces.diagonals.len(), run.smoothing);
        face_materials.resize(faces.diagonals.len(), run.material);
        segment_materials.resize(segments.len() / 2, run.material);
        point_materials.resize(points.len(), run.material);
    }

    vertices.placement = Bounds::around(vertices.positions.iter().copied()).map(Placement::around);
    let thin = [
        (Topology::Lines, segments, segment_materials),
        (Topology::Points, points, point_materials),
    ];
    let thin = thin.into_iter().filter(|(_, indices, _)| !indices.is_empty());
    let mut builders: Vec<(MeshBuilder, Vec<u32>)> = thin
        .map(|(topology, indices, materials)| {
            (MeshBuilder { topology, indices, ..vertices.clone() }, materials)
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
            face_materials,
        ),
    );
    builders
}
