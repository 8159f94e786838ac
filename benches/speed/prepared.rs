//! What a prepared scene saves, and what arrays add to a picture.

use divan::Bencher;
use samepix::glam::{DMat4, DVec3};
use samepix::*;

const OUTPUTS: [Outputs; 2] = [Outputs::Color, Outputs::ColorAndArrays];

/// A frame of a circling camera. One that is `fetched` also pays for new memory to hold its outputs.
fn outputs(bencher: Bencher, backend: Backend, look: Look, outputs: Outputs, fetched: bool) {
    let scene = Scene::load(concat!(env!("CARGO_MANIFEST_DIR"), "/models/knot.obj")).unwrap();
    let (mut prepared, mut renderer) = (Prepared::new(scene), backend.renderer().unwrap());
    let (view, mut turn) = (View::new().look(look).aa(1).target(DVec3::ZERO), 0.0_f64);
    let mut draw = || {
        turn += 0.05;
        let view = view.clone().eye([4.0 * turn.sin(), 1.0, 4.0 * turn.cos()]);
        let frame = prepared.frame_for(&view, outputs).unwrap();
        if fetched {
            renderer.submit(&frame).unwrap().collect().unwrap();
        } else {
            renderer.draw(&frame).unwrap();
        }
    };
    draw();
    bencher.bench_local(draw);
}

#[divan::bench(args = OUTPUTS, consts = [false, true], sample_count = 100)]
fn cpu_classic_outputs<const FETCHED: bool>(bencher: Bencher, wanted: Outputs) {
    outputs(bencher, Backend::Cpu, Look::Classic, wanted, FETCHED);
}

#[divan::bench(args = OUTPUTS, consts = [false, true], sample_count = 50)]
fn cpu_studio_outputs<const FETCHED: bool>(bencher: Bencher, wanted: Outputs) {
    outputs(bencher, Backend::Cpu, Look::Studio, wanted, FETCHED);
}

#[divan::bench(args = OUTPUTS, consts = [false, true])]
fn gpu_classic_outputs<const FETCHED: bool>(bencher: Bencher, wanted: Outputs) {
    outputs(bencher, Backend::Gpu, Look::Classic, wanted, FETCHED);
}

#[divan::bench(args = OUTPUTS, consts = [false, true], sample_count = 5)]
fn gpu_studio_outputs<const FETCHED: bool>(bencher: Bencher, wanted: Outputs) {
    outputs(bencher, Backend::Gpu, Look::Studio, wanted, FETCHED);
}

/// The time to make a frame of 10,000 balls in as many colours, of which one moves.
fn one_part_moves(
    bencher: Bencher,
    look: Look,
    frame_of: fn(&mut Prepared, &View) -> Result<Frame>,
) {
    let (ball, mut scene) = (shapes::sphere(0.45, 12), Scene::new());
    let place = |index: u32, height: f64| {
        DMat4::from_translation(DVec3::new((index % 100).into(), height, (index / 100).into()))
    };
    for index in 0..10_000 {
        scene.add(
            &ball,
            &Material::new([0.9, index as f32 / 1e4, 0.3]),
            place(index, (index % 7).into()),
        );
    }
    let view = View::new().look(look).eye([50.0, 80.0, 180.0]).target([50.0, 0.0, 50.0]);
    let (mut prepared, mut turn) = (Prepared::new(scene), 0.0_f64);
    let mut step = || {
        turn += 0.1;
        prepared.scene_mut().set_transform(5050, place(5050, 3.0 + turn.sin())).unwrap();
        drop(frame_of(&mut prepared, &view).unwrap());
    };
    step();
    bencher.bench_local(step);
}

#[divan::bench(args = [Look::Classic, Look::Studio], sample_count = 40)]
fn one_part_moves_prepared(bencher: Bencher, look: Look) {
    one_part_moves(bencher, look, Prepared::frame);
}

#[divan::bench(args = [Look::Classic, Look::Studio], sample_count = 40)]
fn one_part_moves_afresh(bencher: Bencher, look: Look) {
    one_part_moves(bencher, look, |prepared, view| Frame::new(prepared.scene(), view));
}
