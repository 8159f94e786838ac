//! Scripts as the course's students write them, and as its engine draws them.

use std::collections::BTreeSet;
use std::io::Write;

use samepix::glam::DVec3;
use samepix::*;

use crate::support::*;

fn draw(script: &str, flags: &str) -> Image {
    let scene = loaded("script.txt", script);
    assert!(scene.warnings().is_empty(), "{:?}", scene.warnings());
    render(&scene, &view(flags))
}

/// In the script's own x and y.
fn lit(image: &Image) -> BTreeSet<[i32; 2]> {
    let places = (0..).map(|at| [at % 500, 499 - at / 500]);
    places.zip(image.pixels()).filter(|(_, it)| it[..3] != [0; 3]).map(|it| it.0).collect()
}

#[test]
fn a_line_has_both_ends_and_the_nearest_pixel_in_each_step_between() {
    let mut random = fastrand::Rng::with_seed(8);
    for round in 0..40 {
        let from = [random.i32(40..460), random.i32(40..460)];
        let to =
            from.map(|it| it + if round < 8 { random.i32(-1..2) } else { random.i32(-39..40) });
        let drawn =
            lit(&draw(&format!("line {} {} 0 {} {} 9", from[0], from[1], to[0], to[1]), ""));
        let along = [0, 1].map(|axis| to[axis] - from[axis]);
        let steps = along[0].abs().max(along[1].abs());
        let is_nearest = |[x, y]: &[i32; 2]| {
            2 * ((x - from[0]) * along[1] - (y - from[1]) * along[0]).abs() <= steps
        };
        assert!(drawn.len() as i32 == steps + 1 && drawn.iter().all(is_nearest), "{from:?} {to:?}");
        assert!(drawn.contains(&from) && drawn.contains(&to), "{from:?} {to:?}");
    }
}

#[test]
fn a_line_keeps_its_ends_however_it_is_placed_or_seen() {
    let square = "line 100 100 0 200 100 0\nline 200 100 0 200 200 0\nline 200 200 0 100 200 0\nline 100 200 0 100 100 0";
    let dot = "line 70 80 0 70 80 0\n";
    for (script, flags, pixels) in [
        (square, "", 400),
        (square, "--hide 0", 301),
        (dot, "", 1),
        (dot, "--line-width 3", 9),
        (&format!("focal 300\n{dot}"), "", 1),
        (&format!("{dot}line 9e30 0 0 9e30 1 0"), "--far 1100 --near 900", 1),
        ("line 5 5 -90 5 5 90", "", 1),
        ("line\n0 0 0 10 0 0\nmove\n20 20 0\napply", "", 11),
        (
            "map m 0.5 0 0 0.5 0 0\nmap m 0.5 0 0 0.5 100 0\nline 0 40 0 40 40 0\niterate m 1",
            "",
            42,
        ),
    ] {
        assert_eq!(lit(&draw(script, flags)).len(), pixels, "{script} {flags}");
    }
    let red = draw("constants red 0 1 0 0 0 0 0 0 0\nline red 9 9 0 9 9 0\nline 20 9 0 20 9 0", "");
    assert_eq!([red.pixel(9, 490), red.pixel(20, 490)], [[255, 0, 0, 255], [255; 4]]);
}

#[test]
fn a_wireframe_has_the_edges_of_the_faces_that_culling_leaves() {
    let eye = DVec3::new(5.0, 4.0, 7.0);
    let (cube, flags) = (
        loaded("cube.obj", CUBE),
        view("--size 500x500 --aa 1 --background 0,0,0 --kd 1,1,1 --emission 1,1,1 --target 0,0,0")
            .eye(eye),
    );
    // The cube's edges but for those that meet at `corner`, as lines that nothing culls.
    let without = |corner: DVec3| {
        let corners = || {
            (0..8).map(|it| DVec3::from([1, 2, 4].map(|bit| if it & bit > 0 { 1.0 } else { -1.0 })))
        };
        let pairs = corners().flat_map(|a| corners().map(move |b| [a, b]));
        let edges = pairs.filter(|[a, b]| {
            (b - a).element_sum() == 2.0 && a.distance(*b) == 2.0 && *a != corner && *b != corner
        });
        let ends: Vec<DVec3> = edges.flatten().collect();
        let indices: Vec<[u32; 2]> =
            (0..ends.len() as u32 / 2).map(|it| [2 * it, 2 * it + 1]).collect();
        scene_of(&Mesh::lines(ends, indices).build().unwrap(), &Material::default())
    };
    for ortho in [false, true] {
        for (cull, corner) in
            [(Cull::Back, -1.0), (Cull::Front, 1.0), (Cull::None, 0.0), (Cull::Auto, 0.0)]
        {
            let flags = flags.clone().ortho(ortho).cull(cull).mode(Mode::Wireframe);
            assert_same(
                &render(&without(DVec3::splat(corner)), &flags),
                &render(&cube, &flags),
                &format!("{cull} {ortho}"),
            );
        }
    }

    let turned = "move 250 250 0\nrotate x 25\nrotate y 30\n";
    let culled = draw(&format!("shading wireframe\n{turned}box -100 100 100 200 200 200"), "");
    assert!(
        lit(&culled).len() * 10
            < lit(&draw(
                &format!("shading wireframe\n{turned}box -100 100 100 200 200 200"),
                "--cull none"
            ))
            .len()
                * 8
    );
    for same in [
        format!("shading wireframe\n{turned}scale -1 1 1\nbox -100 100 100 200 200 200"),
        "box\n-100 100 100 200 200 200\nrotate\ny 30\nrotate\nx 25\nmove\n250 250 0\napply".into(),
    ] {
        assert!(lit(&culled).symmetric_difference(&lit(&draw(&same, ""))).count() < 8, "{same}");
    }
    // Edges over a face go when the face does.
    let panel = loaded("panel.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    let behind = render(&panel, &view("--size 20x20 --view back --cull back --mode edges"));
    assert!(behind.pixels().iter().all(|it| *it == behind.pixel(0, 0)));
}

/// Line ends, a culled wireframe and faded edges. `exactness` tries each driver.
pub fn assert_exact(gpu: &mut GpuRenderer) {
    let script = loaded(
        "a.mdl",
        "shading wireframe\ntorus 250 250 0 50 150 12\nline 9 9 0 9 9 0\nline 30 9 0 90 40 0",
    );
    let dense = scene_of(&shapes::sphere(1.0, 40), &Material::default());
    for (scene, flags) in
        [(&script, "--course notes"), (&dense, "--mode edges --fade-edges on --up -z")]
    {
        let frame = Frame::new(scene, &view(flags).size([120, 120])).unwrap();
        assert_same(
            &CpuRenderer::new().render(&frame).unwrap(),
            &gpu.render(&frame).unwrap(),
            flags,
        );
    }
}

#[test]
fn quit_ends_a_script_unless_it_is_a_name() {
    let ball = "sphere 250 250 0 80 12\n";
    let expected = draw(ball, "");
    for rest in [
        "quit",
        "quit\nbox 0 99 0 99 99 99",
        "quit // done\nnotes to myself /* and more",
        "display\nquit\nsphere\n0 0 0 9\ncircle\n0 0 9",
    ] {
        assert_same(&expected, &draw(&format!("{ball}{rest}"), ""), rest);
    }
    assert_same(&expected, &draw(&format!("set quit 0\nmove 9 9 9\nquit\n{ball}"), ""), "a knob");
    // What follows does not choose the dialect either.
    let line = "line\n0 0 0 90 50 0\nquit\n";
    assert_same(
        &draw(line, ""),
        &draw(&format!("{line}move 1 1 1\nmove 2 2 2\nframes\n"), ""),
        "line-based",
    );
}

#[test]
fn arguments_may_stand_on_the_commands_own_line() {
    let expected = draw("circle\n0 0 0 60\nrotate\nz 30\nmove\n300 300 0\napply\ndisplay", "");
    assert!(lit(&expected).contains(&[360, 300]));
    for script in [
        "circle\n0 0 0 60\nrotate z 30\nmove 300 300 0\napply\ndisplay",
        "circle 0 0 0 60\nrotate z 30\nmove\t300 300 0\napply\nsave a.png\nclear",
        "c 0 0 60\nz 30\nt 300 300 0 # there\na\nv",
    ] {
        assert_same(&expected, &draw(script, ""), script);
    }
    let prose = loaded(
        "a.txt",
        "line\n0 0 0 9 9 0\na short note\nline\n1 1 1 2 2 2\nmove 1 2\nline\n0 0 0 1 1 1",
    );
    assert!(
        matches!(prose.warnings(), [_, last] if last.contains(":6: ") && last.ends_with("`move` takes 3 arguments")),
        "{:?}",
        prose.warnings()
    );
}

#[test]
fn a_round_shape_with_no_z_marks_the_early_hermite() {
    let arch = "hermite\n100 200 100 600 400 200 400 -200\n";
    let passes = |shape: &str| lit(&draw(&format!("{arch}{shape}"), "")).contains(&[250, 300]);
    assert!(
        ["circle\n50 50 9", "sphere\n50 50 9", "torus\n50 50 3 9", "circle 50 50 9"]
            .into_iter()
            .all(passes)
    );
    assert!(!["circle\n50 50 0 9", "torus\n50 50 0 3 9", ""].into_iter().any(passes));
}

#[test]
fn a_script_is_never_taken_for_an_obj_nor_an_obj_for_a_script() {
    let script = "p 0 0 0 80 80 80\nt 200 300 0\na\nv\nv\nv\n";
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), Default::default());
    packed.write_all(script.as_bytes()).unwrap();
    let packed = packed.finish().unwrap();
    for (name, content) in [
        ("a.txt", script.as_bytes()),
        ("a.obj", script.as_bytes()),
        ("a.mdl.gz", &packed),
        ("a", b"l 0 0 0 80 80 80\nv"),
    ] {
        let bounds = loaded(name, content).summary().bounds.unwrap();
        assert_eq!(bounds.max - bounds.min, DVec3::splat(80.0), "{name}");
    }
    assert_refused("lin\n0 0 0 1 1 1\nv\n", "a.txt", ":1: `lin` is not a command");
    let vertices: String = (0..6).map(|it| format!("v {it} {} 0\n", it * it)).collect();
    assert_eq!(
        loaded("a.txt", format!("g a\ns 1\n{vertices}l 1 2 3 4 5 6\np 1 2 3 4 5 6\n"))
            .summary()
            .lines,
        5
    );
}

#[test]
fn a_mesh_is_sought_beside_the_script_and_then_in_the_current_folder() {
    let folder = Folder::new();
    folder.write("tests/a.mdl", "mesh :shape");
    folder.run("info tests/a.mdl").refuses("beside the script or in the current folder");
    folder.write("shape.obj", CUBE);
    assert!(folder.run("info tests/a.mdl").quietly().contains("triangles  12\n"));
    folder.write("tests/shape", "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n");
    assert!(folder.run("info tests/a.mdl").quietly().contains("triangles  1\n"));
}

#[test]
fn the_notes_put_a_torus_along_x_and_turn_the_other_way_about_y() {
    let place = "move 250 250 0\nrotate x 20\n";
    for (notes, code) in [
        ("torus 0 0 0 30 100 12", "rotate z 90\ntorus 0 0 0 30 100 12"),
        ("rotate y 30\nbox 0 0 0 90 50 20", "rotate y -30\nbox 0 0 0 90 50 20"),
        ("rotate z 30\nsphere 0 0 0 90 8", "rotate z 30\nsphere 0 0 0 90 8"),
    ] {
        let expected = draw(&format!("{place}{code}"), "");
        assert_same(&expected, &draw(&format!("{place}{notes}"), "--course notes"), notes);
        let folder = Folder::new();
        folder.write("a.mdl", format!("{place}{notes}\nsave a.png"));
        folder.run("run a.mdl --course notes").quietly();
        assert_same(&expected, &folder.image("a.png"), "run");
    }
    let z_of_end = |turn: &str, course: Course| {
        let scene = loaded("a.txt", format!("line\n1 0 0 1 0 0\n{turn} 90\napply"));
        let flags = view("--size 9x9 --eye 0,9,0 --target 0,0,0 --fov 30").course(course);
        let image = render(&scene, &flags);
        (0..9).position(|row| image.pixel(4, row)[0] > 0).unwrap().cmp(&4) as i32
    };
    for (turn, expected) in [("rotate\ny", [-1, 1]), ("y\n", [-1, 1]), ("yrotate\n", [1, 1])] {
        assert_eq!([Course::Code, Course::Notes].map(|it| z_of_end(turn, it)), expected, "{turn}");
    }
}
