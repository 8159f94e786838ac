//! Scene scripts: what they mean, how they fail, and what they write.

use samepix::glam::DVec3;
use samepix::*;

use crate::support::{Folder, assert_refused, assert_same, project, render, view};

fn load(script: &str) -> Scene {
    Scene::load(Folder::new().write("a.mdl", script)).unwrap()
}

fn draw(script: &str) -> Image {
    render(&load(script), &View::new())
}

/// The pixel of a script's x and y.
fn at(image: &Image, x: u32, y: u32) -> [u8; 4] {
    image.pixel(x, 499 - y)
}

#[track_caller]
fn assert_bounds(scene: &Scene, min: [f64; 3], max: [f64; 3]) {
    let bounds = scene.summary().bounds.unwrap();
    assert!(
        bounds.min.abs_diff_eq(min.into(), 1e-4) && bounds.max.abs_diff_eq(max.into(), 1e-4),
        "{bounds:?}"
    );
}

#[test]
fn a_face_has_the_colour_of_the_courses_formula() {
    let image = draw("constants m 0.1 0.3 0.5 0.4 0.6 0 1 0 0.2\nbox m 99.5 200.5 0 50 30 10");
    // For a face towards the viewer, N.L and R.E are both the light's z.
    let z = DVec3::new(0.5, 0.75, 1.0).normalize().z;
    let channel =
        |a: f64, d: f64, s: f64| (50.0 * a + 255.0 * (d * z + s * z.powi(4))).round() as u8;
    let color = [channel(0.1, 0.3, 0.5), channel(0.4, 0.6, 0.0), channel(1.0, 0.0, 0.2), 255];
    let expected = Image::from_fn(500, 500, |x, y| {
        if (100..150).contains(&x) && (171..=200).contains(&(499 - y)) {
            color
        } else {
            [0, 0, 0, 255]
        }
    });
    assert_same(&expected, &image, "a box");
}

#[test]
fn a_light_means_the_same_in_each_spelling() {
    let lit = |light: &str| draw(&format!("{light}\nsphere 250 250 0 100"));
    let expected = lit("light lamp 0.5 -1 1 255 100 0");
    assert_same(&expected, &lit("light lamp 255 100 0 0.5 -1 1"), "colour first");
    assert_same(&expected, &lit("light 255 100 0 0.5 -1 1"), "no name");
    assert_same(&expected, &lit("light 0.5 -1 1 255 100 0"), "no name, position first");
    let [red, _, blue, _] = at(&expected, 270, 200);
    assert!(red > 150 && blue == 10);
}

#[test]
fn flags_override_a_scripts_wireframe() {
    let (solid, wireframe) =
        ("sphere 250 250 0 200 12", load("shading wireframe sphere 250 250 0 200 12"));
    assert!(render(&wireframe, &View::new()) != draw(solid));
    for flags in ["--mode solid", "--shading flat"] {
        assert_same(&draw(solid), &render(&wireframe, &view(flags)), flags);
    }
}

#[test]
fn transforms_move_what_follows_them() {
    let unit = "box 0 1 1 1 1 1";
    for (commands, min, max) in [
        ("move 10 0 0 scale 2 3 4", [10.0, 0.0, 0.0], [12.0, 3.0, 4.0]),
        ("push\nmove 10 0 0\npop\nrotate Z 90", [-1.0, 0.0, 0.0], [0.0, 1.0, 1.0]),
        ("rotate_about 5 0 0 0 2 0 180", [9.0, 0.0, -1.0], [10.0, 1.0, 0.0]),
        ("scale_about 1 1 1 2 3 4", [-1.0, -2.0, -3.0], [1.0; 3]),
        ("scale_along 0 5 0 3", [0.0; 3], [1.0, 3.0, 1.0]),
        ("shear 2 0 0 0 0 0", [0.0; 3], [3.0, 1.0, 1.0]),
        ("mirror 0 0 3 0 0 1", [0.0, 0.0, 5.0], [1.0, 1.0, 6.0]),
        ("project 0 7 0 0 1 0", [0.0, 7.0, 0.0], [1.0, 7.0, 1.0]),
        ("project_from 0 2 0 0 -2 0 0 1 0", [0.0, -2.0, 0.0], [4.0, -2.0, 4.0]),
    ] {
        assert_bounds(&load(&format!("{commands}\n{unit}")), min, max);
    }
    let saved = "push\nmove 5 0 0\nsave_coord_system there\npop\nmove 0 2 0\n";
    assert_bounds(&load(&format!("{saved}{unit} there")), [5.0, 0.0, 0.0], [6.0, 1.0, 1.0]);
    assert_bounds(&load(&format!("{saved}line 0 0 0 there 0 0 1")), [0.0; 3], [5.0, 2.0, 1.0]);
}

#[test]
fn a_knob_follows_its_ranges_and_holds_outside_them() {
    let values = |knobs: &str| {
        let scene = load(&format!("frames 8\nmove 1 0 0 k\nbox 0 0 0 1 1 1\n{knobs}"));
        let x =
            |frame| scene.at(&View::new().frame(frame)).unwrap().summary().bounds.unwrap().min.x;
        (0..8).map(|frame| x(frame).round() as i32).collect::<Vec<_>>()
    };
    assert_eq!(values("vary k 1 3 10 30\nvary k 5 6 0 7"), [10, 10, 20, 30, 30, 0, 7, 7]);
    assert_eq!(values("vary k 0 8 0 80"), [0, 10, 20, 30, 40, 50, 60, 70]);
    assert_eq!(values("vary k 0 7 0 49 quad in"), [0, 1, 4, 9, 16, 25, 36, 49]);
    assert_eq!(values("set k 3"), [3; 8]);
    let tween = "set k 2\nsave_knobs a\nsetknobs 8\nsave_knobs b\ntween 2 5 a b";
    assert_eq!(values(tween), [2, 2, 2, 4, 6, 8, 8, 8]);
}

#[test]
fn errors_come_several_at_a_time_each_with_a_caret() {
    let folder = Folder::new();
    folder.write(
        "a.mdl",
        "constants shiny 0 0 0 0 0 0 0 0 0\nspere 0 0 0 1\nbox shiney 0 0 0 1 1 1\npop",
    );
    let run = folder.run("render a.mdl -o a.png");
    for words in [
        "a.mdl:2: `spere` is not a command; did you mean `sphere`?\n    2 | spere 0 0 0 1\n      | ^^^^^\n",
        "did you mean `shiny`?\n    3 | box shiney 0 0 0 1 1 1\n      |     ^^^^^^\n",
        "error: a.mdl:4: `pop` on an empty stack",
    ] {
        assert!(run.messages.contains(words), "{}", run.messages);
    }
    assert!(run.status == 2 && !folder.path("a.png").exists());
}

#[test]
fn bad_scripts_are_refused_with_their_line() {
    for (script, words) in [
        ("push\nvary k 0 1 0 1", ":2: `vary` needs a `frames`"),
        ("frames 100001", ":1: a script has 1 to 100000 frames"),
        ("frames 5\nvary k 0 6 0 1", ":2: `vary` must run forwards within frames 0 to 4"),
        ("sphere 0 0 0 1 1001", ":1: the steps must be a whole number from 3 to 1000"),
        ("rotate w 3", ":1: the axis must be x, y or z"),
        ("mirror 0 0 0 0 0 0", ":1: its direction or normal must not be 0 0 0"),
        ("move 1 2", ":1: "),
        ("mesh :absent", "absent"),
        ("line\n0 0 0 1 1\napply", "`line` needs 6 numbers"),
        (&"push\n".repeat(10_001), ":10001: the stack is at most 10000 deep"),
        (
            &(1..22).map(|it| format!("torus 0 0 0 {it} 99 1000\n")).collect::<String>(),
            ":21: with this",
        ),
    ] {
        assert_refused(script, "a.mdl", words);
    }
}

#[test]
fn what_the_course_ignores_is_a_warning() {
    for (command, words) in [
        ("generate_rayfiles", "does nothing"),
        ("shading raytrace", "draws as phong"),
        ("set k 1\nsave_knobs a\ntween 0 5 a a", "still"),
        ("move 1 1 1 k", "nothing sets or varies"),
    ] {
        let scene = load(&format!("{command}\nbox 0 0 0 1 1 1"));
        assert!(matches!(scene.warnings(), [only] if only.contains(words)), "{command}");
    }
}

#[test]
fn no_word_of_a_script_can_be_dropped_or_spoiled_into_a_panic() {
    for name in ["solids.mdl", "cage.txt"] {
        let text = std::fs::read_to_string(project("models/scripts").join(name)).unwrap();
        let words: Vec<&str> = text.split_inclusive([' ', '\n']).collect();
        let (folder, mut refused) = (Folder::new(), 0);
        for index in 0..words.len() {
            let mut words = words.clone();
            words[index] = ["", "-1e39 ", "é ", "0 ", "\n"][index % 5];
            let scene = Scene::load(folder.write(name, words.concat()));
            if let Err(error) = scene.and_then(|it| it.render(&view("--size 8x8"))) {
                assert_ne!(error.kind(), ErrorKind::Panic, "{error}");
                refused += 1;
            }
        }
        assert!((1..words.len()).contains(&refused));
    }
}

#[test]
fn the_line_based_format_means_the_same_in_each_spelling() {
    let expected = draw("move 200 100 0\nrotate z 30\nline 0 0 0 90 0 0\ncircle 0 0 0 40");
    for script in [
        "line\n0 0 0 90 0 0\ncircle\n0 0 0 40\nident\nrotate\nz 30\nmove\n200 100 0\napply\ndisplay\nclear",
        "line\n0 0 0 90 0 0\ncircle\n0 0 40\nzrotate\n30\ntranslate\n200 100 0\napply\nsave\na.png",
        "l\n0 0 0 90 0 0\nc\n0 0 40\ni\nz\n30\nt\n200 100 0\na\nv\nq",
        "push\nmove\n200 100 0\nrotate\nz 30\nline\n0 0 0 90 0 0\ncircle\n0 0 0 40\npop\ndisplay",
    ] {
        let scene = Scene::load(Folder::new().write("script", script)).unwrap();
        assert_same(&expected, &render(&scene, &View::new()), "line-based");
    }
    assert_eq!(at(&expected, 200, 100), [255; 4]);
}

#[test]
fn a_script_places_a_model_beside_it() {
    let folder = Folder::new();
    folder.write("in/one.obj", "v 0 0 0\nv 3 0 0\nv 0 2 0\nf 1 2 3\n");
    let scene = Scene::load(folder.write("in/a.mdl", "move 1 1 1\nmesh :one")).unwrap();
    assert_bounds(&scene, [1.0; 3], [4.0, 3.0, 1.0]);
}

#[test]
fn run_saves_what_is_drawn_so_far() {
    let folder = Folder::new();
    folder.write("a.mdl", "sphere 100 100 0 50\nsave one.png\nsphere 300 300 0 50\nsave sub/two");
    folder.run("run a.mdl --out-dir out").quietly();
    assert_same(&draw("sphere 100 100 0 50"), &folder.image("out/one.png"), "the first save");
    assert_same(
        &draw("sphere 100 100 0 50 sphere 300 300 0 50"),
        &folder.image("out/sub/two.png"),
        "the second",
    );
}

#[test]
fn run_writes_nothing_outside_its_folder() {
    let folder = Folder::new();
    let absolute = format!("save {}", folder.path("b.png").display());
    for command in ["save ../b.png", &absolute, "frames 2 basename ../b"] {
        folder.write("a.mdl", format!("save first.png\n{command}"));
        folder.run("run a.mdl --out-dir out").refuses("a.mdl:2: ");
        assert_eq!(folder.path("").read_dir().unwrap().count(), 1);
    }
}

/// The frames of an animated GIF or PNG, as another decoder reads them.
fn frames_of(path: std::path::PathBuf) -> Vec<Image> {
    use image::AnimationDecoder;
    use image::codecs::{gif::GifDecoder, png::PngDecoder};
    let bytes = std::io::Cursor::new(std::fs::read(&path).unwrap());
    let frames = match path.extension().unwrap() == "gif" {
        true => GifDecoder::new(bytes).unwrap().into_frames(),
        false => PngDecoder::new(bytes).unwrap().apng().unwrap().into_frames(),
    };
    let buffers = frames.map(|it| it.unwrap().into_buffer());
    buffers.map(|it| Image::from_fn(it.width(), it.height(), |x, y| it[(x, y)].0)).collect()
}

#[test]
fn an_animation_comes_out_the_same_in_every_form() {
    let folder = Folder::new();
    let script = "frames 4\nmove 300 0 0 k\nrotate x 30\nbox 0 300 0 99 99 99\nvary k 0 3 0 1";
    folder.write("a.mdl", script);
    let expected: Vec<Image> =
        (0..4).map(|frame| render(&load(script), &view("--size 50x50").frame(frame))).collect();
    assert!(expected[0] != expected[1]);
    assert!(folder.run("run a.mdl --size 50x50").messages.contains("no `basename`"));
    for output in ["b.gif", "c.png --frames all", "d##.png --frames 1..2"] {
        folder.run(&format!("render a.mdl --size 50x50 -o {output}")).quietly();
    }
    for name in ["frame.gif", "b.gif", "c.png"] {
        assert!(frames_of(folder.path(name)) == expected, "{name}");
    }
    assert_same(&expected[3], &folder.image("anim/frame003.png"), "run");
    assert_same(&expected[2], &folder.image("d02.png"), "a range");
    assert!(!folder.path("d00.png").exists() && !folder.path("d03.png").exists());
    folder.run("render a.mdl -o e.gif --frames 2..4").refuses("no frame 4");
    folder.run("run a.mdl --frame 2").refuses("`samepix render`");
    folder.write("a.mdl", format!("{script}\nsave frame.gif"));
    folder.run("run a.mdl").refuses("would replace the animation");
}

#[test]
fn a_turntable_goes_once_around() {
    let folder = Folder::with_models();
    let flags = "--size 60x40 --target 0,0,0 --aa 1";
    folder.run(&format!("render knot.obj {flags} --eye 0,0,9 --turntable 4 -o a.png")).quietly();
    let frames = frames_of(folder.path("a.png"));
    let knot = Scene::load(folder.path("knot.obj")).unwrap();
    assert_eq!(frames.len(), 4);
    folder.run("render knot.obj --view top --turntable -o b.gif").refuses("along the up axis");
    for (frame, z) in [(0, 9.0), (2, -9.0)] {
        assert_same(&render(&knot, &view(flags).eye([0.0, 0.0, z])), &frames[frame], "a turntable");
    }
}

#[test]
fn a_mesh_keeps_an_unnamed_material_and_is_iterated_whole() {
    let folder = Folder::with_models();
    folder.write("red.gltf", crate::gltf::Gltf::painted([1.0, 0.0, 0.0, 1.0]).text());
    let [r, g, ..] =
        crate::support::front(&Scene::load(folder.write("a.mdl", "mesh :red.gltf\n")).unwrap())
            .pixel(24, 15);
    assert!(r / 2 > g);
    let script = "map m 0.5 0 0 0.5 0 0\nmap m 0.5 0 0 0.5 1 0\nsphere 0 0 0 1\nmesh :lantern.obj\niterate m 2\n";
    assert_eq!(Scene::load(folder.write("b.mdl", script)).unwrap().summary().objects, 1 + 5 * 4);
}
