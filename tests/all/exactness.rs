//! The promise: every route draws the bytes that the scalar rasterizer does.

use std::collections::HashSet;
use std::sync::LazyLock;

use samepix::{Adapter, Arithmetic, CpuRenderer, Frame, GpuRenderer, Image, Renderer, Scene, Simd};

use crate::drivers::Driver;
use crate::random;
use crate::support::{assert_same, project, view};

/// Each golden's name, its model (or none for the built-in scene) and its flags.
const GOLDENS: [(&str, &str, &str); 6] = [
    ("still-life", "", ""),
    ("still-life-inside", "", "--eye 0.3,0.9,0.2 --target 1,0.2,1 --fov 110 --near 0.25"),
    ("knot-point-light", "knot.obj", "--light point:3,4,5 --gamma none --aa 1"),
    ("vase-ortho", "vase.obj", "--view front --ortho true --background transparent"),
    ("gear-edges", "gear.obj", "--mode edges"),
    ("lantern", "lantern.obj", ""),
];

/// `SAMEPIX_SEEDS` asks for a longer search.
fn seeds() -> u64 {
    std::env::var("SAMEPIX_SEEDS").map_or(200, |it| it.parse().unwrap())
}

/// Each case's name, its frame and the scalar rasterizer's picture of it.
static CASES: LazyLock<Vec<(String, Frame, Image)>> = LazyLock::new(|| {
    let goldens = GOLDENS.iter().map(|(name, model, flags)| {
        let scene = if model.is_empty() {
            Scene::builtin()
        } else {
            Scene::load(project("models").join(model)).unwrap()
        };
        (name.to_string(), Frame::new(&scene, &view(flags).size([160, 120])).unwrap())
    });
    let random = (0..seeds()).map(|seed| (format!("seed {seed}"), random::frame(seed)));
    let mut scalar = CpuRenderer::new().simd(Simd::Scalar).unwrap();
    goldens
        .chain(random)
        .map(|(name, frame)| (name, frame.clone(), scalar.render(&frame).unwrap()))
        .collect()
});

fn draws_every_case(renderer: &mut dyn Renderer) {
    for (name, frame, expected) in CASES.iter() {
        assert_same(
            expected,
            &renderer.render(frame).unwrap(),
            &format!("{name} on {}", renderer.describe()),
        );
    }
}

#[test]
fn the_scalar_rasterizer_draws_the_goldens() {
    for (name, _, drawn) in &CASES[..GOLDENS.len()] {
        let path = project(&format!("tests/goldens/{name}.png"));
        if std::env::var_os("SAMEPIX_UPDATE").is_some() {
            drawn.save(&path).unwrap();
        }
        assert_same(&Image::load(&path).unwrap(), drawn, name);
    }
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
fn every_instruction_set_draws_the_same_bytes_with_one_to_seven_threads() {
    for simd in Simd::available().into_iter().filter(|it| *it != Simd::Scalar) {
        for threads in 1..=7 {
            draws_every_case(&mut CpuRenderer::new().simd(simd).unwrap().threads(threads).unwrap());
        }
    }
}

on_each_driver!(gpu_draws_the_same_bytes);
fn gpu_draws_the_same_bytes(adapter: &Adapter) {
    draws_every_case(&mut GpuRenderer::with_arithmetic(adapter, Arithmetic::Fenced).unwrap());
}

on_each_driver!(soft_arithmetic_draws_the_same_bytes);
fn soft_arithmetic_draws_the_same_bytes(adapter: &Adapter) {
    draws_every_case(&mut GpuRenderer::with_arithmetic(adapter, Arithmetic::Soft).unwrap());
}
