//! Where the overlay's parts lie, and the model among them.

use egui::{Pos2, Rect, Shape, vec2};

use super::daily::{assert_fill, corners};
use super::user::{User, model};
use crate::viewer::state::Tab;

/// Asserts that no two texts overlap, and that none runs off the side of its bar or of the window.
#[track_caller]
fn assert_tidy(user: &mut User, what: &str) {
    let screen =
        Rect::from_min_size(Pos2::ZERO, user.state.session.extent().as_vec2().to_array().into());
    let (shapes, controls) = user.looks(vec![]);
    let mut texts: Vec<(String, Rect)> = Vec::new();
    for shape in shapes {
        let Shape::Text(text) = &shape.shape else { continue };
        for row in text.galley.rows.iter().filter(|it| !it.visuals.mesh.is_empty()) {
            let (words, whole) = (
                text.galley.text(),
                row.visuals.mesh_bounds.translate(text.pos.to_vec2() + row.pos.to_vec2()),
            );
            let (room, shown) =
                (shape.clip_rect.intersect(screen), whole.intersect(shape.clip_rect).shrink(1.0));
            if !shown.is_positive() {
                continue;
            }
            assert!(
                room.left() - 1.0 <= whole.left() && whole.right() <= room.right() + 1.0,
                "{what}: `{words}` is cut"
            );
            let other = texts.iter().find(|it| it.1.intersects(shown));
            assert!(other.is_none(), "{what}: `{words}` lies on {other:?}");
            texts.push((words.into(), shown));
        }
    }
    for name in [
        "Open", "Save", "Fit", "Views", "Look", "Ambient", "Diffuse", "Specular", "Section",
        "Measure", "Help", "Panel",
    ] {
        // A phone has the three terms in a menu.
        if screen.width() < 400.0 && ["Ambient", "Diffuse", "Specular"].contains(&name) {
            continue;
        }
        assert!(
            controls.iter().any(|it| it.0 == name && screen.contains_rect(it.1)),
            "{what}: {name}"
        );
    }
}

#[test]
fn nothing_overlaps_in_a_small_window_or_at_twice_the_scale() {
    for size in ["800x600", "400x300", "1000x700", "1030x700", "360x640"] {
        for file in ["spheres.gltf", "scripts/walker.mdl", "lantern.obj"] {
            let mut user = User::new(&[], model(file), &format!("size={size} aa=1 look=classic"));
            user.presses("K M Tab");
            assert_tidy(&mut user, &format!("{size} {file} tools"));
            user.presses("M P");
            user.state.selection.tree.select(0, false);
            for tab in [Tab::Model, Tab::View, Tab::Health, Tab::Knobs, Tab::Settings] {
                user.state.tab = tab;
                if tab == Tab::Health && file == "lantern.obj" {
                    user.sees();
                    user.waits_for(|state| state.open_question().is_none());
                }
                assert_tidy(&mut user, &format!("{size} {file} {tab}"));
            }
        }
    }
}

#[test]
fn the_model_is_centred_in_the_room_that_the_panels_leave() {
    for flags in ["", "ortho=true", "view=top", "roll=30"] {
        let mut user = User::with_cube(&format!("size=800x600 look=classic aa=1 {flags}"));
        for (keys, right) in [("P", 480.0), ("P", 800.0), ("9 P", 480.0)] {
            user.presses(keys);
            user.looks(vec![]);
            assert_fill(&user, corners(), [[0.0, 36.0], [right, 574.0]]);
            user.sees();
        }
        // Once it has been turned, it slides along and keeps its size.
        user.drags([100.0, 100.0].into(), [130.0, 120.0].into());
        let before = user.place_of([0.0; 3]);
        user.presses("P");
        user.looks(vec![]);
        assert!((user.place_of([0.0; 3]) - before).distance([160.0, 0.0].into()) < 6.0);
    }
    let mut user = User::with_cube("size=800x600 eye=1,2,9 target=0,0,0 aa=1");
    let given = user.sees();
    user.presses("P");
    user.looks(vec![]);
    assert!(user.sees() == given);
}

#[test]
fn the_toolbar_does_what_the_keys_do() {
    let mut user = User::with_cube("size=800x600");
    user.clicks(&[
        "Ambient", "Specular", "Section", "Views", "Top", "Look", "Classic", "Look", "Normals",
    ]);
    assert_eq!(
        ["terms", "section", "view", "look", "show"].map(|it| user.flag(it)),
        ["diffuse", "z", "top", "classic", "normals"]
    );
    user.clicks(&["Save", "Copy its command"]);
    user.serve();
    assert!(
        user.copied.as_ref().is_some_and(|it| it.contains("--section z") && it.contains("--eye"))
    );
}

#[test]
fn the_status_line_has_the_size_in_the_files_unit_or_in_one_that_is_named() {
    let mut user = User::with_cube("size=800x600");
    assert!(user.is_told("12 triangles"));
    user.clicks(&["2 × 2 × 2 units", "mm"]);
    assert!(user.is_told("2 × 2 × 2 mm"));
    for (file, unit) in [("spheres.gltf", " m"), ("../tests/formats/crane.fbx", " m")] {
        let texts = User::new(&[], model(file), "size=800x600 look=classic").reads(vec![]);
        assert!(texts.iter().any(|it| it.0.contains(" × ") && it.0.ends_with(unit)), "{texts:?}");
    }
}

#[test]
fn with_no_file_it_says_what_to_drop() {
    let mut user = User::with_cube("");
    user.restarts(|_| ());
    assert!(user.is_told("Drop a model") && user.is_told("STL"));
    assert_tidy(&mut user, "no file");
    let cube = user.folder.path().join("cube.obj");
    user.open(vec![cube]);
    user.waits_for(|state| state.document.name == "cube.obj" && state.document.loading.is_none());
    assert!(!user.is_told("Drop a model"));
}

#[test]
fn a_physical_material_is_offered_no_shininess() {
    for (look, has_shininess) in [("studio2", false), ("classic", true)] {
        let mut user = User::new(&[], model("spheres.gltf"), &format!("look={look}"));
        user.presses("P");
        user.clicks(&["Settings", "Every material"]);
        assert_eq!(
            (user.is_told("Shininess"), user.is_told("Phong")),
            (has_shininess, has_shininess)
        );
    }
}

#[test]
fn the_section_is_dragged_by_its_handle() {
    let mut user = User::with_cube("size=800x600 eye=0,0,14 target=0,0,0 ortho=true section=x");
    // The handle is on the frame's upper side.
    let [from, to] = [0.0, 0.5].map(|x| user.place_of([x, 1.06, 0.0]).as_vec2().to_array().into());
    user.looks(vec![]);
    user.drags_on_overlay(from, to + vec2(0.0, 30.0));
    assert_eq!(user.flag("section"), "x:0.5");
    user.drags_on_overlay(to, to + vec2(300.0, 0.0));
    assert_eq!(user.flag("section"), "x:1");
    user.clicks(&["Close Cut"]);
    assert_eq!(user.flag("section"), "");
}
