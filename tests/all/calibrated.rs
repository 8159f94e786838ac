//! Intrinsics and poses, against the pinhole's formula and against ordinary cameras.

use samepix::glam::{DMat4, DQuat, DVec3};
use samepix::*;

use crate::support::*;

fn model(name: &str) -> Scene {
    Scene::load(project(&format!("models/{name}"))).unwrap()
}

#[test]
fn each_pixel_shows_the_point_that_the_pinhole_formula_puts_there() {
    let mut random = fastrand::Rng::with_seed(30);
    let mut point = || DVec3::from([0; 3].map(|_| random.f64() * 2.0 - 1.0));
    let points: Vec<DVec3> = (0..300).map(|_| point()).collect();
    let faces: Vec<[u32; 3]> = (0..100).map(|it| [3 * it, 3 * it + 1, 3 * it + 2]).collect();
    let soup = Mesh::triangles(points.clone(), faces).build().unwrap();
    // The last two look along the up axis, and the last is far from the origin.
    let quarter = DQuat::from_rotation_x(std::f64::consts::FRAC_PI_2);
    let turns = [0; 3].map(|_| DQuat::from_scaled_axis(point() * 3.0));
    let lenses = [
        (70.0, 50.0, 21.3, 30.8, 3.0),
        (30.0, 200.0, 40.0, 10.0, 0.2),
        (9000.0, 7000.0, -700.0, 900.5, 150.0),
        (60.0, 60.0, 31.5, 23.5, 3.0),
        (55.0, 60.0, 10.0, 23.5, 3.0),
    ];
    let turns = turns.into_iter().chain([quarter, quarter.inverse()]);
    for (case, (turn, (fx, fy, cx, cy, distance))) in turns.zip(lenses).enumerate() {
        let home = DVec3::splat(if case == 4 { 3e6 } else { 0.0 });
        let mut scene = Scene::new();
        scene.add(&soup, &Material::default(), DMat4::from_translation(home));
        let to_middle = DVec3::new((31.5 - cx) / fx, (23.5 - cy) / fy, 1.0);
        let pose = DMat4::from_rotation_translation(turn, home - turn * to_middle * distance);
        let lens = View::new().size([64, 48]).intrinsics(Intrinsics::new(fx, fy, cx, cy));
        let arrays = scene.arrays(&lens.clone().pose(pose)).unwrap();
        let flipped = pose * DMat4::from_scale(DVec3::new(1.0, -1.0, -1.0));
        assert!(arrays == scene.arrays(&lens.pose(flipped).axes(CameraAxes::OpenGl)).unwrap());

        let hits = (0..64 * 48).filter(|at| arrays.faces[*at] >= 0);
        assert!(hits.clone().count() > 500, "{case}");
        let misses = hits.filter(|&at| {
            let corners = &points[3 * arrays.faces[at] as usize..][..3];
            let weighted = corners
                .iter()
                .zip(arrays.barycentrics[at])
                .map(|(it, weight)| it * f64::from(weight));
            let seen = pose.inverse().transform_point3(home + weighted.sum::<DVec3>());
            let (x, y) = (fx * seen.x / seen.z + cx, fy * seen.y / seen.z + cy);
            let is_there = (x - (at % 64) as f64).hypot(y - (at / 64) as f64) < 0.02;
            !is_there || (seen.z / f64::from(arrays.depths[at]) - 1.0).abs() > 1e-3
        });
        assert_eq!(misses.count(), 0, "{case}");
    }
}

#[test]
fn what_is_close_to_the_camera_shows_in_a_scene_of_any_size() {
    for (ground, flags) in
        [(3.0, "--fov 90"), (1e3, "--fov 90"), (5e3, "--intrinsics 24,24,31.5,23.5")]
    {
        let corners = [[-1.0, 0.0, -1.0], [1.0, 0.0, -1.0], [1.0, 0.0, 1.0], [-1.0, 0.0, 1.0]];
        let square = Mesh::triangles(corners, [[0, 1, 2], [0, 2, 3]]).build().unwrap();
        let mut scene = scene_of(&shapes::cuboid([0.1; 3]), &Material::default());
        let below =
            DMat4::from_translation(DVec3::Y * 0.1) * DMat4::from_scale(DVec3::splat(ground));
        scene.add(&square, &Material::default(), below);
        let pose = DMat4::from_translation(DVec3::Z * -0.15);
        let arrays = scene.arrays(&view(flags).size([64, 48]).pose(pose)).unwrap();
        assert_eq!(arrays.parts.iter().filter(|it| **it == 0).count(), 24 * 24, "{ground}");
        for row in 26..48 {
            let expected = 0.1 * 24.0 / (row as f32 - 23.5);
            assert!((arrays.depths[row * 64 + 9] / expected - 1.0).abs() < 0.01, "{ground} {row}");
        }
    }
}

/// Models that between them have shadows, occlusion, a floor, maps, glass, outlines and points.
fn subjects() -> [(Scene, &'static str); 4] {
    [
        (Scene::builtin(), "--eye 3,3,5"),
        (model("lantern.obj"), "--eye 2,2,3"),
        (model("spheres.gltf"), "--eye 1,2,6"),
        (model("gear.obj"), "--eye 2,2,3 --mode edges"),
    ]
}

#[test]
fn a_principal_point_off_centre_crops_the_centred_picture() {
    for (number, (scene, flags)) in subjects().iter().enumerate() {
        // Shadow maps and the blur of glass follow the picture's size.
        for (look, levels, least) in [(Look::Classic, 0, 0.999), (Look::Studio2, 8, 0.95)] {
            let through = |size: [u32; 2], cx: f64, cy: f64| {
                let lens = Intrinsics::new(200.0, 200.0, cx, cy);
                render(scene, &view(flags).look(look).size(size).intrinsics(lens))
            };
            let (whole, part) = (through([240, 200], 119.5, 99.5), through([170, 150], 49.5, 54.5));
            let crop = Image::from_fn(170, 150, |x, y| whole.pixel(x + 70, y + 45));
            let found = agreement(&crop, &part, levels);
            assert!(
                found >= least && agreement(&crop, &through([170, 150], 84.5, 74.5), 8) < 0.9,
                "{number} {look}: {found}"
            );
        }
    }
}

#[test]
fn unequal_focal_lengths_stretch_the_picture_with_its_shadows_and_occlusion() {
    let through = |[across, down]: [u32; 2], flags: &str| {
        let [x, y] = [across, down].map(f64::from);
        let lens = Intrinsics::new(200.0 * x, 200.0 * y, 70.0 * x - 0.5, 60.0 * y - 0.5);
        let view = view(&format!("--eye 3,3,5 --look studio2 --outline off {flags}"));
        let image =
            render(&Scene::builtin(), &view.size([160 * across, 130 * down]).intrinsics(lens));
        Image::from_fn(160, 130, |x, y| {
            let block = || {
                (0..across * down)
                    .map(|it| image.pixel(x * across + it % across, y * down + it / across))
            };
            [0, 1, 2, 3].map(|channel| {
                (block().map(|it| u32::from(it[channel])).sum::<u32>() / (across * down)) as u8
            })
        })
    };
    let square = through([3, 3], "");
    for stretch in [[4, 2], [2, 4]] {
        let wrong = 1.0 - agreement(&square, &through(stretch, ""), 6);
        for without in ["--occlusion off", "--shadows off"] {
            let effect = 1.0 - agreement(&square, &through([3, 3], without), 6);
            assert!(wrong < effect / 2.0, "{stretch:?} {without}: {wrong}, {effect}");
        }
    }
}

#[test]
fn oblong_pixels_filter_a_texture_and_look_through_glass_as_square_ones_do() {
    let mut random = fastrand::Rng::with_seed(3);
    let noise = Image::from_fn(256, 256, |x, y| [x as u8, y as u8, random.u8(..), 255]);
    let mut paper = unlit(Color::WHITE);
    paper.texture = Some(Texture::new(&noise).unwrap());
    let mut clear = Physical::new(0.0, 0.0);
    (clear.transmission, clear.specular) = (1.0, 0.0);
    let corners = [[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [1.0, 1.0, 0.0], [-1.0, 1.0, 0.0]];
    let square = Mesh::triangles(corners, [[0, 1, 2], [0, 2, 3]]);
    let square = square.uvs([[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]).build().unwrap();
    let camera = view("--size 64x64 --eye 0,0,2 --target 0,0,0 --materials physical --aa 1");
    for width in [0.25, 4.0] {
        let mut wide = Scene::new();
        wide.add(&square, &paper, DMat4::from_scale(DVec3::new(width, 1.0, 1.0)));
        let expected =
            render(&wide, &camera.clone().intrinsics(Intrinsics::new(64.0, 64.0, 20.5, 35.5)));
        let (mut scene, lens) =
            (scene_of(&square, &paper), Intrinsics::new(64.0 * width, 64.0, 20.5, 35.5));
        assert!(agreement(&expected, &render(&scene, &camera.clone().intrinsics(lens)), 1) == 1.0);
        scene.add(
            &square,
            &Material::physical(Color::WHITE, clear.clone()),
            DMat4::from_translation(DVec3::Z * 0.1),
        );
        let behind_glass = render(&scene, &camera.clone().intrinsics(lens));
        assert!(agreement(&expected, &behind_glass, 3) > 0.99, "{width}");
    }
}

#[test]
fn without_a_pose_the_model_is_fitted_to_the_picture_wherever_the_axis_lies() {
    for lens in ["100,100,49.5,39.5", "300,120,-40,10", "80,160,150,200"] {
        let arrays =
            model("knot.obj").arrays(&view(&format!("--size 100x80 --intrinsics {lens}"))).unwrap();
        let shown = (0..8000).filter(|at| arrays.parts[*at] >= 0);
        let places =
            shown.map(|at| DVec3::new((at % 100) as f64 / 99.0, (at / 100) as f64 / 79.0, 0.0));
        let (min, max) =
            places.fold((DVec3::ONE, DVec3::ZERO), |(min, max), it| (min.min(it), max.max(it)));
        assert!((min + max).distance(DVec3::new(1.0, 1.0, 0.0)) < 0.06, "{lens}: {min} {max}");
        assert!((0.8..0.9).contains(&(max - min).max_element()), "{lens}: {min} {max}");
    }
}

#[test]
fn they_override_a_scripts_camera_and_mix_with_a_files() {
    let script = loaded("box.mdl", "box -1 1 1 2 2 2\n");
    let flags = "--size 20x20 --intrinsics 20,20,9.5,9.5 --pose 1,0,0,0,0,1,0,0,0,0,1,-5";
    let arrays = script.arrays(&view(flags)).unwrap();
    assert_eq!(arrays.depths.iter().filter(|it| (**it - 4.0).abs() < 1e-4).count(), 100);
    // A scale is no part of a camera.
    let scaled = view(flags)
        .pose(DMat4::from_translation(DVec3::Z * -5.0) * DMat4::from_scale(DVec3::splat(0.01)));
    assert!(script.arrays(&scaled).unwrap() == arrays);
}

#[test]
fn faces_keep_the_files_numbers_when_they_are_sorted_or_strays_are_dropped() {
    let mut text = String::from("v 9e9 0 0\nv 9e9 1 0\nv 9e9 0 1\n");
    text += &(0..900)
        .map(|it| format!("v {} {} {}\n", it % 30, it / 30, it * it % 7))
        .collect::<String>();
    text += "f 1 2 3\n";
    for at in (4..870).rev().filter(|it| (it - 4) % 30 < 29) {
        text += &format!("f {} {at} {}\nf {} {} {at}\n", at + 31, at + 1, at + 31, at + 30);
    }
    let flags = "--size 60x60 --eye 14.3,14.6,70 --target 14.3,14.6,0";
    let expected = loaded("near.obj", text.replace("9e9", "-9")).arrays(&view(flags)).unwrap();
    assert!(expected.faces.iter().filter(|it| **it > 0).count() > 2000);
    for more in ["--fit bulk", "--fit bulk --order sorted"] {
        let found = loaded("far.obj", &text).arrays(&view(&format!("{flags} {more}"))).unwrap();
        let is_alike = |at: &usize| {
            let weights = found.barycentrics[*at].iter().zip(expected.barycentrics[*at]);
            found.faces[*at] == expected.faces[*at]
                && weights.into_iter().all(|(a, b)| (a - b).abs() < 0.01)
        };
        assert!((0..3600).filter(is_alike).count() > 3580, "{more}");
    }
}

#[test]
fn an_environment_in_memory_lights_as_its_file_does() {
    let (folder, scene) = (Folder::new(), model("spheres.gltf"));
    let is_lit = |x: u32, y: u32| [x < 5, y < 3, true];
    let picture = Image::from_fn(16, 8, |x, y| {
        let [r, g, b] = is_lit(x, y).map(|it| 255 * u8::from(it));
        [r, g, b, 255]
    });
    picture.save(folder.path("sky.png")).unwrap();
    let light =
        (0..128).map(|at| is_lit(at % 16, at / 16).map(|it| if it { 1.0 } else { f32::NAN }));
    let image = EnvironmentImage::new(16, 8, light.collect()).unwrap();
    let [from_file, from_memory] =
        [Environment::File(folder.path("sky.png")), Environment::Image(image)]
            .map(|it| render(&scene, &view("--size 40x30 --materials physical").environment(it)));
    assert_same(&from_file, &from_memory, "environment in memory");
    assert!(EnvironmentImage::new(2, 2, vec![[0.0; 3]]).is_err());
}

#[test]
fn a_camera_that_makes_no_sense_is_refused_and_a_likely_slip_is_named() {
    let (folder, ahead) = (Folder::with_models(), "1,0,0,0,0,1,0,0,0,0,1,-9,0,0,0,1");
    for (flags, words) in [
        ("--intrinsics 1,2,3", "four numbers"),
        ("--intrinsics 0,50,3,4", "a focal length must be"),
        ("--intrinsics -50,50,3,4", "a focal length must be"),
        ("--intrinsics 5,500,3,4", "at most 16 times"),
        ("--intrinsics 50,50,3,nan", "not a number"),
        ("--intrinsics 50,50,20000,4", "the limit is 15500"),
        ("--intrinsics 50,50,3,4 --ortho", "no fov or ortho"),
        ("--intrinsics 50,50,3,4 --fov 40", "no fov or ortho"),
        ("--pose 1,2,3", "this has 3"),
        ("--pose 1,0,0,0,0,1,0,0,0,0,1,0,1,2,3,1", "transposed"),
        ("--pose 1,0,0,0,0,2,0,0,0,0,1,0", "stretches"),
        ("--pose 0,0,0,0,0,0,0,0,0,0,0,0", "stretches"),
        ("--pose 1,0,0,0,0,-1,0,0,0,0,1,0", "mirrors"),
        (&format!("--pose {ahead} --view top"), "no eye, target, view or roll"),
    ] {
        folder.run(&format!("render gear.obj -o a.png {flags}")).refuses(words);
    }
    for (flags, words) in [
        (&*format!("--pose {ahead} --axes opengl -o a.png"), "in opencv's axes"),
        ("--pose 1,0,0,0,0,1,0,0,0,0,1,9 --array depths -o a.npy", "in opengl's axes"),
        ("--pose 0,0,1,0,0,1,0,0,-1,0,0,4 -o a.png", "from the camera to the world"),
        ("--pose 1,0,0,0,0,1,0,0,0,0,1,9 -o a.png", "axes, or the inverse"),
        (&*format!("--pose {ahead} --far 2 --look studio -o a.npz"), "without --far"),
        ("--axes opengl -o a.png", "it is for --pose"),
    ] {
        folder.run(&format!("render gear.obj --size 32x32 {flags}")).warns(words);
    }
    folder.run("render gear.obj --intrinsics 600,600,320,240 -o a.png").warns("with no size");
}

#[test]
fn a_suite_takes_a_pose_as_rows_and_a_case_overrides_the_default_camera() {
    let folder = Folder::with_models();
    let cases = "[defaults]\ninput = 'gear.obj'\nsize = '40x30'\nview = 'top'\nfov = 20\n\
                 [[case]]\nname = 'posed'\nintrinsics = [50, 45, 17, 16]\n\
                 pose = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, -5], [0, 0, 0, 1]]\n";
    folder.write("samepix.toml", cases);
    folder.run("test --update").quietly();
    let flags = "--size 40x30 --intrinsics 50,45,17,16 --pose 1,0,0,0,0,1,0,0,0,0,1,-5";
    assert_same(
        &render(&model("gear.obj"), &view(flags)),
        &folder.image("goldens/posed.png"),
        "suite",
    );
}
