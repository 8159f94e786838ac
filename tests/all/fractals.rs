//! Iterated function systems.

use samepix::glam::{DAffine2, DMat2, DVec2, DVec3};
use samepix::{Ifs, Scene, hausdorff_distance};

use crate::support::{Folder, assert_refused, project};

fn shrinking(ratio: f64, shift: [f64; 2]) -> DAffine2 {
    DAffine2::from_mat2_translation(DMat2::IDENTITY * ratio, shift.into())
}

#[test]
fn the_chaos_game_and_iteration_close_in_on_one_attractor() {
    let gasket =
        Ifs::planar([[0.0, 0.0], [0.5, 0.0], [0.0, 0.5]].map(|it| shrinking(0.5, it))).unwrap();
    let cloud = gasket.chaos_game(5000, 1).unwrap();
    assert!(
        cloud == gasket.chaos_game(5000, 1).unwrap()
            && cloud != gasket.chaos_game(5000, 2).unwrap()
    );
    // A point of this gasket never has a 1 in the same binary place of x and y.
    assert!(cloud.iter().all(|it| (it.x * 256.0) as u32 & (it.y * 256.0) as u32 == 0));
    for rounds in 1..6 {
        let distance =
            hausdorff_distance(&cloud, &gasket.iterate(&[DVec3::ZERO], &[], rounds).unwrap());
        assert!((0.4..=1.0).contains(&(distance * f64::from(1 << rounds))), "{distance}");
    }
    assert_eq!(gasket.iterate(&[], &[DVec3::ONE], 3).unwrap().len(), 1 + 3 + 9);
    assert!(gasket.iterate(&[DVec3::ZERO], &[], 30).is_err());
}

#[test]
fn a_map_is_picked_by_its_area() {
    let system = Ifs::planar([shrinking(0.2, [0.0, 0.0]), shrinking(0.4, [0.6, 0.0])]).unwrap();
    let left = system.chaos_game(100_000, 0).unwrap().iter().filter(|it| it.x < 0.5).count();
    assert!(left.abs_diff(20_000) < 500, "{left}");
}

#[test]
fn a_map_contracts_if_it_shortens_every_direction() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let matrix = DMat2::from_cols_array(&[(); 4].map(|()| rng.f64() * 2.0 - 1.0));
        let stretches =
            (0..315).map(|it| (matrix * DVec2::from_angle(f64::from(it) / 100.0)).length());
        assert_eq!(
            Ifs::planar([DAffine2::from_mat2(matrix)]).is_ok(),
            stretches.fold(0.0, f64::max) < 1.0
        );
    }
}

#[test]
fn the_hausdorff_distance_is_the_greatest_of_the_least() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..50 {
        let [a, b] = [7, 30].map(|count| {
            (0..count).map(|_| DVec3::new(rng.f64(), rng.f64(), rng.f64())).collect::<Vec<_>>()
        });
        let one_way = |a: &[DVec3], b: &[DVec3]| {
            a.iter()
                .map(|p| b.iter().map(|q| p.distance(*q)).fold(9.0, f64::min))
                .fold(0.0, f64::max)
        };
        assert_eq!(hausdorff_distance(&a, &b), one_way(&a, &b).max(one_way(&b, &a)));
    }
}

#[test]
fn scripts_measure_the_known_dimensions() {
    let folder = Folder::new();
    let read = |name: &str| {
        std::fs::read_to_string(project(&format!("models/gallery/{name}.mdl"))).unwrap()
    };
    for (script, words) in [
        (read("koch"), "koch has similarity dimension 1.262\n"),
        (read("sierpinski"), "gasket has similarity dimension 1.585\n"),
        (read("tetrahedron"), "pyramid has similarity dimension 2.000\n"),
        (read("fern") + "measure fern", "fern has no similarity dimension"),
        (
            "map a 0 0 0 0 0 0\nmap b 0 0 0 0 3 4\nmeasure a b\nline 0 0 0 499 499 0".into(),
            "a is at Hausdorff distance 5.000 from b\n",
        ),
    ] {
        folder.write("a.mdl", script);
        assert!(folder.run("run a.mdl --size 8x8").quietly().starts_with(words), "{words}");
    }
    assert_eq!(Scene::load(project("models/gallery/tree.mdl")).unwrap().summary().lines, 1023);
}

#[test]
fn bad_systems_and_drawings_are_refused_with_their_line() {
    for (script, words) in [
        ("map a 0.9 0.9 0 0.1 0 0", ":1: this map does not contract"),
        ("map fern 0 0 0 0 0 0\nchaos fren 9", ":2: no `map` defines `fren`; did you mean `fern`?"),
        ("map a 0 0 0 0 0 0\niterate a 2", ":2: `iterate` must come straight after"),
        (
            "map a 0 0 0 0 0 0\nmap a 0 0 0 0 1 1\nbox 0 0 0 1 1 1\niterate a 90",
            ":4: a fractal has at most",
        ),
        ("canvas 5000 1", ":1: a canvas's side must be"),
        ("fill 0 0 1 1 2", ":1: a polygon has three corners"),
        ("clip_polygon sutherland_hodgman 0 0 4 0 1 1 0 4", ":1: the window must be convex"),
        ("dda_line 0 0 1e10 0", ":1: a place on the canvas"),
    ] {
        assert_refused(script, "a.mdl", words);
    }
}
