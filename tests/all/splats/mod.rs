//! Gaussian splats are drawn as their formulas say, alone and among meshes.

mod files;
mod reference;
mod writers;

use samepix::glam::{DMat4, DQuat, DVec2, DVec3};
use samepix::*;

use crate::support::{assert_same, loaded, render, unlit, view};
use reference::{Camera, Layer, Splat, blend, cloud};

const SIZE: [u32; 2] = [70, 50];
const FRONT: Camera = Camera {
    eye: DVec3::new(0.0, 0.0, 6.0),
    focal: DVec2::splat(100.0),
    centre: DVec2::new(34.5, 24.5),
    is_ortho: false,
};

fn scene_of(splats: &[Splat]) -> Scene {
    loaded("a.ply", writers::ply(splats))
}

fn view_of(camera: Camera) -> View {
    let plain = view("--splats on --up y --background 0,0,0")
        .size(SIZE)
        .eye(camera.eye)
        .target(DVec3::ZERO);
    let Camera { focal, centre, .. } = camera;
    match camera.is_ortho {
        true => {
            plain.ortho(true).fov(2.0 * (f64::from(SIZE[1]) / 2.0 / focal.y).atan().to_degrees())
        }
        false => plain.intrinsics(Intrinsics::new(focal.x, focal.y, centre.x, centre.y)),
    }
}

fn layers_of(splats: &[Splat], camera: Camera) -> Vec<Layer> {
    splats.iter().map(|it| Layer::of(it, DMat4::IDENTITY, camera, false)).collect()
}

/// The mean error in levels, and the greatest. `shown` makes the colour that shows of a pixel's blend and its alpha.
fn errors(image: &Image, layers: Vec<Layer>, shown: impl Fn(DVec3, f64) -> DVec3) -> [f64; 2] {
    let pairs = image.pixels().iter().zip(blend(layers, SIZE));
    let errors = pairs.flat_map(|(pixel, (color, alpha, _))| {
        [0, 1, 2].map(|it| (f64::from(pixel[it]) - 255.0 * shown(color, alpha)[it].min(1.0)).abs())
    });
    let errors: Vec<f64> = errors.collect();
    [errors.iter().sum::<f64>() / errors.len() as f64, errors.into_iter().fold(0.0, f64::max)]
}

/// A byte rounds by half a level, and an alpha on either side of 1/255 may add one more.
#[track_caller]
fn assert_near(image: &Image, layers: Vec<Layer>, shown: impl Fn(DVec3, f64) -> DVec3) {
    let [mean, most] = errors(image, layers, shown);
    assert!(mean < 0.27 && most < 1.7, "{mean} in the mean, and {most} at most");
}

#[test]
fn each_degree_follows_the_formulas_through_each_kind_of_camera_and_transform() {
    let aside = Camera { eye: DVec3::new(-3.0, 2.0, -5.0), ..FRONT };
    let calibrated =
        Camera { focal: DVec2::new(80.0, 65.0), centre: DVec2::new(40.25, 21.0), ..aside };
    let turned = DMat4::from_scale_rotation_translation(
        DVec3::new(-1.1, 0.5, 0.8),
        DQuat::from_rotation_y(0.7),
        DVec3::Y * 0.2,
    );
    let cases = [
        (FRONT, DMat4::IDENTITY),
        (calibrated, DMat4::IDENTITY),
        (aside, turned),
        (Camera { is_ortho: true, ..aside }, turned),
    ];
    for (seed, (camera, place)) in cases.into_iter().enumerate() {
        for (degree, count, size) in [(0, 20, 0.2), (1, 300, 0.002), (2, 100, 0.05), (3, 200, 0.1)]
        {
            let splats = cloud(seed as u64, count, degree, size);
            let mut scene = scene_of(&splats);
            scene.set_transform(0, place).unwrap();
            let layers = splats.iter().map(|it| Layer::of(it, place, camera, false)).collect();
            assert_near(&render(&scene, &view_of(camera)), layers, |color, _| color);
        }
    }
}

#[test]
fn they_blend_over_the_background_as_numbers_with_no_light_or_tone() {
    let splats = cloud(1, 60, 3, 0.1);
    let (scene, behind) = (scene_of(&splats), DVec3::new(0.2, 0.6, 1.0));
    let lit = view("--look studio2 --exposure 2 --light dir:1,1,1").flags().into_iter().fold(
        view_of(FRONT),
        |mut view, (name, value)| {
            view.set(name, &value).unwrap();
            view
        },
    );
    let image = render(&scene, &lit.clone().background(Color::new(0.2, 0.6, 1.0)));
    assert_near(&image, layers_of(&splats, FRONT), |color, alpha| color + behind * (1.0 - alpha));

    let clear = render(&scene, &lit.background(Background::Transparent));
    for (pixel, (color, alpha, _)) in
        clear.pixels().iter().zip(blend(layers_of(&splats, FRONT), SIZE))
    {
        assert!((f64::from(pixel[3]) - 255.0 * alpha).abs() < 1.5);
        assert!(
            alpha < 0.5 || (f64::from(pixel[1]) - 255.0 * (color.y / alpha).min(1.0)).abs() < 2.0
        );
    }
}

/// A square that fills the picture, at this z.
fn sheet(z: f64) -> Mesh {
    Mesh::triangles(
        [[-9.0, -9.0, z], [9.0, -9.0, z], [9.0, 9.0, z], [-9.0, 9.0, z]],
        [[0, 1, 2], [0, 2, 3]],
    )
    .build()
    .unwrap()
}

#[test]
fn each_surface_has_its_place_among_them() {
    let splats = cloud(2, 150, 1, 0.08);
    let sheets = [
        (2.0, [1.0, 1.0, 0.0], 0.2),
        (0.4, [0.0, 0.4, 1.0], 0.4),
        (0.0, [1.0, 0.0, 0.2], 0.3),
        (-0.5, [0.2, 0.8, 0.4], 1.0),
    ];
    // Surfaces blend with one another as light, so several are taken as plain numbers.
    for (flags, sheets) in
        [(Gamma::None, &sheets[..]), (Gamma::None, &sheets[1..3]), (Gamma::Srgb, &sheets[3..])]
    {
        let (mut scene, mut layers) = (scene_of(&splats), layers_of(&splats, FRONT));
        for &(z, color, opacity) in sheets {
            let mut material = unlit(color.map(|it| it as f32));
            (material.alpha, material.opacity) = (Alpha::Blend, opacity as f32);
            scene.add(&sheet(z), &material, DMat4::IDENTITY);
            layers.push(Layer { depth: 6.0 - z, color: color.into(), opacity, ellipse: None });
        }
        assert_near(&render(&scene, &view_of(FRONT).gamma(flags)), layers, |color, _| color);
    }
}

#[test]
fn a_mesh_hides_them_sample_by_sample_and_is_unchanged_beside_them() {
    let mut scene = scene_of(&[Splat::ball([0.0, 0.0, -1.0], 50.0, [1.0; 3], 0.999)]);
    // Its edge runs through the middle of column 35.
    let half = DMat4::from_translation(DVec3::X * 9.03);
    scene.add(&sheet(0.0), &unlit([0.0; 3]), half);
    let image = render(&scene, &view_of(FRONT));
    assert_eq!([34, 35, 36].map(|x| image.pixel(x, 25)[0]), [252, 126, 0]);

    let mut scene = Scene::builtin();
    let view =
        view("--look studio2 --size 120x90 --eye 0,3,9 --target 0,1,0 --framing -3,0,-3:3,3,3");
    let alone = render(&scene, &view);
    let speck = scene_of(&[Splat::ball([0.0, 2.0, 3.0], 0.05, [1.0, 0.0, 0.0], 0.9)]);
    scene.add(speck.parts().next().unwrap().mesh(), &Material::default(), DMat4::IDENTITY);
    let changed = Difference::between(&alone, &render(&scene, &view)).pixels();
    assert!((20..120).contains(&changed), "{changed}");
}

#[test]
fn they_show_through_glass() {
    let mut scene = scene_of(&[Splat::ball([0.0, 0.0, -1.0], 0.5, [0.8, 0.1, 0.1], 0.999)]);
    let mut glass = Physical::new(0.0, 0.0);
    glass.transmission = 1.0;
    scene.add(&sheet(0.0), &Material::physical(Color::WHITE, glass), DMat4::IDENTITY);
    let image = render(
        &scene,
        &view_of(FRONT).materials(Materials::Physical).light(Light::directional([1.0, 0.0, 0.1])),
    );
    let ([red, green, ..], corner) = (image.pixel(34, 24), image.pixel(1, 1));
    assert!(
        (190..205).contains(&red) && (20..30).contains(&green) && corner[0] < 5,
        "{red} {green} {corner:?}"
    );
}

#[test]
fn the_arrays_have_the_splat_that_makes_a_pixel_half_opaque() {
    let splats = cloud(3, 80, 0, 0.1);
    let (mut scene, mut layers) = (Scene::new(), layers_of(&splats, FRONT));
    scene.add(&sheet(-0.3), &Material::default(), DMat4::IDENTITY);
    scene.add(
        scene_of(&splats).parts().next().unwrap().mesh(),
        &Material::default(),
        DMat4::IDENTITY,
    );
    layers.push(Layer { depth: 6.3, color: DVec3::ZERO, opacity: 1.0, ellipse: None });
    let (arrays, expected) = (scene.arrays(&view_of(FRONT)).unwrap(), blend(layers, SIZE));
    let is_right = |&index: &usize| {
        let (depth, is_splat) = (expected[index].2, expected[index].2 < 6.3);
        (f64::from(arrays.depths[index]) - depth).abs() < 1e-4
            && (arrays.parts[index] == 1) == is_splat
            && (arrays.faces[index] == -1) == is_splat
            && (arrays.normals[index] == [0.0; 3]) == is_splat
    };
    assert!((0..expected.len()).filter(is_right).count() + 2 >= expected.len());
    assert!((300..3000).contains(&arrays.parts.iter().filter(|it| **it == 1).count()));
}

#[test]
fn a_crop_a_section_and_the_planes_go_by_their_centres() {
    let splats = cloud(4, 100, 2, 0.08);
    type Test = fn(DVec3) -> bool;
    let cases: [(View, Test); 3] = [
        (view_of(FRONT).crop(Bounds { min: DVec3::splat(-0.6), max: DVec3::ONE }), |it| {
            it.min_element() > -0.6
        }),
        (view_of(FRONT).section(Section::new(DVec3::X).through(DVec3::ZERO)), |it| it.x < 0.0),
        (view_of(FRONT).near(5.5).far(6.5), |it| it.z.abs() < 0.5),
    ];
    for (view, is_kept) in cases {
        let kept: Vec<Splat> = splats.iter().filter(|it| is_kept(it.centre)).cloned().collect();
        assert_near(&render(&scene_of(&splats), &view), layers_of(&kept, FRONT), |color, _| color);
    }
    assert!(
        render(&scene_of(&splats), &view_of(FRONT).hide([0]))
            .pixels()
            .iter()
            .all(|it| *it == [0, 0, 0, 255])
    );
}

#[test]
fn floaters_do_not_move_the_camera_however_far_they_are() {
    let subject = cloud(5, 900, 0, 0.05);
    let width_of = |splats: &[Splat], flags: &str| {
        let arrays = scene_of(splats).arrays(&view(flags).size([80, 80])).unwrap();
        (0..80).filter(|x| (0..80).any(|y| arrays.parts[y * 80 + x] == 0)).count()
    };
    let alone = width_of(&subject, "--look studio2");
    assert!(alone > 50, "{alone}");
    for distance in [12.0, 300.0, 1e8] {
        let floaters = cloud(6, 90, 0, 1e-4).into_iter().map(|it| Splat {
            centre: it.centre.normalize() * distance,
            opacity: 0.3,
            ..it
        });
        let all: Vec<Splat> = subject.iter().cloned().chain(floaters).collect();
        for flags in ["--look studio2", "--splats on"] {
            assert!(width_of(&all, flags).abs_diff(alone) < 3, "{distance} {flags}");
        }
        assert!(width_of(&all, "--look studio2 --fit all") < 20);
    }
    assert!(width_of(&[Splat::ball([1.0; 3], 0.1, [1.0; 3], 0.9)], "--look studio2") > 5);
}

#[test]
fn the_released_looks_keep_their_points() {
    let file = writers::ply(&cloud(7, 400, 1, 0.05));
    let at = file.windows(5).position(|it| it == b"rot_0").unwrap();
    let (whole, points) = (
        loaded("a.ply", &file),
        loaded("a.ply", [&file[..at], b"other", &file[at + 5..]].concat()),
    );
    assert!(whole.warnings().is_empty() && points.warnings()[0].contains("lack their"));
    assert_eq!([whole.summary().splats, points.summary().splats], [400, 0]);
    for flags in ["--look classic", "--look studio", "--look studio2 --splats off"] {
        let view = view(flags).size(SIZE);
        assert_same(&render(&points, &view), &render(&whole, &view), flags);
        let warnings = Frame::new(&whole, &view).unwrap().warnings().concat();
        assert_eq!(warnings.contains("--splats on draws them"), !flags.ends_with("off"));
    }
}

#[test]
fn very_many_huge_ones_finish_or_are_refused_at_once() {
    let huge: Vec<Splat> =
        cloud(8, 40_000, 0, 100.0).into_iter().map(|it| Splat { opacity: 0.005, ..it }).collect();
    let (scene, view) = (scene_of(&huge), view("--splats on --eye 0,0,6 --background transparent"));
    assert!(render(&scene, &view.clone().size(SIZE)).pixels().iter().all(|it| it[3] == 255));
    let refusal = Frame::new(&scene, &view.size([1920, 1080])).unwrap_err();
    assert!(
        refusal.kind() == ErrorKind::Limit && refusal.to_string().contains("40000 times over"),
        "{refusal}"
    );
}

/// More layers than Mesa's loops have turns, with a hole in one corner through which the last one shows.
pub fn assert_exact(renderer: &mut dyn Renderer) {
    let veil = |it: u32| {
        Splat::ball([-0.15, 0.15, 1.0 - f64::from(it) * 1e-5], 0.02, [1.0, 0.0, 0.0], 0.005)
    };
    let last = Splat::ball([0.0, 0.0, -1.0], 9.0, [0.0, 1.0, 0.0], 0.999);
    let scene = scene_of(&(0..70_000).map(veil).chain([last]).collect::<Vec<Splat>>());
    let view =
        view("--splats on --up y --size 8x8 --eye 0,0,6 --target 0,0,0 --fov 4 --background 0,0,0");
    let mut prepared = Prepared::new(scene);
    let frame = prepared.frame_for(&view, Outputs::ColorAndArrays).unwrap();
    let expected =
        CpuRenderer::new().simd(Simd::Scalar).unwrap().submit(&frame).unwrap().collect().unwrap();
    let image = expected.image.as_ref().unwrap();
    assert_eq!([image.pixel(0, 0), image.pixel(7, 7)], [[255, 0, 0, 255], [0, 252, 0, 255]]);
    assert!(
        renderer.submit(&frame).unwrap().collect().unwrap() == expected,
        "{}",
        renderer.describe()
    );
}

#[test]
fn no_number_of_layers_is_too_many() {
    assert_exact(&mut CpuRenderer::new());
}

#[test]
fn a_parallel_view_is_not_hidden_by_the_sky() {
    let subject = cloud(5, 900, 0, 0.05).into_iter();
    let sky = cloud(6, 60, 0, 1.0)
        .into_iter()
        .map(|it| Splat::ball((it.centre.normalize() * 80.0).into(), 30.0, [0.0, 0.0, 1.0], 0.9));
    let scene = scene_of(&subject.chain(sky).collect::<Vec<Splat>>());
    let warm = |flags: &str| {
        render(&scene, &view(flags).size(SIZE)).pixels().iter().filter(|it| it[0] > 60).count()
    };
    assert!(warm("--splats on --ortho true") > 300);
    assert_eq!(warm("--splats on --ortho true --near -1000"), 0);
}
