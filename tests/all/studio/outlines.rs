//! Which edges get lines, and which scenes.

use super::*;

/// Faces are white, so whatever is darker is a line.
const PAPER: &str = "--emission 1,1,1 --background 1,1,1 --aa 1";

/// How many lines cross the middle row, and the middle column, of the picture.
fn crossings(scene: &Scene, flags: &str) -> [usize; 2] {
    let image = draw(scene, &format!("--size 201x201 {PAPER} --line-width 2 --outline on {flags}"));
    [0, 1].map(|axis| {
        let is_ink =
            |at: u32| if axis == 0 { image.pixel(at, 93) } else { image.pixel(93, at) }[1] < 128;
        (1..201).filter(|at| is_ink(*at) && !is_ink(at - 1)).count()
    })
}

/// A sheet of 8x8 cells with its right half folded back by an angle.
fn folded(degrees: f64, edit: impl Fn(usize, [u32; 3]) -> Vec<[u32; 3]>) -> Scene {
    let turn = samepix::glam::DQuat::from_rotation_y(degrees.to_radians());
    let points = (0..81).map(|it| DVec3::new(f64::from(it % 9 - 4), f64::from(it / 9 - 4), 0.0));
    let points = points.map(|it| if it.x > 0.0 { turn * it } else { it });
    let cells = (0..64)
        .map(|it| it / 8 * 9 + it % 8)
        .flat_map(|it| [[it, it + 1, it + 10], [it, it + 10, it + 9]]);
    let triangles = cells.enumerate().flat_map(|(index, it)| edit(index, it));
    scene_of(&Mesh::triangles(points, triangles).build().unwrap(), &Material::default())
}

#[test]
fn borders_and_creases_have_lines_and_other_edges_have_none() {
    type Edit = fn(usize, [u32; 3]) -> Vec<[u32; 3]>;
    let edits: [Edit; 4] = [
        |_, it| vec![it],
        // Wound every which way, stored from both sides, and with triangles that have no area.
        |index, [a, b, c]| vec![if index % 3 == 0 { [a, c, b] } else { [a, b, c] }],
        |_, [a, b, c]| vec![[a, b, c], [a, c, b]],
        |_, [a, b, c]| vec![[a, b, c], [a, a, b]],
    ];
    for (index, edit) in edits.into_iter().enumerate() {
        for (degrees, lines) in [(0.0, 2), (20.0, 2), (50.0, 3), (75.0, 3)] {
            assert_eq!(
                crossings(&folded(degrees, edit), "--view front --ortho true"),
                [lines, 2],
                "{index} at {degrees}"
            );
        }
    }
}

#[test]
fn silhouettes_follow_the_eye() {
    let mut ring = Scene::new();
    let mirrored = DMat4::from_scale(DVec3::new(-1.0, 1.0, 1.0));
    ring.add(&shapes::torus(1.0, 0.3, 48), &Material::default(), mirrored);
    let ball = scene_of(&shapes::sphere(1.0, 40), &Material::default());
    for camera in ["--view iso", "--view front --ortho true", "--eye 0.5,1,-2.5 --fov 70"] {
        assert_eq!(crossings(&ball, camera), [2, 2], "{camera}");
    }
    let seen = ["--view top", "--view front"].map(|it| crossings(&ring, it));
    assert!(seen.contains(&[4, 4]), "{seen:?}");
}

#[test]
fn hidden_lines_stay_hidden_even_behind_the_face_of_a_cut() {
    // The gear's bore lies behind the cut, within the metal.
    let gear = Scene::load(project("models/gear.obj")).unwrap();
    let cut = |it: &str| {
        draw(
            &gear,
            &format!("--size 101x101 --eye 5,0,0.3 --target 0,0,0 --section x:0.5 --outline {it}"),
        )
    };
    let [on, off] = ["on", "off"].map(cut);
    assert!(on != off && (30..70).all(|y| on.pixel(50, y) == off.pixel(50, y)));

    let cube = blocks(&Material::default(), &[[[-1.0; 3], [1.0; 3]]]);
    assert_eq!(crossings(&cube, "--eye 0,0,6 --fov 40"), [2, 2]);
    let [on, off] = ["on", "off"]
        .map(|it| draw(&cube, &format!("--size 101x101 --eye 0,0,6 --section z --outline {it}")));
    assert!((22..80).all(|x| on.pixel(x, 50) == off.pixel(x, 50)));
}

#[test]
fn auto_outlines_machined_parts_and_leaves_the_rest_alone() {
    let model = |name: &str| Scene::load(project(&format!("models/{name}"))).unwrap();
    let of = |mesh: Mesh| scene_of(&mesh, &Material::default());
    let mut painted = Material::default();
    painted.texture = Texture::new(&Image::from_fn(2, 2, |_, _| [200; 4])).ok();
    // A scan of a box: its creases are there, but none of its faces is flat.
    let mut random = fastrand::Rng::with_seed(17);
    let points = (0..41 * 41).map(|it| {
        let [x, z] = [it % 41, it / 41].map(f64::from);
        DVec3::new(x, if x > 20.0 { 9.0 } else { 0.0 } + random.f64() * 0.2, z)
    });
    let cells = (0..1600)
        .map(|it| it / 40 * 41 + it % 40)
        .flat_map(|it| [[it, it + 42, it + 1], [it, it + 41, it + 42]]);
    let scan = Mesh::triangles(points, cells).build().unwrap();
    let cases = [
        ("gear", model("gear.obj"), true),
        ("step", stepped(), true),
        ("shaft", of(shapes::cylinder(1.0, 8.0, 48)), true),
        (
            "yard",
            blocks(
                &Material::default(),
                &[[[-50.0, -0.1, -50.0], [50.0, 0.0, 50.0]], [[0.0; 3], [9.0; 3]]],
            ),
            true,
        ),
        ("knot", model("knot.obj"), false),
        ("vase", model("vase.obj"), false),
        ("ball", of(shapes::sphere(1.0, 24)), false),
        ("scan", of(scan), false),
        ("sheet", folded(0.0, |_, it| vec![it]), false),
        ("painted box", scene_of(&shapes::cuboid([1.0; 3]), &painted), false),
    ];
    for (name, scene, is_machined) in cases {
        let [auto, on, off] =
            ["auto", "on", "off"].map(|it| draw(&scene, &format!("--size 80x60 --outline {it}")));
        assert!(on != off, "{name}");
        assert_same(if is_machined { &on } else { &off }, &auto, name);
    }
}
