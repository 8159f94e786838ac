//! Every kernel is tried, by random scenes and by the self-check. A frame's kernels follow from the
//! frame alone, so these are the ones that users get.

use std::sync::{Arc, LazyLock};

use samepix_gpu::exact::{Draws, Engine, Kernel, Limits, Runs, Schedule, Way};
use samepix_gpu::shader::source::{Arithmetic, Atomics, Source};

use super::super::{Adapter, check};
use super::drivers::Driver;
use super::{FENCED, REASSOCIATIONS, renderer};
use crate::render::Memo;
use crate::render::tests::random_scene;
use crate::{CpuRenderer, Frame, Gamma, Light, Outputs, Rendered, Renderer, Scene, Show, View};

/// A random scene with its own view, and then with less and less in it.
fn frames_of(seed: u64) -> Vec<Frame> {
    let (scene, view) = random_scene(seed);
    let plain = View::new().size([40, 30]).aa([1, 4][seed as usize / 2 % 2]);
    let plain = plain.gamma([Gamma::None, Gamma::Srgb][seed as usize % 2]);
    let mut lone = Scene::new();
    lone.objects.extend(scene.objects.first().cloned());
    let lamp = Light::point([seed as f64 % 7.0, 4.0, 5.0]);
    let cases = [
        (&scene, view.size([40, 30])),
        (&scene, plain.clone().show(Show::Normals)),
        (&scene, plain.clone()),
        (&lone, plain.light(lamp)),
    ];
    let frames = cases
        .iter()
        .map(|(scene, view)| Memo::default().frame(scene, view, Outputs::ColorAndArrays));
    frames.flatten().map(|it| it.unrounded()).collect()
}

/// Some of the scenes are culled by clusters, as large ones are.
fn limits_for(seed: u64) -> Limits {
    Limits {
        clustered_from: if seed.is_multiple_of(3) { 0 } else { u32::MAX },
        ..Limits::new(128 << 20)
    }
}

fn kernels_of(frame: &Frame, seed: u64) -> Vec<Kernel> {
    Schedule::new(&frame.passes(), FENCED, limits_for(seed)).kernels().collect()
}

/// Enough random frames that each kernel draws four, with what the CPU makes of them.
static CASES: LazyLock<Vec<(u64, Frame, Rendered)>> = LazyLock::new(|| {
    let (mut wanted, mut cases) = (Kernel::all(Arithmetic::Fenced).repeat(4), Vec::new());
    for (seed, frame) in
        (2000..3000).flat_map(|seed| frames_of(seed).into_iter().map(move |it| (seed, it)))
    {
        let (mut kernels, before) = (kernels_of(&frame, seed), wanted.len());
        assert!(
            kernels.iter().all(|it| Kernel::all(Arithmetic::Fenced).contains(it)),
            "{kernels:?}"
        );
        wanted.retain(|it| kernels.extract_if(.., |other| other == it).count() == 0);
        if wanted.len() < before {
            let expected = CpuRenderer::new().submit(&frame).unwrap().collect().unwrap();
            cases.push((seed, frame, expected));
        }
        if wanted.is_empty() {
            return cases;
        }
    }
    panic!("too few random scenes reach {wanted:?}");
});

on_each_driver!(every_kernel_draws_random_scenes);
fn every_kernel_draws_random_scenes(adapter: &Adapter) {
    // All are pending at once, and the last is collected first.
    let mut gpu = renderer(adapter);
    let pending = CASES.iter().map(|(seed, frame, _)| {
        gpu.engine.limits = limits_for(*seed);
        gpu.submit(frame).unwrap()
    });
    let pending: Vec<_> = pending.collect();
    for (pending, (seed, frame, expected)) in pending.into_iter().zip(&*CASES).rev() {
        assert!(
            pending.collect().unwrap() == *expected,
            "seed {seed}: {:?}",
            kernels_of(frame, *seed)
        );
    }
}

/// Whether the self-check refuses `kernel` once its source has `new` in place of `old`.
fn is_caught(adapter: &Adapter, kernel: Kernel, old: &str, new: &str) -> bool {
    let (old, new) = (old.to_owned(), new.to_owned());
    let plant =
        move |it: Kernel, source: Source| (it == kernel).then(|| source.replacing(&old, &new));
    let faulty = Engine::new(&adapter.0, Way { atomics: Atomics::Wide, ..FENCED });
    let faulty = faulty.with_fault(Arc::new(plant));
    let refusal = pollster::block_on(check::cover(&faulty, vec![kernel])).err();
    refusal
        .is_some_and(|it| it.to_string().contains("fails the self-check") && !faulty.trusts(kernel))
}

/// The operation is off by one last place, one time in sixteen.
fn a_little_off(operation: &str) -> [String; 2] {
    let bits = format!("bitcast<Words>({operation})");
    let wrong = format!("bitcast<Floats>({bits} - Words(({bits} & Words(15u)) == Words(5u)))");
    [format!("fence_N({operation})"), format!("fence_N({wrong})")]
}

#[test]
fn the_self_check_catches_a_fault_in_each_kernel() {
    let Some(adapter) = Driver::Lavapipe.adapter() else { return };
    let [sum, wrong_sum] = a_little_off("a + b");
    let is_missed = |kernel: &Kernel| {
        // Where floats are not kept whole, a last bit would change nothing.
        let (old, new) = match kernel {
            // It draws nothing; its own test is in startup.rs.
            Kernel::SignOff => return false,
            Kernel::Launch => ("in_rows(end)", "in_rows(end >> 1u)"),
            Kernel::CullClusters => ("(nearest) < farthest[", "(nearest) != farthest["),
            Kernel::FindFarthest => ("cell.xy, true)] = depth;", "cell.xy, true)] = depth << 1u;"),
            Kernel::CullClipped => ("shape.count > 2u", "shape.count > 3u"),
            Kernel::KeepDepths => {
                ("].y, bitcast<u32>(FARTHEST))", "].y & ~1u, bitcast<u32>(FARTHEST))")
            }
            Kernel::Halve => ("* 0.375", "* 0.374"),
            Kernel::Classify => ("return resolve(sum);", "return resolve(sum) ^ 1u;"),
            Kernel::ListPoints => ("any(ranks.zz == ranks.xy)", "ranks.y > 0u"),
            Kernel::KeySplats => (
                "bitcast<u32>(splat.ellipse.depth), 0u",
                "bitcast<u32>(splat.ellipse.depth) & ~255u, 0u",
            ),
            Kernel::CountDigits => ("index < end;", "index + 1u < end;"),
            Kernel::SumDigits => ("sum += count;", "sum += count; digit_counts[index] = 0u;"),
            Kernel::ScatterDigits => ("vec2(~0u, bit - 1u)", "vec2(~1u, bit - 1u)"),
            Kernel::MarkSplats => ("(strip <= range >> 16u)", "(strip + 1u <= range >> 16u)"),
            Kernel::MeasureSplats => ("bitcast<u32>(haze.x)", "bitcast<u32>(haze.x) & ~1u"),
            _ => (&*sum, &*wrong_sum),
        };
        !is_caught(&adapter, *kernel, old, new)
    };
    assert_eq!(
        Kernel::all(Arithmetic::Fenced).into_iter().filter(is_missed).collect::<Vec<_>>(),
        []
    );
}

#[test]
fn the_self_check_catches_each_operation_and_another_order() {
    let Some(adapter) = Driver::Lavapipe.adapter() else { return };
    for [old, new] in ["a * b", "a - b", "a * factor"].map(a_little_off) {
        assert!(is_caught(&adapter, Kernel::ShadeRuns(Runs::Plain), &old, &new), "{new}");
    }
    for (old, new) in REASSOCIATIONS {
        assert!(is_caught(&adapter, Kernel::ShadeRuns(Runs::Tinted), old, new), "{new}");
    }
    let (old, new) = ("plane.base + (across + down)", "(plane.base + across) + down");
    assert!(is_caught(&adapter, Kernel::Fill(Draws::Plain), old, new));
}
