//! Points with no normals: their size, and their shape.

use super::*;

/// Points at random on a sphere of radius 1.
fn points(count: usize) -> Vec<DVec3> {
    let mut random = fastrand::Rng::with_seed(5);
    let point = |_| {
        let (z, turn) = (random.f64() * 2.0 - 1.0, random.f64() * std::f64::consts::TAU);
        (samepix::glam::DVec2::from_angle(turn) * (1.0 - z * z).sqrt()).extend(z)
    };
    (0..count).map(point).collect()
}

fn cloud(points: impl IntoIterator<Item = DVec3>) -> Scene {
    scene_of(&Mesh::points(points).build().unwrap(), &Material::new([1.0; 3]))
}

pub fn ball(count: usize) -> Scene {
    cloud(points(count))
}

/// The share of the middle of the picture that is covered.
fn cover(scene: &Scene, flags: &str) -> f64 {
    let image = draw(scene, &format!("--size 600x600 --aa 1 --background transparent {flags}"));
    (0..200 * 200).filter(|it| image.pixel(200 + it % 200, 200 + it / 200)[3] > 0).count() as f64
        / 4e4
}

#[test]
fn points_grow_to_close_the_gaps_from_near_and_far() {
    // Only the near half, so that no gap is filled from behind.
    let half =
        |count: usize| points(count).into_iter().filter(|it| it.z > 0.0).collect::<Vec<DVec3>>();
    let twice = half(40_000).into_iter().flat_map(|it| [it, it]);
    let clouds = [
        ("sparse", cloud(half(40_000))),
        ("stored twice", cloud(twice)),
        ("tiny", cloud(half(40_000).into_iter().map(|it| it * 1e-6))),
    ];
    for (name, scene) in &clouds {
        for camera in ["--view front", "--view front --ortho true"] {
            let [on, off] =
                ["on", "off"].map(|it| cover(scene, &format!("{camera} --fill-gaps {it}")));
            assert!(on > 0.97 && off < 0.5, "{name} {camera}: {on} and {off}");
        }
    }
    assert!(cover(&clouds[0].1, "--eye 0,0,3.5 --fill-gaps on") > 0.97);
    assert!(cover(&cloud(half(300_000)), "--eye 0,0,1.9 --fill-gaps on") > 0.97);
}

#[test]
fn a_given_size_wins_and_a_few_points_stay_marks() {
    for (scene, flags) in [(ball(5000), "--point-size 2"), (ball(100), "--aa 4")] {
        let [on, off] = ["on", "off"]
            .map(|it| draw(&scene, &format!("--size 200x200 {flags} --fill-gaps {it}")));
        assert_same(&off, &on, flags);
    }
}

#[test]
fn a_faint_cloud_is_shaded_too() {
    let image = draw(&ball(3000), "--size 100x100 --look studio --opacity 0.4 --view front");
    assert!(image.pixel(35, 35)[1] > image.pixel(72, 72)[1] + 30);
}

#[test]
fn a_cloud_is_shaded_as_the_surface_that_it_samples() {
    let flags = "--size 400x400 --ortho true --eye 0,0,1.25 --target 0,0,0 --fov 90 --gamma none --fill-gaps on";
    let lit = draw(&ball(60_000), &format!("{flags} --eye-dome on"));
    let (mut error, mut count, mut range) = (0.0, 0.0, (255, 0));
    for (x, y) in (0..400).flat_map(|y| (0..400).map(move |x| (x, y))) {
        let place = samepix::glam::DVec2::new(f64::from(x) - 199.5, 199.5 - f64::from(y)) / 160.0;
        if place.length() < 0.85 {
            let normal = place.extend((1.0 - place.length_squared()).sqrt());
            let expected = normal.dot(DVec3::new(-0.5, 0.64, 0.58)).max(0.0) * 0.625
                + normal.z * 0.25
                + 0.1875;
            let level = lit.pixel(x, y)[1];
            (error, count) =
                (error + (f64::from(level) / 255.0 - expected.min(1.0)).abs(), count + 1.0);
            range = (range.0.min(level), range.1.max(level));
        }
    }
    assert!(error / count < 0.06 && range.1 - range.0 > 150, "{} in {range:?}", error / count);
}
