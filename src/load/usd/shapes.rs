//! USD's basic shapes as polygons.

use std::f64::consts::{FRAC_PI_2, TAU};

use glam::{DVec2, DVec3};

use super::prim::Prim;
use crate::Result;
use crate::load::draft::{Layer, Polygons};

/// Faces around a round shape. Goldens depend on it.
const STEPS: u32 = 48;

/// A point of an outline that turns about the axis: its radius and height, and likewise its normal.
type Ring = (DVec2, DVec2);

/// `None` if `prim` is no such shape.
pub(super) fn polygons(prim: &Prim) -> Result<Option<Polygons<'static>>> {
    let kind = prim.kind.trim_end_matches("_1");
    let (radius, height) = if kind == "Capsule" { (0.5, 1.0) } else { (1.0, 2.0) };
    let (radius, half) = (prim.number("radius", radius)?, prim.number("height", height)? / 2.0);
    let bottom = DVec2::new(prim.number("radiusBottom", radius)?, -half);
    let top =
        DVec2::new(if kind == "Cone" { 0.0 } else { prim.number("radiusTop", radius)? }, half);
    let quarter = |first: f64, DVec2 { x: radius, y: middle }: DVec2| {
        let normals = (0..=STEPS / 4)
            .map(move |it| DVec2::from_angle(first + TAU * f64::from(it) / f64::from(STEPS)));
        // The poles close exactly.
        let normals = normals.map(|it| if it.x < 1e-9 { it.with_x(0.0) } else { it });
        normals.map(move |it| (it * radius + DVec2::Y * middle, it))
    };
    let round = |[bottom, top]: [DVec2; 2]| {
        quarter(-FRAC_PI_2, bottom).chain(quarter(0.0, top)).collect::<Vec<Ring>>()
    };
    let quads: Vec<[(DVec3, DVec3); 4]> = match kind {
        "Sphere" => turned(&round([DVec2::X * radius; 2])),
        "Capsule" => turned(&round([bottom, top])),
        "Cylinder" | "Cone" => {
            let (side, down, up) =
                (-(top - bottom).perp().normalize_or_zero(), DVec2::NEG_Y, DVec2::Y);
            turned(&[
                (down * half, down),
                (bottom, down),
                (bottom, side),
                (top, side),
                (top, up),
                (up * half, up),
            ])
        }
        "Cube" => {
            let half = prim.number("size", 2.0)? / 2.0;
            let sides = (0..3).flat_map(|axis| [1.0, -1.0].map(|sign| (axis, sign)));
            let side = |(axis, sign): (usize, f64)| {
                let [normal, across, up] = [0, 1, 2].map(|it| DVec3::AXES[(axis + it) % 3]);
                rectangle(normal * sign * half, across * sign * half, up * half)
            };
            sides.map(side).collect()
        }
        "Plane" => {
            let [width, length] =
                [prim.number("width", 2.0)?, prim.number("length", 2.0)?].map(|it| it / 2.0);
            // Its width lies along x wherever it can.
            let [across, up] = if ["X", "Y"].contains(&&*prim.word("axis")?) {
                [length, width]
            } else {
                [width, length]
            };
            vec![rectangle(DVec3::ZERO, DVec3::X * across, DVec3::Y * up)]
        }
        _ => return Ok(None),
    };
    // They were made about z.
    let axis = prim.word("axis")?;
    let shift = ["Z", "X", "Y"].iter().position(|it| *it == axis).unwrap_or(0);
    let corners = quads.iter().map(|quad| {
        let mut corners = quad.to_vec();
        corners.dedup_by_key(|it| it.0);
        corners
    });
    let outlines: Vec<Vec<(DVec3, DVec3)>> = corners.filter(|it| it.len() > 2).collect();
    let layer = |pick: fn(&(DVec3, DVec3)) -> DVec3| {
        let vectors = outlines.iter().flatten().map(pick);
        let numbers: Vec<f64> =
            vectors.flat_map(|it| [0, 1, 2].map(|axis| it[(axis + 3 - shift) % 3])).collect();
        Layer {
            indices: (0..numbers.len() as u32 / 3).collect(),
            numbers: numbers.into(),
            width: 3,
        }
    };
    let sizes = outlines.iter().map(|it| it.len() as u32).collect();
    Ok(Some(Polygons {
        points: layer(|it| it.0),
        normals: Some(layer(|it| it.1)),
        sizes,
        ..Polygons::default()
    }))
}

fn rectangle(middle: DVec3, across: DVec3, up: DVec3) -> [(DVec3, DVec3); 4] {
    [-across - up, across - up, across + up, up - across]
        .map(|it| (middle + it, across.cross(up).normalize_or(DVec3::Z)))
}

/// The surface that an outline sweeps about z, from its bottom up.
fn turned(outline: &[Ring]) -> Vec<[(DVec3, DVec3); 4]> {
    let corner = |(place, normal): Ring, step: u32| {
        let outwards = DVec2::from_angle(TAU * f64::from(step % STEPS) / f64::from(STEPS));
        // Adding zero turns -0 into 0.
        ((outwards * place.x).extend(place.y) + 0.0, (outwards * normal.x).extend(normal.y))
    };
    let bands =
        outline.windows(2).filter(|it| it[0].0.distance(it[1].0) > 1e-12 * it[0].0.length());
    let quads = bands.flat_map(|it| {
        (0..STEPS).map(move |step| {
            [
                corner(it[0], step),
                corner(it[0], step + 1),
                corner(it[1], step + 1),
                corner(it[1], step),
            ]
        })
    });
    quads.collect()
}
