//! Tells a file's format from its content. Its name only settles what the content leaves open.

use std::path::Path;

use super::formats::{
    BINARY_STL, Format, GLB, GLTF, OBJ, OFF, PLY, SPLAT, TEXT_STL, XYZ, ZIP, extension_of, readable,
};
use super::text::{self, Lines};
use super::{foreign, off, splats, stl, xyz};
use crate::Result;
use crate::error::bail;

/// Fails if the bytes are a web page or a Git LFS pointer in place of the real file.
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

/// The start of a file that matches no other format, and so is OBJ or a script.
pub(crate) fn head_of_plain_text(path: &Path, bytes: &[u8]) -> Option<String> {
    format_of(path, bytes).ok().filter(|it| it.name == OBJ.name)?;
    long_head_of(bytes)
}

/// Enough to see past a long opening comment.
fn long_head_of(bytes: &[u8]) -> Option<String> {
    text::decode(bytes[..bytes.len().min(1 << 16)].to_vec()).ok()
}

pub(super) fn format_of(path: &Path, bytes: &[u8]) -> Result<&'static Format> {
    // First, since a binary STL file's header may say anything at all.
    if stl::has_binary_length(bytes, bytes.len()) {
        return Ok(&BINARY_STL);
    }
    if splats::plain::is_named(path, bytes) {
        return refuse_stand_ins(bytes).map(|()| &SPLAT);
    }
    if bytes.starts_with(b"PK\x03\x04") || bytes.starts_with(b"PK\x05\x06") {
        return Ok(&ZIP);
    }
    if bytes.starts_with(super::archive::GZIP_MARK) {
        bail!("the file is packed with gzip twice");
    }
    if bytes.iter().all(|byte| !byte.is_ascii_graphic()) {
        bail!("the file is empty");
    }
    refuse_stand_ins(bytes)?;
    let is_padded_stl = extension_of(path) == "stl" && stl::has_room_for_count(bytes);
    if let Some(format) = Format::marked(bytes).filter(|_| !is_padded_stl) {
        return Ok(format);
    }
    if let Some(kind) = foreign::by_content(bytes).filter(|_| !is_padded_stl) {
        return Err(foreign::refusal(kind));
    }
    let (head, extension) = (head_of(bytes)?, extension_of(path));
    let has_controls = head.contains(|it: char| it < ' ' && !it.is_whitespace());
    // A text STL's name may end in a C string's zero byte, so its keywords count as text too.
    let is_text = (!has_controls && !stl::has_binary_count(bytes)) || stl::has_text_facets(&head);
    let long_head = long_head_of(bytes).unwrap_or_default();
    let has_vertices =
        || Lines::new(&long_head).any(|it| it.1.split_whitespace().next() == Some("v"));
    Ok(match head.split_whitespace().next().unwrap_or_default() {
        _ if bytes.starts_with(b"glTF") => &GLB,
        "ply" => &PLY,
        word if is_text
            && (word.starts_with('{') || (word.starts_with('/') && extension == "gltf")) =>
        {
            &GLTF
        }
        word if is_text && (word.starts_with("solid") || word == "facet") => &TEXT_STL,
        _ if off::has_keyword(&long_head) && (is_text || extension == "off") && !has_vertices() => {
            &OFF
        }
        _ if let Some(kind) = foreign::by_name(path).filter(|_| !has_vertices()) => {
            return Err(foreign::refusal(kind));
        }
        // Its reader can best say what is wrong with it.
        _ if let Some(format) = Format::named(path)
            && format.is_marked.is_some()
            && !has_vertices() =>
        {
            format
        }
        word if is_text && word.starts_with('<') => return Err(foreign::refusal("XML")),
        _ if is_text && has_vertices() => &OBJ,
        _ if is_text && extension == "off" => &OFF,
        _ if is_text && (extension.starts_with("xyz") || xyz::is_cloud(&long_head)) => &XYZ,
        _ if is_text => &OBJ,
        word if extension == "stl"
            || word.starts_with("solid")
            || stl::has_binary_facets(bytes) =>
        {
            &BINARY_STL
        }
        _ if head.contains("\nv ") => &OBJ,
        _ => bail!(Unsupported, "the file's format is not known; {}", readable()),
    })
}
