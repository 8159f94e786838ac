//! Models in ZIP archives and gzip streams, and files that samepix can only name.

use std::io::{Cursor, Write};

use samepix::Scene;

use crate::gltf::Gltf;
use crate::ply_and_stl::{binary_stl, text_stl};
use crate::support::*;

pub fn zip(files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(bytes).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut stream = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    stream.write_all(bytes).unwrap();
    stream.finish().unwrap()
}

const OBJ: &[u8] =
    b"mtllib a.mtl\nusemtl a\nv 0 0 0\nv 3 0 0\nv 3 2 0\nv 0 2 0\nvt 0 0\nf 1/1 2/1 3/1 4/1\n";

#[test]
fn a_zipped_model_finds_its_materials_and_textures_and_nothing_is_unpacked() {
    let green = &png([0, 255, 0, 255])[..];
    let inner = zip(&[("a.obj", OBJ), ("a.mtl", b"newmtl a\nmap_Kd C:\\work\\skin.png")]);
    let layouts: [&[(&str, &[u8])]; 5] = [
        &[("a.obj", OBJ), ("a.mtl", b"newmtl a\nmap_Kd skin.png"), ("skin.png", green)],
        &[("m\\a.OBJ", OBJ), ("m\\A.mtl", b"newmtl a\nmap_Kd t/b.png"), ("m\\T\\B.png", green)],
        &[("x/y/a.obj", OBJ), ("x/y/a.mtl", b"newmtl a\nmap_Kd b.png"), ("far/b.png", green)],
        &[("__MACOSX/._a.glb", b"junk"), ("a.obj", OBJ), ("a.mtl", b"newmtl a\nKd 0 1 0")],
        &[("source/model.zip", &inner), ("textures/skin.png", green)],
    ];
    for files in layouts {
        let folder = Folder::new();
        GREEN.check(folder.write("pack.zip", zip(files)));
        assert_eq!(folder.path("").read_dir().unwrap().count(), 1);
    }
    let gltf = Gltf::painted([1.0, 0.0, 0.0, 1.0]);
    let text = gltf.with_uri(Some("../data/a%20b.bin".into()));
    RED.opens("a", zip(&[("s/a.gltf", text.as_bytes()), ("data/a b.bin", &gltf.buffer)]));
}

#[test]
fn namesakes_in_an_archive_are_told_apart_or_not_guessed_at() {
    let [red, blue] = [[255, 0, 0, 255], [0, 0, 255, 255]].map(png);
    let skins = |library: &str| {
        zip(&[
            ("a.obj", OBJ),
            ("a.mtl", library.as_bytes()),
            ("s/blue/t.png", &blue),
            ("s/red/t.png", &red),
        ])
    };
    RED.opens("a.zip", skins("newmtl a\nmap_Kd C:\\art\\red\\t.png"));
    PANEL.warning("t.png was not found").opens("a.zip", skins("newmtl a\nmap_Kd t.png"));
    let [a, b] = [&red, &blue]
        .map(|it| zip(&[("a.obj", OBJ), ("a.mtl", b"newmtl a\nmap_Kd t.png"), ("t.png", it)]));
    let folder = Folder::new();
    RED.warning("2 models").check(folder.write("p.zip", zip(&[("a.zip", &a), ("b.zip", &b)])));
    BLUE.check(folder.path("p.zip/b.zip/a.obj"));
}

#[test]
fn a_zipped_model_reaches_nothing_outside_its_archive() {
    let folder = Folder::new();
    let outside = folder.write("skin.png", png([0, 255, 0, 255]));
    for name in ["../skin.png", "skin.png", outside.to_str().unwrap()] {
        let library = format!("newmtl a\nKd 1 0 0\nmap_Kd {name}");
        let archive = zip(&[("a.obj", OBJ), ("a.mtl", library.as_bytes())]);
        RED.warning("skin.png was not found").check(folder.write("a.zip", archive));
    }
}

#[test]
fn of_several_models_the_richest_opens_and_a_path_picks_another() {
    let (folder, glb) = (Folder::new(), Gltf::painted([0.0, 0.0, 1.0, 1.0]).glb());
    let archive = zip(&[("a.stl", &binary_stl(b"COLOR=", 2, 31)), ("deep/b.glb", &glb)]);
    BLUE.warning("it holds 2 models, and this is deep/b.glb").check(folder.write("p.zip", archive));
    RED.check(folder.path("p.zip/a.stl"));
    folder.run("info p.zip/c.stl").refuses("p.zip/c.stl: the archive has no such file");
    folder.write("samepix.toml", "[[case]]\ninput = 'p.zip/a.stl'\n");
    folder.run("test --update").quietly();
}

#[test]
fn any_model_may_be_packed_with_gzip() {
    PANEL.opens("a.stl.gz", gzip(text_stl("", [0, 3]).as_bytes()));
    RED.opens("a", gzip(&binary_stl(b"COLOR=", 2, 31)));
    BLUE.opens("a.glb.gz", gzip(&Gltf::painted([0.0, 0.0, 1.0, 1.0]).glb()));
    let folder = Folder::new();
    folder.write("a.mtl", "newmtl a\nKd 0 1 0");
    GREEN.check(
        folder.write("a.obj.gz", [gzip(&OBJ[..30]), gzip(&OBJ[30..]), vec![0; 99]].concat()),
    );
}

#[test]
fn a_damaged_archive_is_refused_and_an_error_within_one_names_its_file() {
    let (archive, stream) = (zip(&[("a.obj", OBJ)]), gzip(OBJ));
    assert_refused(&archive[..archive.len() - 30], "a.zip", "damaged or truncated");
    assert_refused(&stream[..stream.len() - 9], "a.obj.gz", "damaged or truncated");
    let mut changed = archive.clone();
    changed[50] ^= 4;
    assert_refused(changed, "a.zip", "a.zip/a.obj: it cannot be unpacked");
    assert_refused(zip(&[("in/a.obj", b"v 0 0 0\nf 1 1 9\n")]), "a.zip", "a.zip/in/a.obj:2: ");
    assert_refused(zip(&[("notes.txt", b"")]), "a.zip", "the archive holds no model");
    assert_refused(gzip(&stream), "a.gz", "twice");
}

#[test]
fn a_format_that_is_not_read_is_named_beside_those_that_are() {
    let cases: [(&str, &[u8], &str); 10] = [
        ("a", b"#VRML V2.0 utf8", "a VRML or X3D model, so export it as OBJ or PLY with MeshLab"),
        ("a.txt", b"ISO-10303-21;\nHEADER;\nFILE_SCHEMA (('IFC4'));", "an IFC building model"),
        ("a.igs", b"a part                S      1", "an IGES model, so export it as STEP"),
        ("a.skp", b"\xff\xfe\xff\x0eS\0k\0", "export it as Collada with SketchUp"),
        ("a.zip", &zip(&[("source/a.MAX", b"")]), "source/a.MAX, which is a 3ds Max scene"),
        ("a.blend", b"BLENDER-v300", "a Blender file"),
        ("a.blend", &gzip(b"BLENDER-v279"), "a Blender file"),
        ("a.blend", b"\x28\xb5\x2f\xfd", "Blender"),
        ("a.ksplat", &[b'a', 0, 128, 63].repeat(80), "Gaussian splats in a viewer's own format"),
        ("a.amf", b"<?xml version=\"1.0\"?><amf/>", "an AMF model"),
    ];
    for (name, bytes, words) in cases {
        let message = Scene::load(Folder::new().write(name, bytes)).unwrap_err().to_string();
        assert!(message.contains(words) && message.contains("reads glTF, 3MF, OBJ"), "{message}");
    }
    PANEL.opens("really-an-obj.fbx", "v 0 0 0\nv 3 0 0\nv 3 2 0\nv 0 2 0\nf 1 2 3 4\n");
}
