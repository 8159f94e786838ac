//! What the window asks of splats: the one under the pointer, and a draft.

use glam::{DMat4, DVec3, DVec4, Vec3};
use samepix_stages::gaussians::{Gaussian, Gaussians, Training};

use super::random_scene;
use crate::render::{Draft, Memo};
use crate::{
    CpuRenderer, Effect, Frame, Material, Mesh, MeshBuilder, Outputs, Renderer, Scene, Show, View,
};

#[test]
fn a_probe_finds_the_splat_that_the_arrays_have() {
    let (mut cpu, mut found) = (CpuRenderer::new(), 0);
    for (mut scene, view) in (0..200).map(random_scene).filter(|it| it.0.splats() > 0) {
        scene = scene.with_objects(Vec::from_iter(
            scene.objects.iter().filter(|it| it.mesh.0.vertices.gaussians.is_some()).cloned(),
        ));
        let view = View { mode: None, ..view }.show(Show::Color).size([24, 16]);
        let (frame, arrays) = (Frame::new(&scene, &view).unwrap(), scene.arrays(&view).unwrap());
        for index in (0..24 * 16).step_by(5) {
            let probe = cpu.probe(&frame, [index as u32 % 24, index as u32 / 24]);
            assert_eq!(probe.as_ref().map_or(-1, |it| it.part as i32), arrays.parts[index]);
            found += probe
                .into_iter()
                .inspect(|it| assert!((it.depth - f64::from(arrays.depths[index])).abs() < 1e-5))
                .count();
        }
    }
    assert!(found > 300, "{found}");
}

#[test]
fn a_draft_has_far_fewer_and_looks_much_the_same() {
    let mut random = fastrand::Rng::with_seed(1);
    let places: Vec<DVec3> =
        (0..600_000).map(|_| DVec3::new(random.f64(), random.f64(), 0.0)).collect();
    let mut gaussians = Gaussians::new(Training::default(), places.len());
    for place in &places {
        let (scale, colors) =
            (DVec3::splat(0.0005 + 0.001 * random.f64()), [place.as_vec3() + Vec3::Z * 0.3; 16]);
        gaussians.push(&Gaussian { scale, rotation: DVec4::W, opacity: 0.9, colors });
    }
    let mesh = MeshBuilder { gaussians: Some(gaussians), ..Mesh::points(places) }.build().unwrap();
    let scene = Scene::new().add(&mesh, &Material::default(), DMat4::IDENTITY).clone();
    let view = View::new()
        .splats(Effect::On)
        .size([400, 400])
        .eye([0.5, 0.5, 1.0])
        .target([0.5, 0.5, 0.0]);
    let draft = Draft::Coarse.frame(&mut Memo::default(), &scene, view.clone()).unwrap();
    assert!((120_000..160_000).contains(&draft.data.splats.as_ref().unwrap().count()));
    let exact = Memo::default().frame(&scene, &view, Outputs::Color).unwrap();
    let [draft, exact] = [draft, exact].map(|it| CpuRenderer::new().render(&it).unwrap());
    let pairs = draft.pixels().as_flattened().iter().zip(exact.pixels().as_flattened());
    let error = pairs.map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>() / (4.0 * 400.0 * 400.0);
    assert!(error < 1.0, "{error}");
}
