//! The formats that splats come in.

use super::writers::{compressed_ply, gltf, plain, ply, spz};
use super::*;
use crate::archives::gzip;
use crate::support::{Folder, agreement, assert_refused, project};

const SRGB: &str = "srgb_rec709_display";

#[test]
fn each_format_shows_the_same_splats_within_its_precision() {
    for degree in 0..4 {
        let splats = cloud(degree as u64, 300, degree, 0.06);
        let mut files = vec![
            ("a.ply", compressed_ply(&splats), 0.9),
            ("a.gltf", gltf(&splats, SRGB).into(), 0.27),
            ("4.spz", spz(&splats, 4, 0, &[]), 0.6),
            ("nameless", gzip(&spz(&splats, 3, 0, &[])), 0.6),
            ("2.spz", gzip(&spz(&splats, 2, 0, &[])), 0.7),
            ("1.spz", gzip(&spz(&splats, 1, 0, &[])), 0.7),
        ];
        files.extend(
            [("a.splat", plain(&splats), 0.4), ("a.SPLAT.gz", gzip(&plain(&splats)), 0.4)]
                .into_iter()
                .filter(|_| degree == 0),
        );
        for (name, bytes, bound) in files {
            let scene = loaded(name, bytes);
            assert!(scene.warnings().is_empty(), "{:?}", scene.warnings());
            let [mean, _] =
                errors(&render(&scene, &view_of(FRONT)), layers_of(&splats, FRONT), |color, _| {
                    color
                });
            assert!(mean < bound, "{name} of degree {degree} is {mean} off");
        }
    }
}

#[test]
fn another_programs_two_files_of_one_capture_look_alike() {
    let [ply, spz] = ["compressed.ply", "spz"].map(|ending| {
        let scene = Scene::load(project(&format!("tests/formats/wreath.{ending}"))).unwrap();
        render(&scene, &view("--look studio2 --size 160x120 --background 0,0,0"))
    });
    assert!(
        agreement(&ply, &spz, 5) > 0.99
            && ply.pixels().iter().filter(|it| it[1] > 40).count() > 1000
    );
}

#[test]
fn each_stands_the_right_way_up() {
    // A head and a foot, and then an arm on the right.
    let figure = |up: DVec3, right: DVec3| {
        [(up, [1.0, 0.0, 0.0]), (-up, [0.0, 0.0, 1.0]), (right, [0.0, 1.0, 0.0])].map(
            |(centre, color)| Splat {
                scale: DVec3::splat(0.3) + centre * 0.01,
                ..Splat::ball(
                    (centre + DVec3::splat(centre.x * 0.02 + (centre.y + centre.z) * 0.01)).into(),
                    0.0,
                    color,
                    0.99,
                )
            },
        )
    };
    let (trained, usual) = (figure(DVec3::NEG_Y, DVec3::X), figure(DVec3::Y, DVec3::X));
    // An unknown extension comes first.
    let axes = |number: u32| [7, 4, 0, 0xadbe_0003, 4, number].map(u32::to_le_bytes).concat();
    for (name, bytes) in [
        ("a.ply", ply(&trained)),
        ("b.ply", compressed_ply(&trained)),
        ("a.splat", plain(&trained)),
        ("a.gltf", gltf(&usual, SRGB).into()),
        ("a.spz", spz(&usual, 4, 0, &[])),
        ("rdf.spz", spz(&trained, 4, 2, &axes(6))),
        ("luf.spz", gzip(&spz(&figure(DVec3::Y, DVec3::NEG_X), 3, 2, &axes(7)))),
        ("rfu.spz", spz(&figure(DVec3::Z, DVec3::X), 4, 2, &axes(12))),
        ("lbd.spz", spz(&figure(DVec3::NEG_Z, DVec3::NEG_X), 4, 2, &axes(13))),
    ] {
        let image = render(
            &loaded(name, bytes),
            &view("--look studio2 --view front --size 60x60 --background 0,0,0"),
        );
        let [red, green, blue] = [0, 1, 2]
            .map(|channel| (0..3600).max_by_key(|it| image.pixels()[*it][channel]).unwrap());
        assert!(red / 60 < 20 && blue / 60 > 40 && green % 60 > red % 60 + 10, "{name}");
    }
}

#[test]
fn antialiased_ones_fade_and_linear_ones_blend_as_light() {
    let splats = cloud(1, 300, 0, 0.02);
    let image = render(&loaded("a.spz", spz(&splats, 4, 1, &[])), &view_of(FRONT));
    let faded = splats.iter().map(|it| Layer::of(it, DMat4::IDENTITY, FRONT, true)).collect();
    assert!(errors(&image, faded, |color, _| color)[0] < 0.3);
    assert!(errors(&image, layers_of(&splats, FRONT), |color, _| color)[0] > 2.0);

    let splats = cloud(2, 100, 1, 0.1);
    let image = render(&loaded("a.gltf", gltf(&splats, "lin_rec709_display")), &view_of(FRONT));
    let encode =
        |it: f64| if it < 0.0031308 { 12.92 * it } else { 1.055 * it.powf(1.0 / 2.4) - 0.055 };
    assert!(errors(&image, layers_of(&splats, FRONT), |color, _| color.map(encode))[0] < 0.27);
}

#[test]
fn one_that_is_not_finite_is_left_out_with_a_warning() {
    let (sound, ball) = (cloud(3, 30, 0, 0.1), Splat::ball([0.0, 0.0, 0.9], 0.3, [1.0; 3], 0.9));
    let bad = [
        Splat { centre: DVec3::new(0.0, f64::NAN, 0.0), ..ball.clone() },
        Splat { centre: DVec3::INFINITY, ..ball.clone() },
        Splat { scale: DVec3::new(0.1, f64::INFINITY, 0.1), ..ball.clone() },
        Splat { rotation: DQuat::NAN, ..ball.clone() },
        Splat { opacity: f64::NAN, ..ball.clone() },
        Splat { harmonics: vec![DVec3::NAN], ..ball.clone() },
    ];
    type Writer = fn(&[Splat]) -> Vec<u8>;
    let writers: [(&str, Writer, usize); 3] =
        [("a.ply", ply, 6), ("a.splat", plain, 3), ("a.gltf", |it| gltf(it, SRGB).into(), 6)];
    for (name, write, count) in writers {
        let scene = loaded(name, write(&[&sound[..15], &bad[..count], &sound[15..]].concat()));
        let counts = scene.warnings().iter().filter(|it| it.contains("left out"));
        assert_eq!(
            counts
                .map(|it| it.rsplit(' ').next().unwrap().parse::<usize>().unwrap())
                .sum::<usize>(),
            count,
            "{name}"
        );
        assert_same(
            &render(&loaded(name, write(&sound)), &view_of(FRONT)),
            &render(&scene, &view_of(FRONT)),
            name,
        );
    }
    // The logit of 1 and the logarithm of 0 are no flaws.
    let scene = scene_of(&[Splat { opacity: 1.0, scale: DVec3::new(1.0, 1.0, 0.0), ..ball }]);
    assert!(scene.warnings().is_empty() && render(&scene, &view_of(FRONT)).pixel(34, 24)[0] == 252);
}

#[test]
fn damage_is_refused_with_its_cause() {
    let splats = cloud(4, 300, 1, 0.1);
    let cut = |bytes: Vec<u8>| bytes[..bytes.len() - 7].to_vec();
    let with = |mut bytes: Vec<u8>, at: usize, new: &[u8]| {
        bytes[at..at + new.len()].copy_from_slice(new);
        bytes
    };
    let renamed = |old: &[u8], new: &[u8]| {
        let bytes = compressed_ply(&splats);
        with(bytes.clone(), bytes.windows(old.len()).position(|it| it == old).unwrap(), new)
    };
    let newest = || spz(&splats, 4, 0, &[]);
    for (name, bytes, words) in [
        ("a.ply", cut(ply(&splats)), "truncated"),
        ("a.ply", cut(compressed_ply(&splats)), "sh 300 of 300: the file is truncated"),
        ("a.ply", renamed(b"chunk 2", b"other 2"), "need 2 chunks, and it has 0"),
        ("a.ply", renamed(b"sh 300", b"sh 299"), "harmonics for 299"),
        ("a.ply", renamed(b"max_scale_y", b"max_other_y"), "lacks the property max_scale_y"),
        ("a.splat", cut(plain(&splats)), "each splat takes 32 bytes"),
        ("a.splat", Vec::new(), "empty"),
        ("a.splat", b"version https://git-lfs.github.com/spec/v1".into(), "Git LFS"),
        ("a.spz", cut(newest()), "truncated inside its harmonics"),
        ("a.spz", gzip(&cut(spz(&splats, 2, 0, &[]))), "truncated inside its harmonics"),
        ("a.spz", b"NGSP\x04".into(), "truncated inside its header"),
        ("a.spz", with(newest(), 4, &[5]), "this is SPZ 5"),
        ("a.spz", with(newest(), 8, &[255; 4]), "the limit is"),
        ("a.spz", with(newest(), 8, &[1, 1]), "table of contents"),
        ("a.spz", with(newest(), 12, &[9]), "degree 9"),
        ("a.spz", with(newest(), 16, &[255; 4]), "truncated"),
        ("a.spz", with(newest(), 32 + 6 * 16, b"junk"), "positions cannot be unpacked"),
        ("a.spz", vec![b'a', 0, 128, 63], "no SPZ file"),
    ] {
        assert_refused(bytes, name, words);
    }
    let shapeless = loaded("a.gltf", gltf(&splats, SRGB).replace(":SCALE", ":OTHER"));
    assert!(
        shapeless.warnings()[0].contains("drawn as points") && shapeless.summary().points == 300
    );
}

#[test]
fn a_suite_takes_the_new_endings_only_with_all_formats() {
    let (folder, splats) = (Folder::new(), cloud(5, 50, 0, 0.1));
    folder.write("a.ply", ply(&splats));
    folder.write("b.splat", plain(&splats));
    folder.write("c.spz", spz(&splats, 4, 0, &[]));
    for (formats, count) in [("", 1), ("formats = 'all'", 3)] {
        folder.write(
            "samepix.toml",
            format!(
                "version = 2\n[[case]]\ninput = '.'\nlook = 'studio2'\nsize = '40x30'\n{formats}"
            ),
        );
        folder.run("test --update").quietly();
        assert_eq!(folder.run("test").quietly(), format!("{count} passed, 0 failed\n"));
    }
}

#[test]
fn a_change_of_their_shapes_is_told_and_a_released_record_holds() {
    let (folder, splats) = (Folder::new(), cloud(5, 50, 1, 0.1));
    let changed =
        |change: fn(Splat) -> Splat| splats.iter().cloned().map(change).collect::<Vec<Splat>>();
    for new in [
        changed(|it| Splat { scale: it.scale * 2.0, ..it }),
        changed(|it| Splat { rotation: DQuat::IDENTITY, ..it }),
        changed(|it| Splat { opacity: it.opacity * 0.7, ..it }),
        changed(|it| Splat { harmonics: vec![it.harmonics[0]; 4], ..it }),
    ] {
        let changes =
            Comparison::new(&scene_of(&splats), &scene_of(&new), &View::new()).unwrap().changes;
        assert!(changes.concat().contains("changed splats"), "{changes:?}");
    }
    folder.write("a.ply", ply(&splats));
    for look in ["studio", "studio2"] {
        folder.write(
            "samepix.toml",
            format!("version = 2\n[[case]]\ninput = 'a.ply'\nlook = '{look}'\nsize = '40x30'"),
        );
        folder.run("test --update");
        let record = std::fs::read_to_string(folder.path("goldens/a.json")).unwrap();
        assert_eq!(record.contains("\"splats\": \"#"), look == "studio2");
    }
}

#[test]
fn what_is_left_out_is_told() {
    let splats = cloud(4, 30, 0, 0.1);
    let longer = gzip(&[spz(&splats, 3, 0, &[]), vec![0; 20]].concat());
    assert!(loaded("a.spz", longer).warnings()[0].contains("20 bytes follow its 30 splats"));
    let clear: Vec<Splat> =
        splats.iter().map(|it| Splat { opacity: 0.001, ..it.clone() }).collect();
    assert_refused(ply(&clear), "a.ply", "too clear");
    assert_refused(plain(&clear), "a.splat", "too clear");

    let folder = Folder::new();
    folder.write("a.splat", plain(&splats));
    folder.run("render a.splat --splats on --opacity 0.5 -o a.png").warns("keep their own colours");
}

#[test]
fn a_thumbnail_draws_them() {
    let folder = Folder::new();
    folder.write("a.splat", plain(&[Splat::ball([0.0; 3], 1.0, [1.0; 3], 0.9)]));
    folder.run("thumbnail a.splat a.png --size 32").quietly();
    let image = Image::load(folder.path("a.png")).unwrap();
    assert!(image.pixels().iter().filter(|it| it[3] > 20).count() > 100);
}
