//! Materials, layers and the default look, against values worked out by hand.

use samepix::glam::{DMat4, DVec3};
use samepix::*;

use crate::support::{agreement, assert_same, project, render, scene_of, view};

fn square() -> Mesh {
    Mesh::triangles(
        [[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [1.0, 1.0, 0.0], [-1.0, 1.0, 0.0]],
        [[0, 1, 2], [0, 2, 3]],
    )
    .build()
    .unwrap()
}

fn unlit(color: [f32; 3], opacity: f32) -> Material {
    let mut material = Material::new(color);
    (material.unlit, material.opacity, material.alpha) = (true, opacity, Alpha::Blend);
    material
}

fn middle(scene: &Scene, flags: &str) -> [u8; 4] {
    render(
        scene,
        &view(&format!("--size 9x9 --view front --gamma none --background 0,0,0 {flags}")),
    )
    .pixel(4, 4)
}

#[test]
fn each_term_has_its_textbook_value() {
    // N.L = 0.8 and R.E = 0.8.
    let flags = "--light dir:3,0,4 --viewer infinite --ambient 0.5,0.5,0.5 --ka 0.4,0,0 --kd 0,0.5,0 --ks 0,0,1 --shininess 2";
    let scene = scene_of(&square(), &Material::default());
    let expected = [
        ("ambient", [51, 0, 0]),
        ("diffuse", [0, 102, 0]),
        ("specular", [0, 0, 163]),
        ("none", [0; 3]),
    ];
    for (terms, rgb) in expected {
        assert_eq!(middle(&scene, &format!("{flags} --terms {terms}"))[..3], rgb);
    }
    // (N.H)^2 = (1 + 0.8) / 2.
    assert!(middle(&scene, &format!("{flags} --specular blinn"))[2].abs_diff(229) <= 1);
}

#[test]
fn a_light_behind_a_face_gives_no_highlight() {
    // Seen and lit from opposite grazing angles, R.E is near 1 although N.L is negative.
    let flags =
        "--aa 1 --eye 5,0,0.6 --light dir:-5,0,-0.1 --terms specular --ks 1,1,1 --shininess 1";
    let scene = scene_of(&square(), &Material::default());
    assert_eq!(middle(&scene, flags), [0, 0, 0, 255]);
    assert!(middle(&scene, &flags.replace("-0.1", "0.1"))[0] > 240);
}

#[test]
fn of_equal_depths_the_first_submitted_wins() {
    let mut scene = scene_of(&square(), &unlit([1.0, 0.0, 0.0], 1.0));
    scene.add(&square(), &unlit([0.0, 1.0, 0.0], 1.0), DMat4::IDENTITY);
    assert_eq!(middle(&scene, ""), [255, 0, 0, 255]);
    // A translucent decal shows on the face that it lies in.
    scene.add(&square(), &unlit([0.0, 0.0, 1.0], 0.2), DMat4::IDENTITY);
    assert_eq!(middle(&scene, ""), [204, 0, 51, 255]);
}

#[test]
fn the_nearest_eight_translucent_layers_show() {
    let mut scene = Scene::new();
    for layer in [3, 9, 0, 5, 8, 1, 7, 2, 6, 4] {
        let color = [f32::from(layer < 7), f32::from(layer == 7), f32::from(layer > 7)];
        scene.add(
            &square(),
            &unlit(color, 0.25),
            DMat4::from_translation(DVec3::NEG_Z * f64::from(layer) / 10.0),
        );
    }
    let clear = 0.75_f64.powi(7);
    assert_eq!(
        middle(&scene, "")[..3],
        [1.0 - clear, clear * 0.25, 0.0].map(|it| (it * 255.0).round() as u8)
    );
}

#[test]
fn edges_on_a_transparent_background_keep_their_own_colour() {
    let scene = scene_of(&shapes::sphere(1.0, 32), &unlit([1.0, 0.6, 0.2], 1.0));
    let image = render(&scene, &view("--size 60x60 --background transparent"));
    let distinct: std::collections::BTreeSet<[u8; 4]> = image.pixels().iter().copied().collect();
    let expected =
        [64, 128, 191, 255].map(|alpha| [255, 153, 51, alpha]).into_iter().chain([[0; 4]]);
    assert_eq!(distinct, expected.collect());
}

#[test]
fn an_unlit_texture_at_its_own_size_shows_its_own_bytes() {
    let image = Image::from_fn(16, 16, |x, y| {
        [(y * 16 + x) as u8, (255 - x * 9) as u8, (x * y) as u8, 255]
    });
    let corners = [[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [1.0, 1.0, 0.0], [-1.0, 1.0, 0.0]];
    let mesh = Mesh::triangles(corners, [[0, 1, 2], [0, 2, 3]]).uvs([
        [0.0, 1.0],
        [1.0, 1.0],
        [1.0, 0.0],
        [0.0, 0.0],
    ]);
    let mut material = unlit([1.0; 3], 1.0);
    material.texture = Some(Texture::new(&image).unwrap());
    let scene = scene_of(&mesh.build().unwrap(), &material);
    for gamma in ["srgb", "none"] {
        assert_same(
            &image,
            &render(
                &scene,
                &view(&format!("--size 16x16 --aa 1 --eye 0,0,1 --fov 90 --gamma {gamma}")),
            ),
            gamma,
        );
    }
}

#[test]
fn by_default_a_model_is_framed_and_bright_from_every_side() {
    let scene = scene_of(&shapes::cone(1.0, 2.4, 24), &Material::default());
    for side in ["front", "back", "left", "right", "top", "bottom", "iso"] {
        for flags in ["--size 120x80", "--size 50x120 --ortho true", "--size 90x90 --up z --fov 40"]
        {
            let image = render(
                &scene,
                &view(&format!("--view {side} --aa 1 --background transparent {flags}")),
            );
            let (width, height) = (image.width(), image.height());
            let drawn: Vec<[u32; 2]> = (0..width * height)
                .map(|it| [it % width, it / width])
                .filter(|&[x, y]| image.pixel(x, y)[3] > 0)
                .collect();
            let spans = [0, 1].map(|axis| {
                [
                    drawn.iter().map(|it| it[axis]).min().unwrap(),
                    drawn.iter().map(|it| it[axis]).max().unwrap(),
                ]
            });
            let filled = [0, 1].map(|axis| {
                f64::from(spans[axis][1] - spans[axis][0] + 1) / f64::from([width, height][axis])
            });
            assert!((0.78..0.9).contains(&filled[0].max(filled[1])), "{side} {flags}: {filled:?}");
            assert!(
                spans[0][0].min(spans[1][0]) > 1
                    && spans[0][1] < width - 2
                    && spans[1][1] < height - 2
            );
            assert!(
                drawn.iter().all(|&[x, y]| image.pixel(x, y)[1] > 75),
                "{side} {flags} has a dark face"
            );
        }
    }
}

#[test]
fn faces_wound_either_way_look_the_same_by_default() {
    let corners = [DVec3::X, DVec3::Y, DVec3::Z, DVec3::NEG_X, DVec3::NEG_Y, DVec3::NEG_Z];
    let faces =
        [[0, 1, 2], [1, 3, 2], [3, 4, 2], [4, 0, 2], [1, 0, 5], [3, 1, 5], [4, 3, 5], [0, 4, 5]];
    for has_normals in [false, true] {
        let picture = |reversed: u32| {
            let faces = (0..8).map(|it| {
                if reversed >> it & 1 == 1 {
                    [faces[it][0], faces[it][2], faces[it][1]]
                } else {
                    faces[it]
                }
            });
            let mesh = Mesh::triangles(corners, faces)
                .normals(corners.iter().filter(|_| has_normals).map(|it| it.as_vec3()));
            render(
                &scene_of(&mesh.build().unwrap(), &Material::default()),
                &view("--size 80x80 --aa 1"),
            )
        };
        for reversed in [0b1, 0b0101_1010, 0xff] {
            assert!(agreement(&picture(0), &picture(reversed), 1) > 0.999);
        }
    }
}

#[test]
fn automatic_culling_leaves_no_holes() {
    let vase = Scene::load(project("models/vase.obj")).unwrap();
    let lantern = Scene::load(project("models/lantern.obj")).unwrap();
    for (scene, flags) in [
        (&vase, ""),
        (&vase, "--eye 0,0.3,0.01"),
        (&vase, "--eye 0,0.5,2 --near 1.9"),
        (&lantern, "--view bottom"),
        (&lantern, ""),
    ] {
        let picture = |cull: &str| {
            render(scene, &view(&format!("--size 100x100 --aa 1 --cull {cull} {flags}")))
        };
        assert!(agreement(&picture("auto"), &picture("none"), 0) > 0.999, "{flags}");
    }
}

#[test]
fn a_model_looks_the_same_at_map_coordinates_and_a_micron_wide() {
    let torus = shapes::torus(1.0, 0.4, 24);
    let picture = |transform: DMat4| {
        render(
            Scene::new().add(&torus, &Material::default(), transform),
            &view("--size 80x60 --aa 1"),
        )
    };
    for transform in [
        DMat4::from_translation(DVec3::new(512_345.0, 5_412_345.0, 300.0)),
        DMat4::from_scale(DVec3::splat(1e-6)),
        DMat4::from_scale(DVec3::splat(1e30)),
    ] {
        assert!(agreement(&picture(DMat4::IDENTITY), &picture(transform), 1) > 0.999);
    }
}

#[test]
fn shapes_are_closed_and_have_their_volumes() {
    use std::f64::consts::PI;
    let solids = [
        (shapes::cuboid([1.0, 2.0, 3.0]), 6.0),
        (shapes::sphere(2.0, 200), 32.0 / 3.0 * PI),
        (shapes::torus(2.0, 0.5, 200), PI * PI),
        (shapes::cylinder(1.0, 3.0, 200), 3.0 * PI),
        (shapes::cone(1.0, 3.0, 200), PI),
    ];
    for (mesh, volume) in solids {
        let scene = scene_of(&mesh, &Material::default());
        assert!((scene.summary().volume.unwrap() / volume - 1.0).abs() < 2e-3);
        let picture =
            |cull: &str| render(&scene, &view(&format!("--size 40x40 --aa 1 --cull {cull}")));
        assert!(agreement(&picture("back"), &picture("none"), 0) > 0.999, "{mesh:?} faces inwards");
    }
}
