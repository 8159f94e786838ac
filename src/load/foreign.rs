//! Names the files that people mistake for one that samepix reads, and what converts each.

use std::path::Path;

use super::formats::{extension_of, readable};
use crate::{Error, ErrorKind};

const TAR: &str = "a tar archive";

const BLENDER: &str = "export it as glTF with Blender";
const ITS_OWN: &str = "export it as glTF or FBX with the program that made it";
const FREECAD: &str = "export it as STEP or STL with FreeCAD";
const UNPACK: &str = "unpack it first";

/// A format's description, its magic numbers, its file extensions and the way to a readable file.
type Kind = (&'static str, &'static [&'static [u8]], &'static [&'static str], &'static str);

#[rustfmt::skip]
const KINDS: [Kind; 28] = [
    ("an IFC building model", &[b"ISO-10303"], &["ifc"], "convert it to GLB with IfcConvert"),
    ("a Blender file", &[b"BLENDER"], &["blend", "blend1"], BLENDER),
    ("Gaussian splats in a viewer's own format", &[], &["ksplat", "sog", "lcc"], "convert it to PLY with splat-transform"),
    ("a VRML or X3D model", &[b"#VRML", b"#X3D"], &["wrl", "vrml", "x3d"], "export it as OBJ or PLY with MeshLab"),
    ("an AMF model", &[], &["amf"], "save it as 3MF with PrusaSlicer"),
    ("an IGES model", &[], &["iges", "igs"], FREECAD),
    ("a 3ds Max scene", &[], &["max"], ITS_OWN),
    ("a Maya scene", &[b"//Maya"], &["ma", "mb"], ITS_OWN),
    ("a Cinema 4D scene", &[], &["c4d"], ITS_OWN),
    ("a SketchUp model", &[], &["skp"], "export it as Collada with SketchUp"),
    ("a Rhino model", &[b"3D Geometry File Format"], &["3dm"], ITS_OWN),
    ("a CAD program's own file", &[], &["sldprt", "sldasm", "ipt", "f3d", "fcstd", "scad"], "export it as STEP or STL with that program"),
    ("an AutoCAD drawing", &[b"AC10"], &["dwg", "dxf"], FREECAD),
    ("an Alembic scene", &[b"Ogawa"], &["abc"], BLENDER),
    ("a bare Draco stream, with no glTF around it", &[b"DRACO"], &["drc"], "convert it to PLY with draco_decoder"),
    ("a VTK data set", &[b"# vtk DataFile"], &["vtk", "vtp", "vtu"], "save its surface as PLY with ParaView"),
    ("a scanner's own file", &[], &["rcp", "rcs", "fls", "zfs"], "export it as E57 with the program that made it"),
    ("a MaterialX document, with no geometry", &[], &["mtlx"], ""),
    ("G-code for a printer", &[b"GCDE"], &["gcode", "bgcode"], ""),
    ("a material library, which is opened through its OBJ", &[], &["mtl"], ""),
    ("a 7-Zip archive", &[b"7z\xbc\xaf"], &["7z"], UNPACK),
    ("a RAR archive", &[b"Rar!"], &["rar"], UNPACK),
    (TAR, &[], &["tar", "tgz"], UNPACK),
    ("compressed with xz", &[b"\xfd7zXZ"], &[], UNPACK),
    ("compressed with Zstandard, as Blender files are", &[b"\x28\xb5\x2f\xfd"], &[], "unpack it, or export it as glTF with Blender"),
    ("a PNG image", &[b"\x89PNG"], &[], ""),
    ("a JPEG image", &[b"\xff\xd8\xff"], &[], ""),
    ("a PDF document", &[b"%PDF"], &[], ""),
];

fn described(kind: &str) -> String {
    match KINDS.iter().find(|it| it.0 == kind && !it.3.is_empty()) {
        Some((.., way)) => format!("{kind}, so {way}; {}", readable()),
        None => format!("{kind}; {}", readable()),
    }
}

pub(super) fn refusal(kind: &str) -> Error {
    Error::new(format!("the file is {}", described(kind))).of_kind(ErrorKind::Unsupported)
}

pub(super) fn by_content(bytes: &[u8]) -> Option<&'static str> {
    if bytes.get(257..).is_some_and(|it| it.starts_with(b"ustar")) {
        return Some(TAR);
    }
    KINDS.iter().find(|it| it.1.iter().any(|start| bytes.starts_with(start))).map(|it| it.0)
}

/// Names the format by its extension, for a file whose content was not recognised.
pub(super) fn by_name(path: &Path) -> Option<&'static str> {
    let extension = extension_of(path);
    KINDS.iter().find(|it| it.2.contains(&extension.as_str())).map(|it| it.0)
}

/// The error for the archive at `path`, whose `files` hold no model that can be read.
pub(super) fn among<'a>(path: &Path, files: impl Iterator<Item = &'a Path>) -> Error {
    let mut known = files.filter_map(|it| Some((it.display(), by_name(it)?)));
    match (by_name(path), known.next()) {
        (Some(kind), _) => refusal(kind),
        (_, Some((name, kind))) => {
            Error::new(format!("the archive holds {name}, which is {}", described(kind)))
        }
        _ => Error::new(format!("the archive holds no model; {}", readable())),
    }
}
