//! Budgets, rules in suites, changes of structure, and what the reports say of them.

use serde_json::{Value, json};

use super::*;
use crate::animation::bending_arm;
use crate::gltf::Gltf;
use crate::support::{Folder, png};

/// An arm with two named joints, a clip, a morph target and two textures, one of which has two roles.
fn character() -> Gltf {
    let mut gltf = bending_arm();
    let joints = gltf.json["skins"][0]["joints"].clone();
    for (joint, name) in joints.as_array().unwrap().iter().zip(["shoulder", "elbow"]) {
        gltf.json["nodes"][joint.as_u64().unwrap() as usize]["name"] = json!(name);
    }
    gltf.primitive()["attributes"]["TEXCOORD_0"] = gltf.floats("VEC2", &[0.5; 8]);
    gltf.primitive()["targets"] = json!([{ "POSITION": gltf.floats("VEC3", &[0.0; 12]) }]);
    gltf.json["meshes"][0]["extras"] = json!({ "targetNames": ["smile"] });
    let images = [[200, 90, 30, 255], [255, 60, 180, 255]]
        .map(|it| json!({ "bufferView": gltf.view(&png(it)), "mimeType": "image/png" }));
    (gltf.json["images"], gltf.json["textures"]) =
        (json!(images), json!([{ "source": 0 }, { "source": 1 }]));
    gltf.json["materials"] = json!([{
        "name": "skin", "occlusionTexture": { "index": 1 }, "doubleSided": true,
        "pbrMetallicRoughness": {
            "baseColorFactor": [0.6, 0.25, 1, 1], "baseColorTexture": { "index": 0 }, "metallicRoughnessTexture": { "index": 1 },
        },
    }]);
    gltf.primitive()["material"] = json!(0);
    gltf
}

fn node<'a>(gltf: &'a mut Gltf, name: &str) -> &'a mut Value {
    gltf.json["nodes"].as_array_mut().unwrap().iter_mut().find(|it| it["name"] == name).unwrap()
}

#[test]
fn each_budget_passes_at_its_limit_and_fails_below() {
    let scene = character().load();
    let budget = scene.check(&View::new(), &Rules::new()).unwrap().budget;
    let roles: Vec<String> = budget.textures.iter().map(|it| it.roles.join(" ")).collect();
    assert_eq!(roles, ["colour", "metallic-roughness occlusion"]);
    assert_eq!(budget.texture_bytes, 2 * 4 * (16 + 4 + 1));
    let limits = [
        ("triangles", 2),
        ("vertices", 4),
        ("draw-calls", 1),
        ("texture", 4),
        ("joints", 2),
        ("morph-targets", 1),
    ];
    let limits = limits.map(|(name, most)| (name, [most, most - 1].map(|it| it.to_string())));
    for (name, values) in
        limits.into_iter().chain([("texture-memory", ["0.001", "0.0001"].map(String::from))])
    {
        let [within, beyond] = values.map(|value| {
            let mut rules = Rules::new();
            rules.set(&format!("max-{name}"), &value).unwrap();
            scene.check(&View::new(), &rules).unwrap().failures
        });
        assert!(within.is_empty() && beyond[0].starts_with(&format!("max-{name}: ")), "{beyond:?}");
    }
    assert!(
        Scene::new().check(&View::new(), &Rules::new().solid(true)).unwrap().failures[0]
            .contains("no faces")
    );
}

fn suite(folder: &Folder, keys: &str) {
    folder.write(
        "samepix.toml",
        format!("version = 2\n[defaults]\nsize = '24x24'\n{keys}\n[[case]]\ninput = '.'\n"),
    );
}

#[test]
fn a_rule_fails_a_case_with_its_reason_and_no_update_accepts_that() {
    let folder = Folder::new();
    folder.write("sound.obj", obj(&[hollow(2.0)]));
    folder.write("open.obj", obj(&[hollow(2.0)[1..].into()]));
    folder.write("thin.obj", format!("mtllib gone.mtl\nusemtl a\n{}", obj(&[hollow(0.3)])));
    suite(&folder, "solid = true\nmin-wall = 1\ndeny-warnings = true");
    assert_eq!(folder.run("test --update").status, 1);
    let run = folder.run("test --report r --junit j.xml --markdown m.md");
    assert!(
        run.status == 1
            && run.out.ends_with("4 passed, 2 failed\n")
            && !run.out.contains("--update"),
        "{run:?}"
    );
    let page = folder.read("r/index.html");
    assert_eq!(page.matches("<img alt=\"map\"").count(), 2);
    for report in
        [run.out, page, folder.read("j.xml"), folder.read("m.md"), folder.run("test --json").out]
    {
        for reason in
            ["solid: it has 1 hole at", "min-wall: a wall is 0.3 thick at", "deny-warnings: "]
        {
            assert!(report.contains(reason), "{reason}: {report}");
        }
    }
    folder.run("test --markdown sound.obj").refuses("sound.obj");
    suite(&folder, "min-wall = [1, 2]");
    folder.run("test").refuses("samepix.toml:4");
}

#[test]
fn a_change_of_structure_is_noted_though_no_pixel_differs_and_a_rule_fails_it() {
    let folder = Folder::new();
    folder.write("arm.glb", character().glb());
    suite(&folder, "");
    folder.run("test --update").quietly();
    assert_eq!(folder.run("test").quietly(), "1 passed, 0 failed\n");
    type Edit = fn(&mut Gltf);
    let edits: [(Edit, &[&str]); 5] = [
        (
            |it| {
                (node(it, "elbow")["name"], node(it, "shoulder")["name"]) =
                    (json!("lower"), json!("upper"))
            },
            &["joint `shoulder` is now called `upper`", "joint `elbow` is now called `lower`"],
        ),
        (
            |it| it.json["animations"][0]["name"] = json!("wave"),
            &["animation `move` is now called `wave`"],
        ),
        (
            |it| it.json["meshes"][0]["extras"] = json!({ "targetNames": ["grin"] }),
            &["morph target `smile` is now called `grin`"],
        ),
        (
            |it| it.json["materials"][0]["name"] = json!("hide"),
            &["material `skin` is now called `hide`"],
        ),
        (
            |it| {
                let socket = it.json["nodes"].as_array().unwrap().len();
                it.json["nodes"].as_array_mut().unwrap().push(json!({ "name": "socket" }));
                node(it, "elbow")["children"] = json!([socket]);
            },
            &["node `socket` is new"],
        ),
    ];
    for (edit, notes) in edits {
        let mut gltf = character();
        edit(&mut gltf);
        folder.write("arm.glb", gltf.glb());
        suite(&folder, "");
        let noted = folder.run("test").quietly();
        suite(&folder, "keep-structure = true");
        let failed = folder.run("test");
        assert!(
            failed.status == 1
                && notes.iter().all(|it| noted.contains(it) && failed.out.contains(it)),
            "{noted}{failed:?}"
        );
    }
    folder.run("test --update").quietly();
    assert_eq!(folder.run("test").quietly(), "2 passed, 0 failed\n");
}

#[test]
fn a_node_under_another_parent_has_moved_and_a_new_order_is_no_change() {
    let of = |nodes: Value| {
        let mut gltf = Gltf::painted([1.0; 4]);
        gltf.json["nodes"] = nodes;
        gltf.load()
    };
    let old = of(
        json!([{ "mesh": 0, "name": "car", "children": [1, 2] }, { "name": "door", "children": [3] }, { "name": "hood" }, { "name": "latch" }]),
    );
    let changes = |nodes: Value| {
        samepix::Comparison::new(&old, &of(nodes), &View::new()).unwrap().structure_changes
    };
    let moved = json!([{ "mesh": 0, "name": "car", "children": [1, 2] }, { "name": "door" }, { "name": "hood", "children": [3] }, { "name": "latch" }]);
    assert_eq!(changes(moved), ["node `latch` has moved from `door` to `hood`"]);
    let sorted = json!([{ "mesh": 0, "name": "car", "children": [1, 3] }, { "name": "hood" }, { "name": "latch" }, { "name": "door", "children": [2] }]);
    assert!(changes(sorted).is_empty());
    let wrapped = json!([{ "mesh": 0, "name": "car", "children": [4, 2] }, { "name": "door", "children": [3] }, { "name": "hood" }, { "name": "latch" }, { "name": "hinge", "children": [1] }]);
    assert_eq!(
        changes(wrapped),
        ["node `door` has moved from `car` to `hinge`", "node `hinge` is new"]
    );
}

#[test]
fn a_record_with_no_hierarchy_passes_as_it_is_until_a_rule_needs_one() {
    let folder = Folder::new();
    folder.write("arm.glb", character().glb());
    suite(&folder, "");
    folder.run("test --update").quietly();
    let mut record: Value = serde_json::from_str(&folder.read("goldens/arm.glb.json")).unwrap();
    let model = record["model"].as_object_mut().unwrap();
    assert!(model.remove("hierarchy").and(model.remove("linear colours")).is_some());
    model["materials"]["skin"]["colour"] = json!("0.798,0.537,1");
    folder.write("goldens/arm.glb.json", record.to_string());
    assert_eq!(
        ["test", "test --update"].map(|it| folder.run(it).quietly()),
        ["1 passed, 0 failed\n"; 2]
    );
    suite(&folder, "keep-structure = true");
    assert!(folder.run("test").out.contains("its record has no hierarchy yet"));
    folder.run("test --update").quietly();
    folder.run("test").quietly();
}

#[test]
fn reports_have_the_files_own_colours_and_keep_names_as_text() {
    let (folder, mut gltf) = (Folder::new(), character());
    folder.write("arm.glb", gltf.glb());
    suite(&folder, "max-joints = 9");
    folder.run("test --update").quietly();
    gltf.json["materials"][0]["pbrMetallicRoughness"]["baseColorFactor"][0] = json!(0.05);
    node(&mut gltf, "elbow")["name"] = json!("<b>&\n~~~\n@all");
    folder.write("arm.glb", gltf.glb());
    assert_eq!(folder.run("test --report r --junit j.xml --markdown m.md").status, 1);
    let (page, junit, markdown) =
        (folder.read("r/index.html"), folder.read("j.xml"), folder.read("m.md"));
    let body = page.split("<script>").next().unwrap();
    for report in [body, &junit, &markdown] {
        assert!(
            report.contains("colour from 0.6,0.25,1 to 0.05,0.25,1") && !report.contains('`'),
            "{report}"
        );
        assert!(
            report.contains("draw calls")
                && report.contains("metallic-roughness and occlusion map")
        );
    }
    assert!(body.contains("<code>skin</code>") && !body.contains("<b>") && !junit.contains("<b>"));
    let outside: String = markdown.split("~~~~").step_by(2).collect();
    assert!(
        markdown.contains("@all") && !outside.contains("@all") && !outside.contains("<b>"),
        "{markdown}"
    );
}
