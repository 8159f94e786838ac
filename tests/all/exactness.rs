//! The promise: every route draws the bytes that the scalar rasterizer does.

use std::collections::HashSet;
use std::process::Command;
use std::sync::LazyLock;

use samepix::glam::{DMat4, DVec3};
use samepix::*;

use crate::drivers::Driver;
use crate::random;
use crate::support::{Run, assert_same, project, samepix, scene_of, view};

/// `SAMEPIX_SEEDS` asks for a longer search.
fn seeds() -> u64 {
    std::env::var("SAMEPIX_SEEDS").map_or(200, |it| it.parse().unwrap())
}

fn is_long_search() -> bool {
    std::env::var_os("SAMEPIX_SEEDS").is_some()
}

/// Each case's name, its frame and the scalar rasterizer's picture of it.
static CASES: LazyLock<Vec<(String, Frame, Image)>> = LazyLock::new(|| {
    let mut scalar = CpuRenderer::new().simd(Simd::Scalar).unwrap();
    let frames = (0..seeds()).map(|seed| (format!("seed {seed}"), random::scene(seed)));
    let frames = frames.map(|(name, (scene, view))| (name, Frame::new(&scene, &view).unwrap()));
    frames.map(|(name, frame)| (name, frame.clone(), scalar.render(&frame).unwrap())).collect()
});

/// The project's own suite, which was recorded on `cpu`.
fn passes_the_goldens(flags: &str, prepare: impl FnOnce(&mut Command)) {
    let mut command = samepix(&project("tests"));
    prepare(command.arg("test").args(flags.split(' ')));
    let count = project("tests/goldens").read_dir().unwrap().count();
    assert_eq!(Run::of(&mut command).quietly(), format!("{count} passed, 0 failed\n"));
}

/// Every `step`th case from `first` on, or all of them in a longer search.
fn draws_cases(renderer: &mut dyn Renderer, first: usize, step: usize) {
    let (first, step) = if is_long_search() { (0, 1) } else { (first, step) };
    for (name, frame, expected) in CASES.iter().skip(first).step_by(step) {
        assert_same(
            expected,
            &renderer.render(frame).unwrap(),
            &format!("{name} on {}", renderer.describe()),
        );
    }
}

#[test]
fn every_instruction_set_draws_the_goldens() {
    for (simd, threads) in Simd::available().into_iter().zip([1, 7].into_iter().cycle()) {
        passes_the_goldens(&format!("--simd {simd} --threads {threads}"), |_| ());
    }
}

on_each_driver!(gpu_draws_the_goldens);
fn gpu_draws_the_goldens(adapter: &Adapter) {
    let name = adapter.name();
    let (name, interface) = name.split_once(" through ").unwrap();
    passes_the_goldens("--backend gpu", |command| {
        _ = command.env("WGPU_BACKEND", interface).env("WGPU_ADAPTER_NAME", name)
    });
}

#[test]
fn most_random_scenes_show_something() {
    let is_varied = |image: &Image| image.pixels().iter().collect::<HashSet<_>>().len() > 8;
    assert!(CASES.iter().filter(|(.., image)| is_varied(image)).count() > CASES.len() / 2);
    for size in [[1, 1], [517, 389]] {
        assert!(CASES.iter().any(|(_, frame, _)| frame.size() == size));
    }
}

#[test]
fn each_effect_shows_in_several_random_scenes() {
    let mut cpu = CpuRenderer::new();
    for flag in ["shadows", "occlusion", "floor", "outline", "eye-dome", "fill-gaps", "splats"] {
        let shows = |seed: &u64| {
            let (scene, mut view) = random::scene(*seed);
            view.set(flag, "off").unwrap();
            cpu.render(&Frame::new(&scene, &view).unwrap()).unwrap() != CASES[*seed as usize].2
        };
        let count = (0..seeds().min(200)).filter(|it| it % 5 >= 2).filter(shows).take(4).count();
        assert!(count == 4 || seeds() < 200, "{flag} shows in {count}");
    }
}

#[test]
fn every_instruction_set_draws_the_same_bytes_with_one_to_seven_threads() {
    for simd in Simd::available().into_iter().filter(|it| *it != Simd::Scalar) {
        for threads in 1..=7 {
            let mut cpu = CpuRenderer::new().simd(simd).unwrap().threads(threads).unwrap();
            draws_cases(&mut cpu, threads - 1, 7);
        }
    }
}

on_each_driver!(gpu_draws_the_same_bytes);
fn gpu_draws_the_same_bytes(adapter: &Adapter) {
    // One renderer for all, since compiling its kernels is most of the time.
    let mut gpu = GpuRenderer::with_arithmetic(adapter, Arithmetic::Fenced).unwrap();
    draws_cases(&mut gpu, 0, 1);
    crate::course::assert_exact(&mut gpu);
    crate::arrays::assert_exact(&mut gpu, 16);
    crate::splats::assert_exact(&mut gpu);
    crate::analysis::views::assert_exact(&mut gpu);
}

on_each_driver!(soft_arithmetic_draws_the_same_bytes);
fn soft_arithmetic_draws_the_same_bytes(adapter: &Adapter) {
    let mut soft = GpuRenderer::with_arithmetic(adapter, Arithmetic::Soft).unwrap();
    // It is slow, and differs from fenced only in three operations, which have a test of their own.
    // So two balls stand for the physical scenes and the effects, which every tenth seed never has.
    let mut glass = Physical::new(0.3, 0.4);
    (glass.transmission, glass.thickness) = (0.7, 0.5);
    let without_effects = "--look studio --shadows off --occlusion off --floor off --outline off";
    for (material, flags) in [
        (Material::physical([0.9, 0.6, 0.3], glass), without_effects),
        (Material::default(), "--shadows on --occlusion on --floor on"),
    ] {
        let ball = scene_of(&shapes::sphere(1.0, 12), &material);
        let frame = Frame::new(&ball, &view(flags).size([40, 30])).unwrap();
        let expected = CpuRenderer::new().render(&frame).unwrap();
        assert_same(&expected, &soft.render(&frame).unwrap(), flags);
    }
    draws_cases(&mut soft, 0, 10);
    // No flag asks for soft arithmetic, so these goldens are drawn from here.
    for (name, model, flags) in [
        ("knot-point-light", "knot", "--light point:3,4,5 --gamma none --aa 1"),
        ("gear-mode-edges", "gear", "--mode edges"),
        ("lantern-iso", "lantern", "--view iso"),
    ] {
        let scene = Scene::load(project(&format!("models/{model}.obj"))).unwrap();
        let image =
            soft.render(&Frame::new(&scene, &view(flags).size([160, 120])).unwrap()).unwrap();
        assert_same(
            &Image::load(project(&format!("tests/goldens/{name}.png"))).unwrap(),
            &image,
            name,
        );
    }
}

on_each_driver!(large_work_draws_the_same_bytes);
fn large_work_draws_the_same_bytes(adapter: &Adapter) {
    let mut crowd = Scene::new();
    let cube = shapes::cuboid([0.6; 3]);
    for index in 0..10_000_u16 {
        let place = DVec3::new((index % 100).into(), (index / 100).into(), (index % 7).into());
        crowd.add(
            &cube,
            &Material::new([f32::from(index) / 1e4, 0.5, 0.5]),
            DMat4::from_translation(place),
        );
    }
    // Whole columns of a cut-out make the longest loops, which Mesa would end in silence.
    let mut lattice = Material::default();
    lattice.alpha = Alpha::Cutout(0.5);
    lattice.texture =
        Texture::new(&Image::from_fn(64, 64, |x, y| [255, 200, 0, ((x ^ y) / 8 % 2 * 255) as u8]))
            .ok();
    let cage = scene_of(&cube, &lattice);
    let cases = [
        (&crowd, "--size 400x400"),
        (&cage, "--size 2100x1100 --eye 0.1,0.1,0.2 --cull none --terms ambient"),
        (&Scene::builtin(), "--size 16384x9 --fov 0.03 --eye 2,2,5"),
        (&Scene::builtin(), "--size 9x16384 --eye 2,2,5"),
    ];
    let mut gpu = GpuRenderer::new(adapter).unwrap();
    for (scene, flags) in cases {
        let frame = Frame::new(scene, &view(flags).aa(1)).unwrap();
        assert_same(
            &CpuRenderer::new().render(&frame).unwrap(),
            &gpu.render(&frame).unwrap(),
            flags,
        );
    }
}
