//! The arrays: against geometry, on every backend, and as .npy files.

use samepix::glam::{DMat4, DVec3};
use samepix::*;

use crate::drivers::Driver;
use crate::random;
use crate::support::*;

#[test]
fn they_are_what_a_ray_finds_on_a_ball_before_a_wall() {
    let mut glass = Material::default();
    (glass.alpha, glass.opacity) = (Alpha::Blend, 0.3);
    let mut scene = Scene::new();
    scene.add(
        &shapes::cuboid([400.0, 200.0, 200.0]),
        &Material::default(),
        DMat4::from_translation(DVec3::new(0.0, 0.0, -300.0)),
    );
    scene.add(&shapes::sphere(100.0, 200), &glass, DMat4::IDENTITY);
    for ortho in [false, true] {
        // None of the later flags counts.
        let flags = view(
            "--size 64x48 --eye 0,0,900 --target 0,0,0 --look studio --grid true --mode edges --background red",
        );
        let arrays = scene.arrays(&flags.ortho(ortho)).unwrap();
        let mut counts = [0; 3];
        for at in 0..64 * 48 {
            let slope = DVec3::new((at % 64) as f64 - 31.5, 23.5 - (at / 64) as f64, 0.0) / 24.0
                * 15_f64.to_radians().tan();
            let (from, along) = if ortho {
                ((slope + DVec3::Z) * 900.0, -DVec3::Z)
            } else {
                (DVec3::Z * 900.0, slope - DVec3::Z)
            };
            let middle = -from.dot(along) / along.length_squared();
            let (miss, on_wall) = ((from + along * middle).length(), from + along * 1100.0);
            let (part, depth, normal) = if miss < 98.0 {
                let depth = middle - (1e4 - miss * miss).sqrt() / along.length();
                (1, depth, (from + along * depth) / 100.0)
            } else if miss < 100.0 {
                continue;
            } else if on_wall.x.abs() < 200.0 && on_wall.y.abs() < 100.0 {
                (0, 1100.0, DVec3::Z)
            } else {
                (-1, f64::INFINITY, DVec3::ZERO)
            };
            let found = (
                arrays.parts[at],
                f64::from(arrays.depths[at]),
                DVec3::from(arrays.normals[at].map(f64::from)),
            );
            let is_near = (found.1 == depth || (found.1 - depth).abs() < 0.2)
                && found.2.distance(normal) < 3e-3;
            assert!(found.0 == part && is_near, "{at}: {found:?}, not {part}, {depth}, {normal}");
            counts[(part + 1) as usize] += 1;
        }
        assert!(counts.iter().all(|it| *it > 100), "{counts:?}");
    }
}

#[test]
fn a_face_and_its_barycentrics_give_the_point_on_the_pixels_ray() {
    let mut random = fastrand::Rng::with_seed(27);
    let points: Vec<DVec3> =
        (0..90).map(|_| DVec3::from([0; 3].map(|_| random.f64() * 2.0 - 1.0))).collect();
    let faces: Vec<[u32; 3]> = (0..30).map(|it| [3 * it, 3 * it + 1, 3 * it + 2]).collect();
    let soup = Mesh::triangles(points.clone(), faces.clone()).build().unwrap();
    // The second is mirrored, and the near plane cuts the third.
    let places = [
        DMat4::from_translation(DVec3::NEG_X),
        DMat4::from_translation(DVec3::X) * DMat4::from_scale(DVec3::new(-1.0, 1.5, 1.0)),
        DMat4::from_translation(DVec3::new(0.0, -1.0, 2.5)),
    ];
    let mut scene = Scene::new();
    for place in places {
        scene.add(&soup, &Material::default(), place);
    }
    let arrays = scene
        .arrays(&view("--size 64x48 --eye 0,0,4 --target 0,0,0 --fov 90 --near 1 --cull none"))
        .unwrap();
    let mut counts = [0; 3];
    for at in 0..64 * 48 {
        let Ok(part) = usize::try_from(arrays.parts[at]) else {
            assert!(arrays.faces[at] == -1 && arrays.barycentrics[at] == [0.0; 3]);
            continue;
        };
        let corners = faces[arrays.faces[at] as usize].map(|it| points[it as usize]);
        let point: DVec3 = corners
            .iter()
            .zip(arrays.barycentrics[at])
            .map(|(it, weight)| it * f64::from(weight))
            .sum();
        let along = DVec3::new((at % 64) as f64 - 31.5, 23.5 - (at / 64) as f64, -24.0) / 24.0;
        let on_ray = DVec3::Z * 4.0 + along * f64::from(arrays.depths[at]);
        assert!(places[part].transform_point3(point).distance(on_ray) < 2e-3, "{at}");
        counts[part] += 1;
    }
    assert!(counts.iter().all(|it| *it > 50), "{counts:?}");
}

#[test]
fn a_renderer_that_only_draws_pictures_still_gives_arrays() {
    struct Own(CpuRenderer);
    impl Renderer for Own {
        fn describe(&self) -> String {
            "own".into()
        }
        fn render(&mut self, frame: &Frame) -> Result<Image> {
            self.0.render(frame)
        }
        fn draw(&mut self, frame: &Frame) -> Result<()> {
            self.0.draw(frame)
        }
    }
    let (scene, view) = (Scene::builtin(), view("--size 40x30 --aa 1"));
    let frame = Prepared::new(scene.clone()).frame_for(&view, Outputs::ColorAndArrays).unwrap();
    let both = Own(CpuRenderer::new()).submit(&frame).unwrap().collect().unwrap();
    assert!(both.image == scene.render(&view).ok() && both.arrays == scene.arrays(&view).ok());
}

fn bits(arrays: &Arrays) -> Vec<u32> {
    let floats = arrays.depths.iter().chain(arrays.normals.as_flattened()).map(|it| it.to_bits());
    let numbers = arrays.parts.iter().chain(&arrays.faces).map(|it| it.cast_unsigned());
    floats
        .chain(numbers)
        .chain(arrays.barycentrics.as_flattened().iter().map(|it| it.to_bits()))
        .collect()
}

/// The hashes are of the .npy files that the first release with arrays wrote.
#[test]
fn depths_normals_and_parts_keep_their_released_bits() {
    for (model, flags, released) in [
        ("gear.obj", "--section 1,1,1", 0x324a_29c2_a686_825e),
        ("lantern.obj", "--ortho true", 0xffcb_c4a1_0912_c3b0),
        ("spheres.gltf", "--look studio", 0xc872_1c19_b09b_684b),
        ("knot.obj", "--mode points --point-size 3", 0xfcf3_3f42_5ba2_c37f),
        ("vase.obj", "--shading flat --sides one --cull front", 0x182e_55e1_2796_837c),
    ] {
        let scene = Scene::load(project(&format!("models/{model}"))).unwrap();
        let words = bits(&scene.arrays(&view(flags).size([96, 72])).unwrap());
        let mix = |hash: u64, word: &u32| (hash ^ u64::from(*word)).wrapping_mul(0x100_0000_01b3);
        assert_eq!(
            words[..5 * 96 * 72].iter().fold(0xcbf2_9ce4_8422_2325, mix),
            released,
            "{model}"
        );
    }
}

/// On so many random scenes. The drivers are tried in `exactness`, which has their kernels at hand.
pub fn assert_exact(renderer: &mut dyn Renderer, scenes: u64) {
    let mut scalar = CpuRenderer::new().simd(Simd::Scalar).unwrap();
    let mut shown = 0;
    for seed in 20..20 + scenes {
        let (scene, view) = random::scene(seed);
        let expected = Arrays::new(&scene, &view, &mut scalar).unwrap();
        assert!(
            bits(&Arrays::new(&scene, &view, renderer).unwrap()) == bits(&expected),
            "seed {seed} on {}",
            renderer.describe()
        );
        assert!(expected.parts.iter().all(|it| (-1..scene.parts().len() as i32).contains(it)));
        shown += u64::from(expected.parts.iter().any(|it| *it > 0));
    }
    assert!(2 * shown > scenes);
}

#[test]
fn every_instruction_set_gives_the_same_bits() {
    for simd in Simd::available().into_iter().filter(|it| *it != Simd::Scalar) {
        assert_exact(&mut CpuRenderer::new().simd(simd).unwrap(), 16);
    }
}

#[test]
fn native_refuses_them() {
    let Some(adapter) = Driver::Lavapipe.adapter() else { return };
    let arrays = Arrays::new(
        &Scene::builtin(),
        &view("--size 8x8"),
        &mut NativeRenderer::new(&adapter).unwrap(),
    );
    assert_eq!(arrays.unwrap_err().kind(), ErrorKind::Backend);
}

#[test]
fn render_writes_them_as_npy() {
    let folder = Folder::with_models();
    let arrays =
        Scene::load(folder.path("lantern.obj")).unwrap().arrays(&view("--size 5x4")).unwrap();
    let words = bits(&arrays);
    for (flags, file, kind, shape, words) in [
        ("--array depths -o a.npy", "a.npy", "f4", "4, 5", &words[..20]),
        ("--show normals -o a.NPY", "a.NPY", "f4", "4, 5, 3", &words[20..80]),
        ("--array parts --out-dir .", "lantern.npy", "i4", "4, 5", &words[80..100]),
    ] {
        folder.run(&format!("render lantern.obj --size 5x4 {flags}")).quietly();
        let header =
            format!("{{'descr': '<{kind}', 'fortran_order': False, 'shape': ({shape}), }}");
        let mut expected =
            [b"\x93NUMPY\x01\x00\x76\x00", format!("{header:117}\n").as_bytes()].concat();
        expected.extend(words.iter().flat_map(|it| it.to_le_bytes()));
        assert!(std::fs::read(folder.path(file)).unwrap() == expected, "{flags}");
    }
    folder.run("render gear.obj --size 5x4 --array parts --turntable 2 -o #.npy").quietly();
    assert!(folder.path("1.npy").exists());
    for (flags, words) in [
        ("-o a.npy", "--array depths, normals, parts, faces or barycentrics"),
        ("--array parts -o a.png", ".npy"),
        ("--array parts --turntable -o a.npy", "###"),
    ] {
        folder.run(&format!("render gear.obj {flags}")).refuses(words);
    }
}
