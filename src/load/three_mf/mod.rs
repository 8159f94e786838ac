//! 3MF: a ZIP archive of XML parts, with the materials and production extensions.

mod brush;
mod build;
mod coat;
mod layers;
mod package;
mod part;
mod slicer;
mod surface;
mod xml;

use std::collections::{BTreeMap, BTreeSet};
use std::path::PathBuf;
use std::sync::Arc;

use glam::{Affine2, Vec2};
use rayon::prelude::*;

use super::flaws::Flaws;
use super::{Source, textures};
use crate::error::bail;
use crate::limits::{self, MAX_OBJECTS};
use crate::scene::{Object, Unit};
use crate::{Axis, Bounds, Error, Material, Mesh, Result, Scene, Texture, View, image};
use build::{Placed, Shape};
use coat::Print;
pub(super) use package::Package;
use package::Parts;
use slicer::Project;
use surface::{Job, Surface};

pub(super) fn read(source: &mut Source, package: Package, start: PathBuf) -> Result<Scene> {
    let (parts, project) = (Parts::read(package, start)?, package.project(source));
    source.progress.set(2, 3)?;
    let placed = build::flatten(source, &parts, &project)?;
    let undrawn: BTreeSet<&str> =
        parts.all.iter().flat_map(|it| &it.1.undrawn).map(|it| &**it).collect();
    if !undrawn.is_empty() {
        source.warn(Error::new(format!(
            "samepix does not draw {}",
            Vec::from_iter(undrawn).join(", ")
        )));
    }

    let objects = parts.all.iter().flat_map(|it| it.1.objects.values());
    source.vertices = Some(objects.map(|it| it.positions.len()).sum());
    let shapes: BTreeSet<Shape> = placed.iter().map(|it| it.shape).collect();
    let meshes = meshes(source, package, &parts, &project, shapes)?;
    let count: u64 = placed.iter().map(|it| meshes[&it.shape].len() as u64).sum();
    if count > MAX_OBJECTS {
        bail!(Limit, "the file places {count} meshes, and the limit is {MAX_OBJECTS}");
    }
    let mut scene =
        Scene { view: View::new().up(Axis::Z), unit: Some(Unit::Millimetre), ..Scene::new() };
    for Placed { shape, transform, name } in placed {
        scene.objects.extend(meshes[&shape].iter().map(|(mesh, material)| Object {
            name: name.clone(),
            ..Object::new(mesh.clone(), material.clone(), transform)
        }));
    }
    if scene.objects.is_empty() {
        bail!(
            "its build has no mesh, so it is empty; a file that was saved after slicing may hold only G-code"
        );
    }
    let is_in_range = |it: Bounds| [it.min, it.max].into_iter().all(limits::is_in_range);
    if !scene
        .objects
        .iter()
        .all(|it| it.transform.is_finite() && it.bounds().is_none_or(is_in_range))
    {
        bail!(Limit, "its transforms put a mesh beyond {:e}", limits::MAX_COORDINATE);
    }
    Ok(scene)
}

type Meshes = Vec<(Mesh, Arc<Material>)>;

fn meshes(
    source: &mut Source,
    package: Package,
    parts: &Parts,
    project: &Project,
    shapes: BTreeSet<Shape>,
) -> Result<BTreeMap<Shape, Meshes>> {
    // Counts against the size limit: a mesh is built again for each `Ink`, and each digit of a
    // stroke makes about one triangle.
    let mut seen: BTreeSet<(usize, u32)> = BTreeSet::new();
    for &(part, id, _) in &shapes {
        let object = &parts.all[part].1.objects[&id];
        let elements = object.positions.len() + object.triangles.len() + object.beams.len();
        let digits: usize = object.strokes.values().map(String::len).sum();
        let size = 16 * (digits + if seen.insert((part, id)) { 0 } else { elements });
        package.0.archive.map_or(Ok(()), |it| it.allowance.spend(size as u64))?;
    }
    let surfaces = shapes.par_iter().map(|&(number, id, ink)| {
        let (path, part) = &parts.all[number];
        let job = Job { project, settings: project.objects.get(&id).filter(|_| number == 0), ink };
        Surface::new(part, &part.objects[&id], job)
            .map_err(|it| it.within(format!("object {id}")).in_file(path))
    });
    let surfaces: Vec<Surface> =
        surfaces.collect::<Vec<Result<Surface>>>().into_iter().collect::<Result<_>>()?;
    let (mut flaws, mut prints): (Flaws, BTreeSet<(usize, Print)>) = Default::default();
    for (shape, surface) in shapes.iter().zip(&surfaces) {
        flaws += surface.flaws;
        surface.warnings.iter().for_each(|it| source.warn(it.clone()));
        prints.extend(surface.meshes.iter().filter_map(|it| Some((shape.0, it.2?))));
    }
    flaws.report(source)?;
    let textures = print(source, package, parts, prints)?;
    let dressed = shapes.into_iter().zip(surfaces).map(|(shape, surface)| {
        let meshes = surface.meshes.into_iter().map(|(mesh, material, print)| {
            let (texture, moved) = print.and_then(|it| textures[&(shape.0, it)].clone()).unzip();
            let mesh = mesh.with_uvs_moved(moved.unwrap_or_default());
            (mesh, Arc::new(Material { texture, ..material }))
        });
        (shape, meshes.collect())
    });
    Ok(dressed.collect())
}

/// A texture, and the map from the file's coordinates to its own.
type Printed = Option<(Texture, Affine2)>;

/// The texture for each `Print` of each part. One that cannot be loaded is `None`, with a warning.
fn print(
    source: &mut Source,
    package: Package,
    parts: &Parts,
    prints: BTreeSet<(usize, Print)>,
) -> Result<BTreeMap<(usize, Print), Printed>> {
    let picture = |&(part, (id, _)): &(usize, Print)| {
        let picture = parts.all[part].1.images.get(&id);
        picture.ok_or_else(|| Error::new(format!("there is no texture {id}")))
    };
    let mut files: BTreeMap<PathBuf, Result<Vec<u8>>> = BTreeMap::new();
    let find = |print: (usize, Print)| {
        let path = picture(&print).and_then(|it| package.find(&it.path));
        (
            print,
            path.inspect(|it| _ = files.entry(it.clone()).or_insert_with(|| package.0.read(it))),
        )
    };
    let jobs: Vec<((usize, Print), Result<PathBuf>)> = prints.into_iter().map(find).collect();
    let made = textures::decode_all(
        &jobs,
        |(_, path)| path.iter().flat_map(|it| files[it].as_deref().ok()).collect(),
        |(print @ (_, (_, stack)), path)| {
            let (path, picture) = (path.as_ref().map_err(Error::clone)?, picture(print)?);
            let bytes = files[path].as_ref().map_err(Error::clone)?;
            let image = image::decode(bytes).map_err(|it| it.in_file(path))?;
            let baked = stack.map(|it| it.bake(&image, picture.ends));
            let (image, margin) = baked.unwrap_or((image, Vec2::ZERO));
            let moved = Affine2::from_scale((margin * 2.0 + 1.0).recip())
                * Affine2::from_translation(margin);
            let (wrap, smooth) = (picture.wrap, picture.is_smooth);
            Ok((Texture { wrap, smooth, ..Texture::new(&image)? }, moved))
        },
    )?;
    let made = made.into_iter().map(|it| it.map_err(|cause| source.warn(cause)).ok());
    Ok(jobs.into_iter().map(|it| it.0).zip(made).collect())
}
