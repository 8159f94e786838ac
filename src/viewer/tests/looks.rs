//! The look that the window opens in, what the inspector says of it, and drafts.

use std::time::Duration;

use glam::DVec2;

use super::user::{CUBE, User};
use crate::render::Draft;
use crate::viewer::state::pace::{REST, SLOW};

#[test]
fn models_open_in_studio_and_scripts_in_classic_until_a_look_is_chosen() {
    let files = [("a.obj", CUBE), ("b.mdl", "sphere 250 250 0 100\n"), ("c.obj", CUBE)];
    let mut user = User::new(&files, "a.obj", "");
    assert_eq!(user.flag("look"), "studio2");
    let studio = user.sees();
    user.presses("Right");
    assert_eq!(user.flag("look"), "");
    user.presses("Right");
    assert_eq!(user.flag("look"), "studio2");
    assert_eq!(user.presses("L"), "Look: classic");
    user.presses("Right");
    assert!(user.flag("look") == "classic" && user.sees() != studio);
    assert_eq!(user.presses("L"), "Look: studio2");
    assert!(user.sees() == studio);

    let mut user = User::new(&files, "a.obj", "look=classic shadows=on");
    user.presses("Right Right");
    assert_eq!((&*user.flag("look"), &*user.flag("shadows")), ("classic", "on"));
    user.presses("L");
    assert!(user.sees() == studio);
}

#[test]
fn the_panel_has_each_part_of_the_look() {
    let mut user = User::new(&[("a.obj", &format!("{CUBE}v 2 0 0\np -1\n"))], "a.obj", "");
    user.presses("P");
    user.clicks(&["View", "Shadows", "Occlusion", "Floor", "Eye dome", "Fill gaps", "on"]);
    let flags = ["shadows", "occlusion", "floor", "eye-dome", "fill-gaps", "outline"];
    assert_eq!(flags.map(|it| user.flag(it)), ["off", "off", "off", "off", "off", "on"]);
    user.sees();
}

#[test]
fn the_inspector_explains_shadows_occlusion_tone_and_the_floor() {
    let ground = "v -3 -1 3\nv 3 -1 3\nv 3 -1 -3\nv -3 -1 -3\nf -4 -3 -2 -1\n";
    let flags = "light=dir:-1,1,0 eye=6,9,12 target=0,0,0 aa=1";
    let mut user = User::new(&[("yard.obj", &format!("{CUBE}{ground}"))], "yard.obj", flags);
    user.presses("I");
    user.sees();
    let mut row = |point: [f64; 3], name: &str| {
        let place = user.place_of(point);
        user.reading(place, name)
    };
    let (beside, top) = ([1.15, -1.0, 0.0], [0.0, 1.0, 0.0]);
    assert_eq!([row(beside, "shadow"), row(beside, "diffuse")], ["100%", "0.000, 0.000, 0.000"]);
    assert_eq!([row(top, "shadow"), row(top, "occlusion")], ["0%", "0%"]);
    assert!(row(beside, "occlusion").trim_end_matches('%').parse::<u32>().unwrap() > 15);
    assert!([beside, top].into_iter().all(|it| row(it, "toned") == row(it, "colour")));
    assert!(row([3.2, -1.0, 0.0], "floor").ends_with("% darker"));
}

#[test]
fn slow_frames_give_way_to_drafts_until_the_camera_stops() {
    let mut user = User::with_cube("");
    let step = |user: &mut User, moves: bool, took: Duration| {
        if moves {
            user.drags(DVec2::new(50.0, 50.0), DVec2::new(60.0, 50.0));
        }
        user.state.picture.time = took;
        user.rests(REST.as_secs_f64() * 0.4);
        user.state.draw(None).unwrap();
        user.state.request().draft
    };
    assert_eq!(step(&mut user, true, SLOW / 2), None);
    assert_eq!(step(&mut user, false, SLOW * 2), None);
    assert_eq!(step(&mut user, true, SLOW * 2), Some(Draft::OneSample));
    assert_eq!(step(&mut user, true, SLOW / 2), Some(Draft::OneSample));
    assert_eq!(step(&mut user, true, SLOW * 2), Some(Draft::Coarse));
    let draft = user.state.picture.image.clone();
    assert_eq!(step(&mut user, false, SLOW), Some(Draft::Coarse));
    assert!(user.state.next_frame().is_some());
    assert_eq!(step(&mut user, false, SLOW), None);
    assert!(user.state.next_frame().is_none() && user.sees() != draft);
    user.presses("I");
    assert_eq!(step(&mut user, true, SLOW * 2), None);
}

#[test]
fn where_even_a_coarse_draft_is_slow_it_is_drawn_at_half_the_size() {
    for flags in ["size=201x151", "intrinsics=250,250,80,70 eye=3,2,7"] {
        let mut user = User::with_cube(&format!("look=classic {flags}"));
        for _ in 0..3 {
            user.drags(DVec2::new(50.0, 50.0), DVec2::new(60.0, 50.0));
            user.state.picture.time = SLOW * 2;
            user.state.advance();
            user.state.draw(None).unwrap();
        }
        assert_eq!(user.state.request().draft, Some(Draft::Halved));
        let draft = user.state.picture.image.clone();
        user.rests(1.0);
        let difference = crate::Difference::beyond(&draft, &user.sees(), 8);
        assert!((1..difference.total() / 25).contains(&difference.pixels()), "{flags}");
    }
}
