//! What casts a shadow, from which lights, and that it stays in its place.

use super::*;

const GROUND: [[f64; 3]; 2] = [[-2.0, -0.1, -2.0], [2.0, 0.0, 2.0]];
/// The shadow of what is 1 high falls 1 to the right.
const SLANTED: &str = "--shadows on --terms diffuse --gamma none --light dir:-1,1,0";

/// A sheet over x from -1.5 to -0.5 and z from -1 to 1, at a height of 1.
fn with_roof(material: &Material) -> Scene {
    let corners = [[-1.5, 1.0, 1.0], [-0.5, 1.0, 1.0], [-0.5, 1.0, -1.0], [-1.5, 1.0, -1.0]];
    let uvs = [[0.0, 1.0], [1.0, 1.0], [1.0, 0.0], [0.0, 0.0]];
    let mut scene = blocks(&Material::default(), &[GROUND]);
    scene.add(
        &Mesh::triangles(corners, [[0, 1, 2], [0, 2, 3]]).uvs(uvs).build().unwrap(),
        material,
        DMat4::IDENTITY,
    );
    scene
}

/// Whether the ground is dark under the roof's far half, and under its near one.
fn dark_halves(scene: &Scene, flags: &str) -> [bool; 2] {
    let plan = draw(scene, &format!("{PLAN} {flags}"));
    [-0.5, 0.5].map(|z| match level(&plan, 0.0, z) {
        0 => true,
        it if it == level(&plan, 1.5, z) => false,
        other => panic!("{other} is neither lit nor dark"),
    })
}

#[test]
fn cut_outs_cast_their_shape_and_what_is_mostly_clear_casts_nothing() {
    let halved = Image::from_fn(16, 16, |_, y| [255, 255, 255, if y < 8 { 255 } else { 40 }]);
    let with = |alpha: Alpha, opacity: f32, image: Option<&Image>| {
        let mut material = Material::default();
        (material.alpha, material.opacity, material.texture) =
            (alpha, opacity, image.map(|it| Texture::new(it).unwrap()));
        material
    };
    let mut clear = Physical::new(0.0, 0.1);
    clear.transmission = 1.0;
    let cases = [
        (with(Alpha::Opaque, 1.0, Some(&halved)), [true, true]),
        (with(Alpha::Cutout(0.5), 1.0, Some(&halved)), [true, false]),
        (with(Alpha::Cutout(0.1), 1.0, Some(&halved)), [true, true]),
        (with(Alpha::Blend, 1.0, Some(&halved)), [true, false]),
        (with(Alpha::Blend, 0.8, None), [true, true]),
        (with(Alpha::Blend, 0.3, None), [false, false]),
        (Material::physical([1.0; 3], clear), [false, false]),
    ];
    for (index, (material, expected)) in cases.iter().enumerate() {
        assert_eq!(
            dark_halves(&with_roof(material), &format!("{SLANTED} --materials physical")),
            *expected,
            "{index}"
        );
    }
}

#[test]
fn a_surface_that_casts_nothing_takes_shadows_however_far_below() {
    let mut faint = Material::default();
    (faint.alpha, faint.opacity) = (Alpha::Blend, 0.4);
    let mut scene = blocks(&Material::default(), &[[[-30.3, 30.0, -0.3], [-29.7, 30.1, 0.3]]]);
    add_block(&mut scene, &faint, GROUND);
    for light in ["dir:-1,1,0", "point:-300,300,0"] {
        let plan = draw(
            &scene,
            &format!("{PLAN} --shadows on --terms diffuse --background 0,0,0 --light {light}"),
        );
        assert!(
            level(&plan, 0.0, 0.0) == 0
                && level(&plan, 0.0, 0.39) > 100
                && level(&plan, 0.0, 1.5) > 100,
            "{light}"
        );
    }
}

#[test]
fn what_is_hidden_or_cut_away_casts_nothing() {
    let scene = with_roof(&Material::default());
    assert_eq!(dark_halves(&scene, &format!("{SLANTED} --hide 1")), [false, false]);
    assert_eq!(dark_halves(&scene, &format!("{SLANTED} --section y:0.5")), [false, false]);
    assert_eq!(
        dark_halves(&scene, &format!("{SLANTED} --section -1,0.1,1:0,0,1.3")),
        [true, false]
    );
}

#[test]
fn every_way_of_shading_takes_shadows() {
    let scene = with_roof(&Material::default());
    for shading in ["flat", "gouraud", "phong"] {
        let plan = draw(&scene, &format!("{PLAN} {SLANTED} --shading {shading}"));
        assert!(level(&plan, 0.0, 0.0) <= 1 && level(&plan, 1.5, 0.0) > 140, "{shading}");
    }
}

#[test]
fn the_first_four_lights_cast_shadows() {
    let scene = with_roof(&Material::default());
    for before in 0..6 {
        let dark = "--light dir:0,1,0:color=0,0,0 ".repeat(before);
        assert_eq!(dark_halves(&scene, &format!("{dark}{SLANTED}")), [before < 4; 2], "{before}");
    }
}

#[test]
fn a_files_lights_cast_shadows() {
    // The roof and the ground are one triangle, twice.
    let file = |light: &str| {
        format!(
            r#"{{"asset": {{"version": "2.0"}}, "scenes": [{{"nodes": [0, 1, 2]}}],
            "extensions": {{"KHR_lights_punctual": {{"lights": [{light}]}}}},
            "nodes": [{{"mesh": 0, "rotation": [-0.70710678, 0, 0, 0.70710678], "translation": [-2, 0, 2], "scale": [8, 8, 8]}},
              {{"mesh": 0, "rotation": [-0.70710678, 0, 0, 0.70710678], "translation": [-1.5, 1, 0.3]}},
              {{"translation": [-2.5, 2, 0], "rotation": [-0.2706, -0.6533, -0.2706, 0.6533], "extensions": {{"KHR_lights_punctual": {{"light": 0}}}}}}],
            "meshes": [{{"primitives": [{{"attributes": {{"POSITION": 0}}, "material": 0}}]}}],
            "materials": [{{"pbrMetallicRoughness": {{"metallicFactor": 0}}}}],
            "accessors": [{{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3", "min": [0, 0, 0], "max": [1, 1, 0]}}],
            "bufferViews": [{{"buffer": 0, "byteLength": 36}}],
            "buffers": [{{"byteLength": 36, "uri": "data:application/octet-stream;base64,AAAAAAAAAAAAAAAAAACAPwAAAAAAAAAAAAAAAAAAgD8AAAAA"}}]}}"#
        )
    };
    let folder = Folder::new();
    for light in [
        r#"{"type": "directional", "intensity": 3}"#,
        r#"{"type": "point", "intensity": 30}"#,
        r#"{"type": "spot", "intensity": 30, "spot": {}}"#,
    ] {
        let scene = Scene::load(folder.write("lit.gltf", file(light))).unwrap();
        let [on, off] = ["on", "off"]
            .map(|it| draw(&scene, &format!("{PLAN} --materials physical --shadows {it}")));
        assert!(level(&on, -0.2, 0.0) == 0 && level(&off, -0.2, 0.0) > 100, "{light}");
        assert!(
            level(&on, -0.2, 1.2) == level(&off, -0.2, 1.2) && level(&on, -0.2, 1.2) > 50,
            "{light}"
        );
    }
}

#[test]
fn a_shadows_edge_is_soft_and_stays_where_it_is_as_the_camera_orbits() {
    let scene = with_roof(&Material::default());
    // The pixel in the middle of an odd-sized picture shows the target, which is moved across the edge.
    let profile = |towards: DVec3| {
        (0..12)
            .map(|step| {
                let target = DVec3::new(0.45 + f64::from(step) * 0.01, 0.0, 0.3);
                let view = view(SLANTED)
                    .size([301, 201])
                    .aa(1)
                    .target(target)
                    .eye(target + towards.normalize() * 9.0);
                render(&scene, &view).pixel(150, 100)[1]
            })
            .collect::<Vec<u8>>()
    };
    let first = profile(DVec3::new(1.0, 1.0, 0.2));
    assert!(
        first.is_sorted() && first.iter().filter(|it| (10..140).contains(*it)).count() >= 4,
        "{first:?}"
    );
    for towards in [[0.3, 0.6, 1.0], [0.9, 0.3, -1.0]] {
        let other = profile(towards.into());
        assert!(
            first.iter().zip(&other).all(|(a, b)| a.abs_diff(*b) <= 1),
            "{first:?} and {other:?}"
        );
    }
}

#[test]
fn shadows_far_beyond_a_near_target_are_not_lost() {
    let ground = [[-200.0, -1.0, -200.0], [200.0, 0.0, 200.0]];
    let scene = blocks(&Material::default(), &[ground, [[-1.5, 0.0, -0.5], [-0.5, 2.0, 0.5]]]);
    let flags = format!("--size 300x300 --aa 1 {SLANTED} --eye 0.5,10,0 --target 0.5,9,0");
    let image = draw(&scene, &flags);
    assert!(image.pixel(150, 150)[1] < 20 && image.pixel(150, 280)[1] > 140);
}

/// The walls of a cube from -3 to 3, facing inwards.
fn room() -> Scene {
    let corners = (0..8)
        .map(|it| DVec3::new((it >> 2).into(), (it >> 1 & 1).into(), (it & 1).into()) * 6.0 - 3.0);
    let quads =
        [[0, 2, 3, 1], [4, 5, 7, 6], [0, 1, 5, 4], [2, 6, 7, 3], [0, 4, 6, 2], [1, 3, 7, 5]];
    let walls =
        Mesh::triangles(corners, quads.into_iter().flat_map(|[a, b, c, d]| [[a, b, c], [a, c, d]]));
    scene_of(&walls.build().unwrap(), &Material::default())
}

#[test]
fn hardly_any_light_leaks_through_the_seams_of_a_closed_room() {
    for light in ["dir:1,1,1", "dir:0.2,1,0.5", "point:9,7,4"] {
        let flags = "--size 160x120 --aa 1 --terms diffuse --gamma none --eye -2,0,-2 --target 3,0,3 --fov 110";
        let [on, off] = ["on", "off"]
            .map(|it| draw(&room(), &format!("{flags} --light {light} --shadows {it}")));
        let total = |image: &Image| image.pixels().iter().map(|it| f64::from(it[1])).sum::<f64>();
        assert!(total(&on) < total(&off) / 200.0, "{light}: {} of {}", total(&on), total(&off));
    }
}

#[test]
fn the_key_light_reaches_into_a_room() {
    let flags = "--size 80x60 --look studio --outline off --terms diffuse --tone none --gamma none --eye 0,0,1 --target 0,-3,-1";
    let thin = room();
    let mut thick = thin.clone();
    add_block(&mut thick, &Material::default(), [[-3.2; 3], [3.2; 3]]);
    let [open, thin, thick] =
        [(&thin, "off"), (&thin, "on"), (&thick, "on")].map(|(scene, shadows)| {
            f64::from(draw(scene, &format!("{flags} --shadows {shadows}")).pixel(40, 30)[1])
        });
    assert!(
        open > 60.0 && thin == open && (thick / open - 0.4).abs() < 0.02,
        "{open} {thin} {thick}"
    );
}
