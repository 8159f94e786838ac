//! The distance between two versions, beside formulas and a search of every pair.

use samepix::{Comparison, Deviation};
use serde_json::Value;

use super::*;
use crate::support::{Folder, render, scene_of, view};

fn between(old: &Scene, new: &Scene) -> Deviation {
    Comparison::new(old, new, &View::new()).unwrap().deviation.unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!((found / expected - 1.0).abs() < share, "{found} is not {expected}");
}

#[test]
fn a_hidden_wall_that_thins_is_measured_both_ways() {
    let comparison =
        Comparison::new(&scene(&[hollow(5.0)]), &scene(&[hollow(3.0)]), &View::new()).unwrap();
    let Deviation { max, old_to_new, new_to_old, .. } = comparison.deviation.unwrap();
    assert_near(max, 3.0, 1e-9);
    assert_near(old_to_new.max, 2.0, 1e-9);
    // The old cavity is 600 of 3,000 in area, and all of it lies 2 from the new one.
    assert_near(old_to_new.mean, 0.4, 1e-3);
    assert!(new_to_old.position.to_array().iter().any(|it| (it - 10.0).abs() == 7.0));
    assert_eq!(comparison.volumes.map(|it| it.unwrap().round()), [7000.0, 5256.0]);
}

#[test]
fn the_farthest_point_may_lie_within_a_face_and_other_triangles_are_no_change() {
    let corners = [[0.0, 0.0, 0.0], [10.0, 0.0, 0.0], [3.0, 7.0, 0.0]].map(DVec3::from);
    let cloud = scene_of(&Mesh::points(corners).build().unwrap(), &Material::default());
    let found = between(&scene(&[vec![corners]]), &cloud);
    // That is the centre of the circle through the corners.
    assert!(
        found.old_to_new.position.distance(DVec3::new(5.0, 2.0, 0.0)) < 1e-3
            && found.new_to_old.max == 0.0
    );
    assert_near(found.max, 29.0_f64.sqrt(), 1e-5);
    let sheet = |cells: u32| {
        scene(&[grid([cells, cells + 1], |u, v| {
            let (x, y) = (f64::from(u) / f64::from(cells), f64::from(v) / f64::from(cells + 1));
            DVec3::new(x, y, 0.3 * x + 0.1) + 100.0
        })])
    };
    let same = between(&sheet(3), &sheet(17));
    assert_eq!([same.max, same.mean], [0.0; 2]);
}

#[test]
fn tubes_and_balls_of_two_sizes_are_their_difference_apart() {
    let found = between(&scene(&[torus(1.0, [150, 70])]), &scene(&[torus(1.25, [161, 83])]));
    assert_near(found.max, 0.25, 0.01);
    assert_near(found.mean, 0.25, 0.003);
    let ball = |radius: f64| scene_of(&samepix::shapes::icosphere(radius, 3), &Material::default());
    assert_near(between(&ball(1.0), &ball(1000.0)).max, 999.0, 1e-6);
}

#[test]
fn clouds_far_from_the_origin_are_as_far_apart_as_every_pair_says() {
    let mut random = fastrand::Rng::with_seed(5);
    let mut points = || {
        (0..700)
            .map(|_| DVec3::from([(); 3].map(|()| random.f64() * 50.0)) + 4e6)
            .collect::<Vec<DVec3>>()
    };
    let (old, new) = (points(), points());
    let nearest: Vec<f64> =
        old.iter().map(|a| new.iter().map(|b| a.distance(*b)).fold(f64::MAX, f64::min)).collect();
    let [old, new] =
        [old, new].map(|it| scene_of(&Mesh::points(it).build().unwrap(), &Material::default()));
    let found = between(&old, &new).old_to_new;
    assert_near(found.max, nearest.iter().copied().fold(0.0, f64::max), 1e-5);
    assert_near(found.mean, nearest.iter().sum::<f64>() / 700.0, 1e-5);
}

#[test]
fn a_crop_leaves_a_far_change_out() {
    let (old, new) = (scene(&[cube(0.0, 10.0)]), scene(&[cuboid([0.0; 3], [10.0, 30.0, 10.5])]));
    let cropped = Comparison::new(&old, &new, &view("--crop -1,-1,-1:11,5,11")).unwrap();
    assert_near(cropped.deviation.unwrap().max, 0.5, 1e-6);
}

#[test]
fn the_map_is_dark_where_a_face_has_moved_and_pale_elsewhere() {
    let (old, new) = (scene(&[cube(0.0, 10.0)]), scene(&[cuboid([0.0; 3], [10.0, 12.0, 10.0])]));
    let map = Comparison::new(&old, &new, &View::new()).unwrap().map_of_new().unwrap();
    let picture = render(&map, &view("--view front --ortho true --size 100x100 --legend off"));
    let greens = [8, 14, 60].map(|y| picture.pixel(50, y)[1]);
    assert!(
        greens[0] < 50 && greens.is_sorted() && greens[1] < 170 && greens[2] > 180,
        "{greens:?}"
    );
    assert!(Comparison::new(&Scene::new(), &new, &View::new()).unwrap().map_of_old().is_err());
}

#[test]
fn diff_fails_past_the_limit_and_passes_within_it_unless_more_than_the_shape_has_changed() {
    let folder = Folder::new();
    for (name, faces) in [
        ("old", hollow(5.0)),
        ("thin", hollow(0.3)),
        ("tall", [cuboid([0.0; 3], [20.0, 21.0, 20.0]), turned(cube(5.0, 15.0))].concat()),
    ] {
        folder.write(&format!("{name}.obj"), obj(&[faces]));
    }
    folder.write("red.mtl", "newmtl red\nKd 1 0 0\n");
    folder.write("red.obj", format!("mtllib red.mtl\nusemtl red\n{}", folder.read("tall.obj")));
    let diff =
        |words: &str| folder.run(&format!("diff old.obj {words} --size 32x32 --look classic"));
    let told = diff("thin.obj").quietly();
    assert!(
        told.contains("deviation   at most 4.7") && told.contains("volume      from 7000 to 698.6"),
        "{told}"
    );
    let limits = [
        "thin.obj --max-deviation 1",
        "tall.obj",
        "tall.obj --max-deviation 1",
        "tall.obj --max-deviation 0.9",
    ];
    assert_eq!(limits.map(|it| diff(it).status), [1, 1, 0, 1]);
    assert_eq!(
        ["tall.obj", "thin.obj --max-deviation 1"]
            .map(|it| diff(&format!("{it} --no-pictures")).status),
        [0, 1]
    );
    assert_eq!(diff("red.obj --max-deviation 1").status, 1);

    let run = diff(
        "thin.obj --max-deviation 1 --json --map map.png --report r --junit j.xml --markdown m.md",
    );
    let json: Value = serde_json::from_str(&run.out).unwrap();
    assert_near(json["deviation"]["max"].as_f64().unwrap(), 4.7, 1e-6);
    assert!(json["failed"] == 1 && json["volume"]["change"].as_f64().unwrap() < -6000.0, "{json}");
    assert_eq!(folder.image("map.png").width(), 64);
    for report in ["r/index.html", "j.xml", "m.md"].map(|it| folder.read(it)) {
        assert!(
            report.contains("the surfaces are 4.7 apart") && report.contains("from 7000 to 698.6"),
            "{report}"
        );
    }
    folder.write(
        "moved.obj",
        obj(&[hollow(5.0).iter().map(|it| it.map(|it| it + DVec3::X * 0.05)).collect()]),
    );
    diff("moved.obj --max-deviation 0.05").quietly();
    diff("moved.obj --junit both --markdown both").refuses("one report would be lost");
    folder.run("diff map.png map.png --max-deviation 1").refuses("are for models");
}
