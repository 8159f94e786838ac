//! A parcel makes its scene again when the files are gone.

use std::io::Write;
use std::path::{Path, PathBuf};

use super::Gathered;
use super::parcel::{Parcel, Unpacked};
use crate::image::Format;
use crate::{Image, Look, Scene, View};

const FLAG: &str = "v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1\n";

fn folder_of(files: &[(&str, &[u8])]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, bytes).unwrap();
    }
    folder
}

fn unpacked(gathered: &Gathered) -> Unpacked {
    Parcel::unpack(&gathered.parcel.to_bytes().unwrap()).unwrap().unwrap()
}

fn picture(scene: &Scene, view: &View) -> Image {
    scene.render(&view.clone().size([40, 30]).look(Look::Studio2)).unwrap()
}

/// Returns the warnings of files from outside the model's folder.
#[track_caller]
fn carries(folder: tempfile::TempDir, model: &str, view: View) -> Vec<String> {
    let (file, name) = (folder.path().join(model), folder.path().file_name().unwrap().to_owned());
    let (loaded, gathered) =
        (Scene::load(&file).unwrap(), Gathered::of_files(&[file], &View::new()).unwrap());
    let expected = picture(&loaded, &view);
    assert!(loaded.warnings().is_empty() && !expected.is_one_color(), "{:?}", loaded.warnings());
    drop(folder);
    let Unpacked { scene, .. } = unpacked(&gathered);
    assert!(scene.warnings().is_empty() && picture(&scene, &view) == expected);
    assert!(!scene.contents.file.iter().any(|it| it == name) && scene.contents.file.is_relative());
    gathered.outsiders
}

#[test]
fn textures_are_carried_from_wherever_they_were_found() {
    let red = Format::Png.encode(&Image::from_fn(2, 2, |_, _| [200, 0, 0, 255])).unwrap();
    let model = format!("mtllib a.mtl\nusemtl a\n{FLAG}");
    for (named, place, outsiders) in [
        ("red.png", "m/red.png", 0),
        (r"C:\art\RED.PNG", "m/textures/red.png", 0),
        ("../maps/red.png", "maps/red.png", 1),
        ("r%20d.png", "m/r d.png", 0),
    ] {
        for map in ["map_Kd", "Pr 1\nmap_Pr"] {
            let library = format!("newmtl a\n{map} {named}\n");
            let folder = folder_of(&[
                ("m/a.obj", model.as_bytes()),
                ("m/a.mtl", library.as_bytes()),
                (place, &red),
            ]);
            assert_eq!(carries(folder, "m/a.obj", View::new()).len(), outsiders, "{named}");
        }
    }
}

#[test]
fn so_are_a_member_of_an_archive_and_a_scripts_mesh() {
    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, text) in [("a.obj", "v 0 0 0\nv 0 1 0\nl 1 2\n"), ("in/b.obj", FLAG)] {
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    carries(
        folder_of(&[("all.zip", &zip.finish().unwrap().into_inner())]),
        "all.zip/in/b.obj",
        View::new(),
    );
    let script = b"scale 400 400 1\nmesh :parts/flag.obj\n";
    carries(
        folder_of(&[("a.mdl", script), ("parts/flag.obj", FLAG.as_bytes())]),
        "a.mdl",
        View::new(),
    );
}

#[test]
fn and_a_file_that_only_another_variant_reads() {
    let layer = |shape: &str| {
        format!(
            "#usda 1.0\n(defaultPrim = \"a\")\ndef Xform \"a\" {{\n def {shape} \"s\" {{}}\n}}\n"
        )
    };
    let stage = "#usda 1.0\ndef Xform \"a\" (variants = {string shape = \"box\"}\n prepend variantSets = \"shape\") {\n\
                 variantSet \"shape\" = {\n \"box\" (references = @box.usda@) {}\n \"ball\" (references = @ball.usda@) {}\n }\n}\n";
    for variant in ["0", "1"] {
        let (cube, sphere) = (layer("Cube"), layer("Sphere"));
        let folder = folder_of(&[
            ("a.usda", stage.as_bytes()),
            ("box.usda", cube.as_bytes()),
            ("ball.usda", sphere.as_bytes()),
        ]);
        carries(folder, "a.usda", View::new().variant(variant));
    }
}

#[test]
fn two_versions_keep_their_own_materials_and_one_may_be_nothing() {
    let model = format!("mtllib a.mtl\nusemtl a\n{FLAG}");
    let folder = folder_of(&[
        ("old/a.obj", model.as_bytes()),
        ("old/a.mtl", b"newmtl a\nKd 1 0 0\n"),
        ("new/a.obj", model.as_bytes()),
        ("new/a.mtl", b"newmtl a\nKd 0 0 1\n"),
    ]);
    let [old, new] = ["old/a.obj", "new/a.obj"].map(|it| folder.path().join(it));
    let reds = |files: [PathBuf; 2], home: Option<&Path>| {
        let Unpacked { scene, older, .. } =
            unpacked(&Gathered::of_versions(&files, home, &View::new()).unwrap());
        [older.unwrap(), scene].map(|it| it.materials().next().map(|it| it.diffuse.r))
    };
    assert_eq!(reds([old.clone(), new.clone()], None), [Some(1.0), Some(0.0)]);
    assert_eq!(reds([old.clone(), new.clone()], Some(&new)), [Some(0.0), Some(0.0)]);
    assert_eq!(reds([old, "/dev/null".into()], None), [Some(1.0), None]);
}

#[test]
fn a_damaged_parcel_says_so() {
    let folder = folder_of(&[("a.obj", FLAG.as_bytes())]);
    let bytes = Gathered::of_files(&[folder.path().join("a.obj")], &View::new())
        .unwrap()
        .parcel
        .to_bytes()
        .unwrap();
    let refusal = |bytes: &[u8]| Parcel::unpack(bytes).unwrap().err().unwrap().to_string();
    assert!(refusal(&bytes[..bytes.len() - 9]).contains("damaged or truncated"));
    assert!(refusal(b"samepix parcel 0.0.1\n").contains("another version"));
    assert!(Parcel::unpack(FLAG.as_bytes()).is_none());
}
