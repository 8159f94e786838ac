//! A prepared scene gives the frames of a fresh one, whatever has happened to it.

use fastrand::Rng;
use glam::{DMat4, DQuat, DVec3};

use super::random_scene;
use crate::{CpuRenderer, Frame, Look, Material, Mode, Prepared, Renderer, Scene, View, shapes};

fn random_place(random: &mut Rng) -> DMat4 {
    let mut point = || DVec3::from([0; 3].map(|_| random.f64() * 2.0 - 1.0));
    let (scale, turn) = (point() + point().signum() * 0.3, DQuat::from_scaled_axis(point() * 3.0));
    DMat4::from_scale_rotation_translation(scale, turn, point() * 2.0)
}

/// The scene's parts, without anything that it has worked out.
fn afresh(scene: &Scene) -> Scene {
    let mut fresh = scene.clone();
    fresh.known = Default::default();
    fresh
}

/// Makes a dozen random changes to the scene or to the view, and compares the frames after each.
fn assert_follows(name: &str, scene: Scene, first: &View, random: &mut Rng) {
    let (mut prepared, mut cpu) = (Prepared::new(scene), CpuRenderer::new());
    let mut view = first.clone().size([40, 30]);
    for step in 0..12 {
        let parts = prepared.scene().parts().len();
        match random.u32(..10) {
            0..4 if parts > 0 => prepared
                .scene_mut()
                .set_transform(random.usize(..parts), random_place(random))
                .unwrap(),
            4 => {
                let color = Material::new([random.f32(), 0.5, 0.2]);
                prepared.scene_mut().add(&shapes::cuboid([0.5; 3]), &color, random_place(random));
            }
            5 => view = view.eye(random_place(random).transform_point3(DVec3::ONE) * 3.0),
            6 => view = random_scene(random.u64(..1000)).1.size([40, 30]),
            7 if parts > 0 => view = view.hide([random.u32(..parts as u32)]),
            8 => view = view.time(random.f64() * 2.0),
            _ => {}
        }
        let mut draw = |frame: crate::Result<Frame>| {
            let frame = frame.map_err(|it| it.to_string())?;
            Ok::<_, String>((cpu.render(&frame.unrounded()).unwrap(), frame.warnings().to_vec()))
        };
        let expected = draw(Frame::new(&afresh(prepared.scene()), &view));
        assert!(draw(prepared.frame(&view)) == expected, "{name}, step {step}: {view:?}");
    }
}

#[test]
fn random_changes_to_random_scenes() {
    for seed in 0..40 {
        let (scene, view) = random_scene(seed);
        assert_follows(&format!("seed {seed}"), scene, &view, &mut Rng::with_seed(seed));
    }
}

#[test]
fn random_changes_to_files_with_editions_and_animations() {
    let mut random = Rng::with_seed(27);
    for name in ["lantern.obj", "spheres.gltf"] {
        let scene = Scene::load(format!("{}/models/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        for view in [View::new(), View::new().look(Look::Studio), View::new().mode(Mode::Edges)] {
            assert_follows(name, scene.clone(), &view, &mut random);
        }
    }
}

#[test]
fn a_frame_is_not_changed_by_later_ones() {
    let (mut prepared, mut cpu) = (Prepared::new(Scene::builtin()), CpuRenderer::new());
    let view = View::new().size([40, 30]).eye([4.0, 3.0, 5.0]).target(DVec3::ZERO);
    let first = prepared.frame(&view).unwrap();
    prepared.scene_mut().set_transform(1, DMat4::from_translation(DVec3::Y)).unwrap();
    let [moved, first] = [prepared.frame(&view).unwrap(), first].map(|it| cpu.render(&it).unwrap());
    assert!(first == Scene::builtin().render(&view).unwrap() && moved != first);
}
