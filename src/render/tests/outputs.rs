//! Colour and arrays are the same from one pass as from two, and in old memory as in new.

use super::random_scene;
use crate::{Arrays, CpuRenderer, Outputs, Prepared, Rendered, Renderer, Simd};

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

/// Draws random scenes, each into what the last one left, after that has been spoiled or resized.
pub(crate) fn assert_recycles(renderer: &mut dyn Renderer) {
    let mut reused = 0;
    let mut last: Option<Rendered> = None;
    for seed in 0..12 {
        let (scene, view) = random_scene(seed);
        let view = view.size(if seed % 4 == 3 { [33, 20] } else { [140, 30] });
        let outputs = if seed % 5 == 4 { Outputs::Color } else { Outputs::ColorAndArrays };
        let frame = Prepared::new(scene).frame_for(&view, outputs).unwrap();
        if let Some(mut spent) = last.take() {
            spent.image.iter_mut().for_each(|it| it.pixels_mut().fill([7; 4]));
            if let Some(Arrays { depths, normals, parts, faces, barycentrics, .. }) =
                &mut spent.arrays
            {
                depths.fill(7.0);
                [normals, barycentrics].into_iter().for_each(|it| it.fill([7.0; 3]));
                parts.fill(7);
                faces.truncate(7);
                depths.reserve(depths.len());
            }
            renderer.recycle(spent);
        }
        let drawn = renderer.submit(&frame).unwrap().collect().unwrap();
        let expected = CpuRenderer::new().submit(&frame).unwrap().collect().unwrap();
        assert!(drawn == expected, "seed {seed} on {}", renderer.describe());
        // Only recycled memory has room to spare.
        reused += drawn.arrays.iter().filter(|it| it.depths.capacity() > it.depths.len()).count();
        last = Some(drawn);
    }
    assert_eq!(reused, 3);
}

#[test]
fn recycled_memory_leaves_no_trace() {
    for simd in Simd::available() {
        assert_recycles(&mut CpuRenderer::new().simd(simd).unwrap());
    }
}
