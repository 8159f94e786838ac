//! What a frame asks of an adapter: which kernels, how many dispatches and how many submissions.

use glam::{DMat4, DVec3};
use samepix_gpu::exact::{Draws, Kernel, Runs};

use super::drivers::Driver;
use super::{assert_draws, kernels_of, renderer, schedule_of};
use crate::{
    CpuRenderer, Effect, Frame, Image, Light, Look, Material, Outputs, Prepared, Renderer, Scene,
    Shading, Texture, View, shapes,
};

fn model(name: &str) -> Scene {
    Scene::load(format!("{}/models/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// Boxes in a row, which take turns among `materials`.
fn row_of(count: u32, materials: &[(Material, Option<Shading>)]) -> Frame {
    let (mut scene, cube) = (Scene::new(), shapes::cuboid([0.8; 3]));
    for (index, (material, shading)) in (0..count).zip(materials.iter().cycle()) {
        scene.add(&cube, material, DMat4::from_translation(DVec3::X * f64::from(index)));
        scene.objects[index as usize].style.shading = *shading;
    }
    Frame::new(&scene, &View::new().size([120, 30]).light(Light::point([3.0, 4.0, 5.0]))).unwrap()
}

/// No two have the same features.
fn unlike_materials() -> Vec<(Material, Option<Shading>)> {
    let texture =
        Texture::new(&Image::from_fn(4, 4, |x, y| [x as u8 * 60, y as u8 * 60, 99, 255])).ok();
    let lit =
        [None, Some(Shading::Flat), Some(Shading::Gouraud)].map(|it| (Material::default(), it));
    let plain = lit.into_iter().chain([(Material { unlit: true, ..Material::default() }, None)]);
    let textured = |it: &Material| Material { texture: texture.clone(), ..it.clone() };
    plain.flat_map(|(it, shading)| [(textured(&it), shading), (it, shading)]).collect()
}

#[test]
fn a_frame_has_few_dispatches_however_many_objects_it_has() {
    let materials = unlike_materials();
    assert_eq!(kernels_of(&row_of(10_000, &materials)), kernels_of(&row_of(10, &materials)));
    for (name, look, most) in [
        ("gear.obj", Look::Classic, 10),
        ("lantern.obj", Look::Classic, 65),
        ("gear.obj", Look::Studio, 39),
        ("lantern.obj", Look::Studio, 168),
    ] {
        let kernels = kernels_of(&Frame::new(&model(name), &View::new().look(look)).unwrap());
        assert!(kernels.len() <= most, "{name} has {} in {look}", kernels.len());
    }
}

#[test]
fn an_ordinary_frame_is_one_submission() {
    for name in ["gear.obj", "lantern.obj", "spheres.gltf"] {
        let mut prepared = Prepared::new(model(name));
        for (look, samples) in [(Look::Classic, 4), (Look::Studio, 4), (Look::Studio, 1)] {
            let view = View::new().look(look).aa(samples);
            let frame = prepared.frame_for(&view, Outputs::ColorAndArrays).unwrap();
            assert_eq!(schedule_of(&frame).submissions(), 1, "{name} in {look}");
        }
    }
}

#[test]
fn a_long_frame_is_split_by_its_shading_work_and_by_its_primitives() {
    let submissions =
        |scene: &Scene, view: &View| schedule_of(&Frame::new(scene, view).unwrap()).submissions();
    // Each pair differs only in the work of one sample, or in how many there are.
    let (gear, view) = (model("gear.obj"), View::new().size([3840, 2160]));
    let (studio, small) = (view.clone().look(Look::Studio), View::new().look(Look::Studio));
    let lit = (0..8).fold(view.clone(), |view, it| view.light(Light::point([it.into(), 4.0, 5.0])));
    let lit = lit.shadows(Effect::On);
    assert!(submissions(&gear, &lit) > submissions(&gear, &view));
    assert!(submissions(&gear, &studio) > submissions(&gear, &small));

    let (mut crowd, ball) = (Scene::new(), shapes::sphere(1.0, 100));
    for index in 0..2000 {
        crowd.add(
            &ball,
            &Material::default(),
            DMat4::from_translation(DVec3::X * f64::from(index)),
        );
    }
    assert!(submissions(&crowd, &View::new().size([64, 64])) > 1);
}

#[test]
fn a_frame_gets_the_leanest_kernel_that_serves_it() {
    let materials = unlike_materials();
    for (frame, draws, runs) in [
        (
            row_of(1, &materials[1..]),
            Draws::Lone,
            Runs::Lone { has_four_samples: true, is_srgb: true },
        ),
        (row_of(2, &materials[1..2]), Draws::Plain, Runs::Plain),
        (row_of(2, &materials), Draws::Plain, Runs::Tinted),
        (row_of(2, &materials[6..]), Draws::Plain, Runs::Tinted),
    ] {
        let kernels = kernels_of(&frame);
        assert!(
            kernels.contains(&Kernel::Cull(draws)) && kernels.contains(&Kernel::ShadeRuns(runs)),
            "{kernels:?}"
        );
        let Some(adapter) = Driver::Lavapipe.adapter() else { return };
        assert_draws(
            &mut renderer(&adapter),
            &frame,
            &CpuRenderer::new().render(&frame).unwrap(),
            "kinds",
        );
    }
}
