//! What a prepared scene saves.

use divan::Bencher;
use samepix::glam::{DMat4, DVec3};
use samepix::*;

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
