//! Tests that reach inside the GPU backends. Those that compare pictures are in tests/.

#[macro_use]
#[path = "../../../tests/all/drivers.rs"]
pub(crate) mod drivers;
#[path = "../../../tests/all/random.rs"]
pub(super) mod random;

use glam::{DMat4, DVec3};

use super::bindings::UNIFORM_STRIDE;
use super::native::Viewport;
use super::source::{Program, Source};
use super::startup::first_to_pass;
use super::step::{Atomics, Step};
use super::store::{PaddedVertex, Part};
use super::{Adapter, Arithmetic, GpuRenderer, exact};
use crate::render::params::{DrawParams, FrameParams, LightParams};
use crate::{Alpha, CpuRenderer, Difference, Frame, Material, Mode, Renderer, Scene, View, shapes};
use drivers::Driver;

/// The size of a struct in a shader, and the offset of each of its fields.
fn layout_in(source: &Source, name: &str) -> (usize, Vec<(String, usize)>) {
    let module = source.module().unwrap();
    let (_, found) = module.types.iter().find(|(_, it)| it.name.as_deref() == Some(name)).unwrap();
    let naga::TypeInner::Struct { members, span } = &found.inner else {
        panic!("{name} is no struct")
    };
    let fields = members.iter().map(|it| (it.name.clone().unwrap(), it.offset as usize));
    (*span as usize, fields.filter(|(name, _)| !name.starts_with("padding")).collect())
}

#[test]
fn structs_have_one_layout_in_rust_and_in_wgsl() {
    let source = Source::of(Program::Raster(Atomics::Narrow), Arithmetic::Fenced);
    let check = |source: &Source, name: &str, size: usize, fields: &[(&str, usize)]| {
        let fields = fields.iter().filter(|(name, _)| !name.starts_with("padding"));
        assert_eq!(
            layout_in(source, name),
            (size, fields.map(|&(name, at)| (name.into(), at)).collect()),
            "{name}"
        );
    };
    let (&(_, lights_start), without_lights) = FrameParams::FIELDS.split_last().unwrap();
    check(&source, "FrameParams", lights_start, without_lights);
    check(&source, "LightParams", size_of::<LightParams>(), LightParams::FIELDS);
    check(&source, "DrawParams", size_of::<DrawParams>(), DrawParams::FIELDS);
    check(&source, "Part", UNIFORM_STRIDE, Part::FIELDS);
    check(&source, "Step", std::mem::offset_of!(Step, padding), Step::FIELDS);
    check(&source, "PaddedVertex", size_of::<PaddedVertex>(), PaddedVertex::FIELDS);
    check(&source, "Launch", exact::LAUNCH_BYTES as usize, &[("groups", 0), ("count", 12)]);
    let queues =
        [("launches", 0), ("found", exact::FOUND as usize), ("entries", exact::ENTRIES as usize)];
    check(&source, "Queues", exact::ENTRIES as usize + 4, &queues);
    check(&Source::native(), "Viewport", size_of::<Viewport>(), Viewport::FIELDS);
    assert_eq!([size_of::<Part>(), size_of::<Step>()], [UNIFORM_STRIDE, 2 * UNIFORM_STRIDE]);
}

on_each_driver!(random_scenes_are_equal_before_rounding);
fn random_scenes_are_equal_before_rounding(adapter: &Adapter) {
    let (mut cpu, mut gpu) = (CpuRenderer::new(), GpuRenderer::new(adapter).unwrap());
    for seed in 1000..1100 {
        let frame = random::frame(seed).unrounded();
        let difference =
            Difference::between(&cpu.render(&frame).unwrap(), &gpu.render(&frame).unwrap());
        assert!(difference.is_none(), "seed {seed}: {difference}");
    }
}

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

#[test]
fn the_self_check_catches_a_wrong_last_bit() {
    let Some(adapter) = Driver::Lavapipe.adapter() else { return };
    // Each operation in turn is off by one last place, one time in sixteen.
    let off = ["a + b", "a - b", "a * b"].map(|it| {
        let bits = format!("bitcast<u32>({it})");
        (format!("fence({it})"), format!("fence(bitcast<f32>({bits} - u32(({bits} & 15u) == 5u)))"))
    });
    let depth = ("plane.base + (across + down)", "(plane.base + across) + down");
    let faults = off.iter().map(|(old, new)| (&**old, &**new)).chain(REASSOCIATIONS).chain([depth]);
    for (old, new) in faults {
        let plant = |source: Source| source.replacing(old, new);
        let faulty = GpuRenderer::unchecked(&adapter, Atomics::Wide, Arithmetic::Fenced, plant);
        let refusal = super::check::run(&mut faulty.unwrap()).expect_err(new);
        assert!(refusal.to_string().contains("fails the self-check"), "{refusal}");
    }
}

#[test]
fn a_failed_start_moves_on_and_says_why() {
    let Some(shared) = Driver::Lavapipe.adapter() else { return };
    // What goes wrong with each way in turn: the way that then serves, and what was reported.
    let start = |troubles: &[&str]| {
        let turn = std::cell::Cell::new(0);
        let make = |adapter: &Adapter, atomics, arithmetic| {
            let trouble = troubles.get(turn.replace(turn.get() + 1)).copied();
            if trouble == Some("lost") {
                adapter.device.destroy();
            }
            GpuRenderer::unchecked(adapter, atomics, arithmetic, |it| match trouble {
                Some("refused") => it.replacing("@binding(1)", "@binding(99)"),
                Some("inexact") => it.replacing(REASSOCIATIONS[0].0, REASSOCIATIONS[0].1),
                _ => it,
            })
        };
        let (adapter, mut told) = (Adapter::open(shared.handle.clone()).unwrap(), Vec::new());
        let kinds = [Arithmetic::Fenced, Arithmetic::Soft];
        let renderer = first_to_pass(&adapter, &kinds, make, &mut |it| told.push(it.to_string()));
        (renderer.map(|it| (it.atomics, it.arithmetic())), told)
    };
    for trouble in ["refused", "lost"] {
        let (way, told) = start(&[trouble]);
        assert_eq!(way, Some((Atomics::Narrow, Arithmetic::Fenced)));
        assert!(
            told.len() == 1 && told[0].starts_with("with 64-bit atomics and fenced"),
            "{told:?}"
        );
    }
    let (way, told) = start(&["lost", "inexact"]);
    assert_eq!(way, Some((Atomics::Narrow, Arithmetic::Soft)));
    assert!(told[0].contains("device was lost") && told[1].contains("self-check"), "{told:?}");
    let (way, told) = start(&["refused", "lost", "refused"]);
    assert!(way.is_none() && told[2].starts_with("with 32-bit atomics and soft"), "{told:?}");

    let (adapters, mut told) =
        ([Err(crate::Error::new("too old")), Ok(shared.clone())], Vec::new());
    GpuRenderer::on_first_of(adapters.into_iter(), &mut |it| told.push(it.to_string())).unwrap();
    assert_eq!(told, ["too old"]);
}

on_each_driver!(chunks_pages_tiles_and_submissions_change_no_byte);
fn chunks_pages_tiles_and_submissions_change_no_byte(adapter: &Adapter) {
    let mut scene = Scene::builtin();
    let glass = Material { alpha: Alpha::Blend, opacity: 0.5, ..Material::default() };
    scene.add(&shapes::sphere(0.9, 100), &glass, DMat4::from_translation(DVec3::ONE));
    let frame = Frame::new(&scene, &View::new().size([150, 90]).aa(1).mode(Mode::Edges)).unwrap();
    let (expected, fenced) = (CpuRenderer::new().render(&frame).unwrap(), Arithmetic::Fenced);
    for &atomics in adapter.atomics() {
        let mut renderer = GpuRenderer::unchecked(adapter, atomics, fenced, |it| it).unwrap();
        (renderer.store.binding_size, renderer.primitives_a_submission) = (150_000, 20_000);
        let plan = renderer.store.prepare(&frame).unwrap();
        assert!(
            plan.batches.iter().filter(|it| it.is_translucent()).count() > 1
                && plan.parts.len() > frame.draws.len()
        );
        let difference = Difference::between(&expected, &renderer.render(&frame).unwrap());
        assert!(difference.is_none(), "{atomics:?}: {difference}");
    }
}

#[test]
fn the_test_drivers_have_both_kinds_of_atomics_between_them() {
    for (driver, fastest) in
        [(Driver::Lavapipe, Atomics::Wide), (Driver::SwiftShader, Atomics::Narrow)]
    {
        let Some(adapter) = driver.adapter() else { return };
        assert_eq!(GpuRenderer::new(&adapter).unwrap().atomics, fastest);
    }
}

#[test]
fn a_mesh_is_uploaded_once_and_a_failure_is_an_error() {
    let Some(shared) = Driver::Lavapipe.adapter() else { return };
    let adapter = Adapter::open(shared.handle.clone()).unwrap();
    let (scene, mut renderer) = (Scene::builtin(), GpuRenderer::new(&adapter).unwrap());
    let frames = [[3.0, 2.0, 1.0], [1.0, 2.0, 3.0]]
        .map(|eye| Frame::new(&scene, &View::new().size([32, 32]).eye(eye)).unwrap());
    let [first, second] = frames
        .each_ref()
        .map(|frame| renderer.store.prepare(frame).unwrap().batches.remove(0).page);
    assert!(first == second);

    adapter.device.destroy();
    assert!(renderer.render(&frames[0]).unwrap_err().to_string().contains("failed"));
}
