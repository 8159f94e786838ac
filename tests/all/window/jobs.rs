//! The jobs that people do in the window, with a real pointer on its controls. It is 800 by 600, and
//! the panel leaves the picture 480 pixels.

use serde_json::json;

use crate::desktop::{Desktop, eventually};
use crate::support::{CUBE, Folder, without_adapter};

const ROOM: u32 = 480;
/// Where the middle of the model shows.
const MIDDLE: [u32; 2] = [240, 305];

fn open(models: &Folder, name: &str, content: impl AsRef<[u8]>, flags: &str) -> Option<Desktop> {
    let file = models.write(name, content);
    let arguments = format!("{} --size 800x600 --look classic --aa 1 {flags}", file.display());
    Desktop::open(&arguments, |command| _ = without_adapter(command))
}

fn point(text: &str) -> [f64; 3] {
    let numbers: Vec<f64> = text.split(',').map(|it| it.parse().unwrap()).collect();
    numbers.try_into().unwrap()
}

/// The middle of the pixels left of column `right` that are not the background's.
fn middle_of_model(desktop: &Desktop, right: u32) -> [u32; 2] {
    desktop.rests();
    let all = desktop.pixels();
    let places = (100..540).flat_map(|y| (2..right - 2).map(move |x| [x, y]));
    let places: Vec<[u32; 2]> =
        places.filter(|[x, y]| all.pixel(*x, *y) != all.pixel(2, 100)).collect();
    [0, 1].map(|axis| {
        let all = || places.iter().map(|it| it[axis]);
        all().min().unwrap().midpoint(all().max().unwrap())
    })
}

#[test]
fn the_model_is_centred_beside_the_panel_and_the_toolbar_works() {
    let models = Folder::new();
    let Some(desktop) = open(&models, "a.obj", CUBE, "--view front") else { return };
    desktop.shows_its_command(ROOM);
    assert_eq!(
        middle_of_model(&desktop, ROOM).map(|it| it.div_ceil(2)),
        MIDDLE.map(|it| it.div_ceil(2))
    );
    // The panel's button; the specular term; Views, and in that Top.
    for [x, y] in [[782, 18], [480, 18], [238, 18], [250, 145]] {
        desktop.clicks(x, y);
    }
    assert!(desktop.shows_its_command(800).contains("--terms ambient,diffuse"));
    let [x, y, z] = point(&desktop.flag("eye"));
    assert!(
        middle_of_model(&desktop, 800)[0].abs_diff(400) <= 1 && y > 4.0 && x.abs() + z.abs() < 0.1
    );
}

#[test]
fn a_part_is_found_in_the_tree_or_the_picture_and_isolated_or_hidden() {
    let models = Folder::new();
    let bolt = "o bolt\nv 3 0 0\nv 4 0 0\nv 3 1 0\nf -3 -2 -1\n";
    let Some(desktop) = open(&models, "a.obj", format!("o block\n{CUBE}{bolt}"), "--view front")
    else {
        return;
    };
    desktop.clicks(120, 305);
    let is_outlined =
        || desktop.pixels().pixels().iter().filter(|it| **it == [255, 150, 40, 255]).count() > 500;
    assert!(eventually(|| is_outlined().then_some(())).is_some());
    desktop.xdotool("key Delete");
    assert_eq!(desktop.flag("hide"), "0");
    // None of the typed letters acts as a key.
    desktop.xdotool("key Home ctrl+f b o l t");
    desktop.rests();
    desktop.xdotool("key Return");
    desktop.rests();
    desktop.xdotool("key slash Escape");
    let command = desktop.shows_its_command(ROOM);
    assert!(
        command.contains("--hide 0")
            && command.contains("--look classic")
            && point(&desktop.flag("target"))[0] > 3.0
    );
    // The eye beside the one row that was found.
    desktop.clicks(770, 109);
    assert_eq!(desktop.flag("hide"), "0..1");
}

#[test]
fn tab_walks_into_a_model_and_viewpoints_bring_one_back() {
    let models = Folder::new();
    let cameras = json!({ "w": 80, "h": 60, "fl_x": 70, "fl_y": 70, "frames": [{
        "file_path": "door.png", "transform_matrix": [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 1.5], [0, 0, 0, 1]],
    }] });
    let flags =
        format!("--cameras {}", models.write("transforms.json", cameras.to_string()).display());
    let Some(desktop) = open(&models, "a.obj", CUBE, &flags) else { return };
    let start = desktop.shows_its_command(ROOM);
    desktop.xdotool("key Tab");
    // Each tap goes a twentieth of a second at the least, which here is a sixtieth of a unit.
    (0..40).for_each(|_| drop(desktop.xdotool("key w")));
    desktop.xdotool("key a s d e q j");
    let (inside, [x, y, z]) = (desktop.shows_its_command(ROOM), point(&desktop.flag("eye")));
    assert!(
        z < 1.0
            && x.abs() + y.abs() < 0.5
            && !inside.contains("--terms")
            && !inside.contains("--roll"),
        "{inside}"
    );
    let target = desktop.flag("target");
    desktop.drags([200, 300], [300, 300]);
    assert!(point(&desktop.flag("eye")) == [x, y, z] && desktop.flag("target") != target);

    desktop.xdotool("key Tab Next");
    assert_eq!(desktop.copies(), start);
    desktop.xdotool("key Prior a");
    assert!(
        point(&desktop.flag("eye")) == [x, y, z] && desktop.flag("terms") == "diffuse,specular"
    );
}

#[test]
fn a_section_is_dragged_and_measured() {
    let models = Folder::new();
    // A unit is 112 pixels, and the origin is at 400, 300.
    let flags = "--eye 0,0,10 --target 0,0,0 --ortho --section x";
    let Some(desktop) = open(&models, "a.obj", CUBE, flags) else { return };
    desktop.drags([400, 181], [344, 190]);
    let at: f64 = desktop.flag("section")[2..].parse().unwrap();
    assert!((at + 0.5).abs() < 0.002, "{at}");
    // Measure; a corner; and a corner of the cut.
    for [x, y] in [[630, 18], [291, 409], [341, 409]] {
        desktop.clicks(x, y);
    }
    assert!(desktop.prints(" from -1, -1, 1 to ").ends_with("y 0, z 0"));
    // Angle, and three corners.
    for [x, y] in [[188, 81], [291, 191], [291, 409], [341, 409]] {
        desktop.clicks(x, y);
    }
    assert_eq!(desktop.prints("°"), "90.00° at -1, -1, 1");
}

#[test]
fn a_hole_is_listed_and_flown_to() {
    let models = Folder::new();
    let Some(desktop) = open(&models, "a.obj", CUBE.replace("f 1 4 3 2\n", "f 1 4 3\n"), "") else {
        return;
    };
    // The status line's verdict, and the one place in the list.
    desktop.clicks(765, 587);
    desktop.clicks(620, 166);
    let is_there = || (point(&desktop.flag("eye"))[2] < -2.0).then_some(());
    assert!(eventually(is_there).is_some());
    desktop.xdotool("key Escape");
    assert!(desktop.shows_its_command(ROOM).contains("--show defects"));
}

#[test]
fn the_timeline_scrubs_and_plays_to_the_end_and_a_morph_has_a_slider() {
    let (models, mut arm) = (Folder::new(), crate::animation::bending_arm());
    arm.primitive()["targets"] =
        json!([{ "POSITION": arm.floats("VEC3", &[0.0, 0.5, 0.0].repeat(4)) }]);
    let Some(desktop) = open(&models, "arm.glb", arm.glb(), "") else { return };
    desktop.clicks(330, 557);
    assert!((35..55).contains(&desktop.flag("frame").parse::<u32>().unwrap()));
    // Loop, which goes off; and Play.
    desktop.clicks(775, 557);
    desktop.clicks(20, 557);
    assert_eq!(desktop.flag("frame"), "90");
    // The tab Morphs, and its slider.
    desktop.clicks(700, 54);
    desktop.clicks(625, 108);
    assert!(desktop.shows_its_command(ROOM).contains("--knobs 0.0=0.5"));
}

#[test]
fn a_broken_file_gets_a_window_and_escape_closes_its_message_first() {
    let models = Folder::new();
    let Some(desktop) = open(&models, "a.obj", "v 1 2\n", "") else { return };
    desktop.prints("a.obj:1: ");
    let has_message = || {
        desktop.rests();
        let all = desktop.pixels();
        all.pixel(MIDDLE[0], 48) != all.pixel(MIDDLE[0], MIDDLE[1])
    };
    assert!(has_message());
    desktop.xdotool("key Escape");
    assert!(!has_message());
    assert_eq!(desktop.status_after("key Escape"), 2);
}

#[test]
fn the_size_and_the_theme_are_remembered_but_not_with_no_overlay() {
    let config = Folder::new();
    let open = |flags: &str| {
        let arguments = format!("gear.obj --look classic --aa 1 {flags}");
        Desktop::open(&arguments, |command| {
            _ = without_adapter(command).env("SAMEPIX_CONFIG", config.path(""))
        })
    };
    let Some(desktop) = open("") else { return };
    desktop.xdotool(&format!("windowsize --sync {} 800 600", desktop.window));
    // The tab Settings, and the light theme.
    desktop.clicks(755, 54);
    desktop.clicks(695, 114);
    desktop.quits_on("ctrl+q");

    let desktop = open("").unwrap();
    assert!(
        desktop.shows_its_command(ROOM).contains("--size 800x600")
            && desktop.pixels().pixel(700, 18)[0] > 200
    );
    assert!(std::fs::read_to_string(config.path("window.json")).unwrap().contains("gear.obj"));
    open("--no-ui").unwrap().shows("gear.obj --aa 1");
}

#[test]
fn a_window_that_is_destroyed_from_outside_ends_cleanly() {
    let models = Folder::new();
    let Some(desktop) = open(&models, "a.obj", CUBE, "") else { return };
    desktop.rests();
    let destroy = format!("windowclose {}", desktop.window);
    assert_eq!(desktop.status_after(&destroy), 0);
}

#[test]
fn the_share_button_writes_a_page_at_the_windows_view() {
    let models = Folder::new();
    let (file, bundle) = (models.write("a.obj", CUBE), crate::sharing::stand_in_bundle(&models));
    let arguments = format!("{} --size 800x600 --look classic --aa 1", file.display());
    let Some(desktop) = Desktop::open(&arguments, |command| {
        _ = without_adapter(command).env("SAMEPIX_WEB", &bundle).current_dir(models.path(""))
    }) else {
        return;
    };
    desktop.xdotool("key 7");
    desktop.clicks(725, 18);
    desktop.prints("Wrote a-1.html: ");
    let page = std::fs::read_to_string(models.path("a-1.html")).unwrap();
    assert!(page.contains(r#" view="top""#) && !page.contains(r#" size=""#));
}
