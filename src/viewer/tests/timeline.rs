//! Clips, their speed and their end, and morph targets.

use serde_json::{Value, json};

use super::tree::gltf;
use super::user::{User, model};

/// Two clips of a second, in which a triangle slides, and a morph target that doubles it.
fn animated() -> User {
    let clip = |name: &str, output: u32| {
        json!({
            "name": name,
            "samplers": [{ "input": 3, "output": output }],
            "channels": [{ "sampler": 0, "target": { "node": 0, "path": "translation" } }],
        })
    };
    let mut file: Value = serde_json::from_str(&gltf(
        json!([{ "mesh": 0 }]),
        json!({ "animations": [clip("out", 4), clip("up", 5)] }),
    ))
    .unwrap();
    for first in 0..2 {
        let mut two = file["accessors"][first].clone();
        two["count"] = 2.into();
        file["accessors"].as_array_mut().unwrap().push(two);
    }
    file["meshes"][0]["primitives"][0]["targets"] = json!([{ "POSITION": 0 }]);
    file["meshes"][0]["extras"] = json!({ "targetNames": ["grow"] });
    User::new(&[("a.gltf", &file.to_string())], "a.gltf", "size=800x600 look=classic aa=1")
}

#[test]
fn the_timeline_picks_a_clip_a_speed_a_frame_and_whether_to_loop() {
    assert!(!User::with_cube("").is_told("Loop"));
    let mut user = animated();
    user.clicks(&["out", "up", "1×", "0.5×", "Play"]);
    user.rests(1.5);
    assert_eq!(["animation", "time"].map(|it| user.flag(it)), ["1", "0.75"]);
    user.rests(1.0);
    assert!(user.flag("time").starts_with("0.2166"), "{}", user.flag("time"));
    user.clicks(&["Loop"]);
    user.rests(5.0);
    assert!(user.flag("frame") == "30" && user.state.next_frame().is_none());
    user.presses("Space");
    user.rests(0.5);
    assert_eq!(user.flag("time"), "0.25");

    let scrubber = user.finds("Scrubber");
    assert!(scrubber.width() > 280.0);
    user.drags_on_overlay(scrubber.left_center() + egui::vec2(9.0, 0.0), scrubber.center());
    assert!(user.flag("frame") == "15" && !user.state.session.playback.is_playing);
    user.sees();
    assert!(User::new(&[], model("scripts/walker.mdl"), "").is_told("Loop"));
}

#[test]
fn a_slider_holds_a_morph_target_while_a_clip_plays() {
    let mut user = animated();
    user.presses("P");
    user.clicks(&["Morphs"]);
    user.clicks_beside("grow", 135.0);
    user.state.session.go_to_frame(30);
    user.sees();
    assert_eq!(user.flag("knobs"), "grow=0.5");
    let bounds = user.state.session.objects()[0].exact_bounds().unwrap();
    assert_eq!([bounds.min.x, bounds.max.x], [1.0, 2.5]);
    user.clicks(&["Reset all"]);
    assert_eq!(user.flag("knobs"), "");
}
