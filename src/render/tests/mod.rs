//! Tests that reach inside frames and the CPU rasterizer.

mod bytes;
pub(super) mod clusters;
pub(super) mod outputs;
mod prepared;
#[path = "../../../tests/all/random.rs"]
pub(super) mod random;
#[cfg(feature = "viewer")]
mod splats;
mod watertight;

use std::sync::Arc;

use fastrand::Rng;
use glam::{DMat4, DQuat, DVec3};

use crate::scene::fixtures::Lamp;
use crate::{Frame, Scene, View};

fn random_lamp(random: &mut Rng) -> (Lamp, DMat4) {
    let mut point = || DVec3::from([0; 3].map(|_| random.f64() * 2.0 - 1.0));
    let place =
        DMat4::from_rotation_translation(DQuat::from_scaled_axis(point() * 3.0), point() * 2.0);
    let lamp = Lamp {
        intensity: point().abs() * random.choice([3.0, 3.0, 20.0, 1e30]).unwrap(),
        is_directional: random.u32(..4) == 0,
        cone: random.choice([None, Some([0.0, 1.5]), Some([1.2, 1.2])]).unwrap(),
        range: random.choice([None, Some(3.0), Some(1e-30)]).unwrap(),
    };
    (lamp, place)
}

/// One of the random scenes. Some gain what only a file can give them: its lights, and the maps of
/// an MTL or of specular-glossiness.
pub(super) fn random_scene(seed: u64) -> (Scene, View) {
    let ((mut scene, mut view), mut random) = (random::scene(seed), Rng::with_seed(seed));
    if view.resolved().is_physical() && random.bool() {
        view.lights = None;
        scene.fixtures.lamps = (0..random.u32(1..5)).map(|_| random_lamp(&mut random)).collect();
        for object in &mut scene.objects {
            if let Some(it) = &mut Arc::make_mut(&mut object.material).physical {
                (it.metallic_map, it.roughness_map) =
                    (it.sheen_map.clone(), it.clearcoat_map.clone());
                it.specular_glossiness_map = it.thickness_map.clone();
            }
        }
    }
    (scene, view)
}

pub(super) fn random_frame(seed: u64) -> Frame {
    let (scene, view) = random_scene(seed);
    Frame::new(&scene, &view).unwrap()
}
