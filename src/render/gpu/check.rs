//! The start-up self-check: a small scene through the real pipelines, against the CPU.
//!
//! A wrong last bit changes only a few bytes in a million of an ordinary picture, so this picture
//! shows the low bits of its floats (`Frame::unrounded`), and its depths and ids are compared too.

use glam::{DMat4, DVec3, Vec3};

use super::GpuRenderer;
use super::tiles::TileRenderer;
use crate::error::bail;
use crate::scene::shapes::Patches;
use crate::{
    Color, CpuRenderer, Difference, Frame, Light, Material, Renderer, Result, Scene, View, shapes,
};

pub(super) fn frame() -> Result<Frame> {
    // Tilted through the near plane. One sheet has large triangles, and the other small ones.
    let sheet = |u: f64, v: f64| {
        let (x, y) = (u * 8.0 - 4.0, v * 8.0 - 4.0);
        (DVec3::new(x, y, 0.31 * x - 0.83 * y), DVec3::new(0.2 * x, 0.2 * y, 1.0))
    };
    let mut scene = Scene::new();
    for (cells, color) in [([1, 1], Vec3::X), ([23, 17], Vec3::Z)] {
        let material = Material {
            specular: Color::gray(0.4),
            shininess: 9.0,
            ..Material::new((color * 0.3 + 0.4).to_array())
        };
        scene.add(&Patches::new().grid(cells, sheet).build(), &material, DMat4::IDENTITY);
    }
    scene.add(&shapes::sphere(0.4, 24), &Material::default(), DMat4::from_translation(DVec3::X));
    let lamp = Light {
        attenuation: [0.6, 0.13, 0.07],
        ambient: Color::gray(0.2),
        ..Light::spot([2.0, 1.0, 3.0], DVec3::ZERO, 50.0, 1.5).color([0.9, 0.8, 0.7])
    };
    let view = View::new().size([96, 64]).eye([0.0, 0.0, 3.0]).target(DVec3::ZERO).fov(50.0);
    let view = view.light(Light::directional([0.3, 0.2, 1.0]).color([0.3; 3])).light(lamp);
    Ok(Frame::new(&scene, &view)?.unrounded())
}

pub(super) fn run(renderer: &mut GpuRenderer) -> Result<()> {
    let (frame, mut cpu) = (frame()?, CpuRenderer::new());
    let (drawn, expected) = (renderer.render(&frame)?, cpu.render(&frame)?);
    let fault = match Difference::between(&expected, &drawn).pixels() {
        0 if renderer.visibility(&frame, true)? == cpu.visibility(&frame, true) => return Ok(()),
        0 => "its depths or ids differ".into(),
        count => format!("{count} unrounded pixels differ"),
    };
    bail!(Backend, "{} fails the self-check: {fault} from the CPU's", renderer.adapter().name())
}
