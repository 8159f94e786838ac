//! Colour and arrays from one pass are those from two.

use super::random_scene;
use crate::{Arrays, CpuRenderer, Outputs, Prepared, Rendered, Renderer};

#[test]
fn a_shared_pass_changes_neither_the_picture_nor_the_arrays() {
    let (mut cpu, mut shared) = (CpuRenderer::new(), 0);
    for seed in 0..120 {
        let (scene, view) = random_scene(seed);
        let view = view.size([40, 30]).aa(1);
        let (image, arrays) = (scene.render(&view).ok(), Arrays::new(&scene, &view, &mut cpu).ok());
        let frame = Prepared::new(scene).frame_for(&view, Outputs::ColorAndArrays).unwrap();
        shared += usize::from(frame.passes().len() == 1);
        let both = cpu.submit(&frame).unwrap().collect().unwrap();
        assert!(both == Rendered { image, arrays }, "seed {seed}");
    }
    assert!((10..110).contains(&shared), "{shared}");
}
