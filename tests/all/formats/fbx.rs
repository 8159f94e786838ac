use std::io::Write;

use base64::Engine;
use samepix::glam::{DMat4, DVec3};
use samepix::{Alpha, Scene};

use super::*;

const SECOND: f64 = 46_186_158_000.0;

/// In metres. Model 2 has geometry 1, which is the usual panel with `layers`.
fn file(
    settings: &str,
    layers: &str,
    properties: &str,
    objects: &str,
    connections: &str,
) -> String {
    let links: String = connections
        .split(';')
        .filter(|it| !it.is_empty())
        .map(|it| format!("C: \"{}\", {it}\n", if it.contains('"') { "OP" } else { "OO" }))
        .collect();
    format!(
        r#"; FBX 7.4.0 project file
        FBXHeaderExtension: {{ FBXVersion: 7400 }}
        GlobalSettings: {{ {} }}
        Objects: {{
            Geometry: 1, "Geometry::", "Mesh" {{
                Vertices: *12 {{ a: 0,0,0,3,0,0,3,2,0,0,2,0 }}
                PolygonVertexIndex: *4 {{ a: 0,1,2,-4 }}
                {layers}
            }}
            Model: 2, "Model::panel", "Mesh" {{ {} }}
            {objects}
        }}
        Connections: {{ C: "OO", 1, 2
            {links} }}"#,
        with(&format!("UnitScaleFactor=100;{settings}")),
        with(properties),
    )
}

/// Properties from `NAME=VALUES;...`.
fn with(properties: &str) -> String {
    let lines = properties.split(';').filter_map(|it| it.split_once('='));
    let lines: String = lines
        .map(|(name, values)| format!("P: \"{name}\", \"\", \"\", \"\", {values}\n"))
        .collect();
    format!("Properties70: {{ {lines} }}")
}

fn object(class: &str, id: u32, kind: &str, properties: &str) -> String {
    format!("{class}: {id}, \"{class}::n{id}\", \"{kind}\" {{ {} }}\n", with(properties))
}

/// A take in which curve 8 drives what group 7 is connected to. Each key is a time and a value.
fn take(keys: &[(f64, f64)], flags: u32, details: [f32; 2], more: &str) -> String {
    let list = |pick: fn(&(f64, f64)) -> f64| {
        keys.iter().map(|it| pick(it).to_string()).collect::<Vec<_>>().join(",")
    };
    let [a, b] = details.map(|it| it.to_bits().cast_signed());
    let curve = format!(
        "AnimationCurve: 8, \"\", \"\" {{ KeyTime: *0 {{ a: {} }} KeyValueFloat: *0 {{ a: {} }} KeyAttrFlags: *1 {{ a: {flags} }}
        KeyAttrDataFloat: *4 {{ a: {a},{b},0,0 }} KeyAttrRefCount: *1 {{ a: {} }} {more} }}",
        list(|it| (it.0 * SECOND).round()), list(|it| it.1), keys.len(),
    );
    object("AnimationStack", 5, "", &format!("LocalStart=0;LocalStop={}", 4.0 * SECOND))
        + &object("AnimationLayer", 6, "", "")
        + &object("AnimationCurveNode", 7, "", "")
        + &curve
}

const UVS: &str = r#"LayerElementUV: 0 { MappingInformationType: "ByPolygonVertex" UV: *8 { a: 0,0,1,0,1,1,0,1 } }"#;

#[track_caller]
fn assert_panel_at(scene: &Scene, flags: &str, matrix: DMat4) {
    let corners = [[0.0, 0.0], [3.0, 0.0], [3.0, 2.0], [0.0, 2.0]]
        .map(|[x, y]| matrix.transform_point3(DVec3::new(x, y, 0.0)));
    let [min, max] = [DVec3::min, DVec3::max].map(|pick| corners.into_iter().reduce(pick).unwrap());
    assert_box(scene, flags, min, max);
}

fn moved(x: f64, y: f64, z: f64) -> DMat4 {
    DMat4::from_translation(DVec3::new(x, y, z))
}

fn scaled(x: f64, y: f64, z: f64) -> DMat4 {
    DMat4::from_scale(DVec3::new(x, y, z))
}

/// About each of some axes in turn.
fn turned(degrees: [f64; 3], order: [usize; 3]) -> DMat4 {
    order.iter().fold(DMat4::IDENTITY, |all, &axis| {
        DMat4::from_axis_angle(DVec3::AXES[axis], degrees[axis].to_radians()) * all
    })
}

/// The panel in centimetres, with its vertices deflated.
pub fn binary_panel(version: u32, is_big_endian: bool) -> Vec<u8> {
    struct Record(&'static str, Vec<Vec<u8>>, Vec<Record>);
    let number = |value: u64, size: usize| {
        let bytes = value.to_le_bytes()[..size].to_vec();
        if is_big_endian { bytes.into_iter().rev().collect() } else { bytes }
    };
    let id = |value: u64| [vec![b'L'], number(value, 8)].concat();
    let text = |it: &str| [vec![b'S'], number(it.len() as u64, 4), it.into()].concat();
    let array = |kind: u8, count: u64, is_packed: bool, bytes: Vec<u8>| {
        [
            vec![kind],
            number(count, 4),
            number(is_packed.into(), 4),
            number(bytes.len() as u64, 4),
            bytes,
        ]
        .concat()
    };
    let mut packed = flate2::write::ZlibEncoder::new(Vec::new(), Default::default());
    for it in [0, 0, 0, 300, 0, 0, 300, 200, 0, 0, 200, 0] {
        packed.write_all(&number(f64::from(it).to_bits(), 8)).unwrap();
    }
    let corners = [0, 1, 2, -4_i64].into_iter().flat_map(|it| number(it as u64, 4)).collect();
    let arrays = vec![
        Record("Vertices", vec![array(b'd', 12, true, packed.finish().unwrap())], vec![]),
        Record("PolygonVertexIndex", vec![array(b'i', 4, false, corners)], vec![]),
    ];
    let top = vec![
        Record(
            "Objects",
            vec![],
            vec![
                Record("Geometry", vec![id(1), text("\0\x01Geometry"), text("Mesh")], arrays),
                Record("Model", vec![id(2), text("panel\0\x01Model"), text("Mesh")], vec![]),
            ],
        ),
        Record("Connections", vec![], vec![Record("C", vec![text("OO"), id(1), id(2)], vec![])]),
    ];
    fn write(
        out: &mut Vec<u8>,
        records: &[Record],
        width: usize,
        number: &dyn Fn(u64, usize) -> Vec<u8>,
    ) {
        for Record(name, values, children) in records {
            let (start, counts) = (out.len(), [0, values.len(), values.concat().len()]);
            out.extend(counts.into_iter().flat_map(|it| number(it as u64, width)));
            out.extend([&[name.len() as u8], name.as_bytes(), &values.concat()].concat());
            if !children.is_empty() {
                write(out, children, width, number);
            }
            let end = number(out.len() as u64, width);
            out[start..start + width].copy_from_slice(&end);
        }
        out.extend(vec![0; 3 * width + 1]);
    }
    let mut out =
        [&b"Kaydara FBX Binary  \0\x1a"[..], &[is_big_endian.into()], &number(version.into(), 4)]
            .concat();
    write(&mut out, &top, if version >= 7500 { 8 } else { 4 }, &number);
    out
}

#[test]
fn the_binary_form_opens_in_both_widths_and_byte_orders_in_metres() {
    for (version, is_big_endian) in [(7400, false), (7500, false), (7400, true), (7700, true)] {
        assert_eq!(
            PANEL.opens("a.fbx", binary_panel(version, is_big_endian)).summary().parts,
            ["panel"]
        );
    }
    PANEL.opens("a.fbx", file("", "", "", "", "").replace('\n', "\r\n"));
}

#[test]
fn a_model_lies_where_the_formula_of_its_pivots_puts_it_in_each_order_of_rotation() {
    let orders = [[0, 1, 2], [0, 2, 1], [1, 2, 0], [1, 0, 2], [2, 0, 1], [2, 1, 0]];
    for (number, order) in orders.into_iter().enumerate() {
        let properties = format!(
            "RotationOrder={number};Lcl Translation=1,2,3;Lcl Rotation=20,50,-70;Lcl Scaling=2,0.5,3;PreRotation=10,0,30;\
             PostRotation=0,40,15;RotationOffset=0,1,0;RotationPivot=1,1,2;ScalingOffset=0,0,1;ScalingPivot=2,1,1;\
             GeometricTranslation=0,0,4;GeometricRotation=30,0,0;GeometricScaling=1,2,1"
        );
        let rotation = turned([10.0, 0.0, 30.0], orders[0])
            * turned([20.0, 50.0, -70.0], order)
            * turned([0.0, 40.0, 15.0], orders[0]).inverse();
        let about = |pivot: DMat4, matrix: DMat4| pivot * matrix * pivot.inverse();
        let matrix = moved(1.0, 3.0, 3.0)
            * about(moved(1.0, 1.0, 2.0), rotation)
            * moved(0.0, 0.0, 1.0)
            * about(moved(2.0, 1.0, 1.0), scaled(2.0, 0.5, 3.0))
            * moved(0.0, 0.0, 4.0)
            * turned([30.0, 0.0, 0.0], orders[0])
            * scaled(1.0, 2.0, 1.0);
        assert_panel_at(&loaded("a.fbx", file("", "", &properties, "", "")), "", matrix);
    }
}

#[test]
fn a_child_takes_its_parents_changing_scale_in_each_of_three_ways() {
    let turn = turned([0.0, 0.0, 30.0], [0, 1, 2]);
    let objects = object("Model", 3, "Null", "GeometricScaling=9,9,9")
        + &take(&[(0.0, 1.0), (1.0, 3.0)], 4, [0.0; 2], "");
    let ways = [turn * scaled(2.0, 1.0, 1.0), scaled(2.0, 1.0, 1.0) * turn, turn];
    for (way, matrix) in ways.into_iter().enumerate() {
        let properties = format!("InheritType={way};Lcl Translation=1,1,0;Lcl Rotation=0,0,30");
        let links = r#"2,3;6,5;7,6;7,3,"Lcl Scaling";8,7,"d|X""#;
        let scene = loaded("a.fbx", file("", "", &properties, &objects, links));
        assert_panel_at(&scene, "", moved(1.0, 1.0, 0.0) * turn);
        assert_panel_at(&scene, "--time 0.5", moved(2.0, 1.0, 0.0) * matrix);
    }
}

#[test]
fn units_become_metres_and_up_is_the_files() {
    let z_up = "UpAxis=2;FrontAxis=1;FrontAxisSign=-1;CoordAxis=0;UnitScaleFactor=2.54";
    let scene = loaded("a.fbx", file(z_up, "", "", "", ""));
    assert_panel_at(&scene, "", scaled(0.0254, 0.0254, 0.0254));
    let small = |flags: &str| render(&scene, &view(&format!("--size 32x24 {flags}")));
    assert!(small("") == small("--up z") && small("") != small("--up y"));
    // x is up and y is to the left.
    let odd =
        loaded("a.fbx", file("UpAxis=0;FrontAxis=2;CoordAxis=1;CoordAxisSign=-1", "", "", "", ""));
    assert_box(&odd, "", [-2.0, 0.0, 0.0], [0.0, 3.0, 0.0]);
}

#[test]
fn curves_follow_their_keys_tangents_and_what_lies_beyond() {
    let (ramp, hill) = ([(1.0, 0.0), (2.0, 4.0)], [(0.0, 0.0), (1.0, 3.0), (2.0, 4.0)]);
    let beyond = |kind: char| format!("Post-Extrapolation: {{ Type: {kind} Repetition: -1 }}");
    // Hermite's spline is the mean of its ends in the middle, and an eighth of the difference of its slopes.
    let cases = [
        (take(&ramp, 0x4, [0.0; 2], ""), [(0.5, 0.0), (1.3, 1.2), (3.0, 4.0)]),
        (take(&ramp, 0x2, [0.0; 2], ""), [(1.5, 0.0), (1.99, 0.0), (2.0, 4.0)]),
        (take(&ramp, 0x102, [0.0; 2], ""), [(1.0, 0.0), (1.01, 4.0), (2.0, 4.0)]),
        (take(&ramp, 0x408, [9.0, 1.0], ""), [(1.0, 0.0), (1.5, 3.0), (2.0, 4.0)]),
        (take(&hill, 0x108, [0.0; 2], ""), [(0.5, 1.625), (1.0, 3.0), (1.5, 3.625)]),
        (take(&hill, 0x208, [1.0, 0.0], ""), [(0.5, 1.5), (1.0, 3.0), (1.5, 3.5)]),
        (take(&ramp, 0x4, [0.0; 2], &beyond('R')), [(0.5, 0.0), (2.3, 1.2), (3.3, 1.2)]),
        (take(&ramp, 0x4, [0.0; 2], &beyond('M')), [(0.5, 0.0), (2.3, 2.8), (3.3, 1.2)]),
        (take(&ramp, 0x4, [0.0; 2], &beyond('K')), [(0.5, 0.0), (2.3, 5.2), (3.3, 9.2)]),
    ];
    for (objects, moments) in cases {
        let scene = loaded(
            "a.fbx",
            file("", "", "", &objects, r#"6,5;7,6;7,2,"Lcl Translation";8,7,"d|Z""#),
        );
        assert_eq!(scene.summary().animations[0].seconds, 4.0);
        for (time, z) in moments {
            assert_panel_at(&scene, &format!("--animation n5 --time {time}"), moved(0.0, 0.0, z));
        }
    }
}

#[test]
fn whole_turns_between_two_keys_layers_and_visibility_are_played() {
    let spin = take(&[(0.0, 0.0), (1.0, 720.0)], 4, [0.0; 2], "");
    let scene = loaded("a.fbx", file("", "", "", &spin, r#"6,5;7,6;7,2,"Lcl Rotation";8,7,"d|Z""#));
    assert_panel_at(&scene, "--time 0.61", turned([0.0, 0.0, 0.61 * 720.0], [0, 1, 2]));

    let upper = object("AnimationLayer", 9, "", "Weight=50")
        + &object("AnimationCurveNode", 10, "", "d|X=4;d|Y=0;d|Z=0");
    let links = r#"6,5;9,5;7,6;10,9;7,2,"Lcl Translation";10,2,"Lcl Translation";8,7,"d|X""#;
    assert_panel_at(
        &loaded("a.fbx", file("", "", "", &(spin + &upper), links)),
        "--time 0.1",
        moved(74.0, 0.0, 0.0),
    );

    let blink = take(&[(0.0, 1.0), (0.7, 0.0)], 2, [0.0; 2], "");
    let scene =
        loaded("a.fbx", file("", "", "", &blink, r#"6,5;7,6;7,2,"Visibility";8,7,"d|Visibility""#));
    let triangles =
        |frame: u32| scene.at(&samepix::View::new().frame(frame)).unwrap().summary().triangles;
    assert_eq!([20, 21].map(triangles), [2, 0]);
}

#[test]
fn a_skin_follows_its_bone_and_a_blend_shape_passes_through_its_stages() {
    // Two corners follow the bone, which was bound 1 to the right. The others stay with their model.
    let bone = object("Model", 3, "LimbNode", "Lcl Translation=1,0,5")
        + &object("Deformer", 4, "Skin", "")
        + r#"Deformer: 5, "", "Cluster" { Indexes: *2 { a: 1,2 } Weights: *2 { a: 1,1 }
            Transform: *16 { a: 1,0,0,0,0,1,0,0,0,0,1,0,-1,0,0,1 } }"#;
    let scene = loaded("a.fbx", file("", "", "Lcl Translation=0,0,-1", &bone, "4,1;5,4;3,5"));
    assert_box(&scene, "", [0.0, 0.0, -1.0], [3.0, 2.0, 5.0]);

    let shape = |id: u32, z: u32| {
        format!(
            r#"Geometry: {id}, "", "Shape" {{ Indexes: *1 {{ a: 2 }} Vertices: *3 {{ a: 0,0,{z} }} }}"#
        )
    };
    let objects = [
        object("Deformer", 3, "BlendShape", ""),
        r#"Deformer: 4, "", "BlendShapeChannel" { DeformPercent: 25 FullWeights: *2 { a: 50,100 } }"#.into(),
        shape(11, 2),
        shape(12, 10),
        take(&[(0.0, 0.0), (1.0, 100.0)], 4, [0.0; 2], ""),
    ];
    let links = r#"3,1;4,3;11,4;12,4;6,5;7,6;7,4,"DeformPercent";8,7,"d|DeformPercent""#;
    let scene = loaded("a.fbx", file("", "", "", &objects.join("\n"), links));
    for (flags, z) in [("", 1.0), ("--time 0.5", 2.0), ("--time 0.8", 6.8)] {
        assert_box(&scene, flags, [0.0; 3], [3.0, 2.0, z]);
    }
}

#[test]
fn materials_of_each_dialect_become_the_same_physical_one() {
    let dialects = [
        ("", "Maya|baseColor=0.5,0.25,0;Maya|base=1;Maya|specularRoughness=0.3;Maya|metalness=1"),
        (
            "",
            "3dsMax|Parameters|base_color=1,0.5,0,1;3dsMax|Parameters|base_weight=0.5;3dsMax|Parameters|roughness=0.7;\
              3dsMax|Parameters|roughness_inv=1;3dsMax|Parameters|metalness=1",
        ),
        ("Creator: \"Blender\"", "DiffuseColor=0.5,0.25,0;ShininessExponent=49;ReflectionFactor=1"),
    ];
    for (creator, properties) in dialects {
        let text = file("", "", "", &object("Material", 3, "", properties), "3,2")
            .replace("FBXVersion", &format!("{creator} FBXVersion"));
        let scene = loaded("a.fbx", text).for_view(&view("--look studio")).unwrap();
        let material = scene.materials().next().unwrap();
        let (physical, [r, g, b]) =
            (material.physical.as_ref().unwrap(), material.diffuse.to_linear());
        let errors = [r - 0.5, g - 0.25, b, physical.roughness - 0.3, physical.metallic - 1.0];
        assert!(errors.iter().all(|it| it.abs() < 1e-5) && material.name == "n3", "{material:?}");
    }
    let glass = object("Material", 3, "", "TransparentColor=0.5,0.5,0.5;TransparencyFactor=0.5");
    let scene = loaded("a.fbx", file("", "", "", &glass, "3,2"));
    assert!(scene.materials().all(|it| it.opacity == 0.75 && it.alpha == Alpha::Blend));
}

#[test]
fn a_texture_is_embedded_or_found_and_lies_the_right_way_up() {
    let folder = Folder::new();
    folder.paint("textures/Wall.png", [255, 0, 0, 255], [0, 0, 255, 255]);
    let content = base64::engine::general_purpose::STANDARD.encode(png([0, 255, 0, 255]));
    let model = |name: &str, properties: &str, video: &str| {
        let texture = format!(
            "Texture: 4, \"\", \"\" {{ FileName: \"{name}\" {} }} {video}",
            with(properties)
        );
        folder.write(
            "a.fbx",
            file(
                "",
                UVS,
                "",
                &(object("Material", 3, "", "DiffuseColor=0,0,0") + &texture),
                "3,2;4,3,\"DiffuseColor\"",
            ),
        )
    };
    let upper = |properties: &str| {
        front(&PANEL.check(model("C:\\art\\wall.png", properties, ""))).pixel(24, 11)
    };
    assert!(upper("")[0] > 100 && upper("")[2] < 20 && upper("Translation=0,0.5,0")[2] > 100);
    GREEN.check(model(
        "x.png",
        "",
        &format!("Video: 5, \"\", \"Clip\" {{ Filename: \"x.png\" Content: , \"{content}\" }}"),
    ));
    PANEL.warning("the texture x.png was not found").check(model("x.png", "", ""));
}

#[test]
fn instances_share_a_mesh_and_keep_their_own_materials() {
    let objects = object("Model", 3, "Mesh", "Lcl Translation=0,0,1")
        + &object("Material", 4, "", "")
        + &object("Material", 5, "", "");
    let summary = loaded("a.fbx", file("", "", "", &objects, "1,3;4,2;5,3")).summary();
    assert_eq!((summary.parts, summary.area), (vec!["panel (n4)".into(), "n3 (n5)".into()], 12.0));
}

#[test]
fn a_camera_looks_along_its_x_axis_or_at_its_target() {
    let lens = object(
        "NodeAttribute",
        4,
        "Camera",
        "ApertureMode=3;FilmWidth=1;FilmHeight=1;FocalLength=25.4",
    );
    let expected = view(&format!(
        "--size 40x30 --eye 1,1,6 --target 1,1,0 --fov {}",
        2.0 * 0.5_f64.atan().to_degrees()
    ));
    for (turn, links) in [("0,90,0", "4,3"), ("0,0,0", "4,3;5,3,\"LookAtProperty\"")] {
        let objects =
            object("Model", 3, "Camera", &format!("Lcl Translation=1,1,6;Lcl Rotation={turn}"))
                + &lens
                + &object("Model", 5, "Null", "Lcl Translation=1,1,0");
        let scene = loaded("a.fbx", file("", "", "", &objects, links));
        assert!(
            agreement(
                &render(&scene, &view("--size 40x30 --camera n3")),
                &render(&scene, &expected),
                1
            ) > 0.99
        );
    }
}

#[test]
fn version_6_has_its_geometry_shapes_and_takes_in_its_models() {
    let text = r#"; FBX 6.1.0 project file
        FBXHeaderExtension: { FBXVersion: 6100 }
        Objects: {
            Model: "Model::panel", "Mesh" {
                Properties60: { Property: "lift", "Number", "A", 50 }
                Vertices: 0,0,0,300,0,0,300,200
                ,0,0,200,0
                PolygonVertexIndex: 0,1,2,-4
                Shape: "lift" { Indexes: 2 Vertices: 0,0,100 }
            }
            Material: "Material::paint", "" { Properties60: { Property: "DiffuseColor", "Color", "A", 0,0,1 } }
        }
        Connections: { Connect: "OO", "Material::paint", "Model::panel" }
        Takes: { Take: "slide" { LocalTime: 0,46186158000
            Model: "Model::panel" { Channel: "Transform" { Channel: "T" {
                Channel: "X" { Default: 0 KeyVer: 4005 Key: 0,0,U,s,900,100,n,46186158000,400,L }
            } } }
        } }"#;
    let scene = loaded("a.fbx", text);
    assert_eq!(scene.summary().parts, ["panel (paint)"]);
    assert_box(&scene, "--animation slide --time 0.5", [3.0, 0.0, 0.0], [6.0, 2.0, 0.5]);
}

#[test]
fn what_is_not_drawn_gets_one_warning_and_what_is_wrong_an_error() {
    let others = object("Model", 3, "Light", "")
        + &object("Model", 4, "NurbsSurface", "")
        + &object("Model", 5, "Mesh", "Visibility=0");
    PANEL
        .warning("does not draw its NURBS, hidden objects, lights")
        .opens("a.fbx", file("", "", "", &others, "1,5"));
    let plain = file("", "", "", "", "");
    assert_refused(
        plain.replace("2,-4", "2,-9"),
        "a.fbx",
        "model `panel`: vertex index 8 is out of range",
    );
    assert_refused(plain.replace("3,2,0", "3,x,0"), "a.fbx", "Vertices: `x` is not a number");
    assert_refused(
        file("", "", "", &object("Model", 3, "Null", ""), "2,3;3,2"),
        "a.fbx",
        "a cycle",
    );
    assert_past_limit("a.fbx", "a: { ".repeat(100_000));
    let mut bomb = binary_panel(7400, false);
    let count = bomb.windows(9).position(|it| it == b"Verticesd").unwrap() + 9;
    bomb[count..count + 4].fill(0xff);
    assert_past_limit("a.fbx", bomb);
}
