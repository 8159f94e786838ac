//! Suites of version 2, `diff` of two models, and `assert_golden_model`: what catches a broken model.

mod breakages;
mod upkeep;
mod versions;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value, json};

use crate::support::{Folder, png};

const SIDES: [(&str, [usize; 4]); 6] = [
    ("left", [1, 2, 4, 3]),
    ("right", [5, 7, 8, 6]),
    ("bottom", [1, 5, 6, 2]),
    ("top", [3, 4, 8, 7]),
    ("back", [1, 3, 7, 5]),
    ("front", [2, 6, 8, 4]),
];

/// A hull of 3 by 1 by 2, with a thin mast near one corner.
#[derive(Clone, Copy)]
struct Boat {
    mast: f64,
    place: fn([f64; 3]) -> [f64; 3],
    without: &'static str,
    flipped: &'static str,
}

const BOAT: Boat = Boat { mast: 0.5, place: |it| it, without: "", flipped: "" };

impl Boat {
    fn obj(self) -> String {
        let mut text = String::new();
        let boxes =
            [("hull", [0.0; 3], [3.0, 1.0, 2.0]), ("mast", [0.2, 1.0, 0.2], [0.1, self.mast, 0.1])];
        for (number, (name, least, size)) in boxes.into_iter().enumerate() {
            text += &format!("o {name}\n");
            for corner in 0..8 {
                let along =
                    |axis: usize| least[axis] + size[axis] * f64::from(corner >> (2 - axis) & 1);
                let [x, y, z] = (self.place)([0, 1, 2].map(along));
                text += &format!("v {x} {y} {z}\n");
            }
            for (side, mut face) in SIDES {
                if name == "hull" && side == self.flipped {
                    face.reverse();
                }
                if name != "hull" || side != self.without {
                    text +=
                        &format!("f {}\n", face.map(|it| (it + 8 * number).to_string()).join(" "));
                }
            }
        }
        text
    }
}

/// A glTF file of a square with three maps, two animations and two variants, after `edit`.
fn plaque(edit: impl FnOnce(&mut Value)) -> String {
    let uri =
        |bytes: &[u8]| format!("data:application/octet-stream;base64,{}", STANDARD.encode(bytes));
    let arrays: [(&str, usize, &[f32]); 7] = [
        ("VEC3", 4, &[-1., -1., 0., 1., -1., 0., -1., 1., 0., 1., 1., 0.]),
        ("VEC2", 4, &[0., 1., 1., 1., 0., 0., 1., 0.]),
        ("SCALAR", 3, &[0., 1., 2.]),
        ("VEC3", 3, &[0., 0., 0., 1., 0., 0., 0., 0., 0.]),
        ("VEC3", 3, &[0., 0., 0., 0., 1., 0., 0., 0., 0.]),
        ("VEC3", 3, &[0.; 9]),
        ("SCALAR", 3, &[0., 2., 4.]),
    ];
    let [mut buffers, mut views, mut accessors]: [Vec<Value>; 3] = Default::default();
    for (at, (kind, count, numbers)) in arrays.into_iter().enumerate() {
        let bytes: &[u8] = bytemuck::cast_slice(numbers);
        buffers.push(json!({ "byteLength": bytes.len(), "uri": uri(bytes) }));
        views.push(json!({ "buffer": at, "byteLength": bytes.len() }));
        accessors
            .push(json!({ "bufferView": at, "componentType": 5126, "count": count, "type": kind }));
    }
    let slide = |name: &str, output: u32| {
        let channel = json!({ "sampler": 0, "target": { "node": 0, "path": "translation" } });
        json!({ "name": name, "channels": [channel], "samplers": [{ "input": 2, "output": output }] })
    };
    let images = [[200, 80, 40, 255], [0, 90, 255, 255], [190, 128, 238, 255]];
    let mappings = json!([{ "material": 0, "variants": [0] }, { "material": 1, "variants": [1] }]);
    let mut file = json!({
        "asset": { "version": "2.0" }, "scenes": [{ "nodes": [0] }], "nodes": [{ "mesh": 0, "name": "plate" }],
        "extensions": { "KHR_materials_variants": { "variants": [{ "name": "day" }, { "name": "night" }] } },
        "meshes": [{ "primitives": [{
            "attributes": { "POSITION": 0, "TEXCOORD_0": 1 }, "mode": 5, "material": 0,
            "extensions": { "KHR_materials_variants": { "mappings": mappings } },
        }] }],
        "materials": [{
            "name": "paint", "doubleSided": true, "normalTexture": { "index": 2 },
            "pbrMetallicRoughness": { "baseColorTexture": { "index": 0 }, "metallicRoughnessTexture": { "index": 1 } },
        }, { "name": "soot", "pbrMetallicRoughness": { "baseColorFactor": [0.1, 0.1, 0.3, 1] } }],
        "animations": [slide("slide", 3), slide("hop", 4)],
        "images": images.map(|it| json!({ "uri": uri(&png(it)) })),
        "textures": [{ "source": 0 }, { "source": 1 }, { "source": 2 }],
        "buffers": buffers, "bufferViews": views, "accessors": accessors,
    });
    edit(&mut file);
    file.to_string()
}

/// The two models under the suite that `--init` writes, with smaller views, and its goldens.
fn recorded() -> Folder {
    let folder = Folder::new();
    folder.write("boat.obj", BOAT.obj());
    folder.write("plaque.gltf", plaque(|_| ()));
    assert!(folder.run("test --init .").quietly().contains("has 2 models"));
    folder.add_to_suite("size = \"48x48\"");
    assert!(folder.run("test --update").quietly().ends_with("0 passed, 0 failed, 8 recorded\n"));
    folder
}

impl Folder {
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn add_to_suite(&self, line: &str) {
        self.write("samepix.toml", format!("{}{line}\n", self.read("samepix.toml")));
    }
}
