//! The list of defects, and the controls of the views that examine a model.

use glam::DVec3;

use super::user::{CUBE, User, model};
use crate::Show;

fn checked(text: &str) -> User {
    let mut user = User::new(&[("a.obj", text)], "a.obj", "size=800x600 look=classic aa=1");
    user.sees();
    user.waits_for(|state| state.verdict().is_some());
    user
}

#[test]
fn a_click_on_a_defect_flies_to_where_it_can_be_seen() {
    assert!(checked(CUBE).is_told("closed solid"));
    // Each is in the back face, of which one quarter is missing or turned over.
    let fan = CUBE.replace("f 1 4 3 2\n", "v 0 0 -1\nf 1 4 9\nf 4 3 9\nf 3 2 9\n");
    let shield = "o shield\nv -3 -3 -1.6\nv 3 -3 -1.6\nv 0 3 -1.6\nv 0 0 -1.7\nf -4 -3 -2\nf -3 -4 -1\nf -2 -3 -1\nf -4 -2 -1\n";
    for (more, verdict) in [("", "1 hole"), ("f 1 2 9\n", "1 flipped face"), (shield, "1 hole")] {
        let mut user = checked(&format!("{fan}{more}"));
        user.clicks(&[verdict]);
        user.waits_for(|state| state.open_question().is_none());
        let button =
            user.reads(vec![]).into_iter().find(|it| it.0.starts_with("2 across")).unwrap().0;
        user.clicks(&[&button]);
        let start = user.state.session.camera().eye;
        user.rests(0.2);
        let midway = user.state.session.camera().eye;
        user.rests(1.0);
        let (eye, site) = (user.state.session.camera().eye, DVec3::new(0.0, -2.0 / 3.0, -1.0));
        assert!(
            eye.z < -1.0 && (more != shield || eye.z > -1.6) && midway != start && midway != eye,
            "{verdict}: {eye}"
        );
        assert!(
            user.place_of(site).distance([240.0, 305.0].into()) < 1.0
                && user.flag("show") == "defects"
        );
        user.sees();
        assert!(
            user.is_told("Closer") && user.is_told(" at 0, -0.6667, -1") && !user.is_told("behind")
        );
        user.presses("1");
        assert!(user.is_told("behind this surface"));
    }
}

#[test]
fn a_hole_with_a_sharp_rim_is_seen_face_on_and_a_sheet_from_its_front() {
    let sheet = "v -1 -1 0\nv -1 1 0\nv 1 1 0\nv 1 -1 0\nf 1 2 3 4\n";
    for text in [&CUBE.replace("f 1 4 3 2\n", ""), sheet] {
        let mut user = checked(text);
        user.clicks(&["1 hole", "2 across"]);
        user.rests(1.0);
        assert!(user.state.session.camera().axes().z_axis.z < -0.8, "{text}");
    }
}

#[test]
fn walls_are_measured_once_the_list_is_opened_and_a_new_file_is_checked_anew() {
    let mut user =
        checked(&CUBE.replace(" 1\nv", " -0.7\nv").replace("v -1 1 1\n", "v -1 1 -0.7\n"));
    user.clicks(&["closed solid"]);
    user.waits_for(|state| state.open_question().is_none());
    assert_eq!(user.value_of("Thinnest wall"), "0.3");
    user.clicks(&["Go there"]);
    assert_eq!(user.flag("show"), "thickness");
    user.state.health.min_wall = Some(0.5);
    user.waits_for(|state| state.open_question().is_none());
    assert!(user.is_told("4 thin faces"));
    std::fs::write(user.folder.path().join("a.obj"), CUBE.replace("f 1 4 3 2\n", "")).unwrap();
    user.waits_for(|state| state.verdict().is_some_and(|it| it.0 == "1 hole"));
}

#[test]
fn each_examining_view_has_its_controls() {
    let mut user = User::new(&[], model("lantern.obj"), "aa=1");
    user.presses("P");
    user.clicks(&["View", "Roughness"]);
    assert!(user.state.session.view.show == Some(Show::Roughness) && !user.is_told("Intensity"));
    user.clicks(&["Height", "Fitted", "Legend", "Crop to a box"]);
    user.clicks_beside("Explode", 135.0);
    let slider = user.finds("Crop y");
    user.clicks_beside("Crop y", slider.width().min(30.0) + 120.0);
    let (whole, crop) =
        (user.state.session.scene.bounds().unwrap(), user.state.session.view.crop.unwrap());
    assert!(crop.size().y < whole.size().y * 0.9 && crop.size().x > whole.size().x, "{crop:?}");
    assert_eq!(["legend", "explode"].map(|it| user.flag(it)), ["off", "1.5"]);
    let [low, high] = user.state.session.view.range.unwrap();
    assert!((low - whole.min.y).abs() < 0.01 && (high - whole.max.y).abs() < 0.01);
    user.sees();

    let survey = "x,y,z,intensity,classification\n0,0,0,10,2\n1,0,0,90,6\n0,1,1,50,6\n";
    let mut user = User::new(&[("a.csv", survey)], "a.csv", "");
    let plain = user.sees();
    user.clicks(&["Look", "Class"]);
    assert!(user.flag("show") == "class" && user.sees() != plain && !user.is_told("health"));
}
