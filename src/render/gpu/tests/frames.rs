//! Whole frames: their bits before rounding, their visibility, and what they ask of an adapter.

use std::sync::LazyLock;

use glam::{DMat4, DVec3};
use samepix_gpu::exact::Limits;
use samepix_stages::constants::{FARTHEST, NO_ID};
use samepix_stages::visibility::Visibility;

use super::super::Adapter;
use super::drivers::Driver;
use super::{assert_draws, renderer, renderer_with};
use crate::render::tests::clusters::DENSE;
use crate::render::tests::outputs::assert_recycles;
use crate::render::tests::random_frame;
use crate::{
    Alpha, CpuRenderer, Frame, Image, Light, Look, Material, Mesh, Mode, Outline, Physical,
    Renderer, Scene, Shade, Simd, View, shapes,
};

fn scalar() -> CpuRenderer {
    CpuRenderer::new().simd(Simd::Scalar).unwrap()
}

fn visibility(cpu: &mut CpuRenderer, frame: &Frame, has_ids: bool) -> Visibility {
    cpu.engine.visibility(&frame.data, has_ids)
}

static UNROUNDED: LazyLock<Vec<(String, Frame, Image)>> = LazyLock::new(|| {
    let frames = (1010..1100).map(|seed| (format!("seed {seed}"), random_frame(seed).unrounded()));
    frames.map(|(name, frame)| (name, frame.clone(), scalar().render(&frame).unwrap())).collect()
});

#[test]
fn random_scenes_are_equal_before_rounding_on_each_instruction_set() {
    for simd in Simd::available().into_iter().filter(|it| *it != Simd::Scalar) {
        let mut cpu = CpuRenderer::new().simd(simd).unwrap();
        for (name, frame, expected) in &*UNROUNDED {
            assert_draws(&mut cpu, frame, expected, name);
            assert!(
                visibility(&mut cpu, frame, true) == visibility(&mut scalar(), frame, true),
                "{name}"
            );
        }
    }
}

on_each_driver!(random_scenes_are_equal_before_rounding);
fn random_scenes_are_equal_before_rounding(adapter: &Adapter) {
    let (mut cpu, mut gpu) = (CpuRenderer::new(), renderer(adapter));
    for (index, (name, frame, expected)) in UNROUNDED.iter().enumerate() {
        gpu.engine.limits.clustered_from = if index % 3 == 0 { 0 } else { u32::MAX };
        assert_draws(&mut gpu, frame, expected, name);
        let has_ids = index % 2 == 0;
        assert!(
            pollster::block_on(gpu.engine.visibility(&frame.data, has_ids)).unwrap()
                == visibility(&mut cpu, frame, has_ids),
            "{name}"
        );
    }
}

on_each_driver!(culling_by_clusters_changes_no_bit);
fn culling_by_clusters_changes_no_bit(adapter: &Adapter) {
    let mut gpu = renderer(adapter);
    let whole = Limits { clustered_from: 0, ..gpu.engine.limits };
    for (seed, (frame, expected)) in DENSE.iter().enumerate() {
        let in_pieces = Limits { binding_size: 120_000, slice: 2500, ..whole };
        gpu.engine.limits = if seed % 4 == 0 { in_pieces } else { whole };
        // The first time, what was seen is another scene's.
        for _ in 0..2 {
            assert_draws(&mut gpu, frame, expected, &format!("seed {seed}"));
        }
    }
}

#[test]
fn recycled_memory_leaves_no_trace() {
    let Some(adapter) = Driver::Lavapipe.adapter() else { return };
    assert_recycles(&mut renderer(&adapter));
}

on_each_driver!(depth_alone_is_drawn_from_another_camera);
fn depth_alone_is_drawn_from_another_camera(adapter: &Adapter) {
    // From above, the top of a box hides the middle of a slab, and glass over them hides nothing.
    let mut scene = Scene::new();
    let glass = Material { alpha: Alpha::Blend, opacity: 0.5, ..Material::default() };
    for (size, material) in [
        ([4.0, 2.0, 4.0], Material::default()),
        ([1.0, 6.0, 1.0], Material::default()),
        ([3.0, 8.0, 3.0], glass),
    ] {
        scene.add(&shapes::cuboid(size), &material, DMat4::IDENTITY);
    }
    let at_light =
        View::new().size([40, 40]).aa(1).eye([0.0, 9.0, 0.0]).target(DVec3::ZERO).fov(60.0);
    let frame = Frame::new(&scene, &at_light).unwrap();
    let found =
        pollster::block_on(renderer(adapter).engine.visibility(&frame.data, false)).unwrap();
    assert!(found.ids.is_empty() && found == visibility(&mut scalar(), &frame, false));
    // With no far plane a depth is inverse to the distance, which is 6 to the box and 8 to the slab.
    let [corner, slab, top] = [0, 20 * 40 + 26, 20 * 40 + 20].map(|it| found.depths[it]);
    assert!(corner == FARTHEST && (top / slab - 8.0 / 6.0).abs() < 1e-5, "{top} and {slab}");
    let ids = visibility(&mut scalar(), &frame, true).ids;
    assert!(ids[0] == NO_ID && ids[20 * 40 + 26] >> 1 < 12 && (12..24).contains(&(ids[820] >> 1)));
}

on_each_driver!(tiles_bands_slices_and_submissions_change_no_byte);
fn tiles_bands_slices_and_submissions_change_no_byte(adapter: &Adapter) {
    let mut scene = Scene::builtin();
    let glass = Material { alpha: Alpha::Blend, opacity: 0.5, ..Material::default() };
    scene.add(&shapes::sphere(0.9, 40), &glass, DMat4::from_translation(DVec3::ONE));
    let frame = Frame::new(&scene, &View::new().size([150, 90]).mode(Mode::Edges)).unwrap();
    let expected = CpuRenderer::new().render(&frame).unwrap();
    for &atomics in adapter.0.atomics() {
        let mut gpu = renderer_with(adapter, atomics);
        // Two tiles, in bands of seven rows.
        gpu.engine.limits = Limits {
            binding_size: 350_000,
            slice: 2500,
            cost_a_submission: 100_000,
            ..gpu.engine.limits
        };
        assert_draws(&mut gpu, &frame, &expected, &atomics.to_string());
    }
}

on_each_driver!(splats_are_the_same_in_tiles_bands_and_rounds);
fn splats_are_the_same_in_tiles_bands_and_rounds(adapter: &Adapter) {
    let mut gpu = renderer(adapter);
    gpu.engine.limits = Limits {
        binding_size: 60_000,
        round: 700,
        cost_a_submission: 100_000,
        ..gpu.engine.limits
    };
    let cases: Vec<_> = UNROUNDED.iter().filter(|it| it.1.data.splats.is_some()).collect();
    assert!(cases.len() > 8);
    for (name, frame, expected) in cases {
        assert_draws(&mut gpu, frame, expected, name);
    }
}

on_each_driver!(shadows_occlusion_and_the_floor_are_the_same_in_tiles);
fn shadows_occlusion_and_the_floor_are_the_same_in_tiles(adapter: &Adapter) {
    let (scene, mut gpu) = (Scene::builtin(), renderer(adapter));
    // The picture has seven tiles, its shadow map five and its depth prepass three.
    gpu.engine.limits = Limits {
        binding_size: 70_000,
        slice: 2500,
        cost_a_submission: 100_000,
        ..gpu.engine.limits
    };
    let view = View::new().look(Look::Studio).size([170, 75]).outline(Outline::On);
    let frame = Frame::new(&scene, &view).unwrap().unrounded();
    assert_eq!(frame.data.prepasses.len(), 3);
    assert_draws(&mut gpu, &frame, &scalar().render(&frame).unwrap(), "studio");
}

#[test]
fn an_orbit_repeats_the_floor_and_the_maps_of_lights_that_stand_still() {
    let scene = Scene::builtin();
    let repeats = |view: View| {
        let [a, b] = [[4.0, 3.0, 5.0], [-5.0, 4.0, 3.0]]
            .map(|eye| Frame::new(&scene, &view.clone().look(Look::Studio).eye(eye)).unwrap().data);
        a.prepasses.iter().zip(&b.prepasses).map(|(a, b)| a.repeats(b)).collect::<Vec<bool>>()
    };
    assert_eq!(repeats(View::new()), [false, false, true]);
    let lights =
        View::new().light(Light::directional([1.0, 2.0, 0.5])).light(Light::point([0.0, 1.0, 1.0]));
    assert_eq!(repeats(lights), [true, false, true]);
}

on_each_driver!(rough_glass_is_the_same_in_tiles);
fn rough_glass_is_the_same_in_tiles(adapter: &Adapter) {
    let (mut scene, mut frosted) = (Scene::builtin(), Physical::new(0.0, 0.9));
    (frosted.transmission, frosted.thickness) = (1.0, 0.5);
    let glass = Material::physical([1.0; 3], frosted);
    scene.add(&shapes::sphere(0.9, 12), &glass, DMat4::from_translation(DVec3::ONE));
    let mut gpu = renderer(adapter);
    gpu.engine.limits.binding_size = 350_000;
    // The first backdrop is widened by nearly a whole step, and the second has half the size.
    for (size, fov) in [([257, 130], 15.0), ([4100, 6], 0.04)] {
        let view = View::new().look(Look::Studio).size(size).eye([4.0, 3.0, 5.0]).fov(fov);
        let frame = Frame::new(&scene, &view.target(DVec3::splat(0.7))).unwrap().unrounded();
        let expected = scalar().render(&frame).unwrap();
        assert_draws(&mut CpuRenderer::new(), &frame, &expected, &format!("{frame:?}"));
        assert_draws(&mut gpu, &frame, &expected, &format!("{frame:?}"));
    }
}

on_each_driver!(layers_that_tie_or_fold_over_are_kept_as_the_cpu_keeps_them);
fn layers_that_tie_or_fold_over_are_kept_as_the_cpu_keeps_them(adapter: &Adapter) {
    let glass = |index: u8| {
        let color = [1, 2, 4].map(|bit| f32::from(u8::from(index & bit != 0)));
        Material { alpha: Alpha::Blend, opacity: 0.2, ..Material::new(color) }
    };
    // More sheets than there are layers, in groups that tie in depth.
    // Two are nearly solid, and are among the nearest only where the others leave room.
    let mut stack = Scene::new();
    for index in 0..14 {
        let place = DVec3::new(f64::from(index) * 0.07, 0.0, f64::from(index % 3) * 0.1);
        let (place, opacity) =
            (DMat4::from_translation(place), if index % 6 == 3 { 0.9 } else { 0.2 });
        let corners = [[-1.0, -1.0, 0.0], [1.0, -1.0, 0.0], [0.0, 1.0, 0.0]];
        stack.add(
            &Mesh::triangles(corners, [[0, 1, 2]]).build().unwrap(),
            &Material { opacity, ..glass(index) },
            place,
        );
    }
    // The guard band cuts this sliver to five corners. Snapped, their fan covers eight samples twice.
    let corners =
        [[-2e4, -0.64], [2e4, 0.52], [727.0, 0.45]].map(|[x, y]| [x, 0.5 + y / 256.0, 0.0]);
    let mut sliver = Scene::new();
    sliver.add(&Mesh::triangles(corners, [[0, 1, 2]]).build().unwrap(), &glass(7), DMat4::IDENTITY);
    let flat_on = View::new()
        .size([16, 8])
        .aa(1)
        .ortho(true)
        .fov(90.0)
        .eye([0.0, 0.0, 4.0])
        .target(DVec3::ZERO);
    let cases = [(stack, View::new().size([40, 40]).shade(Shade::Pixel)), (sliver, flat_on)];
    let mut gpu = renderer(adapter);
    for (scene, view) in cases {
        let frame = Frame::new(&scene, &view).unwrap();
        assert_draws(&mut gpu, &frame, &scalar().render(&frame).unwrap(), &format!("{frame:?}"));
    }
}

#[test]
fn a_mesh_is_uploaded_once_and_a_failure_is_an_error() {
    let Some(shared) = Driver::Lavapipe.adapter() else { return };
    let adapter = Adapter(pollster::block_on(shared.0.reopen()).unwrap());
    let (scene, mut gpu) = (Scene::builtin(), renderer(&adapter));
    let frames = [[3.0, 2.0, 1.0], [1.0, 2.0, 3.0]]
        .map(|eye| Frame::new(&scene, &View::new().size([32, 32]).eye(eye)).unwrap());
    gpu.draw(&frames[0]).unwrap();
    assert!(frames[1].data.draws.iter().all(|it| gpu.engine.has_mesh(&it.mesh)));

    adapter.0.device.destroy();
    assert!(gpu.render(&frames[0]).unwrap_err().to_string().contains("failed"));
}

on_each_driver!(a_mesh_may_span_the_layers_of_its_pools);
fn a_mesh_may_span_the_layers_of_its_pools(adapter: &Adapter) {
    // A layer has a million texels. With normals a point takes one in one pool, and two in the other.
    let points = (0..1_100_000).map(|it| [f64::from(it % 1000), f64::from(it / 1000), 0.0]);
    let colors =
        (0..1_100_000_u32).map(|it| (it.wrapping_mul(0x9e37_79b9) | 0xff << 24).to_le_bytes());
    let mut scene = Scene::new();
    scene.add(
        &Mesh::points(points)
            .colors(colors)
            .normals(vec![[0.0, 0.0, 1.0]; 1_100_000])
            .build()
            .unwrap(),
        &Material::default(),
        DMat4::IDENTITY,
    );
    let frame = Frame::new(&scene, &View::new().size([90, 90]).aa(1).point_size(1.0)).unwrap();
    assert_draws(
        &mut renderer(adapter),
        &frame,
        &CpuRenderer::new().render(&frame).unwrap(),
        "points",
    );
}
