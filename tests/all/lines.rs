//! Lines and points: where their pixels fall, and that they win over the faces they lie on.

use std::collections::BTreeSet;

use samepix::glam::{DMat4, DVec3};
use samepix::{Color, Image, Material, Mesh, Mode, Scene, View, shapes};

use crate::support::{render, scene_of};

/// One unit is one pixel, and pixel x,y has its centre at x,-y.
fn canvas() -> View {
    View::new()
        .size([64, 64])
        .aa(1)
        .background(Color::BLACK)
        .ortho(true)
        .fov(90.0)
        .eye([31.5, -31.5, 32.0])
        .target([31.5, -31.5, 0.0])
}

fn lit_pixels(image: &Image) -> BTreeSet<[i64; 2]> {
    let all = (0..image.height()).flat_map(|y| (0..image.width()).map(move |x| [x, y]));
    all.filter(|&[x, y]| image.pixel(x, y)[0] > 128).map(|it| it.map(i64::from)).collect()
}

fn segment(ends: [[i64; 2]; 2]) -> Scene {
    let mesh = Mesh::lines(ends.map(|[x, y]| [x as f64, -y as f64, 0.0]), [[0, 1]]);
    scene_of(&mesh.build().unwrap(), &Material::new(Color::WHITE))
}

/// In each column or row from the first end up to the last, the nearest pixel; of two, the first.
fn midpoint_line([a, b]: [[i64; 2]; 2]) -> BTreeSet<[i64; 2]> {
    let major = usize::from((b[0] - a[0]).abs() < (b[1] - a[1]).abs());
    let (a, b) = if a[major] < b[major] { (a, b) } else { (b, a) };
    let (run, rise) = (b[major] - a[major], b[1 - major] - a[1 - major]);
    let pixels = (a[major].max(0)..b[major].min(64)).map(|along| {
        // Left edges own their samples, so a tie on a line that falls to the right goes downwards.
        let tie = i64::from(major == 1 || rise <= 0);
        let mut pixel =
            [a[1 - major] + (2 * rise * (along - a[major]) + run - tie).div_euclid(2 * run); 2];
        pixel[major] = along;
        pixel
    });
    pixels.filter(|pixel| pixel.iter().all(|it| (0..64).contains(it))).collect()
}

#[test]
fn lines_follow_the_midpoint_rule_in_every_octant_and_beyond_the_picture() {
    let mut random = fastrand::Rng::with_seed(5);
    for round in 0..400 {
        let range = if round % 4 == 0 { -300..300 } else { 0..64 };
        let ends = [0; 2].map(|_| [random.i64(range.clone()), random.i64(range.clone())]);
        let drawn = lit_pixels(&render(&segment(ends), &canvas()));
        let differing: Vec<_> = drawn.symmetric_difference(&midpoint_line(ends)).copied().collect();
        assert!(differing.is_empty(), "{ends:?}: {differing:?}");
    }
}

#[test]
fn a_line_through_the_near_plane_keeps_its_visible_part() {
    let rail = Mesh::lines([[0.001, -1.0, 5.0], [0.001, -1.0, -8.0]], [[0, 1]]).build().unwrap();
    let view = View::new()
        .size([65, 64])
        .aa(1)
        .background(Color::BLACK)
        .eye(DVec3::ZERO)
        .target(DVec3::NEG_Z)
        .fov(90.0);
    assert_eq!(
        lit_pixels(&render(&scene_of(&rail, &Material::default()), &view)),
        (36..64).map(|y| [32, y]).collect()
    );
}

#[test]
fn points_are_squares_of_the_given_size_and_are_depth_tested() {
    let cloud = Mesh::points([[10.0, -10.0, 1.0], [40.0, -40.0, -1.0]]).build().unwrap();
    let mut scene = scene_of(&cloud, &Material::new(Color::WHITE));
    scene.add(&shapes::cuboid([200.0, 200.0, 0.1]), &Material::new(Color::BLACK), DMat4::IDENTITY);
    let square = (8..=12).flat_map(|x| (8..=12).map(move |y| [x, y]));
    assert_eq!(lit_pixels(&render(&scene, &canvas().point_size(5.0))), square.collect());
}

#[test]
fn edges_never_sink_into_their_own_faces() {
    // One tilted plane hides none of its wireframe, so every wire pixel must show over it.
    let positions = (0..49).map(|it| [f64::from(it % 7), f64::from(it / 7), 0.0]);
    let grid = Mesh::triangles(
        positions,
        (0..42).filter(|it| it % 7 < 6).flat_map(|a| [[a, a + 1, a + 8], [a, a + 8, a + 7]]),
    );
    let mut white = Material::new(Color::WHITE);
    white.unlit = true;
    let scene = scene_of(&grid.build().unwrap(), &white);
    let mut random = fastrand::Rng::with_seed(6);
    for round in 0..40 {
        let eye = DVec3::new(random.f64() - 0.5, random.f64() - 0.5, 0.05 + random.f64() * 0.5)
            .normalize()
            * 15.0;
        let view = View::new()
            .size([200, 150])
            .aa(1)
            .eye(eye + DVec3::new(3.0, 3.0, 0.0))
            .ortho(round % 2 == 0);
        let wires = lit_pixels(&render(
            &scene,
            &view.clone().background(Color::BLACK).mode(Mode::Wireframe),
        ));
        let uncovered =
            lit_pixels(&render(&scene, &view.background(Color::WHITE).mode(Mode::Edges)));
        assert!(wires.len() > 200 && wires.is_disjoint(&uncovered), "round {round}");
    }
}

#[test]
fn edges_behind_a_solid_stay_hidden_and_diagonals_are_not_drawn() {
    let scene = scene_of(&shapes::cuboid([1.0; 3]), &Material::new(Color::WHITE));
    let view = View::new().size([90, 90]).aa(1).eye([0.0, 0.0, 3.0]).background(Color::WHITE);
    let crossings = |mode: Mode| {
        let image =
            render(&scene, &view.clone().mode(mode).kd(Color::WHITE).background([1.0, 1.0, 0.0]));
        (0..90)
            .filter(|&x| {
                if mode == Mode::Edges {
                    image.pixel(x, 40)[0] < 64
                } else {
                    image.pixel(x, 40)[2] > 0
                }
            })
            .count()
    };
    assert_eq!([crossings(Mode::Wireframe), crossings(Mode::Edges)], [4, 2]);
}

#[test]
fn colours_run_along_a_line_in_perspective() {
    // The far end is three times as far, so halfway across the picture is a quarter of the way.
    for (near, far) in
        [([-0.5, 0.0, -1.0], [1.5, 0.0, -3.0]), ([0.0, 0.5, -1.0], [0.0, -1.5, -3.0])]
    {
        for order in [[0, 1], [1, 0]] {
            let line = Mesh::lines([near, far], [order])
                .colors([[0, 0, 255, 255], [200, 0, 255, 255]])
                .build()
                .unwrap();
            let view = crate::support::view(
                "--size 65x65 --aa 1 --eye 0,0,0 --target 0,0,-1 --fov 90 --gamma none",
            );
            assert_eq!(
                render(&scene_of(&line, &Material::new(Color::WHITE)), &view).pixel(32, 32),
                [50, 0, 255, 255]
            );
        }
    }
}
