//! Which way is up, and what a picture is fitted to.

use samepix::glam::{DMat3, DMat4, DVec3};
use samepix::*;

use crate::support::*;

#[test]
fn up_has_a_sign_and_any_letter_case() {
    assert!(view("--up +Z") == view("--up z") && view("--up -Y") == View::new().up(Axis::NegY));
    assert!(view("--section +X:2") == view("--section x:2"));
    // A model that is turned over, with up turned over too, looks the same, with its floor and grid.
    let cone = shapes::cone(1.0, 2.0, 7);
    for (up, over, right) in [
        (Axis::X, Axis::NegX, DVec3::Y),
        (Axis::Y, Axis::NegY, DVec3::X),
        (Axis::Z, Axis::NegZ, DVec3::X),
    ] {
        let mut turned = Scene::new();
        let half_turn = DMat3::from_diagonal(2.0 * right - 1.0);
        turned.add(&cone, &Material::default(), DMat4::from_mat3(half_turn));
        let flags = view("--size 80x60 --look studio --shadows off --grid true");
        let upright = render(&scene_of(&cone, &Material::default()), &flags.clone().up(up));
        assert!(agreement(&upright, &render(&turned, &flags.up(over)), 2) > 0.995, "{over}");
    }
}

/// The share of pixels that are covered in one picture and not in the other.
fn mismatch(a: &Scene, b: &Scene, flags: &View) -> f64 {
    let flags = flags
        .clone()
        .size([60, 60])
        .background(Background::Transparent)
        .floor(Effect::Off)
        .outline(Outline::Off);
    let [a, b] = [a, b].map(|it| render(it, &flags));
    assert!(a.pixels().iter().filter(|it| it[3] > 0).count() > 100);
    a.pixels().iter().zip(b.pixels()).filter(|(a, b)| a[3].abs_diff(b[3]) > 127).count() as f64
        / 3600.0
}

#[test]
fn the_studio_look_frames_the_bulk_and_says_so() {
    let (cube, studio) = (loaded("a.obj", CUBE), view("--look studio"));
    for (strays, words) in [
        ("v 5000 0 0\nv 5000.01 0 0\nv 5000 .01 0\nf 9 10 11", "3 vertices lie"),
        ("v 0 -90 0\np 9", "a vertex lies"),
        ("v 3e7 -2e7 5e7\np 9", "a vertex lies"),
        ("v 900 0 0\nv 0 -4e5 0\np 9 10", "2 vertices lie"),
        ("v 800 0 0\nv 800 900 0\nv 900 0 700\nf 9 10 11", "3 vertices lie"),
    ] {
        let scene = loaded("a.obj", format!("{CUBE}{strays}"));
        assert!(mismatch(&cube, &scene, &studio) < 0.002, "{strays}");
        let frame = Frame::new(&scene, &studio).unwrap();
        assert!(
            matches!(frame.warnings(), [only] if only.contains("a.obj: ") && only.contains(words)),
            "{strays}"
        );
        assert!(mismatch(&cube, &scene, &studio.clone().fit(Fit::All)) > 0.2);
        assert!(mismatch(&cube, &scene, &View::new()) > 0.2, "classic takes in everything");
    }

    // A scan at map coordinates, with one point that was never measured.
    let scan: String = (0..900)
        .map(|it| {
            format!("{} {} {}\n", 500_000 + it % 30, 4_200_000 + it / 30, f64::from(it % 7) / 9.0)
        })
        .collect();
    let [clean, flawed] = ["", "0 0 0\n"].map(|it| loaded("a.xyz", format!("{it}{scan}")));
    let bounds = clean.summary().bounds.unwrap();
    assert!(mismatch(&clean, &flawed, &studio.framing(bounds).point_size(1.0)) < 0.002);
}

#[test]
fn a_ground_or_a_second_model_is_no_stray() {
    let (ball, material) = (shapes::sphere(1.0, 40), Material::default());
    let ground = Mesh::triangles(
        [[-1.0, 0.0, 1.0], [1.0, 0.0, 1.0], [1.0, 0.0, -1.0], [-1.0, 0.0, -1.0]],
        [[0, 1, 2], [0, 2, 3]],
    );
    for (other, place) in [
        (ground.build().unwrap(), DMat4::from_scale(DVec3::splat(100.0))),
        (ball.clone(), DMat4::from_translation(DVec3::X * 500.0)),
        (shapes::sphere(1.0, 10), DMat4::from_translation(DVec3::X * 500.0)),
        (Mesh::points([[0.0; 3]]).build().unwrap(), DMat4::from_translation(DVec3::X * 4.0)),
    ] {
        let mut scene = scene_of(&ball, &material);
        scene.add(&other, &material, place);
        assert!(
            Frame::new(&scene, &view("--fit bulk")).unwrap().warnings().is_empty(),
            "{other:?}"
        );
    }
}

#[test]
fn dense_edges_fade_and_sparse_ones_stay_dark() {
    let flags = view("--size 80x80 --background transparent");
    let light = |image: &Image| {
        image.pixels().iter().map(|it| f64::from(it[0]) * f64::from(it[3])).sum::<f64>()
    };
    let [dense, sparse] = [shapes::sphere(1.0, 150), shapes::cuboid([1.0; 3])].map(|mesh| {
        let (scene, edges) =
            (scene_of(&mesh, &Material::default()), flags.clone().mode(Mode::Edges));
        [&flags, &edges, &edges.clone().fade_edges(Effect::On)].map(|it| render(&scene, it))
    });
    let [_, plain, faded] = dense.each_ref().map(|it| light(it) / light(&dense[0]));
    assert!(plain < 0.3 && (0.7..0.9).contains(&faded), "{plain} {faded}");
    assert_same(&sparse[1], &sparse[2], "a cube's edges");
}
