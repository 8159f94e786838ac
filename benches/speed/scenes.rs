//! What the benchmarks draw.

use std::f64::consts::TAU;

use divan::Bencher;
use samepix::glam::{DMat4, DVec3};
use samepix::{Cull, Frame, Light, Material, Mesh, Renderer, Scene, View};

/// A rippled ring of about this many triangles, with no normals.
pub fn ring(triangles: u32) -> (Vec<DVec3>, Vec<[u32; 3]>) {
    let sides = (triangles / 4).isqrt();
    let grid = (0..2 * sides).flat_map(|around| (0..sides).map(move |side| (around, side)));
    let positions = grid.clone().map(|(around, side)| {
        let (u, v) = (
            TAU * f64::from(around) / f64::from(2 * sides),
            TAU * f64::from(side) / f64::from(sides),
        );
        let tube = 0.35 + 0.03 * (12.0 * u).sin() * (6.0 * v).sin();
        DVec3::new(u.cos(), u.sin(), 0.0) * (0.9 + tube * v.cos()) + DVec3::Z * tube * v.sin()
    });
    let index = |around: u32, side: u32| around % (2 * sides) * sides + side % sides;
    let quads =
        grid.map(|(i, j)| [index(i, j), index(i + 1, j), index(i + 1, j + 1), index(i, j + 1)]);
    (positions.collect(), quads.flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]).collect())
}

pub fn ring_mesh(triangles: u32) -> Mesh {
    let (positions, triangles) = ring(triangles);
    Mesh::triangles(positions, triangles).build().unwrap()
}

pub fn scene_of(mesh: &Mesh, material: &Material) -> Scene {
    Scene::new().add(mesh, material, DMat4::IDENTITY).clone()
}

/// Full HD, one sample and one point light.
pub fn plain_view() -> View {
    let camera = View::new().size([1920, 1080]).eye([1.0, 1.5, 3.2]).target(DVec3::ZERO).fov(40.0);
    camera.aa(1).cull(Cull::Back).light(Light::point([3.0, 4.0, 5.0]))
}

/// Times whole frames, after one that fills the renderer's caches.
pub fn time_frames(bencher: Bencher, renderer: &mut dyn Renderer, scene: &Scene, view: &View) {
    renderer.draw(&Frame::new(scene, view).unwrap()).unwrap();
    bencher.bench_local(|| renderer.draw(&Frame::new(scene, view).unwrap()).unwrap());
}
