//! What follows when a self-check, a device or a submission fails.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

use samepix_gpu::exact::{Engine, Kernel, Way};
use samepix_gpu::shader::source::{Atomics, Source};

use super::super::exact::Report;
use super::super::{Adapter, Arithmetic, GpuRenderer, Preferred};
use super::drivers::Driver;
use super::{FENCED, assert_draws};
use crate::{Error, ErrorKind, Frame, Renderer, Result, Scene, View};

#[derive(Clone, Copy, PartialEq)]
enum Trouble {
    Lost,
    /// The driver refuses the first kernel.
    Refused,
    /// The rasterizer, which is checked at the start, is wrong.
    WrongDepths,
    /// The first frame finds that its shading is wrong.
    WrongColors,
}

type Told = Arc<Mutex<Vec<String>>>;

fn listener() -> (Told, Report) {
    let told = Told::default();
    (told.clone(), Arc::new(move |it| told.lock().unwrap().push(it.to_string())))
}

/// Each way in turn has one of the troubles.
fn start(adapter: &Adapter, troubles: &'static [Trouble]) -> (Result<GpuRenderer>, Told) {
    let turn = AtomicUsize::new(0);
    let make = move |adapter: &samepix_gpu::Adapter, way: Way| {
        let trouble = troubles.get(turn.fetch_add(1, Ordering::Relaxed));
        let engine = Engine::new(adapter, way);
        let (entries, old, new): (&[&str], _, _) = match trouble {
            None => return engine,
            Some(Trouble::Lost) => {
                adapter.device.destroy();
                return engine;
            }
            Some(Trouble::Refused) => (&["cull"], "@group(0) @binding(1)", "@group(3) @binding(1)"),
            Some(Trouble::WrongDepths) => (&["cull"], "(across + down)", "(across - down)"),
            Some(Trouble::WrongColors) => (&["classify"], "return resolve(sum);", "return 7u;"),
        };
        let plant = move |kernel: Kernel, source: Source| {
            entries.contains(&kernel.entry()).then(|| source.replacing(old, new))
        };
        engine.with_fault(Arc::new(plant))
    };
    let own = || Adapter(samepix_gpu::Adapter::open(adapter.0.handle.clone()).unwrap());
    let adapter = if troubles.iter().any(|it| matches!(it, Trouble::Lost | Trouble::Refused)) {
        own()
    } else {
        adapter.clone()
    };
    let ((told, report), kinds) = (listener(), [Arithmetic::Fenced, Arithmetic::Soft]);
    (pollster::block_on(GpuRenderer::first_to_pass(&adapter, &kinds, Arc::new(make), report)), told)
}

fn small_frame() -> (Frame, crate::Image) {
    let (scene, view) = (Scene::builtin(), View::new().size([64, 48]));
    (Frame::new(&scene, &view).unwrap(), scene.render(&view).unwrap())
}

#[test]
fn a_failed_start_moves_on_and_says_why() {
    use Trouble::*;
    let Some(adapter) = Driver::Lavapipe.adapter() else { return };
    for troubles in [&[Refused], &[Lost]] {
        let (renderer, told) = start(&adapter, troubles);
        let told = told.lock().unwrap();
        assert_eq!(renderer.unwrap().engine.way(), FENCED, "{told:?}");
        assert!(
            told.len() == 1 && told[0].starts_with("with 64-bit atomics and fenced"),
            "{told:?}"
        );
    }
    let (renderer, told) = start(&adapter, &[Lost, WrongDepths]);
    let told = told.lock().unwrap();
    assert_eq!(renderer.unwrap().arithmetic(), Arithmetic::Soft);
    assert!(told[0].contains("device was lost") && told[1].contains("self-check"), "{told:?}");
    let error = start(&adapter, &[Refused, WrongDepths, Refused]).0.err().unwrap();
    assert_eq!(error.kind(), ErrorKind::Backend);
    assert!(error.to_string().contains("; with 32-bit atomics and soft"), "{error}");

    let (adapters, (told, report)) =
        ([Err(Error::new("too old")), Ok(adapter.clone())], listener());
    GpuRenderer::on_first_of(adapters.into_iter(), report).unwrap();
    assert_eq!(*told.lock().unwrap(), ["too old"]);
}

#[test]
fn a_kernel_that_fails_at_its_first_use_draws_no_frame() {
    let Some(adapter) = Driver::Lavapipe.adapter() else { return };
    let ((frame, expected), (renderer, told)) =
        (small_frame(), start(&adapter, &[Trouble::WrongColors]));
    let mut renderer = renderer.unwrap();
    assert!(told.lock().unwrap().is_empty());
    assert_draws(&mut renderer, &frame, &expected, "the next way");
    assert!(renderer.engine.way() == FENCED && told.lock().unwrap()[0].contains("self-check"));
}

#[test]
fn when_every_way_fails_late_gpu_says_so_and_auto_draws_on_the_cpu() {
    let Some(adapter) = Driver::Lavapipe.adapter() else { return };
    let (frame, expected) = small_frame();
    let troubles = &[Trouble::WrongColors, Trouble::Refused, Trouble::Refused];
    let mut gpu = start(&adapter, troubles).0.unwrap();
    for _ in 0..2 {
        assert_eq!(gpu.render(&frame).unwrap_err().kind(), ErrorKind::Backend);
    }
    let mut auto = Preferred::around(gpu, drop);
    assert_draws(&mut auto, &frame, &expected, "auto");
    assert!(auto.describe().starts_with("cpu"));
}

#[test]
fn auto_draws_on_the_cpu_what_does_not_fit_on_the_gpu() {
    let Some(adapter) = Driver::Lavapipe.adapter() else { return };
    let (frame, expected) = small_frame();
    let mut gpu = GpuRenderer::new(&adapter).unwrap();
    // Room for one draw.
    gpu.engine.limits.binding_size = 256;
    assert_eq!(gpu.render(&frame).unwrap_err().kind(), ErrorKind::Limit);
    let mut auto = Preferred::around(gpu, drop);
    assert_draws(&mut auto, &frame, &expected, "auto");
    assert!(auto.describe().starts_with("gpu"));
}

#[test]
fn a_pass_that_does_not_reach_its_end_fails_its_frame() {
    let Some(adapter) = Driver::Lavapipe.adapter() else { return };
    let (frame, _) = small_frame();
    // The second pass of the engine's life does not sign.
    let plant = |kernel: Kernel, source: Source| {
        let unsigned = "if proof + 1u == this_step.serial && this_step.serial != 2u";
        (kernel == Kernel::SignOff)
            .then(|| source.replacing("if proof + 1u == this_step.serial", unsigned))
    };
    let draw = |engine: &mut Engine| {
        let schedule = engine.schedule(&frame.passes());
        engine.submit(schedule, samepix_gpu::Destination::Host).and_then(|it| it.collect())
    };
    // The failure takes its device out of use.
    let [mut whole, mut split] = [0; 2].map(|_| {
        Engine::new(&pollster::block_on(adapter.0.reopen()).unwrap(), FENCED)
            .with_fault(Arc::new(plant))
    });
    draw(&mut whole).unwrap();
    assert!(draw(&mut whole).is_err());
    // Here it is in the middle of a frame, whose last pass does run.
    split.limits.cost_a_submission = 4000;
    assert!(split.schedule(&frame.passes()).submissions() > 2);
    assert_eq!(Error::from(draw(&mut split).err().unwrap()).kind(), ErrorKind::Backend);
}

#[test]
fn the_test_drivers_have_both_kinds_of_atomics_between_them() {
    for (driver, fastest) in
        [(Driver::Lavapipe, Atomics::Wide), (Driver::SwiftShader, Atomics::Narrow)]
    {
        let Some(adapter) = driver.adapter() else { return };
        assert_eq!(GpuRenderer::new(&adapter).unwrap().engine.way().atomics, fastest);
    }
}
