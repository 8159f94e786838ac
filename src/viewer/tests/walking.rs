//! Walking, zooming through things, viewpoints, and a camera that shows nothing.

use glam::{DVec2, DVec3};
use winit::event::{MouseScrollDelta, TouchPhase, WindowEvent};

use super::user::{User, model};
use crate::View;
use crate::load::cameras::PosedCamera;
use crate::viewer::Viewpoint;

fn scrolls(user: &mut User, notches: f32) {
    let (delta, phase) = (MouseScrollDelta::LineDelta(0.0, notches), TouchPhase::Moved);
    user.sends(|device_id| WindowEvent::MouseWheel { device_id, delta, phase });
}

#[test]
fn keys_walk_level_and_through_walls_and_a_drag_looks_around() {
    for (flags, up) in
        [("eye=0,1,3", DVec3::Y), ("eye=0,-3,1 up=z", DVec3::Z), ("eye=0,1,3 ortho=true", DVec3::Y)]
    {
        let mut user = User::with_cube(&format!("{flags} target=0,0,0 fov=50"));
        let start = user.state.session.camera().eye;
        user.presses("Tab");
        scrolls(&mut user, 1.0);
        let speed = user.state.session.walk.as_ref().unwrap().speed;
        assert!(
            (speed - 2.0 / 6.0 * 1.25).abs() < 1e-9 && user.state.session.camera().eye == start
        );
        user.state.session.hold(DVec3::NEG_Z, true);
        (0..50).for_each(|_| user.rests(0.2));
        user.state.session.hold(DVec3::NEG_Z, false);
        let ahead = -start.reject_from(up).normalize();
        let camera = user.state.session.camera();
        assert!(
            camera.eye.distance(start + ahead * speed * 10.05) < 1e-3 && !camera.ortho,
            "{camera:?}"
        );
        user.rests(1.0);
        assert!(user.state.next_frame().is_none());

        // Over the window's height it turns by one and a half times its angle.
        user.drags(DVec2::ZERO, DVec2::new(180.0, 0.0));
        let turned = user.state.session.camera();
        assert!(
            turned.eye == camera.eye
                && (-turned.axes().z_axis).reject_from(up).normalize().distance(DVec3::X) < 1e-4
        );
        user.sees();
        user.presses("Esc");
        assert!(user.state.session.walk.is_none() && !user.state.has_quit);
    }
}

#[test]
fn a_double_click_stands_on_a_floor_at_eye_height() {
    let room =
        "v -5 0 5\nv 5 0 5\nv 5 0 -5\nv -5 0 -5\nv -5 3 -5\nv 5 3 -5\nf 1 2 3 4\nf 4 3 6 5\n";
    let mut user = User::new(&[("room.obj", room)], "room.obj", "size=400x300 aa=1");
    user.state.assumed_unit = Some(crate::scene::Unit::Metre);
    user.presses("Tab");
    for (point, is_floor) in
        [(DVec3::new(1.0, 0.0, 2.0), true), (DVec3::new(-2.0, 2.2, -5.0), false)]
    {
        user.rests(1.0);
        let place = user.place_of(point);
        (0..2).for_each(|_| user.drags(place, place));
        user.rests(1.0);
        let camera = user.state.session.camera();
        let aside = (camera.eye - point).with_y(0.0).length() - if is_floor { 0.0 } else { 1.6 };
        assert!(
            (camera.eye.y - 1.6).abs() < 1e-3 && aside.abs() < 0.2 && camera.axes().z_axis.y < 0.2,
            "{camera:?}"
        );
    }
}

#[test]
fn zooming_goes_on_through_a_surface_and_comes_back() {
    let mut user = User::with_cube("eye=0,0,6 target=0,0,0");
    user.points_at(DVec2::new(100.0, 75.0));
    let mut depths = vec![6.0];
    for _ in 0..90 {
        scrolls(&mut user, 1.0);
        depths.push(user.state.session.camera().eye.z);
    }
    assert!(depths.windows(2).all(|it| it[0] - it[1] > 0.01) && depths[90] < -1.0, "{depths:?}");
    (0..90).for_each(|_| scrolls(&mut user, -1.0));
    assert!(user.state.session.camera().eye.z > 3.0);
}

#[test]
fn viewpoints_are_kept_and_stepped_through_with_a_files_own_and_a_list() {
    let mut user = User::new(&[], model("spheres.gltf"), "look=classic aa=1");
    let own = user.state.session.scene.contents.cameras.len();
    user.drags(DVec2::ZERO, DVec2::new(40.0, 10.0));
    let kept = user.sees();
    assert_eq!(user.presses("J"), "Kept as Viewpoint 1");
    assert_eq!(user.presses("PageDown"), format!("all (1 of {})", own + 1));
    assert!(user.flag("camera") == "all" && user.sees() != kept);
    user.presses("PageUp");
    assert!(user.sees() == kept);

    let scene = user.state.session.scene.clone();
    let cameras = [[0.0, 1.0, 9.0], [7.0, 3.0, 0.0]].map(|eye| {
        PosedCamera::of(&scene, &View::new().size([400, 300]).eye(eye), "photo".into()).unwrap()
    });
    let listed = cameras
        .iter()
        .map(|it| Viewpoint { name: it.image.clone(), view: it.applied_to(&View::new()) });
    user.restarts(|options| {
        (options.files, options.viewpoints) = (vec![model("spheres.gltf")], listed.collect())
    });
    for camera in &cameras {
        let now = user.state.session.camera();
        assert!(
            now.eye.distance(camera.pose.w_axis.truncate()) < 1e-9 && (now.fov - 30.0).abs() < 1e-9
        );
        user.presses("PageDown");
    }
    assert_eq!(User::with_cube("").presses("PageDown"), "There is no viewpoint yet");
}

#[test]
fn a_camera_that_shows_nothing_says_so_and_offers_to_fit() {
    for flags in ["eye=0,0,9 target=0,0,20", "eye=50,0,9 target=50,0,0 grid=true", "section=x:-5"] {
        let mut user = User::with_cube(&format!("size=800x600 {flags}"));
        user.looks(vec![]);
        user.rests(1.0);
        assert!(user.is_told("Nothing of the model is in view."), "{flags}");
        user.clicks(&[if flags.contains("section") { "Stop cutting" } else { "Fit the model" }]);
        user.rests(1.0);
        assert!(!user.is_told("Nothing of"), "{flags}");
    }
    // A speck in a corner is something, also where the model is large.
    for large in [u32::MAX, 1] {
        let mut user = User::with_cube("size=800x600 eye=60,40,200 target=60,40,0");
        user.state.large = large;
        user.rests(1.0);
        assert!(!user.is_told("Nothing of"));
    }
}
