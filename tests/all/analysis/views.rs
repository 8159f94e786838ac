//! The views that give parts other colours, the skeleton, and the environment as a background.

use std::collections::BTreeSet;

use samepix::{Environment, EnvironmentImage, Frame, Image, Physical, Prepared, Renderer, Texture};

use super::*;
use crate::gltf::{CORNERS, Gltf};
use crate::random;
use crate::support::{Folder, assert_same, loaded, render, scene_of, view};

fn front(scene: &Scene, flags: &str) -> Image {
    render(
        scene,
        &view(&format!("--view front --up y --ortho true --size 100x100 --legend off {flags}")),
    )
}

fn rgb(image: &Image, x: u32, y: u32) -> [u8; 3] {
    let [r, g, b, _] = image.pixel(x, y);
    [r, g, b]
}

#[test]
fn a_channel_is_its_map_times_its_number_in_any_light() {
    let image = |color: [u8; 4]| Image::from_fn(2, 2, |_, _| color);
    let mut physical = Physical::new(0.5, 1.0);
    physical.metallic_roughness_map = Texture::linear(&image([0, 60, 180, 255])).ok();
    (physical.occlusion_map, physical.occlusion_strength) =
        (Texture::linear(&image([55, 0, 0, 255])).ok(), 0.5);
    let mut material = Material::physical([1.0; 3], physical);
    material.texture = Texture::new(&image([200, 90, 30, 255])).ok();
    (material.emission, material.emission_strength) = ([0.2, 0.4, 1.0].into(), 9.0);
    let corners = [[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [1.0, 1.0, 0.0], [0.0, 1.0, 0.0]];
    let square =
        Mesh::triangles(corners, [[0, 1, 2], [0, 2, 3]]).uvs([[0.5; 2]; 4]).build().unwrap();
    let expected = [
        ("base-color", [200, 90, 30]),
        ("roughness", [60; 3]),
        ("metallic", [90; 3]),
        ("occlusion", [155; 3]),
        ("emission", [51, 102, 255]),
    ];
    for (channel, expected) in expected {
        for flags in ["", "--look studio2 --exposure 2 --kd 1,0,0 --gamma none"] {
            assert_eq!(
                rgb(
                    &front(&scene_of(&square, &material), &format!("--show {channel} {flags}")),
                    50,
                    50
                ),
                expected,
                "{channel}"
            );
        }
    }
}

#[test]
fn the_checker_lies_by_coordinates_that_no_material_needs() {
    let mut gltf = Gltf::fan(&CORNERS);
    gltf.primitive()["attributes"]["TEXCOORD_0"] =
        gltf.floats("VEC2", &[0.0, 1.0, 1.0, 1.0, 1.0, 0.0, 0.0, 0.0]);
    let picture = front(&gltf.load(), "--show uv --size 600x400");
    // The hue runs from red in the first column, through green, to blue in the sixth.
    let strongest = |x: u32| DVec3::from(rgb(&picture, x, 32).map(f64::from)).max_position();
    assert_eq!([46, 240, 370].map(strongest), [0, 1, 2]);
    let folder = Folder::new();
    folder.write("plain.glb", Gltf::fan(&CORNERS).glb());
    folder
        .run("render plain.glb --show uv --size 8x8 -o a.png")
        .warns("no part has texture coordinates");
}

#[test]
fn parts_get_colours_of_their_own_and_heights_those_of_the_range() {
    let row: Vec<Faces> = (0..10)
        .map(|it| cuboid([f64::from(it), 0.0, 0.0], [f64::from(it) + 1.0, 10.0, 1.0]))
        .collect();
    let picture = front(&scene(&row), "--show parts");
    assert_eq!(
        (0..10).map(|it| rgb(&picture, 11 + it * 86 / 10, 50)).collect::<BTreeSet<_>>().len(),
        10
    );
    let (whole, lower) =
        (front(&scene(&row), "--show height"), front(&scene(&row), "--show height --range 0,5"));
    let greens: Vec<u8> = (1..10).rev().map(|it| whole.pixel(50, 10 * it)[1]).collect();
    assert!(greens.is_sorted() && greens[0] < 60 && greens[8] > 190, "{greens:?}");
    // The height 2.5 is now in the middle of the range, and all above 5 at its end.
    assert!(
        lower.pixel(50, 71)[1].abs_diff(whole.pixel(50, 50)[1]) <= 2
            && lower.pixel(50, 10) == lower.pixel(50, 45)
    );
}

#[test]
fn a_hole_of_one_triangle_is_ringed_even_on_the_far_side() {
    let mut faces = torus(1.0, [200, 100]);
    let hole = faces.remove(
        faces.iter().position(|it| it[0].distance(DVec3::new(0.0, 3.0, -1.0)) < 0.02).unwrap(),
    );
    let picture = front(&scene(&[faces]), "--show defects --legend on --size 400x400");
    let pixels = (0..400).flat_map(|x| (0..300).map(move |y| (x, y)));
    let red: Vec<DVec3> = pixels
        .filter(|(x, y)| rgb(&picture, *x, *y) == [255, 40, 40])
        .map(|(x, y)| DVec3::new(x.into(), y.into(), 0.0))
        .collect();
    let expected = DVec3::new(200.0 + 43.0 * hole[0].x, 200.0 - 43.0 * hole[0].y, 0.0);
    assert!(
        red.len() > 10 && red.iter().all(|it| (4.0..14.0).contains(&it.distance(expected))),
        "{red:?}"
    );
    // The legend is in the bottom left corner.
    assert_eq!(rgb(&picture, 5, 354), [22, 24, 29]);
}

#[test]
fn a_thin_spot_shows_on_a_large_face_and_overhangs_from_below() {
    let pocket = [cube(0.0, 20.0), turned(cuboid([2.0, 12.0, 10.0], [8.0, 18.0, 19.5]))].concat();
    let picture = front(&scene(&[pocket]), "--show thickness --range 0,2");
    let (thin, thick) = (rgb(&picture, 28, 28), rgb(&picture, 70, 28));
    assert!(thin[0] > 180 && thin[1] < 60 && thick[1] > 180, "{thin:?} {thick:?}");
    let table =
        scene(&[cuboid([0.0; 3], [1.0, 3.0, 2.0]), cuboid([1.0, 2.0, 0.0], [2.0, 3.0, 2.0])]);
    let picture = front(&table, "--show overhang --view bottom");
    let [bed, ledge] =
        [25, 75].map(|x| DVec3::from(rgb(&picture, x, 50).map(f64::from)).max_position());
    assert_eq!([bed, ledge], [2, 0]);
}

#[test]
fn tables_and_ply_files_keep_their_intensities_and_classes() {
    let header = |format: &str| {
        format!(
            "ply\nformat {format} 1.0\nelement vertex 2\nproperty float x\nproperty float y\nproperty float z\n\
                 property ushort scalar_Intensity\nproperty uchar classification\nend_header\n"
        )
    };
    let record = |x: f32, intensity: u16, class: u8| {
        [&x.to_be_bytes()[..], &[0; 8], &intensity.to_be_bytes(), &[class]].concat()
    };
    let files = [
        ("a.ply", (header("ascii") + "0 0 0 7 2\n1 0 0 900 9\n").into_bytes()),
        (
            "a.ply",
            [header("binary_big_endian").into_bytes(), record(0.0, 7, 2), record(1.0, 900, 9)]
                .concat(),
        ),
        ("a.csv", "x,y,z,Intensity,Classification\n0,0,0,7,2\nnan,0,0,8,6\n1,0,0,900,9\n".into()),
        ("a.pts", "2\n0 0 0 -1500 9 9 9\n1 0 0 900 9 9 9\n".into()),
    ];
    for (name, content) in files {
        let scene = loaded(name, content);
        let ends = |flags: &str| {
            [7, 92].map(|x| rgb(&front(&scene, &format!("--point-size 9 {flags}")), x, 50))
        };
        assert_eq!(ends("--show intensity"), [[32; 3], [255; 3]], "{name}");
        assert!(
            name == "a.pts" || ends("--show class") == [[166, 116, 66], [58, 130, 226]],
            "{name}"
        );
        assert_eq!(ends("")[0], ends("")[1]);
    }
}

#[test]
fn joints_are_drawn_where_the_animation_has_them() {
    let mut gltf = crate::animation::bending_arm();
    let joints = gltf.json["skins"][0]["joints"].clone();
    gltf.json["nodes"][joints[1].as_u64().unwrap() as usize]["translation"] =
        serde_json::json!([1, 0, 0]);
    gltf.json["animations"][0]["channels"][0]["target"] =
        serde_json::json!({ "node": joints[1], "path": "translation" });
    gltf.json["animations"][0]["samplers"][0] = serde_json::json!({ "input": gltf.floats("SCALAR", &[0.0]), "output": gltf.floats("VEC3", &[0.0, 1.0, -5.0]) });
    let flags = "--skeleton true --size 101x101 --ortho true --fov 90 --eye 0,0,2 --target 0,0,0 --kd 0.2,0.2,0.2";
    let [rest, moved] =
        ["", "--time 0"].map(|it| render(&gltf.load(), &view(&format!("{flags} {it}"))));
    let white = [255; 3];
    assert!(rgb(&rest, 75, 50) == white && rgb(&rest, 50, 25) != white);
    assert!(rgb(&moved, 75, 50) != white && rgb(&moved, 50, 25) == white);
}

#[test]
fn the_background_is_the_environments_light_from_that_direction() {
    // Each channel grows along one axis.
    let light = |way: DVec3| way * 0.4 + 0.5;
    let pixels = (0..128).flat_map(|y| {
        (0..256).map(move |x| [x, y].map(|it| (f64::from(it) + 0.5) / 128.0 * std::f64::consts::PI))
    });
    let pixels = pixels.map(|[turn, down]| {
        light(DVec3::new(-turn.cos() * down.sin(), down.cos(), -turn.sin() * down.sin()))
            .as_vec3()
            .into()
    });
    let environment =
        Environment::Image(EnvironmentImage::new(256, 128, pixels.collect()).unwrap());
    for ahead in [DVec3::NEG_X, DVec3::new(0.3, 0.9, 0.1), DVec3::new(1.0, -0.5, 2.0)] {
        for flags in ["", "--ortho true", "--far 2"] {
            let view = view(&format!(
                "--background environment --size 65x65 --fov 90 --eye 0,0,0 {flags}"
            ))
            .target(ahead);
            let picture = render(&Scene::new(), &view.environment(environment.clone()));
            let right = ahead.cross(DVec3::Y).normalize();
            for (x, y) in [(32, 32), (0, 0), (64, 20), (9, 64)] {
                let way = ahead.normalize()
                    + (right * (f64::from(x) - 32.0)
                        + right.cross(ahead).normalize() * (32.0 - f64::from(y)))
                        / 32.5;
                let found =
                    samepix::Color::from(rgb(&picture, x, y).map(|it| f32::from(it) / 255.0))
                        .to_linear();
                assert!(
                    light(way.normalize()).abs_diff_eq(found.map(f64::from).into(), 0.015),
                    "{ahead} {flags} {x},{y}"
                );
            }
        }
    }
}

const VIEWS: [&str; 14] = [
    "--show base-color",
    "--show roughness",
    "--show metallic",
    "--show occlusion",
    "--show emission",
    "--show uv",
    "--show parts --explode 0.5",
    "--show defects --size 200x160",
    "--show overhang",
    "--show height --size 200x160",
    "--section 1,1,1 --caps on",
    "--crop -0.6,-9,-9:9,0.5,9",
    "--background environment --environment studio",
    "--explode 1 --section z --caps on --crop -9,-9,-9:0.7,9,9",
];

/// Random scenes through each view, and the few that those would not reach.
pub fn assert_exact(renderer: &mut dyn Renderer) {
    let of_seed = |seed: u64| {
        let ((scene, mut view), flags) = (random::scene(seed), VIEWS[seed as usize % VIEWS.len()]);
        for [name, value] in flags.split(' ').collect::<Vec<_>>().as_chunks().0 {
            view.set(&name[2..], value).unwrap();
        }
        (format!("seed {seed} {flags}"), scene, view)
    };
    let others = [
        (crate::animation::bending_arm().load(), "--skeleton true --time 2 --size 90x70"),
        (scene(&[hollow(2.0)]), "--show thickness --section x --caps on --size 200x160"),
    ];
    let others = others.map(|(scene, flags)| (flags.to_owned(), scene, view(flags)));
    let mut scalar = samepix::CpuRenderer::new().simd(samepix::Simd::Scalar).unwrap();
    for (name, scene, view) in (0..3 * VIEWS.len() as u64).map(of_seed).chain(others) {
        let frame = Frame::new(&scene, &view).unwrap();
        assert_same(&scalar.render(&frame).unwrap(), &renderer.render(&frame).unwrap(), &name);
        if name.contains("--section") {
            assert!(
                samepix::Arrays::new(&scene, &view, renderer).unwrap()
                    == scene.arrays(&view).unwrap(),
                "{name}"
            );
        }
    }
}

#[test]
fn each_view_is_exact_on_the_cpu() {
    assert_exact(&mut samepix::CpuRenderer::new());
}

#[test]
fn a_prepared_scene_follows_each_change_of_view_and_of_place() {
    let mut prepared = Prepared::new(scene(&[
        cube(-1.0, 0.0),
        hollow(1.0).iter().map(|it| it.map(|it| it / 20.0)).collect(),
    ]));
    let more = [
        "--show height --up z",
        "--show height --up x",
        "--show defects --hide 1",
        "--section z:0.3 --caps on",
    ];
    for flags in VIEWS.iter().chain(&more) {
        for shift in [0.0, 0.3] {
            prepared
                .scene_mut()
                .set_transform(0, DMat4::from_translation(DVec3::splat(shift)))
                .unwrap();
            let (view, mut fresh) = (view(&format!("{flags} --size 48x48")), Scene::new());
            prepared
                .scene()
                .parts()
                .for_each(|it| _ = fresh.add(it.mesh(), it.material(), it.transform()));
            let picture =
                samepix::CpuRenderer::new().render(&prepared.frame(&view).unwrap()).unwrap();
            assert_same(&render(&fresh, &view), &picture, flags);
        }
    }
}
