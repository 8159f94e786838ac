//! The scenes on which the ray caster and the rasterizer must agree.

use super::*;

fn rings() -> [Body; 2] {
    [
        ring(shiny([0.9, 0.5, 0.2], 30.0), DMat4::IDENTITY),
        ring(shiny([0.2, 0.6, 0.9], 4.0), placed([0.5, 0.0, 0.0], [1.0, 0.2, 0.0], 80.0, [1.0; 3])),
    ]
}

#[test]
fn phong_shading_in_perspective_and_in_parallel() {
    Setup::default().check(&rings());
    Setup { gamma: Gamma::None, cull: Cull::Back, ..Setup::default() }.check(&rings());
    Setup { ortho: true, viewer: Viewer::Infinite, cull: Cull::Front, ..Setup::default() }
        .check(&rings());
}

#[test]
fn clipping_by_the_near_plane_and_the_guard_band() {
    Setup { near: 3.2, ..Setup::default() }.check(&rings());
    Setup { near: 3.2, sides: Sides::One, ..Setup::default() }.check(&rings());
    Setup { eye: DVec3::new(-0.7, 0.05, 0.02), fov: 120.0, ..Setup::default() }.check(&rings());
    let ground =
        sheet(shiny([0.8; 3], 10.0), placed([0.0, -0.2, 0.0], [1.0, 0.0, 0.0], -90.0, [500.0; 3]));
    Setup { fov: 80.0, ..Setup::default() }.check(&[ground]);
}

#[test]
fn a_section_alone_and_with_the_near_plane() {
    let section = Some([DVec3::new(0.4, 1.0, 0.7), DVec3::new(0.0, 0.5, 0.0)]);
    Setup { section, ..Setup::default() }.check(&rings());
    Setup { section, near: 3.0, ortho: true, viewer: Viewer::Infinite, ..Setup::default() }
        .check(&rings());
}

#[test]
fn eight_lights_of_every_kind_with_each_shading_and_highlight() {
    let mut lights = vec![
        Light::directional([1.0, 2.0, 0.5]).color([0.5, 0.4, 0.3]),
        Light::spot([1.0, 2.0, 3.0], [0.3, 0.0, 0.0], 14.0, 20.0).color([0.2, 0.9, 0.2]),
        Light::spot([0.5, 0.0, 0.0], [0.0, 0.0, -3.0], 9.0, 0.0).color([0.5, 0.1, 0.1]),
        Light::directional([-1.0, 0.0, 1.0]).color([0.2, 0.2, 0.4]),
    ];
    lights.extend(
        [-2.0, -1.0, 1.0, 2.0].map(|x| Light::point([x, -1.0, 1.5]).color([0.4, 0.3, 0.5])),
    );
    (lights[2].follows_camera, lights[3].follows_camera, lights[4].follows_camera) =
        (true, true, true);
    (lights[1].attenuation, lights[5].attenuation, lights[6].attenuation) =
        ([0.5, 0.1, 0.0], [0.0, 0.0, 0.7], [0.3, 0.3, 0.2]);
    (lights[1].ambient, lights[6].ambient, lights[7].specular) =
        (Color::gray(0.3), Color::new(0.4, 0.0, 0.0), Color::new(0.0, 1.0, 1.0));
    let mut bodies = rings();
    bodies[1].material.emission = Color::new(0.3, 0.1, 0.0);
    for (shading, specular) in [
        (Shading::Phong, Specular::Blinn),
        (Shading::Gouraud, Specular::Phong),
        (Shading::Flat, Specular::Blinn),
    ] {
        Setup { lights: lights.clone(), shading, specular, ..Setup::default() }.check(&bodies);
    }
}

#[test]
fn normals_and_winding_under_uneven_scale_and_mirroring() {
    for shading in [Shading::Phong, Shading::Flat] {
        let mirrored = ring(
            shiny([0.9, 0.5, 0.2], 30.0),
            placed([0.0; 3], [0.0, 1.0, 1.0], 30.0, [-1.6, 0.9, 2.5]),
        );
        Setup { shading, cull: Cull::Back, ..Setup::default() }.check(&[mirrored]);
    }
}

#[test]
fn a_highlight_of_exponent_one_thousand_has_no_bands() {
    let mirror = sheet(shiny([0.1; 3], 1000.0), DMat4::IDENTITY);
    let setup = Setup {
        eye: DVec3::new(0.0, 0.0, 6.0),
        fov: 9.0,
        lights: vec![Light::directional(DVec3::Z)],
        ..Setup::default()
    };
    let bodies = [mirror];
    let (cast, rasterized) = (setup.cast(&bodies), setup.rasterize(&bodies));
    let levels = |image: &Image| {
        image.pixels().iter().map(|it| it[0]).collect::<std::collections::HashSet<u8>>().len()
    };
    assert!(
        agreement(&cast, &rasterized, 1) == 1.0
            && levels(&cast) > 150
            && levels(&rasterized) + 3 > levels(&cast)
    );
}

#[test]
fn textures_are_perspective_correct_filtered_and_wrapped() {
    for (wrap, shading) in [
        ([Wrap::Repeat, Wrap::Mirror], Shading::Phong),
        ([Wrap::Mirror, Wrap::Clamp], Shading::Gouraud),
        ([Wrap::Clamp, Wrap::Repeat], Shading::Flat),
    ] {
        // From magnified in front to several levels down at the back.
        let floor = sheet(
            shiny([1.0; 3], 40.0),
            placed([0.0, 0.6, 0.0], [1.0, 0.0, 0.0], -86.0, [1.2, 3.2, 1.0]),
        );
        Setup { shading, fov: 60.0, ..Setup::default() }.check(&[textured(floor, pattern(), wrap)]);
    }
}

#[test]
fn vertex_colours_and_cut_outs() {
    let [mut painted, solid] = rings();
    for point in painted.triangles.iter_mut().flatten() {
        point.color = (point.normal * 127.0 + 128.0).extend(255.0).to_array().map(|it| it as u8);
    }
    let mut fence = textured(
        sheet(Material::default(), placed([0.0, 0.0, 0.2], [0.0, 1.0, 0.0], 30.0, [1.0; 3])),
        Image::from_fn(8, 8, |x, y| [250, 200, 90, (x * y % 3 * 127) as u8]),
        [Wrap::Repeat; 2],
    );
    fence.material.alpha = Alpha::Cutout(0.4);
    Setup::default().check(&[painted, fence, solid]);
}

#[test]
fn translucent_surfaces_blend_in_order_even_where_they_cross() {
    let bodies = [
        sheet(translucent([1.0, 0.1, 0.1], 0.5), placed([0.0; 3], [0.0, 1.0, 0.0], 50.0, [1.0; 3])),
        ring(translucent([0.1, 1.0, 0.3], 0.3), DMat4::IDENTITY),
        textured(
            sheet(
                translucent([1.0; 3], 0.9),
                placed([0.1, 0.0, 0.0], [0.0, 1.0, 0.0], -30.0, [1.0; 3]),
            ),
            pattern(),
            [Wrap::Mirror; 2],
        ),
        sheet(Material::default(), placed([0.0, -0.3, 0.0], [1.0, 0.0, 0.0], -90.0, [0.9; 3])),
    ];
    Setup::default().check(&bodies);
    Setup { background: None, samples: 4, ..Setup::default() }.check(&bodies);
}

#[test]
fn four_samples_are_averaged_in_linear_light() {
    Setup { samples: 4, ..Setup::default() }.check(&rings());
}

#[test]
fn lit_by_the_pixel_a_triangle_has_one_colour_and_four_samples_of_coverage() {
    let by_pixel = Setup { samples: 4, shade: Shade::Pixel, ..Setup::default() };
    by_pixel.check(&rings());
    let floor = placed([0.0, -0.3, 0.0], [1.0, 0.0, 0.0], -70.0, [1.2; 3]);
    let bodies = [
        textured(sheet(shiny([1.0; 3], 40.0), floor), pattern(), [Wrap::Repeat; 2]),
        ring(translucent([0.1, 1.0, 0.3], 0.3), DMat4::IDENTITY),
    ];
    by_pixel.check(&bodies);
    let by_sample = Setup { samples: 4, ..Setup::default() };
    assert!(agreement(&by_sample.rasterize(&bodies), &by_pixel.cast(&bodies), 1) < 0.95);
}
