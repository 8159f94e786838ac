//! The formats that cargo features add, and what holds for them all. STEP's tests are in tests/step.

mod clouds;
mod collada;
mod fbx;
mod three_ds;
mod usd;

use samepix::glam::DVec3;
use samepix::{ErrorKind, Scene};

use crate::archives::{gzip, zip};
use crate::support::*;

const SAMPLES: [&str; 8] = [
    "crane.fbx",
    "orchard.usda",
    "orchard.usdz",
    "stairs.dae",
    "stairs.3ds",
    "hill.laz",
    "hill.e57",
    "hill.pcd",
];

fn sample(name: &str) -> Vec<u8> {
    std::fs::read(project("tests/formats").join(name)).unwrap()
}

fn opened(name: &str) -> Scene {
    let scene = Scene::load(project("tests/formats").join(name)).unwrap();
    assert!(scene.warnings().is_empty(), "{:?}", scene.warnings());
    scene
}

fn picture(scene: &Scene) -> samepix::Image {
    render(scene, &view("--size 48x36 --look studio2"))
}

/// Asserts the box around a scene at the moment of some flags.
#[track_caller]
fn assert_box(scene: &Scene, flags: &str, min: impl Into<DVec3>, max: impl Into<DVec3>) {
    let bounds =
        scene.for_view(&view(flags)).unwrap().at(&view(flags)).unwrap().summary().bounds.unwrap();
    let (min, max) = (min.into(), max.into());
    assert!(
        bounds.min.abs_diff_eq(min, 1e-4) && bounds.max.abs_diff_eq(max, 1e-4),
        "{bounds:?} is not {min} to {max}"
    );
}

#[track_caller]
fn assert_past_limit(name: &str, content: impl AsRef<[u8]>) {
    let error = Scene::from_bytes(name, content.as_ref()).unwrap_err();
    assert!(error.kind() == ErrorKind::Limit && error.to_string().contains("limit"), "{error}");
}

#[test]
fn each_format_draws_its_golden() {
    let run = Run::of(samepix(&project("")).args(["test", "tests/formats", "--backend", "cpu"]));
    assert!(run.quietly().contains("0 failed"));
}

#[test]
fn each_format_opens_by_its_content_from_memory_gzip_and_archives() {
    let tiles = sample("tiles.png");
    for name in SAMPLES {
        let (bytes, expected) = (sample(name), picture(&opened(name)));
        let folder = Folder::new();
        folder.write("tiles.png", &tiles);
        let archive = folder.write("all.zip", zip(&[(name, &bytes), ("maps/TILES.png", &tiles)]));
        let ways = [
            Scene::from_bytes_with("nameless", bytes.clone(), [("tiles.png", tiles.clone())]),
            Scene::load(folder.write(&format!("{name}.gz"), gzip(&bytes))),
            Scene::load(folder.write("misnamed.stl", &bytes)),
            Scene::load(archive.join(name)),
            Scene::load(archive),
        ];
        for (way, scene) in ways.into_iter().enumerate() {
            let scene = scene.unwrap();
            assert!(scene.warnings().is_empty(), "{name} {way}: {:?}", scene.warnings());
            assert_same(&expected, &picture(&scene), &format!("{name} {way}"));
        }
    }
}

#[test]
fn a_pipe_a_thumbnail_and_a_diff_take_them_too() {
    let folder = Folder::new();
    for name in ["hill.laz", "orchard.usdz"] {
        let file = std::fs::File::open(folder.write(name, sample(name))).unwrap();
        Run::of(folder.command("render - -o piped.png --size 48x36 --look studio2").stdin(file))
            .quietly();
        assert_same(&picture(&opened(name)), &folder.image("piped.png"), name);
        folder.run(&format!("thumbnail {name} small.png --size 32")).quietly();
        folder.run(&format!("diff {name} {name} --size 32x24")).quietly();
    }
    assert_eq!(folder.run("diff hill.laz orchard.usdz --size 32x24").status, 1);
}

#[test]
fn a_damaged_file_opens_or_is_refused_by_name_and_a_truncated_one_never_opens_in_silence() {
    let mut random = fastrand::Rng::with_seed(31);
    let binaries = [
        ("a.fbx", fbx::binary_panel(7400, false)),
        ("a.usdc", usd::binary_orchard()),
        ("a.las", clouds::las(2, 50)),
    ];
    for (name, whole) in SAMPLES.map(|it| (it, sample(it))).into_iter().chain(binaries) {
        let load = |bytes: &[u8]| {
            Scene::from_bytes_with(name, bytes, [("tiles.png", sample("tiles.png"))])
        };
        for _ in 0..40 {
            let mut bytes = whole.clone();
            let (at, length) = (random.usize(..bytes.len() - 8), random.usize(1..8));
            bytes[at..at + length].fill_with(|| if at % 2 == 0 { 0x7f } else { random.u8(..) });
            assert!(load(&bytes).err().is_none_or(|it| it.to_string().starts_with(name)));
        }
        for tenths in 1..9 {
            let outcome = load(&whole[..whole.len() * tenths / 10]);
            assert!(
                outcome.is_err_and(|it| it.kind() != ErrorKind::Panic),
                "{name} at {tenths} tenths"
            );
        }
    }
}

#[test]
fn a_released_suite_passes_over_them_and_a_new_one_takes_them_in() {
    let folder = Folder::new();
    folder.write("box.obj", CUBE);
    folder.write("broken.fbx", "; FBX 7.4.0 project file\nObjects: {");
    folder
        .write("pack.zip", zip(&[("hill.pcd", &sample("hill.pcd")), ("box.obj", CUBE.as_bytes())]));
    let suite = "version = 2\n[[case]]\ninput = '.'\nsize = '16x16'\n";
    folder.write("samepix.toml", suite);
    assert!(folder.run("test --update").quietly().contains("0 failed, 2 recorded"));
    folder.write("samepix.toml", format!("{suite}formats = 'all'"));
    let run = folder.run("test --update");
    assert!(
        run.status != 0 && (run.out.clone() + &run.messages).contains("broken.fbx:2: "),
        "{run:?}"
    );
    assert!(run.out.contains("hill.pcd"), "{run:?}");
    folder.write("samepix.toml", format!("{suite}formats = 'most'"));
    folder.run("test").refuses("samepix.toml:5: formats: expected `basic` or `all`");

    let fresh = Folder::new();
    fresh.write("hill.laz", sample("hill.laz"));
    assert!(fresh.run("test --init .").quietly().contains("1 model "));
}

#[test]
fn an_archive_and_a_folder_give_what_they_gave_without_them() {
    let (panel, hill) =
        ("v 0 0 0\nv 3 0 0\nv 3 2 0\nv 0 2 0\nf 1 2 3 4\n".as_bytes(), sample("hill.laz"));
    let several = PANEL.warning("it holds 2 models");
    several.opens("a.zip", zip(&[("a.laz", &hill), ("deep/z.obj", panel)]));
    several.opens("a.zip", zip(&[("a.laz", &hill), ("inner.zip", &zip(&[("z.obj", panel)]))]));

    let folder = Folder::new();
    folder.write("in/part.obj", panel);
    folder.write("in/part.fbx", sample("crane.fbx"));
    folder.write("in/hill.laz", hill);
    folder.run("render in --out-dir out --size 16x16").quietly();
    let mut names: Vec<_> =
        folder.path("out").read_dir().unwrap().map(|it| it.unwrap().file_name()).collect();
    names.sort();
    assert_eq!(names, ["hill.png", "part.png"]);
}

#[cfg(not(feature = "step"))]
#[test]
fn a_build_without_step_names_the_command_that_adds_it_and_stumbles_over_no_such_file() {
    let (folder, cart) = (Folder::new(), std::fs::read(project("tests/step/cart.step")).unwrap());
    folder.write("cart.STP", cart);
    for command in ["info cart.STP", "info ."] {
        folder
            .run(command)
            .messages
            .find("`cargo install --locked --path . --features step`")
            .unwrap();
    }
    folder.write("box.obj", CUBE);
    folder.run("info .").quietly();
    folder.run("test --init .").warns("cart.STP, since this build lacks their format");
    assert!(folder.read("samepix.toml").contains(r#"exclude = ["*.stp"]"#));
}
