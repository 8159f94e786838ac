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
use glam::{Affine2, Vec2};

use super::exact::dispatches::DispatchList;
use super::exact::pipelines::PipelineKey;
use super::exact::plan::Plan;
use super::source::Atomics;
use super::tiles::Tile;
use super::{Adapter, Arithmetic, GpuRenderer};
use crate::scene::MeshData;
use crate::{Difference, Frame, Gamma, Image, Mesh, Renderer, Texture, Wrap};

/// Sums and products whose order changes only a last bit: as they are, and in another order.
pub(super) const REASSOCIATIONS: [(&str, &str); 2] = [
    (
        "((square * inverse_distance) * k[1] + k[0]) + square * k[2]",
        "(square * inverse_distance) * k[1] + (k[0] + square * k[2])",
    ),
    (
        "light.diffuse * (arrived.strength * max(n_dot_l, 0.0))",
        "(light.diffuse * arrived.strength) * max(n_dot_l, 0.0)",
    ),
];

/// `mesh` with a second set of texture coordinates.
fn with_second_uvs(mesh: &Mesh, uv_of: impl FnMut(&crate::scene::Vertex) -> [f32; 2]) -> Mesh {
    let MeshData { topology, vertices, indices, has, placement, .. } = &*mesh.0;
    let mut data = MeshData::new(*topology, vertices.clone(), indices.clone(), *has, *placement);
    data.second_uvs = Some(vertices.iter().map(uv_of).collect());
    data.into()
}

fn random_map(random: &mut Rng) -> Texture {
    let [width, height] = [0; 2].map(|_| random.u32(1..40));
    let image = Image::from_fn(width, height, |_, _| random.u32(..).to_le_bytes());
    let mut map =
        Texture::encoded(&image, random.choice([Gamma::Srgb, Gamma::None]).unwrap()).unwrap();
    map.wrap = [0; 2].map(|_| random.choice([Wrap::Repeat, Wrap::Clamp, Wrap::Mirror]).unwrap());
    (map.smooth, map.uses_second_uvs) = (random.bool(), random.bool());
    let scale = Vec2::new(random.f32() - 0.3, random.choice([1.0, 7.0, 1e9, 0.0]).unwrap());
    let moved = Affine2::from_scale_angle_translation(scale, random.f32() * 6.0, Vec2::splat(0.3));
    map.transform = if random.bool() { moved } else { Affine2::IDENTITY };
    map
}

/// One of the random scenes. Every third gains the maps that the public API cannot give it.
pub(super) fn random_frame(seed: u64) -> Frame {
    let ((mut scene, view), mut random) = (random::scene(seed), Rng::with_seed(seed));
    for object in scene.objects.iter_mut().filter(|_| seed.is_multiple_of(3)) {
        let material = Arc::make_mut(&mut object.material);
        for map in [&mut material.texture, &mut material.specular_map, &mut material.emission_map] {
            *map = random.bool().then(|| random_map(&mut random));
        }
        if random.bool() {
            object.mesh = with_second_uvs(&object.mesh, |_| [random.f32(), random.f32() * 3.0]);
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
