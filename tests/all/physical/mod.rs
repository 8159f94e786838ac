//! Physical materials, held to their formulas.

mod environment;
mod files;
mod glass;
mod reference;

use std::f64::consts::{PI, TAU};

use fastrand::Rng;
use samepix::glam::{DVec3, Vec3};
use samepix::*;

use crate::support::{render, scene_of, view};

/// Two units across, facing +z, with its texture the right way up.
fn square() -> MeshBuilder {
    let corners = [[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]];
    let positions = corners.map(|[u, v]| [2.0 * f64::from(u) - 1.0, 1.0 - 2.0 * f64::from(v), 0.0]);
    Mesh::triangles(positions, [[0, 1, 2], [0, 2, 3]]).uvs(corners)
}

/// One pixel of the origin from `towards`, with no light.
fn pixel_from(towards: DVec3) -> View {
    view("--materials physical --size 1x1 --aa 1 --ortho true --fov 1 --target 0,0,0")
        .eye(towards * 4.0)
}

fn levels(light: DVec3) -> Vec3 {
    let Color { r, g, b } = Color::from_linear(light.min(DVec3::ONE).as_vec3().into());
    Vec3::new(r, g, b) * 255.0
}

/// How many levels a pixel is from showing `light`. Rounding alone makes that a half.
fn error(pixel: [u8; 4], light: DVec3) -> f32 {
    (Vec3::from_slice(&pixel.map(f32::from)) - levels(light)).abs().max_element()
}

/// Above the plane z = 0, by at least `lowest`.
fn direction(random: &mut Rng, lowest: f64) -> DVec3 {
    let (z, (y, x)) = (lowest + (1.0 - lowest) * random.f64(), (random.f64() * TAU).sin_cos());
    (DVec3::new(x, y, 0.0) * (1.0 - z * z).sqrt()).with_z(z)
}

fn color(random: &mut Rng) -> Color {
    [0; 3].map(|_| random.f32()).into()
}

type Layer = (&'static str, fn(&mut Physical, &mut Rng));

const LAYERS: [Layer; 7] = [
    ("core", |_, _| ()),
    ("specular and ior", |it, random| {
        (it.specular, it.specular_color, it.ior) =
            (random.f32(), color(random), 1.1 + 2.0 * random.f32());
    }),
    ("clearcoat", |it, random| {
        (it.clearcoat, it.clearcoat_roughness) = (random.f32(), 0.1 + 0.9 * random.f32())
    }),
    ("sheen", |it, random| {
        (it.sheen, it.sheen_roughness) = (color(random), 0.3 + 0.7 * random.f32())
    }),
    ("anisotropy", |it, random| {
        (it.anisotropy, it.anisotropy_rotation) = (random.f32(), 7.0 * random.f32())
    }),
    ("iridescence", |it, random| {
        (it.iridescence, it.iridescence_ior) = (random.f32(), 1.05 + random.f32());
        it.iridescence_thickness[1] = 50.0 + 1000.0 * random.f32();
    }),
    ("transmission", |it, random| {
        (it.transmission, it.roughness) = (random.f32(), it.roughness.max(0.15))
    }),
];

#[test]
fn each_term_and_all_together_match_the_f64_brdf() {
    let (mut random, mut cpu, mesh) =
        (Rng::with_seed(16), CpuRenderer::new(), square().build().unwrap());
    for layers in LAYERS.chunks(1).chain([&LAYERS[..]]) {
        for case in 0..150 {
            let metallic = [0.0, 1.0, random.f32()][case % 3];
            let (base, mut physical) =
                (color(&mut random), Physical::new(metallic, 0.05 + 0.95 * random.f32()));
            layers.iter().for_each(|(_, add)| add(&mut physical, &mut random));
            let (v, mut l) = (direction(&mut random, 0.05), direction(&mut random, 0.05));
            if case % 2 == 0 {
                // Into the highlight, which a random light seldom is.
                l = (v * DVec3::new(-1.0, -1.0, 1.0) + l * f64::from(physical.roughness).powi(2))
                    .normalize();
            }
            if layers.len() == 1 && physical.transmission > 0.0 && metallic < 1.0 {
                l.z *= random.choice([1.0, -1.0]).unwrap();
            }
            let light = reference::brdf(reference::linear(base), &physical, v, l) * PI * l.z.abs();
            // Where a level is finest.
            let stops = (0.9 / light.max_element()).log2().clamp(-20.0, 20.0);
            let view =
                pixel_from(v).light(Light::directional(l)).exposure(stops).background(Color::BLACK);
            let scene = scene_of(&mesh, &Material::physical(base, physical.clone()));
            let pixel = cpu.render(&Frame::new(&scene, &view).unwrap()).unwrap().pixel(0, 0);
            // What a sheen leaves for the base comes from a table.
            let most = if physical.sheen == Color::BLACK { 0.7 } else { 1.5 };
            let (name, error) = (layers[layers.len() - 1].0, error(pixel, light * stops.exp2()));
            assert!(error < most, "{name} {case} is off by {error}: {v} {l} {physical:?}");
        }
    }
}

#[test]
fn the_terms_add_up_and_each_can_be_switched_off() {
    let scene = scene_of(
        &square().build().unwrap(),
        &Material::physical([0.6, 0.4, 0.2], Physical::new(0.3, 0.5)),
    );
    let light_of = |terms: &str| {
        let mut view =
            pixel_from(DVec3::Z).ambient([0.4; 3]).light(Light::directional([0.3, 0.0, 1.0]));
        view.set("terms", terms).unwrap();
        let [r, g, b, _] = render(&scene, &view).pixel(0, 0).map(|it| f32::from(it) / 255.0);
        reference::linear(Color::new(r, g, b))
    };
    let parts = ["ambient", "diffuse", "specular"].map(light_of);
    assert!(parts.iter().all(|it| it.min_element() > 0.004) && light_of("none") == DVec3::ZERO);
    assert!(light_of("ambient,diffuse,specular").abs_diff_eq(parts.iter().sum(), 0.006));
}

#[test]
fn exposure_and_the_neutral_curve_follow_their_formulas_and_spare_the_background() {
    let (mut random, mesh) = (Rng::with_seed(3), square().build().unwrap());
    for _ in 0..200 {
        let (mut glow, stops) = (Material::new(Color::BLACK), random.f64() * 10.0 - 4.0);
        (glow.emission, glow.emission_strength) = (color(&mut random), 1.5);
        let view = pixel_from(DVec3::Z).terms(Terms::NONE).exposure(stops).tone(Tone::Neutral);
        let expected = reference::neutral(reference::linear(glow.emission) * 1.5 * stops.exp2());
        assert!(error(render(&scene_of(&mesh, &glow), &view).pixel(0, 0), expected) < 0.6);
    }
    let mut unlit = Material::new([0.2, 0.1, 1.0]);
    unlit.unlit = true;
    let view = view("--look studio --size 9x9 --eye 0,0,20 --background 0.2,0.4,1");
    assert_eq!(render(&scene_of(&mesh, &unlit), &view).pixel(4, 4), [51, 26, 255, 255]);
    assert_eq!(
        render(&scene_of(&mesh, &unlit), &view.exposure(3.0)).pixel(0, 0),
        [51, 102, 255, 255]
    );
}

/// The normal in the camera's axes, at the middle of a square whose map leans right and a little up.
fn mapped_normal(mesh: MeshBuilder, turn: f32, place: glam::DMat4) -> Vec3 {
    let mut map = Texture::linear(&Image::from_fn(1, 1, |_, _| [204, 153, 226, 255])).unwrap();
    map.transform = glam::Affine2::from_angle(turn);
    let mut material = Material::default();
    material.normal_map = Some(map);
    let scene = Scene::new().add(&mesh.build().unwrap(), &material, place).clone();
    let pixel = render(&scene, &pixel_from(DVec3::Z).show(Show::Normals)).pixel(0, 0);
    Vec3::from_slice(&pixel.map(f32::from)) / 127.5 - 1.0
}

#[test]
fn a_normal_map_follows_its_image_however_that_lies_on_the_mesh() {
    use glam::DMat4;
    let (same, mirror) = (DMat4::IDENTITY, DMat4::from_scale(DVec3::new(-1.0, 1.0, 1.0)));
    let cases = [
        (square(), 0.0, same, [0.6, 0.2]),
        (square(), 0.0, mirror, [-0.6, 0.2]),
        (square().uvs([[1.0, 1.0], [0.0, 1.0], [0.0, 0.0], [1.0, 0.0]]), 0.0, same, [-0.6, 0.2]),
        (square(), 0.0, DMat4::from_rotation_z(PI / 2.0), [-0.2, 0.6]),
        // From behind, the same relief is seen inside out.
        (square(), 0.0, DMat4::from_rotation_y(PI), [0.6, -0.2]),
        // Turned so, the image's right is the mesh's up.
        (square(), std::f32::consts::FRAC_PI_2, same, [-0.2, 0.6]),
        (square().tangents([[0.0, 1.0, 0.0, -1.0]; 4]), 0.0, same, [0.2, 0.6]),
    ];
    for (index, (mesh, turn, place, [x, y])) in cases.into_iter().enumerate() {
        let normal = mapped_normal(mesh, turn, place);
        assert!(normal.abs_diff_eq(Vec3::new(x, y, 0.775), 0.012), "case {index}: {normal}");
    }
}

#[test]
fn a_shrunk_texture_has_its_own_filter_and_levels() {
    // Sixteen texels of stripes fall on six pixels: between the second level and the third.
    let stripes = Image::from_fn(16, 16, |x, _| [if x % 4 < 2 { 255 } else { 0 }; 4]);
    let row = |is_smooth: bool, mipmaps: Mipmaps| {
        let (mut texture, mut material) =
            (Texture::linear(&stripes).unwrap(), Material::new(Color::WHITE));
        (texture.smooth, texture.smooth_when_shrunk, texture.mipmaps) =
            (!is_smooth, Some(is_smooth), mipmaps);
        (material.unlit, material.texture) = (true, Some(texture));
        let view = view("--size 6x6 --aa 1 --gamma none --eye 0,0,1 --target 0,0,0 --fov 90");
        let image = render(&scene_of(&square().build().unwrap(), &material), &view);
        [0, 2, 3].map(|x| image.pixel(x, 3)[0])
    };
    // Those pixels' centres are at 1⅓, 6⅔ and 9⅓ texels.
    assert_eq!(row(false, Mipmaps::None), [255, 0, 255]);
    assert_eq!(row(true, Mipmaps::None), [255, 0, 255]);
    assert_eq!(row(false, Mipmaps::Nearest), [255, 0, 255]);
    assert!(matches!(row(true, Mipmaps::Nearest), [212 | 213, 42 | 43, 212 | 213]));
    // The third level is grey, and has a share of log2(16 / 6) - 1.
    assert_eq!(row(false, Mipmaps::Blended), [202, 53, 202]);
}
