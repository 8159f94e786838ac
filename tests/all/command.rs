//! The commands that need no display, as scripts use them.

use serde_json::{Value, json};

use crate::drivers::Driver;
use crate::support::{Folder, Run, assert_same, render, view, without_adapter};

const TRIANGLE: &str = "v 0 0 0\nv 3 0 0\nv 0 2 0\nf 1 2 3\n";

#[test]
fn render_writes_what_the_library_draws_as_png_and_as_ppm() {
    let folder = Folder::with_models();
    let flags = "--size 61x47 --eye -2,1,3 --light dir:-1,1,1 --light point:0,2,0:color=1,0,0 --background 0,0.5,1";
    let expected = render(&samepix::Scene::load(folder.path("knot.obj")).unwrap(), &view(flags));
    for name in ["a.png", "b.PPM"] {
        assert_eq!(
            folder.run(&format!("render knot.obj -o {name} {flags} --threads 3")).quietly(),
            ""
        );
        assert_same(&expected, &folder.image(name), name);
    }
    assert!(std::fs::read(folder.path("b.PPM")).unwrap().starts_with(b"P6\n61 47\n255\n"));
    assert_eq!(expected.pixel(0, 0), [0, 128, 255, 255]);
}

#[test]
fn a_transparent_background_needs_a_format_that_holds_it() {
    let folder = Folder::new();
    folder.run("render -o a.png --size 40x30 --background transparent").quietly();
    assert_eq!(folder.image("a.png").pixel(0, 0), [0; 4]);
    folder.write("a.ppm", "precious");
    folder
        .run("render -o a.ppm --size 40x30 --background transparent")
        .refuses("a.ppm: PPM cannot hold transparency");
    assert_eq!(std::fs::read(folder.path("a.ppm")).unwrap(), b"precious");
}

#[test]
fn with_no_display_the_viewer_writes_a_picture_and_says_so() {
    let folder = Folder::with_models();
    assert!(folder.run("--size 40x30").quietly().contains("still-life.samepix.png"));
    assert!(folder.run("gear.obj --size 40x30 --ortho").quietly().contains("no display"));
    folder.run("render gear.obj --size 40x30 --ortho --look studio -o a.png").quietly();
    assert_same(&folder.image("a.png"), &folder.image("gear.samepix.png"), "no display");
}

#[test]
fn info_reports_in_the_files_own_units() {
    let folder = Folder::with_models();
    folder.write("one.obj", TRIANGLE);
    let info: Value = serde_json::from_str(&folder.run("info one.obj --json").quietly()).unwrap();
    assert_eq!(
        [&info["triangles"], &info["area"], &info["closed"]],
        [&json!(1), &json!(3.0), &json!(false)]
    );
    assert_eq!(info["bounds"], json!({ "min": [0.0, 0.0, 0.0], "max": [3.0, 2.0, 0.0] }));
    let table = folder.run("info gear.obj").quietly();
    assert!(
        table.contains("triangles  320\n")
            && table.contains("closed     yes\n")
            && table.contains("1: steel"),
        "{table}"
    );
}

#[test]
fn bench_turns_the_eye_anticlockwise_and_saves_the_last_frame() {
    let folder = Folder::with_models();
    let flags = "gear.obj --size 64x48 --target 0,0,0 --backend cpu";
    let report: Value = serde_json::from_str(
        &folder.run(&format!("bench {flags} --eye 1,2,4 --frames 4 --json -o last.png")).quietly(),
    )
    .unwrap();
    assert!(report["median_ms"].as_f64().unwrap() > 0.0);
    folder.run(&format!("render {flags} --eye -4,2,1 -o turned.png")).quietly();
    assert_same(&folder.image("turned.png"), &folder.image("last.png"), "bench");
}

#[test]
fn compare_and_doctor_tell_the_same_from_the_different() {
    if Driver::Lavapipe.adapter().is_none() {
        return;
    }
    let folder = Folder::with_models();
    let run = |arguments: &str| {
        Run::of(
            folder
                .command(arguments)
                .env("WGPU_BACKEND", "vulkan")
                .env("WGPU_ADAPTER_NAME", "llvmpipe")
                // `doctor` tries every driver, and other tests see to the rest.
                .env("VK_LOADER_DRIVERS_SELECT", "lvp*"),
        )
    };
    let report = run("compare knot.obj --size 80x60").quietly();
    let lines: Vec<&str> = report.lines().collect();
    assert!(
        lines[0][..16] == lines[1][..16]
            && lines[0].contains("llvmpipe")
            && lines[2] == "0 of 4800 pixels differ",
        "{report}"
    );
    assert_eq!(run("compare knot.obj --size 80x60 --backend native").status, 1);
    let report = run("doctor").quietly();
    assert!(
        report.lines().any(|it| it.contains("llvmpipe") && it.ends_with("exact on 7 scenes |")),
        "{report}"
    );
}

#[test]
fn asking_for_an_adapter_where_there_is_none_is_an_error() {
    let folder = Folder::new();
    for arguments in
        ["render -o a.png --backend gpu", "render -o a.png --backend native", "compare"]
    {
        Run::of(without_adapter(&mut folder.command(arguments))).refuses("no graphics adapter");
    }
    assert!(
        Run::of(without_adapter(&mut folder.command("bench --size 8x8 --frames 1")))
            .quietly()
            .starts_with("cpu")
    );
}

#[test]
fn a_bad_file_is_named_with_its_line() {
    let folder = Folder::new();
    folder.run("render absent.obj -o a.png").refuses("absent.obj: cannot read it: no such file");
    let faults = [
        ("v 0 0 0\nv 1 one 0\n", "bad.obj:2: `one` is not a number"),
        ("v 0 0 0\n\n# note\nv 1 2-3 0\n", "bad.obj:4: `2-3` is not a number"),
        ("v 0 0 0\nv 1 0\n", "bad.obj:2: a vertex has only 2 of its numbers"),
        (
            "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 9\nf 1 2 3\n",
            "bad.obj:4: vertex index 9 is out of range: the file has 3",
        ),
        ("v 0 0 0\nf 1 1 x\n", "bad.obj:2: `x` is not a corner"),
        ("", "bad.obj: the file is empty"),
    ];
    for (text, message) in faults {
        folder.write("bad.obj", text);
        folder.run("render bad.obj -o a.png").refuses(message);
        folder.run("bad.obj").refuses(message);
    }
    assert!(!folder.path("a.png").exists());
}

#[test]
fn a_bad_flag_is_named_with_its_cause() {
    let faults = [
        ("--size 0x10", "1 to 16384 pixels a side"),
        ("--size big", "800x600"),
        ("--aa 2", "1 or 4 samples"),
        ("--eye 1,2", "three numbers"),
        ("--eye 1,2,nan", "`nan` is not a number"),
        ("--eye 1,2,3 --target 1,2,3", "eye is on its target"),
        ("--near 2 --far 1", "near plane"),
        ("--near -1", "in front of the eye"),
        ("--kd 255,0,0", "from 0 to 1"),
        ("--cull sideways", "auto, back, front, none"),
        ("--light dir:0,0,0", "needs a direction"),
        ("--light point:0,0,0:cutoff=3", "only a spot light"),
        ("--threads 0", "from 1 to"),
        ("-o a.xyz", "must end in .png"),
        ("-o /dev/null/a.png", "/dev/null: cannot create it"),
    ];
    for (flags, message) in faults {
        Folder::new().run(&format!("render -o a.png --size 8x8 {flags}")).refuses(message);
    }
}

#[test]
fn a_views_flags_read_back_as_the_same_view() {
    let flags = "--size 3x4 --eye 0.1,-2e-9,3e20 --ortho true --terms ambient,specular --background transparent --kd 0.1,0.2,0.3 \
                 --light spot:1,2,3:aim=0,1,0:cutoff=12.5:exponent=3:color=1,0.5,0:specular=0,0,1:atten=0,1,2:camera --light dir:1,0,0";
    let printed: Vec<String> =
        view(flags).flags().iter().map(|(name, value)| format!("--{name} {value}")).collect();
    assert_eq!(view(&printed.join(" ")), view(flags));
}

#[test]
fn with_no_display_the_first_of_the_cameras_is_drawn_and_none_takes_a_flag_of_its_own() {
    let folder = Folder::with_models();
    folder.run("render gear.obj -o a.png --size 50x40 --view top --save-cameras c.json").quietly();
    folder.run("render gear.obj --cameras c.json --out-dir out").quietly();
    folder.run("gear.obj --no-ui --cameras c.json").quietly();
    assert_same(&folder.image("out/a.png"), &folder.image("gear.samepix.png"), "its camera");
    for flag in ["--eye 1,2,3", "--view iso", "--fov 20", "--ortho"] {
        folder.run(&format!("gear.obj --cameras c.json {flag}")).refuses("cannot be used with");
    }
}
