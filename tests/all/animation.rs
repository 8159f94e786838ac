//! Keyframes, morphs and skins, against values worked out from the glTF 2.0 specification.

use std::f32::consts::FRAC_1_SQRT_2;

use base64::Engine;
use samepix::glam::{DMat4, DVec3};
use samepix::{Adapter, Frame, GpuRenderer, Renderer, Scene, View};
use serde_json::json;

use crate::drivers::Driver;
use crate::gltf::{CORNERS, Gltf};
use crate::support::{Folder, agreement, assert_same, png, render, view};

const QUARTER_TURN: [f32; 8] = [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, FRAC_1_SQRT_2, FRAC_1_SQRT_2];

/// Animates one property of a node, with keys at 1 and 3 seconds.
fn animate(gltf: &mut Gltf, node: usize, path: &str, interpolation: &str, values: &[f32]) {
    let shape = [("rotation", "VEC4"), ("weights", "SCALAR")]
        .iter()
        .find(|it| it.0 == path)
        .map_or("VEC3", |it| it.1);
    let sampler = json!({ "input": gltf.floats("SCALAR", &[1.0, 3.0]), "output": gltf.floats(shape, values), "interpolation": interpolation });
    gltf.json["animations"] = json!([{ "name": "move", "samplers": [sampler], "channels": [{ "sampler": 0, "target": { "node": node, "path": path } }] }]);
}

/// A single point, so that the bounds are its position.
fn point_at(position: [f32; 3]) -> Gltf {
    let mut gltf = Gltf::fan(&position);
    gltf.primitive()["mode"] = json!(0);
    gltf
}

#[track_caller]
fn assert_at(gltf: &Gltf, time: f64, expected: [f64; 3]) {
    let found = gltf.load().at(&View::new().time(time)).unwrap().summary().bounds.unwrap().min;
    assert!(found.abs_diff_eq(expected.into(), 1e-6), "at {time} s it is at {found}");
}

#[test]
fn step_and_linear_keys_hold_outside_their_range() {
    let mut gltf = point_at([0.0; 3]);
    for (interpolation, between) in [("STEP", 2.0), ("LINEAR", 4.0)] {
        animate(&mut gltf, 0, "translation", interpolation, &[2.0, 0.0, 0.0, 10.0, 0.0, 0.0]);
        for (time, x) in [(0.0, 2.0), (1.0, 2.0), (1.5, between), (3.0, 10.0), (9.0, 10.0)] {
            assert_at(&gltf, time, [x, 0.0, 0.0]);
        }
    }
}

#[test]
fn a_cubic_spline_scales_its_tangents_by_the_interval() {
    // At t = 1/4 the four Hermite weights are 27/32, 9/64, 5/32 and -3/64, and the interval is 2:
    // 27/32 * 1 + 2 * 9/64 * 8 + 5/32 * 5 - 2 * 3/64 * 4 = 3.5. The tangents of 99 are never used.
    let mut gltf = point_at([0.0, 1.0, 0.0]);
    animate(
        &mut gltf,
        0,
        "scale",
        "CUBICSPLINE",
        &[99.0, 1.0, 8.0, 4.0, 5.0, 99.0].map(|it| [it; 3]).concat(),
    );
    assert_at(&gltf, 1.5, [0.0, 3.5, 0.0]);
    assert_at(&gltf, 4.0, [0.0, 5.0, 0.0]);
}

#[test]
fn rotations_turn_evenly_by_the_shorter_way_and_stay_rigid() {
    let mut gltf = point_at([1.0, 0.0, 0.0]);
    let (sine, cosine) = 22.5_f64.to_radians().sin_cos();
    let mut negated = QUARTER_TURN;
    negated[4..].iter_mut().for_each(|it| *it = -*it);
    for keys in [QUARTER_TURN, negated] {
        animate(&mut gltf, 0, "rotation", "LINEAR", &keys);
        assert_at(&gltf, 1.5, [cosine, sine, 0.0]);
    }
    animate(
        &mut gltf,
        0,
        "rotation",
        "CUBICSPLINE",
        &[&[0.0; 4], &QUARTER_TURN[..4], &[0.0; 8], &QUARTER_TURN[4..], &[0.0; 4]].concat(),
    );
    assert_at(&gltf, 2.0, [0.5_f64.sqrt(), 0.5_f64.sqrt(), 0.0]);
}

#[test]
fn morph_targets_add_up_by_their_weights() {
    let mut gltf = point_at([1.0, 1.0, 1.0]);
    gltf.primitive()["targets"] = json!([{ "POSITION": gltf.floats("VEC3", &[4.0, 0.0, 0.0]) }, { "POSITION": gltf.floats("VEC3", &[0.0, -8.0, 0.0]) }]);
    gltf.json["meshes"][0]["weights"] = json!([0.5, 0.25]);
    assert_eq!(gltf.load().summary().bounds.unwrap().min, DVec3::new(3.0, -1.0, 1.0));
    animate(&mut gltf, 0, "weights", "LINEAR", &[0.0, 1.0, 1.0, 0.0]);
    assert_at(&gltf, 1.5, [2.0, -5.0, 1.0]);
}

#[test]
fn knobs_hold_morph_targets_at_rest_and_in_a_clip() {
    let mut gltf = point_at([1.0, 1.0, 1.0]);
    gltf.primitive()["targets"] = json!([{ "POSITION": gltf.floats("VEC3", &[4.0, 0.0, 0.0]) }, { "POSITION": gltf.floats("VEC3", &[0.0, -8.0, 0.0]) }]);
    gltf.json["meshes"][0]["weights"] = json!([0.5, 0.25]);
    gltf.json["meshes"][0]["extras"] = json!({ "targetNames": ["left,wide"] });
    let place = |gltf: &Gltf, knobs: &str, flags: &str| {
        let mut view = view(flags);
        view.set("knobs", knobs).unwrap();
        gltf.load().at(&view).unwrap().bounds().unwrap().min.to_array()
    };
    assert_eq!(place(&gltf, "left wide=1", "--time 2"), [5.0, -1.0, 1.0]);
    assert_eq!(place(&gltf, "0.1=-1,left wide=0", "--look studio"), [1.0, 9.0, 1.0]);
    animate(&mut gltf, 0, "weights", "LINEAR", &[0.0, 1.0, 1.0, 0.0]);
    assert_eq!(place(&gltf, "0.1=0", "--time 1.5"), [2.0, 1.0, 1.0]);

    let folder = Folder::new();
    folder.write("a.glb", gltf.glb());
    assert!(folder.run("info a.glb").quietly().contains("knobs      2: left wide, 0.1"));
    folder.run("render a.glb --knobs smile=1 -o a.png").refuses("no morph target called `smile`");
    // An FBX file's blend shapes have their channels' names.
    let crane = crate::support::project("tests/formats/crane.fbx");
    assert!(
        folder.run(&format!("info {}", crane.display())).quietly().contains("knobs      1: bulge")
    );
}

/// Binds to a root joint and to an elbow at 2,0,0, which turns by a quarter about z.
fn skinned(mut gltf: Gltf, elbow_weights: &[f32]) -> Gltf {
    let count = elbow_weights.len();
    gltf.primitive()["attributes"]["JOINTS_0"] =
        gltf.accessor("VEC4", 5121, count, &[0, 1, 200, 200].repeat(count));
    gltf.primitive()["attributes"]["WEIGHTS_0"] = gltf.floats(
        "VEC4",
        &elbow_weights.iter().flat_map(|it| [1.0 - it, *it, 0.0, 0.0]).collect::<Vec<f32>>(),
    );
    let binds = [DMat4::IDENTITY, DMat4::from_translation(DVec3::NEG_X * 2.0)]
        .map(|it| it.as_mat4().to_cols_array());
    gltf.json["skins"] =
        json!([{ "joints": [1, 2], "inverseBindMatrices": gltf.floats("MAT4", &binds.concat()) }]);
    // The specification says to ignore the transform of the skinned node itself.
    gltf.json["nodes"] = json!([{ "mesh": 0, "skin": 0, "translation": [50, 50, 50] }, { "children": [2], "translation": [0, 0, 1] }, { "translation": [2, 0, 0] }]);
    gltf.json["scenes"][0]["nodes"] = json!([0, 1]);
    animate(&mut gltf, 2, "rotation", "LINEAR", &QUARTER_TURN);
    gltf
}

#[test]
fn a_skinned_vertex_is_the_weighted_mean_of_its_joints_places() {
    // The root leaves it at 3,0,1 and the bent elbow takes it to 2,1,1.
    let gltf = skinned(point_at([3.0, 0.0, 0.0]), &[0.75]);
    assert_at(&gltf, 0.0, [3.0, 0.0, 1.0]);
    assert_at(&gltf, 3.0, [2.25, 0.75, 1.0]);
}

#[test]
fn a_skin_turns_normals_too() {
    let mut gltf = Gltf::fan(&CORNERS);
    gltf.primitive()["attributes"]["NORMAL"] = gltf.floats("VEC3", &[0.6, 0.0, 0.8].repeat(4));
    let scene = skinned(gltf, &[1.0; 4]).load();
    let flags = "--size 9x9 --eye 1,0,9 --target 1,0,0 --fov 1 --gamma none --terms diffuse --kd 1,1,1 --light dir:0,1,0 --time 3";
    assert_eq!(render(&scene, &view(flags)).pixel(4, 4)[0], 153);
}

pub fn bending_arm() -> Gltf {
    skinned(Gltf::fan(&CORNERS), &[0.0, 0.8, 1.0, 0.0])
}

on_each_driver!(a_held_morph_target_is_exact);
fn a_held_morph_target_is_exact(adapter: &Adapter) {
    let (mut arm, mut gpu) = (bending_arm(), GpuRenderer::new(adapter).unwrap());
    let shifts = [0.0, 0.5, 0.0, 0.3, 0.0, 0.0].repeat(2);
    arm.primitive()["targets"] = json!([{ "POSITION": arm.floats("VEC3", &shifts) }]);
    let (scene, plain) = (arm.load(), view("--size 64x48 --time 1.7"));
    let held = view("--size 64x48 --time 1.7 --knobs 0.0=0.6");
    let expected = render(&scene, &held);
    assert_same(&expected, &gpu.render(&Frame::new(&scene, &held).unwrap()).unwrap(), "morph");
    assert!(expected != render(&scene, &plain));
}

on_each_driver!(an_animation_is_exact);
fn an_animation_is_exact(adapter: &Adapter) {
    let (scene, mut gpu) = (bending_arm().load(), GpuRenderer::new(adapter).unwrap());
    let pictures = [1.0, 1.7, 2.9].map(|time| {
        let view = View::new().size([64, 48]).time(time);
        let expected = render(&scene, &view);
        assert_same(
            &expected,
            &gpu.render(&Frame::new(&scene, &view).unwrap()).unwrap(),
            "animation",
        );
        expected
    });
    assert!(pictures[0] != pictures[1] && pictures[1] != pictures[2]);
}

#[test]
fn a_moment_is_picked_by_time_or_frame_and_listed_by_info() {
    let folder = Folder::new();
    let scene = Scene::load(folder.write("arm.glb", bending_arm().glb())).unwrap();
    assert_same(
        &render(&scene, &view("--size 40x30 --time 2")),
        &render(&scene, &view("--size 40x30 --frame 60")),
        "frame",
    );
    assert!(folder.run("info arm.glb").quietly().contains("animations 1: move (3.00 s)"));
    folder.run("render arm.glb --animation 1 -o a.png").refuses("there is no animation 1");
}

#[test]
fn a_mirrored_skin_keeps_its_outside() {
    for (scale, joint_scale) in
        [([-1, 1, 1], [1, 1, 1]), ([1, 1, 1], [1, -1, 1]), ([-1, 1, 1], [1, -1, 1])]
    {
        let mut rigid = Gltf::painted([1.0, 0.2, 0.0, 1.0]);
        rigid.primitive()["attributes"]["NORMAL"] =
            rigid.floats("VEC3", &[0.0, 0.0, 1.0].repeat(4));
        rigid.json["nodes"] =
            json!([{ "scale": scale, "children": [1] }, { "scale": joint_scale, "mesh": 0 }]);
        let mut skinned = rigid.clone();
        skinned.primitive()["attributes"]["JOINTS_0"] = skinned.accessor("VEC4", 5121, 4, &[0; 16]);
        skinned.primitive()["attributes"]["WEIGHTS_0"] =
            skinned.floats("VEC4", &[1.0, 0.0, 0.0, 0.0].repeat(4));
        (skinned.json["skins"], skinned.json["nodes"][1]["skin"]) =
            (json!([{ "joints": [1] }]), json!(0));
        for flags in ["--materials physical", "--show backfaces", "--cull back"] {
            let flags = view(&format!("{flags} --view front --size 24x24 --aa 1"));
            let [expected, found] = [&rigid, &skinned].map(|it| render(&it.load(), &flags));
            assert!(
                agreement(&expected, &found, 1) == 1.0 && found.pixel(12, 12) != found.pixel(0, 0),
                "{scale:?} {joint_scale:?}"
            );
        }
    }
}

#[test]
fn a_layer_that_is_animated_from_zero_ends_as_a_still_one() {
    let tilted = base64::engine::general_purpose::STANDARD.encode(png([200, 128, 220, 255]));
    for (extension, key, more) in [
        ("KHR_materials_anisotropy", "anisotropyStrength", json!({ "anisotropyRotation": 0.5 })),
        ("KHR_materials_anisotropy", "anisotropyStrength", json!(null)),
        (
            "KHR_materials_clearcoat",
            "clearcoatFactor",
            json!({ "clearcoatNormalTexture": { "index": 0 }, "clearcoatRoughnessFactor": 0.3 }),
        ),
        ("KHR_materials_iridescence", "iridescenceFactor", json!({})),
    ] {
        let mut moving = Gltf::painted([0.9, 0.6, 0.3, 1.0]);
        for (name, shape, values) in [
            ("NORMAL", "VEC3", [0.0, 0.0, 1.0].repeat(4)),
            ("TANGENT", "VEC4", [0.6, 0.8, 0.0, 1.0].repeat(4)),
            ("TEXCOORD_0", "VEC2", vec![0.0, 0.0, 1.0, 0.0, 1.0, 1.0, 0.0, 1.0]),
        ] {
            moving.primitive()["attributes"][name] = moving.floats(shape, &values);
        }
        moving.json["textures"] = json!([{ "source": 0 }]);
        moving.json["images"] = json!([{ "uri": format!("data:image/png;base64,{tilted}") }]);
        moving.json["materials"][0]["pbrMetallicRoughness"]["roughnessFactor"] = json!(0.3);
        if !more.is_null() {
            moving.json["materials"][0]["extensions"][extension] = more;
        }
        let mut still = moving.clone();
        still.json["materials"][0]["extensions"][extension][key] = json!(1);
        animate(&mut moving, 0, "weights", "LINEAR", &[0.0, 1.0]);
        let pointer = json!({ "pointer": format!("/materials/0/extensions/{extension}/{key}") });
        moving.json["animations"][0]["channels"][0]["target"] =
            json!({ "path": "pointer", "extensions": { "KHR_animation_pointer": pointer } });
        let at = |gltf: &Gltf, time: f64| {
            render(
                &gltf.load(),
                &view("--materials physical --view front --light dir:0.6,0,1 --size 24x24")
                    .time(time),
            )
        };
        assert_same(&at(&still, 3.0), &at(&moving, 3.0), key);
        assert!(at(&moving, 1.0) != at(&moving, 3.0), "{key}");
    }
}

#[test]
fn the_last_key_has_a_frame_unless_it_is_the_first_again() {
    let folder = Folder::new();
    let slide = |end: f32| [0.0, 0.0, 0.0, 1.0, 0.0, 0.0, end, 0.0, 0.0];
    for (seconds, end, frames) in
        [(19.0 / 30.0, 2.0, 20), (0.5, 2.0, 16), (0.51, 2.0, 17), (0.5, 0.0, 15)]
    {
        let mut gltf = Gltf::fan(&CORNERS);
        animate(&mut gltf, 0, "translation", "LINEAR", &slide(end));
        gltf.json["animations"][0]["samplers"][0]["input"] =
            gltf.floats("SCALAR", &[0.0, 0.2, seconds]);
        folder.write("a.glb", gltf.glb());
        folder.run(&format!("render a.glb --size 24x8 --frames all -o {frames}/#.png")).quietly();
        assert_eq!(folder.path(&frames.to_string()).read_dir().unwrap().count(), frames);
        folder.run("render a.glb --size 24x8 --time 9 -o end.png").quietly();
        assert!(
            end == 0.0
                || folder.image("end.png") == folder.image(&format!("{frames}/{}.png", frames - 1))
        );
    }
}

#[test]
fn many_sparse_targets_of_a_large_mesh_stay_small() {
    let mut gltf = Gltf::fan(&[0.0; 3 * 30_000]);
    let indices =
        json!({ "bufferView": gltf.view(&29_999_u32.to_le_bytes()), "componentType": 5125 });
    let values =
        json!({ "bufferView": gltf.view(&[0.5_f32, 0.0, 1.0].map(f32::to_le_bytes).concat()) });
    let sparse = json!({ "type": "VEC3", "componentType": 5126, "count": 30_000, "sparse": { "count": 1, "indices": indices, "values": values } });
    gltf.json["accessors"].as_array_mut().unwrap().push(sparse);
    let primitive = json!({ "mode": 0, "attributes": { "POSITION": 0 }, "targets": vec![json!({ "POSITION": 1 }); 400] });
    gltf.json["meshes"][0] =
        json!({ "primitives": vec![primitive; 8], "weights": vec![0.25; 400] });
    assert_eq!(gltf.load().summary().bounds.unwrap().max, DVec3::new(50.0, 0.0, 100.0));
}
