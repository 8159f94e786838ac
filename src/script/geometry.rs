//! From a command's numbers to its curve or its transform.

use glam::{DMat4, DVec3};

use super::parser::Statement;
use super::program::Transform;
use crate::error::bail;
use crate::limits::MAX_CONTROL_POINTS;
use crate::load::text::quoted;
use crate::{Course, Mesh, Result, curves, transforms};

/// Faces around a round solid, and segments along a curve.
pub(super) const STEPS: u32 = 100;

/// `numbers` are points of three coordinates each, then for a circle its radius.
pub(super) fn curve(keyword: &str, numbers: &[f64]) -> Result<Mesh> {
    let (points, rest) = numbers.as_chunks::<3>();
    let points: Vec<DVec3> = points.iter().copied().map(DVec3::from).collect();
    match (keyword, &points[..], rest) {
        ("circle", &[centre], &[radius]) => {
            curves::polyline(STEPS, |t| curves::circle(centre, radius, t))
        }
        ("hermite", &[from, to, leaving, arriving], []) => {
            curves::polyline(STEPS, |t| curves::hermite([from, to], [leaving, arriving], t))
        }
        (_, [_, _, ..], []) if points.len() <= MAX_CONTROL_POINTS => {
            curves::polyline(STEPS, |t| curves::bezier(&points, t))
        }
        _ => bail!(
            "a Bézier curve has 2 to {MAX_CONTROL_POINTS} points of three numbers each, and this has {} numbers",
            numbers.len()
        ),
    }
}

/// The direction about which `rotate` turns anticlockwise.
pub(super) fn axis_named(name: &str, course: Course) -> Result<DVec3> {
    Ok(match name.to_ascii_lowercase().as_str() {
        "x" => DVec3::X,
        "y" if course == Course::Notes => DVec3::NEG_Y,
        "y" => DVec3::Y,
        "z" => DVec3::Z,
        _ => bail!("the axis must be x, y or z, not {}", quoted(name)),
    })
}

/// `None` if the command is not a transform. A knob multiplies amounts such as angles and factors,
/// but not pivots or axes.
pub(super) fn transform(statement: &Statement, course: Course) -> Result<Option<Transform>> {
    let numbers = &statement.numbers;
    let [a, b, c] =
        [0, 3, 6].map(|at| numbers.get(at..at + 3).map_or(DVec3::ZERO, DVec3::from_slice));
    let amount = numbers.last().copied().unwrap_or_default();
    let transform: Transform = match statement.keyword.text {
        "move" => Box::new(move |knob| DMat4::from_translation(a * knob)),
        "scale" => Box::new(move |knob| transforms::scaling_about(DVec3::ZERO, a * knob)),
        "rotate" => {
            let axis = axis_named(statement.required("axis").text, course)?;
            Box::new(move |knob| transforms::rotation_about(DVec3::ZERO, axis, amount * knob))
        }
        "rotate_about" => Box::new(move |knob| transforms::rotation_about(a, b, amount * knob)),
        "scale_about" => Box::new(move |knob| transforms::scaling_about(a, b * knob)),
        "scale_along" => {
            Box::new(move |knob| transforms::scaling_along(DVec3::ZERO, a, amount * knob))
        }
        "shear" => Box::new(move |knob| {
            transforms::shear([a.x, a.y, a.z, b.x, b.y, b.z].map(|it| it * knob))
        }),
        "mirror" => Box::new(move |_| transforms::mirror(a, b)),
        "project" => Box::new(move |_| transforms::projection(a, b)),
        "project_from" if c != DVec3::ZERO && (a - b).dot(c) == 0.0 => {
            bail!("the eye lies in the plane")
        }
        "project_from" => Box::new(move |_| transforms::projection_from(a, b, c)),
        _ => return Ok(None),
    };
    if !transform(1.0).is_finite() {
        bail!("its direction or normal must not be 0 0 0");
    }
    Ok(Some(transform))
}
