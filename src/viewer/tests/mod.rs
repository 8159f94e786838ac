//! The viewer with no window: its state, driven by keys, gestures and clicks on the panel.

mod daily;
mod health;
mod large;
mod layout;
mod looks;
mod manners;
mod measuring;
mod timeline;
mod tree;
mod user;
mod walking;

use glam::{DVec2, DVec3};
use winit::event::{MouseScrollDelta, TouchPhase, WindowEvent};

use super::state::State;
use super::state::engines::Engine;
use crate::golden::suite::Suite;
use crate::render::gpu::tests::drivers::Driver;
use crate::{Image, Scene};
use user::{CUBE, User, model};

#[test]
fn each_key_says_what_it_did_and_render_could_draw_the_result() {
    let mut user = User::new(&[], model("knot.obj"), "");
    let mut last = user.sees();
    for (key, notice) in [
        ("A", "Ambient off"),
        ("S", "Specular off"),
        ("G", "Grid on"),
        ("K", "Section: x"),
        ("K", "Section: y"),
        ("5", "Parallel projection on"),
        ("7", "View: top"),
        ("N", "Show: normals"),
        ("N", "Show: depth"),
        ("N", "Show: backfaces"),
        ("E", "Edges on"),
        ("Enter", "The starting camera"),
    ] {
        assert_eq!(user.presses(key), notice);
        assert!(std::mem::replace(&mut last, user.sees()) != last, "{key} changed nothing");
    }
    assert_eq!(user.presses("Space"), "This file has no animation");
    user.presses("X O M H P");
    assert!(!user.state.is_stale() && user.state.next_frame().is_none());
}

#[test]
fn zoom_keeps_what_is_under_the_pointer_there() {
    for flags in ["", "ortho=true"] {
        let mut user = User::with_cube(flags);
        let (point, start) = (DVec3::new(-0.6, 0.5, 1.0), user.state.session.camera().distance());
        let (place, phase) = (user.place_of(point), TouchPhase::Moved);
        user.points_at(place);
        user.sends(|device_id| WindowEvent::MouseWheel {
            device_id,
            delta: MouseScrollDelta::LineDelta(0.0, 5.0),
            phase,
        });
        user.sends(|device_id| WindowEvent::PinchGesture { device_id, delta: 0.5, phase });
        assert!(user.place_of(point).distance(place) < 0.01);
        let expected = start / 1.12_f64.powi(5) / 0.5_f64.exp();
        assert!((user.state.session.camera().distance() / expected - 1.0).abs() < 1e-5);
        user.sees();
    }
}

#[test]
fn a_double_click_picks_the_point_to_orbit_and_no_drag_crosses_a_pole() {
    let mut user = User::with_cube("");
    let point = DVec3::new(0.5, 1.0, 0.25);
    let place = user.place_of(point);
    user.drags(place, place + 1.0);
    assert_eq!(user.flag("eye"), "");
    user.drags(place, place);
    assert!(user.state.session.camera().target.distance(point) < 0.05);
    let right = user.state.session.camera().axes().x_axis;
    for down in [1000.0, 1000.0, -3000.0] {
        user.drags(DVec2::ZERO, DVec2::new(0.0, down));
        let axes = user.state.session.camera().axes();
        assert!(axes.x_axis.dot(right) > 0.9999 && axes.z_axis.y * down.signum() > 0.9999);
    }
}

#[test]
fn the_turntable_and_an_animation_move_with_the_time() {
    let mut user = User::with_cube("eye=0,0,5 target=0,0,0");
    user.presses("T");
    [1.0, 2.0].into_iter().for_each(|seconds| user.rests(seconds));
    assert!(user.state.session.camera().eye.distance(DVec3::new(-5.0, 0.0, 0.0)) < 1e-5);

    let mut user = User::new(&[], model("scripts/walker.mdl"), "");
    user.presses("Space");
    user.rests(1.0);
    user.sees();
    assert_eq!(user.presses("."), "Frame 3", "48 frames at 50 a second have gone round once");
    assert!(user.state.next_frame().is_none());
}

#[test]
fn the_inspector_takes_a_colour_apart_as_the_formula_does() {
    let flags = "look=classic size=101x101 eye=0,0,5 target=0,0,0 gamma=none light=dir:0,3,4 ambient=1,1,0.5 \
                 ka=0.2,0.1,0.2 kd=0.5,0.25,0 ks=0.5,0.5,0.5 shininess=2";
    for more in ["", "ortho=true", "shading=flat viewer=infinite"] {
        let mut user = User::with_cube(&format!("{flags} {more}"));
        user.presses("I");
        user.sees();
        // N·L and R·E are both 0.8.
        let expected = "pixel     50, 50\ncolour    235, 158, 107\npart      [0] cube\ntriangle  T\nposition  0, 0, 1\n\
                        depth     4\nnormal    0, 0, 1\nambient   0.200, 0.100, 0.100\n\
                        diffuse   0.400, 0.200, 0.000\nspecular  0.320, 0.320, 0.320\n";
        let found = user.state.inspect(DVec2::splat(50.5)).to_string();
        assert!(["2", "3"].iter().any(|it| found == expected.replace('T', it)), "{more}:\n{found}");
        assert_eq!(user.reading(DVec2::ZERO, "part"), "none");
    }
}

#[test]
fn the_panel_changes_nothing_by_being_open_and_all_that_it_changes_is_a_flag() {
    for file in ["lantern.obj", "scripts/walker.mdl"] {
        let mut user =
            User::new(&[], model(file), "section=1,1,0 light=spot:0.123456789,900,3:exponent=500");
        let before = user.state.session.view.clone();
        user.presses("P");
        user.clicks(&["View", "Health", "Settings", "Lights", "Every material"]);
        assert_eq!(user.state.session.view, before);
    }

    let mut user = User::new(&[], model("lantern.obj"), "look=classic");
    user.presses("P");
    user.clicks(&[
        "Hide ember",
        "Settings",
        "vertex",
        "Lights",
        "Remove",
        "Spot",
        "Section",
        "Every material",
    ]);
    user.clicks_beside("Opacity", 135.0);
    user.clicks_beside("Cone", 135.0);
    user.clicks(&["z", "Other side"]);
    assert_eq!(
        ["shading", "hide", "opacity", "section"].map(|it| user.flag(it)),
        ["gouraud", "2", "0.5", "-z"]
    );
    let lights = user.flag("light");
    assert!(lights.matches("dir:").count() == 2 && lights.contains("cutoff=45:"), "{lights}");
    user.sees();

    let mut user = User::new(&[], model("scripts/walker.mdl"), "");
    let at_rest = user.sees();
    user.presses("P");
    user.clicks(&["Knobs"]);
    user.clicks_beside("stride", 170.0);
    assert!(user.flag("knobs").starts_with("stride=") && user.sees() != at_rest);
    user.clicks(&["reset"]);
    assert!(user.sees() == at_rest);
}

#[test]
fn the_panel_switches_looks_and_the_files_cameras_and_the_inspector_follows() {
    let mut user = User::new(&[], model("spheres.gltf"), "look=classic");
    let classic = user.sees();
    assert!(user.state.notice.as_ref().unwrap().text.contains("leaves out its normal maps"));
    user.presses("P");
    user.clicks(&["View", "Studio", "Views", "all"]);
    assert_eq!(["look", "camera"].map(|it| user.flag(it)), ["studio2", "all"]);
    assert!(user.sees() != classic);
    // The frosted ball has no diffuse lobe, so that term is the floor seen through it.
    let place = user.place_of([-0.625, 0.5, 1.6]);
    user.presses("P I");
    assert!(user.reading(place, "part").contains("frosted"));
    let through: f64 = user.reading(place, "diffuse").split(',').next().unwrap().parse().unwrap();
    assert!(through > 0.1, "{through}");

    let before = user.state.session.camera();
    user.drags(place, place + 20.0);
    let after = user.state.session.camera();
    assert!(user.flag("camera").is_empty() && after.fov == before.fov && after.eye != before.eye);
    user.sees();
}

#[test]
fn a_light_is_dragged_by_its_handle_and_every_letter_has_a_glyph() {
    let mut user = User::with_cube(
        "size=900x2000 light=point:-1,0,0 eye=0,0,20 target=0,0,0 fov=30 grid=true",
    );
    user.presses("P X O");
    user.clicks(&["Settings", "Lights", "Every material"]);
    user.presses("H");
    let all: String = user.reads(vec![]).into_iter().map(|it| it.0).collect();
    assert!(
        user.overlay.context.fonts_mut(|it| it.has_glyphs(&egui::FontId::default(), &all)),
        "{all}"
    );

    user.presses("H");
    let [from, to] = [[-1.0, 0.0, 0.0], [-2.0, 3.0, 0.0]]
        .map(|it| user.place_of(it).as_vec2().to_array().into());
    let (button, modifiers) = (egui::PointerButton::Primary, Default::default());
    user.reads(vec![egui::Event::PointerMoved(from)]);
    user.reads(vec![egui::Event::PointerButton { pos: from, button, pressed: true, modifiers }]);
    user.reads(vec![egui::Event::PointerMoved(to)]);
    assert_eq!(user.flag("light"), "point:-2,3,0");
}

#[test]
fn a_view_that_cannot_be_drawn_is_taken_back() {
    let mut user = User::with_cube("");
    let before = user.sees();
    user.state.session.view.opacity = Some(7.0);
    assert!(user.sees() == before && user.state.notice.as_ref().unwrap().text.contains("opacity"));
    user.state.session.resize([0, 0]);
    assert!(user.sees() == before);
}

#[test]
fn the_arrows_go_through_the_folder_and_past_a_broken_file() {
    let files = [
        ("part10.obj", CUBE),
        ("Part9.obj", CUBE),
        ("a.obj", CUBE),
        ("broken.obj", "f 1 2 3\n"),
        ("notes.txt", ""),
    ];
    let mut user = User::new(&files, "a.obj", "hide=0");
    user.presses("E Right");
    assert!(user.state.document.name == "a.obj" && user.state.document.error.is_some());
    for (key, name) in [
        ("Right", "Part9.obj"),
        ("Right", "part10.obj"),
        ("Right", "a.obj"),
        ("Left", "part10.obj"),
    ] {
        user.presses(key);
        assert!(user.state.document.name == name && user.state.document.error.is_none(), "{name}");
    }
    assert_eq!([user.flag("mode"), user.flag("hide")], ["edges", ""]);

    user.open(vec![model("gallery"), model("vase.obj")]);
    user.presses("Left");
    assert_eq!(user.state.document.name, "vase.obj");
    user.sees();
}

#[test]
fn a_watch_follows_renames_materials_and_textures_that_come_later() {
    let obj = format!(
        "mtllib look.mtl\nusemtl paint\n{}",
        CUBE.replace("f 5 6 7 8", "vt 0 0\nf 5/1 6/1 7/1 8/1")
    );
    let mut user =
        User::new(&[("cube.obj", &obj), ("look.mtl", "newmtl paint\nKd 1 0 0\n")], "cube.obj", "");
    let (folder, camera) = (user.folder.path().to_owned(), user.state.session.camera());
    let save = |name: &str, text: &str| {
        crate::output::write_atomically(&folder.join(name), text.as_bytes()).unwrap()
    };
    let front = user.place_of([0.0, 0.0, 1.0]).to_array().map(|it| it as u32);
    let shows = |channel: usize| {
        move |state: &mut State| {
            state.draw(None).unwrap();
            let color = state.picture.pixel(front).unwrap();
            (0..3).all(|it| it == channel || color[it] < color[channel] / 2)
        }
    };
    user.waits_for(shows(0));
    save("look.mtl", "newmtl paint\nKd 0 1 0\n");
    user.waits_for(shows(1));
    save("look.mtl", "newmtl paint\nKd 1 1 1\nmap_Kd maps/blue.png\n");
    user.waits_for(|state| state.session.scene.warnings().len() == 1);
    std::fs::create_dir(folder.join("maps")).unwrap();
    Image::from_fn(2, 2, |_, _| [0, 0, 255, 255]).save(folder.join("maps/blue.png")).unwrap();
    user.waits_for(shows(2));

    let good = user.sees();
    save("cube.obj", "v 1 2\n");
    user.waits_for(|state| state.document.error.is_some());
    assert!(
        user.sees() == good && user.reads(vec![]).iter().any(|it| it.0.contains("cube.obj:1: "))
    );
    save("cube.obj", &obj.replace("v 1 1 1", "v 3 3 3"));
    user.waits_for(|state| state.document.error.is_none());
    assert!(user.sees() != good && user.state.session.camera() == camera);
}

#[test]
fn a_watch_outlives_its_folder() {
    let mut user = User::new(&[], "out/cube.obj", "");
    let out = user.folder.path().join("out");
    for _ in 0..2 {
        std::fs::create_dir(&out).unwrap();
        for text in [CUBE, &CUBE.replace("o cube", "o block")] {
            std::fs::write(out.join("cube.obj"), text).unwrap();
            user.waits_for(|it| {
                it.document.error.is_none() && text.contains(&it.session.scene.objects[0].label())
            });
        }
        std::fs::remove_dir_all(&out).unwrap();
        user.waits_for(|state| state.document.error.is_some());
    }
}

#[test]
fn an_appended_case_draws_its_golden_whatever_the_suite_had() {
    let before = "[defaults]\r\nmode = \"points\"\r\nview = [\"top\", \"iso\"]\r\n[[case]]\r\nname = \"a [b]-1\"";
    let flags = "light=dir:1,2,3 light=point:0,4,0 section=y hide=";
    let mut user = User::new(&[("a [b].obj", CUBE), ("samepix.toml", before)], "a [b].obj", flags);
    user.drags(DVec2::ZERO, DVec2::new(31.0, 17.0));
    let (picture, path) = (user.sees(), user.folder.path().join("samepix.toml"));
    for name in ["a [b]-1", "a [b]-2"] {
        assert_eq!(user.appends_to(&path), name);
        let suite = Suite::load(&path).unwrap();
        let case = suite.cases.last().unwrap();
        assert!(
            Scene::load(case.input.as_ref().unwrap()).unwrap().render(&case.view).unwrap()
                == picture
        );
        assert!(
            Image::load(path.with_file_name(format!("goldens/{name}.png"))).unwrap() == picture
        );
    }
    let after = std::fs::read_to_string(path).unwrap();
    assert!(after.starts_with(before) && after.contains("\r\ninput = \"a [b].obj\"\r\n"));
}

#[test]
fn a_case_appended_to_version_2_has_the_windows_camera_and_passes() {
    let mut user =
        User::new(&[("a.obj", CUBE), ("samepix.toml", "version = 2")], "a.obj", "look=classic");
    let (picture, path) = (user.sees(), user.folder.path().join("samepix.toml"));
    assert_eq!(user.appends_to(&path), "a-1");
    let golden = Image::load(path.with_file_name("goldens/a-1.png")).unwrap();
    assert!(crate::Difference::beyond(&golden, &picture, 1).is_none());
    let suite = Suite::load(&path).unwrap();
    let paint =
        |frame: &crate::Frame| crate::Renderer::submit(&mut crate::CpuRenderer::new(), frame);
    assert_eq!(suite.run(&[&suite.cases[0]], vec![paint], false, || ())[0].status(), "passed");
}

#[test]
fn two_versions_share_the_camera_as_it_orbits_until_another_file_is_opened() {
    let taller = CUBE.replace("v 1 1 1\n", "v 1 1.5 1\n");
    let mut user = User::new(&[("old.obj", CUBE), ("new.obj", &taller)], "old.obj", "");
    let scenes = user.compares(["old.obj", "new.obj"]);
    assert!(user.reads(vec![]).iter().any(|it| it.0 == "size from 2 x 2 x 2 to 2 x 2.5 x 2"));
    for motion in [DVec2::ZERO, DVec2::new(60.0, 20.0)] {
        user.drags(DVec2::ZERO, motion);
        assert_eq!(user.flag("framing"), "-1,-1,-1:1,1.5,1");
        let [old, new] = scenes.each_ref().map(|it| it.render(&user.state.session.view).unwrap());
        let split = Image::from_fn(200, 150, |x, y| if x < 100 { &old } else { &new }.pixel(x, y));
        for expected in [split, crate::image::highlight(&old, &new, 0), new.clone()] {
            user.state.draw(None).unwrap();
            assert!(user.state.picture.image == expected && old != new);
            user.presses("V");
        }
    }
    user.host.open(vec![user.folder.path().join("old.obj")]);
    user.waits_for(|state| !state.has_two_versions());
    assert!(user.sees().width() == 200 && user.flag("framing").is_empty());
}

#[test]
fn backends_are_compared_live_and_a_lost_device_leaves_the_cpu() {
    let Some(shared) = Driver::Lavapipe.adapter() else { return };
    let adapter = crate::Adapter(pollster::block_on(shared.0.reopen()).unwrap());
    let mut user = User::new(&[], model("knot.obj"), "aa=1 look=classic");
    user.state.engines.attach(adapter.clone());
    let exact = user.sees();
    user.presses("B V");
    assert!(
        user.sees() == exact
            && user.reads(vec![]).iter().any(|it| it.0 == "gpu and cpu: 0 of 30,000 pixels differ")
    );

    user.presses("B");
    user.state.draw(None).unwrap();
    let native = user
        .host
        .state
        .engines
        .renderer(Engine::Native)
        .unwrap()
        .render(&user.host.state.session.settled.frame)
        .unwrap();
    let split = Image::from_fn(200, 150, |x, y| if x < 100 { &native } else { &exact }.pixel(x, y));
    let differing = native.pixels().iter().zip(exact.pixels()).filter(|(a, b)| a != b).count();
    assert!(user.state.picture.image == split && differing > 0);
    assert_eq!(user.state.picture.difference.as_ref().unwrap().pixels(), differing as u64);
    user.presses("V");
    user.state.draw(None).unwrap();
    assert_eq!(
        user.state.picture.image.pixels().iter().filter(|it| it[0] == 255).count(),
        differing
    );

    adapter.0.device.destroy();
    user.presses("V V A");
    let cause = user.state.draw(None).unwrap_err();
    assert!(cause.to_string().ends_with("failed: the device was lost"), "{cause}");
    user.state.lose_adapter(cause);
    assert!(user.presses("A").starts_with("Ambient") && user.sees() == exact);
    assert!(user.state.order.engines().eq([Engine::Cpu, Engine::Scalar]));
}

#[test]
fn the_cpu_stands_in_until_the_gpu_has_compiled_and_no_frame_is_waited_for() {
    let Some(shared) = Driver::Lavapipe.adapter() else { return };
    // A new device has compiled nothing.
    let adapter = crate::Adapter(pollster::block_on(shared.0.reopen()).unwrap());
    let mut user = User::new(&[], model("knot.obj"), "aa=1 look=classic");
    user.state.engines.adopt(crate::GpuRenderer::new(&adapter).unwrap());
    let exact = user.sees();
    user.presses("B V");
    let preparation =
        |state: &State| state.engines.gpu()?.preparation(&state.session.settled.frame);
    let compile = preparation(&user.state).expect("the self-check has other features");
    user.state.awaits_gpu = true;
    assert!(user.sees() == exact && user.state.title().contains("samepix - cpu"));
    assert!(user.state.picture.difference.is_none() && !user.state.is_stale());

    std::thread::spawn(|| pollster::block_on(compile())).join().unwrap().unwrap();
    assert!(preparation(&user.state).is_none());
    user.state.awaits_gpu = false;
    assert!(
        user.state.is_stale()
            && user.sees() == exact
            && user.state.title().contains("samepix - gpu")
    );

    user.presses("V V");
    let target = adapter.0.device.create_texture(&wgpu::TextureDescriptor {
        label: None,
        size: wgpu::Extent3d { width: 200, height: 150, depth_or_array_layers: 1 },
        mip_level_count: 1,
        sample_count: 1,
        dimension: wgpu::TextureDimension::D2,
        format: wgpu::TextureFormat::Rgba8Unorm,
        usage: wgpu::TextureUsages::COPY_DST,
        view_formats: &[],
    });
    user.state.draw(Some(&target)).unwrap();
    assert!(user.state.picture.is_pending());
    adapter.0.finish().unwrap();
    assert!(
        user.host.state.picture.poll(Default::default()).unwrap()
            && !user.state.picture.is_pending()
    );
}
