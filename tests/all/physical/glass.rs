//! Glass refracts, tints and blurs what is behind it.

use samepix::glam::{DMat4, DVec3};
use samepix::*;

use super::{error, pixel_from, square};
use crate::support::{render, view};

/// It reflects nothing, so that all that shows has passed through it.
fn clear(ior: f32, roughness: f32, thickness: f32) -> Physical {
    let mut it = Physical::new(0.0, roughness);
    (it.transmission, it.specular, it.ior, it.thickness) = (1.0, 0.0, ior, thickness);
    it
}

/// A pane, placed so, before a wall that is white where x is above zero.
fn before_an_edge(glass: Physical, place: DMat4) -> Scene {
    let (mesh, mut white, mut scene) =
        (square().build().unwrap(), Material::new(Color::WHITE), Scene::new());
    white.unlit = true;
    let wall = MatrixStack::new().translate([50.0, 0.0, -9.0]).scale([50.0; 3]).top();
    scene.add(&mesh, &white, wall).add(&mesh, &Material::physical(Color::WHITE, glass), place);
    scene
}

/// The middle row of a picture one unit wide.
fn row(scene: &Scene, width: u32) -> Vec<u8> {
    let view = view(
        "--materials physical --aa 1 --gamma none --ortho true --background 0,0,0 --terms diffuse",
    );
    let fov = 2.0 * (0.5 / 4.0 * 8.0 / f64::from(width)).atan().to_degrees();
    let view = view.size([width, 8]).eye([0.0, 0.0, 4.0]).target(DVec3::ZERO).fov(fov);
    let image = render(scene, &view.light(Light::directional(DVec3::Z).color(Color::BLACK)));
    (0..width).map(|x| image.pixel(x, 4)[0]).collect()
}

#[test]
fn a_slab_shifts_what_is_behind_it_by_snells_law_in_a_picture_of_any_size() {
    for (ior, degrees, thickness, scale, width) in [
        (1.5_f32, 40.0_f64, 0.5, 1.0, 201),
        (2.4, -25.0, 0.2, 3.0, 200),
        (1.0, 40.0, 0.5, 1.0, 200),
        (1.5, 40.0, 0.0, 1.0, 200),
        (1.5, 40.0, 0.5, 1.0, 9001),
    ] {
        let place = MatrixStack::new().rotate(DVec3::Y, degrees).scale([scale; 3]).top();
        let row = row(&before_an_edge(clear(ior, 0.0, thickness), place), width);
        let edge =
            0.5 - row.iter().map(|it| f64::from(*it) / 255.0).sum::<f64>() / f64::from(width);
        let bend = degrees.to_radians() - (degrees.to_radians().sin() / f64::from(ior)).asin();
        let expected = f64::from(thickness) * scale * bend.sin();
        assert!((edge - expected).abs() < 0.003, "{ior}, {degrees}: {edge} and not {expected}");
    }
}

#[test]
fn a_volume_absorbs_by_beers_law_in_the_worlds_units() {
    let left = DVec3::new(0.2, 0.5, 0.9);
    for (thickness, scale, distance) in
        [(1.0, 1.0, 1.0), (0.5, 3.0, 1.0), (0.3, 0.5, 0.1), (0.0, 1.0, 1.0)]
    {
        let mut glass = clear(1.5, 0.0, thickness);
        (glass.attenuation_color, glass.attenuation_distance) =
            (Color::from_linear(left.as_vec3().into()), distance);
        let (material, place) =
            (Material::physical(Color::WHITE, glass), DMat4::from_scale(DVec3::splat(scale)));
        let scene = Scene::new().add(&square().build().unwrap(), &material, place).clone();
        let view =
            pixel_from(DVec3::Z).background(Color::WHITE).light(Light::directional(DVec3::X));
        let expected = left.powf(f64::from(thickness / distance) * scale);
        assert!(error(render(&scene, &view).pixel(0, 0), expected) < 0.7, "{thickness}, {scale}");
    }
}

#[test]
fn roughness_blurs_an_edge_evenly_and_keeps_its_light() {
    let widths =
        [(1.5, 0.0), (1.0, 0.7), (1.5, 0.5), (1.5, 0.65), (1.5, 0.8)].map(|(ior, roughness)| {
            let row = row(&before_an_edge(clear(ior, roughness, 0.0), DMat4::IDENTITY), 512);
            let total: u32 = row.iter().map(|it| u32::from(*it)).sum();
            assert!(row.is_sorted() && total.abs_diff(256 * 255) < 100, "{row:?}");
            row.iter().filter(|it| (10..245).contains(*it)).count()
        });
    assert!(widths[..2] == [0, 0] && widths[1..].is_sorted_by(|a, b| a < b), "{widths:?}");
}
