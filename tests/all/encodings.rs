//! A text file gives the same result however it was saved, and a damaged one never panics.

use samepix::Scene;

use crate::gltf::Gltf;
use crate::ply_and_stl::{binary_ply, binary_stl, text_ply, text_stl};
use crate::support::{Folder, GREEN, PANEL, assert_same, front};

const OBJ: &str =
    "mtllib a.mtl\n# façade\nv 0 0 0\nv 3 0 0\nv 3 2 0\nv 0 2 0\nusemtl pré\nf 1 2 3 4\n";
/// The two names differ only in a letter outside ASCII.
const MTL: &str = "newmtl pré\nKd 0 1 0\nnewmtl prè\nKd 1 0 0\n";

fn ways_to_save(text: &str) -> Vec<Vec<u8>> {
    let utf_16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let line_ends = ["\n", "\r\n", "\r", "\r\r\n", " \t\n"].map(|end| text.replace('\n', end));
    let encoded = line_ends.iter().flat_map(|text| {
        let marked = format!("\u{feff}{text}");
        let latin_1 = text.chars().map(|it| it as u8).collect();
        [
            utf_16(&marked, u16::to_le_bytes),
            utf_16(&marked, u16::to_be_bytes),
            utf_16(text, u16::to_le_bytes),
            latin_1,
            marked.into(),
            text.clone().into(),
        ]
    });
    encoded.collect()
}

fn texts() -> [(&'static str, String); 4] {
    let ply =
        text_ply("element face 1\nproperty list uchar int vertex_indices\n", "", "4 0 1 2 3\n");
    [
        ("a.obj", OBJ.into()),
        ("a.stl", text_stl("façade", [0, 3])),
        ("a.ply", ply),
        ("a.gltf", Gltf::painted([0.0, 0.0, 1.0, 1.0]).text()),
    ]
}

#[test]
fn every_text_format_opens_in_every_encoding_with_every_line_end() {
    let folder = Folder::new();
    folder.write("a.mtl", MTL);
    for (name, text) in texts() {
        let clean = PANEL.check(folder.write(name, &text));
        for bytes in ways_to_save(&text) {
            let scene = PANEL.check(folder.write("no-extension", bytes));
            assert_eq!(scene.summary(), clean.summary());
            assert_same(&front(&clean), &front(&scene), name);
        }
    }
    for bytes in ways_to_save(MTL) {
        folder.write("a.mtl", bytes);
        GREEN.check(folder.path("a.obj"));
    }
}

#[test]
fn a_file_cut_short_or_with_a_changed_byte_opens_or_is_refused_by_name() {
    let folder = Folder::new();
    folder.write("a.mtl", MTL);
    let binary = [
        ("a.stl", binary_stl(b"", 2, 0)),
        ("a.ply", binary_ply(true, "\n", [9; 3])),
        ("a.glb", crate::animation::bending_arm().glb()),
    ];
    let mut random = fastrand::Rng::with_seed(11);
    for (name, bytes) in
        texts().map(|(name, text)| (name, text.into_bytes())).into_iter().chain(binary)
    {
        for round in 0..400 {
            let mut damaged = bytes.clone();
            let at = random.usize(..bytes.len());
            match round % 4 {
                0 => damaged.truncate(at),
                1 => damaged[at] = random.u8(..),
                _ => damaged[at] = random.choice(*b"0123456789-e \n").unwrap(),
            }
            match Scene::load(folder.write(name, damaged)) {
                Ok(scene) => {
                    let frame = samepix::Frame::new(&scene, &samepix::View::new().time(2.0));
                    assert!(frame.err().is_none_or(|it| it.kind() != samepix::ErrorKind::Panic));
                }
                Err(error) => {
                    let is_refusal = error.kind() != samepix::ErrorKind::Panic;
                    assert!(is_refusal && error.to_string().contains(name), "{error}");
                }
            }
        }
    }
}
