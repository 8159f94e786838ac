//! The tree, the selection and its details.

use serde_json::{Value, json};

use super::user::{CUBE, User, model};
use crate::viewer::state::maps::{picture_of, with_layout};

/// A file in which mesh 0 is a right triangle of steel, and mesh 1 is that and another of paint.
pub fn gltf(nodes: Value, more: Value) -> String {
    use base64::Engine;
    let numbers =
        [0.0_f32, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 0.0, 0.0];
    let data = base64::prelude::BASE64_STANDARD.encode(bytemuck::cast_slice::<f32, u8>(&numbers));
    let accessor = |offset: u32, kind: &str, count: u32| json!({ "bufferView": 0, "byteOffset": 4 * offset, "componentType": 5126, "type": kind, "count": count });
    let primitive = |positions: u32, material: u32| json!({ "attributes": { "POSITION": positions, "TEXCOORD_0": 2 }, "material": material });
    let mut file = json!({
        "asset": { "version": "2.0" },
        "nodes": nodes,
        "meshes": [{ "primitives": [primitive(0, 0)] }, { "primitives": [primitive(0, 0), primitive(1, 1)] }],
        "materials": [
            { "name": "Steel", "pbrMetallicRoughness": { "baseColorFactor": [0.5, 0.25, 0.125, 1], "roughnessFactor": 0.35 } },
            { "name": "Paint" },
        ],
        // The third has the coordinates 0,1 0,0 1,0; the fourth the times 0 and 1.
        "accessors": [accessor(0, "VEC3", 3), accessor(3, "VEC3", 3), accessor(10, "VEC2", 3), accessor(2, "SCALAR", 2)],
        "bufferViews": [{ "buffer": 0, "byteLength": 68 }],
        "buffers": [{ "byteLength": 68, "uri": format!("data:;base64,{data}") }],
    });
    more.as_object().into_iter().flatten().for_each(|(key, value)| file[key] = value.clone());
    file.to_string()
}

fn machine() -> User {
    let nodes = json!([
        { "name": "bolt B", "mesh": 0, "translation": [4, 0, 0], "scale": [2, 1, 1] },
        { "name": "machine", "children": [2, 4] },
        { "name": "arm", "children": [3, 0] },
        { "name": "bolt A", "mesh": 0, "translation": [2, 0, 0] },
        { "children": [5] },
        { "name": "base", "mesh": 1 },
    ]);
    let mut user = User::new(
        &[("a.gltf", &gltf(nodes, Value::Null))],
        "a.gltf",
        "size=800x900 look=classic aa=1 view=front",
    );
    user.presses("P");
    user.looks(vec![]);
    user
}

fn listed(user: &User) -> Vec<String> {
    let tree = &user.state.selection.tree;
    tree.listed.iter().map(|it| &tree.rows[*it]).map(|it| " ".repeat(it.depth) + &it.name).collect()
}

#[test]
fn the_tree_is_the_files_and_a_click_selects_in_it_and_in_the_picture() {
    let mut user = machine();
    assert_eq!(
        listed(&user),
        ["machine", " arm", "  bolt A", "  bolt B", " base", "  Steel", "  Paint"]
    );
    user.clicks(&["Close arm"]);
    assert_eq!(listed(&user).len(), 5);
    user.clicks_near([4.3, 0.3, 0.0], [0.0; 2]);
    assert_eq!((listed(&user).len(), &user.state.selection.parts[..]), (7, &[1][..]));
    assert_eq!(
        ["Size", "Material", "Base colour", "Roughness"].map(|it| user.value_of(it)),
        ["2 × 1 × 0 m", "Steel", "0.5, 0.25, 0.125", "0.35"]
    );

    // The outline lies just within the triangle's sides, and the picture itself stays as it is.
    let before = user.sees();
    user.clicks(&["bolt A"]);
    user.rests(1.0);
    let ([left, bottom], [right, top]) =
        (user.place_of([2.0, 0.0, 0.0]).into(), user.place_of([3.0, 1.0, 0.0]).into());
    let runs = user.state.outline(2).to_vec();
    let is_within = |[y, from, to]: &[u32; 3]| {
        (top - 1.0..bottom + 1.0).contains(&f64::from(*y))
            && left - 1.0 < f64::from(*from)
            && f64::from(*to) < right + 1.0
    };
    assert!(
        runs.len() as f64 > bottom - top && runs.iter().all(is_within) && user.sees() == before
    );

    user.clicks_near([3.0, 2.0, 0.0], [0.0; 2]);
    assert!(user.state.selection.parts.is_empty());
}

#[test]
fn a_branch_is_hidden_isolated_and_fitted() {
    let mut user = machine();
    user.clicks(&["Hide arm"]);
    assert_eq!(user.flag("hide"), "0..1");
    user.clicks(&["Show bolt A", "base", "Hide"]);
    assert_eq!(user.flag("hide"), "1..3");
    let before = user.place_of([2.0, 0.0, 0.0]);
    user.clicks(&["bolt B", "Isolate"]);
    assert_eq!(user.flag("hide"), "0,2..3");
    assert!((user.place_of([5.0, 0.5, 0.0]).x - 240.0).abs() < 1.0);
    user.sees();
    user.clicks(&["3 hidden"]);
    assert!(user.flag("hide").is_empty() && user.place_of([2.0, 0.0, 0.0]).distance(before) < 0.01);
    user.presses("/ Delete");
    user.rests(1.0);
    assert!(user.is_told("Every part is hidden."));
    user.clicks(&["Show every part"]);
    assert_eq!(user.flag("hide"), "");
}

#[test]
fn a_search_among_100_000_nodes_lays_out_only_what_is_in_sight() {
    let rack = |rack: usize| json!({ "name": format!("rack {rack}"), "children": Vec::from_iter(400 + rack * 250..400 + (rack + 1) * 250) });
    let bolt = |it: usize| json!({ "name": format!("Bolt {it}."), "mesh": (it % 250 == 249).then_some(0), "translation": [it, 0, 0] });
    let nodes: Vec<Value> = (0..400).map(rack).chain((0..100_000).map(bolt)).collect();
    let mut user = User::new(
        &[("a.gltf", &gltf(nodes.into(), Value::Null))],
        "a.gltf",
        "size=800x600 look=classic",
    );
    user.presses("Ctrl+F");
    user.looks(vec![]);
    assert!(
        user.reads(vec![egui::Event::Text("bolt".into())]).len() < 80
            && user.is_told("100,000 found")
    );
    user.looks(vec![egui::Event::Text(" 77749.".into())]);
    assert_eq!(listed(&user), ["rack 310", " Bolt 77749."]);
    user.clicks(&["1 found", "Clear the search"]);
    assert_eq!(user.state.selection.parts, [310]);
    // It is then in sight among its own.
    assert!(user.is_told("Bolt 77748.") && user.is_told("rack 311"));
}

#[test]
fn files_together_and_files_with_no_nodes_have_trees_too() {
    let two = format!("{CUBE}o lid\nusemtl red\nf 1 2 3\nusemtl blue\nf 1 2 4\n");
    let mut user = machine();
    let [first, second] = ["two.obj", "a.gltf"].map(|it| user.folder.path().join(it));
    std::fs::write(&first, two).unwrap();
    user.restarts(|options| options.files = vec![first.clone()]);
    user.looks(vec![]);
    assert_eq!(listed(&user), ["cube", "lid", " part 1", " part 2"]);
    user.restarts(|options| (options.files, options.is_one_scene) = (vec![first, second], true));
    user.presses("P");
    user.clicks(&["bolt B"]);
    assert_eq!(
        (user.state.selection.parts.clone(), &*user.value_of("Size")),
        (vec![4], "2 × 1 × 0 m")
    );
}

#[test]
fn maps_are_shown_and_the_uv_layout_lies_on_them() {
    let mut user = machine();
    user.clicks(&["bolt A", "UV layout"]);
    let layout = with_layout(picture_of(None, 65), None, &user.state.selected_with_uvs());
    let is_line = |[x, y]: [u32; 2]| layout.pixel(x, y)[1] == 255;
    assert!([[0, 30], [30, 0], [32, 32]].into_iter().all(is_line));
    assert!(![[64, 30], [30, 64], [10, 10]].into_iter().any(is_line));
    user.presses("Esc");
    assert!(user.state.selection.enlarged.is_none() && !user.state.selection.parts.is_empty());

    // The classic look draws no normal map, and the file has one all the same.
    let mut user = User::new(&[], model("spheres.gltf"), "look=classic");
    user.presses("P");
    user.looks(vec![]);
    let has_map = |user: &mut User, row: usize| {
        user.state.selection.tree.select(row, false);
        user.looks(vec![]).1.iter().any(|it| it.0 == "normal map")
    };
    let rows = user.state.selection.tree.rows.len();
    assert!((0..rows).any(|it| has_map(&mut user, it)));
    let (_, map) =
        user.state.details().unwrap().maps().into_iter().find(|it| it.0 == "normal").unwrap();
    assert!(picture_of(Some(&map), 16).pixels().iter().all(|it| it[2] > 180));
}
