//! A closed mesh has no cracks and no sample drawn twice, whether or not it is clipped.
//!
//! Every ray that enters a closed surface leaves it again. So at each sample the back faces
//! outnumber the front ones by one from inside and by none from outside. A crack or an overlap,
//! even of a single sample, breaks that count.

use glam::{DMat4, DVec3};

use samepix_cpu::scalar::rasterize;

use crate::{Cull, Frame, Material, Mesh, Scene, View, shapes};

/// The number of front and of back faces at each pixel.
fn face_counts(mesh: &Mesh, view: View) -> Vec<[i32; 2]> {
    let mut scene = Scene::new();
    scene.add(mesh, &Material::default(), DMat4::IDENTITY);
    let frame = Frame::new(&scene, &view.size([97, 64]).aa(1).cull(Cull::None)).unwrap().data;
    let mut counts = vec![[0; 2]; 97 * 64];
    rasterize(&frame, &frame.draws[0], frame.samples[0], |[x, y], fragment| {
        counts[(y * 97 + x) as usize][(fragment.id & 1) as usize] += 1;
    });
    counts
}

fn point(random: &mut fastrand::Rng) -> DVec3 {
    DVec3::new(random.f64(), random.f64(), random.f64()) * 2.0 - 1.0
}

#[test]
fn from_outside_every_ray_that_enters_also_leaves() {
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..60 {
        let mesh = [shapes::torus(0.7, 0.3, 40), shapes::sphere(1.0, 64), shapes::cuboid([1.0; 3])];
        // The narrow views push the mesh far beyond the guard band.
        let fov = [40.0, 3.0, 0.01][round / 3 % 3];
        let view = View::new()
            .eye(point(&mut random).normalize() * 3.0)
            .target(point(&mut random) * 0.3)
            .fov(fov);
        let counts = face_counts(&mesh[round % 3], view);
        assert!(round % 3 == 0 || counts.iter().any(|[fronts, _]| *fronts > 0));
        assert!(counts.iter().all(|[fronts, backs]| fronts == backs), "round {round}");
    }
}

#[test]
fn from_inside_every_sample_is_drawn_exactly_once() {
    let mut random = fastrand::Rng::with_seed(2);
    for round in 0..90 {
        let mesh = [shapes::cuboid([2.0; 3]), shapes::sphere(1.0, 6), shapes::sphere(1.0, 48)];
        let view = View::new().eye(point(&mut random) * 0.3).target(point(&mut random) * 9.0);
        let view = view.fov([150.0, 60.0, 0.05][round / 3 % 3]).near([1e-2, 1e-5][round % 2]);
        assert!(
            face_counts(&mesh[round % 3], view).iter().all(|count| *count == [0, 1]),
            "round {round}"
        );
    }
}

#[test]
fn a_near_plane_through_a_solid_leaves_one_back_face_behind_every_front_face() {
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..30 {
        let view = View::new().eye(point(&mut random).normalize() * 1.6).fov(90.0).near(0.75);
        let counts = face_counts(&shapes::sphere(1.0, 12), view);
        assert!(counts.contains(&[0, 1]) && counts.contains(&[1, 1]));
        assert!(counts.iter().all(|count| [[0, 0], [0, 1], [1, 1]].contains(count)));
    }
}

#[test]
fn samples_on_shared_edges_and_corners_are_drawn_once() {
    // In this view, one unit is a pixel and every vertex lies exactly on a sample.
    let positions = (0..81).map(|it| [f64::from(it % 9) * 4.0, f64::from(it / 9) * 4.0 + 0.5, 0.0]);
    let cells = (0..72).filter(|it| it % 9 < 8);
    let triangles = cells.flat_map(|a| match a % 2 {
        0 => [[a, a + 1, a + 10], [a, a + 10, a + 9]],
        _ => [[a, a + 1, a + 9], [a + 1, a + 10, a + 9]],
    });
    let grid = Mesh::triangles(positions, triangles).build().unwrap();
    let view = View::new().ortho(true).fov(90.0).eye([16.0, 16.0, 32.0]).target([16.0, 16.0, 0.0]);
    let counts = face_counts(&grid, view);
    assert!(counts.iter().all(|count| [[0, 0], [1, 0]].contains(count)));
    assert_eq!(counts.iter().filter(|count| count[0] == 1).count(), 32 * 32);
}
