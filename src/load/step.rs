//! STEP, which `samepix-step` turns into a GLB file with a primitive for each face. Here each body
//! becomes one part for each of its colours, in millimetres and with z up.

use std::sync::PoisonError;

use foldhash::{HashMap, HashSet};
use glam::{DMat4, DQuat, DVec3, Vec3};
use sha2::{Digest, Sha256};

use super::draft::{Draft, Layer, Polygons, Surface};
use super::gltf::data::Data;
use super::gltf::schema::{self, entry};
use super::{Source, gltf, text};
use crate::error::bail;
use crate::{Axis, Color, Error, Result, Scene};

/// Starts the name of a node that has its own colour, whose three sRGB numbers follow.
const OWN_COLOR: &str = "samepix colour ";

pub(super) fn read(source: &mut Source, bytes: Vec<u8>) -> Result<Scene> {
    let text = text::decode(bytes)?;
    if !text.trim_start().starts_with("ISO-10303-21") {
        bail!("the file is named like STEP, but does not start with `ISO-10303-21`");
    }
    if !text.contains("END-ISO-10303-21") {
        return Err(Error::new("the file is truncated").at_line(text::Lines::new(&text).count()));
    }
    let names_others = text.contains("EXTERNAL_SOURCE") && text.contains("DOCUMENT_FILE");
    let faces = text.matches("ADVANCED_FACE").count();
    if names_others && faces == 0 && !text.contains("TESSELLATED") {
        bail!(
            Unsupported,
            "this assembly keeps its parts in other files; open those, or export it as one file"
        );
    }
    let (json, chunk) = gltf::chunks(meshing(source, &text)?)?;
    let data = Data::new(gltf::json::parse(&json)?, source.folder(), chunk.as_ref());
    let mut draft = Draft::new(text.len() + data.buffer_bytes, DMat4::IDENTITY);
    draft.final_unit = Some(crate::scene::Unit::Millimetre);
    draft.up = Axis::Z;
    if names_others {
        draft.omit("parts that other files hold");
    }
    if ["DRAUGHTING_CALLOUT", "ANNOTATION_OCCURRENCE"].iter().any(|it| text.contains(it)) {
        draft.omit("annotations");
    }
    if text.contains("INVISIBILITY") {
        source.warn(Error::new("what it marks as hidden may be drawn too"));
    }
    drop(text);
    let primitives = data.document.meshes.iter().flat_map(|it| &it.primitives);
    let meshed = primitives.filter(|it| it.mode.unwrap_or(4) == 4).map(|it| it.indices);
    if let lost @ 1.. = faces.saturating_sub(meshed.collect::<HashSet<Option<usize>>>().len()) {
        source.warn(Error::new(format!(
            "faces that gave no triangles were left out: {lost} of {faces}"
        )));
    }
    add_assembly(source, &mut draft, &data)?;
    draft.finish(source)?.open(source)
}

/// OpenCascade's GLB file for `text`.
fn meshing(source: &Source, text: &str) -> Result<Vec<u8>> {
    let Some(kept) = &source.progress.meshings else { return tessellate(source, text) };
    let (key, known) =
        (Sha256::digest(text).into(), || kept.lock().unwrap_or_else(PoisonError::into_inner));
    if let Some(glb) = known().get(&key) {
        return Ok(glb.clone());
    }
    tessellate(source, text).inspect(|it| drop(known().insert(key, it.clone())))
}

#[cfg(not(feature = "step"))]
fn tessellate(_: &Source, _: &str) -> Result<Vec<u8>> {
    bail!(Unsupported, "a page cannot mesh STEP; `samepix share` makes one that holds this model")
}

#[cfg(feature = "step")]
fn tessellate(source: &Source, text: &str) -> Result<Vec<u8>> {
    use std::io::Write;
    use std::sync::atomic::Ordering;

    use samepix_step::{Event, Failure};

    let [least, a_byte] = crate::limits::MAX_STEP_MEMORY;
    let most = (least + a_byte * text.len() as u64).min(u32::MAX.into());
    let is_compiling = &source.progress.is_compiling;
    // Even the library prints these, since a job or a notebook would otherwise seem to hang.
    let print = |line: &str| drop(writeln!(std::io::stderr(), "{line}"));
    let tell = |event: Event| match event {
        Event::Compiling if !is_compiling.swap(true, Ordering::Relaxed) => print(
            "note: compiling OpenCascade to read STEP, which takes a minute or two and is done only once",
        ),
        Event::Compiling => {}
        Event::Compiled => is_compiling.store(false, Ordering::Relaxed),
        Event::NotKept(cause) => print(&format!(
            "warning: the compiled OpenCascade cannot be kept, so set SAMEPIX_CACHE to a folder for it: {cause}"
        )),
    };
    let cache = crate::folders::cache();
    samepix_step::tessellate(text, most as usize, cache.as_deref(), OWN_COLOR, tell).or_else(|failure| match failure {
        Failure::Machine(cause) => bail!(Unsupported, "OpenCascade cannot run on this machine: {cause}"),
        Failure::Memory => bail!(
            Limit,
            "its triangles need over {most} bytes of memory, which is the limit for a file of its size; \
             a curved surface of many metres takes millions, so export such a one as glTF or STL"
        ),
        Failure::File(cause) => bail!("OpenCascade found no shape in it, so it is damaged or has none: {cause}"),
    })
}

fn add_assembly(source: &mut Source, draft: &mut Draft, data: &Data) -> Result<()> {
    let document = &data.document;
    let factors = document.materials.iter().map(|it| it.pbr_metallic_roughness.base_color_factor);
    let materials: Vec<usize> =
        factors.map(|it| add_paint(draft, it.unwrap_or([1.0; 4]))).collect();
    let mut geometries: HashMap<Vec<Option<usize>>, usize> = HashMap::default();
    let roots = document.scenes.iter().take(1).flat_map(|it| &it.nodes);
    // Each node with its parent in the draft, and the material of an instance that it lies in.
    let mut pending: Vec<(usize, usize, Option<usize>)> =
        roots.rev().map(|it| (*it, Draft::ROOT, None)).collect();
    while let Some((number, parent, paint)) = pending.pop() {
        let node = entry(&document.nodes, number, "node")?;
        let mesh = node.mesh.map(|it| entry(&document.meshes, it, "mesh")).transpose()?;
        // A mesh has its product's name, and a node at best that of one use of it.
        let name =
            mesh.and_then(|it| it.name.as_deref()).or(node.name.as_deref()).unwrap_or_default();
        let own = draft.add_node(parent, name, matrix_of(node))?;
        let paint = paint.or_else(|| {
            let mut levels =
                node.name.as_ref()?.strip_prefix(OWN_COLOR)?.split(' ').map(|it| it.parse().ok());
            let [r, g, b] =
                Color::new(levels.next()??, levels.next()??, levels.next()??).to_linear();
            Some(add_paint(draft, [r, g, b, 1.0]))
        });
        pending.extend(node.children.iter().rev().map(|it| (*it, own, paint)));
        let Some(mesh) = mesh else { continue };
        let key = mesh.primitives.iter().flat_map(|it| [it.indices, it.material]).collect();
        let geometry = match geometries.get(&key) {
            Some(known) => *known,
            None => draft.add_geometry(source, &polygons_of(data, mesh)?)?,
        };
        geometries.insert(key, geometry);
        draft.place(own, geometry, |slot| {
            paint.or_else(|| materials.get(slot.checked_sub(1)?).copied())
        })?;
    }
    Ok(())
}

/// A material for a linear colour and an opacity, which is named after that colour.
fn add_paint(draft: &mut Draft, [r, g, b, opacity]: [f32; 4]) -> usize {
    let [red, green, blue] = Color::from_linear([r, g, b]).to_bytes();
    let surface =
        Surface::new(&format!("#{red:02x}{green:02x}{blue:02x}"), Vec3::new(r, g, b).as_dvec3());
    draft.add_material(&Surface { opacity: opacity.into(), ..surface })
}

fn matrix_of(node: &schema::Node) -> DMat4 {
    let of_parts = DMat4::from_scale_rotation_translation(
        node.scale.map_or(DVec3::ONE, DVec3::from),
        node.rotation.map_or(DQuat::IDENTITY, DQuat::from_array),
        node.translation.into(),
    );
    let matrix = node.matrix.as_ref().map_or(of_parts, DMat4::from_cols_array);
    DMat4 { w_axis: (matrix.w_axis.truncate() * 1000.0).extend(1.0), ..matrix }
}

/// From metres in single precision. Its shortest digits are moved, so that 0.03 makes exactly 30.
fn millimetres(metres: f64) -> f64 {
    format!("{}e3", metres as f32).parse().unwrap_or(metres)
}

/// All faces of a mesh, and then all its lines. A slot is a material's number plus 1.
fn polygons_of(data: &Data, mesh: &schema::Mesh) -> Result<[Polygons<'static>; 2]> {
    let (mut faces, mut lines): (Polygons, Polygons) = Default::default();
    let mut normals: Vec<f64> = Vec::new();
    for primitive in &mesh.primitives {
        let (polygons, size) = match primitive.mode.unwrap_or(4) {
            4 => (&mut faces, 3),
            1 => (&mut lines, 2),
            _ => continue,
        };
        let vectors = |name: &str| {
            primitive
                .attributes
                .get(name)
                .map_or(Ok(Vec::new()), |it| data.read::<3, _>(*it, |it| it))
        };
        let (first, positions) = (polygons.points.numbers.len() as u32 / 3, vectors("POSITION")?);
        let indices = primitive
            .indices
            .map(|it| data.read(it, |[index]| first + index as u32))
            .transpose()?;
        let indices = indices.unwrap_or_else(|| (first..first + positions.len() as u32).collect());
        polygons
            .points
            .numbers
            .to_mut()
            .extend(positions.iter().flatten().copied().map(millimetres));
        polygons.sizes.resize(polygons.sizes.len() + indices.len() / size, size as u32);
        polygons
            .slots
            .resize(polygons.sizes.len(), primitive.material.map_or(0, |it| it as u32 + 1));
        polygons.points.indices.extend(indices);
        polygons.points.width = 3;
        if size == 3 {
            normals.extend(vectors("NORMAL")?.as_flattened());
            normals.resize(faces.points.numbers.len(), 0.0);
        }
    }
    faces.normals = Some(Layer { numbers: normals.into(), ..faces.points.clone() });
    Ok([faces, lines])
}
