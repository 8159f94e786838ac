//! The table of formats. A row is all that folders, archives, suites, the window's dialog and
//! messages know of one.

use std::path::Path;

use super::stream::Stream;
use super::{Source, gltf, obj, off, ply, splats, stl, text, xyz};
use crate::{Error, Result, Scene};

pub(super) struct Format {
    pub name: &'static str,
    /// In lower case. Of several models in an archive, the one with the earliest opens.
    pub extensions: &'static [&'static str],
    /// Whether a file starts as only this format's do. Without that, `sniff` weighs the signs.
    pub is_marked: Option<fn(&[u8]) -> bool>,
    /// Whether it is one of [`Formats::Basic`].
    is_basic: bool,
    /// The cargo feature that it needs.
    pub feature: Option<&'static str>,
    /// `None` if this build lacks that feature.
    pub reader: Option<Reader>,
}

#[derive(Clone, Copy)]
#[cfg_attr(
    not(any(feature = "las", feature = "e57", feature = "pcd")),
    expect(dead_code, reason = "only clouds are always streamed")
)]
pub(super) enum Reader {
    Whole(fn(&mut Source, Vec<u8>) -> Result<Scene>),
    /// A file on a disk is then never in memory whole.
    Streamed(fn(&mut Source, Stream) -> Result<Scene>),
    Zip,
}

/// Which formats a search for models takes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Formats {
    /// The only ones that released suites find.
    Basic,
    All,
}

const fn basic(
    name: &'static str,
    extensions: &'static [&'static str],
    read: fn(&mut Source, Vec<u8>) -> Result<Scene>,
) -> Format {
    Format {
        name,
        extensions,
        is_marked: None,
        is_basic: true,
        feature: None,
        reader: Some(Reader::Whole(read)),
    }
}

macro_rules! optional {
    ($name:literal, $extensions:expr, $is_marked:expr, $feature:literal, $reader:expr) => {
        optional!($name, $extensions, $is_marked, $feature, $reader, feature = $feature)
    };
    ($name:literal, $extensions:expr, $is_marked:expr, $feature:literal, $reader:expr, $is_built:meta) => {
        Format {
            name: $name,
            extensions: &$extensions,
            is_marked: Some($is_marked),
            is_basic: false,
            feature: Some($feature),
            #[cfg($is_built)]
            reader: Some($reader),
            #[cfg(not($is_built))]
            reader: None,
        }
    };
}

pub(super) const GLB: Format = basic("glTF", &["glb"], gltf::read_binary);
pub(super) const GLTF: Format =
    basic("glTF", &["gltf"], |source, it| gltf::read_text(source, &text::decode(it)?));
pub(super) const OBJ: Format =
    basic("OBJ", &["obj"], |source, it| obj::read(source, text::decode(it)?));
pub(super) const PLY: Format = basic("PLY", &["ply"], ply::read);
pub(super) const TEXT_STL: Format =
    basic("STL", &["stl"], |source, it| stl::read_text(source, &text::decode(it)?));
pub(super) const BINARY_STL: Format =
    basic("STL", &[], |source, it| stl::read_binary(source, it.into()));
pub(super) const OFF: Format =
    basic("OFF", &["off"], |source, it| off::read(source, text::decode(it)?));
pub(super) const XYZ: Format = basic("XYZ", &["xyz", "xyzn", "xyzrgb", "pts"], |source, it| {
    xyz::read(source, text::decode(it)?)
});
/// Any ZIP archive is read so, since only its contents tell a 3MF package from a folder.
pub(super) const ZIP: Format =
    Format { name: "3MF", extensions: &["3mf"], reader: Some(Reader::Zip), ..GLB };
pub(super) const SPLAT: Format =
    Format { is_basic: false, ..basic("SPLAT", &["splat"], splats::plain::read) };
const SPZ: Format = Format {
    is_marked: Some(|it| it.starts_with(splats::spz::MARK)),
    is_basic: false,
    ..basic("SPZ", &["spz"], splats::spz::read)
};

/// The basic formats and then the others, each with the richest first.
#[rustfmt::skip]
pub(super) static FORMATS: [Format; 19] = [
    GLB, GLTF, ZIP, OBJ, PLY, TEXT_STL, BINARY_STL, OFF, XYZ,
    optional!("FBX", ["fbx"], is_fbx, "fbx", Reader::Whole(super::fbx::read)),
    optional!("USD", ["usdz", "usd", "usdc", "usda"], is_usd, "usd", Reader::Whole(super::usd::read)),
    optional!("Collada", ["dae", "zae"], is_collada, "collada", Reader::Whole(super::collada::read)),
    optional!("STEP", ["step", "stp"], is_step, "step", Reader::Whole(super::step::read), any(feature = "step", feature = "_page")),
    optional!("3DS", ["3ds"], is_3ds, "3ds", Reader::Whole(super::three_ds::read)),
    optional!("E57", ["e57"], |it| it.starts_with(b"ASTM-E57"), "e57", Reader::Streamed(super::cloud::e57::read)),
    optional!("LAS", ["laz", "las"], |it| it.starts_with(b"LASF"), "las", Reader::Streamed(super::cloud::las::read)),
    optional!("PCD", ["pcd"], is_pcd, "pcd", Reader::Streamed(super::cloud::pcd::read)),
    SPZ, SPLAT,
];

/// The first lines of a text, without blank ones and without the space around each.
fn first_lines(bytes: &[u8]) -> Vec<String> {
    let head = text::decode(bytes[..bytes.len().min(8192)].to_vec()).unwrap_or_default();
    let lines = text::Lines::new(&head).map(|it| it.1.trim()).filter(|it| !it.is_empty());
    lines.map(String::from).collect()
}

fn is_fbx(bytes: &[u8]) -> bool {
    let has_header = || {
        let lines = first_lines(bytes);
        let first = lines.iter().find(|it| !it.starts_with(';') || it.starts_with("; FBX"));
        first.is_some_and(|it| it.starts_with("; FBX") || it.starts_with("FBXHeaderExtension:"))
    };
    bytes.starts_with(b"Kaydara FBX Binary") || has_header()
}

fn is_usd(bytes: &[u8]) -> bool {
    bytes.starts_with(b"PXR-USDC")
        || first_lines(bytes).first().is_some_and(|it| it.starts_with("#usda "))
}

fn is_collada(bytes: &[u8]) -> bool {
    let lines = first_lines(bytes);
    lines.first().is_some_and(|it| it.starts_with('<'))
        && lines.iter().any(|it| it.contains("<COLLADA"))
}

/// IFC has the same syntax, and other contents.
fn is_step(bytes: &[u8]) -> bool {
    let head = first_lines(bytes).concat().replace(' ', "");
    head.starts_with("ISO-10303-21") && !head.contains("FILE_SCHEMA(('IFC")
}

/// Two bytes are a weak mark, so the first inner chunk counts too.
fn is_3ds(bytes: &[u8]) -> bool {
    matches!(bytes, [0x4d, 0x4d, _, _, _, _, inner @ ..]
        if [&[2, 0, 10, 0][..], &[0x3d, 0x3d]].iter().any(|it| inner.starts_with(it)))
}

fn is_pcd(bytes: &[u8]) -> bool {
    let lines = first_lines(bytes);
    let has = |keyword: &str| lines.iter().take(30).any(|it| it.starts_with(keyword));
    (has("FIELDS ") || has("COLUMNS ")) && (has("DATA ") || has("# .PCD"))
}

/// In lower case, and without a `.gz` after it.
pub(crate) fn extension_of(path: &Path) -> String {
    let of = |path: &Path| path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    if of(path) == "gz" { of(&path.with_extension("")) } else { of(path) }
}

impl Format {
    pub fn marked(bytes: &[u8]) -> Option<&'static Self> {
        FORMATS.iter().find(|it| it.is_marked.is_some_and(|is_marked| is_marked(bytes)))
    }

    pub fn named(path: &Path) -> Option<&'static Self> {
        let extension = extension_of(path);
        FORMATS.iter().find(|it| it.extensions.contains(&extension.as_str()))
    }

    pub fn reader(&self) -> Result<Reader> {
        self.reader.ok_or_else(|| Error::not_built(self.name, self.feature.unwrap_or_default()))
    }
}

impl Formats {
    /// The place among [`extensions`](Self::extensions) of the one that `path` has.
    pub(super) fn rank_of(self, path: &Path) -> Option<usize> {
        let extension = extension_of(path);
        self.extensions().position(|it| it == extension)
    }

    pub fn extensions(self) -> impl Iterator<Item = &'static str> {
        let taken = FORMATS.iter().filter(move |it| self == Self::All || it.is_basic);
        taken.flat_map(|it| it.extensions).copied()
    }
}

/// The names of those that this build reads.
pub(crate) fn built_formats() -> Vec<&'static str> {
    // A page reads only the STEP that a command has meshed for it.
    let is_whole = |it: &Format| cfg!(feature = "step") || it.feature != Some("step");
    let built = FORMATS.iter().filter(|it| it.reader.is_some() && is_whole(it));
    let mut names: Vec<&str> = built.map(|it| it.name).collect();
    names.dedup();
    names
}

/// The end of a message that refuses a file.
pub(super) fn readable() -> String {
    format!("samepix reads {} and MDL, and models in ZIP or gzip", built_formats().join(", "))
}
