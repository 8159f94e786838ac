//! The built-in environment: a grey room with soft boxes, seen from a camera on its +z side.

use glam::Vec3;

use super::filter;
use super::panorama::{LEAVES, directions};
use crate::image::LightImage;

const ROUGH_LEVELS: &[u8] = include_bytes!("studio.bin");

struct SoftBox {
    towards: [f32; 3],
    /// Half its width and height, at a distance of 1.
    half_size: [f32; 2],
    light: [f32; 3],
}

const BOXES: [SoftBox; 5] = [
    // The key, in the direction of the default light. It is kept small, since the default light
    // casts shadows and an environment cannot.
    SoftBox { towards: [-0.55, 0.7, 0.5], half_size: [0.32, 0.22], light: [3.6, 3.5, 3.35] },
    // The fill.
    SoftBox { towards: [0.85, 0.15, 0.55], half_size: [0.24, 0.46], light: [1.05, 1.1, 1.2] },
    // Two strip lights behind, for rim lighting.
    SoftBox { towards: [0.75, 0.35, -0.65], half_size: [0.11, 0.55], light: [4.0, 4.1, 4.3] },
    SoftBox { towards: [-0.9, 0.12, -0.35], half_size: [0.1, 0.5], light: [2.6, 2.55, 2.5] },
    // An overhead light, which horizontal surfaces reflect.
    SoftBox { towards: [0.05, 0.9, -0.5], half_size: [0.4, 0.22], light: [1.3, 1.3, 1.3] },
];

/// The share of a box's half size over which its edge fades.
const SOFTNESS: f32 = 0.16;

/// Rises smoothly from 0 at `from` to 1 at `to`.
fn smoothstep(from: f32, to: f32, x: f32) -> f32 {
    let t = ((x - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// A pale floor, whose far edge is a soft horizon, under walls that brighten upwards and forwards.
fn room(direction: Vec3) -> Vec3 {
    let floor = Vec3::new(0.2, 0.195, 0.19) * (0.7 + 0.6 * smoothstep(0.0, -0.7, direction.y));
    let wall = 0.18 + 0.075 * direction.y + 0.12 * smoothstep(0.0, 1.0, direction.z);
    floor.lerp(Vec3::new(0.97, 1.0, 1.06) * wall, smoothstep(-0.06, 0.04, direction.y))
}

/// Gives the light from a direction of unit length.
fn lighting() -> impl Fn(Vec3) -> Vec3 + Sync {
    let boxes = BOXES.map(|SoftBox { towards, half_size: [width, height], light }| {
        let axis = Vec3::from(towards).normalize();
        let across = Vec3::Y.cross(axis).normalize();
        (axis, [across / width, axis.cross(across) / height], Vec3::from(light))
    });
    move |direction: Vec3| {
        let facing = boxes.iter().filter(|(axis, ..)| axis.dot(direction) > 0.7);
        facing.fold(room(direction), |sum, (axis, sides, light)| {
            let [u, v] = sides.map(|it| it.dot(direction).abs() / axis.dot(direction));
            let inside = |it: f32| smoothstep(1.0 + SOFTNESS, 1.0 - SOFTNESS, it);
            sum + *light * (inside(u) * inside(v))
        })
    }
}

/// The size of panorama that the blurs need. The unblurred level is computed from `lighting` directly.
pub(super) const FOR_BLURS: [usize; 2] = [LEAVES, LEAVES / 2];

/// The room as a panorama.
pub(super) fn paint(size: [usize; 2]) -> LightImage {
    let (direction, light) = (directions(size), lighting());
    LightImage::from_fn(size, |x, y| light(direction(x, y)))
}

/// The room's filtered table. Its rough levels are stored, since blurring them would take longer
/// than drawing most first pictures.
pub(super) fn table() -> Vec<u32> {
    let words = ROUGH_LEVELS.as_chunks().0.iter().map(|it| u32::from_le_bytes(*it));
    filter::table(lighting(), &words.collect::<Vec<u32>>())
}

#[test]
fn the_stored_levels_are_those_that_the_filter_makes() {
    let words = filter::rough_levels(&super::Panorama::new(paint(FOR_BLURS)));
    let bytes: Vec<u8> = words.into_iter().flat_map(u32::to_le_bytes).collect();
    if std::env::var_os("SAMEPIX_UPDATE").is_some() {
        std::fs::write(
            concat!(env!("CARGO_MANIFEST_DIR"), "/src/render/environment/studio.bin"),
            &bytes,
        )
        .unwrap();
    }
    assert!(bytes == ROUGH_LEVELS, "SAMEPIX_UPDATE=1 makes studio.bin again");
}
