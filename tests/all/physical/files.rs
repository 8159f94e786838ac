//! What `--materials physical` reads from glTF and MTL files, and what each look says it leaves out.

use base64::Engine;
use samepix::glam::DVec3;
use samepix::*;
use serde_json::{Value, json};

use super::error;
use crate::gltf::Gltf;
use crate::support::{Folder, agreement, assert_same, project, render, view};

const HEAD_ON: &str = "--materials physical --eye 0,0,5 --target 0,0,0 --size 64x64 --aa 1";

fn spec(name: &str) -> Scene {
    Scene::load(project(&format!("tests/gltf/{name}.gltf"))).unwrap()
}

fn middle(scene: &Scene, flags: &str) -> [u8; 3] {
    let view = view(&format!("{HEAD_ON} --light dir:0.3,0.3,1 --background 0,0,1 {flags}"));
    let [r, g, b, _] = render(scene, &view).pixel(32, 32);
    [r, g, b]
}

const GREEN: [u8; 3] = [0, 255, 0];
const BLUE: [u8; 3] = [0, 0, 255];

#[test]
fn the_small_files_come_out_as_the_specification_says() {
    for name in [
        "single_sided",
        "integer_as_decimal",
        "duplicate_key",
        "morph_uv",
        "morph_color",
        "node_visibility",
        "two_scenes",
    ] {
        assert_eq!(middle(&spec(name), ""), GREEN, "{name}");
    }
    type Check = fn([u8; 3]) -> bool;
    let cases: [(&str, Check); 16] = [
        ("transmission_mask", |it| it == [0; 3]),
        ("transmission_opaque_alpha", |[r, g, _]| r > 230 && g < 50),
        ("transmission_metal", |[r, g, _]| r > 100 && g == 0),
        ("transmission_texture", |[r, g, b]| r > 230 && g == b && g < 80),
        ("glossy_gold", |[r, g, b]| r > 200 && r >= g && g > b),
        ("emissive_map", |[r, g, _]| g == 255 && r < 200),
        ("emissive_alpha", |[r, g, _]| g == 255 && r < 60),
        ("emissive_loses_mask", |it| it == BLUE),
        ("emissive_times_color", |[r, g, _]| g == 255 && r < 60),
        ("unlit_ignores_emissive", |it| it == [0; 3]),
        ("metal_tint_texture", |[r, g, b]| r > 200 && g == 0 && b == 0),
        ("normal_map", |it| it.iter().all(|it| it.abs_diff(215) < 4)),
        ("lights_required", |[r, g, b]| r == g && g == b && r > 150),
        ("default_material", |it| it.iter().all(|it| it.abs_diff(134) < 2)),
        ("min_filter_nearest", |it| it == [0; 3] || it == [255; 3]),
        ("normal_against_winding", |it| it == [0; 3]),
    ];
    for (name, is_right) in cases {
        assert!(is_right(middle(&spec(name), "")), "{name} is {:?}", middle(&spec(name), ""));
    }
    assert_eq!(middle(&spec("two_scenes"), "--scene 1"), [255, 0, 0]);
    assert_eq!(middle(&spec("two_scenes"), "--scene 1 --materials phong"), [255, 0, 0]);
    assert_eq!(spec("zero_scale").summary().bounds.unwrap().max, DVec3::new(1.0, 1.0, 0.0));
    assert_eq!(
        render(&spec("zero_scale"), &view("--look studio --size 9x9")).pixel(4, 4),
        [0, 255, 0, 255]
    );
    assert_eq!(spec("animation_pointer").summary().animations[0].seconds, 2.0);
    assert_eq!(middle(&spec("animation_pointer"), "--time 2"), BLUE);
}

/// A square about the origin with normals, texture coordinates and one material.
fn sheet(material: Value) -> Gltf {
    let mut gltf = Gltf::fan(&[-1.0, -1.0, 0.0, 1.0, -1.0, 0.0, 1.0, 1.0, 0.0, -1.0, 1.0, 0.0]);
    gltf.primitive()["attributes"]["NORMAL"] = gltf.floats("VEC3", &[0.0, 0.0, 1.0].repeat(4));
    gltf.primitive()["attributes"]["TEXCOORD_0"] =
        gltf.floats("VEC2", &[0.0, 1.0, 1.0, 1.0, 1.0, 0.0, 0.0, 0.0]);
    (gltf.json["materials"], gltf.primitive()["material"]) = (json!([material]), json!(0));
    gltf
}

/// Gives it one texture, with a row of these texels.
fn paint(gltf: &mut Gltf, texels: &[[u8; 4]]) {
    let folder = Folder::new();
    Image::new(texels.len() as u32, 1, texels.to_vec())
        .unwrap()
        .save(folder.path("a.png"))
        .unwrap();
    let data = base64::engine::general_purpose::STANDARD
        .encode(std::fs::read(folder.path("a.png")).unwrap());
    gltf.json["images"] = json!([{ "uri": format!("data:image/png;base64,{data}") }]);
    (gltf.json["textures"], gltf.json["samplers"]) =
        (json!([{ "source": 0, "sampler": 0 }]), json!([{ "magFilter": 9728 }]));
}

/// `path` is separated by dots, and `+` stands for `extensions.KHR_materials_`.
fn slot<'a>(material: &'a mut Value, path: &str) -> &'a mut Value {
    path.replace('+', "extensions.KHR_materials_").split('.').fold(material, |it, key| &mut it[key])
}

#[test]
fn each_map_multiplies_its_own_factor_by_its_own_channel() {
    let texel = [60, 110, 160, 210];
    let [r, g, b, a] = texel.map(|it| f32::from(it) / 255.0);
    let color = json!(Color::new(r, g, b).to_linear());
    let cases = [
        (
            "pbrMetallicRoughness.baseColorTexture",
            vec![("baseColorFactor", json!([color[0], color[1], color[2], 1]))],
        ),
        (
            "pbrMetallicRoughness.metallicRoughnessTexture",
            vec![("roughnessFactor", json!(g * 0.8)), ("metallicFactor", json!(b * 0.2))],
        ),
        ("+specular.specularTexture", vec![("specularFactor", json!(a))]),
        ("+specular.specularColorTexture", vec![("specularColorFactor", color.clone())]),
        ("+clearcoat.clearcoatTexture", vec![("clearcoatFactor", json!(r))]),
        (
            "+clearcoat.clearcoatRoughnessTexture",
            vec![("clearcoatRoughnessFactor", json!(g * 0.5))],
        ),
        ("+sheen.sheenColorTexture", vec![("sheenColorFactor", color.clone())]),
        ("+sheen.sheenRoughnessTexture", vec![("sheenRoughnessFactor", json!(a * 0.9))]),
        (
            "+anisotropy.anisotropyTexture",
            vec![
                ("anisotropyStrength", json!(b * 0.9)),
                ("anisotropyRotation", json!(0.4 + (g - 0.5).atan2(r - 0.5))),
            ],
        ),
        ("+iridescence.iridescenceTexture", vec![("iridescenceFactor", json!(r * 0.5))]),
        (
            "+iridescence.iridescenceThicknessTexture",
            vec![("iridescenceThicknessMaximum", json!(100.0 + 300.0 * g))],
        ),
        ("+transmission.transmissionTexture", vec![("transmissionFactor", json!(r * 0.6))]),
        ("+volume.thicknessTexture", vec![("thicknessFactor", json!(g))]),
        (
            "+pbrSpecularGlossiness.specularGlossinessTexture",
            vec![("specularFactor", color.clone()), ("glossinessFactor", json!(a))],
        ),
    ];
    let layered = json!({
        "pbrMetallicRoughness": { "metallicFactor": 0.2, "roughnessFactor": 0.8 },
        "extensions": {
            "KHR_materials_ior": { "ior": 2.5 },
            "KHR_materials_clearcoat": { "clearcoatFactor": 1, "clearcoatRoughnessFactor": 0.5 },
            "KHR_materials_sheen": { "sheenColorFactor": [1, 1, 1], "sheenRoughnessFactor": 0.9 },
            "KHR_materials_anisotropy": { "anisotropyStrength": 0.9, "anisotropyRotation": 0.4 },
            "KHR_materials_iridescence": { "iridescenceFactor": 0.5 },
            "KHR_materials_transmission": { "transmissionFactor": 0.6 },
            "KHR_materials_volume": { "thicknessFactor": 1, "attenuationDistance": 1, "attenuationColor": [0.2, 0.5, 0.8] },
        },
    });
    let picture = |material: &Value| {
        let mut gltf = sheet(material.clone());
        paint(&mut gltf, &[texel]);
        let flags = "--materials physical --size 24x24 --aa 1 --eye 0,-0.5,0.5 --fov 100 --light point:0.2,0.4,0.4 --background 1,1,1 --exposure -0.3";
        render(&gltf.load(), &view(flags))
    };
    for (map, factors) in cases {
        let (mut mapped, mut scaled) = (layered.clone(), layered.clone());
        *slot(&mut mapped, map) = json!({ "index": 0 });
        for (name, value) in factors {
            slot(&mut scaled, map.rsplit_once('.').unwrap().0)[name] = value;
        }
        assert_eq!(agreement(&picture(&mapped), &picture(&scaled), 1), 1.0, "{map}");
        assert!(agreement(&picture(&mapped), &picture(&layered), 1) < 0.98, "{map} does nothing");
    }
}

#[test]
fn occlusion_darkens_only_the_light_from_all_around() {
    let mut gltf = sheet(json!({ "occlusionTexture": { "index": 0, "strength": 0.5 } }));
    paint(&mut gltf, &[[51, 0, 0, 0]]);
    let ambient = middle(&gltf.load(), "--ambient 1,1,1 --terms ambient --gamma none");
    assert_eq!(
        (ambient, middle(&gltf.load(), "")),
        ([153; 3], middle(&spec("default_material"), ""))
    );
}

fn lamp(light: Value, place: [f64; 3]) -> Gltf {
    let matte = json!({ "pbrMetallicRoughness": { "metallicFactor": 0 }, "extensions": { "KHR_materials_specular": { "specularFactor": 0 } } });
    let mut gltf = sheet(matte);
    gltf.json["extensions"] = json!({ "KHR_lights_punctual": { "lights": [light] } });
    // A light takes no notice of its node's scale.
    let node = json!({ "translation": place, "scale": [5, 5, 5], "extensions": { "KHR_lights_punctual": { "light": 0 } } });
    (gltf.json["nodes"], gltf.json["scenes"]) =
        (json!([{ "mesh": 0 }, node]), json!([{ "nodes": [0, 1] }]));
    gltf
}

#[test]
fn a_files_lights_are_in_lux_and_candela_with_their_ranges_and_cones() {
    let (place, cosine) = ([1.5, 0.0, 2.0], 0.8);
    let cone = ((cosine - 0.9_f64.cos()) / (0.3_f64.cos() - 0.9_f64.cos())).powi(2);
    let color = DVec3::new(1.0, 0.5, 0.25);
    for (mut light, lux) in [
        (json!({ "type": "directional", "intensity": 2 }), 2.0),
        (json!({ "type": "point", "intensity": 15 }), 15.0 / 6.25 * cosine),
        (
            json!({ "type": "point", "intensity": 15, "range": 3 }),
            15.0 / 6.25 * cosine * (1.0 - (2.5_f64 / 3.0).powi(4)),
        ),
        (json!({ "type": "point", "intensity": 15, "range": 2 }), 0.0),
        (
            json!({ "type": "spot", "intensity": 40, "spot": { "innerConeAngle": 0.3, "outerConeAngle": 0.9 } }),
            40.0 / 6.25 * cosine * cone,
        ),
        (json!({ "type": "spot", "intensity": 40, "spot": { "outerConeAngle": 0.5 } }), 0.0),
    ] {
        light["color"] = json!(color.to_array());
        let scene = lamp(light.clone(), place).load();
        let pixel = render(&scene, &super::pixel_from(DVec3::Z)).pixel(0, 0);
        assert!(error(pixel, color * lux / std::f64::consts::PI) < 0.6, "{light}: {pixel:?}");
        assert_eq!(middle(&scene, ""), [246; 3], "a given light replaces the file's");
    }
}

#[test]
fn past_the_limit_the_faintest_lights_are_off_with_a_warning() {
    let mut gltf = lamp(json!({ "type": "directional", "intensity": 0.1 }), [0.0; 3]);
    let node = gltf.json["nodes"][1].clone();
    gltf.json["nodes"].as_array_mut().unwrap().extend(vec![node; 18]);
    gltf.json["scenes"][0]["nodes"] = json!((0..20).collect::<Vec<u32>>());
    let frame = Frame::new(&gltf.load(), &view(HEAD_ON)).unwrap();
    assert!(frame.warnings()[0].ends_with("at most 16 lights, so its 3 faintest are off"));
}

/// One animation, which takes each pointer from one value to another in a second.
fn animate(gltf: &mut Gltf, channels: &[(&str, &str, &[f32])]) {
    let input = gltf.floats("SCALAR", &[0.0, 1.0]);
    let samplers: Vec<Value> = channels
        .iter()
        .map(|it| json!({ "input": input, "output": gltf.floats(it.1, it.2) }))
        .collect();
    let channels = channels.iter().enumerate().map(|(sampler, it)| {
        json!({ "sampler": sampler, "target": { "path": "pointer", "extensions": { "KHR_animation_pointer": { "pointer": it.0 } } } })
    });
    gltf.json["animations"] =
        json!([{ "samplers": samplers, "channels": channels.collect::<Vec<Value>>() }]);
}

#[test]
fn pointers_animate_colours_transforms_lights_and_visibility() {
    let unlit = json!({
        "pbrMetallicRoughness": { "baseColorTexture": { "index": 0, "extensions": { "KHR_texture_transform": { "scale": [0.1, 1] } } } },
        "extensions": { "KHR_materials_unlit": {} },
    });
    let mut gltf = sheet(unlit);
    paint(&mut gltf, &[[255, 255, 0, 255], [0, 255, 255, 255]]);
    animate(
        &mut gltf,
        &[
            (
                "/materials/0/pbrMetallicRoughness/baseColorFactor",
                "VEC4",
                &[1.0, 1.0, 1.0, 1.0, 1.0, 0.0, 1.0, 1.0],
            ),
            (
                "/materials/0/pbrMetallicRoughness/baseColorTexture/extensions/KHR_texture_transform/offset",
                "VEC2",
                &[0.0, 0.0, 0.8, 0.0],
            ),
            ("/nodes/0/extensions/KHR_node_visibility/visible", "SCALAR", &[1.0, 0.0]),
            ("/meshes/0/name", "SCALAR", &[1.0, 0.0]),
        ],
    );
    let scene = gltf.load();
    let moments = ["0", "0.5", "0.75", "1"].map(|it| middle(&scene, &format!("--time {it}")));
    assert_eq!(moments, [[255, 255, 0], [255, 188, 0], [0, 137, 255], BLUE]);
    assert_eq!(middle(&scene.at(&View::new().time(0.75)).unwrap(), ""), moments[2]);
    let frame = Frame::new(&scene, &view(HEAD_ON)).unwrap();
    assert!(frame.warnings()[0].ends_with("/meshes/0/name is left out: samepix cannot animate it"));

    let mut gltf = lamp(json!({ "type": "directional" }), [0.0; 3]);
    animate(
        &mut gltf,
        &[(
            "/extensions/KHR_lights_punctual/lights/0/intensity",
            "SCALAR",
            &[0.0, std::f32::consts::PI],
        )],
    );
    let level = |time: f64| render(&gltf.load(), &view(HEAD_ON).time(time)).pixel(32, 32)[0];
    assert_eq!([0.0, 0.5, 1.0].map(level), [0, 188, 255]);
}

#[test]
fn tangents_follow_a_skin_and_a_morph() {
    let bumpy = || {
        let mut gltf = sheet(json!({ "normalTexture": { "index": 0 } }));
        paint(&mut gltf, &[[204, 153, 226, 255]]);
        gltf
    };
    let quarter_turn = json!([0, 0, 0.5_f64.sqrt(), 0.5_f64.sqrt()]);
    let (mut turned, mut skinned, mut morphed) = (bumpy(), bumpy(), bumpy());
    turned.json["nodes"][0]["rotation"] = quarter_turn.clone();
    skinned.primitive()["attributes"]["JOINTS_0"] = skinned.accessor("VEC4", 5121, 4, &[0; 16]);
    skinned.primitive()["attributes"]["WEIGHTS_0"] =
        skinned.floats("VEC4", &[1.0, 0.0, 0.0, 0.0].repeat(4));
    skinned.json["nodes"] = json!([{ "mesh": 0, "skin": 0 }, { "rotation": quarter_turn }]);
    skinned.json["skins"] = json!([{ "joints": [1] }]);
    let moves =
        morphed.floats("VEC3", &[2.0, 0.0, 0.0, 0.0, 2.0, 0.0, -2.0, 0.0, 0.0, 0.0, -2.0, 0.0]);
    (morphed.primitive()["targets"], morphed.json["meshes"][0]["weights"]) =
        (json!([{ "POSITION": moves }]), json!([1]));
    let mut given = morphed.clone();
    given.primitive()["attributes"]["TANGENT"] =
        given.floats("VEC4", &[1.0, 0.0, 0.0, 1.0].repeat(4));
    given.primitive()["targets"][0]["TANGENT"] = given.floats("VEC3", &[-1.0, 1.0, 0.0].repeat(4));
    for gltf in [turned, skinned, morphed, given] {
        assert_eq!(middle(&gltf.load(), "--show normals"), [102, 204, 226]);
    }
}

#[test]
fn cameras_and_variants_go_by_name_or_number() {
    let unlit = |color: [u8; 4]| json!({ "pbrMetallicRoughness": { "baseColorFactor": color }, "extensions": { "KHR_materials_unlit": {} } });
    let mut gltf = sheet(unlit([1, 0, 0, 1]));
    gltf.json["materials"].as_array_mut().unwrap().push(unlit([0, 1, 0, 1]));
    gltf.json["extensions"] = json!({ "KHR_materials_variants": { "variants": [{ "name": "plain" }, { "name": "moss" }] } });
    gltf.primitive()["extensions"] =
        json!({ "KHR_materials_variants": { "mappings": [{ "material": 1, "variants": [1] }] } });
    gltf.json["cameras"] = json!([
        { "name": "tilted", "type": "perspective", "perspective": { "yfov": 1, "znear": 0.1 } },
        { "type": "orthographic", "orthographic": { "xmag": 2, "ymag": 2, "znear": 0, "zfar": 9 } },
        { "name": "loose", "type": "perspective", "perspective": { "yfov": 1, "znear": 0.1 } },
    ]);
    let roll = [0.0, 0.0, 15_f64.to_radians().sin(), 15_f64.to_radians().cos()];
    gltf.json["nodes"] = json!([
        { "mesh": 0 },
        { "camera": 0, "translation": [0.5, 0, 4], "rotation": roll },
        { "name": "flat", "camera": 1, "translation": [1, 1, 4] },
    ]);
    let scene = gltf.load();
    let colors = ["--variant plain", "--variant moss", "--variant 1 --materials phong"]
        .map(|it| middle(&scene, it));
    assert_eq!(colors, [[255, 0, 0], GREEN, GREEN]);
    assert_eq!(scene.summary().cameras, ["tilted", "flat", "loose"]);

    let picture =
        |flags: &str| render(&scene, &view(flags).size([40, 40]).aa(1).background(Color::BLACK));
    let by_hand = picture("--eye 0.5,0,4 --target 0.5,0,0 --fov 57.29578 --roll 30");
    assert_same(&by_hand, &picture("--camera tilted"), "camera");
    // The camera leans left, so the square's right side sinks and its top right corner with it.
    assert!(by_hand.pixel(27, 14)[0] == 255 && by_hand.pixel(27, 26)[0] == 0);
    let is_inside = |x: u32, y: u32| x < 20 && y >= 20;
    let flat = Image::from_fn(40, 40, |x, y| [if is_inside(x, y) { 255 } else { 0 }, 0, 0, 255]);
    assert_same(&flat, &picture("--camera 1"), "parallel camera");
    for (flags, words) in [
        (
            "--variant mos",
            "there is no variant `mos`: the file has 2, which `info` lists; did you mean `moss`?",
        ),
        ("--scene 1", "there is no scene `1`"),
        ("--camera loose", "no node of the file holds it"),
    ] {
        assert!(scene.render(&view(flags)).unwrap_err().to_string().contains(words), "{flags}");
    }
}

#[test]
fn what_a_picture_leaves_out_gets_one_warning() {
    let mut gltf = sheet(json!({
        "normalTexture": { "index": 0 }, "occlusionTexture": { "index": 1 },
        "extensions": { "KHR_materials_dispersion": { "dispersion": 1 }, "KHR_materials_sheen": { "sheenColorFactor": [1, 0, 0] } },
    }));
    paint(&mut gltf, &[[128, 128, 255, 255]]);
    gltf.json["images"].as_array_mut().unwrap().push(json!({ "uri": "lost.png" }));
    gltf.json["textures"].as_array_mut().unwrap().push(json!({ "source": 1 }));
    gltf.json["extensionsRequired"] =
        json!(["KHR_materials_dispersion", "KHR_materials_sheen", "EXT_lights_ies"]);
    let folder = Folder::new();
    folder.write("a.gltf", gltf.text());
    let undrawn =
        "warning: a.gltf: samepix does not draw EXT_lights_ies, KHR_materials_dispersion\n";
    let left_out = "this picture leaves out its normal maps, occlusion maps and sheen;";
    for (flags, second) in [
        ("", format!("{left_out} --look studio draws all of that")),
        ("--look classic", format!("{left_out} --materials physical draws all of that")),
        ("--look studio", "image 1: lost.png was not found".into()),
    ] {
        let run = folder.run(&format!("render a.gltf --size 8x8 --turntable 3 -o a.gif {flags}"));
        assert_eq!(
            (run.status, run.messages),
            (0, format!("{undrawn}warning: a.gltf: {second}\n"))
        );
    }
}

#[test]
fn an_mtl_gains_its_maps_and_with_pr_or_pm_becomes_physical() {
    let folder = Folder::new();
    let square = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nvt 0 0\nvt 1 0\nvt 1 1\nvt 0 1\nf 1/1 2/2 3/3 4/4\n";
    let load = |statements: &str| {
        folder.write("a.mtl", format!("newmtl m\nKd 1 1 1\n{statements}\n"));
        Scene::load(folder.write("a.obj", format!("mtllib a.mtl\nusemtl m\n{square}"))).unwrap()
    };
    folder.paint("normals.png", [204, 153, 226, 255], [204, 153, 226, 255]);
    folder.paint("halves.png", [0, 255, 0, 255], [255, 0, 0, 255]);
    folder.paint("white.png", [255; 4], [255; 4]);
    // It rises towards the right by one level of a hundredth in each 256th of the way.
    Image::from_fn(256, 4, |x, _| [x as u8, x as u8, x as u8, 255])
        .save(folder.path("ramp.png"))
        .unwrap();
    for statement in ["norm normals.png", "map_Bump -bm 1 normals.png"] {
        assert_eq!(middle(&load(statement), "--show normals"), [204, 153, 226]);
    }
    let [x, _, z] = middle(&load("bump -bm 50 ramp.png"), "--show normals");
    assert!(x < 90 && z > 220, "{x}, {z}");
    // Each map has its own options, whatever those of the colour map are.
    let glowing = load("map_Kd -s 3 5 -o 0.1 0.3 white.png\nmap_Ke -s 1 0.2 -o 0 0.65 halves.png");
    assert_eq!(middle(&glowing, "--terms none"), GREEN);
    assert_eq!(middle(&glowing, "--terms none --materials phong"), [0; 3]);
    let [r, g, _] = middle(&load("Ns 2\nmap_Ks -s 1 0.2 -o 0 0.15 halves.png"), "--terms specular");
    assert!(r > 200 && g == 0);
    let metal = middle(&spec("default_material"), "");
    assert_eq!(
        ["Pr 1\nPm 1", "map_Pr white.png\nmap_Pm white.png"].map(|it| middle(&load(it), "")),
        [metal; 2]
    );
    let classic = Frame::new(&glowing, &View::new()).unwrap();
    assert!(classic.warnings()[0].contains("leaves out its emission maps"));
    let lost = Frame::new(&load("bump lost.png"), &view(HEAD_ON)).unwrap();
    assert!(lost.warnings()[0].ends_with("a.mtl:3: the texture lost.png was not found"));
}
