//! Whole frames of the built-in scene on the CPU.

use divan::Bencher;
use samepix::{CpuRenderer, Frame, Renderer, Scene, Simd, View};

fn main() {
    divan::main();
}

#[divan::bench(args = Simd::available(), sample_count = 10)]
fn still_life(bencher: Bencher, simd: Simd) {
    let frame = Frame::new(&Scene::builtin(), &View::new().size([1920, 1080]).aa(1)).unwrap();
    let mut renderer = CpuRenderer::new().simd(simd).unwrap();
    bencher.bench_local(|| renderer.draw(&frame));
}
