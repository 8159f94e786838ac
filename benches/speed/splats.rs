//! A capture of the ring as Gaussian splats, beside the ring itself, at 1920x1080 in `studio2`.

use divan::Bencher;
use samepix::glam::{DQuat, DVec3};
use samepix::*;

use crate::scenes::{ring, ring_mesh, scene_of, time_frames};

fn view() -> View {
    View::new()
        .look(Look::Studio2)
        .size([1920, 1080])
        .up(Axis::Y)
        .eye([1.0, 1.5, 3.2])
        .target(DVec3::ZERO)
        .fov(40.0)
}

/// A trainer's PLY with harmonics of degree 3, in no order. Flat splats of very uneven sizes and opacities lie in a
/// thin shell, and their boxes cover the ring 300 times over, as those of a real capture of a person do.
fn capture(count: u32) -> Vec<u8> {
    let ((positions, triangles), mut random) = (ring(100_000), fastrand::Rng::with_seed(1));
    let numbered =
        |name: &'static str, count: u32| (0..count).map(move |it| format!("{name}_{it}"));
    let names =
        ["x", "y", "z", "opacity"].map(String::from).into_iter().chain(numbered("scale", 3));
    let names =
        names.chain(numbered("rot", 4)).chain(numbered("f_dc", 3)).chain(numbered("f_rest", 45));
    let properties: String = names.map(|it| format!("property float {it}\n")).collect();
    let mut file = format!(
        "ply\nformat binary_little_endian 1.0\nelement vertex {count}\n{properties}end_header\n"
    )
    .into_bytes();
    let spacing = (13.0 / f64::from(count)).sqrt();
    for _ in 0..count {
        let [a, b, c] = random.choice(&triangles).unwrap().map(|it| positions[it as usize]);
        let (on_face, normal) =
            (a + (b - a) * random.f64() + (c - a) * random.f64(), (b - a).cross(c - a).normalize());
        let mut bell = || (0..3).map(|_| 2.0 * random.f64() - 1.0).sum::<f64>();
        let centre = on_face + normal * spacing * bell();
        let [x, y, z, w] = (DQuat::from_rotation_arc(DVec3::Z, normal)
            * DQuat::from_rotation_z(3.0 * bell()))
        .to_array();
        let scales = [1.5, 0.75, 0.15].map(|it: f64| (it * spacing).ln() + 0.8 * bell());
        let shape =
            centre.extend(2.0 * bell()).to_array().into_iter().chain(scales).chain([w, x, y, z]);
        let colors = normal.to_array().into_iter().chain((0..45).map(|_| 0.05 * bell()));
        file.extend(shape.chain(colors).flat_map(|it| (it as f32).to_le_bytes()));
    }
    file
}

#[divan::bench]
fn a_million_triangles(bencher: Bencher) {
    time_frames(
        bencher,
        &mut CpuRenderer::new(),
        &scene_of(&ring_mesh(1_000_000), &Material::default()),
        &view(),
    );
}

/// `SAMEPIX_CAPTURE` names a file to write the capture to, for other programs.
#[divan::bench(args = [100_000, 1_000_000, 10_000_000], sample_count = 5)]
fn splats(bencher: Bencher, count: u32) {
    let file = capture(count);
    std::env::var_os("SAMEPIX_CAPTURE")
        .into_iter()
        .for_each(|it| std::fs::write(it, &file).unwrap());
    time_frames(
        bencher,
        &mut CpuRenderer::new(),
        &Scene::from_bytes("ring.ply", file).unwrap(),
        &view(),
    );
}
