//! STEP, which takes too long to build for every change. `run`, beside this file, runs these.

use std::f64::consts::PI;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use samepix::{ErrorKind, Scene};

fn here(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/step").join(name)
}

fn cart() -> String {
    std::fs::read_to_string(here("cart.step")).unwrap()
}

#[test]
fn an_assembly_in_inches_has_its_names_colours_and_volume_in_millimetres() {
    let scene = Scene::load(here("cart.step")).unwrap();
    let summary = scene.summary();
    assert!(scene.warnings().is_empty(), "{:?}", scene.warnings());
    // One instance of the blue wheel has a colour of its own.
    assert_eq!(summary.parts, ["body (#ff0000)", "wheel (#0000ff)", "wheel (#808080)"]);
    let bounds = summary.bounds.unwrap();
    assert!(
        (bounds.max.x - 101.6).abs() < 1e-4 && (bounds.max.z - 25.4).abs() < 1e-4,
        "{bounds:?}"
    );
    assert!((bounds.size().y - 71.12).abs() < 0.2, "{bounds:?}");
    let (body, wheel) =
        ((101.6 * 50.8 - PI * 12.7 * 12.7) * 25.4, 2.0 * PI * PI * 15.24 * 5.08 * 5.08);
    assert!((summary.volume.unwrap() / (body + 2.0 * wheel) - 1.0).abs() < 0.003, "{summary:?}");
}

#[test]
fn loads_on_a_pools_threads_give_the_same_triangles() {
    use rayon::prelude::*;
    let load = |name: &str| Scene::from_bytes(name, cart()).unwrap().summary();
    let all: Vec<_> = ["a.step", "b.STP", "nameless", "c.obj"].into_par_iter().map(load).collect();
    assert!(all.iter().all(|it| *it == all[0]));
}

#[test]
fn damage_is_refused_or_warned_of() {
    let refusal = |text: &str| Scene::from_bytes("a.step", text).unwrap_err();
    let whole = cart();
    assert!(refusal(&whole[..whole.len() / 2]).to_string().contains("truncated"));
    assert_eq!(
        refusal("ISO-10303-21;\nnonsense\nEND-ISO-10303-21;").kind(),
        ErrorKind::InvalidFile
    );
    let building = whole.replace("AUTOMOTIVE_DESIGN", "IFC4");
    assert!(refusal(&building).to_string().contains("IfcConvert"));
    let lost = Scene::from_bytes("a.step", whole.replacen("CYLINDRICAL_SURFACE", "NO_SURFACE", 1))
        .unwrap();
    assert!(lost.warnings()[0].contains("were left out: 1 of 8"), "{:?}", lost.warnings());
}

#[test]
fn two_first_uses_at_once_draw_the_golden_and_a_damaged_cache_is_made_again() {
    let cache = tempfile::tempdir().unwrap();
    let start = || {
        let mut command = Command::new(env!("CARGO_BIN_EXE_samepix"));
        command.arg("test").arg(here("")).env("SAMEPIX_CACHE", cache.path());
        command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
    };
    let has_compiled = |run: Output| {
        assert!(run.status.success(), "{run:?}");
        String::from_utf8_lossy(&run.stderr).contains("compiling OpenCascade")
    };
    assert!([start(), start()].map(|it| has_compiled(it.wait_with_output().unwrap())) == [true; 2]);
    assert!(!has_compiled(start().wait_with_output().unwrap()));

    let files: Vec<PathBuf> =
        cache.path().read_dir().unwrap().map(|it| it.unwrap().path()).collect();
    assert_eq!(files.len(), 2);
    let code = files.iter().find(|it| it.extension().unwrap() == "cwasm").unwrap();
    let mut bytes = std::fs::read(code).unwrap();
    bytes[1 << 20..2 << 20].fill(0);
    std::fs::write(code, bytes).unwrap();
    assert!(has_compiled(start().wait_with_output().unwrap()));
}
