//! Tells a file's format from its content. Its name only settles what the content leaves open.

use std::path::Path;

use super::{stl, text};
use crate::Result;
use crate::error::bail;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Format {
    Obj,
    TextStl,
    BinaryStl,
    Ply,
    Gltf,
    Glb,
}

/// How files start that people mistake for one that samepix reads.
const SIGNATURES: [(&[u8], &str); 13] = [
    (b"PK\x03\x04", "a ZIP archive (as 3MF and USDZ are)"),
    (b"\x1f\x8b", "compressed with gzip"),
    (b"7z\xbc\xaf", "a 7-Zip archive"),
    (b"Rar!", "a RAR archive"),
    (b"Kaydara FBX", "an FBX model"),
    (b"; FBX", "an FBX model"),
    (b"BLENDER", "a Blender file"),
    (b"ISO-10303", "a STEP model"),
    (b"PXR-USDC", "a USD model"),
    (b"#VRML", "a VRML model"),
    (b"\x89PNG", "a PNG image"),
    (b"\xff\xd8\xff", "a JPEG image"),
    (b"%PDF", "a PDF document"),
];

const READABLE: &str = "samepix reads OBJ, STL, PLY, glTF and MDL";

/// Fails if the bytes only stand in for a file: they are a web page or a Git LFS pointer.
pub(crate) fn refuse_stand_ins(bytes: &[u8]) -> Result<()> {
    let head = head_of(bytes).unwrap_or_default();
    if head.starts_with("version https://git-lfs") {
        bail!("this is a Git LFS pointer and not the file itself; run `git lfs pull`");
    }
    if head.starts_with('<')
        && ["<html", "<!doctype html", "<head", "<body"].iter().any(|tag| head.contains(tag))
    {
        bail!("this is an HTML page; download the file itself, and not the page that shows it");
    }
    Ok(())
}

/// The start of a file as lower-case text, without leading white space.
fn head_of(bytes: &[u8]) -> Result<String> {
    Ok(text::decode(bytes[..bytes.len().min(1024)].to_vec())?.trim_start().to_lowercase())
}

/// The start of a file that has no format's mark, and so is OBJ or a script.
pub(crate) fn head_of_plain_text(path: &Path, bytes: &[u8]) -> Option<String> {
    format_of(path, bytes).ok().filter(|it| *it == Format::Obj)?;
    // Enough to see past a long opening comment.
    text::decode(bytes[..bytes.len().min(1 << 16)].to_vec()).ok()
}

pub(super) fn format_of(path: &Path, bytes: &[u8]) -> Result<Format> {
    // First, since a binary STL file's header may say anything at all.
    if stl::has_binary_length(bytes) {
        return Ok(Format::BinaryStl);
    }
    if bytes.iter().all(|byte| !byte.is_ascii_graphic()) {
        bail!("the file is empty");
    }
    refuse_stand_ins(bytes)?;
    if let Some((_, kind)) = SIGNATURES.iter().find(|(start, _)| bytes.starts_with(start)) {
        bail!("the file is {kind}, and {READABLE}");
    }
    let head = head_of(bytes)?;
    let is_stl_by_name = path.extension().is_some_and(|it| it.eq_ignore_ascii_case("stl"));
    let is_text =
        !head.contains(|it: char| it < ' ' && !it.is_whitespace()) && !stl::has_binary_count(bytes);
    Ok(match head.split_whitespace().next().unwrap_or_default() {
        _ if bytes.starts_with(b"glTF") => Format::Glb,
        "ply" => Format::Ply,
        word if is_text && word.starts_with('{') => Format::Gltf,
        word if is_text && word.starts_with('<') => bail!("the file is XML, and {READABLE}"),
        word if is_text && (word.starts_with("solid") || word == "facet") => Format::TextStl,
        _ if is_text => Format::Obj,
        word if is_stl_by_name || word.starts_with("solid") || stl::has_binary_facets(bytes) => {
            Format::BinaryStl
        }
        _ if head.contains("\nv ") => Format::Obj,
        _ => bail!("the file's format is not known; {READABLE}"),
    })
}
