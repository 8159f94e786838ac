//! The floor is a shadow on the background, and nothing else.

use super::*;

/// One block stands on the floor, and one of the same size hovers to its right.
fn pair() -> Scene {
    blocks(
        &Material::default(),
        &[[[-1.2, 0.0, -0.3], [-0.6, 0.6, 0.3]], [[0.6, 0.3, -0.3], [1.2, 0.9, 0.3]]],
    )
}

#[test]
fn it_is_darkest_at_a_contact_and_fades_smoothly_to_nothing() {
    let plan = draw(&pair(), &format!("{PLAN} --floor on --background 1,1,1"));
    let away = |x: f64| {
        (0..80).map(|it| level(&plan, x, 0.33 + f64::from(it) * 0.02)).collect::<Vec<u8>>()
    };
    let (standing, hovering) = (away(-0.9), away(0.9));
    assert!(
        standing[0] < 200 && standing[0] + 20 < hovering[0] && hovering[0] < 245,
        "{standing:?} {hovering:?}"
    );
    for levels in [standing, hovering] {
        assert!(levels.is_sorted() && levels[40..].iter().all(|it| *it == 255), "{levels:?}");
        assert!(levels.windows(2).all(|it| it[1] - it[0] < 16), "{levels:?}");
    }
}

#[test]
fn it_changes_only_the_background_and_nothing_from_below() {
    for camera in [
        "--view iso",
        "--view top --ortho true",
        "--eye 0,0.2,1 --fov 100",
        "--view iso --grid true",
        "--eye 3,2,1 --up x",
        "--eye 1,2,3 --up z",
    ] {
        let draw = |flags: &str| draw(&pair(), &format!("--size 160x120 {camera} {flags}"));
        let (on, off, mask) =
            (draw("--floor on"), draw("--floor off"), draw("--background transparent"));
        let changed = (0..160 * 120).filter(|it| on.pixels()[*it] != off.pixels()[*it]);
        assert!(changed.clone().count() > 300, "{camera}");
        assert!(
            changed
                .into_iter()
                .all(|it| mask.pixels()[it][3] < 255 && on.pixels()[it] < off.pixels()[it]),
            "{camera}"
        );
    }
    for camera in ["--view bottom", "--eye 1,-0.1,4", "--view front --ortho true"] {
        let [on, off] =
            ["on", "off"].map(|it| draw(&pair(), &format!("--size 80x60 {camera} --floor {it}")));
        assert_same(&off, &on, camera);
    }
}

#[test]
fn on_a_transparent_background_it_is_the_same_shadow_in_black() {
    let [white, clear] = ["1,1,1", "transparent"]
        .map(|it| draw(&pair(), &format!("{PLAN} --floor on --background {it}")));
    for y in 117..200 {
        let ([r, g, b, alpha], level) = (clear.pixel(55, y), white.pixel(55, y)[1]);
        assert!([r, g, b] == [0; 3] && (255 - alpha).abs_diff(level) <= 8, "{alpha} and {level}");
    }
    assert!(clear.pixel(55, 117)[3] > 50 && clear.pixel(55, 199)[3] == 0);
    let close = draw(
        &pair(),
        "--size 200x200 --eye -0.9,1,1 --target -0.9,0,0 --floor on --background transparent",
    );
    assert!(
        close.pixel(100, 180)[3] > 20 && close.pixel(100, 199)[3] < 5,
        "it fades out at the edge"
    );
}

#[test]
fn it_stays_at_the_height_of_the_scene_at_rest() {
    let script = "frames 2\nvary up 0 1 0 1\nmove 0 100 0 up\nbox 200 300 50 100 100 100\n";
    let scene = Scene::load(Folder::new().write("jump.mdl", script)).unwrap();
    let darkest = |frame: u32| {
        let flags = "--size 100x100 --floor on --background transparent --eye 250,900,300 --target 250,200,0 --ortho false --fov 40";
        let image = draw(&scene, &format!("{flags} --frame {frame}"));
        image.pixels().iter().filter(|it| it[..3] == [0; 3]).map(|it| it[3]).max().unwrap()
    };
    assert!(darkest(0) > 2 * darkest(1), "{} and {}", darkest(0), darkest(1));
}
