//! `samepix diff` of two models.

use serde_json::{Value, json};

use super::{BOAT, Boat, plaque};
use crate::support::Folder;

#[test]
fn two_models_are_drawn_in_one_framing_and_their_changes_are_told() {
    let folder = Folder::new();
    let hull = BOAT.obj().split("o mast").next().unwrap().to_owned();
    for (name, text) in [
        ("old.obj", BOAT.obj()),
        ("same", BOAT.obj().replace("mast", "pole")),
        ("bare.obj", hull),
        ("far.obj", Boat { place: |[x, y, z]| [x + 4.0, y, z], ..BOAT }.obj()),
        ("old.gltf", plaque(|_| ())),
        ("new.gltf", plaque(|it| it["animations"][1]["samplers"][0]["output"] = json!(5))),
    ] {
        folder.write(name, text);
    }
    for (files, status, words) in [
        ("old.obj same", 0, "part `mast` is now called `pole`\n0 of 2 pictures differ"),
        ("old.obj bare.obj", 1, "under those pixels: mast "),
        ("old.obj far.obj", 1, "place of its middle from 1.5,0.75,1 to 5.5,0.75,1"),
        ("/dev/null old.obj", 1, "part `hull` is new"),
        ("old.gltf /dev/null", 1, "6 of 6 pictures differ"),
        ("old.gltf new.gltf", 1, "seen only at 0.18 s from the upper front right, at 0.54 s"),
    ] {
        let run = folder.run(&format!("diff {files} --size 64x64"));
        assert!(
            run.status == status && run.out.contains(words) && run.messages.is_empty(),
            "{run:?}"
        );
    }

    let run = folder.run("diff old.obj bare.obj --size 64x64 --json --report out -o marked.png");
    let (report, marked) =
        (serde_json::from_str::<Value>(&run.out).unwrap(), folder.image("marked.png"));
    let count = marked.pixels().iter().filter(|it| it[0] == 255).count();
    assert!(report["cases"][0]["pixels"] == count && count < marked.pixels().len() / 20, "{count}");
    let page = folder.read("out/index.html");
    assert!(page.contains("<li>part <code>mast</code> is gone</li>"));
    let count = |start: &str| page.matches(start).count();
    assert_eq!((count("<img alt="), count("<img alt=\"map\"")), (7, 1));
    folder.run("diff old.obj marked.png").refuses("marked.png is an image, and old.obj is not");
    folder.run("diff marked.png marked.png --view top").refuses("are for models");
    folder.run("diff old.obj far.obj --open").refuses("there is no display");
}

/// Git gives the old version as a temporary file, far from its materials.
#[test]
fn the_manuals_lines_for_git_work() {
    let folder = Folder::with_models();
    let manual = std::fs::read_to_string(crate::support::project("docs/testing.md")).unwrap();
    let setup =
        manual.lines().find(|it| it.starts_with("git config difftool.samepix.cmd")).unwrap();
    let setup = setup.replace(" --as ", " --size 32x32 --as ");
    let script = format!(
        "git init -q . && git add . && git -c user.name=a -c user.email=a@b commit -qm a && {setup}\n\
         sed -i '$d' gear.obj && git difftool -y -t samepix"
    );
    let run = crate::project::shell(&folder, &script);
    let changes = run.out.split_once("What changed:\n").unwrap_or_default().1;
    assert!(changes.starts_with("  triangles from") && !changes.contains("material"), "{run:?}");
    assert_eq!(run.messages, "");
}
