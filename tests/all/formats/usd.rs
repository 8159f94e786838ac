use std::f64::consts::PI;
use std::io::Read;

use samepix::Image;
use serde_json::json;

use super::*;

const POINTS: &str = r#"point3f[] points = [(0, 0, 0), (3, 0, 0), (3, 2, 0), (0, 2, 0)]
    uniform token subdivisionScheme = "none"
"#;

fn layer(prims: &str) -> String {
    format!("#usda 1.0\n(metersPerUnit = 1\ndefaultPrim = \"A\")\n{prims}\n")
}

fn panel(name: &str, more: &str) -> String {
    format!(
        "def Mesh \"{name}\" {{\n{POINTS}int[] faceVertexCounts = [4]\nint[] faceVertexIndices = [0, 1, 2, 3]\n{more}\n}}\n"
    )
}

fn paint(name: &str, color: &str) -> String {
    format!(
        r#"def Material "{name}" {{
            color3f inputs:tint = ({color})
            token outputs:surface.connect = </{name}/S.outputs:surface>
            def Shader "S" {{
                uniform token info:id = "UsdPreviewSurface"
                color3f inputs:diffuseColor.connect = </{name}.inputs:tint>
            }}
        }}
        "#
    )
}

pub fn binary_orchard() -> Vec<u8> {
    let (mut package, mut bytes) =
        (zip::ZipArchive::new(std::io::Cursor::new(sample("orchard.usdz"))).unwrap(), Vec::new());
    package.by_index(0).unwrap().read_to_end(&mut bytes).unwrap();
    bytes
}

#[test]
fn text_and_a_package_that_openusd_wrote_draw_alike_and_can_be_referenced() {
    let expected = picture(&opened("orchard.usda"));
    assert_same(&expected, &picture(&opened("orchard.usdz")), "usdz");
    let folder = Folder::new();
    folder.write("far [1]/orchard.usdz", sample("orchard.usdz"));
    let text = "#usda 1.0\n(upAxis = \"Z\"\nmetersPerUnit = 1)\ndef \"A\" (references = @orchard.usdz@</Orchard>) {}";
    assert_same(
        &expected,
        &picture(&Scene::load(folder.write("far [1]/a.usda", text)).unwrap()),
        "nested",
    );
}

#[test]
fn sublayers_references_and_payloads_compose_from_each_layers_own_folder() {
    let folder = Folder::new();
    folder.write("parts/shape/panel.usd", layer(&panel("A", "")));
    folder.write("parts/prop.usda", layer(r#"def "A" (payload = @./shape/panel.usd@) {}"#));
    folder.write("under.usda", layer(r#"def "B" (references = @parts\\Prop.usda@) { color3f[] primvars:displayColor = [(1, 0, 0)] }"#));
    let top = |layers: &str| {
        let over = r#"over "B" { color3f[] primvars:displayColor = [(0, 0, 1)] }"#;
        folder.write(
            "top.usda",
            format!("#usda 1.0\n(metersPerUnit = 1\nsubLayers = [{layers}])\n{over}"),
        )
    };
    BLUE.check(top("@under.usda@"));
    BLUE.warning("gone.usda was not found").check(top("@under.usda@, @gone.usda@"));
    folder.write("bad.usda", "#usda 1.0\n\ndef \"C\" { int a = }");
    BLUE.warning("bad.usda:3: its text is damaged").check(top("@under.usda@, @bad.usda@"));
    // An archive's stage reaches nothing outside it.
    let outside = layer(&format!(
        "def \"B\" (references = @{}@) {{}}",
        folder.path("parts/shape/panel.usd").display()
    ));
    let scene = loaded("a.zip", zip(&[("a.usda", outside.as_bytes())]));
    assert!(
        scene.summary().triangles == 0 && scene.warnings()[0].contains("panel.usd was not found")
    );
}

#[test]
fn a_variant_is_chosen_wherever_its_set_is_offered_and_may_have_other_parts() {
    let class = format!(
        "class \"C\" (variants = {{ string size = \"one\" }}\nvariantSets = \"size\") {{\nvariantSet \"size\" = {{\n\"one\" {{\n{}}}\n\"two\" {{\n{}{}}}\n}}\n}}\n",
        panel("P", ""),
        panel("P", ""),
        panel("Q", ""),
    );
    let uses = r#"def "A" { def "B" (references = </C>) {} def "D" (references = </C> instanceable = true) {} }"#;
    let scene = loaded("a.usda", layer(&(class + uses)));
    assert_eq!(scene.summary().variants, ["size=one", "size=two"]);
    for (flags, parts) in [("", 2), ("--variant size=two", 4), ("--variant 0 --look studio", 2)] {
        assert_eq!(scene.for_view(&view(flags)).unwrap().parts().len(), parts);
        render(&scene, &view(flags).size([8, 8]));
    }
}

#[test]
fn operations_apply_from_the_last_to_the_first_and_are_sampled_by_their_own_kind() {
    let placed = |operations: &str, order: &str| {
        let parent = "double3 xformOp:translate = (0, 0, 10)\nuniform token[] xformOpOrder = [\"xformOp:translate\"]";
        let own =
            format!("{operations}\nuniform token[] xformOpOrder = [{}]", order.replace('\'', "\""));
        loaded("a.usda", layer(&format!("def Xform \"A\" {{\n{parent}\n{}}}", panel("P", &own))))
    };
    let pivot = placed(
        "double3 xformOp:translate:p = (3, 0, 0)\nfloat xformOp:rotateZ = 90",
        "'xformOp:translate:p', 'xformOp:rotateZ', '!invert!xformOp:translate:p'",
    );
    assert_box(&pivot, "", [1.0, -3.0, 10.0], [3.0, 0.0, 10.0]);
    assert_box(
        &placed("float3 xformOp:rotateXYZ = (90, 0, 90)", "'xformOp:rotateXYZ'"),
        "",
        [0.0, 0.0, 10.0],
        [0.0, 3.0, 12.0],
    );
    assert_box(
        &placed(
            "float3 xformOp:rotateZYX = (90, 0, 90)",
            "'!resetXformStack!', 'xformOp:rotateZYX'",
        ),
        "",
        [-2.0, 0.0, 0.0],
        [0.0, 0.0, 3.0],
    );
    let spin = placed("float xformOp:rotateZ.timeSamples = { 0: 0, 24: 900 }", "'xformOp:rotateZ'");
    assert_box(&spin, "--time 0.3", [0.0, -3.0, 10.0], [2.0, 0.0, 10.0]);
    let turn = placed(
        "quatf xformOp:orient.timeSamples = { 0: (1, 0, 0, 0), 48: (0.5, 0, 0, 0.8660254) }",
        "'xformOp:orient'",
    );
    assert_box(&turn, "--time 1.5", [-2.0, 0.0, 10.0], [0.0, 3.0, 10.0]);
    let rows =
        |shear: u32| format!("((1, 0, 0, 0), ({shear}, 1, 0, 0), (0, 0, 1, 0), (0, 1, 0, 1))");
    let shear = placed(
        &format!("matrix4d xformOp:transform.timeSamples = {{ 0: {}, 24: {} }}", rows(0), rows(2)),
        "'xformOp:transform'",
    );
    assert_box(&shear, "--time 0.25", [0.0, 1.0, 10.0], [4.0, 3.0, 10.0]);
}

#[test]
fn the_unit_is_a_centimetre_unless_the_stage_says_and_time_runs_from_its_start() {
    let moving = "double3 xformOp:translate.timeSamples = { 100: (0, 0, 100), 110: (0, 0, 300) }\nuniform token[] xformOpOrder = [\"xformOp:translate\"]
        token visibility.timeSamples = { 100: \"inherited\", 115: \"invisible\" }";
    let scene = loaded(
        "a.usda",
        format!(
            "#usda 1.0\n(startTimeCode = 100\nendTimeCode = 120\ntimeCodesPerSecond = 10)\n{}",
            panel("P", moving)
        ),
    );
    assert_box(&scene, "", [0.0, 0.0, 1.0], [0.03, 0.02, 1.0]);
    assert_box(&scene, "--time 0.5", [0.0, 0.0, 2.0], [0.03, 0.02, 2.0]);
    assert_eq!(scene.summary().animations[0].seconds, 2.0);
    assert_eq!(scene.at(&view("--time 1.5")).unwrap().summary().triangles, 0);
}

#[test]
fn the_basic_shapes_are_closed_and_have_the_volumes_of_their_formulas() {
    let shapes = [
        ("Cube", "double size = 3", 27.0, [1.5; 3]),
        ("Sphere", "double radius = 2", 32.0 * PI / 3.0, [2.0; 3]),
        ("Cylinder", "double height = 4\ntoken axis = \"X\"", 4.0 * PI, [2.0, 1.0, 1.0]),
        ("Cone", "double height = 6\ntoken axis = \"Y\"", 2.0 * PI, [1.0, 3.0, 1.0]),
        ("Capsule", "", PI / 4.0 + PI / 6.0, [0.5, 0.5, 1.0]),
    ];
    for (kind, sizes, volume, half) in shapes {
        let scene = loaded("a.usda", layer(&format!("def {kind} \"A\" {{\n{sizes}\n}}")));
        assert!((scene.summary().volume.unwrap() / volume - 1.0).abs() < 0.01, "{kind}");
        assert_box(&scene, "", -DVec3::from(half), half);
        let red = render(&scene, &view("--size 24x24 --show backfaces --background 0,0,0"));
        assert!(red.pixels().iter().all(|it| it[0] <= it[1] + 20), "{kind}");
    }
}

#[test]
fn a_point_instancer_places_its_prototypes_and_leaves_out_invisible_ids() {
    let text = format!(
        r#"def PointInstancer "A" {{
            rel prototypes = [</A/Kinds/P>]
            int[] protoIndices = [0, 0, 0]
            int64[] ids = [7, 8, 9]
            int64[] invisibleIds = [9]
            point3f[] positions = [(0, 0, 1), (0, 0, 2), (0, 0, 50)]
            quath[] orientations = [(1, 0, 0, 0), (0, 0, 0, 1), (1, 0, 0, 0)]
            float3[] scales = [(1, 1, 1), (2, 1, 1), (1, 1, 1)]
            over "Kinds" {{ {} }}
        }}"#,
        panel("P", "")
    );
    assert_box(&loaded("a.usda", layer(&text)), "", [-6.0, -2.0, 1.0], [3.0, 2.0, 2.0]);
}

#[test]
fn instances_and_a_primvar_of_any_name_give_their_colours() {
    let instancer = format!(
        "def PointInstancer \"A\" {{\nrel prototypes = </A/P>\nint[] protoIndices = [0, 0]\npoint3f[] positions = [(0, 0, 0), (0, 0, 1)]
        color3f[] primvars:displayColor = [(1, 0, 0), (0, 0, 1)] (interpolation = \"vertex\")\n{}}}",
        panel("P", "")
    );
    let colors: Vec<_> = loaded("a.usda", layer(&instancer))
        .parts()
        .map(|it| it.material().diffuse.b > 0.5)
        .collect();
    assert_eq!(colors, [false, true]);
    let painted = "color4f[] primvars:Col = [(0, 1, 0, 1)] (interpolation = \"uniform\")\nrel material:binding = </M>";
    let reader = "def Shader \"R\" {\nuniform token info:id = \"UsdPrimvarReader_float3\"\nstring inputs:varname = \"Col\"\n}\ndef Shader";
    let material = paint("M", "1, 0, 0")
        .replace(".inputs:tint", "/R.outputs:result")
        .replace("def Shader", reader);
    GREEN.opens("a.usda", layer(&(panel("P", painted) + &material)));
}

#[test]
fn a_suite_frames_the_largest_variant() {
    let folder = Folder::new();
    let sizes =
        "variantSet \"size\" = {\n\"large\" { double size = 20 }\n\"small\" { double size = 2 }\n}";
    folder.write("a.usda", layer(&format!("def Cube \"A\" (variants = {{ string size = \"small\" }}\nvariantSets = \"size\") {{\n{sizes}\n}}")));
    folder.write("samepix.toml", "version = 2\n[[case]]\ninput = 'a.usda'\nsize = '16x16'\nsheets = ['variants']\nbackground = 'transparent'\nfloor = 'off'");
    folder.run("test --update").quietly();
    let large = folder.image("goldens/a-variant-0.png");
    assert_eq!([large.pixel(0, 0)[3], large.pixel(8, 8)[3]], [0, 255]);
}

#[test]
fn materials_are_inherited_overruled_and_bound_to_subsets() {
    let paints = paint("Red", "1, 0, 0") + &paint("Green", "0, 1, 0");
    let stage = |above: &str, own: &str| {
        layer(&format!(
            "{paints}def \"A\" {{\nrel material:binding = </Red> {above}\n{}}}",
            panel("P", own)
        ))
    };
    RED.opens("a.usda", stage("", ""));
    GREEN.opens("a.usda", stage("", "rel material:binding = </Green>"));
    RED.opens(
        "a.usda",
        stage("(bindMaterialAs = \"strongerThanDescendants\")", "rel material:binding = </Green>"),
    );
    let subset = "def GeomSubset \"S\" {\nint[] indices = [1]\nrel material:binding = </Green>\n}";
    let halves =
        stage("", subset).replace("[4]", "[3, 3]").replace("[0, 1, 2, 3]", "[0, 1, 2, 0, 2, 3]");
    assert_eq!(PANEL.opens("a.usda", halves).summary().parts, ["P (Red)", "P (Green)"]);
}

#[test]
fn primvars_of_each_interpolation_and_a_left_handed_mesh_are_read() {
    let cases = [
        ("constant", "0"),
        ("uniform", "0"),
        ("vertex", "0, 0, 0, 0"),
        ("faceVarying", "0, 0, 0, 0"),
    ];
    for (interpolation, indices) in cases {
        let color = format!(
            "color3f[] primvars:displayColor = [(0, 1, 0), (1, 0, 0)] (interpolation = \"{interpolation}\")\nint[] primvars:displayColor:indices = [{indices}]"
        );
        GREEN.opens("a.usda", layer(&panel("P", &color)));
    }
    let side = |more: &str| {
        render(
            &loaded("a.usda", layer(&panel("P", more))),
            &view("--size 8x8 --view front --show backfaces"),
        )
        .pixel(4, 4)
    };
    let (right, left) = (side(""), side("uniform token orientation = \"leftHanded\""));
    assert!(right[0] <= right[1] + 20 && left[0] > 2 * left[1], "{right:?} {left:?}");
}

#[test]
fn a_preview_surface_with_separate_maps_draws_as_its_twin_in_gltf() {
    let folder = Folder::new();
    type Texel = fn(u8, u8) -> [u8; 4];
    let maps: [(&str, Texel); 6] = [
        ("color", |x, y| [200, x, y, 255]),
        ("gloss", |x, _| [255 - x, 0, 0, 255]),
        ("metal", |_, y| [0, 0, 0, y]),
        ("both", |x, y| [255, x, y, 255]),
        ("down", |x, y| [64 + x / 2, 191 - y / 2, 230, 255]),
        ("up", |x, y| [64 + x / 2, 64 + y / 2, 230, 255]),
    ];
    for (name, texel) in maps {
        Image::from_fn(8, 8, |x, y| texel(x as u8 * 36, y as u8 * 36))
            .save(folder.path(&format!("{name}.png")))
            .unwrap();
    }
    let texture = |name: &str, more: &str| {
        format!(
            "def Shader \"{name}\" {{\nuniform token info:id = \"UsdUVTexture\"\nasset inputs:file = @{name}.png@\nfloat2 inputs:st.connect = </M/T.outputs:result>\n{more}\n}}\n"
        )
    };
    let shaders = [
        texture("color", "float4 inputs:scale = (1, 0.5, 1, 1)"),
        texture("gloss", "float4 inputs:scale = (-1, 1, 1, 1)\nfloat4 inputs:bias = (1, 0, 0, 0)"),
        texture("metal", ""),
        texture("down", "float4 inputs:scale = (2, -2, 2, 1)\nfloat4 inputs:bias = (-1, 1, -1, 0)"),
    ];
    let material = format!(
        r#"def Material "M" {{
            token outputs:surface.connect = </M/S.outputs:surface>
            def Shader "S" {{
                uniform token info:id = "UsdPreviewSurface"
                color3f inputs:diffuseColor.connect = </M/color.outputs:rgb>
                float inputs:roughness.connect = </M/gloss.outputs:r>
                float inputs:metallic.connect = </M/metal.outputs:a>
                normal3f inputs:normal.connect = </M/down.outputs:rgb>
                color3f inputs:emissiveColor = (0, 0, 0.1)
            }}
            def Shader "T" {{
                uniform token info:id = "UsdTransform2d"
                float2 inputs:scale = (2, 1)
                float2 inputs:translation = (0.25, 0.5)
            }}
            {}
        }}"#,
        shaders.concat()
    );
    let uvs = "texCoord2f[] primvars:st = [(0, 0), (1, 0), (1, 1), (0, 1)] (interpolation = \"vertex\")\nrel material:binding = </M>";
    let usd = Scene::load(folder.write("a.usda", layer(&(panel("P", uvs) + &material)))).unwrap();

    let numbers: [f32; 30] = [
        0., 0., 0., 3., 0., 0., 3., 2., 0., 0., 0., 0., 3., 2., 0., 0., 2., 0., 0., 1., 1., 1., 1.,
        0., 0., 1., 1., 0., 0., 0.,
    ];
    folder.write("a.bin", numbers.map(f32::to_le_bytes).concat());
    let map = |index: u32| json!({"index": index, "extensions": {"KHR_texture_transform": {"scale": [2, 1], "offset": [0.25, -0.5]}}});
    let twin = json!({
        "asset": {"version": "2.0"},
        "buffers": [{"uri": "a.bin", "byteLength": 120}],
        "bufferViews": [{"buffer": 0, "byteLength": 120}],
        "accessors": [
            {"bufferView": 0, "componentType": 5126, "count": 6, "type": "VEC3"},
            {"bufferView": 0, "byteOffset": 72, "componentType": 5126, "count": 6, "type": "VEC2"},
        ],
        "meshes": [{"primitives": [{"attributes": {"POSITION": 0, "TEXCOORD_0": 1}, "material": 0}]}],
        "images": [{"uri": "color.png"}, {"uri": "both.png"}, {"uri": "up.png"}],
        "textures": [{"source": 0}, {"source": 1}, {"source": 2}],
        "materials": [{
            "pbrMetallicRoughness": {"baseColorFactor": [1, 0.5, 1, 1], "baseColorTexture": map(0), "metallicRoughnessTexture": map(1)},
            "normalTexture": map(2),
            "emissiveFactor": [0, 0, 0.1],
            "doubleSided": true,
        }],
    });
    let gltf = Scene::load(folder.write("a.gltf", twin.to_string())).unwrap();
    assert_same(&picture(&gltf), &picture(&usd), "preview surface");
}

#[test]
fn what_is_not_drawn_gets_one_warning_and_what_is_wrong_an_error() {
    let others = "def SphereLight \"L\" {}\ndef Cube \"G\" { token purpose = \"guide\" }\ndef Cube \"I\" (active = false) {}\nclass Cube \"K\" {}\n";
    let cage = layer(&(panel("P", "") + others)).replace("\"none\"", "\"catmullClark\"");
    PANEL.warning("does not draw its lights, subdivision of surfaces").opens("a.usda", cage);
    let spline = "double xformOp:rotateZ.spline = { 0: 0, 24: 90 }\nuniform token[] xformOpOrder = [\"xformOp:rotateZ\"]";
    PANEL.warning("animation by splines").opens("a.usda", layer(&panel("P", spline)));
    let bad = panel("Bad", "").replace("2, 3]", "2, 9]");
    PANEL
        .warning("1 of its meshes are left out: /Bad: vertex index 9")
        .opens("a.usda", layer(&(panel("P", "") + &bad)));
    assert_refused(layer(&bad), "a.usda", "/Bad: vertex index 9 is out of range");
    assert_refused(layer("def \"A\" {\n\nint a = \n}"), "a.usda:7", "its text is damaged");

    assert_past_limit("a.usda", layer(&"def \"A\" {".repeat(100_000)));
    let level = |it: u32| {
        format!(
            "class \"L{it}\" {{ {} }}\n",
            ["a", "b"]
                .map(|name| format!(
                    "def \"{name}\" (references = </L{}> instanceable = true) {{}}",
                    it + 1
                ))
                .join("\n")
        )
    };
    let doubling: String = (0..40).map(level).collect();
    assert_past_limit(
        "a.usda",
        layer(&format!(
            "{doubling}class \"L40\" {{ {} }}\ndef \"A\" (references = </L0>) {{}}",
            panel("P", "")
        )),
    );
    let diamond = |it: u32| {
        let side =
            |name: &str| format!("class \"{name}{it}\" (references = </L{}>) {{}}\n", it + 1);
        format!(
            "class \"L{it}\" (references = [</A{it}>, </B{it}>]) {{}}\n{}{}",
            side("A"),
            side("B")
        )
    };
    assert_past_limit("a.usda", layer(&(0..40).map(diamond).collect::<String>()));
    assert_past_limit("a.usda", layer("def PointInstancer \"A\" { rel prototypes = </A> }"));
}
