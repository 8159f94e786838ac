//! `check`, rules, the distance between versions, their reports, and the views that show all that.

mod defects;
mod deviation;
mod rules;
mod sections;
pub mod views;

use samepix::glam::{DMat4, DVec3};
use samepix::{Defect, Findings, Material, Mesh, Rules, Scene, View};

type Faces = Vec<[DVec3; 3]>;

/// Two triangles for each cell, whose corners `at` gives.
fn grid([columns, rows]: [u32; 2], at: impl Fn(u32, u32) -> DVec3) -> Faces {
    let cells = (0..columns).flat_map(|u| (0..rows).map(move |v| (u, v)));
    let quads = cells.map(|(u, v)| [at(u, v), at(u + 1, v), at(u + 1, v + 1), at(u, v + 1)]);
    quads.flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect()
}

fn cuboid(min: [f64; 3], max: [f64; 3]) -> Faces {
    let side = |axis: usize, is_high: bool| {
        grid([1, 1], |u, v| {
            let mut highs = if is_high { [true, u == 1, v == 1] } else { [false, v == 1, u == 1] };
            highs.rotate_right(axis);
            DVec3::select(highs.into(), max.into(), min.into())
        })
    };
    (0..6).flat_map(|it| side(it / 2, it % 2 == 1)).collect()
}

fn cube(min: f64, max: f64) -> Faces {
    cuboid([min; 3], [max; 3])
}

fn turned(faces: Faces) -> Faces {
    faces.into_iter().map(|[a, b, c]| [a, c, b]).collect()
}

/// A cube of 20 with a cavity.
fn hollow(wall: f64) -> Faces {
    [cube(0.0, 20.0), turned(cube(wall, 20.0 - wall))].concat()
}

/// Around z, with a radius of 3.
fn torus(tube: f64, [around, across]: [u32; 2]) -> Faces {
    grid([around, across], |u, v| {
        let angle = |step: u32, steps: u32| {
            f64::from(step % steps) / f64::from(steps) * std::f64::consts::TAU
        };
        let ((sine, cosine), (height, out)) =
            (angle(u, around).sin_cos(), angle(v, across).sin_cos());
        DVec3::new(cosine, sine, 0.0) * (3.0 + tube * out) + DVec3::Z * tube * height
    })
}

fn mesh(faces: &[[DVec3; 3]]) -> Mesh {
    let triangles = (0..faces.len() as u32).map(|it| [3 * it, 3 * it + 1, 3 * it + 2]);
    Mesh::triangles(faces.iter().flatten().copied(), triangles).build().unwrap()
}

/// A part for each.
fn scene(parts: &[Faces]) -> Scene {
    let mut scene = Scene::new();
    parts.iter().for_each(|it| _ = scene.add(&mesh(it), &Material::default(), DMat4::IDENTITY));
    scene
}

/// A group for each.
fn obj(parts: &[Faces]) -> String {
    let face = |face: &[DVec3; 3]| {
        face.map(|it| format!("v {} {} {}\n", it.x, it.y, it.z)).concat() + "f -3 -2 -1\n"
    };
    let parts = parts
        .iter()
        .enumerate()
        .map(|(at, it)| format!("g part{at}\n{}", it.iter().map(face).collect::<String>()));
    parts.collect()
}

fn check(faces: Faces) -> Findings {
    scene(&[faces]).check(&View::new(), &Rules::new()).unwrap()
}

/// Each defect of a solid that it has, with its count.
fn faults(findings: &Findings) -> Vec<(Defect, usize)> {
    let mut kinds: Vec<Defect> =
        findings.sites.iter().map(|it| it.defect).filter(|it| *it != Defect::Overhang).collect();
    kinds.dedup();
    kinds.into_iter().map(|it| (it, findings.count(it))).collect()
}
