//! A material's several maps, against formulas, and the pool that holds their texels.

use std::sync::Arc;

use glam::{Affine2, DMat4, DVec3, Vec2};

use super::super::{Adapter, GpuRenderer, NativeRenderer};
use super::drivers::Driver;
use super::{assert_draws, renderer};
use crate::color::srgb_from_linear;
use crate::{
    Color, CpuRenderer, Frame, Gamma, Image, Light, Material, Materials, Mesh, Renderer, Scene,
    Texture, View, Viewer, Wrap,
};

/// A square that fills a picture of 16x16 under a light at the eye, so every cosine is 1. Its first
/// coordinates run across and down, and its second ones down and across.
fn square(material: &Material) -> Frame {
    let corners = [[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]];
    let positions = corners.map(|[u, v]| [2.0 * f64::from(u) - 1.0, 1.0 - 2.0 * f64::from(v), 0.0]);
    let mesh = Mesh::triangles(positions, [[0, 1, 2], [0, 2, 3]]).uvs(corners.map(Vec2::from));
    let mesh = mesh.second_uvs(corners.map(|[u, v]| [v, u])).build().unwrap();
    let mut scene = Scene::new();
    scene.add(&mesh, material, DMat4::IDENTITY);
    let view = View::new().size([16, 16]).aa(1).eye(DVec3::Z).target(DVec3::ZERO).fov(90.0);
    let view =
        view.ambient(Color::BLACK).viewer(Viewer::Infinite).light(Light::directional(DVec3::Z));
    Frame::new(&scene, &view.materials(Materials::Physical)).unwrap()
}

/// Sixteen steps across, in one channel.
fn ramp(channel: usize, gamma: Gamma) -> Texture {
    let texel = |x: u32, _| std::array::from_fn(|it| if it == channel { 15 * x as u8 } else { 0 });
    Texture { smooth: false, ..Texture::encoded(&Image::from_fn(16, 1, texel), gamma).unwrap() }
}

#[test]
fn each_map_has_its_own_colour_space_sampler_transform_and_coordinates() {
    let shifted = Affine2::from_translation(Vec2::new(0.25, 0.0));
    let frame = square(&Material {
        texture: Some(Texture { transform: shifted, ..ramp(0, Gamma::Srgb) }),
        specular_map: Some(Texture { uses_second_uvs: true, ..ramp(1, Gamma::None) }),
        emission_map: Some(Texture {
            transform: shifted,
            wrap: [Wrap::Clamp; 2],
            ..ramp(2, Gamma::Srgb)
        }),
        specular: Color::WHITE,
        emission: Color::WHITE,
        shininess: 1.0,
        ..Material::new(Color::WHITE)
    });
    let expected = Image::from_fn(16, 16, |x, y| {
        let green = (srgb_from_linear(f64::from(15 * y) / 255.0) * 255.0).round();
        [15 * ((x + 4) % 16) as u8, green as u8, 15 * (x + 4).min(15) as u8, 255]
    });
    assert_draws(&mut CpuRenderer::new(), &frame, &expected, "maps");
    let Some(adapter) = Driver::Lavapipe.adapter() else { return };
    assert_draws(&mut renderer(&adapter), &frame, &expected, "maps");
    // `native` promises no exactness, and encodes sRGB with the driver's own curve.
    let native = NativeRenderer::new(&adapter).unwrap().render(&frame).unwrap();
    assert_eq!(crate::Difference::beyond(&expected, &native, 1).pixels(), 0);
}

on_each_driver!(a_new_texture_leaves_the_others_where_they_are);
fn a_new_texture_leaves_the_others_where_they_are(adapter: &Adapter) {
    let (mut cpu, mut gpu) = (CpuRenderer::new(), renderer(adapter));
    let mut draw = |gpu: &mut GpuRenderer, texture: &Texture| {
        let frame = square(&Material { texture: Some(texture.clone()), ..Material::default() });
        assert_draws(gpu, &frame, &cpu.render(&frame).unwrap(), &format!("{texture:?}"));
        gpu.engine.lease_of(&texture.mips.words).unwrap()
    };
    // The pool grows within its first layer, then to two layers, and then to three.
    let textures = [8, 300, 1900, 1800].map(|side: u32| {
        let texel =
            |x: u32, y: u32| [(x * 255 / side) as u8, (y * 255 / side) as u8, side as u8, 255];
        Texture::new(&Image::from_fn(side, side, texel)).unwrap()
    });
    let leases = textures.each_ref().map(|it| draw(&mut gpu, it));
    for (texture, lease) in textures.iter().zip(&leases) {
        assert!(Arc::ptr_eq(&draw(&mut gpu, texture), lease));
    }
    // The room of one that is dropped serves again.
    let (freed, [_first, second, _third, _fourth]) = (*leases[1], textures);
    drop((leases, second));
    assert_eq!(*draw(&mut gpu, &ramp(0, Gamma::Srgb)), freed);
}
