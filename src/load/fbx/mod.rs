//! Autodesk FBX, as text or binary, from version 6.1 on.
//!
//! The format has no public specification, and this follows what the ufbx library has found out about
//! it. That library is C. A build from git could not keep its compiler from fusing operations, and
//! its curves would then differ between machines.

mod animation;
mod binary;
mod camera;
mod curve;
mod geometry;
mod hierarchy;
mod material;
mod objects;
mod stage;
mod takes;
mod text;
mod tree;

use glam::{DMat3, DMat4, DVec3};

use super::Source;
use super::draft::Draft;
use crate::error::bail;
use crate::{Axis, Error, Result, Scene};
use objects::Objects;

pub(super) fn read(source: &mut Source, mut bytes: Vec<u8>) -> Result<Scene> {
    if super::text::is_utf_16(&bytes) {
        bytes = super::text::decode(bytes)?.into_bytes();
    }
    let draft = draft_of(source, &bytes)?;
    drop(bytes);
    draft.finish(source)?.open(source)
}

fn draft_of(source: &mut Source, bytes: &[u8]) -> Result<Draft> {
    let is_text = !bytes.starts_with(binary::MARK);
    let (version, top) = if is_text {
        let top = text::parse(bytes)?;
        let version = top.child("FBXHeaderExtension").and_then(|it| it.number_of("FBXVersion"));
        (
            version.unwrap_or(if top.child("Objects").is_some() { 7400.0 } else { 5000.0 }) as u32,
            top,
        )
    } else {
        binary::parse(bytes, source.allowance(bytes.len()))?
    };
    if version < 5000 && top.child("Model").is_none() {
        bail!(
            Unsupported,
            "this is FBX {}; convert it with Autodesk's FBX Converter",
            f64::from(version) / 1000.0
        );
    }
    if top.child("Model").is_none()
        && (top.child("Objects").is_none() || top.child("Connections").is_none())
    {
        bail!("the file has no `Objects` or no `Connections`, so it is truncated or no FBX");
    }
    let objects = Objects::new(&top, version, is_text);
    let (up, axes) = axes_of(&objects);
    let centimetres = objects.setting("UnitScaleFactor").filter(|it| it.is_normal() && *it > 0.0);
    let mut draft =
        Draft::new(bytes.len(), DMat4::from_mat3(axes * (centimetres.unwrap_or(1.0) / 100.0)));
    (draft.up, draft.has_linear_colors) = (up, true);
    let (mut models, takes) = (hierarchy::models(&objects)?, takes::takes(source, &objects));
    if version < 6000 {
        source.warn(Error::new(
            "it is older than FBX 6.1, so it is drawn without textures, skins and cameras",
        ));
        // There only takes say where a model is.
        for (model, take) in models.iter_mut().flat_map(|it| Some((it, takes.first()?))) {
            model.rest = model.moves_at(&model.drivers(take), 0.0);
        }
    }
    let stage = stage::build(source, &mut draft, &objects, models)?;
    for take in &takes {
        source.progress.heed_cancel()?;
        animation::add(&mut draft, &stage, take)
            .map_err(|it| it.within(format!("take `{}`", take.name)))?;
    }
    if objects.of_class("Constraint").next().is_some() {
        draft.omit("constraints");
    }
    Ok(draft)
}

/// The axis that points up, and the matrix that brings the file's right and front to the usual ones
/// for that. Nearly every file has those already, and keeps its coordinates.
fn axes_of(objects: &Objects) -> (Axis, DMat3) {
    let axis = |name: &str| {
        let sign = objects.setting(&format!("{name}AxisSign")).unwrap_or(1.0).signum();
        Some(*DVec3::AXES.get(objects.setting(&format!("{name}Axis"))? as usize)? * sign)
    };
    let [Some(right), Some(up), Some(front)] = ["Coord", "Up", "Front"].map(axis) else {
        return (Axis::Y, DMat3::IDENTITY);
    };
    let to_usual = DMat3::from_cols(right, up, front).transpose();
    match (to_usual.determinant().abs() == 1.0, up == DVec3::Z) {
        (true, true) => (Axis::Z, DMat3::from_cols(DVec3::X, DVec3::Z, DVec3::NEG_Y) * to_usual),
        (true, false) => (Axis::Y, to_usual),
        (false, is_z) => (if is_z { Axis::Z } else { Axis::Y }, DMat3::IDENTITY),
    }
}
