//! The views of what `check` finds: defects, overhangs and the thickness of walls.

use std::sync::Arc;

use glam::{DMat4, DVec3};

use super::facets::{grain_of, painted};
use super::{Legend, Mark, NEUTRAL, Painting, Ramp, color_of};
use crate::Result;
use crate::scene::analysis::{Health, Overhang};
use crate::scene::grid::round_length;
use crate::scene::{Defect, Material, MeshBuilder, Object, Settings, Topology};

/// The largest so many places of each kind get a ring.
const MOST_MARKS: usize = 50;

const ON_THE_BED: [u8; 3] = [96, 150, 226];
const UNMEASURED: [u8; 3] = [132, 136, 146];

fn color_for(defect: Defect) -> [u8; 3] {
    match defect {
        Defect::Hole => [255, 40, 40],
        Defect::NonManifoldEdge => [255, 60, 220],
        Defect::FlippedFace => [40, 110, 255],
        Defect::DegenerateFace => [20, 200, 80],
        Defect::DuplicateFace => [0, 205, 215],
        Defect::InsideOutShell => [150, 96, 226],
        _ => [255, 160, 0],
    }
}

pub(super) fn defects(objects: &[Object]) -> Result<Painting> {
    let health = Health::of(objects)?;
    let mut colors: Vec<[u8; 3]> = vec![NEUTRAL; health.surface.faces.len()];
    // A flipped face should show on a shell that is inside out.
    for (defect, faces) in health.faces.iter().rev() {
        faces.iter().for_each(|it| colors[*it as usize] = color_for(*defect));
    }
    let lines = health.sides.iter().map(|(defect, sides)| {
        let ends: Vec<DVec3> = sides.iter().flat_map(|it| health.ends_of(*it)).collect();
        let indices = (0..ends.len() as u32).collect();
        let mesh = MeshBuilder::new(Topology::Lines, ends, indices).build_or_empty();
        Object::new(mesh, Arc::new(Material::new(color_of(color_for(*defect)))), DMat4::IDENTITY)
    });
    let (mut keys, mut marks): (Vec<([u8; 3], String)>, Vec<Mark>) = Default::default();
    for sites in health.sites.chunk_by(|a, b| a.defect == b.defect) {
        let (defect, color) = (sites[0].defect, color_for(sites[0].defect));
        keys.push((color, defect.counted(sites.iter().map(|it| it.count).sum())));
        marks.extend(sites.iter().take(MOST_MARKS).map(|it| Mark {
            position: it.bounds.centre(),
            radius: it.bounds.size().length() / 2.0,
            color,
        }));
    }
    let title = if keys.is_empty() { "no defects" } else { "defects" }.into();
    let painter = || |face: Option<usize>, _| face.map_or(NEUTRAL, |it| colors[it]);
    Ok(Painting {
        objects: painted(objects, &health.surface, f64::INFINITY, painter)?,
        lines: lines.collect(),
        legend: Some(Legend { title, ramp: None, keys }),
        marks,
    })
}

pub(super) fn overhang(objects: &[Object], view: &Settings) -> Result<Painting> {
    let health = Health::of(objects)?;
    let (overhang, ramp) = (
        Overhang::new(&health, view),
        Ramp::new(&Ramp::ALARMING[1..4], [view.overhang_angle, 90.0]),
    );
    let color = |face: Option<usize>, _| match face {
        Some(face) if overhang.is_on_bed(face) => ON_THE_BED,
        _ => face.and_then(|it| overhang.angle_of(it)).map_or(NEUTRAL, |it| ramp.color(it)),
    };
    let objects = painted(objects, &health.surface, f64::INFINITY, || color)?;
    let legend = Legend {
        keys: vec![(ON_THE_BED, "on the bed".into())],
        ..Legend::of_ramp("overhang", ramp)
    };
    Ok(Painting { objects, legend: Some(legend), ..Painting::default() })
}

pub(super) fn thickness(objects: &[Object], view: &Settings) -> Result<Painting> {
    let health = Health::of(objects)?;
    let fitted = || [0.0, health.usual_thickness().map_or(1.0, round_length)];
    let ramp = Ramp::new(Ramp::ALARMING, view.range.unwrap_or_else(fitted)).reversed();
    let color = |face: Option<usize>, point: DVec3| {
        face.and_then(|it| health.thickness_at(it, point)).map_or(UNMEASURED, |it| ramp.color(it.0))
    };
    let objects = painted(objects, &health.surface, grain_of(&health.surface), || color)?;
    let is_open = health.sites.iter().any(|it| it.defect == Defect::Hole);
    let keys = is_open.then(|| (UNMEASURED, "open".into())).into_iter().collect();
    Ok(Painting {
        objects,
        legend: Some(Legend { keys, ..Legend::of_ramp("thickness", ramp) }),
        ..Painting::default()
    })
}
