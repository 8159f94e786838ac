//! The polygons of a mesh, a basic shape, curves or points, with their primvars and subsets.

use super::prim::Prim;
use super::shapes;
use crate::Result;
use crate::error::bail;
use crate::load::draft::{Draft, Layer, Polygons};
use crate::scene::Smoothing;

pub(super) const KINDS: [&str; 11] = [
    "Mesh",
    "Points",
    "BasisCurves",
    "Cube",
    "Sphere",
    "Cylinder",
    "Cylinder_1",
    "Cone",
    "Capsule",
    "Capsule_1",
    "Plane",
];

/// The names of the primvars that a geometry has kept.
#[derive(Default)]
pub(super) struct Primvars {
    pub uvs: Vec<String>,
    /// Of colours that differ among its vertices or faces.
    pub colors: Option<String>,
}

/// Slot 0 has the faces that are in none of `subsets`.
pub(super) fn polygons(
    draft: &mut Draft,
    prim: &Prim,
    subsets: &[Prim],
) -> Result<(Polygons<'static>, Primvars)> {
    if let Some(shape) = shapes::polygons(prim)? {
        return Ok((shape, Primvars::default()));
    }
    let mut polygons = outlines(draft, prim)?;
    polygons.normals = primvar(prim, &polygons, "primvars:normals", 3)?
        .map_or_else(|| primvar(prim, &polygons, "normals", 3), |it| Ok(Some(it)))?;
    let mut names: Vec<&str> =
        prim.names.iter().filter_map(|it| it.as_str().strip_prefix("primvars:")).collect();
    names.sort_by_key(|it| (!["st", "displayColor"].contains(it), *it));
    let mut kept = Primvars::default();
    for name in names {
        let whole = format!("primvars:{name}");
        let kind = prim.detail(&whole, "typeName")?;
        let is_pair =
            ["texCoord2", "float2", "double2", "half2"].iter().any(|it| kind.starts_with(it));
        let is_color = kind.starts_with("color") || name == "displayColor";
        if is_pair && kept.uvs.len() < Polygons::MOST_UV_SETS {
            let uvs = primvar(prim, &polygons, &whole, 2)?;
            kept.uvs.extend(uvs.as_ref().map(|_| name.into()));
            polygons.uvs.extend(uvs);
        } else if is_color
            && kept.colors.is_none()
            && !["", "constant"].contains(&&*prim.detail(&whole, "interpolation")?)
        {
            polygons.colors =
                primvar(prim, &polygons, &whole, if kind.contains('4') { 4 } else { 3 })?;
            kept.colors = polygons.colors.as_ref().map(|_| name.into());
        }
    }
    if prim.kind == "Mesh" {
        polygons.slots = vec![0; polygons.sizes.len()];
        let mut mark = |faces: Vec<u32>, slot: u32| {
            faces
                .into_iter()
                .for_each(|face| _ = polygons.slots.get_mut(face as usize).map(|it| *it = slot))
        };
        for (subset, slot) in subsets.iter().zip(1..) {
            mark(subset.indices("indices")?, slot);
        }
        mark(prim.indices("holeIndices")?, Polygons::NOWHERE);
        if prim.word("orientation")? == "leftHanded" {
            turn_over(&mut polygons);
        }
    }
    Ok((polygons, kept))
}

fn outlines(draft: &mut Draft, prim: &Prim) -> Result<Polygons<'static>> {
    let (numbers, mut polygons) = (prim.numbers("points")?, Polygons::default());
    let count = numbers.len() / 3;
    let indices: Vec<u32> = match &*prim.kind {
        "Points" => {
            polygons.sizes = vec![1; count];
            (0..count as u32).collect()
        }
        "BasisCurves" => {
            draft.omit("curves' widths and bends between control points");
            let (all, mut indices): (Vec<u32>, Vec<u32>) =
                ((0..count as u32).collect(), Vec::new());
            let mut rest = &all[..];
            for size in prim.indices("curveVertexCounts")? {
                indices.extend(
                    rest.split_off(..size as usize).unwrap_or_default().windows(2).flatten(),
                );
            }
            polygons.sizes = vec![2; indices.len() / 2];
            indices
        }
        _ => {
            match &*prim.word("subdivisionScheme")? {
                "none" | "bilinear" => polygons.smoothing = vec![Smoothing::NO_GROUP],
                _ => draft.omit("subdivision of surfaces"),
            }
            polygons.sizes = prim.indices("faceVertexCounts")?;
            prim.indices("faceVertexIndices")?
        }
    };
    let corners: u64 = polygons.sizes.iter().copied().map(u64::from).sum();
    if corners > indices.len() as u64 {
        bail!("its faces have {corners} corners, and it lists {}", indices.len());
    }
    Ok(Polygons { points: Layer { numbers: numbers.into(), width: 3, indices }, ..polygons })
}

fn primvar(
    prim: &Prim,
    polygons: &Polygons,
    name: &str,
    width: usize,
) -> Result<Option<Layer<'static>>> {
    let (numbers, corners) = (prim.numbers(name)?, &polygons.points.indices);
    if numbers.is_empty() {
        return Ok(None);
    }
    let listed = prim.indices(&format!("{name}:indices"))?;
    let count = if listed.is_empty() { numbers.len() / width } else { listed.len() };
    let mut indices: Vec<u32> = match &*prim.detail(name, "interpolation")? {
        // Only a mesh's outlines are its faces.
        "uniform" | "faceVarying" if prim.kind == "BasisCurves" => return Ok(None),
        "faceVarying" => (0..corners.len() as u32).collect(),
        "uniform" => Layer::of_polygons(&polygons.sizes),
        _ if count == 1 => vec![0; corners.len()],
        // Exporters forget to say so.
        "" if count == corners.len() && count != polygons.points.numbers.len() / 3 => {
            (0..count as u32).collect()
        }
        _ => corners.clone(),
    };
    Layer::look_up(&mut indices, &listed);
    Ok(Some(Layer { numbers: numbers.into(), width, indices }))
}

/// Makes clockwise polygons anticlockwise.
fn turn_over(Polygons { points, sizes, normals, uvs, colors, .. }: &mut Polygons) {
    for layer in [points].into_iter().chain(normals).chain(uvs).chain(colors) {
        let mut rest = &mut layer.indices[..];
        for size in &*sizes {
            // The first corner stays first, and so a fan's diagonals stay too.
            rest.split_off_mut(..*size as usize)
                .and_then(|it| it.get_mut(1..))
                .into_iter()
                .for_each(<[u32]>::reverse);
        }
    }
}
