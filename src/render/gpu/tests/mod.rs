//! Tests that reach inside the GPU backends. Those that need only the public API are in tests/.

#[macro_use]
#[path = "../../../../tests/all/drivers.rs"]
pub(crate) mod drivers;
#[path = "../../../../tests/all/random.rs"]
mod random;

mod frames;
mod layouts;
mod maps;
mod startup;

use std::sync::Arc;

use fastrand::Rng;
use glam::{DMat4, DQuat, DVec3};

use super::exact::dispatches::DispatchList;
use super::exact::pipelines::PipelineKey;
use super::exact::plan::Plan;
use super::source::Atomics;
use super::tiles::Tile;
use super::{Adapter, Arithmetic, GpuRenderer};
use crate::scene::fixtures::Lamp;
use crate::{Difference, Frame, Image, Renderer};

/// Sums and products whose order changes only a last bit: as they are, and in another order.
pub(super) const REASSOCIATIONS: [(&str, &str); 2] = [
    (
        "((square * inverse_distance) * k[1] + k[0]) + square * k[2]",
        "(square * inverse_distance) * k[1] + (k[0] + square * k[2])",
    ),
    (
        "light.diffuse * (strength * max(n_dot_l, 0.0))",
        "(light.diffuse * strength) * max(n_dot_l, 0.0)",
    ),
];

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
pub(super) fn random_frame(seed: u64) -> Frame {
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
    Frame::new(&scene, &view).unwrap()
}

/// The pipeline of each dispatch of a frame that is one tile and one band, with 32-bit atomics.
pub(super) fn dispatches_of(frame: &Frame) -> Vec<PipelineKey> {
    let (plan, tile) = (Plan::new(frame), Tile { corner: [0; 2], size: frame.size });
    let list = DispatchList::new(frame, &plan, tile, Atomics::Narrow, 1 << 20);
    list.find_opaque(true).shade(frame.size[1]).dispatches.iter().map(|it| it.pipeline).collect()
}

/// With no self-check, which takes SwiftShader ten seconds.
fn renderer(adapter: &Adapter) -> GpuRenderer {
    GpuRenderer::unchecked(adapter, adapter.atomics()[0], Arithmetic::Fenced, |it| it).unwrap()
}

#[track_caller]
fn assert_draws(renderer: &mut dyn Renderer, frame: &Frame, expected: &Image, case: &str) {
    let difference = Difference::between(expected, &renderer.render(frame).unwrap());
    assert!(difference.is_none(), "{case} on {}: {difference}", renderer.describe());
}
