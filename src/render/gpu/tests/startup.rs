//! The self-check, and what follows when it fails.

use super::super::source::{Atomics, Source};
use super::super::startup::first_to_pass;
use super::super::{Adapter, Arithmetic, GpuRenderer, check};
use super::REASSOCIATIONS;
use super::drivers::Driver;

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
        let refusal = check::run(&mut faulty.unwrap()).expect_err(new);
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

#[test]
fn the_test_drivers_have_both_kinds_of_atomics_between_them() {
    for (driver, fastest) in
        [(Driver::Lavapipe, Atomics::Wide), (Driver::SwiftShader, Atomics::Narrow)]
    {
        let Some(adapter) = driver.adapter() else { return };
        assert_eq!(GpuRenderer::new(&adapter).unwrap().atomics, fastest);
    }
}
