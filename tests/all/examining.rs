//! The flags for looking into a model: sections, gauges, hidden parts, knobs and the grid.

use samepix::glam::{DMat4, DVec3};
use samepix::*;

use crate::support::{Folder, assert_same, project, render, scene_of, view};

/// Ten pixels to a unit, looking along -Z.
const SQUARE_ON: &str =
    "--size 40x40 --aa 1 --ortho true --eye 0,0,2 --target 0,0,0 --fov 90 --background 0,0,1";

fn cube() -> Scene {
    scene_of(&shapes::cuboid([2.0; 3]), &Material::default())
}

fn covered(image: &Image) -> usize {
    image.pixels().iter().filter(|it| **it != [0, 0, 255, 255]).count()
}

#[test]
fn a_section_leaves_the_area_that_it_should() {
    for (section, pixels) in [
        ("x", 200),
        ("x:0.5", 300),
        ("-y:0.5", 100),
        ("1,1,0:0.05,0,0", 210),
        ("x:-7", 0),
        ("x:1e30", 400),
    ] {
        assert_eq!(
            covered(&render(&cube(), &view(&format!("{SQUARE_ON} --section {section}")))),
            pixels,
            "{section}"
        );
    }
}

#[test]
fn a_cut_solid_shows_one_flat_face_and_a_face_in_the_plane_stays() {
    let ball = scene_of(&shapes::sphere(1.0, 64), &Material::default());
    let cut = render(&ball, &view(&format!("{SQUARE_ON} --section z:0")));
    let face = cut.pixel(20, 20);
    assert!(
        face[0] > face[2] + 60
            && cut.pixels().iter().filter(|it| **it == face).count() == covered(&cut)
    );
    assert!(covered(&cut).abs_diff(314) < 6);

    let aslant = view("--size 90x90 --eye 3,2,5 --target 0,0,0");
    assert_same(
        &render(&cube(), &aslant),
        &render(&cube(), &aslant.section(Section::new(DVec3::Z).through(DVec3::Z))),
        "in the plane",
    );
}

#[test]
fn normals_depth_and_back_faces_are_shown_as_they_are() {
    let turned = MatrixStack::new().rotate(DVec3::Y, 30.0).top();
    let sheet = Mesh::triangles(
        [[-9.0, -1.0, 0.0], [1.0, -1.0, 0.0], [1.0, 9.0, 0.0]].map(DVec3::from),
        [[0, 1, 2]],
    )
    .build()
    .unwrap();
    let scene = Scene::new().add(&sheet, &Material::default(), turned).clone();
    // The normal is sin 30°, 0, cos 30°.
    assert_eq!(
        render(&scene, &view(&format!("{SQUARE_ON} --show normals"))).pixel(20, 20),
        [191, 128, 238, 255]
    );

    let mut steps = Scene::new();
    for step in [0.0, 1.0, 2.0] {
        let place = DMat4::from_translation(DVec3::new(step - 1.0, 0.0, -step));
        steps.add(&shapes::cuboid([1.0; 3]), &Material::default(), place);
    }
    let depth = render(&steps, &view(&format!("{SQUARE_ON} --show depth")));
    assert_eq!([10, 20, 30].map(|x| depth.pixel(x, 20)[1]), [255, 170, 85]);

    let is_red = |eye: f64| {
        let [r, g, ..] =
            render(&scene, &view(SQUARE_ON).eye([0.0, 0.0, eye]).show(Show::Backfaces))
                .pixel(20, 20);
        r / 2 > g
    };
    assert_eq!([is_red(2.0), is_red(-2.0)], [false, true]);
}

#[test]
fn the_grid_lies_under_the_scene_at_round_distances() {
    let from_above = "--size 400x400 --aa 1 --ortho true --eye 0,2,0 --target 0.005,0,0.005 --fov 90 --background 0,0,1";
    let from_above = view(from_above).eye([0.005, 2.0, 0.005]);
    let (bare, ruled) = (render(&cube(), &from_above), render(&cube(), &from_above.grid(true)));
    // A hundred pixels to a unit, and cells of 0.2.
    let lines: Vec<u32> =
        (0..400).filter(|x| ruled.pixel(*x, 190) != bare.pixel(*x, 190)).collect();
    assert_eq!(lines.iter().filter(|x| **x < 95).collect::<Vec<_>>(), [&19, &39, &59, &79]);
    assert!(lines.iter().all(|x| !(101..298).contains(x)), "the cube hides it");
}

#[test]
fn parts_have_the_names_of_the_file_and_can_be_hidden() {
    let folder = Folder::new();
    let square =
        |x: i32| format!("v {x} 0 0\nv {} 0 0\nv {0} 1 0\nv {x} 1 0\nf -4 -3 -2 -1\n", x + 1);
    let path = folder.write(
        "a.obj",
        format!("g left\n{}o mid dle\ng patch\n{}o right\n{}", square(-2), square(-1), square(0)),
    );
    let scene = Scene::load(path).unwrap();
    assert_eq!(scene.summary().parts, ["left", "mid dle", "right"]);
    assert!(folder.run("info a.obj").quietly().contains("3: [0] left, [1] mid dle, [2] right"));
    for (parts, shown) in
        [("1", [true, false, true]), ("2,0", [false, true, false]), ("0..2", [false; 3])]
    {
        let image = render(&scene, &view(&format!("{SQUARE_ON} --hide {parts}")));
        assert_eq!([5, 15, 25].map(|x| image.pixel(x, 15) != [0, 0, 255, 255]), shown);
    }
    folder.run("render a.obj --hide 3 -o a.png").refuses("there is no part 3: the scene has 3");
    folder.run("render a.obj --hide 0..4000000000 -o a.png").refuses("at most 500000 parts");
    folder.run("render a.obj --section 0,0,0 -o a.png").refuses("a normal other than 0,0,0");
    folder
        .run("render a.obj --knobs k=1 -o a.png")
        .refuses("only a script or a model with morph targets");

    let many = folder.write(
        "many.obj",
        (0..5000).map(|it| format!("g face{it}\n{}", square(it))).collect::<String>(),
    );
    let summary = Scene::load(many).unwrap().summary();
    assert_eq!((summary.objects, summary.triangles), (2001, 10_000));
    assert_eq!(
        Scene::load(project("models/scripts/walker.mdl")).unwrap().summary().parts[0],
        "cylinder, line 16 (ground)"
    );
}

#[test]
fn a_held_knob_is_as_if_the_script_had_set_it() {
    let folder = Folder::new();
    let script = |value: f64| {
        format!("set lift {value}\nmove 0 200 0 lift\nsphere 250 100 0 80\nsave out.png\n")
    };
    folder.write("low.mdl", script(0.0));
    let high = render(&Scene::load(folder.write("high.mdl", script(0.75))).unwrap(), &View::new());
    for command in ["render low.mdl -o out.png", "run low.mdl"] {
        folder.run(&format!("{command} --knobs lift=0.75")).quietly();
        assert_same(&high, &folder.image("out.png"), command);
        std::fs::remove_file(folder.path("out.png")).unwrap();
    }
    folder
        .run("render low.mdl --knobs lif=1 -o out.png")
        .refuses("no knob called `lif`; did you mean `lift`?");
}
