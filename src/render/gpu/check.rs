//! The start-up self-check: a small scene through the real pipelines, against the CPU.
//!
//! A wrong last bit changes only a few bytes in a million of an ordinary picture, so this scene is
//! built to magnify one. Two sheets in one plane fight for every sample's depth, and their
//! highlights are so tight that a step of the cosine shows in the byte.

use glam::{DMat4, DVec3, Vec3};

use crate::scene::shapes::Patches;
use crate::{
    Color, CpuRenderer, Difference, Frame, Gamma, Light, Material, Renderer, Result, Scene, View,
    Viewer, shapes,
};

fn frame() -> Result<Frame> {
    let towards_light = DVec3::new(0.3, 0.2, 1.0).normalize();
    // Tilted through the near plane, with normals that mirror the light almost into the eye.
    let sheet = |u: f64, v: f64| {
        let (x, y) = (u * 8.0 - 4.0, v * 8.0 - 4.0);
        let normal = (towards_light + DVec3::Z).normalize() + DVec3::new(x, y, 0.0) * 0.004;
        (DVec3::new(x, y, 0.31 * x - 0.83 * y), normal)
    };
    let mut scene = Scene::new();
    for (cells, color) in [([1, 1], Vec3::X), ([23, 17], Vec3::Z)] {
        let material = Material {
            specular: Color::WHITE,
            shininess: 10_000.0,
            ..Material::new((color * 0.2).to_array())
        };
        scene.add(&Patches::new().grid(cells, sheet).build(), &material, DMat4::IDENTITY);
    }
    scene.add(&shapes::sphere(0.4, 24), &Material::default(), DMat4::from_translation(DVec3::X));
    let view = View::new().size([96, 64]).aa(1).eye([0.0, 0.0, 3.0]).target(DVec3::ZERO).fov(50.0);
    let lights = view
        .light(Light::directional(towards_light))
        .light(Light::point([2.0, 2.0, 2.0]).color([0.2; 3]));
    Frame::new(&scene, &lights.viewer(Viewer::Infinite).gamma(Gamma::None))
}

pub(super) fn differing_pixels(renderer: &mut dyn Renderer) -> Result<u64> {
    let frame = frame()?;
    let (drawn, expected) = (renderer.render(&frame)?, CpuRenderer::new().render(&frame)?);
    Ok(Difference::between(&expected, &drawn).pixels())
}
