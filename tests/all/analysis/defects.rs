//! What `check` counts and where it places it, on meshes whose faults are known.

use samepix::Defect::*;

use super::*;
use crate::support::{Folder, loaded, project, view};

#[test]
fn holes_and_flipped_faces_are_counted_and_placed_in_any_order_of_the_faces() {
    for seed in 0..8 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (mut faces, count) = (torus(1.0, [random.u32(30..50), 17]), random.usize(1..6));
        assert_eq!(faults(&check(faces.clone())), []);
        let middle = |face: [DVec3; 3]| face.iter().sum::<DVec3>() / 3.0;
        let (mut flipped, mut holes) = (Vec::new(), Vec::new());
        for at in (0..count).rev().map(|it| it * 150 + random.usize(..20)) {
            faces[at + 80].swap(0, 1);
            flipped.push(middle(faces[at + 80]));
            holes.push(middle(faces.remove(at)));
        }
        random.shuffle(&mut faces);
        let found = check(faces.clone());
        assert_eq!((faults(&found), found.shells), (vec![(Hole, count), (FlippedFace, count)], 1));
        for site in found.sites.iter().filter(|it| it.defect != Overhang) {
            let expected = if site.defect == Hole { &holes } else { &flipped };
            assert!(expected.iter().any(|it| it.distance(site.position) < 1e-5), "{site:?}");
            assert!(site.defect == Hole || middle(faces[site.face]).distance(site.position) < 1e-5);
        }
    }
}

#[test]
fn holes_that_touch_count_each() {
    let faces = torus(1.0, [24, 12]);
    let shared = |a: &[DVec3; 3], b: &[DVec3; 3]| a.iter().filter(|it| b.contains(it)).count();
    // The three around one face touch in pairs, and leave that face as an island.
    let kept = faces.iter().filter(|it| shared(it, &faces[100]) != 2).copied().collect();
    assert_eq!(faults(&check(kept)), [(Hole, 3)]);
    let beside = faces.iter().position(|it| shared(it, &faces[100]) == 1).unwrap();
    let kept =
        (0..faces.len()).filter(|it| ![100, beside].contains(it)).map(|it| faces[it]).collect();
    assert_eq!(faults(&check(kept)), [(Hole, 2)]);
}

#[test]
fn each_kind_of_fault_is_told_from_the_others() {
    let (unit, point) = (|| cube(0.0, 1.0), DVec3::new);
    let [a, b, c] = unit()[0];
    let middle = a.midpoint(b);
    let ring = || torus(1.0, [30, 14]);
    let möbius = grid([24, 1], |u, v| {
        let (angle, side) =
            (f64::from(u % 24) / 24.0 * std::f64::consts::TAU, f64::from(v ^ (u / 24)) - 0.5);
        point(angle.cos(), angle.sin(), 0.0) * (3.0 + side * (angle / 2.0).cos())
            + DVec3::Z * side * (angle / 2.0).sin()
    });
    let cases = [
        ("a cavity", hollow(5.0), vec![]),
        ("a ball in a cavity", [hollow(5.0), cube(8.0, 12.0)].concat(), vec![]),
        ("a cube in a ring's hole", [ring(), cube(-0.5, 0.5)].concat(), vec![]),
        ("inside out", turned(ring()), vec![(InsideOutShell, 1)]),
        (
            "inside out with a hole",
            turned(ring())[1..].into(),
            vec![(Hole, 1), (InsideOutShell, 1)],
        ),
        ("all of a hollow cube inside out", turned(hollow(5.0)), vec![(InsideOutShell, 2)]),
        (
            "a cavity that faces out",
            [cube(0.0, 9.0), cube(3.0, 6.0)].concat(),
            vec![(InsideOutShell, 1)],
        ),
        (
            "inside out in a ring's hole",
            [ring(), turned(cube(-0.5, 0.5))].concat(),
            vec![(InsideOutShell, 1)],
        ),
        ("an open box that faces in", turned(unit())[4..].into(), vec![(Hole, 2)]),
        ("a shared corner", [unit(), cube(1.0, 2.0)].concat(), vec![]),
        (
            "a shared edge",
            [unit(), cuboid([1.0, 1.0, 0.0], [2.0, 2.0, 1.0])].concat(),
            vec![(NonManifoldEdge, 1)],
        ),
        (
            "a fin",
            [unit(), vec![[a, b, point(-1.0, -1.0, 0.5)]]].concat(),
            vec![(NonManifoldEdge, 1)],
        ),
        ("repeats", [unit(), vec![[b, c, a], [a, c, b]]].concat(), vec![(DuplicateFace, 2)]),
        ("a collapsed face", [unit(), vec![[a, a, b]]].concat(), vec![(DegenerateFace, 1)]),
        (
            "a sliver that closes a T",
            [&unit()[1..], &[[a, middle, c], [middle, b, c], [a, b, middle]]].concat(),
            vec![(DegenerateFace, 1)],
        ),
        ("an open T", [&unit()[1..], &[[a, middle, c], [middle, b, c]]].concat(), vec![(Hole, 1)]),
        ("a Möbius strip", möbius, vec![(Hole, 1), (FlippedFace, 1)]),
    ];
    for (name, faces, expected) in cases {
        assert_eq!(faults(&check(faces)), expected, "{name}");
    }
}

#[test]
fn shells_intersect_where_they_touch_and_separate_bodies_only_where_they_overlap() {
    let counts = |parts: &[Faces]| {
        let kinds = |scene: Scene| {
            faults(&scene.check(&View::new(), &Rules::new()).unwrap())
                .iter()
                .map(|it| it.0)
                .collect::<Vec<_>>()
        };
        [kinds(scene(&[parts.concat()])), kinds(scene(parts)), kinds(loaded("a.obj", obj(parts)))]
    };
    let (none, some): (Vec<Defect>, _) = (vec![], vec![SelfIntersection]);
    let block = cuboid([0.0; 3], [3.0, 3.0, 1.1]);
    assert_eq!(
        counts(&[block.clone(), cuboid([1.0, 1.2, 1.1], [2.0, 2.0, 7.3])]),
        [&some, &none, &none].map(Vec::clone)
    );
    assert_eq!(
        counts(&[block.clone(), cuboid([1.0, 1.2, 1.0], [2.0, 2.0, 7.3])]),
        [&some; 3].map(Vec::clone)
    );
    // One solid in two groups, a cavity as a group, and a part within another.
    assert_eq!(counts(&[block[..5].into(), block[5..].into()])[2], none);
    assert_eq!(counts(&[cube(0.0, 9.0), turned(cube(3.0, 6.0))]), [&none; 3].map(Vec::clone));
    assert_eq!(counts(&[cube(0.0, 9.0), cube(3.0, 6.0)])[1], none);
}

#[test]
fn a_mirror_a_far_place_and_a_stray_vertex_change_no_count() {
    let ring = mesh(&torus(1.0, [40, 20])[1..]);
    let far = DMat4::from_translation(DVec3::splat(6e6)) * DMat4::from_rotation_x(0.4);
    for matrix in [DMat4::from_scale(DVec3::new(-1.0, 2.0, 1e-3)), far] {
        let mut scene = Scene::new();
        scene.add(&ring, &Material::default(), matrix).add(
            &mesh(&cube(1e7, 1e7 + 1.0)),
            &Material::default(),
            DMat4::IDENTITY,
        );
        assert_eq!(faults(&scene.check(&View::new(), &Rules::new()).unwrap()), [(Hole, 1)]);
    }
}

#[test]
fn the_thinnest_wall_is_found_wherever_it_lies_and_a_sharp_edge_is_none() {
    let thinnest = |faces: Faces| check(faces).thinnest_wall.map(|it| it.0);
    let pocket = [cube(0.0, 20.0), turned(cuboid([17.0, 3.0, 3.0], [19.75, 4.0, 4.0]))].concat();
    for (faces, expected) in [
        (hollow(0.3), 0.3),
        (pocket, 0.25),
        (turned(hollow(2.0)), 2.0),
        (torus(0.5, [200, 100]), 1.0),
    ] {
        assert!((thinnest(faces).unwrap() / expected - 1.0).abs() < 1e-3, "{expected}");
    }
    let [a, b, c, d] =
        [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]].map(DVec3::from);
    assert_eq!(thinnest(vec![[a, b, c], [a, c, d], [a, d, b], [b, d, c]]), None);
    let stack = scene(&[cube(0.0, 1.1), cuboid([0.0, 0.0, 1.1], [1.1, 1.1, 3.7])]);
    assert!(stack.check(&View::new(), &Rules::new().min_wall(1.1)).unwrap().failures.is_empty());
    let sheet = scene(&[cube(0.0, 1.0)[..2].into()])
        .check(&View::new(), &Rules::new().min_wall(1.0))
        .unwrap();
    assert!(sheet.failures[0].contains("no closed shell"));
}

#[test]
fn overhangs_follow_the_up_axis_and_the_angle_and_leave_out_the_bed() {
    let table =
        scene(&[cuboid([0.0; 3], [1.0, 1.0, 4.0]), cuboid([1.0, 0.0, 3.0], [4.0, 2.0, 4.0])]);
    let area = |scene: &Scene, flags: &str| {
        scene.check(&view(flags), &Rules::new()).unwrap().overhang_area
    };
    assert_eq!(
        ["--up z", "--up -z", "--up z --hide 0", "--up x"].map(|it| area(&table, it)),
        [6.0, 0.0, 0.0, 2.0]
    );
    // On a ball, what leans out by more than a is a cap of 1 - sin a.
    let ball = crate::support::scene_of(&samepix::shapes::icosphere(1.0, 5), &Material::default());
    for degrees in [30.0_f64, 45.0, 60.0] {
        let expected = std::f64::consts::TAU * (1.0 - degrees.to_radians().sin());
        assert!(
            (area(&ball, &format!("--overhang-angle {degrees}")) / expected - 1.0).abs() < 0.03
        );
    }
}

#[test]
fn the_command_goes_on_after_a_bad_file_and_gives_way_to_a_folder_of_its_name() {
    let folder = Folder::new();
    folder.write("check/open.obj", obj(&[cube(0.0, 3.0)[1..].into()]));
    folder.write("check/sound.obj", obj(&[cube(0.0, 3.0)]));
    let told = folder.run("check check/open.obj").quietly();
    assert!(
        told.starts_with("holes               1\n") && told.contains("at 0,1,2, 3 across"),
        "{told}"
    );
    let run = folder.run("check check --solid");
    assert!(run.status == 1 && run.out.contains("FAILED solid: it has 1 hole at 0,1,2"), "{run:?}");
    assert!(run.out.ends_with("1 passed, 1 failed\n"));
    let run = folder.run("check gone.stl check --json");
    assert!(
        run.status == 2 && run.out.lines().count() == 2 && run.messages.contains("gone.stl"),
        "{run:?}"
    );
    folder.run("check check -o a.png").refuses("-o draws one model");
    folder.run("check check --min-wall=-1").refuses("0 or more");
    assert!(folder.run("check --size 8x8").quietly().contains("open.samepix.png"));
    let gear = project("models/gear.obj").display().to_string();
    let on = |threads: &str| {
        crate::support::Run::of(
            folder.command(&format!("check {gear} --json")).env("RAYON_NUM_THREADS", threads),
        )
    };
    assert_eq!(on("1").quietly(), on("5").quietly());
}
