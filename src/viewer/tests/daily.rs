//! Finding one's way: fitting, rolling, leaving a tool, and going from file to file.

use glam::{DVec2, DVec3};

use super::user::{CUBE, User};
use crate::viewer::bindings::Tool;

const FAR_PART: &str = "o far\nv 30 0 0\nv 34 0 0\nv 30 3 5\nv 34 3 -2\nf -4 -3 -2\nf -3 -1 -2\n";

pub fn corners() -> impl Iterator<Item = DVec3> {
    (0..8).map(|it| [1, 2, 4].map(|bit| if it & bit > 0 { 1.0 } else { -1.0 }).into())
}

/// Asserts that `points` lie in the `room` of the picture, which is two corners, and fill most of it one way.
#[track_caller]
pub(super) fn assert_fill(user: &User, points: impl Iterator<Item = DVec3>, room: [[f64; 2]; 2]) {
    let [start, end] = room.map(DVec2::from);
    let shares: Vec<DVec2> = points.map(|it| (user.place_of(it) - start) / (end - start)).collect();
    let least = shares.iter().copied().fold(DVec2::INFINITY, DVec2::min);
    let most = shares.iter().copied().fold(DVec2::NEG_INFINITY, DVec2::max);
    let is_filled = ((most - least).max_element() - 0.86).abs() < 0.01;
    assert!(is_filled && least.min_element() > 0.06 && most.max_element() < 0.94, "{least} {most}");
}

#[test]
fn f_fits_the_visible_parts_to_what_the_panel_leaves() {
    for flags in ["", "ortho=true", "roll=40 fov=80"] {
        let text = format!("{CUBE}{FAR_PART}");
        let flags = format!("size=900x2000 look=classic hide=far {flags}");
        let mut user = User::new(&[("two.obj", &text)], "two.obj", &flags);
        let direction = user.state.session.camera().axes();
        user.reads(vec![]);
        assert_eq!(user.presses("F"), "Fitted");
        assert_fill(&user, corners(), [[0.0, 36.0], [900.0, 1974.0]]);
        user.presses("P");
        user.reads(vec![]);
        user.presses("F");
        assert_fill(&user, corners(), [[0.0, 36.0], [580.0, 1974.0]]);
        assert!(user.state.session.camera().axes().abs_diff_eq(direction, 1e-5));
        // It stays there as it is turned, also after a zoom.
        let (middle, session) = (DVec2::new(290.0, 1005.0), &mut user.state.session);
        let pivot = session.camera().point_at(middle, session.extent());
        assert!(pivot.length() < 0.5, "{pivot}");
        session.zoom(middle, None, 1.5);
        user.drags(DVec2::ZERO, DVec2::new(500.0, 200.0));
        user.presses("W");
        assert!(user.place_of(pivot).distance(middle) < 0.1);

        user.clicks(&["far", "Zoom to"]);
        let far = [[30.0, 0.0, 0.0], [34.0, 0.0, 0.0], [30.0, 3.0, 5.0], [34.0, 3.0, -2.0]];
        assert_fill(&user, far.map(DVec3::from).into_iter(), [[0.0, 36.0], [580.0, 1974.0]]);
        user.clicks(&["Hide cube"]);
        assert_eq!(
            (user.flag("hide").as_str(), user.presses("F").as_str()),
            ("0..1", "No part is visible")
        );
    }
}

#[test]
fn a_stray_spoils_neither_the_first_view_nor_a_fit() {
    let text = format!("{CUBE}v 700 0 0\np 9\n");
    let mut user = User::new(&[("stray.obj", &text)], "stray.obj", "");
    assert!(user.state.notice.as_ref().is_some_and(|it| it.text.contains("far from the rest")));
    for keys in ["Enter", "F"] {
        user.presses(keys);
        assert_fill(&user, corners(), [[0.0, 0.0], [200.0, 150.0]]);
        user.sees();
    }
}

#[test]
fn escape_leaves_the_help_and_each_tool_before_it_quits() {
    let mut user = User::with_cube("");
    user.presses("P M I H");
    for tool in [Tool::Help, Tool::Ruler, Tool::Inspector] {
        assert!(user.state.has(tool));
        user.presses("Esc");
        assert!(!user.state.has(tool) && !user.state.has_quit);
    }
    user.presses("Esc");
    assert!(user.state.has_quit);
}

#[test]
fn every_side_and_every_up_has_a_key() {
    let mut user = User::with_cube("");
    for (key, side) in [
        ("1", DVec3::Z),
        ("2", -DVec3::Z),
        ("3", DVec3::X),
        ("4", -DVec3::X),
        ("7", DVec3::Y),
        ("8", -DVec3::Y),
    ] {
        user.presses(key);
        assert_eq!(user.state.session.camera().axes().z_axis, side);
    }
    user.presses("1");
    for up in [DVec3::Z, -DVec3::X, -DVec3::Y, -DVec3::Z, DVec3::X, DVec3::Y] {
        user.presses("U");
        assert_eq!(user.state.session.camera().axes().y_axis, up);
    }
}

#[test]
fn a_rolled_model_follows_the_pointer() {
    let mut user = User::with_cube("eye=0,0,9 target=0,0,0");
    let (centre, right) = (DVec2::new(100.0, 75.0), DVec2::new(50.0, 0.0));
    // A quarter turn clockwise takes what was on the right to the bottom.
    user.pointer.modifiers = egui::Modifiers::COMMAND;
    user.drags(centre + right, centre + right.perp());
    user.pointer.modifiers = egui::Modifiers::NONE;
    assert!((user.place_of(DVec3::X) - centre).normalize().y > 0.999);
    assert_eq!(user.flag("roll"), "90");
    user.drags(centre, centre + right / 5.0);
    assert!((user.place_of(DVec3::Z) - centre).normalize().x > 0.999);
    assert_eq!(user.presses("Q"), "Roll: 75°");
    user.sees();
    user.presses("1");
    assert_eq!(user.flag("roll"), "");
}

#[test]
fn the_camera_can_be_kept_and_files_can_share_a_scene() {
    let mut user =
        User::new(&[("a.obj", CUBE), ("b.obj", FAR_PART), ("c.obj", "v 1 2")], "a.obj", "");
    let start = user.state.session.camera();
    assert_eq!(user.presses("Z"), "Keep the camera on");
    user.presses("Right");
    assert!(user.state.document.name == "b.obj" && user.state.session.camera() == start);
    user.presses("Left Z");
    user.presses("Right");
    assert!(user.state.session.camera().target.x > 25.0);

    for (name, has_failed) in [("a.obj", false), ("c.obj", true)] {
        user.host.files.add(vec![user.folder.path().join(name)]);
        user.waits_for(|state| state.document.loading.is_none());
        assert_eq!(user.state.document.error.is_some(), has_failed);
        assert_eq!(user.state.session.scene.summary().parts, ["far", "cube"]);
    }
    assert_eq!(
        (user.presses("R").as_str(), user.state.document.name.as_str()),
        ("Reloaded", "b.obj and 1 more")
    );
    user.presses("Ctrl+C");
    assert!(user.copied.as_ref().is_some_and(|it| it.contains("b.obj ") && it.contains("a.obj ")));
    std::fs::write(user.folder.path().join("a.obj"), CUBE.replace("cube", "saved")).unwrap();
    user.waits_for(|state| state.session.scene.summary().parts.contains(&"saved".into()));
    user.presses("Left");
    assert_eq!(user.state.document.name, "a.obj");
}

#[test]
fn an_error_is_whole_in_the_first_frame_that_has_it() {
    let mut user = User::with_cube("");
    let screen = egui::Rect::from_min_size(egui::Pos2::ZERO, egui::vec2(900.0, 2000.0));
    let input = egui::RawInput { screen_rect: Some(screen), ..Default::default() };
    (0..3).for_each(|_| drop(user.overlay.run(input.clone(), &mut user.host.state)));
    user.state.document.error = Some(crate::Error::new("a long message ".repeat(9)));
    let (shapes, _) = user.overlay.run(input, &mut user.host.state);
    let meshes = shapes.primitives.iter().filter_map(|it| match &it.primitive {
        egui::epaint::Primitive::Mesh(mesh) => Some(mesh),
        _ => None,
    });
    let card: Vec<f32> = meshes
        .flat_map(|it| &it.vertices)
        .filter(|it| (40.0..200.0).contains(&it.pos.y))
        .map(|it| it.pos.x)
        .collect();
    let (left, right) =
        (card.iter().copied().fold(900.0, f32::min), card.iter().copied().fold(0.0, f32::max));
    assert!(right - left > 600.0 && (left + right - 900.0).abs() < 4.0, "{left} to {right}");
}

#[test]
fn a_calibrated_camera_survives_the_mouse_the_keys_and_a_new_size() {
    let mut user = User::with_cube("intrinsics=170,140,71.3,66.8 pose=1,0,0,0.5,0,1,0,0,0,0,1,-6");
    let start = user.sees();
    // The corner is 5 ahead, 0.5 to the right and 1 down.
    let corner = [1.0, 1.0, -1.0];
    assert!(user.place_of(corner).distance(DVec2::new(71.8 + 17.0, 67.3 + 28.0)) < 1e-6);
    let target = user.state.session.camera().target;
    user.state.session.pan(DVec2::new(12.0, -7.0));
    assert!(user.place_of(target).distance(DVec2::new(83.8, 60.3)) < 0.01);
    user.drags(DVec2::new(50.0, 50.0), DVec2::new(90.0, 70.0));
    assert!(user.sees() != start && user.flag("pose").is_empty());
    assert_eq!(user.flag("intrinsics"), "170,140,71.3,66.8");
    user.presses("F");
    assert!(user.place_of(DVec3::ZERO).distance(DVec2::new(100.0, 75.0)) < 12.0);
    for keys in ["Enter 5", "Enter 7", "Enter U", "Enter Q"] {
        user.presses(keys);
        assert!(user.sees() != start, "{keys}");
    }
    user.state.session.view.up = None;
    user.presses("Enter");
    assert!(user.sees() == start);
    user.state.session.resize([500, 300]);
    assert!(user.place_of(corner).distance(DVec2::new(2.0 * 88.8 + 50.0, 2.0 * 95.3)) < 1e-6);
}

#[test]
fn one_finger_orbits_or_taps_and_two_zoom_about_their_middle() {
    let mut user = User::with_cube("eye=0,0,9 target=0,0,0");
    let touches = |user: &mut User, steps: &[&[[f64; 2]]]| {
        for fingers in steps.iter().chain([&&[][..]]) {
            let event = crate::viewer::pointer::Event::Touched(
                fingers.iter().map(|it| DVec2::from(*it)).collect(),
            );
            user.pointer.handle(event, &mut user.host.state, |_| false);
        }
    };
    touches(&mut user, &[&[[100.0, 75.0]], &[[108.0, 75.0]]]);
    assert!(user.state.selection.parts == [0] && user.flag("eye") == "0,0,9");
    touches(
        &mut user,
        &[
            &[[90.0, 75.0]],
            &[[90.0, 75.0], [110.0, 75.0]],
            &[[80.0, 75.0], [120.0, 75.0]],
            &[[10.0, 10.0]],
        ],
    );
    assert_eq!(user.flag("eye"), "0,0,5");
    touches(&mut user, &[&[[100.0, 75.0]], &[[140.0, 75.0]]]);
    assert!(user.state.session.camera().eye.x < -1.0);
}
