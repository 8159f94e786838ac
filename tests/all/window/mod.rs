//! What a user does in the real window, and what it then shows.

mod jobs;

use std::process::Command;

use samepix::Image;

use crate::desktop::{Desktop, eventually};
use crate::drivers::{Driver, skip};
use crate::support::{Folder, Run, agreement, assert_same, without_adapter};

const KNOT: &str = "knot.obj --size 320x240 --target 0,0,0";

fn orbits_and_switches_terms(backend: &str, prepare: impl FnOnce(&mut Command)) {
    let Some(desktop) =
        Desktop::open(&format!("{KNOT} --eye 0,0,4 --no-ui --backend {backend}"), prepare)
    else {
        return;
    };
    // `cpu` may stand in at first, so the picture is checked again once the backend has drawn it.
    let shows = |arguments: &str| {
        desktop.shows(arguments);
        desktop.has_in_title(&format!("samepix - {backend}"));
        desktop.shows(arguments)
    };
    let start = shows(&format!("{KNOT} --eye 0,0,4"));

    // A pixel is a degree in a window of this height, and the model follows the pointer.
    desktop.xdotool("mousedown 1 mousemove 190 100 mouseup 1");
    shows(&format!("{KNOT} --eye -4,0,0"));
    for gesture in [
        "mousedown 2 mousemove 150 140 mouseup 2",
        "keydown shift mousedown 1 mousemove 90 90 mouseup 1 keyup shift",
        "click 4",
        "mousedown 3 mousemove 90 130 mouseup 3",
    ] {
        desktop.xdotool("key Return");
        shows(&format!("{KNOT} --eye 0,0,4"));
        desktop.xdotool(gesture);
        desktop.changes_from(&start);
    }

    desktop.xdotool("key 9");
    let iso = "knot.obj --size 320x240 --view iso";
    let all_terms = shows(iso);
    for (key, terms) in
        [("a", "diffuse,specular"), ("d", "ambient,specular"), ("s", "ambient,diffuse")]
    {
        desktop.xdotool(&format!("key {key}"));
        assert_ne!(shows(&format!("{iso} --terms {terms}")), all_terms);
        desktop.xdotool(&format!("key {key}"));
    }
    desktop.xdotool("key c c 5 e");
    let changed = shows(&format!("{iso} --cull front --ortho --mode edges"));

    desktop.xdotool("key F12");
    eventually(|| desktop.folder.path("knot-1.png").exists().then_some(())).unwrap();
    assert_same(&changed, &desktop.folder.image("knot-1.png"), "screenshot");

    desktop.xdotool("key 5 ctrl+k 2 ctrl+k 9 5");
    let cameras = desktop.folder.path("knot.cameras.json");
    let has_both = || std::fs::read_to_string(&cameras).ok().filter(|it| it.contains("knot-3.png"));
    eventually(has_both).unwrap();
    let again =
        "render knot.obj --cull front --mode edges --cameras knot.cameras.json --out-dir again";
    desktop.folder.run(again).quietly();
    for name in ["knot-2.png", "knot-3.png"] {
        let [saved, drawn] = [name, &format!("again/{name}")].map(|it| desktop.folder.image(it));
        assert!(agreement(&saved, &drawn, 1) > 0.999, "{name}");
    }

    desktop.xdotool(&format!("key c c 5 e 7 windowsize {} 411 203", desktop.window));
    shows("knot.obj --size 411x203 --view top");
    desktop.quits_on("Escape");
}

fn on_lavapipe(command: &mut Command) {
    command.env("WGPU_BACKEND", "vulkan").env("WGPU_ADAPTER_NAME", "llvmpipe");
}

#[test]
fn the_window_works_on_gpu() {
    if Driver::Lavapipe.adapter().is_some() {
        orbits_and_switches_terms("gpu", on_lavapipe);
    }
}

#[test]
fn the_window_works_on_cpu_with_no_adapter() {
    orbits_and_switches_terms("cpu", |command| _ = without_adapter(command));
}

#[test]
fn the_window_opens_with_swiftshader_beside_another_driver() {
    if Driver::Lavapipe.adapter().is_none() || Driver::SwiftShader.adapter().is_none() {
        return;
    }
    for backend in ["auto", "gpu"] {
        let arguments = format!("{KNOT} --look classic");
        let opened = Desktop::open(&format!("{arguments} --no-ui --backend {backend}"), |_| ());
        let Some(desktop) = opened else { return };
        desktop.has_in_title(if backend == "gpu" { "samepix - gpu" } else { "samepix - cpu" });
        desktop.shows(&arguments);
        desktop.quits_on("Escape");
    }
}

#[test]
fn the_window_closes_cleanly_in_the_middle_of_a_compile() {
    if Driver::Lavapipe.adapter().is_none() {
        return;
    }
    let uncached =
        |command: &mut Command| on_lavapipe(command.env("MESA_SHADER_CACHE_DISABLE", "true"));
    let arguments = "spheres.gltf --size 320x240 --backend gpu";
    let Some(desktop) = Desktop::open(arguments, uncached) else { return };
    desktop.has_in_title("samepix - cpu");
    desktop.quits_on("Escape");
}

#[test]
fn b_steps_through_the_backends() {
    if Driver::Lavapipe.adapter().is_none() {
        return;
    }
    let Some(desktop) = Desktop::open(&format!("{KNOT} --no-ui"), on_lavapipe) else { return };
    let exact = desktop.shows(KNOT);
    for backend in ["gpu", "native", "cpu"] {
        desktop.xdotool("key b");
        desktop.has_in_title(&format!("samepix - {backend}"));
        _ = if backend == "native" { desktop.changes_from(&exact) } else { desktop.shows(KNOT) };
    }
    desktop.quits_on("ctrl+q");
}

#[test]
fn a_dense_screen_gets_a_pixel_for_each_of_its_own() {
    let dense = |command: &mut Command| _ = command.env("WINIT_X11_SCALE_FACTOR", "1.125");
    let Some(desktop) = Desktop::open("knot.obj vase.obj --no-ui --backend cpu", dense) else {
        return;
    };
    desktop.shows("knot.obj --size 1152x864");
    desktop.xdotool("key Right");
    desktop.shows("vase.obj --size 1152x864");
}

#[test]
fn space_plays_and_pauses_an_animation() {
    let models = Folder::new();
    let arm = format!(
        "{} --size 200x150 --time 1.5",
        models.write("arm.glb", crate::animation::bending_arm().glb()).display()
    );
    let Some(desktop) = Desktop::open(&format!("{arm} --no-ui --backend cpu"), |_| ()) else {
        return;
    };
    let start = desktop.shows(&arm);
    desktop.xdotool("key space");
    desktop.changes_from(&desktop.changes_from(&start));
}

#[test]
fn a_script_steps_orbits_and_plays() {
    let walker = format!(
        "{} --size 240x240",
        crate::support::project("models/scripts/walker.mdl").display()
    );
    let Some(desktop) = Desktop::open(&format!("{walker} --no-ui --backend cpu"), |_| ()) else {
        return;
    };
    desktop.shows(&walker);
    desktop.xdotool("key period period");
    desktop.shows(&format!("{walker} --frame 2"));
    desktop.xdotool("key comma comma comma");
    let last = desktop.shows(&format!("{walker} --frame 47"));
    desktop.xdotool("mousedown 1 mousemove 150 100 mouseup 1");
    let turned = desktop.changes_from(&last);
    desktop.xdotool("key space");
    desktop.changes_from(&desktop.changes_from(&turned));
}

fn the_printed_command_draws_the_window(backend: &str, prepare: impl FnOnce(&mut Command)) {
    let Some(desktop) =
        Desktop::open(&format!("knot.obj --size 320x240 --no-ui --backend {backend}"), prepare)
    else {
        return;
    };
    let start = desktop.shows("knot.obj --size 320x240");
    desktop.xdotool(
        "mousedown 1 mousemove 137 121 mousemove 171 88 mouseup 1 click 4 key k 5 s ctrl+c",
    );
    let command = desktop.prints("samepix render ");
    assert!(command.contains(" --eye ") && command.contains(" --section "), "{command}");

    let script = format!("samepix() {{ '{}' \"$@\"; }}; {command}", env!("CARGO_BIN_EXE_samepix"));
    let elsewhere = Folder::new();
    Run::of(Command::new("sh").args(["-c", &script]).current_dir(elsewhere.path(""))).quietly();
    let remade = elsewhere.image("knot-1.png");
    eventually(|| (desktop.pixels() == remade).then_some(()));
    assert_same(&remade, &desktop.pixels(), "the printed command");
    assert!(remade != start);

    match Command::new("xclip")
        .args(["-o", "-selection", "clipboard"])
        .env("DISPLAY", &desktop.display)
        .output()
    {
        Ok(pasted) => assert_eq!(String::from_utf8_lossy(&pasted.stdout), command),
        Err(_) => skip("xclip"),
    }
    desktop.xdotool("key ctrl+shift+c");
    desktop.prints("Added knot-1 to samepix.toml");
    assert_eq!(desktop.folder.run("test").quietly(), "1 passed, 0 failed\n");
    // A suite of version 2 draws with the framing that it has recorded.
    let record = std::fs::read(desktop.folder.path("goldens/knot-1.json")).unwrap();
    let record: serde_json::Value = serde_json::from_slice(&record).unwrap();
    let flags = &command["samepix render ".len()..command.find(" -o ").unwrap()];
    let framed = desktop
        .rendered(&format!("{flags} --framing {}", record["layout"]["framing"].as_str().unwrap()));
    assert_same(&framed, &desktop.folder.image("goldens/knot-1.png"), "the appended case");
    assert!(agreement(&remade, &framed, 0) > 0.999);
}

fn the_overlay_is_driven(backend: &str, prepare: impl FnOnce(&mut Command)) {
    let camera = "gear.obj --size 800x600 --aa 1 --eye 2,3,6 --target 0,0,0";
    let Some(desktop) = Desktop::open(&format!("{camera} --watch --backend {backend}"), prepare)
    else {
        return;
    };
    for (key, look) in [("x x", "studio"), ("l", "classic"), ("l", "studio")] {
        desktop.xdotool(&format!("key {key}"));
        desktop.shows_under_overlay(&format!("{camera} --look {look}"), 480);
    }

    // The tab View; shadows; classic.
    desktop.clicks(602, 54);
    desktop.clicks(495, 446);
    desktop.shows_under_overlay(&format!("{camera} --look studio --shadows off"), 480);
    desktop.clicks(648, 374);
    desktop.shows_under_overlay(camera, 480);

    // A colour picker has textures of its own, which must leave the letters alone.
    let tabs = || {
        let all = desktop.pixels();
        Image::from_fn(300, 30, |x, y| all.pixel(490 + x, 40 + y))
    };
    let before = (tabs(), desktop.pixels());
    desktop.clicks(592, 518);
    assert!(agreement(&before.1, &desktop.pixels(), 0) < 0.9, "the picker is open");
    desktop.xdotool("key Escape");
    desktop.rests();
    assert_same(&before.0, &tabs(), "the panel's letters");

    // The panel's button.
    desktop.clicks(782, 18);
    desktop.shows_under_overlay(camera, 800);

    desktop.xdotool("key i");
    desktop.clicks(300, 300);
    let [r, g, b, _] = desktop.rendered(camera).pixel(300, 300);
    assert_eq!(desktop.prints("colour"), format!("colour    {r}, {g}, {b}"));
    assert_eq!(desktop.prints("part"), "part      [0] steel");
    desktop.xdotool("key i");

    let save = |text: &[u8]| {
        std::fs::rename(desktop.folder.write("gear.obj~", text), desktop.folder.path("gear.obj"))
            .unwrap()
    };
    std::fs::copy(desktop.folder.path("gear.obj"), desktop.folder.path("old.obj")).unwrap();
    save(b"v 1 2\n");
    desktop.prints("error: gear.obj:1: ");
    desktop.xdotool("key Escape");
    desktop.shows_under_overlay(&camera.replace("gear", "old"), 800);
    save(&std::fs::read(desktop.folder.path("knot.obj")).unwrap());
    desktop.shows_under_overlay(&camera.replace("gear", "knot"), 800);
    desktop.quits_on("Escape");
}

#[test]
fn commands_and_the_overlay_work_with_no_adapter() {
    the_printed_command_draws_the_window("auto", |command| _ = without_adapter(command));
    the_overlay_is_driven("auto", |command| _ = without_adapter(command));
}

#[test]
fn commands_and_the_overlay_work_on_gpu() {
    if Driver::Lavapipe.adapter().is_some() {
        the_printed_command_draws_the_window("gpu", on_lavapipe);
        the_overlay_is_driven("gpu", on_lavapipe);
    }
}

#[test]
fn the_window_outlives_its_adapter_and_any_size() {
    if Driver::Lavapipe.adapter().is_none() {
        return;
    }
    let Some(desktop) = Desktop::open(&format!("{KNOT} --backend gpu"), on_lavapipe) else {
        return;
    };
    let window = desktop.window;
    desktop.xdotool(&format!("key h p i x windowsize --sync {window} 1 1 windowunmap --sync {window} windowmap --sync {window}"));
    desktop.has_in_title("samepix - gpu");
    // Wider than a texture may be.
    desktop.xdotool(&format!("windowsize {window} 9000 20"));
    desktop.prints("carrying on with cpu");
    desktop
        .xdotool(&format!("windowsize {window} 320 300 windowfocus --sync {window} key h p i x"));
    desktop.has_in_title("samepix - cpu");
    eventually(|| {
        desktop.xdotool(&format!("getwindowgeometry {window}")).ends_with("320x300").then_some(())
    });
    desktop.shows_under_overlay("knot.obj --size 320x300 --target 0,0,0 --look studio", 320);
    desktop.xdotool("key b");
    desktop.has_in_title("samepix - gpu");
    desktop.quits_on("ctrl+q");
}

#[test]
fn files_are_picked_in_a_dialog_and_escape_closes_the_help_first() {
    // With no desktop portal the dialog is zenity's. This one picks the file that it is told to.
    let bin = Folder::new();
    let pick = |name: &str| bin.write_program("zenity", &format!("echo \"$PWD/{name}\""));
    let flags = "--size 640x400 --look classic --aa 1";
    let Some(desktop) = Desktop::open(&format!("knot.obj {flags} --backend cpu"), |command| {
        command.env("PATH", bin.path("")).env("DBUS_SESSION_BUS_ADDRESS", "disabled:");
    }) else {
        return;
    };
    desktop.xdotool("key ctrl+o");
    desktop.prints("there is no file dialog");
    pick("gear.obj");
    desktop.xdotool("key ctrl+o");
    desktop.has_in_title("gear.obj");
    assert!(desktop.shows_its_command(640).contains("gear.obj --size"));
    pick("vase.obj");
    desktop.xdotool("key ctrl+shift+o");
    desktop.has_in_title("gear.obj and 1 more");
    desktop.rests();
    let before = desktop.pixels();
    desktop.xdotool("key h");
    desktop.changes_from(&before);
    desktop.xdotool("key Escape u 2");
    assert!(
        desktop
            .shows_its_command(640)
            .contains("vase.obj --size 640x400 --look classic --aa 1 --up z")
    );
    desktop.xdotool("key w f");
    assert!(desktop.shows_its_command(640).contains(" --roll 15"));
    desktop.quits_on("Escape");
}

#[test]
fn names_in_chinese_and_japanese_are_drawn_with_the_systems_fonts() {
    let fonts = Command::new("fc-list").arg(":charset=9f8d 3042").output();
    if !fonts.is_ok_and(|it| !it.stdout.is_empty()) {
        return skip("a Chinese font");
    }
    let models = Folder::new();
    ["龍あ.obj", "龜い.obj"].iter().for_each(|it| _ = models.write(it, crate::support::CUBE));
    let arguments =
        format!("{} --size 640x200 --look classic --backend cpu", models.path("").display());
    let Some(desktop) = Desktop::open(&arguments, |_| ()) else { return };
    // As boxes the two names would look alike.
    let [first, second] = ["龍あ", "龜い"].map(|name| {
        desktop.has_in_title(name);
        desktop.rests();
        let all = desktop.pixels();
        desktop.xdotool("key Right");
        Image::from_fn(24, 20, |x, y| all.pixel(8 + x, 177 + y))
    });
    assert!(first != second);
}
