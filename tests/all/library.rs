//! What a program that embeds samepix needs: bytes in, parts and pixels out, and errors to act on.

use std::error::Error as _;
use std::io::Write;

use samepix::glam::DVec3;
use samepix::*;

use crate::gltf::Gltf;
use crate::support::*;

const TEXTURED: &str =
    "mtllib Paint.mtl\nusemtl a\nv 0 0 0\nv 3 0 0\nv 3 2 0\nv 0 2 0\nvt 0 0\nf 1/1 2/1 3/1 4/1\n";

#[test]
fn bytes_with_their_companions_open_as_the_files_would() {
    let gltf = Gltf::painted([0.0, 1.0, 0.0, 1.0]);
    let mut apart: serde_json::Value = gltf.text().parse().unwrap();
    apart["buffers"][0]["uri"] = "my%20data.bin".into();
    let mut zipped = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    zipped.start_file("in.glb", zip::write::SimpleFileOptions::default()).unwrap();
    zipped.write_all(&gltf.glb()).unwrap();
    let companions = [
        ("paint.mtl", b"newmtl a\nmap_Kd C:\\art\\green.png".to_vec()),
        ("../textures/green.png", png([0, 200, 0, 255])),
        ("my data.bin", gltf.buffer.clone()),
        ("panel.obj", TEXTURED.into()),
    ];
    let folder = Folder::new();
    companions.iter().for_each(|(name, bytes)| _ = folder.write(&format!("model/{name}"), bytes));
    for (name, bytes) in [
        ("a.obj", TEXTURED.as_bytes().to_vec()),
        ("a.gltf", apart.to_string().into()),
        ("a.zip", zipped.finish().unwrap().into_inner()),
        ("a.mdl", b"rotate y 20\nmesh :panel".to_vec()),
    ] {
        let on_disk = Scene::load(folder.write(&format!("model/{name}"), &bytes)).unwrap();
        for name in [name.into(), format!("/no/such/{name}")] {
            let scene = Scene::from_bytes_with(&name, &bytes[..], companions.clone()).unwrap();
            assert_eq!(scene.warnings(), [""; 0]);
            for flags in [
                "--view front --size 20x20",
                "--view iso --size 20x20 --materials physical --course notes",
            ] {
                assert_same(&render(&on_disk, &view(flags)), &render(&scene, &view(flags)), &name);
            }
        }
    }

    // What lies on the disk is out of reach, however it is named.
    let beside = folder.path("model/a.obj");
    assert!(Scene::from_bytes(&beside, TEXTURED).unwrap().warnings()[0].contains("Paint.mtl"));
    for mesh in [beside.to_str().unwrap(), "models/gear.obj"] {
        assert!(Scene::from_bytes(&beside, format!("mesh :{mesh}")).is_err());
    }
}

#[test]
fn a_scene_tells_its_bounds_parts_and_materials() {
    let text = "mtllib m\nusemtl red\no one\nv 0 0 0\nv 3 0 0\nv 0 2 0\nf 1 2 3\no two\nv 0 0 5\nl 1 4 2\nusemtl blue\np 4";
    let scene =
        Scene::from_bytes_with("a.obj", text, [("m", "newmtl red\nKd 1 0 0\nnewmtl blue\nPm 1")])
            .unwrap();
    let bounds = scene.bounds().unwrap();
    assert_eq!(
        [bounds.size(), bounds.centre()],
        [DVec3::new(3.0, 2.0, 5.0), DVec3::new(1.5, 1.0, 2.5)]
    );
    let parts: Vec<_> = scene
        .parts()
        .map(|it| {
            (it.name().unwrap(), &*it.material().name, it.primitives(), it.bounds().unwrap().max.z)
        })
        .collect();
    assert_eq!(parts, [("one", "red", 1, 0.0), ("two", "red", 2, 5.0), ("two", "blue", 1, 5.0)]);
    let physical = scene.for_view(&View::new().look(Look::Studio)).unwrap();
    let metals = |scene: &Scene| {
        scene.materials().map(|it| it.physical.as_ref().map(|it| it.metallic)).collect::<Vec<_>>()
    };
    assert_eq!([metals(&scene), metals(&physical)], [[None, None], [None, Some(1.0)]]);

    // The parts are all that it takes to make the scene again.
    let (original, mut copy) = (Scene::builtin(), Scene::new());
    original.parts().for_each(|it| _ = copy.add(it.mesh(), it.material(), it.transform()));
    let [original, copy] = [original, copy].map(|it| render(&it, &view("--size 30x20")));
    assert_eq!(original.pixels(), copy.into_pixels());
}

#[test]
fn an_error_tells_its_kind_file_line_and_source() {
    let folder = Folder::new();
    let missing = Scene::load(folder.path("absent.obj")).unwrap_err();
    let source = missing.source().and_then(|it| it.downcast_ref::<std::io::Error>()).unwrap();
    assert_eq!((missing.kind(), source.kind()), (ErrorKind::Io, std::io::ErrorKind::NotFound));
    assert_eq!(missing.file(), Some(&*folder.path("absent.obj")));
    for (name, content, kind, line) in [
        ("a.obj", "v 0 0 0\n\nf 1 2 3\n", ErrorKind::InvalidFile, Some(3)),
        ("a.mdl", "push\nspere 1", ErrorKind::InvalidFile, Some(2)),
        ("a.glb", "glTF\x02\0\0\0", ErrorKind::InvalidFile, None),
        ("a.blend", "BLENDER-v300", ErrorKind::Unsupported, None),
    ] {
        let error = Scene::from_bytes(name, content).unwrap_err();
        assert_eq!(
            (error.kind(), error.file(), error.line()),
            (kind, Some(name.as_ref()), line),
            "{error}"
        );
        assert!(error.source().is_none());
    }
    let wide = Image::load(folder.write("a.pgm", "P2 99999 1 255\n")).unwrap_err();
    let senseless = Scene::builtin().render(&View::new().aa(3)).unwrap_err();
    assert_eq!([wide.kind(), senseless.kind()], [ErrorKind::Limit, ErrorKind::InvalidArgument]);

    fn crosses_threads_and_panics(
        _: impl Send + Sync + std::panic::UnwindSafe + std::panic::RefUnwindSafe + Eq,
    ) {
    }
    crosses_threads_and_panics(missing);
}

#[test]
fn values_parse_from_text_and_a_failed_setting_leaves_the_view_alone() {
    assert_eq!(
        ("Iso".parse(), "-y".parse(), "gpu".parse()),
        (Ok(Preset::Iso), Ok(Axis::NegY), Ok(Backend::Gpu))
    );
    assert_eq!(
        ("transparent".parse(), "x".parse()),
        (Ok(Background::Transparent), Ok(Section::new(DVec3::X)))
    );
    assert!("solids".parse::<Mode>().unwrap_err().to_string().contains("solid, wireframe"));

    let before = view("--aa 1 --time 2 --light dir:1,1,1");
    for (name, value) in [
        ("aa", "3"),
        ("size", "0x0"),
        ("fov", "wide"),
        ("frame", "1"),
        ("light", "dir:0,0,0"),
        ("absent", "1"),
    ] {
        let mut view = before.clone();
        assert!(view.set(name, value).is_err() && view == before, "{name}");
    }
}
