//! Survey clouds. LAS, E57 and PCD are read as streams into scans, which become a scene here.

#[cfg(feature = "e57")]
pub(super) mod e57;
#[cfg(feature = "las")]
pub(super) mod las;
#[cfg(feature = "las")]
mod laz;
#[cfg(feature = "pcd")]
mod lzf;
#[cfg(feature = "pcd")]
pub(super) mod pcd;

use std::mem::take;
use std::sync::Arc;

use glam::{DMat4, Vec3};

use super::Source;
use super::labels::Labels;
use super::text::shortened;
use crate::error::bail;
use crate::limits::MAX_PACKED_POINTS;
use crate::scene::{Object, Positions, Topology, check_primitives};
use crate::{Axis, Material, MeshBuilder, Result, Scene, Show, View, memory};

/// Points from one place. Each list is empty or has an entry for each point.
#[derive(Default)]
struct Scan {
    name: String,
    pose: DMat4,
    positions: Positions,
    normals: Vec<Vec3>,
    colors: Vec<[u8; 4]>,
    intensities: Vec<f32>,
    classes: Vec<u8>,
    has_standard_classes: bool,
}

/// Refuses `count` points, which a file of so many `bytes` declares, before any is unpacked.
fn check_count(count: u64, bytes: usize) -> Result<usize> {
    /// For a point's position, colour, labels, index and place in the hierarchy.
    const BYTES_A_POINT: u64 = 27;
    let [least, a_byte] = MAX_PACKED_POINTS;
    if count > least + a_byte * bytes as u64 {
        bail!(
            Limit,
            "it declares {count} points in {bytes} bytes, and the limit is {least} and {a_byte} more \
             for each byte"
        );
    }
    check_primitives(count)?;
    memory::ensure(count * BYTES_A_POINT).map(|()| count as usize)
}

fn into_scene(source: &mut Source, mut scans: Vec<Scan>) -> Result<Scene> {
    scans.retain(|it| !it.positions.is_empty());
    if scans.is_empty() {
        bail!("the file has no points, so it is empty");
    }
    source.vertices = Some(scans.iter().map(|it| it.positions.len()).sum());
    let intensities: Vec<Vec<f32>> = scans.iter_mut().map(|it| take(&mut it.intensities)).collect();
    let classes: Vec<Vec<u8>> = scans.iter_mut().map(|it| take(&mut it.classes)).collect();
    let labels = Labels::of(intensities, classes, scans[0].has_standard_classes);
    let mut scene = Scene { view: View::new().up(Axis::Z), ..Scene::new() };
    for (number, scan) in scans.into_iter().enumerate() {
        // A format with room for colours has black there when the scanner had no camera.
        let colors = match scan.colors.iter().any(|it| it[..3] != [0; 3]) {
            true => scan.colors,
            false => {
                drop(scan.colors);
                labels
                    .colors(number, Show::Intensity)
                    .or_else(|| labels.colors(number, Show::Class))
                    .unwrap_or_default()
            }
        };
        let material =
            if colors.is_empty() { Material::default() } else { Material::for_vertex_colors() };
        let mesh = MeshBuilder {
            indices: (0..scan.positions.len() as u32).collect(),
            positions: scan.positions,
            normals: scan.normals,
            colors,
            ..MeshBuilder::new(Topology::Points, Vec::new(), Vec::new())
        };
        let name = (!scan.name.is_empty()).then(|| shortened(&scan.name).into());
        scene
            .objects
            .push(Object { name, ..Object::new(mesh.build()?, Arc::new(material), scan.pose) });
    }
    Ok(labels.attach(source, scene))
}
