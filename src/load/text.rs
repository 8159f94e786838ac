//! Text files as people save them: any encoding, and any line end.

use std::ffi::OsStr;

use encoding_rs::{
    BIG5, EUC_KR, Encoding, GBK, IBM866, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1250,
    WINDOWS_1251, WINDOWS_1252,
};
use unicode_normalization::UnicodeNormalization;

use crate::limits::MAX_NAME_LENGTH;
use crate::{Error, Result};

/// The encoding that a file's first bytes show, and the length of its byte-order mark.
fn encoding_of(bytes: &[u8]) -> (&'static Encoding, usize) {
    // With no mark, UTF-16 shows by the zero byte beside each ASCII letter.
    Encoding::for_bom(bytes).unwrap_or(match bytes {
        [1..=127, 0, 1..=127, 0, ..] => (UTF_16LE, 0),
        [0, 1..=127, 0, 1..=127, ..] => (UTF_16BE, 0),
        _ => (UTF_8, 0),
    })
}

/// `name` with each `%20` and the like as the character that it stands for.
pub(super) fn percent_decoded(name: &str) -> String {
    decode_words(&Vec::from_iter(percent_encoding::percent_decode_str(name)))
}

pub(super) fn is_utf_16(bytes: &[u8]) -> bool {
    encoding_of(bytes).0 != UTF_8
}

/// Decodes UTF-16, or else as [`decode_words`] does.
pub(crate) fn decode(mut bytes: Vec<u8>) -> Result<String> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(Error::new("the text is in UTF-32; save it as UTF-8"));
    }
    let (encoding, mark) = encoding_of(&bytes);
    bytes.drain(..mark);
    let mut text = if encoding == UTF_8 {
        String::from_utf8(bytes).unwrap_or_else(|it| decode_words(it.as_bytes()))
    } else {
        encoding.decode_without_bom_handling(&bytes).0.into()
    };
    // Old programs end a file with Ctrl+Z, or pad it with zeros.
    text.truncate(text.trim_end_matches(['\0', '\x1a']).len());
    Ok(text)
}

/// Decodes UTF-8. A word that is not valid UTF-8 is taken as Windows-1252, which keeps different
/// names different whatever the code page really was. Since each word is decoded by itself, a stray
/// byte in a comment changes no name.
pub(crate) fn decode_words(mut bytes: &[u8]) -> String {
    // These bytes are never the second byte of a character in any code page.
    let ends_word = |byte: &u8| *byte <= b' ' || *byte == b'"';
    let mut text = String::with_capacity(bytes.len());
    while let Err(fault) = str::from_utf8(bytes) {
        let (sound, rest) = bytes.split_at(fault.valid_up_to());
        let start = sound.iter().rposition(ends_word).map_or(0, |it| it + 1);
        let end = sound.len() + rest.iter().position(ends_word).unwrap_or(rest.len());
        text += &String::from_utf8_lossy(&bytes[..start]);
        text += &WINDOWS_1252.decode_without_bom_handling(&bytes[start..end]).0;
        bytes = &bytes[end..];
    }
    text + &String::from_utf8_lossy(bytes)
}

/// As [`decode_words`], for a path. In Shift JIS, GBK and Big5 the second byte of a character may equal
/// a backslash, and a name with such a one is read in its code page, so that it stays whole.
pub(super) fn decode_path(bytes: &[u8]) -> String {
    let decode = |name: &[u8]| {
        let is_paired = name.windows(2).any(|it| !it[0].is_ascii() && it[1] == b'\\');
        // An archive from Windows may have `café\menu.png`.
        let is_accent = |it: &[u8]| matches!(it, [b'a'..=b'z', 128..=255, b'\\', next] if next.is_ascii_alphanumeric());
        let is_latin = !bytes.contains(&b'/') && name.windows(4).any(is_accent);
        let pages = [UTF_8, SHIFT_JIS, GBK, BIG5].into_iter().filter(|_| is_paired && !is_latin);
        let mut readings =
            pages.filter_map(|it| it.decode_without_bom_handling_and_without_replacement(name));
        readings.next().map_or_else(|| decode_words(name), String::from)
    };
    let whole = decode_words(bytes);
    if !whole.contains('\\') {
        return whole;
    }
    bytes.split(|it| *it == b'/').map(decode).collect::<Vec<String>>().join("/")
}

/// What a name that was read as Windows-1252 says, if one of its backslashes is half a character.
pub(super) fn uncut_reading(name: &str) -> Option<String> {
    let (bytes, _, is_unmappable) = WINDOWS_1252.encode(name);
    (!is_unmappable && name.contains('\\')).then(|| decode_path(&bytes)).filter(|it| it != name)
}

/// What a name that was read as Windows-1252 says in the other common code pages.
pub(super) fn other_readings(name: &str) -> Vec<String> {
    let (bytes, _, is_unmappable) = WINDOWS_1252.encode(name);
    if name.is_ascii() || is_unmappable {
        return Vec::new();
    }
    let pages = [UTF_8, SHIFT_JIS, GBK, BIG5, EUC_KR, WINDOWS_1251, WINDOWS_1250, IBM866];
    let read =
        |page: &&'static Encoding| page.decode_without_bom_handling_and_without_replacement(&bytes);
    pages.iter().filter_map(read).map(String::from).collect()
}

/// Whether a text ends in a real backslash. In Shift JIS, GBK and Big5, the second byte of a
/// character may equal a backslash.
pub(super) fn ends_in_backslash(text: &str) -> bool {
    text.strip_suffix('\\').is_some_and(|it| it.chars().next_back().is_none_or(|it| it.is_ascii()))
}

pub(crate) fn parts_of_path(name: &str) -> Vec<&str> {
    name.split(['/', '\\']).filter(|part| !["", "."].contains(part)).collect()
}

/// Normalises case and Unicode form, so that names compare equal if some file system treats them as
/// the same. For example, macOS stores ü as u and a combining mark.
pub(super) fn folded(name: &str) -> String {
    if name.is_ascii() { name.to_ascii_lowercase() } else { name.to_lowercase().nfc().collect() }
}

/// The folded ways to read a file's name, which an archiver may have left in any code page.
pub(super) fn spellings(name: &OsStr) -> Vec<String> {
    let name = decode_words(name.as_encoded_bytes());
    other_readings(&name).iter().chain([&name]).map(|it| folded(it)).collect()
}

/// The lines of a text with their numbers, whether they end in LF, CR LF or CR.
#[derive(Clone)]
pub(crate) struct Lines<'a> {
    rest: &'a str,
    number: usize,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { rest: text, number: 0 }
    }

    /// The text after the last line given.
    pub fn rest(&self) -> &'a str {
        self.rest
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = (usize, &'a str);

    fn next(&mut self) -> Option<Self::Item> {
        if self.rest.is_empty() {
            return None;
        }
        let end = memchr::memchr2(b'\n', b'\r', self.rest.as_bytes()).unwrap_or(self.rest.len());
        let (line, rest) = self.rest.split_at(end);
        // CR CR LF is what Windows makes of a CR LF written in text mode.
        let ends = ["\n", "\r\n", "\r\r\n", "\r"];
        self.rest = ends.iter().find_map(|end| rest.strip_prefix(end)).unwrap_or(rest);
        self.number += 1;
        Some((self.number, line))
    }
}

/// A name, cut to at most `MAX_NAME_LENGTH` characters.
pub(crate) fn shortened(name: &str) -> &str {
    name.char_indices().nth(MAX_NAME_LENGTH).map_or(name, |(end, _)| &name[..end])
}

/// A word from a file, in backticks and short enough for a message.
pub(crate) fn quoted(word: &str) -> String {
    match word.char_indices().nth(40) {
        Some((end, _)) => format!("`{}...`", &word[..end]),
        None => format!("`{word}`"),
    }
}

/// A number as exporters write it, and whether it has a decimal comma. It may be NaN or infinite.
pub(crate) fn number(word: &str) -> Option<(f64, bool)> {
    if let Ok(value) = word.parse() {
        return Some((value, false));
    }
    // Microsoft's C library prints NaN as `1.#QNAN`, `-1.#IND00` or `-nan(ind)`.
    if word.contains(".#") || word.contains("nan(") {
        return Some((f64::NAN, false));
    }
    let mended = word.replace(',', ".").replace(['d', 'D'], "e").replace('−', "-");
    Some((mended.parse().ok()?, word.contains(',')))
}

pub(crate) const DECIMAL_COMMAS: &str =
    "numbers are written with a decimal comma, which was read as a point";
