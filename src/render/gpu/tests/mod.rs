//! Tests that reach inside the GPU backends. Those that need only the public API are in tests/.

#[macro_use]
#[path = "../../../../tests/all/drivers.rs"]
pub(crate) mod drivers;

mod frames;
mod kernels;
mod maps;
mod schedules;
mod startup;

use std::sync::Arc;

use samepix_gpu::exact::{Engine, Kernel, Limits, Schedule, Way};
use samepix_gpu::shader::source::{self, Atomics};

use super::{Adapter, Arithmetic, GpuRenderer};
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

const FENCED: Way = Way { atomics: Atomics::Narrow, arithmetic: source::Arithmetic::Fenced };

/// What an adapter is given to do, if it has 32-bit atomics and the least room that WebGPU allows.
fn schedule_of(frame: &Frame) -> Schedule<'_> {
    Schedule::new(&frame.passes(), FENCED, Limits::new(128 << 20))
}

fn kernels_of(frame: &Frame) -> Vec<Kernel> {
    schedule_of(frame).kernels().collect()
}

/// The one that users get, which here must be the first way that is tried.
fn renderer(adapter: &Adapter) -> GpuRenderer {
    renderer_with(adapter, adapter.0.atomics()[0])
}

/// Any way that it gives up fails the test.
fn renderer_with(adapter: &Adapter, atomics: Atomics) -> GpuRenderer {
    let make = move |adapter: &_, _| Engine::new(adapter, Way { atomics, ..FENCED });
    let report = |cause| panic!("{cause}");
    pollster::block_on(GpuRenderer::first_to_pass(
        adapter,
        &[Arithmetic::Fenced],
        Arc::new(make),
        Arc::new(report),
    ))
    .unwrap()
}

#[track_caller]
fn assert_draws(renderer: &mut dyn Renderer, frame: &Frame, expected: &Image, case: &str) {
    let difference = Difference::between(expected, &renderer.render(frame).unwrap());
    assert!(difference.is_none(), "{case} on {}: {difference}", renderer.describe());
}
