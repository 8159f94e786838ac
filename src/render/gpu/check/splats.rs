//! The splats of the self-check.

use glam::{DMat4, DVec3};
use samepix_stages::gaussians::{Gaussian, Gaussians, Training};
use samepix_stages::hash::mix64;

use crate::{Material, Mesh, MeshBuilder, Result, Scene};

/// From -1 to 1 on each axis.
fn noise(splat: u64, number: u64) -> DVec3 {
    let bits = mix64(splat << 8 | number);
    DVec3::from([0, 20, 40].map(|shift| (bits >> shift & 0xf_ffff) as f64)) / f64::from(1 << 19)
        - 1.0
}

/// Adds more than the sort takes in one block. They lie all through the scene, and some share a depth.
pub(super) fn with_splats(mut scene: Scene) -> Result<Scene> {
    let plain = Training::default();
    for (training, numbers) in [
        (Training { degree: 3, ..plain }, 0..2100),
        (Training { is_antialiased: true, ..plain }, 2000..2200),
    ] {
        let mut gaussians = Gaussians::new(training, 0);
        for splat in numbers.clone() {
            gaussians.push(&Gaussian {
                scale: noise(splat, 17) * if splat % 50 == 0 { 0.3 } else { 0.07 },
                rotation: noise(splat, 18).extend(0.4),
                opacity: noise(splat, 19).x.abs() * if splat % 7 == 0 { 1.1 } else { 0.4 },
                colors: std::array::from_fn(|it| {
                    noise(splat, it as u64).as_vec3() * 0.2 + if it == 0 { 0.5 } else { 0.0 }
                }),
            });
        }
        let mesh = MeshBuilder {
            gaussians: Some(gaussians),
            ..Mesh::points(numbers.map(|it| noise(it, 16) * 1.1))
        };
        scene.add(&mesh.build()?, &Material::default(), DMat4::IDENTITY);
    }
    Ok(scene)
}
