//! Whole frames: by backend, by instruction set, by feature and by amount of work.

use std::io::Write;

use divan::Bencher;
use samepix::glam::{DMat4, DVec3};
use samepix::*;

use crate::scenes::{plain_view, ring_mesh, scene_of, time_frames};

/// Each adds one thing to `plain`.
const FEATURES: [&str; 18] = [
    "plain",
    "texture",
    "four samples",
    "four samples, by pixel",
    "eight lights",
    "gouraud",
    "cut-out",
    "translucent",
    "edges",
    "points",
    "shadows",
    "occlusion",
    "floor",
    "outlines",
    "environment",
    "physical",
    "physical, with maps and layers",
    "rough glass",
];

/// The studio look's materials and light, with none of its effects.
fn lit_as_in_studio(view: View) -> View {
    view.materials(Materials::Physical).environment(Environment::Studio).tone(Tone::Neutral)
}

fn with_feature(bencher: Bencher, backend: Backend, feature: &str) {
    let (mut material, mut view) = (Material::default(), plain_view());
    let weave = Image::from_fn(2048, 2048, |x, y| {
        [x as u8, y as u8, (x ^ y) as u8, ((x ^ y) / 32 % 2 * 255) as u8]
    });
    let texture = Texture::new(&weave).ok();
    match feature {
        "texture" => material.texture = texture,
        "cut-out" => (material.texture, material.alpha) = (texture, Alpha::Cutout(0.5)),
        "four samples" => view = view.aa(4),
        "four samples, by pixel" => view = view.aa(4).shade(Shade::Pixel),
        "eight lights" => {
            view = (1..8).fold(view, |view, it| {
                view.light(Light::point([f64::from(it) - 4.0, 3.0, 3.0]).color([0.3; 3]))
            })
        }
        "gouraud" => view = view.shading(Shading::Gouraud),
        "translucent" => view = view.opacity(0.5),
        "edges" => view = view.mode(Mode::Edges),
        "points" => view = view.mode(Mode::Points),
        "shadows" => view = view.shadows(Effect::On),
        "occlusion" => view = view.occlusion(Effect::On),
        "floor" => view = view.floor(Effect::On),
        "outlines" => view = view.outline(Outline::On),
        "environment" => view = lit_as_in_studio(view),
        "physical" => {
            (material, view) = (
                Material::physical([0.9, 0.6, 0.3], Physical::new(0.5, 0.4)),
                lit_as_in_studio(view),
            )
        }
        "physical, with maps and layers" => {
            let (mut physical, numbers) = (Physical::new(0.5, 0.4), Texture::linear(&weave).ok());
            (physical.clearcoat, physical.sheen, physical.iridescence) =
                (1.0, Color::gray(0.5), 1.0);
            physical.metallic_roughness_map = numbers.clone();
            (material, view) = (Material::physical(Color::WHITE, physical), lit_as_in_studio(view));
            (material.texture, material.normal_map) = (texture, numbers);
        }
        "rough glass" => {
            let mut glass = Physical::new(0.0, 0.4);
            (glass.transmission, glass.thickness) = (1.0, 0.7);
            (material, view) =
                (Material::physical(Color::WHITE, glass), lit_as_in_studio(view).grid(true));
        }
        _ => {}
    }
    let mut scene = Scene::new();
    scene.add(
        &shapes::torus(0.9, 0.35, 256),
        &material,
        DMat4::from_rotation_x(90_f64.to_radians()),
    );
    time_frames(bencher, &mut *backend.renderer().unwrap(), &scene, &view);
}

#[divan::bench(args = FEATURES)]
fn cpu_features(bencher: Bencher, feature: &str) {
    with_feature(bencher, Backend::Cpu, feature);
}

#[divan::bench(args = FEATURES, sample_count = 3)]
fn gpu_features(bencher: Bencher, feature: &str) {
    with_feature(bencher, Backend::Gpu, feature);
}

#[divan::bench(args = [Backend::Cpu, Backend::Gpu, Backend::Native], sample_count = 5)]
fn backends(bencher: Bencher, backend: Backend) {
    time_frames(
        bencher,
        &mut *backend.renderer().unwrap(),
        &Scene::builtin(),
        &View::new().size([1920, 1080]),
    );
}

#[divan::bench(args = Simd::available(), sample_count = 5)]
fn instruction_sets(bencher: Bencher, simd: Simd) {
    let scene = scene_of(&ring_mesh(70_000), &Material::default());
    time_frames(bencher, &mut CpuRenderer::new().simd(simd).unwrap(), &scene, &plain_view());
}

#[divan::bench(args = [1_000, 100_000, 1_000_000, 10_000_000])]
fn triangles(bencher: Bencher, count: u32) {
    time_frames(
        bencher,
        &mut CpuRenderer::new(),
        &scene_of(&ring_mesh(count), &Material::default()),
        &plain_view(),
    );
}

fn crowd(bencher: Bencher, backend: Backend, count: u32) {
    let (ball, side, mut scene) = (shapes::sphere(0.45, 12), count.isqrt(), Scene::new());
    for index in 0..count {
        let place = DVec3::new((index % side).into(), (index / side).into(), 0.0);
        scene.add(
            &ball,
            &Material::new([0.9, index as f32 / count as f32, 0.3]),
            DMat4::from_translation(place),
        );
    }
    let middle = DVec3::new(0.5, 0.5, 0.0) * f64::from(side);
    time_frames(
        bencher,
        &mut *backend.renderer().unwrap(),
        &scene,
        &plain_view().target(middle).eye(middle + DVec3::Z * 1.4 * f64::from(side)),
    );
}

#[divan::bench(args = [1_000, 10_000, 100_000], sample_count = 5)]
fn cpu_objects(bencher: Bencher, count: u32) {
    crowd(bencher, Backend::Cpu, count);
}

#[divan::bench(args = [1_000, 10_000], sample_count = 3)]
fn gpu_objects(bencher: Bencher, count: u32) {
    crowd(bencher, Backend::Gpu, count);
}

#[divan::bench(args = [1024, 4096, 16_384], sample_count = 3)]
fn picture_sides(bencher: Bencher, side: u32) {
    time_frames(
        bencher,
        &mut CpuRenderer::new(),
        &Scene::builtin(),
        &View::new().size([side, side]).aa(1),
    );
}

/// The first frame under a panorama that no frame has had before, of which the picture is no part.
#[divan::bench(sample_count = 5)]
fn new_environment(bencher: Bencher) {
    let scene = scene_of(
        &shapes::sphere(1.0, 8),
        &Material::physical(Color::WHITE, Physical::new(1.0, 0.5)),
    );
    let panorama = || {
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(b"#?RADIANCE\n\n-Y 1024 +X 2048\n").unwrap();
        let texels = (0..2048 * 1024).flat_map(|it: u32| [200, it as u8, (it >> 11) as u8, 128]);
        file.write_all(&texels.collect::<Vec<u8>>()).unwrap();
        file
    };
    bencher.with_inputs(panorama).bench_local_refs(|file| {
        let view =
            View::new().look(Look::Studio).environment(Environment::File(file.path().into()));
        Frame::new(&scene, &view).unwrap()
    });
}
