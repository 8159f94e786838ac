//! Wavefront OBJ. tobj parses the geometry, on a thread of its own, from the lines that `filter`
//! passes it.

mod cloud;
mod color_maps;
mod corners;
mod extras;
mod filter;
mod map;
mod mtl;
mod notes;
mod statements;
mod vertices;

use std::collections::BTreeSet;
use std::io::{self, BufRead, BufReader, Cursor, Read};
use std::sync::Arc;
use std::sync::mpsc;

use glam::DMat4;

use super::Source;
use super::polygon::Triangulator;
use crate::error::bail;
use crate::limits::HAS_THREADS;
use crate::scene::edition::Contents;
use crate::scene::{Object, Placement, Smoothing, Topology};
use crate::{Material, MeshBuilder, Result, Scene};
use corners::{Corners, HAS_NORMAL, HAS_POSITION};
use extras::Files;
use filter::Filter;
use notes::Notes;
use vertices::join;

pub(super) fn read(source: &mut Source, text: String) -> Result<Scene> {
    let (groups, notes, corners) = parse(source, &text, None)?;
    drop(text);
    source.vertices = Some(corners.counts[0]);
    let mut flaws = notes.flaws;
    let (vertices, corners) = join(groups, &corners, &mut flaws);
    let is_colored = !vertices.colors.is_empty();
    let plain = if is_colored { Material::for_vertex_colors() } else { Material::default() };
    let mut files = Files::new();
    let looks = mtl::looks(source, &notes, &plain, is_colored, &mut files)?;

    let (mut scene, mut look_of_object): (Scene, Vec<usize>) = Default::default();
    for (mut builder, mut parts) in elements(vertices, &corners, &notes) {
        flaws.drop_non_finite(&mut builder, &mut parts);
        for (part, mesh) in builder.build_parts(&parts)? {
            let (name, material) = notes.parts[part as usize].clone();
            let look = &looks[*look_of_object.push_mut(material as usize)];
            let (mesh, material) = (mesh.with_uvs_moved(look.uv_transform), look.material.clone());
            flaws.count_unmapped(&mesh, material.texture.as_ref());
            scene
                .objects
                .push(Object { name, ..Object::new(mesh, material.into(), DMat4::IDENTITY) });
        }
    }
    flaws.report(source)?;
    let names: BTreeSet<&str> =
        look_of_object.iter().flat_map(|it| looks[*it].extras.names()).collect();
    if names.is_empty() {
        return Ok(scene);
    }
    let contents = Contents { physical_only: names.into_iter().collect(), ..Contents::default() };
    let objects = scene.objects.clone();
    Ok(source.with_editions(scene, contents, move |source, _| {
        let textures = extras::textures(looks.iter().map(|it| &it.extras), &files)?;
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

/// The filtered text, a batch at a time.
struct Batches<I> {
    arriving: I,
    current: Cursor<String>,
}

impl<I: Iterator<Item = String>> Read for Batches<I> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while self.current.fill_buf()?.is_empty() {
            let Some(next) = self.arriving.next() else { return Ok(0) };
            self.current = Cursor::new(next);
        }
        self.current.read(into)
    }
}

fn parse_batches(arriving: impl Iterator<Item = String>) -> tobj::LoadResult {
    let mut reader =
        BufReader::with_capacity(1 << 16, Batches { arriving, current: Cursor::default() });
    tobj::load_obj_buf(&mut reader, &Default::default(), |_| Ok(Default::default()))
}

/// Filters on this thread while tobj parses on another, if there can be another.
fn filter_and_parse(filter: &mut Filter) -> Result<tobj::LoadResult> {
    if !HAS_THREADS {
        let mut batches: Vec<String> = Vec::new();
        filter.run(|batch| batches.push(batch))?;
        return Ok(parse_batches(batches.into_iter()));
    }
    let (sender, arriving) = mpsc::sync_channel::<String>(8);
    let (filtered, parsed) = std::thread::scope(|scope| {
        let parser = scope.spawn(|| parse_batches(arriving.into_iter()));
        // If tobj has given up, its own error says why.
        (filter.run(move |batch| drop(sender.send(batch))), parser.join())
    });
    filtered.map(|()| parsed.unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
}

/// The groups hold every element, in order.
fn parse(
    source: &mut Source,
    text: &str,
    padding: Option<&[[f32; 3]]>,
) -> Result<(Vec<tobj::Mesh>, Notes, Corners)> {
    let mut filter = Filter::new(source, text, padding);
    let parsed = filter_and_parse(&mut filter)?;
    let Filter { mut notes, mut corners, colored_vertices, .. } = filter;
    if corners.counts[0] == 0 {
        bail!("the file holds no vertices, so it is empty or not a model");
    }
    // Only now is it known that just some vertices have colours, or that those come later.
    let needs_padding =
        ![0, corners.counts[0]].contains(&colored_vertices) || !notes.painted.is_empty();
    if needs_padding && padding.is_none() {
        drop(parsed);
        return parse(source, text, Some(&notes.painted));
    }
    let mut groups: Vec<tobj::Mesh> = match parsed {
        Ok((models, _)) => models.into_iter().map(|model| model.mesh).collect(),
        Err(cause) => bail!("the geometry cannot be parsed: {cause}"),
    };
    // Beside faces or listed points, a vertex that nothing uses is a leftover.
    if notes.runs.iter().all(|it| it.0.topology == Topology::Lines) {
        let cloud = cloud::loose_vertices(text, padding);
        let form = HAS_POSITION | if cloud.normal_indices.is_empty() { 0 } else { HAS_NORMAL };
        if !cloud.indices.is_empty() {
            corners.forms.extend(cloud.indices.iter().map(|_| form));
            notes.add_element(Topology::Points, cloud.indices.len());
            groups.push(cloud);
        }
    }
    Ok((groups, notes, corners))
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

    let placed = vertices.positions.iter().filter(|it| it.is_finite());
    vertices.placement = Placement::around(placed);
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
