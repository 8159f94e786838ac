use super::*;

const QUAD: &str = r##"<polylist material="m"><input semantic="VERTEX" source="#v" offset="0"/>
    <input semantic="TEXCOORD" source="#uv" offset="1" set="3"/><vcount>4</vcount><p>0 0 1 1 2 2 3 3</p></polylist>"##;

const PLACED: &str = r##"<instance_geometry url="#g"><bind_material><technique_common>
    <instance_material symbol="m" target="#paint"/></technique_common></bind_material></instance_geometry>"##;

/// The usual panel's corners are the first four points, and a hole of area 1 is the others.
fn file(asset: &str, primitives: &str, shader: &str, nodes: &str) -> String {
    format!(
        r##"<?xml version="1.0"?><COLLADA><asset>{asset}</asset>
        <library_images><image id="i"><init_from>file:///C:/My%20Models/wall.png</init_from></image></library_images>
        <library_effects><effect id="paint"><profile_COMMON><technique><phong>{shader}</phong></technique></profile_COMMON></effect></library_effects>
        <library_materials><material id="paint" name="Salt & pepper"><instance_effect url="#paint"/></material></library_materials>
        <library_geometries><geometry id="g"><mesh>
            <source id="p"><float_array>0 0 0 3 0 0 3 2 0 0 2 0 <!-- 9 9 9 --> 1 .5 0 2 .5 0 2 1.5 0 1 1.5 0</float_array></source>
            <source id="uv"><float_array id="a">0 0 1 0 1 1 0 1</float_array><technique_common><accessor source="#a" stride="2"/></technique_common></source>
            <vertices id="v"><input semantic="POSITION" source="#p"/></vertices>
            {primitives}
        </mesh></geometry></library_geometries>
        <library_visual_scenes><visual_scene><node id="top" name="panel">{nodes}</node></visual_scene></library_visual_scenes></COLLADA>"##
    )
}

fn group(kind: &str, lists: &str) -> String {
    format!(r##"<{kind}><input semantic="VERTEX" source="#v" offset="0"/>{lists}</{kind}>"##)
}

#[test]
fn each_kind_of_primitive_is_read() {
    let kinds = [
        ("triangles", "0 1 2 0 2 3"),
        ("polygons", "0 1 2 3"),
        ("trifans", "0 1 2 3"),
        ("tristrips", "0 1 3 2"),
    ];
    for (kind, corners) in kinds {
        let scene =
            PANEL.opens("a.dae", file("", &group(kind, &format!("<p>{corners}</p>")), "", PLACED));
        let pixel = |x: u32| {
            render(&scene, &view("--size 16x16 --view front --show backfaces")).pixel(x, 8)
        };
        assert_eq!(pixel(5), pixel(11), "{kind}");
    }
    let holed = group("polygons", "<ph><p>0 1 2 3</p><h>4 5 6 7</h></ph>");
    Opens { triangles: 8, area: 5.0, ..PANEL }.opens("a.dae", file("", &holed, "", PLACED));
    let wires = group("lines", "<p>0 1 2 3</p>") + &group("linestrips", "<p>4 5 6 7</p>");
    assert_eq!(loaded("a.dae", file("", &wires, "", PLACED)).summary().lines, 5);
}

#[test]
fn transforms_apply_from_the_last_to_the_first_in_the_files_unit() {
    let steps = "<matrix>1 0 0 0 0 1 0 0 0 0 1 10 0 0 0 1</matrix><translate>1 0 0</translate><rotate>0 0 1 90</rotate><scale>2 1 1</scale>";
    let scene = loaded(
        "a.dae",
        file(
            r#"<unit meter="0.5"/><up_axis>Z_UP</up_axis>"#,
            QUAD,
            "",
            &format!("{steps}{PLACED}"),
        ),
    );
    assert_box(&scene, "", [-0.5, 0.0, 5.0], [0.5, 3.0, 5.0]);
    assert_same(
        &render(&scene, &view("--size 16x16 --up z")),
        &render(&scene, &view("--size 16x16")),
        "z up",
    );
    assert_eq!(scene.summary().parts, ["panel (Salt & pepper)"]);
    assert_eq!(opened("stairs.dae").summary().objects, 7);
}

#[test]
fn colours_are_the_screens_unless_blender_wrote_them_and_both_kinds_of_transparency_are_read() {
    let material = |asset: &str, shader: &str| {
        loaded("a.dae", file(asset, QUAD, shader, PLACED)).materials().next().unwrap().clone()
    };
    let grey = "<diffuse><color>0.5 0.5 0.5 1</color></diffuse>";
    assert!((material("", grey).diffuse.r - 0.5).abs() < 1e-4);
    let blender = "<contributor><authoring_tool>Blender 2.93</authoring_tool></contributor>";
    assert!((material(blender, grey).diffuse.to_linear()[0] - 0.5).abs() < 1e-4);
    for (mode, color, level, opacity) in [
        ("A_ONE", "0 0 0 0.5", 0.5, 0.25),
        ("RGB_ZERO", "0.25 0.25 0.25 1", 1.0, 0.75),
        ("A_ONE", "1 1 1 1", 0.0, 1.0),
    ] {
        let shader = format!(
            "<transparent opaque='{mode}'><color>{color}</color></transparent><transparency><float>{level}</float></transparency>"
        );
        assert!((material("", &shader).opacity - opacity).abs() < 1e-4, "{mode} {color}");
    }
}

#[test]
fn a_texture_lies_the_right_way_up_and_sketchups_alpha_cuts_it_out() {
    let folder = Folder::new();
    folder.paint("wall.png", [255, 0, 0, 255], [0, 0, 255, 0]);
    let halves = |tool: &str| {
        let asset = format!("<contributor><authoring_tool>{tool}</authoring_tool></contributor>");
        let image = front(&PANEL.check(folder.write(
            "a.dae",
            file(&asset, QUAD, "<diffuse><texture texture='i'/></diffuse>", PLACED),
        )));
        [image.pixel(24, 11)[0] > 100, image.pixel(24, 20)[2] > 100]
    };
    assert_eq!([halves("Maya"), halves("SketchUp 21")], [[true, true], [true, false]]);
}

#[test]
fn what_is_not_drawn_gets_one_warning_and_what_is_wrong_an_error() {
    let skinned = file("", QUAD, "", r##"<instance_controller url="#c"/><instance_light url="#l"/>"##).replace(
        "</asset>",
        r##"</asset><library_lights><light id="l"/></library_lights><library_controllers><controller id="c"><skin source="#g"/></controller></library_controllers>"##,
    );
    PANEL.warning("does not draw its lights, skins and morphs").opens("a.dae", skinned);
    PANEL
        .warning("`#gone` was not found")
        .opens("a.dae", file("", QUAD, "", &format!("{PLACED}<instance_node url='#gone'/>")));
    assert_refused(
        file("", &QUAD.replace("3 3</p>", "x 3</p>"), "", PLACED),
        "a.dae:10",
        "`x` is not a number",
    );
    assert_refused(
        file("", &QUAD.replace("3 3</p>", "8 3</p>"), "", PLACED),
        "a.dae:5",
        "vertex index 8 is out of range",
    );
    assert_refused(
        file("", QUAD, "", "<instance_node url='#top'/>"),
        "a.dae",
        "`panel` is an instance of itself",
    );
    let level = |it: u32| {
        format!(
            "<node id='n{it}'>{}</node>",
            format!("<instance_node url='#n{}'/>", it + 1).repeat(2)
        )
    };
    assert_past_limit(
        "a.dae",
        file("", QUAD, "", &((0..40).map(level).collect::<String>() + "<node id='n40'/>")),
    );
}
