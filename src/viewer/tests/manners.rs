//! Errors, Esc, the environment's file, and what is remembered.

use super::user::{CUBE, User};
use crate::viewer::host::preferences::Preferences;
use crate::viewer::state::Theme;

#[test]
fn a_file_that_cannot_be_read_gets_a_window_that_says_why() {
    for (name, text, cause) in [
        ("bad.obj", "v 1 2\n", "bad.obj:1: "),
        ("none.stl", "", "empty"),
        ("a.blend", "BLENDER-v300", "Blender"),
    ] {
        let mut user = User::new(&[(name, text), ("cube.obj", CUBE)], name, "");
        let file = user.folder.path().join(name);
        user.restarts(|options| (options.files, options.watches) = (vec![file], false));
        assert!(user.is_told(cause) && user.failure.is_some(), "{name}");
        user.presses("Esc");
        assert!(!user.is_told(cause) && !user.state.has_quit);
        let cube = user.folder.path().join("cube.obj");
        user.open(vec![cube]);
        user.waits_for(|state| {
            state.document.name == "cube.obj" && state.document.loading.is_none()
        });
        assert!(user.failure.is_none() && user.is_told("12 triangles"));
    }
}

#[test]
fn escape_closes_a_warning_and_a_selection_before_it_quits() {
    let mut user = User::with_cube("");
    user.clicks_near([0.0; 3], [0.0; 2]);
    user.state.warn("trouble");
    for _ in 0..2 {
        user.state.act(crate::viewer::bindings::Action::Escape);
        assert!(!user.state.has_quit && user.state.notice.is_none());
    }
    user.presses("Esc");
    assert!(user.state.has_quit);
}

#[test]
fn a_watch_follows_the_environment_and_outlives_a_broken_one() {
    let sky = |rgbe: &[u8]| [b"#?RADIANCE\n\n-Y 1 +X 2\n", rgbe, rgbe].concat();
    let mut user = User::with_cube("");
    let path = user.folder.path().join("sky.hdr");
    let save = |bytes: &[u8]| crate::output::write_atomically(&path, bytes).unwrap();
    save(&sky(&[200, 10, 10, 128]));
    user.restarts(|options| {
        options.view =
            crate::View::new().size([60, 40]).environment(crate::Environment::File(path.clone()))
    });
    let red = user.sees();
    save(b"#?RADIANCE\n");
    user.waits_for(|state| state.document.error.is_some());
    assert!(!user.state.is_stale());
    save(&sky(&[10, 10, 200, 128]));
    user.waits_for(|state| state.document.error.is_none());
    assert!(user.sees() != red);
}

#[test]
fn the_theme_the_size_and_recent_files_are_remembered_and_change_no_picture() {
    let mut user = User::new(&[("a.obj", CUBE), ("b.obj", CUBE), ("c.obj", "v 1")], "a.obj", "");
    let (dark, folder) = (user.sees(), user.folder.path().join("config"));
    // Another window, which was opened before this one closes, and closes after it.
    let other = Preferences::in_folder(&folder);
    user.presses("P Right");
    user.presses("Right");
    user.presses("Esc");
    user.clicks(&["Settings", "light"]);
    assert!(user.sees() == dark && !user.overlay.context.global_style().visuals.dark_mode);
    user.preferences.save(Some([900, 700]), user.state.theme).unwrap();
    other.save(None, Theme::System).unwrap();

    user.restarts(|_| ());
    assert_eq!((user.state.theme, user.preferences.size()), (Theme::Light, Some([900, 700])));
    assert_eq!(
        Vec::from_iter(user.state.document.recent.iter().map(|it| &*it[0])),
        ["b.obj", "a.obj"]
    );
    user.clicks(&["a.obj"]);
    user.waits_for(|state| state.document.name == "a.obj");

    for damaged in ["{", r#"{"size": [0, 4000000000], "theme": "mauve"}"#, r#"{"recent": 3}"#] {
        std::fs::write(folder.join("window.json"), damaged).unwrap();
        user.restarts(|_| ());
        assert_eq!((user.state.theme, user.preferences.size()), (Theme::System, None));
    }
}

#[test]
fn a_suite_that_the_window_starts_is_of_version_2() {
    let mut user = User::with_cube("");
    let path = user.folder.path().join("samepix.toml");
    user.appends_to(&path);
    assert!(std::fs::read_to_string(path).unwrap().starts_with("version = 2\n"));
}

#[test]
fn the_flags_wait_for_their_own_file_and_are_not_held_against_another() {
    let two = format!("{CUBE}o sail\nv 0 2 0\nf 1 2 9\n");
    for watches in [false, true] {
        for (mended, hidden) in [("bad.obj", "sail"), ("other.obj", "")] {
            let mut user = User::new(&[("bad.obj", "v 1")], "bad.obj", "");
            let [bad, mended] = ["bad.obj", mended].map(|it| user.folder.path().join(it));
            user.restarts(|options| {
                (options.files, options.watches) = (vec![bad], watches);
                options.view.set("hide", "sail").unwrap();
            });
            std::fs::write(&mended, if hidden.is_empty() { CUBE } else { &two }).unwrap();
            user.open(vec![mended]);
            user.waits_for(|state| state.document.error.is_none());
            assert_eq!(user.flag("hide"), hidden);
        }
    }
}

#[test]
fn a_range_lasts_only_as_long_as_what_it_colours() {
    let mut user = User::with_cube("show=height range=100,200");
    user.state.session.color_by(crate::Show::Height);
    assert_eq!(user.flag("range"), "100,200");
    user.presses("N");
    assert_eq!(user.flag("range"), "");
}
