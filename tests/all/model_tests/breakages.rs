//! Each way to break a model fails with its cause, and what alters no pixel passes.

use samepix::{Difference, Scene, View};
use serde_json::{Value, json};

use super::{BOAT, Boat, plaque, recorded};
use crate::support::{Folder, assert_same, render, view};

#[test]
fn a_broken_mesh_fails_and_the_message_says_how() {
    let folder = recorded();
    let sides = super::SIDES.map(|(side, _)| side);
    let holes = sides.map(|without| (Boat { without, ..BOAT }, "triangles from 24 to 22"));
    let flips = sides.map(|flipped| (Boat { flipped, ..BOAT }, "changed faces or their winding"));
    let others = [
        (
            Boat { place: |it| it.map(|it| it * 1000.0), ..BOAT },
            "to 3000 x 1500 x 2000, scaled by 1000",
        ),
        (Boat { place: |it| it.map(|it| it * 0.99), ..BOAT }, "scaled by 0.99"),
        (
            Boat { place: |[x, y, z]| [x + 64.0, y, z], ..BOAT },
            "middle from 1.5,0.75,1 to 65.5,0.75,1",
        ),
        (Boat { place: |[x, y, z]| [x, z, -y], ..BOAT }, "size from 3 x 1.5 x 2 to 3 x 2 x 1.5"),
        (
            Boat { place: |[x, y, z]| [3.0 - x, y, 2.0 - z], ..BOAT },
            "part `mast`: middle from 0.25,",
        ),
        (Boat { mast: 0.7, ..BOAT }, "part `mast`: size from 0.1 x 0.5 x 0.1 to 0.1 x 0.7 x 0.1"),
    ];
    for (boat, cause) in holes.into_iter().chain(flips).chain(others) {
        folder.write("boat.obj", boat.obj());
        let run = folder.run("test --filter boat");
        assert!(run.status == 1 && run.out.contains(cause), "{cause}: {run:?}");
    }
}

#[test]
fn a_broken_material_animation_or_variant_fails_in_its_own_sheets() {
    fn remove(file: &mut Value, pointer: &str, key: &str) {
        file.pointer_mut(pointer).unwrap().as_object_mut().unwrap().remove(key).unwrap();
    }
    let all = "sides animation-0 animation-1 variant-0";
    let folder = recorded();
    let check = |edit: fn(&mut Value), sheets: &str, change: &str| {
        folder.write("plaque.gltf", plaque(edit));
        let run = folder.run("test --filter plaque --json");
        let report: Value = serde_json::from_str(&run.out).unwrap();
        let failed =
            report["cases"].as_array().unwrap().iter().filter(|it| it["status"] != "passed");
        let names: Vec<&str> =
            failed.clone().map(|it| &it["name"].as_str().unwrap()[12..]).collect();
        assert_eq!(
            (run.status, names.join(" ")),
            (i32::from(!sheets.is_empty()), sheets.into()),
            "{change}"
        );
        failed.for_each(|it| assert_eq!(it["changes"][0], change));
    };
    check(
        |it| remove(it, "/materials/0", "normalTexture"),
        all,
        "texture `normal map of paint` is gone",
    );
    check(
        |it| remove(it, "/materials/0/pbrMetallicRoughness", "metallicRoughnessTexture"),
        all,
        "texture `metallic-roughness map of paint` is gone",
    );
    check(
        |it| it["textures"][0]["source"] = json!(1),
        all,
        "texture `colour map of paint`: changed texels",
    );
    check(
        |it| remove(it, "/materials/0", "doubleSided"),
        all,
        "material `paint`: one-sided from the default to true",
    );
    check(
        |it| it["animations"][1]["samplers"][0]["output"] = json!(5),
        "animation-1",
        "animation `hop`: channels that move from 1 to 0; changed keyframes",
    );
    check(
        |it| it["animations"][0]["samplers"][0]["input"] = json!(6),
        "animation-0",
        "animation `slide`: changed keyframes; seconds from 2 to 4",
    );
    check(
        |it| it["animations"][0]["samplers"][0]["interpolation"] = json!("STEP"),
        "animation-0",
        "animation `slide`: changed keyframes",
    );
    check(
        |it| _ = it["animations"].as_array_mut().unwrap().remove(0),
        "animation-0",
        "animation `slide` is gone",
    );
    check(|it| remove(it, "", "animations"), "animation-0 animation-1", "animation `hop` is gone");
    check(
        |it| {
            it["animations"] =
                json!([it["animations"][1], it["animations"][0], it["animations"][0]])
        },
        "animation-2",
        "animation `slide [2]` is new",
    );
    check(
        |it| it["materials"][1]["emissiveFactor"] = json!([1, 0, 0]),
        "variant-1",
        "variant `night`: changed colours or textures",
    );

    check(|it| it["materials"][0]["name"] = json!("lacquer"), "", "a renamed material");
    check(|it| it["nodes"][0]["name"] = json!("sign"), "", "a renamed part");
    check(|it| it["animations"][0]["name"] = json!("glide"), "", "a renamed animation");
    check(|it| it["animations"].as_array_mut().unwrap().reverse(), "", "another order");
}

#[test]
fn a_local_edit_gives_a_local_difference_on_its_part_and_keeps_the_framing() {
    let folder = recorded();
    folder.write("samepix.toml", folder.read("samepix.toml").replace("48x48", "160x160"));
    let run = folder.run("test --filter boat.obj-sides");
    assert!(run.out.contains("the setting size from 48x48 to 160x160"), "{run:?}");
    folder.run("test --update --filter boat").quietly();
    let before = folder.image("goldens/boat.obj-sides.png");
    folder.write("boat.obj", Boat { mast: 0.58, ..BOAT }.obj());
    let run = folder.run("test --filter boat");
    assert!(run.status == 1 && run.out.contains("under those pixels: mast "), "{run:?}");
    let actual = folder.image("samepix-failures/boat.obj-sides.actual.png");
    let pixels = Difference::between(&before, &actual).pixels();
    assert!((1..before.pixels().len() as u64 / 200).contains(&pixels), "{pixels}");

    // A large edit is framed anew, so that the goldens show all of it.
    for (mast, framing) in [(0.58, "0,0,0:3,1.5,2"), (2.0, "0,0,0:3,3,2")] {
        folder.write("boat.obj", Boat { mast, ..BOAT }.obj());
        folder.run("test --update --filter boat").quietly();
        assert_eq!(folder.run("test --filter boat").quietly(), "2 passed, 0 failed\n");
        assert!(
            folder.read("goldens/boat.obj.json").contains(&format!("\"framing\": \"{framing}\""))
        );
        assert_eq!(folder.image("goldens/boat.obj-sides.png") == actual, mast < 1.0);
    }
}

#[test]
fn a_framing_holds_the_camera_the_shadows_and_the_floor_still() {
    let folder = Folder::new();
    let boat = Scene::load(folder.write("a.obj", BOAT.obj())).unwrap();
    // A speck that is out of sight, and that shades nothing.
    let wider = Scene::load(
        folder
            .write("b.obj", BOAT.obj() + "o far\nv 8 8 16\nv 8 8.01 16\nv 8.01 8 16\nf -1 -2 -3\n"),
    )
    .unwrap();
    for flags in [
        "--look studio",
        "--look studio --ortho true --near 0",
        "--grid true --section x",
        "--show depth",
    ] {
        let free = view(&format!("--size 64x48 --outline off --floor off {flags}"));
        let framed = |mut view: View| view.set("framing", "3,1.5,2:0,0,0").map(|()| view).unwrap();
        assert_ne!(render(&boat, &free), render(&wider, &free));
        let [a, b] = [&boat, &wider].map(|it| render(it, &framed(free.clone())));
        assert!(crate::support::agreement(&a, &b, 1) > 0.99, "{flags}");
    }
    // The box's corners fill 86% of the picture, so a boat of half the box's width fills 43%.
    let image = render(
        &boat,
        &view("--framing 0,0,0:6,1.5,2 --view front --ortho true --size 200x200 --aa 1"),
    );
    let covered: Vec<u32> =
        (0..200).filter(|x| image.pixel(*x, 110) != image.pixel(0, 0)).collect();
    assert_eq!((covered[0], covered.len()), (14, 86));
}

#[test]
fn a_plain_case_is_what_render_draws_with_its_recorded_framing() {
    let folder = Folder::new();
    folder.write("boat.obj", BOAT.obj());
    folder.write("samepix.toml", "version = 2\n[[case]]\ninput = 'boat.obj'\nsize = '40x30'\n");
    folder.run("test --update").quietly();
    folder
        .run("render boat.obj --size 40x30 --look studio --framing 0,0,0:3,1.5,2 -o a.png")
        .quietly();
    assert_same(&folder.image("a.png"), &folder.image("goldens/boat.png"), "plain case");
    folder.write("boat.obj", Boat { place: |it| it.map(|it| it * 2.0), ..BOAT }.obj());
    assert_eq!(folder.run("test").status, 1);
}

#[test]
fn from_rust_it_is_one_call_with_the_same_goldens() {
    // The variable must not reach other tests, so this one runs itself again as a process.
    if let Some(folder) = std::env::var_os("FOLDER_UNDER_TEST").map(std::path::PathBuf::from) {
        let (boat, stem) =
            (Scene::load(folder.join("boat.obj")).unwrap(), folder.join("goldens/boat.obj"));
        return samepix::assert_golden_model(&boat, &View::new().size([48, 48]), stem);
    }
    let folder = recorded();
    let call = |update: &str| {
        let mut again = std::process::Command::new(std::env::current_exe().unwrap());
        again.arg("from_rust_it_is_one_call").env("FOLDER_UNDER_TEST", folder.path(""));
        crate::support::Run::of(again.env("SAMEPIX_UPDATE", update))
    };
    assert_eq!(call("").status, 0);
    folder.write("boat.obj", Boat { place: |it| it.map(|it| it * 8.0), ..BOAT }.obj());
    let run = call("");
    assert!(run.status != 0 && format!("{run:?}").contains("scaled by 8"), "{run:?}");
    assert_eq!(
        (call("1").status, folder.run("test").quietly()),
        (0, "8 passed, 0 failed\n".into())
    );
}
