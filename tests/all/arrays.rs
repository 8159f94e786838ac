//! Depths, normals and part numbers: against geometry, on every backend, and as .npy files.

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

fn bits(arrays: &Arrays) -> Vec<u32> {
    let floats = arrays.depths.iter().chain(arrays.normals.as_flattened()).map(|it| it.to_bits());
    floats.chain(arrays.parts.iter().map(|it| it.cast_unsigned())).collect()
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
        ("--array parts --out-dir .", "lantern.npy", "i4", "4, 5", &words[80..]),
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
        ("-o a.npy", "--array depths, normals or parts"),
        ("--array parts -o a.png", ".npy"),
        ("--array parts --turntable -o a.npy", "###"),
    ] {
        folder.run(&format!("render gear.obj {flags}")).refuses(words);
    }
}
