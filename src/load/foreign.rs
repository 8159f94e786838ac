//! Names the files that people mistake for one that samepix reads.

use std::path::Path;

use crate::Error;

pub(super) const READABLE: &str =
    "samepix reads OBJ, STL, PLY, glTF, 3MF, OFF, XYZ and MDL, and models in ZIP or gzip";

pub(super) const SPLATS: &str = "packed Gaussian splats";

const TAR: &str = "a tar archive";

/// A format's description, its magic numbers and its file extensions.
type Kind = (&'static str, &'static [&'static [u8]], &'static [&'static str]);

const KINDS: [Kind; 32] = [
    ("an FBX model", &[b"Kaydara FBX", b"; FBX"], &["fbx"]),
    ("a STEP model", &[b"ISO-10303"], &["step", "stp", "ifc"]),
    ("a USD model", &[b"PXR-USDC", b"#usda"], &["usd", "usda", "usdc", "usdz"]),
    ("a Blender file", &[b"BLENDER"], &["blend", "blend1"]),
    (SPLATS, &[b"NGSP"], &["splat", "ksplat", "spz", "sog"]),
    ("a COLLADA model", &[], &["dae", "zae"]),
    ("a VRML or X3D model", &[b"#VRML", b"#X3D"], &["wrl", "vrml", "x3d"]),
    ("an AMF model", &[], &["amf"]),
    ("an IGES model", &[], &["iges", "igs"]),
    ("a 3ds Max model", &[], &["3ds", "max"]),
    ("a Maya scene", &[b"//Maya"], &["ma", "mb"]),
    ("a Cinema 4D scene", &[], &["c4d"]),
    ("a SketchUp model", &[], &["skp"]),
    ("a Rhino model", &[b"3D Geometry File Format"], &["3dm"]),
    ("a CAD program's own file", &[], &["sldprt", "sldasm", "ipt", "f3d", "fcstd", "scad"]),
    ("an AutoCAD drawing", &[b"AC10"], &["dwg", "dxf"]),
    ("an Alembic scene", &[b"Ogawa"], &["abc"]),
    ("a bare Draco stream, with no glTF around it", &[b"DRACO"], &["drc"]),
    ("a LAS point cloud", &[b"LASF"], &["las", "laz"]),
    ("an E57 point cloud", &[b"ASTM-E57"], &["e57"]),
    ("a PCD point cloud", &[b"# .PCD"], &["pcd"]),
    ("a VTK data set", &[b"# vtk DataFile"], &["vtk", "vtp", "vtu"]),
    ("G-code for a printer", &[b"GCDE"], &["gcode", "bgcode"]),
    ("a material library, which is opened through its OBJ", &[], &["mtl"]),
    ("a 7-Zip archive", &[b"7z\xbc\xaf"], &["7z"]),
    ("a RAR archive", &[b"Rar!"], &["rar"]),
    (TAR, &[], &["tar", "tgz"]),
    ("compressed with xz", &[b"\xfd7zXZ"], &[]),
    ("compressed with Zstandard, as Blender files are", &[b"\x28\xb5\x2f\xfd"], &[]),
    ("a PNG image", &[b"\x89PNG"], &[]),
    ("a JPEG image", &[b"\xff\xd8\xff"], &[]),
    ("a PDF document", &[b"%PDF"], &[]),
];

pub(super) fn refusal(kind: &str) -> Error {
    Error::new(format!("the file is {kind}; {READABLE}")).of_kind(crate::ErrorKind::Unsupported)
}

pub(super) fn by_content(bytes: &[u8]) -> Option<&'static str> {
    if bytes.get(257..).is_some_and(|it| it.starts_with(b"ustar")) {
        return Some(TAR);
    }
    KINDS.iter().find(|(_, starts, _)| starts.iter().any(|it| bytes.starts_with(it))).map(|it| it.0)
}

/// Names the format by its extension, for a file whose content was not recognised.
pub(super) fn by_name(path: &Path) -> Option<&'static str> {
    let extension = super::listing::extension_of(path);
    KINDS.iter().find(|(.., endings)| endings.contains(&extension.as_str())).map(|it| it.0)
}

/// The error for the archive at `path`, whose `files` hold no model that can be read.
pub(super) fn among<'a>(path: &Path, files: impl Iterator<Item = &'a Path>) -> Error {
    let mut known = files.filter_map(|it| Some((it.display(), by_name(it)?)));
    match (by_name(path), known.next()) {
        (Some(kind), _) => refusal(kind),
        (_, Some((name, kind))) => {
            Error::new(format!("the archive holds {name}, which is {kind}; {READABLE}"))
        }
        _ => Error::new(format!("the archive holds no model; {READABLE}")),
    }
}
