//! The built-in scene, and the shapes that it and the files in models/ are made of.

use glam::{DMat4, DVec2, DVec3};

use super::shapes::{self, Patches, on_circle};
use crate::Color;
use crate::scene::{Material, MatrixStack, Mesh, Scene};

/// A tube around the (2, 3) torus knot.
pub(crate) fn trefoil(steps: u32) -> Mesh {
    let spine = |along: f64| {
        let [once, twice, thrice] = [1.0, 2.0, 3.0].map(|turns| on_circle(turns * along));
        DVec3::new(once.y + 2.0 * twice.y, 2.0 * twice.x - once.x, thrice.y * 1.1) / 3.0
    };
    let tube = |u: f64, v: f64| {
        let along = u.fract();
        let ahead = (spine(along + 1e-4) - spine(along)).normalize();
        let side = ahead.cross(DVec3::Z).normalize();
        let normal = ahead.cross(side) * on_circle(v).x + side * on_circle(v).y;
        (spine(along) + normal * 0.17, normal)
    };
    Patches::new().grid([steps, steps / 8], tube).build()
}

/// A turned vase, one unit tall, standing on the origin.
pub(crate) fn vase(steps: u32) -> Mesh {
    let wall = |v: f64| DVec2::new(0.19 + 0.11 * libm::sin(v * 6.6 - 0.5) + 0.05 * (1.0 - v), v);
    let outside = |v: f64| (wall(v), (wall(v - 1e-4) - wall(v + 1e-4)).perp());
    let (foot, lip) = (wall(0.0).to_array(), wall(1.0).to_array());
    let patches = Patches::new().band(steps, [0.0, 0.0], foot).lathe(steps, steps / 2, outside);
    let inner_lip = [lip[0] - 0.03, 1.0];
    patches
        .band(steps, lip, inner_lip)
        .band(steps, inner_lip, [0.05, 0.82])
        .band(steps, [0.05, 0.82], [0.0, 0.82])
        .build()
}

/// A round slab with a bevelled edge, whose top is at the origin.
fn plinth(radius: f64, height: f64) -> Mesh {
    let profile =
        [[0.0, -height], [radius, -height], [radius, -0.03], [radius - 0.03, 0.0], [0.0, 0.0]];
    profile
        .windows(2)
        .fold(Patches::new(), |patches, ends| patches.band(128, ends[0], ends[1]))
        .build()
}

fn glazed(name: &str, color: [f32; 3], gloss: f32, shininess: f32) -> Material {
    Material { name: name.into(), specular: Color::gray(gloss), shininess, ..Material::new(color) }
}

/// A golden knot on a plinth, in a ring of small things.
pub(crate) fn still_life() -> Scene {
    let mut scene = Scene::new();
    let at = |x: f64, y: f64, z: f64| DMat4::from_translation(DVec3::new(x, y, z));
    scene.add(&plinth(2.0, 0.16), &glazed("stone", [0.8, 0.8, 0.82], 0.2, 12.0), DMat4::IDENTITY);
    scene.add(
        &plinth(0.72, 0.14),
        &glazed("slate", [0.3, 0.33, 0.4], 0.4, 30.0),
        at(0.0, 0.14, 0.0),
    );
    let gold = Material {
        specular: Color::new(1.0, 0.92, 0.72),
        ..glazed("gold", [0.96, 0.68, 0.2], 1.0, 36.0)
    };
    let upright = MatrixStack::new().translate([0.0, 0.98, 0.0]).rotate(DVec3::Y, 14.0).top();
    scene.add(&trefoil(384), &gold, upright);

    let ring = [
        (shapes::sphere(0.34, 96), 0.34, 0.0, -30.0, glazed("coral", [0.93, 0.3, 0.26], 0.9, 70.0)),
        (
            shapes::torus(0.3, 0.12, 96),
            0.12,
            0.0,
            24.0,
            glazed("sky", [0.25, 0.58, 0.95], 0.8, 50.0),
        ),
        (
            shapes::cuboid([0.46; 3]),
            0.23,
            -22.0,
            70.0,
            glazed("mint", [0.25, 0.78, 0.58], 0.4, 20.0),
        ),
        (
            shapes::cone(0.3, 0.9, 96),
            0.45,
            0.0,
            122.0,
            glazed("violet", [0.64, 0.44, 0.92], 0.6, 30.0),
        ),
        (vase(96), 0.0, 0.0, -84.0, glazed("porcelain", [0.2, 0.68, 0.76], 0.9, 90.0)),
    ];
    for (mesh, height, spin, bearing, material) in ring {
        let mut stack = MatrixStack::new();
        stack.rotate(DVec3::Y, bearing).translate([0.0, height, 1.42]).rotate(DVec3::Y, spin);
        scene.add(&mesh, &material, stack.top());
    }
    scene
}
