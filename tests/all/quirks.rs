//! Kinds of quirk that cut across formats: colours, flaws, spellings and the names of files.

use samepix::{Image, Scene};
use serde_json::json;

use crate::gltf::{CORNERS, Gltf};
use crate::off_and_xyz::{as_cloud, cloud};
use crate::ply_and_stl::{FACE, XYZ, binary_stl, text_ply, text_stl};
use crate::support::*;

fn obj(after_vertex: &str, rest: &str) -> String {
    let vertices =
        ["0 0 0", "3 0 0", "3 2 0", "0 2 0"].map(|it| format!("v {it} {after_vertex}\n"));
    format!("{}vt 0 0\n{rest}f 1/1 2/1 3/1 4/1\n", vertices.concat())
}

/// Every property in `names` is of one type.
fn ply(kind: &str, names: &str, values: &str) -> String {
    let properties: String = names.split(' ').map(|it| format!("property {kind} {it}\n")).collect();
    text_ply(&(properties + FACE), values, "4 0 1 2 3\n")
}

fn with_library(library: impl AsRef<[u8]>) -> Folder {
    let folder = Folder::new();
    folder.write("m/a.obj", obj("", "mtllib a.mtl\nusemtl a\n"));
    folder.write("m/a.mtl", [b"newmtl a\n", library.as_ref()].concat());
    folder
}

#[test]
fn a_colour_is_the_same_in_any_type_range_and_place() {
    let (rgb, rgba) = ("red green blue", "red green blue alpha");
    let packed = 0x28_be_3c_u32;
    let expected = front(&GREEN.opens("a.ply", ply("uchar", rgb, "40 190 60")));
    let texts = [
        ply("ushort", rgb, "40 190 60"),
        ply("ushort", rgba, "10280 48830 15420 255"),
        ply("int", rgb, "10280 48830 15420"),
        ply("uchar", rgb, "0.157 0.745 0.235"),
        ply("uchar", rgba, "40 190 60 1"),
        ply("uchar", rgba, "40 190 60 0"),
        ply("float", rgba, "40 190 60 1"),
        ply("float", rgba, "0.157 0.745 0.235 255"),
        ply("float", "scalar_Red scalar_Green scalar_Blue", "40 190 60"),
        ply("int", "rgba", &((packed | 255 << 24) as i32).to_string()),
        ply("uint", "rgb", &packed.to_string()),
        ply("float", "rgb", &format!("{:e}", f32::from_bits(packed))),
        obj("40 190 60", ""),
        obj("", &format!("#MRGB {}\n", "ff28be3c".repeat(4))),
        obj("", &"vc 0.157 0.745 0.235\n".repeat(4)),
    ];
    for text in texts {
        assert_same(&expected, &front(&GREEN.opens("a", &text)), "a colour");
    }
    let header = [b"COLOR=", &[40, 190, 60, 255][..]].concat();
    assert_same(&expected, &front(&GREEN.opens("a.stl", binary_stl(&header, 2, 0x8000))), "STL");

    let [as_bytes, as_fractions] =
        ["Kd 51 204 51\nKs 0.5 0.5 0.5", "Kd 0.2 0.8 0.2\nKs 0.5 0.5 0.5"]
            .map(|it| front(&GREEN.check(with_library(it).path("m/a.obj"))));
    assert_same(&as_fractions, &as_bytes, "Kd");
    for component in [5121, 5126] {
        let mut gltf = Gltf::fan(&CORNERS);
        gltf.primitive()["attributes"]["COLOR_0"] = match component {
            5121 => gltf.accessor("VEC4", 5121, 4, &[5, 130, 12, 255].repeat(4)),
            _ => gltf.floats("VEC3", &[5.0, 130.0, 12.0].repeat(4)),
        };
        GREEN.opens("a.glb", gltf.glb());
    }
}

#[test]
fn a_packed_colour_keeps_the_bits_that_make_its_float_no_number() {
    let header = format!(
        "ply\nformat binary_little_endian 1.0\nelement vertex 1\n{XYZ}property float rgb\nend_header\n"
    );
    let bytes = [header.as_bytes(), &[0; 12], &[1, 2, 130, 255]].concat();
    let scene = Scene::load(Folder::new().write("a.ply", bytes)).unwrap();
    assert!(front(&scene).pixels().contains(&[130, 2, 1, 255]));
}

#[test]
fn one_level_that_is_too_bright_does_not_darken_the_rest() {
    for levels in ["0 256 0", "0.5 200 0.5", "-0.01 1 0"] {
        GREEN.opens("a.obj", obj(levels, ""));
    }
    GREEN.check(with_library("Kd 0 0.8 0\nnewmtl b\nKd 204 204 204").path("m/a.obj"));
    for bright in ["1.02", "2.5", "300"] {
        let spoil = |text: String| text.replacen("0.1 0.8", &format!("0.1 {bright}"), 1);
        GREEN.opens("a.ply", spoil(ply("float", "red green blue", "0.1 0.8 0.1")));
        GREEN.opens("a.obj", spoil(obj("0.1 0.8 0.1", "")));
    }
}

#[test]
fn normals_after_a_position_are_not_taken_for_colours() {
    let given = obj("", "vn 0 -0.6 0.8\n").replace("/1", "/1/1");
    let [after, apart] = [obj("0 -0.6 0.8", ""), given].map(|it| front(&PANEL.opens("a.obj", it)));
    assert_same(&apart, &after, "normals");
    BLUE.opens("a.obj", obj("0 0 1", ""));
}

fn ply_cloud(declarations: &str, values: &str, rest: &str) -> String {
    format!(
        "ply\nformat ascii 1.0\nelement vertex 117\n{XYZ}{declarations}end_header\n{}{rest}",
        cloud(values)
    )
}

#[test]
fn splats_show_their_colour_and_edges_theirs() {
    let harmonics = "property float f_dc_0\nproperty float f_dc_1\nproperty float f_dc_2\n";
    let scene =
        as_cloud(GREEN).warning("splats").opens("a.ply", ply_cloud(harmonics, "-1 1 -1.7", ""));
    // A half, and 0.2821 times each.
    assert_eq!(front(&scene).pixel(24, 15), [56, 199, 5, 255]);
    let edges = "element edge 2\nproperty int vertex1\nproperty int vertex2\nproperty uchar red\nproperty uchar green\nproperty uchar blue\n";
    let scene = as_cloud(PANEL).opens("a.ply", text_ply(edges, "", "0 1 200 0 0\n2 3 0 0 200\n"));
    let image = front(&scene);
    assert!([[200, 0, 0, 255], [0, 0, 200, 255]].iter().all(|it| image.pixels().contains(it)));
}

#[test]
fn points_stay_beside_lines() {
    let vertices: String = cloud("").lines().map(|it| format!("v {it}\n")).collect();
    let edges = "element edge 2\nproperty int vertex1\nproperty int vertex2\n";
    let texts = [
        ply_cloud(edges, "", "0 1\n1 2\n"),
        ply_cloud(&FACE.replace('1', "2"), "", "2 0 1\n2 1 2\n"),
        format!("{vertices}l 1 2 3\n"),
        format!("l 1 2\n{vertices}l 2 -115\n"),
        format!("OFF 117 2 0\n{}2 0 1\n2 1 2\n", cloud("")),
    ];
    for text in texts {
        let summary = as_cloud(PANEL).opens("a", text).summary();
        assert_eq!([summary.lines, summary.points], [2, 114]);
    }
}

#[test]
fn one_bad_element_costs_only_itself() {
    let lost = PANEL.warning("not a finite number: 1");
    let facet = "facet normal 0 0 1\nouter loop\nvertex 0 0 0\nvertex 9 0 0\nvertex 1.#QNAN 0 0\nendloop\nendfacet\nendsolid";
    lost.opens("a.stl", text_stl("", [0, 3]).replace("endsolid", facet));
    let nan: Vec<u8> =
        [f32::NAN; 12].iter().flat_map(|it| it.to_le_bytes()).chain([0; 2]).collect();
    lost.opens("a.stl", [binary_stl(b"", 3, 0), nan].concat());
    lost.opens("a.obj", obj("", "v inf 0 0\nf 1 2 5\n"));
    lost.opens("a.off", "OFF 5 2 0\n0 0 0\n3 0 0\n3 2 0\n0 2 0\n0 nan 0\n4 0 1 2 3\n3 0 1 4\n");
    lost.opens(
        "a.ply",
        text_ply(&FACE.replace('1', "2"), "", "nan 0 0\n3 0 1 4\n4 0 1 2 3\n")
            .replace("vertex 4", "vertex 5"),
    );
    lost.opens("a.glb", Gltf::fan(&[&CORNERS[..], &[f32::NAN; 3]].concat()).glb());
    assert_refused(obj("", "").replace("v 0 0 0", "v nan 0 0"), "a.obj", "no face, line or point");

    let tinted = PANEL.warning("where they are not finite numbers: 1");
    tinted.opens("a.obj", obj("0.1 0.8 0.1", "").replacen("0.8", "nan", 1));
    tinted.opens("a.ply", ply("float", "red green blue", "0.1 0.8 0.1").replacen("0.8", "nan", 1));

    let long = PANEL.warning("extra numbers at their end, which were skipped: 4");
    long.opens("a.obj", obj("7 7", ""));
    long.opens("a.ply", text_ply(FACE, "7", "4 0 1 2 3\n"));
    PANEL
        .warning("skipped: 1")
        .opens("a.stl", text_stl("", [0, 3]).replacen("3 0 0", "3 0 0 1", 1));
    // Too few vertices in the header make one of them a face.
    assert_refused(ply("float", "u", "0").replace("vertex 4", "vertex 3"), "a.ply", "");
    assert_refused(
        text_ply(FACE, "", "4 0 1 2 3\n").replace("vertex 4", "vertex 3"),
        "a.ply",
        "count",
    );
}

#[test]
fn normals_that_are_made_again_are_counted() {
    let expected = front(&PANEL.opens("a.obj", obj("", "")));
    let mut gltf = Gltf::fan(&CORNERS);
    gltf.primitive()["attributes"]["NORMAL"] = gltf.floats("VEC3", &[0.0; 12]);
    let files = [
        obj("", "vn nan 0 0\n").replace("/1", "/1/1"),
        ply("float", "nx ny nz", "0 0 0"),
        gltf.text(),
    ];
    for text in files {
        assert_same(
            &expected,
            &front(&PANEL.warning("zero or not finite: 4").opens("a", text)),
            "normals",
        );
    }
}

#[test]
fn a_broken_channel_leaves_the_others_playing() {
    for broken in [
        json!({ "sampler": 1, "target": { "node": 0, "path": "scale" } }),
        json!({ "sampler": 7, "target": { "node": 0, "path": "scale" } }),
        json!({ "sampler": 0, "target": { "node": 7, "path": "scale" } }),
    ] {
        let mut gltf = Gltf::fan(&CORNERS);
        let times = gltf.floats("SCALAR", &[0.0, 1.0]);
        let [sound, short] =
            [&[0.0, 0.0, 0.0, 0.0, 0.0, 5.0][..], &[1.0; 3]].map(|it| gltf.floats("VEC3", it));
        gltf.json["animations"] = json!([{
            "samplers": [{ "input": times, "output": sound }, { "input": times, "output": short }],
            "channels": [broken, { "sampler": 0, "target": { "node": 0, "path": "translation" } }],
        }]);
        let scene = PANEL
            .warning("animation 0: 1 of its 2 channels are left out")
            .opens("a.glb", gltf.glb());
        assert_eq!(scene.at(&view("--time 0.5")).unwrap().summary().bounds.unwrap().min.z, 2.5);
    }
}

#[test]
fn json_is_read_as_exporters_write_it_and_an_error_names_the_field() {
    let text = Gltf::painted([1.0, 0.0, 0.0, 1.0]).text();
    let changes = [
        ("\"byteOffset\": 0", "\"byteOffset\": null"),
        (
            "\"mesh\": 0",
            "\"mesh\": \"0\", \"skin\": -1, \"name\": 7, \"children\": {}, \"extensions\": []",
        ),
        ("\"mode\": 6", "\"mode\": 6.0, \"indices\": -1, \"targets\": [{ \"NORMAL\": -1 }]"),
        ("\"baseColorFactor\"", "\"baseColorTexture\": { \"index\": -1 }, \"baseColorFactor\""),
        ("\"name\"", "\"doubleSided\": 1, \"name\""),
        ("\"count\": 4", "\"min\": [NaN, -Infinity, 0,], /* \"a\": */ \"count\": 4 // \"four\"\n"),
    ];
    for (old, new) in changes {
        assert!(text.contains(old));
        RED.opens("a.gltf", text.replace(old, new));
    }
    let spoiled = text.replace("\"count\": 4", "\"count\": \"four\"");
    assert_refused(&spoiled, "a.gltf", "a.gltf:6: accessors[0].count: invalid type");
    assert_refused(
        text.replace("\"count\": 4,", ""),
        "a.gltf",
        "accessors[0]: missing field `count`",
    );
}

#[test]
fn keywords_may_be_two_words() {
    let stl = text_stl("a", [0, 3]).replace("end", "end ");
    PANEL.opens("a.stl", stl);
    PANEL.opens("a.stl", [binary_stl(b"DRACO the dragon", 2, 0), vec![0; 2]].concat());
    PANEL.opens("a.stl", text_stl("a\0", [0, 3]));
    let ply = ply("unsigned char", "red green blue", "200 0 0");
    RED.opens(
        "a.ply",
        ply.replace("end_header", "end header").replace("vertex_indices", "vertex indices"),
    );
    let folder = Folder::new();
    folder.write("a.png", png([0, 255, 0, 255]));
    folder.write("a.mtl", "new mtl a\nmap Kd a.png");
    GREEN.check(folder.write("a.obj", obj("", "mtl lib a.mtl\nuse mtl a\n")));
}

#[test]
fn names_match_whatever_else_is_in_the_text() {
    let names: [(&[u8], &[u8]); 3] = [
        ("grün".as_bytes(), b" # \xa9 a studio"),
        // In Shift JIS and in Big5, these letters end in the byte of a backslash.
        (b"\x95\x5c", b""),
        (b"a\xa5\x5c", b""),
    ];
    for (name, stray) in names {
        let folder = Folder::new();
        folder.write("a.mtl", [b"newmtl ", name, b"\nKd 0 1 0\n"].concat());
        GREEN.check(folder.write(
            "a.obj",
            [b"usemtl ", name, stray, b"\nmtllib a.mtl\n", obj("", "").as_bytes()].concat(),
        ));
    }
}

#[test]
fn a_texture_is_found_one_folder_over_and_however_its_letters_are_written() {
    let places: [(&[u8], &str); 8] = [
        (b"skin.png", "textures/skin.png"),
        (b"D:\\work\\skin.png", "Textures/Skin.png"),
        (b"my%20skin.png", "m/my skin.png"),
        (b"file:///home/a/gr%C3%BCn.png", "m/grün.png"),
        ("grün.png".as_bytes(), "m/gru\u{308}n.png"),
        ("gru\u{308}n.png".as_bytes(), "m/GRÜN.png"),
        (b"tex\\\x95\x5c.png", "m/tex/表.png"),
        (b"\xea\xee\xe6\xe0.png", "m/кожа.png"),
    ];
    for (written, stored) in places {
        let folder = with_library([b"map_Kd ", written].concat());
        folder.write(stored, png([0, 255, 0, 255]));
        GREEN.check(folder.path("m/a.obj"));
    }
}

#[test]
fn a_librarys_only_material_serves_a_model_that_names_none() {
    let folder = with_library("Kd 0 1 0");
    GREEN.warning("no `usemtl`").check(folder.write("m/a.obj", obj("", "mtllib a.mtl\n")));
}

#[test]
fn an_emission_colour_glows_only_through_its_map() {
    let folder = with_library("Kd 0 0.8 0\nKe 1 0 0\nmap_Ke glow.png");
    folder.write("m/glow.png", png([255; 4]));
    let scene = GREEN.check(folder.path("m/a.obj"));
    let flags = "--view front --size 9x9 --materials physical --terms none";
    assert_eq!(render(&scene, &view(flags)).pixel(4, 4), [255, 0, 0, 255]);
}

#[test]
fn a_jpeg_may_lack_its_last_mark_but_none_of_its_pixels() {
    let (folder, mut random) = (Folder::new(), fastrand::Rng::with_seed(1));
    let noise = (0..64 * 64).map(|_| [random.u8(..), 9, 9, 255]).collect();
    Image::new(64, 64, noise).unwrap().save(folder.path("a.jpg")).unwrap();
    let bytes = std::fs::read(folder.path("a.jpg")).unwrap();
    let cut = |count: usize| Image::load(folder.write("b.jpg", &bytes[..bytes.len() - count]));
    assert!([1, 2].iter().all(|it| cut(*it).unwrap() == folder.image("a.jpg")));
    assert!([20, 500].iter().all(|it| cut(*it).unwrap_err().to_string().contains("truncated")));
}

#[test]
fn a_texture_with_no_coordinates_warns() {
    let folder = Folder::new();
    folder.write("a.png", png([255, 0, 0, 255]));
    folder.write("a.mtl", "newmtl skin\nmap_Kd a.png\n");
    let obj = "mtllib a.mtl\nusemtl skin\nv 0 0 0\nv 3 0 0\nv 3 2 0\nv 0 2 0\nf 1 2 3 4\n";
    let ply = "ply\nformat ascii 1.0\ncomment TextureFile a.png\nelement vertex 4\nproperty float x\n\
               property float y\nproperty float z\nelement face 1\nproperty list uchar int vertex_indices\n\
               end_header\n0 0 0\n3 0 0\n3 2 0\n0 2 0\n4 0 1 2 3\n";
    for (name, text) in [("a.obj", obj), ("a.ply", ply)] {
        PANEL.warning("no coordinates to draw it by: 1").check(folder.write(name, text));
    }
}

#[test]
fn a_second_load_finds_a_file_that_has_come_since_the_first() {
    let folder = Folder::new();
    let obj = "mtllib A.MTL\nusemtl skin\nv 0 0 0\nv 3 0 0\nv 3 2 0\nv 0 2 0\nf 1 2 3 4\n";
    PANEL.warning("A.MTL was not found").check(folder.write("a.obj", obj));
    folder.write("a.mtl", "newmtl skin\nKd 1 0 0\n");
    RED.check(folder.path("a.obj"));
}
